//! The work of a deformation's stresses on every spline, by quadrature alone: no matrix is formed.

use std::ops::Range;

use ndarray::ArrayView2;
use pulp::Simd;
use rayon::prelude::*;

use super::law::Moduli;
use super::quadrature::{Quadrature, sheets};
use super::rule::Strip;
use crate::model::Theory;
use crate::parallel::pieces;
use crate::simd::{LANES, Wide, add_scaled, dot, times, total};
use crate::spline::Samples;

/// The coefficients of a deformation.
#[derive(Clone, Copy)]
pub(super) struct Strained<'a> {
    pub(super) theta: &'a [f64],
    pub(super) gamma: Option<&'a [f64]>,
    /// If it vibrates: w, and ω².
    pub(super) motion: Option<(&'a [f64], f64)>,
}

impl Quadrature<'_> {
    /// Adds (K − ω² M) u without Nitsche's terms, on strips that cover the plate in order, to what works on w,
    /// on θ and on γ. The first may be empty if nothing vibrates.
    pub(super) fn add_stresses(
        &self,
        strips: &[Strip],
        u: Strained,
        [on_w, on_theta, on_gamma]: [&mut [f64]; 3],
    ) {
        let space = &*self.space;
        let width = |strip: &Strip| space.nets()[strip.patch].n[0];
        let (moves, slots) = (usize::from(u.motion.is_some()), |strip: &Strip| {
            strip.lines(space).len() * width(strip)
        });
        let parts = (
            pieces(on_w, strips.iter().map(|strip| moves * strip.rows.len() * width(strip))),
            pieces(&mut on_theta[space.first_edge()..], strips.iter().map(slots)),
            pieces(&mut on_gamma[space.first_edge()..], strips.iter().map(slots)),
        );
        (strips, parts).into_par_iter().filter(|(strip, _)| !strip.is_void(space)).for_each(
            |(strip, (on_w, on_theta, on_gamma))| {
                integrate(self, u, strip, [on_w, on_theta, on_gamma]);
            },
        );
    }
}

/// A scalar spline on a sheet, and what works on it: both by column, as a value and a slope in v.
pub(super) struct Field<'a> {
    table: ArrayView2<'a, f64>,
    factors: [&'a Samples; 2],
    /// The first row that lives on the sheet, and from it on each row's factor in each lane.
    first: usize,
    rows: Vec<[Wide; 2]>,
    columns: Vec<[Wide; 2]>,
    work: Vec<[Wide; 2]>,
}

impl<'a> Field<'a> {
    pub(super) fn new(table: ArrayView2<'a, f64>, factors: [&'a Samples; 2]) -> Self {
        let columns = vec![[Wide::ZERO; 2]; table.ncols()];
        Self { table, factors, first: 0, rows: Vec::new(), work: columns.clone(), columns }
    }

    /// Sums over v on the given lines, with derivatives below order `N`.
    #[inline(always)]
    pub(super) fn begin<S: Simd, const N: usize>(&mut self, simd: S, lines: Range<usize>) {
        let v = self.factors[1];
        self.first = v.first(lines.start);
        self.rows.clear();
        self.rows.resize(v.first(lines.end - 1) + v.width() - self.first, [Wide::ZERO; 2]);
        for (lane, k) in lines.enumerate() {
            for order in 0..N {
                let rows = self.rows[v.first(k) - self.first..].iter_mut();
                rows.zip(v.row(k, order)).for_each(|(row, &value)| row[order].0[lane] = value);
            }
        }
        self.columns.fill([Wide::ZERO; 2]);
        self.work.fill([Wide::ZERO; 2]);
        for (j, row) in self.rows.iter().enumerate() {
            for (column, &value) in self.columns.iter_mut().zip(self.table.row(self.first + j)) {
                for order in 0..N {
                    add_scaled(simd, &mut column[order].0, &row[order].0, value);
                }
            }
        }
    }

    /// The value at point `k` in u, and if `N` is 2 the derivatives in u and v.
    #[inline(always)]
    pub(super) fn at<S: Simd, const N: usize>(&self, simd: S, k: usize) -> [Wide; 3] {
        let (u, mut d) = (self.factors[0], [Wide::ZERO; 3]);
        for ((column, &value), &slope) in
            self.columns[u.first(k)..].iter().zip(u.row(k, 0)).zip(u.row(k, 1))
        {
            add_scaled(simd, &mut d[0].0, &column[0].0, value);
            if N > 1 {
                add_scaled(simd, &mut d[1].0, &column[0].0, slope);
                add_scaled(simd, &mut d[2].0, &column[1].0, value);
            }
        }
        d
    }

    /// The transpose of [`Self::at`].
    #[inline(always)]
    fn add<S: Simd, const N: usize>(&mut self, simd: S, k: usize, on: [Wide; 3]) {
        let u = self.factors[0];
        for ((work, &value), &slope) in
            self.work[u.first(k)..].iter_mut().zip(u.row(k, 0)).zip(u.row(k, 1))
        {
            add_scaled(simd, &mut work[0].0, &on[0].0, value);
            if N > 1 {
                add_scaled(simd, &mut work[0].0, &on[1].0, slope);
                add_scaled(simd, &mut work[1].0, &on[2].0, value);
            }
        }
    }

    /// The transpose of [`Self::begin`], for a strip whose rows lie `stride` apart in `out`.
    #[inline(always)]
    fn end<S: Simd>(&self, simd: S, strip: &Strip, out: &mut [f64], stride: usize) {
        for (j, row) in (self.first..).zip(&self.rows).filter(|(j, _)| strip.rows.contains(j)) {
            for (sum, work) in out[(j - strip.rows.start) * stride..].iter_mut().zip(&self.work) {
                *sum += total(simd, &dot(simd, *row, *work).0);
            }
        }
    }
}

/// ∫ C ε(θ) : ε(η) + ∫ S γ · δ − ω² ∫ ρt (w v + t²/12 θ · η), for the splines of a strip.
#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    u: Strained<'_>,
    strip: &Strip,
    out: [&mut [f64]; 3],
) {
    let ([on_w, on_theta, on_gamma], rule, model) =
        (out, quadrature.on(strip.patch), quadrature.model);
    let (net, section, [along, across]) =
        (rule.net, &model.section, rule.tables.map(|tables| &tables.factors));
    let edges =
        |values| [0, 1].map(|c| Field::new(net.component(c, values), [&along[c], &across[c]]));
    let (mut theta, mut gamma) = (edges(u.theta), u.gamma.map(edges));
    let square = u.motion.map_or(0.0, |motion| motion.1);
    let mut w = u.motion.map(|(w, _)| Field::new(net.deflections(w), [&along[1], &across[0]]));
    let (mut moduli, gap) =
        (Moduli::of(section, strip.patch), rule.tables[0].rule.within(&net.knots[0], &strip.gap));
    for lines in sheets(rule.tables[1].rule.touching(&net.knots[1], &strip.rows)) {
        let sheet = rule.sheet(simd, lines.clone());
        for field in &mut theta {
            field.begin::<S, 2>(simd, lines.clone());
        }
        for field in gamma.iter_mut().flatten().chain(&mut w) {
            field.begin::<S, 1>(simd, lines.clone());
        }
        for k in (0..gap.start).chain(gap.end..along[0].len()) {
            let points = rule.points(simd, &sheet, k);
            moduli.follow(section, strip.patch, &points.at);
            let (kinematics, area) = (points.frame.kinematics(simd), points.area);
            let d = [theta[0].at::<S, 2>(simd, k), theta[1].at::<S, 2>(simd, k)];
            let m = moduli.moment(simd, kinematics.strain(simd, d));
            let moment =
                [times(simd, m[0], area), times(simd, m[1], area), times(simd, m[2], area)];
            let mut on = kinematics.on_strain(simd, moment);
            if let Some(w) = &mut w {
                let (mut mass, mut rotary) = (Wide::ZERO, Wide::ZERO);
                for lane in 0..LANES {
                    mass.0[lane] = -square
                        * section.mass(strip.patch, points.point(lane))
                        * points.area.0[lane];
                    if model.theory == Theory::ReissnerMindlin {
                        rotary.0[lane] = mass.0[lane]
                            * section.thickness(strip.patch, points.point(lane)).powi(2)
                            / 12.0;
                    }
                }
                w.add::<S, 1>(simd, k, [w.at::<S, 1>(simd, k)[0] * mass; 3]);
                let couple = kinematics.vector(simd, [d[0][0] * rotary, d[1][0] * rotary]);
                let couple = kinematics.on_vector(simd, couple);
                (on[0][0], on[1][0]) = (on[0][0] + couple[0], on[1][0] + couple[1]);
            }
            for c in 0..2 {
                theta[c].add::<S, 2>(simd, k, on[c]);
            }
            if let Some(gamma) = &mut gamma {
                let slip = [gamma[0].at::<S, 1>(simd, k)[0], gamma[1].at::<S, 1>(simd, k)[0]];
                let on =
                    kinematics.on_vector(simd, moduli.force(simd, kinematics.vector(simd, slip)));
                for c in 0..2 {
                    gamma[c].add::<S, 1>(simd, k, [times(simd, on[c], area); 3]);
                }
            }
        }
        for c in 0..2 {
            // A strip's last row may have no line of edges along v.
            let from = (c * net.n[0]).min(on_theta.len());
            theta[c].end(simd, strip, &mut on_theta[from..], 2 * net.n[0]);
            if let Some(gamma) = &gamma {
                gamma[c].end(simd, strip, &mut on_gamma[from..], 2 * net.n[0]);
            }
        }
        if let Some(w) = &w {
            w.end(simd, strip, on_w, net.n[0]);
        }
    }
}
