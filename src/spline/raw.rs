//! Curves and patches as files hold them: on any range, unclamped, with rounded or fully repeated knots.

use ndarray::Array2;

use super::curve::{Control, Curve};
use super::knots::Knots;
use super::patch::Patch;
use crate::error::{Error, Result};

/// Knots closer than this share of their range are one: no design has such a span, but sums and
/// ten-digit output do.
const KNOT_ROUNDING: f64 = 1e-9;

impl Patch {
    /// Checks and clamps a patch from a file. It falls into a grid where a knot occurs more than
    /// `degree` times. In `controls`, u runs fastest.
    pub(crate) fn from_raw(
        degrees: [usize; 2],
        knots: [Vec<f64>; 2],
        controls: Vec<Control>,
    ) -> Result<Array2<Self>> {
        let [u, v] = knots;
        let (u, u_cuts) = tidy(degrees[0], u).map_err(|e| e.within("the knots in u"))?;
        let (v, v_cuts) = tidy(degrees[1], v).map_err(|e| e.within("the knots in v"))?;
        Ok(Self::checked([u, v], controls)?.cut(&[u_cuts, v_cuts]))
    }
}

impl Curve {
    /// Checks and clamps a curve from a file. It falls apart where a knot occurs more than `degree`
    /// times.
    pub(crate) fn from_raw(
        degree: usize,
        knots: Vec<f64>,
        controls: Vec<Control>,
    ) -> Result<Vec<Self>> {
        let (knots, cuts) = tidy(degree, knots)?;
        let (needed, given) = (knots.count(), controls.len());
        if needed != given {
            return Err(Error::input(format!(
                "the knots call for {needed} control points, but there are {given}"
            )));
        }
        // A patch of no breadth checks the control points.
        Patch::checked([knots.clone(), Knots::open(1, [])], controls.repeat(2))?;
        let whole = Self { knots, controls };
        Ok(cuts.windows(2).map(|t| whole.piece([t[0], t[1]])).collect())
    }
}

/// Returns the knots without their rounding, and the parameters between which their splines are continuous.
fn tidy(degree: usize, mut values: Vec<f64>) -> Result<(Knots, Vec<f64>)> {
    Knots::check_numbers(degree, &values)?;
    if values.len() < 2 * degree + 2 {
        let (needed, given) = (2 * degree + 2, values.len());
        return Err(Error::input(format!(
            "degree {degree} needs at least {needed} knots, but there are {given}"
        )));
    }
    let last = values.len() - degree - 1;
    let width = values[last] - values[degree];
    if !(width > 0.0 && width.is_normal() && (values[values.len() - 1] - values[0]).is_finite()) {
        return Err(Error::input("the knots span no interval"));
    }
    for k in 1..values.len() {
        let step = values[k] - values[k - 1];
        if step < -KNOT_ROUNDING * width {
            let (from, to) = (values[k - 1], values[k]);
            return Err(Error::input(format!("the knots fall from {from} to {to}")));
        } else if step <= KNOT_ROUNDING * width {
            values[k] = values[k - 1];
        }
    }
    let ends = [values[degree], values[last]];
    let knots = Knots::unchecked(degree, values);
    let cuts: Vec<_> = (knots.breaks().into_iter())
        .filter(|&(t, times)| ends.contains(&t) || (ends[0] < t && t < ends[1] && times > degree))
        .map(|(t, _)| t)
        .collect();
    Ok((knots, cuts))
}
