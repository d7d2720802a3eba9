//! The richer meshes on which the error of a solution is sought.

use super::grading::{Grading, Gradings};
use super::mesh::{Knot, Mesh, Origin, bounds};

/// Towards a singular corner: shares of the first span, each with the exponent below which it is used.
const CORNER_KNOTS: [(f64, f64); 2] = [(0.125, 1.7), (0.03125, 1.0)];

/// A cut this share of its span from the middle does little for the rest of it.
const ASIDE: f64 = 0.3;

/// Neighbouring spans within this ratio count as even.
const EVEN_RATIO: f64 = 1.3;

/// Fewer spans than this are not worth leaving out.
const SHORTEST_BULK: usize = 4;

/// Into the bulk, each knot that stays is this many times as deep as the one before.
const THINNING: usize = 4;

/// The *bulk* of a chain is its spans that lie deep among even ones. There the error is local and
/// follows from the solution's jumps, so that no equations need be solved for it.
#[derive(Debug)]
pub(crate) struct Enrichment {
    /// The mesh with its spans outside the bulk cut, and with knots for all layers and corners.
    pub(crate) union: Mesh,
    /// The same without most knots of the bulk.
    pub(crate) sparse: Mesh,
    /// For each span of each chain of the mesh.
    pub(crate) bulk: Vec<Vec<bool>>,
}

impl Mesh {
    /// Without `thinned` there is no bulk.
    pub(crate) fn enriched(&self, gradings: &Gradings, thinned: bool) -> Enrichment {
        let empty = self.with_chains(Vec::new());
        let mut rich = Enrichment { union: empty.clone(), sparse: empty, bulk: Vec::new() };
        for (chain, grading) in gradings.chains.iter().enumerate() {
            let knots = &self.chains[chain];
            let bulk = if thinned { self.bulk(knots) } else { vec![false; knots.len() + 1] };
            let added = self.new_knots(chain, grading, &bulk);
            let merged = |old: Vec<Knot>| {
                let mut all = [old, added.clone()].concat();
                all.sort_by(|a, b| a.t.total_cmp(&b.t));
                all
            };
            rich.union.chains.push(merged(knots.clone()));
            rich.sparse.chains.push(merged(thin_out(knots, &bulk)));
            rich.bulk.push(bulk);
        }
        rich
    }

    fn bulk(&self, knots: &[Knot]) -> Vec<bool> {
        let (bounds, margin) = (bounds(knots), 2 + self.degree / 2);
        let plain = |k: usize| {
            let ratio = (bounds[k + 2] - bounds[k + 1]) / (bounds[k + 1] - bounds[k]);
            knots[k].times == 1 && ratio.max(ratio.recip()) < EVEN_RATIO
        };
        let deep = |span: usize| {
            span >= margin
                && span + margin <= knots.len()
                && (span - margin..span + margin).all(plain)
        };
        let mut bulk: Vec<_> = (0..=knots.len()).map(deep).collect();
        bulk.chunk_by_mut(|a, b| a == b)
            .filter(|run| run.len() < SHORTEST_BULK)
            .for_each(|run| run.fill(false));
        bulk
    }

    fn new_knots(&self, chain: usize, grading: &Grading, bulk: &[bool]) -> Vec<Knot> {
        let spans = bounds(&self.chains[chain]);
        let knot = |t: f64, origin| Knot { t, times: self.times, origin };
        let from_end = |high: bool, distance: f64| if high { 1.0 - distance } else { distance };
        let layers = [false, true].map(|high| {
            let widths = self.missing_layers(chain, high, &grading.0[usize::from(high)]);
            widths.into_iter().map(|width| from_end(high, width)).collect::<Vec<_>>()
        });
        let mut added: Vec<_> =
            layers.concat().into_iter().map(|t| knot(t, Origin::BoundaryLayer)).collect();
        for (span, _) in spans.windows(2).zip(bulk).filter(|(_, bulk)| !**bulk) {
            // A layer's new knot does for the span, but for a wide part that lies beyond it.
            let inside = |t: &&f64| span[0] < **t && **t < span[1];
            let from = layers[0].iter().filter(inside).fold(span[0], |a, &b| a.max(b));
            let to = layers[1].iter().filter(inside).fold(span[1], |a, &b| a.min(b));
            if (from > span[0] || to < span[1])
                && to - from < 0.5 * (span[1] - span[0]) + from.min(1.0 - to)
            {
                continue;
            }
            // One knot in the middle adds an even or an odd function, and misses errors of the other kind.
            let parts = if to - from > 0.5 && !grading.is_ring() { 3 } else { 2 };
            let mut cuts: Vec<_> =
                (1..parts).map(|k| grading.between([from, to], k as f64 / parts as f64)).collect();
            // A very thin layer draws the cuts to itself, and leaves the span all but whole.
            let is_aside = |t: &f64| (t - from.midpoint(to)).abs() > ASIDE * (to - from);
            if !grading.is_ring() && cuts.iter().all(is_aside) {
                cuts.push(from.midpoint(to));
            }
            added.extend(
                cuts.into_iter()
                    .filter(|&t| grading.allows(t))
                    .map(|t| knot(t, Origin::Subdivision)),
            );
        }
        for (high, end) in [false, true].into_iter().zip(&grading.0) {
            let first = if high { 1.0 - spans[spans.len() - 2] } else { spans[1] };
            let wanted = CORNER_KNOTS
                .iter()
                .filter(|(_, below)| end.exponent.is_some_and(|least| least < *below));
            for (share, _) in wanted {
                let nearest = added.iter().map(|knot| knot.distance(high)).fold(first, f64::min);
                let distance = (share * first).max(end.floor);
                if distance < 0.5 * nearest {
                    added.push(knot(from_end(high, distance), Origin::BoundaryLayer));
                }
            }
        }
        added
    }
}

/// Keeps ever fewer knots with the depth into the bulk.
fn thin_out(knots: &[Knot], bulk: &[bool]) -> Vec<Knot> {
    let (mut kept, mut first) = (Vec::new(), 0);
    for run in bulk.chunk_by(|a, b| a == b) {
        let stays = |k: usize| {
            let depth = k.min(run.len() - k);
            let is_power = depth > 1 && depth == THINNING.pow(depth.ilog(THINNING));
            !run[0] || depth == 0 || (is_power && 3 * depth <= run.len())
        };
        kept.extend((1..=run.len()).filter(|&k| stays(k)).filter_map(|k| knots.get(first + k - 1)));
        first += run.len();
    }
    kept
}
