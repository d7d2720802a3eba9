//! Geometry files in, a plate out.
//!
//! [`text`] decodes the bytes, and [`format`](mod@format) picks the reader: [`splines`], [`dxf`], [`step`] or [`iges`].
//! The reader gives the patches or curves in space of [`raw`], which [`read`](mod@read) lays flat as a plate.

mod text;
mod raw;
mod options;
mod edges;
mod sketch;
mod splines;
mod dxf;
mod brep;
mod step;
mod iges;
mod format;
mod read;
#[cfg(test)]
mod tests;

pub(crate) use format::refuse_foreign;
pub(crate) use options::Options;
pub(crate) use raw::LengthUnit;
pub(crate) use read::{Geometry, read, read_with};
pub(crate) use sketch::{Mark, Sketch};
pub(crate) use text::{read_stream, read_text};
