//! A quantity that may vary over the plate.

use glam::{DVec2, Vec2};

use super::partition::Partition;
use crate::domain::{Domain, Part};
use crate::error::{Error, Result};
use crate::spec::{Dimension, Item, Place, Program, Taylor, Value};

/// A number, or an expression in x and y, that remembers where the user wrote it.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    program: Program,
    name: String,
    place: Place,
    /// The unit that messages give points in.
    drawn_unit: f64,
}

impl Formula {
    pub(super) fn read(item: &Item<'_, Value>, dimension: Dimension) -> Result<Self> {
        let program = item.converted(dimension)?;
        Ok(Self {
            program,
            name: item.name().into(),
            place: item.place(),
            drawn_unit: item.drawn_unit(),
        })
    }

    /// Returns the value, if it is the same everywhere. It is finite.
    pub(crate) fn constant(&self) -> Option<f64> {
        self.program.constant()
    }

    /// Returns the value; one that is not finite is an error that names the key and the point.
    pub(crate) fn at(&self, point: DVec2) -> Result<f64> {
        let value = self.program.at(point);
        if value.is_finite() { Ok(value) } else { Err(self.not_finite(value, point)) }
    }

    /// Evaluates a formula that is known to be finite over the plate.
    pub(super) fn unchecked(&self, point: DVec2) -> f64 {
        self.program.at(point)
    }

    /// Does [`Self::at`] for many points, and much faster. The slices have one length.
    pub(crate) fn fill(&self, points: &[DVec2], out: &mut [f64]) -> Result<()> {
        self.program.fill(points, out);
        match out.iter().position(|value| !value.is_finite()) {
            Some(k) => Err(self.not_finite(out[k], points[k])),
            None => Ok(()),
        }
    }

    /// Returns the values and their derivatives, of which those up to `order`, 1 or 2, must be finite.
    pub(crate) fn differentiate(&self, points: &[DVec2], order: usize) -> Result<Vec<Taylor>> {
        let all = self.program.differentiate(points);
        for (found, &point) in all.iter().zip(points) {
            if !found.value.is_finite() {
                return Err(self.not_finite(found.value, point));
            }
            if !found.gradient.is_finite() || (order > 1 && !found.hessian().is_finite()) {
                return Err(self.fault("not differentiable", point));
            }
        }
        Ok(all)
    }

    pub(crate) fn with_gradient(&self, point: DVec2) -> Result<(f64, DVec2)> {
        let taylor = self.differentiate(&[point], 1)?[0];
        Ok((taylor.value, taylor.gradient))
    }

    /// Cuts some parts of the plate into pieces on which the formula is smooth.
    pub(super) fn partition(&self, domain: &Domain, parts: &[Part]) -> Partition {
        Partition::new(&self.program, domain, parts)
    }

    fn not_finite(&self, value: f64, point: DVec2) -> Error {
        self.fault(if value.is_nan() { "undefined" } else { "infinite" }, point)
    }

    fn fault(&self, fault: &str, point: DVec2) -> Error {
        // The user did not choose the point, so its last digits mean nothing to them.
        let Vec2 { x, y } = (point / self.drawn_unit).as_vec2();
        self.place
            .error(format!("`{}` is {fault} at ({x}, {y})", self.name))
            .help("`if(condition, a, b)` confines an expression to where it is defined")
    }
}
