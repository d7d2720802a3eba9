//! Points, lines and regions in terms of the patches.
//!
//! Either the patches follow a figure ([`conform`]), or it lies over them ([`overlay`]) and is
//! integrated on cut elements ([`cut_cells`]).

mod conform;
mod pullback;
mod piece;
mod overlay;
mod cut_cells;

pub(crate) use conform::Cover;
pub(crate) use cut_cells::Band;
pub(crate) use overlay::{Extent, Overlay, Part};
pub(crate) use piece::Piece;
