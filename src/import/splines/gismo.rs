//! G+Smo XML files of tensor-product B-spline and NURBS surfaces, or of the curves around a plate.
//!
//! Listed interfaces and boundaries may be absent or stale, and are found again from the geometry.

use std::collections::HashMap;

use glam::DVec3;

use crate::error::{Error, Result, Warning};
use crate::import::raw::{Content, RawCurve, RawDrawing, RawPatch, volume_error};
use crate::import::text::{Element, Source, point, quote, real, whole};

/// Top-level elements that describe a shape, but not by patches.
const OUTLINES: [&str; 5] = ["PlanarDomain", "CurveLoop", "TrimSurface", "Solid", "Mesh"];

pub(in crate::import) fn parse(text: &str, warnings: &mut Vec<Warning>) -> Result<Content> {
    let source = Source::new(text)?;
    let document = source.parse()?;
    let root = source.root(&document);
    let (mut curves, mut surfaces): (Vec<_>, Vec<_>) =
        root.all("Geometry").into_iter().partition(|&g| is_curve(g));
    let mut unused: Vec<_> = OUTLINES.iter().flat_map(|name| root.all(name)).collect();
    if let [multipatch, others @ ..] = &root.all("MultiPatch")[..] {
        unused.extend(others);
        let chosen = listed(*multipatch, &root.all("Geometry"))?;
        (curves, surfaces) = chosen.into_iter().partition(|&g| is_curve(g));
    }

    let content = if surfaces.is_empty() {
        if let Some(k) = unused.iter().position(|e| e.is("PlanarDomain") || e.is("CurveLoop")) {
            let domain = unused.remove(k);
            unused.append(&mut curves);
            curves = boundary(domain)?;
        } else if let Some(other) = unused.iter().find(|e| !e.is("MultiPatch")) {
            return Err(other
                .error(format!("the file holds a {}, but no patches", other.name()))
                .help(
                    "give the plate as TensorBSpline2 or TensorNurbs2 surfaces, or a PlanarDomain",
                ));
        } else if curves.is_empty() {
            return Err(root.error("the file holds no G+Smo <Geometry>"));
        }
        let curves = curves.into_iter().map(curve).collect::<Result<_>>()?;
        Content::Drawing(RawDrawing { curves, ..RawDrawing::default() })
    } else {
        unused.extend(curves);
        let numbered = |(k, surface)| patch(surface).map_err(|e| e.within(format!("patch {k}")));
        Content::Patches((1..).zip(surfaces).map(numbered).collect::<Result<_>>()?)
    };
    if let [first, others @ ..] = &unused[..] {
        let (name, line) = (first.name(), first.line());
        let more =
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        let message = format!("left out of the plate: the <{name}> at line {line}{more}");
        warnings.push(Warning::new("unused-geometry", message));
    }
    Ok(content)
}

/// Returns the curves of a `PlanarDomain` or a `CurveLoop`. Their order and sense are found again.
fn boundary(element: Element) -> Result<Vec<Element>> {
    let mut curves = Vec::new();
    for child in element.children() {
        if child.is("CurveLoop") {
            curves.extend(boundary(child)?);
        } else if child.is("Geometry") && is_curve(child) {
            curves.push(child);
        } else {
            let (outer, inner) = (element.name(), child.name());
            return Err(child.error(format!("this <{inner}> in a {outer} is no spline curve")));
        }
    }
    if curves.is_empty() {
        return Err(element.error(format!("the {} holds no curves", element.name())));
    }
    Ok(curves)
}

/// Returns the geometries that a `MultiPatch` picks by id.
fn listed<'a>(multipatch: Element<'a>, geometries: &[Element<'a>]) -> Result<Vec<Element<'a>>> {
    let mut by_id = HashMap::<_, Vec<_>>::new();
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
    let [u, v] = polynomial_basis(geometry, rational)?.exactly("Basis")?;
    let [(p, u), (q, v)] = [direction(u, 0)?, direction(v, 1)?];
    let (points, weights) = controls(geometry, rational, &[u.len() - p - 1, v.len() - q - 1])?;
    Ok(RawPatch { line: geometry.line(), degrees: [p, q], knots: [u, v], points, weights })
}

fn curve(geometry: Element) -> Result<RawCurve> {
    let rational = kind(geometry).contains("nurbs");
    let basis = polynomial_basis(geometry, rational)?;
    // A tensor product of one factor may wrap it.
    let (degree, knots) = direction(basis.exactly("Basis").map_or(basis, |[inner]| inner), 0)?;
    let (points, weights) = controls(geometry, rational, &[knots.len() - degree - 1])?;
    Ok(RawCurve::new(degree, knots, points, weights).at(format!("line {}", geometry.line())))
}

/// Returns the basis of a geometry, out of the wrapper that holds the weights.
fn polynomial_basis(geometry: Element, rational: bool) -> Result<Element> {
    // Anything else, such as a <transform>, could change the shape.
    if let Some(extra) = geometry.children().find(|child| !child.is("Basis") && !child.is("coefs"))
    {
        return Err(extra.error(format!("<{}> in a Geometry is not supported", extra.name())));
    }
    let [outer] = geometry.exactly("Basis")?;
    let [basis] = if rational { outer.exactly("Basis")? } else { [outer] };
    Ok(basis)
}

/// Returns the points and weights of a geometry with so many of them in each direction.
fn controls(geometry: Element, rational: bool, counts: &[usize]) -> Result<(Vec<DVec3>, Vec<f64>)> {
    // The numbers in an element that has `each` for every control point.
    let table = |element: Element, each: usize| {
        let values = element.values(real)?;
        if values.len() == counts.iter().product::<usize>() * each {
            return Ok(values);
        }
        Err(element.error(format!(
            "<{}> has {} numbers, but the knots call for {} control points with {each} each",
            element.name(),
            values.len(),
            counts.iter().map(usize::to_string).collect::<Vec<_>>().join("×")
        )))
    };
    let [coefs] = geometry.exactly("coefs")?;
    let coordinates = coefs.whole("geoDim")?;
    if !(2..=3).contains(&coordinates) {
        return Err(coefs.error(format!("points have {coordinates} coordinates, not 2 or 3")));
    }
    let points: Vec<_> = table(coefs, coordinates)?.chunks(coordinates).map(point).collect();
    let [outer] = geometry.exactly("Basis")?;
    let weights = if rational {
        let [weights] = outer.exactly("weights")?;
        table(weights, 1)?
    } else if let Some(weights) = outer.all("weights").first() {
        return Err(weights.error("a B-spline has no weights; make its type a NURBS"));
    } else {
        vec![1.0; points.len()]
    };
    Ok((points, weights))
}

/// Returns the degree and knots of direction `index`; the knots outnumber the degree by at least two.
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
        volume_error()
    } else if kind.contains("hbspline") {
        Error::input(format!("hierarchical splines ({name}) are not supported"))
            .help("give the tensor-product geometry that was refined; splate makes its own mesh")
    } else {
        Error::input(format!("a Geometry of type {name} is not a patch"))
            .help("give the plate as TensorBSpline2 or TensorNurbs2 surfaces")
    }
}
