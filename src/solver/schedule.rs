//! Colours: groups of clusters that do not meet, and so may update one vector at the same time.

use std::cell::Cell;

use rayon::prelude::*;

use super::BlockOperator;

/// Footprints are compared in pieces of this many entries: a cache line.
const PIECE: usize = 8;

/// Clusters of blocks by colour. Within a cluster, blocks run one after another.
pub(super) struct Schedule<B> {
    colours: Vec<Vec<Vec<B>>>,
}

/// A vector that the clusters of one colour update together.
///
/// Copying each cluster's window in and out instead would be safe, but touches the halo of every
/// cluster twice more per sweep, and needs a second numbering of every block.
#[derive(Clone, Copy)]
struct Shared<'a>(&'a [Cell<f64>]);

// SAFETY: only `Schedule::run` makes one, and hands it to clusters of one colour at a time. By the
// contract of `BlockOperator`, none of these touches an entry that another one writes.
unsafe impl Sync for Shared<'_> {}

impl<'a> Shared<'a> {
    fn cells(&self) -> &'a [Cell<f64>] {
        self.0
    }
}

impl<B: Send + Sync> Schedule<B> {
    /// Gives each cluster in turn the first colour in which it meets no other.
    pub(super) fn new<A: BlockOperator<Block = B>>(operator: &A, clusters: Vec<Vec<B>>) -> Self {
        let pieces = operator.state_len().div_ceil(PIECE);
        let trace = |seen: &mut Vec<[bool; 2]>, cluster: &Vec<B>| {
            let seen = Cell::from_mut(&mut seen[..]).as_slice_of_cells();
            let note = |list: &mut Vec<usize>, kind: usize, piece: usize| {
                let mut marks = seen[piece].get();
                if !std::mem::replace(&mut marks[kind], true) {
                    seen[piece].set(marks);
                    list.push(piece);
                }
            };
            let (mut reads, mut writes) = (Vec::new(), Vec::new());
            for block in cluster {
                operator.footprint(
                    block,
                    |range| {
                        (range.start / PIECE..range.end.div_ceil(PIECE))
                            .for_each(|piece| note(&mut reads, 0, piece))
                    },
                    |entry| note(&mut writes, 1, entry / PIECE),
                );
            }
            reads.iter().chain(&writes).for_each(|&piece| seen[piece].set([false; 2]));
            (reads, writes)
        };
        let footprints: Vec<_> =
            clusters.par_iter().map_init(|| vec![[false; 2]; pieces], trace).collect();

        // One bit for each colour that reads, and for each that writes, a piece.
        let (mut read, mut written) = (vec![0_u64; pieces], vec![0_u64; pieces]);
        let mut colours: Vec<Vec<Vec<B>>> = (0..u64::BITS).map(|_| Vec::new()).collect();
        for (cluster, (reads, writes)) in clusters.into_iter().zip(footprints) {
            let conflicts = reads
                .iter()
                .map(|&p| written[p])
                .chain(writes.iter().map(|&p| read[p] | written[p]));
            match conflicts.fold(0, |taken, bits| taken | bits).trailing_ones() {
                u64::BITS => colours.push(vec![cluster]),
                colour => {
                    reads.iter().for_each(|&p| read[p] |= 1 << colour);
                    writes.iter().for_each(|&p| written[p] |= 1 << colour);
                    colours[colour as usize].push(cluster);
                }
            }
        }
        colours.retain(|clusters| !clusters.is_empty());
        Self { colours }
    }

    pub(super) fn colours(&self) -> usize {
        self.colours.len()
    }

    pub(super) fn clusters(&self, colour: usize) -> &[Vec<B>] {
        &self.colours[colour]
    }

    /// Runs `work` on every cluster of a colour, in parallel. It gets the cluster's number within
    /// the colour, and may touch `vectors` only through the blocks that it is given.
    pub(super) fn run<const N: usize, T: Send>(
        &self,
        colour: usize,
        vectors: [&mut [f64]; N],
        work: impl Fn(usize, &[B], [&[Cell<f64>]; N]) -> T + Sync,
    ) -> Vec<T> {
        let shared = vectors.map(|vector| Shared(Cell::from_mut(vector).as_slice_of_cells()));
        let clusters = self.colours[colour].par_iter().enumerate().with_max_len(1);
        clusters.map(|(k, blocks)| work(k, blocks, shared.each_ref().map(Shared::cells))).collect()
    }
}
