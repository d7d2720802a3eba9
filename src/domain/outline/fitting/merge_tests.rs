//! Rows of short curves, and facets, against the curves that they were sampled from.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, dvec2};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::domain::geometry::{circular, nearest};
use crate::domain::outline::stroke::{Outline, Stroke, area};
use crate::spline::{Control, Curve};

/// Returns a closed curve over [0, 2π], in cubics that have its points and derivatives at their ends.
fn cubics(count: u32, curve: impl Fn(f64) -> DVec2) -> Vec<Stroke> {
    let step = TAU / f64::from(count);
    let cubic = |k: u32| {
        let [a, b] = [k, (k + 1) % count].map(|k| step * f64::from(k));
        let arm = |t: f64| (curve(t + 1e-5) - curve(t - 1e-5)) * (step / 6e-5);
        let points = [curve(a), curve(a) + arm(a), curve(b) - arm(b), curve(b)];
        let knots = [[0.0; 4], [1.0; 4]].concat();
        let curve = Curve::from_raw(3, knots, points.map(Control::plain).into()).unwrap().remove(0);
        Stroke { curve, layer: None }
    };
    (0..count).map(cubic).collect()
}

fn polygon(count: u32, curve: impl Fn(f64) -> DVec2) -> Vec<Stroke> {
    let vertex = |k: u32| curve(TAU * f64::from(k % count) / f64::from(count));
    (0..count)
        .map(|k| Stroke { curve: Curve::line(vertex(k), vertex(k + 1)), layer: None })
        .collect()
}

fn square(half: f64) -> Vec<Stroke> {
    polygon(4, |t| DVec2::from_angle(t + PI / 4.0) * (half * 2f64.sqrt()))
}

fn outline(loops: Vec<Vec<Stroke>>) -> Outline {
    Outline::from_loops(loops).unwrap()
}

fn smoothed(outline: &Outline, tolerance: f64) -> Option<Outline> {
    let portions = outline.boundary().unwrap().portions(|_| (f64::INFINITY, 0));
    Outline::smoothed(&portions, tolerance).map(|(outline, _)| outline)
}

fn spans(strokes: &[Stroke]) -> usize {
    strokes.iter().map(|stroke| stroke.curve.knots().spans().count()).sum()
}

#[test]
fn cubics_on_a_circle_are_that_circle() {
    let hole = cubics(48, |t| dvec2(3.0, 1.0) + 2.0 * DVec2::from_angle(t));
    let merged = outline(vec![square(10.0), hole]).merged();
    assert_eq!(merged.loops[1].len(), 1);
    for quarter in merged.loops[1][0].curve.beziers() {
        // Such a cubic over the angle h is off by h⁴/384 of the radius.
        assert!((circular(&quarter).unwrap().0 - 2.0).abs() < 2.0 * (TAU / 48.0).powi(4) / 384.0);
    }
}

#[test]
fn short_arcs_and_lines_join_up_but_keep_corners_and_layers() {
    let arcs = (0..30).map(|k| [k, k + 1].map(|k| PI * f64::from(k) / 30.0));
    let arcs = arcs.map(|t| Curve::arc(DVec2::ZERO, 1.0, t).pinned(t.map(DVec2::from_angle)));
    let left = DVec2::from_angle(PI);
    let lines = (0..8).map(|k| [k, k + 1].map(|k| left.lerp(DVec2::X, f64::from(k) / 8.0)));
    let curves = arcs.chain(lines.map(|[a, b]| Curve::line(a, b)));
    let mut strokes: Vec<_> = curves.map(|curve| Stroke { curve, layer: None }).collect();
    strokes[..10].iter_mut().for_each(|stroke| stroke.layer = Some("WALL".into()));
    let merged = outline(vec![strokes]).merged();
    assert_eq!(merged.loops[0].len(), 3);
    assert!((area(&merged.loops[0]) - PI / 2.0).abs() < 1e-12);
    let lengths = Vec::from_iter(merged.boundary().unwrap().edges().iter().map(|edge| edge.length));
    assert!((lengths[0] - 2.0).abs() < 1e-12 && (lengths[1] - PI).abs() < 1e-12, "{lengths:?}");
}

#[test]
fn a_faceted_hole_becomes_the_circle_of_its_area() {
    let drawn = outline(vec![square(10.0), polygon(32, DVec2::from_angle)]);
    let hole = &smoothed(&drawn, 1e-2).unwrap().loops[1];
    assert_eq!(hole.len(), 1);
    assert!((area(hole) + 16.0 * (TAU / 32.0).sin()).abs() < 1e-12);
}

#[test]
fn facets_stay_where_the_tolerance_could_see_them_go() {
    let holed =
        |centre: DVec2| outline(vec![square(10.0), polygon(32, |t| centre + DVec2::from_angle(t))]);
    assert!(smoothed(&holed(DVec2::ZERO), 1e-4).is_none(), "a tight tolerance");
    assert!(smoothed(&holed(dvec2(8.99, 0.0)), 1e-2).is_none(), "a thin ligament");
    assert!(
        smoothed(&outline(vec![polygon(16, DVec2::from_angle)]), 1e-2).is_none(),
        "a coarse rim"
    );
}

#[test]
fn a_faceted_ellipse_keeps_its_area_in_few_cubics() {
    let drawn = outline(vec![polygon(200, |t| DVec2::from_angle(t) * dvec2(2.0, 1.0))]);
    let rim = &smoothed(&drawn, 1e-2).unwrap().loops[0];
    assert!(spans(rim) <= 12, "{}", spans(rim));
    assert!((area(rim) / (200.0 * (TAU / 200.0).sin()) - 1.0).abs() < 1e-5);
}

#[test]
fn facets_with_rounded_vertices_are_joined_too() {
    let point = |t: f64| (1e4 * DVec2::from_angle(t) * dvec2(1.5, 1.0)).round() / 1e4;
    let drawn = outline(vec![polygon(2000, point)]);
    let rim = &smoothed(&drawn, 1e-2).unwrap().loops[0];
    assert!(16 * spans(rim) <= 2000, "{}", spans(rim));
    assert!((area(rim) / (1.5 * PI) - 1.0).abs() < 1e-4);
}

#[test]
fn a_smooth_loop_starts_at_its_lowest_point() {
    let circle = |x: f64, y: f64, radius: f64| {
        let curve = Curve::arc(dvec2(x, y), radius, [1.0, 1.0 + TAU]);
        vec![Stroke { curve: curve.clone().pinned([curve.ends()[0]; 2]), layer: None }]
    };
    let plate = outline(vec![square(10.0), circle(-5.0, -1.9, 1.0), circle(5.0, 0.0, 3.0)]);
    let boundary = plate.boundary().unwrap();
    for (edge, lowest) in boundary.edges()[4..].iter().zip([dvec2(5.0, -3.0), dvec2(-5.0, -2.9)]) {
        assert!(edge.from.distance(lowest) < 1e-9, "{}", edge.from);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(13),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The area within r = 1 + Σ aₖ cos(kt + φₖ) is π (1 + ½ Σ aₖ²).
    #[test]
    fn a_smooth_row_of_cubics_keeps_its_shape_in_few(
        waves in prop::collection::vec((0.0..0.12, 0.0..TAU), 3),
    ) {
        let point = |t: f64| {
            let terms = waves.iter().zip(2..).map(|((a, phase), k)| a * (f64::from(k) * t + phase).cos());
            (1.0 + terms.sum::<f64>()) * DVec2::from_angle(t)
        };
        let merged = outline(vec![cubics(400, point)]).merged();
        let rim = &merged.loops[0];
        prop_assert!(spans(rim) <= 50, "{}", spans(rim));
        let exact = PI * (1.0 + 0.5 * waves.iter().map(|(a, _)| a * a).sum::<f64>());
        prop_assert!((area(rim) / exact - 1.0).abs() < 1e-7);
        let boundary = merged.boundary().unwrap();
        prop_assert_eq!(boundary.edges().len(), 1);
        for at in (0..100).map(|k| point(0.0617 * f64::from(k))) {
            let distances = rim.iter().map(|stroke| nearest(&stroke.curve, at).1);
            prop_assert!(distances.fold(f64::MAX, f64::min) < boundary.snap());
        }
    }
}
