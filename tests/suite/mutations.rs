//! Damaged files of every format give an error or a sound plate, and never a panic.
//!
//! `SPLATE_MUTATIONS=5000 cargo test mutations` searches further.

use std::fs;

use proptest::prelude::{Just, Strategy, prop, prop_assert, prop_oneof};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use splate::Problem;

use crate::desk::Desk;

const WORDS: [&str; 22] = [
    "0",
    "1",
    "-1",
    "2",
    "0.5",
    "1e-9",
    "1e-300",
    "1e300",
    "1e999",
    "nan",
    "99999999999",
    "4294967296",
    "",
    "#1",
    "(",
    ")",
    "[",
    "\"",
    "\n",
    ",",
    "é",
    "x",
];

const TOML: &str = r#"geometry = { outline = [[0, 0], [4, 0, 0.2], [4, 3], [0, 3]], holes = [{ circle = [1, 1, 0.4] }] }
plate = { thickness = "0.1 + 0.01*x", model = "auto" }
material = { young = 1e4, poisson = 0.3, density = 2 }
support = [{ on = { x = 0 }, kind = "clamped" }, { at = [3, 2], kind = "spring", stiffness = 5 }]
load = [{ pressure = "sin(x)^2", case = "a" }, { force = 2, along = [[2, 1], [2, 2]] }]
combination = { name = "c", factors = { a = 1.5 } }
probe = { at = [3, 1] }
section = { along = [[0, 2], [4, 2]], points = 5 }
mesh = { degree = 2, subdivide = 1 }"#;

/// A place as a share of the file, and what happens there.
#[derive(Clone, Debug)]
enum Damage {
    /// Takes the place of the next number.
    Number(&'static str),
    Byte(u8),
    Drop(usize),
    Repeat(usize),
}

fn damages() -> impl Strategy<Value = Vec<(f64, Damage)>> {
    let one = prop_oneof![
        4 => prop::sample::select(&WORDS[..]).prop_map(Damage::Number),
        1 => (0..=255_u8).prop_map(Damage::Byte),
        1 => prop_oneof![1..200_usize, Just(usize::MAX)].prop_map(Damage::Drop),
        1 => (1..200_usize).prop_map(Damage::Repeat),
    ];
    prop::collection::vec((0.0..1.0, one), 1..3)
}

fn damaged(mut bytes: Vec<u8>, damages: &[(f64, Damage)]) -> Vec<u8> {
    for (share, damage) in damages {
        let at = (share * bytes.len() as f64) as usize;
        let is_digit = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
        let upto = |count: usize| at.saturating_add(count).min(bytes.len());
        let (range, new) = match *damage {
            Damage::Number(word) => {
                let from = at + bytes[at..].iter().take_while(|byte| !is_digit(byte)).count();
                (from..from + bytes[from..].iter().take_while(is_digit).count(), word.into())
            }
            Damage::Byte(byte) => (at..upto(1), vec![byte]),
            Damage::Drop(count) => (at..upto(count), Vec::new()),
            Damage::Repeat(count) => (at..at, bytes[at..upto(count)].to_vec()),
        };
        bytes.splice(range, new);
    }
    bytes
}

fn runner(cases: u32) -> TestRunner {
    let cases = std::env::var("SPLATE_MUTATIONS").map_or(cases, |count| count.parse().unwrap());
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })
}

#[test]
fn damaged_geometry_is_refused_by_name_or_read_whole() {
    let desk = Desk::new().with("geometry");
    for file in
        fs::read_dir(desk.0.path().join("geometry")).unwrap().map(|entry| entry.unwrap().path())
    {
        let clean = fs::read(&file).unwrap();
        let outcome = runner(25).run(&damages(), |damages| {
            fs::write(&file, damaged(clean.clone(), &damages)).unwrap();
            match splate::inspect(&file) {
                Ok(seen) => {
                    prop_assert!(seen.area.is_normal() && seen.bounds.iter().all(|x| x.is_finite()))
                }
                Err(error) => {
                    prop_assert!(error.to_string().contains(file.to_str().unwrap()), "{error}")
                }
            }
            Ok(())
        });
        outcome.unwrap_or_else(|fault| panic!("{file:?}: {fault}"));
    }
}

#[test]
fn a_damaged_problem_is_refused_or_gives_finite_numbers() {
    let json = serde_json::to_string(&TOML.parse::<toml::Table>().unwrap()).unwrap();
    for text in [TOML, &json] {
        splate::solve(&Problem::from_toml(text).unwrap()).unwrap();
        let outcome = runner(60).run(&damages(), |damages| {
            let problem = Problem::from_reader(
                &damaged(text.into(), &damages)[..],
                &["mesh.subdivide=1".parse().unwrap()],
            );
            if let Ok(solution) = problem.and_then(|problem| splate::solve(&problem)) {
                // JSON has no NaN, and would not read back.
                let read = serde_json::from_str::<splate::Summary>(&solution.summary().to_json());
                prop_assert!(read.is_ok_and(|read| read == *solution.summary()));
            }
            Ok(())
        });
        outcome.unwrap();
    }
}

#[test]
fn uneven_weights_do_not_swell_the_first_mesh() {
    let (desk, name) = (Desk::new().with("geometry"), "geometry/quarter_ring.g2");
    // The outer arc, with the weight of its middle point 1e5 times as great.
    let (old, new) = ("1.4142135623730951 1.4142135623730951 0.7071067811865476", "2e5 2e5 1e5");
    desk.write(name, desk.text(name).replacen(old, new, 1));
    let rest = [
        "plate.thickness=0.05",
        "material={young=1e5,poisson=0.3}",
        "support={on='outer',kind='clamped'}",
        "load.pressure=1",
        "mesh={tolerance=0.1,max_unknowns=5000}",
    ];
    let rest = rest.map(|text| text.parse().unwrap());
    let problem = Problem::from_geometry_file(desk.0.path().join(name), &rest).unwrap();
    assert!(splate::solve(&problem).unwrap().summary().unknowns <= 5000);
}

/// Inspects a sample, with one piece of it replaced.
fn inspected(name: &str, old: &str, new: &str) -> splate::Result<splate::Inspection> {
    let (desk, name) = (Desk::new().with("geometry"), format!("geometry/{name}"));
    desk.write(&name, desk.text(&name).replacen(old, new, 1));
    splate::inspect(desk.0.path().join(&name))
}

#[test]
fn an_outline_that_shrinks_to_nothing_is_refused_by_name() {
    let error = inspected("quarter_ring.g2", "2 0 1\n", "2 0 1e-5\n").unwrap_err();
    assert!(error.to_string().contains("geometry/quarter_ring.g2"), "{error}");
}

#[test]
fn a_disk_drawn_out_into_a_sliver_is_laid_out() {
    let old = " 0.7071067811865476 0.7071067811865476\n    </coefs>";
    let new = " 1e5 0.7071067811865476\n    </coefs>";
    let area = inspected("disk_one_patch.xml", old, new).unwrap().area;
    // The trapezoid of the corners, and four conic segments whose signed areas add up as on the disk.
    let exact = 1e5 * 0.5f64.sqrt() + 1.5 + (std::f64::consts::PI - 2.0);
    assert!((area / exact - 1.0).abs() < 1e-9, "{area}");
}
