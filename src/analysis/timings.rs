//! Where the time of a run goes, and who is told of it meanwhile.

use std::fmt;
use std::time::Instant;

/// The work that a solution has just begun. It displays as a short line, whose words may change.
#[derive(Clone, Debug)]
pub struct Progress(String);

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// The seconds that each phase took, in order of first mention.
pub(super) struct Timings<'a> {
    last: Instant,
    pub(super) phases: Vec<(&'static str, f64)>,
    pub(super) watch: Option<&'a mut dyn FnMut(Progress)>,
}

impl Timings<'_> {
    pub(super) fn start() -> Self {
        Self { last: Instant::now(), phases: Vec::new(), watch: None }
    }

    pub(super) fn tell(&mut self, work: String) {
        if let Some(watch) = &mut self.watch {
            watch(Progress(work));
        }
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
