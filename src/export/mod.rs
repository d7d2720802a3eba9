//! Results out, as files for other programs.

pub(crate) mod atomic;
pub(crate) mod vtk;
