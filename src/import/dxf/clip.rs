//! The boundary that XCLIP puts round an insert, and what it leaves of the block.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::groups::Record;
use super::sections::Sections;
use crate::domain::outline::Window;
use crate::error::{Error, Result};
use crate::import::raw::{RawCurve, RawDrawing};
use crate::spline::{Control, Curve};

/// What an insert shows of its block.
pub(super) enum Clip {
    All,
    /// It shows what lies within these corners, which are in the block's coordinates.
    Inside(Vec<DVec2>),
    /// It shows what lies outside a boundary, whose form is not documented.
    Inverted,
}

impl Clip {
    pub(super) fn of(insert: &Record, file: &Sections) -> Result<Self> {
        let Some(filter) = file.extension(insert, &["ACAD_FILTER", "SPATIAL"]) else {
            return Ok(Self::All);
        };
        let notes = file.extension(filter, &[]).map_or(&[][..], |notes| &notes.groups);
        if filter.real_or(71, 1.0)? == 0.0 {
            Ok(Self::All)
        } else if notes.iter().any(|group| group.text() == "ACAD_XREC_ROUNDTRIP") {
            Ok(Self::Inverted)
        } else {
            corners(filter).map(Self::Inside).map_err(|error| error.within(filter.place()))
        }
    }
}

fn corners(filter: &Record) -> Result<Vec<DVec2>> {
    let mut corners = filter.points(10)?;
    if let [a, b] = corners[..] {
        corners = vec![a, a.with_x(b.x), b, a.with_y(b.y)];
    }
    // Two maps close the record: from where the insert then stood to the block, and to the corners.
    let matrix = |rows: &[f64]| {
        DAffine3::from_cols_array(&std::array::from_fn(|k| rows[4 * (k % 3) + k / 3]))
    };
    let map = match filter.reals(40)?.last_chunk::<24>() {
        Some(numbers) => matrix(&numbers[..12]) * matrix(&numbers[12..]).inverse(),
        None => DAffine3::IDENTITY,
    };
    let corners = Vec::from_iter(corners.iter().map(|&at| map.transform_point3(at).truncate()));
    match corners.len() > 2 && corners.iter().all(|&corner| is_moderate(corner)) {
        true => Ok(corners),
        false => Err(Error::input("the clip of the insert has no usable boundary")),
    }
}

/// Returns whether products of a point's coordinates stay finite.
fn is_moderate(point: DVec2) -> bool {
    point.is_finite() && point.abs().max_element() < 1e20
}

/// Clips the curves and points from the indices `first` on, and returns whether any is changed.
/// `map` leads from the block to the world.
pub(super) fn apply(
    corners: &[DVec2],
    map: DAffine3,
    drawing: &mut RawDrawing,
    first: [usize; 2],
) -> bool {
    // The scale in z may be 0.
    let (x, y) = (map.matrix3.x_axis, map.matrix3.y_axis);
    let map = DAffine3::from_mat3_translation(DMat3::from_cols(x, y, x.cross(y)), map.translation);
    let (window, inverse, mut changed) = (Window::new(corners), map.inverse(), false);
    let local = |point: DVec3| inverse.transform_point3(point);
    for raw in drawing.curves.split_off(first[0]) {
        let control = |(&point, weight): (_, &f64)| Control {
            point: local(point).truncate(),
            weight: weight.abs(),
        };
        let controls = Vec::from_iter(raw.points.iter().zip(&raw.weights).map(control));
        let is_usable = controls.iter().all(|control| is_moderate(control.point));
        // A faulty curve is kept, to be reported with all others.
        let curves = Curve::from_raw(raw.degree, raw.knots.clone(), controls).ok();
        let Some(pieces) = curves.filter(|_| is_usable).and_then(|curves| window.cut(&curves))
        else {
            drawing.curves.push(raw);
            continue;
        };
        changed = true;
        let height = local(raw.points[0]).z;
        drawing.curves.extend(pieces.iter().map(|piece| {
            let lifted = |c: &Control| (map.transform_point3(c.point.extend(height)), c.weight);
            let (points, weights) = piece.controls().iter().map(lifted).unzip();
            let knots = piece.knots().values().to_vec();
            RawCurve { knots, points, weights, flagged_closed: false, ..raw.clone() }
        }));
    }
    for point in drawing.points.split_off(first[1]) {
        let at = local(point.0).truncate();
        match !is_moderate(at) || window.shows(at) {
            true => drawing.points.push(point),
            false => changed = true,
        }
    }
    changed
}
