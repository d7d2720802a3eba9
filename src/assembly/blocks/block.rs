//! The operator on a block of unknowns. A Schwarz block is some vertices, with every edge that touches them.

use std::cell::Cell;
use std::ops::Range;

use ndarray::ArrayViewMut2;
use pulp::Simd;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::assembly::band::layout::BandLayout;
use crate::assembly::band::operands::{Operand, Operands};
use crate::assembly::forms::springs::Springs;
use crate::assembly::operator::{Matrices, PlateOperator};
use crate::parallel;
use crate::simd::{GROUP, LANES, Lanes, ZERO};
use crate::solver::{BlockOperator, Operator, Sweep};
use crate::space::{Carries, Field, Tile};

/// The offsets on each diagonal at which the next tiles will read, in a forward sweep and in a backward one.
const AHEAD: [isize; 2] = [19, -12];

#[derive(Debug)]
pub(crate) struct Block {
    pub(in crate::assembly) unknowns: Box<[u32]>,
    /// The slots that move, ascending.
    pub(in crate::assembly) links: Box<[Link]>,
    /// The runs hold all links but those of λ, which come first.
    pub(in crate::assembly) runs: Box<[Run]>,
    /// The runs, so that those with the same rows follow each other.
    order: Box<[u32]>,
    /// If there are springs: each copy of each free vertex, ascending, with its unknown.
    pub(in crate::assembly) copies: Box<[(u32, u16)]>,
}

/// A slot that moves with the block.
#[derive(Clone, Copy, Debug)]
pub(in crate::assembly) struct Link {
    pub(in crate::assembly) slot: u32,
    /// The slot's own unknown in the block; the next two are those of its ends. The scratch entry stands for none.
    pub(in crate::assembly) own: u16,
    pub(in crate::assembly) head: u16,
    pub(in crate::assembly) tail: u16,
    pub(in crate::assembly) sign: i8,
    pub(in crate::assembly) carries: Carries,
}

/// Up to eight links that follow each other on a line.
#[derive(Clone, Copy, Debug)]
pub(in crate::assembly) struct Run {
    pub(in crate::assembly) line: u32,
    pub(in crate::assembly) place: u32,
    pub(in crate::assembly) first_link: u32,
    pub(in crate::assembly) len: u8,
    /// One bit for each link that has Nitsche terms.
    pub(in crate::assembly) on_side: u8,
}

impl Block {
    /// Returns the links of λ.
    pub(in crate::assembly) fn normals(&self) -> &[Link] {
        &self.links[..self.runs.first().map_or(self.links.len(), |run| run.first_link as usize)]
    }
}

impl Run {
    #[inline(always)]
    pub(in crate::assembly) fn links(&self) -> Range<usize> {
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
    /// Returns the blocks of clusters of tiles, but for those without an unknown.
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
        parallel::map(clusters, cluster)
    }

    /// Returns the slots that some unknowns move, ascending.
    pub(in crate::assembly) fn moved(&self, unknowns: &[u32]) -> Vec<usize> {
        let (space, mut slots) = (self.unknowns.space(), Vec::with_capacity(4 * unknowns.len()));
        for &entry in unknowns {
            match self.unknowns.layout().locate(entry as usize) {
                (Field::Deflection, vertex) => {
                    space.gradient_column(vertex).for_each(|(slot, _)| slots.push(slot))
                }
                (_, edge) => slots.extend(space.slot_copies(edge)),
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// Returns the copies of a block's vertices with their unknowns, if there are springs.
    fn spring_copies<'a>(
        &'a self,
        block: &'a Block,
    ) -> impl Iterator<Item = (&'a Springs, usize, usize)> {
        self.springs.iter().flat_map(|springs| {
            block.copies.iter().map(move |&(copy, k)| (springs, copy as usize, k as usize))
        })
    }

    /// Returns a key that is the same for runs with the same rows.
    #[inline(always)]
    fn original(&self, run: &Run) -> [u32; 2] {
        [self.matrices().layout.lines()[run.line as usize].same_rows, run.place]
    }

    fn block(&self, unknowns: Vec<u32>) -> Block {
        let Matrices { layout, side_rows, .. } = self.matrices();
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
                    on_side: 0,
                });
            }
            if let Some(run) = runs.last_mut() {
                run.on_side |= u8::from(side_rows.touch(s)) << run.len;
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
            self.springs.is_some()
                && self.unknowns.layout().locate(entry as usize).0 == Field::Deflection
        });
        let mut copies: Box<[_]> = vertices
            .flat_map(|(&vertex, k)| {
                space.copies(vertex as usize).map(move |copy| (copy as u32, k))
            })
            .collect();
        copies.sort_unstable();
        let mut order: Box<[_]> = (0..runs.len() as u32).collect();
        order.sort_by_key(|&k| self.original(&runs[k as usize]));
        Block { copies, order, unknowns: unknowns.into(), links: links.into(), runs: runs.into() }
    }
}

// SAFETY: a block updates θ and γ at its links alone, and reads them in the windows and Nitsche rows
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
        for (springs, copy, _) in self.spring_copies(block) {
            let at = self.springs_at();
            springs.feels(copy).for_each(|(place, _)| reads(at + place..at + place + 1));
            springs.moves(copy).for_each(|(place, _)| writes(at + place));
        }
        let Matrices { layout, side_rows, .. } = self.matrices();
        for run in &block.runs {
            layout
                .neighbours(run.line as usize)
                .for_each(|other| reads(layout.window(other, run.place as usize)));
        }
        for link in &block.links {
            writes(link.slot as usize);
            side_rows.row(link.slot as usize, |slots, _| {
                slots.iter().for_each(|&s| reads(s as usize..s as usize + 1))
            });
        }
    }

    fn block_product(&self, block: &Block, sweep: Sweep, state: &[Cell<f64>], y: &mut [f64]) {
        block_product(self, block, sweep, state, y);
        let stride = y.len() / (state.len() / self.state_len());
        for (state, y) in state.chunks(self.state_len()).zip(y.chunks_mut(stride)) {
            for link in block.normals() {
                link.collect(self.matrices().side_rows.product(link.slot as usize, state), 0.0, y);
            }
            self.spring_copies(block).for_each(|(springs, copy, k)| {
                y[k] += springs.force(copy, &state[self.springs_at()..])
            });
        }
    }

    fn block_update(&self, block: &Block, change: &[f64], state: &[Cell<f64>]) {
        for (springs, copy, k) in self.spring_copies(block) {
            springs.moves(copy).for_each(|(place, weight)| {
                state[self.springs_at() + place].update(|value| value + weight * change[k])
            });
        }
        let (theta, gamma) = state.split_at(self.edge_fields.range(Field::ShearStrain).start);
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
    let (stride, slots, layout) = (
        y.len() / count,
        operator.edge_fields.range(Field::ShearStrain).start,
        &operator.matrices().layout,
    );
    let Matrices { bending, shear, side_rows, .. } = operator.matrices();
    let first_slot = |run: &Run| layout.lines()[run.line as usize].first_slot;
    y.fill(0.0);
    for set in block.order.chunk_by(|&a, &b| operator.original(run(a)) == operator.original(run(b)))
    {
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
                    if run.on_side >> lane & 1 == 1 {
                        sums[0][v][lane] += side_rows.product(link.slot as usize, theta);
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
    layout: &BandLayout,
    terms: [Operand<Cell<f64>, V>; N],
    (at, ahead): ([usize; 2], isize),
) -> [[Lanes; V]; N] {
    let mut sums = [[ZERO; V]; N];
    Operands::new(layout, terms, Some(ahead)).add_rows(simd, &mut sums, at);
    sums
}
