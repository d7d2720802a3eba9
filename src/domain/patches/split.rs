//! Patches cut at their knots of full multiplicity, where the map may have a kink.

use ndarray::Array2;

use super::chains::{Chains, inner_knots};
use super::join::find_interfaces;
use crate::domain::geometry::Tolerance;
use crate::spline::{Patch, Side};

/// Where a patch comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    /// The patch of the file, counted from 1.
    pub(crate) number: usize,
    /// Whether each side lies on the same side of that patch.
    pub(crate) outermost: [bool; 4],
}

impl Origin {
    /// Returns the pieces of a grid that this patch has fallen into.
    fn pieces(self, grid: Array2<Patch>) -> impl Iterator<Item = (Patch, Self)> {
        let count = [grid.ncols(), grid.nrows()];
        grid.into_iter().enumerate().map(move |(k, patch)| {
            let index = [k % count[0], k / count[0]];
            let outermost = Side::ALL.map(|side| {
                let d = side.across();
                let end = if side.is_high() { count[d] - 1 } else { 0 };
                self.outermost[side as usize] && index[d] == end
            });
            (patch, Self { outermost, ..self })
        })
    }
}

/// Cuts patches where their maps may have a kink. Each cut runs on through the neighbouring patches, so
/// that those that conformed still do.
pub(super) fn split_at_kinks(
    grids: Vec<Array2<Patch>>,
    tolerance: Tolerance,
) -> (Vec<Patch>, Vec<Origin>) {
    let whole = |(grid, number)| Origin { number, outermost: [true; 4] }.pieces(grid);
    let (patches, origins): (Vec<_>, Vec<_>) = grids.into_iter().zip(1..).flat_map(whole).unzip();
    let mut knots = patches.iter().flat_map(Patch::knots);
    if knots.all(|knots| knots.inner().all(|(_, times)| times < knots.degree())) {
        return (patches, origins);
    }
    let chains = Chains::new(&patches, &find_interfaces(&patches, tolerance));
    let pieces =
        patches.iter().zip(origins).zip(&chains.links).flat_map(|((patch, origin), links)| {
            let ranges = [0, 1].map(|d| {
                let own = inner_knots(&patch.knots()[d], false);
                let kinks =
                    chains.breaks[links[d].chain].iter().filter(|knot| knot.continuity == 0);
                // A cut a rounding away from the patch's own knot would leave a sliver.
                let snap = |t: f64| {
                    let next = own.partition_point(|(knot, reach)| knot.t + reach < t);
                    own.get(next)
                        .filter(|(knot, reach)| knot.t - reach <= t)
                        .map_or(t, |(k, _)| k.t)
                };
                let cuts = kinks.map(|k| snap(if links[d].reversed { 1.0 - k.t } else { k.t }));
                let mut cuts: Vec<_> = cuts.chain([0.0, 1.0]).collect();
                cuts.sort_by(f64::total_cmp);
                cuts.dedup();
                cuts
            });
            origin.pieces(patch.cut(&ranges))
        });
    pieces.unzip()
}
