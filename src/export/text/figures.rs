//! Numbers for people to read. JSON has every digit.

/// Significant digits: about as many as a fine mesh gets right.
const DIGITS: i32 = 6;

/// A value this far below its peers is round-off, and is shown as 0.
pub(super) const NEGLIGIBLE: f64 = 1e-10;

/// Writes a number like C's `%g`.
pub(in crate::export) fn figure(value: f64) -> String {
    significant(value, DIGITS)
}

/// Writes a value among others that reach `scale`.
pub(in crate::export) fn among(value: f64, scale: f64) -> String {
    figure(if value.abs() < NEGLIGIBLE * scale { 0.0 } else { value })
}

/// Writes a point on a plate of that `size`. One far from the origin gets more digits.
pub(in crate::export) fn point(at: [f64; 2], size: f64) -> String {
    let [x, y] = at.map(|value| coordinate(value, size));
    format!("({x}, {y})")
}

/// Writes a point to a thousandth of the plate's `size` or better, which is enough to find it.
pub(super) fn rough_point(at: [f64; 2], size: f64) -> String {
    let step = 10_f64.powf(size.log10().floor() - 3.0);
    point(at.map(|value| (value / step).round() * step), size)
}

pub(in crate::export) fn coordinate(value: f64, size: f64) -> String {
    match (value.abs() / size).log10().ceil().min(f64::DIGITS.into()) as i32 {
        extra @ 2.. => significant(value, DIGITS + extra),
        _ => {
            let step = 10_f64.powi(size.log10().floor() as i32 - DIGITS + 1);
            figure((value / step).round() * step)
        }
    }
}

/// Writes the size of an error, of which more digits would say nothing.
pub(in crate::export) fn norm(value: f64) -> String {
    format!("{value:.3e}")
}

/// Writes a count with its noun: `1 patch`, `2 patches`.
pub(in crate::export) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

pub(in crate::export) fn significant(value: f64, digits: i32) -> String {
    let trim = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    // Adding zero turns −0 into 0.
    let value = value + 0.0;
    let scientific = format!("{value:.*e}", digits as usize - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    match exponent.parse::<i32>() {
        Ok(exponent) if (-4..digits).contains(&exponent) => {
            trim(&format!("{value:.*}", (digits - 1 - exponent) as usize))
        }
        _ => format!("{}e{exponent}", trim(mantissa)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_six_digits_in_the_shorter_form() {
        for (value, text) in [
            (-0.0, "0"),
            (100.0, "100"),
            (-1.0 / 3.0, "-0.333333"),
            (0.000_123_456_78, "0.000123457"),
            (1.5e-5, "1.5e-5"),
            (999_999.7, "1e6"),
            (f64::INFINITY, "inf"),
        ] {
            assert_eq!(figure(value), text);
        }
    }

    #[test]
    fn points_drop_round_off_and_keep_their_place_far_from_the_origin() {
        assert_eq!(point([1e-17, 0.5], 1.0), "(0, 0.5)");
        assert_eq!(point([2e-5, 0.012_345_6], 20.0), "(0, 0.0123)");
        assert_eq!(point([5_400_000.125, 0.0], 10.0), "(5400000.125, 0)");
    }
}
