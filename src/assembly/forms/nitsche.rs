//! The terms in θ·n on the sides of patches.
//!
//! An interface has a normal rotation λ of its own, and Nitsche's terms join each side to it:
//!
//! −∫ m_nn(θ) (η·n − μ) − ∫ m_nn(η) (θ·n − λ) + ∫ σ (θ·n − λ) (η·n − μ), with m = C ε.
//!
//! No term then joins the insides of two patches. A support that holds θ·n alone has the same terms
//! with λ = 0, and a rotational spring only the last.

use std::collections::BTreeSet;

use pulp::Simd;

use super::moduli::Moduli;
use crate::assembly::quadrature::frame::{Frame, MapSheet, Strain, Vector};
use crate::assembly::quadrature::patch_rule::{PatchRule, Quadrature, sheets};
use crate::domain::PatchSide;
use crate::model::share;
use crate::parallel::{self, pieces};
use crate::physics::Energy;
use crate::simd::{LANES, Wide, add_scaled, dot, total};
use crate::space::Normals;
use crate::spline::Side;

/// σ over the least value that makes one side stable. An element may have several such sides.
const SAFETY: f64 = 2.0;

/// A slot, and the sum that works on it.
type Row = (usize, f64);

/// The terms on all sides, in the order of the patches.
pub(crate) struct Nitsche {
    pub(in crate::assembly) sides: Vec<SideTerms>,
    /// The first side of each patch, and then the number of sides.
    starts: Vec<usize>,
}

pub(in crate::assembly) struct SideTerms {
    pub(in crate::assembly) at: PatchSide,
    pub(in crate::assembly) support: Option<usize>,
    pub(in crate::assembly) spring: Option<f64>,
    /// The λ that θ·n is joined to, unless that is zero.
    pub(in crate::assembly) normals: Option<Normals>,
    /// The terms at the points of the rule along the side, eight at a time.
    points: Vec<SidePoint<Wide>>,
}

#[derive(Clone, Copy)]
pub(in crate::assembly) struct SidePoint<T> {
    /// θ·n from each component's value, and from that of λ's spline.
    pub(in crate::assembly) normal: [T; 3],
    /// m_nn from each component's value, and its derivatives in u and v.
    pub(in crate::assembly) moment: [[T; 3]; 2],
    pub(in crate::assembly) sigma: T,
    /// The weight times |F_t|.
    pub(in crate::assembly) length: T,
}

/// A spline that lives at a point of a side.
#[derive(Clone, Copy)]
pub(in crate::assembly) struct Trace {
    /// A component of Θ, or 2 for λ.
    pub(in crate::assembly) field: usize,
    /// The spline's number along the side.
    pub(in crate::assembly) place: usize,
    /// θ·n − λ of the one on the rim.
    pub(in crate::assembly) jump: f64,
    /// m_nn of the one on the rim, and of that one row in.
    pub(in crate::assembly) moments: [f64; 2],
}

impl Nitsche {
    /// Evaluates the terms on all sides; `stiffening` multiplies σ.
    pub(crate) fn new(quadrature: &Quadrature, stiffening: f64) -> Self {
        let mut sides = chosen(quadrature);
        parallel::each(&mut sides, |terms| {
            let rule = quadrature.on(terms.at.patch);
            terms.points = side_points(&quadrature.energy, rule, terms, SAFETY * stiffening);
        });
        let starts = (0..=quadrature.space.nets().len())
            .map(|patch| sides.partition_point(|terms| terms.at.patch < patch));
        Self { starts: starts.collect(), sides }
    }

    pub(in crate::assembly) fn of_patch(&self, patch: usize) -> &[SideTerms] {
        &self.sides[self.starts[patch]..self.starts[patch + 1]]
    }

    /// Calls `visit` with each entry of N θ that comes from the `wanted` sides, and its slot.
    pub(in crate::assembly) fn product(
        &self,
        quadrature: &Quadrature,
        theta: &[f64],
        wanted: impl Fn(&SideTerms) -> bool,
        mut visit: impl FnMut(&SideTerms, usize, f64),
    ) {
        self.work(quadrature, theta, true, &wanted, &mut |terms, rows| {
            rows.iter().filter(|row| row.0 != 0).for_each(|&(slot, sum)| visit(terms, slot, sum))
        });
    }

    /// Adds the work of the moments that the sides pass on, and returns the jumps of θ·n at every point of every
    /// side, times the root of their penalty.
    ///
    /// The moment is the projection of m_nn − σ (θ·n − λ) onto the gauge's splines, in which both sides agree. The
    /// rest is noise that grows with σ, and would work on any test function that does not quite conform.
    pub(in crate::assembly) fn add_fluxes(
        &self,
        quadrature: &Quadrature,
        theta: &[f64],
        moments: &mut [f64],
    ) -> Vec<f64> {
        self.work(quadrature, theta, false, &|_| true, &mut |_, rows| {
            rows.iter().filter(|row| row.0 != 0).for_each(|&(slot, sum)| moments[slot] += sum)
        })
    }

    fn work(
        &self,
        quadrature: &Quadrature,
        theta: &[f64],
        is_symmetric: bool,
        wanted: &dyn Fn(&SideTerms) -> bool,
        visit: &mut dyn FnMut(&SideTerms, &[Row]),
    ) -> Vec<f64> {
        let sides: Vec<_> = self.sides.iter().filter(|terms| wanted(terms)).collect();
        let length = |terms: &&SideTerms| {
            2 * FIELDS * quadrature.space.nets()[terms.at.patch].n[terms.at.side.along()]
        };
        let points = |terms: &&SideTerms| {
            quadrature.on(terms.at.patch).tables[terms.at.side.along()].rule.weights.len()
        };
        let mut rows = vec![(0, 0.0); sides.iter().map(length).sum()];
        let mut jumps = vec![0.0; sides.iter().map(points).sum()];
        let mut parts = pieces(&mut rows, sides.iter().map(length));
        let all = sides.iter().zip(&mut parts).zip(pieces(&mut jumps, sides.iter().map(points)));
        parallel::each(all, |((terms, rows), jumps)| {
            let rule = quadrature.on(terms.at.patch);
            rows.iter_mut().zip(terms.slots(rule)).for_each(|(row, slot)| row.0 = slot);
            multiply(terms, rule, theta, is_symmetric, rows, jumps);
        });
        for (terms, rows) in sides.into_iter().zip(parts) {
            visit(terms, rows);
        }
        jumps
    }

    /// Adds N θ to `moments`.
    pub(in crate::assembly) fn add_product(
        &self,
        quadrature: &Quadrature,
        theta: &[f64],
        moments: &mut [f64],
    ) {
        self.product(quadrature, theta, |_| true, |_, slot, moment| moments[slot] += moment);
    }

    /// Returns θᵀ N θ.
    pub(crate) fn energy(&self, quadrature: &Quadrature, theta: &[f64]) -> f64 {
        let mut energy = 0.0;
        self.product(quadrature, theta, |_| true, |_, slot, moment| energy += moment * theta[slot]);
        energy
    }
}

/// The two components of Θ, and λ.
pub(in crate::assembly) const FIELDS: usize = 3;

impl SideTerms {
    /// Returns the slots on the rim, place by place and field by field; then the same one row in. Slot 0, which is
    /// empty, fills the gaps.
    pub(in crate::assembly) fn slots<'a>(
        &'a self,
        rule: PatchRule<'a>,
    ) -> impl Iterator<Item = usize> + 'a {
        let (net, side) = (rule.net, self.at.side);
        let places = net.n[side.along()];
        (0..2 * places).flat_map(move |k| {
            let (depth, place) = if k < places { (0, k) } else { (1, k - places) };
            let is_edge = place + 1 < places;
            let edge = |c: usize| match is_edge || c != side.along() {
                true => net.side_slot(side, c, place, depth),
                false => 0,
            };
            let normal = self.normals.filter(|_| is_edge && depth == 0);
            [edge(0), edge(1), normal.map_or(0, |normals| normals.slot(place))]
        })
    }

    /// Returns the terms at point `q` of the rule along the side.
    #[inline(always)]
    pub(in crate::assembly) fn point(&self, q: usize) -> SidePoint<f64> {
        let (all, lane) = (&self.points[q / LANES], |wide: &Wide| wide.0[q % LANES]);
        SidePoint {
            normal: all.normal.each_ref().map(lane),
            moment: all.moment.each_ref().map(|moment| moment.each_ref().map(lane)),
            sigma: lane(&all.sigma),
            length: lane(&all.length),
        }
    }

    /// Calls `visit` for each spline that lives at point `q`.
    #[inline(always)]
    pub(in crate::assembly) fn traces(
        &self,
        rule: PatchRule,
        q: usize,
        mut visit: impl FnMut(Trace),
    ) {
        let (point, side) = (self.point(q), self.at.side);
        let end = &rule.tables[side.across()].ends[usize::from(side.is_high())];
        for field in 0..2 {
            let (along, across) = (&rule.tables[side.along()].factors[field], &end.factors[field]);
            let [rim, inner] =
                if side.is_high() { [1, 2].map(|k| across.width() - k) } else { [0, 1] };
            let (height, slopes) = (across.row(0, 0)[rim], across.row(0, 1));
            let [on_value, on_along, on_across] =
                [0, 1 + side.along(), 1 + side.across()].map(|k| point.moment[field][k]);
            let of_value = [on_value * height + on_across * slopes[rim], on_across * slopes[inner]];
            let splines = along.row(q, 0).iter().zip(along.row(q, 1));
            for (place, (value, slope)) in (along.first(q)..).zip(splines) {
                let moments =
                    [of_value[0] * value + on_along * height * slope, of_value[1] * value];
                visit(Trace { field, place, jump: point.normal[field] * height * value, moments });
            }
        }
        if self.normals.is_some() {
            let along = &rule.tables[side.along()].factors[side.along()];
            for (place, value) in (along.first(q)..).zip(along.row(q, 0)) {
                visit(Trace { field: 2, place, jump: -point.normal[2] * value, moments: [0.0; 2] });
            }
        }
    }

    /// Returns ∫ f along the side.
    pub(in crate::assembly) fn integral(&self, f: impl Fn(&SidePoint<Wide>) -> Wide) -> f64 {
        self.points.iter().flat_map(|point| (f(point) * point.length).0).sum()
    }
}

/// Adds a side's product with θ to rows that are listed like [`SideTerms::slots`], and writes its weighted jumps.
#[pulp::with_simd(multiply = pulp::Arch::new())]
#[inline(always)]
fn multiply_with<S: Simd>(
    simd: S,
    terms: &SideTerms,
    rule: PatchRule<'_>,
    theta: &[f64],
    is_symmetric: bool,
    rows: &mut [(usize, f64)],
    jumps: &mut [f64],
) {
    let (side, (rim, inner)) = (terms.at.side, rows.split_at_mut(rows.len() / 2));
    let (along, end) =
        (rule.tables[side.along()], &rule.tables[side.across()].ends[usize::from(side.is_high())]);
    // For each component: the factor across the side of the edge on the rim, its slope, and that one row in.
    let across = end.factors.each_ref().map(|factor| {
        let [rim, inner] = if side.is_high() { [1, 2].map(|k| factor.width() - k) } else { [0, 1] };
        [factor.row(0, 0)[rim], factor.row(0, 1)[rim], factor.row(0, 1)[inner]]
    });
    let moments = |point: &SidePoint<Wide>, c: usize| {
        let all = &point.moment[c];
        [all[0], all[1 + side.along()], all[1 + side.across()]]
    };
    let normal =
        |point: &SidePoint<Wide>| [point.normal[0], point.normal[1], Wide::ZERO - point.normal[2]];
    let mut found = vec![Wide::ZERO; 2 * terms.points.len()];
    let (fluxes, gaps) = found.split_at_mut(terms.points.len());
    for (q, (point, lanes)) in terms.points.iter().zip(&along.lanes).enumerate() {
        // Each field's value and its derivatives along and across the side.
        let mut fields = [[Wide::ZERO; 3]; FIELDS];
        for field in 0..FIELDS {
            let (c, [height, slope, next]) =
                if field < 2 { (field, across[field]) } else { (side.along(), [1.0, 0.0, 0.0]) };
            for (place, [value, rate]) in (lanes.first..).zip(&lanes.factors[c]) {
                let [own, beside] =
                    [rim[FIELDS * place + field].0, inner[FIELDS * place + field].0]
                        .map(|slot| theta[slot]);
                add_scaled(simd, &mut fields[field][0].0, &value.0, height * own);
                add_scaled(simd, &mut fields[field][1].0, &rate.0, height * own);
                add_scaled(simd, &mut fields[field][2].0, &value.0, slope * own + next * beside);
            }
        }
        gaps[q] = dot(simd, normal(point), [fields[0][0], fields[1][0], fields[2][0]]);
        let moment =
            dot(simd, moments(point, 0), fields[0]) + dot(simd, moments(point, 1), fields[1]);
        fluxes[q] = point.sigma * gaps[q] - moment;
        if terms.spring.is_none() {
            let weighted = gaps[q] * (point.sigma * point.length).sqrt();
            jumps[q * LANES..].iter_mut().zip(weighted.0).for_each(|(out, jump)| *out = jump);
        }
    }
    if !is_symmetric && terms.spring.is_none() {
        along.project(fluxes);
    }
    for (q, (point, lanes)) in terms.points.iter().zip(&along.lanes).enumerate() {
        let (on_jump, normal) = (point.length * fluxes[q], normal(point));
        let on_moment = if is_symmetric { Wide::ZERO - point.length * gaps[q] } else { Wide::ZERO };
        for field in 0..FIELDS {
            let (c, [height, slope, next]) =
                if field < 2 { (field, across[field]) } else { (side.along(), [1.0, 0.0, 0.0]) };
            let [m, m_along, m_across] =
                if field < 2 { moments(point, field) } else { [Wide::ZERO; 3] };
            let on_value = (on_jump * normal[field] + on_moment * m) * height.into()
                + on_moment * m_across * slope.into();
            let (on_rate, on_next) =
                (on_moment * m_along * height.into(), on_moment * m_across * next.into());
            for (place, &[value, rate]) in (lanes.first..).zip(&lanes.factors[c]) {
                rim[FIELDS * place + field].1 +=
                    total(simd, &(on_value * value + on_rate * rate).0);
                if is_symmetric && field < 2 {
                    inner[FIELDS * place + field].1 += total(simd, &(on_next * value).0);
                }
            }
        }
    }
}

/// Returns the sides that have terms, without their points.
fn chosen(Quadrature { model, space, .. }: &Quadrature) -> Vec<SideTerms> {
    let normals = |at: PatchSide| space.nets()[at.patch].normals[at.side as usize];
    let (mut sides, mut held) = (Vec::new(), BTreeSet::new());
    let mut add = |at, support, spring, normals| {
        sides.push(SideTerms { at, support, spring, normals, points: Vec::new() })
    };
    for (number, support) in model.supports.iter().enumerate() {
        let holds = support.kind.holds();
        if holds.normal {
            held.extend(support.sides(&model.domain));
        }
        for &at in support.site.sides() {
            if holds.normal && !holds.tangential {
                add(at, Some(number), None, None);
            } else if support.rotational_stiffness != 0.0 {
                let stiffness = support.rotational_stiffness * share(&model.domain, at);
                add(at, Some(number), Some(stiffness), normals(at));
            }
        }
    }
    let joined = model.domain.interfaces().iter().flat_map(|interface| interface.sides);
    joined.filter(|at| !held.contains(at)).for_each(|at| add(at, None, None, normals(at)));
    sides.sort_by_key(|terms| terms.at);
    sides
}

#[pulp::with_simd(side_points = pulp::Arch::new())]
#[inline(always)]
fn side_points_with<S: Simd>(
    simd: S,
    energy: &Energy<'_>,
    rule: PatchRule<'_>,
    terms: &SideTerms,
    safety: f64,
) -> Vec<SidePoint<Wide>> {
    let PatchSide { patch, side } = terms.at;
    let along = rule.tables[side.along()];
    let end = &rule.tables[side.across()].ends[usize::from(side.is_high())];
    let (mut moduli, mut points) = (Moduli::of(energy, patch), Vec::new());
    for lines in sheets(0..along.rule.weights.len()) {
        let map = rule.net.strain_map(rule.exact);
        let sheet = MapSheet::new(simd, map, side.along() == 0, &along.map, lines.start);
        let (mut at, frame) = sheet.frame(simd, &end.map, 0);
        if moduli.vary() {
            // A thickness need not be defined beside the plate, where a projection may run.
            for (lane, q) in (0..LANES).map(|lane| (lane, (lines.start + lane).min(lines.end - 1)))
            {
                [at[0].0[lane], at[1].0[lane]] =
                    rule.exact.point(side.uv(along.rule.samples[q].t)).into();
            }
        }
        moduli.follow(&at);
        let kinematics = frame.kinematics(simd);
        let (dual, n) = (kinematics.dual, outward(simd, &kinematics.dual, side));
        let m = moduli.moment(simd, [n[0] * n[0], n[1] * n[1], Wide::from(2.0) * n[0] * n[1]]);
        let tangent = frame.tangents[side.along()];
        let speed = dot(simd, tangent, tangent).sqrt();
        let sign = terms.normals.map_or(0.0, |normals| normals.sign);
        let mut point = SidePoint {
            normal: [dot(simd, n, dual[0]), dot(simd, n, dual[1]), Wide::from(sign) / speed],
            moment: [[Wide::ZERO; 3]; 2],
            sigma: terms.spring.unwrap_or(0.0).into(),
            length: speed * along.rule.lanes(lines),
        };
        if terms.spring.is_none() {
            point.moment = kinematics.on_strain(simd, m);
            let flexibility = moduli.flexibility(simd);
            for (node, &trace) in (1..).zip(&end.traces) {
                let inside = sheet.frame(simd, &end.map, node).1;
                let bound = trace_bound(simd, &dual, &inside, m, &flexibility);
                point.sigma = point.sigma + bound * speed * (safety * trace).into();
            }
        } else if terms.normals.is_some() {
            // On an interface the spring works on λ alone.
            point.normal[..2].fill(Wide::ZERO);
        }
        points.push(point);
    }
    points
}

#[inline(always)]
fn outward<S: Simd>(simd: S, dual: &[Vector; 2], side: Side) -> Vector {
    let g = dual[side.across()];
    let scale = Wide::from(if side.is_high() { 1.0 } else { -1.0 }) / dot(simd, g, g).sqrt();
    [g[0] * scale, g[1] * scale]
}

/// Returns one node's part of the bound on m_nn² by the energy on the line across the first element.
///
/// det DF times the covariant strain is close to a polynomial across the element, so its value at
/// the rim is Σ ℓ_k(0) times that at the nodes. Carried to a node, m becomes b = A m Aᵀ det A with
/// A = DF_k DF₀⁻¹, and Cauchy–Schwarz against the energy there gives b : C⁻¹ b / |det DF_k|.
#[inline(always)]
fn trace_bound<S: Simd>(
    simd: S,
    dual: &[Vector; 2],
    node: &Frame,
    m: Strain,
    flexibility: &[[Wide; 3]; 3],
) -> Wide {
    let [u, v] = node.tangents;
    let x = [u[0] * dual[0][0] + v[0] * dual[1][0], u[0] * dual[0][1] + v[0] * dual[1][1]];
    let y = [u[1] * dual[0][0] + v[1] * dual[1][0], u[1] * dual[0][1] + v[1] * dual[1][1]];
    let mx = [m[0] * x[0] + m[2] * x[1], m[2] * x[0] + m[1] * x[1]];
    let my = [m[0] * y[0] + m[2] * y[1], m[2] * y[0] + m[1] * y[1]];
    let (b, growth) =
        ([dot(simd, x, mx), dot(simd, y, my), dot(simd, x, my)], x[0] * y[1] - x[1] * y[0]);
    let strain =
        [dot(simd, flexibility[0], b), dot(simd, flexibility[1], b), dot(simd, flexibility[2], b)];
    dot(simd, b, strain) * growth * growth / node.determinant(simd).abs()
}
