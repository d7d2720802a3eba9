//! The fields of a plate by name, and where their coefficients lie in one vector.

use std::ops::Range;

use super::pair::Space;
use crate::model::Theory;
use crate::parallel::pieces;

/// A function on the plate that has coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    /// The deflection w, in W.
    Deflection,
    /// The rotation θ, in Θ. Its first coefficients are the normal rotations λ of the interfaces.
    Rotation,
    /// The shear strain γ = θ − ∇w, in Θ.
    ShearStrain,
}

/// Numbers the coefficients of any set of fields, one field after another.
#[derive(Clone, Debug, Default)]
pub(crate) struct FieldLayout {
    /// The entries of each field, in the order of the vector.
    blocks: Vec<(Field, Range<usize>)>,
}

impl Field {
    /// Returns the number of its coefficients: one for each vertex, or one for each slot.
    fn count(self, space: &Space) -> usize {
        match self {
            Self::Deflection => space.vertex_count(),
            Self::Rotation | Self::ShearStrain => space.slots().len(),
        }
    }
}

impl FieldLayout {
    pub(crate) fn new(space: &Space, fields: &[Field]) -> Self {
        fields.iter().fold(Self::default(), |layout, &field| layout.with(field, field.count(space)))
    }

    /// Returns the layout of the solver's vector. Kirchhoff–Love needs no rotations but those of the interfaces.
    pub(super) fn of_unknowns(space: &Space, theory: Theory) -> Self {
        match theory {
            Theory::ReissnerMindlin => Self::new(space, &[Field::Deflection, Field::Rotation]),
            Theory::KirchhoffLove => {
                Self::new(space, &[Field::Deflection]).with(Field::Rotation, space.normals().end)
            }
        }
    }

    fn with(mut self, field: Field, count: usize) -> Self {
        self.blocks.push((field, self.len()..self.len() + count));
        self
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.1.end)
    }

    /// Returns the entries of a field; they are empty if the layout lacks it.
    #[inline]
    pub(crate) fn range(&self, field: Field) -> Range<usize> {
        self.blocks.iter().find(|block| block.0 == field).map_or(0..0, |block| block.1.clone())
    }

    /// Returns the entry of one coefficient of a field.
    #[inline]
    pub(crate) fn entry(&self, field: Field, coefficient: usize) -> usize {
        self.range(field).start + coefficient
    }

    /// Returns the field and the coefficient that an entry stands for.
    #[inline]
    pub(crate) fn locate(&self, entry: usize) -> (Field, usize) {
        let block = self.blocks.iter().find(|block| entry < block.1.end);
        let (field, entries) = block.expect("the entry is within the layout");
        (*field, entry - entries.start)
    }

    /// Cuts a vector into its `N` fields.
    pub(crate) fn split<'a, const N: usize>(&self, vector: &'a mut [f64]) -> [&'a mut [f64]; N] {
        let parts = pieces(vector, self.blocks.iter().map(|block| block.1.len()));
        parts.try_into().expect("the layout has so many fields")
    }
}
