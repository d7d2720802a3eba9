//! The split of the force on coefficients that several supports hold, as at a corner between two edges.
//!
//! Each support gets the work that the tractions along its own sides do on those splines. That includes half of the force
//! in a corner between two edges. What is left is the error of the tractions, and goes to the support whose elements
//! magnify errors most: those that are long along it and thin across. If a pin is among them, it is shared evenly.
//!
//! Where elements are far wider than the plate is thick, the shear force −Sγ at a support is noisy, and the twisting
//! moment there makes up for it. The split is then made as in Kirchhoff–Love: with θ = ∇w and Q = div M.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec2, DVec3};
use ndarray::Array2;

use super::clusters::CornerCluster;
use super::motions::Motions;
use crate::assembly::quadrature::point::{self, QuadraturePoint};
use crate::domain::{Location, PatchSide};
use crate::model::{Model, Site, share};
use crate::space::{Carries, Field, Space, Unknowns};
use crate::spline::Sample;

/// An element is wide if it spans this many thicknesses for each degree. It then holds nothing of a boundary layer.
const WIDE: f64 = 3.0;

/// At least this share of what the tractions leave is in doubt.
const LEAST_DOUBT: f64 = 0.2;

/// Returns the moments (xx, yy, xy) and the shear forces on a grid of a patch; if told that it is thin, Q = div M.
pub(super) type Stresses<'a> = &'a dyn Fn(usize, [&[Sample]; 2], bool) -> Array2<(DVec3, DVec2)>;

pub(super) struct Junctions(Vec<Junction>);

/// The places at which some supports meet.
pub(crate) struct Meeting {
    pub(crate) supports: Vec<usize>,
    pub(crate) at: Vec<Location>,
}

/// All the entries that one set of supports holds together.
struct Junction {
    supports: Vec<usize>,
    is_thin: bool,
    entries: BTreeSet<usize>,
    /// The held edges that lead away from the entries, each with its support and with the gradient of their motions.
    slopes: Vec<(usize, usize, DVec3)>,
    traces: Vec<Trace>,
    /// The share of each support in what the tractions leave.
    shares: Vec<f64>,
}

/// The rigid motions of a junction's entries, along one side of one of its supports.
struct Trace {
    support: usize,
    patch: usize,
    samples: [Vec<Sample>; 2],
    /// At each point, the resultant of a unit Mxx, Myy, Mxy, Qx and Qy.
    weights: Vec<[DVec3; 5]>,
    /// The length under the shared splines over the depth of the elements there.
    slenderness: f64,
}

impl Junctions {
    pub(super) fn new(model: &Model, motions: &Motions, clusters: &[CornerCluster]) -> Self {
        let is_clustered =
            |entry| clusters.iter().any(|cluster| cluster.entries.binary_search(entry).is_ok());
        let mut sets: BTreeMap<(Vec<usize>, bool), BTreeSet<usize>> = BTreeMap::new();
        let claims = motions.unknowns.constraints().shared().chunk_by(|a, b| a.0 == b.0);
        for claims in claims.filter(|claims| !is_clustered(&claims[0].0)) {
            let (entry, supports) = (claims[0].0, claims.iter().map(|claim| claim.1).collect());
            sets.entry((supports, is_thin(model, motions.unknowns, entry)))
                .or_default()
                .insert(entry);
        }
        let junction = |((supports, is_thin), entries)| {
            let (slopes, traces, shares) = Default::default();
            Junction { supports, is_thin, entries, slopes, traces, shares }
                .tabulated(model, motions)
        };
        Self(sets.into_iter().map(junction).collect())
    }

    /// Moves the `residual` of the shared entries to the `reactions`. Returns what is in doubt at each junction.
    pub(super) fn share_out(
        &self,
        motions: &Motions,
        stresses: Stresses,
        residual: &mut BTreeMap<usize, f64>,
        reactions: &mut [DVec3],
    ) -> Vec<DVec3> {
        let mut rests = Vec::new();
        for Junction { supports, is_thin, entries, slopes, traces, shares } in &self.0 {
            let take = |&entry| residual.insert(entry, 0.0).unwrap_or(0.0) * motions.at(entry);
            let mut rest: DVec3 = entries.iter().map(take).sum();
            for &(entry, support, slope) in slopes {
                reactions[support] -= residual[&entry] * slope;
                rest += residual[&entry] * slope;
            }
            for Trace { support, patch, samples: [u, v], weights, .. } in traces {
                for ((m, q), [xx, yy, xy, x, y]) in
                    stresses(*patch, [u, v], *is_thin).iter().zip(weights)
                {
                    let work = m.x * xx + m.y * yy + m.z * xy + q.x * x + q.y * y;
                    reactions[*support] += work;
                    rest -= work;
                }
            }
            supports
                .iter()
                .zip(shares)
                .for_each(|(&support, share)| reactions[support] += share * rest);
            // The split is the more certain, the more clearly one support is to blame.
            let most = shares.iter().copied().fold(0.5, f64::max);
            rests.push((2.0 * (most * (1.0 - most)).sqrt()).max(LEAST_DOUBT) * rest);
        }
        rests
    }

    /// Returns the supports of each junction, and the corners of the patches at which they meet.
    pub(super) fn places(&self, space: &Space) -> Vec<Meeting> {
        let meeting = |Junction { supports, entries, .. }: &Junction| {
            let copies = entries.range(..space.vertex_count()).flat_map(|&own| space.copies(own));
            let corner = |(patch, place): (usize, [usize; 2])| {
                (patch, [0, 1].map(|d| 2 * place[d] >= space.nets()[patch].n[d]))
            };
            let corners = BTreeSet::from_iter(copies.map(|copy| corner(space.place(copy))));
            let at = corners
                .into_iter()
                .map(|(patch, high)| Location { patch, uv: high.map(f64::from) });
            Meeting { supports: supports.clone(), at: at.collect() }
        };
        self.0.iter().map(meeting).collect()
    }
}

/// Tells whether the elements at an entry are all far wider than the plate is thick.
fn is_thin(model: &Model, unknowns: &Unknowns, entry: usize) -> bool {
    let space = unknowns.space();
    let vertex = match unknowns.layout().locate(entry) {
        (Field::Deflection, vertex) => vertex,
        (_, slot) => space.slots()[slot].tail as usize,
    };
    let is_wide = |(patch, place): (usize, [usize; 2])| {
        let (net, map) = (&space.nets()[patch], &model.domain.patches()[patch]);
        let spans = [0, 1].map(|d| {
            let mut spans = net.knots[d].spans();
            if 2 * place[d] < net.n[d] { spans.next() } else { spans.last() }.unwrap_or([0.0, 1.0])
        });
        let jet = map.jet::<2>(spans.map(|[from, to]| Sample::at(from.midpoint(to))));
        let least = WIDE * space.degree() as f64 * model.section.thickness(patch, jet.point());
        (0..2).all(|d| (spans[d][1] - spans[d][0]) * jet.jacobian().col(d).length() > least)
    };
    unknowns.has_shear() && space.copies(vertex).map(|copy| space.place(copy)).all(is_wide)
}

impl Junction {
    fn tabulated(mut self, model: &Model, motions: &Motions) -> Self {
        let (unknowns, space) = (motions.unknowns, motions.unknowns.space());
        let vertices = || self.entries.range(unknowns.layout().range(Field::Deflection)).copied();
        let edges = vertices().flat_map(|vertex| space.gradient_column(vertex));
        for slot in BTreeSet::from_iter(edges.map(|(slot, _)| space.slot_owner(slot))) {
            let entry = unknowns.slot_entry(slot);
            if self.is_thin && !self.entries.contains(&entry) {
                let support = unknowns.constraints().bearer(entry);
                let slope = self.slope(motions, slot);
                self.slopes.extend(support.map(|support| (entry, support, slope)));
            }
        }
        let copies = vertices().flat_map(|vertex| space.copies(vertex));
        let patches = BTreeSet::from_iter(copies.map(|copy| space.place(copy).0));
        let rigid = self.supports.iter().map(|&support| model.supports[support].site.patches());
        let moves = |patch: usize| rigid.clone().all(|own| own.binary_search(&patch).is_err());
        for &support in &self.supports {
            let sides = model.supports[support].sides(&model.domain).into_iter();
            for at in BTreeSet::from_iter(
                sides.filter(|at| patches.contains(&at.patch) && moves(at.patch)),
            ) {
                let trace = self.trace(model, motions, support, at);
                self.traces.extend(Some(trace).filter(|trace| !trace.weights.is_empty()));
            }
        }
        let variance = |&support: &usize| -> f64 {
            let own = self.traces.iter().filter(|trace| trace.support == support);
            // On elements of ordinary shape, the errors of all supports are about the same.
            own.map(|trace| 1.0 + trace.slenderness.powi(4)).fold(0.0, f64::max)
        };
        let mut shares = Vec::from_iter(self.supports.iter().map(variance));
        if !shares.iter().all(|share| share.is_normal()) {
            shares.fill(1.0);
        }
        let total: f64 = shares.iter().sum();
        Self { shares: shares.into_iter().map(|share| share / total).collect(), ..self }
    }

    /// Returns the rigid motions at an entry, if it is one of the junction's, and else zero.
    fn own(&self, motions: &Motions, entry: usize) -> DVec3 {
        if self.entries.contains(&entry) { motions.at(entry) } else { DVec3::ZERO }
    }

    /// Returns their difference along an edge.
    fn slope(&self, motions: &Motions, slot: usize) -> DVec3 {
        let ends = motions.unknowns.space().slots()[slot];
        self.own(motions, ends.head as usize) - self.own(motions, ends.tail as usize)
    }

    /// Tabulates ∫ Mn·η − Q·n v along a side, where the entries give the motions v and η.
    fn trace(&self, model: &Model, motions: &Motions, support: usize, at: PatchSide) -> Trace {
        let (unknowns, space) = (motions.unknowns, motions.unknowns.space());
        let own = |entry| self.own(motions, entry);
        let rotation = |slot: usize| match unknowns.carries(slot) {
            Carries::Rotation if !self.is_thin => {
                let sign = f64::from(space.slots()[slot].sign);
                sign * own(unknowns.slot_entry(space.slot_owner(slot)))
            }
            _ => self.slope(motions, slot),
        };
        // Other supports exert no bending moment, or do so by Nitsche's terms.
        let is_clamp = f64::from(model.supports[support].kind.holds().whole_rotation());
        let (mut samples, mut weights) = ([Vec::new(), Vec::new()], Vec::new());
        let mut add = |point: &QuadraturePoint| {
            let (n, t) = (point.normal, point.normal.perp());
            let v: DVec3 = point.vertices().map(|(k, value)| value * own(space.owner(k))).sum();
            let eta = |along: DVec2| -> DVec3 {
                point.own_edges().map(|(slot, turn)| turn.dot(along) * rotation(slot)).sum()
            };
            let (across, along) = (is_clamp * eta(n), eta(t));
            let [x, y] = [0, 1].map(|d| across * n[d] + along * t[d]);
            let all = [x * n.x, y * n.y, x * n.y + y * n.x, -v * n.x, -v * n.y];
            if all != [DVec3::ZERO; 5] {
                weights.push(all.map(|term| term * point.weight / share(&model.domain, at)));
                samples[at.side.along()].push(point.samples[at.side.along()]);
                samples[at.side.across()] = vec![point.samples[at.side.across()]];
            }
        };
        point::each(&model.domain, space, &Site::Line(vec![at]), &mut add);
        let (d, map) = (at.side.across(), &model.domain.patches()[at.patch]);
        let mut spans = space.nets()[at.patch].knots[d].spans();
        let [from, to] =
            if at.side.is_high() { spans.last() } else { spans.next() }.unwrap_or([0.0, 1.0]);
        let depth = |along: &Sample| {
            let inverse =
                map.jet::<2>(at.side.arrange(*along, samples[d][0])).jacobian().inverse_or_zero();
            (to - from) / inverse.row(d).length()
        };
        let lengths = weights.iter().map(|own| own[3].x.hypot(own[4].x));
        let slenderness = lengths.zip(&samples[1 - d]).map(|(length, at)| length / depth(at)).sum();
        Trace { support, patch: at.patch, samples, weights, slenderness }
    }
}
