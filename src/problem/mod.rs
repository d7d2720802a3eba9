//! What the user asks for: material, supports, loads and settings. Checked once, here.

use glam::{DMat2, DMat3, DVec2};

use crate::domain::{Domain, PatchSide};
use crate::error::{Result, Warning};

/// The plate theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// Thick or thin plates, with shear deformation.
    ReissnerMindlin,
    /// The thin limit, θ = ∇w.
    KirchhoffLove,
}

/// The stiffness of the cross-section at a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stiffness {
    /// C, on (εxx, εyy, 2εxy).
    pub(crate) bending: DMat3,
    /// S, on ∇w − θ.
    pub(crate) shear: DMat2,
}

/// Thickness and material over the plate.
#[derive(Clone, Debug)]
pub(crate) struct Section {}

impl Section {
    /// The stiffness at a point of a patch.
    pub(crate) fn stiffness(&self, _patch: usize, _point: DVec2) -> Stiffness {
        todo!()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SupportKind {
    Clamped,
    SoftClamped,
    Simple,
    SoftSimple,
    Symmetry,
    Free,
}

/// What a support holds at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Holds {
    pub(crate) deflection: bool,
    pub(crate) tangential: bool,
    pub(crate) normal: bool,
}

impl Holds {
    pub(crate) fn whole_rotation(self) -> bool {
        self.tangential && self.normal
    }
}

impl SupportKind {
    pub(crate) fn holds(self) -> Holds {
        let (deflection, tangential, normal) = match self {
            Self::Clamped => (true, true, true),
            Self::SoftClamped => (true, false, true),
            Self::Simple => (true, true, false),
            Self::SoftSimple => (true, false, false),
            Self::Symmetry => (false, false, true),
            Self::Free => (false, false, false),
        };
        Holds { deflection, tangential, normal }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Support {
    pub(crate) name: String,
    pub(crate) kind: SupportKind,
    /// The sides that no later support has taken.
    pub(crate) sides: Vec<PatchSide>,
}

/// A number, or an expression in x and y, that remembers where the user wrote it.
#[derive(Clone, Debug)]
pub(crate) struct Formula {}

impl Formula {
    /// The value; one that is not finite is an error that names the key and the point.
    pub(crate) fn at(&self, _point: DVec2) -> Result<f64> {
        todo!()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Load {
    Pressure(Formula),
}

#[derive(Clone, Debug)]
pub(crate) struct LoadCase {
    pub(crate) name: String,
    pub(crate) loads: Vec<Load>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Density {
    /// Cut each knot span of the geometry into this many.
    Subdivide(usize),
    /// No element side longer than this.
    Size(f64),
    /// Not given: the solver chooses.
    Default,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshSettings {
    pub(crate) degree: usize,
    /// Of the deflection at new knots: 1 to `degree − 1`.
    pub(crate) continuity: usize,
    pub(crate) density: Density,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Auto,
    Multigrid,
    Direct,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SolverSettings {
    pub(crate) method: Method,
    pub(crate) tolerance: f64,
}

/// A plate with its supports and loads, read and checked.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The file's name, for messages.
    pub(crate) source: String,
    pub(crate) domain: Domain,
    pub(crate) model: Model,
    pub(crate) section: Section,
    pub(crate) supports: Vec<Support>,
    pub(crate) cases: Vec<LoadCase>,
    pub(crate) mesh: MeshSettings,
    pub(crate) solver: SolverSettings,
    /// All inside the plate.
    pub(crate) probes: Vec<DVec2>,
    pub(crate) warnings: Vec<Warning>,
}
