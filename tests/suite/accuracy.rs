//! Asking for a tolerance: what is met, what is refused, and what is said of it.

use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RHOMBUS, RM, SQUARE, assert_near};
use splate::{Model, Summary};

const L_SHAPE: &str = "outline = [[-1, -1], [0, -1], [0, 0], [1, 0], [1, 1], [-1, 1]]";

/// Of the clamped L-shape at t = 0.01, by NGSolve.
const L_COMPLIANCE: [(&str, f64); 2] = [(KL, 0.3578570072), (RM, 0.3594910096)];

fn within(plate: Plate, tolerance: f64) -> Plate {
    plate.with("mesh", format!("{{ tolerance = {tolerance:e} }}"))
}

fn message<'a>(summary: &'a Summary, code: &str) -> &'a str {
    summary.warnings.iter().find(|warning| warning.code == code).map_or("", |w| &w.message)
}

#[test]
fn multigrid_keeps_up_on_rings_and_layers() {
    for (model, compliance) in L_COMPLIANCE {
        let plate = Plate::new(L_SHAPE, "clamped", model, 0.01).method("multigrid");
        let summary = plate.with("mesh", "{ tolerance = 3e-3, degree = 4 }").solve();
        assert!(summary.degree == 4 && summary.levels > 1 && summary.cases[0].iterations <= 15);
        assert_near(summary.cases[0].compliance, compliance, 2e-5);
    }
    let soft =
        within(Plate::new(RHOMBUS, "soft-simple", RM, 0.01), 1e-2).method("multigrid").case();
    assert!(soft.iterations <= 15, "{}", soft.iterations);
    assert_near(soft.compliance, 0.007299205372, 2e-4);
}

#[test]
fn the_estimate_counts_the_error_on_interfaces() {
    // Four curved patches at a high degree: much of the error is a kink between them. By NGSolve.
    let holed =
        "outline = [[-1, -1], [1, -1], [1, 1], [-1, 1]], holes = [{ circle = [0, 0, 0.5] }]";
    for (model, compliance) in [(KL, 0.824671200996), (RM, 0.825514655978)] {
        for tolerance in [1e-2, 1e-3, 1e-4] {
            let plate = Plate::new(holed, "clamped", model, 0.01)
                .with("support", "[{ on = 'outer', kind = 'clamped' }]");
            let case = within(plate, tolerance).case();
            let error = (case.compliance / compliance - 1.0).abs().sqrt();
            assert_near(case.estimated_error.unwrap(), error, 0.3);
        }
    }
}

#[test]
fn a_limit_on_unknowns_gives_the_best_result_and_says_so() {
    let plate = Plate::new(L_SHAPE, "clamped", RM, 0.01);
    let summary =
        plate.with("mesh", "{ tolerance = 1e-4, degree = 3, max_unknowns = 4000 }").solve();
    assert!(!summary.meets_tolerance() && summary.unknowns <= 4000, "{}", summary.unknowns);
    assert!(message(&summary, "tolerance-not-met").contains("max_unknowns"));
    let error = (summary.cases[0].compliance / L_COMPLIANCE[1].1 - 1.0).abs().sqrt();
    assert!((0.5..2.0).contains(&(summary.cases[0].estimated_error.unwrap() / error)));
}

#[test]
fn auto_takes_the_thin_model_only_where_it_is_good_enough() {
    for (geometry, kind, t, model) in [
        (DISK, "clamped", 1e-4, KL),
        (DISK, "clamped", 0.02, RM),
        (SQUARE, "soft-simple", 1e-3, RM),
        (SQUARE, "soft-simple", 1e-6, KL),
    ] {
        let summary = within(Plate::new(geometry, kind, "auto", t), 1e-2).solve();
        assert_eq!(summary.model == Model::KirchhoffLove, model == KL, "{kind} {t}");
    }
    // On the clamped disk, shear adds 24 D/S to the compliance.
    let plate = Plate::new(DISK, "clamped", RM, 0.02);
    let summary = within(Plate::new(DISK, "clamped", "auto", 0.02), 1e-2).solve();
    let difference = summary.model_choice.unwrap().difference.unwrap();
    assert_near(difference, (24.0 * plate.bending() / plate.shear()).sqrt(), 0.1);
}

#[test]
fn refinement_stops_one_thickness_from_a_point_force() {
    let plate = Plate::new(DISK, "clamped", RM, 0.02).with("load", "[{ force = 1, at = [0, 0] }]");
    let summary = within(plate.clone(), 2e-3).probes(&[[0.5, 0.0]]).solve();
    assert!(
        summary.meets_tolerance() && message(&summary, "infinite-energy").contains("thickness")
    );
    let r = 0.5_f64;
    let w = (1.0 - r * r + 2.0 * r * r * r.ln()) / (16.0 * PI * plate.bending())
        - r.ln() / (2.0 * PI * plate.shear());
    assert_near(summary.cases[0].probes[0].fields.w, w, 5e-4);
}

#[test]
fn modes_meet_the_tolerance_too() {
    let plate = within(Plate::new(SQUARE, "simple", KL, 0.01), 1e-3).with("modes", "{ count = 6 }");
    let (summary, speed) = (plate.solve(), (plate.bending() / 0.01).sqrt());
    for (k, waves) in [2.0, 5.0, 5.0, 8.0, 10.0, 10.0].into_iter().enumerate() {
        assert!(summary.mode_errors[k] <= 1e-3);
        assert_near(summary.frequencies[k], 0.5 * PI * waves * speed, 1e-6);
    }
}

#[test]
fn a_combination_has_the_error_of_its_own_solution() {
    let waves =
        "[{ pressure = '1 + sin(3*pi*x)*sin(2*pi*y)', case = 'a' }, { pressure = 1, case = 'b' }]";
    let plate = (Plate::new(SQUARE, "simple", RM, 0.05)
        .with("mesh", "{ degree = 3, subdivide = 6 }")
        .with("load", waves))
    .with("combination", "[{ name = 'wave', factors = { a = 1, b = -1 } }]");
    let (case, k2) = (plate.solve().cases.remove(2), 13.0 * PI * PI);
    let exact = 0.25 * (1.0 / (plate.bending() * k2 * k2) + 1.0 / (plate.shear() * k2));
    assert_near(case.estimated_error.unwrap(), (1.0 - case.compliance / exact).sqrt(), 0.3);
}

#[test]
fn reactions_that_share_a_singular_corner_are_warned_of() {
    let supports = "[{ on = 'boundary', kind = 'clamped', name = 'a' }, { on = { x = 0 }, kind = 'clamped', name = 'b' }]";
    for (model, is_warned) in [(KL, true), (RM, false)] {
        let summary = Plate::new(L_SHAPE, "clamped", model, 0.01)
            .mesh(3, 2)
            .with("support", supports)
            .solve();
        assert_eq!(message(&summary, "point-singularity").contains("`a`"), is_warned);
    }
}

#[test]
fn a_prescribed_twist_is_refined_like_a_load() {
    // w = eˣ sin y is harmonic, so it needs no load and no shear.
    let supports = "[{ on = 'boundary', kind = 'clamped', deflection = 'exp(x)*sin(y)', rotation = ['exp(x)*sin(y)', 'exp(x)*cos(y)'] }]";
    let plate = Plate::new(DISK, "clamped", RM, 0.01).with("load", "[{ pressure = 0 }]");
    let plate =
        plate.with("exact", "{ w = 'exp(x)*sin(y)', theta = ['exp(x)*sin(y)', 'exp(x)*cos(y)'] }");
    let case = within(plate.with("support", supports), 1e-3).case();
    let (estimate, error) = (case.estimated_error.unwrap(), case.exact_error.unwrap().theta_h1);
    assert!(estimate <= 1e-3 && (0.5..2.0).contains(&(estimate / error)), "{estimate} {error}");
}

#[test]
fn a_strip_a_billion_times_as_long_as_wide_keeps_to_the_limit() {
    let strip = Plate::new("shape = 'rectangle', width = 1e9, height = 1", "simple", RM, 0.05);
    let summary = strip.with("mesh", "{ max_unknowns = 9000 }").solve();
    assert!(summary.unknowns <= 9000, "{}", summary.unknowns);
    // A beam strip: q b⁵/120D + q b³/12S for each length, with D = 1.25 and S = 1750.
    assert_near(
        summary.cases[0].compliance,
        1e9 * (1.0 / (120.0 * 1.25) + 1.0 / (12.0 * 1750.0)),
        1e-3,
    );
}
