//! Quadrature over any site, point by point: for the integrals that are too small to need speed.

use glam::DVec2;

use super::rule::{Order, Rule};
use crate::domain::{Domain, PatchSide};
use crate::error::Result;
use crate::model::{Site, share};
use crate::space::{Net, Normals, Space};
use crate::spline::{Knots, Sample, Samples, Side};

/// Further Gauss points on a coarse element: they are cheap here, and totals are reported.
pub(in crate::assembly) const SURPLUS: usize = 6;

/// A quadrature point, with the splines that live there.
pub(in crate::assembly) struct QuadraturePoint<'a> {
    pub(in crate::assembly) patch: usize,
    pub(in crate::assembly) samples: [Sample; 2],
    pub(in crate::assembly) point: DVec2,
    /// Area, length, or a share of a point.
    pub(in crate::assembly) weight: f64,
    /// The normal out of the patch, if the point is on a line.
    pub(in crate::assembly) normal: DVec2,
    net: &'a Net,
    /// The splines by parameter and component; `index` is this point's sample along each parameter.
    factors: &'a [[Samples; 2]; 2],
    index: [usize; 2],
    /// The rotation of a unit covariant component along each parameter.
    dual: [DVec2; 2],
    /// On an interface: its direction, and its λ, which stands in for the component across it. Then the rotations of a
    /// unit component along it, and of a unit λ.
    interface: Option<(usize, Normals, [DVec2; 2])>,
}

impl QuadraturePoint<'_> {
    /// Returns the place in the net and the value of each product of a factor in u and one in v.
    fn products(&self, components: [usize; 2]) -> impl Iterator<Item = ([usize; 2], f64)> {
        let ([u, v], [i, j]) = ([0, 1].map(|d| &self.factors[d][components[d]]), self.index);
        (v.first(j)..).zip(v.row(j, 0)).flat_map(move |(row, y)| {
            (u.first(i)..).zip(u.row(i, 0)).map(move |(column, x)| ([column, row], x * y))
        })
    }

    /// Copies of vertices, with the values of their splines.
    pub(in crate::assembly) fn vertices(&self) -> impl Iterator<Item = (usize, f64)> {
        self.products([1, 0])
            .filter(|(_, value)| *value != 0.0)
            .map(|(place, value)| (self.net.vertex(place), value))
    }

    /// Returns the patch's own slots that live here, with the rotations of their splines.
    pub(in crate::assembly) fn own_edges(&self) -> impl Iterator<Item = (usize, DVec2)> {
        (0..2).flat_map(move |c| {
            self.products([c, c])
                .map(move |(place, value)| (self.net.slot(c, place), value * self.dual[c]))
        })
    }

    /// Returns the slots that a couple here works on, with the rotations of their splines.
    pub(in crate::assembly) fn edges(&self) -> impl Iterator<Item = (usize, DVec2)> {
        let on_interface = self.interface.into_iter().flat_map(move |(along, normals, [t, n])| {
            self.products([along; 2]).flat_map(move |(place, value)| {
                [(self.net.slot(along, place), value * t), (normals.slot(place[along]), value * n)]
            })
        });
        self.own_edges().filter(|_| self.interface.is_none()).chain(on_interface)
    }
}

/// Calls `visit` with each quadrature point of a site, until it fails. The rule on a side also ends at its `breaks`.
pub(in crate::assembly) fn visit<'a>(
    domain: &Domain,
    space: &Space,
    site: &Site,
    breaks: &dyn Fn(PatchSide) -> &'a [f64],
    visit: &mut dyn FnMut(&QuadraturePoint) -> Result<()>,
) -> Result<()> {
    let rule = |patch: usize, d: usize, breaks: &[f64]| {
        let knots = &space.nets()[patch].knots[d];
        let mut inner = Vec::from_iter(knots.inner().map(|(t, _)| t).chain(breaks.iter().copied()));
        inner.retain(|&t| 0.0 < t && t < 1.0);
        inner.sort_by(f64::total_cmp);
        inner.dedup();
        let spans = Knots::open(knots.degree(), inner.into_iter().map(|t| (t, 1)));
        Rule::new(&spans, &domain.patches()[patch], d, Order::Surplus(SURPLUS))
    };
    let single = |t: f64, weight: f64| Rule {
        samples: vec![Sample::at(t)],
        weights: vec![weight],
        cells: Vec::new(),
    };
    let mut grid = |patch: usize, rules: [Rule; 2], side: Option<Side>| {
        let net = &space.nets()[patch];
        let factors = [0, 1].map(|d| net.factors(d, &rules[d].samples, 1));
        let (exact, at) = (&domain.patches()[patch], [&rules[0].samples[..], &rules[1].samples]);
        let projected = net.projection.as_ref().map(|map| map.grid::<2>(at));
        let interface = side.and_then(|side| Some((side.along(), net.normals[side as usize]?)));
        for ((j, i), jet) in exact.grid::<2>(at).indexed_iter() {
            let strained = projected.as_ref().map_or(jet, |jets| &jets[[j, i]]).jacobian();
            let (jacobian, inverse) = (jet.jacobian(), strained.inverse_or_zero());
            let (size, normal) = match (site, side) {
                (Site::Area(_), _) => (jacobian.determinant().abs(), DVec2::ZERO),
                (_, None) => (1.0, DVec2::ZERO),
                (_, Some(side)) => {
                    let sense = if side.is_high() { 1.0 } else { -1.0 };
                    (
                        jacobian.col(side.along()).length(),
                        sense * inverse.row(side.across()).normalize_or_zero(),
                    )
                }
            };
            let weight = size * rules[0].weights[i] * rules[1].weights[j];
            let interface = interface.map(|(along, normals)| {
                let (tangent, length) = (strained.col(along), strained.col(along).length());
                (along, normals, [tangent / length.powi(2), normals.sign * normal / length])
            });
            visit(&QuadraturePoint {
                patch,
                interface,
                samples: [at[0][i], at[1][j]],
                point: jet.point(),
                weight,
                normal,
                net,
                factors: &factors,
                index: [i, j],
                dual: [inverse.row(0), inverse.row(1)],
            })?;
        }
        Ok(())
    };
    match site {
        Site::Area(patches) => patches
            .iter()
            .try_for_each(|&patch| grid(patch, [0, 1].map(|d| rule(patch, d, &[])), None)),
        Site::Line(sides) => sides.iter().try_for_each(|&at| {
            let across = single(if at.side.is_high() { 1.0 } else { 0.0 }, share(domain, at));
            grid(
                at.patch,
                at.side.arrange(rule(at.patch, at.side.along(), breaks(at)), across),
                Some(at.side),
            )
        }),
        Site::Point(corners) => corners.iter().try_for_each(|at| {
            grid(
                at.patch,
                [single(at.uv[0], 1.0), single(at.uv[1], 1.0 / corners.len() as f64)],
                None,
            )
        }),
    }
}

/// Calls `work` with each quadrature point of a site.
pub(in crate::assembly) fn each(
    domain: &Domain,
    space: &Space,
    site: &Site,
    work: &mut dyn FnMut(&QuadraturePoint),
) {
    let outcome = visit(domain, space, site, &|_| &[], &mut |at| {
        work(at);
        Ok(())
    });
    debug_assert!(outcome.is_ok());
}
