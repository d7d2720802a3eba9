//! The dense matrix of a few spans of a patch, for Cholesky.
//!
//! K and M are summed first along u and then along v, with the columns' splines in u in the lanes.
//! Nitsche's terms go through the same sums, as further points at the ends of the rules.

use std::ops::Range;

use pulp::Simd;

use crate::assembly::forms::moduli::{Law, Moduli};
use crate::assembly::forms::nitsche::SideTerms;
use crate::assembly::operator::PlateOperator;
use crate::assembly::quadrature::patch_rule::{PatchRule, sheets};
use crate::physics::Form;
use crate::simd::{LANES, Readable, Wide, add_scaled};
use crate::solver::Front;
use crate::space::Carries;
use crate::spline::{Samples, Side};

/// A rectangle of cells of a patch.
#[derive(Clone, Debug)]
pub(in crate::assembly) struct Element {
    pub(in crate::assembly) patch: usize,
    pub(in crate::assembly) cells: [Range<usize>; 2],
}

/// A coefficient of an element, by its place in the element's own net.
#[derive(Clone, Copy)]
enum Dof {
    Vertex([usize; 2]),
    /// An edge, with its direction.
    Edge(usize, [usize; 2]),
    /// A λ, by its side and its place along that.
    Normal(Side, usize),
}

/// One direction of an element.
struct Axis<'a> {
    /// The vertices whose splines live on it.
    splines: Range<usize>,
    /// The points of the patch's rule.
    points: Range<usize>,
    /// Whether it reaches a side with terms, at 0 and at 1.
    ends: [bool; 2],
    /// The factors of both components, and the sample there: for an end, the points, and the other end.
    samples: Vec<(&'a [Samples; 2], usize)>,
}

/// K and M on the edges. A row holds, for each component and each line, the edges on it in whole lanes.
struct Edges {
    n: [usize; 2],
    /// The lanes of a line.
    pitch: usize,
    bending: Vec<f64>,
    /// The matrix M, which is empty in Kirchhoff–Love.
    shear: Vec<f64>,
}

impl Element {
    /// Returns the vertices along direction `d` whose splines live on it.
    pub(in crate::assembly) fn splines(&self, rule: PatchRule, d: usize) -> Range<usize> {
        let (cells, full) = (&rule.tables[d].rule.cells, &rule.tables[d].factors[1 - d]);
        let first = |cell: usize| full.first(cells[cell].start);
        first(self.cells[d].start)..first(self.cells[d].end - 1) + full.width()
    }

    fn reaches(&self, rule: PatchRule, side: Side) -> bool {
        let (own, all) = (&self.cells[side.across()], &rule.tables[side.across()].rule.cells);
        if side.is_high() { own.end == all.len() } else { own.start == 0 }
    }

    fn axis<'a>(&self, rule: PatchRule<'a>, sides: &[SideTerms], d: usize) -> Axis<'a> {
        let (tables, cells) = (rule.tables[d], &self.cells[d]);
        let points = tables.rule.cells[cells.start].start..tables.rule.cells[cells.end - 1].end;
        let ends = [false, true].map(|high| Side::at(d, high)).map(|side| {
            self.reaches(rule, side) && sides.iter().any(|terms| terms.at.side == side)
        });
        let end = |k: usize| ends[k].then_some((&tables.ends[k].factors, 0));
        let samples = end(0).into_iter().chain(points.clone().map(|q| (&tables.factors, q)));
        Axis {
            splines: self.splines(rule, d),
            samples: samples.chain(end(1)).collect(),
            points,
            ends,
        }
    }

    /// Calls `visit` with each spot that has an unknown, its entry, and ±1 for the way that it points.
    fn dofs(&self, operator: &PlateOperator, mut visit: impl FnMut(Dof, usize, f64)) {
        let (rule, unknowns) = (operator.quadrature.on(self.patch), &operator.unknowns);
        let (space, splines) = (unknowns.space(), [0, 1].map(|d| self.splines(rule, d)));
        for (j, i) in ndarray::indices((splines[1].len(), splines[0].len())) {
            let (local, at) = ([i, j], [splines[0].start + i, splines[1].start + j]);
            let vertex = space.owner(rule.net.vertex(at));
            if unknowns.free()[vertex] {
                visit(Dof::Vertex(local), vertex, 1.0);
            }
            for c in (0..2).filter(|&c| at[c] + 1 < splines[c].end) {
                let slot = rule.net.slot(c, at);
                if let Some(entry) = unknowns.of_slot(slot) {
                    visit(Dof::Edge(c, local), entry, space.slots()[slot].sign.into());
                }
            }
        }
        for side in Side::ALL.into_iter().filter(|&side| self.reaches(rule, side)) {
            let (Some(normals), along) = (rule.net.normals[side as usize], &splines[side.along()])
            else {
                continue;
            };
            for k in 0..along.len() - 1 {
                if let Some(entry) = unknowns.of_slot(normals.slot(along.start + k)) {
                    visit(Dof::Normal(side, k), entry, 1.0);
                }
            }
        }
    }

    pub(in crate::assembly) fn unknowns(&self, operator: &PlateOperator) -> Vec<u32> {
        let mut entries = Vec::new();
        self.dofs(operator, |_, entry, _| entries.push(entry as u32));
        entries
    }

    /// Adds its matrix to a front, in which its unknowns have the given places.
    pub(in crate::assembly) fn add_to(
        &self,
        operator: &PlateOperator,
        places: &[u32],
        front: &mut Front,
    ) {
        let mut dofs = Vec::with_capacity(places.len());
        self.dofs(operator, |dof, _, sign| dofs.push((places[dofs.len()] as usize, dof, sign)));
        dofs.sort_unstable_by_key(|dof| dof.0);
        add_element(operator, self, &dofs, front);
    }
}

#[pulp::with_simd(add_element = pulp::Arch::new())]
#[inline(always)]
fn add_element_with<S: Simd>(
    simd: S,
    operator: &PlateOperator<'_>,
    element: &Element,
    dofs: &[(usize, Dof, f64)],
    front: &mut Front,
) {
    let (rule, sides) =
        (operator.quadrature.on(element.patch), operator.nitsche.of_patch(element.patch));
    let axes = [element.axis(rule, sides, 0), element.axis(rule, sides, 1)];
    let laws = laws(simd, operator, element.patch, &axes);
    let edges = Edges::sum(simd, &axes, &laws, operator.unknowns.has_shear());
    let (n, pitch) = (edges.n, edges.pitch);
    let (lines, width) = (n[1] * pitch, 2 * n[1] * pitch);

    // A row holds what works on the edges, on the vertices, and on the λ of each side.
    let longest = n[0].max(n[1]);
    let column = |dof: Dof| match dof {
        Dof::Edge(c, [i, j]) => c * lines + j * pitch + i,
        Dof::Vertex([i, j]) => width + j * pitch + i,
        Dof::Normal(side, k) => width + lines + side as usize * longest + k,
    };
    let columns: Vec<_> =
        dofs.iter().map(|&(place, dof, sign)| (place, column(dof), sign)).collect();
    let mut carries_shear = vec![0.0; width];
    for (c, j, i) in ndarray::indices((2, n[1], n[0])) {
        let at = [axes[0].splines.start + i, axes[1].splines.start + j];
        if [i, j][c] + 1 < n[c] && operator.unknowns.carries(rule.net.slot(c, at)) == Carries::Shear
        {
            carries_shear[column(Dof::Edge(c, [i, j]))] = 1.0;
        }
    }
    let length = width + lines + 4 * longest;
    let normals = normal_rows(rule, sides, &axes, column, length);
    let (mut row, mut slopes) = (vec![0.0; length], vec![0.0; LANES + width + pitch]);
    for (first, &(place, dof, sign)) in dofs.iter().enumerate() {
        // Up to four rows of K, and of M, make this one.
        let (mut terms, mut count) = ([(&edges.bending[..0], 0.0, &edges.shear[..0], 0.0); 4], 0);
        let mut take = |c: usize, at: [usize; 2], [on_theta, on_gamma]: [f64; 2]| {
            let (k, m) = edges.rows(c, at);
            terms[count] = (k, on_theta, m, on_gamma);
            count += 1;
        };
        match dof {
            Dof::Edge(c, at) => take(c, at, [1.0; 2]),
            Dof::Vertex(at) => {
                for (c, back) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    let mut from = at;
                    from[c] = at[c].wrapping_sub(back);
                    if from[c] < n[c] - 1 {
                        let (way, thin) =
                            (2.0 * back as f64 - 1.0, carries_shear[column(Dof::Edge(c, from))]);
                        take(c, from, [way * thin, way * (thin - 1.0)]);
                    }
                }
            }
            Dof::Normal(side, k) => {
                let own = &normals[(side as usize * longest + k) * length..][..length];
                (terms[0], count) = ((own, 1.0, &[][..], 0.0), 1);
                row[width + lines..].copy_from_slice(&own[width + lines..]);
            }
        }
        for at in (0..width).step_by(LANES) {
            let (mut moment, mut force) = (Wide::ZERO, Wide::ZERO);
            for &(k, on_theta, m, on_gamma) in &terms[..count] {
                add_scaled(simd, &mut moment.0, &f64::lanes(k, at), on_theta);
                if on_gamma != 0.0 && !m.is_empty() {
                    add_scaled(simd, &mut force.0, &f64::lanes(m, at), on_gamma);
                }
            }
            let thin = Wide(f64::lanes(&carries_shear, at));
            row[at..][..LANES].copy_from_slice(&(moment + force).0);
            // Empty lanes lie before each component, so that the first vertices find no edge there.
            let slope = moment * thin + force * (thin - 1.0.into());
            slopes[LANES + at + if at < lines { 0 } else { pitch }..][..LANES]
                .copy_from_slice(&slope.0);
        }
        for at in (0..lines).step_by(LANES) {
            let slope = |from: usize| Wide(f64::lanes(&slopes, from + at));
            let sum = (slope(LANES - 1) - slope(LANES))
                + (slope(LANES + lines) - slope(LANES + lines + pitch));
            row[width + at..][..LANES].copy_from_slice(&sum.0);
        }
        if let Dof::Normal(..) = dof {
            // The other rows lack the columns of λ.
            for &(other, at, way) in columns[..first].iter().filter(|other| other.1 < width + lines)
            {
                front.column_mut(other)[place - other] += way * row[at];
            }
        }
        let sums = front.column_mut(place);
        for &(other, at, way) in &columns[first..] {
            sums[other - place] += sign * way * row[at];
        }
        // A patch that meets itself has an unknown twice.
        for &(_, at, way) in columns[..first].iter().rev().take_while(|other| other.0 == place) {
            sums[0] += sign * way * row[at];
        }
        row[width + lines..].fill(0.0);
    }
    if let Some(springs) = &operator.springs {
        add_bed(springs, rule, element, dofs, front);
    }
}

/// Returns the law at each pair of samples, with u running fastest.
#[inline(always)]
fn laws<S: Simd>(simd: S, operator: &PlateOperator, patch: usize, [u, v]: &[Axis; 2]) -> Vec<Law> {
    let rule = operator.quadrature.on(patch);
    let mut laws = vec![Law::default(); u.samples.len() * v.samples.len()];
    let index = |axis: &Axis, q: usize| q - axis.points.start + usize::from(axis.ends[0]);
    let mut moduli = Moduli::of(&operator.quadrature.energy, patch);
    let (mut bending, mut shear) = Default::default();
    for lines in sheets(v.points.clone()) {
        let sheet = rule.sheet(simd, lines.clone());
        for k in u.points.clone() {
            let points = rule.points(simd, &sheet, k);
            moduli.follow(&points.at);
            let kinematics = points.frame.kinematics(simd);
            moduli.rotation_form(simd, &kinematics, points.area, &mut bending);
            moduli.vector_form(simd, Form::ShearStrain, &kinematics, points.area, &mut shear);
            for (lane, q) in (0..LANES).zip(lines.clone()) {
                laws[index(v, q) * u.samples.len() + index(u, k)].set(&bending, &shear, lane, 1.0);
            }
        }
    }
    for terms in operator.nitsche.of_patch(patch) {
        let side = terms.at.side;
        let (along, across) = ([u, v][side.along()], [u, v][side.across()]);
        let end = if side.is_high() { across.samples.len() - 1 } else { 0 };
        for q in along.points.clone().filter(|_| across.ends[usize::from(side.is_high())]) {
            let ([i, j], point) = (side.arrange(index(along, q), end), terms.point(q));
            let law = &mut laws[j * u.samples.len() + i].bending;
            for (c, d) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let jump = point.length * point.normal[c];
                law[c][d][0][0] += jump * point.sigma * point.normal[d];
                for b in 0..3 {
                    law[c][d][0][b] -= jump * point.moment[d][b];
                    law[d][c][b][0] -= jump * point.moment[d][b];
                }
            }
        }
    }
    laws
}

/// Returns the rows of the λ of each side: Nitsche's terms with the edges, and with the same side's λ.
fn normal_rows(
    rule: PatchRule,
    sides: &[SideTerms],
    axes: &[Axis; 2],
    column: impl Fn(Dof) -> usize,
    length: usize,
) -> Vec<f64> {
    let longest = axes[0].splines.len().max(axes[1].splines.len());
    let (mut rows, mut works) = (vec![0.0; 4 * longest * length], Vec::new());
    for terms in sides.iter().filter(|terms| terms.normals.is_some()) {
        let side = terms.at.side;
        let (along, across) = (&axes[side.along()], &axes[side.across()]);
        for q in along.points.clone().filter(|_| across.ends[usize::from(side.is_high())]) {
            let point = terms.point(q);
            works.clear();
            terms.traces(rule, q, |trace| {
                let place = trace.place - along.splines.start;
                if trace.field == 2 {
                    return works
                        .push((column(Dof::Normal(side, place)), point.sigma * trace.jump));
                }
                let last = across.splines.len() - 1 - usize::from(trace.field == side.across());
                let [rim, inner] = (if side.is_high() { [last, last - 1] } else { [0, 1] })
                    .map(|depth| column(Dof::Edge(trace.field, side.arrange(place, depth))));
                works.push((rim, point.sigma * trace.jump - trace.moments[0]));
                works.push((inner, -trace.moments[1]));
            });
            let splines = &rule.tables[side.along()].factors[side.along()];
            for (place, value) in (splines.first(q) - along.splines.start..).zip(splines.row(q, 0))
            {
                let row = &mut rows[(side as usize * longest + place) * length..][..length];
                let jump = -point.length * point.normal[2] * value;
                works.iter().for_each(|&(at, work)| row[at] += jump * work);
            }
        }
    }
    rows
}

/// Adds the terms in w. Two vertices may share several elements, and the first of those takes their entry.
fn add_bed(
    springs: &crate::assembly::forms::springs::Springs,
    rule: PatchRule,
    element: &Element,
    dofs: &[(usize, Dof, f64)],
    front: &mut Front,
) {
    if !springs.is_under(rule.net.vertices()) {
        return;
    }
    let splines = [0, 1].map(|d| element.splines(rule, d));
    let taken = [0, 1].map(|d| {
        let mut before = element.clone();
        before.cells[d] = 0..element.cells[d].start;
        if before.cells[d].is_empty() { 0 } else { before.splines(rule, d).end - splines[d].start }
    });
    let mut places = ndarray::Array2::from_elem((splines[1].len(), splines[0].len()), None);
    for &(place, dof, _) in dofs {
        if let Dof::Vertex([i, j]) = dof {
            places[[j, i]] = Some(place);
        }
    }
    for ((j, i), place) in places.indexed_iter().filter_map(|(at, place)| Some((at, (*place)?))) {
        for (copy, stiffness) in
            springs.bed(rule.net.vertex([splines[0].start + i, splines[1].start + j]))
        {
            let local = copy - rule.net.vertices().start;
            let k = (local % rule.net.n[0]).wrapping_sub(splines[0].start);
            let l = (local / rule.net.n[0]).wrapping_sub(splines[1].start);
            let other = places.get([l, k]).copied().flatten().filter(|&other| other >= place);
            if let Some(other) = other.filter(|_| i.max(k) >= taken[0] && j.max(l) >= taken[1]) {
                front.column_mut(place)[other - place] += stiffness;
            }
        }
    }
}

impl Axis<'_> {
    /// Returns for each spline of a component the samples where it lives, and at all of them its value and slope.
    fn table(&self, component: usize) -> (Vec<Range<usize>>, Vec<[f64; 2]>) {
        let (count, n) = (self.samples.len(), self.splines.len());
        let (mut living, mut table) = (vec![0..0; n], vec![[0.0; 2]; n * count]);
        for (q, &(factors, k)) in self.samples.iter().enumerate() {
            let (factor, first) =
                (&factors[component], factors[component].first(k) - self.splines.start);
            for (i, (&value, &slope)) in
                (first..).zip(factor.row(k, 0).iter().zip(factor.row(k, 1)))
            {
                if value != 0.0 || slope != 0.0 {
                    table[i * count + q] = [value, slope];
                    living[i] = if living[i].is_empty() { q } else { living[i].start }..q + 1;
                }
            }
        }
        (living, table)
    }
}

impl Edges {
    /// Returns the rows of K and M for an edge.
    #[inline(always)]
    fn rows(&self, c: usize, [i, j]: [usize; 2]) -> (&[f64], &[f64]) {
        let width = 2 * self.n[1] * self.pitch;
        let start = ((c * self.n[1] + j) * self.n[0] + i) * width;
        (&self.bending[start..][..width], self.shear.get(start..start + width).unwrap_or(&[]))
    }

    #[inline(always)]
    fn sum<S: Simd>(simd: S, axes: &[Axis; 2], laws: &[Law], has_shear: bool) -> Self {
        let (n, [count, lines]) = (
            axes.each_ref().map(|axis| axis.splines.len()),
            axes.each_ref().map(|axis| axis.samples.len()),
        );
        let pitch = n[0].next_multiple_of(LANES);
        let width = 2 * n[1] * pitch;
        let mut bending = vec![0.0; 2 * n[0] * n[1] * width];
        let mut shear = vec![0.0; if has_shear { bending.len() } else { 0 }];
        let [u, v] = axes.each_ref().map(|axis| [axis.table(0), axis.table(1)]);
        let mut columns = vec![[Wide::ZERO; 2]; count];
        let (mut partial, mut along_u) =
            (vec![[Wide::ZERO; 7]; count], vec![[Wide::ZERO; 5]; n[0] * lines]);
        let mut along_v = vec![[Wide::ZERO; 3]; lines];
        for (d, first) in
            (0..2).flat_map(|d| (0..n[0] - 1 + d).step_by(LANES).map(move |first| (d, first)))
        {
            let (lanes, (living, table)) = (first..(n[0] - 1 + d).min(first + LANES), &u[d]);
            columns.fill([Wide::ZERO; 2]);
            for k in lanes.clone() {
                for q in living[k].clone() {
                    [columns[q][0].0[k - first], columns[q][1].0[k - first]] = table[k * count + q];
                }
            }
            let points = living[lanes.start].start..living[lanes.end - 1].end;
            for c in 0..2 {
                let rows = (0..n[0] - 1 + c).filter(|&i| !overlap(&u[c].0[i], &points).is_empty());
                let rows = rows.clone().next().unwrap_or(0)
                    ..rows.clone().next_back().map_or(0, |last| last + 1);
                for line in 0..lines {
                    // By the row's derivative, and by whether the column's factor in v is differentiated.
                    for q in points.clone() {
                        let (law, [value, slope], out) =
                            (&laws[line * count + q], &columns[q], &mut partial[q]);
                        for a in 0..3 {
                            let form = &law.bending[c][d][a];
                            out[2 * a] = *value * form[0].into();
                            add_scaled(simd, &mut out[2 * a].0, &slope.0, form[1]);
                            out[2 * a + 1] = *value * form[2].into();
                        }
                        out[6] = *value * law.shear[c][d][0][0].into();
                    }
                    for i in rows.clone() {
                        let (mut sums, mut of_slope) = ([Wide::ZERO; 5], [Wide::ZERO; 2]);
                        let living = overlap(&u[c].0[i], &points);
                        let factors = &u[c].1[i * count..][living.clone()];
                        for (partial, &[value, slope]) in partial[living].iter().zip(factors) {
                            for b in 0..2 {
                                add_scaled(simd, &mut sums[b].0, &partial[b].0, value);
                                add_scaled(simd, &mut of_slope[b].0, &partial[2 + b].0, slope);
                                add_scaled(simd, &mut sums[2 + b].0, &partial[4 + b].0, value);
                            }
                            add_scaled(simd, &mut sums[4].0, &partial[6].0, value);
                        }
                        (sums[0], sums[1]) = (sums[0] + of_slope[0], sums[1] + of_slope[1]);
                        along_u[i * lines + line] = sums;
                    }
                }
                for (i, l) in rows.flat_map(|i| (0..n[1] - d).map(move |l| (i, l))) {
                    let met = v[d].0[l].clone();
                    let pairs = along_u[i * lines..][met.clone()]
                        .iter()
                        .zip(&v[d].1[l * lines..][met.clone()]);
                    for (out, (sums, &[value, slope])) in along_v[met.clone()].iter_mut().zip(pairs)
                    {
                        for a in 0..2 {
                            out[a] = sums[2 * a] * value.into();
                            add_scaled(simd, &mut out[a].0, &sums[2 * a + 1].0, slope);
                        }
                        out[2] = sums[4] * value.into();
                    }
                    for j in 0..n[1] - c {
                        let (living, mut sums) = (overlap(&v[c].0[j], &met), [Wide::ZERO; 3]);
                        let factors = &v[c].1[j * lines..][living.clone()];
                        for (partial, &[value, slope]) in along_v[living].iter().zip(factors) {
                            add_scaled(simd, &mut sums[0].0, &partial[0].0, value);
                            add_scaled(simd, &mut sums[1].0, &partial[1].0, slope);
                            add_scaled(simd, &mut sums[2].0, &partial[2].0, value);
                        }
                        let at =
                            ((c * n[1] + j) * n[0] + i) * width + (d * n[1] + l) * pitch + first;
                        bending[at..][..LANES].copy_from_slice(&(sums[0] + sums[1]).0);
                        if has_shear {
                            shear[at..][..LANES].copy_from_slice(&sums[2].0);
                        }
                    }
                }
            }
        }
        Self { n, pitch, bending, shear }
    }
}

#[inline(always)]
fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}
