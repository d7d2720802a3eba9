//! Multigrid against sparse Cholesky on the clamped disk at degree 3, in one run.
//!
//! `cargo bench --bench multigrid [-- SUBDIVIDE]`; the default of 256 gives a million unknowns.

use std::time::Instant;

use splate::Problem;

/// The most that this process has held in memory so far, where the system tells.
fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024.0 * line.trim().trim_end_matches("kB").trim().parse::<f64>().ok()?)
}

fn main() -> splate::Result<()> {
    let subdivide: usize =
        std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(256);
    println!("method      unknowns  iterations  seconds  bytes per unknown  compliance");
    let mut seconds = Vec::new();
    // The leaner method runs first, since the peak never falls.
    for method in ["multigrid", "direct"] {
        let start = Instant::now();
        let solution = splate::solve(&Problem::from_toml(&format!(
            "geometry = {{ shape = 'disk', radius = 1 }}
             plate = {{ thickness = 0.01 }}
             material = {{ young = 109200, poisson = 0.3 }}
             support = [{{ on = 'boundary', kind = 'clamped' }}]
             load = [{{ pressure = 1 }}]
             mesh = {{ degree = 3, subdivide = {subdivide} }}
             solver = {{ method = '{method}' }}"
        ))?)?;
        let time = start.elapsed().as_secs_f64();
        let (unknowns, case) = (solution.summary().unknowns, &solution.summary().cases[0]);
        let bytes =
            peak_bytes().map_or("unknown".into(), |peak| format!("{:.0}", peak / unknowns as f64));
        println!(
            "{method:<10}{unknowns:>10}{:>12}{time:>9.2}{bytes:>19}  {:.10}",
            case.iterations, case.compliance
        );
        seconds.push(time);
    }
    println!(
        "multigrid is {:.1} times as fast, on {} threads",
        seconds[1] / seconds[0],
        rayon::current_num_threads()
    );
    Ok(())
}
