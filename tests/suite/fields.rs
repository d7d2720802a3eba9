//! Fields at any points, against closed forms.

use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RM, SQUARE};
use splate::{ErrorKind, Problem, Solution};

fn solution(plate: &Plate) -> Solution {
    splate::solve(&Problem::from_toml(&plate.text()).unwrap()).unwrap()
}

/// Returns points that fill the square between two coordinates evenly, in no order.
fn scattered(count: u32, [low, high]: [f64; 2]) -> Vec<[f64; 2]> {
    let point =
        |k: u32| [0.754_877_666_2, 0.569_840_291_0].map(|step| (f64::from(k) * step).fract());
    (0..count).map(|k| point(k).map(|t| low + (high - low) * t)).collect()
}

#[test]
fn a_clamped_disk_has_its_closed_form_at_any_points_and_nothing_outside() {
    let mut points = scattered(30_000, [-1.1, 1.1]);
    points.extend([[0.0, 0.0], [0.6, 0.8], [-1.0, 0.0], [0.5, 0.5]]);
    for model in [RM, KL] {
        let plate = Plate::new(DISK, "clamped", model, 0.1)
            .mesh(5, 8)
            .with("combination", "[{ name = 'triple', factors = { default = 3 } }]");
        let solution = solution(&plate);
        for (case, q) in [("default", 1.0), ("triple", 3.0)] {
            let [w, mxx, qy] =
                ["w", "mxx", "qy"].map(|name| solution.field(name, case, &points).unwrap());
            for (k, &[x, y]) in points.iter().enumerate() {
                let gap = 1.0 - x * x - y * y;
                if gap < -1e-4 {
                    assert!(w[k].is_nan() && mxx[k].is_nan(), "({x}, {y}) is off the plate");
                } else if gap > -1e-12 {
                    let bent = gap * gap / (64.0 * plate.bending()) + gap / (4.0 * plate.shear());
                    let moment = (1.3 - 3.3 * x * x - 1.9 * y * y) / 16.0;
                    assert!((w[k] - q * bent).abs() < 1e-8, "w at ({x}, {y})");
                    assert!((mxx[k] - q * moment).abs() < 1e-4, "mxx at ({x}, {y})");
                    assert!((qy[k] + q * y / 2.0).abs() < 1e-2, "qy at ({x}, {y})");
                }
            }
        }
    }
}

#[test]
fn the_first_mode_of_a_supported_square_is_a_sine_at_any_points() {
    let solution = solution(&Plate::new(SQUARE, "simple", RM, 0.1).with("modes", "{ count = 1 }"));
    // The points may also be none, all the same, or on one line.
    let line = Vec::from_iter((0..=2000).map(|k| [f64::from(k) / 2000.0, 0.3]));
    for points in [scattered(5000, [0.0, 1.0]), Vec::new(), vec![[0.3, 0.4]; 2000], line] {
        let w = solution.mode_field("w", 1, &points).unwrap();
        assert_eq!(w.len(), points.len());
        for ([x, y], w) in points.into_iter().zip(w) {
            assert!((w - (PI * x).sin() * (PI * y).sin()).abs() < 1e-5, "({x}, {y})");
        }
    }
}

#[test]
fn a_field_case_or_mode_that_the_solution_lacks_is_refused() {
    let matrices = "{ bending = [[9, 0, 0], [0, 9, 0], [0, 0, 4]], shear = [[900, 0], [0, 900]] }";
    let solution =
        solution(&Plate::new(SQUARE, "clamped", RM, 0.1).mesh(2, 2).with("material", matrices));
    for (outcome, words) in [
        (
            solution.field("mx", "default", &[]),
            "no field \"mx\"\n  help: the fields are w, theta_x",
        ),
        (solution.field("sxx", "default", &[]), "no field \"sxx\""),
        (solution.field("w", "snow", &[]), "no case \"snow\"\n  help: the cases are default"),
        (solution.mode_field("w", 0, &[]), "no mode 0"),
        (solution.mode_field("w", 1, &[]), "no mode 1"),
    ] {
        let error = outcome.unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(words), "{error}");
    }
}
