//! Conjugate gradients with the default multigrid, beside a domain decomposition method.

use crate::plate::{Plate, SQUARE};
use crate::{Result, table};

/// Each thickness, with the published iterations of BDDC for MITC9 elements.
const BDDC: [(f64, usize); 4] = [(1e-1, 17), (1e-2, 29), (1e-3, 28), (1e-4, 30)];

fn iterations(t: f64, degree: usize, subdivide: usize) -> Result<usize> {
    let plate = Plate::new(SQUARE, "clamped", t).mesh(degree, subdivide).method("multigrid");
    Ok(plate.with("solver.tolerance", "1e-6").case()?.iterations)
}

pub(crate) fn run() -> Result<()> {
    table::start(
        "Clamped square, 96×96 elements, iterations to 1e-6",
        "t | published, BDDC | p = 2 | p = 3 | p = 4",
    );
    for (t, published) in BDDC {
        let mut cells = vec![format!("{t:e}"), published.to_string()];
        for degree in [2, 3, 4] {
            cells.push(iterations(t, degree, 96)?.to_string());
        }
        table::row(&cells);
    }
    Ok(())
}

#[test]
fn multigrid_takes_fewer_iterations_than_bddc() {
    for (t, published) in BDDC {
        let found = iterations(t, 3, 24).unwrap();
        assert!((2..published).contains(&found), "t = {t}: {found}");
    }
}
