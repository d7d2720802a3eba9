//! Refinement round the points at which a reported value is not yet accurate enough.

use std::collections::BTreeSet;

use super::apply::grade_corner;
use crate::domain::Location;
use crate::estimate::errors::{Estimate, escapes_profiles};
use crate::estimate::rings::{corner_size, has_rings};
use crate::model::Model;
use crate::space::{Gradings, MOST_LEVELS, Mesh};

/// The factor by which halving an element lowers the error at a point of it.
const GAIN: f64 = 2.5;

/// The share of the allowed error that is aimed at. A further knot costs far less than a further solve.
const AIM: f64 = 0.4;

/// A value that uses this share of what is allowed might pass it on the next mesh, and so gets a knot too.
const NEARLY: f64 = 0.6;

const MOST_HALVINGS: f64 = 3.0;

/// A span counts as the worst near a place if this many times its error's energy per area is that of the worst.
const SLACK: f64 = 2.0;

/// The error at a singular point pollutes values within this many times its radius. Its elements are then made the
/// second share of that distance.
const POLLUTED: f64 = 2.0;
const RESOLVED: f64 = 0.03;

/// The need for a smaller error at a place, in a load case or a combination.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub(crate) case: usize,
    pub(crate) at: Location,
    /// The error there over what is allowed.
    pub(crate) excess: f64,
}

/// Adds knots round the places of some demands, which refer to the `estimate` on a mesh with the same patches.
pub(super) fn add_knots(model: &Model, mesh: &mut Mesh, estimate: &Estimate, demands: &[Demand]) {
    let gradings = Gradings::new(model, mesh.degree());
    let (mut limits, mut layers) = (vec![Vec::new(); gradings.chains.len()], BTreeSet::new());
    for &Demand { case, at, excess } in demands.iter().filter(|demand| demand.excess > NEARLY) {
        let halvings = (excess / AIM).log(GAIN).ceil().min(MOST_HALVINGS);
        let spans = [0, 1].map(|d| estimate.cases[case].1.spans_near(at, d));
        let worst = spans.iter().flatten().fold(0.0, |most, span| span.1.max(most));
        for (d, link) in model.domain.links(at.patch).into_iter().enumerate() {
            let directed = |t: f64| if link.reversed { 1.0 - t } else { t };
            let (t, mut width) = (directed(at.uv[d]), 0.0);
            for &([from, to], density) in &spans[d] {
                // A span with less of the error needs fewer halvings, and one beside the place at most one.
                let most = if (from..=to).contains(&at.uv[d]) { halvings } else { 1.0 };
                let needed = halvings + (SLACK * density / worst).sqrt().log(GAIN).ceil().min(0.0);
                if needed >= 1.0 {
                    let (nearest, own) =
                        (directed(at.uv[d].clamp(from, to)), (to - from) / needed.min(most).exp2());
                    let ends = [directed(from), directed(to)];
                    let range = [
                        ends[0].min(ends[1]).max(nearest - own),
                        ends[0].max(ends[1]).min(nearest + own),
                    ];
                    limits[link.chain].push(([range[0] + 0.01 * own, range[1] - 0.01 * own], own));
                    width = own.max(width);
                }
            }
            for (high, end) in [false, true].into_iter().zip(&gradings.chains[link.chain].0) {
                let missing = mesh.missing_layers(link.chain, high, end);
                // Halving would take too long to reach a thin layer.
                if missing
                    .last()
                    .is_some_and(|&reach| (t - f64::from(high)).abs() < reach && reach < width)
                {
                    layers.insert((link.chain, high));
                }
            }
        }
    }
    for (chain, limits) in limits.iter().enumerate().filter(|(_, limits)| !limits.is_empty()) {
        mesh.narrow_fully(chain, &gradings.chains[chain], limits);
    }
    for (number, point) in
        model.singularities.iter().enumerate().filter(|(_, own)| !has_rings(model, own))
    {
        let reach = POLLUTED * point.radius(model.domain.size());
        let is_near = |own: &&Demand| {
            model.domain.patches()[own.at.patch].point(own.at.uv).distance(point.point) < reach
        };
        let is_coarse = corner_size(model, mesh, point) > RESOLVED * reach;
        if is_coarse
            && escapes_profiles(point)
            && demands.iter().filter(|own| own.excess > 1.0).any(|own| is_near(&own))
        {
            grade_corner(model, mesh, &gradings, number, RESOLVED * reach);
        }
    }
    for &(chain, high) in &layers {
        mesh.set_layer_level(chain, high, (mesh.layer_level(chain, high) + 1).min(MOST_LEVELS));
    }
    if !layers.is_empty() {
        mesh.place_layers(&gradings);
    }
}
