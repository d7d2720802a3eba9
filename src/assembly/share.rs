//! The shares of the operator that Cholesky adds up: those of patches, of seams and of columns.

use ndarray::ArrayViewMut2;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::operator::PlateOperator;
use super::seams::Half;
use super::springs::Column;
use crate::solver::{Part, Signed};
use crate::space::Carries;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Share {
    /// Its bands, and the springs under it.
    Patch(usize),
    Seam(Half),
    Column(usize),
}

/// A part without children, and the patches that it belongs to.
type Tie = (Vec<usize>, Part<Share>);

impl PlateOperator {
    /// The unknowns that move θ in a slot, if they are free: its own, and w at its head and its tail.
    pub(super) fn movers(&self, slot: usize) -> [Option<Signed>; 3] {
        let (unknowns, ends) = (&self.unknowns, self.unknowns.space().slots()[slot]);
        let has_slope = ends.sign != 0 && unknowns.carries(slot) == Carries::Shear;
        let end =
            |vertex: u32| (has_slope && unknowns.free()[vertex as usize]).then_some((vertex, 1));
        [
            unknowns.of_slot(slot).map(|entry| (entry as u32, ends.sign)),
            end(ends.head),
            end(ends.tail),
        ]
    }

    /// All shares but those of the patches.
    pub(super) fn ties(&self) -> Vec<Tie> {
        let of_half = |half: Half| {
            let movers =
                self.seams.layers(half).into_iter().flatten().map(|slot| self.movers(slot));
            let (movers, Half { seam, bank }) = (Vec::from_iter(movers), self.seams.original(half));
            let pattern = |movers: &[Option<Signed>; 3]| {
                movers.iter().fold(0, |bits, mover| 2 * bits + usize::from(mover.is_some()))
            };
            let part = Part {
                children: Vec::new(),
                terms: Some(Share::Seam(half)),
                likeness: [seam, bank].into_iter().chain(movers.iter().map(pattern)).collect(),
                unknowns: movers.into_iter().flatten().flatten().collect(),
            };
            (vec![self.unknowns.space().slot_place(self.seams.slot_of(half)).0], part)
        };
        let mut ties: Vec<_> =
            Vec::from_iter(self.seams.halves()).into_par_iter().map(of_half).collect();
        ties.extend(self.columns());
        ties
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = Tie> {
        let space = self.unknowns.space();
        self.springs.iter().flat_map(|springs| &springs.columns).enumerate().map(|(k, column)| {
            let part = Part {
                children: Vec::new(),
                terms: Some(Share::Column(k)),
                likeness: vec![k],
                unknowns: self.borne(column).map(|(entry, _)| (entry, 1)).collect(),
            };
            (column.weights.iter().map(|&(copy, _)| space.place(copy).0).collect(), part)
        })
    }

    /// The unknowns over a column, each with the weight of one copy.
    fn borne(&self, column: &Column) -> impl Iterator<Item = (u32, f64)> {
        let owners = column
            .weights
            .iter()
            .map(|&(copy, weight)| (self.unknowns.space().owner(copy), weight));
        owners
            .filter(|&(vertex, _)| self.unknowns.free()[vertex])
            .map(|(vertex, weight)| (vertex as u32, weight))
    }

    /// Adds the first rows of a share on some unknowns. Of a seam or a column, those must be all.
    pub(super) fn add_share(
        &self,
        share: &Share,
        unknowns: Vec<u32>,
        mut matrix: ArrayViewMut2<f64>,
    ) {
        let places = || -> FxHashMap<u32, usize> { unknowns.iter().copied().zip(0..).collect() };
        match *share {
            Share::Patch(patch) => {
                let block = self.link(unknowns, Some(&self.unknowns.space().nets()[patch]));
                self.add_submatrix(&block, None, matrix);
            }
            Share::Seam(half) => {
                let places = places();
                let spread = |slot: usize| -> Vec<(usize, f64)> {
                    let movers = self.movers(slot).into_iter().zip([1, 1, -1]);
                    let movers = movers.filter_map(|(mover, sign)| Some((mover?, sign)));
                    movers
                        .map(|((entry, own), sign)| (places[&entry], f64::from(own * sign)))
                        .collect()
                };
                let spreads: Vec<_> =
                    self.seams.layers(half).into_iter().flatten().map(spread).collect();
                self.seams.entries(half, |row, column, value| {
                    for &(k, a) in spreads[row].iter().filter(|_| value != 0.0) {
                        spreads[column].iter().for_each(|&(l, b)| matrix[[k, l]] += a * b * value);
                    }
                });
            }
            Share::Column(k) => {
                let places = places();
                for column in self.springs.iter().map(|springs| &springs.columns[k]) {
                    let weights =
                        self.borne(column).map(|(entry, weight)| (places[&entry], weight));
                    column.add_terms(&Vec::from_iter(weights), matrix.view_mut());
                }
            }
        }
    }
}
