//! Results out: text, pictures, the report, and files for other programs.

mod atomic;
mod target;
mod text;
mod verdict;
mod csv;
mod drawing;
mod picture;
mod chart;
mod report;
mod patches;
mod log_log;
mod study;
mod vtk;
mod solution;

pub use chart::Plot;
pub use patches::convert;
pub use picture::draw;
