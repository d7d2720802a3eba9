//! Measures, searches and tolerances for curves and patches. Nothing here knows how they are joined.

mod order;
mod rounding;
mod tolerance;
mod boxes;
mod bernstein;
mod jacobian;
mod measure;
mod intersect;

pub(crate) use boxes::{Boxes, diagonal, overlap};
pub(crate) use intersect::{Capsule, Intersection, intersections, simple_parts};
pub(crate) use jacobian::{Orientation, orientation};
pub(crate) use measure::{
    abscissae, area_and_centroid, bounds, circular, distance, foot, is_line, length, lowest_points,
    nearest, projected, signed_angle, swept,
};
pub(crate) use order::{find_first, sort_by_keys};
pub(crate) use rounding::{digits, place};
pub(crate) use tolerance::{CORNER, FILE_PRECISION, ROUNDING, SHARE_OF_SIDE, SIZES, Tolerance};
