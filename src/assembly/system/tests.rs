//! The Cholesky factor inverts the operator, and the skeleton nearly does.

use std::sync::Arc;

use super::System;
use crate::assembly::{PlateOperator, Tuning};
use crate::model::{Method, Problem, SolverSettings};
use crate::solver::{
    CoarseMethod, CoarseSolver, Failure, InitialGuess, Multigrid, Operator, RightHandSide, blend,
    dot,
};
use crate::space::{Mesh, Prolongation, Space};

const HOLED: &str =
    "outline = [[-1, -1], [1, -1], [1, 1], [-1, 1]], holes = [{ circle = [0, 0, 0.5] }]";
const CLAMPED: &str = "{ on = 'outer', kind = 'clamped' }";

fn problem(geometry: &str, supports: &str, plate: &str, mesh: &str) -> Problem {
    Problem::from_toml(&format!(
        "geometry = {{ {geometry} }}\nsupport = [{supports}]\nplate = {{ {plate} }}\nmesh = {{ {mesh} }}\n\
         material = {{ young = 1e4, poisson = 0.3 }}\nload = [{{ pressure = 1 }}]"
    ))
    .unwrap()
}

fn operator(problem: &Problem) -> PlateOperator<'_> {
    let mesh = Mesh::new(&problem.model.domain, &problem.mesh).unwrap();
    PlateOperator::new(
        &problem.model,
        Arc::new(Space::new(&problem.model, &mesh)),
        Tuning::default(),
    )
}

/// Returns the relative energy of the error that `solve` leaves of a rough vector.
fn misfit_of(operator: &PlateOperator, solve: impl FnOnce(Vec<f64>) -> Vec<f64>) -> f64 {
    let mut x: Vec<_> = (0..operator.len()).map(|k| ((k * k) as f64 * 0.7).sin()).collect();
    operator.unknowns().restrain(&mut x);
    let image = |x: &[f64]| {
        let mut y = vec![0.0; x.len()];
        operator.apply([x].into_iter(), &mut vec![0.0; operator.state_len()], &mut y);
        y
    };
    let mut error = solve(image(&x));
    blend(&mut error, 1.0, -1.0, &x);
    dot(&error, &image(&error)) / dot(&x, &image(&x))
}

/// Returns the misfit of one solve. Conjugate gradients would hide a wrong factor.
fn misfit(problem: &Problem) -> f64 {
    let operator = operator(problem);
    let direct =
        CoarseSolver::new(&operator.element_tree(), CoarseMethod::Factored, f64::INFINITY).unwrap();
    misfit_of(&operator, |b| {
        let mut x = vec![0.0; b.len()];
        direct.solve(&b, &mut x, None).unwrap();
        x
    })
}

#[test]
fn congruent_patches_with_unlike_supports_are_solved_exactly() {
    let holes: Vec<_> =
        (0..6).map(|k| format!("{{ circle = [{}, {}, 0.25] }}", 1 + k % 3, 1 + k / 3)).collect();
    let grid =
        format!("outline = [[0, 0], [4, 0], [4, 3], [0, 3]], holes = [{}]", holes.join(", "));
    let plates = [
        ("shape = 'disk', radius = 1", CLAMPED),
        (&grid, "{ on = { x = 0 }, kind = 'clamped' }, { on = { y = 0 }, kind = 'symmetry' }"),
        (HOLED, "{ on = { x = -1 }, kind = 'clamped' }, { on = { x = 1 }, kind = 'simple' }"),
        (
            HOLED,
            "{ on = { x = -1 }, kind = 'clamped' }, { on = { y = 1 }, kind = 'spring', stiffness = 50 }",
        ),
    ];
    for (geometry, supports) in plates {
        for plate in
            ["thickness = 0.2", "thickness = 1e-3", "thickness = 0.01, model = 'kirchhoff-love'"]
        {
            for mesh in ["degree = 2, subdivide = 1", "degree = 3, subdivide = 9"] {
                let misfit = misfit(&problem(geometry, supports, plate, mesh));
                assert!(
                    misfit.abs() < 1e-16,
                    "{misfit:e} for {geometry}; {supports}; {plate}; {mesh}"
                );
            }
        }
    }
}

#[test]
fn a_plate_on_columns_and_a_bed_is_solved_exactly() {
    let columns =
        [-1, 1].map(|x| format!("{{ over = {{ circle = [{x}, 0, 0.2] }}, kind = 'simple' }}"));
    let supports = format!("{}, {{ kind = 'spring', stiffness = 3 }}", columns.join(", "));
    let problem = problem(
        "outline = [[-2, -1], [2, -1], [2, 1], [-2, 1]]",
        &supports,
        "thickness = 0.1",
        "degree = 3, subdivide = 3",
    );
    assert!(misfit(&problem).abs() < 1e-16);
}

#[test]
fn the_skeleton_of_scattered_holes_takes_few_iterations_at_any_thickness() {
    let hole = |k: u32| {
        let [dx, dy, r] = [1.7, 2.9, 4.3].map(|rate| (rate * f64::from(k * k)).sin());
        let [x, y] = [k % 4, k / 4].map(|k| f64::from(k + 1));
        format!("{{ circle = [{}, {}, {}] }}", x + 0.15 * dx, y + 0.15 * dy, 0.16 + 0.13 * r)
    };
    let holes = Vec::from_iter((0..12).map(hole)).join(", ");
    let geometry = format!("outline = [[0, 0], [5, 0], [5, 4], [0, 4]], holes = [{holes}]");
    let held = "{ on = { x = 0 }, kind = 'clamped' }";
    for plate in
        ["thickness = 0.3", "thickness = 1e-3", "thickness = 0.01, model = 'kirchhoff-love'"]
    {
        let problem = problem(&geometry, held, plate, "degree = 4, subdivide = 1");
        let operator = operator(&problem);
        let element_tree = operator.element_tree();
        let method = CoarseMethod::BySkeleton(element_tree.groups());
        let coarse_solver = CoarseSolver::new(&element_tree, method, f64::INFINITY).unwrap();
        assert!(10 * coarse_solver.primal_unknowns().unwrap() < operator.unknowns().free_count());
        let multigrid =
            Multigrid::<_, Prolongation> { levels: Vec::new(), coarsest: operator, coarse_solver };
        let misfit = misfit_of(&multigrid.coarsest, |b| {
            let sides = vec![RightHandSide { b, tolerance: 1e-8, guess: None }];
            let solved =
                multigrid.conjugate_gradients(sides, InitialGuess::Zero, &mut multigrid.scratch(1));
            let (x, iterations) = solved.unwrap().remove(0);
            assert!(iterations <= 12, "{iterations} iterations for {plate}");
            x
        });
        assert!(misfit.abs() < 1e-14, "{misfit:e} for {plate}");
    }
}

/// K − ω²M is definite just below the first ω² of a hinged unit square, which is 4π⁴D/ρt.
#[test]
fn an_indefinite_system_is_a_failure_that_the_caller_can_tell() {
    let Problem { model, mesh, .. } = Problem::from_toml(
        "geometry = { shape = 'rectangle', width = 1, height = 1 }
         plate = { model = 'kirchhoff-love', thickness = 0.1 }
         material = { young = 10920, poisson = 0.3, density = 10 }
         support = [{ on = 'boundary', kind = 'simple' }]
         modes = { count = 1 }
         mesh = { degree = 4, subdivide = 6 }",
    )
    .unwrap();
    let mesh = Mesh::new(&model.domain, &mesh).unwrap();
    let space = Arc::new(Space::new(&model, &mesh));
    let failure = |share: f64| {
        let tuning =
            Tuning { shift: -share * 4.0 * std::f64::consts::PI.powi(4), ..Tuning::default() };
        let settings = SolverSettings { method: Method::Direct, ..SolverSettings::default() };
        System::assemble(&model, &mesh, &space, settings, tuning).err()
    };
    assert_eq!([0.99, 1.01].map(failure), [None, Some(Failure::Indefinite)]);
}
