//! A plate as its drawn curves: closed loops that do not cross.
//!
//! [`heal`] makes an outline of loose curves. For that, [`graph`] finds the loops among them, [`nest`]
//! sorts the loops into parts and holes, and [`open_curves`] judges the curves that are left over.
//! [`gaps`], [`frame`] and [`uncross`] mend untidy drawings, and [`repair`] tells the user so.
//! [`fitting`] puts few smooth curves in the place of many short ones.
//! [`arrange`] lays the points, lines and regions of [`figure`] over an outline.
//! [`weld`] closes the slivers that those would leave.
//! [`union`] finds the edge of faces that overlap.

mod stroke;
mod fault;
mod repair;
mod enclose;
mod window;
mod nest;
mod graph;
mod figure;
mod fitting;
mod open_curves;
mod gaps;
mod ends;
mod frame;
mod uncross;
mod heal;
mod arrange;
mod union;
mod weld;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod repair_tests;

pub(crate) use arrange::{Arrangement, Inner, Trace};
pub(crate) use enclose::Enclosure;
pub(crate) use ends::Ends;
pub(crate) use fault::OutlineFault;
pub(crate) use figure::Figure;
pub(crate) use fitting::{Faceted, Fit, Portion};
pub(crate) use heal::{Healing, Source, heal};
pub(crate) use stroke::{Outline, Stroke, area, extent, hull, same_layer, smooth_parts};
pub(crate) use union::Union;
pub(crate) use weld::Welder;
pub(crate) use window::Window;
