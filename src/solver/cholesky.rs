//! Multifrontal Cholesky factorisation, for the coarsest level and the direct method.

use std::sync::{Arc, Mutex, OnceLock};

use ndarray::ArrayViewMut2;
use pulp::Simd;
use rayon::prelude::*;

use super::dense::eliminate;
use super::fronts::{Front, Fronts, Kind, Part, Stretch};
use super::triangle::Triangle;
use super::{BlockOperator, Failure, Sweep};
use crate::simd::{ZERO, add_product, total};

pub(super) struct Cholesky {
    fronts: Fronts,
    /// For each kind of front, the pivots' columns of L.
    factors: Vec<Vec<f64>>,
}

/// A Schur complement.
type Complement = Arc<Triangle>;

/// A factorisation under way.
struct Elimination<'a, A: BlockOperator> {
    operator: &'a A,
    parts: &'a [Part<A::Terms>],
    fronts: &'a Fronts,
    factors: Vec<OnceLock<Vec<f64>>>,
    /// For each kind with several uses, a handle for each, so that the last frees the memory.
    shared: Vec<Mutex<Vec<Complement>>>,
}

/// Some vectors on the unknowns of a front, one after another, and the same for its children.
#[derive(Default)]
struct Values {
    own: Vec<f64>,
    children: Vec<Values>,
}

impl Cholesky {
    /// Fails at once if it would take more than `memory` bytes.
    pub(super) fn new(operator: &impl BlockOperator, memory: f64) -> Result<Self, Failure> {
        let dissection = operator.dissection();
        let fronts = Fronts::new(&dissection, memory)?;
        let elimination = Elimination {
            operator,
            parts: &dissection.parts,
            fronts: &fronts,
            factors: fronts.kinds.iter().map(|_| OnceLock::new()).collect(),
            shared: fronts.kinds.iter().map(|_| Mutex::default()).collect(),
        };
        elimination.run()?;
        let factors = elimination.factors.into_iter().filter_map(OnceLock::into_inner).collect();
        Ok(Self { fronts, factors })
    }

    /// For vectors of `n` entries, one after another.
    pub(super) fn solve(&self, n: usize, b: &[f64], x: &mut [f64]) {
        let solve = |&root: &usize| {
            let mut values = self.forward(root, n, b);
            self.backward(root, &mut values);
            values
        };
        let solved: Vec<_> = self.fronts.roots.par_iter().map(solve).collect();
        x.fill(0.0);
        (self.fronts.roots.iter().zip(&solved))
            .for_each(|(&root, values)| self.write(root, values, n, x));
    }

    fn front(&self, number: usize) -> (&Front, &Kind) {
        let front = &self.fronts.all[number];
        (front, &self.fronts.kinds[front.kind])
    }

    /// A front that only brings terms has no values.
    fn forward(&self, number: usize, n: usize, b: &[f64]) -> Values {
        let (front, kind) = self.front(number);
        if kind.pivots == 0 && kind.children.is_empty() {
            return Values::default();
        }
        let children: Vec<_> =
            front.children.par_iter().map(|&child| self.forward(child, n, b)).collect();
        let mut own = vec![0.0; b.len() / n * kind.size];
        for (y, b) in own.chunks_mut(kind.size.max(1)).zip(b.chunks(n)) {
            let pivots = y.iter_mut().zip(&front.unknowns[..kind.pivots]);
            pivots.for_each(|(y, &(entry, sign))| *y = f64::from(sign) * b[entry as usize]);
        }
        for (child, values) in kind.children.iter().zip(&children) {
            let Kind { size, pivots, .. } = self.fronts.kinds[child.kind];
            for (y, passed) in own.chunks_mut(kind.size.max(1)).zip(values.own.chunks(size.max(1)))
            {
                for Stretch { from, to, sign } in &child.stretches {
                    add(&mut y[*to..], &passed[pivots..][from.clone()], *sign);
                }
            }
        }
        substitute(Sweep::Forward, &self.factors[front.kind], &mut own, kind.size.max(1));
        Values { own, children }
    }

    /// The values past the pivots must be those of the solution.
    fn backward(&self, number: usize, Values { own, children }: &mut Values) {
        let (front, kind) = self.front(number);
        substitute(Sweep::Backward, &self.factors[front.kind], own, kind.size.max(1));
        (&front.children, &kind.children, children).into_par_iter().for_each(
            |(&number, child, values)| {
                let Kind { size, pivots, .. } = self.fronts.kinds[child.kind];
                for (y, x) in values.own.chunks_mut(size.max(1)).zip(own.chunks(kind.size.max(1))) {
                    y[pivots..].fill(0.0);
                    for Stretch { from, to, sign } in &child.stretches {
                        add(&mut y[pivots..][from.clone()], &x[*to..], *sign);
                    }
                }
                self.backward(number, values);
            },
        );
    }

    fn write(&self, number: usize, values: &Values, n: usize, x: &mut [f64]) {
        let (front, kind) = self.front(number);
        for (x, own) in x.chunks_mut(n).zip(values.own.chunks(kind.size.max(1))) {
            let pivots = front.unknowns[..kind.pivots].iter().zip(own);
            pivots.for_each(|(&(entry, sign), value)| x[entry as usize] = f64::from(sign) * value);
        }
        (front.children.iter().zip(&values.children))
            .for_each(|(&child, values)| self.write(child, values, n, x));
    }
}

impl<A: BlockOperator> Elimination<'_, A> {
    /// Depth first, which takes the least memory; but a shared kind is ready before its users start.
    fn run(&self) -> Result<(), Failure> {
        let (Fronts { all, kinds, roots }, mut stages) = (self.fronts, Vec::new());
        for kind in kinds {
            let after = |child: usize| stages[child] + usize::from(kinds[child].uses > 1);
            stages.push(kind.children.iter().map(|child| after(child.kind)).max().unwrap_or(0));
        }
        let mut tops: Vec<_> = (0..kinds.len()).filter(|&kind| kinds[kind].uses > 1).collect();
        tops.extend(roots.iter().map(|&root| all[root].kind).filter(|&kind| kinds[kind].uses == 1));
        tops.sort_by_key(|&kind| stages[kind]);
        tops.chunk_by(|&a, &b| stages[a] == stages[b]).try_for_each(|stage| {
            stage.par_iter().with_max_len(1).try_for_each(|&kind| {
                let handles = vec![self.factorise(kind)?; kinds[kind].uses];
                *self.shared[kind].lock().expect("no holder panics") = handles;
                Ok(())
            })
        })
    }

    fn factorise(&self, number: usize) -> Result<Complement, Failure> {
        let kind @ &Kind { size, pivots, first, .. } = &self.fronts.kinds[number];
        let passed = kind.children.par_iter().map(|child| {
            let ready = self.shared[child.kind].lock().expect("no holder panics").pop();
            ready.map_or_else(|| self.factorise(child.kind), Ok)
        });
        let passed: Vec<_> = passed.collect::<Result<_, _>>()?;
        let (mut factor, mut complement) = (vec![0.0; size * pivots], Triangle::zeros(kind.rest()));
        if let Some(terms) = self.parts[first].terms.as_ref().filter(|_| size > 0) {
            if pivots > 0 {
                self.assemble(terms, &self.fronts.all[first], &mut factor);
            } else {
                let mut square = vec![0.0; size * size];
                self.assemble(terms, &self.fronts.all[first], &mut square);
                for (k, row) in square.chunks(size).enumerate() {
                    complement.column_mut(k).copy_from_slice(&row[k..]);
                }
            }
        }
        for (child, passed) in kind.children.iter().zip(passed) {
            extend(&mut factor, &mut complement, kind, &child.stretches, &passed);
        }
        if pivots > 0 {
            eliminate(&mut factor, &mut complement, size).ok_or(Failure::Indefinite)?;
        }
        self.factors[number].get_or_init(|| factor);
        Ok(Arc::new(complement))
    }

    fn assemble(&self, terms: &A::Terms, Front { unknowns, .. }: &Front, rows: &mut [f64]) {
        let shape = (rows.len() / unknowns.len(), unknowns.len());
        let mut rows = ArrayViewMut2::from_shape(shape, rows).expect("it has whole rows");
        self.operator.add_terms(terms, unknowns.iter().map(|&(k, _)| k).collect(), rows.view_mut());
        for (k, _) in unknowns.iter().enumerate().filter(|(_, unknown)| unknown.1 < 0) {
            rows.column_mut(k).mapv_inplace(|entry| -entry);
            if k < shape.0 {
                rows.row_mut(k).mapv_inplace(|entry| -entry);
            }
        }
    }
}

#[inline(always)]
fn add(sums: &mut [f64], terms: &[f64], sign: i8) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += f64::from(sign) * term);
}

/// Adds a child's complement to the lower triangle of its parent's front.
#[pulp::with_simd(extend = pulp::Arch::new())]
#[inline(always)]
fn extend_with<S: Simd>(
    _simd: S,
    factor: &mut [f64],
    complement: &mut Triangle,
    kind: &Kind,
    stretches: &[Stretch],
    passed: &Triangle,
) {
    let mut turned = Vec::new();
    for (k, columns) in stretches.iter().enumerate() {
        for rows in &stretches[k..] {
            // What would land above the diagonal goes in turned over.
            let (sign, is_turned) = (columns.sign * rows.sign, rows.to < columns.to);
            let [left, below] = if is_turned { [rows, columns] } else { [columns, rows] };
            turned.clear();
            if is_turned {
                let piece = |column: usize| &passed.column(column)[rows.from.start - column..];
                turned.extend(columns.from.clone().map(piece));
            }
            for (place, from) in (left.to..).zip(left.from.clone()) {
                let above = place.saturating_sub(below.to);
                let sums = match place.checked_sub(kind.pivots) {
                    None => &mut factor[place * kind.size + place..],
                    Some(place) => complement.column_mut(place),
                };
                let sums = &mut sums[below.to + above - place..];
                if is_turned {
                    for (sum, piece) in sums.iter_mut().zip(&turned) {
                        *sum += f64::from(sign) * piece[place - left.to];
                    }
                } else {
                    let rows = below.from.start + above - from..below.from.end - from;
                    add(sums, &passed.column(from)[rows], sign);
                }
            }
        }
    }
}

/// With the first columns of L, on vectors of `size` entries.
#[pulp::with_simd(substitute = pulp::Arch::new())]
#[inline(always)]
fn substitute_with<S: Simd>(simd: S, sweep: Sweep, factor: &[f64], x: &mut [f64], size: usize) {
    let pivots = factor.len() / size;
    for k in 0..pivots {
        let k = if sweep == Sweep::Forward { k } else { pivots - 1 - k };
        let (diagonal, column) = (factor[k * size + k], &factor[k * size..][k + 1..size]);
        for x in x.chunks_mut(size) {
            if sweep == Sweep::Forward {
                let solved = x[k] / diagonal;
                x[k] = solved;
                x[k + 1..].iter_mut().zip(column).for_each(|(x, l)| *x -= solved * l);
            } else {
                // From the far end, where no value waits for the last step.
                let ((near, far), (x_near, x_far)) = (column.as_rchunks(), x[k + 1..].as_rchunks());
                let mut known = ZERO;
                for (l, x) in far.iter().zip(x_far).rev() {
                    add_product(simd, &mut known, l, x);
                }
                let near: f64 = near.iter().zip(x_near).map(|(l, x)| l * x).sum();
                x[k] = (x[k] - total(simd, &known) - near) / diagonal;
            }
        }
    }
}
