//! An order of elimination from the patches: the inside of each by nested dissection, then the
//! interfaces as ever larger clusters of patches close over them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use rayon::prelude::*;

use super::operator::PlateOperator;
use crate::space::Net;

/// Fewer unknowns than this are eliminated faster at once than in parts.
const SMALLEST_CUT: usize = 120;

/// Marks an unknown that lies within one patch.
const INSIDE: usize = usize::MAX;

/// Unknowns that tie some patches together.
struct Joint {
    patches: Vec<usize>,
    unknowns: Vec<usize>,
}

impl PlateOperator {
    pub(super) fn nested_dissection(&self) -> Vec<Vec<u32>> {
        let (nets, joints) = (self.unknowns.space().nets(), self.joints());
        let parents = clusters(nets.len(), &joints);
        let common = |mut a: usize, mut b: usize| {
            while a != b && a.max(b) != INSIDE {
                (a, b) = (a.max(b), parents[a.min(b)]);
            }
            a
        };
        let mut homes = vec![INSIDE; self.unknowns.len()];
        for Joint { patches, unknowns } in &joints {
            let cluster = patches.iter().copied().reduce(common).unwrap_or(INSIDE);
            unknowns.iter().for_each(|&entry| homes[entry] = common(cluster, homes[entry]));
        }
        let inside = |net: &Net| {
            let mut groups = Vec::new();
            self.dissect(net, net.n.map(|n| 0..n), &homes, &mut groups);
            groups
        };
        let mut groups: Vec<_> = nets.par_iter().flat_map_iter(inside).collect();
        let first = groups.len();
        groups.resize(first + parents.len(), Vec::new());
        // Joint by joint, so that each is a stretch of every front that holds it.
        for &entry in joints.iter().flat_map(|joint| &joint.unknowns) {
            if let Some(group) =
                groups[first..].get_mut(std::mem::replace(&mut homes[entry], INSIDE))
            {
                group.push(entry as u32);
            }
        }
        groups
    }

    /// Nitsche's terms, shared edges with their ends, and columns.
    fn joints(&self) -> Vec<Joint> {
        let space = self.unknowns.space();
        let joint = |mut patches: Vec<usize>, mut unknowns: Vec<usize>| {
            patches.sort_unstable();
            patches.dedup();
            unknowns.sort_unstable();
            unknowns.dedup();
            Joint { patches, unknowns }
        };
        let mut sides: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for (s, slot) in
            space.slots().iter().enumerate().filter(|(s, slot)| slot.twin as usize > *s)
        {
            let patches = [s, slot.twin as usize].map(|slot| space.slot_place(slot).0);
            sides.entry(patches.into()).or_default().extend(self.movers(s, false));
        }
        for rim in self.seams.rims() {
            let patches = [rim.clone().min(), rim.clone().max()]
                .map(|slot| slot.map_or(0, |slot| space.slot_place(slot).0));
            sides
                .entry(patches.into())
                .or_default()
                .extend(rim.flat_map(|slot| self.movers(slot, true)));
        }
        let columns = self.springs.iter().flat_map(|springs| &springs.columns).map(|column| {
            let copies = column.weights.iter().map(|&(copy, _)| copy);
            let owners =
                copies.clone().map(|copy| space.owner(copy)).filter(|&v| self.unknowns.free()[v]);
            (copies.map(|copy| space.place(copy).0).collect(), owners.collect())
        });
        sides
            .into_iter()
            .chain(columns)
            .map(|(patches, unknowns)| joint(patches, unknowns))
            .collect()
    }

    /// Splines meet over p places, so a separator is that wide. An edge goes with the vertex it leaves.
    fn dissect(
        &self,
        net: &Net,
        mut part: [Range<usize>; 2],
        homes: &[usize],
        groups: &mut Vec<Vec<u32>>,
    ) {
        let (space, d) = (self.unknowns.space(), usize::from(part[1].len() >= part[0].len()));
        let (p, fields) =
            (space.degree(), self.unknowns.len().div_ceil(space.vertex_count()).min(3));
        let Range { start, end } = part[d];
        if end - start + 1 >= 2 * p && fields * part[0].len() * part[1].len() >= SMALLEST_CUT {
            let middle = (start + end - p) / 2;
            for half in [start..middle, middle + p..end] {
                part[d] = half;
                self.dissect(net, part.clone(), homes, groups);
            }
            part[d] = middle..middle + p;
        }
        let mut group = Vec::new();
        // Along the separator, so that its neighbours meet stretches of it.
        for (a, b) in part[1 - d].clone().flat_map(|a| part[d].clone().map(move |b| (a, b))) {
            let at = if d == 1 { [a, b] } else { [b, a] };
            let edges = (0..2)
                .filter(|&c| c == 0 || at[1] + 1 < net.n[1])
                .map(|c| space.vertex_count() + net.slot(c, at));
            let is_own = |&entry: &usize| {
                self.unknowns.free().get(entry) == Some(&true) && homes[entry] == INSIDE
            };
            group.extend(
                [net.vertex(at)].into_iter().chain(edges).filter(is_own).map(|entry| entry as u32),
            );
        }
        groups.push(group);
    }
}

/// Merges patches in pairs, always those that leave the fewest unknowns on their rim. Gives the parent
/// of each patch, and then of each cluster in the order of their making.
fn clusters(patches: usize, joints: &[Joint]) -> Vec<usize> {
    let mut ties = vec![BTreeMap::<usize, usize>::new(); patches];
    for Joint { patches, unknowns } in joints {
        for pair in patches.windows(2) {
            (0..2).for_each(|k| *ties[pair[k]].entry(pair[1 - k]).or_default() += unknowns.len());
        }
    }
    let mut rims: Vec<usize> = ties.iter().map(|ties| ties.values().sum()).collect();
    let offers = |a: usize, ties: &BTreeMap<usize, usize>, rims: &[usize]| -> Vec<_> {
        ties.range(..a)
            .map(|(&b, shared)| Reverse((rims[a] + rims[b] - 2 * shared, a, b)))
            .collect()
    };
    let mut heap: BinaryHeap<_> = (0..patches).flat_map(|a| offers(a, &ties[a], &rims)).collect();
    let mut parents = vec![INSIDE; patches];
    while let Some(Reverse((rim, a, b))) = heap.pop() {
        if parents[a] != INSIDE || parents[b] != INSIDE {
            continue;
        }
        let (new, mut merged) = (parents.len(), BTreeMap::new());
        for old in [a, b] {
            parents[old] = new;
            for (other, shared) in
                std::mem::take(&mut ties[old]).into_iter().filter(|tie| ![a, b].contains(&tie.0))
            {
                ties[other].remove(&old);
                *ties[other].entry(new).or_default() += shared;
                *merged.entry(other).or_default() += shared;
            }
        }
        parents.push(INSIDE);
        rims.push(rim);
        heap.extend(offers(new, &merged, &rims));
        ties.push(merged);
    }
    parents
}
