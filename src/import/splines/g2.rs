//! GoTools g2 files: spline surfaces as patches, or else spline curves as a drawing.

use crate::error::{Result, Warning};
use crate::import::raw::{Content, RawCurve, RawDrawing, RawPatch, trimmed_error, volume_error};
use crate::import::text::{Weights, Words};

const CURVE: usize = 100;
const SURFACE: usize = 200;
const TRIMMED_SURFACE: usize = 210;
const VOLUME: usize = 700;

/// Returns whether the text begins with the class of an object and the format's version, 1.0.
pub(in crate::import) fn has_header(text: &str) -> bool {
    let mut words = Words::new(text);
    matches!(
        [(); 3].map(|()| words.whole("").ok()),
        [Some(CURVE | SURFACE | TRIMMED_SURFACE | VOLUME), Some(1), Some(0)]
    )
}

pub(in crate::import) fn parse(text: &str, warnings: &mut Vec<Warning>) -> Result<Content> {
    let mut words = Words::new(text);
    let (mut patches, mut curves) = (Vec::new(), Vec::new());
    loop {
        let directions = header(&mut words)?;
        let line = words.line();
        let dimension = words.dimension()?;
        let form = match words.keyword(&["0", "1"])? {
            "0" => Weights::Absent,
            _ => Weights::Multiplied,
        };
        let (nu, p, u) = direction(&mut words)?;
        if directions == 1 {
            let (points, weights) = words.controls(nu, dimension, form)?;
            curves.push(RawCurve::new(p, u, points, weights).at(format!("line {line}")));
        } else {
            let (nv, q, v) = direction(&mut words)?;
            let (points, weights) = words.controls(nu.saturating_mul(nv), dimension, form)?;
            patches.push(RawPatch { line, degrees: [p, q], knots: [u, v], points, weights });
        }
        if words.peek().is_none() {
            break;
        }
    }
    if patches.is_empty() {
        return Ok(Content::Drawing(RawDrawing { curves, ..RawDrawing::default() }));
    }
    if let Some(first) = curves.first() {
        let message = format!("left out of the plate: all curves, the first at {}", first.place);
        warnings.push(Warning::new("unused-geometry", message));
    }
    Ok(Content::Patches(patches))
}

/// Takes an object's header, and gives the number of its parameters.
fn header(words: &mut Words) -> Result<usize> {
    let directions = match words.whole("the class of an object")? {
        CURVE => 1,
        SURFACE => 2,
        VOLUME => return Err(words.locate(volume_error())),
        TRIMMED_SURFACE => return Err(words.locate(trimmed_error())),
        other => {
            return Err(words
                .error(format!("objects of class {other} cannot be read"))
                .help("give spline surfaces (class 200) or spline curves (class 100)"));
        }
    };
    words.keyword(&["1"])?;
    words.whole("the minor version")?;
    let colours = words.whole("the number of colour values")?;
    words.reals(colours, "a colour value")?;
    Ok(directions)
}

/// Returns the count of control points, the degree and the knots.
fn direction(words: &mut Words) -> Result<(usize, usize, Vec<f64>)> {
    let count = words.whole("the number of control points")?;
    let degree = words.whole("the order")?.saturating_sub(1);
    Ok((count, degree, words.knots(degree, count)?))
}
