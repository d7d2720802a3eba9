//! A plate as its source gives it, and its boundary with the numbered edges that users choose.

mod shapes;
mod boundary;
mod holes;
mod select;
mod source;
mod rebuild;

pub(crate) use boundary::Boundary;
pub(crate) use select::Selector;
pub(crate) use shapes::Shape;
pub(crate) use source::Plate;
