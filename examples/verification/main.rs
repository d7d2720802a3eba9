//! Published results beside computed ones, as the Markdown tables of `docs/verification.md`.
//!
//! `cargo run --release --example verification -- [TOPIC]... [--plots DIR]`

mod plate;
mod known;
mod table;

mod accuracy;
mod values;
mod orders;
mod cycles;
mod inf_sup;
mod benchmarks;
mod iterations;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Prints its tables, and draws its plots into the folder if one is given.
type Topic = fn(Option<&Path>) -> Result<()>;

const TOPICS: [(&str, Topic); 7] = [
    ("accuracy", accuracy::run),
    ("values", |_| values::run()),
    ("orders", orders::run),
    ("cycles", |_| cycles::run()),
    ("inf-sup", |_| inf_sup::run()),
    ("benchmarks", |_| benchmarks::run()),
    ("iterations", |_| iterations::run()),
];

fn main() -> ExitCode {
    match run(std::env::args().skip(1)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(mut arguments: impl Iterator<Item = String>) -> Result<()> {
    let (mut topics, mut plots) = (Vec::new(), None);
    while let Some(word) = arguments.next() {
        if word == "--plots" {
            plots = Some(PathBuf::from(arguments.next().ok_or("--plots needs a folder")?));
        } else if let Some(&topic) = TOPICS.iter().find(|(name, _)| *name == word) {
            topics.push(topic);
        } else {
            let names = TOPICS.map(|(name, _)| name).join(", ");
            return Err(format!("there is no topic `{word}`; choose from {names}").into());
        }
    }
    if topics.is_empty() {
        topics = TOPICS.into();
    }
    topics.iter().try_for_each(|(_, topic)| topic(plots.as_deref()))
}
