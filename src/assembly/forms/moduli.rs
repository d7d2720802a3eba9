//! The moduli of an energy at quadrature points, and the coefficients that they give to covariant components.

use glam::DVec2;
use pulp::Simd;

use crate::assembly::quadrature::frame::{Kinematics, Strain, Vector};
use crate::physics::{Energy, Form, Modulus};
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
    pub(in crate::assembly) fn set(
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

/// The sum of the moduli of all terms on a patch, for each form, at eight points.
pub(in crate::assembly) struct Moduli<'a> {
    sums: [[[Wide; 3]; 3]; 4],
    has: [bool; 4],
    /// The terms and their patch, unless they are uniform.
    varying: Option<(Energy<'a>, usize)>,
}

impl<'a> Moduli<'a> {
    /// Returns the moduli on a patch. Those that vary are set by [`Self::follow`].
    pub(in crate::assembly) fn of(energy: &Energy<'a>, patch: usize) -> Self {
        let energy = energy.on(patch);
        let (has, uniform) = (Form::ALL.map(|form| energy.has(form)), energy.uniform_moduli(patch));
        let mut moduli = Self { sums: Default::default(), has, varying: None };
        match uniform {
            Some(uniform) => (0..LANES).for_each(|lane| moduli.set(lane, &uniform)),
            None => moduli.varying = Some((energy, patch)),
        }
        moduli
    }

    #[inline(always)]
    pub(in crate::assembly) fn has(&self, form: Form) -> bool {
        self.has[form as usize]
    }

    pub(in crate::assembly) fn vary(&self) -> bool {
        self.varying.is_some()
    }

    /// Moves to eight points.
    #[inline(always)]
    pub(in crate::assembly) fn follow(&mut self, at: &Vector) {
        if self.varying.is_some() {
            self.evaluate(at);
        }
    }

    fn evaluate(&mut self, [x, y]: &Vector) {
        for lane in 0..LANES {
            let Some((energy, patch)) = &self.varying else { return };
            self.set(lane, &energy.moduli(*patch, DVec2::new(x.0[lane], y.0[lane])));
        }
    }

    fn set(&mut self, lane: usize, moduli: &[Modulus; 4]) {
        for form in (0..4).filter(|&form| self.has[form]) {
            let entries = moduli[form].to_cols_array();
            (0..9).for_each(|k| self.sums[form][k % 3][k / 3].0[lane] = entries[k]);
        }
    }

    /// Returns the modulus of the terms in w.
    #[inline(always)]
    pub(in crate::assembly) fn on_deflection(&self) -> Wide {
        self.sums[Form::Deflection as usize][0][0]
    }

    /// Returns C ε, where C is the modulus of the curvatures.
    #[inline(always)]
    pub(in crate::assembly) fn moment<S: Simd>(&self, simd: S, strain: Strain) -> Strain {
        let c = &self.sums[Form::Curvature as usize];
        [dot(simd, c[0], strain), dot(simd, c[1], strain), dot(simd, c[2], strain)]
    }

    /// Returns A e for a form whose e is a vector.
    #[inline(always)]
    pub(in crate::assembly) fn force<S: Simd>(
        &self,
        simd: S,
        form: Form,
        vector: Vector,
    ) -> Vector {
        let [x, y, _] = &self.sums[form as usize];
        [dot(simd, [x[0], x[1]], vector), dot(simd, [y[0], y[1]], vector)]
    }

    /// Returns C⁻¹.
    #[inline(always)]
    pub(in crate::assembly) fn flexibility<S: Simd>(&self, simd: S) -> [[Wide; 3]; 3] {
        // Scaled, as the determinant of C is the cube of a number that may be tiny.
        let c = &self.sums[Form::Curvature as usize];
        let scale = Wide::from(1.0) / c[0][0];
        let mut inverse = [[Wide::ZERO; 3]; 3];
        for (i, j) in (0..9).map(|n| (n / 3, n % 3)) {
            let ([a, b], [k, l]) = ([(i + 1) % 3, (i + 2) % 3], [(j + 1) % 3, (j + 2) % 3]);
            inverse[i][j] = (c[a][k] * scale * c[b][l] - c[a][l] * scale * c[b][k]) * scale;
        }
        let factor = Wide::from(1.0) / dot(simd, c[0], inverse[0]);
        inverse.iter_mut().flatten().for_each(|entry| *entry = *entry * factor);
        inverse
    }

    /// Writes the coefficients of all terms in θ.
    #[inline(always)]
    pub(in crate::assembly) fn rotation_form<S: Simd>(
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
        if self.has(Form::Rotation) {
            let mut values = Coefficients::default();
            self.vector_form(simd, Form::Rotation, kinematics, area, &mut values);
            for (c, d) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                out[c][d][0][0] = out[c][d][0][0] + values[c][d][0][0];
            }
        }
    }

    /// Writes the coefficients of a form whose e is a vector.
    #[inline(always)]
    pub(in crate::assembly) fn vector_form<S: Simd>(
        &self,
        simd: S,
        form: Form,
        kinematics: &Kinematics,
        area: Wide,
        out: &mut Coefficients<1>,
    ) {
        for row in 0..2 {
            let work = kinematics.on_vector(simd, self.force(simd, form, kinematics.dual[row]));
            for column in 0..2 {
                out[row][column][0][0] = times(simd, work[column], area);
            }
        }
    }
}
