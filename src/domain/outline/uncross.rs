//! Loops that cross or touch, where that has one sensible reading.
//!
//! A loop that is drawn twice counts once, and a tiny curl is cut off. Holes that overlap give their
//! union, and a hole that reaches the outline is a notch in it.

use std::collections::{BTreeMap, BTreeSet};
use std::slice::from_ref;

use glam::DVec2;

use super::enclose::{Address, Enclosure};
use super::graph::{Network, peeled, sealed};
use super::nest::{CRUMB, is_flat};
use super::repair::{Meeting, Repair};
use super::stroke::{Stroke, area, breadth, hull};
use crate::domain::geometry::{Boxes, distance};
use crate::spline::Curve;

/// A drawing with more contacts than this is not merely untidy.
const MOST_CONTACTS: usize = 20_000;

/// A curl has less than this share of its loop's area.
const CURL: f64 = 1e-3;

/// Loops are twins if they are nowhere further apart than this share of their breadth.
const TWIN: f64 = 2e-2;

/// A notch has at most this share of the outline's area, and at least this share of it lies inside.
/// Any other loop on the outline may as well be a lug, or another part.
const LARGEST_NOTCH: f64 = 0.25;
const LEAST_INSIDE: f64 = 0.75;

/// The share of a loop that lies in another is counted on a grid of so many points each way.
const GRID: usize = 32;

type Loop = Vec<Stroke>;
type Contact = ([Address; 2], DVec2);

/// Loops that are being mended.
struct Tangle {
    loops: Vec<Loop>,
    /// Points within this distance are one.
    tolerance: f64,
    /// Curves within this distance touch.
    touch: f64,
    repairs: Vec<Repair>,
}

/// Returns the mended loops, or `None` if a meeting is ambiguous. Twins are at most `reach` apart.
/// The drawing is `layered` if the user has chosen its layers.
pub(super) fn uncrossed(
    loops: Vec<Loop>,
    [touch, tolerance, reach]: [f64; 3],
    layered: bool,
) -> Option<(Vec<Loop>, Vec<Repair>)> {
    let mut tangle = Tangle { loops, tolerance, touch, repairs: Vec::new() };
    tangle.cut_curls()?;
    tangle.drop_twins(reach)?;
    tangle.merge(layered)?;
    (!tangle.loops.is_empty()).then_some((tangle.loops, tangle.repairs))
}

impl Tangle {
    fn contacts(&self, enclosure: &Enclosure) -> Option<Vec<Contact>> {
        let contacts = Vec::from_iter(enclosure.contacts(self.touch).take(MOST_CONTACTS));
        (contacts.len() < MOST_CONTACTS).then_some(contacts)
    }

    fn note(&mut self, meeting: Meeting, at: DVec2, ring: usize) {
        for repair in &mut self.repairs {
            if let Repair::Meetings { kind, count, .. } = repair
                && *kind == meeting
            {
                return *count += 1;
            }
        }
        let layer = self.loops[ring][0].layer.clone();
        self.repairs.push(Repair::Meetings { kind: meeting, count: 1, at, layer });
    }

    /// Returns the network of some loops, with a node at each of the `points`.
    fn network(&self, rings: &[usize], points: &[DVec2]) -> Network {
        let dots = points.iter().map(|&at| Stroke { curve: Curve::line(at, at), layer: None });
        let strokes = rings.iter().flat_map(|&ring| self.loops[ring].iter().cloned());
        Network::new(&Vec::from_iter(strokes.chain(dots)), self.tolerance)
    }

    fn cut_curls(&mut self) -> Option<()> {
        let mut crossings = BTreeMap::<_, Vec<_>>::new();
        for ([[ring, _], [other, _]], at) in self.contacts(&Enclosure::new(&self.loops))? {
            if ring == other {
                crossings.entry(ring).or_default().push(at);
            }
        }
        for ring in 0..self.loops.len() {
            let Some(points) = crossings.get(&ring) else {
                if is_flat(&self.loops[ring], area(&self.loops[ring]), self.touch) {
                    self.note(Meeting::Curl, self.loops[ring][0].curve.ends()[0], ring);
                    self.loops[ring].clear();
                }
                continue;
            };
            let network = self.network(&[ring], points);
            let links = network.without_duplicates(Vec::from_iter(0..network.links.len()));
            let lobes = peeled(&network, links).0.into_iter().map(|steps| sealed(&network, &steps));
            let lobes = Vec::from_iter(lobes.map(|lobe| (area(&lobe).abs(), lobe)));
            let total: f64 = lobes.iter().map(|lobe| lobe.0).sum();
            let (largest, lobe) = lobes.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
            // The loop's own area counts a curl on the inside twice.
            let own = area(&self.loops[ring]).abs();
            if f64::max(total - largest, (own - largest).abs()) > CURL * largest {
                return None;
            }
            self.note(Meeting::Curl, points[0], ring);
            self.loops[ring] = lobe;
        }
        self.loops.retain(|strokes| !strokes.is_empty());
        Some(())
    }

    fn drop_twins(&mut self, reach: f64) -> Option<()> {
        let contacts = self.contacts(&Enclosure::new(&self.loops))?;
        let pairs = contacts.iter().map(|&([a, b], at)| ([a[0], b[0]], at));
        for ([first, second], at) in BTreeMap::from_iter(pairs) {
            let [a, b] = [first, second].map(|ring| &self.loops[ring]);
            if first != second && !a.is_empty() && !b.is_empty() {
                let apart = reach.min(TWIN * breadth(a));
                if follows(b, a, apart) && follows(a, b, apart) {
                    self.note(Meeting::Twins, at, second);
                    self.loops[second].clear();
                }
            }
        }
        self.loops.retain(|strokes| !strokes.is_empty());
        Some(())
    }

    /// Replaces each set of loops that meet by the boundary of what they leave of the plate.
    fn merge(&mut self, layered: bool) -> Option<()> {
        let enclosure = Enclosure::new(&self.loops);
        let areas = Vec::from_iter(self.loops.iter().map(|strokes| area(strokes).abs()));
        let largest = areas.iter().copied().fold(0.0, f64::max);
        // With more layers than one for the outline and one for the holes, some may hold no edges.
        let layers = BTreeSet::from_iter(self.loops.iter().map(|strokes| &strokes[0].layer));
        let (mixes, mut merged) = (layered || layers.len() <= 2, Vec::new());
        for (mut rings, points) in sets(self.loops.len(), &self.contacts(&enclosure)?) {
            rings.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
            let (lead, others) = rings.split_first()?;
            let around = enclosure.around_loop(*lead, self.loops[*lead][0].curve.ends()[0]);
            let is_hole = around.iter().filter(|ring| !rings.contains(ring)).count() % 2 == 1;
            let unites = is_hole || areas[*lead] < CRUMB * largest;
            let is_notch = |&ring: &usize| {
                let share = share_inside(&self.loops[ring], *lead, &enclosure);
                // A pocket that is cut from the edge sticks out too, but has a layer of its own.
                let layer = &self.loops[ring][0].layer;
                let alike = self.loops[*lead].iter().any(|stroke| stroke.layer == *layer);
                areas[ring] <= LARGEST_NOTCH * areas[*lead]
                    && share >= if alike { LEAST_INSIDE } else { 1.0 }
            };
            let is_mixed =
                others.iter().any(|&ring| self.loops[ring][0].layer != self.loops[*lead][0].layer);
            if (is_mixed && !mixes) || (!unites && !others.iter().all(is_notch)) {
                return None;
            }
            let is_filled = |point| {
                let mut around = enclosure.around(point);
                around.retain(|ring| rings.contains(ring));
                if unites { !around.is_empty() } else { around == [*lead] }
            };
            merged.extend(self.boundary(&rings, &points, is_filled)?);
            let meeting = if unites { Meeting::Holes } else { Meeting::Notch };
            self.note(meeting, points[0], rings[rings.len() - 1]);
            rings.iter().for_each(|&ring| self.loops[ring].clear());
        }
        self.loops.retain(|strokes| !strokes.is_empty());
        self.loops.extend(merged);
        Some(())
    }

    /// Returns the loops that the stretches of some `rings` make which are filled on one side only.
    fn boundary(
        &self,
        rings: &[usize],
        points: &[DVec2],
        is_filled: impl Fn(DVec2) -> bool,
    ) -> Option<Vec<Loop>> {
        let network = self.network(rings, points);
        let mut links = network.without_duplicates(Vec::from_iter(0..network.links.len()));
        links.retain(|&link| {
            let [left, right] = network.beside(link, self.tolerance).map(&is_filled);
            left != right
        });
        let (loops, open) = peeled(&network, links);
        let is_whole = open.is_empty() && !loops.is_empty();
        is_whole.then(|| loops.iter().map(|steps| sealed(&network, steps)).collect())
    }
}

/// Returns the sets of loops that meet, each with the points where they do.
fn sets(count: usize, contacts: &[Contact]) -> Vec<(Vec<usize>, Vec<DVec2>)> {
    let mut set_of = Vec::from_iter(0..count);
    let mut sets = Vec::from_iter((0..count).map(|ring| (vec![ring], Vec::new())));
    for &(strokes, at) in contacts {
        let [kept, other] = strokes.map(|[ring, _]| set_of[ring]);
        if kept != other {
            let (rings, points) = std::mem::take(&mut sets[other]);
            rings.iter().for_each(|&ring| set_of[ring] = kept);
            sets[kept].0.extend(rings);
            sets[kept].1.extend(points);
        }
        sets[kept].1.push(at);
    }
    sets.retain(|set| !set.1.is_empty());
    sets
}

/// Returns whether the `lead` is nowhere further than `apart` from the `other` loop.
fn follows(lead: &Loop, other: &Loop, apart: f64) -> bool {
    let boxes = Boxes::new(other.iter().map(|stroke| stroke.curve.hull()));
    let mut points = lead.iter().flat_map(|Stroke { curve, .. }| {
        let count = 2 * curve.controls().len();
        (0..count).map(move |k| curve.point(k as f64 / count as f64))
    });
    points.all(|at| boxes.near([at; 2], apart).any(|k| distance(&other[k].curve, at) <= apart))
}

/// Returns the share of a loop's area that lies in the loop `outer` of an enclosure.
fn share_inside(strokes: &Loop, outer: usize, enclosure: &Enclosure) -> f64 {
    let ([low, high], own) = (hull(strokes), Enclosure::new(from_ref(strokes)));
    // The offsets differ, to keep the points off the diagonals.
    let cell = |k: usize| DVec2::new((k % GRID) as f64 + 0.43, (k / GRID) as f64 + 0.52);
    let points = (0..GRID * GRID).map(|k| low + (high - low) * cell(k) / GRID as f64);
    let points = Vec::from_iter(points.filter(|&point| !own.around(point).is_empty()));
    let inside = points.iter().filter(|&&point| enclosure.around(point).contains(&outer));
    inside.count() as f64 / points.len().max(1) as f64
}
