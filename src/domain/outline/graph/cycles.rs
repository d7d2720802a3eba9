//! The closed loops of a network.

use rustc_hash::FxHashSet;

use super::network::{HalfEdge, Network};
use crate::domain::geometry::{diagonal, sort_by_keys, swept};

/// Links are ordered round a node by where they are after this share of the shortest one, which
/// tells apart those that start with one tangent.
const PROBE: f64 = 0.05;

/// Returns the loops that were drawn in one go, such as circles and closed polylines, and the other links.
pub(crate) fn drawn_loops(network: &Network) -> (Vec<Vec<HalfEdge>>, Vec<usize>) {
    let links = &network.links;
    let (mut loops, mut rest, mut start) = (Vec::new(), Vec::new(), 0);
    for (k, link) in links.iter().enumerate() {
        let closes = link.nodes[1] == links[start].nodes[0];
        if !closes && links.get(k + 1).is_some_and(|next| next.nodes[0] == link.nodes[1]) {
            continue;
        }
        let run = start..k + 1;
        let distinct = |key: &dyn Fn(usize) -> usize| {
            to_set(run.clone().map(key).collect()).len() == run.len()
        };
        if closes && distinct(&|k| links[k].nodes[0]) && distinct(&|k| network.duplicates[k].0) {
            loops.push(run.map(|link| (link, false)).collect());
        } else {
            rest.extend(run);
        }
        start = k + 1;
    }
    (loops, rest)
}

/// Adds the loops among the `rest` of the links to those that were drawn, and returns them with the
/// links that are on none. What is drawn twice counts once.
pub(crate) fn completed(
    network: &Network,
    mut loops: Vec<Vec<HalfEdge>>,
    rest: Vec<usize>,
) -> (Vec<Vec<HalfEdge>>, Vec<usize>) {
    let (more, mut rest) = peeled(network, rest);
    loops.extend(more);
    let (mut seen, mut looped) = (FxHashSet::default(), vec![false; network.links.len()]);
    loops.retain(|steps| {
        let originals = to_set(steps.iter().map(|step| network.duplicates[step.0].0).collect());
        originals.iter().for_each(|&link| looped[link] = true);
        seen.insert(originals)
    });
    rest.retain(|&link| !looped[network.duplicates[link].0]);
    (loops, rest)
}

fn to_set(mut numbers: Vec<usize>) -> Vec<usize> {
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

/// Returns the loops among some links, and the links that are on none. Each connected set gives up its
/// outermost loops first, so a line across a loop is left over.
pub(crate) fn peeled(network: &Network, mut links: Vec<usize>) -> (Vec<Vec<HalfEdge>>, Vec<usize>) {
    let (mut loops, mut open_curves) = (Vec::new(), Vec::new());
    let mut used = vec![false; network.links.len()];
    let mut visited = vec![false; network.nodes];
    while !links.is_empty() {
        for walk in outer_walks(network, &links) {
            // The walk comes back to a node after each loop, and after each dead end.
            let mut path = Vec::<HalfEdge>::new();
            for step in walk {
                path.push(step);
                visited[from(network, step)] = true;
                let reached = from(network, (step.0, !step.1));
                if !visited[reached] {
                    continue;
                }
                let first = path.iter().rposition(|&step| from(network, step) == reached);
                let cycle = path.split_off(first.unwrap_or(0));
                let mut fresh = Vec::new();
                for &step in &cycle {
                    visited[from(network, step)] = false;
                    if !std::mem::replace(&mut used[step.0], true) {
                        fresh.push(step.0);
                    }
                }
                if fresh.len() == cycle.len() {
                    loops.push(cycle)
                } else {
                    open_curves.extend(fresh)
                }
            }
        }
        links.retain(|&link| !used[link]);
    }
    open_curves.sort_unstable();
    (loops, open_curves)
}

fn from(network: &Network, (link, backwards): HalfEdge) -> usize {
    network.links[link].nodes[usize::from(backwards)]
}

/// Returns the connected sets among some links, in the order of their first nodes.
pub(crate) fn connected_sets(network: &Network, links: &[usize]) -> Vec<Vec<usize>> {
    let (component, mut sets) = (components(network, links), vec![Vec::new(); network.nodes]);
    links.iter().for_each(|&link| sets[component[network.links[link].nodes[0]]].push(link));
    sets.retain(|set| !set.is_empty());
    sets
}

/// Returns for each node the first node of its connected set.
fn components(network: &Network, links: &[usize]) -> Vec<usize> {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<_> = (0..network.nodes).collect();
    for &link in links {
        let [a, b] = network.links[link].nodes.map(|node| root(&mut parents, node));
        parents[a.max(b)] = a.min(b);
    }
    (0..network.nodes).map(|node| root(&mut parents, node)).collect()
}

/// Returns for each connected set the walk round its outside: of those that always turn sharpest left,
/// the one with the least signed area.
fn outer_walks(network: &Network, links: &[usize]) -> Vec<Vec<HalfEdge>> {
    let steps = || links.iter().flat_map(|&link| [(link, false), (link, true)]);
    let index = |(link, backwards): HalfEdge| 2 * link + usize::from(backwards);
    let mut leaving = vec![Vec::new(); network.nodes];
    steps().for_each(|step| leaving[from(network, step)].push(step));
    let mut next = vec![None; 2 * network.links.len()];
    for star in &mut leaving {
        if star.len() > 2 {
            sort_by_angle(network, star);
        }
        for (k, &(link, backwards)) in star.iter().enumerate() {
            next[index((link, !backwards))] = Some(star[(k + star.len() - 1) % star.len()]);
        }
    }
    let component = components(network, links);
    let mut outermost: Vec<Option<(f64, Vec<HalfEdge>)>> = vec![None; network.nodes];
    for first in steps() {
        let (mut walk, mut step, mut area) = (Vec::new(), first, 0.0);
        let origin = network.point([first.0, 0]);
        while let Some(following) = next[index(step)].take() {
            let sign = if step.1 { -1.0 } else { 1.0 };
            area += sign * swept(&network.links[step.0].stroke.curve, origin).z;
            walk.push(std::mem::replace(&mut step, following));
        }
        let best = &mut outermost[component[from(network, first)]];
        if !walk.is_empty() && best.as_ref().is_none_or(|best| area < best.0) {
            *best = Some((area, walk));
        }
    }
    outermost.into_iter().flatten().map(|(_, walk)| walk).collect()
}

fn sort_by_angle(network: &Network, star: &mut [HalfEdge]) {
    let extent = |step: HalfEdge| diagonal(network.links[step.0].stroke.curve.hull());
    let reach = PROBE * star.iter().map(|&step| extent(step)).fold(f64::INFINITY, f64::min);
    sort_by_keys(star, |&step| {
        let curve = network.walked(step).curve;
        [(curve.point(reach / extent(step)) - curve.ends()[0]).to_angle()]
    });
}
