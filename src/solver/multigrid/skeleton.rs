//! Two levels for many small patches, which have no knots to remove: balancing domain decomposition
//! by constraints (BDDC), with deluxe weights.
//!
//! The insides of some *groups* are eliminated. The unknowns between them make the *skeleton*. Its
//! *primal* unknowns stay joined, and make the coarse level; each other one is *torn* into a copy for
//! either group. The torn matrix is cheap to factor, and the mean of the copies nearly solves the skeleton.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, ColMut, ColRef, Mat, Par};

use crate::parallel::{self, pieces};
use crate::solver::cg::{InitialGuess, Preconditioned, RightHandSide, conjugate_gradients};
use crate::solver::cholesky::{
    Cholesky, Dissection, Elements, Front, Node, Tree, Triangle, Values,
};
use crate::solver::dense::DenseFactor;
use crate::solver::failure::Failure;

/// The subtrees of a dissection that make the groups, and which entries are primal.
pub(crate) struct Groups {
    pub(crate) roots: Vec<usize>,
    pub(crate) primal: Vec<bool>,
}

pub(super) struct Skeleton {
    /// The entry of each unknown: interface by interface, and then those that three groups meet.
    entries: Vec<u32>,
    groups: Vec<Group>,
    interfaces: Vec<Interface>,
    /// Its vectors hold the skeleton, and then the first group's copies of the torn unknowns, interface by interface.
    torn: Cholesky,
    copies: usize,
}

struct Group {
    unknowns: Vec<u32>,
    complement: Triangle,
}

/// The unknowns that just two groups share, the torn ones first.
struct Interface {
    unknowns: Range<usize>,
    copies: Range<usize>,
    /// How the mean follows the first group's copies, by stiffness: columns of (S₀ + S₁)⁻¹ S₀. It must move
    /// the primal unknowns too, or the iterations double.
    weights: Mat<f64>,
}

/// An unknown of the skeleton.
struct SkeletonUnknown {
    rank: u32,
    /// The groups that meet it, with its place in each, if they are two.
    owners: Option<[(usize, usize); 2]>,
    is_torn: bool,
}

impl SkeletonUnknown {
    fn groups(&self) -> Option<[usize; 2]> {
        self.owners.map(|owners| owners.map(|owner| owner.0))
    }
}

impl Interface {
    fn torn(&self) -> Range<usize> {
        self.unknowns.start..self.unknowns.start + self.copies.len()
    }
}

impl Skeleton {
    /// Joins the `complements` that `insides` has left at its roots. The torn factor may take `memory` bytes.
    pub(super) fn new(
        insides: &Cholesky,
        complements: Vec<Triangle>,
        primal: &[bool],
        memory: f64,
    ) -> Result<Self, Failure> {
        let (tree, skeleton) = (&insides.tree, skeleton_unknowns(insides, primal));
        let mut numbers = vec![0; tree.entries.len()];
        (0..).zip(&skeleton).for_each(|(number, met)| numbers[met.rank as usize] = number);
        let group = |(&root, complement): (&usize, _)| {
            let ranks = tree.shapes[root].rest().iter();
            Group { unknowns: ranks.map(|&rank| numbers[rank as usize]).collect(), complement }
        };
        let groups: Vec<_> = insides.roots.iter().zip(complements).map(group).collect();
        let mut before = vec![0];
        skeleton
            .iter()
            .for_each(|met| before.push(before[before.len() - 1] + usize::from(met.is_torn)));
        let interface = |shared: &[SkeletonUnknown]| {
            let first = numbers[shared[0].rank as usize] as usize;
            let unknowns = first..first + shared.len();
            let copies = before[unknowns.start]..before[unknowns.end];
            Some(Interface { weights: deluxe(&groups, shared, copies.len())?, unknowns, copies })
        };
        let shared = skeleton.chunk_by(|a, b| a.groups() == b.groups());
        let interfaces = Vec::from_iter(shared.filter(|shared| shared[0].owners.is_some()));
        let torn = Torn::new(insides, &groups, &skeleton, &before);
        let (interfaces, torn) = parallel::join(
            || parallel::try_map(interfaces, |shared| interface(shared).ok_or(Failure::Indefinite)),
            || Cholesky::whole(&torn, memory),
        );
        let entries = skeleton.iter().map(|met| tree.entries[met.rank as usize]).collect();
        Ok(Self {
            entries,
            groups,
            interfaces: interfaces?,
            torn: torn?,
            copies: before[skeleton.len()],
        })
    }

    pub(super) fn coarse_unknowns(&self) -> usize {
        self.entries.len() - self.copies
    }

    /// Solves on the skeleton, for vectors `b` of `n` entries whose insides have left `values`. Gives the number of
    /// iterations. Without a tolerance it takes one cycle, which is linear in `b`.
    pub(super) fn solve(
        &self,
        [n, count]: [usize; 2],
        b: &[f64],
        tolerance: Option<f64>,
        (values, x): (&mut [Values], &mut [f64]),
    ) -> Result<usize, Failure> {
        let condensed = |(vector, b): (usize, &[f64])| {
            let mut sum: Vec<_> = self.entries.iter().map(|&entry| b[entry as usize]).collect();
            for (group, values) in self.groups.iter().zip(&*values) {
                let terms = group.unknowns.iter().zip(values.rest(vector));
                terms.for_each(|(&k, term)| sum[k as usize] += term);
            }
            sum
        };
        let sides = b.chunks(n).enumerate().map(condensed);
        let (solutions, iterations) = match tolerance {
            Some(tolerance) => {
                let sides = sides.map(|b| RightHandSide { b, tolerance, guess: None }).collect();
                let solved = conjugate_gradients(&mut &*self, sides, InitialGuess::Zero)?;
                let most = solved.iter().map(|solution| solution.1).max().unwrap_or(0);
                (solved.into_iter().flat_map(|solution| solution.0).collect(), most)
            }
            None => {
                let mut solutions = vec![0.0; count * self.entries.len()];
                self.cycle(&Vec::from_iter(sides.flatten()), &mut solutions);
                (solutions, 1)
            }
        };
        for (vector, solution) in solutions.chunks(self.entries.len()).enumerate() {
            let own = self.entries.iter().zip(solution);
            own.for_each(|(&entry, &value)| x[vector * n + entry as usize] = value);
            for (group, values) in self.groups.iter().zip(&mut *values) {
                let rest = values.rest_mut(vector).iter_mut().zip(&group.unknowns);
                rest.for_each(|(value, &k)| *value = solution[k as usize]);
            }
        }
        Ok(iterations)
    }

    fn cycle(&self, r: &[f64], z: &mut [f64]) {
        let (n, len) = (self.entries.len(), self.entries.len() + self.copies);
        let [mut forces, mut moves] = [(); 2].map(|()| vec![0.0; r.len() / n * len]);
        for (r, forces) in r.chunks(n).zip(forces.chunks_mut(len)) {
            let (second, first) = forces.split_at_mut(n);
            self.each_interface(first, |interface| interface.copies.len(), &|interface, share| {
                let whole = ColRef::from_slice(&r[interface.unknowns.clone()]);
                matmul(share, Accum::Replace, interface.weights.transpose(), whole, 1.0, Par::Seq);
            });
            second.copy_from_slice(r);
            self.pairs().for_each(|(k, copy)| second[k] -= first[copy]);
        }
        self.torn.solve(len, &forces, &mut moves);
        for (z, moves) in z.chunks_mut(n).zip(moves.chunks_mut(len)) {
            let (second, first) = moves.split_at_mut(n);
            self.pairs().for_each(|(k, copy)| first[copy] -= second[k]);
            z.copy_from_slice(second);
            self.each_interface(z, |interface| interface.unknowns.len(), &|interface, mean| {
                let gap = ColRef::from_slice(&first[interface.copies.clone()]);
                matmul(mean, Accum::Add, &interface.weights, gap, 1.0, Par::Seq);
            });
        }
    }

    /// Returns each torn unknown with its copy.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.interfaces.iter().flat_map(|interface| interface.torn().zip(interface.copies.clone()))
    }

    /// Calls `work` on each interface with its part of a vector.
    fn each_interface(
        &self,
        vector: &mut [f64],
        length: fn(&Interface) -> usize,
        work: &(dyn Fn(&Interface, ColMut<f64>) + Sync),
    ) {
        let parts = self.interfaces.iter().zip(pieces(vector, self.interfaces.iter().map(length)));
        parallel::each(parts, |(interface, part)| work(interface, ColMut::from_slice_mut(part)));
    }
}

impl Preconditioned for &Skeleton {
    fn len(&self) -> usize {
        self.entries.len()
    }

    fn apply(&mut self, x: &[&[f64]], y: &mut [f64]) {
        let product = |Group { unknowns, complement }: &Group| {
            let own = x.iter().flat_map(|x| unknowns.iter().map(|&k| x[k as usize]));
            complement.product(&Vec::from_iter(own))
        };
        let products = parallel::map(&self.groups, product);
        parallel::each(y.chunks_mut(self.entries.len()).enumerate(), |(vector, y)| {
            y.fill(0.0);
            for (Group { unknowns, .. }, product) in self.groups.iter().zip(&products) {
                let terms = unknowns.iter().zip(&product[vector * unknowns.len()..]);
                terms.for_each(|(&k, term)| y[k as usize] += term);
            }
        });
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Result<(), Failure> {
        self.cycle(r, z);
        Ok(())
    }
}

/// Returns the skeleton's unknowns in their order. An unknown that three groups meet is primal in any case.
fn skeleton_unknowns(insides: &Cholesky, primal: &[bool]) -> Vec<SkeletonUnknown> {
    let tree = &insides.tree;
    let mut all = Vec::new();
    for (group, &root) in insides.roots.iter().enumerate() {
        all.extend(
            tree.shapes[root].rest().iter().enumerate().map(|(k, &rank)| (rank, (group, k))),
        );
    }
    all.sort_by_key(|met| met.0);
    let unknown = |met: &[(u32, (usize, usize))]| {
        let (rank, owners) = (met[0].0, (met.len() == 2).then(|| [met[0].1, met[1].1]));
        let is_torn = owners.is_some() && !primal[tree.entries[rank as usize] as usize];
        SkeletonUnknown { rank, owners, is_torn }
    };
    let mut skeleton: Vec<_> = all.chunk_by(|a, b| a.0 == b.0).map(unknown).collect();
    skeleton.sort_by_key(|met| (met.owners.is_none(), met.groups(), !met.is_torn));
    skeleton
}

/// Returns the weights of an interface, whose first unknowns are `torn`.
fn deluxe(groups: &[Group], shared: &[SkeletonUnknown], torn: usize) -> Option<Mat<f64>> {
    let owners: Vec<_> = shared.iter().filter_map(|met| met.owners).collect();
    let [first, second] = [0, 1].map(|side| {
        let complement = &groups[owners[0][side].0].complement;
        Mat::from_fn(owners.len(), owners.len(), |i, j| {
            let [a, b] = [i, j].map(|k| owners[k][side].1);
            complement.column(a.min(b))[a.abs_diff(b)]
        })
    });
    let mut weights = first.subcols(0, torn).to_owned();
    let sum = DenseFactor::new(first + second)?;
    sum.forward(weights.as_mut());
    sum.backward(weights.as_mut());
    Some(weights)
}

/// The complements of the groups, joined at their primal unknowns alone.
struct Torn<'a> {
    len: usize,
    /// The children of each node, and the group of each leaf with its copies of the unknowns.
    nodes: Vec<(Vec<usize>, Option<Leaf<'a>>)>,
}

type Leaf<'a> = (&'a Group, Vec<u32>);

impl<'a> Torn<'a> {
    /// Builds the tree. `before` counts the torn unknowns before each unknown.
    fn new(
        insides: &Cholesky,
        groups: &'a [Group],
        skeleton: &[SkeletonUnknown],
        before: &[usize],
    ) -> Self {
        let (tree, n) = (&insides.tree, skeleton.len());
        let leaf = |node: usize| {
            let number = insides.roots.binary_search(&node).ok()?;
            let copy = |&k: &u32| {
                let met = &skeleton[k as usize];
                let is_first = met.groups().is_some_and(|groups| groups[0] == number);
                if met.is_torn && is_first { (n + before[k as usize]) as u32 } else { k }
            };
            Some((&groups[number], groups[number].unknowns.iter().map(copy).collect()))
        };
        let mut all = Self { len: n + before[n], nodes: Vec::new() };
        all.add(tree, tree.shapes.len() - 1, &leaf);
        all
    }

    fn add(&mut self, tree: &Tree, node: usize, leaf: &dyn Fn(usize) -> Option<Leaf<'a>>) -> usize {
        let own = leaf(node);
        let below = tree.shapes[node].children.iter().filter(|_| own.is_none());
        let children = below.map(|&child| self.add(tree, child, leaf)).collect();
        self.nodes.push((children, own));
        self.nodes.len() - 1
    }
}

impl Elements for Torn<'_> {
    fn dissection(&self) -> Dissection {
        let nodes = self.nodes.iter().map(|(children, own)| Node {
            children: children.clone(),
            unknowns: own.as_ref().map_or(Vec::new(), |own| own.1.clone()),
        });
        Dissection { len: self.len, nodes: nodes.collect() }
    }

    fn add_to(&self, node: usize, places: &[u32], front: &mut Front) {
        let Some((group, _)) = self.nodes[node].1 else { return };
        for (k, &column) in places.iter().enumerate() {
            for (&row, term) in places[k..].iter().zip(group.complement.column(k)) {
                front.column_mut(row.min(column) as usize)[row.abs_diff(column) as usize] += term;
            }
        }
    }
}
