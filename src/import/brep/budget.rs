//! The limits on how far the entities of a file may unfold.

use crate::error::{Error, Result};

/// How deep entities may refer to each other. Real files stay below ten; a cycle does not.
pub(crate) const MAX_DEPTH: usize = 48;

/// How many entities and control points a reader may visit, per byte of the file and on top of
/// that. Only references that multiply at each level come near it.
const VISITS: [usize; 2] = [4, 2_000_000];

/// A count of visits that stops a small file from unfolding into an endless model.
pub(crate) struct Budget(std::cell::Cell<usize>);

impl Budget {
    pub(crate) fn for_text(text: &str) -> Self {
        Self((VISITS[0] * text.len() + VISITS[1]).into())
    }

    pub(crate) fn spend(&self, visits: usize, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(Error::input(format!(
                "entities refer to each other in a cycle, or nest past the limit of {MAX_DEPTH}"
            )));
        }
        self.0.set(self.0.get().saturating_sub(visits));
        match self.0.get() {
            0 => Err(Error::input("the model repeats its entities past the limit").help(ALONE)),
            _ => Ok(()),
        }
    }
}

/// The advice for a model that holds more than a plate.
pub(super) const ALONE: &str = "export the plate alone, or only its flat face";
