//! The plate as a mesh of flat cells, and the fields at its points.

use glam::DVec2;
use ndarray::s;

use super::fitting::fitted;
use super::lattice::{Curves, Lattice};
use crate::parallel;
use crate::results::evaluation::{Plate, Reading};
use crate::results::fields::FIELD_COUNT;
use crate::results::integrals::ErrorMap;
use crate::spline::{Patch, Sample};

/// A picture gets this many points for each patch, whatever its budget.
const PER_PATCH: usize = 18;

/// Quadrilaterals that cover the plate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Surface {
    pub(crate) points: Vec<DVec2>,
    /// Indices into `points`, counter-clockwise as seen from +z.
    pub(crate) quads: Vec<[u32; 4]>,
    /// The parameters of the points in u and v, patch by patch.
    pub(crate) lattice: Vec<[Vec<f64>; 2]>,
}

impl Surface {
    /// Returns a surface of about `budget` points, unless the patches alone need more. It suits some
    /// solutions on one mesh, of which there is at least one.
    pub(crate) fn new(plates: &[Plate], budget: usize, curves: Curves) -> Self {
        let least = PER_PATCH * plates[0].model.domain.patches().len();
        Self::on(plates[0], fitted(plates, budget.max(least), curves))
    }

    pub(super) fn on(plate: Plate, lattice: Lattice) -> Self {
        let domain = &plate.model.domain;
        let points = |(patch, at): (&Patch, &[Vec<f64>; 2])| {
            let [u, v] = at.each_ref().map(|at| Vec::from_iter(at.iter().copied().map(Sample::at)));
            Vec::from_iter(patch.grid::<1>([&u, &v]).iter().map(|jet| jet.point()))
        };
        let points = parallel::map(domain.patches().iter().zip(&lattice), points).concat();
        Self { points, quads: quads(plate, &lattice), lattice }
    }

    pub(crate) fn readings(&self, plate: Plate) -> Vec<Reading> {
        let patches = self.lattice.iter().enumerate().filter(|(_, [u, _])| !u.is_empty());
        parallel::map(patches, |(k, at)| means(plate, k, at)).concat()
    }

    /// Returns the value of every field at each point.
    pub(crate) fn fields(&self, plate: Plate) -> Vec<[f64; FIELD_COUNT]> {
        self.readings(plate).iter().map(Reading::values).collect()
    }

    pub(crate) fn errors(&self, map: &ErrorMap) -> Vec<f64> {
        self.lattice.iter().enumerate().flat_map(|(patch, at)| map.sample(patch, at)).collect()
    }
}

/// Returns the readings on a patch, u running fastest. Where a field jumps they are means, as at a probe.
pub(super) fn means(plate: Plate, patch: usize, parameters: &[Vec<f64>; 2]) -> Vec<Reading> {
    let at = [0, 1].map(|d| plate.samples(patch, d, parameters[d].iter().copied()));
    let readings = plate.readings(patch, [&at[0], &at[1]]);
    let [u, v] = [0, 1].map(|d| {
        let from = |t: f64| at[d].partition_point(|sample| sample.t < t);
        let to = |t: f64| at[d].partition_point(|sample| sample.t <= t);
        parameters[d].iter().map(|&t| from(t)..to(t)).collect::<Vec<_>>()
    });
    ndarray::indices((v.len(), u.len()))
        .into_iter()
        .map(|(j, i)| Reading::mean(readings.slice(s![v[j].clone(), u[i].clone()]).iter()))
        .collect()
}

/// Patches share no points, so that each shows its own side of a jump.
fn quads(plate: Plate, lattice: &[[Vec<f64>; 2]]) -> Vec<[u32; 4]> {
    let mut quads = Vec::new();
    let mut first = 0;
    for (patch, [u, v]) in plate.model.domain.patches().iter().zip(lattice) {
        let mirrored = patch.jet::<2>([Sample::at(0.5); 2]).jacobian().determinant() < 0.0;
        let n = u.len();
        let corners = if mirrored { [0, n, n + 1, 1] } else { [0, 1, n + 1, n] };
        for (j, i) in ndarray::indices((v.len().saturating_sub(1), n.saturating_sub(1))) {
            quads.push(corners.map(|corner| (first + j * n + i + corner) as u32));
        }
        first += n * v.len();
    }
    quads
}
