//! The closed loops of a network.

use std::collections::BTreeSet;

use super::diagonal;
use super::network::{Network, Step};
use crate::domain::measure::swept;

/// Links are ordered round a node by where they are after this share of the shortest one, which
/// tells apart those that start with one tangent.
const PROBE: f64 = 0.05;

/// The loops that were drawn in one go, such as circles and closed polylines, and the other links.
pub(super) fn drawn(network: &Network) -> (Vec<Vec<Step>>, Vec<usize>) {
    let links = &network.links;
    let (mut loops, mut rest, mut start) = (Vec::new(), Vec::new(), 0);
    for (k, link) in links.iter().enumerate() {
        let closes = link.nodes[1] == links[start].nodes[0];
        if !closes && links.get(k + 1).is_some_and(|next| next.nodes[0] == link.nodes[1]) {
            continue;
        }
        let run = start..k + 1;
        let distinct = |key: &dyn Fn(usize) -> usize| {
            run.clone().map(key).collect::<BTreeSet<_>>().len() == run.len()
        };
        if closes && distinct(&|k| links[k].nodes[0]) && distinct(&|k| network.twins[k].0) {
            loops.push(run.map(|link| (link, false)).collect());
        } else {
            rest.extend(run);
        }
        start = k + 1;
    }
    (loops, rest)
}

/// The loops among some links, and the links that are on none. Each connected set gives up its
/// outermost loops first, so a line across a loop is left over.
pub(super) fn peeled(network: &Network, mut links: Vec<usize>) -> (Vec<Vec<Step>>, Vec<usize>) {
    let (mut loops, mut strays) = (Vec::new(), Vec::new());
    let mut used = vec![false; network.links.len()];
    while !links.is_empty() {
        for walk in outer_walks(network, &links) {
            // The walk comes back to a node after each loop, and after each dead end.
            let (mut path, mut visited) = (Vec::<Step>::new(), BTreeSet::new());
            for step in walk {
                path.push(step);
                visited.insert(from(network, step));
                let reached = from(network, (step.0, !step.1));
                if !visited.contains(&reached) {
                    continue;
                }
                let first = path.iter().rposition(|&step| from(network, step) == reached);
                let cycle = path.split_off(first.unwrap_or(0));
                let mut fresh = Vec::new();
                for &step in &cycle {
                    visited.remove(&from(network, step));
                    if !std::mem::replace(&mut used[step.0], true) {
                        fresh.push(step.0);
                    }
                }
                if fresh.len() == cycle.len() { loops.push(cycle) } else { strays.extend(fresh) }
            }
        }
        links.retain(|&link| !used[link]);
    }
    strays.sort_unstable();
    (loops, strays)
}

fn from(network: &Network, (link, backwards): Step) -> usize {
    network.links[link].nodes[usize::from(backwards)]
}

/// A node's number for each connected set, at each of its nodes.
pub(super) fn components(network: &Network, links: &[usize]) -> Vec<usize> {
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

/// For each connected set, the walk round its outside: of those that always turn sharpest left,
/// the one with the least signed area.
fn outer_walks(network: &Network, links: &[usize]) -> Vec<Vec<Step>> {
    let steps = || links.iter().flat_map(|&link| [(link, false), (link, true)]);
    let index = |(link, backwards): Step| 2 * link + usize::from(backwards);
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
    let mut outermost: Vec<Option<(f64, Vec<Step>)>> = vec![None; network.nodes];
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

fn sort_by_angle(network: &Network, star: &mut Vec<Step>) {
    let extent = |step: Step| diagonal(network.links[step.0].stroke.curve.hull());
    let reach = PROBE * star.iter().map(|&step| extent(step)).fold(f64::INFINITY, f64::min);
    let angle = |step: Step| {
        let curve = network.walked(step).curve;
        ((curve.point(reach / extent(step)) - curve.ends()[0]).to_angle(), step)
    };
    let mut angles: Vec<_> = star.iter().copied().map(angle).collect();
    angles.sort_by(|a, b| a.0.total_cmp(&b.0));
    *star = angles.into_iter().map(|(_, step)| step).collect();
}
