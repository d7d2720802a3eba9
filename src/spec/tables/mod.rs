//! The types of the problem file. Their doc comments are the descriptions in its schema.

mod declare;
mod value;
mod bounds;
mod places;
mod plate;
mod conditions;
mod settings;
mod root;

pub use conditions::{Combination, Load, Support, SupportKind};
pub use places::{Along, At, Edge, EdgePlace, Region};
pub use plate::{Fit, Geometry, Material, MaterialName, Plate, Shape, Theory, Zone};
pub use root::Spec;
pub use settings::{BoundaryLayer, Exact, Mesh, Method, Modes, Probe, Section, Smoother, Solver};
pub use value::{Factors, List, Name, Value};

pub(crate) use places::{BOX, EDGE_CHOICES, EDGE_HELP, POINT};
pub(crate) use plate::{FILE_NAME, FIT_CHOICES, FIT_HELP};
pub(crate) use root::Source;
pub(crate) use settings::{
    DEFAULT_TOLERANCE, DEGREES, MOST_LAYER_KNOTS, MOST_MODES, MOST_STATIONS, SECTION_LINE,
};
pub(crate) use value::LIST;
