//! The proof that a patch does not fold: det DF keeps its sign if its Bernstein coefficients do.

use super::bernstein::Bernstein;
use super::tolerance::FILE_PRECISION;
use crate::spline::{Patch, Side};

/// Below this share of its largest value on the element, the Jacobian counts as zero.
const VANISHING: f64 = 1e-10;

/// Each halving brings the coefficients four times nearer to the values; a Jacobian still in
/// doubt after this many is as good as zero.
const MOST_HALVINGS: usize = 14;

const CORNERS: [[usize; 2]; 4] = [[0, 0], [1, 0], [0, 1], [1, 1]];

/// The sign of det DF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Orientation {
    Positive,
    Negative,
}

impl Orientation {
    /// Returns whether the parameter of a side rises when one walks it with the patch on the left.
    pub(crate) fn runs_forward(self, side: Side) -> bool {
        matches!(side, Side::South | Side::East) == (self == Self::Positive)
    }
}

/// Returns the sign that det DF has everywhere but at the patch's corners, where it may vanish; or else
/// the parameters of a point where it vanishes or has the other sign.
pub(crate) fn orientation(patch: &Patch) -> Result<Orientation, [f64; 2]> {
    let elements: Vec<_> = if patch.knots().iter().all(|knots| knots.inner().next().is_none()) {
        vec![([[0.0, 1.0]; 2], numerator(patch))]
    } else {
        patch.beziers().iter().map(|(cell, bezier)| (*cell, numerator(bezier))).collect()
    };
    let mean =
        |det: &Bernstein| det.coefficients().iter().sum::<f64>() / det.coefficients().len() as f64;
    let sign = elements.iter().map(|(_, det)| mean(det)).sum::<f64>().signum();
    for (cell, det) in &elements {
        let largest = det.coefficients().iter().fold(0.0, |most: f64, c| most.max(c.abs()));
        prove_positive(det, sign / largest, *cell, 0)?;
    }
    Ok(if sign > 0.0 { Orientation::Positive } else { Orientation::Negative })
}

/// Returns ω³ det DF = det [H, ∂ᵤH, ∂ᵥH] on one element, with H = (ωx, ωy, ω).
fn numerator(bezier: &Patch) -> Bernstein {
    let net = bezier.net();
    let first = net[[0, 0]];
    let h = [0, 1, 2].map(|k| {
        let count = [net.ncols(), net.nrows()];
        Bernstein::new(count, |i, j| net[[j, i]].homogeneous(first.point)[k] / first.weight)
    });
    let [u, v] = [0, 1].map(|d| h.each_ref().map(|component| component.derivative(d)));
    let minor = |a: usize, b: usize| {
        Bernstein::sum_of_products(&[(1.0, &u[a], &v[b]), (-1.0, &u[b], &v[a])])
    };
    if net.iter().all(|control| control.weight == first.weight) {
        return minor(0, 1);
    }
    let minors = [minor(1, 2), minor(2, 0), minor(0, 1)];
    Bernstein::sum_of_products(&[0, 1, 2].map(|k| (1.0, &h[k], &minors[k])))
}

/// Proves by subdivision that `scale · det` is positive on a cell, or returns where it is not. With no
/// negative coefficient, `scale · det` vanishes only on corners of the cell where it does, and on sides
/// between two such corners.
fn prove_positive(
    det: &Bernstein,
    scale: f64,
    cell: [[f64; 2]; 2],
    halvings: usize,
) -> Result<(), [f64; 2]> {
    let mut singular = 0;
    for corner in CORNERS {
        let (uv, value) = ([cell[0][corner[0]], cell[1][corner[1]]], scale * det.corner(corner));
        if value > VANISHING {
            continue;
        }
        // Rounding in a file may tip a flat corner over a little.
        if uv.iter().all(|&t| t == 0.0 || t == 1.0) && value > -FILE_PRECISION {
            singular += 1;
        } else {
            return Err(uv);
        }
    }
    let least = if singular == 0 { 0.0 } else { -FILE_PRECISION };
    if singular <= 1 && det.coefficients().iter().all(|c| scale * c >= least) {
        return Ok(());
    }
    let middle = cell.map(|[a, b]| 0.5 * (a + b));
    if halvings == MOST_HALVINGS {
        return Err(middle);
    }
    let half = |d: usize, k: usize| [[cell[d][0], middle[d]], [middle[d], cell[d][1]]][k];
    for (i, strip) in det.halves(0).iter().enumerate() {
        for (j, quarter) in strip.halves(1).iter().enumerate() {
            prove_positive(quarter, scale, [half(0, i), half(1, j)], halvings + 1)?;
        }
    }
    Ok(())
}
