//! Holes as `inspect` lists them, and edges chosen by diameter, by loop and by box.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};

use crate::common::{Plate, RM, assert_near, sample};
use crate::desk::Desk;

/// A plate in mm with three holes of 10: a circle, two arcs and uneven facets. It has one of 10.05, and a rectangle.
fn part() -> String {
    let vertex = |k: u32| {
        let angle = TAU * (f64::from(k) + 0.3 * f64::from(k % 3)) / 24.0;
        [60.0 + 5.0 * angle.cos(), 30.0 + 5.0 * angle.sin()]
    };
    format!(
        "unit = 'mm', outline = [[0, 0], [120, 0], [120, 60], [0, 60]], holes = [\
         {{ circle = [20, 10, 5] }}, {{ polygon = [[35, 20, 1], [45, 20, 1]] }}, {{ polygon = {:?} }}, \
         {{ circle = [80, 40, 5.025] }}, {{ rectangle = [100, 45, 108, 51] }}]",
        Vec::from_iter((0..24).map(vertex))
    )
}

fn inspected(geometry: &str, choices: &[&str]) -> Value {
    let supports = Vec::from_iter(choices.iter().map(|on| format!("{{ on = {on} }}"))).join(", ");
    let desk = Desk::new();
    desk.write("part.toml", format!("geometry = {{ {geometry} }}\nsupport = [{supports}]"));
    desk.json("inspect part.toml")
}

#[test]
fn holes_are_listed_and_chosen_however_they_are_drawn() {
    let (facets, rectangle) = (Vec::from_iter(7..=30), vec![32, 33, 34, 35]);
    let choices = [
        ("{ diameter = '1 cm' }", [&[5, 6], &facets[..]].concat()),
        ("{ diameter = 10.05 }", vec![31]),
        ("{ diameter = [10.03, '1 in'] }", vec![31]),
        ("{ diameter = 10, within = [50, 60, 0, 0] }", vec![5, 6]),
        ("{ loop_near = [101, 46] }", rectangle.clone()),
        ("{ loop_near = ['0.06 m', 30] }", facets),
        ("{ loop_near = [1, 1] }", vec![1, 2, 3, 4]),
        ("{ within = [77, 0, '12 cm', 60] }", [vec![2], rectangle].concat()),
    ];
    let seen = inspected(&part(), &choices.each_ref().map(|choice| choice.0));
    for (k, (on, edges)) in choices.iter().enumerate() {
        assert_eq!(seen["supports"][k]["edges"], json!(edges), "{on}");
    }
    let holes = seen["hole_list"].as_array().unwrap();
    let want = [
        [20.0, 10.0, 10.0],
        [40.0, 20.0, 10.0],
        [60.0, 30.0, 10.0],
        [80.0, 40.0, 10.05],
        [104.0, 48.0, 0.0],
    ];
    assert_eq!(holes.len(), want.len());
    for (hole, want) in holes.iter().zip(want) {
        let got = [&hole["centre"][0], &hole["centre"][1], &hole["diameter"]];
        let is_near = |k: usize| (got[k].as_f64().unwrap_or(0.0) - want[k]).abs() < 1e-9;
        assert!((0..3).all(is_near), "{hole}");
    }
    assert!(holes[4]["diameter"].is_null());
    assert_near(holes[4]["area"].as_f64().unwrap(), 48.0, 1e-12);
}

#[test]
fn the_holes_of_a_solid_and_of_patches_have_their_diameters() {
    let seen = inspected(&sample("bracket_solid.step"), &["{ diameter = 9 }"]);
    assert_near(seen["supports"][0]["size"].as_f64().unwrap(), 4.0 * 9.0 * PI, 1e-6);
    let seen = inspected(&sample("annulus_seam.txt"), &[]);
    assert_near(seen["hole_list"][0]["diameter"].as_f64().unwrap(), 0.8, 1e-6);
    let (text, _) = Desk::new().with("geometry").run("inspect geometry/bracket.dxf", 0);
    assert!(text.contains("(105, 20)  9 ") && text.contains("not round, 40 × 10"), "{text}");
}

#[test]
fn a_choice_of_nothing_says_what_there_is_in_the_drawings_unit() {
    for (on, words) in [
        (
            "{ diameter = '0.5 cm' }",
            ["the diameter 5", "are 10 (3 holes), 10.05; a hole that is not round"],
        ),
        ("{ diameter = 10, within = [70, 0, 90, 60] }", ["(70, 0) to (90, 60)", "are 10.05"]),
        (
            "{ within = [16, 4, 26, 16] }",
            ["wholly", "edge 5 needs the box from (15, 5) to (25, 15)"],
        ),
        ("{ loop_near = [20, 2.5] }", ["edges 1 to 4 and edge 5", "equally near (20, 2.5)"]),
        ("{ diameter = [6, 8, 10] }", ["[least, greatest]", "several sizes"]),
        ("{ diameter = '9 kN' }", ["`diameter`", "length"]),
        ("{ within = [0, 0, 1] }", ["`within`", "two opposite corners"]),
        ("{ x = 0, within = [0, 0, 1, 1] }", ["`within`", "does not go with `x`"]),
    ] {
        let plate = (Plate::new(&part(), "clamped", RM, 1.0)
            .with("material", "{ name = 'steel' }"))
        .with("load", "[{ pressure = '1 kPa' }]")
        .with("support", format!("[{{ on = {on}, kind = 'clamped' }}]"));
        let message = splate::Problem::from_toml(&plate.text()).map(drop).unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{on}: {message}");
    }
}
