//! The Cholesky factor inverts the operator, whatever its fronts share.

use std::sync::Arc;

use crate::assembly::{PlateOperator, Tuning};
use crate::problem::Problem;
use crate::solver::{Multigrid, Operator, blend, dot};
use crate::space::{Mesh, Space};

const HOLED: &str =
    "outline = [[-1, -1], [1, -1], [1, 1], [-1, 1]], holes = [{ circle = [0, 0, 0.5] }]";
const CLAMPED: &str = "{ on = 'outer', kind = 'clamped' }";

fn operator(geometry: &str, supports: &str, plate: &str, mesh: &str) -> PlateOperator {
    let problem = Problem::from_toml(&format!(
        "geometry = {{ {geometry} }}\nsupport = [{supports}]\nplate = {{ {plate} }}\nmesh = {{ {mesh} }}\n\
         material = {{ young = 1e4, poisson = 0.3 }}\nload = [{{ pressure = 1 }}]"
    ))
    .unwrap();
    let mesh = Mesh::new(&problem.domain, &problem.mesh).unwrap();
    PlateOperator::new(&problem, Arc::new(Space::new(&problem.domain, &mesh)), Tuning::default())
}

/// The relative energy of the error of one solve. Conjugate gradients would hide a wrong factor.
fn misfit(operator: &PlateOperator) -> f64 {
    let mut x: Vec<_> = (0..operator.len()).map(|k| ((k * k) as f64 * 0.7).sin()).collect();
    operator.unknowns().restrain(&mut x);
    let image = |x: &[f64]| {
        let mut y = vec![0.0; x.len()];
        operator.apply([x].into_iter(), &mut vec![0.0; operator.state_len()], &mut y);
        y
    };
    let (b, mut error) = (image(&x), vec![0.0; x.len()]);
    let direct = Multigrid::new(Vec::new(), operator, f64::INFINITY).unwrap();
    direct.cycle(&b, &mut error, &mut direct.scratch(1));
    blend(&mut error, 1.0, -1.0, &x);
    dot(&error, &image(&error)) / dot(&x, &b)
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
                let misfit = misfit(&operator(geometry, supports, plate, mesh));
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
    let operator = operator(
        "outline = [[-2, -1], [2, -1], [2, 1], [-2, 1]]",
        &supports,
        "thickness = 0.1",
        "degree = 3, subdivide = 3",
    );
    assert!(misfit(&operator).abs() < 1e-16);
}

/// A thickness that is a formula shares nothing.
#[test]
fn the_four_patches_round_a_hole_share_one_factor() {
    let least_memory = |plate: &str| {
        let operator = operator(HOLED, CLAMPED, plate, "degree = 2, subdivide = 24");
        let fits = |bytes: &f64| Multigrid::new(Vec::new(), &operator, *bytes).is_ok();
        (0..).map(|k| 1e6 * 1.1_f64.powi(k)).find(fits).unwrap()
    };
    assert!(least_memory("thickness = 0.2") < 0.75 * least_memory("thickness = '0.2 + 1e-300*x'"));
}
