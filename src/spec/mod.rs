//! The problem as it is typed: plain serde types that define the file in TOML and JSON, and its schema.
//!
//! A [`Spec`] has a field for each section of the file, and each table has a field for each key. Set
//! a field, or chain the methods of the same names. [`Problem::new`](crate::Problem::new) then checks
//! the whole.
//!
//! ```
//! use splate::spec::{Edge, Geometry, Load, MaterialName, Shape, Support, SupportKind};
//!
//! let mut spec = splate::Spec::default();
//! spec.geometry = Geometry::default().shape(Shape::Disk).radius(400).unit("mm");
//! spec.plate.thickness = Some(8.into());
//! spec.material = MaterialName::Steel.into();
//! spec.support.push(Support::default().on([Edge::Boundary]).kind(SupportKind::Clamped));
//! spec.load.push(Load::default().pressure("5 kPa"));
//! let problem = splate::Problem::new(&spec)?;
//! # Ok::<(), splate::Error>(())
//! ```

pub(crate) mod wording;
mod units;
mod expression;
mod document;
mod tables;
mod item;
mod schema;
mod deserializer;
mod read;

pub use document::Override;
pub use tables::{Along, At, Edge, EdgePlace, Factors, List, Name, Region, Spec, Value};
pub use tables::{BoundaryLayer, Exact, Mesh, Method, Modes, Probe, Section, Smoother, Solver};
pub use tables::{Combination, Load, Support, SupportKind};
pub use tables::{Fit, Geometry, Material, MaterialName, Plate, Shape, Theory, Zone};

pub(crate) use deserializer::deserialize;
pub(crate) use document::{Entry, Place};
pub(crate) use expression::{Feature, Program, Roughness, Settled, Taylor};
pub(crate) use item::{Item, STATE_THE_UNIT, get, optional, require};
pub(crate) use read::geometry_only;
pub(crate) use tables::{BOX, EDGE_CHOICES, EDGE_HELP, FILE_NAME, FIT_HELP, SECTION_LINE};
pub(crate) use tables::{DEFAULT_TOLERANCE, DEGREES, MOST_LAYER_KNOTS, MOST_MODES, MOST_STATIONS};
pub(crate) use units::{Conversion, Dimension, STANDARD_GRAVITY, Units, is_customary};
