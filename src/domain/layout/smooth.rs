//! Moves the free nodes so that the lines of each patch cross as squarely as they can.

use glam::DVec2;
use rayon::prelude::*;

use super::quads::{Quad, Quads};

/// Where the Jacobian is looked at: off the corners, where a drawn curve may stand still.
const STATIONS: [f64; 3] = [0.02, 0.5, 0.98];

const SWEEPS: usize = 8;

/// The weights of uneven area and of stretch, beside that of skew. Stretch does little harm.
const UNEVEN: f64 = 0.25;
const STRETCH: f64 = 0.03;

/// A step must gain this share, which leaves good patches, and their straight lines, alone.
const LEAST_GAIN: f64 = 5e-3;

/// What the curved sides add to the tangents of the bilinear map, at each station.
#[derive(Clone)]
pub(super) struct Bend(Vec<([f64; 2], [DVec2; 2])>);

impl Bend {
    /// A Coons patch is the bilinear one plus each side's offset from its chord, faded across.
    pub(super) fn new(quads: &Quads, quad: &Quad) -> Self {
        let curved = |k: usize| quad.sides[k].as_ref().is_some_and(|rim| !rim.piece.is_straight());
        if !(0..4).any(curved) {
            // The Jacobian is linear, so the corners tell all.
            return Self(
                [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
                    .map(|uv| (uv, [DVec2::ZERO; 2]))
                    .into(),
            );
        }
        let offsets = [0, 1, 2, 3].map(|k| {
            let curve = quads.curve(quad, k);
            let ([a, b], curve) = if k < 2 {
                (curve.ends(), curve)
            } else {
                (curve.reversed().ends(), curve.reversed())
            };
            STATIONS.map(|t| {
                let [point, tangent] = curve.derivatives(t);
                [point - a - t * (b - a), tangent - (b - a)]
            })
        });
        let [south, east, north, west] = offsets;
        let station = |(j, i): (usize, usize)| {
            let (u, v) = (STATIONS[i], STATIONS[j]);
            let along_u = south[i][1].lerp(north[i][1], v) + east[j][0] - west[j][0];
            ([u, v], [along_u, west[j][1].lerp(east[j][1], u) + north[i][0] - south[i][0]])
        };
        Self(ndarray::indices((3, 3)).into_iter().map(station).collect())
    }

    fn tangents(&self, [a, b, c, d]: [DVec2; 4]) -> impl Iterator<Item = [DVec2; 2]> + Clone {
        self.0.iter().map(move |&([u, v], [du, dv])| {
            [(b - a).lerp(c - d, v) + du, (d - a).lerp(c - b, u) + dv]
        })
    }

    /// 1 for a square. Large but finite for a folded patch, so that it can be unfolded.
    fn distortion(&self, corners: [DVec2; 4]) -> f64 {
        let (tangents, count) = (self.tangents(corners), self.0.len() as f64);
        let mean = tangents.clone().map(|[u, v]| u.perp_dot(v).abs()).sum::<f64>() / count;
        let term = |[u, v]: [DVec2; 2]| {
            let (det, uu, vv) = (u.perp_dot(v), u.length_squared(), v.length_squared());
            let inverse = 2.0 / (det + (det * det + 1e-4 * uu * vv).sqrt());
            uu * vv * inverse * inverse
                + UNEVEN * (mean * inverse - 1.0)
                + STRETCH * (uu + vv) * inverse
        };
        // The root mean square, so that one sliver of a corner is not averaged away.
        (tangents.map(|station| term(station).powi(2)).sum::<f64>() / count).sqrt()
    }
}

fn corners(quads: &Quads, quad: &Quad) -> [DVec2; 4] {
    quad.nodes.map(|node| quads.points[node])
}

/// What a layout costs to solve on: its patches, the distorted ones counting more.
pub(super) fn cost(quads: &Quads) -> f64 {
    quads
        .all
        .iter()
        .map(|quad| Bend::new(quads, quad).distortion(corners(quads, quad)).min(50.0).powf(0.75))
        .sum()
}

/// The sine of the sharpest crossing in a curved patch; 1 if it is straight or has a drawn corner.
pub(super) fn least_sine(quads: &Quads, quad: &Quad) -> f64 {
    let drawn = |k: usize| quad.sides[k % 4].is_some();
    let bend = Bend::new(quads, quad);
    if bend.0.len() == 4 || (0..4).any(|k| drawn(k) && drawn(k + 1)) {
        return 1.0;
    }
    bend.tangents(corners(quads, quad))
        .map(|[u, v]| u.normalize().perp_dot(v.normalize()))
        .fold(1.0, f64::min)
}

/// Quadrilaterals, with what moving their nodes needs.
pub(super) struct Smoother<'a> {
    pub(super) quads: &'a mut Quads,
    pub(super) bends: Vec<Bend>,
    /// The quadrilaterals at each node.
    pub(super) around: Vec<Vec<usize>>,
}

impl<'a> Smoother<'a> {
    pub(super) fn new(quads: &'a mut Quads) -> Self {
        let mut around = vec![Vec::new(); quads.points.len()];
        for (number, quad) in quads.all.iter().enumerate() {
            quad.nodes.iter().for_each(|&node| around[node].push(number));
        }
        Self {
            bends: quads.all.par_iter().map(|quad| Bend::new(quads, quad)).collect(),
            around,
            quads,
        }
    }

    pub(super) fn distortion(&self, number: usize) -> f64 {
        self.bends[number].distortion(corners(self.quads, &self.quads.all[number]))
    }

    /// Settles one node after another.
    pub(super) fn relax(&mut self) {
        let mut restless = vec![true; self.around.len()];
        for _ in 0..SWEEPS {
            for node in 0..restless.len() {
                if std::mem::take(&mut restless[node]) && self.settle(node) {
                    self.around[node]
                        .iter()
                        .flat_map(|&k| self.quads.all[k].nodes)
                        .for_each(|other| restless[other] = true);
                }
            }
        }
    }

    /// A compass search for a better place for a node. Says whether it moved.
    pub(super) fn settle(&mut self, node: usize) -> bool {
        let (quads, around) = (&*self.quads, &self.around[node]);
        if !quads.movable[node] || around.is_empty() {
            return false;
        }
        let cost = |point: DVec2| {
            let moved = |quad: &Quad| {
                quad.nodes.map(|other| if other == node { point } else { quads.points[other] })
            };
            around
                .iter()
                .map(|&k| self.bends[k].distortion(moved(&quads.all[k])).powi(2))
                .sum::<f64>()
        };
        let start = quads.points[node];
        let neighbours =
            around.iter().flat_map(|&k| quads.all[k].nodes).filter(|&other| other != node);
        let arms = neighbours.map(|other| quads.points[other] - start);
        // Along the shortest arm and across it, so that turning the plate turns the layout.
        let mut step = 0.25
            * arms
                .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
                .unwrap_or_default();
        let (mut best, mut least, mut shrinks) = (start, cost(start), 0);
        for _ in 0..12 {
            let trials = [step, -step, step.perp(), -step.perp()].map(|step| best + step);
            match trials
                .into_iter()
                .map(|point| (point, cost(point)))
                .find(|trial| trial.1 < (1.0 - LEAST_GAIN) * least)
            {
                Some(better) => (best, least) = better,
                None if shrinks == 1 => break,
                None => (step, shrinks) = (0.3 * step, shrinks + 1),
            }
        }
        self.quads.points[node] = best;
        best != start
    }
}
