//! A drawing laid flat, and the outline on its chosen layers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DVec2;

use super::edges::{Drawn, outline};
use super::options::Options;
use super::raw::{Guide, Plane, RawCurve, RawDrawing, plan_view};
use crate::domain::{Outline, Source, Stroke, same_layer};
use crate::error::{Error, Result, Warning};
use crate::spline::{Control, Curve};

/// All that a drawing holds, on every layer, in the plate's axes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sketch {
    pub(crate) strokes: Vec<Stroke>,
    pub(crate) points: Vec<(DVec2, Option<Arc<str>>)>,
    pub(crate) marks: Vec<Mark>,
}

/// The mark of a block, at one of its points or on one of its curves.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub(crate) name: Arc<str>,
    pub(crate) at: DVec2,
    pub(crate) layer: Arc<str>,
}

/// A curve has its mark at this parameter, where symmetry lets no other curve cross it.
const MARKED_AT: f64 = 0.41;

impl Sketch {
    pub(crate) fn scale(&mut self, factor: f64) {
        self.strokes.iter_mut().for_each(|stroke| stroke.scale(factor));
        self.points.iter_mut().for_each(|(point, _)| *point *= factor);
        self.marks.iter_mut().for_each(|mark| mark.at *= factor);
    }
}

/// Lays a drawing flat, and heals the curves on its chosen layers into an outline.
pub(super) fn flatten_drawing(
    drawing: &RawDrawing,
    options: &Options,
    warnings: &mut Vec<Warning>,
) -> Result<(Outline, Sketch)> {
    check_layers(drawing, &options.layers)?;
    let is_on = |curve: &RawCurve, names: &[String]| {
        curve.layer.as_deref().is_some_and(|layer| names.iter().any(|name| same_layer(name, layer)))
    };
    let only_places = drawing.curves.iter().all(|curve| is_on(curve, &options.places));
    let is_chosen = |curve: &RawCurve| match options.layers.is_empty() {
        true => only_places || !is_on(curve, &options.places),
        false => is_on(curve, &options.layers),
    };
    // The likeliest edges of a layer are what the user means by its name.
    let mut likeliest = BTreeMap::new();
    for curve in &drawing.curves {
        let guide = likeliest.entry(curve.layer.as_deref()).or_insert(curve.guide);
        *guide = curve.guide.min(*guide);
    }
    let leads = |curve: &RawCurve| curve.guide == likeliest[&curve.layer.as_deref()];
    let guide =
        |curve: &RawCurve| curve.guide.filter(|_| options.layers.is_empty() || !leads(curve));

    let mut chosen = Vec::from_iter(drawing.curves.iter().filter(|curve| is_chosen(curve)));
    let first = chosen.iter().map(|curve| guide(curve)).min().flatten();
    chosen.retain(|curve| guide(curve) == first);
    let points = chosen.iter().flat_map(|curve| &curve.points).filter(|point| point.is_finite());
    let plane = match Plane::through(&points.copied().collect::<Vec<_>>(), warnings) {
        Err(error) if !drawing.faces => plan_view(&chosen, warnings).ok_or(error)?,
        plane => plane?,
    };

    let (mut sketch, mut edges) = (Sketch::default(), Vec::new());
    for raw in &drawing.curves {
        // A hatch beside curves only fills what they bound.
        let is_shown = raw.guide != Some(Guide::Hatch) || leads(raw);
        match strokes(raw, &plane) {
            Ok(strokes) => {
                if is_chosen(raw) {
                    edges.push(Drawn { raw, guide: guide(raw), strokes: strokes.clone() });
                }
                if let (Some(name), Some(layer), true) = (&raw.mark, &raw.layer, is_shown) {
                    let points = strokes.iter().map(|stroke| stroke.curve.point(MARKED_AT));
                    let mark = |at| Mark { name: name.clone(), at, layer: layer.clone() };
                    sketch.marks.extend(points.map(mark));
                }
                sketch.strokes.extend(strokes.into_iter().filter(|_| is_shown));
            }
            Err(error) if is_shown && (is_chosen(raw) || is_on(raw, &options.places)) => {
                return Err(error.within(&raw.place));
            }
            Err(error) => {
                let message = format!("the curve at {} is skipped: {error}", raw.place);
                warnings.push(Warning::new("unused-geometry", message));
            }
        }
    }
    let points = drawing.points.iter().map(|(point, layer)| (plane.project(*point), layer.clone()));
    sketch.points = points.collect();
    let marked = drawing.marked_points.iter().cloned();
    sketch.marks.extend(marked.map(|(at, layer, name)| Mark {
        name,
        at: plane.project(at),
        layer,
    }));

    let source = if drawing.faces { Source::Faces } else { Source::Lines };
    let unit = options.unit.as_ref().or(drawing.unit.as_ref()).map(|unit| &*unit.name);
    let healing = options.healing_in(drawing.unit.as_ref())?;
    let outline = outline(&edges, source, healing, unit, warnings)?;
    // A floor plan, whose layers the problem names, has texts all over its slab.
    if healing.frame.is_none() && options.layers.is_empty() && options.places.is_empty() {
        let texts = Vec::from_iter(drawing.texts.iter().map(|&at| plane.project(at)));
        outline.doubt_frame(&texts, warnings);
    }
    Ok((outline, sketch))
}

fn strokes(raw: &RawCurve, plane: &Plane) -> Result<Vec<Stroke>> {
    let [points, weights] = [raw.points.len(), raw.weights.len()];
    if points != weights {
        return Err(Error::input(format!("{points} control points have {weights} weights")));
    }
    // A common factor changes no curve, and some programs write -1 for every weight.
    let sign = if raw.weights.iter().all(|&weight| weight < 0.0) { -1.0 } else { 1.0 };
    let control = |(&point, &weight): (_, &f64)| Control {
        point: plane.project(point),
        weight: sign * weight,
    };
    let controls = raw.points.iter().zip(&raw.weights).map(control).collect();
    let curves = Curve::from_raw(raw.degree, raw.knots.clone(), controls)?;
    Ok(curves.into_iter().map(|curve| Stroke { curve, layer: raw.layer.clone() }).collect())
}

fn check_layers(drawing: &RawDrawing, asked: &[String]) -> Result<()> {
    let layers: BTreeSet<_> = drawing.curves.iter().filter_map(|c| c.layer.as_deref()).collect();
    let is_missing = |name: &&String| !layers.iter().any(|layer| same_layer(name, layer));
    let Some(name) = asked.iter().find(is_missing) else { return Ok(()) };
    let help = match layers.is_empty() {
        true => "the file has no layers: remove geometry.layers".into(),
        false => format!("the layers with curves are {}", Vec::from_iter(layers).join(", ")),
    };
    Err(Error::input(format!("no curve lies on layer `{name}`")).help(help))
}
