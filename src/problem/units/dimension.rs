//! What kind of quantity a key takes.

/// The powers of force, length and time. An angle is a pure number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dimension([i32; 3]);

impl Dimension {
    pub(crate) const NUMBER: Self = Self([0, 0, 0]);
    pub(crate) const LENGTH: Self = Self([0, 1, 0]);
    pub(crate) const FORCE: Self = Self([1, 0, 0]);
    /// Also the stiffness of a spring at a point.
    pub(crate) const FORCE_PER_LENGTH: Self = Self::FORCE.per_length(1);
    /// Also a modulus, and the stiffness of a spring along a line.
    pub(crate) const PRESSURE: Self = Self::FORCE.per_length(2);
    pub(crate) const MOMENT: Self = Self([1, 1, 0]);
    /// Also the rotational stiffness of a line.
    pub(crate) const MOMENT_PER_LENGTH: Self = Self::MOMENT.per_length(1);
    pub(crate) const ACCELERATION: Self = Self([0, 1, -2]);
    pub(crate) const DENSITY: Self = Self([1, -4, 2]);

    /// This much at a point (0), per length (1) or per area (2).
    pub(crate) const fn per_length(self, power: i32) -> Self {
        let [force, length, time] = self.0;
        Self([force, length - power, time])
    }
}
