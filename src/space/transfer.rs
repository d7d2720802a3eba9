//! A deformation carried to a mesh that need not be nested in its own, by interpolation.

use std::sync::Arc;

use glam::DVec2;
use ndarray::{Array1, Array2, ArrayView2};

use super::deformation::Deformation;
use super::net::Net;
use super::pair::{MARGIN, Space};
use crate::domain::{Domain, Lineage, Quad};
use crate::parallel;
use crate::spline::{Interpolation, Jet, Sample, Samples};

/// Interpolates w, θ and γ, each alone, and takes λ from θ. `lineage` tells of the rings that the plate has gained.
pub(crate) fn carry(
    domain: &Domain,
    old: &Deformation,
    space: &Arc<Space>,
    lineage: Option<&Lineage>,
) -> Deformation {
    let pairs: Vec<_> = (space.nets().iter().enumerate())
        .map(|(k, new)| {
            let (parent, quad) = lineage.map_or((k, Quad::UNIT), |lineage| lineage.place(k));
            Pair { old: &old.space.nets()[parent], new, quad }
        })
        .collect();
    let edges = |values: &Vec<f64>| {
        let inner = parallel::map(&pairs, |pair| pair.edges(values)).concat();
        [&vec![0.0; space.first_edge()][..], &inner[..], &[0.0; MARGIN]].concat()
    };
    let mut theta = edges(&old.theta);
    for (patch, side, normals) in space.interfaces() {
        let (net, rim) = (&space.nets()[patch], [Sample::at(f64::from(side.is_high()))]);
        let along = Interpolation::edge_basis(&net.knots[side.along()]);
        let at: Vec<_> = along.at.iter().copied().map(Sample::at).collect();
        let (own, grid) = (
            Pair { old: net, new: net, quad: Quad::UNIT },
            side.arrange(along.at.clone(), vec![rim[0].t]),
        );
        let [u, v] =
            [0, 1].map(|c| own.evaluate(net.component(c, &theta), Some(c), [&grid[0], &grid[1]]));
        let jets = net.strain_map(&domain.patches()[patch]).grid::<2>(side.arrange(&at, &rim));
        let normal = |(jet, (&u, &v)): (&Jet<2>, (&f64, &f64))| {
            let inverse = jet.jacobian().inverse_or_zero();
            let outward = inverse.row(side.across()) * (2.0 * rim[0].t - 1.0);
            outward.dot(inverse.transpose() * DVec2::new(u, v)) * jet.jacobian().determinant().abs()
        };
        let mut values: Array1<f64> = jets.iter().zip(u.iter().zip(&v)).map(normal).collect();
        along.solve(values.view_mut());
        values.iter().enumerate().for_each(|(k, &value)| theta[normals.slot(k)] = value);
    }
    Deformation {
        space: space.clone(),
        w: parallel::map(&pairs, |pair| pair.vertices(&old.w)).into_iter().flatten().collect(),
        theta,
        gamma: old.gamma.as_ref().map(edges),
    }
}

/// A net, and the one in whose parameters it covers `quad`.
struct Pair<'a> {
    old: &'a Net,
    new: &'a Net,
    quad: Quad,
}

impl Pair<'_> {
    fn vertices(&self, w: &[f64]) -> Array2<f64> {
        self.interpolate(None, |at| self.evaluate(self.old.deflections(w), None, at))
    }

    /// Returns the new coefficients of a vector, whose covariant components change with the transpose of the Jacobian.
    fn edges(&self, values: &[f64]) -> Vec<f64> {
        let mut slots = vec![0.0; self.new.slots().len()];
        for c in 0..2 {
            let coefficients = self.interpolate(Some(c), |at| {
                let mut sum = Array2::zeros((at[1].len(), at[0].len()));
                for d in (0..2).filter(|&d| d == c || self.quad != Quad::UNIT) {
                    for ((j, i), value) in
                        self.evaluate(self.old.component(d, values), Some(d), at).indexed_iter()
                    {
                        sum[[j, i]] += value * self.quad.jacobian([at[0][i], at[1][j]]).col(c)[d];
                    }
                }
                sum
            });
            for ((j, i), &value) in coefficients.indexed_iter() {
                slots[self.new.slot(c, [i, j]) - self.new.slots().start] = value;
            }
        }
        slots
    }

    /// Returns the coefficients of a spline that is one degree lower in the direction `lowered`.
    fn interpolate(
        &self,
        lowered: Option<usize>,
        values: impl Fn([&[f64]; 2]) -> Array2<f64>,
    ) -> Array2<f64> {
        let [u, v] = [0, 1].map(|d| match lowered == Some(d) {
            true => Interpolation::edge_basis(&self.new.knots[d]),
            false => Interpolation::basis(&self.new.knots[d]),
        });
        let mut table = values([&u.at, &v.at]);
        table.rows_mut().into_iter().for_each(|row| u.solve(row));
        table.columns_mut().into_iter().for_each(|column| v.solve(column));
        table
    }

    /// Returns an old spline on a grid of the new parameters.
    fn evaluate(
        &self,
        table: ArrayView2<f64>,
        lowered: Option<usize>,
        at: [&[f64]; 2],
    ) -> Array2<f64> {
        let (shape, is_grid) = ((at[1].len(), at[0].len()), self.quad == Quad::UNIT);
        let [u, v] = [0, 1].map(|d| {
            let point = |(j, i): (usize, usize)| self.quad.point([at[0][i], at[1][j]])[d];
            let samples: Vec<_> = match is_grid {
                true => at[d].iter().copied().map(Sample::at).collect(),
                false => ndarray::indices(shape).into_iter().map(point).map(Sample::at).collect(),
            };
            let tabulate = if lowered == Some(d) { Samples::edge_basis } else { Samples::basis };
            tabulate(&self.old.knots[d], &samples, 1)
        });
        Array2::from_shape_fn(shape, |(j, i)| {
            let [i, j] = if is_grid { [i, j] } else { [j * shape.1 + i; 2] };
            let along = |row| {
                (u.first(i)..).zip(u.row(i, 0)).map(|(k, x)| x * table[[row, k]]).sum::<f64>()
            };
            (v.first(j)..).zip(v.row(j, 0)).map(|(row, y)| y * along(row)).sum()
        })
    }
}
