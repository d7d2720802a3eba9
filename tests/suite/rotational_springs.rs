//! Rotational springs at points and over regions.

use std::f64::consts::TAU;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near};

const LENGTH: f64 = 4.0;

/// A strip of unit width with ν = 0, on a column under its first unit of length, with a unit couple at its far end.
fn strip(model: &'static str, stiffness: f64) -> Plate {
    let column = format!("over.rectangle = [0, 0, 1, 1], rotational_stiffness = {stiffness:e}");
    Plate::new(&format!("shape = 'rectangle', width = {LENGTH}, height = 1"), "free", model, 0.1)
        .poisson(0.0)
        .with("support", format!("{{ kind = 'simple', {column} }}"))
        .with("load", format!("{{ on.x = {LENGTH}, couple = [1, 0] }}"))
        .probes(&[[LENGTH, 0.5]])
}

/// Over the column D θ″ = k θ, so θ grows like cosh λx with λ² = k / D. Beyond it θ′ = 1 / D.
fn tip_rotation(plate: &Plate, stiffness: f64) -> f64 {
    let lambda = (stiffness / plate.bending()).sqrt();
    (1.0 / (lambda * lambda.tanh()) + LENGTH - 1.0) / plate.bending()
}

#[test]
fn a_strip_on_one_column_matches_the_beam_on_a_rotational_bed() {
    for (model, method) in [(RM, "direct"), (RM, "multigrid"), (KL, "direct"), (KL, "multigrid")] {
        let plate = strip(model, 30.0).mesh(4, 8).method(method);
        let case = plate.case();
        assert_near(case.probes[0].fields.theta_x, tip_rotation(&plate, 30.0), 1e-6);
        assert_near(case.reactions[0].moment[0], 1.0, 1e-6);
        assert!(case.balance.residual < 1e-6, "{model}, {method}");
    }
}

/// The compliance is the tip's rotation, and its error is the square of that in energy.
#[test]
fn refinement_resolves_the_layer_in_a_stiff_spring() {
    for model in [RM, KL] {
        let plate = strip(model, 3e3).with("mesh", "{ tolerance = 1e-3 }");
        let summary = plate.solve();
        assert!(summary.meets_tolerance() && summary.solves > 1);
        assert_near(summary.cases[0].compliance, tip_rotation(&plate, 3e3), 1e-6);
    }
}

/// Under an even rim moment m, θ = A I₁(λr) on the spring's disc of radius a, and B r + C / r outside it.
#[test]
fn a_spring_at_a_point_acts_on_a_disc_one_thickness_wide() {
    let (a, nu, lambda): (f64, f64, f64) = (0.2, 0.3, 10.0);
    // I₀(2) and I₁(2), from tables.
    let (i0, i1) = (2.279_585_302_336, 1.590_636_854_637);
    let slope = lambda * a * i0 / i1 - 1.0;
    let c_per_b = a * a * (1.0 - slope) / (1.0 + slope);
    for model in [RM, KL] {
        let plate = Plate::new(DISK, "free", model, 2.0 * a).mesh(4, 4).probes(&[[1.0, 0.0]]);
        let stiffness = lambda * lambda * plate.bending() * 0.5 * TAU * a * a;
        let pin = format!("{{ kind = 'simple', at = [0, 0], rotational_stiffness = {stiffness} }}");
        let b = 1.0 / (plate.bending() * (1.0 + nu - (1.0 - nu) * c_per_b));
        let summary =
            plate.with("support", pin).with("load", "{ on = 'outer', moment = 1 }").solve();
        assert_near(-summary.cases[0].probes[0].fields.theta_x, b * (1.0 + c_per_b), 1e-3);
        let says_so = |text: &str| text.contains("disc 0.4 wide");
        assert!(
            summary.warnings.iter().any(|w| w.code == "point-singularity" && says_so(&w.message))
        );
    }
}

/// A stiff square rocks at ω² = k / I, with I = ρt/12 and the rotary ρt³/12, and bounces at ω² = k / ρt.
#[test]
fn a_stiff_plate_rocks_on_a_point_spring() {
    let spring =
        "{ kind = 'spring', at = [0.5, 0.5], stiffness = 0.01, rotational_stiffness = 1e-4 }";
    for (model, rotary) in [(RM, 0.01), (KL, 0.0)] {
        let plate = Plate::new(SQUARE, "free", model, 0.1).with("support", spring).mesh(3, 1);
        let found = plate.with("load", "[]").with("modes", "{ count = 3 }").solve().frequencies;
        let rocking: f64 = 1e-4 / (0.1 / 12.0 * (1.0 + rotary));
        for (found, square) in found.into_iter().zip([rocking, rocking, 0.1]) {
            assert_near(TAU * found, square.sqrt(), 1e-3);
        }
    }
}

#[test]
fn a_rotational_spring_alone_carries_no_force() {
    let spring = "{ kind = 'spring', at = [0.5, 0.5], rotational_stiffness = 1 }";
    let error = Plate::new(SQUARE, "free", KL, 0.1).with("support", spring).attempt().unwrap_err();
    assert!(
        error.to_string().starts_with("the supports leave the plate free to move up and down\n")
    );
}
