//! Closes the slivers between a region and the curves that it touches, as a round column touches the edge of a slab.
//!
//! A sliver tapers to nothing, and no patch in it could be solved. So where the gap is narrow, the region's rim steps
//! across to the other curve, runs along that, and steps back.

use glam::DVec2;

use super::figure::Figure;
use super::graph::{between_corners, fitted};
use super::stroke::{Outline, Stroke, area, breadth, hull};
use crate::domain::geometry::{Boxes, diagonal, intersections, nearest};
use crate::spline::Curve;

/// Curves touch if they come within this many snapping distances.
const TOUCH: f64 = 4.0;

/// The widest gap that is closed, as a share of the breadth of the smaller loop. It is raised to so many snapping
/// distances, but never above the last share.
const GAP: (f64, f64, f64) = (0.01, 10.0, 0.04);

/// A narrow gap is a sliver if it is this many times as long as it is wide.
const SLENDER: f64 = 8.0;

/// No weld changes the area of its region by more than this share.
const MOST_CHANGE: f64 = 5e-3;

/// A region is welded to one curve in no more places than this.
const MOST_WELDS: usize = 16;

/// Curves that each start where the last ends. The parameter of the kth runs from k to k + 1, and on round a loop.
struct Path {
    strokes: Vec<Stroke>,
    boxes: Boxes,
    /// The radius of a round loop and the width of a strip; infinite unless the path is closed.
    breadth: f64,
}

/// The outline, and the figures that have been laid on it so far.
pub(crate) struct Welder {
    /// The paths of each loop of the outline and then of each figure, once that is laid.
    paths: Vec<Vec<Path>>,
    boxes: Boxes,
    loops: usize,
    snap: f64,
}

impl Welder {
    /// Prepares for some figures, which go by their numbers from here on.
    pub(crate) fn new(outline: &Outline, figures: &[&Figure], snap: f64) -> Self {
        let rims = outline.loops.iter().map(hull);
        let hulls = Vec::from_iter(rims.chain(figures.iter().map(|figure| figure.hull())));
        let mut paths = Vec::from_iter(outline.loops.iter().map(|own| vec![Path::new(own, true)]));
        paths.resize_with(hulls.len(), Vec::new);
        Self { paths, boxes: Boxes::new(hulls.into_iter()), loops: outline.loops.len(), snap }
    }

    /// Lays a figure on the plate, so that later ones meet it.
    pub(crate) fn lay(&mut self, number: usize, figure: &Figure) {
        self.paths[self.loops + number] = Path::all(figure);
    }

    /// Tells whether a figure leaves a sliver beside anything that is laid.
    pub(crate) fn grazes(&self, figure: &Figure) -> bool {
        let grazes =
            |own: &Path| self.near(figure).any(|other| own.sliver(other, self.snap).is_some());
        Path::all(figure).iter().any(grazes)
    }

    /// Returns a region without its slivers, and a point of the first; unless it has none.
    pub(crate) fn welded(&self, figure: &Figure) -> Option<(Figure, DVec2)> {
        let Figure::Region(strokes) = figure else { return None };
        let (mut rim, mut first) = (Path::new(strokes, true), None);
        for other in self.near(figure) {
            for _ in 0..MOST_WELDS {
                let Some(range) = rim.sliver(other, self.snap) else { break };
                let new = rim.along(other, range, self.snap);
                if (area(&new) / area(&rim.strokes) - 1.0).abs() > MOST_CHANGE {
                    break;
                }
                first.get_or_insert(rim.point(range[0].midpoint(range[1])));
                rim = Path { breadth: rim.breadth, ..Path::new(&new, true) };
            }
        }
        Some((Figure::Region(rim.strokes), first?))
    }

    fn near(&self, figure: &Figure) -> impl Iterator<Item = &Path> {
        let mut near = Vec::from_iter(self.boxes.near(figure.hull(), TOUCH * self.snap));
        near.sort_unstable();
        near.into_iter().flat_map(|number| &self.paths[number])
    }
}

impl Path {
    fn new(strokes: &[Stroke], is_closed: bool) -> Self {
        let breadth = if is_closed { breadth(strokes) } else { f64::INFINITY };
        let strokes = Vec::from_iter(strokes.iter().flat_map(between_corners));
        Self { boxes: Boxes::new(strokes.iter().map(|own| own.curve.hull())), strokes, breadth }
    }

    fn all(figure: &Figure) -> Vec<Self> {
        match figure {
            Figure::Region(strokes) => vec![Self::new(strokes, true)],
            _ => figure.strokes().chunks(1).map(|stroke| Self::new(stroke, false)).collect(),
        }
    }

    fn count(&self) -> f64 {
        self.strokes.len() as f64
    }

    /// Returns the point and the tangent.
    fn jet(&self, t: f64) -> [DVec2; 2] {
        let t = if self.breadth.is_finite() { t.rem_euclid(self.count()) } else { t };
        let k = (t as usize).min(self.strokes.len() - 1);
        self.strokes[k].curve.derivatives((t - k as f64).clamp(0.0, 1.0))
    }

    fn point(&self, t: f64) -> DVec2 {
        self.jet(t)[0]
    }

    /// Returns the parameter that is nearest to a point, and the distance. That may be infinite beyond `reach`.
    fn foot(&self, point: DVec2, reach: f64) -> (f64, f64) {
        let feet = self.boxes.near([point; 2], reach).map(|k| {
            let (t, distance) = nearest(&self.strokes[k].curve, point);
            (k as f64 + t, distance)
        });
        feet.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0.0, f64::INFINITY))
    }

    /// Returns the widest gap that is closed between two paths.
    fn gap(&self, other: &Self, snap: f64) -> f64 {
        let breadth = self.breadth.min(other.breadth).min(diagonal(hull(&self.strokes)));
        (GAP.0 * breadth).max(GAP.1 * snap).min(GAP.2 * breadth)
    }

    /// Returns a range over which this path leaves a sliver beside another.
    fn sliver(&self, other: &Self, snap: f64) -> Option<[f64; 2]> {
        let (gap, mut passed) = (self.gap(other, snap), Vec::<[f64; 2]>::new());
        for (k, Stroke { curve, .. }) in self.strokes.iter().enumerate() {
            let mut near = Vec::from_iter(other.boxes.near(curve.hull(), TOUCH * snap));
            near.sort_unstable();
            let meet =
                |&near: &usize| intersections([&other.strokes[near].curve, curve], TOUCH * snap);
            for touch in near.iter().flat_map(meet).filter(|_| gap > TOUCH * snap) {
                let start = k as f64 + nearest(curve, touch.near).0;
                if passed.iter().any(|[from, to]| (*from..=*to).contains(&start)) {
                    continue;
                }
                let (from, before) = self.walk(other, start, -gap, snap)?;
                let (to, after) = self.walk(other, start, gap, snap)?;
                if before + after > SLENDER * gap {
                    return Some([from, to]);
                }
                passed.push([from, to]);
            }
        }
        None
    }

    /// Walks on, or back if `gap` is negative, until the other path is that far away. Returns the parameter there, and
    /// for how long the paths were apart. A loop that never gets away gives None.
    fn walk(&self, other: &Self, start: f64, gap: f64, snap: f64) -> Option<(f64, f64)> {
        let distance = |t: f64| other.foot(self.point(t), gap.abs()).1;
        let (mut t, mut apart) = (start, 0.0);
        while (t - start).abs() < self.count() {
            let mut next = t + (0.5 * gap / self.jet(t)[1].length()).clamp(-0.05, 0.05);
            if self.breadth.is_infinite() && !(0.0..=self.count()).contains(&next) {
                return Some((t, apart));
            }
            let width = distance(next);
            if width >= gap.abs() {
                for _ in 0..30 {
                    let middle = t.midpoint(next);
                    *(if distance(middle) < gap.abs() { &mut t } else { &mut next }) = middle;
                }
                return Some((t, apart));
            }
            apart += if width > snap { self.point(t).distance(self.point(next)) } else { 0.0 };
            t = next;
        }
        None
    }

    /// Returns this loop with the stretch over a range replaced by the other path.
    fn along(&self, other: &Self, [from, to]: [f64; 2], snap: f64) -> Vec<Stroke> {
        let reach = 2.0 * self.gap(other, snap);
        let [start, middle, mut end] =
            [from, from.midpoint(to), to].map(|t| other.foot(self.point(t), reach).0);
        if other.breadth.is_finite() {
            // Of the two ways round, the one through the middle.
            let [half, whole] = [middle, end].map(|t| (t - start).rem_euclid(other.count()));
            end = start + if half <= whole { whole } else { whole - other.count() };
        }
        let mut curves = self.stretch([to, from + self.count()]);
        curves.push(Curve::line(self.point(from), other.point(start)));
        curves.extend(other.stretch([start, end]));
        curves.push(Curve::line(other.point(end), self.point(to)));
        curves.retain(|curve| diagonal(curve.hull()) > snap);
        let next = curves.iter().cycle().skip(1);
        let joined = |(curve, next): (&Curve, &Curve)| Stroke {
            curve: fitted(curve.clone(), [curve.ends()[0], next.ends()[0]]),
            layer: None,
        };
        curves.iter().zip(next).map(joined).collect()
    }

    /// Returns the curves from one parameter to another, in either sense.
    fn stretch(&self, [from, to]: [f64; 2]) -> Vec<Curve> {
        if to < from {
            return self.stretch([to, from]).iter().rev().map(Curve::reversed).collect();
        }
        let piece = |k: i64| {
            let range = [from, to].map(|t| (t - k as f64).clamp(0.0, 1.0));
            let own = &self.strokes[k.rem_euclid(self.strokes.len() as i64) as usize].curve;
            (range[1] - range[0] > 1e-9).then(|| own.piece(range))
        };
        (from.floor() as i64..to.ceil() as i64).filter_map(piece).collect()
    }
}
