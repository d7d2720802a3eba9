//! What every reader of drawings ends in: loose curves in space.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use glam::DVec3;

use super::raw::RawPatch;

/// What a reader finds in a file.
pub(super) enum Content {
    Patches(Vec<RawPatch>),
    Drawing(RawDrawing),
}

/// The curves of a file, in any order and direction.
#[derive(Clone, Debug, Default)]
pub(super) struct RawDrawing {
    pub(super) curves: Vec<RawCurve>,
    /// Drawn points, with their layers.
    pub(super) points: Vec<(DVec3, Option<Arc<str>>)>,
    pub(super) unit: Option<LengthUnit>,
    /// That of a solid, in the unit of the coordinates.
    pub(super) thickness: Option<f64>,
    /// The curves bound faces that may touch: stretches drawn twice are inner, and cancel.
    pub(super) faces: bool,
}

/// A curve as its file has it, unchecked.
#[derive(Clone, Debug)]
pub(super) struct RawCurve {
    /// Where it is in the file: "line 12", "#45".
    pub(super) place: String,
    pub(super) layer: Option<Arc<str>>,
    pub(super) degree: usize,
    /// Of any range, clamped or not.
    pub(super) knots: Vec<f64>,
    /// Not multiplied by the weights.
    pub(super) points: Vec<DVec3>,
    pub(super) weights: Vec<f64>,
}

impl RawCurve {
    pub(super) fn new(
        degree: usize,
        knots: Vec<f64>,
        points: Vec<DVec3>,
        weights: Vec<f64>,
    ) -> Self {
        Self { place: String::new(), layer: None, degree, knots, points, weights }
    }

    pub(super) fn line(a: DVec3, b: DVec3) -> Self {
        let (knots, weights) = (vec![0.0, 0.0, 1.0, 1.0], vec![1.0; 2]);
        Self { place: String::new(), layer: None, degree: 1, knots, points: vec![a, b], weights }
    }

    /// centre + axis_x cos t + axis_y sin t, exactly, for t between two angles in either sense.
    /// No more than one turn is drawn.
    pub(super) fn conic(centre: DVec3, axis_x: DVec3, axis_y: DVec3, angles: [f64; 2]) -> Self {
        /// Keeps a right angle that was rounded upwards in one span.
        const SLACK: f64 = 1e-6;
        let sweep = (angles[1] - angles[0]).clamp(-4.0 * FRAC_PI_2, 4.0 * FRAC_PI_2);
        let spans = ((sweep.abs() / FRAC_PI_2 - SLACK).ceil() as usize).max(1);
        let half = sweep / (2 * spans) as f64;
        let weights: Vec<_> = (0..=2 * spans).map(|i| [1.0, half.cos()][i % 2]).collect();
        let point = |(i, weight): (usize, &f64)| {
            let (sin, cos) = (angles[0] + half * i as f64).sin_cos();
            centre + (axis_x * cos + axis_y * sin) / *weight
        };
        let points = weights.iter().enumerate().map(point).collect();
        let doubled = (0..=spans).flat_map(|k| [k as f64; 2]);
        let knots = [0.0].into_iter().chain(doubled).chain([spans as f64]).collect();
        Self { place: String::new(), layer: None, degree: 2, knots, points, weights }
    }

    pub(super) fn at(self, place: impl Into<String>) -> Self {
        Self { place: place.into(), ..self }
    }

    pub(super) fn on(self, layer: impl Into<Option<Arc<str>>>) -> Self {
        Self { layer: layer.into(), ..self }
    }

    /// The image under an affine map.
    pub(super) fn mapped(mut self, map: impl Fn(DVec3) -> DVec3) -> Self {
        self.points.iter_mut().for_each(|point| *point = map(*point));
        self
    }
}

/// The unit of a drawing's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LengthUnit {
    pub(crate) name: String,
    pub(crate) metres: f64,
}

/// Symbol, length in metres, and other spellings in the singular.
const UNITS: [(&str, f64, &[&str]); 12] = [
    ("mm", 1e-3, &["millimetre", "millimeter"]),
    ("cm", 1e-2, &["centimetre", "centimeter"]),
    ("m", 1.0, &["metre", "meter"]),
    ("in", 0.0254, &["inch", "inche"]),
    ("ft", 0.3048, &["foot", "feet"]),
    ("µm", 1e-6, &["um", "μm", "micron", "micrometre", "micrometer"]),
    ("nm", 1e-9, &["nanometre", "nanometer"]),
    ("dm", 0.1, &["decimetre", "decimeter"]),
    ("km", 1e3, &["kilometre", "kilometer"]),
    ("mil", 2.54e-5, &["thou"]),
    ("yd", 0.9144, &["yard"]),
    ("mi", 1609.344, &["mile"]),
];

impl LengthUnit {
    /// The unit of this length. One without a name is called by its length.
    pub(crate) fn from_metres(metres: f64) -> Self {
        /// Tells the survey foot from the foot, and forgives single precision.
        const SAME: f64 = 5e-7;
        match UNITS.iter().find(|unit| (metres / unit.1 - 1.0).abs() < SAME) {
            Some(&(name, metres, _)) => Self { name: name.into(), metres },
            None => Self { name: format!("{metres} m"), metres },
        }
    }

    pub(crate) fn symbols() -> Vec<&'static str> {
        UNITS.iter().map(|unit| unit.0).collect()
    }

    /// The unit with this symbol or name, in any case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase();
        let singular = name.strip_suffix('s').unwrap_or(&name);
        let unit = UNITS.iter().find(|unit| unit.0 == name || unit.2.contains(&singular))?;
        Some(Self { name: unit.0.into(), metres: unit.1 })
    }
}
