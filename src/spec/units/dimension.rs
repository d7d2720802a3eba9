//! What kind of quantity a key takes.

/// The powers of force, length and time. An angle is a pure number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dimension([i32; 3]);

/// Each dimension in words, with a metric and a US unit of it.
const NAMES: &[(Dimension, &str, [&str; 2])] = &[
    (Dimension::NUMBER, "a pure number or an angle", ["rad", "deg"]),
    (Dimension::LENGTH, "a length", ["mm", "in"]),
    (Dimension::FORCE, "a force or a moment per length", ["kN", "kip"]),
    (Dimension::FORCE_PER_LENGTH, "a force per length", ["kN/m", "kip/ft"]),
    (Dimension::PRESSURE, "a force per area", ["N/mm2", "psi"]),
    (Dimension::FORCE_PER_VOLUME, "a force per volume", ["kN/m3", "pci"]),
    (Dimension::MOMENT, "a moment", ["kN*m", "kip*ft"]),
    (Dimension::ACCELERATION, "an acceleration", ["m/s2", "ft/s2"]),
    (Dimension::DENSITY, "a density", ["kg/m3", "pcf"]),
    (Dimension::MASS, "a mass", ["kg", "lbm"]),
    (Dimension::MASS.per_length(1), "a mass per length", ["kg/m", "lbm/ft"]),
    (Dimension::MASS.per_length(2), "a mass per area", ["kg/m2", "lbm/ft2"]),
];

impl Dimension {
    pub(crate) const NUMBER: Self = Self([0, 0, 0]);
    pub(crate) const LENGTH: Self = Self([0, 1, 0]);
    pub(crate) const FORCE: Self = Self([1, 0, 0]);
    /// Also the stiffness of a spring at a point.
    pub(crate) const FORCE_PER_LENGTH: Self = Self::FORCE.per_length(1);
    /// Also a modulus, and the stiffness of a spring along a line.
    pub(crate) const PRESSURE: Self = Self::FORCE.per_length(2);
    /// The stiffness of a bed, or a unit weight.
    pub(crate) const FORCE_PER_VOLUME: Self = Self::FORCE.per_length(3);
    pub(crate) const MOMENT: Self = Self([1, 1, 0]);
    /// Also the rotational stiffness of a line.
    pub(crate) const MOMENT_PER_LENGTH: Self = Self::MOMENT.per_length(1);
    pub(crate) const ACCELERATION: Self = Self([0, 1, -2]);
    pub(crate) const DENSITY: Self = Self::MASS.per_length(3);
    pub(super) const MASS: Self = Self([1, -1, 2]);
    pub(super) const TIME: Self = Self([0, 0, 1]);

    /// Returns the dimension of this much at a point (0), per length (1) or per area (2).
    pub(crate) const fn per_length(self, power: i32) -> Self {
        let [force, length, time] = self.0;
        Self([force, length - power, time])
    }

    /// Returns this dimension times a power of another.
    pub(super) fn times(self, other: Self, power: i32) -> Self {
        Self([0, 1, 2].map(|k| self.0[k].saturating_add(power * other.0[k])))
    }

    pub(crate) fn has_force(self) -> bool {
        self.0[0] != 0
    }

    pub(crate) fn name(self) -> String {
        let [force, length, time] = self.0;
        let named = NAMES.iter().find(|entry| entry.0 == self);
        named.map_or_else(|| format!("N^{force} m^{length} s^{time}"), |entry| entry.1.into())
    }

    fn examples(self) -> Option<[&'static str; 2]> {
        NAMES.iter().find(|entry| entry.0 == self).map(|entry| entry.2)
    }

    /// Returns the help for a value that lacks a unit.
    pub(crate) fn advice(self) -> String {
        match self.examples() {
            Some([metric, us]) => {
                format!("write a unit inside the quotes, as in \"2.5 {metric}\" or \"2.5 {us}\"")
            }
            None => format!("write a unit of {} inside the quotes", self.name()),
        }
    }

    /// Returns the help for a value whose unit has another dimension.
    pub(crate) fn advice_against(self, found: Self) -> String {
        let usual = match self.examples() {
            Some([metric, us]) => format!("use a unit such as `{metric}` or `{us}`"),
            None => format!("use a unit of {}", self.name()),
        };
        let per = match (self.0, found.0) {
            ([1, 1, 0], [1, _, 2]) => "*m".into(),
            ([1, 0, 0], [1, _, 2]) => String::new(),
            ([1, -1, 0], [1, _, 2]) => "/m".into(),
            ([1, length @ ..0, 0], [1, _, 2]) => format!("/m{}", length.unsigned_abs()),
            _ => return usual,
        };
        format!(
            "a mass is no force: for its weight write `kgf` for kg, `tf` for t or `lbf` for lbm, as \
             in `kgf{per}`; or {usual}"
        )
    }
}
