//! How the plate is solved, and what is wanted of it.

use std::ops::RangeInclusive;

use serde::Deserializer;

use super::bounds::{count, numbers, points, whole};
use super::declare::{Keyword, described, keywords, table};
use super::places::{Edge, point};
use super::value::{List, Name, Value};

/// Bending needs second derivatives; the kernels are sized for the upper end.
pub(crate) const DEGREES: RangeInclusive<usize> = 2..=MAX_DEGREE;
const MAX_DEGREE: usize = 8;

/// Deflections and frequencies then have about four digits, and moments two.
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-2;

pub(crate) const MOST_LAYER_KNOTS: usize = 20;

/// The work grows as the square of the count, and the dense part of it as the cube.
pub(crate) const MOST_MODES: usize = 200;

/// This is far more than a diagram shows, and takes 4 MB for each case.
pub(crate) const MOST_STATIONS: usize = 10_001;

pub(crate) const SECTION_LINE: &str = "two or more points, as in [[0, 1], [4, 1]]";

table! {
    /// The degree and the fineness of the splines.
    #[schemars(rename = "mesh")]
    pub struct Mesh {
        /// The degree of the deflection.
        #[schemars(schema_with = "whole::<2, MAX_DEGREE>")]
        pub degree: Option<Value>,
        /// The continuity of the deflection at new knots; by default one below the degree.
        #[schemars(schema_with = "whole::<1, { MAX_DEGREE - 1 }>")]
        pub continuity: Option<Value>,
        /// The number of pieces that each knot span is cut into, instead of a tolerance.
        #[schemars(schema_with = "count")]
        pub subdivide: Option<Value>,
        /// The longest side of an element, instead of a tolerance.
        pub size: Option<Value>,
        /// The relative error in the energy norm to refine to; by default 1e-2.
        pub tolerance: Option<Value>,
        /// The relative error of deflections, peaks, probes and reactions to refine to; by default 1e-2, unless
        /// `tolerance` or a mesh is given.
        pub value_tolerance: Option<Value>,
        /// The number of unknowns at which refinement ends.
        #[schemars(schema_with = "count")]
        pub max_unknowns: Option<Value>,
        /// Whether the error on a given mesh is estimated; by default it is.
        #[serde(default, deserialize_with = "flag")]
        #[schemars(!default)]
        pub estimate: Option<bool>,
        /// Lines of knots that follow some edges.
        pub boundary_layer: Option<List<BoundaryLayer>>,
    }
}

table! {
    /// Lines of knots that follow some edges.
    #[schemars(rename = "boundary_layer", extend("required" = ["on", "width"]))]
    pub struct BoundaryLayer {
        /// The edges to follow.
        pub on: Option<List<Edge>>,
        /// The width of the widest layer.
        pub width: Option<Value>,
        /// The number of lines; by default 1.
        #[schemars(schema_with = "whole::<1, MOST_LAYER_KNOTS>")]
        pub count: Option<Value>,
        /// The ratio of neighbouring widths; by default 0.25.
        pub ratio: Option<Value>,
    }
}

table! {
    /// How the equations are solved.
    #[schemars(rename = "solver")]
    pub struct Solver {
        /// The method; by default `auto`.
        pub method: Option<Method>,
        /// The smoother of multigrid; by default `tile`.
        pub smoother: Option<Smoother>,
        /// The damping of the additive smoother; by default 0.3.
        pub damping: Option<Value>,
        /// The relative residual at which the iteration stops; by default 1e-8.
        pub tolerance: Option<Value>,
    }
}

keywords! {
    /// A method of solving the equations.
    pub enum Method {
        /// The faster of `multigrid` and `direct`.
        Auto = "auto",
        /// Conjugate gradients, preconditioned by multigrid.
        Multigrid = "multigrid",
        /// V-cycles of multigrid alone.
        VCycles = "v-cycles",
        /// One pass of multigrid from the coarsest mesh, whatever the tolerance.
        FullMultigrid = "full-multigrid",
        /// A sparse Cholesky factorisation.
        Direct = "direct",
    }
}

keywords! {
    /// A smoother of multigrid.
    pub enum Smoother {
        /// Solves on overlapping tiles of the control net in turn.
        Tile = "tile",
        /// Solves round each vertex in turn.
        Vertex = "vertex",
        /// Solves round all vertices at once, and damps the sum.
        Additive = "additive",
    }
}

table! {
    /// The natural vibrations to find.
    #[schemars(rename = "modes", extend("required" = ["count"]))]
    pub struct Modes {
        /// How many of the lowest natural frequencies are wanted.
        #[schemars(schema_with = "whole::<1, MOST_MODES>")]
        pub count: Option<Value>,
    }
}

table! {
    /// A point at which results are reported.
    #[schemars(rename = "probe", extend("required" = ["at"]))]
    pub struct Probe {
        /// The point `[x, y]`.
        #[serde(default, deserialize_with = "point")]
        #[schemars(!default, schema_with = "numbers::<2>")]
        pub at: Option<List<Value>>,
    }
}

table! {
    /// A line along which results are written to a CSV file.
    #[schemars(rename = "section", extend("required" = ["along"]))]
    pub struct Section {
        /// The name of the line, which goes into that of the file.
        pub name: Option<Name>,
        /// The corners `[x, y]` of the line.
        #[serde(default, deserialize_with = "line")]
        #[schemars(!default, schema_with = "points")]
        pub along: Option<List<List<Value>>>,
        /// The number of evenly spaced stations; by default 101.
        #[schemars(schema_with = "whole::<2, MOST_STATIONS>")]
        pub points: Option<Value>,
    }
}

table! {
    /// A known solution, against which true errors are measured.
    #[schemars(rename = "exact", extend("required" = ["w"]))]
    pub struct Exact {
        /// The known deflection.
        pub w: Option<Value>,
        /// The known rotation `[θx, θy]`; in Kirchhoff-Love by default the gradient of `w`.
        #[schemars(schema_with = "numbers::<2>")]
        pub theta: Option<List<Value>>,
        /// The load case that it solves; by default the first.
        pub case: Option<Name>,
    }
}

pub(super) fn flag<'de, D: Deserializer<'de>>(from: D) -> Result<Option<bool>, D::Error> {
    described(from, "true or false")
}

fn line<'de, D: Deserializer<'de>>(from: D) -> Result<Option<List<List<Value>>>, D::Error> {
    described(from, SECTION_LINE)
}
