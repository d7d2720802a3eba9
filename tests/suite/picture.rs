//! `splate inspect --picture`: what the pictures show.

use std::f64::consts::TAU;
use std::fs;
use std::process::Command;

use glam::{DVec2, dvec2};
use roxmltree::{Document, Node};
use splate::Warning;

const RING: &str = "geometry = { shape = 'annulus', inner = 1, outer = 2 }";

fn draw(name: &str, content: &str, picture: &str) -> (Vec<u8>, Vec<Warning>) {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = [name, picture].map(|name| folder.path().join(name));
    fs::write(&input, content).unwrap();
    let warnings = splate::draw(input, &output).unwrap();
    (fs::read(output).unwrap(), warnings)
}

fn svg(name: &str, content: &str) -> String {
    String::from_utf8(draw(name, content, "plate.SVG").0).unwrap()
}

fn texts<'a>(picture: &'a Document<'_>) -> impl Iterator<Item = (&'a str, DVec2)> {
    let place = |node: Node| ["x", "y"].map(|axis| node.attribute(axis).unwrap().parse().unwrap());
    let nodes = picture.descendants().filter(|node| node.has_tag_name("text"));
    nodes.map(move |node| (node.text().unwrap(), place(node).into()))
}

/// The loops of the plate's fill, which is painted first, and the box round them.
fn fill(picture: &Document<'_>) -> (Vec<Vec<DVec2>>, [DVec2; 2]) {
    let path = picture.descendants().find_map(|node| node.attribute("d")).unwrap();
    let point = |text: &str| {
        let (x, y) = text.split_once(' ').unwrap();
        dvec2(x.parse().unwrap(), y.parse().unwrap())
    };
    let loops: Vec<Vec<_>> =
        path[1..].split('M').map(|l| l.split('L').map(point).collect()).collect();
    let bounds =
        [DVec2::min, DVec2::max].map(|most| loops.concat().into_iter().reduce(most).unwrap());
    (loops, bounds)
}

#[test]
fn circles_are_round_to_a_twentieth_of_a_pixel() {
    let text = svg("ring.toml", RING);
    let (loops, [low, high]) = fill(&Document::parse(&text).unwrap());
    assert_eq!(loops.len(), 2);
    for (points, share) in loops.iter().zip([0.5, 0.25]) {
        let middles = points.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        for point in middles.chain(points.iter().copied()) {
            assert!((point.distance(low.midpoint(high)) - share * (high.x - low.x)).abs() < 0.05);
        }
    }
}

#[test]
fn edges_are_numbered_from_the_bottom_counter_clockwise_and_the_size_is_given() {
    let text = svg("slab.toml", "geometry = { shape = 'rectangle', width = 6.5, height = 4.25 }");
    let picture = Document::parse(&text).unwrap();
    let at = |words| texts(&picture).find(|text| text.0 == words).unwrap().1;
    let (_, [low, high]) = fill(&picture);
    assert!(at("1").y > high.y && at("2").x > high.x && at("3").y < low.y && at("4").x < low.x);
    assert!(at("6.5").y > high.y && at("4.25").x > high.x);
    assert!(((high - low).x / (high - low).y - 6.5 / 4.25).abs() < 1e-4);
}

#[test]
fn a_drawing_shows_its_unit() {
    let header = "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC";
    let entities = "0 SECTION 2 ENTITIES 0 CIRCLE 10 0 20 0 40 60 0 ENDSEC 0 EOF";
    let text = svg("disk.dxf", &format!("{header} {entities} ").replace(' ', "\n"));
    assert_eq!(texts(&Document::parse(&text).unwrap()).filter(|t| t.0 == "120 mm").count(), 2);
}

#[test]
fn a_name_stays_text() {
    let text = svg("Décke &amp; 'R&D'.toml", RING);
    assert!(texts(&Document::parse(&text).unwrap()).any(|text| text.0 == "Décke &amp; 'R&D'.toml"));
}

#[test]
fn crowded_labels_keep_apart_and_the_picture_says_how_many_it_has() {
    const FACETS: usize = 300;
    let mut file = format!("# nurbs mesh v.2.1\n2 2 {FACETS} 0 0\n");
    for k in 0..FACETS {
        let [a, b] =
            [k, (k + 1) % FACETS].map(|k| DVec2::from_angle(TAU * k as f64 / FACETS as f64));
        let tooth = |k: usize| 2.0 + 0.05 * (k % 2) as f64;
        let corners = [a, tooth(k) * a, b, tooth(k + 1) * b];
        let [x, y] = [0, 1].map(|axis| corners.map(|corner| corner[axis].to_string()).join(" "));
        file += &format!("PATCH {k}\n1 1\n2 2\n0 0 1 1\n0 0 1 1\n{x}\n{y}\n1 1 1 1\n");
    }
    let (bytes, warnings) = draw("gear.txt", &file, "gear.svg");
    let text = String::from_utf8(bytes).unwrap();
    let picture = Document::parse(&text).unwrap();
    let mut labels: Vec<_> =
        texts(&picture).filter(|text| text.0.parse::<usize>().is_ok()).collect();
    labels.sort_by_key(|label| label.0);
    assert!(labels.len() > 100);
    for (k, (a, here)) in labels.iter().enumerate() {
        for (b, there) in &labels[..k] {
            // A digit is 8 pixels wide and 10 high.
            let least = dvec2(4.0 * (a.len() + b.len()) as f64, 10.0);
            assert!((*here - *there).abs().cmpgt(least).any(), "{a} and {b}");
        }
    }
    let [warning] = &warnings[..] else { panic!("{warnings:?}") };
    assert_eq!(warning.code, "unlabelled-edges");
    assert!(warning.message.contains(&format!(" {} of ", labels.len())));
    assert!(texts(&picture).any(|text| text.0 == warning.message));
}

#[test]
fn the_png_fills_the_plate_leaves_its_hole_and_has_its_title() {
    let text = svg("ring.toml", RING);
    let picture = Document::parse(&text).unwrap();
    let (_, [low, high]) = fill(&picture);
    let image = tiny_skia::Pixmap::decode_png(&draw("ring.toml", RING, "ring.Png").0).unwrap();
    let red = |at: DVec2| image.pixel((2.0 * at.x) as u32, (2.0 * at.y) as u32).unwrap().red();
    let (centre, radius) = (low.midpoint(high), 0.5 * (high.x - low.x));
    assert_eq!(red(centre), 255);
    assert!((200..255).contains(&red(centre + 0.75 * radius * DVec2::from_angle(0.3))));
    assert!(red(centre + radius * DVec2::from_angle(0.3)) < 50);
    let title = texts(&picture).find(|text| text.0 == "ring.toml").unwrap().1;
    assert!((0..100).any(|x| red(title + dvec2(0.5 * f64::from(x), -4.0)) < 100));
}

#[test]
fn the_command_draws_beside_its_json_and_refuses_other_endings() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("ring.toml"), RING).unwrap();
    let run = |picture| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_splate"));
        command.args(["inspect", "ring.toml", "--json", "--picture", picture]);
        command.current_dir(&folder).output().unwrap()
    };
    let json: serde_json::Value = serde_json::from_slice(&run("ring.svg").stdout).unwrap();
    assert_eq!(json["holes"], 1);
    assert_eq!(fs::read_to_string(folder.path().join("ring.svg")).unwrap(), svg("ring.toml", RING));
    let refused = run("ring.toml");
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains(".png"));
    assert_eq!(fs::read_to_string(folder.path().join("ring.toml")).unwrap(), RING);
}
