//! Properties of splines over random degrees, knots, control points and weights.

use glam::DVec2;
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Generates knots. Inner knots lie on multiples of 1/16, with any multiplicity.
fn knots() -> impl Strategy<Value = Knots> {
    (1..=6_usize).prop_flat_map(|degree| {
        btree_map(1..16, 1..=degree, 0..4).prop_map(move |inner| {
            Knots::open(degree, inner.into_iter().map(|(k, times)| (f64::from(k) / 16.0, times)))
        })
    })
}

/// Generates a parameter far enough from every knot for a difference quotient.
fn parameter() -> impl Strategy<Value = f64> {
    (0..16, 0.01..0.99).prop_map(|(k, share)| (f64::from(k) + share) / 16.0)
}

fn controls(count: usize) -> impl Strategy<Value = Vec<Control>> {
    let control = |(x, y, weight)| Control { point: DVec2::new(x, y), weight };
    vec((-1.0..1.0, -1.0..1.0, 0.3..3.0).prop_map(control), count)
}

fn curve() -> impl Strategy<Value = Curve> {
    (knots().prop_flat_map(|knots| (controls(knots.count()), Just(knots))))
        .prop_map(|(controls, knots)| Curve { knots, controls })
}

fn patch() -> impl Strategy<Value = Patch> {
    ([knots(), knots()].prop_flat_map(|k| (controls(k[0].count() * k[1].count()), Just(k))))
        .prop_map(|(controls, knots)| Patch::new(knots, controls).unwrap())
}

fn with_knot(knots: &Knots, t: f64) -> Knots {
    knots.union(&Knots::open(knots.degree(), [(t, 1)]))
}

fn same(a: DVec2, b: DVec2) -> bool {
    a.abs_diff_eq(b, 1e-12)
}

fn is_derivative(exact: DVec2, f: impl Fn(f64) -> DVec2, t: f64) -> bool {
    const STEP: f64 = 1e-6;
    exact.distance((f(t + STEP) - f(t - STEP)) / (2.0 * STEP)) < 1e-5 * (1.0 + exact.length())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(200)
    })]

    #[test]
    fn b_splines_are_a_partition_of_unity_and_reproduce_lines(knots in knots(), t in parameter()) {
        let basis = Samples::basis(&knots, &[Sample::at(t)], 2);
        prop_assert!(basis.row(0, 0).iter().all(|&b| b >= 0.0));
        for (order, one, line) in [(0, 1.0, t), (1, 0.0, 1.0)] {
            let terms = basis.row(0, order).iter().zip(basis.first(0)..);
            let sum: DVec2 = terms.map(|(&b, i)| DVec2::new(1.0, knots.greville(i)) * b).sum();
            prop_assert!(same(sum, DVec2::new(one, line)));
        }
    }

    #[test]
    fn parameters_in_a_group_get_what_each_gets_alone(knots in knots(), count in 1..60) {
        let at: Vec<_> = (0..count).map(|k| Sample::at(f64::from(k) / f64::from(count))).collect();
        let (full, edges) = (Samples::basis(&knots, &at, 4), Samples::edge_basis(&knots, &at, 4));
        let mut alone = vec![0.0; full.width()];
        for (k, order) in ndarray::indices((at.len(), 4)) {
            knots.basis(full.first(k), at[k].t, order, &mut alone);
            prop_assert_eq!(full.row(k, order), &alone[..]);
            knots.edge_basis(full.first(k), at[k].t, order, &mut alone);
            prop_assert_eq!(edges.row(k, order), &alone[..edges.width()]);
        }
    }

    #[test]
    fn insertion_into_a_higher_degree_keeps_each_spline(knots in knots(), more in 0..5, knot in parameter(), t in parameter()) {
        let fine = with_knot(&(0..more).fold(knots.clone(), |knots, _| knots.raised()), knot);
        let tables = [Samples::basis, Samples::edge_basis];
        for (table, matrix) in tables.into_iter().zip([knots.insertion(&fine), knots.edge_insertion(&fine)]) {
            let [before, after] = [&knots, &fine].map(|knots| table(knots, &[Sample::at(t)], 1));
            for (column, value) in (before.first(0)..).zip(before.row(0, 0)) {
                let terms = (after.first(0)..).zip(after.row(0, 0));
                let sum: f64 = terms.map(|(row, b)| b * matrix.get(row, column).unwrap_or(&0.0)).sum();
                prop_assert!((sum - value).abs() < 1e-11);
            }
        }
    }

    #[test]
    fn derivatives_of_a_curve_match_differences(curve in curve(), t in parameter()) {
        for order in 1..4 {
            let below = |t| curve.derivatives::<4>(t)[order - 1];
            prop_assert!(is_derivative(curve.derivatives::<4>(t)[order], below, t));
        }
    }

    #[test]
    fn derivatives_of_a_patch_match_differences(patch in patch(), u in parameter(), v in parameter()) {
        let d = |u, v| patch.jet::<4>([u, v].map(Sample::at)).d;
        for (a, b) in [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)] {
            prop_assert!(is_derivative(d(u, v)[a + 1][b], |u| d(u, v)[a][b], u));
            prop_assert!(is_derivative(d(u, v)[a][b + 1], |v| d(u, v)[a][b], v));
        }
    }

    #[test]
    fn refinement_keeps_a_curve(curve in curve(), knot in parameter(), t in parameter()) {
        let point = curve.point(t);
        prop_assert!(same(curve.on(&with_knot(&curve.knots, knot)).point(t), point));
        prop_assert!(same(curve.elevated(8).point(t), point));
        prop_assert!(same(curve.reversed().point(1.0 - t), point));
        prop_assert!(same(curve.piece([0.5 * t, 0.5 * t + 0.5]).point(t), point));
    }

    #[test]
    fn refinement_keeps_a_patch(patch in patch(), knot in parameter(), uv in [parameter(), parameter()]) {
        let point = patch.point(uv);
        for d in 0..2 {
            for target in [with_knot(&patch.knots[d], knot), patch.knots[d].raised()] {
                prop_assert!(same(patch.on(d, &target).point(uv), point));
            }
        }
        let turned = patch.flipped(0).transposed();
        prop_assert!(same(turned.point([uv[1], 1.0 - uv[0]]), point));
        for (cell, bezier) in patch.beziers() {
            let within = [0, 1].map(|d| cell[d][0] + uv[d] * (cell[d][1] - cell[d][0]));
            prop_assert!(same(bezier.point(uv), patch.point(within)));
        }
    }

    #[test]
    fn a_ruled_patch_has_its_curves_as_sides(south in curve(), north in curve(), t in parameter()) {
        let patch = Patch::ruled(&south, &north);
        prop_assert!(same(patch.side(Side::South).point(t), south.point(t)));
        prop_assert!(same(patch.point(Side::North.uv(t)), north.point(t)));
    }

    #[test]
    fn an_arc_is_exact(from in -7.0..7.0_f64, sweep in -6.3..6.3, t in parameter()) {
        let arc = Curve::arc(DVec2::ONE, 2.0, [from, from + sweep]);
        prop_assert!((arc.point(t).distance(DVec2::ONE) - 2.0).abs() < 1e-14);
        prop_assert!(same(arc.point(1.0), DVec2::ONE + 2.0 * DVec2::from_angle(from + sweep)));
    }
}

/// Returns control points at (x, y), with x running fastest.
fn lattice(xs: &[f64], ys: &[f64]) -> Vec<Control> {
    ys.iter().flat_map(|&y| xs.iter().map(move |&x| Control::plain(DVec2::new(x, y)))).collect()
}

#[test]
fn unclamped_knots_are_clamped() {
    // Control points at the Greville parameters make the map the identity on [2, 4] × [5, 7].
    let knots = [vec![0., 1., 2., 3., 4., 5., 6.], vec![5., 5., 7., 7.]];
    let pieces = Patch::from_raw([2, 1], knots, lattice(&[1.5, 2.5, 3.5, 4.5], &[5., 7.])).unwrap();
    assert_eq!(pieces.dim(), (1, 1));
    assert!(same(pieces[[0, 0]].point([0.1, 0.25]), DVec2::new(2.2, 5.5)));
}

#[test]
fn a_patch_falls_apart_at_a_fully_repeated_knot_even_if_it_is_rounded() {
    let knots = [vec![0., 0., 0.3, 0.1 + 0.2, 1., 1.], vec![0., 0., 1., 1.]];
    let pieces = Patch::from_raw([1, 1], knots, lattice(&[0., 1., 2., 3.], &[0., 1.])).unwrap();
    let middles: Vec<_> = pieces.iter().map(|piece| piece.point([0.5, 0.5]).x).collect();
    assert_eq!(middles, [0.5, 2.5]);
}
