//! G+Smo XML files of tensor-product B-spline and NURBS surfaces.
//!
//! Listed interfaces and boundaries may be absent or stale, and are found again from the geometry.

use std::collections::BTreeMap;

use glam::DVec3;

use super::numbers::{quote, real, whole};
use super::raw::{self, RawPatch};
use super::xml::{Element, Source};
use crate::error::{Error, Result, Warning};

/// Top-level elements that describe a shape, but not by patches.
const OUTLINES: [&str; 5] = ["PlanarDomain", "CurveLoop", "TrimSurface", "Solid", "Mesh"];

pub(super) fn parse(text: &str, warnings: &mut Vec<Warning>) -> Result<Vec<RawPatch>> {
    let source = Source::new(text)?;
    let document = source.parse()?;
    let surfaces = choose(source.root(&document), warnings)?;
    (1..)
        .zip(surfaces)
        .map(|(k, surface)| patch(surface).map_err(|error| error.within(format!("patch {k}"))))
        .collect()
}

/// The `Geometry` elements that make up the plate, in the order that numbers its patches.
fn choose<'a>(root: Element<'a>, warnings: &mut Vec<Warning>) -> Result<Vec<Element<'a>>> {
    let geometries = root.all("Geometry");
    let mut unused: Vec<_> = OUTLINES.iter().flat_map(|name| root.all(name)).collect();
    let chosen = if let [multipatch, others @ ..] = &root.all("MultiPatch")[..] {
        unused.extend(others);
        listed(*multipatch, &geometries)?
    } else {
        let (curves, surfaces): (Vec<_>, _) = geometries.into_iter().partition(|&g| is_curve(g));
        unused.extend(curves);
        surfaces
    };
    match (chosen.is_empty(), unused.first()) {
        (true, None) => return Err(root.error("the file holds no G+Smo <Geometry>")),
        (true, Some(other)) => {
            let name = if other.is("Geometry") { "curve" } else { other.name() };
            return Err(other
                .error(format!("the file holds a {name}, but no patches"))
                .help("give the plate as TensorBSpline2 or TensorNurbs2 surfaces"));
        }
        (false, Some(other)) => {
            let (name, line) = (other.name(), other.line());
            let more = if unused.len() > 1 {
                format!(" and {} more", unused.len() - 1)
            } else {
                String::new()
            };
            let message = format!("left out of the plate: the <{name}> at line {line}{more}");
            warnings.push(Warning::new("unused-geometry", message));
        }
        (false, None) => {}
    }
    Ok(chosen)
}

/// The geometries that a `MultiPatch` picks by id.
fn listed<'a>(multipatch: Element<'a>, geometries: &[Element<'a>]) -> Result<Vec<Element<'a>>> {
    let mut by_id = BTreeMap::<_, Vec<_>>::new();
    for &geometry in geometries.iter().filter(|geometry| geometry.attribute("id").is_some()) {
        by_id.entry(geometry.whole("id")?).or_default().push(geometry);
    }
    let [list] = multipatch.exactly("patches")?;
    let numbers = list.values(whole)?;
    let mut take = |id| match by_id.get_mut(&id).map(std::mem::take).as_deref() {
        Some(&[geometry]) => Ok(geometry),
        Some([]) => Err(list.error(format!("the MultiPatch names id {id} twice"))),
        Some([first, second, ..]) => Err(second
            .error(format!("the id {id} is already that of the Geometry at line {}", first.line()))
            .help("give each Geometry its own id, and list them in the MultiPatch")),
        None => Err(list.error(format!("the MultiPatch names id {id}, which no Geometry has"))),
    };
    match (kind(list).as_str(), &numbers[..]) {
        ("id_range", &[first, last]) if first <= last => (first..=last).map(take).collect(),
        ("id_index", [_, ..]) => numbers.iter().map(|&id| take(id)).collect(),
        _ => Err(list.error(
            "<patches> should be an id_range with the first and last id, or an id_index with all",
        )),
    }
}

fn kind(element: Element) -> String {
    element.attribute("type").unwrap_or_default().to_ascii_lowercase()
}

fn is_curve(geometry: Element) -> bool {
    matches!(kind(geometry).as_str(), "bspline" | "nurbs" | "tensorbspline1" | "tensornurbs1")
}

fn patch(geometry: Element) -> Result<RawPatch> {
    let rational = match kind(geometry).as_str() {
        "tensorbspline2" => false,
        "tensornurbs2" => true,
        other => return Err(geometry.locate(unsupported(other, geometry))),
    };
    // Anything else, such as a <transform>, could change the shape.
    if let Some(extra) = geometry.children().find(|child| !child.is("Basis") && !child.is("coefs"))
    {
        return Err(extra.error(format!("<{}> in a Geometry is not supported", extra.name())));
    }
    let [outer] = geometry.exactly("Basis")?;
    let [tensor] = if rational { outer.exactly("Basis")? } else { [outer] };
    let [u, v] = tensor.exactly("Basis")?;
    let [(p, u), (q, v)] = [direction(u, 0)?, direction(v, 1)?];
    let [nu, nv] = [u.len() - p - 1, v.len() - q - 1];

    // The numbers in an element that has `each` for every control point.
    let table = |element: Element, each: usize| {
        let values = element.values(real)?;
        if values.len() as u64 == nu as u64 * nv as u64 * each as u64 {
            return Ok(values);
        }
        Err(element.error(format!(
            "<{}> has {} numbers, but the knots call for {nu}×{nv} control points with {each} each",
            element.name(),
            values.len()
        )))
    };
    let [coefs] = geometry.exactly("coefs")?;
    let coordinates = coefs.whole("geoDim")?;
    if !(2..=3).contains(&coordinates) {
        return Err(coefs.error(format!("points have {coordinates} coordinates, not 2 or 3")));
    }
    let point = |row: &[f64]| DVec3::new(row[0], row[1], row.get(2).map_or(0.0, |&z| z));
    let points: Vec<_> = table(coefs, coordinates)?.chunks(coordinates).map(point).collect();
    let weights = if rational {
        let [weights] = outer.exactly("weights")?;
        table(weights, 1)?
    } else if let Some(weights) = outer.all("weights").first() {
        return Err(weights.error("a TensorBSpline2 has no weights; a TensorNurbs2 has"));
    } else {
        vec![1.0; points.len()]
    };
    Ok(RawPatch { line: geometry.line(), degrees: [p, q], knots: [u, v], points, weights })
}

/// The degree and knots of direction `index`; the knots outnumber the degree by at least two.
fn direction(basis: Element, index: usize) -> Result<(usize, Vec<f64>)> {
    if basis.attribute("index").is_some() && basis.whole("index")? != index {
        return Err(basis.error("the two directions should have index 0 and 1, in this order"));
    }
    let [vector] = basis.exactly("KnotVector")?;
    let (degree, knots) = (vector.whole("degree")?, vector.values(real)?);
    if knots.len() / 2 <= degree {
        return Err(vector.error(format!("{} knots are too few for degree {degree}", knots.len())));
    }
    Ok((degree, knots))
}

fn unsupported(kind: &str, geometry: Element) -> Error {
    let name = quote(geometry.attribute("type").unwrap_or_default());
    if kind.ends_with('3') {
        raw::volume()
    } else if kind.contains("hbspline") {
        Error::input(format!("hierarchical splines ({name}) are not supported"))
            .help("give the tensor-product geometry that was refined; splate makes its own mesh")
    } else {
        Error::input(format!("a Geometry of type {name} is not a patch"))
            .help("give the plate as TensorBSpline2 or TensorNurbs2 surfaces")
    }
}
