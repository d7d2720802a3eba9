//! What acts on the plate: `[[support]]`, `[[load]]` and `[[combination]]`.

use super::bounds::{factors, numbers};
use super::declare::{Keyword, keywords, table};
use super::places::{Along, At, Edge, Region, along, at};
use super::value::{Factors, List, Name, Value};

table! {
    /// A support at one of the places `on`, `along`, `at` and `over`. A spring without a place is a
    /// bed under the whole plate.
    #[schemars(rename = "support", extend("required" = ["kind"]))]
    pub struct Support {
        /// The edges that it holds.
        pub on: Option<List<Edge>>,
        /// The lines that it holds.
        #[serde(default, deserialize_with = "along")]
        #[schemars(!default)]
        pub along: Option<List<Along>>,
        /// The points that it holds.
        #[serde(default, deserialize_with = "at")]
        #[schemars(!default)]
        pub at: Option<List<At>>,
        /// The regions that it holds.
        pub over: Option<List<Region>>,
        /// What it holds.
        pub kind: Option<SupportKind>,
        /// The name of its reaction.
        pub name: Option<Name>,
        /// The stiffness of a spring: in total at a point, per length on a line, and else per area.
        pub stiffness: Option<Value>,
        /// The moment per radian that resists rotation: per length about a line, and in total at a point or over a region.
        pub rotational_stiffness: Option<Value>,
        /// The prescribed deflection.
        pub deflection: Option<Value>,
        /// The prescribed rotation `[θx, θy]` of a clamped line.
        #[schemars(schema_with = "numbers::<2>")]
        pub rotation: Option<List<Value>>,
        /// The load case in which the prescribed values act.
        pub case: Option<Name>,
    }
}

keywords! {
    /// What a support holds.
    pub enum SupportKind {
        /// Holds the deflection and both rotations.
        Clamped = "clamped",
        /// Holds the deflection and the normal rotation.
        SoftClamped = "soft-clamped",
        /// Holds the deflection, and on a line the tangential rotation.
        Simple = "simple",
        /// Holds only the deflection.
        SoftSimple = "soft-simple",
        /// Holds only the normal rotation.
        Symmetry = "symmetry",
        /// Holds nothing.
        Free = "free",
        /// Yields in proportion to its `stiffness`.
        Spring = "spring",
    }
}

table! {
    /// One of `pressure`, `force`, `total_force`, `moment`, `couple` and `gravity`, at one place or over the whole plate.
    #[schemars(rename = "load")]
    pub struct Load {
        /// A force per area, positive downwards.
        pub pressure: Option<Value>,
        /// A force, positive downwards: per length on a line, and else in total.
        pub force: Option<Value>,
        /// A force in total, positive downwards, which is spread evenly over its edges, line or region.
        pub total_force: Option<Value>,
        /// A moment per length on an edge; sagging is positive.
        pub moment: Option<Value>,
        /// A couple `[cx, cy]`, which works on the two rotations.
        #[schemars(schema_with = "numbers::<2>")]
        pub couple: Option<List<Value>>,
        /// The acceleration that gives the plate its weight.
        pub gravity: Option<Value>,
        /// The name of the load case; by default `default`.
        pub case: Option<Name>,
        /// The edges that it acts on.
        pub on: Option<List<Edge>>,
        /// The lines that it acts on.
        #[serde(default, deserialize_with = "along")]
        #[schemars(!default)]
        pub along: Option<List<Along>>,
        /// The points that it acts on.
        #[serde(default, deserialize_with = "at")]
        #[schemars(!default)]
        pub at: Option<List<At>>,
        /// The regions that it acts on.
        pub over: Option<List<Region>>,
    }
}

table! {
    /// A sum of load cases.
    #[schemars(rename = "combination", extend("required" = ["name", "factors"]))]
    pub struct Combination {
        /// The name of the combination.
        pub name: Option<Name>,
        /// The factors, by the names of their load cases.
        #[schemars(schema_with = "factors")]
        pub factors: Option<Factors>,
    }
}
