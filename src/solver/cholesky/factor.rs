//! The factor and its solves: of a whole matrix, or of the insides of some subtrees.

use std::sync::OnceLock;

use pulp::Simd;

use super::fronts::{Elements, Front, Shape, Stretch, Tree};
use super::panels::Panels;
use super::triangle::Triangle;
use crate::parallel;
use crate::solver::dense::eliminate;
use crate::solver::failure::Failure;
use crate::solver::operator::Sweep;

pub(crate) struct Cholesky {
    pub(crate) tree: Tree,
    /// The nodes whose subtrees are factored.
    pub(crate) roots: Vec<usize>,
    /// For each node below a root, its pivots' columns of L.
    factors: Vec<OnceLock<Panels>>,
}

/// Some vectors on the unknowns of a front, one after another, and the same for its children.
pub(crate) struct Values {
    own: Vec<f64>,
    stride: usize,
    pivots: usize,
    children: Vec<Values>,
}

impl Cholesky {
    /// Factors all of a matrix. Fails at once if that would take more than `memory` bytes.
    pub(crate) fn whole(elements: &dyn Elements, memory: f64) -> Result<Self, Failure> {
        let tree = Tree::new(elements.dissection());
        let root = vec![tree.shapes.len() - 1];
        Ok(Self::new(elements, tree, root, memory)?.0)
    }

    /// Factors the subtrees of `roots`, and gives the Schur complement of each.
    pub(crate) fn new(
        elements: &dyn Elements,
        tree: Tree,
        roots: Vec<usize>,
        memory: f64,
    ) -> Result<(Self, Vec<Triangle>), Failure> {
        if tree.bytes(&roots) > memory {
            return Err(Failure::OutOfMemory);
        }
        let factor =
            Self { factors: tree.shapes.iter().map(|_| OnceLock::new()).collect(), tree, roots };
        let kept = parallel::try_map(&factor.roots, |&root| factor.factorise(elements, root))?;
        Ok((factor, kept))
    }

    /// Factors a subtree depth first, which takes the least memory.
    fn factorise(&self, elements: &dyn Elements, node: usize) -> Result<Triangle, Failure> {
        let Shape { children, ranks, pivots, places, .. } = &self.tree.shapes[node];
        let passed = parallel::try_map(children, |&child| self.factorise(elements, child))?;
        let mut front = Front::zeros(ranks.len(), *pivots);
        elements.add_to(node, places, &mut front);
        for (&child, passed) in children.iter().zip(passed) {
            extend(&mut front, &self.tree.shapes[child].stretches, &passed);
        }
        if *pivots > 0 {
            eliminate(&mut front.columns, front.rest.rectangles(), front.size)
                .ok_or(Failure::Indefinite)?;
        }
        let panels = Panels::new(&front.columns, front.size, front.pivots);
        self.factors[node].get_or_init(|| panels);
        Ok(front.rest)
    }

    /// Solves for consecutive vectors of `n` entries.
    pub(crate) fn solve(&self, n: usize, b: &[f64], x: &mut [f64]) {
        self.solve_around(n, b, x, &mut |_, _| {});
    }

    /// Solves on the subtrees. `between` turns what each root passes on into the solution there, and writes that to `x`.
    pub(crate) fn solve_around(
        &self,
        n: usize,
        b: &[f64],
        x: &mut [f64],
        between: &mut dyn FnMut(&mut [Values], &mut [f64]),
    ) {
        let mut values = parallel::map(&self.roots, |&root| self.forward(root, n, b));
        x.fill(0.0);
        between(&mut values, x);
        let subtrees = self.roots.iter().zip(&mut values);
        parallel::each(subtrees, |(&root, values)| self.backward(root, values));
        parallel::each(x.chunks_mut(n).enumerate(), |(vector, x)| {
            self.roots
                .iter()
                .zip(&values)
                .for_each(|(&root, values)| self.write(root, values, vector, x))
        });
    }

    fn panels(&self, node: usize) -> &Panels {
        self.factors[node].get().expect("every node below a root is factored")
    }

    fn forward(&self, node: usize, n: usize, b: &[f64]) -> Values {
        let (shape, panels) = (&self.tree.shapes[node], self.panels(node));
        let children = parallel::map(&shape.children, |&child| self.forward(child, n, b));
        let mut own = vec![0.0; b.len() / n * panels.stride()];
        for (vector, (y, b)) in own.chunks_mut(panels.stride()).zip(b.chunks(n)).enumerate() {
            let pivots = y.iter_mut().zip(&shape.ranks[..shape.pivots]);
            pivots.for_each(|(y, &rank)| *y = b[self.tree.entries[rank as usize] as usize]);
            for (&child, values) in shape.children.iter().zip(&children) {
                for Stretch { from, to } in &self.tree.shapes[child].stretches {
                    add(&mut y[*to..], &values.rest(vector)[from.clone()]);
                }
            }
        }
        panels.substitute(Sweep::Forward, &mut own);
        Values { own, stride: panels.stride(), pivots: shape.pivots, children }
    }

    /// Substitutes backwards through a subtree. The values past the pivots must be those of the solution.
    fn backward(&self, node: usize, Values { own, stride, children, .. }: &mut Values) {
        self.panels(node).substitute(Sweep::Backward, own);
        parallel::each(self.tree.shapes[node].children.iter().zip(children), |(&child, values)| {
            for (vector, x) in own.chunks(*stride).enumerate() {
                for Stretch { from, to } in &self.tree.shapes[child].stretches {
                    values.rest_mut(vector)[from.clone()].copy_from_slice(&x[*to..][..from.len()]);
                }
            }
            self.backward(child, values);
        });
    }

    fn write(&self, node: usize, values: &Values, vector: usize, x: &mut [f64]) {
        let shape = &self.tree.shapes[node];
        let pivots = shape.ranks[..shape.pivots].iter().zip(&values.own[vector * values.stride..]);
        pivots.for_each(|(&rank, &value)| x[self.tree.entries[rank as usize] as usize] = value);
        for (&child, values) in shape.children.iter().zip(&values.children) {
            self.write(child, values, vector, x);
        }
    }
}

impl Values {
    /// Returns one vector from the first unknown that the front passes on.
    pub(crate) fn rest(&self, vector: usize) -> &[f64] {
        &self.own[vector * self.stride..][self.pivots..self.stride]
    }

    pub(crate) fn rest_mut(&mut self, vector: usize) -> &mut [f64] {
        &mut self.own[vector * self.stride..][self.pivots..self.stride]
    }
}

/// Adds a stretch by hand. Stretches are short, so the compiler's loop would be all prologue.
#[inline(always)]
fn add(sums: &mut [f64], terms: &[f64]) {
    let ((sums, last_sums), (terms, last_terms)) =
        (sums[..terms.len()].as_chunks_mut::<4>(), terms.as_chunks::<4>());
    for (sums, terms) in sums.iter_mut().zip(terms) {
        *sums = [sums[0] + terms[0], sums[1] + terms[1], sums[2] + terms[2], sums[3] + terms[3]];
    }
    for k in 0..3 {
        if k < last_terms.len() {
            last_sums[k] += last_terms[k];
        }
    }
}

/// Adds a child's complement to its parent's front.
#[pulp::with_simd(extend = pulp::Arch::new())]
#[inline(always)]
fn extend_with<S: Simd>(_simd: S, front: &mut Front, stretches: &[Stretch], passed: &Triangle) {
    for (k, columns) in stretches.iter().enumerate() {
        for (place, from) in (columns.to..).zip(columns.from.clone()) {
            let (sums, terms) = (front.column_mut(place), passed.column(from));
            add(sums, &terms[..columns.from.end - from]);
            for rows in &stretches[k + 1..] {
                add(
                    &mut sums[rows.to - place..],
                    &terms[rows.from.start - from..rows.from.end - from],
                );
            }
        }
    }
}
