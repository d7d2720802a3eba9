//! Interfaces, found from the geometry alone.

use super::topology::{Interface, PatchSide};
use crate::domain::geometry::{Boxes, Orientation, Tolerance, abscissae};
use crate::parallel;
use crate::spline::{Curve, Patch, Side};

fn all_sides(patches: usize) -> impl Iterator<Item = PatchSide> {
    (0..patches).flat_map(|patch| Side::ALL.map(|side| PatchSide { patch, side }))
}

/// Returns the pairs of sides that are one curve with one parametrisation, ordered by their first side.
pub(super) fn find_interfaces(patches: &[Patch], tolerance: Tolerance) -> Vec<Interface> {
    let sides: Vec<_> = all_sides(patches.len()).collect();
    let gaps = parallel::map(patches, |patch| tolerance.of(patch));
    // The point at t = ½ is the same from either end.
    let with_middle = |curve: Curve| (curve.point(0.5), curve);
    let all = parallel::map(patches, |patch| Side::ALL.map(|side| with_middle(patch.side(side))));
    let (middles, curves): (Vec<_>, Vec<_>) = all.into_iter().flatten().unzip();
    let tree = Boxes::new(middles.iter().map(|&point| [point; 2]));
    let interface = |a: usize| {
        let gap = gaps[sides[a].patch];
        tree.near([middles[a]; 2], gap).filter(|&b| b > a).find_map(|b| {
            let gap = gap.min(gaps[sides[b].patch]);
            let reversed =
                [false, true].into_iter().find(|&r| alike([&curves[a], &curves[b]], r, gap))?;
            Some(Interface { sides: [sides[a], sides[b]], reversed })
        })
    };
    parallel::map(0..sides.len(), interface).into_iter().flatten().collect()
}

/// Returns whether two curves have the same points at the same parameters. Rational pieces of degrees p
/// and q that agree at p + q + 1 parameters agree everywhere.
fn alike([a, b]: [&Curve; 2], reversed: bool, gap: f64) -> bool {
    let parts = a.knots().degree() + b.knots().degree();
    let follows = |lead: &Curve, other: &Curve| {
        let twin = |t: f64| other.point(if reversed { 1.0 - t } else { t });
        abscissae(lead, parts).into_iter().all(|t| lead.point(t).distance(twin(t)) <= gap)
    };
    follows(a, b) && (b.knots().inner().next().is_none() || follows(b, a))
}

/// The side across the interface from each side.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency(Vec<[Option<PatchSide>; 4]>);

impl Adjacency {
    /// Fails with two sides whose patches lie on the same hand of their common curve.
    pub(crate) fn new(
        interfaces: &[Interface],
        orientations: &[Orientation],
    ) -> Result<Self, [PatchSide; 2]> {
        let mut adjacency = vec![[None; 4]; orientations.len()];
        for &Interface { sides: [a, b], reversed } in interfaces {
            let forward = [a, b].map(|s| orientations[s.patch].runs_forward(s.side));
            if (forward[0] == forward[1]) != reversed {
                return Err([a, b]);
            }
            for (own, other) in [(a, b), (b, a)] {
                if let Some(rival) = adjacency[own.patch][own.side as usize].replace(other) {
                    return Err([rival, other]);
                }
            }
        }
        Ok(Self(adjacency))
    }

    pub(crate) fn of(&self, side: PatchSide) -> Option<PatchSide> {
        self.0[side.patch][side.side as usize]
    }

    /// Returns the sides that lie on no interface.
    pub(crate) fn boundary(&self) -> impl Iterator<Item = PatchSide> + '_ {
        all_sides(self.0.len()).filter(|&side| self.of(side).is_none())
    }

    /// Returns the connected sets of patches, each ascending.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.0.len()];
        let mut parts = Vec::new();
        for seed in 0..self.0.len() {
            let (mut part, mut waiting) = (Vec::new(), vec![seed]);
            while let Some(patch) = waiting.pop() {
                if !std::mem::replace(&mut seen[patch], true) {
                    part.push(patch);
                    waiting.extend(self.0[patch].iter().flatten().map(|side| side.patch));
                }
            }
            if !part.is_empty() {
                part.sort_unstable();
                parts.push(part);
            }
        }
        parts
    }
}
