//! Cuts a cell along the curve on which a smooth function takes a value.

use glam::DVec2;

use super::cell::{Cell, SAMPLES, node};
use crate::domain::Piece;
use crate::spline::{Series, TERMS};

/// A function that keeps within this share of its range from a plane has no peak in the cell.
const PLANAR: f64 = 0.06;

/// A value within this share of the range from the level is on it.
const ON_LEVEL: f64 = 1e-8;

/// The curve is followed to this share of the cell.
const ACCURACY: f64 = 1e-9;

/// A bracket is halved so often: to the last digits.
const STEPS: usize = 48;

/// How the zero of a function meets a cell.
pub(super) enum Contour {
    Misses,
    /// It cuts the cell into these pieces. Two points follow, just beside it.
    Cuts(Vec<Piece>, [DVec2; 2]),
    /// The cell is too large to tell.
    Unclear,
}

/// Finds the zero of `f`, whose `values` at the cell's samples are given.
pub(super) fn contour(cell: &Cell, values: &[f64], f: &dyn Fn(DVec2) -> f64) -> Contour {
    let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
    if values.iter().any(|value| !value.is_finite()) || low == high {
        return Contour::Misses;
    } else if departure_from_plane(&cell.points, values) > PLANAR * (high - low) {
        return Contour::Unclear;
    }
    let noise = ON_LEVEL * (high - low);
    let sides = rim(cell.piece.is_line());
    let dips = |side: &Vec<(usize, _)>| {
        side.windows(3).any(|run| dips_between([0, 1, 2].map(|k| values[run[k].0]), noise))
    };
    if sides.iter().any(dips) {
        return Contour::Unclear;
    } else if low >= -noise || high <= noise {
        return Contour::Misses;
    }
    let at = |st: DVec2| f(cell.point(st.into()));
    let mut crossings = Vec::new();
    for pair in sides.iter().flat_map(|side| side.windows(2)) {
        if (values[pair[0].0] > 0.0) != (values[pair[1].0] > 0.0) {
            crossings.extend(root(&at, [pair[0].1, pair[1].1]));
        }
    }
    let beside =
        |st: DVec2, across: DVec2| [-1e-7, 1e-7].map(|by| cell.point((st + by * across).into()));
    match (cell.piece.is_line(), &crossings[..]) {
        (true, &[only]) => {
            let pieces = [[-1.0, only.y], [only.y, 1.0]].map(|range| cell.piece.slab(range));
            Contour::Cuts(pieces.into(), beside(only, DVec2::Y))
        }
        (false, &[a, b]) => match curve(&at, if a.y <= b.y { [a, b] } else { [b, a] }) {
            Some(curve) => {
                let across = (b - a).perp().normalize_or_zero();
                Contour::Cuts(cell.piece.cut(curve), beside(curve[TERMS / 2].into(), across))
            }
            None => Contour::Unclear,
        },
        _ => Contour::Unclear,
    }
}

/// Returns the samples along each side of a cell, with their coordinates.
fn rim(is_line: bool) -> Vec<Vec<(usize, DVec2)>> {
    let (across, last) = (if is_line { 1 } else { SAMPLES }, SAMPLES - 1);
    let sample = |[i, j]: [usize; 2]| (j * across + i, DVec2::new(node(i), node(j)));
    let side = |number: usize| {
        (0..SAMPLES).map(|k| sample([[0, k], [last, k], [k, 0], [k, last]][number])).collect()
    };
    (0..if is_line { 1 } else { 4 }).map(side).collect()
}

/// Tells whether the parabola through three values turns between them, and passes zero unseen.
fn dips_between([a, b, c]: [f64; 3], noise: f64) -> bool {
    let (slope, bend) = (0.5 * (c - a), a - 2.0 * b + c);
    let (place, turn) = (-slope / bend, b - 0.5 * slope * slope / bend);
    let neighbours = [b, if place < 0.0 { a } else { c }];
    place.abs() < 1.0 && turn.abs() > noise && neighbours.iter().all(|value| value * turn <= 0.0)
}

/// Returns the greatest distance of some values from their least-squares plane.
fn departure_from_plane(points: &[DVec2], values: &[f64]) -> f64 {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let along = |d: usize| Vec::from_iter(points.iter().map(|point| (*point - points[0])[d]));
    let mut columns = [vec![1.0; points.len()], along(0), along(1), values.into()];
    let spread = dot(&columns[1], &columns[1]) + dot(&columns[2], &columns[2]);
    for k in 0..3 {
        let (done, later) = columns.split_at_mut(k + 1);
        let square = dot(&done[k], &done[k]);
        // Along a straight line, one coordinate follows from the other.
        for column in later.iter_mut().filter(|_| k == 0 || square > 1e-16 * spread) {
            let share = dot(&done[k], column) / square;
            column.iter_mut().zip(&done[k]).for_each(|(entry, base)| *entry -= share * base);
        }
    }
    columns[3].iter().fold(0.0, |most, rest| most.max(rest.abs()))
}

/// Returns the zero between two points, if the signs there differ.
fn root(f: &dyn Fn(DVec2) -> f64, mut ends: [DVec2; 2]) -> Option<DVec2> {
    let first = f(ends[0]) > 0.0;
    (first != (f(ends[1]) > 0.0)).then(|| {
        for _ in 0..STEPS {
            let middle = ends[0].midpoint(ends[1]);
            ends[usize::from((f(middle) > 0.0) != first)] = middle;
        }
        ends[0].midpoint(ends[1])
    })
}

/// Returns the zero between two points of the rim at the nodes of a series, if it is smooth and monotone.
fn curve(f: &dyn Fn(DVec2) -> f64, ends: [DVec2; 2]) -> Option<[[f64; 2]; TERMS]> {
    let chord = ends[1] - ends[0];
    let across = usize::from(chord.x.abs() > chord.y.abs());
    let mut curve = Series::nodes([0.0, 1.0]).map(|share| ends[0] + share * chord);
    for point in &mut curve[1..TERMS - 1] {
        let [mut from, mut to] = [*point; 2];
        (from[across], to[across]) = (-1.0, 1.0);
        *point = root(f, [from, to])?;
    }
    let steps = || curve.windows(2).map(|pair| (pair[1] - pair[0])[across]);
    let is_monotone = steps().all(|step| step >= -ACCURACY) || steps().all(|step| step <= ACCURACY);
    let tail = Series::through(curve.map(|point| point[across])).tail();
    (is_monotone && tail <= ACCURACY).then(|| curve.map(Into::into))
}
