//! Puts arcs and splines in the place of faceted curves.

use std::ops::Range;

use glam::DVec2;

use super::facets::{FEWEST, Path};
use super::interpolate::{Circle, Interpolant, leaving, spline};
use super::merge::KINK;
use crate::domain::geometry::{FILE_PRECISION, digits, nearest, place, signed_angle};
use crate::domain::outline::figure::Figure;
use crate::domain::outline::stroke::{Outline, Stroke};
use crate::error::{Result, Warning};
use crate::spline::Curve;

/// Vertices lie on a circle if they miss it by less than this share of what the chords do.
const SHARE_OF_SAG: f64 = 0.1;

/// The vertices of a whole run may also miss a circle by this share of its size: they are often written
/// with four decimals.
const COARSE_PRECISION: f64 = 1e-4;

/// Curves that meet within this angle, in radians, are meant to be tangent.
const MEANT: f64 = 0.02;

/// Arcs in a row differ in radius by this factor; those that merely follow a spline differ less.
const DISTINCT: f64 = 1.2;

/// The search for a vertex on its curve finds the knot there to within this.
const AT_KNOT: f64 = 1e-7;

/// The wish to have faceted curves replaced.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// A curve that would move further stays as it is drawn.
    pub(crate) limit: f64,
}

/// What became of one faceted curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    segments: usize,
    is_arc: bool,
    moved: f64,
    at: DVec2,
}

/// The curve for some legs, through their vertices.
pub(super) struct Replacement {
    pub(super) legs: Range<usize>,
    pub(super) points: Vec<DVec2>,
    pub(super) smooth: Interpolant,
    /// What it is an arc of, unless it is a spline.
    pub(super) circle: Option<Circle>,
}

/// A row of legs that become one curve.
struct Section {
    legs: Range<usize>,
    points: Vec<DVec2>,
    circle: Option<Circle>,
}

impl Fit {
    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { limit: self.limit * factor }
    }

    /// Returns the fitted outline, unless it stays as it is.
    pub(crate) fn outline(
        self,
        outline: &Outline,
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Outline>> {
        let mut changes = Vec::new();
        let loops =
            outline.loops.iter().map(|strokes| self.ring(strokes, Rim::default(), &mut changes));
        let loops = loops.collect::<Result<_>>()?;
        warnings.extend(self.report(&changes, "the outline", 1.0));
        self.takes_any(&changes).then(|| checked(loops).map(Outline::merged)).transpose()
    }

    /// Fits a line or a region on a `plate`. Its strokes meet within `tolerance`.
    pub(crate) fn figure(
        self,
        figure: &mut Figure,
        plate: Option<&Outline>,
        tolerance: f64,
    ) -> Result<Vec<Change>> {
        let rim = Rim { loops: plate.map_or(&[], |outline| &outline.loops), tolerance };
        let mut changes = Vec::new();
        match figure {
            Figure::Point(_) => {}
            Figure::Region(strokes) => {
                *strokes = self.ring(strokes, rim, &mut changes)?;
                if self.takes_any(&changes) {
                    checked(vec![strokes.clone()])?;
                }
            }
            Figure::Line(strokes) => {
                let mut fitted = Vec::new();
                for path in Path::among(strokes, tolerance) {
                    fitted.extend(self.path(&path, rim, &mut changes)?);
                }
                if self.takes_any(&changes) {
                    *strokes = fitted;
                }
            }
        }
        Ok(changes)
    }

    /// Tells what was done to `subject`, with lengths as multiples of `unit`.
    pub(crate) fn report(self, changes: &[Change], subject: &str, unit: f64) -> Option<Warning> {
        let (taken, left): (Vec<&Change>, Vec<_>) = changes.iter().partition(|c| self.takes(c));
        let summary = |changes: &[&Change]| {
            let worst = changes.iter().max_by(|a, b| a.moved.total_cmp(&b.moved))?;
            let furthest = format!(
                "{}, on the curve through {}",
                digits(worst.moved / unit, 2),
                place(worst.at / unit)
            );
            Some((changes.iter().map(|change| change.segments).sum::<usize>(), furthest))
        };
        let arcs = taken.iter().filter(|change| change.is_arc).count();
        let curves = [(arcs, "arc"), (taken.len() - arcs, "spline")].map(|(count, noun)| {
            (count > 0).then(|| format!("{count} {noun}{}", if count > 1 { "s" } else { "" }))
        });
        let curves = Vec::from_iter(curves.into_iter().flatten()).join(" and ");
        let replaced = summary(&taken).map(|(count, furthest)| {
            format!("{count} straight segments of {subject} are replaced by {curves}; the largest move is {furthest}")
        });
        let kept = summary(&left).map(|(count, furthest)| {
            format!("{count} segments of {subject} stay straight, since they would move by more than geometry.fit: up to {furthest}")
        });
        let message = Vec::from_iter(replaced.into_iter().chain(kept)).join("; ");
        (!message.is_empty()).then(|| Warning::new("fitted", message))
    }

    fn takes(self, change: &Change) -> bool {
        change.moved <= self.limit
    }

    fn takes_any(self, changes: &[Change]) -> bool {
        changes.iter().any(|change| self.takes(change))
    }

    fn ring(
        self,
        strokes: &[Stroke],
        rim: Rim<'_>,
        changes: &mut Vec<Change>,
    ) -> Result<Vec<Stroke>> {
        let before = changes.len();
        let fitted = self.path(&Path::new(strokes, true), rim, changes)?;
        Ok(if self.takes_any(&changes[before..]) { fitted } else { strokes.into() })
    }

    fn path(self, path: &Path, rim: Rim<'_>, changes: &mut Vec<Change>) -> Result<Vec<Stroke>> {
        let mut legs: Vec<_> = path.legs.iter().map(|leg| leg.strokes.clone()).collect();
        let count = legs.len();
        for stretch in replacements(path)? {
            let (Interpolant { curve, moved }, circle) = (stretch.smooth, stretch.circle);
            let segments = stretch.legs.len();
            let change = Change {
                segments,
                is_arc: circle.is_some(),
                moved,
                at: stretch.points[segments / 2],
            };
            if self.takes(&change) {
                let drawn = stretch.legs.clone().flat_map(|k| std::mem::take(&mut legs[k % count]));
                let drawn: Vec<_> = drawn.collect();
                legs[stretch.legs.start % count] =
                    rim.through(&stretch.points).unwrap_or_else(|| layered(&curve, circle, &drawn));
            }
            changes.push(change);
        }
        Ok(legs.concat())
    }
}

/// Returns the curve for each run of facets of a path.
pub(super) fn replacements(path: &Path) -> Result<Vec<Replacement>> {
    let all: Vec<_> = path.runs().into_iter().flat_map(|run| stretches(path, run)).collect();
    let replacement = |(k, stretch): (usize, &Section)| {
        let neighbours = [&all[(k + all.len() - 1) % all.len()], &all[(k + 1) % all.len()]];
        let headings = (!path.is_ring(&stretch.legs))
            .then(|| [0, 1].map(|end| stretch.heading(end, path, neighbours[end])));
        let keeps_headings = |_: &Circle| {
            headings
                .is_none_or(|h| (0..2).all(|end| angle(h[end], stretch.own_heading(end)) <= KINK))
        };
        let circle = stretch.circle.filter(keeps_headings);
        let smooth = match circle {
            Some(circle) => circle.arc(&stretch.points),
            None => spline(&stretch.points, headings)?,
        };
        Ok(Replacement {
            legs: stretch.legs.clone(),
            points: stretch.points.clone(),
            smooth,
            circle,
        })
    };
    all.iter().enumerate().map(replacement).collect()
}

impl Section {
    /// Fits a circle to some legs, if their vertices miss it by little, or by `precision` times their size.
    fn new(path: &Path, legs: Range<usize>, precision: f64) -> Self {
        let points: Vec<_> = (legs.start..=legs.end).map(|k| path.vertex(k)).collect();
        let size = points.iter().map(|point| point.distance(points[0])).fold(0.0, f64::max);
        let sag = |p: &[DVec2]| {
            let (a, b) = (p[1] - p[0], p[2] - p[1]);
            a.length().min(b.length()) * angle(a, b) / 8.0
        };
        let sag = points.windows(3).map(sag).sum::<f64>() / (points.len() - 2) as f64;
        // A loop with a corner is no circle.
        let is_pointed = points[0] == points[legs.len()] && !path.is_ring(&legs);
        let circle = Circle::through(&points, f64::max(SHARE_OF_SAG * sag, precision * size));
        Self { circle: circle.filter(|_| !is_pointed), legs, points }
    }

    /// Returns the direction of travel at its start (0) or end (1), to judge by its own vertices.
    fn own_heading(&self, end: usize) -> DVec2 {
        let (p, n) = (&self.points, self.legs.len());
        match (self.circle, end) {
            (Some(circle), _) => circle.heading(p[end * n]),
            (None, 0) => leaving([p[0], p[1], p[2]]),
            (None, _) => -leaving([p[n], p[n - 1], p[n - 2]]),
        }
    }

    /// Returns [`Self::own_heading`], but tangent to what the section meets there if the drawing means that.
    fn heading(&self, end: usize, path: &Path, neighbour: &Self) -> DVec2 {
        let joint = |stretch: &Self, end: usize| [stretch.legs.start, stretch.legs.end][end];
        let (own, at) = (self.own_heading(end), joint(self, end));
        let Some(leg) = path.leg(at, [-1, 0][end]) else { return own };
        let meets = |other: &&Self| joint(other, 1 - end) % path.legs.len() == at % path.legs.len();
        if let Some(other) = Some(neighbour).filter(meets) {
            let theirs = other.own_heading(1 - end);
            let doubt = self.doubt(end, path).max(other.doubt(1 - end, path));
            return if angle(own, theirs) <= doubt { (own + theirs).normalize() } else { own };
        }
        // Segments that touch a fillet from outside turn as far at its ends as between them.
        let theirs = leg.headings()[1 - end];
        let is_even = (path.turn(at, 0) - path.turn(at, [1, -1][end])).abs() <= MEANT;
        if is_even || angle(own, theirs) <= self.doubt(end, path) { theirs } else { own }
    }

    /// Returns the angle by which [`Self::own_heading`] may be off.
    fn doubt(&self, end: usize, path: &Path) -> f64 {
        let next = [self.legs.start + 1, self.legs.end - 1][end];
        if self.circle.is_some() { MEANT } else { MEANT.max(0.5 * path.turn(next, 0).abs()) }
    }
}

/// Checks fitted loops, since curves may cross where their chords did not.
fn checked(loops: Vec<Vec<Stroke>>) -> Result<Outline> {
    Outline::from_loops(loops).map_err(|error| {
        error.help("the fitted curves cause this: remove geometry.fit, or give it a smaller length")
    })
}

fn angle(a: DVec2, b: DVec2) -> f64 {
    signed_angle(a, b).abs()
}

/// Returns a run as one arc, as a row of arcs, or else as one spline.
fn stretches(path: &Path, run: Range<usize>) -> Vec<Section> {
    let whole = Section::new(path, run.clone(), COARSE_PRECISION);
    let row = if whole.circle.is_some() { None } else { row_of_arcs(path, run) };
    row.unwrap_or_else(|| vec![whole])
}

/// Returns the arcs of a run, if it is made of tangent arcs and single lines, as a stubby slot is.
fn row_of_arcs(path: &Path, mut run: Range<usize>) -> Option<Vec<Section>> {
    let longest = |start: usize, last: usize| {
        let arc = |end: usize| {
            Some(Section::new(path, start..end, FILE_PRECISION)).filter(|s| s.circle.is_some())
        };
        let (mut best, mut bad) =
            ((start + FEWEST <= last).then(|| arc(start + FEWEST))??, last + 1);
        while best.legs.end + 1 < bad {
            let (good, doubled) = (best.legs.end, last.min(best.legs.end + best.legs.len()));
            let end = if bad > last { doubled } else { good.midpoint(bad) };
            match arc(end) {
                Some(longer) => best = longer,
                None => bad = end,
            }
        }
        Some(best)
    };
    let is_ring = path.is_ring(&run);
    if is_ring {
        // The drawing may start in the middle of an arc, but none goes on past the end of one.
        let start = (0..=FEWEST).find_map(|k| longest(k, k + run.len() - 1))?.legs.end;
        run = start..start + run.len();
    }
    let (mut arcs, mut at) = (Vec::new(), run.start);
    while at < run.end {
        match longest(at, run.end).or_else(|| longest(at + 1, run.end)) {
            Some(arc) => {
                at = arc.legs.end;
                arcs.push(arc);
            }
            None if at + 1 == run.end => break,
            None => return None,
        }
    }
    let is_sound = |(k, arc): (usize, &Section)| {
        let touches_line = |end: usize| {
            let at = [arc.legs.start, arc.legs.end][end];
            let is_outer = !is_ring && at == [run.start, run.end][end];
            let line = path.leg(at, [-1, 0][end]).filter(|_| !is_outer);
            line.is_none_or(|line| angle(line.headings()[0], arc.own_heading(end)) <= MEANT)
        };
        let count = path.legs.len();
        let (before, after) =
            (&arcs[(k + arcs.len() - 1) % arcs.len()], &arcs[(k + 1) % arcs.len()]);
        let follows = |a: &Section, b: &Section| match is_ring {
            true => a.legs.end % count == b.legs.start % count,
            false => a.legs.end == b.legs.start,
        };
        let touches_arc = || {
            let ratio = arc.circle.zip(after.circle).map_or(1.0, |(a, b)| a.radius / b.radius);
            !(1.0 / DISTINCT..DISTINCT).contains(&ratio)
                && angle(arc.own_heading(1), after.own_heading(0)) <= MEANT
        };
        (follows(before, arc) || touches_line(0))
            && if follows(arc, after) { touches_arc() } else { touches_line(1) }
    };
    arcs.iter().enumerate().all(is_sound).then_some(arcs)
}

/// Returns a curve, cut where the layer changes among the strokes that it replaces.
fn layered(curve: &Curve, circle: Option<Circle>, drawn: &[Stroke]) -> Vec<Stroke> {
    let groups: Vec<_> = drawn.chunk_by(|a, b| a.layer == b.layer).map(|group| &group[0]).collect();
    let inner = groups[1..].iter().map(|stroke| foot(curve, stroke.curve.ends()[0]).0);
    let cuts: Vec<_> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
    let point = |t: f64| if t < 1.0 { curve.point(t) } else { curve.ends()[1] };
    let piece = |[a, b]: [f64; 2]| match circle {
        _ if b - a == 1.0 => curve.clone(),
        // Drawn anew, since a cut near one of its knots would leave a sliver of a span.
        Some(circle) => {
            circle.arc(&[a, (2.0 * a + b) / 3.0, (a + 2.0 * b) / 3.0, b].map(point)).curve
        }
        None => curve.piece([a, b]).pinned([a, b].map(point)),
    };
    let pieces = cuts.windows(2).zip(groups).filter(|(t, _)| t[0] < t[1]);
    pieces
        .map(|(t, drawn)| Stroke { curve: piece([t[0], t[1]]), layer: drawn.layer.clone() })
        .collect()
}

/// Returns the parameter nearest to a point, on a knot if it is next to one; and the distance.
fn foot(curve: &Curve, point: DVec2) -> (f64, f64) {
    let (t, distance) = nearest(curve, point);
    let mut knots = curve.knots().breaks().into_iter().map(|(knot, _)| knot);
    (knots.find(|knot| (knot - t).abs() < AT_KNOT).unwrap_or(t), distance)
}

/// The curves of a plate's edge, for the places that run along them.
#[derive(Clone, Copy, Default)]
struct Rim<'a> {
    loops: &'a [Vec<Stroke>],
    tolerance: f64,
}

impl Rim<'_> {
    /// Returns the pieces of the edge between some points, if all lie on it. A curve of their own would graze it.
    fn through(self, points: &[DVec2]) -> Option<Vec<Stroke>> {
        let mut pieces: Vec<(&Curve, [f64; 2], [DVec2; 2])> = Vec::new();
        for ends in points.windows(2).map(|p| [p[0], p[1]]) {
            let mut curves = self.loops.iter().flatten().map(|stroke| &stroke.curve);
            let (curve, t) = curves.find_map(|curve| Some((curve, self.range(curve, ends)?)))?;
            match pieces.last_mut() {
                Some(last) if std::ptr::eq(last.0, curve) && last.1[1] == t[0] => {
                    (last.1[1], last.2[1]) = (t[1], ends[1]);
                }
                _ => pieces.push((curve, t, ends)),
            }
        }
        let stroke = |(curve, [a, b], ends): (&Curve, [f64; 2], _)| {
            let piece = if a < b { curve.piece([a, b]) } else { curve.piece([b, a]).reversed() };
            Stroke { curve: piece.pinned(ends), layer: None }
        };
        Some(pieces.into_iter().map(stroke).collect())
    }

    /// Returns the parameters of a chord's ends, if it follows a curve from the one to the other.
    fn range(self, curve: &Curve, ends: [DVec2; 2]) -> Option<[f64; 2]> {
        let [low, high] = curve.hull();
        let on = |end: DVec2| {
            let is_near = end.clamp(low, high).distance(end) <= self.tolerance;
            is_near.then(|| foot(curve, end)).filter(|foot| foot.1 <= self.tolerance)
        };
        let mut t = [on(ends[0])?.0, on(ends[1])?.0];
        if curve.ends()[0] == curve.ends()[1] {
            // The start of a loop is its end too.
            t = [0, 1].map(|k| if t[k].fract() == 0.0 { t[1 - k].round() } else { t[k] });
        }
        let aside = curve.point(t[0].midpoint(t[1])).distance(ends[0].midpoint(ends[1]));
        (t[0] != t[1] && aside < 0.5 * ends[0].distance(ends[1])).then_some(t)
    }
}
