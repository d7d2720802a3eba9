//! The same plate on more patches: cuts along chains, and rings round points.
//!
//! Interfaces are carried over and not found anew, as the smallest rings are far below any tolerance.

use glam::{DMat2, DVec2};

use super::chains::Chains;
use super::domain::Domain;
use super::join::Adjacency;
use super::locate::Elements;
use super::split::Origin;
use super::topology::{Edge, Interface, Location, PatchSide, Ring};
use crate::domain::geometry::{orientation, sort_by_keys};
use crate::spline::{Patch, Side};

/// A cut keeps this share of a span away from the geometry's knots.
const CLEARANCE: f64 = 0.2;

/// What a patch of a finer plate was before.
#[derive(Clone, Copy, Debug)]
struct Ancestry {
    parent: usize,
    /// Whether each side lies on the same side of the parent.
    sides: [bool; 4],
    /// Whether each corner is the same corner of the parent; u runs fastest.
    corners: [bool; 4],
    /// The corners of a core or a trapezoid in the parameters of the parent.
    at: Quad,
}

/// A bilinear map of the unit square, by its corners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quad([DVec2; 4]);

impl Quad {
    pub(crate) const UNIT: Self = Self([DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE]);

    pub(crate) fn point(&self, [u, v]: [f64; 2]) -> DVec2 {
        let [a, b, c, d] = self.0;
        a.lerp(b, u).lerp(c.lerp(d, u), v)
    }

    pub(crate) fn jacobian(&self, [u, v]: [f64; 2]) -> DMat2 {
        let [a, b, c, d] = self.0;
        DMat2::from_cols((b - a).lerp(d - c, v), (c - a).lerp(d - b, u))
    }

    /// Returns the part whose corners are the given ones, shrunk towards a corner if `inner` says so.
    fn part(
        &self,
        high: [bool; 2],
        share: f64,
        corner: impl Fn([bool; 2]) -> ([bool; 2], bool),
    ) -> Self {
        Self(std::array::from_fn(|k| {
            let (far, inner) = corner([(k % 2 == 1) != high[0], (k >= 2) != high[1]]);
            let distances = far.map(|far| f64::from(far) * if inner { share } else { 1.0 });
            self.point([0, 1].map(|d| if high[d] { 1.0 - distances[d] } else { distances[d] }))
        }))
    }
}

/// The parentage of a finer plate, which carries patches, sides and corners to it.
#[derive(Debug)]
pub(crate) struct Lineage {
    ancestries: Vec<Ancestry>,
    children: Vec<Vec<usize>>,
}

impl Ancestry {
    fn whole(parent: usize) -> Self {
        Self { parent, sides: [true; 4], corners: [true; 4], at: Quad::UNIT }
    }

    /// Returns a part that has the given sides, and the corners between them.
    fn part(self, keeps: impl Fn(Side) -> bool) -> Self {
        let corner = |k: usize| keeps(Side::at(0, k % 2 == 1)) && keeps(Side::at(1, k >= 2));
        Self {
            sides: Side::ALL.map(|side| self.sides[side as usize] && keeps(side)),
            corners: std::array::from_fn(|k| self.corners[k] && corner(k)),
            ..self
        }
    }
}

fn corner_number([u, v]: [bool; 2]) -> usize {
    usize::from(u) + 2 * usize::from(v)
}

impl Lineage {
    fn new(ancestries: Vec<Ancestry>, parents: usize) -> Self {
        let mut children = vec![Vec::new(); parents];
        ancestries.iter().enumerate().for_each(|(k, ancestry)| children[ancestry.parent].push(k));
        Self { ancestries, children }
    }

    /// Returns the parent of each patch.
    pub(crate) fn parents(&self) -> impl Iterator<Item = usize> + '_ {
        self.ancestries.iter().map(|ancestry| ancestry.parent)
    }

    /// Returns the parent of a patch that rings have made, and about where it lies there.
    pub(crate) fn place(&self, patch: usize) -> (usize, Quad) {
        (self.ancestries[patch].parent, self.ancestries[patch].at)
    }

    /// Returns the children of some patches, ascending.
    pub(crate) fn patches(&self, old: &[usize]) -> Vec<usize> {
        let mut new: Vec<_> = old.iter().flat_map(|&patch| self.children[patch].clone()).collect();
        new.sort_unstable();
        new
    }

    /// Returns the parts of some sides, ascending.
    pub(crate) fn sides(&self, old: &[PatchSide]) -> Vec<PatchSide> {
        let mut new = Vec::new();
        for &PatchSide { patch, side } in old {
            let children =
                self.children[patch].iter().filter(|&&k| self.ancestries[k].sides[side as usize]);
            new.extend(children.map(|&patch| PatchSide { patch, side }));
        }
        new.sort_unstable();
        new
    }

    /// Returns the parts of one side, with its parameter or against it.
    fn along(&self, old: PatchSide, forward: bool) -> Vec<PatchSide> {
        let place =
            |at: &PatchSide| self.ancestries[at.patch].at.point(old.side.uv(0.5))[old.side.along()];
        // Halves tie, and are in order already.
        let mut new = self.sides(&[old]);
        sort_by_keys(&mut new, |at| [place(at)]);
        if !forward {
            new.reverse();
        }
        new
    }

    pub(crate) fn corners(&self, old: &[Location]) -> Vec<Location> {
        let mut new = Vec::new();
        for at in old {
            let keeps = |k: &&usize| self.ancestries[**k].corners[corner_number(at.high())];
            new.extend(
                self.children[at.patch]
                    .iter()
                    .filter(keeps)
                    .map(|&patch| Location { patch, ..*at }),
            );
        }
        new
    }
}

/// A finer plate in the making.
#[derive(Default)]
struct Draft {
    patches: Vec<Patch>,
    ancestries: Vec<Ancestry>,
    interfaces: Vec<Interface>,
    rings: Vec<Ring>,
}

impl Domain {
    /// Halves chains until no patch has two of the given corners.
    pub(crate) fn parted(&self, corners: impl Iterator<Item = Location>) -> (Self, Lineage) {
        let mut by_patch = vec![Vec::new(); self.patches.len()];
        corners.for_each(|at| by_patch[at.patch].push(at.high()));
        let mut halved = vec![false; self.chains().len()];
        // Opposite corners come last, as a cut in either direction parts them.
        for opposite in [false, true] {
            for (patch, corners) in by_patch.iter().enumerate() {
                for (a, b) in corners.iter().flat_map(|a| corners.iter().map(move |b| (a, b))) {
                    let apart = (0..2).filter(|&d| a[d] != b[d]);
                    let chains: Vec<_> = apart.map(|d| self.links(patch)[d].chain).collect();
                    if chains.len() == 1 + usize::from(opposite)
                        && !chains.iter().any(|&c| halved[c])
                    {
                        halved[chains[0]] = true;
                    }
                }
            }
        }
        self.halved(&halved)
    }

    /// Cuts in two each patch direction whose chain is marked.
    fn halved(&self, chains: &[bool]) -> (Self, Lineage) {
        let mut draft = Draft::default();
        // For each patch, its first piece and the pieces along u and v.
        let mut grids = Vec::new();
        for (parent, patch) in self.patches.iter().enumerate() {
            let cuts = self.links(parent).map(|link| match chains[link.chain] {
                false => vec![0.0, 1.0],
                true if link.reversed => vec![0.0, 1.0 - self.middle(link.chain), 1.0],
                true => vec![0.0, self.middle(link.chain), 1.0],
            });
            let (first, count) = (draft.patches.len(), [cuts[0].len() - 1, cuts[1].len() - 1]);
            grids.push((first, count));
            for ((j, i), piece) in patch.cut(&cuts).indexed_iter() {
                let (here, index) = (draft.patches.len(), [i, j]);
                for d in (0..2).filter(|&d| index[d] == 1) {
                    let before =
                        PatchSide { patch: here - [1, count[0]][d], side: Side::at(d, true) };
                    let sides = [before, PatchSide { patch: here, side: Side::at(d, false) }];
                    draft.interfaces.push(Interface { sides, reversed: false });
                }
                let end = |side: Side| if side.is_high() { count[side.across()] - 1 } else { 0 };
                draft
                    .ancestries
                    .push(Ancestry::whole(parent).part(|side| index[side.across()] == end(side)));
                draft.patches.push(piece.clone());
            }
        }
        for &Interface { sides: [a, b], reversed } in &self.interfaces {
            let piece = |PatchSide { patch, side }, k: usize| {
                let (first, count): (usize, [usize; 2]) = grids[patch];
                let [i, j] =
                    side.arrange(k, if side.is_high() { count[side.across()] - 1 } else { 0 });
                PatchSide { patch: first + j * count[0] + i, side }
            };
            let count = grids[a.patch].1[a.side.along()];
            for k in 0..count {
                let sides = [piece(a, k), piece(b, if reversed { count - 1 - k } else { k })];
                draft.interfaces.push(Interface { sides, reversed });
            }
        }
        self.finer(draft)
    }

    /// Returns a parameter near the middle of a chain that leaves no sliver beside a knot.
    fn middle(&self, chain: usize) -> f64 {
        let knots = || self.chains()[chain].iter().map(|knot| knot.t);
        let from = knots().rfind(|&t| t <= 0.5).unwrap_or(0.0);
        let to = knots().find(|&t| t > 0.5).unwrap_or(1.0);
        0.5_f64.clamp(from + CLEARANCE * (to - from), to - CLEARANCE * (to - from))
    }

    /// Lays rings round some points, each given by the corners of its patches, with the share of
    /// each ring in turn. No patch may be at two of them. A point gets fewer if a ring would fold.
    ///
    /// The cores keep the numbers of their patches, and all chains keep theirs.
    pub(crate) fn ringed(&self, points: &[(&[Location], Vec<f64>)]) -> (Self, Lineage) {
        let mut draft = Draft {
            patches: self.patches.clone(),
            ancestries: (0..self.patches.len()).map(Ancestry::whole).collect(),
            interfaces: self.interfaces.clone(),
            rings: self.rings.clone(),
        };
        let mut joints = vec![[None; 4]; self.patches.len()];
        for (k, interface) in self.interfaces.iter().enumerate() {
            (0..2).for_each(|s| {
                joints[interface.sides[s].patch][interface.sides[s].side as usize] = Some((k, s))
            });
        }
        for (fan, shares) in points {
            for &share in shares {
                let share = fan
                    .iter()
                    .map(|at| clear_of_knots(&draft.patches[at.patch], at))
                    .fold(share, f64::min);
                let pieces =
                    fan.iter().map(|at| self.sound_ring(&draft.patches[at.patch], at, share));
                let Some(pieces) = pieces.collect() else { break };
                draft.add_ring(fan, pieces, share, &mut joints);
            }
        }
        self.finer(draft)
    }

    /// Returns a ring whose trapezoids do not fold. A diagonal of higher degree follows a strongly
    /// curved patch more closely.
    fn sound_ring(&self, patch: &Patch, at: &Location, share: f64) -> Option<[Patch; 3]> {
        let [u, v] = patch.knots().each_ref().map(|knots| knots.degree());
        let sound = |piece: &Patch| orientation(piece) == Ok(self.orientations[at.patch]);
        let tries = [u.max(v), (u + v).min(8)].into_iter();
        tries
            .filter_map(|degree| patch.ring(at.high(), share, degree))
            .find(|ring| ring[1..].iter().all(sound))
    }

    /// Returns the rings, the outermost first at each point.
    pub(crate) fn rings(&self) -> &[Ring] {
        &self.rings
    }

    fn finer(&self, Draft { patches, ancestries, interfaces, rings }: Draft) -> (Self, Lineage) {
        let lineage = Lineage::new(ancestries, self.patches.len());
        let orientations: Vec<_> = lineage.parents().map(|k| self.orientations[k]).collect();
        let origin = |ancestry: &Ancestry| {
            let Origin { number, outermost } = self.origins[ancestry.parent];
            Origin { number, outermost: std::array::from_fn(|k| outermost[k] && ancestry.sides[k]) }
        };
        let layers = |ancestry: &Ancestry| {
            let layers = self.layers.get(ancestry.parent)?;
            Some(std::array::from_fn(|k| layers[k].clone().filter(|_| ancestry.sides[k])))
        };
        let walked = |&at: &PatchSide| lineage.along(at, self.runs_forward(at));
        let edge =
            |edge: &Edge| Edge { sides: edge.sides.iter().flat_map(walked).collect(), ..*edge };
        let domain = Self {
            origins: lineage.ancestries.iter().map(origin).collect(),
            layers: lineage.ancestries.iter().filter_map(layers).collect(),
            adjacency: Adjacency::new(&interfaces, &orientations)
                .expect("pieces keep their orientation"),
            chains: Chains::new(&patches, &interfaces),
            edges: self.edges.iter().map(edge).collect(),
            elements: Elements::new(&patches, self.tolerance),
            patches,
            orientations,
            interfaces,
            rings,
            ..*self
        };
        (domain, lineage)
    }
}

/// Returns the largest share that keeps a core well within one span of the geometry.
fn clear_of_knots(patch: &Patch, at: &Location) -> f64 {
    let distances =
        (0..2).flat_map(|d| patch.knots()[d].inner().map(move |(t, _)| (t - at.uv[d]).abs()));
    0.5 * distances.fold(1.0, f64::min)
}

/// The interface at each side of each patch, and which of its two sides that is.
type Joints = Vec<[Option<(usize, usize)>; 4]>;

impl Draft {
    fn add_ring(
        &mut self,
        fan: &[Location],
        pieces: Vec<[Patch; 3]>,
        share: f64,
        joints: &mut Joints,
    ) {
        let first = self.patches.len();
        for (at, [core, beyond @ ..]) in fan.iter().zip(pieces) {
            let (high, whole, next) = (at.high(), self.ancestries[at.patch], self.patches.len());
            let side = |patch: usize, d: usize, near: bool| PatchSide {
                patch,
                side: Side::at(d, high[d] == near),
            };
            self.patches[at.patch] = core;
            self.ancestries[at.patch] = whole.part(|side| side.is_high() == high[side.across()]);
            self.ancestries[at.patch].at = whole.at.part(high, share, |far| (far, true));
            for (d, trapezoid) in beyond.into_iter().enumerate() {
                let mut ancestry = whole
                    .part(|side| (side.is_high() == high[side.across()]) == (side.across() != d));
                let opposite = corner_number(high.map(|high| !high));
                ancestry.corners[opposite] = whole.corners[opposite];
                ancestry.at = whole
                    .at
                    .part(high, share, |far| ([d == 0 || far[0], d == 1 || far[1]], !far[d]));
                self.patches.push(trapezoid);
                self.ancestries.push(ancestry);
                // The trapezoid takes over the neighbour that lay beyond.
                let outer = side(at.patch, d, false);
                let joint =
                    joints[at.patch][outer.side as usize].replace((self.interfaces.len(), 0));
                joint.inspect(|&(k, s)| self.interfaces[k].sides[s].patch = next + d);
                self.interfaces
                    .push(Interface { sides: [outer, side(next + d, d, true)], reversed: false });
            }
            let sides = [side(next, 1, false), side(next + 1, 0, false)];
            self.interfaces.push(Interface { sides, reversed: high[0] != high[1] });
        }
        // Where two cores meet, so do their trapezoids.
        let beside = |at: PatchSide| {
            let k = fan.iter().position(|corner| corner.patch == at.patch)?;
            Some(PatchSide { patch: first + 2 * k + at.side.along(), side: at.side })
        };
        for (at, d) in fan.iter().flat_map(|at| [(at, 0), (at, 1)]) {
            if let Some((k, 0)) = joints[at.patch][Side::at(d, at.high()[d]) as usize]
                && let [Some(a), Some(b)] = self.interfaces[k].sides.map(beside)
            {
                self.interfaces.push(Interface { sides: [a, b], ..self.interfaces[k] });
            }
        }
        self.rings.push(Ring {
            core: fan[0].patch,
            inner: PatchSide { patch: first, side: Side::at(0, fan[0].high()[0]) },
            share,
        });
    }
}
