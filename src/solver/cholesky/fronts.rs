//! The fronts of a sparse Cholesky factor, and which unknowns each holds.

use std::ops::Range;

use super::triangle::Triangle;

/// The fronts under way take up to this many times the memory of the largest.
const UNDER_WAY: f64 = 3.0;

/// A symmetric positive definite matrix that is a sum of small dense ones.
pub(crate) trait Elements: Sync {
    fn dissection(&self) -> Dissection;

    /// Adds the matrix of a node to its front, in which its unknowns have the given places.
    fn add_to(&self, node: usize, places: &[u32], front: &mut Front);
}

/// A tree over the dense matrices. Each subtree is a stretch of the nodes that ends with its root.
pub(crate) struct Dissection {
    /// The length of a vector. Entries that no node lists are no unknowns.
    pub(crate) len: usize,
    pub(crate) nodes: Vec<Node>,
}

pub(crate) struct Node {
    pub(crate) children: Vec<usize>,
    /// The unknowns of its own matrix, if it has one. An unknown may come more than once.
    pub(crate) unknowns: Vec<u32>,
}

/// The lower triangle of the matrix on the unknowns that a node eliminates, and on those that they meet.
pub(crate) struct Front {
    pub(super) size: usize,
    /// The whole columns of the pivots.
    pub(super) columns: Vec<f64>,
    pub(super) pivots: usize,
    pub(super) rest: Triangle,
}

/// An unknown is eliminated at the lowest node whose subtree has all its terms. Its *rank* is its place in
/// that order.
pub(crate) struct Tree {
    pub(crate) shapes: Vec<Shape>,
    /// The entry of each rank.
    pub(crate) entries: Vec<u32>,
}

/// The unknowns of one node's front.
pub(crate) struct Shape {
    pub(crate) children: Vec<usize>,
    /// The ranks in the front, ascending; so the pivots come first.
    pub(super) ranks: Vec<u32>,
    pub(super) pivots: usize,
    /// Where the unknowns of the node's own matrix lie in the front.
    pub(super) places: Vec<u32>,
    /// Where the unknowns that it passes on lie in its parent.
    pub(super) stretches: Vec<Stretch>,
}

/// Unknowns that follow each other in a list and in a front.
pub(super) struct Stretch {
    pub(super) from: Range<usize>,
    pub(super) to: usize,
}

impl Front {
    pub(super) fn zeros(size: usize, pivots: usize) -> Self {
        Self {
            size,
            pivots,
            columns: vec![0.0; size * pivots],
            rest: Triangle::zeros(size - pivots),
        }
    }

    /// Returns a column from the diagonal down.
    #[inline(always)]
    pub(crate) fn column_mut(&mut self, place: usize) -> &mut [f64] {
        match place.checked_sub(self.pivots) {
            None => &mut self.columns[place * self.size..][place..self.size],
            Some(place) => self.rest.column_mut(place),
        }
    }
}

impl Shape {
    /// Returns the ranks that the front passes on to its parent.
    pub(crate) fn rest(&self) -> &[u32] {
        &self.ranks[self.pivots..]
    }
}

impl Tree {
    pub(crate) fn new(Dissection { len, nodes }: Dissection) -> Self {
        let (mut parents, mut meets) = (vec![u32::MAX; nodes.len()], vec![[u32::MAX, 0]; len]);
        for (number, node) in (0..).zip(&nodes) {
            node.children.iter().for_each(|&child| parents[child] = number);
            for &entry in &node.unknowns {
                meets[entry as usize] = [meets[entry as usize][0].min(number), number];
            }
        }
        // Unknowns that the same nodes meet stay together, and so are a stretch of every front.
        let mut homes = vec![Vec::new(); nodes.len()];
        for (entry, &[first, last]) in (0..).zip(&meets).filter(|(_, met)| met[0] != u32::MAX) {
            let mut home = first;
            while home < last {
                home = parents[home as usize];
            }
            homes[home as usize].push(entry);
        }
        homes
            .iter_mut()
            .for_each(|own: &mut Vec<u32>| own.sort_by_key(|&entry| meets[entry as usize]));
        let (entries, mut ranks) = (homes.concat(), vec![0; len]);
        (0..).zip(&entries).for_each(|(rank, &entry)| ranks[entry as usize] = rank);

        let (mut shapes, mut places) = (Vec::<Shape>::new(), vec![0; entries.len()]);
        for (Node { children, mut unknowns }, own) in nodes.into_iter().zip(homes) {
            unknowns.iter_mut().for_each(|entry| *entry = ranks[*entry as usize]);
            let mut ranks = unknowns.clone();
            children.iter().for_each(|&child| ranks.extend(shapes[child].rest()));
            ranks.sort();
            ranks.dedup();
            (0..).zip(&ranks).for_each(|(place, &rank)| places[rank as usize] = place);
            for &child in &children {
                shapes[child].stretches =
                    stretches(shapes[child].rest().iter().map(|&rank| places[rank as usize]));
            }
            unknowns.iter_mut().for_each(|rank| *rank = places[*rank as usize]);
            shapes.push(Shape {
                children,
                ranks,
                pivots: own.len(),
                places: unknowns,
                stretches: Vec::new(),
            });
        }
        Self { shapes, entries }
    }

    /// Returns the bytes that factoring the subtrees of some nodes takes, with their complements.
    pub(crate) fn bytes(&self, roots: &[usize]) -> f64 {
        let factor =
            |shape: &Shape| (shape.ranks.len() + 8 - shape.pivots / 2) * (shape.pivots + 2);
        let complement = |&root: &usize| Triangle::lengths(self.shapes[root].rest().len());
        let kept = self.below(roots).map(factor).chain(roots.iter().flat_map(complement));
        let largest = self.below(roots).map(|shape| shape.ranks.len()).max().unwrap_or(0);
        size_of::<f64>() as f64 * (kept.sum::<usize>() as f64 + UNDER_WAY * largest.pow(2) as f64)
    }

    /// Returns the floating-point operations that factoring the subtrees of some nodes takes.
    pub(crate) fn operations(&self, roots: &[usize]) -> f64 {
        let cube = |n: usize| (n as f64).powi(3) / 3.0;
        self.below(roots).map(|shape| cube(shape.ranks.len()) - cube(shape.rest().len())).sum()
    }

    fn below(&self, roots: &[usize]) -> impl Iterator<Item = &Shape> {
        let mut waiting = roots.to_vec();
        std::iter::from_fn(move || {
            let shape = &self.shapes[waiting.pop()?];
            waiting.extend(&shape.children);
            Some(shape)
        })
    }
}

fn stretches(places: impl Iterator<Item = u32>) -> Vec<Stretch> {
    let mut all = Vec::<Stretch>::new();
    for (k, to) in places.map(|to| to as usize).enumerate() {
        match all.last_mut() {
            Some(last) if last.to + last.from.len() == to => last.from.end += 1,
            _ => all.push(Stretch { from: k..k + 1, to }),
        }
    }
    all
}
