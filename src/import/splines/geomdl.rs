//! JSON files of geomdl (NURBS-Python): surfaces as patches, or curves as a drawing.

use glam::DVec3;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;

use crate::error::{Error, Result};
use crate::import::raw::{Content, RawCurve, RawDrawing, RawPatch, trimmed_error, volume_error};
use crate::import::text::{point, quote, whole};

#[derive(Deserialize)]
struct File<T> {
    shape: Shape<T>,
}

#[derive(Deserialize)]
struct Shape<T> {
    #[serde(rename = "type")]
    kind: String,
    data: Vec<T>,
}

#[derive(Deserialize)]
struct Surface {
    degree_u: Whole,
    degree_v: Whole,
    knotvector_u: Vec<f64>,
    knotvector_v: Vec<f64>,
    size_u: Whole,
    size_v: Whole,
    /// The control points, in which v runs fastest.
    control_points: Controls,
    #[serde(default)]
    trims: Value,
}

#[derive(Deserialize)]
struct Curve {
    degree: Whole,
    knotvector: Vec<f64>,
    control_points: Controls,
}

#[derive(Deserialize)]
struct Controls {
    points: Vec<Vec<f64>>,
    weights: Option<Vec<f64>>,
}

/// A count or a degree, which scripts may write as `2.0`.
#[derive(Deserialize)]
#[serde(try_from = "f64")]
struct Whole(usize);

impl TryFrom<f64> for Whole {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self> {
        whole(&value.to_string()).map(Self)
    }
}

pub(in crate::import) fn parse(text: &str) -> Result<Content> {
    let Shape { kind, data } = shape::<IgnoredAny>(text)?;
    match kind.trim().to_lowercase().as_str() {
        _ if data.is_empty() => Err(Error::input("shape.data is empty")),
        "surface" => {
            // Each surface has this key once, which tells its line.
            let mut lines = (1..)
                .zip(text.lines())
                .flat_map(|(number, line)| line.matches("\"degree_u\"").map(move |_| number));
            let patches = (1..).zip(shape(text)?.data).map(|(k, surface)| {
                let line = lines.next().unwrap_or(1);
                patch(surface, line)
                    .map_err(|error| error.within(format!("patch {k}, line {line}")))
            });
            Ok(Content::Patches(patches.collect::<Result<_>>()?))
        }
        "curve" => {
            let curves = (1..).zip(shape::<Curve>(text)?.data).map(|(k, curve)| {
                let place = format!("curve {k}");
                let (points, weights) =
                    controls(curve.control_points).map_err(|e| e.within(&place))?;
                Ok(RawCurve::new(curve.degree.0, curve.knotvector, points, weights).at(place))
            });
            let curves = curves.collect::<Result<_>>()?;
            Ok(Content::Drawing(RawDrawing { curves, ..RawDrawing::default() }))
        }
        "volume" => Err(volume_error()),
        _ => Err(Error::input(format!("shape.type is {}, not surface or curve", quote(&kind)))),
    }
}

fn shape<T: DeserializeOwned>(text: &str) -> Result<Shape<T>> {
    serde_json::from_str(text).map(|file: File<T>| file.shape).map_err(|error| {
        let fault = if error.is_eof() { "is cut off" } else { "is not JSON as geomdl exports it" };
        Error::input(format!("the file {fault}: {error}"))
    })
}

fn patch(surface: Surface, line: usize) -> Result<RawPatch> {
    let trims = surface.trims.get("data").unwrap_or(&surface.trims);
    if !trims.is_null() && trims.as_array().is_none_or(|trims| !trims.is_empty()) {
        return Err(trimmed_error());
    }
    let degrees = [surface.degree_u.0, surface.degree_v.0];
    let knots = [surface.knotvector_u, surface.knotvector_v];
    let [nu, nv] = [surface.size_u.0, surface.size_v.0];
    for (k, (name, size)) in [("u", nu), ("v", nv)].into_iter().enumerate() {
        let (count, degree) = (knots[k].len(), degrees[k]);
        if count != size + degree + 1 {
            return Err(Error::input(format!(
                "{count} knots in {name} do not fit degree {degree} and size {size}"
            )));
        }
    }
    let (points, weights) = controls(surface.control_points)?;
    if points.len() != nu.saturating_mul(nv) {
        let count = points.len();
        return Err(Error::input(format!("there are {count} control points, not {nu}×{nv}")));
    }
    let order = (0..nu * nv).map(|k| k / nu + nv * (k % nu));
    let (points, weights) = order.map(|k| (points[k], weights[k])).unzip();
    Ok(RawPatch { line, degrees, knots, points, weights })
}

fn controls(Controls { points, weights }: Controls) -> Result<(Vec<DVec3>, Vec<f64>)> {
    if let Some(row) = points.iter().find(|row| !(2..=3).contains(&row.len())) {
        return Err(Error::input(format!("a point has {} coordinates, not 2 or 3", row.len())));
    }
    let weights = weights.unwrap_or_else(|| vec![1.0; points.len()]);
    if weights.len() != points.len() {
        let (m, n) = (points.len(), weights.len());
        return Err(Error::input(format!("there are {m} control points, but {n} weights")));
    }
    Ok((points.iter().map(|row| point(row)).collect(), weights))
}
