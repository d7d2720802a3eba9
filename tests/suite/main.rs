//! The tests of the public API and of the program, as one executable: each more takes a link.

mod common;
mod desk;

mod accuracy;
mod cli;
mod doubts;
mod closed_forms;
mod convert;
mod drawn_unit;
mod examples;
mod inspect;
mod loads;
mod fields;
mod files;
mod holes;
mod imports;
mod manual;
mod materials;
mod mechanisms;
mod modes;
mod multigrid;
mod mutations;
mod notation;
mod output;
mod parts;
mod picture;
mod random_floors;
mod reactions;
mod report;
mod rough_loads;
mod results;
mod rotational_springs;
mod spec;
mod study;
mod supports;
mod units;
