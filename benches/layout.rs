//! The time to read an outline and lay out its patches, for 100 and for 1000 holes.

use std::time::Instant;

use splate::Problem;

/// Holes of radius 5 at a pitch of 20; `scatter` moves and shrinks them, so that no two are alike.
fn perforated(columns: usize, rows: usize, scatter: f64) -> String {
    let hole = |k: usize| {
        let noise = |seed: f64| scatter * ((k * k) as f64 * seed).sin();
        let [x, y] = [k % columns, k / columns].map(|place| 20.0 * (place + 1) as f64);
        format!(
            "{{ circle = [{}, {}, {}] }}",
            x + 3.0 * noise(0.7),
            y + 3.0 * noise(1.9),
            5.0 - 2.0 * noise(2.3).abs()
        )
    };
    let ([width, height], holes) =
        ([columns, rows].map(|n| 20 * n + 20), (0..columns * rows).map(hole));
    format!(
        "geometry = {{ outline = [[0, 0], [{width}, 0], [{width}, {height}], [0, {height}]], holes = [{}] }}
         plate = {{ thickness = 2 }}
         material = {{ young = 1, poisson = 0.3 }}
         load = [{{ pressure = 1 }}]",
        holes.collect::<Vec<_>>().join(", ")
    )
}

fn main() -> splate::Result<()> {
    println!("holes      100 (s)  1000 (s)  ratio");
    for (name, scatter) in [("in a grid", 0.0), ("scattered", 1.0)] {
        let mut seconds = [f64::INFINITY; 2];
        for (best, text) in
            seconds.iter_mut().zip([perforated(10, 10, scatter), perforated(40, 25, scatter)])
        {
            for _ in 0..3 {
                let start = Instant::now();
                Problem::from_toml(&text)?;
                *best = best.min(start.elapsed().as_secs_f64());
            }
        }
        println!("{name}{:>9.3}{:>10.3}{:>7.1}", seconds[0], seconds[1], seconds[1] / seconds[0]);
    }
    Ok(())
}
