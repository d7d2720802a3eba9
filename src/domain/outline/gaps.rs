//! Gaps that are so small beside their loop that they can only be slips of the drawing.

use glam::DVec2;

use super::graph::{Network, fitted, peeled, sealed};
use super::repair::Repair;
use super::stroke::{Stroke, breadth};
use crate::domain::geometry::{Boxes, diagonal, projected};

/// No gap wider than this share of the drawing's size is closed unasked.
pub(super) const SMALL_GAP: f64 = 1.5e-3;

/// Nor is one wider than this share of its loop's breadth, which is the radius of a circle.
const OF_BREADTH: f64 = 0.2;

/// A curve is run on to another by no more than this share of its own extent.
const OF_CURVE: f64 = 0.02;

/// Joins the loose ends among `links` that are within `reach`, where that closes a much broader loop.
pub(super) fn close(
    network: &mut Network,
    links: &[usize],
    all: &[usize],
    reach: f64,
) -> Option<Repair> {
    let pairs = network.pairs(network.loose_ends(links, all), reach);
    if pairs.is_empty() {
        return None;
    }
    let own = Vec::from_iter(pairs.iter().map(|&pair| network.join(pair)));
    let mut widest = vec![0.0; network.links.len()];
    for steps in peeled(network, links.to_vec()).0 {
        let limit = OF_BREADTH * breadth(&sealed(network, &steps));
        steps.iter().for_each(|step| widest[step.0] = limit);
    }
    let mut closed = Vec::new();
    for (pair @ [[link, end], [other, _]], node) in pairs.into_iter().zip(own) {
        let [a, b] = pair.map(|end| network.point(end));
        match a.distance(b) < f64::min(widest[link], widest[other]) {
            true => closed.push((a.distance(b), a, link)),
            false => network.links[link].nodes[end] = node,
        }
    }
    repair(network, &closed)
}

/// Returns the strokes with each loose end moved onto a curve that it just fails to reach, if any does.
pub(super) fn extended(
    strokes: &[Stroke],
    tolerance: f64,
    reach: f64,
) -> Option<(Vec<Stroke>, Repair)> {
    let network = Network::new(strokes, tolerance);
    let links = network.without_duplicates(Vec::from_iter(0..network.links.len()));
    let loose = network.loose_ends(&links, &links);
    let ends = Boxes::new(loose.iter().map(|&end| [network.point(end); 2]));
    let curves = Boxes::new(network.sources.iter().map(|stroke| stroke.curve.hull()));
    let (mut moved, mut closed) = (network.sources.clone(), Vec::new());
    for [link, end] in loose {
        let (at, source) = (network.point([link, end]), network.links[link].source);
        let others = curves.near([at; 2], reach).filter(|&other| other != source);
        let feet = others.map(|other| projected(&network.sources[other].curve, at));
        let own = &mut moved[source].curve;
        // Two loose ends are joined to each other instead.
        if let Some(foot) = feet.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)))
            && foot.distance(at) <= reach.min(OF_CURVE * diagonal(own.hull()))
            && ends.near([at; 2], reach).count() == 1
        {
            let mut new = own.ends();
            new[end] = foot;
            *own = fitted(own.clone(), new);
            closed.push((foot.distance(at), at, link));
        }
    }
    Some((moved, repair(&network, &closed)?))
}

/// Describes gaps, each of which has its width, its place and a link beside it.
fn repair(network: &Network, closed: &[(f64, DVec2, usize)]) -> Option<Repair> {
    let &(width, at, link) = closed.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let layer = network.links[link].stroke.layer.clone();
    Some(Repair::Gaps { count: closed.len(), width, at, layer })
}
