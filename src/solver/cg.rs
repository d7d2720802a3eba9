//! Preconditioned conjugate gradients.

use super::vector::{blend, dot};
use super::{Failure, Operator};

/// Multigrid takes under 20 on sound patches; this leaves room for the very distorted.
const MOST_ITERATIONS: usize = 400;

/// The last step goes unchecked if it meets the tolerance even with a gain this many times less than
/// the least so far. That spares a cycle; no step is trusted to gain more than the second number.
const CAUTION: f64 = 3.0;
const TRUSTED_GAIN: f64 = 30.0;

/// For a tolerance this wide, a first step will do whose length is as near to 1 as an exact inverse gives.
const ROUGH: f64 = 0.02;

/// A right-hand side.
pub(crate) struct Task {
    pub(crate) b: Vec<f64>,
    pub(crate) tolerance: f64,
    /// The iteration starts from the best multiple of it, so a poor one does no harm.
    pub(crate) guess: Option<Vec<f64>>,
}

/// One right-hand side on its way.
struct Track {
    number: usize,
    tolerance: f64,
    x: Vec<f64>,
    direction: Vec<f64>,
    /// Of the right-hand side: squares must neither overflow nor vanish, whatever the units.
    scale: f64,
    /// The energy of the solution: that of the start, plus the first r · Br.
    whole: f64,
    /// The energy of x.
    found: f64,
    /// r · Br at the last step.
    last: f64,
    /// The greatest share of r · Br that a step has left.
    slowest: f64,
}

impl Track {
    /// Also gives the scaled residual. There is no track for a zero right-hand side.
    fn start(
        a: &impl Operator,
        state: &mut [f64],
        number: usize,
        Task { mut b, tolerance, guess }: Task,
    ) -> Option<(Self, Vec<f64>)> {
        let scale = Some(largest(&b)).filter(|&scale| scale != 0.0)?;
        b.iter_mut().for_each(|b| *b /= scale);
        let (mut x, mut direction, mut whole) = (vec![0.0; b.len()], vec![0.0; b.len()], 0.0);
        if let Some(mut guess) = guess {
            guess.iter_mut().for_each(|x| *x /= scale);
            a.load(&guess, state);
            a.product(state, &mut direction);
            let (work, energy) = (dot(&b, &guess), dot(&direction, &guess));
            if energy > 0.0 && (work * work / energy).is_finite() {
                blend(&mut b, 1.0, -work / energy, &direction);
                blend(&mut x, 1.0, scale * work / energy, &guess);
                whole = work * work / energy;
            }
            direction.fill(0.0);
        }
        Some((
            Self {
                number,
                tolerance,
                x,
                direction,
                scale,
                whole,
                found: whole,
                last: f64::INFINITY,
                slowest: 0.0,
            },
            b,
        ))
    }

    /// `z` is the preconditioned residual, and `energy` its product with the residual. Gives the length of the step.
    fn step(
        &mut self,
        a: &impl Operator,
        state: &mut [f64],
        energy: f64,
        residual: &mut [f64],
        z: &mut [f64],
    ) -> Result<f64, Failure> {
        blend(&mut self.direction, energy / self.last, 1.0, z);
        a.load(&self.direction, state);
        a.product(state, z);
        let curvature = dot(&self.direction, z);
        if !(energy > 0.0 && curvature > 0.0) {
            return Err(Failure::Indefinite);
        }
        blend(&mut self.x, 1.0, self.scale * energy / curvature, &self.direction);
        blend(residual, 1.0, -energy / curvature, z);
        self.found += energy * energy / curvature;
        (self.slowest, self.last) = (self.slowest.max(energy / self.last), energy);
        Ok(energy / curvature)
    }
}

fn largest(b: &[f64]) -> f64 {
    b.iter().fold(0.0, |most, b| most.max(b.abs()))
}

/// Solves `A x = b` for some right-hand sides, and gives x and the number of iterations for each.
/// The preconditioner gets all that are unfinished, one after another in one slice; each result is
/// what it would be alone.
///
/// It stops when √(r · Br) is within the tolerance of the solution's energy norm. With a good
/// preconditioner B that is the error, whereas the plain residual has a floor of round-off far above it.
pub(crate) fn conjugate_gradients(
    a: &impl Operator,
    mut precondition: impl FnMut(&[f64], &mut [f64]),
    tasks: Vec<Task>,
) -> Result<Vec<(Vec<f64>, usize)>, Failure> {
    let (n, mut state) = (a.len(), vec![0.0; a.state_len()]);
    let mut solutions = vec![(Vec::new(), 0); tasks.len()];
    let (mut tracks, mut residuals) = (Vec::new(), Vec::new());
    for (number, task) in tasks.into_iter().enumerate() {
        match Track::start(a, &mut state, number, task) {
            None => solutions[number].0 = vec![0.0; n],
            Some((track, residual)) if tracks.is_empty() => {
                (tracks, residuals) = (vec![track], residual)
            }
            Some((track, residual)) => {
                tracks.push(track);
                residuals.extend(residual);
            }
        }
    }
    let mut all_z = vec![0.0; residuals.len()];
    for iteration in 0..MOST_ITERATIONS {
        if tracks.is_empty() {
            return Ok(solutions);
        }
        precondition(&residuals, &mut all_z[..residuals.len()]);
        for k in (0..tracks.len()).rev() {
            let (track, residual, z) =
                (&mut tracks[k], &mut residuals[k * n..][..n], &mut all_z[k * n..][..n]);
            let energy = dot(residual, z);
            let allowed = track.tolerance.powi(2) * track.whole;
            let mut steps = iteration;
            let is_met = energy.abs() <= allowed && allowed > 0.0;
            // A start that is good enough still takes the step that has been paid for.
            if !is_met || (iteration == 0 && energy > 0.0) {
                let length = track.step(a, &mut state, energy, residual, z)?;
                let is_last = if iteration == 0 {
                    track.whole += energy;
                    is_met || (track.tolerance >= ROUGH && (length - 1.0).abs() < ROUGH)
                } else {
                    (CAUTION.powi(2) * track.slowest).max(TRUSTED_GAIN.powi(-2)) * energy <= allowed
                };
                if !is_last {
                    continue;
                }
                steps += 1;
            }
            let Track { number, mut x, scale, found, .. } = tracks.remove(k);
            // The best multiple of x, whose work on b has the square of its error, whatever the start.
            let factor = 1.0 + dot(residual, &x) / scale / found;
            x.iter_mut().for_each(|x| *x *= factor);
            solutions[number] = (x, steps);
            residuals.drain(k * n..(k + 1) * n);
        }
    }
    match tracks.first() {
        None => Ok(solutions),
        Some(track) => Err(Failure::Stalled {
            iterations: MOST_ITERATIONS,
            reached: (track.last / track.whole).sqrt(),
        }),
    }
}
