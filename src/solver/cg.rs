//! Preconditioned conjugate gradients.

use super::failure::Failure;
use super::vector::{blend, clear, dot, joined, scale_by};
use crate::parallel::{self, GRAIN};

/// Multigrid takes under 20 on sound patches; this leaves room for the very distorted.
const MOST_ITERATIONS: usize = 400;

/// The last step goes unchecked if it meets the tolerance even with a gain this many times less than
/// the least so far. That spares a cycle; no step is trusted to gain more than the second number.
const CAUTION: f64 = 3.0;
const TRUSTED_GAIN: f64 = 30.0;

/// For a tolerance this wide, a first step will do whose length is as near to 1 as an exact inverse gives.
const ROUGH: f64 = 0.02;

/// A matrix A with its preconditioner B. Both take several vectors at once.
pub(super) trait Preconditioned {
    fn len(&self) -> usize;

    fn apply(&mut self, x: &[&[f64]], y: &mut [f64]);

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Result<(), Failure>;

    /// Returns a start from full multigrid, if there are levels for it.
    fn full_multigrid(&mut self, _b: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// Returns whether B is the inverse, to the tolerance.
    fn is_direct(&self) -> bool {
        false
    }
}

/// The vector b of `A x = b`, with how accurately to solve and where to start.
pub(crate) struct RightHandSide {
    pub(crate) b: Vec<f64>,
    pub(crate) tolerance: f64,
    /// The iteration starts from the best multiple of it, so a poor one does no harm.
    pub(crate) guess: Option<Vec<f64>>,
}

/// Where the iteration starts if no right-hand side has a guess.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum InitialGuess {
    Zero,
    FullMultigrid,
}

/// The state of the iteration for one right-hand side.
struct Iterate {
    number: usize,
    tolerance: f64,
    x: Vec<f64>,
    /// It may hold anything finite before the first step.
    direction: Vec<f64>,
    /// The size of the right-hand side, which is divided out: squares must neither overflow nor vanish, whatever the units.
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

impl Iterate {
    /// Scales the right-hand side, and takes its guess, if any, as x.
    fn new(
        number: usize,
        scale: f64,
        RightHandSide { b, tolerance, guess }: &mut RightHandSide,
    ) -> Self {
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

    /// Returns the best multiple of x, whose work on b has the square of its error, whatever the start.
    fn solution(mut self, residual: &[f64]) -> Vec<f64> {
        let factor = 1.0 + dot(residual, &self.x) / self.found;
        scale_by(&mut self.x, factor * self.scale);
        self.x
    }
}

/// Returns the size of a vector as a power of two, by which dividing is exact; or 0.
fn size(b: &[f64]) -> f64 {
    let largest = |b: &[f64]| b.iter().fold(0.0, |most: f64, b| most.max(b.abs()));
    largest(&parallel::map(b.chunks(GRAIN), largest)).log2().floor().exp2()
}

/// Solves `A x = b` for some right-hand sides, and gives x and the number of iterations for each.
/// All that are unfinished go through each cycle together; each result is what it would be alone.
///
/// It stops when √(r · Br) is within the tolerance of the solution's energy norm. With a good
/// preconditioner B that is the error, whereas the plain residual has a floor of round-off far above it.
pub(super) fn conjugate_gradients(
    system: &mut dyn Preconditioned,
    sides: Vec<RightHandSide>,
    initial: InitialGuess,
) -> Result<Vec<(Vec<f64>, usize)>, Failure> {
    let n = system.len();
    let mut solutions = vec![(Vec::new(), 0); sides.len()];
    let is_guessed = sides.iter().any(|side| side.guess.is_some());
    let begin = |(number, mut side): (usize, RightHandSide)| {
        let scale = Some(size(&side.b)).filter(|&scale| scale != 0.0)?;
        Some((Iterate::new(number, scale, &mut side), side.b))
    };
    let (mut iterates, vectors): (Vec<_>, Vec<_>) =
        parallel::map(sides.into_iter().enumerate(), begin).into_iter().flatten().unzip();
    let mut residuals = joined(&vectors);
    // The vectors are large, so those that have served are used again.
    iterates.iter_mut().zip(vectors).for_each(|(iterate, b)| iterate.direction = b);
    let wants_start = initial == InitialGuess::FullMultigrid && !is_guessed && !iterates.is_empty();
    let started = wants_start.then(|| system.full_multigrid(&residuals)).flatten();
    let (has_start, mut images) =
        (started.is_some(), started.unwrap_or_else(|| vec![0.0; residuals.len()]));
    // Without a guess, an iterate takes the start from full multigrid, or zero.
    let starts =
        iterates.iter_mut().zip(images.chunks(n)).filter(|(iterate, _)| iterate.x.is_empty());
    parallel::each(starts, |(iterate, x)| iterate.x = x.into());
    if has_start || is_guessed {
        system.apply(&Vec::from_iter(iterates.iter().map(|iterate| &iterate.x[..])), &mut images);
    }
    let starts = iterates.iter_mut().zip(residuals.chunks_mut(n)).zip(images.chunks(n));
    parallel::each(starts, |((iterate, residual), image)| iterate.start(residual, image));
    let mut retire =
        |k: usize, steps: usize, iterates: &mut Vec<Iterate>, residuals: &mut Vec<f64>| {
            let (number, iterate) = (iterates[k].number, iterates.remove(k));
            solutions[number] = (iterate.solution(&residuals[k * n..][..n]), steps);
            residuals.drain(k * n..(k + 1) * n);
        };
    for iteration in 0..MOST_ITERATIONS {
        if iterates.is_empty() {
            break;
        }
        system.precondition(&residuals, &mut images[..residuals.len()])?;
        let mut energies = Vec::new();
        for k in (0..iterates.len()).rev() {
            let (iterate, z) = (&mut iterates[k], &images[k * n..][..n]);
            let (energy, allowed) = (dot(&residuals[k * n..][..n], z), iterate.allowed());
            // A start that is good enough still takes the step that has been paid for.
            if energy.abs() <= allowed && allowed > 0.0 && (iteration > 0 || energy <= 0.0) {
                retire(k, iteration, &mut iterates, &mut residuals);
            } else {
                blend(&mut iterate.direction, energy / iterate.last, 1.0, z);
                energies.push(energy);
            }
        }
        let directions = iterates.iter().map(|iterate| &iterate.direction[..]);
        system.apply(&Vec::from_iter(directions), &mut images[..iterates.len() * n]);
        for (k, energy) in (0..iterates.len()).rev().zip(energies) {
            if iterates[k].step(
                energy,
                &mut residuals[k * n..][..n],
                &images[k * n..][..n],
                system.is_direct(),
            )? {
                retire(k, iteration + 1, &mut iterates, &mut residuals);
            }
        }
    }
    match iterates.first() {
        None => {
            solutions.iter_mut().for_each(|(x, _)| x.resize(n, 0.0));
            Ok(solutions)
        }
        Some(iterate) => Err(Failure::Stalled {
            iterations: MOST_ITERATIONS,
            reached: (iterate.last / iterate.whole).sqrt(),
        }),
    }
}
