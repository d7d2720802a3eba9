//! A line on the terminal that says what is under way. A pipe gets none.

use std::fmt::Display;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(120);

pub(super) struct Spinner(ProgressBar);

impl Spinner {
    /// Shows the line while `work` runs, and clears it afterwards.
    pub(super) fn during<T>(message: &str, work: impl FnOnce(&Self) -> T) -> T {
        let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
        let spinner =
            Self(ProgressBar::new_spinner().with_style(style.expect("the template is valid")));
        if !spinner.0.is_hidden() {
            spinner.0.enable_steady_tick(TICK);
        }
        spinner.say(message);
        let outcome = work(&spinner);
        spinner.0.finish_and_clear();
        outcome
    }

    pub(super) fn say(&self, message: impl Display) {
        self.0.set_message(message.to_string());
    }
}
