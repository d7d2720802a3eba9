//! Which clusters may update one vector at the same time, and in what order the others follow.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::ScopeFifo;

use crate::parallel;
use crate::solver::operator::{BlockOperator, Sweep};

/// Footprints are compared in pieces of this many entries: a cache line.
const PIECE: usize = 8;

/// Footprints are traced in this many tasks, each of which needs a mark for every piece.
const TRACERS: usize = 16;

/// Clusters of blocks by colour. Within a cluster, blocks run one after another.
pub(super) struct Schedule<B> {
    colours: Vec<Vec<Vec<B>>>,
    /// All clusters, colour by colour.
    nodes: Vec<Node>,
}

struct Node {
    /// Its colour, and its number within that.
    place: [usize; 2],
    /// The earlier nodes that it must follow in a forward sweep, and the later ones that follow it.
    links: [Vec<usize>; 2],
}

/// The pieces that a cluster reads, and those that it writes.
type Footprint = (Vec<usize>, Vec<usize>);

/// A sweep under way.
struct Flow<'a> {
    nodes: &'a [Node],
    /// Which of a node's links come after it.
    onward: usize,
    /// For each node, how many it still waits for.
    waiting: Vec<AtomicUsize>,
    work: &'a (dyn Fn([usize; 2]) + Sync),
}

/// A vector that clusters update together.
///
/// Copying each cluster's window in and out instead would be safe, but touches the halo of every
/// cluster twice more per sweep, and needs a second numbering of every block.
#[derive(Clone, Copy)]
struct Shared<'a>(&'a [Cell<f64>]);

// SAFETY: only `Schedule::run` and `Schedule::sweep` make one. They never hand it to two clusters at a time whose
// footprints meet, and their callers promise that other clusters touch no entry that one of them writes.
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
        let tasks = clusters.chunks(clusters.len().div_ceil(TRACERS).max(1));
        let footprints = parallel::map(tasks, |clusters| {
            let mut seen = vec![[false; 2]; pieces];
            Vec::from_iter(clusters.iter().map(|cluster| trace(&mut seen, cluster)))
        });

        // One bit for each colour that reads, and for each that writes, a piece.
        let (mut read, mut written) = (vec![0_u64; pieces], vec![0_u64; pieces]);
        let mut colours: Vec<Vec<(Vec<B>, Footprint)>> =
            (0..u64::BITS).map(|_| Vec::new()).collect();
        for (cluster, (reads, writes)) in clusters.into_iter().zip(footprints.into_iter().flatten())
        {
            let conflicts = reads
                .iter()
                .map(|&p| written[p])
                .chain(writes.iter().map(|&p| read[p] | written[p]));
            match conflicts.fold(0, |taken, bits| taken | bits).trailing_ones() {
                u64::BITS => colours.push(vec![(cluster, (reads, writes))]),
                colour => {
                    reads.iter().for_each(|&p| read[p] |= 1 << colour);
                    writes.iter().for_each(|&p| written[p] |= 1 << colour);
                    colours[colour as usize].push((cluster, (reads, writes)));
                }
            }
        }
        colours.retain(|clusters| !clusters.is_empty());
        let (colours, footprints): (_, Vec<Vec<_>>) =
            colours.into_iter().map(|all| all.into_iter().unzip()).unzip();
        Self { colours, nodes: nodes(&footprints, pieces) }
    }

    pub(super) fn colours(&self) -> usize {
        self.colours.len()
    }

    pub(super) fn clusters(&self, colour: usize) -> &[Vec<B>] {
        &self.colours[colour]
    }

    /// Runs `work` on every cluster of a colour, in parallel. It gets the cluster's number within
    /// the colour.
    ///
    /// # Safety
    /// For two clusters whose footprints do not meet, `work` on one must write no entry of `vectors` that `work` on
    /// the other reads or writes. The footprints are those that [`Self::new`] took from its operator.
    pub(super) unsafe fn run<const N: usize, T: Send>(
        &self,
        colour: usize,
        vectors: [&mut [f64]; N],
        work: impl Fn(usize, &[B], [&[Cell<f64>]; N]) -> T + Sync,
    ) -> Vec<T> {
        let shared = vectors.map(|vector| Shared(Cell::from_mut(vector).as_slice_of_cells()));
        let clusters = self.colours[colour].iter().enumerate();
        parallel::map(clusters, |(k, blocks)| work(k, blocks, shared.each_ref().map(Shared::cells)))
    }

    /// Has the result of [`Self::run`] on one colour after another, but a cluster starts as
    /// soon as those that it meets are done. `work` gets its colour and its number.
    ///
    /// # Safety
    /// As for [`Self::run`].
    pub(super) unsafe fn sweep<const N: usize>(
        &self,
        sweep: Sweep,
        vectors: [&mut [f64]; N],
        work: impl Fn([usize; 2], &[B], [&[Cell<f64>]; N]) + Sync,
    ) {
        let shared = vectors.map(|vector| Shared(Cell::from_mut(vector).as_slice_of_cells()));
        let onward = usize::from(sweep == Sweep::Forward);
        let awaited = |node: &Node| node.links[1 - onward].len();
        let flow = Flow {
            nodes: &self.nodes,
            onward,
            waiting: self.nodes.iter().map(|node| awaited(node).into()).collect(),
            work: &|[colour, k]: [usize; 2]| {
                work([colour, k], &self.colours[colour][k], shared.each_ref().map(Shared::cells))
            },
        };
        rayon::scope_fifo(|scope| {
            self.nodes
                .iter()
                .filter(|node| awaited(node) == 0)
                .for_each(|node| flow.start(node, scope))
        });
    }
}

impl Flow<'_> {
    fn start<'s>(&'s self, node: &'s Node, scope: &ScopeFifo<'s>) {
        scope.spawn_fifo(move |scope| {
            (self.work)(node.place);
            for &next in &node.links[self.onward] {
                if self.waiting[next].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(&self.nodes[next], scope);
                }
            }
        });
    }
}

/// Links each cluster with the last writer before it, and the first after it, of each piece that it
/// touches. Any two that meet are then joined by a chain of links.
fn nodes(footprints: &[Vec<Footprint>], pieces: usize) -> Vec<Node> {
    let places = footprints
        .iter()
        .enumerate()
        .flat_map(|(colour, all)| (0..all.len()).map(move |k| [colour, k]));
    let mut nodes: Vec<_> = places.map(|place| Node { place, links: Default::default() }).collect();
    let pass = |is_forward: bool| {
        let (mut writers, mut pairs) = (vec![None; pieces], Vec::new());
        let mut linked = vec![None; nodes.len()];
        for k in (0..nodes.len()).map(|k| if is_forward { k } else { nodes.len() - 1 - k }) {
            let (reads, writes) = &footprints[nodes[k].place[0]][nodes[k].place[1]];
            for other in reads.iter().chain(writes).filter_map(|&piece| writers[piece]) {
                if linked[other as usize].replace(k) != Some(k) {
                    pairs.push([k.min(other as usize), k.max(other as usize)]);
                }
            }
            writes.iter().for_each(|&piece| writers[piece] = Some(k as u32));
        }
        pairs
    };
    let (forward, backward) = parallel::join(|| pass(true), || pass(false));
    for [earlier, later] in BTreeSet::from_iter(forward.into_iter().chain(backward)) {
        nodes[later].links[0].push(earlier);
        nodes[earlier].links[1].push(later);
    }
    nodes
}
