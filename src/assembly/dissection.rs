//! An order of elimination from the patches: the inside of each, then its seams, then the
//! interfaces as ever larger clusters of patches close over them.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bisection::{NONE, Ties, bisection};
use super::interior::Interior;
use super::operator::PlateOperator;
use super::share::Share;
use crate::solver::{Dissection, Part};

/// Unknowns that tie some patches together.
struct Joint {
    patches: Vec<usize>,
    unknowns: Vec<usize>,
}

impl PlateOperator {
    pub(super) fn nested_dissection(&self) -> Dissection<Share> {
        let (patches, joints) = (self.unknowns.space().nets().len(), self.joints());
        let parents = bisection(&self.centres, &ties(patches, &joints));
        let common = |mut a: usize, mut b: usize| {
            while a != b && a.max(b) != NONE {
                (a, b) = (a.max(b), parents[a.min(b)]);
            }
            a.min(b)
        };
        // An unknown that only the terms of one patch touch keeps `NONE` for now.
        let (mut homes, mut parts) = (vec![NONE; self.unknowns.len()], Vec::new());
        for Joint { patches, unknowns } in &joints {
            let cluster = patches.iter().copied().fold(NONE, common);
            unknowns.iter().for_each(|&entry| homes[entry] = common(cluster, homes[entry]));
        }
        // Seams come first, so that each is a stretch of every front that holds it.
        let mut children = vec![Vec::new(); parents.len()];
        for (patches, part) in self.ties() {
            let cluster = patches.into_iter().fold(NONE, common);
            for &(entry, _) in &part.unknowns {
                homes[entry as usize] = common(cluster, homes[entry as usize]);
            }
            children[cluster].push(parts.len());
            parts.push(part);
        }
        let interior = |patch| Interior::new(self, patch, |entry| homes[entry] == NONE);
        let interiors: Vec<_> = (0..patches).into_par_iter().map(interior).collect();
        let first_cluster =
            parts.len() + interiors.iter().map(|all| all.parts.len()).sum::<usize>();
        homes.iter_mut().for_each(|home| *home = home.saturating_add(first_cluster));
        let mut first_alike = FxHashMap::default();
        for (patch, Interior { parts: inside, likeness }) in interiors.into_iter().enumerate() {
            let (first, original) = (parts.len(), *first_alike.entry(likeness).or_insert(patch));
            for (mut part, pivots) in inside {
                part.unknowns[..pivots].iter().for_each(|&(k, _)| homes[k as usize] = parts.len());
                part.children.iter_mut().for_each(|child| *child += first);
                part.likeness = vec![original, parts.len() - first];
                parts.push(part);
            }
            children[patch].push(parts.len() - 1);
        }
        for (cluster, parent) in parents.into_iter().enumerate() {
            let own = std::mem::take(&mut children[cluster]);
            children.get_mut(parent).into_iter().for_each(|siblings| siblings.push(parts.len()));
            parts.push(Part {
                children: own,
                terms: None,
                unknowns: Vec::new(),
                likeness: Vec::new(),
            });
        }
        Dissection { parts, homes }
    }

    /// Shared edges with their ends, the rims of Nitsche's terms, and columns.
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
            let ends = [slot.head, slot.tail].map(|vertex| vertex as usize).into_iter();
            let ends = ends.filter(|&vertex| self.unknowns.free()[vertex]);
            sides.entry(patches.into()).or_default().extend(ends.chain(self.unknowns.of_slot(s)));
        }
        for half in self.seams.halves().filter(|half| half.bank > 0) {
            let [mut rim, _] = self.seams.layers(half);
            rim.retain(|&slot| slot != 0);
            let patches = [rim.iter().min(), rim.iter().max()]
                .map(|slot| slot.map_or(0, |&slot| space.slot_place(slot).0));
            let movers = rim.into_iter().flat_map(|slot| self.movers(slot)).flatten();
            sides
                .entry(patches.into())
                .or_default()
                .extend(movers.map(|(entry, _)| entry as usize));
        }
        let columns = self.columns().map(|(patches, part)| {
            (patches, part.unknowns.into_iter().map(|(entry, _)| entry as usize).collect())
        });
        sides
            .into_iter()
            .chain(columns)
            .map(|(patches, unknowns)| joint(patches, unknowns))
            .collect()
    }
}

fn ties(patches: usize, joints: &[Joint]) -> Ties {
    let mut ties = vec![Vec::new(); patches];
    for Joint { patches, unknowns } in joints {
        for pair in patches.windows(2) {
            (0..2).for_each(|k| ties[pair[k]].push((pair[1 - k], unknowns.len())));
        }
    }
    ties
}
