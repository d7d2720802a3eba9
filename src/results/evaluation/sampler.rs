//! All reported fields on a small grid, for one load case after another, without allocating.

use glam::DVec2;
use pulp::Simd;

use super::corner;
use super::grid::{Grid, MappedLines, Scratch, map_wide};
use super::plate::Plate;
use crate::results::fields::{FIELD_COUNT, PointState};
use crate::simd::{LANES, Wide};
use crate::space::Deformation;

/// A grid with its map, and the fields of the deformation that was read last.
pub(crate) struct Sampler<'a> {
    pub(crate) grid: Grid<'a>,
    /// The map along each eight lines. There may be spare ones, here and in `values`.
    maps: Vec<MappedLines<Wide>>,
    scratch: Scratch<Wide>,
    values: Vec<[Wide; FIELD_COUNT]>,
    /// A patch, and whether it has a corner where det DF vanishes.
    singular: Option<(usize, bool)>,
}

impl<'a> Sampler<'a> {
    /// Returns a sampler without samples, which can read any deformation on the plate's space.
    pub(crate) fn new(plate: Plate<'a>) -> Self {
        let (maps, scratch, values, singular) = Default::default();
        Self { grid: Grid::empty(plate), maps, scratch, values, singular }
    }

    /// Moves to a grid of ascending parameters, and takes both sides of each jump.
    pub(crate) fn move_to(&mut self, patch: usize, parameters: [&[f64]; 2]) {
        self.set_samples(patch, parameters, false);
    }

    /// Returns a field of the plate's own deformation at eight points. None of them may lie on a
    /// jump, and all must have the same [`Plate::span`] in u.
    pub(crate) fn read_points(
        &mut self,
        patch: usize,
        uv: [[f64; 2]; LANES],
        field: usize,
    ) -> [f64; LANES] {
        let [u, v] = [0, 1].map(|d| uv.map(|point| point[d]));
        self.set_samples(patch, [&u, &v], true);
        self.read(self.grid.plate.deformation);
        std::array::from_fn(|k| self.value(field, [if self.grid.is_diagonal { 0 } else { k }, k]))
    }

    fn set_samples(&mut self, patch: usize, parameters: [&[f64]; 2], diagonal_serves: bool) {
        let grid = &mut self.grid;
        if self.singular.is_none_or(|(known, _)| known != patch) {
            self.singular =
                Some((patch, corner::has_singular(&grid.plate.model.domain.patches()[patch])));
        }
        // The limits at a singular corner are taken on whole grids.
        grid.is_diagonal = diagonal_serves && self.singular == Some((patch, false));
        grid.patch = patch;
        for d in 0..2 {
            grid.at[d].clear();
            grid.plate.add_samples(patch, d, parameters[d].iter().copied(), &mut grid.at[d]);
        }
        grid.tabulate();
        let count = grid.at[1].len().div_ceil(LANES);
        self.maps.resize_with(self.maps.len().max(count), MappedLines::default);
        for (k, mapped) in self.maps[..count].iter_mut().enumerate() {
            map_wide(grid, k * LANES, mapped, &mut self.scratch);
        }
    }

    /// Evaluates the fields of a deformation. Those that are not finite become NaN.
    pub(crate) fn read(&mut self, deformation: &Deformation) {
        let count = self.blocks();
        self.values.resize_with(self.values.len().max(count), || [Wide::ZERO; FIELD_COUNT]);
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
    pub(crate) fn size(&self) -> [usize; 2] {
        [self.grid.columns(), self.grid.at[1].len()]
    }

    /// Returns the number of blocks. Each is one sample in u on eight lines.
    pub(crate) fn blocks(&self) -> usize {
        self.grid.columns() * self.grid.at[1].len().div_ceil(LANES)
    }

    /// Returns the block and the lane of a sample.
    #[inline(always)]
    pub(crate) fn place(&self, [i, j]: [usize; 2]) -> (usize, usize) {
        (j / LANES * self.grid.columns() + i, j % LANES)
    }

    /// Returns the fields block by block. Lanes beyond the last line repeat it.
    pub(crate) fn values(&self) -> &[[Wide; FIELD_COUNT]] {
        &self.values[..self.blocks()]
    }

    #[inline(always)]
    pub(crate) fn value(&self, field: usize, sample: [usize; 2]) -> f64 {
        let (block, lane) = self.place(sample);
        self.values[block][field].0[lane]
    }

    pub(crate) fn point(&self, [i, j]: [usize; 2]) -> DVec2 {
        let [x, y] = &self.maps[j / LANES].frames[i].point;
        DVec2::new(x.0[j % LANES], y.0[j % LANES])
    }

    pub(crate) fn uv(&self, [i, j]: [usize; 2]) -> [f64; 2] {
        [self.grid.at[0][i].t, self.grid.at[1][j].t]
    }

    /// Returns the indices of all samples, with u running fastest.
    pub(crate) fn samples(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [length, lines] = self.size();
        (0..lines).flat_map(move |j| (0..length).map(move |i| [i, j]))
    }
}

#[pulp::with_simd(read = pulp::Arch::new())]
#[inline(always)]
fn read_with<S: Simd>(simd: S, sampler: &mut Sampler<'_>, deformation: &Deformation) {
    let ([length, _], count) = (sampler.size(), sampler.blocks());
    for (mapped, out) in sampler.maps.iter().zip(sampler.values[..count].chunks_mut(length)) {
        sampler.grid.respond(
            simd,
            (mapped, deformation),
            &mut sampler.scratch,
            #[inline(always)]
            |i, found, law| {
                let [xx, yy, xy] = found.moment;
                let stress = [xx * law.stress, yy * law.stress, xy * law.stress];
                let (w, theta, moment, shear) = (found.w, found.theta, found.moment, found.shear);
                let values = PointState { w, theta, moment, shear, stress }.fields();
                for field in 0..FIELD_COUNT {
                    out[i][field] = values[field] + values[field] * 0.0.into();
                }
            },
        );
    }
}
