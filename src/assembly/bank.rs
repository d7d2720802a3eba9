//! One side of a seam: the traces θ·n and m_nn of its splines, and a bound on the second.

use glam::{DMat2, DVec2, DVec3};

use super::frame::{Frame, dot};
use super::rule::Rule;
use crate::domain::PatchSide;
use crate::problem::Problem;
use crate::space::Space;
use crate::spline::{Jet, Sample, Samples, gauss};

/// One side of a seam, at the points of the seam's rule.
pub(super) struct Bank {
    at: PatchSide,
    reversed: bool,
    places: usize,
    /// The factors of the two components along the side, and across it at the rim.
    pub(super) along: [Samples; 2],
    across: [Samples; 2],
    pub(super) points: Vec<BankPoint>,
}

pub(super) struct BankPoint {
    /// g^α · n.
    normal: [f64; 2],
    /// m_nn from each component's value, and its derivatives in u and v.
    moment: [[f64; 3]; 2],
    /// |F_t|.
    pub(super) speed: f64,
    /// m_nn² |F_t| is at most this times the energy on the line across the first element.
    pub(super) bound: f64,
}

impl Bank {
    /// The bound is that for the splines of `gauge`.
    pub(super) fn new(
        problem: &Problem,
        [space, gauge]: [&Space; 2],
        at: PatchSide,
        rule: &Rule,
        reversed: bool,
    ) -> Self {
        let (net, side) = (&space.nets()[at.patch], at.side);
        let turn = |s: &Sample| {
            if reversed { Sample { t: 1.0 - s.t, inside: 1.0 - s.inside } } else { *s }
        };
        let along: Vec<_> = rule.samples.iter().map(turn).collect();
        let mut spans = gauge.nets()[at.patch].knots[side.across()].spans();
        let span = if side.is_high() { spans.last().map(|[a, b]| [b, a]) } else { spans.next() };
        let [rim, inner] = span.unwrap_or([0.0, 1.0]);
        let nodes = gauss(gauge.degree() + 1);
        let on_rim = [Sample { t: rim, inside: rim }];
        let inside: Vec<_> =
            nodes.iter().map(|(x, _)| Sample::at(rim + x * (inner - rim))).collect();
        let patch = net.strain_map(&problem.domain.patches()[at.patch]);
        let (edge, interior) = (
            patch.grid::<3>(side.arrange(&along, &on_rim)),
            patch.grid::<2>(side.arrange(&along, &inside)),
        );

        // ℓ_k(0)² / (w_k h), with ℓ the Lagrange polynomials of the nodes.
        let lagrange = |x: f64| {
            nodes.iter().filter(|other| other.0 != x).map(|(y, _)| y / (y - x)).product::<f64>()
        };
        let factors: Vec<_> =
            nodes.iter().map(|&(x, w)| lagrange(x).powi(2) / (w * (inner - rim).abs())).collect();
        let point = |(q, jet): (usize, &Jet<3>)| {
            let frame = Frame::from(jet);
            let dual = frame.dual();
            let n = DVec2::from(dual[side.across()]).normalize()
                * if side.is_high() { 1.0 } else { -1.0 };
            let m = problem.section.stiffness(at.patch, jet.point()).bending
                * DVec3::new(n.x * n.x, n.y * n.y, 2.0 * n.x * n.y);
            let speed = jet.jacobian().col(side.along()).length();
            let line = interior.index_axis(ndarray::Axis(1 - side.along()), q);
            let terms = line
                .iter()
                .zip(&factors)
                .map(|(inner, factor)| factor * trace_term(problem, at.patch, jet, m, inner));
            BankPoint {
                normal: dual.map(|g| n.dot(g.into())),
                moment: frame
                    .strains(&dual)
                    .map(|strains| strains.map(|strain| dot(m.into(), strain))),
                speed,
                bound: speed * terms.sum::<f64>(),
            }
        };
        Self {
            at,
            reversed,
            places: net.n[side.along()],
            along: net.factors(side.along(), &along, 2),
            across: net.factors(side.across(), &on_rim, 2),
            points: edge.iter().enumerate().map(point).collect(),
        }
    }

    /// The place on the seam of spline `k` along the side.
    pub(super) fn place(&self, k: usize) -> usize {
        if self.reversed { self.places - 1 - k } else { k }
    }

    /// Calls `visit` with the component and the number of each spline that lives at point `q`,
    /// θ·n of its edge on the rim, and m_nn of its edge in each layer.
    pub(super) fn traces(&self, q: usize, mut visit: impl FnMut(usize, usize, f64, [f64; 2])) {
        let (point, side) = (&self.points[q], self.at.side);
        for c in 0..2 {
            let (along, across) = (&self.along[c], &self.across[c]);
            let layer = |depth: usize, order| {
                across.row(0, order)
                    [if side.is_high() { across.width() - 1 - depth } else { depth }]
            };
            for (k, (value, slope)) in
                (along.first(q)..).zip(along.row(q, 0).iter().zip(along.row(q, 1)))
            {
                let moment = |depth| {
                    let [du, dv] = side.arrange(slope * layer(depth, 0), value * layer(depth, 1));
                    dot(point.moment[c], [value * layer(depth, 0), du, dv])
                };
                visit(c, k, point.normal[c] * value * layer(0, 0), [moment(0), moment(1)]);
            }
        }
    }
}

/// One node's part of the trace bound, for m_nn = m : ε at the rim.
///
/// det DF times the covariant strain is close to a polynomial across the element, so its value at
/// the rim is Σ ℓ_k(0) times that at the nodes. Carried to a node, m becomes b = A m Aᵀ det A with
/// A = DF_k DF₀⁻¹, and Cauchy–Schwarz against the energy there gives b : C⁻¹ b / |det DF_k|.
fn trace_term(problem: &Problem, patch: usize, rim: &Jet<3>, m: DVec3, node: &Jet<2>) -> f64 {
    let a = node.jacobian() * rim.jacobian().inverse();
    let b = a * DMat2::from_cols_array(&[m.x, m.z, m.z, m.y]) * a.transpose() * a.determinant();
    let b = DVec3::new(b.x_axis.x, b.y_axis.y, b.x_axis.y);
    let c = problem.section.stiffness(patch, node.point()).bending;
    // Scaled, as the determinant of C is the cube of a number that may be tiny.
    let scale = 1.0 / c.x_axis.x;
    b.dot((c * scale).inverse() * b) * scale / node.jacobian().determinant().abs()
}
