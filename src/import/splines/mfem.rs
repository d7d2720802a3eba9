//! MFEM NURBS meshes: patch by patch, or with one list of control points for all patches.

use std::collections::HashMap;

use glam::DVec3;

use crate::error::{Error, Result};
use crate::import::raw::{Content, RawPatch, volume_error};
use crate::import::text::{Weights, Words, point};

/// The keywords that can follow the knot vectors and their `spacing`.
const WEIGHTS: [&str; 3] = ["weights", "unitweights", "autoweights"];

struct Basis {
    degree: usize,
    count: usize,
    knots: Vec<f64>,
}

/// A patch of the topology: u runs from corner 0 to 1, and v from 0 to 3.
struct Element {
    line: usize,
    corners: [usize; 4],
}

struct Edge {
    line: usize,
    basis: usize,
    /// The knots run from the first to the second.
    ends: [usize; 2],
}

pub(in crate::import) fn parse(text: &str) -> Result<Content> {
    let words = &mut Words::new(text);
    words.keyword(&["MFEM"])?;
    words.keyword(&["NURBS"]).map_err(|error| {
        error.help("only conforming NURBS meshes can be read; give others by their outline, as DXF")
    })?;
    words.keyword(&["mesh"])?;
    words.keyword(&["v1.0", "v1.1"])?;
    words.keyword(&["dimension"])?;
    match words.whole("the dimension")? {
        2 => {}
        3 => return Err(words.locate(volume_error())),
        other => return Err(words.error(format!("the mesh has dimension {other}, not 2"))),
    }
    let elements = list(words, "elements", |words| {
        let [_, shape, corners @ ..] = row::<6>(words, "an element")?;
        match shape {
            3 => Ok(Element { line: words.line(), corners }),
            _ => Err(words.error(format!("the element has shape {shape}, not 3, a quadrilateral"))),
        }
    })?;
    if elements.is_empty() {
        return Err(words.error("the mesh has no elements"));
    }
    list(words, "boundary", |words| row::<4>(words, "a boundary segment"))?;
    let edges = list(words, "edges", |words| {
        let [basis, ends @ ..] = row::<3>(words, "an edge")?;
        Ok(Edge { line: words.line(), basis, ends })
    })?;
    words.keyword(&["vertices"])?;
    let vertices = words.whole("the number of vertices")?;

    let patches = if words.peek().is_some_and(|word| word.eq_ignore_ascii_case("knotvectors")) {
        joined_patches(words, &elements, &edges, vertices)?
    } else {
        words.keyword(&["patches", "knotvectors"])?;
        elements.iter().map(|_| patch(words)).collect::<Result<_>>()?
    };
    if words.peek().is_some() {
        words.keyword(&["mfem_mesh_end", "mfem_serial_mesh_end"])?;
    }
    Ok(Content::Patches(patches))
}

/// Reads a keyword, a count, and so many items.
fn list<T>(
    words: &mut Words,
    keyword: &'static str,
    item: impl Fn(&mut Words) -> Result<T>,
) -> Result<Vec<T>> {
    words.keyword(&[keyword])?;
    (0..words.whole(&format!("the count of {keyword}"))?).map(|_| item(words)).collect()
}

fn row<const N: usize>(words: &mut Words, what: &str) -> Result<[usize; N]> {
    let mut row = [0; N];
    for entry in &mut row {
        *entry = words.whole(what)?;
    }
    Ok(row)
}

fn basis(words: &mut Words) -> Result<Basis> {
    let [degree, count] = row(words, "a knot vector")?;
    Ok(Basis { degree, count, knots: words.knots(degree, count)? })
}

/// Reads a patch that has its own knots and control points.
fn patch(words: &mut Words) -> Result<RawPatch> {
    words.keyword(&["knotvectors"])?;
    let line = words.line();
    words.keyword(&["2"])?;
    let (u, v) = (basis(words)?, basis(words)?);
    words.keyword(&["dimension"])?;
    let dimension = words.dimension()?;
    let forms = ["controlpoints", "controlpoints_homogeneous", "controlpoints_cartesian"];
    let form = match words.keyword(&forms)? {
        "controlpoints_cartesian" => Weights::Plain,
        _ => Weights::Multiplied,
    };
    let (points, weights) = words.controls(u.count.saturating_mul(v.count), dimension, form)?;
    Ok(RawPatch { line, degrees: [u.degree, v.degree], knots: [u.knots, v.knots], points, weights })
}

/// One side of an element, in the sense of the element's parameter.
struct Side<'a> {
    basis: &'a Basis,
    /// Whether the knots run against it.
    reversed: bool,
    ends: [usize; 2],
    /// The number of the first control point inside the edge.
    first: usize,
}

impl Side<'_> {
    /// Returns the number of control point `i`. Those inside run from the lower vertex to the higher.
    fn control(&self, i: usize) -> usize {
        let last = self.basis.count - 1;
        match i {
            0 => self.ends[0],
            _ if i == last => self.ends[1],
            _ if self.ends[0] < self.ends[1] => self.first + i - 1,
            _ => self.first + last - 1 - i,
        }
    }

    fn knots(&self) -> Vec<f64> {
        let knots = self.basis.knots.iter();
        if self.reversed {
            knots.rev().map(|t| 0.0 - t).collect()
        } else {
            knots.copied().collect()
        }
    }
}

/// Reads patches that share control points: those of the vertices, then of edges, then of interiors.
fn joined_patches(
    words: &mut Words,
    elements: &[Element],
    edges: &[Edge],
    vertices: usize,
) -> Result<Vec<RawPatch>> {
    let fault = |line, message: String| Error::input(message).within(format!("line {line}"));
    let bases = list(words, "knotvectors", basis)?;
    let (mut total, mut by_ends) = (vertices, HashMap::new());
    for &Edge { line, basis, ends: [a, b] } in edges {
        let basis =
            bases.get(basis).filter(|_| a != b && a.max(b) < vertices).ok_or_else(|| {
                fault(line, "the edge needs two of the vertices and one of the knot vectors".into())
            })?;
        if by_ends.insert([a.min(b), a.max(b)], (basis, a, total)).is_some() {
            return Err(fault(line, format!("the edge from vertex {a} to {b} is listed twice")));
        }
        total += basis.count - 2;
    }

    let mut frames = Vec::new();
    for &Element { line, corners: [c0, c1, c2, c3] } in elements {
        let side = |a: usize, b: usize| match by_ends.get(&[a.min(b), a.max(b)]) {
            Some(&(basis, start, first)) => {
                Ok(Side { basis, reversed: start != a, ends: [a, b], first })
            }
            None => Err(fault(line, format!("the edge from vertex {a} to {b} is not listed"))
                .help("save the mesh from MFEM, which lists all edges")),
        };
        let [south, north, west, east] =
            [side(c0, c1)?, side(c3, c2)?, side(c0, c3)?, side(c1, c2)?];
        if south.basis.count != north.basis.count || west.basis.count != east.basis.count {
            return Err(fault(line, "opposite edges of the element differ in their knots".into()));
        }
        let inner = (south.basis.count - 2).saturating_mul(west.basis.count - 2);
        frames.push((line, total, [south, north, west, east]));
        total = total.saturating_add(inner);
    }

    let (points, weights) = controls(words, total)?;
    let patch = |(line, first, [south, north, west, east]): (usize, usize, [Side; 4])| {
        let (nu, nv) = (south.basis.count, west.basis.count);
        let numbers = (0..nu * nv).map(|k| match (k % nu, k / nu) {
            (i, 0) => south.control(i),
            (i, j) if j == nv - 1 => north.control(i),
            (0, j) => west.control(j),
            (i, j) if i == nu - 1 => east.control(j),
            (i, j) => first + (i - 1) + (nu - 2) * (j - 1),
        });
        let (points, weights) = numbers.map(|k| (points[k], weights[k])).unzip();
        let degrees = [south.basis.degree, west.basis.degree];
        RawPatch { line, degrees, knots: [south.knots(), west.knots()], points, weights }
    };
    Ok(frames.into_iter().map(patch).collect())
}

/// Reads the shared control points and their weights.
fn controls(words: &mut Words, count: usize) -> Result<(Vec<DVec3>, Vec<f64>)> {
    // These sections only steer MFEM's own refinement.
    while let Some(section @ ("spacing" | "refinements" | "knotvector_refinements")) = words.peek()
    {
        words.word(section)?;
        while words.peek().is_some_and(|word| !word.starts_with(char::is_alphabetic)) {
            words.word(section)?;
        }
    }
    let listed = words.keyword(&WEIGHTS)? == "weights";
    let weights = listed.then(|| words.reals(count, "a weight")).transpose()?;
    words.keyword(&["FiniteElementSpace"])?;
    words.keyword(&["FiniteElementCollection:"])?;
    words.word("the name of the collection")?;
    words.keyword(&["VDim:"])?;
    let dimension = words.dimension()?;
    words.keyword(&["Ordering:"])?;
    let interleaved = words.keyword(&["0", "1"])? == "1";
    let values = words.reals(count.saturating_mul(dimension), "a control point")?;
    let points = if interleaved {
        values.chunks(dimension).map(point).collect()
    } else {
        let row = |k| values[k..].iter().step_by(count).copied().collect::<Vec<_>>();
        (0..count).map(|k| point(&row(k))).collect()
    };
    Ok((points, weights.unwrap_or_else(|| vec![1.0; count])))
}
