//! Loads that jump, peak or cancel.

use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near, navier};

const SLAB: &str = "shape = 'rectangle', width = 6, height = 4";
const HOLED: &str =
    "outline = [[0, 0], [6, 0], [6, 4], [0, 4]], holes = [{ circle = [1, 3, 0.3] }]";

fn codes(plate: &Plate) -> Vec<String> {
    plate.solve().warnings.into_iter().map(|warning| warning.code).collect()
}

#[test]
fn the_total_of_a_formula_is_right_on_a_coarse_mesh() {
    for (geometry, load, total) in [
        (SLAB, "pressure = '2 + 2000*(abs(x-4.1)<0.05)*(abs(y-2.6)<0.05)'", 68.0),
        (SLAB, "pressure = 'if(x<2.5, 5, 2)'", 78.0),
        (SLAB, "pressure = 'floor(3*x)'", 204.0),
        (SLAB, "pressure = 'max(0, x-y-1)'", 124.0 / 6.0),
        (SLAB, "pressure = 'if(x>2, sqrt(x-2), 0)'", 64.0 / 3.0),
        (SLAB, "pressure = '1 + 1e5*exp(-((x-4.1)^2+(y-1.3)^2)/1e-5)'", 24.0 + PI),
        (SLAB, "pressure = '1 + tanh((x-2)/1e-4) - tanh((x-2.01)/1e-4)'", 24.08),
        (SLAB, "pressure = 'if(x<3, 1, 3)', over = { circle = [3, 2, 1] }", 2.0 * PI),
        (SLAB, "force = '100*(abs(x-2)<0.01)', along = [[1, 1], [5, 1]]", 2.0),
        (HOLED, "pressure = '5*(x<2.5) + 2*(x>=2.5)'", 78.0 - 0.45 * PI),
        (HOLED, "pressure = '1000*(hypot(x-4, y-1)<0.02)'", 0.4 * PI),
        (HOLED, "force = 'step(x-1.15)', on = 'holes'", 0.2 * PI),
        (DISK, "pressure = '1/hypot(x, y)'", 2.0 * PI),
        (DISK, "pressure = 'step(x-0.5)'", PI / 3.0 - 0.75_f64.sqrt() / 2.0),
    ] {
        let plate =
            Plate::new(geometry, "clamped", KL, 0.2).with("load", format!("[{{ {load} }}]"));
        assert_near(plate.mesh(3, 2).case().total_load, total, 1e-7);
    }
}

#[test]
fn a_narrow_patch_is_refined_to_naviers_series() {
    for model in [KL, RM] {
        let plate = Plate::new(SQUARE, "simple", model, 0.02)
            .with("load", "[{ pressure = '400*(abs(x-0.5)<0.025)*(abs(y-0.5)<0.025)' }]")
            .with("mesh", "{ tolerance = 1e-2 }");
        let summary = plate.solve();
        assert!(summary.meets_tolerance());
        assert_near(summary.cases[0].compliance, navier(&plate, [0.05; 2], 0.05), 2e-4);
    }
}

#[test]
fn a_thickness_that_jumps_is_warned_of() {
    for (thickness, jumps) in [
        ("if(x<2.5, 0.2, 0.3)", true),
        ("0.2 + 0.1*exp(-(x-3)^2/1e-4)", true),
        ("0.2 + 0.1*exp(-(x-3)^2)", false),
        ("0.2 + 0.01*abs(x-2)", false),
    ] {
        let plate = Plate::new(SLAB, "simple", RM, 0.2).mesh(3, 2);
        let plate = plate.with("plate", format!("{{ thickness = '{thickness}' }}"));
        assert_eq!(codes(&plate).contains(&"thickness-jump".into()), jumps, "{thickness}");
    }
}

#[test]
fn loads_that_cancel_need_no_more_solves() {
    let loads = [(3.0, "a"), (1.0, "b"), (0.3, "c"), (-0.1, "c"), (-0.2, "c")]
        .map(|(pressure, case)| format!("{{ pressure = {pressure}, case = '{case}' }}"));
    for model in [KL, RM] {
        let alone = Plate::new(SQUARE, "clamped", model, 0.1).with("mesh", "{ tolerance = 1e-2 }");
        let plate = (alone.clone().with("load", format!("[{}]", loads.join(", "))))
            .with("combination", "[{ name = 'd', factors = { a = 1, b = -3 } }]");
        let summary = plate.solve();
        assert_eq!(summary.solves, alone.solve().solves);
        let is_of_noise =
            |text: &str| ["balance", "\"c\"", "\"d\""].iter().any(|word| text.contains(word));
        assert!(
            !summary.warnings.iter().any(|own| is_of_noise(&own.message)),
            "{:?}",
            summary.warnings
        );
    }
}

/// With ν = 0 the strip is a beam, with w = qL⁴/8D at its tip.
#[test]
fn a_cantilever_a_thousand_times_as_long_as_wide_solves() {
    let plate = Plate::new("shape = 'rectangle', width = 1000, height = 1", "free", RM, 0.01)
        .with("support", "[{ on = { x = 0 }, kind = 'clamped' }]")
        .with("mesh", "{ tolerance = 1e-2 }")
        .poisson(0.0);
    assert_near(plate.case().extremes.w.max, 1e12 / (8.0 * plate.bending()), 1e-6);
}
