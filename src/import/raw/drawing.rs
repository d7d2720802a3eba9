//! What every reader of drawings ends in: loose curves in space.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use glam::DVec3;

use super::patches::RawPatch;
use super::unit::LengthUnit;

/// What a reader finds in a file.
pub(crate) enum Content {
    Patches(Vec<RawPatch>),
    Drawing(RawDrawing),
}

/// The curves of a file, in any order and direction.
#[derive(Clone, Debug, Default)]
pub(crate) struct RawDrawing {
    pub(crate) curves: Vec<RawCurve>,
    /// The drawn points, with their layers.
    pub(crate) points: Vec<(DVec3, Option<Arc<str>>)>,
    /// Those of them that come from a marked block, with their layers and their marks.
    pub(crate) marked_points: Vec<(DVec3, Arc<str>, Arc<str>)>,
    /// The places of texts and dimensions.
    pub(crate) texts: Vec<DVec3>,
    pub(crate) unit: Option<LengthUnit>,
    /// The thickness of a solid, in the unit of the coordinates.
    pub(crate) thickness: Option<f64>,
    /// The curves bound faces that may touch: stretches drawn twice are inner, and cancel.
    pub(crate) faces: bool,
}

/// Why a curve is no edge of the plate unless the outline needs it. The likeliest edge is first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Guide {
    /// Its layer does not plot.
    Unplotted,
    /// Its line type has gaps, as that of a centre line or of a hidden edge has.
    Dashed,
    /// It bounds a hatch.
    Hatch,
}

/// A curve as its file has it, unchecked.
#[derive(Clone, Debug)]
pub(crate) struct RawCurve {
    /// Where it is in the file: "line 12", "#45".
    pub(crate) place: String,
    pub(crate) layer: Option<Arc<str>>,
    pub(crate) guide: Option<Guide>,
    /// The mark of the block that it comes from.
    pub(crate) mark: Option<Arc<str>>,
    /// Whether the file says that the curve is closed, whatever its ends are.
    pub(crate) flagged_closed: bool,
    pub(crate) degree: usize,
    /// The knots, of any range, and clamped or not.
    pub(crate) knots: Vec<f64>,
    /// The control points, not multiplied by the weights.
    pub(crate) points: Vec<DVec3>,
    pub(crate) weights: Vec<f64>,
}

impl RawCurve {
    pub(crate) fn new(
        degree: usize,
        knots: Vec<f64>,
        points: Vec<DVec3>,
        weights: Vec<f64>,
    ) -> Self {
        let (place, layer, guide, mark, flagged_closed) = Default::default();
        Self { place, layer, guide, mark, flagged_closed, degree, knots, points, weights }
    }

    pub(crate) fn line(a: DVec3, b: DVec3) -> Self {
        Self::new(1, vec![0.0, 0.0, 1.0, 1.0], vec![a, b], vec![1.0; 2])
    }

    /// Returns centre + axis_x cos t + axis_y sin t, exactly, for t between two angles in either sense.
    /// No more than one turn is drawn.
    pub(crate) fn conic(centre: DVec3, axis_x: DVec3, axis_y: DVec3, angles: [f64; 2]) -> Self {
        /// This keeps a right angle that was rounded upwards in one span.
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
        Self::new(2, knots, points, weights)
    }

    pub(crate) fn at(self, place: impl Into<String>) -> Self {
        Self { place: place.into(), ..self }
    }

    pub(crate) fn on(self, layer: impl Into<Option<Arc<str>>>) -> Self {
        Self { layer: layer.into(), ..self }
    }

    /// Returns the image under an affine map.
    pub(crate) fn mapped(mut self, map: impl Fn(DVec3) -> DVec3) -> Self {
        self.points.iter_mut().for_each(|point| *point = map(*point));
        self
    }
}
