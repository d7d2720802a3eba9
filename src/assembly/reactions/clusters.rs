//! The rings round a strongly singular point of a support, whose forces count only as a sum.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Model, Singularity, Theory};
use crate::space::{Net, Unknowns, corner_vertex};
use crate::spline::{Patch, Side};

/// The size of the largest patch of a [`CornerCluster`], and of its deepest part, as shares of the plate. At least one
/// whole ring lies between.
const CLUSTERED: [f64; 2] = [1e-3, 1e-5];

/// The small rings round a held point of a Kirchhoff–Love plate. The forces there grow without bound
/// and cancel, so only their sum is taken. It is the work on a motion that is rigid on all the
/// rings, and so stays the same when the deepest, which hold the round-off, are made flat.
pub(super) struct CornerCluster {
    pub(super) corner: usize,
    /// The entries of its vertices and of the λ between its patches, ascending.
    pub(super) entries: Vec<usize>,
    pub(super) deepest: Vec<usize>,
    /// The supports that bear on it, which share the sum evenly.
    pub(super) supports: BTreeSet<usize>,
}

impl CornerCluster {
    pub(super) fn all(model: &Model, unknowns: &Unknowns) -> Vec<Self> {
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
            let [entries, deepest] = CLUSTERED.map(|most| {
                let small = anchors
                    .iter()
                    .filter_map(|anchor| rings.get(anchor))
                    .flatten()
                    .filter(|(size, _)| *size < most);
                let own = small.flat_map(|(_, net)| {
                    let normals =
                        Side::ALL.into_iter().zip(net.normals).flat_map(|(side, normals)| {
                            (0..net.n[side.along()] - 1).filter_map(move |k| Some(normals?.slot(k)))
                        });
                    let vertices = net.vertices().map(|vertex| space.owner(vertex));
                    vertices.chain(normals.map(|slot| unknowns.slot_entry(slot)))
                });
                Vec::from_iter(own.collect::<BTreeSet<_>>())
            });
            let supports =
                entries.iter().filter_map(|&entry| unknowns.constraints().bearer(entry)).collect();
            let corner = corner_vertex(space, point.corners[0]);
            (!deepest.is_empty()).then_some(Self { corner, entries, deepest, supports })
        };
        let points = model
            .singularities
            .iter()
            .filter(|point| point.held && model.theory == Theory::KirchhoffLove);
        points.filter_map(cluster).collect()
    }
}
