//! Fields of deformations that are known in closed form.

use std::sync::Arc;

use faer::Mat;
use faer::linalg::solvers::Solve;
use glam::{DMat2, DVec2, DVec3, dvec2};

use super::evaluation::{Grid, Plate, State};
use super::{FIELDS, point_arrays};
use crate::domain::Domain;
use crate::model::Problem;
use crate::physics::{self, Form};
use crate::space::{Deformation, Mesh, Space};
use crate::spline::{Control, Knots, Patch, Sample, Samples};

/// With the material of [`problem`], D = t³ and S = 3.5 t.
const POISSON: f64 = 0.3;

const SQUARE: &str = "shape = 'rectangle'\nwidth = 1\nheight = 1";
const DISK: &str = "shape = 'disk'\nradius = 1";

fn problem(geometry: &str, thickness: &str, degree: usize, subdivide: usize) -> Problem {
    let text = format!(
        "[geometry]\n{geometry}\n[plate]\nthickness = {thickness}\n\
         [material]\nyoung = 10.92\npoisson = {POISSON}\n\
         [[support]]\non = 'boundary'\nkind = 'clamped'\n[[load]]\npressure = 1\n\
         [mesh]\ndegree = {degree}\nsubdivide = {subdivide}"
    );
    Problem::from_toml(&text).unwrap()
}

fn on_patches(patches: Vec<Patch>, thickness: &str, degree: usize, subdivide: usize) -> Problem {
    let domain = Domain::from_patches(patches).unwrap();
    // The section of the disk covers up to five patches.
    {
        let mut problem = problem(DISK, thickness, degree, subdivide);
        problem.model.domain = domain;
        problem
    }
}

fn biquadratic(control: impl Fn(f64, f64) -> Control) -> Patch {
    let controls = (0..9).map(|k| control((k % 3) as f64 / 2.0, (k / 3) as f64 / 2.0));
    Patch::new([Knots::open(2, []), Knots::open(2, [])], controls.collect()).unwrap()
}

/// Returns a map with every derivative that its degree allows, in each orientation.
fn curved_patches() -> [Patch; 3] {
    let patch = biquadratic(|u, v| {
        let bulge = dvec2(0.3 * v * v + 0.1 * (u * v).powi(2), 0.2 * u * u * (1.0 + v * v));
        Control::plain(dvec2(u + 0.1 * u * u, v + 0.1 * u * v) + bulge)
    });
    [patch.flipped(0), patch.transposed(), patch]
}

/// Returns the unit disk, with det DF = 0 at (±1, ±1) / √2.
fn one_patch_disk() -> Patch {
    biquadratic(|u, v| {
        let (point, arm) = (dvec2(2.0 * u - 1.0, 2.0 * v - 1.0), 0.5_f64.sqrt());
        let on_axis = point.abs().element_sum() == 1.0;
        let (scale, weight) = if on_axis { (2.0 * arm, arm) } else { (arm, 1.0) };
        Control { point: point * scale, weight }
    })
}

/// Returns the coefficients `[(j, i)]` that interpolate `f`, in W or in one component of Θ.
fn interpolate(
    patch: &Patch,
    knots: &[Knots; 2],
    component: Option<usize>,
    f: impl Fn(DVec2, DMat2) -> f64,
) -> Mat<f64> {
    let [(u, along_u), (v, along_v)] = [0, 1].map(|d| {
        let lowered = usize::from(component == Some(d));
        let n = knots[d].count() - lowered;
        let site = |i| 0.5 * (knots[d].greville(i) + knots[d].greville(i + lowered));
        let at: Vec<_> = (0..n).map(|i| Sample::at(site(i))).collect();
        let basis = [Samples::basis, Samples::edge_basis][lowered](&knots[d], &at, 1);
        let entry =
            |k: usize, i: usize| basis.row(k, 0).get(i.wrapping_sub(basis.first(k))).copied();
        (at, Mat::from_fn(n, n, |k, i| entry(k, i).unwrap_or(0.0)).partial_piv_lu())
    });
    let jets = patch.grid::<2>([&u, &v]);
    let values =
        Mat::from_fn(u.len(), v.len(), |i, j| f(jets[[j, i]].point(), jets[[j, i]].jacobian()));
    along_v.solve(along_u.solve(values).transpose())
}

/// Interpolates w, and for Reissner–Mindlin also γ = θ − ∇w.
fn deform(
    problem: &Problem,
    w: impl Fn(DVec2) -> f64,
    gamma: Option<fn(DVec2) -> DVec2>,
) -> Deformation {
    let space = Space::on_exact_map(
        &problem.model.domain,
        &Mesh::new(&problem.model.domain, &problem.mesh).unwrap(),
    );
    let mut vertices = vec![0.0; space.vertex_count()];
    let (mut theta, mut shear) = (vec![0.0; space.slots().len()], vec![0.0; space.slots().len()]);
    for (patch, net) in problem.model.domain.patches().iter().zip(space.nets()) {
        let w = interpolate(patch, &net.knots, None, |p, _| w(p));
        for (j, i) in ndarray::indices(w.shape()) {
            vertices[net.vertex([i, j])] = w[(j, i)];
        }
        for c in 0..2 {
            let covariant = |p, df: DMat2| gamma.map_or(0.0, |gamma| gamma(p).dot(df.col(c)));
            let gamma = interpolate(patch, &net.knots, Some(c), covariant);
            for (j, i) in ndarray::indices(gamma.shape()) {
                shear[net.slot(c, [i, j])] = gamma[(j, i)];
                theta[net.slot(c, [i, j])] = gamma[(j, i)] + w[(j + c, i + 1 - c)] - w[(j, i)];
            }
        }
    }
    Deformation { space: Arc::new(space), w: vertices, theta, gamma: gamma.map(|_| shear) }
}

/// Returns M = −C ε for D = 1.
fn moment(gradient: DMat2) -> DVec3 {
    let [xx, yx, xy, yy] = gradient.to_cols_array();
    -DVec3::new(xx + POISSON * yy, yy + POISSON * xx, 0.5 * (1.0 - POISSON) * (xy + yx))
}

/// Returns a cubic, with ∇Δw = (8, 14).
fn cubic(DVec2 { x, y }: DVec2) -> f64 {
    x * x * x - 2.0 * x * x * y + x * y * y + 3.0 * y * y * y + x * y
}

fn cubic_slope(DVec2 { x, y }: DVec2) -> DVec2 {
    dvec2(3.0 * x * x - 4.0 * x * y + y * y + y, -2.0 * x * x + 2.0 * x * y + 9.0 * y * y + x)
}

fn cubic_hessian(DVec2 { x, y }: DVec2) -> DMat2 {
    let mixed = -4.0 * x + 2.0 * y + 1.0;
    DMat2::from_cols_array(&[6.0 * x - 4.0 * y, mixed, mixed, 2.0 * x + 18.0 * y])
}

fn each_state(plate: Plate, mut check: impl FnMut(State)) {
    let at = [0.0, 0.21, 0.5, 0.83, 1.0].map(Sample::at);
    let grid = Grid::new(plate, 0, [&at[1..], &at]);
    (0..at.len()).for_each(|j| grid.line(j, |_, state| check(state)));
    grid.lines(0..at.len(), |_, state| check(state));
}

#[test]
fn kirchhoff_love_fields_of_a_cubic_are_exact_on_skewed_and_curved_maps() {
    let skewed = problem("shape = 'parallelogram'\nwidth = 2\nside = 1\nangle = 30", "1", 3, 3);
    let curved = curved_patches().map(|patch| on_patches(vec![patch], "1", 6, 2));
    for problem in curved.iter().chain([&skewed]) {
        each_state(
            Plate { model: &problem.model, deformation: &deform(problem, cubic, None) },
            |s| {
                assert!((s.w - cubic(s.point)).abs() < 1e-11);
                assert!(s.theta.abs_diff_eq(cubic_slope(s.point), 1e-10) && s.slope == s.theta);
                assert!(s.moment.abs_diff_eq(moment(cubic_hessian(s.point)), 1e-9));
                assert!(s.shear.abs_diff_eq(dvec2(-8.0, -14.0), 1e-8), "{s:?}");
            },
        );
    }
}

#[test]
fn reissner_mindlin_fields_are_exact_on_curved_maps() {
    let gamma = |DVec2 { x, y }| dvec2(x * y + 2.0 * y, x * x - y);
    for patch in curved_patches() {
        let problem = &on_patches(vec![patch], "2", 6, 2);
        each_state(
            Plate { model: &problem.model, deformation: &deform(problem, cubic, Some(gamma)) },
            |s| {
                let DVec2 { x, y } = s.point;
                let gradient =
                    cubic_hessian(s.point) + DMat2::from_cols_array(&[y, 2.0 * x, x + 2.0, -1.0]);
                assert!(s.slope.abs_diff_eq(cubic_slope(s.point), 1e-10));
                assert!(s.theta.abs_diff_eq(cubic_slope(s.point) + gamma(s.point), 1e-10));
                assert!(s.theta_gradient.abs_diff_eq(gradient, 1e-9));
                assert!(s.moment.abs_diff_eq(8.0 * moment(gradient), 1e-8));
                assert!(s.shear.abs_diff_eq(-7.0 * gamma(s.point), 1e-10));
            },
        );
    }
}

#[test]
fn the_resultants_follow_the_laws_that_the_stiffness_is_assembled_from() {
    let gamma = |DVec2 { x, y }| dvec2(x * y + 2.0 * y, x * x - y);
    for thickness in ["2", "'1 + x/4 + y/2'"] {
        let [patch, ..] = curved_patches();
        let problem = &on_patches(vec![patch], thickness, 4, 2);
        let (model, deformation) = (&problem.model, &deform(problem, cubic, Some(gamma)));
        let laws = physics::stiffness(model);
        each_state(Plate { model, deformation }, |s| {
            let moduli = laws.moduli(0, s.point);
            let [xx, yx, xy, yy] = s.theta_gradient.to_cols_array();
            let moment = -moduli[Form::Curvature as usize] * DVec3::new(xx, yy, xy + yx);
            let shear = -moduli[Form::ShearStrain as usize] * (s.theta - s.slope).extend(0.0);
            assert!(s.moment.abs_diff_eq(moment, 1e-10), "{s:?} {moment}");
            assert!(s.shear.abs_diff_eq(shear.truncate(), 1e-10), "{s:?} {shear}");
        });
    }
}

#[test]
fn the_kirchhoff_love_shear_force_includes_the_slope_of_the_stiffness() {
    let [patch, ..] = curved_patches();
    let problem = &on_patches(vec![patch], "'1 + x/4 + y/2'", 6, 2);
    each_state(Plate { model: &problem.model, deformation: &deform(problem, cubic, None) }, |s| {
        let (slope, m) = (dvec2(0.25, 0.5), moment(cubic_hessian(s.point)));
        let t = 1.0 + slope.dot(s.point);
        let taper = dvec2(m.x * slope.x + m.z * slope.y, m.z * slope.x + m.y * slope.y);
        let exact = t.powi(3) * dvec2(-8.0, -14.0) + 3.0 * t * t * taper;
        assert!(s.shear.abs_diff_eq(exact, 1e-8 * exact.length()), "{s:?} {exact}");
    });
}

#[test]
fn a_probe_on_a_jump_takes_the_mean_and_extremes_see_both_sides() {
    // Mxx falls from 0 to −2 at x = ½: on a knot, or on an interface.
    let half = |x0: f64| biquadratic(|u, v| Control::plain(dvec2(x0 + 0.5 * u, v)));
    let halves = on_patches(vec![half(0.0), half(0.5).transposed()], "1", 2, 1);
    for problem in &[problem(SQUARE, "1", 2, 2), halves] {
        let deformation = &deform(problem, |p| (p.x - 0.5).max(0.0).powi(2), None);
        let plate = Plate { model: &problem.model, deformation };
        for (x, mxx) in [(0.0, 0.0), (0.499, 0.0), (0.5, -1.0), (0.501, -2.0), (1.0, -2.0)] {
            let fields = plate.probe(dvec2(x, 0.5)).unwrap().fields;
            assert!((fields.mxx - mxx).abs() < 1e-12, "{x}: {fields:?}");
            assert!((fields.m1 - POISSON * mxx).abs() + (fields.m2 - mxx).abs() < 1e-12);
        }
        let mxx = plate.extremes().mxx;
        assert!((mxx.min + 2.0).abs() + mxx.max.abs() < 1e-12);
        assert!(plate.probe(dvec2(1.1, 0.5)).is_none());
    }
}

#[test]
fn a_peak_between_samples_is_found_in_whichever_patch_it_lies() {
    let problem = &problem(DISK, "1", 8, 6);
    for k in 0..40 {
        // A spiral that passes near the interfaces.
        let top = DVec2::from_angle(k as f64 * 0.787) * (0.2 + 0.019 * k as f64);
        let deformation = &deform(problem, |p| 1.0 - p.distance_squared(top), None);
        let w = Plate { model: &problem.model, deformation }.extremes().w;
        assert!((w.max - 1.0).abs() < 1e-7 && top.distance(w.max_at.into()) < 1e-3, "{top} {w:?}");
        assert!((w.min - 1.0 + (1.0 + top.length()).powi(2)).abs() < 1e-7, "{top} {w:?}");
    }
}

#[test]
fn cases_searched_together_each_find_their_own_peak_on_a_fine_mesh() {
    // More cases than share a pass, and more samples than fit a window.
    let problem = &problem(SQUARE, "1", 2, 60);
    let top = |k: usize| dvec2(0.03 + 0.049 * k as f64, (0.37 * k as f64 + 0.11).fract());
    let bump = |k| deform(problem, |p| k as f64 - p.distance_squared(top(k)), None);
    let deformations = Vec::from_iter((0..19).map(bump));
    let cases = Vec::from_iter(deformations.iter().map(|deformation| ("default", deformation)));
    for (k, found) in super::marked_extremes(&problem.model, &cases).into_iter().enumerate() {
        let (w, sxx) = (found.ranges.w, found.ranges.sxx.unwrap());
        assert!(
            (w.max - k as f64).abs() < 1e-10 && top(k).distance(w.max_at.into()) < 1e-5,
            "{w:?}"
        );
        assert!((sxx.max - 12.0 * (1.0 + POISSON)).abs() < 1e-6, "{sxx:?}");
    }
}

#[test]
fn the_higher_of_two_close_peaks_wins() {
    // The samples are 1/18 apart: one lies on the lower peak, and none near the higher.
    let (low, high) = (4.0 / 18.0, 13.5 / 18.0);
    let w = |p: DVec2| {
        -((p.x - low) * (p.x - high)).powi(2) + 1e-5 * (p.x - low) - (p.y - 0.5).powi(2) / 100.0
    };
    let problem = &problem(SQUARE, "1", 6, 3);
    let found =
        Plate { model: &problem.model, deformation: &deform(problem, w, None) }.extremes().w;
    assert!((found.max_at[0] - high).abs() < 1e-3, "{found:?}");
}

#[test]
fn values_of_any_size_at_a_singular_point_leave_the_search_elsewhere_alone() {
    let text = format!(
        "geometry = {{ shape = 'rectangle', width = 1, height = 1 }}\nplate.thickness = 0.4\n\
         material = {{ young = 10.92, poisson = {POISSON} }}\nmesh = {{ degree = 4, subdivide = 8 }}\n\
         load = [{{ at = [0, 0], couple = [1, 0] }}]"
    );
    let (problem, top) = (&Problem::from_toml(&text).unwrap(), dvec2(0.613, 0.587));
    // Mxx = −12D (dx² + ν dy²) is greatest at `top`, and least, outside the disc, at (0, 1).
    let least = -12.0 * 0.4_f64.powi(3) * (top.x.powi(2) + POISSON * (top.y - 1.0).powi(2));
    for spike in [-1e30, 1e30] {
        let mut deformation = deform(problem, |p| (p - top).powf(4.0).element_sum(), None);
        deformation.theta[deformation.space.nets()[0].slot(0, [0, 0])] = spike;
        let mxx =
            super::marked_extremes(&problem.model, &[("default", &deformation)])[0].ranges.mxx;
        assert!(mxx.max - mxx.min > 1e29, "{mxx:?}");
        let away = mxx.away();
        assert!(away.max.abs() < 1e-8 && top.distance(away.max_at.into()) < 1e-3, "{mxx:?}");
        assert!((away.min - least).abs() < 1e-8, "{mxx:?}");
    }
}

#[test]
fn a_singular_corner_has_the_limit_from_inside() {
    let problem = &on_patches(vec![one_patch_disk()], "1", 5, 32);
    let deformation = &deform(problem, |p| (1.0 - p.length_squared()).powi(2), None);
    let plate = Plate { model: &problem.model, deformation };
    // On the rim, Mr = −8, Mt = −8ν and Qr = −32.
    let fields = plate.probe(DVec2::splat(0.5_f64.sqrt())).unwrap().fields;
    assert!((fields.m2 + 8.0).abs() + (fields.m1 + 8.0 * POISSON).abs() < 0.02, "{fields:?}");
    assert!((fields.qx.hypot(fields.qy) - 32.0).abs() < 0.32, "{fields:?}");
    let extremes = plate.extremes();
    assert!((extremes.m2.min + 8.0).abs() < 0.02, "{:?}", extremes.m2);
    assert!((extremes.qx.max - 32.0).abs() < 0.32, "{:?}", extremes.qx);
}

#[test]
fn the_surface_faces_up_covers_the_plate_and_keeps_to_its_budget() {
    let mirrored = || vec![one_patch_disk().flipped(0)];
    let disks = [(problem(DISK, "1", 2, 1), 10_000), (problem(DISK, "1", 2, 170), 100_000)];
    for (problem, most) in disks.iter().chain([&(on_patches(mirrored(), "1", 3, 5), 10_000)]) {
        let plate = Plate { model: &problem.model, deformation: &deform(problem, |p| p.x, None) };
        let (surface, arrays) = point_arrays(&[("dead", plate), ("live", plate)], &[], &[], None);
        let areas = surface.quads.iter().map(|quad| {
            let [a, b, c, d] = quad.map(|k| surface.points[k as usize]);
            0.5 * (c - a).perp_dot(d - b)
        });
        assert!(areas.clone().all(|area| area > 0.0));
        assert!((areas.sum::<f64>() / std::f64::consts::PI - 1.0).abs() < 4e-4);
        assert!(surface.points.len() <= *most, "{}", surface.points.len());
        assert!(arrays.iter().flat_map(|array| &array.values).all(|value| value.is_finite()));
        assert_eq!([&arrays[0].name, &arrays[9].name], ["deflection", "deflection (live)"]);
    }
}

#[test]
fn fields_at_scattered_points_are_those_of_probes() {
    // These have rational maps with interfaces, a thickness that varies, jumps, and singular corners.
    let gamma: fn(DVec2) -> DVec2 = |p| dvec2(p.x * p.y, p.x - p.y);
    let plates = [
        (problem(DISK, "'1 + x/4'", 4, 3), None),
        (problem(DISK, "1", 3, 5), Some(gamma)),
        (problem(SQUARE, "1", 2, 4), None),
        (on_patches(vec![one_patch_disk()], "1", 4, 2), None),
    ];
    let grid = (0..51 * 51).map(|k| [k % 51, k / 51].map(|i| f64::from(i - 25) / 24.0));
    let points = Vec::from_iter(grid.chain([[f64::NAN, 0.0], [0.0, f64::INFINITY], [1e300, 0.0]]));
    for (problem, gamma) in &plates {
        let deformation = &deform(problem, |p| (2.0 * p.x + p.y).sin() + cubic(p), *gamma);
        let plate = Plate { model: &problem.model, deformation };
        let probes = Vec::from_iter(points.iter().map(|&point| plate.probe(point.into())));
        for (field, entry) in FIELDS.iter().enumerate() {
            for (probe, value) in probes.iter().zip(plate.field_at(field, &points)) {
                let agrees = probe.map_or(value.is_nan(), |probe| {
                    (probe.fields.get(field).unwrap() - value).abs() < 1e-7 * (1.0 + value.abs())
                });
                assert!(agrees, "{} is {value}, and not as in {probe:?}", entry.name);
            }
        }
    }
}
