//! The search for patches that touch, nearly touch or overlap where no interface joins them.
//!
//! Outside a true boundary there is no plate. So each boundary side is probed just outside itself,
//! between all the places where another side ends on it or crosses it.

use glam::DVec2;
use ndarray::Array2;

use super::domain::Domain;
use super::fault::Fault;
use super::topology::PatchSide;
use crate::domain::geometry::{Boxes, abscissae, find_first, nearest};
use crate::error::Result;
use crate::spline::{Curve, Patch, Side};

/// The number of chords to a knot span, each with at least one probe.
const CHORDS: usize = 8;

/// A slot is taken for a slip if it is narrower than this share of the plate, as three-digit
/// coordinates leave it, and than the next share of the side along it.
pub(crate) const SLIP_OF_PLATE: f64 = 1e-3;
pub(crate) const SLIP_OF_SIDE: f64 = 1e-2;

/// A stretch shorter than this many tolerances is only the meeting of two corners.
const SHORTEST_STRETCH: f64 = 10.0;

/// The boundary as a polygon.
struct Polygon {
    /// The ends of each chord, and whether each is the end of a side.
    chords: Vec<([DVec2; 2], [bool; 2])>,
    boxes: Boxes,
}

impl Domain {
    /// Joins patches where their sides coincide, and refuses those that do not make a plate.
    #[cfg(test)]
    pub(crate) fn from_patches(patches: Vec<Patch>) -> Result<Self> {
        Self::from_grids(patches.into_iter().map(|patch| ndarray::arr2(&[[patch]])).collect())
    }

    /// Joins the patches of a file, which have each fallen into a grid, indexed `[[j, i]]`.
    pub(crate) fn from_grids(grids: Vec<Array2<Patch>>) -> Result<Self> {
        let domain = Self::joined(grids)?;
        let sides: Vec<_> = domain.adjacency.boundary().collect();
        let polygon = Polygon::new(sides.iter().map(|side| side.curve(&domain.patches)));
        let fault = find_first(sides.len(), |k| domain.fault_along(sides[k], &polygon));
        fault.map_or(Ok(domain), |fault| Err(fault.into()))
    }

    fn fault_along(&self, side: PatchSide, polygon: &Polygon) -> Option<Fault> {
        let curve = &side.curve(&self.patches);
        let tolerance = self.tolerance.of(&self.patches[side.patch]);
        let slip = self.slip(curve);
        let outward = if self.runs_forward(side) { -1.0 } else { 1.0 };
        let (mut narrow, mut total, mut gap) = (0.0, 0.0, None);
        for stretch in polygon.cuts(curve, tolerance).windows(2) {
            let [point, tangent] = curve.derivatives(0.5 * (stretch[0] + stretch[1]));
            let length = tangent.length() * (stretch[1] - stretch[0]);
            let normal = tangent.perp().normalize_or_zero() * outward;
            let beyond = |distance: f64| {
                let found = self.elements.within(point + normal * distance, 0.5 * tolerance);
                found.first().map(|(at, _)| at.patch)
            };
            if let Some(other) = beyond(tolerance) {
                return Some(self.fault_between(side, other, point));
            }
            total += length;
            if let Some(other) = beyond(slip + tolerance) {
                narrow += length;
                gap.get_or_insert((other, point));
            }
        }
        // The tip of a notch is narrow too, but not for long.
        let (other, point) = gap.filter(|_| 3.0 * narrow > total)?;
        let width = self.nearest_side(other, side, point).1;
        Some(Fault::Gap { patches: self.numbers(side, other), at: point, width })
    }

    /// Returns the widest slot along a side that is taken for a slip.
    fn slip(&self, curve: &Curve) -> f64 {
        let [low, high] = curve.hull();
        f64::min(SLIP_OF_PLATE * self.size(), SLIP_OF_SIDE * low.distance(high))
    }

    /// Names the fault, given that patch `other` lies right outside the point `at` of a side.
    fn fault_between(&self, side: PatchSide, other: usize, at: DVec2) -> Fault {
        let patches = self.numbers(side, other);
        let tolerance = self.tolerance.of(&self.patches[side.patch]);
        let (facing, distance) = self.nearest_side(other, side, at);
        let curves = [side, facing].map(|s| s.curve(&self.patches));
        let [own, theirs] = [side, facing].map(|s| {
            let curve = s.curve(&self.patches);
            let tangent = curve.derivatives::<2>(nearest(&curve, at).0)[1];
            if self.runs_forward(s) { tangent } else { -tangent }
        });
        if distance > 2.0 * tolerance || own.dot(theirs) > 0.0 {
            return Fault::Overlap { patches, at };
        }
        let on = |k: usize, point: DVec2| nearest(&curves[k], point).1 <= tolerance;
        let slip = self.slip(&curves[0]).min(self.slip(&curves[1]));
        let ends_at = |k: usize, p: DVec2| curves[k].ends().iter().any(|e| e.distance(p) <= slip);
        let ends = || (0..2).flat_map(|k| curves[k].ends().map(|end| (1 - k, end)));
        if let Some((_, at)) = ends().find(|&(k, end)| on(k, end) && !ends_at(k, end)) {
            return Fault::TJunction { patches, at };
        }
        // Sides that touch here may part elsewhere.
        let partings = (0..2).flat_map(|k| {
            let (own, theirs) = (&curves[k], &curves[1 - k]);
            let points = abscissae(own, CHORDS).into_iter().map(|t| own.point(t));
            points.map(move |point| (nearest(theirs, point).1, point, [other, side.patch][k]))
        });
        let (width, widest, beside) =
            partings.fold((0.0, at, other), |most, next| if next.0 > most.0 { next } else { most });
        if width <= tolerance {
            Fault::Unlike { patches, at }
        } else if self
            .elements
            .within(widest, 0.5 * tolerance)
            .iter()
            .any(|(at, _)| at.patch == beside)
        {
            Fault::Overlap { patches, at: widest }
        } else {
            Fault::Gap { patches, at: widest, width }
        }
    }

    /// Returns the side of a patch, other than `except`, that is nearest to a point, and its distance.
    fn nearest_side(&self, patch: usize, except: PatchSide, point: DVec2) -> (PatchSide, f64) {
        let sides = Side::ALL.map(|side| PatchSide { patch, side }).into_iter();
        (sides.filter(|&s| s != except).map(|s| (s, nearest(&s.curve(&self.patches), point).1)))
            .fold((except, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
    }

    fn numbers(&self, side: PatchSide, other: usize) -> [usize; 2] {
        [side.patch, other].map(|patch| self.origins[patch].number)
    }
}

/// Returns the parameters and points at the ends of each chord.
fn chords(curve: &Curve) -> Vec<([f64; 2], [DVec2; 2])> {
    let chord = |t: &[f64]| ([t[0], t[1]], [curve.point(t[0]), curve.point(t[1])]);
    abscissae(curve, CHORDS).windows(2).map(chord).collect()
}

impl Polygon {
    fn new(curves: impl Iterator<Item = Curve>) -> Self {
        let chords: Vec<_> = (curves.flat_map(|curve| chords(&curve)))
            .map(|([from, to], ends)| (ends, [from == 0.0, to == 1.0]))
            .collect();
        Self { boxes: Boxes::new(chords.iter().map(|(ends, _)| *ends)), chords }
    }

    /// Returns the ends of a curve's chords, and the parameters between them where another side crosses
    /// the curve or ends on it; ascending.
    fn cuts(&self, curve: &Curve, tolerance: f64) -> Vec<f64> {
        let mut cuts = vec![0.0];
        for ([from, to], [a, b]) in chords(curve) {
            let piece = curve.piece([from, to]);
            let mut shares = Vec::new();
            for other in self.boxes.near(piece.hull(), tolerance) {
                let ([c, d], ends_side) = self.chords[other];
                let [own, theirs] =
                    [d - c, b - a].map(|v| (c - a).perp_dot(v) / (b - a).perp_dot(d - c));
                if (0.0..=1.0).contains(&theirs) {
                    shares.push(own);
                }
                for (end, _) in [c, d].into_iter().zip(ends_side).filter(|(_, ends)| *ends) {
                    let (t, distance) = nearest(&piece, end);
                    shares.extend((distance <= tolerance).then_some(t));
                }
            }
            let least = SHORTEST_STRETCH * tolerance / a.distance(b);
            shares.retain(|&share| least < share && share < 1.0 - least);
            shares.sort_by(f64::total_cmp);
            shares.dedup_by(|next, kept| *next - *kept < least);
            cuts.extend(shares.into_iter().map(|share| from + share * (to - from)).chain([to]));
        }
        cuts
    }
}
