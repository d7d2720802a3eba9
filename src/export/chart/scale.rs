//! Bands of colour between round numbers.

use glam::DVec3;

use crate::export::drawing::Colour;
use crate::export::text::figures::significant;

/// The most steps across the range; rounding its ends may add one.
const STEPS: f64 = 12.0;

/// The two ramps run from zero outwards. Both darken steadily, so they read in grey and with any colour blindness.
const POSITIVE: [u32; 5] = [0xfff7c8, 0xfdc95f, 0xf58634, 0xd63a2b, 0x86122f];
const NEGATIVE: [u32; 5] = [0xe6f4f1, 0x9bd4dd, 0x4c9fcb, 0x2b62ad, 0x1c2a6b];

/// The colours below and above a scale that ends short of a singular peak.
const BEYOND: [Colour; 2] = [Colour(0x05061a), Colour(0x2b0216)];

/// A range below this share of its values is round-off.
const FLAT: f64 = 1e-9;

pub(in crate::export) struct Scale {
    /// The levels ascend evenly, and there are two at least.
    pub(in crate::export) levels: Vec<f64>,
    /// The colours below the first level, between each two, and above the last.
    pub(in crate::export) colours: Vec<Colour>,
    /// Whether the field goes on below, and above.
    pub(in crate::export) open: [bool; 2],
}

impl Scale {
    pub(super) fn new(range: [f64; 2], open: [bool; 2]) -> Self {
        Self::of_levels(levels(range, STEPS), open)
    }

    /// Returns one band, which holds a range that is narrower than some `width`.
    pub(super) fn flat([low, high]: [f64; 2], width: f64, open: [bool; 2]) -> Self {
        let half = 10_f64.powf(width.log10().ceil());
        let middle = (low.midpoint(high) / half).round() * half;
        Self::of_levels(vec![middle - half, middle + half], open)
    }

    fn of_levels(levels: Vec<f64>, open: [bool; 2]) -> Self {
        let largest = levels[0].abs().max(levels[levels.len() - 1].abs());
        // A range far from zero takes a whole ramp too.
        let least = if levels[0] * levels[levels.len() - 1] > 0.0 {
            levels[0].abs().min(levels[levels.len() - 1].abs())
        } else {
            0.0
        };
        let band = |pair: &[f64]| {
            let middle = pair[0].midpoint(pair[1]);
            shade(
                if middle < 0.0 { NEGATIVE } else { POSITIVE },
                (middle.abs() - least) / (largest - least),
            )
        };
        let bands: Vec<_> = levels.windows(2).map(band).collect();
        let [below, above] =
            [0, 1].map(|end| if open[end] { BEYOND[end] } else { bands[end * (bands.len() - 1)] });
        Self { levels, colours: [&[below], &bands[..], &[above]].concat(), open }
    }
}

/// Returns multiples of 1, 2 or 5 times a power of ten, which cover a range in about so many steps.
pub(super) fn levels([low, high]: [f64; 2], steps: f64) -> Vec<f64> {
    let (size, is_known) = (low.abs().max(high.abs()), (high - low).is_normal() && low < high);
    if !(is_known && high - low > FLAT * size) {
        let half = if size.is_normal() { 0.1 * size } else { 1.0 };
        let middle = if size.is_normal() { low.min(high) } else { 0.0 };
        return vec![middle - 0.9 * half, middle + 1.1 * half];
    }
    let power = 10_f64.powf(((high - low) / steps).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|k| k * power)
        .find(|step| step * steps >= high - low)
        .unwrap_or(10.0 * power);
    // A trace past a level, as on a support, adds no band.
    let [first, last] =
        [(low / step + 0.02).floor(), (high / step - 0.02).ceil()].map(|k| k as i64);
    (first..=last).map(|k| k as f64 * step).collect()
}

/// Writes a level with the digits that tell it from its neighbours.
pub(in crate::export) fn written(level: f64) -> String {
    significant(level, if (1e-4..1e6).contains(&level.abs()) { 8 } else { 6 })
}

fn shade(ramp: [u32; 5], share: f64) -> Colour {
    let place = (4.0 * share).clamp(0.0, 3.999);
    let [from, to] = [0, 1].map(|k| {
        DVec3::from_array([16, 8, 0].map(|bits| f64::from(ramp[place as usize + k] >> bits & 255)))
    });
    Colour(
        from.lerp(to, place.fract())
            .to_array()
            .into_iter()
            .fold(0, |sum, part| sum << 8 | part.round() as u32),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_round_and_cover_any_range() {
        assert_eq!(levels([-2.7, 4.1], 4.0), [-4.0, -2.0, 0.0, 2.0, 4.0, 6.0]);
        assert_eq!(levels([-1e-9, 10.0], 3.0), [0.0, 5.0, 10.0]);
        for range in [[0.0, 0.0], [3.0, 3.0], [f64::NAN, 1.0], [1e-300, 2e-300], [-1e300, 1e300]] {
            let Scale { levels, colours, .. } = Scale::new(range, [false; 2]);
            assert!(
                levels.is_sorted_by(|a, b| a < b) && colours.len() == levels.len() + 1,
                "{range:?}"
            );
        }
    }
}
