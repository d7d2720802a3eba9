//! The quantities that are reported at a point.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// One `T` for each field. Components are in global x and y; moments and forces are per length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fields<T> {
    /// The deflection, positive downwards.
    pub w: T,
    /// The rotation that is ∂w/∂x in a thin plate.
    pub theta_x: T,
    /// The rotation that is ∂w/∂y in a thin plate.
    pub theta_y: T,
    /// The bending moment that stresses fibres along x; sagging is positive.
    pub mxx: T,
    /// The bending moment that stresses fibres along y; sagging is positive.
    pub myy: T,
    /// The twisting moment.
    pub mxy: T,
    /// The shear force on a cut across x: Q = div M.
    pub qx: T,
    /// The shear force on a cut across y.
    pub qy: T,
    /// The greater principal moment.
    pub m1: T,
    /// The lesser principal moment.
    pub m2: T,
    /// The stress along x on the bottom face, 6 Mxx / t²; tension is positive. The top face has the
    /// opposite. No stress is known where the stiffness is given as matrices.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sxx: Option<T>,
    /// The stress along y on the bottom face.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub syy: Option<T>,
    /// The shear stress in the bottom face.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sxy: Option<T>,
    /// The von Mises stress on either face.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub von_mises: Option<T>,
}

/// The number of [`Fields`].
pub(crate) const FIELDS: usize = 14;

/// The components of the moment among the fields, and those of the stress.
pub(super) const MOMENTS: Range<usize> = 3..6;
pub(super) const STRESSES: Range<usize> = 10..13;

/// As in the JSON.
pub(crate) const FIELD_NAMES: [&str; FIELDS] = [
    "w",
    "theta_x",
    "theta_y",
    "mxx",
    "myy",
    "mxy",
    "qx",
    "qy",
    "m1",
    "m2",
    "sxx",
    "syy",
    "sxy",
    "von_mises",
];

impl<T> Fields<T> {
    /// `value` is called with the index of each field in turn; a stress is kept if it is `known`.
    pub(crate) fn from_fn(known: bool, mut value: impl FnMut(usize) -> T) -> Self {
        let [w, theta_x, theta_y, mxx, myy, mxy, qx, qy, m1, m2] = std::array::from_fn(&mut value);
        let [sxx, syy, sxy, von_mises] = [10, 11, 12, 13].map(|k| known.then(|| value(k)));
        Self { w, theta_x, theta_y, mxx, myy, mxy, qx, qy, m1, m2, sxx, syy, sxy, von_mises }
    }

    /// The fields that are known, under their names in the JSON.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &T)> {
        let Self { w, theta_x, theta_y, mxx, myy, mxy, qx, qy, m1, m2, sxx, syy, sxy, von_mises } =
            self;
        let always = [w, theta_x, theta_y, mxx, myy, mxy, qx, qy, m1, m2].map(Some);
        let all = always.into_iter().chain([sxx, syy, sxy, von_mises].map(Option::as_ref));
        FIELD_NAMES.into_iter().zip(all).filter_map(|(name, value)| Some((name, value?)))
    }
}
