//! The stated errors of single values beside their distance from a far finer solution.

use std::collections::BTreeMap;

use splate::{CaseSummary, Reaction};

use crate::known::{singular, smooth};
use crate::plate::Plate;
use crate::{Result, table};

const MESHES: [(&str, &str); 3] = [
    ("no `[mesh]`", "{}"),
    ("`tolerance = 1e-2`", "{ tolerance = 1e-2 }"),
    ("p = 3, 4×4", "{ degree = 3, subdivide = 4 }"),
];

const FINE: &str = "{ tolerance = 2e-4, max_unknowns = 300000 }";

const KINDS: [&str; 5] =
    ["deflections, rotations", "moments, stresses", "shear forces", "reactions", "all"];

/// Differences below this share of the greatest value of their kind are round-off.
const ROUND_OFF: f64 = 1e-9;

/// Returns the plates of the other topics, and some parts and floors.
fn plates() -> Vec<Plate> {
    let file = |name: &str| format!("file = '{}/geometry/{name}'", env!("CARGO_MANIFEST_DIR"));
    let edges = "[{ on = { x = 0 }, kind = 'clamped' }, { on = { y = 0 }, kind = 'simple' },
                  { on = { x = 2 }, kind = 'simple' }]";
    let floor = "[{ along = { layer = 'WALLS' }, kind = 'simple' },
                  { over = { layer = 'COLUMNS' }, kind = 'simple' }]";
    let parts = [
        Plate::new(&file("bracket.dxf"), "free", 5.0)
            .with("support", "[{ on = 'holes', kind = 'clamped' }]"),
        Plate::new(&file("bracket.dxf"), "free", 2.0)
            .with("support", "[{ on = 'outer', kind = 'soft-simple' }]"),
        Plate::new("shape = 'rectangle', width = 2, height = 1", "free", 0.02)
            .with("support", edges.replace('\n', "")),
        Plate::new(&format!("{}, layers = ['SLAB']", file("floor.dxf")), "free", 0.25)
            .with("support", floor.replace('\n', "")),
    ];
    let known = smooth(1e-2).into_iter().chain(singular()).map(|known| known.plate);
    known.chain(parts.into_iter().flat_map(|plate| [plate.kirchhoff_love(), plate])).collect()
}

/// Returns the plate with probes at those of 40 scattered points that lie on it.
fn probed(plate: &Plate) -> Result<Plate> {
    let solution = splate::solve(&plate.mesh(2, 1).problem()?)?;
    let [x, y, right, top] = solution.summary().bounds;
    let point = |k: u32| {
        let [u, v] = [0.618, 0.755].map(|step| step * f64::from(k) % 1.0);
        [x + u * (right - x), y + v * (top - y)]
    };
    let points = Vec::from_iter((1..=40).map(point));
    let inside =
        points.iter().zip(solution.field("w", "default", &points)?).filter(|own| !own.1.is_nan());
    let probes = Vec::from_iter(inside.map(|(at, _)| format!("{{ at = {at:?} }}")));
    Ok(plate.with("probe", format!("[{}]", probes.join(", "))))
}

/// Returns every value of a case with its error, after the numbers of its source and of its kind.
fn values(case: &CaseSummary) -> Vec<([usize; 2], f64, f64)> {
    let kind = |name: &str| match name.as_bytes()[0] {
        b'w' | b't' => 0,
        b'q' => 2,
        _ => 1,
    };
    let mut all = Vec::new();
    for probe in &case.probes {
        let errors = probe.errors.iter().flat_map(|errors| errors.iter());
        let fields = probe.fields.iter().zip(errors);
        all.extend(fields.map(|((name, &value), (_, &error))| ([0, kind(name)], value, error)));
    }
    for (name, range) in case.extremes.iter() {
        let (range, key) = (range.away(), [1, kind(name)]);
        let ends = [(range.min, range.min_error), (range.max, range.max_error)];
        all.extend(ends.map(|(value, error)| (key, value, error.unwrap_or(0.0))));
    }
    let reactions = case.reactions.iter().flat_map(|own| own.parts.iter().chain([own]));
    all.extend(reactions.map(|own: &Reaction| ([2, 3], own.force, own.force_error.unwrap_or(0.0))));
    all
}

pub(crate) fn run() -> Result<()> {
    let mut ratios = BTreeMap::<[usize; 2], [Vec<f64>; MESHES.len()]>::new();
    for plate in plates() {
        let plate = probed(&plate)?;
        let truths = values(&plate.with("mesh", FINE).case()?);
        let mut sizes = [0.0_f64; KINDS.len()];
        truths
            .iter()
            .for_each(|([_, kind], value, _)| sizes[*kind] = sizes[*kind].max(value.abs()));
        for (column, (_, mesh)) in MESHES.into_iter().enumerate() {
            let found = values(&plate.with("mesh", mesh).case()?);
            for ((key, value, stated), (_, truth, doubt)) in found.into_iter().zip(&truths) {
                let error = (value - truth).abs();
                // The finer solution must be good enough to judge by.
                if error > ROUND_OFF * sizes[key[1]] && *doubt < 0.5 * stated.max(error) {
                    for key in [key, [3, 4]] {
                        ratios.entry(key).or_default()[column].push(stated / error);
                    }
                }
            }
        }
    }
    let meshes = MESHES.map(|(name, _)| name).join(" | ");
    table::start(
        "Share within twice the stated error, and median of stated over true",
        &format!("values | {meshes}"),
    );
    for ([source, kind], columns) in ratios {
        let name = format!("{}{}", KINDS[kind], [" at probes", ", extreme", "", ""][source]);
        let cell = |mut own: Vec<f64>| {
            own.sort_by(f64::total_cmp);
            let covered = own.iter().filter(|&&ratio| ratio >= 0.5).count();
            let median = own.get(own.len() / 2).unwrap_or(&f64::NAN);
            format!(
                "{:.1}% of {}; {median:.1}",
                100.0 * covered as f64 / own.len() as f64,
                own.len()
            )
        };
        table::row(&Vec::from_iter([name].into_iter().chain(columns.map(cell))));
    }
    Ok(())
}
