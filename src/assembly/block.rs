//! The operator on a block of unknowns. A Schwarz block is some vertices, with every edge that touches them.

use std::cell::Cell;
use std::ops::Range;

use ndarray::ArrayViewMut2;
use pulp::Simd;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::band::{Layout, Term};
use super::operator::{Matrices, PlateOperator};
use super::springs::Springs;
use crate::simd::{GROUP, LANES, Lanes, ZERO};
use crate::solver::{BlockOperator, Operator, Sweep};
use crate::space::{Carries, Tile};

/// Where on each diagonal the next tiles of a forward sweep will read, and those of a backward one.
const AHEAD: [isize; 2] = [19, -12];

#[derive(Debug)]
pub(crate) struct Block {
    pub(super) unknowns: Box<[u32]>,
    /// Ordered by slot.
    pub(super) links: Box<[Link]>,
    /// They hold all links but those of λ, which come first.
    pub(super) runs: Box<[Run]>,
    /// The runs, so that those with the same rows follow each other.
    order: Box<[u32]>,
    /// If there are springs: each copy of each free vertex, ascending, with its unknown.
    pub(super) copies: Box<[(u32, u16)]>,
}

/// A slot that moves with the block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) slot: u32,
    /// Within the block: its own unknown, and those of its ends. The scratch entry stands for none.
    pub(super) own: u16,
    pub(super) head: u16,
    pub(super) tail: u16,
    pub(super) sign: i8,
    pub(super) carries: Carries,
}

/// Up to eight links that follow each other on a line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub(super) line: u32,
    pub(super) place: u32,
    pub(super) first_link: u32,
    pub(super) len: u8,
    /// One bit for each link that has Nitsche terms.
    pub(super) on_seam: u8,
}

impl Block {
    /// The links of λ.
    pub(super) fn normals(&self) -> &[Link] {
        &self.links[..self.runs.first().map_or(self.links.len(), |run| run.first_link as usize)]
    }
}

impl Run {
    #[inline(always)]
    pub(super) fn links(&self) -> Range<usize> {
        self.first_link as usize..self.first_link as usize + self.len as usize
    }
}

impl Link {
    /// Adds what works on this slot's θ and γ to the block's vector.
    #[inline(always)]
    fn collect(&self, on_theta: f64, on_gamma: f64, y: &mut [f64]) {
        let [own, slope] = self.carries.collect(on_theta, on_gamma);
        y[self.own as usize] += f64::from(self.sign) * own;
        y[self.head as usize] += slope;
        y[self.tail as usize] -= slope;
    }
}

impl PlateOperator<'_> {
    /// The blocks of clusters of tiles, but for those without an unknown.
    pub(crate) fn blocks(&self, clusters: Vec<Vec<Tile>>) -> Vec<Vec<Block>> {
        let (space, mut normals) = (self.unknowns.space(), FxHashMap::default());
        for (patch, side, own) in space.interfaces() {
            let net = &space.nets()[patch];
            let pair = |k| (net.side_slot(side, side.along(), k, 0), own.slot(k));
            normals.extend((0..net.n[side.along()] - 1).map(pair));
        }
        // An edge along an interface brings its λ.
        let with_normal = |(slot, _): (usize, f64)| {
            let is_shared = space.slots()[slot].twin as usize != slot;
            [Some(slot), is_shared.then(|| normals.get(&slot).copied()).flatten()]
        };
        let cluster = |tiles: Vec<Tile>| {
            let mut seen = FxHashSet::default();
            let block = |tile: Tile| {
                let mut unknowns = Vec::with_capacity(4 * tile.len());
                seen.clear();
                for vertex in tile {
                    unknowns.extend(self.unknowns.free()[vertex as usize].then_some(vertex));
                    let edges = space
                        .gradient_column(vertex as usize)
                        .flat_map(with_normal)
                        .filter_map(|slot| self.unknowns.of_slot(slot?));
                    unknowns.extend(
                        edges.map(|entry| entry as u32).filter(|&entry| seen.insert(entry)),
                    );
                }
                (!unknowns.is_empty()).then(|| self.block(unknowns))
            };
            tiles.into_iter().filter_map(block).collect()
        };
        clusters.into_par_iter().map(cluster).collect()
    }

    /// The slots that some unknowns move, ascending.
    pub(super) fn moved(&self, unknowns: &[u32]) -> Vec<usize> {
        let (space, mut slots) = (self.unknowns.space(), Vec::with_capacity(4 * unknowns.len()));
        for &entry in unknowns {
            match (entry as usize).checked_sub(space.vertex_count()) {
                None => {
                    space.gradient_column(entry as usize).for_each(|(slot, _)| slots.push(slot))
                }
                Some(edge) => slots.extend(space.slot_copies(edge)),
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// The copies of a block's vertices with their unknowns, if there are springs.
    fn sprung<'a>(&'a self, block: &'a Block) -> impl Iterator<Item = (&'a Springs, usize, usize)> {
        self.springs.iter().flat_map(|springs| {
            block.copies.iter().map(move |&(copy, k)| (springs, copy as usize, k as usize))
        })
    }

    /// The same for runs with the same rows.
    #[inline(always)]
    fn kin(&self, run: &Run) -> [u32; 2] {
        [self.matrices().layout.lines()[run.line as usize].kin, run.place]
    }

    fn block(&self, unknowns: Vec<u32>) -> Block {
        let Matrices { layout, seams, .. } = self.matrices();
        let (space, slots, scratch) =
            (self.unknowns.space(), self.moved(&unknowns), unknowns.len() as u16);
        let places: FxHashMap<u32, u16> = unknowns.iter().copied().zip(0..).collect();
        let local = |entry: u32| places.get(&entry).copied().unwrap_or(scratch);
        let (mut links, mut runs) = (Vec::<Link>::with_capacity(slots.len()), Vec::<Run>::new());
        for s in slots {
            let slot = space.slots()[s];
            let own = self.unknowns.of_slot(s).map_or(scratch, |entry| local(entry as u32));
            let is_edge = s >= space.first_edge();
            let [head, tail] =
                [slot.head, slot.tail].map(|end| if is_edge { local(end) } else { scratch });
            let continues = runs.last().is_some_and(|run| {
                let (line, next) =
                    (&layout.lines()[run.line as usize], run.place as usize + run.len as usize);
                (run.len as usize) < LANES && next < line.width && line.first_slot + next == s
            });
            if is_edge && !continues {
                let (patch, line, place) = space.slot_place(s);
                let line = layout.line(patch, line) as u32;
                runs.push(Run {
                    line,
                    place: place as u32,
                    first_link: links.len() as u32,
                    len: 0,
                    on_seam: 0,
                });
            }
            if let Some(run) = runs.last_mut() {
                run.on_seam |= u8::from(seams.touch(s)) << run.len;
                run.len += 1;
            }
            links.push(Link {
                slot: s as u32,
                own,
                head,
                tail,
                sign: slot.sign,
                carries: self.unknowns.carries(s),
            });
        }

        let vertices = unknowns.iter().zip(0..).filter(|&(&entry, _)| {
            self.springs.is_some() && (entry as usize) < space.vertex_count()
        });
        let mut copies: Box<[_]> = vertices
            .flat_map(|(&vertex, k)| {
                space.copies(vertex as usize).map(move |copy| (copy as u32, k))
            })
            .collect();
        copies.sort_unstable();
        let mut order: Box<[_]> = (0..runs.len() as u32).collect();
        order.sort_by_key(|&k| self.kin(&runs[k as usize]));
        Block { copies, order, unknowns: unknowns.into(), links: links.into(), runs: runs.into() }
    }
}

// SAFETY: a block updates θ and γ at its links alone, and reads them in the windows and seam rows
// named below. Both fields are named by the place of θ; springs name all of their places. An unknown moves at least one link, so
// blocks that share one write the same place.
unsafe impl BlockOperator for PlateOperator<'_> {
    type Block = Block;

    fn unknowns(block: &Block) -> &[u32] {
        &block.unknowns
    }

    fn footprint(
        &self,
        block: &Block,
        mut reads: impl FnMut(Range<usize>),
        mut writes: impl FnMut(usize),
    ) {
        for (springs, copy, _) in self.sprung(block) {
            let at = self.springs_at();
            springs.feels(copy).for_each(|(place, _)| reads(at + place..at + place + 1));
            springs.moves(copy).for_each(|(place, _)| writes(at + place));
        }
        let Matrices { layout, seams, .. } = self.matrices();
        for run in &block.runs {
            layout
                .neighbours(run.line as usize)
                .for_each(|other| reads(layout.window(other, run.place as usize)));
        }
        for link in &block.links {
            writes(link.slot as usize);
            seams.row(link.slot as usize, |slots, _| {
                slots.iter().for_each(|&s| reads(s as usize..s as usize + 1))
            });
        }
    }

    fn block_product(&self, block: &Block, sweep: Sweep, state: &[Cell<f64>], y: &mut [f64]) {
        block_product(self, block, sweep, state, y);
        let stride = y.len() / (state.len() / self.state_len());
        for (state, y) in state.chunks(self.state_len()).zip(y.chunks_mut(stride)) {
            for link in block.normals() {
                link.collect(self.matrices().seams.product(link.slot as usize, state), 0.0, y);
            }
            self.sprung(block).for_each(|(springs, copy, k)| {
                y[k] += springs.force(copy, &state[self.springs_at()..])
            });
        }
    }

    fn block_update(&self, block: &Block, change: &[f64], state: &[Cell<f64>]) {
        for (springs, copy, k) in self.sprung(block) {
            springs.moves(copy).for_each(|(place, weight)| {
                state[self.springs_at() + place].update(|value| value + weight * change[k])
            });
        }
        let (theta, gamma) = state.split_at(self.slot_count());
        for link in &block.links {
            let [own, head, tail] = [link.own, link.head, link.tail].map(|k| change[k as usize]);
            let [d_theta, d_gamma] = link.carries.expand(f64::from(link.sign) * own, head - tail);
            theta[link.slot as usize].update(|theta| theta + d_theta);
            gamma[link.slot as usize].update(|gamma| gamma + d_gamma);
        }
    }

    fn block_matrix(&self, block: &Block, mut matrix: ArrayViewMut2<f64>) {
        if let Some(springs) = &self.springs {
            springs.add_columns(&block.copies, matrix.view_mut());
        }
        self.add_submatrix(block, matrix);
    }

    fn fingerprint(&self, block: &Block) -> Option<u64> {
        self.submatrix_hash(block)
    }
}

#[pulp::with_simd(block_product = pulp::Arch::new())]
#[inline(always)]
fn block_product_with<S: Simd>(
    simd: S,
    operator: &PlateOperator<'_>,
    block: &Block,
    sweep: Sweep,
    state: &[Cell<f64>],
    y: &mut [f64],
) {
    let (count, run) = (state.len() / operator.state_len(), |k: u32| &block.runs[k as usize]);
    let (stride, slots, layout) =
        (y.len() / count, operator.slot_count(), &operator.matrices().layout);
    let Matrices { bending, shear, seams, .. } = operator.matrices();
    let first_slot = |run: &Run| layout.lines()[run.line as usize].first_slot;
    y.fill(0.0);
    for set in block.order.chunk_by(|&a, &b| operator.kin(run(a)) == operator.kin(run(b))) {
        let first = run(set[0]);
        let at = (
            [first.line as usize, first.place as usize],
            AHEAD[usize::from(sweep == Sweep::Backward)],
        );
        let mut members = set.iter().flat_map(|&k| (0..count).map(move |vector| (run(k), vector)));
        for left in (1..=set.len() * count).rev().step_by(GROUP) {
            let (mut group, mut thetas) = ([(first, 0); GROUP], [state; GROUP]);
            for (v, (run, vector)) in (0..GROUP).zip(&mut members) {
                group[v] = (run, vector);
                thetas[v] =
                    &state[vector * operator.state_len() + first_slot(run) - first_slot(first)..];
            }
            let mut sums = [[ZERO; GROUP]; 2];
            if left == 1 && !shear.is_empty() {
                let terms = [(&bending[..], [thetas[0]]), (&shear[..], [&thetas[0][slots..]])];
                [[sums[0][0]], [sums[1][0]]] = rows(simd, layout, terms, at);
            } else if left == 1 {
                [[sums[0][0]]] = rows(simd, layout, [(&bending[..], [thetas[0]])], at);
            } else {
                for (field, band) in [bending, shear].into_iter().enumerate() {
                    if !band.is_empty() {
                        let vectors = thetas.map(|theta| &theta[field * slots..]);
                        [sums[field]] = rows(simd, layout, [(&band[..], vectors)], at);
                    }
                }
            }
            for (v, &(run, vector)) in group.iter().enumerate().take(left) {
                let (theta, y) =
                    (&state[vector * operator.state_len()..], &mut y[vector * stride..]);
                for (lane, link) in (0..LANES).zip(&block.links[run.links()]) {
                    if run.on_seam >> lane & 1 == 1 {
                        sums[0][v][lane] += seams.product(link.slot as usize, theta);
                    }
                    link.collect(sums[0][v][lane], sums[1][v][lane], y);
                }
            }
        }
    }
}

#[inline(always)]
fn rows<S: Simd, const N: usize, const V: usize>(
    simd: S,
    layout: &Layout,
    terms: [Term<Cell<f64>, V>; N],
    (at, ahead): ([usize; 2], isize),
) -> [[Lanes; V]; N] {
    let mut sums = [[ZERO; V]; N];
    layout.add_rows(simd, &mut sums, &layout.terms(terms, Some(ahead)), at);
    sums
}
