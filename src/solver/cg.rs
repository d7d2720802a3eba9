//! Preconditioned conjugate gradients.

use rayon::prelude::*;

use super::Failure;
use super::vector::{blend, clear, dot, joined, scale_by};
use crate::parallel::GRAIN;

/// Multigrid takes under 20 on sound patches; this leaves room for the very distorted.
const MOST_ITERATIONS: usize = 400;

/// The last step goes unchecked if it meets the tolerance even with a gain this many times less than
/// the least so far. That spares a cycle; no step is trusted to gain more than the second number.
const CAUTION: f64 = 3.0;
const TRUSTED_GAIN: f64 = 30.0;

/// For a tolerance this wide, a first step will do whose length is as near to 1 as an exact inverse gives.
const ROUGH: f64 = 0.02;

/// A matrix A with its preconditioner B. Both take several vectors at once.
pub(super) trait System {
    fn len(&self) -> usize;

    fn apply(&mut self, x: &[&[f64]], y: &mut [f64]);

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Result<(), Failure>;

    /// A start from full multigrid, if there are levels for it.
    fn climb(&mut self, _b: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// Whether B is the inverse, to the tolerance.
    fn is_direct(&self) -> bool {
        false
    }
}

/// A right-hand side.
pub(crate) struct Task {
    pub(crate) b: Vec<f64>,
    pub(crate) tolerance: f64,
    /// The iteration starts from the best multiple of it, so a poor one does no harm.
    pub(crate) guess: Option<Vec<f64>>,
}

/// Where the iteration starts if no task has a guess.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cold {
    Zero,
    FullMultigrid,
}

/// One right-hand side on its way.
struct Track {
    number: usize,
    tolerance: f64,
    x: Vec<f64>,
    /// Anything finite, before the first step.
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
    /// Scales the task, and takes its guess, if any, as x.
    fn new(number: usize, scale: f64, Task { b, tolerance, guess }: &mut Task) -> Self {
        let mut x = guess.take().unwrap_or_default();
        [&mut *b, &mut x].into_iter().for_each(|v| scale_by(v, scale.recip()));
        let (direction, tolerance) = (Vec::new(), *tolerance);
        Self {
            number,
            tolerance,
            x,
            direction,
            scale,
            whole: 0.0,
            found: 0.0,
            last: f64::INFINITY,
            slowest: 0.0,
        }
    }

    /// Goes to the best multiple of the guess, which A takes to `image`.
    fn start(&mut self, residual: &mut [f64], image: &[f64]) {
        let (work, energy) = (dot(residual, &self.x), dot(image, &self.x));
        if energy > 0.0 && (work * work / energy).is_finite() {
            blend(residual, 1.0, -work / energy, image);
            scale_by(&mut self.x, work / energy);
            (self.whole, self.found) = (work * work / energy, work * work / energy);
        } else {
            clear(&mut self.x);
        }
    }

    /// Steps along the direction, which A takes to `image`; `energy` is r · Br. Says whether that was the last step.
    /// With a direct method the length differs from 1 only by its round-off, which lies mostly along the solution.
    fn step(
        &mut self,
        energy: f64,
        residual: &mut [f64],
        image: &[f64],
        is_direct: bool,
    ) -> Result<bool, Failure> {
        let (curvature, is_first) = (dot(&self.direction, image), self.last.is_infinite());
        if !(energy > 0.0 && curvature > 0.0) {
            return Err(Failure::Indefinite);
        }
        let (length, allowed) = (energy / curvature, self.allowed());
        blend(&mut self.x, 1.0, length, &self.direction);
        blend(residual, 1.0, -length, image);
        self.found += energy * length;
        (self.slowest, self.last) = (self.slowest.max(energy / self.last), energy);
        Ok(if is_first {
            self.whole += energy;
            let slack = if self.tolerance >= ROUGH {
                ROUGH
            } else {
                f64::from(is_direct) * self.tolerance / TRUSTED_GAIN
            };
            energy <= allowed || (length - 1.0).abs() < slack
        } else {
            (CAUTION.powi(2) * self.slowest).max(TRUSTED_GAIN.powi(-2)) * energy <= allowed
        })
    }

    fn allowed(&self) -> f64 {
        self.tolerance.powi(2) * self.whole
    }

    /// The best multiple of x, whose work on b has the square of its error, whatever the start.
    fn solution(mut self, residual: &[f64]) -> Vec<f64> {
        let factor = 1.0 + dot(residual, &self.x) / self.found;
        scale_by(&mut self.x, factor * self.scale);
        self.x
    }
}

/// A power of two, by which dividing is exact; or 0.
fn size(b: &[f64]) -> f64 {
    let largest = b.par_chunks(GRAIN).map(|b| b.iter().fold(0.0, |most: f64, b| most.max(b.abs())));
    largest.reduce(|| 0.0, f64::max).log2().floor().exp2()
}

/// Solves `A x = b` for some right-hand sides, and gives x and the number of iterations for each.
/// All that are unfinished go through each cycle together; each result is what it would be alone.
///
/// It stops when √(r · Br) is within the tolerance of the solution's energy norm. With a good
/// preconditioner B that is the error, whereas the plain residual has a floor of round-off far above it.
pub(super) fn conjugate_gradients(
    system: &mut dyn System,
    tasks: Vec<Task>,
    cold: Cold,
) -> Result<Vec<(Vec<f64>, usize)>, Failure> {
    let n = system.len();
    let mut solutions = vec![(Vec::new(), 0); tasks.len()];
    let is_guessed = tasks.iter().any(|task| task.guess.is_some());
    let begin = |(number, mut task): (usize, Task)| {
        let scale = Some(size(&task.b)).filter(|&scale| scale != 0.0)?;
        Some((Track::new(number, scale, &mut task), task.b))
    };
    let (mut tracks, sides): (Vec<_>, Vec<_>) =
        tasks.into_par_iter().enumerate().filter_map(begin).unzip();
    let mut residuals = joined(sides.iter().map(|b| &b[..]));
    // The vectors are large, so those that have served are used again.
    tracks.iter_mut().zip(sides).for_each(|(track, b)| track.direction = b);
    let may_climb = cold == Cold::FullMultigrid && !is_guessed && !tracks.is_empty();
    let climbed = may_climb.then(|| system.climb(&residuals)).flatten();
    let (climbs, mut images) =
        (climbed.is_some(), climbed.unwrap_or_else(|| vec![0.0; residuals.len()]));
    // Without a guess, a track takes the start from full multigrid, or zero.
    let starts = tracks.par_iter_mut().zip(images.par_chunks(n));
    starts.filter(|(track, _)| track.x.is_empty()).for_each(|(track, x)| track.x = x.into());
    if climbs || is_guessed {
        system.apply(&Vec::from_iter(tracks.iter().map(|track| &track.x[..])), &mut images);
    }
    (&mut tracks, residuals.par_chunks_mut(n), images.par_chunks(n))
        .into_par_iter()
        .for_each(|(track, residual, image)| track.start(residual, image));
    let mut retire = |k: usize, steps: usize, tracks: &mut Vec<Track>, residuals: &mut Vec<f64>| {
        let (number, track) = (tracks[k].number, tracks.remove(k));
        solutions[number] = (track.solution(&residuals[k * n..][..n]), steps);
        residuals.drain(k * n..(k + 1) * n);
    };
    for iteration in 0..MOST_ITERATIONS {
        if tracks.is_empty() {
            break;
        }
        system.precondition(&residuals, &mut images[..residuals.len()])?;
        let mut energies = Vec::new();
        for k in (0..tracks.len()).rev() {
            let (track, z) = (&mut tracks[k], &images[k * n..][..n]);
            let (energy, allowed) = (dot(&residuals[k * n..][..n], z), track.allowed());
            // A start that is good enough still takes the step that has been paid for.
            if energy.abs() <= allowed && allowed > 0.0 && (iteration > 0 || energy <= 0.0) {
                retire(k, iteration, &mut tracks, &mut residuals);
            } else {
                blend(&mut track.direction, energy / track.last, 1.0, z);
                energies.push(energy);
            }
        }
        let directions = tracks.iter().map(|track| &track.direction[..]);
        system.apply(&Vec::from_iter(directions), &mut images[..tracks.len() * n]);
        for (k, energy) in (0..tracks.len()).rev().zip(energies) {
            if tracks[k].step(
                energy,
                &mut residuals[k * n..][..n],
                &images[k * n..][..n],
                system.is_direct(),
            )? {
                retire(k, iteration + 1, &mut tracks, &mut residuals);
            }
        }
    }
    match tracks.first() {
        None => {
            solutions.iter_mut().for_each(|(x, _)| x.resize(n, 0.0));
            Ok(solutions)
        }
        Some(track) => Err(Failure::Stalled {
            iterations: MOST_ITERATIONS,
            reached: (track.last / track.whole).sqrt(),
        }),
    }
}
