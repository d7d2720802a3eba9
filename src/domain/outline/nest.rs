//! Closed loops sorted into parts and their holes.

use glam::DVec2;

use super::enclose::Enclosure;
use super::fault::{OutlineFault, checked_size};
use super::repair::Repair;
use super::stroke::{Outline, Stroke, area, hull};
use crate::domain::geometry::{bounds, diagonal, digits, sort_by_keys};
use crate::error::Error;
use crate::parallel;

/// Curves touch if they come within this share of the drawing's size.
pub(super) const TOUCH: f64 = 1e-6;

/// A part with less than this share of the largest one's area is a crumb.
pub(super) const CRUMB: f64 = 1e-2;

/// An island that fills this share of its hole is that hole, drawn twice.
const FILLED: f64 = 0.96;

/// Returns whether a loop of this `area` runs there and back, and so touches itself only at its joints.
pub(super) fn is_flat(strokes: &[Stroke], area: f64, touch: f64) -> bool {
    area.abs() <= 0.25 * touch * diagonal(hull(strokes))
}

/// A set of loops that neither cross nor touch.
pub(super) struct Nesting {
    pub(super) loops: Vec<Vec<Stroke>>,
    pub(super) enclosure: Enclosure,
    /// The area of each loop, which is positive if the loop runs counter-clockwise.
    areas: Vec<f64>,
    /// The loops of each part, the outer one first; the largest part first.
    pub(super) parts: Vec<Vec<usize>>,
}

impl Nesting {
    pub(super) fn new(loops: Vec<Vec<Stroke>>, touch: f64) -> Result<Self, OutlineFault> {
        let enclosure = Enclosure::new(&loops);
        if let Some((strokes, at)) = enclosure.contact(touch) {
            let layers = strokes.map(|[ring, k]| loops[ring][k].layer.clone());
            return Err(OutlineFault::Crossing {
                at,
                layers,
                same_loop: strokes[0][0] == strokes[1][0],
            });
        }
        let start = |ring: usize| loops[ring][0].curve.ends()[0];
        let areas = parallel::map(&loops, |strokes| area(strokes));
        let flat = |&ring: &usize| is_flat(&loops[ring], areas[ring], touch);
        if let Some(ring) = (0..loops.len()).find(flat) {
            let layers = [0, 1].map(|_| loops[ring][0].layer.clone());
            return Err(OutlineFault::Crossing { at: start(ring), layers, same_loop: true });
        }
        let mut parts = vec![Vec::new(); loops.len()];
        for ring in 0..loops.len() {
            let around = enclosure.around_loop(ring, start(ring));
            let nearest =
                around.iter().min_by(|&&a, &&b| areas[a].abs().total_cmp(&areas[b].abs()));
            match nearest.filter(|_| around.len() % 2 == 1) {
                Some(&outer) => parts[outer].push(ring),
                None => parts[ring].insert(0, ring),
            }
        }
        parts.retain(|part| !part.is_empty());
        let mut nest = Self { loops, enclosure, areas, parts: Vec::new() };
        // Rounded, so that equal parts are numbered from left to right.
        sort_by_keys(&mut parts, |part| {
            let [low, _] = hull(&nest.loops[part[0]]);
            [-digits(nest.area(part), 5), (low.x / touch).round(), low.y].map(|key| key + 0.0)
        });
        nest.parts = parts;
        Ok(nest)
    }

    fn area(&self, part: &[usize]) -> f64 {
        self.areas[part[0]].abs() - part[1..].iter().map(|&k| self.areas[k].abs()).sum::<f64>()
    }

    pub(super) fn bounds(&self, part: &[usize]) -> [DVec2; 2] {
        bounds(self.loops[part[0]].iter().map(|stroke| stroke.curve.clone()))
    }

    /// Drops all parts but the largest, if each of them is a crumb or the twin of one of its holes.
    pub(super) fn sweep(&mut self) -> Option<Repair> {
        let (plate, others) = self.parts.split_first()?;
        let is_crumb = |part: &Vec<usize>| {
            let (ring, own) = (part[0], self.areas[part[0]].abs());
            let around = self.enclosure.around_loop(ring, self.loops[ring][0].curve.ends()[0]);
            let fills = |&hole: &usize| own >= FILLED * self.areas[hole].abs();
            own < CRUMB * self.area(plate)
                || (part.len() == 1
                    && around.iter().any(|hole| plate[1..].contains(hole) && fills(hole)))
        };
        let largest = others.first().filter(|_| others.iter().all(is_crumb))?;
        let [low, high] = self.bounds(largest);
        let repair = Repair::Crumbs {
            count: others.len(),
            area: self.area(largest),
            at: low.midpoint(high),
        };
        self.parts.truncate(1);
        Some(repair)
    }

    /// Returns the part with this number, from 1; or else the only one.
    pub(super) fn choose(&self, asked: Option<usize>) -> Result<&[usize], OutlineFault> {
        let number = asked.or((self.parts.len() == 1).then_some(1));
        match number.and_then(|number| self.parts.get(number.checked_sub(1)?)) {
            Some(part) => Ok(part),
            None => {
                let parts = self.parts.iter().map(|part| (self.area(part), self.bounds(part)));
                Err(OutlineFault::Parts { parts: parts.collect(), asked })
            }
        }
    }

    /// Returns whether a loop of a part runs with the plate on its left.
    pub(crate) fn runs_forward(&self, part: &[usize], ring: usize) -> bool {
        (self.areas[ring] > 0.0) == (ring == part[0])
    }

    pub(super) fn outline(&self, part: &[usize]) -> Outline {
        let oriented = |&ring: &usize| match self.runs_forward(part, ring) {
            true => self.loops[ring].clone(),
            false => self.loops[ring].iter().rev().map(Stroke::reversed).collect(),
        };
        Outline { loops: part.iter().map(oriented).collect() }
    }
}

impl Outline {
    /// Checks and orients loops that are exactly closed already: the outer one, then the holes.
    pub(crate) fn from_loops(loops: Vec<Vec<Stroke>>) -> Result<Self, Error> {
        checked_size(loops.iter().flatten()).map_err(|fault| fault.error(None))?;
        let touch = TOUCH * diagonal(hull(&loops[0]));
        let nest = Nesting::new(loops, touch).map_err(|fault| fault.error(None))?;
        for hole in 1..nest.loops.len() {
            let around = nest.enclosure.around_loop(hole, nest.loops[hole][0].curve.ends()[0]);
            let fault = match around[..] {
                [0] => continue,
                [0, other, ..] => format!("hole {hole} lies inside hole {other}"),
                _ => format!("hole {hole} does not lie inside the outline"),
            };
            return Err(Error::input(fault));
        }
        Ok(nest.outline(&nest.parts[0]))
    }
}
