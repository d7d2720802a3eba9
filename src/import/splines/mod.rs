//! The readers for the files of spline libraries, which mostly hold patches.

pub(super) mod g2;
pub(super) mod geomdl;
pub(super) mod geopdes;
pub(super) mod gismo;
pub(super) mod mfem;
