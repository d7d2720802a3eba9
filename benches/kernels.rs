//! The hot loops on one thread, beside this machine's memory bandwidth and arithmetic peak.
//!
//! `cargo bench --bench kernels`. They are no public API, so their modules are compiled in here.

#![allow(dead_code, unused_imports, unused_macros, unreachable_pub)]

#[path = "../src/error.rs"]
mod error;

#[path = "../src/memory.rs"]
mod memory;

#[path = "../src/parallel.rs"]
mod parallel;

#[path = "../src/simd.rs"]
mod simd;

#[path = "../src/spline/mod.rs"]
mod spline;

#[path = "../src/domain/mod.rs"]
mod domain;

#[path = "../src/layout/mod.rs"]
mod layout;

#[path = "../src/import/mod.rs"]
mod import;

#[path = "../src/spec/mod.rs"]
mod spec;

#[path = "../src/model/mod.rs"]
mod model;

#[path = "../src/space/mod.rs"]
mod space;

#[path = "../src/solver/mod.rs"]
mod solver;

#[path = "../src/physics/mod.rs"]
mod physics;

#[path = "../src/assembly/mod.rs"]
mod assembly;

use std::cell::Cell;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use assembly::{PlateOperator, Tuning};
use error::{Error, ErrorKind, Result, Warning};
use model::Problem;
use simd::{GROUP, LANES, add_product};
use solver::{BlockOperator, Operator};
use space::{Mesh, Space, tiles};

/// The least seconds of three runs.
fn best(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

/// Independent multiply-adds in registers. Gives the number of operations.
#[pulp::with_simd(spin = pulp::Arch::new())]
#[inline(always)]
fn spin_with<S: pulp::Simd>(simd: S, turns: usize) -> f64 {
    let (mut sums, factor) = (black_box([[0.0; LANES]; 6]), black_box([1e-3; LANES]));
    for _ in 0..turns {
        for sum in &mut sums {
            add_product(simd, sum, &factor, &factor);
        }
    }
    (2 * turns * black_box(sums).as_flattened().len()) as f64
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let (stream, mut flops) = (ndarray::Array1::from_elem(1 << 26, 1.0), 0.0);
    let bandwidth = 8.0 * stream.len() as f64 / best(|| _ = black_box(black_box(&stream).sum()));
    let seconds = best(|| flops = spin(10_000_000));
    let peak = flops / seconds;
    println!(
        "One thread reads {:.1} GB/s and reaches {:.1} GFLOP/s.\n",
        1e-9 * bandwidth,
        1e-9 * peak
    );
    println!(
        "| kernel | p | ns per vertex | share of bandwidth | share of peak |\n|---|---|---|---|---|"
    );
    for (p, subdivide) in [(3, 400), (6, 200)] {
        // One curved patch, which shares no entries.
        let problem = Problem::from_toml(&format!(
            "geometry = {{ shape = 'sector', inner = 1, outer = 2, angle = 45 }}
             plate = {{ thickness = '0.01 + 1e-9*x' }}
             material = {{ young = 109200, poisson = 0.3 }}
             load = [{{ pressure = 1 }}]
             mesh = {{ degree = {p}, subdivide = {subdivide} }}"
        ))?;
        let space =
            Arc::new(Space::new(&problem.model, &Mesh::new(&problem.model.domain, &problem.mesh)?));
        let vertices = space.vertex_count() as f64;
        // A row of one band; two edges and two bands to a vertex, of which half is stored.
        let row = f64::from(8 * p * p);
        let report = |kernel: &str, seconds: f64, rows: f64| {
            let [read, done] = [16.0 * row * vertices / bandwidth, 4.0 * row * rows / peak]
                .map(|least| 100.0 * least / seconds);
            println!(
                "| {kernel} | {p} | {:.0} | {read:.0}% | {done:.0}% |",
                1e9 * seconds / vertices
            );
        };
        let assemble =
            || PlateOperator::new(&problem.model, space.clone(), Tuning::default()).assembled();
        let (seconds, operator) = (best(|| drop(assemble())), assemble());
        println!("| assembly | {p} | {:.0} | | |", 1e9 * seconds / vertices);

        let (mut state, mut y) = (vec![1.0; operator.state_len()], vec![0.0; operator.len()]);
        report("product", best(|| operator.product(&mut state, &mut y)), 2.0 * vertices);

        let (mut states, mut ys) = (state.repeat(GROUP), y.repeat(GROUP));
        let seconds = best(|| operator.product(&mut states, &mut ys));
        report("product, five vectors", seconds, 2.0 * vertices * GROUP as f64);

        let mut clusters = operator.blocks(tiles(&problem.model.domain, &space));
        for blocks in &mut clusters {
            blocks.sort_by_cached_key(|block| {
                <PlateOperator as BlockOperator>::unknowns(block).iter().min().copied()
            });
        }
        let sizes = || {
            clusters
                .iter()
                .flatten()
                .map(|block| (block, <PlateOperator as BlockOperator>::unknowns(block).len()))
        };
        let state = Cell::from_mut(&mut state[..]).as_slice_of_cells();
        let seconds = best(|| {
            sizes().for_each(|(block, size)| {
                operator.block_product(block, solver::Sweep::Forward, state, &mut y[..=size])
            })
        });
        report(
            "residuals of all tiles",
            seconds,
            sizes().map(|(_, size)| size as f64).sum::<f64>() * 2.0 / 3.0,
        );
    }
    Ok(())
}
