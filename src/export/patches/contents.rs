//! What every format of patches writes.

use std::fmt::Debug;

use super::matched::Matched;
use crate::domain::Domain;

/// What a file of patches holds.
pub(super) struct Contents<'a> {
    pub(super) domain: &'a Domain,
    /// The patches of the domain, in its order.
    pub(super) patches: Vec<Matched>,
    /// One line for people.
    pub(super) comment: String,
}

/// Writes numbers with spaces between them, each in the fewest digits that read back to the last bit.
pub(super) fn row<T: Debug>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(" ")
}
