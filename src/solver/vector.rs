//! Vector arithmetic in parallel, rounded alike on any number of threads.

use crate::parallel::{self, GRAIN};

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let part = |(a, b)| ndarray::aview1(a).dot(&ndarray::aview1(b));
    parallel::map(a.chunks(GRAIN).zip(b.chunks(GRAIN)), part).iter().sum()
}

/// Sets `y = keep · y + add · x`.
pub(crate) fn blend(y: &mut [f64], keep: f64, add: f64, x: &[f64]) {
    parallel::each(y.chunks_mut(GRAIN).zip(x.chunks(GRAIN)), |(y, x)| {
        y.iter_mut().zip(x).for_each(|(y, x)| *y = keep * *y + add * x);
    });
}

pub(super) fn scale_by(y: &mut [f64], factor: f64) {
    parallel::each(y.chunks_mut(GRAIN), |y| y.iter_mut().for_each(|y| *y *= factor));
}

pub(crate) fn clear(y: &mut [f64]) {
    parallel::each(y.chunks_mut(8 * GRAIN), |y| y.fill(0.0));
}

/// Copies vectors of one length into a single one.
pub(super) fn joined(vectors: &[Vec<f64>]) -> Vec<f64> {
    let n = vectors.first().map_or(1, Vec::len);
    let mut all = vec![0.0; n * vectors.len()];
    parallel::each(all.chunks_mut(n).zip(vectors), |(part, vector)| part.copy_from_slice(vector));
    all
}
