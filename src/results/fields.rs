//! The one list of the fields that are reported at a point.
//!
//! Probes, extremes, envelopes, the summary, VTK and CSV files, plots and the report all follow from
//! it. A new field is one more entry in `fields!` below. Elsewhere a field goes by its index there.

use serde::{Deserialize, Serialize};

use crate::model::{Model, Unbounded};
use crate::simd::Pack;

/// What a field measures, which decides the unit that it is shown in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Deflection,
    Rotation,
    MomentPerLength,
    ForcePerLength,
    Stress,
}

/// All that is known of a field, but for its formula.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    /// The key in JSON, the column in CSV, and the name of the plot.
    pub(crate) name: &'static str,
    /// The words above a plot.
    pub(crate) title: &'static str,
    pub(crate) quantity: Quantity,
    /// Whether the report plots the field.
    pub(crate) in_report: bool,
    /// The name of the VTK array that holds the field, and the number of its components.
    pub(super) array: (&'static str, usize),
    /// The field's place in that array.
    pub(super) component: usize,
    /// Tells whether the field has no finite limit at a singular point.
    is_unbounded: fn(Unbounded) -> bool,
    /// Whether the least value is finite even there.
    pub(super) has_floor: bool,
    /// Whether its least value, and its greatest, can govern a design.
    pub(crate) peaks: [bool; 2],
    /// Whether it is a principal value, whose error is bounded by the greater principal value of the error.
    pub(super) is_principal: bool,
    /// Tells whether the field has a value on a patch. Where it has none, its formula gives NaN.
    is_known: fn(&Model, usize) -> bool,
    /// The moment that this field is 6 / t² times. If t is uniform, its extremes need no search.
    pub(super) stress_of: Option<&'static str>,
}

/// The state at one point, or at eight, from which every field follows. Tensors are (xx, yy, xy).
#[derive(Clone, Copy)]
pub(super) struct PointState<T> {
    pub(super) w: T,
    pub(super) theta: [T; 2],
    pub(super) moment: [T; 3],
    pub(super) shear: [T; 2],
    /// The stress on the bottom face, or NaN where it is not known.
    pub(super) stress: [T; 3],
}

const DEFLECTION: Field = Field {
    name: "",
    title: "Deflection",
    quantity: Quantity::Deflection,
    in_report: true,
    array: ("deflection", 1),
    component: 0,
    is_unbounded: |at| at.deflection,
    has_floor: false,
    peaks: [true; 2],
    is_principal: false,
    is_known: |_, _| true,
    stress_of: None,
};

const ROTATION: Field = Field {
    title: "Rotation",
    quantity: Quantity::Rotation,
    in_report: false,
    array: ("rotation", 3),
    is_unbounded: |at| at.rotation,
    ..DEFLECTION
};

const MOMENT: Field = Field {
    title: "Bending moment",
    quantity: Quantity::MomentPerLength,
    array: ("moment", 3),
    is_unbounded: |at| at.moment,
    ..DEFLECTION
};

const PRINCIPAL_MOMENT: Field =
    Field { array: ("principal_moment", 2), is_principal: true, ..MOMENT };

const SHEAR: Field = Field {
    title: "Shear force",
    quantity: Quantity::ForcePerLength,
    array: ("shear", 3),
    is_unbounded: |at| at.shear,
    ..DEFLECTION
};

const STRESS: Field = Field {
    title: "Stress on the bottom face",
    quantity: Quantity::Stress,
    in_report: false,
    array: ("stress", 3),
    is_known: |model, patch| model.section.has_stress(patch),
    ..MOMENT
};

/// Defines [`FIELDS`], [`Fields`] and [`PointState::fields`] from entries `name = |state| formula, Field;`.
macro_rules! fields {
    (
        always { $($(#[$doc:meta])* $name:ident = |$at:ident| $formula:expr, $field:expr;)* }
        optional { $($(#[$o_doc:meta])* $o_name:ident = |$o_at:ident| $o_formula:expr, $o_field:expr;)* }
    ) => {
        /// The number of fields.
        pub(crate) const FIELD_COUNT: usize = [$(stringify!($name),)* $(stringify!($o_name),)*].len();

        /// Every field, in the order in which they are reported.
        pub(crate) static FIELDS: [Field; FIELD_COUNT] = [
            $(Field { name: stringify!($name), ..$field },)*
            $(Field { name: stringify!($o_name), ..$o_field },)*
        ];

        /// One `T` for each field. Components are in global x and y; moments and forces are per length.
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub struct Fields<T> {
            $($(#[$doc])* pub $name: T,)*
            $($(#[$o_doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $o_name: Option<T>,)*
        }

        impl<T> Fields<T> {
            /// Calls `value` with the index of each field, but for the optional ones that are not `known`.
            pub(super) fn from_fn(known: FieldSet, value: impl Fn(usize) -> T) -> Self {
                let [$($name,)* $($o_name,)*] = std::array::from_fn(|index| index);
                Self {
                    $($name: value($name),)*
                    $($o_name: known.contains($o_name).then(|| value($o_name)),)*
                }
            }

            /// Returns the value of the field with some index, if it is known.
            pub(crate) fn get(&self, field: usize) -> Option<&T> {
                [$(Some(&self.$name),)* $(self.$o_name.as_ref(),)*][field]
            }
        }

        impl<T: Pack> PointState<T> {
            /// Returns the value of every field.
            #[inline(always)]
            pub(super) fn fields(&self) -> [T; FIELD_COUNT] {
                [$({ let $at = self; $formula },)* $({ let $o_at = self; $o_formula },)*]
            }
        }
    };
}

fields! {
    always {
        /// The deflection, positive downwards.
        w = |at| at.w, DEFLECTION;
        /// The rotation that is ∂w/∂x in a thin plate.
        theta_x = |at| at.theta[0], ROTATION;
        /// The rotation that is ∂w/∂y in a thin plate.
        theta_y = |at| at.theta[1], Field { component: 1, ..ROTATION };
        /// The bending moment that stresses fibres along x; sagging is positive.
        mxx = |at| at.moment[0], MOMENT;
        /// The bending moment that stresses fibres along y; sagging is positive.
        myy = |at| at.moment[1], Field { component: 1, ..MOMENT };
        /// The twisting moment.
        mxy = |at| at.moment[2], Field { title: "Twisting moment", component: 2, ..MOMENT };
        /// The shear force on a cut across x: Q = div M.
        qx = |at| at.shear[0], SHEAR;
        /// The shear force on a cut across y.
        qy = |at| at.shear[1], Field { component: 1, ..SHEAR };
        /// The greater principal moment.
        m1 = |at| principal_values(at.moment)[0],
            Field { title: "Greater principal moment", peaks: [false, true], ..PRINCIPAL_MOMENT };
        /// The lesser principal moment.
        m2 = |at| principal_values(at.moment)[1],
            Field { title: "Lesser principal moment", peaks: [true, false], component: 1, ..PRINCIPAL_MOMENT };
    }
    optional {
        /// The stress along x on the bottom face, 6 Mxx / t²; tension is positive. The top face has the
        /// opposite. No stress is known where the stiffness is given as matrices.
        sxx = |at| at.stress[0], Field { stress_of: Some("mxx"), ..STRESS };
        /// The stress along y on the bottom face.
        syy = |at| at.stress[1], Field { component: 1, stress_of: Some("myy"), ..STRESS };
        /// The shear stress in the bottom face.
        sxy = |at| at.stress[2], Field { component: 2, stress_of: Some("mxy"), ..STRESS };
        /// The von Mises stress on either face.
        von_mises = |at| von_mises(at.stress),
            Field { title: "Stress", in_report: true, array: ("von_mises", 1), has_floor: true, peaks: [false, true], ..STRESS };
    }
}

/// Returns the eigenvalues of a tensor, the greater first.
#[inline(always)]
fn principal_values<T: Pack>(tensor: [T; 3]) -> [T; 2] {
    let (half, (scale, [xx, yy, xy])) = (T::from(0.5), scaled(tensor));
    let (centre, arm) = (half * (tensor[0] + tensor[1]), half * (xx - yy));
    let radius = scale * (arm * arm + xy * xy).each(f64::sqrt);
    [centre + radius, centre - radius]
}

/// Returns √(σxx² − σxx σyy + σyy² + 3 σxy²).
#[inline(always)]
fn von_mises<T: Pack>(stress: [T; 3]) -> T {
    let (scale, [xx, yy, xy]) = scaled(stress);
    scale * (xx * xx - xx * yy + yy * yy + T::from(3.0) * xy * xy).each(f64::sqrt)
}

/// Returns the size of a tensor, and the tensor in that unit, so that no square is out of range.
#[inline(always)]
fn scaled<T: Pack>([xx, yy, xy]: [T; 3]) -> (T, [T; 3]) {
    let scale =
        xx.each(f64::abs) + yy.each(f64::abs) + xy.each(f64::abs) + f64::MIN_POSITIVE.into();
    let inverse = T::from(1.0) / scale;
    (scale, [xx * inverse, yy * inverse, xy * inverse])
}

impl Field {
    /// Returns the index of the field with some name.
    pub(crate) fn index(name: &str) -> Option<usize> {
        FIELDS.iter().position(|field| field.name == name)
    }
}

impl<T> Fields<T> {
    /// Returns the fields that are known, under their names in the JSON.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &T)> {
        self.known().map(|(field, value)| (FIELDS[field].name, value))
    }

    /// Returns what a function makes of each known field, given its index.
    pub(crate) fn map<U>(&self, f: impl Fn(usize, &T) -> U) -> Fields<U> {
        let known = FieldSet::such_that(&|field| self.get(field).is_some());
        Fields::from_fn(known, |field| f(field, self.get(field).expect("the field is known")))
    }

    /// Returns the fields that are known, under their indices.
    pub(crate) fn known(&self) -> impl Iterator<Item = (usize, &T)> {
        (0..FIELD_COUNT).filter_map(|field| Some((field, self.get(field)?)))
    }
}

/// Some of the fields, as a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FieldSet(u64);

impl FieldSet {
    /// Every field. This fails to compile once there are more fields than bits.
    pub(crate) const ALL: Self = Self(u64::MAX >> (64 - FIELD_COUNT));

    /// Returns the fields whose indices pass a test.
    pub(crate) fn such_that(test: &dyn Fn(usize) -> bool) -> Self {
        Self(Self::ALL.iter().fold(0, |bits, field| bits | u64::from(test(field)) << field))
    }

    /// Returns the fields that have a value somewhere on a plate.
    pub(crate) fn known_in(model: &Model) -> Self {
        let patches = model.domain.patches().len();
        Self::such_that(&|field| (0..patches).any(|patch| (FIELDS[field].is_known)(model, patch)))
    }

    /// Returns the fields that have no finite limit at a singular point.
    pub(crate) fn unbounded_at(point: Unbounded) -> Self {
        Self::such_that(&|field| (FIELDS[field].is_unbounded)(point))
    }

    pub(crate) fn contains(self, field: usize) -> bool {
        self.0 >> field & 1 == 1
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Returns the indices of the fields, ascending.
    pub(crate) fn iter(self) -> impl Iterator<Item = usize> {
        (0..FIELD_COUNT).filter(move |&field| self.contains(field))
    }

    /// Returns the names of the fields as a list for a message.
    pub(crate) fn names(self) -> String {
        Vec::from_iter(self.iter().map(|field| FIELDS[field].name)).join(", ")
    }
}
