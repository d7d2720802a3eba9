//! What holds for any knots, degree and map: tried on random pairs of curved patches.

use std::cell::Cell;
use std::sync::Arc;

use glam::{DVec2, dvec2};
use ndarray::{Array2, ArrayView2};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::assembly::{PlateOperator, Tuning};
use crate::domain::{Domain, Selector};
use crate::model::{Density, MeshSettings, Problem, Site, Support, SupportKind, Theory};
use crate::solver::{BlockOperator, CoarseMethod, CoarseSolver, Operator, Sweep, dot};
use crate::space::{Deformation, Mesh, Prolongation, Space, tiles};
use crate::spline::{Control, Knots, Patch, Sample, Samples};

#[derive(Clone, Debug)]
struct Setup {
    /// Shifts and a weight for each point of a 5×3 net, whose middle column is the interface.
    jitter: Vec<[f64; 3]>,
    rational: bool,
    /// For each patch, a knot of the map, and which of its eight orientations it takes.
    knots: [f64; 2],
    orientations: [u8; 2],
    degree: usize,
    continuity: usize,
    subdivide: usize,
    theory: Theory,
    thickness: f64,
}

prop_compose! {
    fn setups()(
        jitter in prop::collection::vec(prop::array::uniform3(-0.1..0.1), 15),
        rational: bool,
        knots in (0.15..0.45, 0.55..0.85),
        orientations in prop::array::uniform2(0..8_u8),
        degree in 2..=5_usize,
        lowered in 0..3_usize,
        subdivide in 1..=2_usize,
        theory in prop::sample::select(&[Theory::ReissnerMindlin, Theory::KirchhoffLove][..]),
        thickness in prop::sample::select(&[0.3, 0.02, 1e-3][..]),
    ) -> Setup {
        let continuity = (degree - 1).saturating_sub(lowered).max(1);
        Setup { jitter, rational, knots: knots.into(), orientations, degree, continuity, subdivide, theory, thickness }
    }
}

impl Setup {
    fn patches(&self) -> Vec<Patch> {
        let patch = |k: usize| {
            let control = |(j, i): (usize, usize)| {
                let [x, y, weight] = self.jitter[5 * j + 2 * k + i];
                let point = dvec2((2 * k + i) as f64, j as f64) / 2.0 + dvec2(x, y);
                Control { point, weight: if self.rational { 1.0 + 2.0 * weight } else { 1.0 } }
            };
            let controls = ndarray::indices((3, 3)).into_iter().map(control).collect();
            let plain = Patch::new([Knots::open(2, []), Knots::open(2, [])], controls).unwrap();
            let mut patch = plain.on(1, &Knots::open(2, [(self.knots[k], 1)]));
            for d in (0..2).filter(|d| self.orientations[k] >> d & 1 == 1) {
                patch = patch.flipped(d);
            }
            if self.orientations[k] >= 4 { patch.transposed() } else { patch }
        };
        vec![patch(0), patch(1)]
    }

    fn problem_on(&self, patches: Vec<Patch>, kind: SupportKind) -> Problem {
        let mut problem = Problem::from_toml(&format!(
            "geometry = {{ shape = 'disk', radius = 1 }}\nplate = {{ thickness = {} }}\n\
             material = {{ young = 1e4, poisson = 0.3 }}\nload = [{{ pressure = 1 }}]\n\
             solver = {{ method = 'direct', tolerance = 1e-11 }}",
            self.thickness
        ))
        .unwrap();
        problem.model.domain = Domain::from_patches(patches).unwrap();
        let sides = problem.model.domain.select(&Selector::Boundary).unwrap();
        problem.model.supports = vec![Support::rigid(String::new(), 0, kind, Site::Line(sides))];
        problem.model.cases[0].loads[0].site = Site::Area(vec![0, 1]);
        problem.model.theory = self.theory;
        let density = Density::Subdivide(self.subdivide);
        problem.mesh = MeshSettings {
            degree: self.degree,
            continuity: self.continuity,
            density,
            value_tolerance: None,
            ..problem.mesh
        };
        problem
    }

    fn problem(&self, kind: SupportKind) -> Problem {
        self.problem_on(self.patches(), kind)
    }
}

fn kinds() -> impl Strategy<Value = SupportKind> {
    use SupportKind::*;
    prop::sample::select(&[Clamped, SoftClamped, Simple, SoftSimple][..])
}

fn mesh(problem: &Problem) -> Mesh {
    Mesh::new(&problem.model.domain, &problem.mesh).unwrap()
}

fn operator<'a>(problem: &'a Problem, mesh: &Mesh) -> PlateOperator<'a> {
    PlateOperator::new(
        &problem.model,
        Arc::new(Space::new(&problem.model, mesh)),
        Tuning::default(),
    )
    .assembled()
}

/// Returns a vector of unknowns without any pattern.
fn rough(operator: &PlateOperator, seed: f64) -> Vec<f64> {
    let mut x: Vec<_> = (0..operator.len()).map(|k| ((k * k) as f64 * 0.7 + seed).sin()).collect();
    operator.unknowns().restrain(&mut x);
    x
}

fn state(operator: &PlateOperator, x: &[f64]) -> Vec<f64> {
    let mut state = vec![0.0; operator.state_len()];
    operator.load(x, &mut state);
    state
}

fn product(operator: &PlateOperator, x: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; x.len()];
    operator.product(&mut state(operator, x), &mut y);
    y
}

/// Returns the free entries, and A on them, column by column from its product.
fn dense(operator: &PlateOperator) -> (Vec<u32>, Array2<f64>) {
    let free: Vec<u32> = (0..)
        .zip(operator.unknowns().free())
        .filter(|entry| *entry.1)
        .map(|entry| entry.0)
        .collect();
    let mut a = Array2::zeros([free.len(); 2]);
    for (mut column, &entry) in a.outer_iter_mut().zip(&free) {
        let unit: Vec<_> = (0..operator.len()).map(|k| f64::from(k == entry as usize)).collect();
        let y = product(operator, &unit);
        column.iter_mut().zip(&free).for_each(|(a, &k)| *a = y[k as usize]);
    }
    (free, a)
}

/// Returns the eigenvalues of A with its diagonal scaled to 1, ascending.
fn spectrum(operator: &PlateOperator) -> Vec<f64> {
    let (free, a) = dense(operator);
    let scaled = faer::Mat::from_fn(free.len(), free.len(), |r, c| {
        a[[r, c]] / (a[[r, r]] * a[[c, c]]).sqrt()
    });
    scaled.self_adjoint_eigenvalues(faer::Side::Lower).unwrap()
}

/// Returns w, its derivatives in u and v, and the two covariant components of θ, by the plain sums.
fn covariant(deformation: &Deformation, patch: usize, uv: [f64; 2]) -> [f64; 5] {
    let net = &deformation.space.nets()[patch];
    let [u, v] = [0, 1].map(|d| net.factors(d, &[Sample::at(uv[d])], 2));
    let sum = |table: ArrayView2<f64>, u: &Samples, v: &Samples, [a, b]: [usize; 2]| {
        let term =
            |(j, i)| table[[v.first(0) + j, u.first(0) + i]] * u.row(0, a)[i] * v.row(0, b)[j];
        ndarray::indices((v.width(), u.width())).into_iter().map(term).sum()
    };
    let [w, wu, wv] = [[0, 0], [1, 0], [0, 1]]
        .map(|orders| sum(net.deflections(&deformation.w), &u[1], &v[0], orders));
    let [tu, tv] = [0, 1].map(|c| sum(net.component(c, &deformation.theta), &u[c], &v[c], [0, 0]));
    [w, wu, wv, tu, tv]
}

fn close(a: f64, b: f64, scale: f64) -> bool {
    (a - b).abs() <= 1e-9 * scale
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(2012),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn gradients_of_deflections_are_rotations(setup in setups(), uv in prop::array::uniform2(0.0..1.0)) {
        let problem = Setup { theory: Theory::KirchhoffLove, ..setup }.problem(SupportKind::Free);
        let operator = operator(&problem, &mesh(&problem));
        let deformation = operator.unknowns().deformation(&rough(&operator, 0.0));
        for patch in 0..2 {
            let [_, wu, wv, tu, tv] = covariant(&deformation, patch, uv);
            prop_assert!(close(wu, tu, 1.0) && close(wv, tv, 1.0));
        }
    }

    #[test]
    fn deflection_and_tangential_rotation_cross_the_interface(setup in setups(), t in 0.0..1.0) {
        let problem = setup.problem(SupportKind::Free);
        let operator = operator(&problem, &mesh(&problem));
        let deformation = operator.unknowns().deformation(&rough(&operator, 0.0));
        let &[interface] = problem.model.domain.interfaces() else { panic!("not one interface") };
        let [a, b] = interface.sides;
        let (sign, other) = if interface.reversed { (-1.0, 1.0 - t) } else { (1.0, t) };
        let here = covariant(&deformation, a.patch, a.side.uv(t));
        let there = covariant(&deformation, b.patch, b.side.uv(other));
        prop_assert!(close(here[0], there[0], 1.0));
        prop_assert!(close(here[3 + a.side.along()], sign * there[3 + b.side.along()], 1.0));
    }

    /// Since w and θ both stay the same functions, P commutes with the gradient.
    #[test]
    fn prolongation_keeps_the_fields(setup in setups(), kind in kinds(), uv in prop::array::uniform2(0.0..1.0)) {
        let problem = Setup { subdivide: setup.subdivide + 2, ..setup }.problem(kind);
        let fine = operator(&problem, &mesh(&problem));
        let coarse = operator(&problem, &mesh(&problem).coarsened(&problem.model.domain).unwrap());
        let prolongation = Prolongation::new(&problem.model.domain, coarse.unknowns(), fine.unknowns());
        let (x, mut image) = (rough(&coarse, 0.0), vec![0.0; fine.len()]);
        prolongation.add_prolonged([coarse.unknowns(), fine.unknowns()], &x, &mut image);
        let (before, after) = (coarse.unknowns().deformation(&x), fine.unknowns().deformation(&image));
        for patch in 0..2 {
            let (before, after) = (covariant(&before, patch, uv), covariant(&after, patch, uv));
            prop_assert!((0..5).all(|k| close(before[k], after[k], 1.0)), "{before:?} {after:?}");
        }
        let (residual, mut restricted) = (rough(&fine, 1.0), vec![0.0; coarse.len()]);
        prolongation.restrict([coarse.unknowns(), fine.unknowns()], &residual, &mut restricted);
        prop_assert!(close(dot(&restricted, &x), dot(&residual, &image), 1.0));
    }

    #[test]
    fn a_held_plate_is_symmetric_and_definite(setup in setups(), kind in kinds()) {
        let problem = Setup { degree: setup.degree.max(3), ..setup }.problem(kind);
        let operator = operator(&problem, &mesh(&problem));
        let (x, y) = (rough(&operator, 0.0), rough(&operator, 1.0));
        let (ax, ay) = (product(&operator, &x), product(&operator, &y));
        prop_assert!(close(dot(&ax, &y), dot(&ay, &x), dot(&ax, &x)));
        prop_assert!(spectrum(&operator)[0] > 1e-9);
    }

    #[test]
    fn a_free_plate_has_three_rigid_motions(setup in setups()) {
        let problem = setup.problem(SupportKind::Free);
        let spectrum = spectrum(&operator(&problem, &mesh(&problem)));
        prop_assert!(spectrum[..3].iter().all(|value| value.abs() < 1e-12) && spectrum[3] > 1e-9, "{:?}", &spectrum[..4]);
    }

    #[test]
    fn factor_and_blocks_are_the_operator(setup in setups(), kind in kinds()) {
        let problem = setup.problem(kind);
        let operator = operator(&problem, &mesh(&problem));
        let (x, (free, a)) = (rough(&operator, 0.0), dense(&operator));
        let (y, mut state) = (product(&operator, &x), state(&operator, &x));
        let scale = a.diag().fold(0.0, |most: f64, &a| most.max(a));
        let (direct, mut solved) = (CoarseSolver::new(&operator.element_tree(), CoarseMethod::Factored, f64::INFINITY), vec![0.0; x.len()]);
        if let Ok(direct) = direct {
            direct.solve(&y, &mut solved, None).unwrap();
            prop_assert!(product(&operator, &solved).iter().zip(&y).all(|(&again, &y)| close(again, y, scale)));
        }

        let state = Cell::from_mut(&mut state[..]).as_slice_of_cells();
        for block in operator.blocks(tiles(&problem.model.domain, operator.unknowns().space())).iter().flatten() {
            let unknowns = <PlateOperator as BlockOperator>::unknowns(block);
            let rows: Vec<_> = unknowns.iter().map(|k| free.binary_search(k).unwrap()).collect();
            let (mut local, mut matrix) = (vec![0.0; rows.len() + 1], Array2::zeros([rows.len() + 1; 2]));
            operator.block_product(block, Sweep::Forward, state, &mut local);
            prop_assert!(unknowns.iter().zip(local).all(|(&k, value)| close(y[k as usize], value, scale)));
            operator.block_matrix(block, matrix.view_mut());
            for (r, c) in ndarray::indices((rows.len(), rows.len())).into_iter().filter(|(r, c)| r <= c) {
                let (r_all, c_all) = (rows[r], rows[c]);
                prop_assert!(close(matrix[[r, c]], a[[r_all, c_all]], (a[[r_all, r_all]] * a[[c_all, c_all]]).sqrt()));
            }
        }
    }

    /// A thickness that is a formula in x shares nothing.
    #[test]
    fn shared_entries_are_those_of_plain_assembly(setup in setups(), shape in 0..3_usize) {
        let geometry = ["shape = 'disk', radius = 1", "shape = 'parallelogram', width = 1, side = 2, angle = 50", "shape = 'annulus', inner = 1, outer = 2"][shape];
        let material = match setup.rational {
            true => "young = 1e4, poisson = 0.3",
            false => "e1 = 3e4, e2 = 1e4, nu12 = 0.3, g12 = 5e3, g13 = 5e3, g23 = 3e3, angle = 20",
        };
        let [shared, plain] = ["0.02", "'0.02 + 1e-300*x'"].map(|thickness| {
            let problem = Problem::from_toml(&format!(
                "geometry = {{ {geometry} }}\nplate.thickness = {thickness}\nmaterial = {{ {material} }}\n\
                 load = [{{ pressure = 1 }}]\nmesh = {{ degree = {}, subdivide = 14 }}",
                setup.degree
            ))
            .unwrap();
            let operator = operator(&problem, &mesh(&problem));
            product(&operator, &rough(&operator, 0.0))
        });
        let scale = (dot(&plain, &plain) / plain.len() as f64).sqrt();
        prop_assert!(shared.iter().zip(&plain).all(|(&a, &b)| close(a, b, scale)));
    }

    /// Vectors, congruent patches and repeated rows all go through the kernels in groups.
    #[test]
    fn a_group_gives_what_each_vector_gives_alone(count in 2..8_usize, shape in 0..2_usize, thin: bool) {
        let geometry = ["shape = 'disk', radius = 1", "shape = 'rectangle', width = 1, height = 2"][shape];
        let problem = Problem::from_toml(&format!(
            "geometry = {{ {geometry} }}\nplate = {{ thickness = 0.02, model = '{}' }}\n\
             material = {{ young = 1e4, poisson = 0.3 }}\nload = [{{ pressure = 1 }}]\n\
             mesh = {{ degree = 2, subdivide = 18 }}",
            if thin { "kirchhoff-love" } else { "reissner-mindlin" }
        ))
        .unwrap();
        let operator = operator(&problem, &mesh(&problem));
        let xs: Vec<_> = (0..count).map(|k| rough(&operator, k as f64)).collect();
        let alone: Vec<_> = xs.iter().map(|x| product(&operator, x)).collect();
        let (mut states, mut ys) = (vec![0.0; count * operator.state_len()], vec![0.0; count * operator.len()]);
        operator.apply(xs.iter().map(|x| &x[..]), &mut states, &mut ys);
        prop_assert!(ys == alone.concat());

        let scale = (dot(&ys, &ys) / ys.len() as f64).sqrt();
        let states = Cell::from_mut(&mut states[..]).as_slice_of_cells();
        for block in operator.blocks(tiles(&problem.model.domain, operator.unknowns().space())).iter().flatten() {
            let unknowns = <PlateOperator as BlockOperator>::unknowns(block);
            let mut local = vec![0.0; count * (unknowns.len() + 1)];
            operator.block_product(block, Sweep::Forward, states, &mut local);
            for (local, y) in local.chunks(unknowns.len() + 1).zip(&alone) {
                prop_assert!(unknowns.iter().zip(local).all(|(&k, &value)| close(y[k as usize], value, scale)));
            }
        }
    }

    #[test]
    fn flips_transposes_and_turns_change_nothing(setup in setups(), kind in kinds(), angle in 0.0..6.3) {
        let (turn, shift, at) = (DVec2::from_angle(angle), dvec2(3.0, -7.0), dvec2(0.7, 0.4));
        let mut plain = Setup { orientations: [0; 2], degree: setup.degree.max(3), ..setup.clone() }.problem(kind);
        let moved = setup.patches().into_iter().rev().map(|patch| patch.mapped(|p| turn.rotate(p) + shift));
        let mut turned = Setup { degree: setup.degree.max(3), ..setup }.problem_on(moved.collect(), kind);
        (plain.model.probes, turned.model.probes) = (vec![at], vec![turn.rotate(at) + shift]);
        let [a, b] = [plain, turned].map(|problem| super::solve(&problem).unwrap().summary().cases[0].clone());
        prop_assert!(close(a.compliance, b.compliance, a.compliance), "{} {}", a.compliance, b.compliance);
        let (a, b) = (a.probes[0].fields, b.probes[0].fields);
        prop_assert!(close(a.w, b.w, a.w) && close(a.m1, b.m1, 1.0) && close(a.m2, b.m2, 1.0));
        prop_assert!(turn.rotate(dvec2(a.qx, a.qy)).distance(dvec2(b.qx, b.qy)) < 1e-7);
    }
}
