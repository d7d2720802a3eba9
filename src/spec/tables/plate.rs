//! What the plate is: `[geometry]`, `[plate]`, `[material]` and `[[zone]]`.

use std::fmt;
use std::path::PathBuf;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::bounds::{corners, count, matrix};
use super::declare::{Keyword, described, keywords, table};
use super::places::Region;
use super::value::{List, Name, Value, visit_integers};

pub(crate) const FILE_NAME: &str = "a file's name";
pub(crate) const FIT_CHOICES: &str = "true, false or a length";
pub(crate) const FIT_HELP: &str = "give true, false, or the furthest that a curve may move";

table! {
    /// The plan of the plate, given by one of `file`, `shape` and `outline`.
    #[schemars(rename = "geometry")]
    pub struct Geometry {
        /// A drawing, a flat solid or patches. The path is relative to the problem file.
        #[serde(default, deserialize_with = "file")]
        #[schemars(!default, with = "String")]
        pub file: Option<PathBuf>,
        /// A built-in shape.
        pub shape: Option<Shape>,
        /// The width of a rectangle or a parallelogram, along x.
        pub width: Option<Value>,
        /// The height of a rectangle.
        pub height: Option<Value>,
        /// The slanted side of a parallelogram.
        pub side: Option<Value>,
        /// The angle of a parallelogram or a sector, in degrees.
        pub angle: Option<Value>,
        /// The radius of a disk.
        pub radius: Option<Value>,
        /// The half-axis of an ellipse along x.
        pub a: Option<Value>,
        /// The half-axis of an ellipse along y.
        pub b: Option<Value>,
        /// The inner radius of an annulus or a sector.
        pub inner: Option<Value>,
        /// The outer radius of an annulus or a sector.
        pub outer: Option<Value>,
        /// Corners `[x, y]`, or `[x, y, bulge]` where an arc starts.
        #[schemars(schema_with = "corners")]
        pub outline: Option<List<List<Value>>>,
        /// The holes in an `outline`.
        #[schemars(schema_with = "holes")]
        pub holes: Option<List<Region>>,
        /// The unit of the coordinates, such as mm, m or in.
        #[serde(default, deserialize_with = "unit")]
        #[schemars(!default)]
        pub unit: Option<String>,
        /// The widest gap in a drawing that is closed.
        pub join: Option<Value>,
        /// The layers that hold the outline and the holes.
        pub layers: Option<List<Name>>,
        /// Which of several parts is meant, from 1 for the largest.
        #[schemars(schema_with = "count")]
        pub part: Option<Value>,
        /// Whether the outermost rectangle of a drawing is the frame of its sheet, and is skipped.
        #[serde(default, deserialize_with = "super::settings::flag")]
        #[schemars(!default)]
        pub frame: Option<bool>,
        /// Replaces facets by curves. A length limits how far they move, and false turns off the
        /// default fit.
        pub fit: Option<Fit>,
    }
}

keywords! {
    /// A built-in shape.
    pub enum Shape {
        /// Takes `width` and `height`, and has a corner at the origin.
        Rectangle = "rectangle",
        /// Takes `width`, `side` and `angle`, and has a corner at the origin.
        Parallelogram = "parallelogram",
        /// Takes `radius`, and is centred.
        Disk = "disk",
        /// Takes `a` and `b`, and is centred.
        Ellipse = "ellipse",
        /// Takes `inner` and `outer`, and is centred.
        Annulus = "annulus",
        /// Takes `inner`, `outer` and `angle`, and runs counter-clockwise from +x.
        Sector = "sector",
    }
}

/// Whether facets are replaced by curves.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
#[non_exhaustive]
pub enum Fit {
    /// They are wherever they can be, or they never are.
    Switch(bool),
    /// They are where the curve moves no further than this length.
    Within(Value),
}

impl From<bool> for Fit {
    fn from(wanted: bool) -> Self {
        Self::Switch(wanted)
    }
}

table! {
    /// The plate theory and the thickness.
    #[schemars(rename = "plate")]
    pub struct Plate {
        /// The plate theory; by default Reissner-Mindlin.
        pub model: Option<Theory>,
        /// The thickness, which may vary with x and y; by default that of a solid.
        pub thickness: Option<Value>,
    }
}

keywords! {
    /// The choice of a plate theory.
    pub enum Theory {
        /// Thick or thin plates, with shear deformation.
        ReissnerMindlin = "reissner-mindlin",
        /// The thin limit.
        KirchhoffLove = "kirchhoff-love",
        /// Kirchhoff-Love if it is within the tolerance, and else Reissner-Mindlin.
        Auto = "auto",
    }
}

table! {
    /// A material: named, isotropic, orthotropic, or given by its stiffness matrices.
    #[schemars(rename = "material")]
    pub struct Material {
        /// A material with typical values, which the isotropic keys override.
        pub name: Option<MaterialName>,
        /// Young's modulus.
        pub young: Option<Value>,
        /// Poisson's ratio.
        pub poisson: Option<Value>,
        /// The mass per volume.
        pub density: Option<Value>,
        /// The shear correction factor; by default 5/6.
        pub shear_factor: Option<Value>,
        /// The orthotropic modulus along the first axis.
        pub e1: Option<Value>,
        /// The orthotropic modulus along the second axis.
        pub e2: Option<Value>,
        /// The orthotropic Poisson's ratio.
        pub nu12: Option<Value>,
        /// The orthotropic shear modulus in the plane.
        pub g12: Option<Value>,
        /// The orthotropic transverse shear modulus along the first axis.
        pub g13: Option<Value>,
        /// The orthotropic transverse shear modulus along the second axis.
        pub g23: Option<Value>,
        /// The angle from x to the first axis, in degrees.
        pub angle: Option<Value>,
        /// The bending stiffness of the cross-section, on the curvatures xx, yy and 2xy.
        #[schemars(schema_with = "matrix::<3>")]
        pub bending: Option<List<List<Value>>>,
        /// The shear stiffness of the cross-section.
        #[schemars(schema_with = "matrix::<2>")]
        pub shear: Option<List<List<Value>>>,
    }
}

keywords! {
    /// A material with typical values.
    pub enum MaterialName {
        /// Structural steel.
        Steel = "steel",
        /// Stainless steel.
        StainlessSteel = "stainless-steel",
        /// Aluminium.
        Aluminium = "aluminium",
        /// Aluminium, in its American spelling.
        Aluminum = "aluminum",
        /// The alloy Ti-6Al-4V.
        Titanium = "titanium",
        /// Copper.
        Copper = "copper",
        /// Float glass.
        Glass = "glass",
        /// Reinforced concrete C30/37, uncracked, under short-term load.
        Concrete = "concrete",
    }
}

impl From<MaterialName> for Material {
    fn from(name: MaterialName) -> Self {
        Self::default().name(name)
    }
}

table! {
    /// A region with another thickness, another material, or both.
    #[schemars(rename = "zone", extend("required" = ["over"]))]
    pub struct Zone {
        /// The regions of the zone.
        pub over: Option<List<Region>>,
        /// The thickness in the zone.
        pub thickness: Option<Value>,
        /// The material in the zone, or its name.
        #[serde(default, deserialize_with = "material")]
        #[schemars(!default, schema_with = "name_or_material")]
        pub material: Option<Material>,
    }
}

fn file<'de, D: Deserializer<'de>>(from: D) -> Result<Option<PathBuf>, D::Error> {
    described(from, FILE_NAME)
}

fn unit<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    described(from, "a unit of length, such as \"mm\"")
}

fn holes(generator: &mut SchemaGenerator) -> Schema {
    let mut one = generator.subschema_for::<Region>();
    one.insert("not".into(), json_schema!({ "required": ["layer"] }).into());
    json_schema!({ "anyOf": [one, { "type": "array", "items": one }] })
}

pub(super) fn name_or_material(generator: &mut SchemaGenerator) -> Schema {
    json_schema!({ "anyOf": [{ "type": "string" }, generator.subschema_for::<Material>()] })
}

/// Reads a material from its table, or from its bare name.
pub(super) fn material<'de, D: Deserializer<'de>, T: From<Material>>(
    from: D,
) -> Result<T, D::Error> {
    from.deserialize_any(MaterialVisitor).map(T::from)
}

struct MaterialVisitor;

impl<'de> Visitor<'de> for MaterialVisitor {
    type Value = Material;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name, or a table with keys such as young and poisson")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<Material, E> {
        MaterialName::deserialize(name.into_deserializer()).map(Material::from)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Material, A::Error> {
        Material::deserialize(MapAccessDeserializer::new(table))
    }
}

impl<'de> Deserialize<'de> for Fit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(FitVisitor)
    }
}

struct FitVisitor;

impl Visitor<'_> for FitVisitor {
    type Value = Fit;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(FIT_CHOICES)
    }

    fn visit_bool<E: Error>(self, wanted: bool) -> Result<Fit, E> {
        Ok(wanted.into())
    }

    fn visit_f64<E: Error>(self, limit: f64) -> Result<Fit, E> {
        Ok(Fit::Within(limit.into()))
    }

    fn visit_str<E: Error>(self, limit: &str) -> Result<Fit, E> {
        Ok(Fit::Within(limit.into()))
    }

    visit_integers!();
}
