//! The fronts of a sparse Cholesky factor: which unknowns each holds, and which are the same matrix.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Failure;
use super::triangle::Triangle;

/// Blocks number their unknowns in 16 bits. A front of this size takes 34 GB.
const LARGEST_FRONT: usize = u16::MAX as usize - 1;

/// The fronts under way take up to this many times the memory of the largest.
const UNDER_WAY: f64 = 4.0;

/// An unknown, and ±1: the way that it points in some list.
pub(crate) type Signed = (u32, i8);

/// A matrix as a sum over a tree of parts, each of which comes after its children.
pub(crate) struct Dissection<T> {
    pub(crate) parts: Vec<Part<T>>,
    /// For each unknown, the part that eliminates it. No part beside or above that one may list it.
    pub(crate) homes: Vec<usize>,
}

pub(crate) struct Part<T> {
    pub(crate) children: Vec<usize>,
    /// Its own share of the matrix: the rows that it eliminates, or all rows if it eliminates none.
    pub(crate) terms: Option<T>,
    /// Those that the terms touch. One may come more than once.
    pub(crate) unknowns: Vec<Signed>,
    /// Equal only for parts whose terms are the same matrix on their lists of unknowns.
    pub(crate) likeness: Vec<usize>,
}

/// Each group of unknowns is eliminated in a dense *front*, which also holds the later unknowns that
/// it meets, and passes their Schur complement to its parent.
pub(super) struct Fronts {
    /// One for each part.
    pub(super) all: Vec<Front>,
    pub(super) kinds: Vec<Kind>,
    pub(super) roots: Vec<usize>,
}

pub(super) struct Front {
    pub(super) kind: usize,
    /// The pivots first.
    pub(super) unknowns: Vec<Signed>,
    pub(super) children: Vec<usize>,
}

/// Fronts that are the same matrix, as on congruent patches. It is factored and stored once.
pub(super) struct Kind {
    /// The first front of this kind.
    pub(super) first: usize,
    pub(super) size: usize,
    pub(super) pivots: usize,
    pub(super) children: Vec<Child>,
    /// How often it is a root, or the child of another kind.
    pub(super) uses: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Child {
    pub(super) kind: usize,
    /// Where the unknowns that it passes on lie in its parent.
    pub(super) stretches: Vec<Stretch>,
}

/// Unknowns that follow each other in a list and in a front.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Stretch {
    pub(super) from: Range<usize>,
    pub(super) to: usize,
    pub(super) sign: i8,
}

impl Kind {
    /// The unknowns that it passes on.
    pub(super) fn rest(&self) -> usize {
        self.size - self.pivots
    }
}

impl Fronts {
    /// Fails if the factor would take more than `memory` bytes.
    pub(super) fn new<T>(
        Dissection { parts, homes }: &Dissection<T>,
        memory: f64,
    ) -> Result<Self, Failure> {
        let mut fronts = Self { all: Vec::new(), kinds: Vec::new(), roots: Vec::new() };
        // For each unknown, the last front that held it, and its place there.
        let (mut places, mut known) = (vec![(u32::MAX, 0_u16); homes.len()], FxHashMap::default());
        let (mut own, mut rest) = (Vec::new(), Vec::new());
        for (number, part) in parts.iter().enumerate() {
            let Self { all, kinds, .. } = &mut fronts;
            let passed = |child: usize| &all[child].unknowns[kinds[all[child].kind].pivots..];
            // In the order of first mention, which unlike their numbers is the same wherever the part lies.
            let mentioned = part.children.iter().flat_map(|&child| passed(child));
            for &(entry, sign) in part.unknowns.iter().chain(mentioned) {
                if std::mem::replace(&mut places[entry as usize].0, number as u32) != number as u32
                {
                    let is_pivot = homes[entry as usize] == number;
                    if is_pivot { &mut own } else { &mut rest }.push((entry, sign));
                }
            }
            let pivots = own.len();
            let unknowns: Vec<_> = own.drain(..).chain(rest.drain(..)).collect();
            if unknowns.len() > LARGEST_FRONT {
                return Err(Failure::OutOfMemory);
            }
            (0..).zip(&unknowns).for_each(|(k, &(entry, _))| places[entry as usize].1 = k);
            let place = |&(entry, sign): &Signed| {
                let place = usize::from(places[entry as usize].1);
                (place, sign * unknowns[place].1)
            };
            let child = |&child: &usize| Child {
                kind: all[child].kind,
                stretches: stretches(passed(child).iter().map(place)),
            };
            let children: Vec<_> = part.children.iter().map(child).collect();
            let key =
                (&part.likeness, pivots, stretches(part.unknowns.iter().map(place)), children);
            let kind = *known.entry(key).or_insert_with_key(|(.., children)| {
                children.iter().for_each(|child| kinds[child.kind].uses += 1);
                let (size, children) = (unknowns.len(), children.clone());
                kinds.push(Kind { first: number, size, pivots, children, uses: 0 });
                kinds.len() - 1
            });
            all.push(Front { kind, unknowns, children: part.children.clone() });
        }
        let mut is_root = vec![true; parts.len()];
        parts.iter().flat_map(|part| &part.children).for_each(|&child| is_root[child] = false);
        fronts.roots = (0..parts.len()).filter(|&front| is_root[front]).collect();
        fronts.roots.iter().for_each(|&root| fronts.kinds[fronts.all[root].kind].uses += 1);
        if fronts.bytes() > memory { Err(Failure::OutOfMemory) } else { Ok(fronts) }
    }

    fn bytes(&self) -> f64 {
        let waiting =
            |kind: &Kind| if kind.uses > 1 { Triangle::lengths(kind.rest()).sum() } else { 0 };
        let kept: usize =
            self.kinds.iter().map(|kind| kind.size * kind.pivots + waiting(kind)).sum();
        let largest = self.kinds.iter().map(|kind| kind.size.pow(2)).max().unwrap_or(0);
        size_of::<f64>() as f64 * (kept as f64 + UNDER_WAY * largest as f64)
    }
}

fn stretches(places: impl Iterator<Item = (usize, i8)>) -> Vec<Stretch> {
    let mut all = Vec::<Stretch>::new();
    for (k, (to, sign)) in places.enumerate() {
        match all.last_mut() {
            Some(last) if last.to + last.from.len() == to && last.sign == sign => {
                last.from.end += 1
            }
            _ => all.push(Stretch { from: k..k + 1, to, sign }),
        }
    }
    all
}
