//! Loops on rayon's current pool of threads, over any iterator.
//!
//! All of them go through one loop over indices, since a parallel iterator would be compiled anew for each closure.
//! Each item takes a lock, so short work goes in chunks of [`GRAIN`].

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// The least number of vector entries worth a task of their own.
pub(crate) const GRAIN: usize = 8192;

/// Calls `work` with each index below `count`.
pub(crate) fn each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    match count {
        0 | 1 => (0..count).for_each(work),
        _ => (0..count).into_par_iter().with_max_len(count.div_ceil(64)).for_each(work),
    }
}

/// Returns the result for each item, in their order.
pub(crate) fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let tasks = Vec::from_iter(items.into_iter().map(|item| Mutex::new((Some(item), None))));
    each_index(tasks.len(), &|k| {
        let task = &mut *tasks[k].lock().unwrap_or_else(PoisonError::into_inner);
        task.1 = task.0.take().map(&work);
    });
    let mut results = Vec::with_capacity(tasks.len());
    for task in tasks {
        results.extend(task.into_inner().unwrap_or_else(PoisonError::into_inner).1);
    }
    results
}

/// Like [`map`], but returns the first error if there is one, whatever the number of threads.
pub(crate) fn try_map<I: Send, T: Send, E: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    map(items, work).into_iter().collect()
}

/// Calls `work` with each item.
pub(crate) fn each<I: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) + Sync) {
    map(items, work);
}

/// Sets each entry of a long vector from its index.
pub(crate) fn fill<T: Send>(values: &mut [T], value: impl Fn(usize) -> T + Sync) {
    each(values.chunks_mut(GRAIN).enumerate(), |(chunk, values)| {
        (chunk * GRAIN..).zip(values).for_each(|(k, entry)| *entry = value(k));
    });
}

/// Runs two tasks side by side.
pub(crate) fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut tasks, mut results) = ((Some(first), Some(second)), (None, None));
    both(&mut || results.0 = tasks.0.take().map(|task| task()), &mut || {
        results.1 = tasks.1.take().map(|task| task())
    });
    results.0.zip(results.1).expect("both tasks have run")
}

fn both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

/// Cuts the front of `values` into consecutive pieces, for work on them in parallel.
pub(crate) fn pieces<T>(
    mut values: &mut [T],
    lengths: impl IntoIterator<Item = usize>,
) -> Vec<&mut [T]> {
    let cut = |length| {
        let (piece, rest) = std::mem::take(&mut values).split_at_mut(length);
        values = rest;
        piece
    };
    lengths.into_iter().map(cut).collect()
}
