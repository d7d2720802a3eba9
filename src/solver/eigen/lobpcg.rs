//! The lowest eigenpairs of A x = λ M x, by the locally optimal block preconditioned conjugate
//! gradient method (LOBPCG).
//!
//! Orthogonality is that of A, and the Ritz values are 1/λ. The largest of those are the accurate
//! ones, and M may be as near to singular as the rotary inertia of a thin plate makes it.

use std::ops::Range;

use faer::{Mat, MatMut, MatRef};

use super::ritz::ritz;
use crate::parallel;
use crate::solver::dense::{inner, recombine, subtract};
use crate::solver::failure::Failure;
use crate::solver::vector::dot;

/// √(r · Br) of an accepted vector of unit energy. The eigenvalue is good to about its square.
const TOLERANCE: f64 = 1e-6;

/// An accepted pair is examined again once its eigenvalue has moved by this share, as it does
/// when a lower one turns up late.
const MOVED: f64 = 1e-10;

/// Room for the tight clusters of a long strip, and for distorted patches.
const MOST_ITERATIONS: usize = 500;

/// Vectors beyond those wanted keep a gap above the last, even if the count splits a cluster.
const LEAST_GUARDS: usize = 3;
const WANTED_PER_GUARD: usize = 4;

/// Two symmetric positive definite matrices.
pub(crate) trait Pencil: Sync {
    /// Returns which entries are unknowns. The others are zero in every vector and product.
    fn free(&self) -> &[bool];

    /// Writes `A x` and `M x`.
    fn products(&self, x: &[f64], ax: &mut [f64], mx: &mut [f64]);
}

/// Returns the bytes that [`lowest_eigenpairs`] needs for vectors of `len` entries.
pub(crate) fn eigen_memory(len: usize, count: usize) -> usize {
    9 * block_width(count) * len * size_of::<f64>()
}

fn block_width(count: usize) -> usize {
    count + LEAST_GUARDS.max(count / WANTED_PER_GUARD)
}

/// Returns the `count` lowest eigenvalues in ascending order, each with its vector. There must be as many
/// unknowns. `precondition` approximates A⁻¹ on several vectors, one after another in one slice.
/// The search starts from at most `count` guesses, and from noise for the rest.
pub(crate) fn lowest_eigenpairs(
    pencil: &dyn Pencil,
    precondition: &mut dyn FnMut(&[f64], &mut [f64]),
    count: usize,
    guesses: &mut dyn Iterator<Item = Vec<f64>>,
) -> Result<Vec<(f64, Vec<f64>)>, Failure> {
    let width = block_width(count).min(pencil.free().iter().filter(|&&free| free).count());
    let (mut basis, mut noise) = (Basis::new(pencil.free().len(), 3 * width), Noise(0));
    // The basis holds the Ritz vectors, then their last steps, then the new directions.
    let (mut found, mut end) = (0, width);
    let n = basis.len;
    basis.randomise(pencil, 0..width, &mut noise);
    for (x, guess) in basis.x.chunks_mut(n).zip(guesses.filter(|x| x.iter().any(|&x| x != 0.0))) {
        let entries = x.iter_mut().zip(guess).zip(pencil.free());
        entries.for_each(|((x, guess), &free)| *x = if free { guess } else { 0.0 });
    }
    basis.multiply(pencil, 0..width);
    precondition(&basis.m[..width * n], &mut basis.x[..width * n]);
    let (mut kept, mut moving) = (0, Vec::new());
    let (mut accepted, mut worst) = (vec![f64::NAN; width], f64::INFINITY);
    for _ in 0..MOST_ITERATIONS {
        basis.add_directions(pencil, kept..end);
        let [a, m] =
            [&basis.a, &basis.m].map(|of| inner(basis.view(&basis.x, end), basis.view(of, end)));
        let step = ritz(a, m, found, width, &moving)?;
        (found, kept) = (step.values.len(), step.combinations.ncols());
        basis.recombine(&step.combinations);

        let settled = |k: usize| (step.values[k] / accepted[k] - 1.0).abs() <= MOVED;
        let open: Vec<usize> = (0..found).filter(|&k| !settled(k)).collect();
        let errors = basis.correct(pencil, precondition, &open, found, kept);
        (moving, end, worst) = (Vec::new(), kept, 0.0);
        for (place, (&k, (value, error))) in (kept..).zip(open.iter().zip(errors)) {
            if error < -TOLERANCE.powi(2) || !(value > 0.0 && error.is_finite()) {
                return Err(Failure::Indefinite);
            }
            if k < count {
                worst = worst.max(error.abs().sqrt());
            }
            accepted[k] = if error <= TOLERANCE.powi(2) { value } else { f64::NAN };
            if accepted[k].is_nan() {
                basis.x.copy_within(place * n..(place + 1) * n, end * n);
                moving.push(k);
                end += 1;
            }
        }
        if found == width && worst <= TOLERANCE {
            let vectors = basis.x.chunks(n).map(<[f64]>::to_vec);
            let mut pairs: Vec<_> = accepted[..count].iter().copied().zip(vectors).collect();
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            return Ok(pairs);
        }
        // Smoothed vectors are all but dependent if the block spans much of the spectrum.
        basis.randomise(pencil, end..end + width - found, &mut noise);
        end += width - found;
    }
    Err(Failure::Stalled { iterations: MOST_ITERATIONS, reached: worst })
}

/// Vectors, one after another, and their products with A and M.
struct Basis {
    len: usize,
    x: Vec<f64>,
    a: Vec<f64>,
    m: Vec<f64>,
}

impl Basis {
    fn new(len: usize, room: usize) -> Self {
        let [x, a, m] = [(); 3].map(|()| vec![0.0; len * room]);
        Self { len, x, a, m }
    }

    fn view<'a>(&self, vectors: &'a [f64], count: usize) -> MatRef<'a, f64> {
        MatRef::from_column_major_slice(&vectors[..count * self.len], self.len, count)
    }

    fn entries(&self, vectors: Range<usize>) -> Range<usize> {
        vectors.start * self.len..vectors.end * self.len
    }

    fn randomise(&mut self, pencil: &dyn Pencil, vectors: Range<usize>, noise: &mut Noise) {
        let entries = self.entries(vectors);
        for (x, &free) in self.x[entries].iter_mut().zip(pencil.free().iter().cycle()) {
            *x = if free { noise.next() } else { 0.0 };
        }
    }

    fn multiply(&mut self, pencil: &dyn Pencil, vectors: Range<usize>) {
        let entries = self.entries(vectors);
        let [x, a, m] = [&mut self.x, &mut self.a, &mut self.m]
            .map(|all| all[entries.clone()].chunks_mut(self.len));
        parallel::each(x.zip(a).zip(m), |((x, a), m)| pencil.products(x, a, m));
    }

    /// Makes some vectors orthogonal to the orthonormal ones before them, and finds their products.
    fn add_directions(&mut self, pencil: &dyn Pencil, new: Range<usize>) {
        let (n, entries) = (self.len, self.entries(new.clone()));
        let (old, directions) = self.x[..entries.end].split_at_mut(entries.start);
        // Squares must neither overflow nor vanish, whatever the units.
        parallel::each(directions.chunks_mut(n), |x| {
            let scale = x.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
            x.iter_mut().for_each(|x| *x /= scale);
        });
        project(n, directions, old, &self.a[..entries.start]);
        self.multiply(pencil, new);
    }

    fn recombine(&mut self, combinations: &Mat<f64>) {
        let (n, count) = (self.len, combinations.nrows());
        for all in [&mut self.x, &mut self.a, &mut self.m] {
            let vectors = MatMut::from_column_major_slice_mut(&mut all[..n * count], n, count);
            recombine(vectors, combinations.as_ref());
        }
    }

    /// Puts the preconditioned residuals B r of the `open` among the `found` Ritz vectors at `first`
    /// and after. Gives λ and r · Br for each.
    fn correct(
        &mut self,
        pencil: &dyn Pencil,
        precondition: &mut dyn FnMut(&[f64], &mut [f64]),
        open: &[usize],
        found: usize,
        first: usize,
    ) -> Vec<(f64, f64)> {
        // Products that were only recombined carry the round-off of all earlier steps.
        for run in open.chunk_by(|a, b| a + 1 == *b) {
            self.multiply(pencil, run[0]..run[0] + run.len());
        }
        let (n, entries) = (self.len, self.entries(first..first + open.len()));
        let (x, corrections) = self.x[..entries.end].split_at_mut(entries.start);
        let (a, residuals) = self.a[..entries.end].split_at_mut(entries.start);
        let residual = |(r, &k): (&mut [f64], &usize)| {
            let [x, a, m] = [&*x, &*a, &self.m].map(|all| &all[k * n..][..n]);
            let value = dot(x, a) / dot(x, m);
            r.iter_mut().zip(a).zip(m).for_each(|((r, a), m)| *r = a - value * m);
            value
        };
        let values = parallel::map(residuals.chunks_mut(n).zip(open), residual);
        // What is left of a lower mode is round-off, but magnified by the ratio of the eigenvalues.
        project(n, residuals, &a[..found * n], &x[..found * n]);
        precondition(residuals, corrections);
        let errors = residuals.chunks(n).zip(corrections.chunks(n)).map(|(r, z)| dot(r, z));
        values.into_iter().zip(errors).collect()
    }
}

/// Sets `Y −= U (Vᵀ Y)`, for vectors of `n` entries.
fn project(n: usize, y: &mut [f64], u: &[f64], v: &[f64]) {
    let [u, v] = [u, v].map(|all| MatRef::from_column_major_slice(all, n, all.len() / n));
    let count = y.len() / n;
    let y = MatMut::from_column_major_slice_mut(y, n, count);
    let parts = inner(v, y.as_ref());
    subtract(y, u, parts.as_ref());
}

/// The same numbers in [−½, ½) on every run, which share no symmetry with the problem.
struct Noise(u64);

impl Noise {
    /// Steps Knuth's linear congruential generator, of which the high bits are good.
    fn next(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0 as f64 / u64::MAX as f64 - 0.5
    }
}
