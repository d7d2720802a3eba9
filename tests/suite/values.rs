//! The errors that are stated for single values, and refinement for them.

use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near};

/// Returns the plate with an empty `[mesh]`.
fn by_default(plate: Plate) -> Plate {
    plate.with("mesh", "{}")
}

/// Under q = sin 3πx sin 2πy, both models have Mxx = (9 + 4ν) q / 169π² and Qx = 3 cos 3πx sin 2πy / 13π.
#[test]
fn stated_errors_cover_true_ones_and_are_not_far_above_them() {
    let points =
        Vec::from_iter((1..=60).map(|k| [0.618, 0.755].map(|step| (step * f64::from(k)) % 1.0)));
    for (model, degree, subdivide) in
        [(KL, 3, 8), (KL, 5, 8), (RM, 3, 8), (RM, 5, 8), (KL, 3, 64), (RM, 3, 64)]
    {
        let probes = Plate::new(SQUARE, "simple", model, 0.01)
            .with("load", "[{ pressure = 'sin(3*pi*x)*sin(2*pi*y)' }]")
            .with("mesh", format!("{{ degree = {degree}, subdivide = {subdivide} }}"))
            .probes(&points)
            .case()
            .probes;
        for is_shear in [false, true] {
            let ratio = |probe: &splate::Probe| {
                let (([x, y], found), errors) = ((probe.at, probe.fields), probe.errors.unwrap());
                let ((sin, cos), wave) = ((3.0 * PI * x).sin_cos(), (2.0 * PI * y).sin());
                match is_shear {
                    true => errors.qx / (found.qx - 3.0 * cos * wave / (13.0 * PI)).abs(),
                    false => errors.mxx / (found.mxx - 10.2 * sin * wave / (169.0 * PI * PI)).abs(),
                }
            };
            let mut ratios = Vec::from_iter(probes.iter().map(ratio));
            ratios.sort_by(f64::total_cmp);
            let [low, median] = [ratios[3], ratios[30]];
            assert!(
                low >= 0.5 && median <= 10.0,
                "{model} {degree} {subdivide} {is_shear}: {low}, {median}"
            );
        }
    }
}

#[test]
fn no_error_is_stated_without_an_estimate() {
    let case = Plate::new(SQUARE, "simple", KL, 0.01).mesh(3, 4).probes(&[[0.5; 2]]).case();
    assert_eq!((case.probes[0].errors, case.extremes.w.max_error), (None, None));
    assert_eq!(case.reactions[0].force_error, None);
}

/// A small hole doubles an even moment.
#[test]
fn the_peak_at_a_small_hole_is_refined_to_its_tolerance() {
    let disk = "outline = [[1, 0, 1], [-1, 0, 1]], holes = [{ circle = [0.31, 0.17, 0.003] }]";
    for (model, mesh, tolerance) in
        [(KL, "{}", 1e-2), (RM, "{}", 1e-2), (KL, "{ value_tolerance = 1e-3 }", 1e-3)]
    {
        let peak = Plate::new(disk, "simple", model, 0.01)
            .with("support", "[{ on = 'outer', kind = 'simple' }]")
            .with("load", "[{ on = 'outer', moment = 1 }]")
            .with("mesh", mesh)
            .case()
            .extremes
            .m1;
        assert_near(peak.max, 2.0, tolerance);
        assert!(peak.max_error.unwrap() <= 2.0 * tolerance);
    }
}

/// The shear force in the middle of an edge of a hinged square is Σ ±4 tanh(nπ/2) / (nπ)², for odd n.
#[test]
fn a_probe_of_the_shear_force_on_an_edge_is_refined_to_one_percent() {
    let term = |n: u32| {
        let wave = f64::from(n) * PI;
        4.0 * (0.5 * wave).sin() * (0.5 * wave).tanh() / (wave * wave)
    };
    let exact: f64 = (1..2000).step_by(2).map(term).sum();
    let plate = by_default(Plate::new(SQUARE, "simple", KL, 0.01)).probes(&[[0.0, 0.5]]);
    let (probe, extremes) = (plate.case().probes[0], plate.case().extremes);
    assert_near(probe.fields.qx, exact, 1e-2);
    assert_near(extremes.qx.max, exact, 1e-2);
    assert!((probe.fields.qx - exact).abs() <= 2.0 * probe.errors.unwrap().qx);
}

/// A beam over two spans puts 5/8 of its load on the middle support.
#[test]
fn a_reaction_is_within_twice_its_stated_error_on_a_coarse_mesh() {
    let supports = "[{ on = [{ x = 0 }, { x = 2 }], kind = 'simple' }, { along = [[1, 0], [1, 1]], kind = 'simple' }]";
    let errors = [4, 16].map(|subdivide| {
        let case = Plate::new("shape = 'rectangle', width = 2, height = 1", "free", KL, 0.01)
            .poisson(0.0)
            .with("support", supports)
            .with("mesh", format!("{{ degree = 2, subdivide = {subdivide} }}"))
            .case();
        let (force, error) = (case.reactions[1].force, case.reactions[1].force_error.unwrap());
        assert!((force - 1.25).abs() <= 2.0 * error, "{force} ± {error}");
        error
    });
    assert!(errors[1] < 0.1 * errors[0], "the error falls with the square of the elements' size");
}

#[test]
fn a_jump_of_curvature_on_a_simple_support_is_singular_on_any_mesh() {
    let stadium = "outline = [[0, -1], [2, -1, 1], [2, 1], [0, 1, 1]]";
    let count = |geometry, kind, model| {
        let points = Plate::new(geometry, kind, model, 0.02).mesh(3, 1).solve().singular_points;
        points.iter().filter(|point| point.fields.contains(&"mxx".into())).count()
    };
    assert_eq!([count(stadium, "simple", KL), count(stadium, "simple", RM)], [4, 4]);
    assert_eq!([count(stadium, "clamped", KL), count(stadium, "soft-simple", RM)], [0, 0]);
    assert_eq!(count(DISK, "simple", KL), 0);
}

/// Where an edge moment jumps, the twisting moment grows like a logarithm. No corner of the plate tells of that.
#[test]
fn a_value_that_grows_with_every_refinement_is_marked() {
    let summary = by_default(Plate::new(SQUARE, "simple", KL, 0.01))
        .with("load", "[{ on = { y = 0 }, moment = 'sign(x - 0.4) * sin(pi*x)' }]")
        .solve();
    let twist = summary.cases[0].extremes.mxy;
    let mark = twist.min_singular.or(twist.max_singular).expect("the peak is marked");
    assert!((mark.point[0] - 0.4).hypot(mark.point[1]) < 0.01, "{mark:?}");
}

#[test]
fn a_tolerance_alone_keeps_its_meaning_and_a_missed_one_is_told() {
    let plate = Plate::new(SQUARE, "clamped", KL, 0.01);
    assert_eq!(plate.clone().with("mesh", "{ tolerance = 1e-2 }").solve().value_tolerance, None);
    let summary =
        plate.clone().with("mesh", "{ value_tolerance = 1e-5, max_unknowns = 100 }").solve();
    assert!(!summary.meets_tolerance());
    let given = plate.with("mesh", "{ value_tolerance = 1e-3, subdivide = 4 }").attempt();
    assert!(given.unwrap_err().to_string().contains("given mesh"));
}
