//! The work of a deformation's stresses on every spline, by quadrature alone: no matrix is formed.

use std::ops::Range;

use ndarray::ArrayView2;
use pulp::Simd;

use super::moduli::Moduli;
use crate::assembly::quadrature::patch_rule::{Quadrature, sheets};
use crate::assembly::quadrature::strip::Strip;
use crate::parallel::{self, pieces};
use crate::physics::{Energy, Form};
use crate::simd::{Wide, add_product, add_scaled, dot, times, total};
use crate::spline::Samples;

/// The coefficients of the fields that an energy is to work on. Terms in a field that is left out are skipped.
#[derive(Clone, Copy)]
pub(in crate::assembly) struct Coefficients<'a> {
    pub(in crate::assembly) w: Option<&'a [f64]>,
    pub(in crate::assembly) theta: &'a [f64],
    pub(in crate::assembly) gamma: Option<&'a [f64]>,
}

impl Quadrature<'_> {
    /// Adds the derivative of an energy to what works on w, on θ and on γ, over strips that cover the plate in order.
    /// Only terms over areas count. The first vector may be empty if w is left out.
    pub(in crate::assembly) fn add_stresses(
        &self,
        energy: &Energy,
        strips: &[Strip],
        u: Coefficients,
        [on_w, on_theta, on_gamma]: [&mut [f64]; 3],
    ) {
        let space = &*self.space;
        let width = |strip: &Strip| space.nets()[strip.patch].n[0];
        let vertices = |strip: &Strip| usize::from(u.w.is_some()) * strip.rows.len() * width(strip);
        let [on_theta, on_gamma] = [on_theta, on_gamma].map(|on| {
            let slots = strips.iter().map(|strip| strip.lines(space).len() * width(strip));
            pieces(&mut on[space.first_edge()..], slots)
        });
        let parts =
            pieces(on_w, strips.iter().map(vertices)).into_iter().zip(on_theta).zip(on_gamma);
        let parts = strips.iter().zip(parts).filter(|(strip, _)| !strip.is_void(space));
        parallel::each(parts, |(strip, ((on_w, on_theta), on_gamma))| {
            integrate(self, energy, u, strip, [on_w, on_theta, on_gamma]);
        });
    }
}

/// A scalar spline on a sheet, and what works on it: both by column, as a value and a slope in v.
pub(in crate::assembly) struct SheetField<'a> {
    table: ArrayView2<'a, f64>,
    factors: [&'a Samples; 2],
    /// The first row that lives on the sheet, and from it on each row's factor in each lane.
    first: usize,
    rows: Vec<[Wide; 2]>,
    columns: Vec<[Wide; 2]>,
    work: Vec<[Wide; 2]>,
}

impl<'a> SheetField<'a> {
    pub(in crate::assembly) fn new(table: ArrayView2<'a, f64>, factors: [&'a Samples; 2]) -> Self {
        let columns = vec![[Wide::ZERO; 2]; table.ncols()];
        Self { table, factors, first: 0, rows: Vec::new(), work: columns.clone(), columns }
    }

    /// Sums over v on the given lines, with derivatives below order `N`.
    #[inline(always)]
    pub(in crate::assembly) fn begin<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        lines: Range<usize>,
    ) {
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

    /// Returns the value at point `k` in u, and if `N` is 2 the derivatives in u and v.
    #[inline(always)]
    pub(in crate::assembly) fn at<S: Simd, const N: usize>(&self, simd: S, k: usize) -> [Wide; 3] {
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

    /// Applies the transpose of [`Self::at`].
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

    /// Applies the transpose of [`Self::begin`], for a strip whose rows lie `stride` apart in `out`.
    #[inline(always)]
    fn end<S: Simd>(&self, simd: S, strip: &Strip, out: &mut [f64], stride: usize) {
        for (j, row) in (self.first..).zip(&self.rows).filter(|(j, _)| strip.rows.contains(j)) {
            for (sum, work) in out[(j - strip.rows.start) * stride..].iter_mut().zip(&self.work) {
                *sum += total(simd, &dot(simd, *row, *work).0);
            }
        }
    }
}

/// Adds ∫ e(v) · A e(u) of every form, for the splines v of a strip.
#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    energy: &Energy<'_>,
    u: Coefficients<'_>,
    strip: &Strip,
    out: [&mut [f64]; 3],
) {
    let ([on_w, on_theta, on_gamma], rule) = (out, quadrature.on(strip.patch));
    let (net, [along, across]) = (rule.net, rule.tables.map(|tables| &tables.factors));
    let edges =
        |values| [0, 1].map(|c| SheetField::new(net.component(c, values), [&along[c], &across[c]]));
    let (mut theta, mut gamma) = (edges(u.theta), u.gamma.map(edges));
    let mut w = u.w.map(|w| SheetField::new(net.deflections(w), [&along[1], &across[0]]));
    let (mut moduli, gap) =
        (Moduli::of(energy, strip.patch), rule.tables[0].rule.within(&net.knots[0], &strip.gap));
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
            moduli.follow(&points.at);
            let (kinematics, area) = (points.frame.kinematics(simd), points.area);
            let d = [theta[0].at::<S, 2>(simd, k), theta[1].at::<S, 2>(simd, k)];
            let m = moduli.moment(simd, kinematics.strain(simd, d));
            let moment =
                [times(simd, m[0], area), times(simd, m[1], area), times(simd, m[2], area)];
            let mut on = kinematics.on_strain(simd, moment);
            if let Some(w) = &mut w {
                let modulus = times(simd, moduli.on_deflection(), area);
                w.add::<S, 1>(simd, k, [times(simd, w.at::<S, 1>(simd, k)[0], modulus); 3]);
            }
            if moduli.has(Form::Rotation) {
                let rotation = kinematics.vector(simd, [d[0][0], d[1][0]]);
                let couple =
                    kinematics.on_vector(simd, moduli.force(simd, Form::Rotation, rotation));
                (0..2).for_each(|c| add_product(simd, &mut on[c][0].0, &couple[c].0, &area.0));
            }
            for c in 0..2 {
                theta[c].add::<S, 2>(simd, k, on[c]);
            }
            if let Some(gamma) = &mut gamma {
                let slip = [gamma[0].at::<S, 1>(simd, k)[0], gamma[1].at::<S, 1>(simd, k)[0]];
                let on = kinematics.on_vector(
                    simd,
                    moduli.force(simd, Form::ShearStrain, kinematics.vector(simd, slip)),
                );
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
