//! Faceted curves against the curves that they were sampled from.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec2, dvec2};

use super::facets::{Faceted, Path};
use super::fit::Fit;
use crate::domain::outline::arrange::Inner;
use crate::domain::outline::stroke::{Outline, Stroke, area};
use crate::domain::patches::Domain;
use crate::spline::{Control, Curve};

fn polygon(points: &[DVec2]) -> Vec<Stroke> {
    let side = |k: usize| Curve::line(points[k], points[(k + 1) % points.len()]);
    (0..points.len()).map(|k| Stroke { curve: side(k), layer: None }).collect()
}

fn ellipse(a: f64, count: usize) -> Vec<DVec2> {
    (0..count).map(|k| DVec2::from_angle(TAU * k as f64 / count as f64) * dvec2(a, 1.0)).collect()
}

/// Returns a rectangle of 2 × 1, with each fillet in so many chords.
fn filleted(radius: f64, chords: usize) -> Vec<DVec2> {
    let mut points = Vec::new();
    for (quarter, signs) in [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].iter().enumerate()
    {
        let centre = (dvec2(1.0, 0.5) - radius) * DVec2::from(*signs);
        let angle = |k| FRAC_PI_2 * (quarter as f64 + k as f64 / chords as f64);
        points.extend((0..=chords).map(|k| centre + radius * DVec2::from_angle(angle(k))));
    }
    points.dedup_by(|a, b| a.distance(*b) < 1e-12);
    points.pop_if(|last| last.distance(dvec2(1.0, 0.5 - radius)) < 1e-12);
    points
}

fn runs(points: &[DVec2]) -> Vec<usize> {
    let curves = polygon(points).into_iter().map(|stroke| stroke.curve);
    Faceted::among(curves, 1e-9).iter().map(|run| run.segments).collect()
}

fn fitted(strokes: Vec<Stroke>) -> Outline {
    let outline = Outline::from_loops(vec![strokes]).unwrap();
    Fit { limit: f64::INFINITY }.outline(&outline, &mut Vec::new()).unwrap().unwrap()
}

/// Checks the area and the number of corners, wherever the drawing starts.
#[track_caller]
fn assert_fits(mut points: Vec<DVec2>, exact: f64, relative: f64, corners: usize) {
    for start in 0..12 {
        let outline = fitted(polygon(&points));
        let found = area(&outline.loops[0]);
        assert!((found / exact - 1.0).abs() < relative, "{found} for {exact}, from {start}");
        let path = Path::new(&outline.loops[0], true);
        assert_eq!((0..path.legs.len()).filter(|&k| path.turn(k, 0).abs() > 1e-3).count(), corners);
        if start == 0 {
            let domain = Domain::from_outline(&outline, &Inner::default()).unwrap();
            assert_eq!(domain.edges().len(), corners.max(1));
        }
        points.rotate_left(1);
    }
}

#[test]
fn polygons_are_no_curves() {
    for sides in [3, 4, 6, 8, 12] {
        assert_eq!(runs(&ellipse(1.0, sides)), [0; 0]);
    }
    for chords in 1..4 {
        assert_eq!(runs(&filleted(0.2, chords)), [0; 0]);
    }
    for height in [0.0, 0.002, 0.1] {
        let teeth = (0..20).map(|k| dvec2(f64::from(k), height * f64::from(k % 2)));
        assert_eq!(
            runs(&teeth.chain([dvec2(19.0, 5.0), dvec2(0.0, 5.0)]).collect::<Vec<_>>()),
            [0; 0]
        );
    }
}

#[test]
fn faceted_curves_are_found() {
    for (a, count) in [(1.0, 16), (1.0, 24), (1.0, 2000), (2.0, 24), (5.0, 32)] {
        assert_eq!(runs(&ellipse(a, count)), [count]);
    }
    assert_eq!(runs(&filleted(0.1, 4)), [4; 4]);
}

#[test]
fn a_polyline_in_one_spline_becomes_a_circle() {
    let points = ellipse(1.0, 24);
    let controls = points.iter().chain(&points[..1]).copied().map(Control::plain).collect();
    let knots = [0].into_iter().chain(0..=24).chain([24]).map(f64::from).collect();
    let curve = Curve::from_raw(1, knots, controls).unwrap().remove(0);
    assert!((area(&fitted(vec![Stroke { curve, layer: None }]).loops[0]) - PI).abs() < 1e-12);
}

#[test]
fn fillets_and_slots_become_exact_arcs() {
    for (radius, chords) in [(0.05, 4), (0.2, 4), (0.4, 4), (0.45, 7), (0.5, 4), (0.3, 30)] {
        assert_fits(filleted(radius, chords), 2.0 - (4.0 - PI) * radius * radius, 1e-12, 0);
    }
}

#[test]
fn rounded_vertices_leave_no_kink() {
    let rounded = |points: Vec<DVec2>| points.iter().map(|p| (p * 1e4).round() / 1e4).collect();
    assert_fits(rounded(filleted(0.1234567, 5)), 2.0 - (4.0 - PI) * 0.1234567f64.powi(2), 1e-4, 0);
    // Three standard deviations of the area, for 45 independent roundings: 3 · 2 · 1e-4 / √(12 · 45).
    assert_fits(rounded(ellipse(1.0, 360)), PI, 2.6e-5, 0);
}

/// A cubic through points an angle h apart is off by about h⁴/384 times the fourth derivative.
#[test]
fn an_ellipse_has_the_area_pi_a_b() {
    for count in [32, 64, 256] {
        assert_fits(ellipse(2.0, count), 2.0 * PI, 0.05 * (TAU / count as f64).powi(4), 0);
    }
}

#[test]
fn true_corners_stay() {
    assert_fits(ellipse(1.0, 32)[..=16].into(), FRAC_PI_2, 1e-12, 2);
    assert_fits(ellipse(2.0, 64)[..=32].into(), PI, 1e-4, 2);
    // Two arcs of 160° meet at 20°.
    let half = 80f64.to_radians();
    let arc = (0..40)
        .map(|k| DVec2::from_angle(half * (f64::from(k) / 20.0 - 1.0)) - DVec2::X * half.cos());
    let lens = arc.clone().chain(arc.map(|point| -point)).collect();
    assert_fits(lens, 2.0 * half - (2.0 * half).sin(), 1e-12, 2);
}

#[test]
fn a_layer_may_change_next_to_a_quarter_of_a_circle() {
    let points = ellipse(500.0, 32).into_iter().map(|p| (p * dvec2(1e3, 5e5)).round() / 1e3);
    let mut strokes = polygon(&points.collect::<Vec<_>>());
    strokes[..8].iter_mut().for_each(|stroke| stroke.layer = Some("WALL".into()));
    let domain = Domain::from_outline(&fitted(strokes), &Inner::default()).unwrap();
    assert!((domain.area() / (PI * 25e4) - 1.0).abs() < 2.0 * 5e-4 / 500.0);
}

#[test]
fn layers_keep_their_parts_of_a_curve() {
    let mut strokes = polygon(&ellipse(1.0, 24));
    strokes[2..7].iter_mut().for_each(|stroke| stroke.layer = Some("WALL".into()));
    let outline = fitted(strokes);
    let wall: Vec<_> = outline.loops[0].iter().filter(|stroke| stroke.layer.is_some()).collect();
    let [from, to] = wall[0].curve.ends().map(DVec2::to_angle);
    assert_eq!(wall.len(), 1);
    assert!((from - TAU / 12.0).abs() < 1e-9 && (to - 7.0 * TAU / 24.0).abs() < 1e-9);
    assert!((area(&outline.loops[0]) - PI).abs() < 1e-9);
}
