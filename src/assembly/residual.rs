//! What is out of balance when a deformation is tested with a richer space. No matrix is formed.

use std::collections::BTreeSet;
use std::ops::Range;

use ndarray::ArrayView2;
use pulp::Simd;
use rayon::prelude::*;

use super::forms::{Moduli, SURPLUS};
use super::frame::{Grid, dot};
use super::load::work_of_loads;
use super::operator::PlateOperator;
use super::rule::Strip;
use super::seams::Seams;
use super::springs::Springs;
use crate::error::Result;
use crate::problem::{LoadCase, Model, Problem};
use crate::simd::{LANES, Wide, add_scaled, total};
use crate::solver::{blend, dot as inner};
use crate::space::{Deformation, Forces, MARGIN, Net, Space, pieces};
use crate::spline::{Knots, Samples};

/// What holds a deformation in balance.
#[derive(Clone, Copy)]
pub(crate) enum Cause<'a> {
    Loads(&'a LoadCase),
    /// Its own inertia, at this ω².
    Vibration(f64),
}

/// The stiffness on a space, but for the columns: those hold what they hold on any mesh.
pub(crate) struct Residuals<'a> {
    problem: &'a Problem,
    space: &'a Space,
    /// None if they are those of `tested`.
    seams: Option<Seams>,
    tested: &'a PlateOperator,
    springs: Option<Springs>,
    strips: Vec<Strip>,
}

impl<'a> Residuals<'a> {
    /// The Nitsche penalty is `stiffening` times that of `tested`. If the deformations solve their equations
    /// on a coarser space, most splines that it has too are skipped, and the energies mean nothing.
    pub(crate) fn new(
        problem: &'a Problem,
        space: &'a Space,
        tested: &'a PlateOperator,
        stiffening: f64,
        solved: Option<&Space>,
    ) -> Self {
        let gauge = &**tested.unknowns().space();
        let (seams, springs) = rayon::join(
            || {
                (!std::ptr::eq(space, gauge))
                    .then(|| Seams::new(problem, [space, gauge], stiffening))
            },
            || Springs::new(problem, space, None),
        );
        // The force of a column stays in the residual, and must do so whole.
        let columns = springs.iter().flat_map(|springs| &springs.columns);
        let borne: BTreeSet<_> = columns
            .flat_map(|column| &column.weights)
            .map(|&(copy, _)| space.place(copy).0)
            .collect();
        let of_patch = |(patch, net): (usize, &Net)| {
            let [gap, rows] = match solved.filter(|_| !borne.contains(&patch)) {
                Some(old) => [0, 1].map(|d| kept(&old.nets()[patch].knots[d], &net.knots[d])),
                None => [0..0, 0..0],
            };
            // The edges that leave the last row are not among them.
            let rows =
                if gap.is_empty() || rows.is_empty() { 0..0 } else { rows.start..rows.end - 1 };
            [(0..rows.start, 0..0), (rows.clone(), gap), (rows.end..net.n[1], 0..0)]
                .map(|(rows, gap)| Strip { patch, rows, gap })
        };
        let strips = Strip::cut(
            space.nets().iter().enumerate().flat_map(of_patch).collect(),
            space.degree(),
        );
        Self { problem, space, seams, tested, springs, strips }
    }

    /// f(v) − a(u, v) for every spline v, and the energy a(u, u) of the plate and its springs.
    pub(crate) fn of(&self, u: &Deformation, cause: Cause) -> Result<(Forces, f64)> {
        let (mut forces, energy) = self.internal(u, 0.0);
        let mut residual = match cause {
            Cause::Loads(case) => work_of_loads(self.problem, case, self.space, &self.strips)?,
            Cause::Vibration(square) => {
                forces = self.internal(u, square).0;
                Forces::zero(self.space)
            }
        };
        self.seams
            .as_ref()
            .unwrap_or(&self.tested.seams)
            .add_product(&u.theta, &mut forces.on_theta);
        blend(&mut residual.on_w, 1.0, -1.0, &forces.on_w);
        blend(&mut residual.on_theta, 1.0, -1.0, &forces.on_theta);
        blend(&mut residual.on_gamma, 1.0, -1.0, &forces.on_gamma);
        self.balance_gaps(&mut residual);
        Ok((residual, energy))
    }

    /// Makes the residual do no work on the splines that were skipped: none on an edge between two
    /// of their vertices, and none on such a vertex along with its gradient.
    fn balance_gaps(&self, Forces { on_w, on_theta, on_gamma }: &mut Forces) {
        let gaps = || self.strips.iter().filter(|strip| !strip.gap.is_empty());
        let rows = |strip: &'_ Strip| strip.rows.start..strip.rows.end + 1;
        for strip @ Strip { patch, gap, .. } in gaps() {
            for j in rows(strip) {
                for (d, count) in [gap.len() - 1, if j < strip.rows.end { gap.len() } else { 0 }]
                    .into_iter()
                    .enumerate()
                {
                    let slot = self.space.nets()[*patch].slot(d, [gap.start, j]);
                    on_theta[slot..][..count].fill(0.0);
                    on_gamma[slot..][..count].fill(0.0);
                }
            }
        }
        for strip @ Strip { patch, gap, .. } in gaps() {
            for vertex in rows(strip)
                .flat_map(|j| gap.clone().map(move |i| self.space.nets()[*patch].vertex([i, j])))
            {
                on_w[vertex] = -self
                    .space
                    .gradient_column(vertex)
                    .map(|(slot, sign)| sign * on_theta[slot])
                    .sum::<f64>();
            }
        }
    }

    /// a(u, u) of the plate and its springs.
    pub(crate) fn energy(&self, u: &Deformation) -> f64 {
        self.internal(u, 0.0).1
    }

    /// (K − ω² M) u without Nitsche's terms, and its product with u.
    fn internal(&self, u: &Deformation, square: f64) -> (Forces, f64) {
        let (space, strips) = (self.space, &self.strips);
        let mut forces = Forces::zero(space);
        let net = |strip: &Strip| &space.nets()[strip.patch];
        let slots = |strip: &Strip| strip.lines(space).len() * net(strip).n[0];
        let parts = (
            pieces(&mut forces.on_w, strips.iter().map(|strip| strip.rows.len() * net(strip).n[0])),
            pieces(&mut forces.on_theta[MARGIN..], strips.iter().map(slots)),
            pieces(&mut forces.on_gamma[MARGIN..], strips.iter().map(slots)),
        );
        (strips, parts).into_par_iter().for_each(|(strip, (on_w, on_theta, on_gamma))| {
            integrate(self.problem, u, square, strip, [on_w, on_theta, on_gamma]);
        });
        if let Some(springs) = &self.springs {
            forces
                .on_w
                .iter_mut()
                .enumerate()
                .for_each(|(copy, force)| *force += springs.bed_force(copy, &u.w));
        }
        let shear = u.gamma.as_ref().map_or(0.0, |gamma| inner(&forces.on_gamma, gamma));
        let energy = inner(&forces.on_w, &u.w) + inner(&forces.on_theta, &u.theta) + shear;
        (forces, energy)
    }
}

/// The longest run of inner B-splines of the finer knots that the coarser have too.
fn kept(old: &Knots, new: &Knots) -> Range<usize> {
    let is_old = |t: &f64| old.values().binary_search_by(|other| other.total_cmp(t)).is_ok();
    let is_kept = |i: usize| new.values()[i..i + new.degree() + 2].iter().all(is_old);
    let inner: Vec<_> = (2..new.count().saturating_sub(3)).filter(|&i| is_kept(i)).collect();
    let longest = inner.chunk_by(|a, b| a + 1 == *b).max_by_key(|run| run.len());
    longest.map_or(0..0, |run| run[0]..run[0] + run.len())
}

/// A scalar spline on a sheet, and what works on it: both by column, as a value and a slope in v.
struct Field<'a> {
    table: ArrayView2<'a, f64>,
    factors: [&'a Samples; 2],
    /// The first row that lives on the sheet, and from it on each row's factor in each lane.
    first: usize,
    rows: Vec<[Wide; 2]>,
    columns: Vec<[Wide; 2]>,
    work: Vec<[Wide; 2]>,
}

impl<'a> Field<'a> {
    fn new(table: ArrayView2<'a, f64>, factors: [&'a Samples; 2]) -> Self {
        let columns = vec![[Wide::ZERO; 2]; table.ncols()];
        Self { table, factors, first: 0, rows: Vec::new(), work: columns.clone(), columns }
    }

    /// Sums over v on the given lines, with derivatives below order `N`.
    #[inline(always)]
    fn begin<S: Simd, const N: usize>(&mut self, simd: S, lines: Range<usize>) {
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
    fn at<S: Simd, const N: usize>(&self, simd: S, k: usize) -> [Wide; 3] {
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
                *sum += total(simd, &dot(*row, *work).0);
            }
        }
    }
}

/// ∫ C ε(θ) : ε(η) + ∫ S γ · δ − ω² ∫ ρt (w v + t²/12 θ · η), for the splines of a strip.
#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    problem: &Problem,
    u: &Deformation,
    square: f64,
    strip: &Strip,
    out: [&mut [f64]; 3],
) {
    let ([on_w, on_theta, on_gamma], net, section) =
        (out, &u.space.nets()[strip.patch], &problem.section);
    let grid = Grid::new(
        net.strain_map(&problem.domain.patches()[strip.patch]),
        &net.knots,
        strip,
        SURPLUS,
    );
    let [along, across] = [0, 1].map(|d| net.factors(d, &grid.rules[d].samples, 2));
    let edges =
        |values| [0, 1].map(|c| Field::new(net.component(c, values), [&along[c], &across[c]]));
    let (mut theta, mut gamma) = (edges(&u.theta), u.gamma.as_deref().map(edges));
    let mut w = (square != 0.0).then(|| Field::new(net.deflections(&u.w), [&along[1], &across[0]]));
    let mut moduli = Moduli::of(section, strip.patch);
    for (sheet, lines) in grid.sheets() {
        for field in &mut theta {
            field.begin::<S, 2>(simd, lines.clone());
        }
        for field in gamma.iter_mut().flatten().chain(&mut w) {
            field.begin::<S, 1>(simd, lines.clone());
        }
        for k in 0..grid.rules[0].samples.len() {
            let points = grid.points(simd, &sheet, k);
            moduli.follow(section, strip.patch, &points);
            let dual = points.frame.dual();
            let (basis, d) = (
                points.frame.strains(&dual),
                [theta[0].at::<S, 2>(simd, k), theta[1].at::<S, 2>(simd, k)],
            );
            let mut strain = [Wide::ZERO; 3];
            for x in 0..3 {
                for c in 0..2 {
                    strain[x] = strain[x]
                        + dot([basis[c][0][x], basis[c][1][x], basis[c][2][x]], d[c]) * points.area;
                }
            }
            let moment = [
                dot(moduli.bending[0], strain),
                dot(moduli.bending[1], strain),
                dot(moduli.bending[2], strain),
            ];
            let mut couple = [Wide::ZERO; 2];
            if let Some(w) = &mut w {
                let (mut mass, mut rotary) = (Wide::ZERO, Wide::ZERO);
                for lane in 0..LANES {
                    mass.0[lane] = -square
                        * section.mass(strip.patch, points.point(lane))
                        * points.area.0[lane];
                    if problem.model == Model::ReissnerMindlin {
                        rotary.0[lane] = mass.0[lane]
                            * section.thickness(strip.patch, points.point(lane)).powi(2)
                            / 12.0;
                    }
                }
                w.add::<S, 1>(simd, k, [w.at::<S, 1>(simd, k)[0] * mass; 3]);
                couple = push(&dual, [d[0][0] * rotary, d[1][0] * rotary]);
            }
            for c in 0..2 {
                let on_value = dot(moment, basis[c][0]) + dot(couple, dual[c]);
                theta[c].add::<S, 2>(
                    simd,
                    k,
                    [on_value, dot(moment, basis[c][1]), dot(moment, basis[c][2])],
                );
            }
            if let Some(gamma) = &mut gamma {
                let strain =
                    push(&dual, [gamma[0].at::<S, 1>(simd, k)[0], gamma[1].at::<S, 1>(simd, k)[0]]);
                let force = [dot(moduli.shear[0], strain), dot(moduli.shear[1], strain)];
                for c in 0..2 {
                    gamma[c].add::<S, 1>(simd, k, [dot(force, dual[c]) * points.area; 3]);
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

/// The vector with the given covariant components.
#[inline(always)]
fn push(dual: &[[Wide; 2]; 2], covariant: [Wide; 2]) -> [Wide; 2] {
    [dot([dual[0][0], dual[1][0]], covariant), dot([dual[0][1], dual[1][1]], covariant)]
}
