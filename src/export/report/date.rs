//! The day on which a report is written.

use std::env;
use std::time::{SystemTime, UNIX_EPOCH};

/// The last second of the year 9999.
const LATEST: u64 = 253_402_300_799;

/// Returns today's date in UTC, or that of `SOURCE_DATE_EPOCH`, which makes the page reproducible.
pub(super) fn today() -> Result<String, &'static str> {
    let seconds = match env::var_os("SOURCE_DATE_EPOCH").filter(|given| !given.is_empty()) {
        Some(given) => (given.to_str().and_then(|given| given.trim().parse().ok()))
            .filter(|&seconds| seconds <= LATEST)
            .ok_or("SOURCE_DATE_EPOCH is not a number of seconds since 1970")?,
        None => SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .map_err(|_| "the clock is not set")?
            .as_secs(),
    };
    Ok(date(seconds / 86_400))
}

/// Writes the day that is so many after 1970-01-01 in that form.
fn date(mut days: u64) -> String {
    let (mut year, mut month) = (1970, 1);
    loop {
        let length = match month {
            2 => 28 + u64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            return format!("{year}-{month:02}-{:02}", days + 1);
        }
        (days, year, month) = (days - length, year + month / 12, month % 12 + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_follow_the_leap_years() {
        let dates = [0, 11_016, 47_541, LATEST / 86_400].map(date);
        assert_eq!(dates, ["1970-01-01", "2000-02-29", "2100-03-01", "9999-12-31"]);
    }
}
