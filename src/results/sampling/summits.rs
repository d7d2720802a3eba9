//! Points of a surface at the summary's extremes, so that a viewer shows the same peaks.
//!
//! Lines of the lattice through each would multiply the points. Instead, only the cell round an
//! extreme is cut into triangles, which are quadrilaterals with one corner twice.

use std::collections::BTreeMap;

use glam::DVec2;

use super::surface::Surface;
use crate::domain::Location;
use crate::parallel;
use crate::results::evaluation::Plate;
use crate::results::records::Summary;

/// A summit moves onto a line of the lattice that is this near, in the patch's parameters.
const SNAP: f64 = 1e-7;

/// A summit on a jump stands this far to its own side.
const ASIDE: f64 = 1e-8;

/// Parameters this near each other are one.
const SAME: f64 = 1e-10;

/// A cell's chords cut off its curved sides, so a point may lie this many cells from its own.
const REACH: usize = 2;

/// An extreme of a field in one case.
struct Summit<'a> {
    plate: Plate<'a>,
    field: usize,
    value: f64,
    at: [f64; 2],
}

/// The points and cells of one patch of a surface.
struct Sheet {
    /// The indices of its first point and of its first cell.
    first: [usize; 2],
    /// The points that are added, by their indices, and the cells that are.
    points: BTreeMap<u32, DVec2>,
    cells: Vec<usize>,
}

/// Appends the extremes of the `cases` to the points of a surface, and returns where the new points
/// are. If there are more than `most`, those of the envelope and of the first cases are taken.
pub(super) fn insert(
    surface: &mut Surface,
    cases: &[Plate],
    summary: &Summary,
    most: usize,
) -> Vec<Location> {
    let mut summits = Vec::new();
    for (&plate, case) in cases.iter().zip(&summary.cases) {
        for (field, extreme) in case.extremes.known() {
            let ends = [extreme.away(), *extreme].into_iter().flat_map(|range| range.ends());
            summits.extend(ends.map(|end| Summit { plate, field, value: end.value, at: end.at }));
        }
    }
    if let Some(envelope) = &summary.envelope {
        summits.sort_by_key(|summit| {
            let bounds = envelope.extremes.get(summit.field).map(|bounds| bounds.extreme);
            let ranges = bounds.into_iter().flat_map(|range| [range.away(), range]);
            !ranges.flat_map(|range| range.ends()).any(|end| end.value == summit.value)
        });
    }
    let found = parallel::map(&summits, |summit| summit.locations(surface));

    let mut first = [0; 2];
    let mut sheets = Vec::from_iter(surface.lattice.iter().map(|[u, v]| {
        let sheet = Sheet { first, points: BTreeMap::new(), cells: Vec::new() };
        first[0] += u.len() * v.len();
        first[1] += u.len().saturating_sub(1) * v.len().saturating_sub(1);
        sheet
    }));
    let mut added = Vec::new();
    for locations in found {
        if added.len() >= most {
            break;
        }
        for at in locations {
            let point = cases[0].model.domain.patches()[at.patch].point(at.uv);
            added.extend(sheets[at.patch].add(surface, at, point).then_some(at));
        }
    }
    added
}

impl Summit<'_> {
    /// Returns where the summit lies in each patch that the surface shows.
    fn locations(&self, surface: &Surface) -> Vec<Location> {
        let mut found = self.plate.model.domain.locate(self.at.into());
        found.retain(|at| !surface.lattice[at.patch][0].is_empty());
        for Location { patch, uv } in &mut found {
            let [u, v] = [0, 1].map(|d| {
                let line = surface.lattice[*patch][d].iter().find(|t| (*t - uv[d]).abs() < SNAP);
                self.plate.samples(*patch, d, [line.copied().unwrap_or(uv[d])])
            });
            *uv = [u[0].t, v[0].t];
            if u.len() * v.len() > 1 {
                let readings = self.plate.readings(*patch, [&u, &v]);
                let miss =
                    |at: (usize, usize)| (readings[at].values()[self.field] - self.value).abs();
                let sides = ndarray::indices(readings.dim()).into_iter();
                let (j, i) = sides.min_by(|&a, &b| miss(a).total_cmp(&miss(b))).unwrap_or_default();
                *uv = [(&u, i), (&v, j)].map(|(sides, k)| match sides.len() {
                    1 => sides[0].t,
                    _ => sides[k].t + ASIDE.copysign(sides[k].inside - sides[k].t),
                });
            }
        }
        found
    }
}

impl Sheet {
    /// Makes a point a corner of the cells round it, and returns whether it was none before.
    fn add(&mut self, surface: &mut Surface, at: Location, point: DVec2) -> bool {
        let (Surface { points, quads, lattice }, uv) = (surface, DVec2::from(at.uv));
        let [u, v] = &lattice[at.patch];
        let parameters = |node: u32| match self.points.get(&node) {
            Some(&own) => own,
            None => {
                let k = node as usize - self.first[0];
                DVec2::new(u[k % u.len()], v[k / u.len()])
            }
        };
        let [columns, rows] = [(u, uv.x), (v, uv.y)].map(|(lines, t)| {
            let next = lines.partition_point(|&line| line < t);
            next.saturating_sub(1 + REACH)..(next + REACH).min(lines.len() - 1)
        });
        let near = rows.flat_map(|j| columns.clone().map(move |i| j * (u.len() - 1) + i));
        let near = near.map(|cell| self.first[1] + cell).chain(self.cells.iter().copied());
        let near = Vec::from_iter(near);
        let mut nodes = near.iter().flat_map(|&cell| quads[cell]);
        if nodes.any(|node| parameters(node).abs_diff_eq(uv, SAME)) {
            return false;
        }

        // Only a side along a line of the lattice is followed by its parameters, as it may be curved.
        let is_on = |side: [u32; 2]| {
            let [a, b] = side.map(|node| parameters(node) - uv);
            (0..2).any(|d| a[d].abs().max(b[d].abs()) <= SAME && a[1 - d] * b[1 - d] < 0.0)
        };
        let depth = |side: [u32; 2]| {
            let [a, b] = side.map(|node| points[node as usize]);
            (b - a).normalize_or_zero().perp_dot(point - a)
        };
        let mut cut = near.clone();
        cut.retain(|&cell| sides(quads[cell]).any(is_on));
        let is_inside = cut.is_empty();
        if is_inside {
            let depth = |&cell: &usize| sides(quads[cell]).map(depth).fold(f64::INFINITY, f64::min);
            cut.extend(near.into_iter().max_by(|a, b| depth(a).total_cmp(&depth(b))));
        }
        let node = points.len() as u32;
        for cell in cut {
            let is_kept = |&side: &_| if is_inside { depth(side) > 0.0 } else { !is_on(side) };
            let mut fan = sides(quads[cell]).filter(is_kept).map(|[a, b]| [node, a, b, b]);
            quads[cell] = fan.next().unwrap_or(quads[cell]);
            for triangle in fan {
                self.cells.push(quads.len());
                quads.push(triangle);
            }
        }
        self.points.insert(node, uv);
        points.push(point);
        true
    }
}

/// Returns the four sides of a cell, or the three of a triangle.
fn sides(cell: [u32; 4]) -> impl Iterator<Item = [u32; 2]> {
    (0..4).map(move |k| [cell[k], cell[(k + 1) % 4]]).filter(|[a, b]| a != b)
}
