//! Joins rows of short tangent curves into few long ones: lines, arcs, and cubics without knots.

use std::ops::Range;

use glam::DVec2;

use super::approximate::{Approximant, Row, Span};
use super::facets::outward;
use crate::domain::geometry::{CORNER, FILE_PRECISION, diagonal, is_line, signed_angle};
use crate::domain::outline::stroke::{Outline, Stroke, hull};
use crate::parallel;
use crate::spline::Curve;

/// A line or an arc may miss its headings by this much, in radians. Two such kinks make no corner.
pub(super) const KINK: f64 = CORNER / 4.0;

/// Within the joining distance, a curve moves by at most this share of its length, so that small
/// features keep their shape; and its length changes by at most the other share.
const OWN_SHARE: f64 = 5e-4;
const LENGTH_SHARE: f64 = 1e-6;

/// The area may change by this share of what the allowed move could sweep.
const AREA_SHARE: f64 = 0.01;

/// A curve that is within this share of its length of a circle is one already.
const EXACT: f64 = 1e-9;

/// No rounding of coordinates is taken to explain a sharper turn, in radians.
const ROUGHEST: f64 = 0.3;

/// So many spans on each side of a joint show whether their vertices are rounded.
const NOISY: usize = 3;

/// So many lines and conic spans, as a rectangle with fillets has, leave nothing to merge.
const FEW: usize = 8;

/// How far curves may be changed.
#[derive(Clone, Copy)]
pub(super) struct Allowance<'a> {
    /// A function that gives how far a curve of a given length may move.
    pub(super) distance: &'a dyn Fn(f64) -> f64,
    /// A function that says whether a curve may have moved so far, for all that is near it.
    pub(super) has_room: &'a dyn Fn(&Curve, f64) -> bool,
    /// The share by which a length may change.
    pub(super) length: f64,
    /// The largest turn at a joint that is smoothed over, in radians.
    pub(super) corner: f64,
    /// A sharper joint is smoothed over too, if moving its neighbours this far would straighten it.
    pub(super) rounding: f64,
    /// The fewest spans that a cubic is worth putting in the place of.
    pub(super) fewest: usize,
}

/// The strokes after merging, and how much they have changed.
#[derive(Default)]
pub(super) struct Merged {
    pub(super) strokes: Vec<Stroke>,
    /// How many spans are gone, and how many curves have their place.
    pub(super) counts: [usize; 2],
    /// The largest move.
    pub(super) moved: f64,
}

impl Outline {
    /// Returns the outline with few curves where it has rows of short ones, to a file's precision.
    pub(crate) fn merged(self) -> Self {
        let tolerance = FILE_PRECISION * diagonal(hull(&self.loops[0]));
        merged_within(&self.loops, tolerance)
            .and_then(|loops| Self::from_loops(loops).ok())
            .unwrap_or(self)
    }
}

/// Returns loops whose curves are merged within a joining distance, unless none is.
pub(crate) fn merged_within(loops: &[Vec<Stroke>], joining: f64) -> Option<Vec<Vec<Stroke>>> {
    let merge = |strokes: &Vec<Stroke>| {
        // Half the distance, so that a place that is drawn along the edge still meets it.
        let distance = &|length: f64| f64::min(0.5 * joining, OWN_SHARE * length);
        let has_room = &|_: &Curve, _| true;
        Allowance {
            distance,
            has_room,
            length: LENGTH_SHARE,
            corner: CORNER,
            rounding: 0.0,
            fewest: 3,
        }
        .path(strokes, true)
    };
    let merged: Vec<_> = parallel::map(loops, merge);
    let is_changed = merged.iter().any(|merged| merged.counts[0] > 0);
    is_changed.then(|| merged.into_iter().map(|merged| merged.strokes).collect())
}

/// The spans of some strokes, each with the number of its stroke and its range there.
pub(super) struct Spans<'a> {
    pub(super) strokes: &'a [Stroke],
    pub(super) spans: Vec<Span>,
    pub(super) sources: Vec<(usize, [f64; 2])>,
}

impl<'a> Spans<'a> {
    /// Cuts strokes at their knots. `span` makes a span of a Bézier curve and its unit headings.
    pub(super) fn new(strokes: &'a [Stroke], span: fn(&Curve, [DVec2; 2]) -> Span) -> Self {
        let (mut spans, mut sources) = (Vec::<Span>::new(), Vec::new());
        for (number, Stroke { curve, .. }) in strokes.iter().enumerate() {
            let mut from = curve.ends()[0];
            for range in curve.knots().spans() {
                let to = if range[1] == 1.0 { curve.ends()[1] } else { curve.point(range[1]) };
                let piece = (range != [0.0, 1.0]).then(|| curve.piece(range).pinned([from, to]));
                let bezier = piece.as_ref().unwrap_or(curve);
                let [start, end] = outward(bezier).unwrap_or_default();
                spans.push(span(bezier, [-start, end]));
                sources.push((number, range));
                from = to;
            }
        }
        Self { strokes, spans, sources }
    }

    fn stroke(&self, span: usize) -> &Stroke {
        &self.strokes[self.sources[span].0]
    }

    /// Returns some spans as they were drawn.
    fn unchanged(&self, spans: Range<usize>) -> impl Iterator<Item = Stroke> {
        let mut first = spans.start;
        let same = |a: &(usize, [f64; 2]), b: &(usize, [f64; 2])| a.0 == b.0 && a.1[1] == b.1[0];
        self.sources[spans].chunk_by(same).map(move |sources| {
            let (Stroke { curve, layer }, last) = (self.stroke(first), first + sources.len() - 1);
            let range = [self.sources[first].1[0], self.sources[last].1[1]];
            let ends = [self.spans[first].ends[0], self.spans[last].ends[1]];
            first = last + 1;
            let curve =
                if range == [0.0, 1.0] { curve.clone() } else { curve.piece(range).pinned(ends) };
            Stroke { curve, layer: layer.clone() }
        })
    }
}

impl Allowance<'_> {
    /// Merges strokes that follow each other, and perhaps close up.
    pub(super) fn path(&self, strokes: &[Stroke], closed: bool) -> Merged {
        let is_plain = |curve: &Curve| is_line(curve) || curve.knots().degree() == 2;
        let spans = strokes.iter().map(|stroke| stroke.curve.knots().spans().count());
        let is_few = spans.sum::<usize>() <= FEW && strokes.iter().all(|s| is_plain(&s.curve));
        let merged = match is_few {
            true => Merged::default(),
            false => self.spans(Spans::new(strokes, Span::new), closed),
        };
        if merged.counts[0] > 0 { merged } else { Merged { strokes: strokes.into(), ..merged } }
    }

    pub(super) fn spans(&self, mut all: Spans, closed: bool) -> Merged {
        let count = all.spans.len();
        let flows = |all: &Spans, k: usize| {
            let before = (k + count - 1) % count;
            let [a, b] = [all.spans[before].headings[1], all.spans[k].headings[0]];
            let longer = all.spans[before].length.max(all.spans[k].length);
            let corner = self.corner.max(ROUGHEST.min(self.rounding / longer));
            (closed || k > 0)
                && all.stroke(before).layer == all.stroke(k).layer
                && a.perp_dot(b).abs() < corner * a.dot(b)
        };
        let mut merged = Merged::default();
        let first = (0..count).find(|&k| !flows(&all, k));
        if let Some(circle) = first.is_none().then(|| self.circle(&all.spans)).flatten() {
            merged.add(circle, &all, 0..count);
            return merged;
        }
        let longest =
            (0..count).max_by(|&a, &b| all.spans[a].length.total_cmp(&all.spans[b].length));
        let first = first.or(longest).unwrap_or(0);
        all.spans.rotate_left(first);
        all.sources.rotate_left(first);
        let smooth: Vec<_> = (0..count).map(|k| flows(&all, k)).collect();
        // The heading at each end of a span. The longer of two has the surer one.
        let heading = |k: usize, end: usize| {
            let (own, other) = (&all.spans[k], &all.spans[(k + [count - 1, 1][end]) % count]);
            let [a, b] = [own.headings[end], other.headings[1 - end]];
            let [p, q] = [own, other].map(|span| span.ends[1] - span.ends[0]);
            let is_even = own.length < 2.0 * other.length && other.length < 2.0 * own.length;
            match smooth[(k + end) % count] {
                // Where rounding has left a kink, the joints are surer than the tangents.
                true if is_even && a.perp_dot(b).abs() > CORNER * a.dot(b) => {
                    p / p.length_squared() + q / q.length_squared()
                }
                true => a + b,
                false => a,
            }
            .normalize_or_zero()
        };
        let (mut kept, mut start, mut run, mut arriving) = (0, 0, 0..0, None);
        while start < count {
            if start == run.end {
                run = start..(start + 1..count).find(|&k| !smooth[k]).unwrap_or(count);
                arriving = None;
            }
            let averaged = |joint: usize, len: usize| {
                let spans = (self.rounding > 0.0).then_some(&all.spans[run.clone()])?;
                averaged_heading(spans, joint - run.start, len / 4)
            };
            let given = arriving.take();
            let row = |len: usize| Row {
                spans: &all.spans[start..start + len],
                headings: [
                    given.or_else(|| averaged(start, len)).unwrap_or_else(|| heading(start, 0)),
                    averaged(start + len, len).unwrap_or_else(|| heading(start + len - 1, 1)),
                ],
            };
            // Through rough joints, only a long curve is true to the row.
            let doublings = if averaged(start, 4 * NOISY).is_some() { 7 } else { 3 };
            match self.longest(row, run.end - start, doublings) {
                Some((len, approximant)) => {
                    arriving = Some(row(len).headings[1]);
                    merged.strokes.extend(all.unchanged(kept..start));
                    merged.add(approximant, &all, start..start + len);
                    (kept, start) = (start + len, start + len);
                }
                None => start += 1,
            }
        }
        merged.strokes.extend(all.unchanged(kept..count));
        merged
    }

    /// Returns the circle for the spans of a loop, or else the stroke that it has now.
    pub(super) fn ring(&self, spans: &[Span], stroke: &Stroke) -> Merged {
        let (curve, moved) = (self.circle(spans))
            .map_or_else(|| (stroke.curve.clone(), 0.0), |circle| (circle.curve, circle.moved));
        Merged {
            strokes: vec![Stroke { curve, ..stroke.clone() }],
            counts: [spans.len(), 1],
            moved,
        }
    }

    fn circle(&self, spans: &[Span]) -> Option<Approximant> {
        let row = Row { spans, headings: [DVec2::ZERO; 2] };
        row.circle().filter(|circle| self.is_gain(&row, circle) && self.allows(&row, circle))
    }

    /// Returns the approximant for the most spans from the start of a row of at most `most`, with their
    /// number. A cubic must take half as many again as a line or an arc. The search starts
    /// from the first that fits among so many `doublings` of the shortest row.
    fn longest<'a>(
        &self,
        row: impl Fn(usize) -> Row<'a>,
        most: usize,
        doublings: usize,
    ) -> Option<(usize, Approximant)> {
        let search = |fewest: usize, fit: &dyn Fn(&Row) -> Option<Approximant>| {
            let fits =
                |len: usize| Some((len, fit(&row(len)).filter(|s| self.allows(&row(len), s))?));
            // A few spans may miss a curve that more of them are true to on the whole.
            let mut best = (0..doublings)
                .map(|k| (fewest << k).min(most))
                .filter(|&len| len >= fewest)
                .find_map(fits)?;
            let mut bad = most + 1;
            while best.0 + 1 < bad {
                let len = if bad > most { most.min(2 * best.0) } else { best.0.midpoint(bad) };
                match fits(len) {
                    Some(longer) => best = longer,
                    None => bad = len,
                }
            }
            Some(best)
        };
        let turns = |len: usize| signed_angle(row(len).headings[0], row(len).headings[1]).abs();
        let plain = match most >= 2 && turns(2) <= 2.0 * KINK {
            true => search(2, &|row| row.line()),
            false => {
                // Enough spans to make an arc of.
                let fewest = (2..=most).find(|&len| turns(len) > 0.1).unwrap_or(most.max(2));
                search(fewest, &|row| row.arc())
            }
        };
        let fewest = plain.as_ref().map_or(0, |plain| plain.0 + plain.0.div_ceil(2));
        let plain = plain.filter(|(len, approximant)| self.is_gain(&row(*len), approximant));
        let Some((len, cubic)) = search(fewest.max(self.fewest), &|row| row.cubic()) else {
            return plain;
        };
        // Two halves make better patches than a long curve and a scrap.
        let half = most.div_ceil(2);
        let leaves_scrap = len < most && 2 * (most - len) <= len && half >= self.fewest;
        let even = leaves_scrap.then(|| row(half).cubic()).flatten();
        Some(
            even.filter(|even| self.allows(&row(half), even))
                .map_or((len, cubic), |even| (half, even)),
        )
    }

    /// Returns whether an approximant is any simpler than its row.
    fn is_gain(&self, row: &Row, approximant: &Approximant) -> bool {
        let spans = approximant.curve.knots().spans().count();
        spans < row.spans.len()
            || (spans == row.spans.len() && approximant.moved > EXACT * row.length())
    }

    fn allows(&self, row: &Row, approximant: &Approximant) -> bool {
        let length = row.length();
        let distance = (self.distance)(length);
        approximant.moved <= distance
            && approximant.kink <= KINK
            && approximant.surplus[0].abs() <= AREA_SHARE * distance * length
            && approximant.surplus[1].abs() <= self.length * length
            && (self.has_room)(&approximant.curve, approximant.moved)
    }
}

/// Returns the heading at the start of a span, from the circle through joints up to `reach` spans
/// away, if the turns near it are erratic. Elsewhere the spans' own headings are the better.
fn averaged_heading(spans: &[Span], joint: usize, reach: usize) -> Option<DVec2> {
    let reach = reach.min(joint).min(spans.len() - joint);
    if reach < NOISY {
        return None;
    }
    let chord = |k: usize| spans[k].ends[1] - spans[k].ends[0];
    let turn = |k: usize| signed_angle(chord(k - 1), chord(k));
    let near = joint + 2 - NOISY..joint + NOISY;
    let [change, size] = near.fold([0.0; 2], |[change, size], k| {
        [change + (turn(k) - turn(k - 1)).abs(), size + turn(k).abs()]
    });
    let at = spans[joint].ends[0];
    let (p, q) = (at - spans[joint - reach].ends[0], spans[joint + reach - 1].ends[1] - at);
    (change > 0.5 * size)
        .then(|| (p / p.length_squared() + q / q.length_squared()).normalize_or_zero())
}

impl Merged {
    fn add(&mut self, approximant: Approximant, all: &Spans, spans: Range<usize>) {
        self.counts = [self.counts[0] + spans.len(), self.counts[1] + 1];
        self.moved = self.moved.max(approximant.moved);
        self.strokes.push(Stroke {
            curve: approximant.curve,
            layer: all.stroke(spans.start).layer.clone(),
        });
    }
}
