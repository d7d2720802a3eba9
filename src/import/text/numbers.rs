//! Numbers as geometry files write them.

use nom::bytes::complete::take_till;
use nom::character::complete::{char, i32, one_of};
use nom::combinator::{all_consuming, map_opt, opt};
use nom::number::complete::double;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::error::{Error, Result};

/// How much of a bad word a message repeats.
const QUOTED_LETTERS: usize = 40;

/// Parses a finite number: `0.5`, `5e-1`, Fortran's `5D-1` or the fraction `1/2`.
pub(crate) fn real(word: &str) -> Result<f64> {
    let decimal = || fortran.or(double);
    let fraction = (decimal(), opt(preceded(char('/'), decimal())));
    match all_consuming(fraction).parse(word).map(|(_, (a, b))| a / b.unwrap_or(1.0)) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(Error::input(format!("{} is not a finite number", quote(word)))),
        Err(_) if word.contains(',') => {
            Err(Error::input(format!("{} is not a number: it holds a comma", quote(word)))
                .help("write decimals with a point, and put spaces between numbers"))
        }
        Err(_) => Err(Error::input(format!("{} is not a number", quote(word)))),
    }
}

/// Parses a number with a `D` exponent. It is rewritten and not multiplied out, so that it rounds like any other.
fn fortran(input: &str) -> IResult<&str, f64> {
    let parts = (take_till(|c| matches!(c, 'd' | 'D' | '/')), preceded(one_of("dD"), i32));
    map_opt(parts, |(digits, power)| format!("{digits}e{power}").parse().ok()).parse(input)
}

/// Parses a count, a degree or an id. It fits 32 bits, and may be written like `2.0`.
pub(crate) fn whole(word: &str) -> Result<usize> {
    let value = real(word)?;
    if value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&value) {
        return Ok(value as usize);
    }
    Err(Error::input(format!("{} is not a whole number from 0 to {}", quote(word), u32::MAX)))
}

/// Makes text from a file short and printable, for a message.
pub(crate) fn quote(word: &str) -> String {
    let mut letters = word.chars();
    let start: String = letters.by_ref().take(QUOTED_LETTERS).collect();
    format!("{start:?}{}", if letters.next().is_some() { "…" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notation_is_read() {
        for word in ["0.5", "+.5", "5e-1", "5.E-01", "5D-1", "0.05d+01", "1/2", "-1.5/-3"] {
            assert_eq!(real(word).unwrap(), 0.5, "{word}");
        }
        assert_eq!(whole("2.0").unwrap(), 2);
    }

    #[test]
    fn what_is_no_number_is_refused() {
        for word in ["", "nan", "inf", "1e999", "1/0", "1/", "1e", "1d", "1.2.3", "5mm", "0,5"] {
            assert!(real(word).is_err(), "{word}");
        }
        for word in ["-1", "1.5", "1e10"] {
            assert!(whole(word).is_err(), "{word}");
        }
    }
}
