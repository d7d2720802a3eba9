//! What a polygon shows of the curves behind it.

use std::slice::from_ref;

use glam::DVec2;

use super::enclose::Enclosure;
use super::stroke::{Stroke, extent};
use crate::domain::geometry::{Boxes, FILE_PRECISION, distance, intersections};
use crate::spline::Curve;

/// A polygon that shows what lies in it or on its sides.
pub(crate) struct Window {
    sides: Vec<Stroke>,
    boxes: Boxes,
    enclosure: Enclosure,
    tolerance: f64,
}

impl Window {
    pub(crate) fn new(corners: &[DVec2]) -> Self {
        let pairs = corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(a, b)| a != b);
        let sides = pairs.map(|(&a, &b)| Stroke { curve: Curve::line(a, b), layer: None });
        let sides = Vec::from_iter(sides);
        Self {
            boxes: Boxes::new(sides.iter().map(|side| side.curve.hull())),
            enclosure: Enclosure::new(from_ref(&sides)),
            tolerance: FILE_PRECISION * extent(&sides),
            sides,
        }
    }

    fn near(&self, hull: [DVec2; 2]) -> impl Iterator<Item = &Curve> {
        self.boxes.near(hull, self.tolerance).map(|k| &self.sides[k].curve)
    }

    pub(crate) fn shows(&self, point: DVec2) -> bool {
        !self.enclosure.around(point).is_empty()
            || self.near([point; 2]).any(|side| distance(side, point) <= self.tolerance)
    }

    /// Returns the pieces of some curves that show, or `None` if all of them does.
    pub(crate) fn cut(&self, curves: &[Curve]) -> Option<Vec<Curve>> {
        let mut pieces = Vec::new();
        for curve in curves {
            let mut cuts = vec![0.0, 1.0];
            for pair in self.near(curve.hull()).map(|side| [curve, side]) {
                let meetings = intersections(pair, self.tolerance);
                cuts.extend(meetings.iter().map(|meeting| meeting.parameters(pair)[0]));
            }
            cuts.sort_by(f64::total_cmp);
            cuts.dedup_by(|a, b| *a - *b < FILE_PRECISION);
            pieces.extend(cuts.windows(2).map(|t| curve.piece([t[0], t[1]])));
        }
        let count = pieces.len();
        pieces.retain(|piece| self.shows(piece.point(0.5)));
        (pieces.len() < count).then_some(pieces)
    }
}
