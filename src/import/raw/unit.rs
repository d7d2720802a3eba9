//! Units of length, by their names and their sizes.

/// The unit of a drawing's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LengthUnit {
    pub(crate) name: String,
    pub(crate) metres: f64,
}

/// Symbol, length in metres, and other spellings in the singular.
const UNITS: [(&str, f64, &[&str]); 13] = [
    ("mm", 1e-3, &["millimetre", "millimeter"]),
    ("cm", 1e-2, &["centimetre", "centimeter"]),
    ("m", 1.0, &["metre", "meter"]),
    ("in", 0.0254, &["inch", "inche"]),
    ("ft", 0.3048, &["foot", "feet"]),
    ("µm", 1e-6, &["um", "μm", "micron", "micrometre", "micrometer"]),
    ("nm", 1e-9, &["nanometre", "nanometer"]),
    ("dm", 0.1, &["decimetre", "decimeter"]),
    ("km", 1e3, &["kilometre", "kilometer"]),
    ("mil", 2.54e-5, &["thou"]),
    ("yd", 0.9144, &["yard"]),
    ("mi", 1609.344, &["mile"]),
    ("ftUS", 1200.0 / 3937.0, SURVEY_FOOT),
];

#[rustfmt::skip]
const SURVEY_FOOT: &[&str] = &[
    "usft", "sft", "us ft", "us foot", "us feet", "survey ft", "survey foot", "survey feet",
    "us survey ft", "us survey foot", "us survey feet",
];

impl LengthUnit {
    /// Returns the unit of this length. One without a name is called by its length.
    pub(crate) fn from_metres(metres: f64) -> Self {
        /// This tells the survey foot from the foot, and forgives single precision.
        const SAME: f64 = 5e-7;
        match UNITS.iter().find(|unit| (metres / unit.1 - 1.0).abs() < SAME) {
            Some(&(name, metres, _)) => Self { name: name.into(), metres },
            None => Self { name: format!("{metres} m"), metres },
        }
    }

    pub(crate) fn symbols() -> Vec<&'static str> {
        UNITS.iter().map(|unit| unit.0).collect()
    }

    /// Returns the unit with this symbol or name, in any case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase().replace(['-', '_'], " ");
        let singular = name.strip_suffix('s').unwrap_or(&name);
        let unit = UNITS
            .iter()
            .find(|unit| unit.0.eq_ignore_ascii_case(&name) || unit.2.contains(&singular))?;
        Some(Self { name: unit.0.into(), metres: unit.1 })
    }
}
