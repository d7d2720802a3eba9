//! The one evaluator: the discrete fields on a tensor grid of a patch, on one line or eight at a time.
//!
//! A [`MappedLines`] holds the map along its lines, which all load cases share.

use std::ops::Range;

use glam::{DMat3, DVec2};
use pulp::Simd;

use super::plate::Plate;
use super::state::{Frame, Law, Rates, Response, State};
use super::sums::{MapSums, across, along_line};
use super::table::{ORDERS, Rows, Table};
use crate::simd::{LANES, Pack, Wide};
use crate::space::Deformation;
use crate::spline::Sample;

/// The step in a parameter for differences of C: truncation and rounding are both near 1e-10.
const DIFFERENCE_STEP: f64 = 1e-5;

/// The bases of the map, W and Θ, tabulated at some parameters in u and in v.
pub(crate) struct Grid<'a> {
    pub(crate) plate: Plate<'a>,
    pub(crate) patch: usize,
    pub(super) at: [Vec<Sample>; 2],
    /// Whether only the samples (uₖ, vₖ) are evaluated: eight of them, in one span of u.
    pub(super) is_diagonal: bool,
    /// The highest derivative of w that is taken.
    orders: usize,
    /// The splines of the solution, their edge splines, and those of the exact map, each along u and v.
    basis: [Table; 2],
    edges: [Table; 2],
    exact: [Table; 2],
    /// The splines of the map's projection, if it has other knots than the solution.
    projected: Option<[Table; 2]>,
}

/// The map and the section along the lines of constant v that fill the lanes of `T`.
#[derive(Default)]
pub(super) struct MappedLines<T> {
    basis: Rows<T>,
    edges: Rows<T>,
    pub(super) frames: Vec<Frame<T>>,
    /// The section at each frame, or one for all.
    laws: Vec<Law<T>>,
    /// The rates of C at each frame, where a shear force needs them.
    rates: Vec<Rates<T>>,
}

/// Room for splines summed across the lines, with their derivatives in v.
#[derive(Default)]
pub(super) struct Scratch<T> {
    rows: Rows<T>,
    sums: [Vec<[T; ORDERS]>; 6],
}

impl<'a> Grid<'a> {
    pub(crate) fn new(plate: Plate<'a>, patch: usize, at: [&[Sample]; 2]) -> Self {
        Self::up_to(plate.derivatives(), plate, patch, at)
    }

    /// Leaves the shear force zero where it does no work: in Kirchhoff–Love.
    pub(crate) fn of_strains(plate: Plate<'a>, patch: usize, at: [&[Sample]; 2]) -> Self {
        Self::up_to(2, plate, patch, at)
    }

    /// Returns a grid without samples. Once it has some, it must [`Self::tabulate`].
    pub(super) fn empty(plate: Plate<'a>) -> Self {
        let (at, basis, edges, exact, projected) = Default::default();
        let (is_diagonal, orders) = (false, plate.derivatives());
        Self { plate, patch: 0, at, is_diagonal, orders, basis, edges, exact, projected }
    }

    fn up_to(orders: usize, plate: Plate<'a>, patch: usize, at: [&[Sample]; 2]) -> Self {
        let mut grid = Self { orders, patch, at: at.map(Vec::from), ..Self::empty(plate) };
        grid.tabulate();
        grid
    }

    /// Returns the number of samples that are evaluated on each line.
    #[inline(always)]
    pub(super) fn columns(&self) -> usize {
        if self.is_diagonal { 1 } else { self.at[0].len() }
    }

    pub(super) fn tabulate(&mut self) {
        tabulate(self);
    }

    /// Visits the samples in u, by their index, on the line through sample `j` in v.
    pub(crate) fn line(&self, j: usize, mut visit: impl FnMut(usize, State)) {
        line(self, j, &mut visit);
    }

    /// Visits the samples on some lines by their indices in u and v, several times faster than
    /// line by line. The first line is a multiple of [`LANES`]; the order is fixed but not by rows.
    pub(crate) fn lines(&self, lines: Range<usize>, mut visit: impl FnMut([usize; 2], State)) {
        match lines.len() {
            1 => self.line(lines.start, |i, state| visit([i, lines.start], state)),
            _ => wide_lines(self, lines, &mut visit),
        }
    }

    /// Maps the lines from sample `start` in v on.
    #[inline(always)]
    pub(super) fn map<S: Simd, T: Pack>(
        &self,
        simd: S,
        start: usize,
        mapped: &mut MappedLines<T>,
        scratch: &mut Scratch<T>,
    ) {
        match self.orders {
            2 => self.map_to::<S, T, 3>(simd, start, mapped, scratch),
            _ => self.map_to::<S, T, 4>(simd, start, mapped, scratch),
        }
    }

    /// Visits the response of a deformation at each sample in u of some mapped lines.
    #[inline(always)]
    pub(super) fn respond<S: Simd, T: Pack>(
        &self,
        simd: S,
        (mapped, deformation): (&MappedLines<T>, &Deformation),
        scratch: &mut Scratch<T>,
        visit: impl FnMut(usize, &Response<T>, &Law<T>),
    ) {
        match self.orders {
            2 => self.respond_to::<S, T, 2>(simd, (mapped, deformation), scratch, visit),
            _ => self.respond_to::<S, T, 3>(simd, (mapped, deformation), scratch, visit),
        }
    }

    /// Takes the derivatives of F below order `N`.
    #[inline(always)]
    fn map_to<S: Simd, T: Pack, const N: usize>(
        &self,
        simd: S,
        start: usize,
        mapped: &mut MappedLines<T>,
        scratch: &mut Scratch<T>,
    ) {
        let (model, count) = (self.plate.model, self.columns());
        let shape = &model.domain.patches()[self.patch];
        let projection = self.plate.net(self.patch).projection.as_deref();
        let tables =
            projection.map_or(&self.exact, |_| self.projected.as_ref().unwrap_or(&self.basis));
        mapped.basis.fill(&self.basis[1], start);
        mapped.edges.fill(&self.edges[1], start);
        let (own, other) = scratch.sums.split_at_mut(3);
        let strains = MapSums::new::<S, N>(
            simd,
            projection.unwrap_or(shape),
            tables,
            start,
            (&mut scratch.rows, own),
        );
        let exact = match projection {
            Some(_) => Some(MapSums::new::<S, 2>(
                simd,
                shape,
                &self.exact,
                start,
                (&mut scratch.rows, other),
            )),
            None => None,
        };
        let uniform = model.section.uniform_on(self.patch).is_some();
        mapped.frames.resize_with(count, Frame::default);
        mapped.laws.clear();
        mapped.rates.clear();
        for (i, frame) in mapped.frames.iter_mut().enumerate() {
            let [x, y] = strains.jet::<S, N>(simd, i);
            let inverse = (x[1][0] * y[0][1] - x[0][1] * y[1][0]).inverse_or_zero();
            let negative = T::from(0.0) - inverse;
            frame.dual =
                [[y[0][1] * inverse, x[0][1] * negative], [y[1][0] * negative, x[1][0] * inverse]];
            for k in 0..3 {
                frame.second[k] = [x[2 - k][k], y[2 - k][k]];
            }
            for k in 0..if N > 3 { 4 } else { 0 } {
                frame.third[k] = [x[3 - k][k], y[3 - k][k]];
            }
            let mut tangents = [[x[1][0], y[1][0]], [x[0][1], y[0][1]]];
            frame.point = [x[0][0], y[0][0]];
            if let Some(exact) = &exact {
                let [x, y] = exact.jet::<S, 2>(simd, i);
                (frame.point, tangents) =
                    ([x[0][0], y[0][0]], [[x[1][0], y[1][0]], [x[0][1], y[0][1]]]);
            }
            frame.det = tangents[0][0] * tangents[1][1] - tangents[0][1] * tangents[1][0];
            if i == 0 || !uniform {
                mapped.laws.push(self.law(frame.point, uniform));
            }
            if N > 3 && !uniform {
                mapped.rates.push(self.rates(frame.point, tangents, [i, start]));
            }
        }
    }

    /// Takes the derivatives of θ below order `N`.
    #[inline(always)]
    fn respond_to<S: Simd, T: Pack, const N: usize>(
        &self,
        simd: S,
        (mapped, deformation): (&MappedLines<T>, &Deformation),
        scratch: &mut Scratch<T>,
        mut visit: impl FnMut(usize, &Response<T>, &Law<T>),
    ) {
        let (net, [w, theta_u, theta_v, gamma_u, gamma_v, _]) =
            (self.plate.net(self.patch), &mut scratch.sums);
        let (basis, edges, length) = (&self.basis[0], &self.edges[0], net.n[0]);
        let vertices = basis.splines();
        let (first, along) = (vertices.start, vertices.start..vertices.end - 1);
        let deflections = &deformation.w[net.vertices()];
        across::<S, T, 1>(simd, &mapped.basis, &vertices, w, |j, i| deflections[j * length + i]);
        let theta = &deformation.theta[net.slots()];
        across::<S, T, N>(simd, &mapped.basis, &along, theta_u, |j, i| theta[2 * j * length + i]);
        across::<S, T, N>(simd, &mapped.edges, &vertices, theta_v, |j, i| {
            theta[(2 * j + 1) * length + i]
        });
        let gamma =
            deformation.gamma.as_deref().filter(|_| N == 2).map(|gamma| &gamma[net.slots()]);
        if let Some(gamma) = gamma {
            across::<S, T, 1>(simd, &mapped.basis, &along, gamma_u, |j, i| {
                gamma[2 * j * length + i]
            });
            across::<S, T, 1>(simd, &mapped.edges, &vertices, gamma_v, |j, i| {
                gamma[(2 * j + 1) * length + i]
            });
        }
        for (i, frame) in mapped.frames.iter().enumerate() {
            let law = &mapped.laws[i.min(mapped.laws.len() - 1)];
            let w = along_line::<S, T, 1>(simd, basis, i, first, w)[0][0];
            let theta = [
                along_line::<S, T, N>(simd, edges, i, first, theta_u),
                along_line::<S, T, N>(simd, basis, i, first, theta_v),
            ];
            #[allow(clippy::manual_map, reason = "a closure may lose the vector unit")]
            let gamma = match gamma {
                Some(_) => Some([
                    along_line::<S, T, 1>(simd, edges, i, first, gamma_u)[0][0],
                    along_line::<S, T, 1>(simd, basis, i, first, gamma_v)[0][0],
                ]),
                None => None,
            };
            visit(i, &Response::new((frame, law, mapped.rates.get(i)), w, theta, gamma), law);
        }
    }

    #[inline(always)]
    fn law<T: Pack>(&self, [x, y]: [T; 2], uniform: bool) -> Law<T> {
        let (section, mut law) = (&self.plate.model.section, Law::default());
        for lane in 0..if uniform { 1 } else { T::WIDTH } {
            let point = DVec2::new(x.lane(lane), y.lane(lane));
            let stiffness = section.stiffness(self.patch, point);
            let set = |to: &mut T, value: f64| match uniform {
                true => *to = value.into(),
                false => *to.lane_mut(lane) = value,
            };
            for (to, value) in
                law.bending.as_flattened_mut().iter_mut().zip(stiffness.bending.to_cols_array())
            {
                set(to, value);
            }
            for (to, value) in
                law.shear.as_flattened_mut().iter_mut().zip(stiffness.shear.to_cols_array())
            {
                set(to, value);
            }
            set(&mut law.stress, self.plate.stress_per_moment(self.patch, point));
        }
        law
    }

    fn rates<T: Pack>(
        &self,
        point: [T; 2],
        tangents: [[T; 2]; 2],
        [i, start]: [usize; 2],
    ) -> Rates<T> {
        let mut rates = [[[T::from(0.0); 3]; 3]; 2];
        for lane in 0..T::WIDTH.min(self.at[1].len() - start) {
            let vector = |[x, y]: [T; 2]| DVec2::new(x.lane(lane), y.lane(lane));
            let i = if self.is_diagonal { lane } else { i };
            for (d, at) in [self.at[0][i], self.at[1][start + lane]].into_iter().enumerate() {
                let rate =
                    self.bending_rate(vector(point), vector(tangents[d]), at).to_cols_array();
                rates[d]
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(rate)
                    .for_each(|(to, value)| *to.lane_mut(lane) = value);
            }
        }
        rates
    }

    /// Returns the derivative of C by one parameter, to second order. The difference is one-sided,
    /// as a thickness need not be defined outside the plate.
    fn bending_rate(&self, point: DVec2, tangent: DVec2, at: Sample) -> DMat3 {
        let towards = if at.inside == at.t { 0.5 } else { at.inside };
        let step = DIFFERENCE_STEP.copysign(towards - at.t);
        let section = &self.plate.model.section;
        let [here, near, far] = [0.0, 1.0, 2.0]
            .map(|k| section.stiffness(self.patch, point + tangent * (k * step)).bending);
        ((near - here) * 4.0 - (far - here)) * (0.5 / step)
    }
}

#[pulp::with_simd(tabulate = pulp::Arch::new())]
#[inline(always)]
fn tabulate_with<S: Simd>(_simd: S, grid: &mut Grid<'_>) {
    let (net, shape) = (grid.plate.net(grid.patch), &grid.plate.model.domain.patches()[grid.patch]);
    let other = net.projection.as_deref().filter(|map| *map.knots() != net.knots);
    grid.projected = other.map(|_| grid.projected.take().unwrap_or_default());
    let orders = grid.orders + 1;
    for d in 0..2 {
        let exact = (
            &mut grid.exact[d],
            &shape.knots()[d],
            if net.projection.is_some() { 2 } else { orders },
        );
        let projected = grid
            .projected
            .as_mut()
            .zip(other)
            .map(|(tables, map)| (&mut tables[d], &map.knots()[d], orders));
        for (table, knots, orders) in
            [Some((&mut grid.basis[d], &net.knots[d], orders)), Some(exact), projected]
                .into_iter()
                .flatten()
        {
            table.fill(knots, &grid.at[d], orders);
            table.is_diagonal = grid.is_diagonal;
        }
        grid.edges[d].fill_edges(&grid.basis[d]);
    }
}

fn line(grid: &Grid<'_>, j: usize, visit: &mut dyn FnMut(usize, State)) {
    let (mut mapped, mut scratch, simd) =
        (MappedLines::<f64>::default(), Scratch::default(), pulp::Scalar::new());
    grid.map(simd, j, &mut mapped, &mut scratch);
    grid.respond(simd, (&mapped, grid.plate.deformation), &mut scratch, |i, response, _| {
        visit(i, response.state(&mapped.frames[i], 0))
    });
}

#[pulp::with_simd(wide_lines = pulp::Arch::new())]
#[inline(always)]
fn wide_lines_with<S: Simd>(
    simd: S,
    grid: &Grid<'_>,
    lines: Range<usize>,
    visit: &mut dyn FnMut([usize; 2], State),
) {
    let (mut mapped, mut scratch) = (MappedLines::<Wide>::default(), Scratch::default());
    for start in lines.clone().step_by(LANES) {
        map_wide(grid, start, &mut mapped, &mut scratch);
        grid.respond(simd, (&mapped, grid.plate.deformation), &mut scratch, |i, response, _| {
            for lane in 0..LANES.min(lines.end - start) {
                visit([i, start + lane], response.state(&mapped.frames[i], lane));
            }
        });
    }
}

/// Maps the eight lines from sample `start` in v on.
#[pulp::with_simd(map_wide = pulp::Arch::new())]
#[inline(always)]
pub(super) fn map_wide_with<S: Simd>(
    simd: S,
    grid: &Grid<'_>,
    start: usize,
    mapped: &mut MappedLines<Wide>,
    scratch: &mut Scratch<Wide>,
) {
    grid.map(simd, start, mapped, scratch);
}
