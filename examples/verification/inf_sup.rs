//! The inf-sup constant under refinement. The theory claims a bound that is free of h.

use crate::plate::{Plate, QUARTER_ANNULUS, SQUARE, rhombus};
use crate::{Result, table};

fn maps() -> [(&'static str, String); 4] {
    let distorted = concat!(env!("CARGO_MANIFEST_DIR"), "/geometry/distorted_square.txt");
    [
        ("square", SQUARE.into()),
        ("distorted square", format!("file = {distorted:?}")),
        ("quarter annulus", QUARTER_ANNULUS.into()),
        ("30° rhombus", rhombus(30.0)),
    ]
}

fn constant(geometry: &str, degree: usize, subdivide: usize) -> Result<f64> {
    Ok(splate::inf_sup(&Plate::new(geometry, "clamped", 0.01).mesh(degree, subdivide).problem()?)?)
}

pub(crate) fn run() -> Result<()> {
    table::start("Inf-sup constant of clamped plates", "map | p | 6×6 | 12×12 | 24×24");
    for (name, geometry) in maps() {
        for degree in [2, 3, 4] {
            let mut cells = vec![name.into(), degree.to_string()];
            for subdivide in [6, 12, 24] {
                cells.push(format!("{:.3}", constant(&geometry, degree, subdivide)?));
            }
            table::row(&cells);
        }
    }
    Ok(())
}

#[test]
fn the_constant_levels_off_on_every_map() {
    for (name, geometry) in maps() {
        let [coarse, fine] = [6, 12].map(|subdivide| constant(&geometry, 3, subdivide).unwrap());
        // A constant that fell like h would halve.
        assert!(fine > 0.8 * coarse && fine > 0.1, "{name}: {coarse} {fine}");
    }
}

#[test]
fn the_square_has_the_constant_of_an_independent_model() {
    let beta = constant(SQUARE, 2, 24).unwrap();
    assert!((beta - 0.455).abs() < 5e-4, "{beta}");
}
