//! Patches with one degree and one knot vector along each chain, so that control points match
//! across every interface.

use ndarray::Array2;

use crate::domain::{Break, ChainLink, Domain};
use crate::spline::{Control, Knots, Patch};

pub(super) struct Matched {
    pub(super) knots: [Knots; 2],
    /// The control points, indexed `[[j, i]]` so that u runs fastest.
    pub(super) net: Array2<Control>,
}

/// The smallest spline space that holds every patch direction on a chain.
struct Shared<'a> {
    degree: usize,
    breaks: &'a [Break],
}

pub(super) fn patches(domain: &Domain) -> Vec<Matched> {
    let mut chains: Vec<_> =
        domain.chains().iter().map(|breaks| Shared { degree: 1, breaks }).collect();
    for (k, patch) in domain.patches().iter().enumerate() {
        for (link, knots) in domain.links(k).iter().zip(patch.knots()) {
            chains[link.chain].degree = chains[link.chain].degree.max(knots.degree());
        }
    }
    let matched = |(k, patch): (usize, &Patch)| {
        let links = domain.links(k);
        let knots = links.map(|link| chains[link.chain].knots(link));
        let refined = refine(refine(patch.clone(), 0, &knots[0]), 1, &knots[1]);
        Matched { knots, net: refined.net().clone() }
    };
    domain.patches().iter().enumerate().map(matched).collect()
}

impl Shared<'_> {
    fn knots(&self, link: ChainLink) -> Knots {
        let inner = self.breaks.iter().map(|knot| (knot.t, self.degree - knot.continuity));
        let knots = Knots::open(self.degree, inner);
        if link.reversed { knots.reversed() } else { knots }
    }
}

/// Returns the same shape with the degree and the knots of `shared` in one direction, up to their rounding.
fn refine(mut patch: Patch, direction: usize, shared: &Knots) -> Patch {
    for degree in patch.knots()[direction].degree()..shared.degree() {
        let inner = patch.knots()[direction].inner().map(|(t, times)| (t, times + 1));
        patch = patch.on(direction, &Knots::open(degree + 1, inner));
    }
    // Insertion needs the patch's own knots to the last bit. The chain may have a neighbour's.
    let mut inner: Vec<_> = shared.inner().collect();
    for (own, times) in patch.knots()[direction].inner() {
        let distance = |knot: &(f64, usize)| (knot.0 - own).abs();
        let fitting = inner.iter_mut().filter(|knot| knot.1 >= times);
        if let Some(knot) = fitting.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            knot.0 = own;
        }
    }
    inner.sort_by(|a, b| a.0.total_cmp(&b.0));
    patch.on(direction, &Knots::open(shared.degree(), inner))
}
