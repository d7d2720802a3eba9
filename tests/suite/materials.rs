//! Varying thickness, zones and anisotropy, against beam formulas and Navier's series.

use std::f64::consts::{LN_2, PI};

use crate::common::{KL, Plate, RM, SQUARE, YOUNG, assert_near};

/// A unit square with ν = 0, which is a beam: clamped at x = 0, with a unit force along x = 1.
fn cantilever(model: &'static str, thickness: &str) -> Plate {
    Plate::new(SQUARE, "clamped", model, 0.1)
        .poisson(0.0)
        .with("plate", format!("{{ model = '{model}', thickness = '{thickness}' }}"))
        .with("support", "[{ on = { x = 0 }, kind = 'clamped' }]")
        .with("load", "[{ force = 1, on = { x = 1 } }]")
        .probes(&[[1.0, 0.5]])
}

#[track_caller]
fn assert_refused(plate: &Plate, cause: &str) {
    let message = plate.attempt().unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

/// w = ∫ (1 − x)²/EI + 1/κGt, with t = t₀(2 − x).
#[test]
fn a_tapered_cantilever_matches_the_beam_integral() {
    for (model, shears) in [(KL, 0.0), (RM, 1.0)] {
        let summary = cantilever(model, "0.1*(2 - x)").solve();
        let bending = 12.0 / (YOUNG * 1e-3) * (LN_2 - 0.625);
        let shear = LN_2 / (5.0 / 6.0 * YOUNG / 2.0 * 0.1);
        assert_near(summary.cases[0].probes[0].fields.w, bending + shears * shear, 1e-6);
        assert_near(summary.mass.unwrap(), 0.15, 1e-12);
    }
}

/// w = Σ ∫ (1 − x)²/EI over the quarters; each key comes from the last zone that gives it.
#[test]
fn overlapping_zones_make_a_stepped_cantilever() {
    let zones = format!(
        "[{{ over = {{ rectangle = [0, 0, 0.75, 1] }}, thickness = 0.2 }},
          {{ over = {{ rectangle = [0, 0, 0.5, 1] }}, material = {{ young = {}, poisson = 0 }} }},
          {{ over = {{ rectangle = [0, 0, 0.25, 1] }}, thickness = 0.3 }}]",
        2.0 * YOUNG
    );
    let summary = cantilever(KL, "0.1").with("zone", zones).mesh(3, 2).solve();
    let quarters = [(1.0, 2.0, 0.3), (0.75, 2.0, 0.2), (0.5, 1.0, 0.2), (0.25, 1.0, 0.1)];
    let parts = quarters.map(|(arm, stiffer, t): (f64, f64, f64)| {
        (arm.powi(3) - (arm - 0.25).powi(3)) * 4.0 / (stiffer * YOUNG * t.powi(3))
    });
    assert_near(summary.cases[0].probes[0].fields.w, parts.iter().sum(), 1e-6);
    assert_eq!(summary.mass, None, "the second zone has no density");
}

/// A simply supported 1 × 2 rectangle, turned by 30°, under one sine wave: Navier's single term.
#[test]
fn an_orthotropic_plate_at_an_angle_matches_navier_as_a_solid_and_as_matrices() {
    let (e1, e2, nu, g12, g13, g23, t) = (25e4, 1e4, 0.25, 5e3, 4e3, 2e3, 0.1_f64);
    let [d11, d22] = [e1, e2].map(|e| e * t.powi(3) / (12.0 * (1.0 - nu * nu * e2 / e1)));
    let (d12, d33) = (nu * d22, g12 * t.powi(3) / 12.0);
    let [s1, s2] = [g13, g23].map(|g| 5.0 / 6.0 * g * t);
    let (a, b) = (PI, PI / 2.0);
    let (k11, k22) = (d11 * a * a + d33 * b * b, d22 * b * b + d33 * a * a);
    let k12 = (d12 + d33) * a * b;
    let thin = k11 * a * a + 2.0 * k12 * a * b + k22 * b * b;
    // The rotations' two equations, eliminated.
    let (m11, m22, f1, f2) = (k11 + s1, k22 + s2, s1 * a, s2 * b);
    let relief = (m22 * f1 * f1 - 2.0 * k12 * f1 * f2 + m11 * f2 * f2) / (m11 * m22 - k12 * k12);
    let thick = f1 * a + f2 * b - relief;

    let (s, c) = 30_f64.to_radians().sin_cos();
    let turn = |[x, y]: [f64; 2]| [c * x - s * y, s * x + c * y];
    let outline = [[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [0.0, 2.0]].map(turn);
    let wave = format!("sin(pi*({c}*x + {s}*y)) * sin(pi/2*({c}*y - {s}*x))");
    let solid = format!("e1 = {e1}, e2 = {e2}, nu12 = {nu}, g12 = {g12}, g13 = {g13}, g23 = {g23}");
    let bending = format!("bending = [[{d11}, {d12}, 0], [{d12}, {d22}, 0], [0, 0, {d33}]]");
    let both = format!("{bending}, shear = [[{s1}, 0], [0, {s2}]]");
    for (model, material, stiffness) in
        [(KL, &solid, thin), (RM, &solid, thick), (KL, &bending, thin), (RM, &both, thick)]
    {
        let case = Plate::new(&format!("outline = {outline:?}"), "simple", model, t)
            .with("material", format!("{{ {material}, angle = 30 }}"))
            .with("load", format!("[{{ pressure = '{wave}' }}]"))
            .with("mesh", "{ degree = 5, size = 0.125 }")
            .probes(&[turn([0.5, 1.0])])
            .case();
        assert_near(case.probes[0].fields.w, 1.0 / stiffness, 1e-6);
        assert_eq!(case.probes[0].fields.von_mises.is_some(), *material == solid);
    }
}

#[test]
fn a_thickness_that_is_not_positive_everywhere_is_refused() {
    for (thickness, cause) in [
        ("x - 0.5", "`thickness` must be positive, but falls to -0.5 at (0, 0)"),
        ("0.1*(1 - x)", "`thickness` must be positive, but falls to 0 at (1, 0)"),
        ("hypot(x - 0.31, y - 0.47) - 1e-4", "`thickness` must be positive"),
        ("sqrt(x - 0.5)", "`thickness` is undefined"),
    ] {
        assert_refused(&cantilever(KL, thickness), cause);
    }
}

#[test]
fn impossible_materials_are_refused() {
    let identity = "bending = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]";
    for (material, cause) in [
        ("bending = [[1, 0.3, 0], [0.2, 1, 0], [0, 0, 1]]", "not symmetric"),
        ("bending = [[1, 2, 0], [2, 1, 0], [0, 0, 1]]", "not positive definite"),
        ("bending = [[1, 0, 0], [0, -1, 0], [0, 0, -1]]", "not positive definite"),
        ("bending = [[1, 0], [0, 1]]", "3 rows"),
        (identity, "`shear` is missing"),
        ("e1 = 4, e2 = 1, nu12 = 2, g12 = 1", "nu12"),
        ("e1 = 4, e2 = 1, nu12 = 0.2, g12 = 1", "`g13` is missing"),
        ("e1 = 4, young = 1", "does not go with"),
    ] {
        assert_refused(&cantilever(RM, "0.1").with("material", format!("{{ {material} }}")), cause);
    }
    let tapered = cantilever(KL, "2 - x").with("material", format!("{{ {identity} }}"));
    assert_refused(&tapered, "do not follow");
}
