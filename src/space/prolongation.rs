//! Knot insertion from a coarse pair of spaces into a fine one. It commutes with the gradient.

use std::collections::BTreeMap;
use std::sync::Arc;

use sprs::CsMat;

use super::deformation::{Deformation, Forces};
use super::pair::Space;
use super::unknowns::{Carries, Unknowns};
use crate::domain::Domain;
use crate::parallel::{self, GRAIN, pieces};

/// The factors along one parameter: for the splines of full degree, and for those of one less.
struct Factors {
    full: CsMat<f64>,
    lowered: CsMat<f64>,
}

/// Per patch, a Kronecker product of factors along u and v.
struct Kronecker {
    from: Arc<Space>,
    to: Arc<Space>,
    factors: Vec<[Arc<Factors>; 2]>,
}

/// Knot insertion between two nested spaces, on the coefficients of whole fields.
pub(crate) struct Refinement {
    up: Kronecker,
    down: Kronecker,
}

impl Refinement {
    pub(crate) fn new(domain: &Domain, from: &Arc<Space>, to: &Arc<Space>) -> Self {
        let mut by_chain = BTreeMap::new();
        let mut factors = |patch: usize, transposed: bool| {
            [0, 1].map(|d| {
                let link = domain.links(patch)[d];
                let make = || {
                    let (a, b) = (&from.nets()[patch].knots[d], &to.nets()[patch].knots[d]);
                    let turn =
                        |p: CsMat<f64>| if transposed { p.transpose_into().into_csr() } else { p };
                    Arc::new(Factors {
                        full: turn(a.insertion(b)),
                        lowered: turn(a.edge_insertion(b)),
                    })
                };
                by_chain.entry((link.chain, link.reversed, transposed)).or_insert_with(make).clone()
            })
        };
        let patches = 0..from.nets().len();
        let up = Kronecker {
            from: from.clone(),
            to: to.clone(),
            factors: patches.clone().map(|k| factors(k, false)).collect(),
        };
        let down = Kronecker {
            from: to.clone(),
            to: from.clone(),
            factors: patches.map(|k| factors(k, true)).collect(),
        };
        Self { up, down }
    }

    /// Returns the same fields in the fine space.
    pub(crate) fn refine(&self, coarse: &Deformation) -> Deformation {
        Deformation {
            space: self.up.to.clone(),
            w: self.up.vertices(&coarse.w),
            theta: self.up.rotations(&coarse.theta),
            gamma: coarse.gamma.as_ref().map(|gamma| self.up.edges(gamma)),
        }
    }

    /// Returns the work of the same forces on the coarse splines.
    pub(crate) fn restrict(&self, fine: &Forces) -> Forces {
        Forces {
            on_w: self.down.vertices(&fine.on_w),
            on_theta: self.down.rotations(&fine.on_theta),
            on_gamma: self.down.edges(&fine.on_gamma),
        }
    }
}

/// The prolongation P between the unknowns of two nested meshes, and its transpose. Both take the unknowns that it was made for.
pub(crate) struct Prolongation {
    up: Kronecker,
    down: Kronecker,
    /// Whether any fine edge carries θ, and whether any carries γ.
    needed: [bool; 2],
}

impl Prolongation {
    pub(crate) fn new(domain: &Domain, coarse: &Unknowns, fine: &Unknowns) -> Self {
        let Refinement { up, down } = Refinement::new(domain, coarse.space(), fine.space());
        let any = |kind| {
            (up.to.first_edge()..up.to.slots().len())
                .any(|s| fine.of_slot(s).is_some() && fine.carries(s) == kind)
        };
        let needed = [Carries::Rotation, Carries::Shear].map(any);
        Self { up, down, needed }
    }

    /// Sets `x += P values`, for an x that is zero but at the true unknowns. w, θ and γ are each refined, and every
    /// edge takes the one that it carries.
    pub(crate) fn add_prolonged(
        &self,
        [coarse, fine]: [&Unknowns; 2],
        values: &[f64],
        x: &mut [f64],
    ) {
        let (w, edges) = x.split_at_mut(self.up.to.vertex_count());
        self.up.add_vertices(&coarse.deflection(values), w);
        let [mut theta, mut gamma] = [(); 2].map(|()| vec![0.0; self.up.from.slots().len()]);
        coarse.expand(values, &mut theta, &mut gamma);
        self.up.add_normals(&theta, edges);
        for (k, (field, kind)) in
            [(theta, Carries::Rotation), (gamma, Carries::Shear)].into_iter().enumerate()
        {
            match self.needed {
                needed if !needed[k] => {}
                [true, true] => {
                    let first = self.up.to.first_edge();
                    add_where(edges, &self.up.edges(&field), |s| {
                        s >= first && fine.carries(s) == kind
                    })
                }
                _ => self.up.add_edges(&field, edges),
            }
        }
        fine.restrain(x);
    }

    /// Sets `out = Pᵀ residual`, for a residual that is zero but at the true unknowns.
    pub(crate) fn restrict(
        &self,
        [coarse, fine]: [&Unknowns; 2],
        residual: &[f64],
        out: &mut [f64],
    ) {
        let (on_w, on_edges) = residual.split_at(self.down.from.vertex_count());
        let on_w = self.down.vertices(on_w);
        let [mut on_theta, on_gamma] =
            [(0, Carries::Rotation), (1, Carries::Shear)].map(|(k, kind)| match self.needed {
                needed if !needed[k] => vec![0.0; self.down.to.slots().len()],
                [true, true] => {
                    let mut own = vec![0.0; on_edges.len()];
                    add_where(&mut own, on_edges, |s| fine.carries(s) == kind);
                    self.down.edges(&own)
                }
                _ => self.down.edges(on_edges),
            });
        self.down.add_normals(on_edges, &mut on_theta);
        coarse.collect(|v| on_w[v], &on_theta, &on_gamma, out);
        coarse.restrain(out);
    }
}

fn add_where(sum: &mut [f64], values: &[f64], chosen: impl Fn(usize) -> bool + Sync) {
    let pieces = sum.chunks_mut(GRAIN).zip(values.chunks(GRAIN)).enumerate();
    parallel::each(pieces, |(piece, (sum, values))| {
        for (k, (sum, value)) in (piece * GRAIN..).zip(sum.iter_mut().zip(values)) {
            *sum += if chosen(k) { *value } else { 0.0 };
        }
    });
}

/// Fills a row, given its patch, its number and some scratch.
type RowFill<'a> = dyn Fn(usize, usize, &mut [f64], &mut Vec<f64>) + Sync + 'a;

impl Kronecker {
    fn vertices(&self, values: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.to.vertex_count()];
        self.add_vertices(values, &mut out);
        out
    }

    fn add_vertices(&self, values: &[f64], out: &mut [f64]) {
        let parts = pieces(out, self.to.nets().iter().map(|net| net.vertices().len()));
        self.each_row(parts, &|patch, j, row, scratch| {
            let [u, v] = &self.factors[patch];
            add_row(&u.full, &v.full, self.from.nets()[patch].deflections(values), j, row, scratch);
        });
    }

    fn edges(&self, values: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.to.slots().len()];
        self.add_edges(values, &mut out);
        out
    }

    /// Transfers the edges, and λ with them.
    fn rotations(&self, values: &[f64]) -> Vec<f64> {
        let mut out = self.edges(values);
        self.add_normals(values, &mut out);
        out
    }

    fn add_normals(&self, values: &[f64], out: &mut [f64]) {
        for ((patch, side, to), (.., from)) in self.to.interfaces().zip(self.from.interfaces()) {
            for (k, row) in self.factors[patch][side.along()].lowered.outer_iterator().enumerate() {
                out[to.slot(k)] +=
                    row.iter().map(|(l, weight)| weight * values[from.slot(l)]).sum::<f64>();
            }
        }
    }

    fn add_edges(&self, values: &[f64], out: &mut [f64]) {
        let parts = pieces(
            &mut out[self.to.first_edge()..],
            self.to.nets().iter().map(|net| net.slots().len()),
        );
        self.each_row(parts, &|patch, line, row, scratch| {
            let [u, v] = &self.factors[patch];
            let (u, v) = if line % 2 == 0 { (&u.lowered, &v.full) } else { (&u.full, &v.lowered) };
            add_row(
                u,
                v,
                self.from.nets()[patch].component(line % 2, values),
                line / 2,
                row,
                scratch,
            );
        });
    }

    fn each_row(&self, parts: Vec<&mut [f64]>, fill: &RowFill) {
        parallel::each(parts.into_iter().enumerate(), |(patch, part)| {
            let width = self.to.nets()[patch].n[0];
            let rows = GRAIN.div_ceil(width);
            parallel::each(part.chunks_mut(rows * width).enumerate(), |(k, chunk)| {
                let mut scratch = Vec::new();
                for (j, row) in (k * rows..).zip(chunk.chunks_mut(width)) {
                    fill(patch, j, row, &mut scratch);
                }
            });
        });
    }
}

/// Adds row `j` of V · table · Uᵀ.
fn add_row(
    u: &CsMat<f64>,
    v: &CsMat<f64>,
    table: ndarray::ArrayView2<f64>,
    j: usize,
    row: &mut [f64],
    mixed: &mut Vec<f64>,
) {
    mixed.clear();
    mixed.resize(table.ncols(), 0.0);
    for (source, &weight) in v.outer_view(j).iter().flat_map(|weights| weights.iter()) {
        ndarray::aview_mut1(mixed).scaled_add(weight, &table.row(source));
    }
    let (starts, columns, weights) = (u.proper_indptr(), u.indices(), u.data());
    for (out, ends) in row.iter_mut().zip(starts.windows(2)) {
        let terms = weights[ends[0]..ends[1]].iter().zip(&columns[ends[0]..ends[1]]);
        *out += terms.fold(0.0, |sum, (weight, &column)| sum + weight * mixed[column]);
    }
}
