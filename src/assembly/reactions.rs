//! What each support carries: the work of its forces on the three rigid motions.
//!
//! Held coefficients leave a residual in their equations, and springs have a force of their own.
//! Together these balance the load, to the solver's tolerance.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::forms::couples::Couples;
use super::forms::nitsche::SideTerms;
use super::operator::PlateOperator;
use super::quadrature::point;
use super::quadrature::strip::Strip;
use crate::model::{Model, Singularity, Theory};
use crate::parallel;
use crate::physics::Form;
use crate::solver::dot;
use crate::space::{Deformation, Field, Net, Unknowns, corner_vertex, tilts};
use crate::spline::Patch;

/// A column's force is read off the vertices that it has to itself, if they have this much weight.
const OWN_WEIGHT: f64 = 0.05;

/// The size of the largest patch of a [`CornerCluster`], and of its deepest part, as shares of the plate. At least one
/// whole ring lies between.
const CLUSTERED: [f64; 2] = [1e-3, 1e-5];

/// Sums forces to (F, Σ F x + cx, Σ F y + cy), about the plate's centroid.
pub(crate) struct Resultants<'a> {
    model: &'a Model,
    operator: &'a PlateOperator<'a>,
    tilts: [Vec<f64>; 2],
    clusters: Vec<CornerCluster>,
    /// The entries whose residual counts.
    held: Vec<u32>,
    strips: Vec<Strip>,
    /// Each term that bears on a support: the support, and the resultant under a unit deflection of each vertex.
    springs: Vec<(usize, FxHashMap<usize, DVec3>)>,
    couples: Couples,
}

/// The small rings round a held point of a Kirchhoff–Love plate. The forces there grow without bound
/// and cancel, so only their sum is taken. It is the work on a motion that is rigid on all the
/// rings, and so stays the same when the deepest, which hold the round-off, are made flat.
struct CornerCluster {
    corner: usize,
    /// The owners of its vertices, ascending.
    vertices: Vec<usize>,
    deepest: Vec<usize>,
    /// The supports that bear on it, which share the sum evenly.
    supports: BTreeSet<usize>,
}

impl CornerCluster {
    fn all(model: &Model, unknowns: &Unknowns) -> Vec<Self> {
        let (domain, space) = (&model.domain, unknowns.space());
        let mut rings: BTreeMap<[u64; 2], Vec<(f64, &Net)>> = BTreeMap::new();
        let key = |patch: &Patch| patch.anchor().to_array().map(f64::to_bits);
        for (patch, net) in
            domain.patches().iter().zip(space.nets()).filter(|(patch, _)| patch.is_anchored())
        {
            rings.entry(key(patch)).or_default().push((patch.size() / domain.size(), net));
        }
        let cluster = |point: &Singularity| {
            let anchors: BTreeSet<_> =
                point.corners.iter().map(|at| key(&domain.patches()[at.patch])).collect();
            let [vertices, deepest] = CLUSTERED.map(|most| {
                let small = anchors
                    .iter()
                    .filter_map(|anchor| rings.get(anchor))
                    .flatten()
                    .filter(|(size, _)| *size < most);
                let owners =
                    small.flat_map(|(_, net)| net.vertices()).map(|vertex| space.owner(vertex));
                Vec::from_iter(owners.collect::<BTreeSet<_>>())
            });
            let supports = vertices
                .iter()
                .filter_map(|&vertex| unknowns.constraints().bearer(vertex))
                .collect();
            let corner = corner_vertex(space, point.corners[0]);
            (!deepest.is_empty()).then_some(Self { corner, vertices, deepest, supports })
        };
        let points = model
            .singularities
            .iter()
            .filter(|point| point.held && model.theory == Theory::KirchhoffLove);
        points.filter_map(cluster).collect()
    }
}

impl<'a> Resultants<'a> {
    pub(crate) fn new(model: &'a Model, operator: &'a PlateOperator<'a>) -> Self {
        let clusters = CornerCluster::all(model, operator.unknowns());
        let unknowns = operator.unknowns();
        let columns = operator.springs.iter().flat_map(|springs| &springs.columns);
        let weights = columns.flat_map(|column| &column.weights);
        let held: BTreeSet<_> = (unknowns.constraints().bearings().iter().map(|bearing| bearing.0))
            .chain(clusters.iter().flat_map(|cluster| cluster.vertices.iter().copied()))
            .chain(weights.map(|&(copy, _)| unknowns.space().owner(copy)))
            .collect();
        let held: Vec<_> = held.into_iter().map(|entry| entry as u32).collect();
        let strips = operator.strips_for(&held);
        let terms = operator.quadrature.energy.sited().filter(|t| t.1.form() == Form::Deflection);
        let terms = terms.filter_map(|(site, term, energy)| Some((term.support()?, site, energy)));
        let springs = parallel::map(terms, |(support, site, energy)| {
            let mut resultants = FxHashMap::default();
            point::each(&model.domain, unknowns.space(), site, &mut |at| {
                let arm = at.point - model.domain.centroid();
                let modulus = energy.moduli(at.patch, at.point)[Form::Deflection as usize].x_axis.x;
                let force = modulus * at.weight * DVec3::new(1.0, arm.x, arm.y);
                at.vertices().for_each(|(vertex, value)| {
                    *resultants.entry(vertex).or_default() += value * force
                });
            });
            (support, resultants)
        });
        let tilts = tilts(&model.domain, unknowns);
        let couples = Couples::new(&operator.quadrature);
        Self { model, operator, tilts, clusters, held, strips, springs, couples }
    }

    /// Returns the three motions at an entry.
    fn motions(&self, entry: usize) -> DVec3 {
        let lift =
            f64::from(self.operator.unknowns().layout().locate(entry).0 == Field::Deflection);
        DVec3::new(lift, self.tilts[0][entry], self.tilts[1][entry])
    }

    pub(crate) fn of_load(&self, load: &[f64]) -> DVec3 {
        let force = load[self.operator.unknowns().layout().range(Field::Deflection)].iter().sum();
        DVec3::new(force, dot(load, &self.tilts[0]), dot(load, &self.tilts[1]))
    }

    /// Returns the resultant of each support, positive against the load. `lifted` is the part of `x` that is
    /// prescribed.
    pub(crate) fn of_supports(
        &self,
        load: &[f64],
        x: &[f64],
        lifted: Option<&[f64]>,
        deformation: &Deformation,
    ) -> Vec<DVec3> {
        let (operator, unknowns) = (self.operator, self.operator.unknowns());
        let flattened = (!self.clusters.is_empty()).then(|| {
            let mut flat = x.to_vec();
            for cluster in &self.clusters {
                cluster.deepest.iter().for_each(|&vertex| flat[vertex] = x[cluster.corner]);
            }
            unknowns.deformation(&flat)
        });
        let forces =
            operator.without_columns_on(&self.strips, flattened.as_ref().unwrap_or(deformation));
        let entries = self.held.iter().map(|&entry| entry as usize);
        let mut residual: BTreeMap<_, _> =
            entries.map(|entry| (entry, load[entry] - forces[entry])).collect();
        let mut reactions = vec![DVec3::ZERO; self.model.supports.len()];
        self.add_columns(x, lifted, &mut residual, &mut reactions);
        for CornerCluster { vertices, supports, .. } in &self.clusters {
            let sum: DVec3 = vertices
                .iter()
                .map(|&vertex| residual.insert(vertex, 0.0).unwrap_or(0.0) * self.motions(vertex))
                .sum();
            supports.iter().for_each(|&support| reactions[support] += sum / supports.len() as f64);
        }
        for &(entry, support) in unknowns.constraints().bearings() {
            reactions[support] += residual[&entry] * self.motions(entry);
        }
        let space = unknowns.space();
        for (support, springs) in &self.springs {
            reactions[*support] +=
                springs.iter().map(|(&vertex, unit)| unit * deformation.w[vertex]).sum::<DVec3>();
        }
        self.couples.add_to(deformation, &mut reactions);
        let is_held = |terms: &SideTerms| terms.support.is_some();
        operator.nitsche.product(
            &operator.quadrature,
            &deformation.theta,
            is_held,
            |terms, slot, moment| {
                let ends = space.slots()[slot];
                let turn = match space.normals().contains(&slot) {
                    true => self.motions(unknowns.slot_entry(slot)),
                    false => self.motions(ends.head as usize) - self.motions(ends.tail as usize),
                };
                terms.support.inspect(|&support| reactions[support] += moment * turn);
            },
        );
        reactions
    }

    /// Takes the columns' forces out of the residual. Their stiffness times their tiny yield is
    /// far less accurate, and serves only where footprints overlap.
    fn add_columns(
        &self,
        x: &[f64],
        lifted: Option<&[f64]>,
        residual: &mut BTreeMap<usize, f64>,
        reactions: &mut [DVec3],
    ) {
        let (unknowns, Some(springs)) = (self.operator.unknowns(), &self.operator.springs) else {
            return;
        };
        let by_owner = |weights: &[(usize, f64)]| {
            let mut sums = BTreeMap::new();
            weights.iter().for_each(|&(copy, weight)| {
                *sums.entry(unknowns.space().owner(copy)).or_insert(0.0) += weight
            });
            sums
        };
        let footprints: Vec<_> =
            springs.columns.iter().map(|column| by_owner(&column.weights)).collect();
        let mut users = vec![0_u32; unknowns.space().vertex_count()];
        footprints.iter().flat_map(BTreeMap::keys).for_each(|&vertex| users[vertex] += 1);
        for (column, footprint) in springs.columns.iter().zip(footprints) {
            let own = footprint
                .iter()
                .filter(|(vertex, _)| users[**vertex] == 1 && unknowns.free()[**vertex]);
            let (sum, weight) = own.fold((0.0, 0.0), |(sum, total), (&vertex, weight)| {
                (sum + residual[&vertex], total + weight)
            });
            let moved = |(&vertex, weight): (&usize, &f64)| {
                weight * (x[vertex] - lifted.map_or(0.0, |lifted| lifted[vertex]))
            };
            let force = if weight >= OWN_WEIGHT {
                sum / weight
            } else {
                column.stiffness * footprint.iter().map(moved).sum::<f64>()
            };
            for (vertex, weight) in footprint {
                residual.entry(vertex).and_modify(|rest| *rest -= force * weight);
                reactions[column.support] += force * weight * self.motions(vertex);
            }
        }
    }
}
