//! The range of a field over the plate, and the marks on values that do not converge.

use serde::{Deserialize, Serialize};

use crate::model::{Model, Singularity};
use crate::results::fields::{FIELDS, FieldSet};

/// The range of a field over the plate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extreme {
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
    /// A point where the least value is taken.
    pub min_at: [f64; 2],
    /// A point where the greatest value is taken.
    pub max_at: [f64; 2],
    /// The estimated error of the least value, if errors are estimated. A value that does not converge has an error at
    /// least as large as itself.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_error: Option<f64>,
    /// The estimated error of the greatest value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_error: Option<f64>,
    /// The mark on the least value, if that does not converge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_singular: Option<Singular>,
    /// The mark on the greatest value, if that does not converge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_singular: Option<Singular>,
}

impl Extreme {
    /// Returns the values to design with: each that does not converge gives way to its [`Singular::away`],
    /// if it has one. The marks stay.
    pub fn away(mut self) -> Self {
        if let Some(away) = self.min_singular.and_then(|mark| mark.away) {
            (self.min, self.min_at, self.min_error) = (away.value, away.at, away.error);
        }
        if let Some(away) = self.max_singular.and_then(|mark| mark.away) {
            (self.max, self.max_at, self.max_error) = (away.value, away.at, away.error);
        }
        self
    }

    /// Returns the least end and the greatest.
    pub(crate) fn ends(self) -> [End; 2] {
        [
            End {
                value: self.min,
                at: self.min_at,
                error: self.min_error,
                mark: self.min_singular,
            },
            End {
                value: self.max,
                at: self.max_at,
                error: self.max_error,
                mark: self.max_singular,
            },
        ]
    }

    pub(crate) fn between([min, max]: [End; 2]) -> Self {
        Self {
            min: min.value,
            max: max.value,
            min_at: min.at,
            max_at: max.at,
            min_error: min.error,
            max_error: max.error,
            min_singular: min.mark,
            max_singular: max.mark,
        }
    }
}

/// The mark on an extreme beside a point where its field has no finite limit: a sharp corner, say.
/// Such a value depends on the mesh, and grows with every refinement.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Singular {
    /// The singular point.
    pub point: [f64; 2],
    /// The radius of its disc: the thickness there, or a hundredth of the plate's diagonal if that is more.
    pub radius: f64,
    /// The extreme outside the discs of all such points, unless they cover the plate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub away: Option<Away>,
}

/// An extreme away from the singular points, which converges.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Away {
    /// The least or greatest value.
    pub value: f64,
    /// A point where it is taken.
    pub at: [f64; 2],
    /// The estimated error of the value, if errors are estimated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
}

/// A point at which some fields have no finite limit, whether or not the mesh is fine enough to show that.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SingularPoint {
    /// The point's x and y.
    pub at: [f64; 2],
    /// The radius of its disc, as in [`Singular`].
    pub radius: f64,
    /// The names of the fields that are unbounded there, in one case at least.
    pub fields: Vec<String>,
    /// The load cases that make it singular. There are none if the plate and its supports do so.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<String>,
}

impl SingularPoint {
    /// Lists the points of a model at which any field is unbounded.
    pub(crate) fn all(model: &Model) -> Vec<Self> {
        let known = FieldSet::known_in(model);
        let listed = |point: &Singularity| {
            let [always, ever] = [false, true].map(|acts| point.unbounded(|_| acts));
            let unbounded = FieldSet::unbounded_at(ever).iter().filter(|&k| known.contains(k));
            let fields = Vec::from_iter(unbounded.map(|field| FIELDS[field].name.into()));
            let acts =
                |&k: &usize| always.words().is_none() && point.unbounded(|own| own == k) != always;
            let cases = (0..model.cases.len()).filter(acts).map(|k| model.cases[k].name.clone());
            let (at, radius) = ((point.point + 0.0).into(), point.radius(model.domain.size()));
            (!fields.is_empty()).then(|| Self { at, radius, fields, cases: cases.collect() })
        };
        model.marked_points().filter_map(listed).collect()
    }
}

/// The least or the greatest value of an [`Extreme`].
#[derive(Clone, Copy)]
pub(crate) struct End {
    pub(crate) value: f64,
    pub(crate) at: [f64; 2],
    pub(crate) error: Option<f64>,
    pub(crate) mark: Option<Singular>,
}
