//! The energy of an error, element by element, and the direction that lacks knots.

use glam::{DVec2, DVec3};
use ndarray::Array2;

use crate::domain::PatchSide;
use crate::results::evaluation::{Grid, Plate, State};
use crate::space::edge_stiffness;
use crate::spline::{Knots, Sample, gauss};

/// Gauss points along an element. An error makes less than two waves there, whatever the degree.
const MOST_POINTS: usize = 6;

/// Energies on the elements of a patch.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    /// The ends of the spans in u and in v.
    pub(crate) bounds: [Vec<f64>; 2],
    /// The energy of each element `[[j, i]]`: the part that more knots in u would remove, and that for v.
    pub(crate) energies: Array2<DVec2>,
}

impl Cells {
    pub(crate) fn empty(knots: &[Knots; 2]) -> Self {
        let bounds = knots
            .each_ref()
            .map(|knots| knots.breaks().into_iter().map(|(t, _)| t).collect::<Vec<_>>());
        Self { energies: Array2::default((bounds[1].len() - 1, bounds[0].len() - 1)), bounds }
    }

    /// Returns the same elements, without energy.
    pub(crate) fn emptied(&self) -> Self {
        Self { bounds: self.bounds.clone(), energies: Array2::default(self.energies.dim()) }
    }

    pub(crate) fn total(&self) -> f64 {
        self.energies.iter().map(|energy| energy.element_sum()).sum()
    }
}

/// The strains at a point, and the stresses that work on them.
#[derive(Clone, Copy, Default)]
struct StrainState {
    curvature: DVec3,
    moment: DVec3,
    shear_strain: DVec2,
    shear: DVec2,
}

impl StrainState {
    fn energy(&self) -> f64 {
        self.curvature.dot(self.moment) + self.shear_strain.dot(self.shear)
    }

    /// Returns the energy of the second difference of three points.
    fn roughness([a, b, c]: [&Self; 3]) -> f64 {
        let bend = |of: fn(&Self) -> DVec3| of(a) + of(c) - 2.0 * of(b);
        let slide = |of: fn(&Self) -> DVec2| of(a) + of(c) - 2.0 * of(b);
        bend(|p| p.curvature).dot(bend(|p| p.moment))
            + slide(|p| p.shear_strain).dot(slide(|p| p.shear))
    }
}

impl Plate<'_> {
    /// Returns ∫ M · C⁻¹M + Q · S⁻¹Q on each element of a patch. An error oscillates in the direction that
    /// lacks knots and is smooth in the other, so each takes a share by the roughness along it.
    pub(crate) fn cells(self, patch: usize) -> Cells {
        let mut cells = Cells::empty(&self.net(patch).knots);
        let rule = gauss(MOST_POINTS.min(self.deformation.space.degree() + 1));
        let n = rule.len();
        let [u, v] = cells.bounds.each_ref().map(|bounds| {
            let on_span = |span: &[f64]| {
                rule.iter()
                    .map(|(t, _)| Sample::at(span[0] + t * (span[1] - span[0])))
                    .collect::<Vec<_>>()
            };
            bounds.windows(2).flat_map(on_span).collect::<Vec<_>>()
        });
        let grid = Grid::of_strains(self, patch, [&u, &v]);
        let mut points = Array2::<(StrainState, f64)>::default((n, u.len()));
        for (row, mut energies) in cells.energies.outer_iter_mut().enumerate() {
            for j in 0..n {
                grid.line(row * n + j, |i, state| {
                    points[[j, i]] = (self.strain_state(patch, &state), state.det.abs())
                });
            }
            for (column, energy) in energies.iter_mut().enumerate() {
                let at = |j: usize, i: usize| &points[[j, column * n + i]].0;
                let (mut sum, mut rough) = (0.0, DVec2::ZERO);
                for (j, i) in ndarray::indices((n, n)) {
                    let weight = rule[j].1 * rule[i].1 * points[[j, column * n + i]].1;
                    sum += weight * at(j, i).energy();
                    if (1..n - 1).contains(&i) {
                        rough.x +=
                            weight * StrainState::roughness([at(j, i - 1), at(j, i), at(j, i + 1)]);
                    }
                    if (1..n - 1).contains(&j) {
                        rough.y +=
                            weight * StrainState::roughness([at(j - 1, i), at(j, i), at(j + 1, i)]);
                    }
                }
                let [width, height] = [(0, column), (1, row)]
                    .map(|(d, k)| cells.bounds[d][k + 1] - cells.bounds[d][k]);
                let rough = rough.max(DVec2::splat(f64::MIN_POSITIVE));
                *energy = rough / rough.element_sum() * (sum.max(0.0) * width * height);
            }
        }
        cells
    }

    fn strain_state(self, patch: usize, state: &State) -> StrainState {
        let [xx, yx, xy, yy] = state.theta_gradient.to_cols_array();
        let flexibility = self.model.section.stiffness(patch, state.point).shear.inverse_or_zero();
        StrainState {
            curvature: -DVec3::new(xx, yy, xy + yx),
            moment: state.moment,
            shear_strain: flexibility * state.shear,
            shear: state.shear,
        }
    }

    /// Returns the energy that a strong layer along a side would release, times `share`, and adds
    /// that to the elements on the side. The energy is ∫ M_nt² / √(twisting · shear stiffness).
    pub(crate) fn add_layer(self, at: PatchSide, share: f64, cells: &mut Cells) -> f64 {
        let (side, rule) = (at.side, gauss(self.deformation.space.degree() + 1));
        let rim = [Sample::at(f64::from(side.is_high()))];
        let (last, mut sum) = (cells.bounds[side.across()].len() - 2, 0.0);
        for (k, span) in cells.bounds[side.along()].windows(2).enumerate() {
            for (t, weight) in rule {
                let along = [Sample::at(span[0] + t * (span[1] - span[0]))];
                let jet =
                    self.model.domain.patches()[at.patch].jet::<2>(side.arrange(along[0], rim[0]));
                let (t, speed) = jet.jacobian().col(side.along()).normalize_and_length();
                let [twisting, shear] =
                    edge_stiffness(self.model.section.stiffness(at.patch, jet.point()), t);
                Grid::of_strains(self, at.patch, side.arrange(&along, &rim)).line(
                    0,
                    |_, State { moment: m, .. }| {
                        let twist = (m.y - m.x) * t.x * t.y + m.z * (t.x * t.x - t.y * t.y);
                        let [i, j] = side.arrange(k, if side.is_high() { last } else { 0 });
                        let energy = share * twist * twist / (twisting * shear).sqrt()
                            * speed
                            * weight
                            * (span[1] - span[0]);
                        cells.energies[[j, i]][side.across()] += energy;
                        sum += energy;
                    },
                );
            }
        }
        sum
    }
}
