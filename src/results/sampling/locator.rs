//! Locates many points at once, several times faster than one by one.
//!
//! The points are sorted into buckets, and the patches are cut into cells that hold a few hundred of
//! them. The map is nearly affine on such a cell, so Newton's method needs two or three steps.

use glam::DVec2;

use crate::domain::Domain;
use crate::parallel;
use crate::spline::Patch;

/// The mean number of points in a bucket.
const PER_BUCKET: usize = 16;

/// A cell is halved while its box holds more points than this.
const PER_CELL: usize = 600;

/// A point further than this share of the plate from every cell is off the plate. That is well
/// above the miss that [`Domain::locate`] forgives.
const MARGIN: f64 = 1e-4;

/// A cell is halved at most this often, however distorted its map.
const MOST_HALVINGS: usize = 24;

/// Newton's method gives up after this many steps.
const MOST_STEPS: usize = 8;

/// A Newton step this short leaves an error of about its square, which is rounding.
const LAST_STEP: f64 = 1e-7;

/// A parameter this near to 0 or 1 may lie on either side of it.
const ON_SIDE: f64 = 1e-9;

/// A point by its index in the caller's list, with its parameters in a patch.
pub(super) type Located = (usize, [f64; 2]);

/// A rectangle of parameters in one patch.
pub(super) struct Cell {
    pub(super) patch: usize,
    ranges: [[f64; 2]; 2],
    /// The map on the rectangle, measured from the locator's origin.
    bezier: Patch,
}

/// The points that may lie on a plate, sorted into a square array of buckets.
pub(super) struct Locator<'a> {
    domain: &'a Domain,
    /// Coordinates are measured from here, to keep their digits on a plate far from zero.
    origin: DVec2,
    margin: f64,
    /// The box round the points, and the number of buckets along each of its sides.
    bounds: [DVec2; 2],
    side: usize,
    /// The points with their indices, bucket by bucket and row by row; and where each bucket starts.
    points: Vec<(DVec2, usize)>,
    starts: Vec<usize>,
}

impl<'a> Locator<'a> {
    pub(super) fn new(domain: &'a Domain, points: &[[f64; 2]]) -> Self {
        let ([origin, far], margin) = (domain.bounds(), MARGIN * domain.size());
        let is_near = |point: DVec2| {
            point.cmpge(DVec2::splat(-margin)).all() && point.cmple(far - origin + margin).all()
        };
        let shifted = points.iter().map(|&point| DVec2::from(point) - origin);
        let near = shifted.zip(0..).filter(|&(point, _)| is_near(point));
        let bounds = hull(near.clone().map(|(point, _)| point));
        let side = (points.len() / PER_BUCKET).isqrt() + 1;
        let mut locator =
            Self { domain, origin, margin, bounds, side, points: Vec::new(), starts: Vec::new() };

        // A counting sort, which fills each bucket from its end.
        let bucket = |point| {
            let [i, j] = locator.bucket(point);
            j * side + i
        };
        let mut starts = vec![0; side * side + 1];
        near.clone().for_each(|(point, _)| starts[bucket(point)] += 1);
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut sorted = vec![(DVec2::ZERO, 0); starts[side * side]];
        for (point, index) in near {
            let start = &mut starts[bucket(point)];
            *start -= 1;
            sorted[*start] = (point, index);
        }
        (locator.points, locator.starts) = (sorted, starts);
        locator
    }

    /// Returns cells that cover the plate wherever it has points.
    pub(super) fn cells(&self) -> Vec<Cell> {
        let of_patch = |(patch, map): (usize, &Patch)| {
            let mut cells = Vec::new();
            if self.rows(map.hull().map(|corner| corner - self.origin)).any(|row| !row.is_empty()) {
                for (ranges, bezier) in map.clone().mapped(|point| point - self.origin).beziers() {
                    self.subdivide(Cell { patch, ranges, bezier }, MOST_HALVINGS, &mut cells);
                }
            }
            cells
        };
        let each_patch = parallel::map(self.domain.patches().iter().enumerate(), of_patch);
        each_patch.into_iter().flatten().collect()
    }

    /// Returns the points that lie in a cell and clear of the sides of its patch, and the indices of
    /// the other points that are near the cell.
    pub(super) fn locate(&self, cell: &Cell) -> (Vec<Located>, Vec<usize>) {
        // The cell lies in the hull of its net, which a box in the cell's own axes fits closely.
        let (centre, jacobian) = cell.bezier.with_jacobian([0.5; 2]);
        let inverse = jacobian.inverse();
        let affine = |point: DVec2| inverse * (point - centre) + 0.5;
        let reach = self.margin * DVec2::new(inverse.row(0).length(), inverse.row(1).length());
        let [low, high] = hull(cell.bezier.net().iter().map(|control| affine(control.point)));
        let (mut inside, mut near) = (Vec::new(), Vec::new());
        for &(point, index) in self.rows(cell.bezier.hull()).flatten() {
            let guess = affine(point);
            if !(guess.cmplt(low - reach).any() || guess.cmpgt(high + reach).any()) {
                match cell.parameters(point, guess) {
                    Some(uv) => inside.push((index, uv)),
                    None => near.push(index),
                }
            }
        }
        (inside, near)
    }

    fn bucket(&self, point: DVec2) -> [usize; 2] {
        let [low, high] = self.bounds;
        let place = (point - low) / (high - low) * self.side as f64;
        place.to_array().map(|t| (t as usize).min(self.side - 1))
    }

    /// Returns the points of the buckets within the margin of a box, row by row.
    fn rows(&self, [low, high]: [DVec2; 2]) -> impl Iterator<Item = &[(DVec2, usize)]> {
        let (low, high) = (low - self.margin, high + self.margin);
        let meets = low.cmple(self.bounds[1]).all() && high.cmpge(self.bounds[0]).all();
        let [[left, bottom], [right, top]] = [low, high].map(|corner| self.bucket(corner));
        (bottom..if meets { top + 1 } else { 0 }).map(move |j| {
            let starts = &self.starts[j * self.side..];
            &self.points[starts[left]..starts[right + 1]]
        })
    }

    fn subdivide(&self, cell: Cell, halvings: usize, cells: &mut Vec<Cell>) {
        let count: usize = self.rows(cell.bezier.hull()).map(<[_]>::len).sum();
        // A cell below the size of a bucket, or near that of the margin, would hold no fewer points.
        let least = self.bounds[0].distance(self.bounds[1]) / self.side as f64 + 8.0 * self.margin;
        if count > PER_CELL && halvings > 0 && cell.bezier.size() > least {
            for half in cell.halves() {
                self.subdivide(half, halvings - 1, cells);
            }
        } else if count > 0 {
            cells.push(cell);
        }
    }
}

impl Cell {
    /// Returns the patch's parameter in direction `d` for the cell's own.
    fn in_patch(&self, d: usize, t: f64) -> f64 {
        (1.0 - t) * self.ranges[d][0] + t * self.ranges[d][1]
    }

    /// Cuts the cell across its longer direction.
    fn halves(&self) -> [Self; 2] {
        let (_, jacobian) = self.bezier.with_jacobian([0.5; 2]);
        let d = usize::from(jacobian.y_axis.length() > jacobian.x_axis.length());
        [[0.0, 0.5], [0.5, 1.0]].map(|half| {
            let mut ranges = self.ranges;
            ranges[d] = half.map(|t| self.in_patch(d, t));
            Self { patch: self.patch, ranges, bezier: self.bezier.strip(d, half) }
        })
    }

    /// Returns the patch's parameters of a point, if Newton's method finds it in the cell and clear
    /// of the sides of the patch.
    fn parameters(&self, point: DVec2, mut own: DVec2) -> Option<[f64; 2]> {
        for _ in 0..MOST_STEPS {
            let (reached, jacobian) = self.bezier.with_jacobian(own.into());
            let step = jacobian.inverse() * (point - reached);
            own += step;
            if step.length_squared() < LAST_STEP * LAST_STEP {
                let uv = [0, 1].map(|d| self.in_patch(d, own[d]));
                let is_inside = |d: usize| {
                    (own[d] - 0.5).abs() < 0.5 + ON_SIDE && (uv[d] - 0.5).abs() < 0.5 - ON_SIDE
                };
                return (is_inside(0) && is_inside(1)).then_some(uv);
            }
        }
        None
    }
}

/// Returns the least and the greatest corner of the box round some points.
fn hull(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    let empty = [DVec2::INFINITY, DVec2::NEG_INFINITY];
    points.fold(empty, |[low, high], point| [low.min(point), high.max(point)])
}
