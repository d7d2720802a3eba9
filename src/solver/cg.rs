//! Preconditioned conjugate gradients.

use super::vector::{blend, dot};
use super::{Failure, Operator};

/// Multigrid takes under 20 on sound patches; this leaves room for the very distorted.
const MOST_ITERATIONS: usize = 400;

/// Solves `A x = b`, and returns x and the number of iterations.
///
/// It stops when √(r · Br) has fallen by `tolerance`. With a good preconditioner B that is the error
/// in the energy norm, whereas the plain residual has a floor of round-off far above it.
pub(crate) fn conjugate_gradients(
    a: &impl Operator,
    mut precondition: impl FnMut(&[f64], &mut [f64]),
    b: Vec<f64>,
    tolerance: f64,
) -> Result<(Vec<f64>, usize), Failure> {
    let [mut x, mut z, mut direction] = [(); 3].map(|()| vec![0.0; b.len()]);
    // The squares below must neither overflow nor vanish, whatever the units.
    let scale = b.iter().fold(0.0_f64, |most, b| most.max(b.abs()));
    if scale == 0.0 {
        return Ok((x, 0));
    }
    let mut residual = b;
    residual.iter_mut().for_each(|r| *r /= scale);
    let mut state = vec![0.0; a.state_len()];
    let (mut first, mut last) = (0.0, f64::INFINITY);
    for iteration in 0..MOST_ITERATIONS {
        precondition(&residual, &mut z);
        let energy = dot(&residual, &z);
        if iteration == 0 {
            first = energy;
        }
        if iteration > 0 && energy.abs() <= tolerance * tolerance * first {
            return Ok((x, iteration));
        }
        blend(&mut direction, energy / last, 1.0, &z);
        a.load(&direction, &mut state);
        a.product(&mut state, &mut z);
        let curvature = dot(&direction, &z);
        if !(energy > 0.0 && curvature > 0.0) {
            return Err(Failure::Indefinite);
        }
        blend(&mut x, 1.0, scale * energy / curvature, &direction);
        blend(&mut residual, 1.0, -energy / curvature, &z);
        last = energy;
    }
    Err(Failure::Stalled { iterations: MOST_ITERATIONS, reached: (last / first).sqrt() })
}
