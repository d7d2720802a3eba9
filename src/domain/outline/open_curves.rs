//! Curves that are on no loop: marks that can be skipped, or an edge of the plate with a gap in it.

use glam::DVec2;

use super::fault::OutlineFault;
use super::graph::{Link, Network, connected_sets, peeled};
use super::nest::Nesting;
use super::repair::Repair;
use super::stroke::{Stroke, breadth, hull};
use crate::domain::geometry::{diagonal, is_line, sort_by_keys};
use crate::spline::Curve;

/// The number of points of an open curve that tell whether it runs through a part.
const SAMPLES: usize = 32;

/// Outside the plate, open curves are harmless up to these shares of its size: those that hang on
/// its edge, as an overshoot does, and bent ones that stand free, as an arrow or a letter does.
const LONGEST_STUB: f64 = 0.05;
const LARGEST_MARK: f64 = 0.5;

/// The links that are on no loop, and those that are.
pub(super) struct OpenCurves {
    pub(super) links: Vec<usize>,
    pub(super) looped: Vec<usize>,
}

impl OpenCurves {
    fn loose_ends(&self, network: &Network) -> Vec<[usize; 2]> {
        network.loose_ends(&self.links, &[&self.links[..], &self.looped].concat())
    }

    /// Returns the loops that only gaps keep open, each with its box; the largest first. A gap counts
    /// if it is less than 2 area / perimeter, which parallel lines and three sides of a square are not.
    pub(super) fn broken_loops(
        &self,
        network: &mut Network,
        size: f64,
    ) -> Vec<(OutlineFault, [DVec2; 2])> {
        let drawn = network.links.len();
        for pair in network.pairs(self.loose_ends(network), size) {
            let [a, b] = pair.map(|end| network.point(end));
            let nodes = pair.map(|[link, end]| network.links[link].nodes[end]);
            let beside = &network.links[pair[0][0]];
            let stroke = Stroke { curve: Curve::line(a, b), layer: beside.stroke.layer.clone() };
            network.links.push(Link { stroke, nodes, ..*beside });
        }
        let links = self.links.iter().copied().chain(drawn..network.links.len()).collect();
        let mut broken = Vec::new();
        for steps in peeled(network, links).0 {
            let strokes: Vec<_> = steps.iter().map(|&step| network.walked(step)).collect();
            let gaps = || steps.iter().filter(|s| s.0 >= drawn).map(|s| &network.links[s.0].stroke);
            let width = |gap: &Stroke| diagonal(gap.curve.hull());
            if let Some(gap) = gaps().max_by(|a, b| width(a).total_cmp(&width(b)))
                && width(gap) < breadth(&strokes)
            {
                let (ends, layer) = (gap.curve.ends(), gap.layer.clone());
                broken.push((
                    OutlineFault::Gap { ends, layer, count: gaps().count() },
                    hull(&strokes),
                ));
            }
        }
        network.links.truncate(drawn);
        sort_by_keys(&mut broken, |&(_, hull)| [-diagonal(hull)]);
        broken
    }

    /// Refuses open curves that may be the true outline, of which the part in `bounds` would be only
    /// a hole or a piece. Once a part is `named`, only curves that reach all round it are refused.
    pub(super) fn check_outside(
        &self,
        network: &Network,
        nest: &Nesting,
        bounds: [DVec2; 2],
        named: bool,
    ) -> Result<(), OutlineFault> {
        let curve = |link: usize| &network.links[link].stroke.curve;
        let is_outside = |run: &&[usize]| {
            let at = |link, k: usize| curve(link).point((k as f64 + 0.5) / SAMPLES as f64);
            let points = run.iter().flat_map(|&link| (0..SAMPLES).map(move |k| at(link, k)));
            let mut inside = points.filter(|&point| !nest.enclosure.around(point).is_empty());
            // A centre line may stick out by any length.
            inside.nth(if is_line(curve(run[0])) { 0 } else { run.len() * SAMPLES / 2 }).is_none()
        };
        let runs = self.links.chunk_by(|&a, &b| network.links[a].source == network.links[b].source);
        let outside: Vec<_> = runs.filter(is_outside).flatten().copied().collect();
        let mut on_loop = vec![false; network.nodes];
        self.looped.iter().flat_map(|&k| network.links[k].nodes).for_each(|n| on_loop[n] = true);
        let holds = |[low, high]: [DVec2; 2], point: DVec2| {
            point.cmpge(low).all() && point.cmple(high).all()
        };
        let mut doubtful = Vec::new();
        for group in groups(network, &outside) {
            let own = extent(network, &group);
            let share = diagonal(own) / diagonal(bounds);
            let hangs = group.iter().flat_map(|&k| network.links[k].nodes).any(|n| on_loop[n]);
            let bent = group.len() > 1 || !is_line(&network.links[group[0]].stroke.curve);
            let surrounds = bent && bounds.iter().all(|&corner| holds(own, corner));
            let large = (hangs && share > LONGEST_STUB) || (bent && share > LARGEST_MARK);
            if surrounds || (large && !named) {
                return Err(self.open(network, &group));
            } else if !hangs {
                doubtful.extend(group);
            }
        }
        if !named && holds(extent(network, &doubtful), bounds[0].midpoint(bounds[1])) {
            return Err(self.open(network, &doubtful));
        }
        Ok(())
    }

    /// Names the ends of the largest connected set among some links.
    pub(super) fn open(&self, network: &Network, links: &[usize]) -> OutlineFault {
        let Some(group) = groups(network, links).into_iter().next() else {
            return OutlineFault::Empty;
        };
        let mut ends = network.loose_ends(&group, &[links, &self.looped].concat());
        ends.extend(network.loose_ends(&group, &group));
        ends.extend([[group[0], 0], [group[0], 1]]);
        let other = ends.iter().find(|&&end| end != ends[0]).unwrap_or(&ends[0]);
        OutlineFault::Open {
            ends: [ends[0], *other].map(|end| network.point(end)),
            layer: network.links[group[0]].stroke.layer.clone(),
            closed: !self.looped.is_empty(),
        }
    }

    /// Returns the repair that skipping these curves is, if there are any.
    pub(super) fn skipped(&self, network: &Network) -> Option<Repair> {
        let groups = groups(network, &self.links);
        let OutlineFault::Open { ends, layer, .. } = self.open(network, groups.first()?) else {
            return None;
        };
        Some(Repair::OpenCurves { count: groups.len(), ends, layer })
    }
}

fn extent(network: &Network, links: &[usize]) -> [DVec2; 2] {
    hull(links.iter().map(|&link| &network.links[link].stroke))
}

/// Returns the connected sets among some links, the largest first.
fn groups(network: &Network, links: &[usize]) -> Vec<Vec<usize>> {
    let mut groups = connected_sets(network, links);
    sort_by_keys(&mut groups, |group| [-diagonal(extent(network, group))]);
    groups
}
