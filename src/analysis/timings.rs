//! Where the time of a run goes.

use std::time::Instant;

/// Seconds by phase, in order of first mention.
#[derive(Clone, Debug)]
pub(super) struct Timings {
    last: Instant,
    pub(super) phases: Vec<(&'static str, f64)>,
}

impl Timings {
    pub(super) fn start() -> Self {
        Self { last: Instant::now(), phases: Vec::new() }
    }

    /// Books the time since the last call.
    pub(super) fn book(&mut self, phase: &'static str) {
        let seconds = std::mem::replace(&mut self.last, Instant::now()).elapsed().as_secs_f64();
        match self.phases.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, sum)) => *sum += seconds,
            None => self.phases.push((phase, seconds)),
        }
    }
}
