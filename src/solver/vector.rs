//! Vector arithmetic in parallel, rounded alike on any number of threads.

use rayon::prelude::*;

use crate::parallel::GRAIN;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let part = |(a, b)| ndarray::aview1(a).dot(&ndarray::aview1(b));
    a.par_chunks(GRAIN).zip(b.par_chunks(GRAIN)).map(part).collect::<Vec<f64>>().iter().sum()
}

/// `y = keep · y + add · x`.
pub(crate) fn blend(y: &mut [f64], keep: f64, add: f64, x: &[f64]) {
    y.par_chunks_mut(GRAIN).zip(x.par_chunks(GRAIN)).for_each(|(y, x)| {
        y.iter_mut().zip(x).for_each(|(y, x)| *y = keep * *y + add * x);
    });
}

pub(super) fn scale_by(y: &mut [f64], factor: f64) {
    y.par_chunks_mut(GRAIN).for_each(|y| y.iter_mut().for_each(|y| *y *= factor));
}

pub(crate) fn clear(y: &mut [f64]) {
    y.par_chunks_mut(8 * GRAIN).for_each(|y| y.fill(0.0));
}

/// Vectors of one length, one after another.
pub(super) fn joined<'a>(vectors: impl Iterator<Item = &'a [f64]>) -> Vec<f64> {
    let vectors: Vec<_> = vectors.collect();
    let mut all = vec![0.0; vectors.iter().map(|vector| vector.len()).sum()];
    let n = vectors.first().map_or(1, |vector| vector.len());
    all.par_chunks_mut(n).zip(vectors).for_each(|(part, vector)| part.copy_from_slice(vector));
    all
}
