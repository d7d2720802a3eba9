//! Numbers and points, rounded for messages.

use glam::DVec2;

use crate::error::Error;

impl Error {
    /// Returns the error with its point in the unit of the drawing, which is `unit` working units long.
    pub(crate) fn in_drawn_unit(self, unit: f64) -> Self {
        self.rescaled(unit, place)
    }
}

/// Writes a point to eight digits of its larger coordinate.
pub(crate) fn place(point: DVec2) -> String {
    let decimals = (7.0 - point.abs().max_element().log10().floor()).clamp(0.0, 15.0) as usize;
    let round = |x: f64| format!("{x:.decimals$}").parse().unwrap_or(x) + 0.0;
    format!("({}, {})", round(point.x), round(point.y))
}

/// Rounds a number to `count` significant digits.
pub(crate) fn digits(x: f64, count: usize) -> f64 {
    format!("{x:.*e}", count - 1).parse().unwrap_or(x)
}
