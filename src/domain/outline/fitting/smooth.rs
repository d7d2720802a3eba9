//! The fit that is made unasked: facets and rows of short curves give way to few smooth ones, where
//! the tolerance of the solution cannot tell the difference.
//!
//! A move of the edge that keeps the area changes the energy only in second order. Waves of height
//! h and length l act like a shift of about h²/l, so each takes an area of about h². These areas,
//! and what is left of the first order, must together stay below the tolerance squared times the
//! plate's area.

use glam::DVec2;

use super::approximate::Span;
use super::facets::Path;
use super::fit::{Replacement, replacements};
use super::merge::{Allowance, Merged, Spans};
use crate::domain::geometry::{Boxes, diagonal, digits, nearest, sort_by_keys, swept};
use crate::domain::outline::stroke::{Outline, Stroke, area, hull};
use crate::error::Warning;
use crate::parallel;
use crate::spline::Curve;

/// A curve moves by at most the tolerance times this share of its length.
const OF_LENGTH: f64 = 0.1;

/// It also moves by at most the tolerance times this multiple of the width of the plate there.
const OF_WIDTH: f64 = 4.0;

/// A joint that turns by up to the tolerance times this, in radians, is taken for rounding.
const OF_TURN: f64 = 3.0;

/// So is one that is out of line by the tolerance times this share of the plate.
const OF_SIZE: f64 = 0.02;

/// A looser tolerance allows no more than this one.
const MOST_TOLERANCE: f64 = 0.02;

/// Curves are not worth moving for the sake of fewer spans than this.
const LEAST_SAVING: usize = 32;

/// The points of each span of a new curve at which the width of the plate is looked at.
const SAMPLES: [f64; 3] = [0.2, 0.5, 0.8];

/// Some strokes of a loop that follow each other, and are alike to the problem.
#[derive(Clone)]
pub(crate) struct Portion {
    pub(crate) strokes: Vec<Stroke>,
    /// Facets up to this length may be fitted. If it is zero, no curve may move.
    pub(crate) longest_facet: f64,
}

/// A faceted curve, and what could take its place.
struct Candidate {
    legs: std::ops::Range<usize>,
    merged: Merged,
    /// The area that the change amounts to.
    effect: f64,
}

struct Smoother<'a> {
    tolerance: f64,
    /// The diagonal of the plate.
    size: f64,
    /// All curves of the outline.
    curves: Vec<&'a Curve>,
    boxes: Boxes,
}

impl Outline {
    /// Returns the outline that these loops make once they are smoothed, with the warning that tells
    /// of it; unless nothing is worth changing.
    pub(crate) fn smoothed(loops: &[Vec<Portion>], tolerance: f64) -> Option<(Self, Warning)> {
        let portions: Vec<_> =
            loops.iter().flat_map(|all| all.iter().map(|own| (own, all.len() == 1))).collect();
        let curves = portions.iter().flat_map(|(portion, _)| &portion.strokes);
        let curves: Vec<_> = curves.map(|stroke| &stroke.curve).collect();
        let size = diagonal(hull(loops[0].iter().flat_map(|portion| &portion.strokes)));
        let boxes = Boxes::new(curves.iter().map(|curve| curve.hull()));
        let smoother = Smoother { tolerance: tolerance.min(MOST_TOLERANCE), size, curves, boxes };

        let mut found =
            parallel::map(&portions, |&(portion, closed)| smoother.facets(portion, closed));
        if found.iter().any(|(_, candidates)| !candidates.is_empty()) {
            let whole = |all: &Vec<Portion>| {
                area(&Vec::from_iter(all.iter().flat_map(|p| p.strokes.clone())))
            };
            keep_within_budget(
                &mut found,
                smoother.tolerance.powi(2) * loops.iter().map(whole).sum::<f64>(),
            );
        }
        let fitted: Vec<_> = (found.into_iter().zip(&portions))
            .map(|((path, candidates), (portion, _))| replaced(portion, path, candidates))
            .collect();
        let merged =
            parallel::map(
                fitted.iter().zip(&portions),
                |(fitted, &(portion, closed))| match portion.longest_facet > 0.0 {
                    true => smoother
                        .with_allowance(0.0, |allowance| allowance.path(&fitted.strokes, closed)),
                    false => Merged { strokes: fitted.strokes.clone(), ..Merged::default() },
                },
            );

        let ([facets, _], first) = totals(&fitted);
        let ([spans, left], second) = Some(totals(&merged))
            .filter(|([spans, left], _)| spans - left >= LEAST_SAVING)
            .unwrap_or_default();
        if facets + spans == 0 {
            return None;
        }
        let mut strokes =
            if spans > 0 { merged } else { fitted }.into_iter().map(|own| own.strokes);
        let loops = loops.iter().map(|all| strokes.by_ref().take(all.len()).flatten().collect());
        let outline = Self::from_loops(loops.collect()).ok()?;
        Some((outline, warning([facets, spans, left], first + second)))
    }
}

fn totals(all: &[Merged]) -> ([usize; 2], f64) {
    let counts = [0, 1].map(|k| all.iter().map(|own| own.counts[k]).sum());
    (counts, all.iter().map(|own| own.moved).fold(0.0, f64::max))
}

/// Keeps those candidates that rid the plate of the most facets for an area of `budget`.
fn keep_within_budget(found: &mut [(Option<Path>, Vec<Candidate>)], budget: f64) {
    let price = |candidate: &Candidate| candidate.effect / candidate.legs.len() as f64;
    let all = found.iter().flat_map(|(_, candidates)| candidates);
    let mut prices: Vec<_> = all.map(|candidate| (price(candidate), candidate.effect)).collect();
    sort_by_keys(&mut prices, |&(price, _)| [price]);
    let mut spent = 0.0;
    let first_too_dear = prices.into_iter().find(|&(_, effect)| {
        spent += effect;
        spent > budget
    });
    // Curves that are alike are all kept or all dropped.
    let limit = first_too_dear.map_or(f64::INFINITY, |(price, _)| 0.99 * price);
    found.iter_mut().for_each(|(_, candidates)| candidates.retain(|own| price(own) < limit));
}

fn replaced(portion: &Portion, path: Option<Path>, candidates: Vec<Candidate>) -> Merged {
    let Some(path) = path.filter(|_| !candidates.is_empty()) else {
        return Merged { strokes: portion.strokes.clone(), ..Merged::default() };
    };
    let (mut all, count) = (Merged::default(), path.legs.len());
    let mut legs: Vec<_> = path.legs.into_iter().map(|leg| leg.strokes).collect();
    for Candidate { legs: gone, merged, .. } in candidates {
        (all.counts[0], all.moved) = (all.counts[0] + gone.len(), all.moved.max(merged.moved));
        gone.clone().for_each(|k| legs[k % count].clear());
        legs[gone.start % count] = merged.strokes;
    }
    Merged { strokes: legs.into_iter().flatten().collect(), ..all }
}

fn warning([facets, spans, left]: [usize; 3], moved: f64) -> Warning {
    let changes = [
        (
            facets,
            format!("{facets} straight segments are replaced by the curves that they stand for"),
        ),
        (spans, format!("{spans} short curves are joined into {left}")),
    ];
    let changes: Vec<_> =
        changes.into_iter().filter(|change| change.0 > 0).map(|change| change.1).collect();
    let message = format!(
        "{}; the outline moves by at most {}, too little for the tolerance to see, and edge numbers \
         and the area are those of the drawing; geometry.fit = false keeps it as drawn",
        changes.join(", and "),
        digits(moved, 2),
    );
    Warning::new("fitted", message)
}

impl Smoother<'_> {
    /// Does some work with the leeway for curves whose own facets are `sag` off them.
    fn with_allowance<T>(&self, sag: f64, work: impl FnOnce(Allowance) -> T) -> T {
        work(Allowance {
            distance: &|length| sag + OF_LENGTH * self.tolerance * length,
            has_room: &|curve, moved| self.has_room(curve, moved),
            length: f64::INFINITY,
            corner: OF_TURN * self.tolerance,
            rounding: OF_SIZE * self.tolerance * self.size,
            fewest: 2,
        })
    }

    /// Returns whether the plate is wide enough for a curve of its edge to have moved so far.
    fn has_room(&self, curve: &Curve, moved: f64) -> bool {
        let width = moved / (OF_WIDTH * self.tolerance);
        let mut samples = curve.knots().spans().flat_map(|[a, b]| SAMPLES.map(|s| a + s * (b - a)));
        samples.all(|t| {
            let [point, tangent] = curve.derivatives(t);
            let tangent = tangent.normalize_or_zero();
            let faces = |other: &Curve| {
                let [from, to] = other.ends();
                let is_ahead = |at: DVec2| tangent.perp_dot(at - point) > 0.0;
                // Most are the very curves that this one stands for.
                if other.knots().inner().next().is_none() && (to - from).dot(tangent) > 0.0 {
                    return false;
                }
                let (t, distance) = nearest(other, point);
                let [foot, way] = other.derivatives(t);
                distance < width && is_ahead(foot) && way.dot(tangent) < -0.5 * way.length()
            };
            !self.boxes.near([point; 2], width).any(|other| faces(self.curves[other]))
        })
    }

    fn facets(&self, portion: &Portion, closed: bool) -> (Option<Path>, Vec<Candidate>) {
        if portion.longest_facet == 0.0 {
            return (None, Vec::new());
        }
        let path = Path::new(&portion.strokes, closed);
        let fitted = replacements(&path).unwrap_or_default().into_iter();
        let candidates = fitted.filter_map(|own| self.candidate(portion, &path, own)).collect();
        (Some(path), candidates)
    }

    fn candidate(&self, portion: &Portion, path: &Path, own: Replacement) -> Option<Candidate> {
        let Replacement { legs, points, smooth, circle } = own;
        let chords = || points.windows(2).map(|pair| [pair[0], pair[1]]);
        if chords().any(|[a, b]| a.distance(b) > portion.longest_facet) {
            return None;
        }
        let (is_ring, layer) = (path.is_ring(&legs), portion.strokes[0].layer.clone());
        let through = [Stroke { curve: smooth.curve, layer }];
        let mut merged = self.with_allowance(smooth.moved, |allowance| match (circle, is_ring) {
            // An arc that keeps the area would not be tangent.
            (Some(_), false) => Merged { strokes: through.to_vec(), ..Merged::default() },
            (Some(circle), true) => {
                let span =
                    |ends: [DVec2; 2]| Span::straight(ends, ends.map(|at| circle.heading(at)));
                allowance.ring(&chords().map(span).collect::<Vec<_>>(), &through[0])
            }
            (None, _) => {
                let chord = |bezier: &Curve, headings| Span::straight(bezier.ends(), headings);
                allowance.spans(Spans::new(&through, chord), is_ring)
            }
        });
        merged.moved = merged.moved.max(smooth.moved);
        let swept = |curve: &Curve| swept(curve, points[0]).z;
        let new: f64 = merged.strokes.iter().map(|stroke| swept(&stroke.curve)).sum();
        let old: f64 = chords().map(|[a, b]| 0.5 * (a - points[0]).perp_dot(b - points[0])).sum();
        let effect = (new - old).abs() + legs.len() as f64 * merged.moved.powi(2);
        let has_room =
            merged.strokes.iter().all(|stroke| self.has_room(&stroke.curve, merged.moved));
        has_room.then_some(Candidate { legs, merged, effect })
    }
}
