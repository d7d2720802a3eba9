//! Takes patches away one at a time, by merging two opposite corners, where the rest stay good.

use super::quads::Quad;
use super::smooth::{Bend, Smoother};

/// No merge may leave a patch more distorted than this, unless one already was. The patches round
/// a hole in a square have about this much.
const WORST: f64 = 2.6;

/// The most patches at a node.
const MOST_AROUND: usize = 6;

const PASSES: usize = 4;

/// What a trial has changed, for taking it back.
#[derive(Default)]
struct Undo {
    quads: Vec<(usize, Quad, Bend)>,
    around: Vec<(usize, Vec<usize>)>,
}

impl Smoother<'_> {
    /// Afterwards `self` is stale, as the quadrilaterals have new numbers.
    pub(super) fn simplify(mut self) {
        let mut fresh = vec![true; self.quads.all.len()];
        for _ in 0..PASSES {
            for number in 0..fresh.len() {
                if std::mem::take(&mut fresh[number]) && self.is_alive(number) {
                    let touched = (0..4).find_map(|corner| self.try_merge(number, corner));
                    touched.into_iter().flatten().for_each(|other| fresh[other] = true);
                }
            }
        }
        self.relax();
        let alive: Vec<_> = (0..fresh.len()).map(|number| self.is_alive(number)).collect();
        let mut alive = alive.into_iter();
        self.quads.all.retain(|_| alive.next() == Some(true));
    }

    fn is_alive(&self, number: usize) -> bool {
        self.around[self.quads.all[number].nodes[0]].contains(&number)
    }

    /// Merges a free corner into the opposite one if that pays, and gives the patches affected.
    fn try_merge(&mut self, number: usize, corner: usize) -> Option<Vec<usize>> {
        let [gone, b, kept, d] =
            [0, 1, 2, 3].map(|k| self.quads.all[number].nodes[(corner + k) % 4]);
        let (count, movable) = (|node: usize| self.around[node].len(), &self.quads.movable);
        // In a regular grid a merge only does harm, and two free corners need but one trial.
        let regular = [gone, b, kept, d].iter().all(|&node| !movable[node] || count(node) == 4);
        if !movable[gone] || regular || (movable[kept] && kept < gone) || count(b).min(count(d)) < 2
        {
            return None;
        }
        let nodes = self.neighbourhood(&[gone, b, kept, d]);
        let mut patches: Vec<_> =
            nodes.iter().flat_map(|&node| self.around[node].clone()).collect();
        patches.sort_unstable();
        patches.dedup();
        let (before, worst) = self.judge(&patches);
        let points: Vec<_> = nodes.iter().map(|&node| self.quads.points[node]).collect();

        let mut undo = Undo::default();
        self.merge(number, corner, &mut undo);
        if self.quads.movable[kept] {
            self.quads.points[kept] = self.quads.points[kept].midpoint(self.quads.points[gone]);
        }
        // A free node left between two patches is a flat corner of one: it goes too.
        for node in [b, d] {
            if let (true, &[first, _]) = (self.quads.movable[node], &self.around[node][..]) {
                let corner = self.quads.all[first]
                    .nodes
                    .iter()
                    .position(|&other| other == node)
                    .unwrap_or(0);
                self.merge(first, corner, &mut undo);
            }
        }
        if self.around[kept].len() <= MOST_AROUND {
            // The few nodes that are directly hit show whether there is hope.
            for (nodes, leeway) in [(&[kept, b, d][..], 3.0), (&nodes, 1.3), (&nodes, 1.0)] {
                nodes.iter().for_each(|&node| _ = self.settle(node));
                let (after, most) = self.judge(&patches);
                if most.is_nan() || most > leeway * worst.max(WORST) {
                    break;
                } else if after < before && most <= worst.max(WORST) {
                    return Some(patches);
                }
            }
        }
        for (number, quad, bend) in undo.quads.into_iter().rev() {
            (self.quads.all[number], self.bends[number]) = (quad, bend);
        }
        undo.around.into_iter().rev().for_each(|(node, around)| self.around[node] = around);
        nodes.into_iter().zip(points).for_each(|(node, point)| self.quads.points[node] = point);
        None
    }

    /// Some nodes, and those that share a side with them.
    fn neighbourhood(&self, nodes: &[usize]) -> Vec<usize> {
        let beside = |node: usize| {
            let corners = self.around[node].iter().map(|&number| self.quads.all[number].nodes);
            corners.flat_map(move |corners| {
                (0..4)
                    .filter(move |&k| corners[(k + 1) % 4] == node || corners[(k + 3) % 4] == node)
                    .map(move |k| corners[k])
            })
        };
        let mut near: Vec<_> = nodes.iter().flat_map(|&node| beside(node)).collect();
        near.sort_unstable();
        near.dedup();
        near
    }

    /// The cost of some patches, and the greatest distortion among them.
    fn judge(&self, patches: &[usize]) -> (f64, f64) {
        let distortions = patches
            .iter()
            .filter(|&&number| self.is_alive(number))
            .map(|&number| self.distortion(number));
        distortions.fold((0.0, 0.0), |(cost, most), distortion| {
            (cost + distortion.sqrt(), if distortion <= most { most } else { distortion })
        })
    }

    /// Closes a patch along the diagonal from a free corner. Its neighbours inherit its drawn sides.
    fn merge(&mut self, number: usize, corner: usize, undo: &mut Undo) {
        let closed = self.quads.all[number].clone();
        let [gone, b, kept, d] = [0, 1, 2, 3].map(|k| closed.nodes[(corner + k) % 4]);
        for node in closed.nodes {
            undo.around.push((node, self.around[node].clone()));
            self.around[node].retain(|&other| other != number);
        }
        for other in std::mem::take(&mut self.around[gone]) {
            undo.quads.push((other, self.quads.all[other].clone(), self.bends[other].clone()));
            let quad = &mut self.quads.all[other];
            let k = quad.nodes.iter().position(|&node| node == gone).unwrap_or(0);
            quad.nodes[k] = kept;
            if quad.nodes[(k + 3) % 4] == b {
                quad.sides[(k + 3) % 4] = closed.sides[(corner + 1) % 4].clone();
            }
            if quad.nodes[(k + 1) % 4] == d {
                quad.sides[k] = closed.sides[(corner + 2) % 4].clone();
            }
            self.bends[other] = Bend::new(self.quads, &self.quads.all[other]);
            self.around[kept].push(other);
        }
    }
}
