//! Why curves make no outline, and the words for it.

use std::sync::Arc;

use glam::DVec2;

use super::stroke::{Stroke, hull};
use crate::domain::geometry::{SIZES, diagonal, digits, place};
use crate::error::Error;

/// A message lists no more parts than fit a glance.
const MOST_LISTED: usize = 8;

pub(super) type Layer = Option<Arc<str>>;

#[derive(Clone, Debug)]
pub(crate) enum OutlineFault {
    Empty,
    Size(f64),
    /// The widest of `count` gaps in a loop.
    Gap {
        ends: [DVec2; 2],
        layer: Layer,
        count: usize,
    },
    /// Open curves that may be the outline; `closed` if there is a loop besides.
    Open {
        ends: [DVec2; 2],
        layer: Layer,
        closed: bool,
    },
    Crossing {
        at: DVec2,
        layers: [Layer; 2],
        same_loop: bool,
    },
    /// The rectangle between these corners may be the plate or the frame of a sheet.
    Frame([DVec2; 2]),
    /// The user says that there is a frame.
    NoFrame,
    /// Patches cover some place twice.
    Overlap,
    /// The area and the box of each part, and the number that was asked for in vain.
    Parts {
        parts: Vec<(f64, [DVec2; 2])>,
        asked: Option<usize>,
    },
}

impl OutlineFault {
    /// Returns the message, in which `unit` names the unit of the coordinates.
    pub(crate) fn error(self, unit: Option<&str>) -> Error {
        let length = |x: f64| measured(x, unit);
        match self {
            Self::Empty => Error::input("there are no curves to make an outline of")
                .help("draw the plate's edges as lines, arcs or splines"),
            Self::Size(size) => Error::input(format!(
                "the drawing measures {size:.1e} across; the limits are 1e-20 and 1e20"
            )),
            Self::Gap { ends: [a, b], layer, count } => {
                let others = if count > 1 { format!(", the widest of {count}") } else { "".into() };
                let message = format!(
                    "the outline is open between {} and {}, a gap of {}{others}",
                    place(a),
                    place(b),
                    length(a.distance(b))
                );
                let join = rounded_up(a.distance(b));
                on(Error::input(message), [layer])
                    .help(format!("close it in the drawing, or set geometry.join = {join}"))
            }
            Self::Open { ends: [a, b], layer, closed } => {
                let message = format!(
                    "the outline is open: curves that belong to no loop end at {} and {}, {} apart",
                    place(a),
                    place(b),
                    length(a.distance(b))
                );
                on(Error::input(message), [layer]).help(if closed {
                    "close it in the drawing; if these curves are no edges of the plate, leave \
                     them out with geometry.layers, or name the closed part with geometry.part"
                } else {
                    "close it in the drawing, or set geometry.join to the widest gap"
                })
            }
            Self::Crossing { at, layers, same_loop } => {
                let what = match same_loop {
                    true => "the outline crosses or touches itself",
                    false => "two loops cross or touch",
                };
                let help = match (same_loop, layers[0] == layers[1]) {
                    (true, true) => "check the order of its points, or trim the curves there",
                    (false, true) => "pull them apart, or trim them to one loop",
                    _ => "pull them apart, or choose the outline's layers with geometry.layers",
                };
                on(Error::input(format!("{what} at {}", place(at))), layers).near(at).help(help)
            }
            Self::Frame([low, high]) => Error::input(format!(
                "the rectangle from {} to {} may be the plate, or the frame of a sheet round it",
                place(low),
                place(high)
            ))
            .help("set geometry.frame = true to skip it, or geometry.frame = false if it is the plate"),
            Self::NoFrame => Error::input("the drawing has no frame: no upright rectangle lies round its other loops")
                .help("remove geometry.frame"),
            Self::Overlap => Error::input("the patches overlap"),
            Self::Parts { parts, asked } => {
                let describe = |(&(area, [low, high]), number): (&(f64, [DVec2; 2]), usize)| {
                    let (area, low, high) = (digits(area, 6), place(low), place(high));
                    format!("\n    part {number}: area {area}, from {low} to {high}")
                };
                let mut list: String = parts.iter().zip(1..=MOST_LISTED).map(describe).collect();
                if parts.len() > MOST_LISTED {
                    list += &format!("\n    and smaller ones, up to part {}", parts.len());
                }
                let head = match asked {
                    Some(number) => format!("there is no part {number}; the geometry holds"),
                    None => format!("the geometry holds {} separate parts", parts.len()),
                };
                Error::input(format!("{head}:{list}")).help(
                    "choose one, as in geometry.part = 1, or the layers that hold the plate with \
                     geometry.layers",
                )
            }
        }
    }
}

/// Writes a length to three digits, with its unit if there is one.
pub(super) fn measured(length: f64, unit: Option<&str>) -> String {
    format!("{}{}", digits(length, 3), unit.map_or("".into(), |unit| format!(" {unit}")))
}

/// Adds the layers as the place of an error.
fn on<const N: usize>(error: Error, layers: [Layer; N]) -> Error {
    let mut names: Vec<_> = layers.iter().flatten().map(|name| &**name).collect();
    names.dedup();
    match names[..] {
        [] => error,
        [name] => error.within(format!("layer {name}")),
        _ => error.within(format!("layers {}", names.join(" and "))),
    }
}

/// Returns the diagonal of a drawing, if it can be computed with.
pub(super) fn checked_size<'a>(
    strokes: impl IntoIterator<Item = &'a Stroke>,
) -> Result<f64, OutlineFault> {
    let [low, high] = hull(strokes);
    match diagonal([low, high]) {
        _ if low.cmpge(high).all() => Err(OutlineFault::Empty),
        size if (SIZES[0]..=SIZES[1]).contains(&size) => Ok(size),
        size => Err(OutlineFault::Size(size)),
    }
}

/// Returns the next number of one digit that is safely above `x`.
fn rounded_up(x: f64) -> f64 {
    let unit = 10f64.powf(x.log10().floor());
    digits((1.001 * x / unit).ceil() * unit, 2)
}
