//! All reported fields on a small grid, for one load case after another, without allocating.

use glam::DVec2;
use pulp::Simd;

use super::corner;
use super::fields::FIELDS;
use super::grid::{Columns, Grid, Sheet, map_wide};
use super::plate::{Plate, field_values};
use crate::simd::{LANES, Wide};
use crate::space::Deformation;

/// A grid with its map, and the fields of the deformation that was read last.
pub(super) struct Sampler<'a> {
    pub(super) grid: Grid<'a>,
    /// One for each eight lines. There may be spare ones, here and in `values`.
    sheets: Vec<Sheet<Wide>>,
    room: Columns<Wide>,
    values: Vec<[Wide; FIELDS]>,
    /// A patch, and whether it has a corner where det DF vanishes.
    singular: Option<(usize, bool)>,
}

impl<'a> Sampler<'a> {
    /// Any load case of the plate serves.
    pub(super) fn new(plate: Plate<'a>) -> Self {
        let (sheets, room, values, singular) = Default::default();
        Self { grid: Grid::empty(plate), sheets, room, values, singular }
    }

    /// Moves to a grid of ascending parameters, and takes both sides of each jump.
    pub(super) fn move_to(&mut self, patch: usize, parameters: [&[f64]; 2]) {
        let grid = &mut self.grid;
        grid.patch = patch;
        for d in 0..2 {
            grid.at[d].clear();
            grid.plate.add_samples(patch, d, parameters[d].iter().copied(), &mut grid.at[d]);
        }
        grid.tabulate();
        let count = grid.at[1].len().div_ceil(LANES);
        self.sheets.resize_with(self.sheets.len().max(count), Sheet::default);
        for (k, sheet) in self.sheets[..count].iter_mut().enumerate() {
            map_wide(grid, k * LANES, sheet, &mut self.room);
        }
        if self.singular.is_none_or(|(known, _)| known != patch) {
            self.singular =
                Some((patch, corner::has_singular(&grid.plate.model.domain.patches()[patch])));
        }
    }

    /// Evaluates the fields of a deformation. Those that are not finite become NaN.
    pub(super) fn read(&mut self, deformation: &Deformation) {
        let count = self.blocks();
        self.values.resize_with(self.values.len().max(count), Default::default);
        if self.singular.is_some_and(|(_, is)| !is) {
            return read(self, deformation);
        }
        let (plate, [u, v]) = (Plate { deformation, ..self.grid.plate }, &self.grid.at);
        let readings = plate.readings(self.grid.patch, [u, v]);
        for (block, out) in self.values[..count].iter_mut().enumerate() {
            for lane in 0..LANES {
                let j = (block / u.len() * LANES + lane).min(v.len() - 1);
                let values = readings[[j, block % u.len()]].values();
                out.iter_mut()
                    .zip(values)
                    .for_each(|(out, value)| out.0[lane] = value + 0.0 * value);
            }
        }
    }

    /// Returns the numbers of samples in u and v.
    pub(super) fn size(&self) -> [usize; 2] {
        [self.grid.at[0].len(), self.grid.at[1].len()]
    }

    /// Returns the number of blocks. Each is one sample in u on eight lines.
    pub(super) fn blocks(&self) -> usize {
        self.grid.at[0].len() * self.grid.at[1].len().div_ceil(LANES)
    }

    /// Returns the block and the lane of a sample.
    #[inline(always)]
    pub(super) fn place(&self, [i, j]: [usize; 2]) -> (usize, usize) {
        (j / LANES * self.grid.at[0].len() + i, j % LANES)
    }

    /// Returns the fields block by block. Lanes beyond the last line repeat it.
    pub(super) fn values(&self) -> &[[Wide; FIELDS]] {
        &self.values[..self.blocks()]
    }

    #[inline(always)]
    pub(super) fn value(&self, field: usize, sample: [usize; 2]) -> f64 {
        let (block, lane) = self.place(sample);
        self.values[block][field].0[lane]
    }

    pub(super) fn point(&self, [i, j]: [usize; 2]) -> DVec2 {
        let [x, y] = &self.sheets[j / LANES].frames[i].point;
        DVec2::new(x.0[j % LANES], y.0[j % LANES])
    }

    pub(super) fn uv(&self, [i, j]: [usize; 2]) -> [f64; 2] {
        [self.grid.at[0][i].t, self.grid.at[1][j].t]
    }

    /// Returns the indices of all samples, with u running fastest.
    pub(super) fn samples(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [length, lines] = self.size();
        (0..lines).flat_map(move |j| (0..length).map(move |i| [i, j]))
    }
}

#[pulp::with_simd(read = pulp::Arch::new())]
#[inline(always)]
fn read_with<S: Simd>(simd: S, sampler: &mut Sampler<'_>, deformation: &Deformation) {
    let ([length, _], count) = (sampler.size(), sampler.blocks());
    for (sheet, out) in sampler.sheets.iter().zip(sampler.values[..count].chunks_mut(length)) {
        sampler.grid.respond(
            simd,
            (sheet, deformation),
            &mut sampler.room,
            #[inline(always)]
            |i, found, law| {
                let [xx, yy, xy] = found.moment;
                let stress = [xx * law.stress, yy * law.stress, xy * law.stress];
                let values = field_values(found.w, found.theta, found.moment, found.shear, stress);
                for field in 0..FIELDS {
                    out[i][field] = values[field] + values[field] * 0.0.into();
                }
            },
        );
    }
}
