//! Quadrature over any site, point by point: for the integrals that are too small to need speed.

use glam::DVec2;

use super::rule::{Order, Rule};
use crate::domain::Domain;
use crate::error::Result;
use crate::model::{Site, share};
use crate::space::{Net, Normals, Space};
use crate::spline::{Sample, Samples, Side};

/// Further Gauss points on a coarse element: they are cheap here, and totals are reported.
pub(in crate::assembly) const SURPLUS: usize = 6;

/// A quadrature point, with the splines that live there.
pub(in crate::assembly) struct QuadraturePoint<'a> {
    pub(in crate::assembly) patch: usize,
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
    /// On an interface: its direction, and its λ, which stands in for the component across it.
    interface: Option<(usize, Normals)>,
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

    /// Returns the slots that live here, with the rotations of their splines.
    pub(in crate::assembly) fn edges(&self) -> impl Iterator<Item = (usize, DVec2)> {
        let is_edge = move |&c: &usize| self.interface.is_none_or(|(along, _)| c == along);
        let edges = (0..2).filter(is_edge).flat_map(move |c| {
            self.products([c, c])
                .map(move |(place, value)| (self.net.slot(c, place), value * self.dual[c]))
        });
        edges.chain(self.interface.into_iter().flat_map(move |(along, normals)| {
            let turn = normals.sign * self.dual[1 - along];
            self.products([along; 2])
                .map(move |(place, value)| (normals.slot(place[along]), value * turn))
        }))
    }
}

pub(in crate::assembly) fn visit(
    domain: &Domain,
    space: &Space,
    site: &Site,
    visit: &mut dyn FnMut(&QuadraturePoint) -> Result<()>,
) -> Result<()> {
    let rule = |patch: usize, d: usize| {
        Rule::new(
            &space.nets()[patch].knots[d],
            &domain.patches()[patch],
            d,
            Order::Surplus(SURPLUS),
        )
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
            let (weight, mut dual) = (
                size * rules[0].weights[i] * rules[1].weights[j],
                [inverse.row(0), inverse.row(1)],
            );
            if let Some((along, _)) = interface {
                let tangent = strained.col(along);
                dual[along] = tangent / tangent.length_squared();
                dual[1 - along] = normal / tangent.length();
            }
            visit(&QuadraturePoint {
                patch,
                interface,
                point: jet.point(),
                weight,
                normal,
                net,
                factors: &factors,
                index: [i, j],
                dual,
            })?;
        }
        Ok(())
    };
    match site {
        Site::Area(patches) => {
            patches.iter().try_for_each(|&patch| grid(patch, [0, 1].map(|d| rule(patch, d)), None))
        }
        Site::Line(sides) => sides.iter().try_for_each(|&at| {
            let across = single(if at.side.is_high() { 1.0 } else { 0.0 }, share(domain, at));
            grid(at.patch, at.side.arrange(rule(at.patch, at.side.along()), across), Some(at.side))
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
    let outcome = visit(domain, space, site, &mut |at| {
        work(at);
        Ok(())
    });
    debug_assert!(outcome.is_ok());
}
