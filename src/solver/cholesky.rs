//! Sparse Cholesky factorisation, for the coarsest level and the direct method.
//!
//! It is multifrontal: each group of unknowns is eliminated in a dense *front*, which also holds the
//! later unknowns that it meets, and passes their Schur complement to its parent.

use ndarray::{ArrayViewMut2, aview1};
use rayon::prelude::*;

use super::dense::eliminate;
use super::{BlockOperator, Failure};

/// Blocks number their unknowns in 16 bits. A front of this size takes 34 GB.
const LARGEST_FRONT: usize = u16::MAX as usize - 1;

/// The fronts under way take up to this share of the factor's memory again.
const WORKSPACE: f64 = 0.4;

pub(super) struct Cholesky {
    roots: Vec<Front>,
}

struct Front {
    /// The pivots first; all in the order of elimination.
    unknowns: Vec<u32>,
    pivots: usize,
    /// Where the parent has each of the other unknowns.
    places: Vec<usize>,
    children: Vec<Front>,
    /// The pivots' columns of L.
    factor: Vec<f64>,
}

/// Some vectors on the unknowns of a front, one after another, and the same for its children.
struct Values {
    own: Vec<f64>,
    children: Vec<Values>,
}

impl Cholesky {
    /// Fails at once if it would take more than `memory` bytes.
    pub(super) fn new(operator: &impl BlockOperator, memory: f64) -> Result<Self, Failure> {
        let mut roots = fronts(operator, memory)?;
        roots.par_iter_mut().try_for_each(|root| root.factorise(operator).map(drop))?;
        Ok(Self { roots })
    }

    /// For vectors of `n` entries, one after another.
    pub(super) fn solve(&self, n: usize, b: &[f64], x: &mut [f64]) {
        let solve = |root: &Front| {
            let mut values = root.forward(n, b);
            root.backward(&mut values);
            values
        };
        let solved: Vec<_> = self.roots.par_iter().map(solve).collect();
        x.fill(0.0);
        self.roots.iter().zip(&solved).for_each(|(root, values)| root.write(values, n, x));
    }
}

/// The trees of fronts. They follow from what truly meets, so any order of groups is correct.
fn fronts(operator: &impl BlockOperator, memory: f64) -> Result<Vec<Front>, Failure> {
    let mut groups = operator.dissection();
    groups.retain(|group| !group.is_empty());
    let (entries, mut ranks) = (groups.concat(), vec![0; operator.len()]);
    (0..).zip(&entries).for_each(|(rank, &entry)| ranks[entry as usize] = rank);
    let end = |group: &Vec<u32>| ranks[group[group.len() - 1] as usize] + 1;
    let later = |group: &Vec<u32>| {
        let (mut later, end) = (Vec::new(), end(group));
        operator.neighbours(group, |entry| {
            later.extend(Some(ranks[entry]).filter(|&rank| rank >= end))
        });
        later.sort_unstable();
        later.dedup();
        later
    };
    let met: Vec<Vec<u32>> = groups.par_iter().map(later).collect();
    let mut waiting: Vec<Vec<Front>> = groups.iter().map(|_| Vec::new()).collect();
    let (mut roots, mut bytes) = (Vec::new(), 0.0);
    for (k, (group, mut all)) in groups.iter().zip(met).enumerate() {
        let mut children = std::mem::take(&mut waiting[k]);
        let passed = |child: &Front| -> Vec<u32> {
            child.unknowns[child.pivots..].iter().map(|&entry| ranks[entry as usize]).collect()
        };
        all.extend(
            children.iter().flat_map(passed).chain(end(group) - group.len() as u32..end(group)),
        );
        all.sort();
        all.dedup();
        for child in &mut children {
            child.places =
                passed(child).iter().map(|rank| all.partition_point(|r| r < rank)).collect();
        }
        bytes += (1.0 + WORKSPACE) * (size_of::<f64>() * all.len() * group.len()) as f64;
        if bytes > memory || all.len() > LARGEST_FRONT {
            return Err(Failure::OutOfMemory);
        }
        let unknowns = all.iter().map(|&rank| entries[rank as usize]).collect();
        let front = Front {
            unknowns,
            pivots: group.len(),
            places: Vec::new(),
            children,
            factor: Vec::new(),
        };
        match all.get(group.len()) {
            Some(&next) => waiting[groups.partition_point(|group| end(group) <= next)].push(front),
            None => roots.push(front),
        }
    }
    Ok(roots)
}

impl Front {
    /// Gives the lower triangle of the Schur complement, by columns.
    fn factorise(&mut self, operator: &impl BlockOperator) -> Result<Vec<f64>, Failure> {
        let children = self.children.par_iter_mut().map(|child| child.factorise(operator));
        let passed: Vec<_> = children.collect::<Result<_, _>>()?;
        let (size, pivots, rest) =
            (self.unknowns.len(), self.pivots, self.unknowns.len() - self.pivots);
        let (mut factor, mut complement) = (vec![0.0; size * pivots], vec![0.0; rest * rest]);
        let columns =
            ArrayViewMut2::from_shape((pivots, size), &mut factor).expect("it is that long");
        operator.block_matrix(&operator.block(self.unknowns.clone()), columns);
        for (Front { places, .. }, passed) in self.children.iter().zip(passed) {
            // For each row, where its stretch of consecutive places ends.
            let ends: Vec<usize> = (places.chunk_by(|a, b| a + 1 == *b))
                .scan(0, |end, run| {
                    *end += run.len();
                    Some(std::iter::repeat_n(*end, run.len()))
                })
                .flatten()
                .collect();
            for (column, (&place, from)) in
                places.iter().zip(passed.chunks(places.len())).enumerate()
            {
                let (to, first) = match place.checked_sub(pivots) {
                    None => (&mut factor[place * size..], 0),
                    Some(place) => (&mut complement[place * rest..], pivots),
                };
                let mut row = column;
                while let Some(&end) = ends.get(row) {
                    let sums = to[places[row] - first..].iter_mut();
                    sums.zip(&from[row..end]).for_each(|(sum, term)| *sum += term);
                    row = end;
                }
            }
        }
        eliminate(&mut factor, &mut complement, size).ok_or(Failure::Indefinite)?;
        self.factor = factor;
        Ok(complement)
    }

    /// Each column of L from its diagonal down.
    fn columns(&self) -> impl DoubleEndedIterator<Item = (usize, &[f64])> {
        self.factor.chunks(self.unknowns.len()).enumerate().map(|(k, column)| (k, &column[k..]))
    }

    fn forward(&self, n: usize, b: &[f64]) -> Values {
        let children: Vec<_> = self.children.par_iter().map(|child| child.forward(n, b)).collect();
        let size = self.unknowns.len();
        let mut own = vec![0.0; b.len() / n * size];
        for (k, (y, b)) in own.chunks_mut(size).zip(b.chunks(n)).enumerate() {
            y.iter_mut()
                .zip(&self.unknowns[..self.pivots])
                .for_each(|(y, &entry)| *y = b[entry as usize]);
            for (child, values) in self.children.iter().zip(&children) {
                let passed = &values.own[k * child.unknowns.len() + child.pivots..];
                child.places.iter().zip(passed).for_each(|(&place, value)| y[place] += value);
            }
        }
        for (k, column) in self.columns() {
            for y in own.chunks_mut(size) {
                let solved = y[k] / column[0];
                y[k] = solved;
                y[k + 1..].iter_mut().zip(&column[1..]).for_each(|(y, l)| *y -= solved * l);
            }
        }
        Values { own, children }
    }

    /// The values past the pivots must be those of the solution.
    fn backward(&self, Values { own, children }: &mut Values) {
        let size = self.unknowns.len();
        for (k, column) in self.columns().rev() {
            for x in own.chunks_mut(size) {
                x[k] = (x[k] - aview1(&x[k + 1..]).dot(&aview1(&column[1..]))) / column[0];
            }
        }
        self.children.par_iter().zip(children).for_each(|(child, values)| {
            for (to, x) in values.own.chunks_mut(child.unknowns.len()).zip(own.chunks(size)) {
                to[child.pivots..]
                    .iter_mut()
                    .zip(&child.places)
                    .for_each(|(to, &place)| *to = x[place]);
            }
            child.backward(values);
        });
    }

    fn write(&self, values: &Values, n: usize, x: &mut [f64]) {
        for (x, own) in x.chunks_mut(n).zip(values.own.chunks(self.unknowns.len())) {
            let pivots = self.unknowns[..self.pivots].iter().zip(own);
            pivots.for_each(|(&entry, &value)| x[entry as usize] = value);
        }
        self.children
            .iter()
            .zip(&values.children)
            .for_each(|(child, values)| child.write(values, n, x));
    }
}
