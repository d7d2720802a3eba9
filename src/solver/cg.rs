//! Preconditioned conjugate gradients.

use super::vector::{blend, dot};
use super::{Failure, Operator};

/// Multigrid takes under 20 on sound patches; this leaves room for the very distorted.
const MOST_ITERATIONS: usize = 400;

/// One right-hand side on its way.
struct Track {
    number: usize,
    x: Vec<f64>,
    direction: Vec<f64>,
    /// Of the right-hand side: squares must neither overflow nor vanish, whatever the units.
    scale: f64,
    /// r · Br at first, and at the last step.
    first: f64,
    last: f64,
}

/// Solves `A x = b` for some right-hand sides, each with its tolerance, and gives x and the number
/// of iterations for each. The preconditioner gets all that are unfinished, one after another in
/// one slice; each result is what it would be alone.
///
/// It stops when √(r · Br) has fallen by the tolerance. With a good preconditioner B that is the
/// error in the energy norm, whereas the plain residual has a floor of round-off far above it.
pub(crate) fn conjugate_gradients(
    a: &impl Operator,
    mut precondition: impl FnMut(&[f64], &mut [f64]),
    sides: &[(Vec<f64>, f64)],
) -> Result<Vec<(Vec<f64>, usize)>, Failure> {
    let n = a.len();
    let mut solutions = vec![(Vec::new(), 0); sides.len()];
    let (mut tracks, mut residuals) = (Vec::new(), Vec::new());
    for (number, (b, _)) in sides.iter().enumerate() {
        let scale = b.iter().fold(0.0_f64, |most, b| most.max(b.abs()));
        if scale == 0.0 {
            solutions[number].0 = vec![0.0; n];
        } else {
            residuals.extend(b.iter().map(|b| b / scale));
            tracks.push(Track {
                number,
                x: vec![0.0; n],
                direction: vec![0.0; n],
                scale,
                first: 0.0,
                last: f64::INFINITY,
            });
        }
    }
    let (mut all_z, mut state) = (vec![0.0; residuals.len()], vec![0.0; a.state_len()]);
    for iteration in 0..MOST_ITERATIONS {
        if tracks.is_empty() {
            return Ok(solutions);
        }
        precondition(&residuals, &mut all_z[..residuals.len()]);
        for k in (0..tracks.len()).rev() {
            let (track, residual, z) =
                (&mut tracks[k], &mut residuals[k * n..][..n], &mut all_z[k * n..][..n]);
            let energy = dot(residual, z);
            if iteration == 0 {
                track.first = energy;
            } else if energy.abs() <= sides[track.number].1.powi(2) * track.first {
                let Track { number, x, .. } = tracks.remove(k);
                solutions[number] = (x, iteration);
                residuals.drain(k * n..(k + 1) * n);
                continue;
            }
            blend(&mut track.direction, energy / track.last, 1.0, z);
            a.load(&track.direction, &mut state);
            a.product(&mut state, z);
            let curvature = dot(&track.direction, z);
            if !(energy > 0.0 && curvature > 0.0) {
                return Err(Failure::Indefinite);
            }
            blend(&mut track.x, 1.0, track.scale * energy / curvature, &track.direction);
            blend(residual, 1.0, -energy / curvature, z);
            track.last = energy;
        }
    }
    match tracks.first() {
        None => Ok(solutions),
        Some(track) => Err(Failure::Stalled {
            iterations: MOST_ITERATIONS,
            reached: (track.last / track.first).sqrt(),
        }),
    }
}
