//! The classic deflections under uniform load, and the unknowns that four digits of each cost.

use std::f64::consts::PI;

use crate::plate::{POISSON, Plate, SQUARE, YOUNG, bending, rhombus, shear_flexibility};
use crate::{Result, table};

const DEGREE: usize = 5;

/// The values of `subdivide` that are tried, without and with graded knots.
const UNIFORM: &[usize] = &[1, 2, 3, 4, 6, 8, 12, 16, 24, 32];
const GRADED: &[usize] = &[1, 2, 3, 4, 6];

const CENTRE: [f64; 2] = [0.5, 0.5];

struct Benchmark {
    name: String,
    plate: Plate,
    /// Turns w at the probe into the tabulated coefficient.
    scale: f64,
    /// As it is published, so that its digits can be counted.
    reference: String,
    meshes: &'static [usize],
}

impl Benchmark {
    fn new(name: String, plate: &Plate, at: [f64; 2], scale: f64, reference: &str) -> Self {
        let plate = plate.with("probe", format!("[{{ at = {at:?} }}]"));
        Self { name, plate, scale, reference: reference.into(), meshes: UNIFORM }
    }

    /// Adds `count` knots along every edge, for boundary layers and singular corners.
    fn graded(self, width: f64, count: usize) -> Self {
        let layer = format!("[{{ on = 'boundary', width = {width}, count = {count} }}]");
        Self { plate: self.plate.with("mesh.boundary_layer", layer), meshes: GRADED, ..self }
    }

    /// The unknowns and the coefficient.
    fn compute(&self, subdivide: usize) -> Result<(usize, f64)> {
        let summary = self.plate.mesh(DEGREE, subdivide).method("direct").solve()?;
        Ok((summary.unknowns, self.scale * summary.cases[0].probes[0].fields.w))
    }

    /// Whether `found` is within half a unit of the reference's fourth significant digit, or of
    /// its last if it has fewer.
    fn agrees(&self, found: f64) -> Result<bool> {
        let reference: f64 = self.reference.parse()?;
        let decimals = self.reference.split('.').nth(1).map_or(0, str::len) as f64;
        let unit = 10_f64.powf((reference.log10().floor() - 3.0).max(-decimals));
        Ok((found - reference).abs() <= 0.5 * unit)
    }

    fn print(&self) -> Result<()> {
        let (mut needed, mut last) = (None, (0, 0.0));
        for &subdivide in self.meshes {
            last = self.compute(subdivide)?;
            // A coarse mesh that is right by chance does not count.
            needed = if self.agrees(last.1)? { needed.or(Some(last.0)) } else { None };
        }
        table::row(&[
            self.name.clone(),
            self.reference.clone(),
            format!("{:.7}", last.1),
            last.0.to_string(),
            needed.map_or("not reached".into(), |unknowns| unknowns.to_string()),
        ]);
        Ok(())
    }
}

fn label(kind: &str, t: f64) -> String {
    if t < 0.01 { format!("`{kind}`, t = {t:e}") } else { format!("`{kind}`, t = {t}") }
}

/// Navier's series for Dw at the centre of the hard simply supported unit square:
/// Σ ±16 (1/k⁴ + D/(S k²)) / (π² m n) over odd m and n, with k² = π² (m² + n²).
fn navier(t: f64) -> f64 {
    let odd = || (0..1000).map(|i| f64::from(2 * i + 1) * if i % 2 == 0 { 1.0 } else { -1.0 });
    let term = |m: f64, n: f64| {
        let k2 = PI * PI * (m * m + n * n);
        16.0 * (1.0 / k2 + shear_flexibility(t)) / (k2 * PI * PI * m * n)
    };
    odd().flat_map(|m| odd().map(move |n| term(m, n))).sum()
}

fn squares() -> Vec<Benchmark> {
    let square = |kind: &str, t: f64, reference: &str| {
        let (name, plate) = (label(kind, t), Plate::new(SQUARE, kind, t));
        Benchmark::new(name, &plate, CENTRE, 1e3 * bending(t), reference)
    };
    let clamped =
        [(1e-5, "1.26531909"), (1e-3, "1.2653446"), (0.2, "2.1721606"), (0.35, "3.9365635")];
    let mut all = Vec::from(clamped.map(|(t, reference)| square("clamped", t, reference)));
    all.extend(
        [1e-5, 1e-3, 0.2, 0.35].map(|t| square("simple", t, &format!("{:.7}", 1e3 * navier(t)))),
    );
    all.extend([square("soft-simple", 0.2, "5.5450359"), square("soft-simple", 0.35, "7.5951858")]);
    let bridge = Plate::new(SQUARE, "free", 0.1)
        .with("support", "[{ on = [{ x = 0 }, { x = 1 }], kind = 'simple' }]");
    for (place, at, reference) in
        [("centre", CENTRE, "13.459441"), ("middle of a free edge", [0.5, 0.0], "15.600122")]
    {
        let name = format!("two edges `simple`, two free, t = 0.1: {place}");
        all.push(Benchmark::new(name, &bridge, at, 1e3 * bending(0.1), reference));
    }
    all
}

/// 64 Dw = c + 16 D/S at the centre of the unit disk.
fn disks() -> Vec<Benchmark> {
    let mut all = Vec::new();
    for (kind, c) in [("clamped", 1.0), ("simple", (5.0 + POISSON) / (1.0 + POISSON))] {
        all.extend([1e-5, 0.2].map(|t| {
            let plate = Plate::new("shape = 'disk', radius = 1", kind, t);
            let (name, exact) = (label(kind, t), c + 16.0 * shear_flexibility(t));
            let disk =
                Benchmark::new(name, &plate, [0.0; 2], 64.0 * bending(t), &format!("{exact:.7}"));
            Benchmark { meshes: &UNIFORM[..6], ..disk }
        }));
    }
    all
}

/// The corner of [`rhombus`] that is opposite the origin.
fn tip(degrees: f64) -> [f64; 2] {
    [1.0 + degrees.to_radians().cos(), degrees.to_radians().sin()]
}

fn morley() -> Vec<Benchmark> {
    let thin = Plate::new(&rhombus(30.0), "simple", 0.01).kirchhoff_love();
    let thick = Plate::new(&rhombus(30.0), "soft-simple", 0.1);
    let mut all = Vec::new();
    for (name, plate, t, reference, count) in [
        ("Kirchhoff–Love", thin, 0.01, "0.407845", 8),
        ("`soft-simple`, t = 0.1", thick, 0.1, "0.5176526", 3),
    ] {
        let (at, scale) = (tip(30.0).map(|x| x / 2.0), 1e3 * bending(t));
        let with = |knots| Benchmark::new(format!("{name}, {knots}"), &plate, at, scale, reference);
        all.extend([with("uniform knots"), with("graded knots").graded(0.1, count)]);
    }
    all
}

fn cantilevers() -> Vec<Benchmark> {
    let t = 0.04_f64;
    let cantilever = |(angle, reference)| {
        let plate = Plate::new(&rhombus(angle), "free", t)
            .with("support", "[{ on = { y = 0 }, kind = 'clamped' }]");
        let name = format!("{angle}°, graded knots");
        Benchmark::new(name, &plate, tip(angle), YOUNG * t.powi(3), reference).graded(0.1, 4)
    };
    [(70.0, "1.432"), (50.0, "1.193"), (30.0, "0.866")].map(cantilever).into()
}

pub(crate) fn run() -> Result<()> {
    for (title, benchmarks) in [
        ("Unit squares: 1000 wD/q at the centre", squares()),
        ("Unit disks: 64 wD/q at the centre", disks()),
        ("Morley's 30° rhombus: 1000 wD/q at the centre", morley()),
        ("Rhombic cantilevers, t = 0.04: wEt³/q at the acute tip", cantilevers()),
    ] {
        table::start(title, "plate | reference | computed | unknowns | unknowns for four digits");
        benchmarks.iter().try_for_each(Benchmark::print)?;
    }
    Ok(())
}

#[test]
fn small_meshes_give_four_digits() {
    let thick_morley = morley().split_off(3);
    for (benchmarks, subdivide) in
        [(squares(), 12), (disks(), 3), (thick_morley, 4), (cantilevers(), 4)]
    {
        for benchmark in benchmarks {
            let (_, found) = benchmark.compute(subdivide).unwrap();
            assert!(benchmark.agrees(found).unwrap(), "{}: {found}", benchmark.name);
        }
    }
}
