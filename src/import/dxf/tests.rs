//! Small drawings against closed forms, before any healing.

use std::f64::consts::PI;

use glam::dvec3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::import::raw::RawCurve;
use crate::spline::gauss;

const BRACKET: &str = include_str!("../../../geometry/bracket.dxf");
const SLAB: &str = include_str!("../../../geometry/slab.dxf");
const CIRCLE: &str = "0 CIRCLE 10 0 20 0 40 1";

/// Returns a file from groups that are written on one line.
fn file(layers: &str, blocks: &str, entities: &str) -> String {
    let section = |name, body| format!("0 SECTION 2 {name} {body} 0 ENDSEC ");
    let all =
        section("TABLES", layers) + &section("BLOCKS", blocks) + &section("ENTITIES", entities);
    all.split_whitespace().chain(["0", "EOF"]).collect::<Vec<_>>().join("\n")
}

fn drawing(content: Result<Content>) -> RawDrawing {
    match content {
        Ok(Content::Drawing(drawing)) => drawing,
        Ok(Content::Patches(_)) => panic!("DXF holds no patches"),
        Err(error) => panic!("{error}"),
    }
}

fn open(text: &str) -> (RawDrawing, Vec<Warning>) {
    let mut warnings = Vec::new();
    (drawing(parse(text, &mut warnings)), warnings)
}

fn curves(entities: &str) -> Vec<RawCurve> {
    open(&file("", "", entities)).0.curves
}

/// Returns the `order`th derivative of a B-spline by the Cox–de Boor recursion.
fn basis(knots: &[f64], degree: usize, order: usize, t: f64) -> f64 {
    if degree == 0 {
        return f64::from(order == 0 && knots[0] <= t && t < knots[1]);
    }
    let term = |k: usize, sign: f64, distance: f64| {
        let width = knots[k + degree] - knots[k];
        let factor = if order == 0 { distance } else { sign * degree as f64 };
        let lower = basis(&knots[k..], degree - 1, order.saturating_sub(1), t);
        if width == 0.0 { 0.0 } else { factor / width * lower }
    };
    term(0, 1.0, t - knots[0]) + term(1, -1.0, knots[degree + 1] - t)
}

/// Returns a derivative of the curve's numerator and of its denominator.
fn sums(curve: &RawCurve, order: usize, t: f64) -> (DVec3, f64) {
    (0..curve.points.len()).fold((DVec3::ZERO, 0.0), |(sum, weight), i| {
        let share = curve.weights[i] * basis(&curve.knots[i..], curve.degree, order, t);
        (sum + share * curve.points[i], weight + share)
    })
}

/// Returns ½∮ r × dr, whose length is the area and whose direction is the normal.
fn area(curves: &[RawCurve]) -> DVec3 {
    let mut sum = DVec3::ZERO;
    for curve in curves {
        let spans = curve.knots[curve.degree..=curve.points.len()].windows(2);
        for span in spans.filter(|span| span[0] < span[1]) {
            for &(x, weight) in gauss(16) {
                let (width, t) = (span[1] - span[0], span[0] + x * (span[1] - span[0]));
                let ((point, w), (slope, _)) = (sums(curve, 0, t), sums(curve, 1, t));
                sum += weight * width * point.cross(slope) / (2.0 * w * w);
            }
        }
    }
    sum
}

#[track_caller]
fn assert_near(found: DVec3, expected: DVec3) {
    assert!(
        found.distance(expected) < 1e-10 * expected.length().max(1.0),
        "{found}, not {expected}"
    );
}

#[track_caller]
fn assert_refused(text: &str, words: &[&str]) {
    let message = parse(text, &mut Vec::new()).map(|_| ()).expect_err(text).to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in: {message}");
}

#[test]
fn closed_entities_have_their_closed_form_areas() {
    // The segment of a circle over a chord of 2 with this bulge.
    let segment = |bulge: f64| {
        let half = 2.0 * bulge.atan();
        (half - half.sin() * half.cos()) / half.sin().powi(2)
    };
    let chord = |bulge| format!("0 LWPOLYLINE 90 7 70 1 10 1 20 0 10 -1 20 0 42 {bulge}");
    for bulge in [0.1, -0.2, 0.3, 1.0, -5.0] {
        assert_near(area(&curves(&chord(bulge))), segment(bulge) * DVec3::Z);
    }
    let root = 0.5_f64.sqrt();
    let vertices = "0 VERTEX 10 0 20 0 0 VERTEX 10 9 20 9 70 16 0 VERTEX 10 2 20 0 42 1 \
                    0 VERTEX 10 2 20 2 0 VERTEX 10 0 20 2 0 SEQEND";
    let square = "10 1 20 1 10 -1 20 1 10 -1 20 -1 10 1 20 -1";
    let uniform = "40 0 40 1 40 2 40 3 40 4 40 5 40 6 40 7 40 8";
    for (entities, expected) in [
        ("0 CIRCLE 10 3 20 4 40 2".into(), 4.0 * PI),
        ("0 ARC 10 3 20 4 40 2 50 0 51 360".into(), 4.0 * PI),
        ("0 ARC 10 0 20 0 40 2 50 270 51 90".into(), 2.0 * PI),
        ("0 ELLIPSE 10 1 20 1 11 3 21 4 40 0.2 41 0 42 6.28319".into(), 5.0 * PI),
        (format!("0 ELLIPSE 10 0 20 0 11 2 21 0 40 0.5 41 {PI} 42 0 230 -1"), -PI),
        (format!("0 POLYLINE 10 7 20 7 70 1 {vertices}"), 4.0 + PI / 2.0),
        (format!("0 POLYLINE 70 9 230 -1 {vertices}"), 4.0),
        // Four parabolas, each over a triangle of area 1/2, around a square of area 2.
        (format!("0 SPLINE 70 3 71 2 {square}"), 10.0 / 3.0),
        (format!("0 SPLINE 70 3 71 2 {uniform} {square} 10 1 20 1 10 -1 20 1"), 10.0 / 3.0),
        (format!("0 SPLINE 71 2 10 1 20 0 41 1 10 1 20 1 41 {root} 10 0 20 1 41 1"), PI / 4.0),
    ] {
        assert_near(area(&curves(&entities)), expected * DVec3::Z);
    }
}

#[test]
fn object_coordinates_mirror_and_tilt() {
    let arc = &curves("0 ARC 10 5 20 0 30 2 40 1 50 0 51 90 210 0 220 0 230 -1")[0];
    assert_near(arc.points[0], dvec3(-6.0, 0.0, -2.0));
    assert_near(arc.points[2], dvec3(-5.0, 1.0, -2.0));
    let normal = dvec3(1.0, 2.0, 2.0) / 3.0;
    let tilted = curves("0 LWPOLYLINE 70 1 38 4 10 1 20 0 42 1 10 -1 20 0 42 1 210 1 220 2 230 2");
    assert_near(area(&tilted), PI * normal);
    assert_near(tilted[0].points[0], 4.0 * normal + dvec3(-2.0, 1.0, 0.0).normalize());
    assert_near(curves("0 LINE 10 1 20 2 11 0 21 0 230 -1")[0].points[0], dvec3(1.0, 2.0, 0.0));
}

#[test]
fn fit_points_are_met_under_each_end_condition() {
    let fit =
        [dvec3(0.0, 0.0, 0.0), dvec3(3.0, 4.0, 0.0), dvec3(3.0, 5.0, 0.0), dvec3(-4.0, 5.0, 0.0)];
    let spline = |extra| {
        let points: String = fit.iter().map(|p| format!(" 11 {} 21 {}", p.x, p.y)).collect();
        let curve = curves(&format!("0 SPLINE 71 3 {extra} {points}")).remove(0);
        let end = curve.knots.last().unwrap().next_down();
        for (point, t) in fit.into_iter().zip([0.0, 5.0, 6.0, end.min(13.0)]) {
            assert_near(sums(&curve, 0, t).0, point);
        }
        move |order| [0.0, end].map(|t| sums(&curve, order, t).0)
    };
    spline("")(2).into_iter().for_each(|second| assert_near(second, DVec3::ZERO));
    let [start, end] = spline("12 1 22 0 13 0 23 -1")(1);
    assert_near(start, DVec3::X);
    assert_near(end, -DVec3::Y);
    for [start, end] in (0..3).map(spline("70 1")) {
        assert_near(start, end);
    }
}

#[test]
fn blocks_nest_with_base_scale_rotation_and_array() {
    let blocks = "0 BLOCK 2 Hole 10 1 20 1 0 CIRCLE 10 1 20 1 40 1 0 POINT 8 P 10 2 20 1 0 ENDBLK \
                  0 BLOCK 2 Row 0 INSERT 2 HOLE 10 5 20 0 41 -2 42 3 43 0 70 2 44 10 0 ENDBLK";
    let (drawing, _) = open(&file("", blocks, "0 INSERT 8 Cut 2 row 10 100 20 0 50 90"));
    assert_near(area(&drawing.curves), -12.0 * PI * DVec3::Z);
    assert!(drawing.curves.iter().all(|curve| curve.layer.as_deref() == Some("Cut")));
    assert_eq!(drawing.points.len(), 2);
    for ((point, layer), y) in drawing.points.iter().zip([3.0, 13.0]) {
        assert_near(*point, dvec3(100.0, y, 0.0));
        assert_eq!(layer.as_deref(), Some("P"));
    }
}

#[test]
fn only_annotation_and_paper_space_are_skipped_in_silence() {
    let layers = "0 LAYER 2 Ice 70 1 0 LAYER 2 Dark 62 -7";
    let blocks = format!("0 BLOCK 2 B {CIRCLE} {CIRCLE} 8 Lit 0 ENDBLK 0 BLOCK 2 X 70 4 0 ENDBLK");
    for (extra, count, code, word) in [
        (format!("0 MTEXT 0 HATCH 0 DIMENSION {CIRCLE} 67 1"), 1, "", ""),
        (format!("{CIRCLE} 8 ICE"), 1, "hidden-entity", "Ice"),
        (format!("{CIRCLE} 60 1"), 1, "hidden-entity", "invisible"),
        ("0 INSERT 2 B 8 Ice".into(), 1, "hidden-entity", "Ice"),
        ("0 INSERT 2 B 8 Dark".into(), 2, "hidden-entity", "Dark"),
        ("0 INSERT 2 X".into(), 1, "skipped-entity", "other files"),
        ("0 REGION 0 REGION".into(), 1, "skipped-entity", "1 more"),
        ("0 POLYLINE 70 64 0 VERTEX 0 SEQEND".into(), 1, "skipped-entity", "POLYLINE"),
        ("0 ARC 10 0 20 0 40 9 50 90 51 90.0001".into(), 2, "tiny-arc", "whole circles"),
        ("0 LWPOLYLINE 8 T\\U+00FCr 43 2 10 0 20 0 10 1 20 0".into(), 2, "wide-polyline", "Tür"),
    ] {
        let (drawing, warnings) = open(&file(layers, &blocks, &format!("{CIRCLE} {extra}")));
        assert_eq!(drawing.curves.len(), count, "{extra}");
        assert_eq!(warnings.iter().map(|w| &*w.code).collect::<String>(), code, "{extra}");
        assert!(warnings.iter().all(|w| w.message.contains(word)), "{warnings:?}");
    }
}

#[test]
fn faults_are_named() {
    let blocks = "0 BLOCK 2 A 0 INSERT 2 B 0 ENDBLK 0 BLOCK 2 B 0 INSERT 2 A 0 ENDBLK 0 BLOCK 2 E";
    for (entities, words) in [
        ("0 INSERT 2 A", &["block \"A\" inserts itself"][..]),
        ("0 INSERT 2 C", &["block \"C\"", "not defined"]),
        ("0 INSERT 2 E 41 0", &["scale of 0"]),
        ("0 INSERT 2 E 70 1e30 71 1e30 44 1 45 1", &["limit"]),
        ("0 3DSOLID", &["no curves", "3DSOLID"]),
        ("0 CIRCLE 10 0 20 0", &["group 40 is missing", "CIRCLE at line 41"]),
        ("0 CIRCLE 10 0 20 0 40 1,500", &["comma", "line 47"]),
        ("0 CIRCLE 10 0 20 0 40 -1", &["negative"]),
        ("0 CIRCLE ten 0", &["\"ten\"", "line 43"]),
        ("0 LWPOLYLINE 10 0 20 0 10 1", &["2 x but 1 y"]),
        ("0 SPLINE 71 4000000000 10 0 20 0 10 1 20 1", &["degree"]),
        ("0 SPLINE 71 1 40 0 10 0 20 0 10 1 20 1", &["1 knots"]),
        ("0 SPLINE 11 0 21 0", &["fit points"]),
    ] {
        assert_refused(&file("", blocks, entities), words);
    }
    let chain = |depth: usize, copies| {
        let inserts = |k| format!("0 INSERT 2 B{k} ").repeat(copies);
        let blocks: String =
            (0..depth).map(|k| format!("0 BLOCK 2 B{k} {}", inserts(k + 1))).collect();
        file("", &format!("{blocks} 0 BLOCK 2 B{depth}"), "0 INSERT 2 B0")
    };
    assert_refused(&chain(100, 1), &["deeper than the limit"]);
    assert_refused(&chain(10, 10), &["expanded", "limit"]);
}

#[test]
fn a_file_cut_before_its_entities_end_is_refused() {
    let text = file("", "", CIRCLE);
    let complete = text.len() - "\n0\nEOF".len();
    (0..complete).for_each(|cut| assert_refused(&text[..cut], &["cut off"]));
    assert_eq!(open(&text[..complete]).1[0].code, "irregular-file");
}

#[test]
fn both_binary_forms_are_read() {
    for width in [1, 2] {
        let group = |code: u16, value: &[u8]| {
            let code = code.to_le_bytes();
            let escape: &[u8] = if width == 1 && code[1] > 0 { &[255] } else { &[] };
            [escape, &code[..width + escape.len()], value].concat()
        };
        let bytes = [
            b"AutoCAD Binary DXF\r\n\x1a\0".to_vec(),
            group(0, b"SECTION\0"),
            group(2, b"ENTITIES\0"),
            group(0, b"CIRCLE\0"),
            group(8, b"T\xfcr\0"),
            group(62, &[7, 0]),
            group(1004, &[3, 0, 1, 0]),
            group(1071, &[0; 4]),
            [10, 20, 40].map(|code| group(code, &2_f64.to_le_bytes())).concat(),
            group(0, b"ENDSEC\0"),
            group(0, b"EOF\0"),
        ]
        .concat();
        let curves = drawing(parse_binary(&bytes, &mut Vec::new())).curves;
        assert_near(area(&curves), 4.0 * PI * DVec3::Z);
        assert_eq!(curves[0].layer.as_deref(), Some("Tür"));
        let complete = bytes.len() - group(0, b"EOF\0").len();
        assert!((0..complete).all(|cut| parse_binary(&bytes[..cut], &mut Vec::new()).is_err()));
    }
}

#[test]
fn samples_have_their_units_and_areas() {
    let bracket = 6800.0 - 275.0 * (1.0 - PI / 4.0) - 81.0 * PI - (300.0 + 25.0 * PI);
    let slab = 333.75 + 225.0 * 0.75_f64.atan() - 1.5625 * PI;
    for (text, unit, expected) in [(BRACKET, "mm", bracket), (SLAB, "m", slab)] {
        let (drawing, warnings) = open(text);
        assert_eq!((drawing.unit.unwrap().name.as_str(), warnings), (unit, vec![]));
        // Each entity is a loop, and the largest holds the others.
        let loops = drawing.curves.chunk_by(|a, b| a.place == b.place);
        let areas: Vec<_> = loops.map(|curves| area(curves).length()).collect();
        let net = 2.0 * areas.iter().copied().fold(0.0, f64::max) - areas.iter().sum::<f64>();
        assert!((net / expected - 1.0).abs() < 1e-10, "{net}, not {expected}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::with_cases(1000)
    })]

    #[test]
    fn any_groups_give_an_error_or_well_formed_curves(
        kind in prop::sample::select(&["SPLINE", "LWPOLYLINE", "ARC", "ELLIPSE", "INSERT 2 B"][..]),
        groups in prop::collection::vec((
            prop::sample::select(&[10, 10, 10, 11, 11, 12, 13, 40, 41, 42, 50, 51, 70, 71, 210][..]),
            prop::sample::select(&["0", "1", "2", "3", "-1", "1e300", "1e-300"][..]),
        ), 0..20),
    ) {
        let group = |&(code, value): &(i32, &str)| match code {
            10..20 => format!(" {code} {value} {} 1", code + 10),
            _ => format!(" {code} {value}"),
        };
        let entity = format!("0 {kind}{}", groups.iter().map(group).collect::<String>());
        let text = file("", &format!("0 BLOCK 2 B {CIRCLE}"), &entity);
        if let Ok(Content::Drawing(drawing)) = parse(&text, &mut Vec::new()) {
            for RawCurve { degree, knots, points, weights, .. } in drawing.curves {
                prop_assert_eq!(knots.len(), points.len() + degree + 1);
                prop_assert_eq!(weights.len(), points.len());
            }
        }
    }
}
