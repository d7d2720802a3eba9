//! A region or a line that lies over the patches without cutting them.
//!
//! Its curves are pulled back to the parameters of each patch. A region is then swept along v into
//! curved trapezoids. Neither step depends on the knots of a mesh; [`super::cut_cells`] adds those.

use std::sync::Arc;

use glam::DVec2;

use super::piece::Piece;
use super::pullback::{ACCURACY, MOST_HALVINGS, MonotoneArc};
use crate::domain::geometry::{length, overlap, sort_by_keys};
use crate::domain::outline::{Enclosure, Figure};
use crate::domain::patches::{Domain, Lineage};
use crate::parallel;
use crate::spline::{Patch, Series, TERMS};

/// An arc that keeps this near to a side of the parameter square is that side.
const ON_SIDE: f64 = 1e-12;

/// A mesh gains nothing from a knot this near to a side of its patch.
const NEAR_SIDE: f64 = 1e-4;

/// A figure, and what it covers of each patch.
#[derive(Clone, Debug)]
pub(crate) struct Overlay {
    figure: Arc<Figure>,
    /// The patches that it covers in part, ascending.
    pub(crate) parts: Vec<Part>,
}

/// What a figure covers of one patch.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) patch: usize,
    pub(crate) pieces: Arc<[Piece]>,
    /// Whether the figure's curves stay at the sides of the patch.
    pub(crate) hugs_sides: bool,
    /// Whether the pieces are fitted to a formula, which may then vary much over each, however small it is.
    pub(crate) is_fitted: bool,
}

/// How much of a figure is on the plate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    Partial,
    Outside,
    TooSmall,
}

impl Overlay {
    /// Lays a region or a line over the plate. Also returns the patches that are wholly inside.
    pub(crate) fn new(domain: &Domain, figure: Arc<Figure>) -> (Self, Vec<usize>) {
        let (mut arcs, near) = arcs(domain, &figure);
        sort_by_keys(&mut arcs, |arc| [arc.patch as f64]);
        let part = |arcs: &[MonotoneArc], pieces: Vec<Piece>| Part {
            patch: arcs[0].patch,
            pieces: pieces.into(),
            hugs_sides: arcs.iter().all(|arc| is_at_side(arc, NEAR_SIDE)),
            is_fitted: false,
        };
        let (mut parts, mut whole) = (Vec::new(), Vec::new());
        if let Figure::Region(strokes) = &*figure {
            arcs.retain(|arc| !is_at_side(arc, ON_SIDE));
            let enclosure = Enclosure::new(std::slice::from_ref(strokes));
            for &(patch, _) in &near {
                let holds = |uv| !enclosure.around(domain.patches[patch].point(uv)).is_empty();
                let own = &arcs[arcs.partition_point(|arc| arc.patch < patch)..];
                match &own[..own.partition_point(|arc| arc.patch == patch)] {
                    [] => whole.extend(holds([0.5; 2]).then_some(patch)),
                    own => parts.push(part(own, trapezoids(own, holds))),
                }
            }
            parts.retain(|part| !part.pieces.is_empty());
        } else {
            let piece = |arc: &MonotoneArc| Piece { v: arc.uv[1], left: arc.uv[0], right: None };
            let by_patch = arcs.chunk_by(|a, b| a.patch == b.patch);
            parts.extend(by_patch.map(|own| part(own, own.iter().map(piece).collect())));
        }
        (Self { figure, parts }, whole)
    }

    /// Carries the overlay, and the patches that are wholly inside, to a finer plate.
    pub(crate) fn carried(
        &self,
        whole: &[usize],
        domain: &Domain,
        lineage: &Lineage,
    ) -> (Self, Vec<usize>) {
        let kept = |part: &Part| match lineage.patches(&[part.patch])[..] {
            [patch] => Some(Part { patch, ..part.clone() }),
            _ => None,
        };
        match self.parts.iter().map(kept).collect() {
            Some(parts) => (Self { figure: self.figure.clone(), parts }, lineage.patches(whole)),
            None => Self::new(domain, self.figure.clone()),
        }
    }

    /// Returns points along each stretch of the figure's curves that is on the plate.
    pub(crate) fn stretches(&self, domain: &Domain) -> Vec<[DVec2; TERMS]> {
        let points = |arc: MonotoneArc| {
            let at = |t| domain.patches[arc.patch].point(arc.uv.map(|series| series.at(t)));
            Series::nodes([-1.0, 1.0]).map(at)
        };
        arcs(domain, &self.figure).0.into_iter().map(points).collect()
    }

    /// Returns the corners of a box that holds the figure.
    pub(crate) fn hull(&self) -> [DVec2; 2] {
        self.figure.hull()
    }

    /// Returns a test for points inside the figure, which a line never passes.
    pub(crate) fn interior(&self) -> impl Fn(DVec2) -> bool + use<> {
        let enclosure = match &*self.figure {
            Figure::Region(strokes) => Some(Enclosure::new(std::slice::from_ref(strokes))),
            _ => None,
        };
        move |point| enclosure.as_ref().is_some_and(|loops| !loops.around(point).is_empty())
    }

    /// Returns the length of a line, and about the width of a region: the side of a square, the
    /// diameter of a circle, and up to twice the width of a strip.
    pub(crate) fn size(&self) -> f64 {
        match &*self.figure {
            Figure::Region(_) => 4.0 * self.figure.area() / self.perimeter(),
            _ => self.perimeter(),
        }
    }

    fn perimeter(&self) -> f64 {
        self.figure.strokes().iter().map(|stroke| length(&stroke.curve)).sum()
    }

    /// Judges the area or the length that was found on the plate, up to the snapping distance.
    pub(crate) fn extent(&self, domain: &Domain, inside: f64) -> Extent {
        let (perimeter, snap) = (self.perimeter(), domain.snap());
        let (whole, least, slack) = match &*self.figure {
            Figure::Region(_) => {
                let rim = 0.5 * snap * perimeter;
                (self.figure.area(), rim.min(snap * domain.size()), 2.0 * rim)
            }
            _ => (perimeter, 2.0 * snap, 4.0 * snap),
        };
        match () {
            () if whole <= least => Extent::TooSmall,
            () if inside <= least => Extent::Outside,
            () if inside < whole - slack => Extent::Partial,
            () => Extent::Whole,
        }
    }
}

impl Part {
    /// Returns the whole of a patch.
    pub(crate) fn whole(patch: usize) -> Self {
        Self { patch, pieces: [Piece::square()].into(), hugs_sides: true, is_fitted: false }
    }

    /// Returns the ranges of u and of v that hold the covered part.
    pub(crate) fn bounds(&self) -> [[f64; 2]; 2] {
        let u = self.pieces.iter().flat_map(|piece| [Some(piece.left), piece.right]).flatten();
        [range(u), range(self.pieces.iter().map(|piece| piece.v))]
    }
}

/// Returns the arcs of a figure, and the patches whose boxes meet its own.
fn arcs(domain: &Domain, figure: &Figure) -> (Vec<MonotoneArc>, Vec<(usize, [DVec2; 2])>) {
    let hulls = domain.patches.iter().map(Patch::hull).enumerate();
    let own = figure.hull();
    let near: Vec<_> = hulls.filter(|(_, hull)| overlap(own, *hull, domain.snap())).collect();
    let arcs = parallel::map(figure.strokes(), |stroke| domain.pull_back(&stroke.curve, &near));
    (arcs.concat(), near)
}

/// Returns the least and the greatest value of some monotone series, within the parameter square.
fn range(series: impl Iterator<Item = Series>) -> [f64; 2] {
    let ends = series.flat_map(|series| series.ends());
    ends.fold([1.0, 0.0], |[low, high]: [f64; 2], t| [low.min(t.max(0.0)), high.max(t.min(1.0))])
}

fn is_at_side(arc: &MonotoneArc, margin: f64) -> bool {
    let mut ends = arc.uv.iter().map(Series::ends);
    ends.any(|[a, b]| a.max(b) <= margin || a.min(b) >= 1.0 - margin)
}

/// Cuts the square into slabs at the ends of the arcs, and each slab along its arcs. Each trapezoid
/// is then inside or outside as a whole, and its middle says which: no count can go wrong where
/// curves coincide.
fn trapezoids(arcs: &[MonotoneArc], holds: impl Fn([f64; 2]) -> bool) -> Vec<Piece> {
    let [width, height] =
        [0, 1].map(|d| range(arcs.iter().map(|arc| arc.uv[d]))).map(|[a, b]| b - a);
    let (extent, mut pieces) = (width.max(height), Vec::new());
    let spans: Vec<_> = arcs.iter().map(|arc| arc.uv[1].ends()).collect();
    let mut levels: Vec<_> =
        spans.iter().flatten().chain(&[0.0, 1.0]).map(|v| v.clamp(0.0, 1.0)).collect();
    levels.sort_by(f64::total_cmp);
    // A formula need not be defined beyond the region, where the points of a sliver might fall.
    let thinnest = (ACCURACY * extent).max(ON_SIDE);
    for slab in levels.windows(2).filter(|slab| slab[1] - slab[0] > thinnest) {
        let v = slab[0].midpoint(slab[1]);
        let crossing = arcs.iter().zip(&spans).filter(|(_, span)| span[0] < v && v < span[1]);
        let mut sides: Vec<_> = crossing.map(|(arc, _)| (u_at(arc, v), Some(arc))).collect();
        sides.extend([(0.0, None), (1.0, None)]);
        sort_by_keys(&mut sides, |side| [side.0]);
        for pair in sides.windows(2).filter(|pair| pair[1].0 - pair[0].0 > thinnest) {
            if holds([pair[0].0.midpoint(pair[1].0), v]) {
                let tolerance = ACCURACY * extent * extent;
                add_trapezoid(
                    [pair[0].1, pair[1].1],
                    [slab[0], slab[1]],
                    tolerance,
                    0,
                    &mut pieces,
                );
            }
        }
    }
    pieces
}

fn u_at(arc: &MonotoneArc, v: f64) -> f64 {
    arc.uv[0].at(arc.uv[1].solve(v)).clamp(0.0, 1.0)
}

/// Adds the part of a slab between two arcs, or sides of the square. It takes the parameter of one
/// arc, since u is not smooth in v where an arc runs level.
fn add_trapezoid(
    sides: [Option<&MonotoneArc>; 2],
    slab: [f64; 2],
    tolerance: f64,
    depth: usize,
    pieces: &mut Vec<Piece>,
) {
    let led_by = |lead: usize| {
        let along = sides[lead].map(|arc| (arc, Series::nodes(slab.map(|v| arc.uv[1].solve(v)))));
        let v = along.map_or(Series::nodes(slab), |(arc, t)| t.map(|t| arc.uv[1].at(t)));
        let u = [0, 1].map(|k| match (sides[k], along) {
            (_, Some((arc, t))) if k == lead => t.map(|t| arc.uv[0].at(t)),
            (Some(arc), _) => v.map(|v| u_at(arc, v)),
            (None, _) => [k as f64; TERMS],
        });
        let [left, right] = u.map(Series::through);
        let error = (left.tail() + right.tail()) * (slab[1] - slab[0]);
        (Piece { v: Series::through(v), left, right: Some(right) }, error)
    };
    let mut best = led_by(usize::from(sides[0].is_none()));
    if best.1 > tolerance && sides.iter().all(Option::is_some) {
        best = std::cmp::min_by(best, led_by(1), |a, b| a.1.total_cmp(&b.1));
    }
    if best.1 <= tolerance.max(f64::EPSILON) || depth == MOST_HALVINGS {
        return pieces.push(best.0);
    }
    let middle = best.0.v.at(0.0);
    for half in [[slab[0], middle], [middle, slab[1]]] {
        add_trapezoid(sides, half, tolerance, depth + 1, pieces);
    }
}
