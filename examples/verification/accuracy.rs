//! The estimate beside the true error, and what a tolerance costs.

use std::fmt::Write;
use std::path::Path;

use crate::known::{Known, Outcome, singular, smooth};
use crate::{Result, table};

const THICKNESSES: [f64; 4] = [1e-1, 1e-2, 1e-4, 1e-6];

/// Degree and `subdivide`. None has a knot in a thin layer.
const MESHES: [(usize, usize); 4] = [(2, 4), (3, 2), (5, 4), (3, 32)];

const TOLERANCES: [f64; 3] = [1e-2, 1e-3, 1e-4];

fn effectivities(name: String, known: &Known) -> Result<()> {
    let mut cells = vec![name];
    for (degree, subdivide) in MESHES {
        let Outcome { estimate, error, .. } = known.judge(&known.plate.mesh(degree, subdivide))?;
        cells.push(format!("{:.2} of {error:.0e}", estimate / error));
    }
    table::row(&cells);
    Ok(())
}

pub(crate) fn run(plots: Option<&Path>) -> Result<()> {
    let meshes = MESHES.map(|(degree, n)| format!("p = {degree}, {n}×{n}")).join(" | ");
    table::start("Estimate over true error, on uniform knots", &format!("plate | {meshes}"));
    for k in 0..3 {
        for t in THICKNESSES {
            let known = &smooth(t)[k];
            effectivities(format!("{}, t = {t:e}", known.name), known)?;
        }
    }
    singular().iter().try_for_each(|known| effectivities(known.name.clone(), known))?;

    let tolerances = TOLERANCES.map(|tolerance| format!("{tolerance:e}")).join(" | ");
    table::start(
        "Unknowns (solves), and estimate over true error, by tolerance",
        &format!("plate | {tolerances}"),
    );
    for known in singular() {
        let mut cells = vec![known.name.clone()];
        for tolerance in TOLERANCES {
            let Outcome { unknowns, solves, estimate, error } = known.to_tolerance(tolerance)?;
            // The reference of this one has too few digits for the last column.
            let is_known = tolerance > 1e-4 || known.name != "`simple` L-shape, R–M";
            let ratio = if is_known { format!(", {:.2}", estimate / error) } else { String::new() };
            cells.push(format!("{unknowns} ({solves}){ratio}"));
        }
        table::row(&cells);
    }
    match plots {
        Some(folder) => Ok(std::fs::write(folder.join("l_shape.svg"), l_shape()?)?),
        None => Ok(()),
    }
}

/// The error against the cube root of the unknowns, where exponential convergence is a straight line.
fn l_shape() -> Result<String> {
    let known = &singular()[0];
    let graded =
        [1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4].map(|tolerance| known.to_tolerance(tolerance));
    let uniform = [2, 4, 8, 16, 32, 64].map(|n| known.judge(&known.plate.mesh(4, n)));
    let (x, y) = (|root: f64| 70.0 + 20.0 * root, |error: f64| 40.0 - 64.0 * error.log10());
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="620" height="410" font-family="sans-serif" font-size="13" text-anchor="middle">
<rect width="620" height="410" fill="white"/>
<text x="330" y="24" font-size="15">Clamped L-shape, Kirchhoff–Love: true error in the energy norm</text>
<text x="330" y="400">unknowns, on the scale of their cube root</text>
"#,
    );
    for root in [5, 10, 15, 20, 25] {
        let (at, count) = (x(root.into()), root * root * root);
        writeln!(
            svg,
            r##"<path d="M{at} 40V360" stroke="#ddd"/><text x="{at}" y="378">{count}</text>"##
        )?;
    }
    for error in [1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5] {
        let at = y(error).round();
        writeln!(
            svg,
            r##"<path d="M70 {at}H590" stroke="#ddd"/><text x="45" y="{at}" dy="4">{error:e}</text>"##
        )?;
    }
    for (name, colour, outcomes) in [
        ("by tolerance", "#0072b2", Vec::from(graded)),
        ("uniform, p = 4", "#d55e00", uniform.into()),
    ] {
        let (mut line, mut end) = (String::new(), [0.0; 2]);
        for outcome in outcomes {
            let Outcome { unknowns, error, .. } = outcome?;
            end = [x((unknowns as f64).cbrt()), y(error)].map(f64::round);
            write!(line, "{},{} ", end[0], end[1])?;
            writeln!(svg, r#"<circle cx="{}" cy="{}" r="4" fill="{colour}"/>"#, end[0], end[1])?;
        }
        writeln!(
            svg,
            r#"<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="1.6"/>"#
        )?;
        writeln!(
            svg,
            r#"<text x="{}" y="{}" dy="22" fill="{colour}">{name}</text>"#,
            end[0], end[1]
        )?;
    }
    Ok(svg + "</svg>\n")
}

#[cfg(test)]
fn assert_honest(known: &Known, Outcome { estimate, error, .. }: &Outcome) {
    assert!((0.5..2.0).contains(&(estimate / error)), "{}: {estimate:e} for {error:e}", known.name);
}

#[test]
fn the_estimate_is_within_a_factor_of_two_on_meshes_that_miss_layers_and_corners() {
    for known in THICKNESSES.into_iter().flat_map(smooth).chain(singular()) {
        for (degree, subdivide) in [(2, 4), (5, 2), (3, 14)] {
            assert_honest(&known, &known.judge(&known.plate.mesh(degree, subdivide)).unwrap());
        }
    }
}

#[test]
fn a_tolerance_is_met_with_few_unknowns_and_solves() {
    for known in singular().into_iter().chain(smooth(1e-3)) {
        let outcome = known.to_tolerance(3e-3).unwrap();
        assert_honest(&known, &outcome);
        let Outcome { estimate, unknowns, solves, .. } = outcome;
        assert!(
            estimate <= 3e-3 && unknowns < 15_000 && solves <= 3,
            "{}: {unknowns}, {solves}",
            known.name
        );
    }
}

#[test]
fn the_estimate_finds_the_error_at_weak_corners_without_rings() {
    for known in singular().iter().filter(|known| known.name.starts_with("square cantilever")) {
        assert_honest(known, &known.to_tolerance(1e-4).unwrap());
    }
}
