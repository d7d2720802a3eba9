//! Untidy drawings and patches, against areas in closed form.

use std::f64::consts::{PI, TAU};

use glam::DVec2;
use ndarray::arr2;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::arrange::Inner;
use super::enclose::Enclosure;
use super::heal::{Healing, Source};
use super::stroke::{Outline, Stroke, area};
use crate::domain::geometry::intersections;
use crate::domain::patches::Domain;
use crate::domain::plate::Selector;
use crate::error::{Result, Warning};
use crate::spline::{Control, Curve, Patch, Side};

pub(super) type Healed = Result<(Outline, Vec<Warning>)>;

fn stroke(curve: Curve) -> Stroke {
    Stroke { curve, layer: Some("CUT".into()) }
}

pub(super) fn path(points: &[[f64; 2]]) -> Vec<Stroke> {
    points.windows(2).map(|p| stroke(Curve::line(p[0].into(), p[1].into()))).collect()
}

pub(super) fn rectangle([x0, y0, x1, y1]: [f64; 4]) -> Vec<Stroke> {
    path(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]])
}

pub(super) fn arc(centre: [f64; 2], radius: f64, angles: [f64; 2]) -> Vec<Stroke> {
    vec![stroke(Curve::arc(centre.into(), radius, angles))]
}

pub(super) fn circle(centre: [f64; 2], radius: f64) -> Vec<Stroke> {
    arc(centre, radius, [0.0, TAU])
}

fn plate() -> Vec<Stroke> {
    rectangle([0., 0., 10., 6.])
}

pub(super) fn heal_as(groups: &[Vec<Stroke>], source: Source, healing: Healing) -> Healed {
    let mut warnings = Vec::new();
    Ok((Outline::healed(&groups.concat(), source, healing, Some("mm"), &mut warnings)?, warnings))
}

pub(super) fn heal(groups: &[Vec<Stroke>]) -> Healed {
    heal_as(groups, Source::Lines, Healing::default())
}

fn joined(groups: &[Vec<Stroke>], join: f64) -> Healed {
    heal_as(groups, Source::Lines, Healing { join: Some(join), ..Healing::default() })
}

pub(super) fn part(groups: &[Vec<Stroke>], part: usize) -> Healed {
    heal_as(groups, Source::Lines, Healing { part: Some(part), ..Healing::default() })
}

/// Checks the joints too, and by the signed areas the sense of each loop.
#[track_caller]
pub(super) fn assert_area(
    healed: Healed,
    expected: f64,
    tolerance: f64,
) -> (Outline, Vec<Warning>) {
    let (outline, warnings) = healed.unwrap_or_else(|error| panic!("{error}"));
    for strokes in &outline.loops {
        let mut joints = strokes.iter().zip(strokes.iter().cycle().skip(1));
        assert!(joints.all(|(a, b)| a.curve.ends()[1] == b.curve.ends()[0]));
    }
    let found: f64 = outline.loops.iter().map(|strokes| area(strokes)).sum();
    assert!((found - expected).abs() <= tolerance * expected, "{found} is not {expected}");
    (outline, warnings)
}

#[track_caller]
pub(super) fn assert_refused<T>(result: Result<T>, words: &[&str]) {
    let message = result.map(|_| ()).expect_err(words[0]).to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in: {message}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::with_cases(64)
    })]

    #[test]
    fn order_direction_duplicates_and_noise_do_not_matter(
        picks in prop::collection::vec((any::<u32>(), any::<bool>(), 0..4, -1e-5..1e-5), 12),
        scale in prop::sample::select(vec![1e-6, 1.0, 1e6]),
    ) {
        let drawing = [
            path(&[[0., 2.], [0., -2.], [6., -2.]]),
            arc([6., 0.], 2., [-PI / 2., PI / 2.]),
            path(&[[6., 2.], [3., 2.], [3., 2.], [0., 2.]]),
            circle([6., 0.], 1.),
            rectangle([1., -1., 2., 1.]),
        ];
        let mut pieces = Vec::new();
        for (original, (rank, reverse, copy, noise)) in drawing.concat().iter().zip(picks) {
            let curve = original.curve.clone().mapped(|point| (point + noise) * scale);
            match copy {
                0 => pieces.push((!rank, curve.reversed())),
                1 => pieces.push((!rank, curve.piece([0.3, 0.6]))),
                _ => {}
            }
            pieces.push((rank, if reverse { curve.reversed() } else { curve }));
        }
        pieces.sort_by_key(|piece| piece.0);
        let strokes = pieces.into_iter().map(|(_, curve)| stroke(curve)).collect();
        let (outline, warnings) = assert_area(heal(&[strokes]), (22.0 + PI) * scale * scale, 2e-5);
        prop_assert_eq!((outline.loops.len(), warnings.len()), (3, 0));
    }
}

#[test]
fn overlapping_lines_and_a_circle_drawn_twice_count_once() {
    let sides = [path(&[[7., 0.], [0., 0.], [0., 6.], [10., 6.], [10., 0.], [3., 0.]])];
    let holes = [circle([5., 3.], 1.), arc([5., 3.], 1., [1.0, 1.0 - TAU])];
    let (_, warnings) = assert_area(heal(&[sides.concat(), holes.concat()]), 60.0 - PI, 1e-13);
    assert!(warnings.is_empty());
}

#[test]
fn a_gap_is_named_and_join_closes_it() {
    let open = [path(&[[10., 2.6], [10., 6.], [0., 6.], [0., 0.], [10., 0.], [10., 2.]])];
    let words = ["open between", "(10, 2)", "(10, 2.6)", "0.6 mm", "layer CUT", "join = 0.7"];
    assert_refused(heal(&open), &words);
    assert_refused(joined(&open, 0.5), &words);
    assert_area(joined(&open, 0.7), 60.0, 1e-13);
}

#[test]
fn a_wide_join_keeps_corners_arcs_and_small_holes() {
    let corner = path(&[[0.1, 0.], [10., 0.], [10., 6.], [0., 6.], [0., -0.2]]);
    assert_area(joined(&[corner, circle([5., 3.], 0.1)], 1.0), 60.0 - 0.01 * PI, 1e-13);
    let half = [arc([0., 0.], 1., [0., PI]), path(&[[-0.98, 0.01], [1.03, -0.02]])];
    assert_area(joined(&half, 0.1), PI / 2.0, 1e-13);
}

#[test]
fn an_open_outline_never_lets_a_hole_pass_for_the_plate() {
    let (sides, hole) = (plate(), circle([3., 2.], 1.));
    let shortened = sides.iter().map(|side| stroke(side.curve.piece([0.3, 0.7]))).collect();
    let opposite = vec![sides[0].clone(), sides[2].clone()];
    for open in [sides[..3].to_vec(), sides[..2].to_vec(), opposite, shortened] {
        assert_refused(heal(&[open.clone(), hole.clone()]), &["open"]);
        assert_refused(heal(&[open, hole.clone(), circle([7., 4.], 1.)]), &["open"]);
    }
    assert_refused(part(&[sides[..3].to_vec(), hole], 1), &["open"]);
    // Nor one half, which a centre line closes.
    let halved = [sides[1..].to_vec(), path(&[[0., 3.], [10., 3.]])];
    assert_refused(heal(&halved), &["open"]);
}

#[test]
fn a_hole_with_a_gap_is_no_stray_line() {
    let drawing = [plate(), arc([5., 3.], 1., [0.0, 6.2])];
    assert_refused(heal(&drawing), &["open between", "(6, 3)"]);
    assert_refused(part(&drawing, 1), &["open between"]);
}

#[test]
fn stray_lines_are_skipped_with_a_warning() {
    for stray in [
        path(&[[1., 1.], [2., 1.], [2., 2.]]),
        [path(&[[-9., 3.], [19., 3.]]), path(&[[5., -1.], [5., 7.]])].concat(),
        path(&[[2., 0.], [2., 6.]]),
        [path(&[[0., 0.], [10., 6.]]), path(&[[10., 0.], [0., 6.]])].concat(),
        path(&[[0., 3.], [4., 3.]]),
        path(&[[4., 3.], [6., 3.]]),
        path(&[[10., 0.], [10.1, 0.]]),
        [path(&[[1., 5.], [9., 5.]]), path(&[[1., 5.1], [9., 5.1]])].concat(),
        path(&[[0., -2.], [10., -2.]]),
        path(&[[2e4, 0.], [2e4, 1.]]),
    ] {
        let mut loose = plate();
        loose.swap(0, 2);
        for sides in [plate(), loose] {
            let healed = heal(&[stray.clone(), sides, circle([5., 3.], 1.)]);
            let (outline, warnings) = assert_area(healed, 60.0 - PI, 1e-13);
            assert_eq!((outline.loops[0].len(), &*warnings[0].code), (4, "open-curves"));
        }
    }
}

#[test]
fn loops_that_cross_or_touch_are_refused_with_the_place() {
    let bow = path(&[[0., 0.], [2., 2.], [2., 0.], [0., 2.], [0., 0.]]);
    assert_refused(heal(&[bow]), &["crosses", "(1, 1)", "layer CUT"]);
    assert_refused(heal(&[plate(), circle([13., 3.], 3.25)]), &["two loops", "(10, "]);
    assert_refused(heal(&[plate(), arc([5., 1.], 1., [1.0, 1.0 + TAU])]), &["touch"]);
    assert_refused(heal(&[plate(), rectangle([4., -1., 5., 0.])]), &["touch"]);
    let controls = [[0., 0.], [3., 2.], [-2., 2.], [1., 0.]].map(|p| Control::plain(p.into()));
    let curl =
        Curve::from_raw(3, [[0.0; 4], [1.0; 4]].concat(), controls.into()).unwrap().remove(0);
    assert_refused(
        heal(&[vec![stroke(curl)], path(&[[1., 0.], [0., 0.]])]),
        &["crosses", "(0.5, "],
    );
    assert_refused(heal(&[path(&[[1., 1.], [1., 1.]])]), &["no curves"]);
}

#[test]
fn cusps_and_thin_necks_are_outlines() {
    let cusp = [arc([0., 1.], 1., [-PI / 2., 0.]), path(&[[1., 1.], [1., 0.], [0., 0.]])];
    assert_area(heal(&cusp), 1.0 - PI / 4.0, 1e-13);
    assert_area(heal(&[plate(), circle([5., 1.001], 1.)]), 60.0 - PI, 1e-13);
}

#[test]
fn a_spline_may_stand_still_at_a_corner_or_end_in_a_tiny_span() {
    let cubic = |knots: &[f64], xs: &[f64]| {
        let controls = xs.iter().map(|&x| Control::plain(DVec2::new(x, 100.0))).collect();
        let knots = [&[0.0; 4], knots, &[1.0; 4]].concat();
        vec![stroke(Curve::from_raw(3, knots, controls).unwrap().remove(0))]
    };
    let rest = path(&[[101., 100.], [101., 101.], [100., 101.], [100., 100.]]);
    let still = cubic(&[], &[100., 100., 100., 101.]);
    let trimmed = cubic(&[1.0 - 1e-6], &[100., 100.3, 100.7, 101.0 - 3e-7, 101.]);
    for side in [still, trimmed] {
        assert_area(heal(&[side, rest.clone()]), 1.0, 1e-12);
    }
}

#[test]
fn parts_are_numbered_by_area_and_an_island_is_one() {
    let drawing =
        [circle([5., 3.], 1.), circle([5., 3.], 2.), plate(), rectangle([11., 0., 13., 2.])];
    assert_refused(
        heal(&drawing),
        &["3 separate parts", "part 2: area 4, from (11, 0) to (13, 2)"],
    );
    for (number, area) in [(1, 60.0 - 4.0 * PI), (2, 4.0), (3, PI)] {
        assert_area(part(&drawing, number), area, 1e-13);
    }
    assert_refused(part(&drawing, 4), &["no part 4"]);
}

#[test]
fn sides_that_faces_share_cancel() {
    let faces =
        [plate(), rectangle([10., 1., 12., 2.]), circle([5., 3.], 1.), circle([5., 3.], 1.)];
    let (outline, warnings) =
        assert_area(heal_as(&faces, Source::Faces, Healing::default()), 62.0, 1e-13);
    assert_eq!((outline.loops.len(), warnings.len()), (1, 0));
}

#[test]
fn a_thousand_holes_nest_in_thousands_of_facets() {
    let count = 4000;
    let corner =
        |k: u32| (DVec2::from_angle(TAU * f64::from(k % count) / f64::from(count)) * 40.0).into();
    let mut drawing = vec![path(&(0..=count).map(corner).collect::<Vec<_>>())];
    drawing
        .extend((0..1000).map(|k| circle([f64::from(k % 40 - 20), f64::from(k / 40 - 12)], 0.25)));
    let polygon = 800.0 * f64::from(count) * (TAU / f64::from(count)).sin();
    assert_area(heal(&drawing), polygon - 62.5 * PI, 1e-12);
}

#[test]
fn circles_meet_where_they_should_and_enclose_what_they_should() {
    let loops = [circle([0., 0.], 5.), circle([8., 0.], 5.)];
    let curves = [&loops[0][0].curve, &loops[1][0].curve];
    let found = intersections(curves, 1e-6);
    assert_eq!(found.len(), 2);
    for meeting in found {
        let point = curves[1].point(meeting.parameters(curves)[1]);
        assert!(point.abs().distance(DVec2::new(4.0, 3.0)) < 1e-13);
    }
    let enclosure = Enclosure::new(&loops);
    let around = |x, y| enclosure.around(DVec2::new(x, y));
    assert_eq!([around(4., 2.999999), around(4., 3.000001)], [vec![0, 1], vec![]]);
    assert_eq!([around(0., 0.), around(-6., 0.), around(-6., 5.)], [vec![0], vec![], vec![]]);
}

#[test]
fn a_domain_gives_back_its_outline_with_the_layers() {
    let hole = Stroke { layer: Some("Bore".into()), ..circle([5., 3.], 1.).remove(0) };
    let (outline, _) = heal(&[plate(), vec![hole]]).unwrap();
    let domain = Domain::from_outline(&outline, &Inner::default()).unwrap();
    let on = |name: &str| domain.select(&Selector::Layer(name.into()));
    assert_eq!(on("BORE").unwrap(), domain.select(&Selector::Holes).unwrap());
    assert_refused(on("WALLS"), &["`WALLS`", "Bore, CUT"]);
    let (again, _) = assert_area(domain.outline().map(|o| (o, Vec::new())), 60.0 - PI, 1e-13);
    assert_eq!(again.loops[1][0].layer.as_deref(), Some("Bore"));
}

/// Returns a bilinear patch; u runs fastest through the corners.
fn quad(corners: [[f64; 2]; 4]) -> Patch {
    let [a, b, c, d] = corners.map(DVec2::from);
    Patch::ruled(&Curve::line(a, b), &Curve::line(c, d))
}

fn block([x0, y0, x1, y1]: [f64; 4]) -> Patch {
    quad([[x0, y0], [x1, y0], [x0, y1], [x1, y1]])
}

fn beside_the_unit_square(other: Patch, part: Option<usize>) -> Result<(Domain, Vec<Warning>)> {
    let grids = [block([0., 0., 1., 1.]), other].map(|patch| arr2(&[[patch]]));
    let (healing, mut warnings) = (Healing { part, ..Healing::default() }, Vec::new());
    Ok((
        Domain::from_grids_or_outline(grids.into(), healing, &mut warnings)?.domain().unwrap(),
        warnings,
    ))
}

#[test]
fn faulty_patches_are_rebuilt_and_the_fault_is_named() {
    let point = Curve::line(DVec2::X, DVec2::X);
    for (other, area, fault) in [
        (block([2., 0.25, 1., 0.75]), 1.5, "T-junction"),
        (block([1.0005, 0., 2., 1.]), 2.0, "gap"),
        (quad([[1., 0.], [2., 0.], [1., 1.], [1.25, 0.25]]), 1.25, "folded"),
        (
            Patch::ruled(&point, &Curve::arc(DVec2::X, 1., [0., PI / 2.])),
            1.0 + PI / 4.0,
            "collapsed",
        ),
    ] {
        let (domain, warnings) = beside_the_unit_square(other, None).unwrap();
        assert!((domain.area() - area).abs() < 1e-12, "{fault}: {}", domain.area());
        assert!(warnings[0].code == "rebuilt" && warnings[0].message.contains(fault));
        let side = domain.select(&Selector::Side { patch: 1, side: Side::West });
        assert_refused(side, &["laid out from the outline"]);
    }
}

#[test]
fn patches_that_overlap_stay_refused() {
    for other in [
        [0., 0., 1., 1.],
        [0., 0., 0.5, 1.],
        [0.4, 0.4, 0.41, 0.41],
        [0.9, 0.9, 2., 2.],
        [0.5, 0., 2., 1.],
    ] {
        assert_refused(beside_the_unit_square(block(other), None), &["overlap"]);
    }
}

#[test]
fn part_chooses_among_patches_too() {
    let (domain, _) = beside_the_unit_square(block([2., 0., 4., 1.]), Some(1)).unwrap();
    assert!((domain.area() - 2.0).abs() < 1e-13);
}
