//! `[[section]]`: polylines along which results are wanted, and the stations on them.

use glam::DVec2;

use crate::domain::Domain;
use crate::error::Result;
use crate::model::Support;
use crate::spec::{self, Item, List, MOST_STATIONS, Spec, Value, optional, require};
use crate::spline::Curve;

/// A hundred intervals draw a smooth diagram.
const POINTS: usize = 101;

/// Points nearer than this share of the plate's size are one.
const SAME: f64 = 1e-9;

/// Chords of a knot span in the search for crossings. Two crossings within one are a graze.
const CHORDS: usize = 16;

/// Halvings that take a crossing down to rounding.
const HALVINGS: usize = 50;

#[derive(Clone, Debug)]
pub(crate) struct SectionLine {
    pub(crate) name: Option<String>,
    /// There is at least one, and all are on the plate. A corner of the line has one for each leg.
    pub(crate) stations: Vec<Station>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Station {
    /// The number of its stretch, from 1. The next begins where the line comes back onto the plate.
    pub(crate) stretch: usize,
    /// The distance from the start of the line, gaps included.
    pub(crate) distance: f64,
    pub(crate) point: DVec2,
    /// The unit tangent.
    pub(crate) direction: DVec2,
}

pub(in crate::model) fn read(
    root: &Item<'_, Spec>,
    domain: &Domain,
    supports: &[Support],
) -> Result<Vec<SectionLine>> {
    let line = |table: &Item<'_, spec::Section>| {
        let name = optional!(table.name, |name| name.label())?;
        let points = optional!(table.points, |points| points.whole(2..=MOST_STATIONS))?;
        let along = require!(table.along)?;
        let corners = polyline(&along, SAME * domain.size())?;
        let stations =
            stations(&corners, points.unwrap_or(POINTS), domain, &landmarks(domain, supports));
        if stations.is_empty() {
            return Err(along
                .error("the section line lies wholly outside the plate")
                .help("`splate inspect` prints the plate's bounds"));
        }
        Ok(SectionLine { name, stations })
    };
    root.part("section", &root.value.section).tables()?.iter().map(line).collect()
}

fn polyline(along: &Item<'_, List<List<Value>>>, same: f64) -> Result<Vec<DVec2>> {
    let items = along.items();
    if items.len() < 2 || items.iter().all(|item| item.value.len() == 1) {
        return Err(along.must_be(spec::SECTION_LINE));
    }
    let mut corners = items.iter().map(|item| item.point()).collect::<Result<Vec<_>>>()?;
    corners.dedup_by(|a, b| a.distance(*b) <= same);
    match length(&corners) {
        0.0 => Err(along.error("the section line has no length")),
        f64::INFINITY => {
            Err(along.error("the section line is too long for floating-point numbers"))
        }
        _ => Ok(corners),
    }
}

fn length(corners: &[DVec2]) -> f64 {
    corners.windows(2).map(|leg| leg[0].distance(leg[1])).sum()
}

/// Returns the edges and walls. A diagram ends or peaks on them, which even steps would miss.
fn landmarks(domain: &Domain, supports: &[Support]) -> Vec<Curve> {
    let edges = domain.edges().iter().flat_map(|edge| edge.sides.clone());
    let sides = edges.chain(supports.iter().flat_map(|support| support.sides(domain)));
    sides.map(|at| domain.patches()[at.patch].side(at.side)).collect()
}

/// Returns `count` even steps, the corners and the crossings with `landmarks`, where they are on the plate.
fn stations(corners: &[DVec2], count: usize, domain: &Domain, landmarks: &[Curve]) -> Vec<Station> {
    let (same, total) = (SAME * domain.size(), length(corners));
    let on_plate = |point: DVec2| !domain.locate(point).is_empty();
    let (mut stations, mut start, mut stretch) = (Vec::new(), 0.0, 0);
    let mut previous: Option<DVec2> = None;
    for leg in corners.windows(2) {
        let (direction, length) = (leg[1] - leg[0]).normalize_and_length();
        let mut stops: Vec<_> =
            (0..count).map(|k| total * k as f64 / (count - 1) as f64 - start).collect();
        stops.extend(landmarks.iter().flat_map(|curve| crossings(curve, leg[0], direction, same)));
        stops.retain(|&stop| same < stop && stop < length - same);
        stops.extend([0.0, length]);
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|a, b| *a - *b <= same);
        for stop in stops {
            let point = leg[0] + direction * stop;
            let before = previous.take();
            if on_plate(point) {
                stretch +=
                    usize::from(!before.is_some_and(|before| on_plate(before.midpoint(point))));
                stations.push(Station { stretch, distance: start + stop, point, direction });
                previous = Some(point);
            }
        }
        start += length;
    }
    stations
}

/// Returns how far along a straight line a curve crosses it, joins it or leaves it.
fn crossings(curve: &Curve, origin: DVec2, direction: DVec2, same: f64) -> Vec<f64> {
    let heights = || curve.controls().iter().map(|c| direction.perp_dot(c.point - origin));
    if heights().all(|height| height > same) || heights().all(|height| height < -same) {
        return Vec::new();
    }
    let offset = |t: f64| direction.perp_dot(curve.point(t) - origin);
    let bank =
        |t: f64| Some(offset(t)).filter(|offset| offset.abs() > same).map(|offset| offset > 0.0);
    let chords =
        |[a, b]: [f64; 2]| (0..CHORDS).map(move |k| a + (b - a) * k as f64 / CHORDS as f64);
    let samples: Vec<_> =
        curve.knots().spans().flat_map(chords).chain([1.0]).map(|t| (t, bank(t))).collect();
    let mut found: Vec<_> = [0.0, 1.0].into_iter().filter(|&end| bank(end).is_none()).collect();
    for pair in samples.windows(2) {
        match (pair[0], pair[1]) {
            ((t, None), (_, Some(_))) | ((_, Some(_)), (t, None)) => found.push(t),
            ((mut from, Some(left)), (mut to, Some(other))) if left != other => {
                for _ in 0..HALVINGS {
                    let middle = from.midpoint(to);
                    *(if (offset(middle) > 0.0) == left { &mut from } else { &mut to }) = middle;
                }
                found.push(from);
            }
            _ => {}
        }
    }
    found.into_iter().map(|t| direction.dot(curve.point(t) - origin)).collect()
}
