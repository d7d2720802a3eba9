//! The text of a unit, such as `kN/m2`, as a factor and a dimension.

use std::f64::consts::PI;

use super::dimension::Dimension;
use crate::error::{Error, Result};
use crate::import::LengthUnit;
use crate::spec::wording::{quoted, suggestion};

/// This acceleration, in m/s², defines the pound-force, and turns a unit weight into a density.
pub(crate) const STANDARD_GRAVITY: f64 = 9.806_65;

const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const POUND: f64 = 0.453_592_37;
const LBF: f64 = POUND * STANDARD_GRAVITY;
const PSI: f64 = LBF / (INCH * INCH);
const PSF: f64 = LBF / (FOOT * FOOT);

/// Symbols with their sizes in SI, by dimension. Lengths are those of [`LengthUnit`].
type Symbols = &'static [(Dimension, &'static [(&'static str, f64)])];

const METRIC: Symbols = &[
    (
        Dimension::FORCE,
        &[
            ("N", 1.0),
            ("daN", 10.0),
            ("kN", 1e3),
            ("MN", 1e6),
            ("kgf", STANDARD_GRAVITY),
            ("tf", 1e3 * STANDARD_GRAVITY),
        ],
    ),
    (Dimension::PRESSURE, &[("Pa", 1.0), ("kPa", 1e3), ("MPa", 1e6), ("GPa", 1e9)]),
    (Dimension::PRESSURE, &[("hPa", 1e2), ("mbar", 1e2), ("bar", 1e5), ("atm", 101_325.0)]),
    (Dimension::MOMENT, &[("Nmm", 1e-3), ("Nm", 1.0), ("kNm", 1e3), ("MNm", 1e6)]),
    (Dimension::MASS, &[("g", 1e-3), ("kg", 1.0), ("t", 1e3), ("tonne", 1e3)]),
    (Dimension::TIME, &[("s", 1.0)]),
    (Dimension::NUMBER, &[("rad", 1.0), ("mrad", 1e-3), ("deg", PI / 180.0), ("°", PI / 180.0)]),
];

/// `lb` is the pound-force: as a density, lb/ft³ is a unit weight, which comes to the same.
const CUSTOMARY: Symbols = &[
    (Dimension::FORCE, &[("lbf", LBF), ("lb", LBF), ("lbs", LBF)]),
    (Dimension::FORCE, &[("kip", 1e3 * LBF), ("kips", 1e3 * LBF)]),
    (Dimension::FORCE_PER_LENGTH, &[("plf", LBF / FOOT), ("klf", 1e3 * LBF / FOOT)]),
    (Dimension::PRESSURE, &[("psi", PSI), ("ksi", 1e3 * PSI), ("Msi", 1e6 * PSI)]),
    (Dimension::PRESSURE, &[("psf", PSF), ("ksf", 1e3 * PSF)]),
    (Dimension::FORCE_PER_VOLUME, &[("pci", PSI / INCH), ("pcf", PSF / FOOT)]),
    (Dimension::FORCE_PER_VOLUME, &[("kci", 1e3 * PSI / INCH), ("kcf", 1e3 * PSF / FOOT)]),
    (Dimension::MASS, &[("lbm", POUND), ("slug", LBF / FOOT)]),
];

const CUSTOMARY_LENGTHS: &[&str] = &["mil", "in", "ft", "ftUS", "yd", "mi"];

/// The lengths that may follow a force without a space, as in `kNcm`.
const ARMS: &[&str] = &["mm", "cm", "m", "in", "ft"];

const BRACKETS: [(char, char); 2] = [('(', ')'), ('[', ']')];

/// No unit needs its brackets nested deeper. The limit bounds the recursion.
const DEEPEST: usize = 4;

/// The most words in the name of a unit, as in `US survey feet`.
const MOST_WORDS: usize = 3;

/// What may stand between two symbols that are multiplied, besides a space.
const TIMES: [char; 5] = ['*', '·', '⋅', '.', '-'];

const POWERS: &[(&str, i32)] = &[("1", 1), ("2", 2), ("3", 3), ("4", 4)];
const SUPERSCRIPTS: &[(&str, i32)] = &[("¹", 1), ("²", 2), ("³", 3), ("⁴", 4)];

/// A product of powers of symbols.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    /// Its size in SI.
    factor: f64,
    pub(crate) dimension: Dimension,
    /// Whether it has a US symbol in it.
    pub(crate) customary: bool,
}

impl Unit {
    const ONE: Self = Self { factor: 1.0, dimension: Dimension::NUMBER, customary: false };

    /// Reads from left to right: each `/` divides by the one symbol or bracket after it.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        match Self::product(text, 0)? {
            Some((unit, "")) => Ok(unit),
            _ => Err(Error::input(format!("the unit {} cannot be read", quoted(text))).help(
                "write one unit after the whole value, as in \"5 kN/m2\", \"(5*12 + 3) in\" or \"5 ft 3 in\"",
            )),
        }
    }

    /// Reads up to the end or to a closing bracket, and returns the rest too; or none for bad syntax.
    fn product(text: &str, depth: usize) -> Result<Option<(Self, &str)>> {
        let (mut unit, mut rest, mut sign, mut has_divided) = (Self::ONE, text, 1, false);
        loop {
            let Some((factor, after)) = Self::factor(rest.trim_start(), depth)? else {
                return Ok(None);
            };
            // No dimension would show that `kNm/m·deg` was meant per degree.
            if has_divided
                && sign > 0
                && factor.dimension == Dimension::NUMBER
                && factor.factor != 1.0
            {
                return Err(Error::input(format!(
                    "the unit {} may be per angle or not",
                    quoted(text)
                ))
                .help("put the divisor in brackets, as in kNm/(m*deg)"));
            }
            unit = unit.times(factor, sign);
            has_divided |= sign < 0;
            (rest, sign) = match after.trim_start() {
                after if after.is_empty() || after.starts_with([')', ']']) => {
                    return Ok(Some((unit, after)));
                }
                after => match after.strip_prefix('/') {
                    Some(divisor) => (divisor, -1),
                    None => (after.strip_prefix(TIMES).unwrap_or(after), 1),
                },
            };
        }
    }

    /// Reads a symbol or a bracket, with its power.
    fn factor(text: &str, depth: usize) -> Result<Option<(Self, &str)>> {
        let bracket =
            BRACKETS.iter().find_map(|&(open, close)| Some((text.strip_prefix(open)?, close)));
        let (before, base, rest) = if let Some((inner, close)) = bracket.filter(|_| depth < DEEPEST)
        {
            let closed = Self::product(inner, depth + 1)?
                .and_then(|(unit, rest)| Some((Self::ONE, unit, rest.strip_prefix(close)?)));
            let Some(closed) = closed else { return Ok(None) };
            closed
        } else {
            let (name, rest) = text.split_at(name_length(text));
            match Self::force_and_length(name) {
                _ if name.is_empty() => return Ok(None),
                Some([force, length]) => (force, length, rest),
                None => (Self::ONE, Self::symbol(name)?, rest),
            }
        };
        let (power, rest) = power(rest);
        Ok(Some((before.times(base, power), rest)))
    }

    fn times(self, other: Self, power: i32) -> Self {
        Self {
            factor: self.factor * other.factor.powi(power),
            dimension: self.dimension.times(other.dimension, power),
            customary: self.customary || other.customary,
        }
    }

    /// Splits a force and a length that are written as one word. A power belongs to the length
    /// alone, as in `kNm2`.
    fn force_and_length(name: &str) -> Option<[Self; 2]> {
        let all = listed(METRIC, false).chain(listed(CUSTOMARY, true));
        let mut forces = all.filter(|(_, unit)| unit.dimension == Dimension::FORCE);
        forces.find_map(|(symbol, force)| {
            let length = name.strip_prefix(symbol).filter(|rest| ARMS.contains(rest))?;
            (name != "lbm").then_some([force, Self::symbol(length).ok()?])
        })
    }

    fn symbol(name: &str) -> Result<Self> {
        let all = || listed(METRIC, false).chain(listed(CUSTOMARY, true));
        if let Some((_, unit)) = all().find(|(symbol, _)| *symbol == name) {
            return Ok(unit);
        }
        if let Some(length) = LengthUnit::named(name) {
            let customary = is_customary(&length);
            return Ok(Self { factor: length.metres, dimension: Dimension::LENGTH, customary });
        }
        let symbols: Vec<_> = all().map(|entry| entry.0).chain(LengthUnit::symbols()).collect();
        let help = match symbols.iter().find(|symbol| symbol.eq_ignore_ascii_case(name)) {
            Some(symbol) => format!("did you mean `{symbol}`? Letter case matters in a unit"),
            None => format!(
                "write * between the factors of an expression; {}",
                suggestion(name, &symbols, "the units")
            ),
        };
        Err(Error::input(format!("unknown unit {}", quoted(name))).help(help))
    }

    /// Returns its size in SI, if it can measure `wanted`.
    pub(crate) fn factor_as(self, wanted: Dimension) -> Option<f64> {
        match (self.dimension, wanted) {
            (own, _) if own == wanted => Some(self.factor),
            (Dimension::FORCE_PER_VOLUME, Dimension::DENSITY) => {
                Some(self.factor / STANDARD_GRAVITY)
            }
            // Here `g` is no gram.
            (_, Dimension::ACCELERATION) if Self::symbol("g").is_ok_and(|g| g == self) => {
                Some(STANDARD_GRAVITY)
            }
            _ => None,
        }
    }
}

pub(crate) fn is_customary(length: &LengthUnit) -> bool {
    CUSTOMARY_LENGTHS.contains(&&*length.name)
}

pub(crate) fn is_letter(c: char) -> bool {
    c.is_alphabetic() || c == '°'
}

/// Returns the length of the name that `text` begins with: one word, or several that name a length.
fn name_length(text: &str) -> usize {
    let ends = text.match_indices(|c| !is_letter(c)).map(|(end, _)| end).chain([text.len()]);
    let ends: Vec<_> = ends.take(MOST_WORDS).collect();
    let is_length = |&&end: &&usize| {
        text[..end].ends_with(is_letter) && LengthUnit::named(&text[..end]).is_some()
    };
    *ends[1..].iter().rfind(is_length).unwrap_or(&ends[0])
}

fn listed(table: Symbols, customary: bool) -> impl Iterator<Item = (&'static str, Unit)> {
    table.iter().flat_map(move |&(dimension, symbols)| {
        symbols.iter().map(move |&(name, factor)| (name, Unit { factor, dimension, customary }))
    })
}

/// Returns the power that `text` begins with, or else 1, and the rest of the text.
fn power(text: &str) -> (i32, &str) {
    let signs = [("^-", -1), ("^", 1), ("**", 1), ("-", -1), ("⁻", -1), ("", 1)];
    let found = signs.iter().find_map(|&(mark, sign)| {
        let digits = text.strip_prefix(mark)?;
        let mut all = POWERS.iter().chain(SUPERSCRIPTS);
        all.find_map(|&(digit, power)| Some((sign * power, digits.strip_prefix(digit)?)))
    });
    found.unwrap_or((1, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The customary conversion factors, to seven digits.
    #[test]
    fn units_have_their_published_sizes_in_every_spelling() {
        let pressures = [
            "kN/m2",
            "kN/m²",
            "kN / m^2",
            "kN m^-2",
            "kN·m⁻²",
            "kN/m/m",
            "kPa",
            "kN/(m m)",
            "[kN/m2]",
            "kN/(m)^2",
            "kNm-2",
        ];
        let others = [
            ("N/mm2", Dimension::PRESSURE, 1e6),
            ("psi", Dimension::PRESSURE, 6_894.757),
            ("ksi", Dimension::PRESSURE, 6.894_757e6),
            ("psf", Dimension::PRESSURE, 47.880_26),
            ("lb/ft2", Dimension::PRESSURE, 47.880_26),
            ("kip", Dimension::FORCE, 4_448.222),
            ("kNm/m/rad", Dimension::MOMENT_PER_LENGTH, 1e3),
            ("lbf-ft", Dimension::MOMENT, 1.355_818),
            ("plf", Dimension::FORCE_PER_LENGTH, 14.593_90),
            ("pcf", Dimension::DENSITY, 16.018_46),
            ("lb/in3", Dimension::DENSITY, 27_679.90),
            ("slug/ft3", Dimension::DENSITY, 515.378_8),
            ("g/cm3", Dimension::DENSITY, 1e3),
            ("t/mm3", Dimension::DENSITY, 1e12),
            ("g", Dimension::ACCELERATION, 9.806_65),
            ("ft/s2", Dimension::ACCELERATION, 0.3048),
            ("kNm2/m", Dimension::MOMENT, 1e3),
            ("Nmm²/mm", Dimension::MOMENT, 1e-3),
            ("kNcm", Dimension::MOMENT, 10.0),
            ("kNm/(m*deg)", Dimension::MOMENT_PER_LENGTH, 57_295.78),
            ("lbm", Dimension::MASS, 0.453_592_4),
            ("kci", Dimension::FORCE_PER_VOLUME, 2.714_471e8),
            ("ftUS", Dimension::LENGTH, 0.304_800_6),
            ("US survey feet", Dimension::LENGTH, 0.304_800_6),
            ("kip/us-ft", Dimension::FORCE_PER_LENGTH, 14_593.87),
            ("inches", Dimension::LENGTH, 0.0254),
        ];
        let all = pressures.map(|text| (text, Dimension::PRESSURE, 1e3)).into_iter().chain(others);
        for (text, dimension, size) in all {
            let factor = Unit::parse(text).unwrap().factor_as(dimension).expect(text);
            assert!((factor / size - 1.0).abs() < 5e-7, "{text}: {factor}");
        }
    }

    #[test]
    fn doubtful_units_are_refused() {
        for text in [
            "mPa",
            "mpa",
            "ton",
            "ft 3 in",
            "m + 3 mm",
            "kN/",
            "m22",
            "kN/(m m",
            "kN/(m]",
            "kN/()",
            "kNm/m*deg",
        ] {
            assert!(Unit::parse(text).is_err(), "{text}");
        }
        assert_eq!(Unit::parse("kg").unwrap().factor_as(Dimension::ACCELERATION), None);
        assert_eq!(Unit::parse("kg/m2").unwrap().factor_as(Dimension::PRESSURE), None);
    }
}
