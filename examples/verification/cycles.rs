//! Section 7 of Benzaken, Coley and Evans, "Multigrid methods for isogeometric thin plate
//! discretizations". Its unknown counts are those of degree 3, the constrained ones included.

use std::f64::consts::PI;

use crate::plate::{Plate, SQUARE, bending, rhombus};
use crate::{Result, table};

const DEGREE: usize = 3;

/// Elements along a side in the Kirchhoff–Love tables; Reissner–Mindlin has twice as many.
const SIZES: [usize; 6] = [1, 2, 4, 8, 16, 32];

/// Figures 4, 5 and 6.
const RECTANGLE: [usize; 6] = [9, 10, 9, 9, 10, 10];
const FULL_MULTIGRID: [f64; 6] = [2.879e-5, 3.698e-6, 3.863e-7, 6.404e-8, 3.528e-9, 4.781e-10];
const PARALLELOGRAM: [usize; 6] = [6, 13, 39, 65, 82, 86];

/// Table 1: each thickness, with its cycles.
const REISSNER_MINDLIN: [(f64, [usize; 6]); 4] = [
    (0.05, [22, 24, 19, 17, 12, 12]),
    (1e-2, [23, 25, 20, 18, 15, 14]),
    (1e-3, [19, 24, 19, 18, 16, 15]),
    (1e-4, [16, 20, 19, 18, 16, 15]),
];

/// Figure 7: cycles and damping, at t = 1e-4.
const ADDITIVE: [(usize, f64); 6] =
    [(35, 0.4), (40, 0.4), (62, 0.4), (60, 0.4), (51, 0.4), (49, 0.3)];

/// Kirchhoff–Love results scale with the thickness, so any will do.
const THIN: f64 = 0.01;

/// The terms left out of Lévy's series are below 1e-8 of the deflection.
const LAST_HARMONIC: u32 = 39;

fn thin(geometry: &str) -> Plate {
    Plate::new(geometry, "simple", THIN).kirchhoff_love()
}

fn cycles(plate: &Plate, subdivide: usize, smoother: &str) -> Result<usize> {
    let plate = plate.mesh(DEGREE, subdivide).method("v-cycles").with("solver.tolerance", "1e-6");
    Ok(plate.with("solver.smoother", format!("'{smoother}'")).case()?.iterations)
}

fn additive(subdivide: usize, damping: f64) -> Result<usize> {
    let plate = Plate::new(SQUARE, "simple", 1e-4).with("solver.damping", damping);
    cycles(&plate, subdivide, "additive")
}

/// The cells "published", "vertex" and "tile".
fn compared(published: usize, plate: &Plate, subdivide: usize) -> Result<String> {
    let [vertex, tile] = ["vertex", "tile"].map(|smoother| cycles(plate, subdivide, smoother));
    Ok(format!("{published} / {} / {}", vertex?, tile?))
}

/// Lévy's series for the simply supported unit square: with k = mπ and s = k (y − ½),
/// Dw = (x⁴ − 2x³ + x)/24 + Σ 2 sin(kx) (s sinh s − (2 + ½k tanh ½k) cosh s) / (k⁵ cosh ½k).
fn levy() -> String {
    let term = |m: u32| {
        let k = f64::from(m) * PI;
        let (s, a) = (format!("({k}*(y-0.5))"), 2.0 + 0.5 * k * (0.5 * k).tanh());
        let scale = 2.0 / (k.powi(5) * (0.5 * k).cosh());
        format!("+{scale:e}*sin({k}*x)*({s}*sinh({s})-{a}*cosh({s}))")
    };
    let series: String = (1..=LAST_HARMONIC).step_by(2).map(term).collect();
    format!("((x^4-2*x^3+x)/24{series})/{:e}", bending(THIN))
}

/// The relative L² error of w.
fn error(plate: &Plate, subdivide: usize) -> Result<f64> {
    let plate = plate.mesh(DEGREE, subdivide).with("exact.w", format!("'{}'", levy()));
    Ok(plate.case()?.exact_error.ok_or("no error was measured")?.w_l2)
}

fn one_pass() -> Plate {
    thin(SQUARE).method("full-multigrid").with("solver.smoother", "'vertex'")
}

fn size(n: usize, with_rotations: bool) -> Vec<String> {
    let side = n + DEGREE;
    let edges = if with_rotations { 2 * side * (side - 1) } else { 0 };
    vec![format!("{n}×{n}"), (side * side + edges).to_string()]
}

pub(crate) fn run() -> Result<()> {
    table::start(
        "Kirchhoff–Love V-cycles: published / `vertex` / `tile`",
        "elements | coefficients | square | 45° rhombus | 30° rhombus",
    );
    for (k, n) in SIZES.into_iter().enumerate() {
        let mut cells = size(n, false);
        cells.push(compared(RECTANGLE[k], &thin(SQUARE), n)?);
        for angle in [45.0, 30.0] {
            cells.push(compared(PARALLELOGRAM[k], &thin(&rhombus(angle)), n)?);
        }
        table::row(&cells);
    }

    table::start(
        "Kirchhoff–Love square: L² error of w after one full multigrid pass",
        "elements | coefficients | published (absolute) | `vertex` | `tile` | direct solver",
    );
    let solvers =
        [one_pass(), thin(SQUARE).method("full-multigrid"), thin(SQUARE).method("direct")];
    let mut columns = vec![FULL_MULTIGRID.to_vec()];
    for plate in &solvers {
        columns.push(SIZES.iter().map(|&n| error(plate, n)).collect::<Result<_>>()?);
    }
    for (k, n) in SIZES.into_iter().enumerate() {
        let errors = columns.iter().map(|column| format!("{:.2e}", column[k]));
        table::row(&size(n, false).into_iter().chain(errors).collect::<Vec<_>>());
    }
    let mut cells = vec!["order in h, 8×8 to 32×32".into(), String::new()];
    cells.extend(columns.iter().map(|column| format!("{:.2}", (column[3] / column[5]).log(4.0))));
    table::row(&cells);

    table::start(
        "Reissner–Mindlin V-cycles: published / `vertex` / `tile`",
        "elements | coefficients | t = 0.05 | t = 1e-2 | t = 1e-3 | t = 1e-4",
    );
    for (k, n) in SIZES.into_iter().enumerate() {
        let mut cells = size(2 * n, true);
        for (t, published) in REISSNER_MINDLIN {
            cells.push(compared(published[k], &Plate::new(SQUARE, "simple", t), 2 * n)?);
        }
        table::row(&cells);
    }

    table::start(
        "Reissner–Mindlin V-cycles with the additive smoother, t = 1e-4",
        "elements | coefficients | published (damping) | damping 0.4 | damping 0.3",
    );
    for (n, (published, damping)) in SIZES.into_iter().zip(ADDITIVE) {
        let mut cells = size(2 * n, true);
        cells.push(format!("{published} ({damping})"));
        for damping in [0.4, 0.3] {
            cells.push(match additive(2 * n, damping) {
                Ok(cycles) => cycles.to_string(),
                Err(error) if is_unsolvable(&*error) => "no convergence".into(),
                Err(error) => return Err(error),
            });
        }
        table::row(&cells);
    }
    Ok(())
}

fn is_unsolvable(error: &(dyn std::error::Error + 'static)) -> bool {
    error.downcast_ref().map(splate::Error::kind) == Some(splate::ErrorKind::Unsolvable)
}

#[test]
fn cycles_stay_within_the_published_range() {
    let thick = REISSNER_MINDLIN.map(|(t, _)| (Plate::new(SQUARE, "simple", t), 25));
    for (plate, most) in thick.into_iter().chain([(thin(SQUARE), 10), (thin(&rhombus(45.0)), 86)]) {
        let [vertex, tile] = ["vertex", "tile"].map(|name| cycles(&plate, 16, name).unwrap());
        assert!(tile < vertex && vertex <= most, "{tile} and {vertex}, published at most {most}");
    }
    let (published, damping) = ADDITIVE[3];
    let found = additive(16, damping).unwrap();
    assert!(found <= published, "{found}");
}

#[test]
fn one_full_multigrid_pass_has_at_least_the_published_order() {
    let [coarse, fine] = [8, 32].map(|n| error(&one_pass(), n).unwrap());
    assert!(coarse / fine > FULL_MULTIGRID[3] / FULL_MULTIGRID[5], "{coarse} {fine}");
}
