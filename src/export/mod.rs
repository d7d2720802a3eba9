//! Results out, as files for other programs.

mod atomic;
mod target;
mod csv;
mod drawing;
mod picture;
mod patches;
mod plot;
mod study;
mod vtk;
mod solution;

pub use patches::convert;
pub use picture::draw;
