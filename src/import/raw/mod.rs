//! What every reader ends in: unchecked curves and patches in space, and the plane that they lie in.

mod unit;
mod plane;
mod patches;
mod drawing;
mod heights;
mod notes;

pub(crate) use drawing::{Content, Guide, RawCurve, RawDrawing};
pub(crate) use heights::plan_view;
pub(crate) use notes::{Notes, Topic};
pub(crate) use patches::{RawPatch, flatten_patches, trimmed_error, volume_error};
pub(crate) use plane::Plane;
pub(crate) use unit::LengthUnit;
