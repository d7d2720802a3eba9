//! Warnings in the lines that are left of a screen.

use super::lines::{WIDTH, listed, wrapped};
use crate::error::Warning;

/// Returns the warnings word for word.
pub(super) fn whole(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().flat_map(|warning| lines(warning, 0, usize::MAX)).collect()
}

/// Returns at most `room` lines, with the first warning of each code. The longest are cut short first.
pub(super) fn shortened(warnings: &[Warning], room: usize) -> Vec<String> {
    let mut kinds: Vec<(&Warning, usize)> = Vec::new();
    for warning in warnings {
        match kinds.iter_mut().find(|(first, _)| first.code == warning.code) {
            Some((_, others)) => *others += 1,
            None => kinds.push((warning, 0)),
        }
    }
    let each_in = |most: usize| {
        Vec::from_iter(kinds.iter().flat_map(|&(first, others)| lines(first, others, most)))
    };
    (1..=room).rev().map(each_in).find(|all| all.len() <= room).unwrap_or_else(|| {
        let mut all = each_in(1);
        all.truncate(room.saturating_sub(1));
        let codes = Vec::from_iter(kinds[all.len()..].iter().map(|(first, _)| first.code.clone()));
        all.push(listed("warnings: ", &codes, WIDTH));
        all
    })
}

fn lines(Warning { code, message, .. }: &Warning, others: usize, most: usize) -> Vec<String> {
    let ending = match others {
        0 => format!("[{code}]"),
        _ => format!("[{code}, and {others} more]"),
    };
    wrapped(&format!("warning: {message}"), &ending, most)
}
