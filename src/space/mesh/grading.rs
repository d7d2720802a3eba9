//! What the ends of each chain ask of its knots: edge layers, concave curves, singular corners, and rings.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec2, DVec3};

use super::chain_end::{chain_end, sides_at};
use super::concavity::{Concavity, concavities};
use super::layer::Layer;
use crate::domain::{Domain, PatchSide, Ring};
use crate::model::{Action, Model, Singularity, Stiffness, Theory};
use crate::spline::{Jet, Sample, Side, gauss};

/// How many times as stiff as the whole plate a strip may be, before round-off in its stiffness
/// hides the plate's from Cholesky.
const STIFFEST_STRIP: f64 = 3e13;

/// The thinnest span of all: near a parameter of 1 it keeps seven digits.
const THINNEST_SPAN: f64 = 1e-9;

/// The weight of even spacing beside that of the logarithms which crowd knots towards layers.
const EVEN: f64 = 6.0;

/// The weight of the logarithm towards a concave curve. Even spacing does little there.
const CONCAVITY: f64 = 6.0;

/// The distance, in decay lengths, at which spacing near a layer changes from even to logarithmic.
const LAYER_OFFSET: f64 = 10.0;

/// One end of a chain. Distances are from it, in the chain's parameter.
#[derive(Clone, Debug, Default)]
pub(crate) struct End {
    pub(crate) layer: Option<Layer>,
    pub(crate) concavity: Option<Concavity>,
    /// The least exponent of the singular corners here.
    pub(super) exponent: Option<f64>,
    /// No knot may come nearer.
    pub(crate) floor: f64,
    /// The distance of a ring's centre beyond this end.
    centre: Option<f64>,
}

/// The ends of a chain at 0 and at 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grading(pub(crate) [End; 2]);

#[derive(Debug)]
pub(crate) struct Gradings {
    pub(crate) chains: Vec<Grading>,
    /// The sides of the boundary whose strong layer is thinner than any knot can be.
    pub(crate) unresolved: Vec<PatchSide>,
    /// The other sides with a strong layer, each with its decay length in the parameter across it.
    pub(crate) strong: Vec<(PatchSide, f64)>,
}

/// Returns the stiffness against twisting across a line with this unit tangent, and against shear along it.
pub(crate) fn edge_stiffness(Stiffness { bending, shear }: Stiffness, t: DVec2) -> [f64; 2] {
    let strain = DVec3::new(-t.x * t.y, t.x * t.y, t.x * t.x - t.y * t.y);
    [strain.dot(bending * strain), t.dot(shear * t)]
}

impl Gradings {
    pub(crate) fn new(model: &Model, degree: usize) -> Self {
        let domain = &model.domain;
        let grading =
            |ends: [_; 2]| Grading(ends.map(|concavity| End { concavity, ..End::default() }));
        let mut chains: Vec<_> = concavities(model, degree).into_iter().map(grading).collect();
        let mut raise_floor = |at: PatchSide, floor: f64| {
            let (chain, high) = chain_end(domain, at);
            let end = &mut chains[chain].0[usize::from(high)];
            end.floor = end.floor.max(floor).max(THINNEST_SPAN);
        };
        floors(model).for_each(|(at, floor)| raise_floor(at, floor));
        for ring in domain.rings() {
            let (chain, high) = chain_end(domain, ring.inner);
            chains[chain].centre_on(ring, high);
        }
        for Singularity { corners, exponents, .. } in &model.singularities {
            for (chain, high) in
                corners.iter().flat_map(|&at| sides_at(at)).map(|at| chain_end(domain, at))
            {
                let least = &mut chains[chain].0[usize::from(high)].exponent;
                *least = Some(least.unwrap_or(f64::INFINITY).min(exponents[0]).min(exponents[1]));
            }
        }
        let (mut unresolved, mut sides) = (Vec::new(), Vec::new());
        for (at, strong) in layered_sides(model) {
            let (chain, high) = chain_end(domain, at);
            let (end, (widths, area)) =
                (&mut chains[chain].0[usize::from(high)], layer_widths(model, at));
            if 2.0 * degree as f64 * widths[1] < end.floor {
                unresolved.extend((strong && domain.across(at).is_none()).then_some(at));
            } else {
                sides.extend((strong && domain.across(at).is_none()).then_some((at, widths[1])));
                let area = if strong { area / widths.len() as f64 } else { 0.0 };
                widths
                    .into_iter()
                    .for_each(|width| Layer::include(&mut end.layer, width, area, degree));
            }
        }
        Self { chains, unresolved, strong: sides }
    }

    /// Returns both ends of each chain, with the chain and whether the end is that at 1.
    pub(crate) fn ends(&self) -> impl Iterator<Item = (usize, bool, &End)> {
        let chains = self.chains.iter().enumerate();
        chains.flat_map(|(chain, Grading([low, high]))| [(chain, false, low), (chain, true, high)])
    }
}

impl Grading {
    /// Makes it that of a ring, whose core is at the given end.
    pub(super) fn centre_on(&mut self, ring: &Ring, high: bool) {
        self.0[usize::from(high)].centre = Some(ring.share / (1.0 - ring.share));
    }

    /// Returns a coordinate in which evenly spaced knots do even work: the logarithm of the distance from a ring's
    /// centre, from that of a concave curve, or from an edge with a layer.
    pub(super) fn stretch(&self, t: f64) -> f64 {
        let term = |end: &End, distance: f64| {
            let offset = end.centre.or(end.layer.map(|layer| LAYER_OFFSET * layer.thinnest));
            let concavity = end.concavity.filter(|_| !self.is_ring());
            offset.map_or(0.0, |offset| (distance + offset).ln())
                + concavity.map_or(0.0, |concavity| CONCAVITY * (distance + concavity.offset).ln())
        };
        let even = if self.is_ring() { 0.0 } else { EVEN };
        even * t + term(&self.0[0], t) - term(&self.0[1], 1.0 - t)
    }

    pub(crate) fn is_ring(&self) -> bool {
        self.0.iter().any(|end| end.centre.is_some())
    }

    /// Returns the parameter at a share of the way through a span, by [`Self::stretch`].
    pub(super) fn between(&self, [mut from, mut to]: [f64; 2], share: f64) -> f64 {
        if !self.is_ring()
            && self.0.iter().all(|end| end.layer.is_none() && end.concavity.is_none())
        {
            return from + share * (to - from);
        }
        let wanted = (1.0 - share) * self.stretch(from) + share * self.stretch(to);
        for _ in 0..24 {
            let middle = from.midpoint(to);
            *if self.stretch(middle) < wanted { &mut from } else { &mut to } = middle;
        }
        from.midpoint(to)
    }

    /// Returns whether a knot would keep clear of both floors.
    pub(super) fn allows(&self, t: f64) -> bool {
        t >= 0.999 * self.0[0].floor && 1.0 - t >= 0.999 * self.0[1].floor
    }
}

/// Returns each side along which Reissner–Mindlin has a layer, and whether it is strong. It is where the twisting
/// moment of the thin plate jumps, to zero on an edge that is free to twist.
fn layered_sides(model: &Model) -> BTreeMap<PatchSide, bool> {
    let (domain, mut sides) = (&model.domain, BTreeMap::new());
    if model.theory == Theory::KirchhoffLove {
        return sides;
    }
    sides.extend(domain.edges().iter().flat_map(|edge| &edge.sides).map(|&at| (at, true)));
    for load in model.cases.iter().flat_map(|case| &case.loads) {
        for &at in load.site.sides() {
            *sides.entry(at).or_default() |= matches!(load.action, Action::Couple(_));
        }
    }
    for interface in domain.interfaces() {
        let first = interface.sides[0];
        let middle = domain.patches()[first.patch].point(first.side.uv(0.5));
        let [a, b] = interface.sides.map(|at| model.section.stiffness(at.patch, middle));
        if a.bending != b.bending || a.shear != b.shear {
            sides.extend(interface.sides.map(|at| (at, true)));
        }
    }
    for support in &model.supports {
        let holds = support.kind.holds();
        for at in support.sides(domain) {
            // Symmetry and a soft clamp leave the twisting moment zero on a straight edge as it is.
            *sides.entry(at).or_default() &= !(holds.tangential || holds.normal);
        }
    }
    sides
}

/// Returns the map at three points of a side.
fn side_jets(domain: &Domain, at: PatchSide) -> [Jet<2>; 3] {
    std::array::from_fn(|k| {
        domain.patches()[at.patch].jet(at.side.uv(gauss(3)[k].0).map(Sample::at))
    })
}

/// Returns how fast the distance from a side grows with the parameter across it.
fn depth(jet: &Jet<2>, side: Side) -> f64 {
    jet.jacobian().determinant().abs() / jet.jacobian().col(side.along()).length()
}

/// Returns the decay length of a side's layer, √(twisting / shear stiffness), in the parameter across it; and the area
/// of a strip that wide.
fn layer_widths(model: &Model, at: PatchSide) -> ([f64; 3], f64) {
    let mut area = 0.0;
    let widths = side_jets(&model.domain, at).map(|jet| {
        let (tangent, speed) = jet.jacobian().col(at.side.along()).normalize_and_length();
        let [twisting, shear] =
            edge_stiffness(model.section.stiffness(at.patch, jet.point()), tangent);
        area += (twisting / shear).sqrt() * speed / 3.0;
        (twisting / shear).sqrt() / depth(&jet, at.side)
    });
    (widths, area)
}

/// Returns the least width of a strip along each side where w is free. Its stiffness against w is length · D / h³, or
/// length · S / h if that is less, and the plate's is D / size².
fn floors(model: &Model) -> impl Iterator<Item = (PatchSide, f64)> {
    let domain = &model.domain;
    let rigid = model.supports.iter().filter(|support| support.kind.holds().deflection);
    let held: BTreeSet<_> = rigid.flat_map(|support| support.sides(domain)).collect();
    let bits = |point: DVec2| point.to_array().map(f64::to_bits);
    let cores =
        model.singularities.iter().filter(|point| point.held).flat_map(|point| &point.corners);
    let anchors = cores.map(|at| &domain.patches()[at.patch]).filter(|core| core.is_anchored());
    let anchors: BTreeSet<_> = anchors.map(|core| bits(core.anchor())).collect();
    domain.patches().iter().enumerate().flat_map(move |(k, patch)| {
        let jet = patch.jet::<2>([Sample::at(0.5); 2]);
        // Next to a held point, w is of the order of the distance from it.
        let size = if patch.is_anchored() && anchors.contains(&bits(patch.anchor())) {
            patch.size()
        } else {
            domain.size()
        };
        let stiffness = model.section.stiffness(k, jet.point());
        let ratio = match model.theory {
            Theory::KirchhoffLove => f64::INFINITY,
            Theory::ReissnerMindlin => stiffness.shear.x_axis.x / stiffness.bending.x_axis.x,
        };
        Side::ALL.map(|side| {
            let at = PatchSide { patch: k, side };
            let cube = jet.jacobian().col(side.along()).length() * size * size / STIFFEST_STRIP;
            (
                at,
                if held.contains(&at) {
                    0.0
                } else {
                    cube.cbrt().min(cube * ratio) / depth(&jet, side)
                },
            )
        })
    })
}
