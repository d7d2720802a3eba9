//! The tests of the public API and of the program, as one executable: each more takes a link.

mod common;

mod accuracy;
mod cli;
mod closed_forms;
mod convert;
mod examples;
mod loads;
mod materials;
mod mechanisms;
mod modes;
mod multigrid;
mod picture;
mod results;
mod study;
mod supports;
mod units;
