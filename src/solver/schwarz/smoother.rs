//! Overlapping Schwarz smoothers: solve on one small block of unknowns after another.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array2;
use rustc_hash::FxHashMap;

use super::envelope::{Envelope, norm, rough};
use super::schedule::Schedule;
use crate::parallel;
use crate::simd::GROUP;
use crate::solver::failure::Failure;
use crate::solver::operator::{BlockOperator, Sweep};

/// A block borrows the factor L of another if the eigenvalues of L⁻¹ A L⁻ᵀ are this near to 1: in
/// the root mean square, and at the worst. On a fine mesh most blocks find one.
const MEAN_MISFIT: f64 = 0.15;
const WORST_MISFIT: f64 = 0.4;

/// A smaller block, such as one vertex with its edges, is factored faster than it is compared.
const SMALLEST_SHARED: usize = 24;

/// How many factors a block tries from its own cluster, and from earlier colours.
const CANDIDATES: usize = 3;

/// Up to this many entries the matrix stays in cache, and clusters wait for each other. Groups of vectors
/// are then swept side by side.
const CACHED: usize = 300_000;

/// When the blocks see each other's changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Update {
    /// Each block sees the changes of those before it.
    Multiplicative,
    /// All blocks start from the same residual. As blocks overlap, their changes must be damped.
    Additive { damping: f64 },
}

/// A smoother. It owns its operator, so that its schedule is never used with another.
pub(crate) struct Schwarz<A: BlockOperator> {
    update: Update,
    operator: A,
    /// The length of a vector. Every unknown of a block is checked to lie below it.
    len: usize,
    schedule: Schedule<A::Block>,
    /// The factor of each block, by colour, cluster and block.
    factors: Vec<Vec<Vec<Arc<Envelope>>>>,
    /// The blocks of each cluster in the order of memory, which sweeps them in two thirds of the time.
    /// They are factored in the given order, where neighbours follow each other and so find factors to borrow.
    orders: Vec<Vec<Vec<usize>>>,
}

impl<A: BlockOperator> Schwarz<A> {
    /// Colours the clusters and factors their blocks, each of which must have an unknown.
    pub(crate) fn new(
        operator: A,
        clusters: Vec<Vec<A::Block>>,
        update: Update,
    ) -> Result<Self, Failure> {
        let len = operator.len();
        let schedule = Schedule::new(&operator, clusters);
        let mut state = vec![0.0; operator.state_len()];
        let mut earlier: BTreeMap<usize, Vec<Arc<Envelope>>> = BTreeMap::new();
        let (mut factors, mut first_alike) =
            (Vec::<Vec<Vec<Arc<Envelope>>>>::new(), FxHashMap::default());
        for colour in 0..schedule.colours() {
            let mark = |block| Some((A::unknowns(block).len(), operator.fingerprint(block)?));
            let marks: Vec<Vec<_>> = parallel::map(schedule.clusters(colour), |blocks| {
                blocks.iter().map(mark).collect()
            });
            // For each block, the colour, the cluster and the place of the first with its matrix.
            let mut source = |here: [usize; 3], mark: Option<_>| {
                mark.map_or(here, |mark| *first_alike.entry(mark).or_insert(here))
            };
            let sources: Vec<Vec<_>> = (marks.into_iter().enumerate())
                .map(|(cluster, marks)| {
                    (0..).zip(marks).map(|(k, mark)| source([colour, cluster, k], mark)).collect()
                })
                .collect();
            let work = |cluster: usize, blocks: &[A::Block], [state]: [&[Cell<f64>]; 1]| {
                let new = blocks
                    .iter()
                    .enumerate()
                    .filter(|&(k, _)| sources[cluster][k] == [colour, cluster, k]);
                factor_cluster(&operator, new, state, &earlier)
            };
            // SAFETY: `work` touches the state only through `block_product` and `block_update` on its own blocks, which
            // the contract of `BlockOperator` keeps apart.
            let made = unsafe { schedule.run(colour, [&mut state], work) };
            let made: Vec<_> =
                made.into_iter().collect::<Option<_>>().ok_or(Failure::Indefinite)?;
            for factor in made.iter().flat_map(BTreeMap::values) {
                remember(earlier.entry(factor.size()).or_default(), factor);
            }
            let factor = |&[c, cluster, k]: &[usize; 3]| match c == colour {
                true => made[cluster][&k].clone(),
                false => factors[c][cluster][k].clone(),
            };
            factors
                .push(sources.iter().map(|sources| sources.iter().map(factor).collect()).collect());
        }
        let order = |blocks: &Vec<A::Block>| {
            let last = |block| A::unknowns(block).iter().fold(0, |most: u32, &u| most.max(u));
            assert!(blocks.iter().all(|block| (last(block) as usize) < len), "no such unknown");
            let mut order: Vec<_> = (0..blocks.len()).collect();
            order.sort_by_cached_key(|&k| A::unknowns(&blocks[k]).iter().min());
            order
        };
        let orders = (0..schedule.colours())
            .map(|colour| parallel::map(schedule.clusters(colour), order))
            .collect();
        Ok(Self { update, operator, len, schedule, factors, orders })
    }

    pub(crate) fn operator(&self) -> &A {
        &self.operator
    }

    /// Improves `x` towards `A x = b`, and keeps its state in step.
    /// Each slice may hold several vectors. A backward sweep is the adjoint of a forward one.
    pub(crate) fn sweep(&self, sweep: Sweep, b: &[f64], x: &mut [f64], state: &mut [f64]) {
        let (n, state_len) = (self.len, self.operator.state_len());
        let count = if n <= CACHED { GROUP } else { b.len() / n };
        let vectors = b.chunks(count * n).zip(x.chunks_mut(count * n));
        let groups = vectors.zip(state.chunks_mut(count * state_len));
        parallel::each(groups, |((b, x), state)| self.sweep_together(sweep, b, x, state));
    }

    fn sweep_together(&self, sweep: Sweep, b: &[f64], x: &mut [f64], state: &mut [f64]) {
        let order = |count: usize| {
            (0..count).map(move |k| if sweep == Sweep::Forward { k } else { count - 1 - k })
        };
        let (n, state_len) = (self.len, self.operator.state_len());
        let work = |[colour, cluster]: [usize; 2],
                    blocks: &[A::Block],
                    [x, state]: [&[Cell<f64>]; 2]| {
            let mut changes = Vec::new();
            for k in order(blocks.len()).map(|k| self.orders[colour][cluster][k]) {
                let (block, factor) = (&blocks[k], &self.factors[colour][cluster][k]);
                let unknowns = A::unknowns(block);
                let padded = Envelope::padded(unknowns.len());
                product(&self.operator, block, sweep, state, &mut changes);
                // With the vectors innermost, the loads that miss the cache wait side by side.
                let count = b.len() / n;
                for (k, &u) in unknowns.iter().enumerate() {
                    for v in 0..count {
                        changes[v * padded + k] = b[v * n + u as usize] - changes[v * padded + k];
                    }
                }
                factor.solve(&mut changes);
                match self.update {
                    Update::Multiplicative => {
                        for (change, state) in changes.chunks(padded).zip(state.chunks(state_len)) {
                            self.operator.block_update(block, change, state);
                        }
                    }
                    Update::Additive { damping } => changes.iter_mut().for_each(|c| *c *= damping),
                }
                for (k, &u) in unknowns.iter().enumerate() {
                    for v in 0..count {
                        x[v * n + u as usize].update(|x| x + changes[v * padded + k]);
                    }
                }
            }
        };
        // SAFETY: `work` touches the states as in `new`, and each vector of `x` only at the unknowns of its own blocks,
        // which lie below `n`. By the contract of `BlockOperator`, blocks that share an unknown meet.
        unsafe { self.schedule.sweep(sweep, [&mut *x, &mut *state], work) };
        if self.update != Update::Multiplicative {
            x.chunks(n)
                .zip(state.chunks_mut(state_len))
                .for_each(|(x, state)| self.operator.load(x, state));
        }
    }
}

/// Writes the block's rows of `A x` for each state, padded with zeros.
fn product<A: BlockOperator>(
    operator: &A,
    block: &A::Block,
    sweep: Sweep,
    state: &[Cell<f64>],
    y: &mut Vec<f64>,
) {
    let size = A::unknowns(block).len();
    y.resize(state.len() / operator.state_len() * Envelope::padded(size), 0.0);
    operator.block_product(block, sweep, state, y);
    y.chunks_mut(Envelope::padded(size)).for_each(|y| y[size..].fill(0.0));
}

/// Moves a factor to the end of a short list of those used last.
fn remember(recent: &mut Vec<Arc<Envelope>>, factor: &Arc<Envelope>) {
    recent.retain(|other| !Arc::ptr_eq(other, factor));
    recent.push(factor.clone());
    recent.drain(..recent.len().saturating_sub(CANDIDATES));
}

fn factor_cluster<'a, A: BlockOperator<Block: 'a>>(
    operator: &A,
    blocks: impl Iterator<Item = (usize, &'a A::Block)>,
    state: &[Cell<f64>],
    earlier: &BTreeMap<usize, Vec<Arc<Envelope>>>,
) -> Option<BTreeMap<usize, Arc<Envelope>>> {
    let mut recent: BTreeMap<usize, Vec<Arc<Envelope>>> = BTreeMap::new();
    let factor = |(k, block)| {
        let size = A::unknowns(block).len();
        let recent =
            recent.entry(size).or_insert_with(|| earlier.get(&size).cloned().unwrap_or_default());
        let factor = match recent
            .iter()
            .rev()
            .filter(|_| size >= SMALLEST_SHARED)
            .find(|factor| fits(operator, block, factor, state))
        {
            Some(factor) => factor.clone(),
            None => {
                let mut matrix = Array2::zeros([Envelope::padded(size); 2]);
                operator.block_matrix(block, matrix.view_mut());
                Arc::new(Envelope::new(matrix.view(), size)?)
            }
        };
        remember(recent, &factor);
        Some((k, factor))
    };
    blocks.map(factor).collect()
}

/// Returns whether a block can borrow a factor, by two steps of the power method on E = L⁻¹ A L⁻ᵀ − I.
/// From a rough vector the first measures the mean eigenvalue, and the second the largest. The state is zero before and after.
fn fits<A: BlockOperator>(
    operator: &A,
    block: &A::Block,
    factor: &Envelope,
    state: &[Cell<f64>],
) -> bool {
    let mut vector = rough(factor.size());
    for allowed in [MEAN_MISFIT, WORST_MISFIT] {
        let (mut trial, mut image) = (vector.clone(), Vec::new());
        factor.backward(&mut trial);
        operator.block_update(block, &trial, state);
        product(operator, block, Sweep::Forward, state, &mut image);
        trial.iter_mut().for_each(|v| *v = -*v);
        operator.block_update(block, &trial, state);
        factor.forward(&mut image);
        image.iter_mut().zip(&vector).for_each(|(image, v)| *image -= v);
        let misfit = norm(&image) / norm(&vector);
        if misfit < 0.01 * allowed {
            break;
        } else if misfit.is_nan() || misfit > allowed {
            return false;
        }
        vector = image;
    }
    true
}
