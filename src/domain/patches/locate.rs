//! From a point of the plane to a patch and its parameters.

use glam::DVec2;

use super::topology::Location;
use crate::domain::geometry::{Boxes, SHARE_OF_SIDE, Tolerance, sort_by_keys};
use crate::parallel;
use crate::spline::Patch;

/// An element is quartered at most this often in search of a start for Newton's method.
const MOST_QUARTERINGS: usize = 6;

/// At a singular corner Newton's method only halves the error in each step.
const MOST_STEPS: usize = 60;

/// The shares of a Newton step, tried in turn until one brings the point nearer.
const DAMPINGS: [f64; 4] = [1.0, 0.5, 0.1, 0.01];

/// Distances that differ by less than this share of the plate are equal: twelve-digit data.
const TIE: f64 = 1e-11;

/// An element, or part of one, with its ranges of u and v in the patch.
type Cell = ([[f64; 2]; 2], Patch);

/// The elements of all patches, found by their boxes.
#[derive(Clone, Debug)]
pub(crate) struct Elements {
    /// Each with the index of its patch.
    cells: Vec<(usize, Cell)>,
    boxes: Boxes,
    tolerance: Tolerance,
}

impl Elements {
    /// Indexes the elements. Rings too small for coordinates to tell apart are left out; those round them stand in.
    pub(crate) fn new(patches: &[Patch], tolerance: Tolerance) -> Self {
        let cells = |(k, patch): (usize, &Patch)| {
            let plain = patch.clone().mapped(|point| point);
            let is_whole = plain.knots().iter().all(|knots| knots.inner().next().is_none());
            (k, if is_whole { vec![([[0.0, 1.0]; 2], plain)] } else { plain.beziers() })
        };
        let large = patches
            .iter()
            .enumerate()
            .filter(|(_, patch)| patch.size() > SHARE_OF_SIDE * tolerance.file);
        let mut all = Vec::with_capacity(patches.len());
        for (k, cells) in parallel::map(large, cells) {
            all.extend(cells.into_iter().map(|cell| (k, cell)));
        }
        let boxes = Boxes::new(all.iter().map(|(_, (_, bezier))| bezier.hull()));
        Self { cells: all, boxes, tolerance }
    }

    /// Returns the places that are nearest to `point`, if it is on a plate of this `size`.
    pub(crate) fn locate(&self, point: DVec2, size: f64) -> Vec<Location> {
        // A short reach spares the search of every small patch nearby.
        let mut found = self.within(point, 2.0 * (TIE * size + self.tolerance.rounding));
        if found.is_empty() {
            found = self.within(point, self.tolerance.file);
        }
        let least = found.iter().map(|(_, distance)| *distance).fold(f64::INFINITY, f64::min);
        let most = least + TIE * size + self.tolerance.rounding;
        found.into_iter().filter(|(_, distance)| *distance <= most).map(|(at, _)| at).collect()
    }

    /// Returns the nearest place of each patch within `reach` of a point, with its distance.
    pub(crate) fn within(&self, point: DVec2, reach: f64) -> Vec<(Location, f64)> {
        if !point.is_finite() {
            return Vec::new();
        }
        let search = Search { point, reach, rounding: self.tolerance.rounding };
        let mut found: Vec<_> = (self.boxes.near([point; 2], reach))
            .filter_map(|k| {
                let (patch, cell) = &self.cells[k];
                let (uv, distance) = search.cell(cell, 0)?;
                Some((Location { patch: *patch, uv }, distance))
            })
            .collect();
        sort_by_keys(&mut found, |&(at, distance)| [at.patch as f64, distance]);
        found.dedup_by_key(|(at, _)| at.patch);
        found
    }
}

struct Search {
    point: DVec2,
    reach: f64,
    rounding: f64,
}

impl Search {
    /// Returns the parameters and distance of the cell's nearest place, if that is within reach.
    fn cell(&self, (ranges, bezier): &Cell, depth: usize) -> Option<([f64; 2], f64)> {
        if self.is_clear_of(bezier) {
            return None;
        }
        let in_patch = |d: usize, t: f64| (1.0 - t) * ranges[d][0] + t * ranges[d][1];
        let (uv, distance) = self.descend(bezier);
        let mut best = ([0, 1].map(|d| in_patch(d, uv[d])), distance);
        let quarters = [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]];
        for low in quarters {
            if best.1 <= self.rounding || depth == MOST_QUARTERINGS {
                break;
            }
            let [u, v] = low.map(|t| [t, t + 0.5]);
            let ranges = [u.map(|t| in_patch(0, t)), v.map(|t| in_patch(1, t))];
            let nearer = Self { reach: self.reach.min(0.99 * best.1), ..*self };
            let found = nearer.cell(&(ranges, bezier.strip(0, u).strip(1, v)), depth + 1);
            best = found.filter(|found| found.1 < best.1).unwrap_or(best);
        }
        (best.1 <= self.reach).then_some(best)
    }

    /// Returns whether a line along an axis, or along the chord of a side, parts the point from the net.
    fn is_clear_of(&self, bezier: &Patch) -> bool {
        let [a, b, c, d] = corners(bezier).map(|(_, point)| point);
        let normals = [b - a, d - c, c - a, d - b].map(|chord| chord.perp().normalize_or_zero());
        normals.into_iter().chain(DVec2::AXES).any(|normal| {
            let heights = || bezier.net().iter().map(|c| (c.point - self.point).dot(normal));
            heights().all(|h| h > self.reach) || heights().all(|h| h < -self.reach)
        })
    }

    /// Runs Newton's method from the middle. It stays in the square, and slides along a side where it must.
    fn descend(&self, bezier: &Patch) -> (DVec2, f64) {
        for (uv, corner) in corners(bezier) {
            if corner.distance(self.point) <= self.rounding {
                return (uv, corner.distance(self.point));
            }
        }
        let state = |uv: DVec2| {
            let (point, jacobian) = bezier.with_jacobian(uv.into());
            (uv, self.point - point, jacobian)
        };
        let (mut uv, mut miss, mut jacobian) = state(DVec2::splat(0.5));
        for _ in 0..MOST_STEPS {
            let [du, dv] = [jacobian.x_axis, jacobian.y_axis];
            let newton = DVec2::new(miss.perp_dot(dv), du.perp_dot(miss)) / du.perp_dot(dv);
            let slides = DVec2::new(miss.dot(du) / du.dot(du), miss.dot(dv) / dv.dot(dv));
            // Near the end Newton's own step gains digits, and the others need no trial.
            let end = state((uv + newton).clamp(DVec2::ZERO, DVec2::ONE));
            if end.1.length_squared() < 0.25 * miss.length_squared() {
                (uv, miss, jacobian) = end;
                continue;
            } else if miss.length() <= self.rounding {
                break;
            }
            let steps = [newton, slides.with_y(0.0), slides.with_x(0.0)];
            let nearer = DAMPINGS.iter().find_map(|&share| {
                let ends = (steps.iter().filter(|step| step.is_finite()))
                    .map(|&step| state((uv + step * share).clamp(DVec2::ZERO, DVec2::ONE)));
                ends.min_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared()))
                    .filter(|end| end.1.length_squared() < miss.length_squared())
            });
            let Some(nearer) = nearer else { break };
            (uv, miss, jacobian) = nearer;
        }
        (uv, miss.length())
    }
}

/// Returns the parameters and points of the corners, with u running fastest.
fn corners(patch: &Patch) -> [(DVec2, DVec2); 4] {
    let net = patch.net();
    [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[u, v]| {
        let control = net[[v * (net.nrows() - 1), u * (net.ncols() - 1)]];
        (DVec2::new(u as f64, v as f64), control.point)
    })
}
