//! Whole files through the readers: the samples, their dialects, and their faults.

use std::f64::consts::PI;
use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::parse;
use crate::error::Result;
use crate::import::format::Format;
use crate::import::read::{Geometry, read};

const RING: &str = include_str!("../../../geometry/quarter_annulus.txt");
const LSHAPE: &str = include_str!("../../../geometry/lshape.txt");
const HOLED: &str = include_str!("../../../geometry/square_with_hole.xml");
const DISK: &str = include_str!("../../../geometry/disk_one_patch.xml");

fn open(name: &str, text: &str) -> Result<Geometry> {
    parse(Path::new(name), text.into())
}

#[track_caller]
fn assert_area(text: &str, area: f64) -> Geometry {
    let geometry = open("plate", text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let found = geometry.domain().area();
    assert!((found / area - 1.0).abs() < 1e-10, "area {found}, not {area}, in\n{text}");
    geometry
}

#[track_caller]
fn assert_refused(text: &str, words: &[&str]) {
    let message = open("plate.txt", text).map(|_| ()).expect_err(text).to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in: {message}");
}

/// Returns a row of unit squares in GeoPDEs text. `z` is the row of z coordinates, or empty.
fn squares(header: &str, count: usize, named: bool, z: &str) -> String {
    let name = |word: &str, k| if named { format!("{word} {k}\n") } else { String::new() };
    let mut text = format!("{header}\n");
    for k in 1..=count {
        let x = format!("{} {k}", k - 1);
        text += &format!(
            "{}1 1\n2 2\n0 0 1 1\n0 0 1 1\n{x} {x}\n0 0 1 1\n{z}1 1 1 1\n",
            name("PATCH", k)
        );
    }
    for k in 1..count {
        text += &format!("{}{k} 2\n{} 1\n1\n", name("INTERFACE", k), k + 1);
    }
    text + &name("SUBDOMAIN", 1) + "1\n"
}

/// Returns a bilinear G+Smo patch.
fn bilinear(id: usize, coordinates: usize, coefs: &str) -> String {
    let basis = r#"<Basis type="BSplineBasis"><KnotVector degree="1">2 2 5 5</KnotVector></Basis>"#;
    format!(
        "<Geometry type=\"TensorBSpline2\" id=\"{id}\"><Basis>{basis}{basis}</Basis>\
         <coefs geoDim=\"{coordinates}\">{coefs}</coefs></Geometry>\n"
    )
}

#[test]
fn samples_have_their_closed_form_areas() {
    for (name, format, area, holes) in [
        ("quarter_annulus.txt", Format::GeoPdes, PI * (4.0 - 1.0) / 4.0, 0),
        ("lshape.txt", Format::GeoPdes, 3.0, 0),
        ("annulus_seam.txt", Format::GeoPdes, PI * (1.0 - 0.4 * 0.4), 1),
        ("square_with_hole.xml", Format::Gismo, 4.0 - PI / 4.0, 1),
        ("disk_one_patch.xml", Format::Gismo, PI, 0),
    ] {
        let got = read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("geometry").join(name)).unwrap();
        assert!(
            (got.domain().area() / area - 1.0).abs() < 1e-10,
            "{name}: {}",
            got.domain().area()
        );
        assert_eq!((got.format, got.domain().holes(), got.warnings), (format, holes, vec![]));
    }
}

#[test]
fn every_geopdes_header_is_told_apart() {
    for n in 1..=4 {
        let m = n - 1;
        for (version, header, named, z) in [
            ("0.6", format!("2 {n}"), false, ""),
            ("0.6", format!("2 {n} {m}"), false, ""),
            ("0.7", format!("2 {n} {m} 1"), true, ""),
            ("2.1", format!("2 2 {n}"), true, ""),
            ("2.1", format!("2 2 {n} {m}"), true, ""),
            ("2.1", format!("2 2 {n} {m} 1"), true, ""),
            ("2.1", format!("2 3 {n}"), true, "7 7 7 7\n"),
            ("2.1", format!("2 3 {n} {m}"), true, "7 7 7 7\n"),
        ] {
            let text = squares(&header, n, named, z);
            assert_area(&text, n as f64);
            assert_area(&format!("# nurbs mesh v.{version}\n{text}"), n as f64);
        }
    }
}

#[test]
fn layout_and_letter_case_do_not_matter() {
    let spaced = RING.replace('\n', "  # note\r\n\r\n").replace(' ', " \t");
    for text in [spaced, RING.to_lowercase(), RING.to_uppercase(), RING.trim_end().into()] {
        assert_area(&text, 0.75 * PI);
    }
    let commented = DISK.replace("<weights>1", "<!-- <weights> -- --><weights>1<!-- 2 -->");
    for text in [format!("\n {DISK}"), commented, DISK.to_uppercase()] {
        assert_area(&text, PI);
    }
}

#[test]
fn content_outranks_the_extension() {
    assert_eq!(open("a.TXT", DISK).unwrap().format, Format::Gismo);
    assert_eq!(open("a.XML", RING).unwrap().format, Format::GeoPdes);
    for (name, text, word) in
        [("a.DWG", "\0", "DWG"), ("a.txt", "AC1027\0", "DWG"), ("a", "hello", "no known")]
    {
        assert!(open(name, text).unwrap_err().to_string().contains(word));
    }
}

#[test]
fn a_cut_off_file_never_gives_another_plate() {
    let bare = LSHAPE.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n");
    let short = bare.replace("2 2 3 2 1", "2 2 3 2");
    for (text, end) in [(RING, "\nSUBDOMAIN"), (LSHAPE, "\nINTERFACE"), (&short, "\nINTERFACE")] {
        for length in 0..=text.find(end).unwrap() {
            assert!(open("plate.txt", &text[..length]).is_err(), "{}", &text[..length]);
        }
    }
    for length in 0..HOLED.trim_end().len() {
        assert!(open("plate.xml", &HOLED[..length]).is_err(), "{}", &HOLED[..length]);
    }
    assert_refused(&HOLED[..HOLED.len() / 2], &["cut off", "line"]);
}

#[test]
fn geopdes_faults_are_named() {
    let square = squares("2 2 1 0 1", 1, true, "");
    for (from, to, words) in [
        ("2 2 1 0 1", "3 3 1 0 1", &["volume", "line 1"][..]),
        ("2 2 1 0 1", "2 2 0 0 1", &["no patches"]),
        ("2 2 1 0 1", "2 2 4000000000 0 1", &["patch 2"]),
        ("\n2 2\n", "\n4000000000 4000000000\n", &["knots in u", "line 5"]),
        ("0 1 0 1", "0 1,5 0 1", &["comma", "patch 1, line 7"]),
        ("0 1 0 1", "0 nan 0 1", &["finite", "line 7"]),
        ("1 1 1 1", "1 0 1 1", &["weight of control point 2", "line 9"]),
        ("1 1 1 1", "1 1 1 1\n2 2 2 2", &["more rows", "line 10"]),
        ("2 2\n0 0 1 1", "2 2\n0 1 0 1", &["knots", "patch 1, line 2"]),
    ] {
        assert_refused(&square.replace(from, to), words);
    }
    assert_refused(&squares("2 2 1 0 1", 2, true, ""), &["another patch", "line 10"]);
    assert_refused(&squares("2 3 1 0 1", 1, true, "0 0 0 1\n"), &["not flat"]);
}

#[test]
fn a_multipatch_picks_its_geometries_by_id() {
    let patches = bilinear(7, 2, "0 0 9 0 0 9 9 9")
        + &bilinear(501, 2, "1/4 0 1 0 1/4 1 1 1")
        + &bilinear(500, 2, "0 0 1/4 0 0 1 1/4 1");
    let file = |list| {
        format!("<xml>\n{patches}<MultiPatch><patches type={list}</patches></MultiPatch></xml>")
    };
    assert_area(&file("'id_range'>500 501"), 1.0);
    assert_area(&file("'id_index'>501"), 0.75);
    assert_refused(&file("'id_range'>500 4000000000"), &["id 502", "line 5"]);
    assert_refused(&file("'id_index'>500 500"), &["twice"]);
    assert_refused(
        &file("'id_range'>500 501").replace("\"7\"", "\"500\""),
        &["id 500", "line 2", "line 4"],
    );
}

#[test]
fn what_changes_or_is_left_out_is_warned_of() {
    let code = |body: String, area| {
        assert_area(&format!("<xml>{body}</xml>"), area).warnings[0].code.clone()
    };
    assert_eq!(code(bilinear(0, 3, "0 0 0  3 0 4  0 2 0  3 2 4"), 10.0), "tilted-plane");
    assert_eq!(code(bilinear(0, 2, "0 0 1 0 0 1 1 1") + "<PlanarDomain/>", 1.0), "unused-geometry");
}

#[test]
fn gismo_faults_are_named() {
    for (from, to, words) in [
        ("TensorNurbs2", "TensorNurbs3", &["volume", "line 4"][..]),
        ("TensorNurbs2", "THBSpline2", &["hierarchical"]),
        ("Geometry", "PlanarDomain", &["PlanarDomain", "no spline curve"]),
        ("<coefs", "<transform/><coefs", &["transform"]),
        ("<weights>1", "<weights>", &["8 numbers", "line 14"]),
        ("<weights>1", "<weights>-1", &["weight", "patch 1"]),
        ("  0 0\n", "  0 O\n", &["\"O\"", "line 21"]),
        ("degree=\"2\"", "degree=\"4000000000\"", &["too few"]),
        ("</coefs>", "</coef>", &["not well formed", "line 26"]),
    ] {
        assert_refused(&DISK.replace(from, to), words);
    }
    assert_refused(&"<a b='/>'>".repeat(100_000), &["limit"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::with_cases(1000)
    })]

    #[test]
    fn a_damaged_file_gives_an_error_or_a_plate(
        text in prop::sample::select(&[RING, LSHAPE, HOLED, DISK][..]),
        at: prop::sample::Index,
        removed in 0..4_usize,
        inserted in prop::sample::select(
            &["", "0", "9", "-", " ", "\n", "e300", "e-300", "/", "#", "<", ">", "<!--", "é"][..]
        ),
    ) {
        let at = at.index(text.len() - removed);
        if let Ok(geometry) = open("plate.txt", &[&text[..at], inserted, &text[at + removed..]].concat()) {
            let area = geometry.domain().area();
            prop_assert!(area.is_finite() && area > 0.0);
        }
    }
}
