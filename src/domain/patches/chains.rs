//! Knots merged along each strip of patches that interfaces string together.

use super::topology::{Break, ChainLink, Interface};
use crate::domain::geometry::{FILE_PRECISION, sort_by_keys};
use crate::spline::{Knots, Patch};

/// Knots of different patches merge only within this share of their spans, so that the knots of a
/// steep grading stay apart.
const SHARE_OF_SPAN: f64 = 1e-2;

#[derive(Clone, Debug)]
pub(crate) struct Chains {
    pub(crate) links: Vec<[ChainLink; 2]>,
    /// The inner knots of each chain. Their continuity is 0 where a patch still has to be split.
    pub(crate) breaks: Vec<Vec<Break>>,
}

impl Chains {
    /// Follows the interfaces from patch to patch. No chain meets itself reversed: that would be a
    /// Möbius strip, whose patches overlap in the plane and are refused for it.
    pub(crate) fn new(patches: &[Patch], interfaces: &[Interface]) -> Self {
        // Direction d of patch k is node 2k + d.
        let mut neighbours = vec![Vec::new(); 2 * patches.len()];
        for interface in interfaces {
            let [a, b] = interface.sides.map(|s| 2 * s.patch + s.side.along());
            neighbours[a].push((b, interface.reversed));
            neighbours[b].push((a, interface.reversed));
        }
        let mut links = vec![None; neighbours.len()];
        let mut breaks = Vec::new();
        for seed in 0..links.len() {
            if links[seed].is_some() {
                continue;
            }
            let (mut knots, mut waiting) = (Vec::new(), vec![(seed, false)]);
            while let Some((node, reversed)) = waiting.pop() {
                if links[node].is_none() {
                    links[node] = Some(ChainLink { chain: breaks.len(), reversed });
                    knots.extend(inner_knots(&patches[node / 2].knots()[node % 2], reversed));
                    waiting.extend(neighbours[node].iter().map(|&(n, turn)| (n, reversed != turn)));
                }
            }
            breaks.push(merge(knots));
        }
        let links: Vec<_> = links.into_iter().flatten().collect();
        Self { links: links.as_chunks().0.to_vec(), breaks }
    }
}

/// Returns each inner knot, with the distance within which another patch's knot is the same one.
pub(super) fn inner_knots(knots: &Knots, reversed: bool) -> Vec<(Break, f64)> {
    let knot = |around: &[(f64, usize)]| {
        let (t, times) = around[1];
        let span = f64::min(t - around[0].0, around[2].0 - t);
        let t = if reversed { 1.0 - t } else { t };
        (Break { t, continuity: knots.degree() - times }, FILE_PRECISION.min(SHARE_OF_SPAN * span))
    };
    knots.breaks().windows(3).map(knot).collect()
}

fn merge(mut knots: Vec<(Break, f64)>) -> Vec<Break> {
    sort_by_keys(&mut knots, |(knot, _)| [knot.t]);
    knots.dedup_by(|(next, next_reach), (kept, reach)| {
        let same = next.t - kept.t <= reach.min(*next_reach);
        if same {
            kept.continuity = kept.continuity.min(next.continuity);
        }
        same
    });
    knots.into_iter().map(|(knot, _)| knot).collect()
}
