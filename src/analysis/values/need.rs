//! How the error of one value compares with its tolerance.

use glam::DVec2;

use crate::domain::Location;
use crate::model::Model;
use crate::results::FIELDS;

/// A value is judged against this share of the peak of its kind, if that is more than itself.
pub(super) const SMALL: f64 = 0.1;

/// One of the values of a case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    /// The least value of a field, for end 0, or its greatest.
    Extreme {
        field: usize,
        end: usize,
    },
    Probe {
        number: usize,
        field: usize,
    },
    /// The force of a support, by its number in the model.
    Reaction(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Need {
    pub(super) case: usize,
    pub(super) subject: Subject,
    pub(super) value: f64,
    pub(super) point: DVec2,
    /// Whether the tolerance must be met. If not, the value only profits from a solve that is due anyway.
    pub(super) is_binding: bool,
    /// The error, relative to what the value is judged against.
    pub(super) error: f64,
    /// The part of it that comes from the whole plate, and falls with the square of the error in energy.
    pub(super) global: f64,
    /// The places at which the mesh causes the rest, each with its part.
    pub(super) local: Vec<(Location, f64)>,
}

impl Need {
    /// Returns the value's name for a message.
    pub(super) fn words(&self, model: &Model) -> String {
        let name = match self.subject {
            Subject::Extreme { field, end } => {
                format!("the {} {}", ["least", "greatest"][end], FIELDS[field].name)
            }
            Subject::Probe { number, field } => {
                format!("{} at probe {}", FIELDS[field].name, number + 1)
            }
            Subject::Reaction(number) => {
                format!("the reaction of `{}`", model.supports[number].name)
            }
        };
        format!("{name} in case {:?}", model.case_names().nth(self.case).unwrap_or_default())
    }
}
