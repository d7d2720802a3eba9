//! Section 6 of Beirão da Veiga, Buffa, Lovadina, Martinelli and Sangalli, "An isogeometric method
//! for the Reissner-Mindlin plate bending problem". It claims the orders p − 1 for θ and p for w,
//! both in H¹, whatever the thickness.

use std::path::Path;

use splate::{Norm, Study};

use crate::plate::{Plate, QUARTER_ANNULUS, SQUARE, bending, shear_flexibility};
use crate::{Result, table};

const DEGREES: [usize; 2] = [3, 4];
const THICKNESSES: [f64; 4] = [1e-1, 1e-2, 1e-3, 1e-4];

/// The middles of the inner and the outer arc.
const INNER: &str = "{ near = [0.7071, 0.7071] }";
const OUTER: &str = "{ near = [1.7678, 1.7678] }";

/// Case 1. The paper's load is for its equations divided by t³.
fn clamped_square(t: f64) -> Plate {
    let (x, y, a, b) = ("(x*(x-1))", "(y*(y-1))", "(5*x^2-5*x+1)", "(5*y^2-5*y+1)");
    let (load, shear) = (12.0 * bending(t), 2.0 * shear_flexibility(t));
    let pressure = format!("{load:e}*({y}*{a}*(2*{y}^2+{x}*{b})+{x}*{b}*(2*{x}^2+{y}*{a}))");
    Plate::new(SQUARE, "clamped", t)
        .with("load", format!("[{{ pressure = '{pressure}' }}]"))
        .with("exact.w", format!("'{x}^3*{y}^3/3-{shear:e}*({y}^3*{x}*{a}+{x}^3*{y}*{b})'"))
        .with("exact.theta", format!("['{y}^3*{x}^2*(2*x-1)', '{x}^3*{y}^2*(2*y-1)']"))
}

/// Case 2.
fn supported_annulus(t: f64) -> Plate {
    Plate::new(QUARTER_ANNULUS, "simple", t)
        .with("load", "[{ pressure = '1e4*sin(2*atan2(y, x))' }]")
}

/// Case 3, with uniform knots and with a layer element along each arc.
fn layered_annulus() -> [Plate; 2] {
    let straight = "{ on = [{ x = 0 }, { y = 0 }], kind = 'simple' }";
    let supports = format!("[{straight}, {{ on = {INNER}, kind = 'soft-simple' }}]");
    let uniform = supported_annulus(1e-2).with("support", supports);
    let layered = with_layer_knots(&uniform);
    [uniform, layered]
}

fn with_layer_knots(annulus: &Plate) -> Plate {
    let layer = format!("[{{ on = [{INNER}, {OUTER}], width = 0.045, count = 1 }}]");
    annulus.with("mesh.boundary_layer", layer)
}

/// `steps` meshes from `subdivide` on.
fn refine(plate: &Plate, degree: usize, subdivide: usize, steps: usize) -> Result<Study> {
    Ok(splate::study(&plate.mesh(degree, subdivide).method("direct").problem()?, steps)?)
}

/// The error and the order on the finest mesh that has them.
fn last(study: &Study, norm: Norm) -> Result<(f64, f64)> {
    let found = study.rows.iter().rev().find_map(|row| Some((row.error?[norm], row.order[norm]?)));
    Ok(found.ok_or("the study has no order")?)
}

/// Each norm, with its published order.
fn claims(degree: usize) -> [(Norm, usize); 2] {
    [(Norm::ThetaH1, degree - 1), (Norm::WH1, degree)]
}

fn print_orders(label: &str, study: &Study) -> Result<()> {
    let mut cells = vec![study.degree.to_string(), label.into()];
    for (norm, published) in claims(study.degree) {
        let (error, order) = last(study, norm)?;
        cells.extend([format!("{error:.2e}"), format!("{order:.2}"), published.to_string()]);
    }
    table::row(&cells);
    Ok(())
}

type Curves = Vec<(String, Study)>;

/// Prints one row for each degree and thickness, and keeps the studies that are `plotted`.
fn by_thickness(
    title: &str,
    plate: fn(f64) -> Plate,
    thicknesses: &[f64],
    plotted: [f64; 2],
) -> Result<Curves> {
    table::start(title, "p | t | θ in H¹ | order | published | w in H¹ | order | published");
    let mut curves = Vec::new();
    for degree in DEGREES {
        for &t in thicknesses {
            let study = refine(&plate(t), degree, 4, 5)?;
            print_orders(&format!("{t:e}"), &study)?;
            if plotted.contains(&t) {
                curves.push((format!("p = {degree}, t = {t:e}"), study));
            }
        }
    }
    Ok(curves)
}

fn by_knots() -> Result<Curves> {
    let mut curves = Vec::new();
    let [uniform, layered] = layered_annulus();
    for degree in DEGREES {
        let studies = [refine(&uniform, degree, 4, 5)?, refine(&layered, degree, 2, 5)?];
        let half = "unknowns | θ in H¹ | order | w in H¹ | order";
        table::start(
            &format!("Case 3, p = {degree}: published orders {} and {degree}", degree - 1),
            &format!("uniform knots: {half} | layer knots: {half}"),
        );
        for pair in studies[0].rows.iter().zip(&studies[1].rows) {
            let mut cells = Vec::new();
            for row in [pair.0, pair.1] {
                let Some(error) = row.error else { continue };
                cells.push(row.unknowns.to_string());
                for (norm, _) in claims(degree) {
                    let order = row.order[norm].map_or("-".into(), |order| format!("{order:.2}"));
                    cells.extend([format!("{:.2e}", error[norm]), order]);
                }
            }
            if !cells.is_empty() {
                table::row(&cells);
            }
        }
        let names = ["uniform", "layer knots"].map(|knots| format!("p = {degree}, {knots}"));
        curves.extend(names.into_iter().zip(studies));
    }
    Ok(curves)
}

pub(crate) fn run(plots: Option<&Path>) -> Result<()> {
    let title = "Case 1: relative errors on 64×64 elements";
    let square = by_thickness(title, clamped_square, &THICKNESSES, [1e-1, 1e-4])?;
    let title = "Case 2: relative differences between 32×32 and 64×64 elements";
    let annulus = by_thickness(title, supported_annulus, &THICKNESSES[1..3], [1e-2, 1e-3])?;
    let resolved = refine(&with_layer_knots(&supported_annulus(1e-2)), 4, 8, 3)?;
    print_orders("1e-2, layer knots (16×48 and 32×96)", &resolved)?;
    let layers = by_knots()?;
    let Some(folder) = plots else { return Ok(()) };
    for (file, title, curves) in [
        ("clamped_square.svg", "Case 1: clamped square", square),
        ("supported_annulus.svg", "Case 2: simply supported quarter annulus", annulus),
        ("boundary_layers.svg", "Case 3: quarter annulus with a soft and a free edge", layers),
    ] {
        let curves = curves.iter().map(|(name, study)| (name, study));
        let (path, plot) = (folder.join(file), Study::plot_together(title, Norm::ThetaH1, curves));
        std::fs::create_dir_all(folder)
            .and_then(|()| std::fs::write(&path, plot))
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_published_orders(study: &Study) {
        for (norm, published) in claims(study.degree) {
            let (_, order) = last(study, norm).unwrap();
            assert!((order - published as f64).abs() < 0.3, "{norm:?}: {order}, not {published}");
        }
    }

    #[test]
    fn the_square_has_the_published_orders_at_every_thickness() {
        for degree in DEGREES {
            for t in THICKNESSES {
                assert_published_orders(&refine(&clamped_square(t), degree, 16, 2).unwrap());
            }
        }
    }

    #[test]
    fn the_supported_annulus_has_the_published_orders() {
        assert_published_orders(&refine(&supported_annulus(1e-3), 3, 8, 3).unwrap());
    }

    #[test]
    fn layer_knots_restore_the_order_that_uniform_knots_lose() {
        let [uniform, layered] = layered_annulus().map(|plate| refine(&plate, 3, 8, 3).unwrap());
        let [lost, restored] = [uniform, layered].map(|s| last(&s, Norm::ThetaH1).unwrap().1);
        assert!(lost < 1.0 && (restored - 2.0).abs() < 0.3, "{lost} {restored}");
    }
}
