//! The law of the plate at a point: the energy ½ C ε(θ) : ε(θ) + ½ S γ · γ.

use pulp::Simd;

use super::frame::{Kinematics, Strain, Vector};
use crate::model::{Section, Stiffness};
use crate::simd::{LANES, Wide, dot, times};

/// At one point, `[c][d][a][b]` multiplies derivative a of component c by derivative b of
/// component d. The derivatives are none, ∂ᵤ and ∂ᵥ; a form with `D` = 1 has only the first.
pub(crate) type Coefficients<const D: usize, T = Wide> = [[[[T; D]; D]; 2]; 2];

/// The coefficients of K and M at a point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Law {
    pub(crate) bending: Coefficients<3, f64>,
    pub(crate) shear: Coefficients<1, f64>,
}

impl Law {
    /// Takes a multiple of one lane.
    #[inline(always)]
    pub(super) fn set(
        &mut self,
        bending: &Coefficients<3>,
        shear: &Coefficients<1>,
        lane: usize,
        scale: f64,
    ) {
        for (c, d) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            self.shear[c][d][0][0] = scale * shear[c][d][0][0].0[lane % LANES];
            for (a, b) in (0..9).map(|n| (n / 3, n % 3)) {
                self.bending[c][d][a][b] = scale * bending[c][d][a][b].0[lane % LANES];
            }
        }
    }
}

/// C and S at eight points.
#[derive(Default)]
pub(super) struct Moduli {
    bending: [[Wide; 3]; 3],
    shear: [[Wide; 2]; 2],
    vary: bool,
}

impl Moduli {
    /// On a patch. Unless they are uniform, they are set by [`Self::follow`].
    pub(super) fn of(section: &Section, patch: usize) -> Self {
        let uniform = section.uniform_on(patch);
        let mut moduli = Self { vary: uniform.is_none(), ..Self::default() };
        uniform.inspect(|stiffness| (0..LANES).for_each(|lane| moduli.set(lane, stiffness)));
        moduli
    }

    pub(super) fn vary(&self) -> bool {
        self.vary
    }

    #[inline(always)]
    pub(super) fn follow(&mut self, section: &Section, patch: usize, at: &Vector) {
        if self.vary {
            let point = |lane: usize| glam::DVec2::new(at[0].0[lane], at[1].0[lane]);
            (0..LANES).for_each(|lane| self.set(lane, &section.stiffness(patch, point(lane))));
        }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, stiffness: &Stiffness) {
        let (bending, shear) = (stiffness.bending.to_cols_array(), stiffness.shear.to_cols_array());
        (0..9).for_each(|k| self.bending[k % 3][k / 3].0[lane] = bending[k]);
        (0..4).for_each(|k| self.shear[k % 2][k / 2].0[lane] = shear[k]);
    }

    /// C ε.
    #[inline(always)]
    pub(super) fn moment<S: Simd>(&self, simd: S, strain: Strain) -> Strain {
        [
            dot(simd, self.bending[0], strain),
            dot(simd, self.bending[1], strain),
            dot(simd, self.bending[2], strain),
        ]
    }

    /// S γ.
    #[inline(always)]
    pub(super) fn force<S: Simd>(&self, simd: S, slip: Vector) -> Vector {
        [dot(simd, self.shear[0], slip), dot(simd, self.shear[1], slip)]
    }

    /// C⁻¹.
    #[inline(always)]
    pub(super) fn flexibility<S: Simd>(&self, simd: S) -> [[Wide; 3]; 3] {
        // Scaled, as the determinant of C is the cube of a number that may be tiny.
        let (c, scale) = (&self.bending, Wide::from(1.0) / self.bending[0][0]);
        let mut inverse = [[Wide::ZERO; 3]; 3];
        for (i, j) in (0..9).map(|n| (n / 3, n % 3)) {
            let ([a, b], [k, l]) = ([(i + 1) % 3, (i + 2) % 3], [(j + 1) % 3, (j + 2) % 3]);
            inverse[i][j] = (c[a][k] * scale * c[b][l] - c[a][l] * scale * c[b][k]) * scale;
        }
        let factor = Wide::from(1.0) / dot(simd, c[0], inverse[0]);
        inverse.iter_mut().flatten().for_each(|entry| *entry = *entry * factor);
        inverse
    }

    /// The coefficients of ∫ C ε(θ) : ε(η).
    #[inline(always)]
    pub(super) fn bending_form<S: Simd>(
        &self,
        simd: S,
        kinematics: &Kinematics,
        area: Wide,
        out: &mut Coefficients<3>,
    ) {
        let strains = kinematics.strains(simd);
        for row in 0..6 {
            let m = self.moment(simd, strains[row / 3][row % 3]);
            let moment =
                [times(simd, m[0], area), times(simd, m[1], area), times(simd, m[2], area)];
            for column in row..6 {
                let work = dot(simd, moment, strains[column / 3][column % 3]);
                out[row / 3][column / 3][row % 3][column % 3] = work;
                out[column / 3][row / 3][column % 3][row % 3] = work;
            }
        }
    }

    /// The coefficients of ∫ S γ · δ.
    #[inline(always)]
    pub(super) fn shear_form<S: Simd>(
        &self,
        simd: S,
        kinematics: &Kinematics,
        area: Wide,
        out: &mut Coefficients<1>,
    ) {
        for row in 0..2 {
            let force = self.force(simd, kinematics.dual[row]);
            for column in 0..2 {
                out[row][column][0][0] =
                    times(simd, dot(simd, force, kinematics.dual[column]), area);
            }
        }
    }
}
