//! The richer meshes on which the error of a solution is sought.

use super::grading::{Grading, Gradings};
use super::knots::{Knot, Mesh, Origin, bounds};
use crate::domain::Domain;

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

/// An error has as many waves as the mesh has splines, but needs no high degree, which is dear. So the
/// richer mesh drops two degrees or four, and makes up for them with one knot or two at each end:
/// at these shares of the span there, which are the running means of the knots that it replaces.
const END_KNOTS: [&[f64]; 3] = [&[], &[0.18], &[0.1, 0.28]];
const LEAST_DEGREE: usize = 4;

/// With fewer elements to a patch, those knots cost more than the degrees save.
const FEWEST_ELEMENTS: usize = 12;

/// Such a knot keeps this factor clear of others, in its distance from the end.
const APART: f64 = 1.4;

/// The *bulk* of a chain is its spans that lie deep among even ones. There the error is local and
/// follows from the solution's jumps, so that no equations need be solved for it.
#[derive(Debug)]
pub(crate) struct Enrichment {
    /// A mesh that holds both the solution's and the sparse one.
    pub(crate) union: Mesh,
    /// The mesh with its spans outside the bulk cut, and with knots for all layers and corners; but
    /// without most knots of the bulk, or else perhaps of a lower degree.
    pub(crate) sparse: Mesh,
    /// Whether each span of each chain of the solution's mesh lies in the bulk.
    pub(crate) bulk: Vec<Vec<bool>>,
}

impl Enrichment {
    fn has_bulk(&self) -> bool {
        self.bulk.iter().flatten().any(|&deep| deep)
    }

    /// Returns whether the sparse mesh is the union.
    pub(crate) fn is_nested(&self) -> bool {
        self.sparse.degree == self.union.degree && !self.has_bulk()
    }
}

/// Where the error comes from that the richer mesh must hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ErrorSource {
    /// Any error: it must hold the whole mesh.
    Global,
    /// The error of the mesh, along with that of prescribed values: it must have the mesh's degree.
    Held,
    /// The error of the mesh alone.
    Local,
}

impl Mesh {
    pub(crate) fn enriched(
        &self,
        domain: &Domain,
        gradings: &Gradings,
        source: ErrorSource,
    ) -> Enrichment {
        let bulk = |knots: &Vec<Knot>| match source {
            ErrorSource::Global => vec![false; knots.len() + 1],
            _ => self.bulk(knots),
        };
        let (empty, bulk) = (self.with_chains(Vec::new()), self.chains.iter().map(bulk).collect());
        let mut rich = Enrichment { union: empty.clone(), sparse: empty, bulk };
        let may_lower = source == ErrorSource::Local && !rich.has_bulk();
        let ends = if may_lower { self.end_knots(domain) } else { &[] };
        let lowered = 2 * ends.len();
        rich.sparse.degree -= lowered;
        for (chain, (grading, bulk)) in gradings.chains.iter().zip(&rich.bulk).enumerate() {
            let (knots, mut added) =
                (&self.chains[chain], self.new_knots(chain, grading, bulk, lowered > 0));
            self.crowd_ends(chain, grading, ends, &mut added);
            let [mut union, mut sparse] = [knots.clone(), thin_out(knots, bulk)].map(|mut all| {
                all.extend(&added);
                all.sort_by(|a, b| a.t.total_cmp(&b.t));
                all
            });
            // The union is no smoother than either mesh.
            for (knot, same) in sparse.iter_mut().zip(&mut union).filter(|_| lowered > 0) {
                same.times = same.times.max(1 + lowered);
                knot.times = same.times - lowered;
            }
            rich.union.chains.push(union);
            rich.sparse.chains.push(sparse);
        }
        rich
    }

    /// Returns the entry of [`END_KNOTS`] for the degree that the richer mesh is to have.
    fn end_knots(&self, domain: &Domain) -> &'static [f64] {
        let elements = |patch| domain.links(patch).map(|link| self.chains[link.chain].len() + 1);
        let patches = domain.patches().len();
        let elements: usize = (0..patches).map(elements).map(|[u, v]| u * v).sum();
        let pays = elements >= FEWEST_ELEMENTS * patches;
        END_KNOTS[if pays { self.degree.saturating_sub(LEAST_DEGREE) / 2 } else { 0 }]
    }

    /// Adds knots at some shares of the first and of the last span, unless others are near.
    fn crowd_ends(&self, chain: usize, grading: &Grading, shares: &[f64], added: &mut Vec<Knot>) {
        for (high, &share) in
            [false, true].into_iter().flat_map(|high| shares.iter().map(move |share| (high, share)))
        {
            let first = self.first_span(chain, high);
            let t = match (grading.is_ring(), high) {
                (true, false) => grading.between([0.0, first], share),
                (true, true) => grading.between([1.0 - first, 1.0], 1.0 - share),
                // A single span is cut in three, and not in two.
                (false, _) => (f64::from(high) - share * first.min(2.0 / 3.0)).abs(),
            };
            let new = Knot { t, times: self.times, origin: Origin::Subdivision };
            let is_apart =
                |knot: &Knot| (knot.distance(high) / new.distance(high)).ln().abs() > APART.ln();
            if grading.allows(t) && added.iter().all(is_apart) {
                added.push(new);
            }
        }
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

    fn new_knots(
        &self,
        chain: usize,
        grading: &Grading,
        bulk: &[bool],
        is_lowered: bool,
    ) -> Vec<Knot> {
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
                // A lower degree needs one more.
                let mut ends =
                    Vec::from_iter(layers.iter().flatten().filter(inside).chain(span).copied());
                ends.sort_by(f64::total_cmp);
                let parts = ends.windows(2).filter(|_| is_lowered);
                let widest = parts.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
                added.extend(
                    widest.map(|part| knot(part[0].midpoint(part[1]), Origin::Subdivision)),
                );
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
            let first = self.first_span(chain, high);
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
