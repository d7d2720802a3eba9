use super::*;
use crate::spline::Sample;

fn beside_the_unit_square(other: Patch) -> Result<Domain> {
    Domain::from_patches(vec![rectangle([0., 1.], [0., 1.]), other])
}

#[test]
fn folds_and_collapsed_sides_are_named() {
    let dart = quad([xy(2., 0.), xy(3., 0.), xy(2., 1.), xy(2.4, 0.4)]);
    assert_refused(beside_the_unit_square(dart), &["patch 2", "fold", "(2.4, 0.4)"]);
    let triangle = quad([xy(2., 0.), xy(3., 0.), xy(2., 1.), xy(2.000001, 1.)]);
    assert_refused(beside_the_unit_square(triangle), &["patch 2", "collapsed"]);
}

#[test]
fn numbers_past_the_limits_are_refused() {
    assert_refused(Domain::from_patches(Vec::new()), &["no patches"]);
    let heavy =
        with_controls(&rectangle([1., 9.], [0., 1.]), |_, c| Control { weight: 1e308, ..c });
    assert_refused(beside_the_unit_square(heavy), &["patch 2", "weight"]);
    let distant = rectangle([1e12, 1e12 + 1.0], [0., 1.]);
    assert_refused(Domain::from_patches(vec![distant]), &["origin"]);
}

#[test]
fn a_fold_too_narrow_for_sampling_is_found() {
    // x′ = (u − 0.3)² + least, by its Bernstein coefficients.
    let patch = |least: f64| {
        let slopes = [0.09, -0.21, 0.49].map(|c| (c + least) / 3.0);
        let knots = [Knots::open(3, []), Knots::open(1, [])];
        spline(knots, |u, v| xy(slopes[..(3.0 * u).round() as usize].iter().sum(), v))
    };
    assert_eq!(orientation(&patch(1e-7)), Ok(Orientation::Positive));
    assert_eq!(orientation(&patch(1e-7).transposed()), Ok(Orientation::Negative));
    for least in [0.0, -1e-7] {
        assert_near(orientation(&patch(least)).unwrap_err()[0], 0.3, 1e-3);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_proof_agrees_with_the_jacobian_itself(
        noise in prop::collection::vec((-0.2..0.2, -0.2..0.2, 0.5..2.0), 16),
    ) {
        let square = spline([Knots::open(3, []), Knots::open(2, [(0.4, 1)])], xy);
        let patch = with_controls(&square, |k, c| Control {
            point: c.point + xy(noise[k].0, noise[k].1),
            weight: noise[k].2,
        });
        let det = |uv: [f64; 2]| patch.jet::<2>(uv.map(Sample::at)).jacobian().determinant();
        match orientation(&patch) {
            Ok(_) => {
                let mut grid = (0..21 * 21).map(|k| [k % 21, k / 21].map(|i| f64::from(i) / 20.0));
                prop_assert!(grid.all(|uv| det(uv) > 0.0));
            }
            Err(uv) => prop_assert!(det(uv) < 1e-6),
        }
    }
}

#[test]
fn t_junctions_are_named() {
    for (y, place) in [([0.0, 0.5], "(1, 0.5)"), ([0.99, 5.0], "(1, "), ([0.51, 0.52], "(1, 0.5")] {
        let result = beside_the_unit_square(rectangle([1., 2.], y));
        assert_refused(result, &["T-junction", "patch 1 and patch 2", place]);
    }
}

#[test]
fn a_side_parametrised_differently_is_named() {
    let knots = [Knots::open(1, []), Knots::open(2, [])];
    let result = beside_the_unit_square(spline(knots, |u, v| xy(1.0 + u, 0.5 * (v + v * v))));
    assert_refused(result, &["parametrise", "patch 1 and patch 2"]);
}

#[test]
fn near_misses_are_named() {
    for width in [4e-5, 1e-4, 1e-3] {
        let x = 1.0 + width;
        assert_refused(beside_the_unit_square(rectangle([x, 2.], [0., 1.])), &["gap", "patch 2"]);
        let wedge = quad([xy(1., 0.), xy(2., 0.), xy(x, 1.), xy(2., 1.)]);
        assert_refused(beside_the_unit_square(wedge), &["gap", "patch 2"]);
        assert_refused(beside_the_unit_square(rectangle([1., 2.], [0., x])), &["gap"]);
        assert_refused(beside_the_unit_square(rectangle([2. - x, 2.], [0., 1.])), &["overlap"]);
    }
}

#[test]
fn overlaps_are_named() {
    for other in [
        rectangle([0., 1.], [0., 1.]),
        rectangle([0., 0.5], [0., 1.]),
        rectangle([0.4, 0.41], [0.4, 0.41]),
        rectangle([0.99, 2.], [0.99, 2.]),
        rectangle([-30., 50.], [0.51, 0.52]),
    ] {
        assert_refused(beside_the_unit_square(other), &["patch 1 and patch 2 overlap"]);
    }
    let arc = |radius| Curve::arc(DVec2::ZERO, radius, [0.0, 6.5]);
    let coil = Patch::ruled(&arc(1.0), &arc(2.0));
    assert_refused(Domain::from_patches(vec![coil]), &["two parts of patch 1 overlap"]);
}

#[test]
fn slots_notches_islands_and_touching_corners_are_plates() {
    let notch = quad([xy(1., 0.), xy(2., 0.), xy(1.02, 1.), xy(2., 1.)]);
    for other in [rectangle([1.01, 2.], [0., 1.]), notch, rectangle([1., 2.], [1., 2.])] {
        assert_eq!(beside_the_unit_square(other).unwrap().parts(), [[0], [1]]);
    }
    let domain = plate([frame(), vec![rectangle([1.2, 1.8], [1.2, 1.8])]].concat());
    assert_eq!((domain.parts().len(), domain.holes()), (2, 1));
}
