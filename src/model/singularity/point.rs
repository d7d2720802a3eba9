//! A singular point, and which fields it leaves without a finite limit.

use glam::DVec2;

use crate::domain::Location;

/// Results are read at least this share of the plate from a singular point, however thin it is.
const LEAST_RADIUS: f64 = 0.01;

/// A probe this share of the plate from a point is on it, as the digits of a drawing go.
const ON_POINT: f64 = 1e-6;

/// A point at which the solution is not smooth.
#[derive(Clone, Debug)]
pub(crate) struct Singularity {
    /// The corner of every patch of the fan round the point; every parameter is exactly 0 or 1.
    pub(crate) corners: Vec<Location>,
    pub(crate) point: DVec2,
    /// The greatest thickness at the point.
    pub(crate) thickness: f64,
    /// The energy within r of the point falls like r^(2λ), so moments go like r^(λ−1): λ for r well
    /// above the thickness (Kirchhoff–Love's), and for r well below it (Reissner–Mindlin's: the least
    /// of plane elasticity for θ and of Laplace for w; equal to the first in Kirchhoff–Love).
    /// 0 where the energy has no finite limit, and never above 2, which stands for smooth.
    pub(crate) exponents: [f64; 2],
    /// A rigid support holds w at the point.
    pub(crate) held: bool,
    /// The number among the supports of a rigid wall that ends here, alone and under the plate.
    pub(crate) wall_end: Option<usize>,
    /// The fields without a finite limit, and the load case that makes them so, unless all do.
    pub(super) unbounded: Vec<(Option<usize>, Unbounded)>,
}

/// Which fields have no finite limit at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unbounded {
    pub(crate) deflection: bool,
    pub(crate) rotation: bool,
    /// The stresses go with the moments.
    pub(crate) moment: bool,
    pub(crate) shear: bool,
}

impl Unbounded {
    /// Returns the fields in words, unless there is none.
    pub(crate) fn words(self) -> Option<String> {
        let all = [
            (self.deflection, "deflections"),
            (self.rotation, "rotations"),
            (self.moment, "moments"),
            (self.shear, "shear forces"),
        ];
        let words: Vec<_> = all.into_iter().filter_map(|(is, word)| is.then_some(word)).collect();
        Some(match words.split_last()? {
            (only, []) => (*only).into(),
            (last, others) => format!("{} and {last}", others.join(", ")),
        })
    }
}

impl Singularity {
    /// Returns a point at which refinement has shown some fields to grow. Nothing else is known of it.
    pub(crate) fn observed(point: DVec2, thickness: f64, fields: Unbounded) -> Self {
        let (corners, held, wall_end) = Default::default();
        Self {
            corners,
            point,
            thickness,
            exponents: [1.0; 2],
            held,
            wall_end,
            unbounded: vec![(None, fields)],
        }
    }

    pub(crate) fn is_at(&self, point: DVec2, plate_size: f64) -> bool {
        self.point.distance(point) <= ON_POINT * plate_size
    }

    /// Returns the distance within which plate theory says nothing of use about an unbounded field.
    pub(crate) fn radius(&self, plate_size: f64) -> f64 {
        self.thickness.max(LEAST_RADIUS * plate_size)
    }

    /// Returns the smaller of the two exponents.
    pub(crate) fn least_exponent(&self) -> f64 {
        self.exponents[0].min(self.exponents[1])
    }

    /// Returns whether the energy round the point has no finite limit.
    pub(crate) fn is_infinite(&self) -> bool {
        self.exponents[1] == 0.0
    }

    /// Returns a multiple of the energy within a radius; if that is infinite, outside one thickness.
    pub(crate) fn energy_within(&self, radius: f64) -> f64 {
        let (x, [outer, inner]) =
            (radius / self.thickness, self.exponents.map(|exponent| 2.0 * exponent));
        let core = if self.is_infinite() { 0.0 } else { x.min(1.0).powf(inner) / inner };
        let logarithm = x.max(1.0).ln();
        core + if outer == 0.0 { logarithm } else { (outer * logarithm).exp_m1() / outer }
    }

    /// Returns the fields that are unbounded under the load cases, by number, that `acts` accepts.
    pub(crate) fn unbounded(&self, acts: impl Fn(usize) -> bool) -> Unbounded {
        let active = self.unbounded.iter().filter(|(case, _)| case.is_none_or(&acts));
        active.fold(Unbounded::default(), |a, (_, b)| Unbounded {
            deflection: a.deflection || b.deflection,
            rotation: a.rotation || b.rotation,
            moment: a.moment || b.moment,
            shear: a.shear || b.shear,
        })
    }

    pub(super) fn add(&mut self, case: Option<usize>, (exponents, unbounded): Effect) {
        self.exponents = [0, 1].map(|k| self.exponents[k].min(exponents[k]));
        self.unbounded.push((case, unbounded));
    }
}

/// What one cause does: its exponents, and the fields that it leaves unbounded.
pub(super) type Effect = ([f64; 2], Unbounded);
