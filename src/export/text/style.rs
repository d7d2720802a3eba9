//! The units that a summary is printed in: the user's own system, at a size that suits the load.

use super::figures::{among, figure, point, rough_point, significant};
use crate::results::{FIELDS, Quantity, Summary, Units};

const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const LBF: f64 = 0.453_592_37 * Units::GRAVITY;
const KIP: f64 = 1e3 * LBF;

/// A symbol, empty for plain numbers, and the size of the unit in those of the result.
#[derive(Clone, Copy)]
pub(in crate::export) struct Unit<'a>(&'a str, f64);

pub(in crate::export) const PLAIN: Unit<'static> = Unit("", 1.0);

/// Force, moment, moment per length, force per length and stress: for light loads, then heavy ones.
type System = [[Unit<'static>; 5]; 2];

const METRIC: System = [
    [Unit("N", 1.0), Unit("N·m", 1.0), Unit("N·m/m", 1.0), Unit("N/m", 1.0), Unit("MPa", 1e6)],
    [Unit("kN", 1e3), Unit("kN·m", 1e3), Unit("kN·m/m", 1e3), Unit("kN/m", 1e3), Unit("MPa", 1e6)],
];

const CUSTOMARY: System = [
    [
        Unit("lbf", LBF),
        Unit("lbf·in", LBF * INCH),
        Unit("lbf·in/in", LBF),
        Unit("lbf/in", LBF / INCH),
        Unit("psi", LBF / (INCH * INCH)),
    ],
    [
        Unit("kip", KIP),
        Unit("kip·ft", KIP * FOOT),
        Unit("kip·ft/ft", KIP),
        Unit("kip/ft", KIP / FOOT),
        Unit("ksi", KIP / (INCH * INCH)),
    ],
];

impl Unit<'_> {
    /// Adds the unit to a name, as in `w (mm)`.
    pub(in crate::export) fn label(self, name: &str) -> String {
        if self.0.is_empty() { name.into() } else { format!("{name} ({})", self.0) }
    }

    pub(in crate::export) fn symbol(self) -> String {
        self.0.into()
    }

    /// Returns a value of the result in this unit.
    pub(in crate::export) fn of(self, value: f64) -> f64 {
        value / self.1
    }

    /// Writes a value with its unit, as in `2.5 kN`.
    pub(in crate::export) fn amount(self, value: f64) -> String {
        format!("{} {}", self.figure(value), self.0).trim_end().into()
    }

    /// Writes a value to three digits, with its unit.
    pub(in crate::export) fn rough_amount(self, value: f64) -> String {
        format!("{} {}", significant(self.of(value), 3), self.0).trim_end().into()
    }

    pub(in crate::export) fn figure(self, value: f64) -> String {
        figure(value / self.1)
    }

    /// Writes a value among others that reach `scale`.
    pub(in crate::export) fn among(self, value: f64, scale: f64) -> String {
        among(value / self.1, scale / self.1)
    }
}

pub(in crate::export) struct Style<'a> {
    /// The size of the plate, in the result's units.
    pub(in crate::export) size: f64,
    /// The unit that the geometry is drawn in.
    pub(in crate::export) length: Unit<'a>,
    pub(in crate::export) force: Unit<'a>,
    pub(in crate::export) moment: Unit<'a>,
    pub(in crate::export) frequency: Unit<'a>,
    deflection: Unit<'a>,
    rotation: Unit<'a>,
    bending: Unit<'a>,
    shear: Unit<'a>,
    stress: Unit<'a>,
}

impl<'a> Style<'a> {
    pub(in crate::export) fn new(summary: &'a Summary) -> Self {
        let ([force, moment, bending, shear, stress], [length, deflection, rotation]) =
            match &summary.units {
                None => ([PLAIN; 5], [PLAIN; 3]),
                Some(units) => {
                    let reactions = summary.cases.iter().flat_map(|case| &case.reactions);
                    let largest = reactions.map(|r| r.force.abs()).fold(0.0, f64::max);
                    let deflection =
                        if units.customary { Unit("in", INCH) } else { Unit("mm", 1e-3) };
                    let length = Unit(&units.drawn_in, units.drawn_metres);
                    (suited(units, largest), [length, deflection, Unit("rad", 1.0)])
                }
            };
        let size = summary.area.sqrt();
        let frequency = if summary.units.is_some() { Unit("Hz", 1.0) } else { PLAIN };
        Self {
            size,
            length,
            force,
            moment,
            frequency,
            deflection,
            rotation,
            bending,
            shear,
            stress,
        }
    }

    pub(in crate::export) fn unit(&self, quantity: Quantity) -> Unit<'a> {
        match quantity {
            Quantity::Deflection => self.deflection,
            Quantity::Rotation => self.rotation,
            Quantity::MomentPerLength => self.bending,
            Quantity::ForcePerLength => self.shear,
            Quantity::Stress => self.stress,
        }
    }

    /// Returns the unit of the field with some index.
    pub(in crate::export) fn field(&self, field: usize) -> Unit<'a> {
        self.unit(FIELDS[field].quantity)
    }

    /// Returns the name of a field with its unit, as in `w (mm)`.
    pub(in crate::export) fn label(&self, field: usize) -> String {
        self.field(field).label(FIELDS[field].name)
    }

    pub(in crate::export) fn point(&self, at: [f64; 2]) -> String {
        point(at.map(|x| x / self.length.1), self.size / self.length.1)
    }

    /// Writes a point with just the digits that are needed to find it on the plate.
    pub(in crate::export) fn rough_point(&self, at: [f64; 2]) -> String {
        rough_point(at.map(|x| self.length.of(x)), self.length.of(self.size))
    }

    pub(in crate::export) fn area(&self, area: f64) -> String {
        let square = if self.length.0.is_empty() { "" } else { "²" };
        self.length.amount(area / self.length.1) + square
    }
}

fn suited(units: &Units, force: f64) -> [Unit<'static>; 5] {
    let [light, heavy] = if units.customary { CUSTOMARY } else { METRIC };
    if force < heavy[0].1 { light } else { heavy }
}

/// Returns the mass; and the weight, if the units are known.
pub(in crate::export) fn heaviness(mass: f64, units: Option<&Units>) -> String {
    let Some(units) = units else { return format!("mass {}", figure(mass)) };
    let weight = mass * Units::GRAVITY;
    let unit = if units.customary { Unit("lb", LBF / Units::GRAVITY) } else { Unit("kg", 1.0) };
    format!("mass {}, weight {}", unit.amount(mass), suited(units, weight)[0].amount(weight))
}
