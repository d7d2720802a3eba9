//! The matrix of an energy's terms in w, on the copies of the vertices.

use ndarray::{Array2, Array3, s};
use pulp::Simd;
use sprs::{CsMatI, TriMatI};

use super::moduli::Moduli;
use crate::assembly::quadrature::patch_rule::{Quadrature, sheets};
use crate::assembly::quadrature::point;
use crate::assembly::quadrature::strip::{Strip, strips};
use crate::model::Site;
use crate::parallel;
use crate::physics::{Energy, Form};
use crate::simd::{Wide, add_scaled};

/// A symmetric matrix on the copies of the vertices, by rows. No entry joins two patches.
pub(crate) type VertexMatrix = CsMatI<f64, u32, usize>;

/// Returns the matrix of the terms in w, unless the energy has none.
pub(in crate::assembly) fn vertex_matrix(
    quadrature: &Quadrature,
    energy: &Energy,
) -> Option<VertexMatrix> {
    if !energy.has(Form::Deflection) {
        return None;
    }
    let (energy, space) =
        (energy.part(&|term| term.form() == Form::Deflection), &*quadrature.space);
    let mut local = TriMatI::<f64, u32>::new((space.vertex_count(), space.vertex_count()));
    for (site, _, term) in energy.sited().filter(|term| !matches!(term.0, Site::Area(_))) {
        point::each(&quadrature.model.domain, space, site, &mut |at| {
            let weight =
                at.weight * term.moduli(at.patch, at.point)[Form::Deflection as usize].x_axis.x;
            for (row, a) in at.vertices() {
                at.vertices()
                    .for_each(|(column, b)| local.add_triplet(row, column, weight * a * b));
            }
        });
    }
    let areas = over_areas(quadrature, &energy);
    Some(if local.nnz() == 0 { areas } else { &areas + &local.to_csr::<usize>() })
}

fn over_areas(quadrature: &Quadrature, energy: &Energy) -> VertexMatrix {
    let space = &*quadrature.space;
    let (strips, p) = (strips(space), space.degree());
    let sums = parallel::map(&strips, |strip| {
        let mut moduli = Moduli::of(energy, strip.patch);
        moduli.has(Form::Deflection).then(|| integrate(quadrature, strip, &mut moduli))
    });
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    for (strip, sums) in strips.iter().zip(sums) {
        let net = &space.nets()[strip.patch];
        let near = |d: usize, k: usize| k.saturating_sub(p)..(k + p + 1).min(net.n[d]);
        for (j, i) in strip.rows.clone().flat_map(|j| (0..net.n[0]).map(move |i| (j, i))) {
            for (sums, l) in sums.iter().flat_map(|sums| near(1, j).map(move |l| (sums, l))) {
                columns.extend(near(0, i).map(|k| net.vertex([k, l]) as u32));
                values.extend(
                    near(0, i).map(|k| {
                        sums[[j - strip.rows.start, l + p - j, i * (2 * p + 1) + k + p - i]]
                    }),
                );
            }
            starts.push(columns.len());
        }
    }
    CsMatI::new((space.vertex_count(), space.vertex_count()), starts, columns, values)
}

/// Returns the sums by row of the strip, offset in v, and column with offset in u.
#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    strip: &Strip,
    moduli: &mut Moduli<'_>,
) -> Array3<f64> {
    let (rule, p) = (quadrature.on(strip.patch), quadrature.space.degree());
    let (net, [u, v]) = (rule.net, [0, 1].map(|d| &rule.tables[d].factors[1 - d]));
    let mut sums = Array3::zeros((strip.rows.len(), 2 * p + 1, net.n[0] * (2 * p + 1)));
    for lines in sheets(rule.tables[1].rule.touching(&net.knots[1], &strip.rows)) {
        let sheet = rule.sheet(simd, lines.clone());
        let mut along = Array2::from_elem((net.n[0], 2 * p + 1), Wide::ZERO);
        for k in 0..u.len() {
            let points = rule.points(simd, &sheet, k);
            moduli.follow(&points.at);
            let mass = points.area * moduli.on_deflection();
            for (a, b) in ndarray::indices((p + 1, p + 1)) {
                add_scaled(
                    simd,
                    &mut along[[u.first(k) + a, b + p - a]].0,
                    &mass.0,
                    u.row(k, 0)[a] * u.row(k, 0)[b],
                );
            }
        }
        for (lane, k) in lines.enumerate() {
            let line: ndarray::Array1<f64> = along.iter().map(|sum| sum.0[lane]).collect();
            for (a, b) in ndarray::indices((p + 1, p + 1))
                .into_iter()
                .filter(|(a, _)| strip.rows.contains(&(v.first(k) + a)))
            {
                sums.slice_mut(s![v.first(k) + a - strip.rows.start, b + p - a, ..])
                    .scaled_add(v.row(k, 0)[a] * v.row(k, 0)[b], &line);
            }
        }
    }
    sums
}

/// Returns ∫ v for each spline of a patch.
#[pulp::with_simd(integrals = pulp::Arch::new())]
#[inline(always)]
pub(in crate::assembly) fn integrals_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    patch: usize,
) -> Array2<f64> {
    let rule = quadrature.on(patch);
    let [u, v] = [0, 1].map(|d| &rule.tables[d].factors[1 - d]);
    let mut sums = Array2::zeros((rule.net.n[1], rule.net.n[0]));
    for lines in sheets(0..v.len()) {
        let (sheet, mut columns) =
            (rule.sheet(simd, lines.clone()), vec![Wide::ZERO; rule.net.n[0]]);
        for k in 0..u.len() {
            let area = rule.points(simd, &sheet, k).area;
            for (column, &value) in columns[u.first(k)..].iter_mut().zip(u.row(k, 0)) {
                add_scaled(simd, &mut column.0, &area.0, value);
            }
        }
        for (lane, k) in lines.enumerate() {
            for (j, value) in (v.first(k)..).zip(v.row(k, 0)) {
                sums.row_mut(j)
                    .iter_mut()
                    .zip(&columns)
                    .for_each(|(sum, column)| *sum += value * column.0[lane]);
            }
        }
    }
    sums
}

/// Returns the columns and values of one row.
#[inline]
pub(in crate::assembly) fn row(
    matrix: &CsMatI<f64, u32, usize>,
    row: usize,
) -> impl Iterator<Item = (usize, f64)> {
    let range = matrix.indptr().outer_inds_sz(row);
    matrix.indices()[range.clone()]
        .iter()
        .zip(&matrix.data()[range])
        .map(|(&column, &value)| (column as usize, value))
}
