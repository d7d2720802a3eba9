//! What each support carries where supports meet, and the balance of hard cases.

use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near};

const BY_TOLERANCE: &str = "{ tolerance = 1e-2 }";

fn on_edges(geometry: &str, edges: [&str; 4], kind: &str, model: &'static str, t: f64) -> Plate {
    let supports = edges.map(|on| format!("{{ on = {{ {on} }}, kind = '{kind}' }}")).join(", ");
    Plate::new(geometry, kind, model, t)
        .with("support", format!("[{supports}]"))
        .with("mesh", BY_TOLERANCE)
}

#[test]
fn four_equal_edges_carry_a_quarter_each() {
    for kind in ["simple", "clamped", "soft-simple"] {
        for model in [KL, RM] {
            let edges = ["y = 0", "x = 1", "y = 1", "x = 0"];
            for reaction in on_edges(SQUARE, edges, kind, model, 0.01).case().reactions {
                assert_near(reaction.force, 0.25, 1e-5);
            }
        }
    }
}

/// The sum of the moments solves Poisson's equation, and its flux through the short edge is Σ 8 tanh(nπ) / (nπ)³.
#[test]
fn the_short_edge_of_a_hinged_rectangle_carries_what_the_series_says() {
    let term = |n: u32| 8.0 * (f64::from(n) * PI).tanh() / (f64::from(n) * PI).powi(3);
    let short: f64 = (1..400).step_by(2).map(term).sum();
    let rectangle = "shape = 'rectangle', width = 2, height = 1";
    for (model, t) in [(KL, 0.01), (RM, 1e-4), (RM, 0.02), (RM, 0.2)] {
        let found =
            on_edges(rectangle, ["x = 0", "y = 0", "y = 1", "x = 2"], "simple", model, t).case();
        assert_near(found.reactions[0].force, short, 1e-3);
        assert_near(found.reactions[1].force, 1.0 - short, 1e-3);
        assert_near(found.reactions[3].force, short, 1e-3);
    }
}

#[test]
fn reactions_balance_at_flat_corners_and_on_a_foil() {
    let roof = |height: f64| format!("outline = [[0, 0], [2, 0], [2, 1], [1, {height}], [0, 1]]");
    for plate in [
        Plate::new(&roof(1.0875), "simple", RM, 0.02),
        Plate::new(&roof(1.0875), "simple", KL, 0.02),
        Plate::new(&roof(1.3), "simple", KL, 0.02),
        Plate::new(DISK, "soft-simple", RM, 1e-7),
    ] {
        let residual = plate.with("mesh", BY_TOLERANCE).case().balance.residual;
        assert!(residual < 1e-6, "{residual:e}");
    }
}

#[test]
fn every_support_at_a_corner_without_a_limit_is_named() {
    let rhombus = "outline = [[0, 0], [1, 0], [1.5, 0.8], [0.5, 0.8]]";
    let edges = ["y = 0", "near = [1.25, 0.4]", "y = 0.8", "near = [0.25, 0.4]"];
    let warnings = on_edges(rhombus, edges, "simple", KL, 0.01).mesh(3, 4).solve().warnings;
    let names = "`support 1`, `support 2`, `support 3` and `support 4` meet";
    assert!(warnings.iter().any(|warning| warning.message.contains(names)), "{warnings:?}");
}

/// Four equal columns carry a quarter each, also where they touch two edges.
#[test]
fn round_columns_may_touch_the_edges() {
    let circles = [[0.05, 0.05], [0.95, 0.05], [0.95, 0.95], [0.05, 0.95]]
        .map(|[x, y]| format!("{{ circle = [{x}, {y}, 0.05] }}"));
    for model in [KL, RM] {
        let summary = Plate::new(SQUARE, "free", model, 0.02)
            .with("support", format!("[{{ kind = 'simple', over = [{}] }}]", circles.join(", ")))
            .with("mesh", BY_TOLERANCE)
            .solve();
        assert!(summary.meets_tolerance());
        assert!(summary.warnings.iter().any(|warning| warning.code == "grazing"));
        summary.cases[0].reactions[0]
            .parts
            .iter()
            .for_each(|own| assert_near(own.force, 0.25, 1e-3));
    }
}
