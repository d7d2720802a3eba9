//! Sorting and searching through code that is compiled once.
//!
//! The standard sort is compiled anew for each closure, at some 10 kB a time.

use std::cmp::Ordering;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::parallel;

/// Sorts stably by the first of each item's keys, then by the second, and so on.
pub(crate) fn sort_by_keys<T, const N: usize>(items: &mut [T], keys: impl Fn(&T) -> [f64; N]) {
    if items.len() > 1 {
        let keys: Vec<_> = items.iter().map(keys).collect();
        sort_rows(keys.as_flattened(), N, &mut |a, b| items.swap(a, b));
    }
}

/// Makes the swaps that put rows of `width` keys in order.
fn sort_rows(keys: &[f64], width: usize, swap: &mut dyn FnMut(usize, usize)) {
    let mut order: Vec<(f64, usize)> = keys.iter().step_by(width).copied().zip(0..).collect();
    let by_rest = |a: usize, b: usize| {
        let mut each = (1..width).map(|k| keys[a * width + k].total_cmp(&keys[b * width + k]));
        each.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    };
    order.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| by_rest(a.1, b.1)));
    for start in 0..order.len() {
        // Follows one cycle of the permutation, and marks each place on it as done.
        let mut at = start;
        while let Some(from) = Some(std::mem::replace(&mut order[at].1, at)).filter(|&k| k != start)
        {
            swap(at, from);
            at = from;
        }
    }
}

/// Searches the indices below `count` in parallel, and returns the find with the least index.
pub(crate) fn find_first<T>(count: usize, find: impl Fn(usize) -> Option<T> + Sync) -> Option<T> {
    let first = AtomicUsize::new(count);
    parallel::each_index(count, &|k| {
        if k < first.load(Relaxed) && find(k).is_some() {
            first.fetch_min(k, Relaxed);
        }
    });
    Some(first.into_inner()).filter(|&k| k < count).and_then(find)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_the_standard_stable_sort() {
        for count in 0..60_u32 {
            let mut items = Vec::from_iter((0..count).map(|k| (k * k % 7, k * 5 % 3, k)));
            let mut expected = items.clone();
            expected.sort_by_key(|&(a, b, _)| (a, b));
            sort_by_keys(&mut items, |&(a, b, _)| [a, b].map(f64::from));
            assert_eq!(items, expected);
        }
    }

    #[test]
    fn the_first_of_many_finds_is_returned() {
        assert_eq!(find_first(1000, |k| (k % 97 == 96).then_some(k)), Some(96));
        assert_eq!(find_first(96, |k| (k % 97 == 96).then_some(k)), None);
    }
}
