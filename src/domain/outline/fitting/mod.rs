//! Few smooth curves in the place of many short ones.
//!
//! [`facets`] finds polygons that stand for curves, and [`fit`] replaces them by the curves of
//! [`interpolate`]. [`merge`] joins short curves into those of [`approximate`]. [`smooth`] does both,
//! as far as the tolerance of the solution allows.

mod facets;
mod interpolate;
mod approximate;
mod merge;
mod fit;
mod smooth;
#[cfg(test)]
mod fit_tests;
#[cfg(test)]
mod merge_tests;

pub(crate) use facets::Faceted;
pub(crate) use fit::Fit;
pub(crate) use merge::merged_within;
pub(crate) use smooth::Portion;
