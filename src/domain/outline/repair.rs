//! What healing has taken for granted, and the words for it.

use glam::DVec2;

use super::fault::{Layer, measured};
use crate::domain::geometry::{digits, place};
use crate::error::Warning;

/// A reading of an untidy drawing. Each has the number of its cases, and the place of one.
#[derive(Clone, Debug)]
pub(crate) enum Repair {
    /// Gaps are closed, of which this is the widest.
    Gaps { count: usize, width: f64, at: DVec2, layer: Layer },
    /// Loops that meet are mended.
    Meetings { kind: Meeting, count: usize, at: DVec2, layer: Layer },
    /// Tiny parts are skipped, of which this is the largest.
    Crumbs { count: usize, area: f64, at: DVec2 },
    /// The outermost rectangle is skipped as the frame of a sheet, or is kept in spite of a `sign` of one.
    Frame { corners: [DVec2; 2], sign: Option<&'static str> },
    /// Open lines are skipped, of which this is the largest.
    OpenCurves { count: usize, ends: [DVec2; 2], layer: Layer },
}

/// How a loop meets itself or another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meeting {
    Twins,
    Curl,
    Holes,
    Notch,
}

/// The code of the warnings about frames.
pub(super) const SHEET_FRAME: &str = "sheet-frame";

impl Repair {
    /// Returns the warning, in which `unit` names the unit of the coordinates.
    pub(super) fn warning(self, unit: Option<&str>) -> Warning {
        let on = |layer: Layer| layer.map_or(String::new(), |name| format!(" on layer {name}"));
        let (code, message) = match self {
            Self::Gaps { count, width, at, layer } => {
                let what = match count {
                    1 => "a small gap is closed: it".into(),
                    _ => format!("{count} small gaps are closed: the widest"),
                };
                let width = measured(width, unit);
                ("gaps-closed", format!("{what} measures {width}, at {}{}", place(at), on(layer)))
            }
            Self::Meetings { kind, count, at, layer } => {
                let what = match kind {
                    Meeting::Twins => {
                        "loops that overlap nearly everywhere are drawn twice, and count once"
                    }
                    Meeting::Curl => {
                        "tiny curls and spikes, where a loop overlaps itself, are cut off"
                    }
                    Meeting::Holes => "holes that overlap are joined into one",
                    Meeting::Notch => "holes that overlap the outline are cut out of it as notches",
                };
                let others = if count > 1 {
                    format!(", and in {} more places", count - 1)
                } else {
                    "".into()
                };
                ("overlapping-loops", format!("{what}: at {}{}{others}", place(at), on(layer)))
            }
            Self::Crumbs { count, area, at } => {
                let what = match count {
                    1 => {
                        "a separate part is skipped as a crumb or as a hole that is drawn twice: it"
                            .into()
                    }
                    _ => format!(
                        "{count} separate parts are skipped as crumbs or as holes that are drawn twice: the largest"
                    ),
                };
                let unit = unit.map_or(String::new(), |unit| format!(" {unit}²"));
                let message = format!(
                    "{what} has an area of {}{unit}, at {}; set geometry.part = 1 to confirm this",
                    digits(area, 3),
                    place(at)
                );
                ("small-parts", message)
            }
            Self::Frame { corners: [low, high], sign } => {
                let what = match sign {
                    None => "is taken for the sheet's frame, and is skipped with its title block; \
                             set geometry.frame = false if it is the plate"
                        .into(),
                    Some(sign) => format!(
                        "is taken for the plate, but has {sign} of a sheet's frame; \
                         set geometry.frame to true if it is one, and to false if not"
                    ),
                };
                (
                    SHEET_FRAME,
                    format!("the rectangle from {} to {} {what}", place(low), place(high)),
                )
            }
            Self::OpenCurves { count, ends: [a, b], layer } => {
                let what = match count {
                    1 => "an open line is no edge of the plate and is skipped: it".into(),
                    _ => format!(
                        "{count} open lines are no edges of the plate and are skipped: the largest"
                    ),
                };
                (
                    "open-curves",
                    format!("{what} runs from {} to {}{}", place(a), place(b), on(layer)),
                )
            }
        };
        Warning::new(code, message)
    }
}
