//! The unit of length that the header of a DXF file states.

use super::sections::Sections;
use crate::error::Warning;
use crate::import::raw::LengthUnit;

/// The code of the warning that the header contradicts itself.
pub(in crate::import) const UNIT_CONFLICT: &str = "unit-conflict";

const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// The length in metres for each `$INSUNITS` from 1.
#[rustfmt::skip]
const METRES: [f64; 24] = [
    0.0254, 0.3048, 1609.344, 1e-3, 1e-2, 1.0, 1e3, 2.54e-8, 2.54e-5, 0.9144, 1e-10, 1e-9, 1e-6, 0.1,
    10.0, 100.0, 1e9, 1.495_978_707e11, 9.460_730_472_580_8e15, 3.085_677_581_491_367e16,
    SURVEY_FOOT, SURVEY_FOOT / 12.0, 3.0 * SURVEY_FOOT, 5280.0 * SURVEY_FOOT,
];

/// Returns the unit of `$INSUNITS`, and warns if `$MEASUREMENT` names the other system.
pub(super) fn read(file: &Sections, warnings: &mut Vec<Warning>) -> Option<LengthUnit> {
    let (code, metres) = (1..).zip(METRES).find(|&(code, _)| code == file.unit)?;
    let (unit, imperial) = (LengthUnit::from_metres(metres), matches!(code, 1..=3 | 8..=10 | 21..));
    if file.metric == Some(imperial) {
        let (name, other) = (&unit.name, if imperial { "metric" } else { "imperial" });
        let message = format!(
            "the file gives its unit as `{name}` ($INSUNITS), but also calls itself {other} \
             ($MEASUREMENT); the first is taken. Check the plate's size, and set geometry.unit"
        );
        warnings.push(Warning::new(UNIT_CONFLICT, message));
    }
    Some(unit)
}
