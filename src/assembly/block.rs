//! The operator on a Schwarz block: some vertices, with every edge that touches them.

use std::cell::Cell;
use std::ops::Range;

use ndarray::{ArrayViewMut2, aview1};
use pulp::Simd;
use rayon::prelude::*;

use super::operator::PlateOperator;
use super::springs::Springs;
use crate::simd::{LANES, ZERO};
use crate::solver::BlockOperator;
use crate::space::{Carries, Tile};

#[derive(Debug)]
pub(crate) struct Block {
    unknowns: Box<[u32]>,
    /// Ordered by slot.
    links: Box<[Link]>,
    runs: Box<[Run]>,
    /// If there are springs: each copy of each free vertex, ascending, with its unknown.
    copies: Box<[(u32, u16)]>,
}

/// A slot that moves with the block.
#[derive(Clone, Copy, Debug)]
struct Link {
    slot: u32,
    /// Within the block: its own unknown, and those of its ends. The scratch entry stands for none.
    own: u16,
    head: u16,
    tail: u16,
    sign: i8,
    carries: Carries,
}

/// Up to eight links that follow each other on a line.
#[derive(Clone, Copy, Debug)]
struct Run {
    line: u32,
    place: u32,
    first_link: u16,
    len: u8,
    /// One bit for each link that has Nitsche terms.
    on_seam: u8,
}

impl Run {
    #[inline(always)]
    fn links(&self) -> Range<usize> {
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

/// Marks an entry that is not in the block under way.
const OUTSIDE: u16 = u16::MAX;

impl PlateOperator {
    /// The blocks of clusters of tiles, but for those without an unknown.
    pub(crate) fn blocks(&self, clusters: Vec<Vec<Tile>>) -> Vec<Vec<Block>> {
        let cluster = |local: &mut Vec<u16>, tiles: Vec<Tile>| {
            tiles
                .iter()
                .map(|tile| self.block(tile, local))
                .filter(|block| !block.unknowns.is_empty())
                .collect()
        };
        clusters.into_par_iter().map_init(|| vec![OUTSIDE; self.unknowns.len()], cluster).collect()
    }

    /// The copies of a block's vertices with their unknowns, if there are springs.
    fn sprung<'a>(&'a self, block: &'a Block) -> impl Iterator<Item = (&'a Springs, usize, usize)> {
        self.springs.iter().flat_map(|springs| {
            block.copies.iter().map(move |&(copy, k)| (springs, copy as usize, k as usize))
        })
    }

    fn block(&self, tile: &Tile, local: &mut [u16]) -> Block {
        let space = self.unknowns.space();
        let (mut unknowns, mut slots) =
            (Vec::with_capacity(4 * tile.len()), Vec::with_capacity(4 * tile.len()));
        for &vertex in tile {
            let first = slots.len();
            slots.extend(space.gradient_column(vertex as usize).map(|(slot, _)| slot));
            let edges = slots[first..].iter().filter_map(|&slot| self.unknowns.of_slot(slot));
            for entry in
                [vertex as usize].into_iter().filter(|&v| self.unknowns.free()[v]).chain(edges)
            {
                if local[entry] == OUTSIDE {
                    local[entry] = unknowns.len() as u16;
                    unknowns.push(entry as u32);
                }
            }
        }
        slots.sort_unstable();
        slots.dedup();

        let scratch = unknowns.len() as u16;
        let (mut links, mut runs) = (Vec::<Link>::with_capacity(slots.len()), Vec::<Run>::new());
        for s in slots {
            let slot = space.slots()[s];
            let own = self.unknowns.of_slot(s).map_or(scratch, |entry| local[entry]);
            let [head, tail] =
                [slot.head, slot.tail].map(|vertex| local[vertex as usize].min(scratch));
            if [own, head, tail] == [scratch; 3] {
                continue;
            }
            let continues = runs.last().is_some_and(|run| {
                let (line, next) = (
                    &self.layout.lines()[run.line as usize],
                    run.place as usize + run.len as usize,
                );
                (run.len as usize) < LANES && next < line.width && line.first_slot + next == s
            });
            if !continues {
                let (patch, line, place) = space.slot_place(s);
                let line = self.layout.line(patch, line) as u32;
                runs.push(Run {
                    line,
                    place: place as u32,
                    first_link: links.len() as u16,
                    len: 0,
                    on_seam: 0,
                });
            }
            if let Some(run) = runs.last_mut() {
                run.on_seam |= u8::from(self.seams.touch(s)) << run.len;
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
        unknowns.iter().for_each(|&entry| local[entry as usize] = OUTSIDE);
        let vertices = unknowns.iter().zip(0..).filter(|&(&entry, _)| {
            self.springs.is_some() && (entry as usize) < space.vertex_count()
        });
        let mut copies: Box<[_]> = vertices
            .flat_map(|(&vertex, k)| {
                space.copies(vertex as usize).map(move |copy| (copy as u32, k))
            })
            .collect();
        copies.sort_unstable();
        Block { copies, unknowns: unknowns.into(), links: links.into(), runs: runs.into() }
    }
}

// SAFETY: a block updates θ and γ at its links alone, and reads them in the windows and seam rows
// named below. Both fields are named by the place of θ; springs name all of their places. An unknown moves at least one link, so
// blocks that share one write the same place.
unsafe impl BlockOperator for PlateOperator {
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
        for run in &block.runs {
            self.layout
                .neighbours(run.line as usize)
                .for_each(|other| reads(self.layout.window(other, run.place as usize)));
            for link in &block.links[run.links()] {
                writes(link.slot as usize);
                if run.on_seam != 0 {
                    self.seams.row(link.slot as usize, |slots, _| {
                        slots.iter().for_each(|&s| reads(s as usize..s as usize + 1))
                    });
                }
            }
        }
    }

    fn block_product(&self, block: &Block, state: &[Cell<f64>], y: &mut [f64]) {
        block_product(self, block, state, y);
        self.sprung(block).for_each(|(springs, copy, k)| {
            y[k] += springs.force(copy, &state[self.springs_at()..])
        });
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
            springs.add_submatrix(&block.copies, matrix.view_mut());
        }
        // The rows of (K + N) T and of M U for one link.
        let [mut bending, mut shear] = [(); 2].map(|()| vec![0.0; matrix.ncols()]);
        for run in &block.runs {
            let (line, near) = (run.line as usize, self.layout.neighbours(run.line as usize));
            let [from, to] = [near.start, near.end]
                .map(|end| block.runs.partition_point(|run| (run.line as usize) < end));
            for (place, link) in (run.place as usize..).zip(&block.links[run.links()]) {
                bending.fill(0.0);
                shear.fill(0.0);
                for other in &block.runs[from..to] {
                    let (first, links) = (other.place as usize, &block.links[other.links()]);
                    for (place, entry) in self
                        .layout
                        .stretch(line, place, other.line as usize, first..first + links.len())
                        .iter()
                    {
                        links[place - first].collect(self.bending[entry], 0.0, &mut bending);
                        if let Some(&value) = self.shear.get(entry) {
                            links[place - first].collect(0.0, value, &mut shear);
                        }
                    }
                }
                self.seams.row(link.slot as usize, |slots, values| {
                    for (slot, &value) in slots.iter().zip(values) {
                        if let Ok(k) = block.links.binary_search_by_key(slot, |link| link.slot) {
                            block.links[k].collect(value, 0.0, &mut bending);
                        }
                    }
                });
                let slope = match link.carries {
                    Carries::Rotation => (-1.0, aview1(&shear)),
                    Carries::Shear => (1.0, aview1(&bending)),
                };
                matrix.row_mut(link.own as usize).scaled_add(link.sign.into(), &aview1(&bending));
                matrix.row_mut(link.own as usize).scaled_add(link.sign.into(), &aview1(&shear));
                matrix.row_mut(link.head as usize).scaled_add(slope.0, &slope.1);
                matrix.row_mut(link.tail as usize).scaled_add(-slope.0, &slope.1);
            }
        }
    }
}

#[pulp::with_simd(block_product = pulp::Arch::new())]
#[inline(always)]
fn block_product_with<S: Simd>(
    simd: S,
    operator: &PlateOperator,
    block: &Block,
    state: &[Cell<f64>],
    y: &mut [f64],
) {
    let (theta, gamma) = state.split_at(operator.slot_count());
    y.fill(0.0);
    for run in &block.runs {
        let (line, place) = (run.line as usize, run.place as usize);
        let [bending, shear] = [(&operator.bending[..], theta), (&operator.shear[..], gamma)];
        let [mut moments, forces] = if operator.shear.is_empty() {
            [operator.layout.rows(simd, [bending], line, place)[0], ZERO]
        } else {
            operator.layout.rows(simd, [bending, shear], line, place)
        };
        for (lane, link) in (0..LANES).zip(&block.links[run.links()]) {
            if run.on_seam >> lane & 1 == 1 {
                moments[lane] += operator.seams.product(link.slot as usize, theta);
            }
            link.collect(moments[lane], forces[lane], y);
        }
    }
}
