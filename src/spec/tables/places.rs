//! The values of `on`, `along`, `at` and `over`.

use std::fmt;

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::bounds::{corners, count, numbers, whole};
use super::declare::{Keyword, described, must_be, table};
use super::value::{List, Name, Value, visit_integers};

pub(crate) const POINT: &str = "a point [x, y]";
pub(crate) const BOX: &str = "two opposite corners [x0, y0, x1, y1]";
pub(crate) const EDGE_CHOICES: &str = "boundary, outer, holes, an edge number from 1, or a place";
pub(crate) const EDGE_HELP: &str = "a place is { near = [x, y] }, { x = 0 }, { y = 0 }, \
    { diameter = 9 }, { loop_near = [x, y] }, { within = [x0, y0, x1, y1] }, \
    { layer = \"WALLS\" } or { patch = 1, side = 2 }";

table! {
    /// A region, which has one of these keys.
    #[schemars(rename = "region", extend("dependentSchemas" = { "layer": { "maxProperties": 1 } }))]
    pub struct Region {
        /// Two opposite corners, `[x0, y0, x1, y1]`.
        #[schemars(schema_with = "numbers::<4>")]
        pub rectangle: Option<List<Value>>,
        /// The centre and the radius, `[x, y, r]`.
        #[schemars(schema_with = "numbers::<3>")]
        pub circle: Option<List<Value>>,
        /// Corners `[x, y]`, or `[x, y, bulge]` where an arc starts.
        #[schemars(schema_with = "corners")]
        pub polygon: Option<List<List<Value>>>,
        /// A layer of the drawing, each of whose closed loops is a region. A hole cannot be given so.
        pub layer: Option<Name>,
    }
}

table! {
    /// Edges chosen by where they are: by `near`, `loop_near`, `diameter`, `within`, `x`, `y`, `layer`, or
    /// `patch` with `side`.
    #[schemars(inline)]
    pub struct EdgePlace {
        /// A point; the nearest edge is chosen.
        #[serde(default, deserialize_with = "point")]
        #[schemars(!default, schema_with = "numbers::<2>")]
        pub near: Option<List<Value>>,
        /// A point; every edge of the nearest hole, or of the outline if that is nearer, is chosen.
        #[serde(default, deserialize_with = "point")]
        #[schemars(!default, schema_with = "numbers::<2>")]
        pub loop_near: Option<List<Value>>,
        /// A diameter, or the least and the greatest; every round hole of that size is chosen. With `within`,
        /// only those in the box are.
        pub diameter: Option<List<Value>>,
        /// Two opposite corners of a box, `[x0, y0, x1, y1]`; every edge that lies wholly in it is chosen.
        #[serde(default, deserialize_with = "rectangle")]
        #[schemars(!default, schema_with = "numbers::<4>")]
        pub within: Option<List<Value>>,
        /// The boundary on the line with this x is chosen.
        pub x: Option<Value>,
        /// The boundary on the line with this y is chosen.
        pub y: Option<Value>,
        /// The boundary that is drawn on this layer is chosen.
        pub layer: Option<Name>,
        /// A patch of the geometry file, counted from 1.
        #[schemars(schema_with = "count")]
        pub patch: Option<Value>,
        /// A side of the patch: 1 to 4 are u = 0, u = 1, v = 0 and v = 1.
        #[schemars(schema_with = "whole::<1, 4>")]
        pub side: Option<Value>,
    }
}

/// A choice of edges of the plate.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "edge")]
#[non_exhaustive]
pub enum Edge {
    /// Every edge.
    Boundary,
    /// The edges of the outline.
    Outer,
    /// The edges of the holes.
    Holes,
    /// The edge with this number in `splate inspect`.
    #[serde(untagged)]
    Number(#[schemars(schema_with = "count")] Value),
    /// The edges at a place.
    #[serde(untagged)]
    Place(Box<EdgePlace>),
}

impl From<usize> for Edge {
    fn from(number: usize) -> Self {
        Self::Number(number.into())
    }
}

impl From<EdgePlace> for Edge {
    fn from(place: EdgePlace) -> Self {
        Self::Place(Box::new(place))
    }
}

impl<'de> Deserialize<'de> for Edge {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EdgeVisitor)
    }
}

struct EdgeVisitor;

impl<'de> Visitor<'de> for EdgeVisitor {
    type Value = Edge;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(EDGE_CHOICES)
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Edge, E> {
        Ok(Edge::Number(number.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Edge, E> {
        if text.trim().parse::<usize>().is_ok() {
            return Ok(Edge::Number(text.into()));
        }
        let index = Keyword(&["boundary", "outer", "holes"]).visit_str(text)?;
        Ok([Edge::Boundary, Edge::Outer, Edge::Holes][index].clone())
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Edge, A::Error> {
        EdgePlace::deserialize(MapAccessDeserializer::new(table)).map(Edge::from)
    }

    visit_integers!();
}

/// A point, or the points of a layer.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields)]
#[schemars(rename = "at")]
#[non_exhaustive]
pub enum At {
    /// A point `[x, y]`.
    Point(#[schemars(schema_with = "numbers::<2>")] List<Value>),
    /// The points of a layer.
    Layer {
        /// A layer of the drawing.
        layer: Name,
    },
}

/// A polyline, or the connected lines of a layer.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields)]
#[schemars(rename = "along")]
#[non_exhaustive]
pub enum Along {
    /// Corners `[x, y]`, or `[x, y, bulge]` where an arc starts.
    Line(#[schemars(schema_with = "corners")] List<List<Value>>),
    /// The lines of a layer.
    Layer {
        /// A layer of the drawing.
        layer: Name,
    },
}

impl<T: Into<Value>> From<[T; 2]> for At {
    fn from(point: [T; 2]) -> Self {
        Self::Point(point.into())
    }
}

impl<T: Into<List<Value>>, const N: usize> From<[T; N]> for Along {
    fn from(corners: [T; N]) -> Self {
        Self::Line(corners.into())
    }
}

impl<'de> Deserialize<'de> for At {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Nested::deserialize(deserializer)?.at()
    }
}

impl<'de> Deserialize<'de> for Along {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Nested::deserialize(deserializer)?.along()
    }
}

/// Reads a key that takes just one point.
pub(super) fn point<'de, D: Deserializer<'de>>(from: D) -> Result<Option<List<Value>>, D::Error> {
    described(from, POINT)
}

fn rectangle<'de, D: Deserializer<'de>>(from: D) -> Result<Option<List<Value>>, D::Error> {
    described(from, BOX)
}

/// Reads the key `at` of a support or a load.
pub(super) fn at<'de, D: Deserializer<'de>>(from: D) -> Result<Option<List<At>>, D::Error> {
    Nested::deserialize(from)?.places(1).map(Nested::at).collect::<Result<_, _>>().map(Some)
}

/// Reads the key `along` of a support or a load.
pub(super) fn along<'de, D: Deserializer<'de>>(from: D) -> Result<Option<List<Along>>, D::Error> {
    Nested::deserialize(from)?.places(2).map(Nested::along).collect::<Result<_, _>>().map(Some)
}

/// Lists within lists. A point is a list itself, so only the depth tells one place from several.
enum Nested {
    Value(Value),
    Layer(Name),
    List(Vec<Nested>),
}

impl Nested {
    fn reaches(&self, depth: usize) -> bool {
        match self {
            Self::Value(_) => depth == 0,
            Self::Layer(_) => true,
            Self::List(entries) => {
                depth <= 1 || entries.iter().any(|entry| entry.reaches(depth - 1))
            }
        }
    }

    /// Splits it into places, each of which is `depth` lists deep.
    fn places(self, depth: usize) -> std::vec::IntoIter<Self> {
        match self {
            Self::List(entries) if entries.is_empty() => entries.into_iter(),
            _ if self.reaches(depth + 1) => self.entries(),
            _ => vec![self].into_iter(),
        }
    }

    fn entries(self) -> std::vec::IntoIter<Self> {
        if let Self::List(entries) = self { entries } else { vec![self] }.into_iter()
    }

    fn numbers(self) -> Option<List<Value>> {
        self.entries()
            .map(|entry| if let Self::Value(value) = entry { Some(value) } else { None })
            .collect()
    }

    fn at<E: Error>(self) -> Result<At, E> {
        match self {
            Self::Layer(layer) => Ok(At::Layer { layer }),
            _ => self.numbers().map(At::Point).ok_or_else(|| must_be(POINT)),
        }
    }

    fn along<E: Error>(self) -> Result<Along, E> {
        match self {
            Self::Layer(layer) => Ok(Along::Layer { layer }),
            _ => (self.entries().map(Self::numbers).collect::<Option<_>>().map(Along::Line))
                .ok_or_else(|| must_be("a list of corners [x, y] or [x, y, bulge]")),
        }
    }
}

impl<'de> Deserialize<'de> for Nested {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NestedVisitor)
    }
}

struct NestedVisitor;

impl<'de> Visitor<'de> for NestedVisitor {
    type Value = Nested;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("coordinates or a layer")
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Nested, E> {
        Ok(Nested::Value(number.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Nested, E> {
        Ok(Nested::Value(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, entries: A) -> Result<Nested, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(entries)).map(Nested::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Nested, A::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Layer {
            layer: Name,
        }
        Ok(Nested::Layer(Layer::deserialize(MapAccessDeserializer::new(table))?.layer))
    }

    visit_integers!();
}
