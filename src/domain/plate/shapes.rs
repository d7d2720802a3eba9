//! The built-in shapes, as exact patches.

use std::f64::consts::{FRAC_PI_4, TAU};

use glam::DVec2;
use ndarray::arr2;

use crate::domain::patches::Domain;
use crate::error::{Error, Result};
use crate::spline::{Curve, Patch, direction};

/// Half the side of the square in the middle of the unit disk; it gives elements of even size.
const CORE: f64 = 0.4;

/// How far the inner vertex of a wedge lies beyond half the radius, per sine of half the angle.
/// It keeps the three angles at that vertex near 120°.
const WEDGE_BULGE: f64 = 0.2;

/// The degrees by which an angle stays short of closing up; nearer sides would be joined.
const LEAST_OPENING: f64 = 0.01;

/// A built-in shape. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Rectangle { width: f64, height: f64 },
    Parallelogram { width: f64, side: f64, angle: f64 },
    Disk { radius: f64 },
    Ellipse { a: f64, b: f64 },
    Annulus { inner: f64, outer: f64 },
    Sector { inner: f64, outer: f64, angle: f64 },
}

impl Shape {
    pub(crate) fn domain(self) -> Result<Domain> {
        Domain::joined(self.patches()?.into_iter().map(|patch| arr2(&[[patch]])).collect())
    }

    fn patches(self) -> Result<Vec<Patch>> {
        Ok(match self {
            Self::Rectangle { width, height } => {
                vec![parallelogram(length("width", width)?, DVec2::Y * length("height", height)?)]
            }
            Self::Parallelogram { width, side, angle } => {
                let slant = direction(radians(angle, 180.0)?) * length("side", side)?;
                vec![parallelogram(length("width", width)?, slant)]
            }
            Self::Disk { radius } => ellipse(DVec2::splat(length("radius", radius)?)),
            Self::Ellipse { a, b } => ellipse(DVec2::new(length("a", a)?, length("b", b)?)),
            Self::Annulus { inner, outer } => vec![ring(inner, outer, TAU)?],
            Self::Sector { inner: 0.0, outer, angle } => {
                wedges(length("outer", outer)?, radians(angle, 360.0)?)
            }
            Self::Sector { inner, outer, angle } => {
                vec![ring(inner, outer, radians(angle, 360.0)?)?]
            }
        })
    }
}

fn length(name: &str, value: f64) -> Result<f64> {
    if value > 0.0 && value.is_finite() {
        return Ok(value);
    }
    Err(Error::input(format!("the shape's `{name}` is {value}, but must be a positive length")))
}

fn radians(angle: f64, full: f64) -> Result<f64> {
    if (LEAST_OPENING..=full - LEAST_OPENING).contains(&angle) {
        return Ok(angle.to_radians());
    }
    Err(Error::input(format!(
        "the shape's `angle` is {angle}, but must lie between {LEAST_OPENING} and {} degrees",
        full - LEAST_OPENING
    )))
}

fn parallelogram(width: f64, slant: DVec2) -> Patch {
    let base = DVec2::X * width;
    Patch::ruled(&Curve::line(DVec2::ZERO, base), &Curve::line(slant, slant + base))
}

/// Returns the patch with u outwards from `inner` to `outer`, and v along them.
fn band(inner: &Curve, outer: &Curve) -> Patch {
    Patch::ruled(inner, outer).transposed()
}

/// Returns a square, and a patch from each of its sides to the rim.
fn ellipse(axes: DVec2) -> Vec<Patch> {
    let upright = |x: f64| Curve::line(DVec2::new(x, -CORE), DVec2::new(x, CORE));
    let east = band(&upright(CORE), &Curve::arc(DVec2::ZERO, 1.0, [-FRAC_PI_4, FRAC_PI_4]));
    let turns = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
    let rim = turns.map(|turn| east.clone().mapped(|point| turn.rotate(point)));
    let patches = [band(&upright(-CORE), &upright(CORE))].into_iter().chain(rim);
    patches.map(|patch| patch.mapped(|point| point * axes)).collect()
}

/// Returns one patch, which is split between the spans of its arcs like any other.
fn ring(inner: f64, outer: f64, angle: f64) -> Result<Patch> {
    if length("inner", inner)? >= length("outer", outer)? {
        return Err(Error::input(format!(
            "the shape's `inner` radius, {inner}, must be less than its `outer` radius, {outer}"
        )));
    }
    let arc = |radius| Curve::arc(DVec2::ZERO, radius, [0.0, angle]);
    Ok(band(&arc(inner), &arc(outer)))
}

/// Returns three patches for each span of the arc: a kite at the centre, and two from it to the rim.
fn wedges(radius: f64, angle: f64) -> Vec<Patch> {
    let count = Curve::arc(DVec2::ZERO, radius, [0.0, angle]).knots().spans().count();
    let half = angle / (2 * count) as f64;
    let wedge = |k: usize| {
        let [from, middle, to] = [0, 1, 2].map(|step| (2 * k + step) as f64 * half);
        let [a, b] = [from, to].map(|angle| direction(angle) * (0.5 * radius));
        let hub = direction(middle) * ((0.5 + WEDGE_BULGE * half.sin()) * radius);
        [
            band(&Curve::line(DVec2::ZERO, b), &Curve::line(a, hub)),
            band(&Curve::line(a, hub), &Curve::arc(DVec2::ZERO, radius, [from, middle])),
            band(&Curve::line(hub, b), &Curve::arc(DVec2::ZERO, radius, [middle, to])),
        ]
    };
    (0..count).flat_map(wedge).collect()
}
