//! Knot vectors, B-spline bases, NURBS curves and patches, and quadrature.

mod coons;
mod curve;
mod interpolate;
mod knots;
mod patch;
mod projection;
mod quadrature;
mod chebyshev;
mod raw;
mod lanes;
mod refine;
mod ring;
mod samples;
#[cfg(test)]
mod tests;

pub(crate) use chebyshev::{Series, TERMS};
pub(crate) use curve::{Control, Curve, direction};
pub(crate) use interpolate::Interpolation;
pub(crate) use knots::{Knots, MAX_DEGREE};
pub(crate) use lanes::WideLines;
pub(crate) use patch::{Jet, MapLine, Patch, Side};
pub(crate) use quadrature::gauss;
pub(crate) use samples::{Sample, Samples};
