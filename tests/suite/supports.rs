//! Walls, pins, columns, springs and moving supports, against beam formulas and Navier's series.

use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near, navier};

const STRIP: &str = "shape = 'rectangle', width = 2, height = 1";
const PAD: &str = "{ rectangle = [0.4, 0.4, 0.6, 0.6] }";

fn held(geometry: &str, supports: &str, model: &'static str, thickness: f64) -> Plate {
    Plate::new(geometry, "free", model, thickness).with("support", format!("[{supports}]"))
}

fn two_spans(wall: &str) -> Plate {
    let supports = format!(
        "{{ on = [{{ x = 0 }}, {{ x = 2 }}], kind = 'simple' }}, {{ along = [[1, 0], [1, 1]], {wall} }}"
    );
    held(STRIP, &supports, KL, 0.01).poisson(0.0).mesh(4, 4).probes(&[[1.0, 0.5]])
}

#[test]
fn a_wall_makes_a_continuous_beam() {
    for kind in ["simple", "soft-simple", "clamped", "soft-clamped"] {
        let case = two_spans(&format!("kind = '{kind}'")).case();
        assert_near(case.reactions[1].force, 10.0 / 8.0, 1e-7);
        assert_near(case.probes[0].fields.mxx, -1.0 / 8.0, 1e-6);
    }
}

#[test]
fn a_settling_wall_sheds_its_load() {
    let plate = two_spans("kind = 'simple', deflection = 5");
    let case = plate.case();
    assert_near(case.probes[0].fields.w, 5.0, 1e-12);
    assert_near(case.reactions[1].force, 1.25 - 48.0 * plate.bending() / 8.0 * 5.0, 1e-7);
}

#[test]
fn an_elastic_wall_pushes_back_and_resists_turning() {
    let plate = two_spans("kind = 'spring', stiffness = 0.2");
    let flexibility = 8.0 / (48.0 * plate.bending());
    assert_near(plate.case().reactions[1].force, 1.25 * flexibility / (flexibility + 5.0), 1e-7);

    // One span loaded: the fixed-end moment of 1/8 is shared by two spans of 3D and the spring.
    let plate = two_spans("kind = 'simple', rotational_stiffness = 0.04")
        .with("load", "[{ pressure = 1, over = { rectangle = [0, 0, 1, 1] } }]");
    let (case, turn) = (plate.case(), -0.125 / (6.0 * plate.bending() + 0.04));
    assert_near(case.probes[0].fields.theta_x, turn, 1e-7);
    assert_near(case.reactions[1].moment[0], 0.04 * turn, 1e-6);
}

#[test]
fn a_column_takes_its_share_by_both_methods() {
    for (model, method) in [(KL, "direct"), (KL, "multigrid"), (RM, "direct"), (RM, "multigrid")] {
        let plate = held(
            SQUARE,
            &format!("{{ on = 'boundary', kind = 'simple' }}, {{ over = {PAD}, kind = 'simple' }}"),
            model,
            0.05,
        );
        let case = plate.clone().mesh(4, 12).method(method).case();
        let share = navier(&plate, [1.0; 2], 0.2) / navier(&plate, [0.2; 2], 0.2);
        assert_near(case.reactions[1].force, share, 1e-5);
        assert_near(case.reactions[0].force, 1.0 - share, 1e-5);
        assert!(case.iterations <= 15, "{}", case.iterations);
    }
}

#[test]
fn many_columns_take_few_iterations() {
    let column =
        |k: usize| format!("{{ rectangle = [{0}.45, {1}.45, {0}.55, {1}.55] }}", k % 4, k / 4);
    let columns = (0..16).map(column).collect::<Vec<_>>().join(", ");
    let supports = format!(
        "{{ over = [{columns}], kind = 'simple' }}, {{ on = 'boundary', kind = 'symmetry' }}"
    );
    let case = held("shape = 'rectangle', width = 4, height = 4", &supports, RM, 0.04)
        .mesh(3, 4)
        .method("multigrid")
        .case();
    assert!(case.iterations <= 15, "{}", case.iterations);
    assert_eq!(case.reactions[0].parts.len(), 16);
    case.reactions[0].parts.iter().for_each(|column| assert_near(column.force, 1.0, 1e-3));
}

#[test]
fn three_columns_are_statically_determinate_even_if_one_settles() {
    // Square footprints keep the maps polynomial, so that the plate can tilt without any strain.
    let column = |x: f64, y: f64, more: &str| {
        format!(
            "{{ over = {{ rectangle = {:?} }}, kind = 'simple'{more} }}",
            [x - 0.05, y - 0.05, x + 0.05, y + 0.05]
        )
    };
    let supports =
        [column(0.2, 0.2, ""), column(0.8, 0.2, ", deflection = 3"), column(0.5, 0.8, "")]
            .join(", ");
    let case = held(SQUARE, &supports, RM, 0.02).mesh(4, 3).case();
    case.reactions
        .iter()
        .zip([0.25, 0.25, 0.5])
        .for_each(|(reaction, force)| assert_near(reaction.force, force, 1e-5));
}

#[test]
fn three_pins_twist_a_square_evenly() {
    let plate =
        held(SQUARE, "{ at = [[0, 0], [1, 0], [0, 1]], kind = 'simple' }", KL, 0.01).mesh(3, 2);
    let case =
        plate.clone().with("load", "[{ force = 1, at = [1, 1] }]").probes(&[[1.0, 1.0]]).case();
    assert_near(case.probes[0].fields.w, 1.0 / (1.4 * plate.bending()), 1e-9);
    case.reactions[0]
        .parts
        .iter()
        .zip([-1.0, 1.0, 1.0])
        .for_each(|(pin, force)| assert_near(pin.force, force, 1e-8));
}

#[test]
fn a_spring_reaction_has_the_sign_of_the_load() {
    for (pressure, method) in [(1.0, "direct"), (-1.0, "multigrid")] {
        let plate = held(DISK, "{ kind = 'spring', stiffness = 50 }", RM, 0.01)
            .mesh(3, 8)
            .method(method)
            .probes(&[[0.7, 0.1]]);
        let case = plate.with("load", format!("[{{ pressure = {pressure} }}]")).case();
        assert_near(case.probes[0].fields.w, pressure / 50.0, 1e-7);
        assert_near(case.reactions[0].force, pressure * PI, 1e-7);
    }
    let supports =
        "{ on = 'boundary', kind = 'simple' }, { at = [0.5, 0.5], kind = 'spring', stiffness = 1 }";
    let plate = held(SQUARE, supports, KL, 0.01);
    let force = navier(&plate, [1.0; 2], 0.0) / (1.0 + navier(&plate, [0.0; 2], 0.0));
    assert_near(plate.case().reactions[1].force, force, 1e-3);
}

#[test]
fn an_elastically_restrained_disk_lies_between_hinged_and_clamped() {
    for model in [KL, RM] {
        // k = 2D / R.
        let plate = held(
            DISK,
            "{ on = 'boundary', kind = 'simple', rotational_stiffness = 2.5 }",
            model,
            0.05,
        )
        .probes(&[[0.0; 2]]);
        assert_near(
            plate.case().probes[0].fields.w,
            7.3 / 3.3 / (64.0 * plate.bending()) + 0.25 / plate.shear(),
            1e-6,
        );
    }
}

#[test]
fn a_rigid_area_is_a_clamp_on_its_rim() {
    for model in [KL, RM] {
        let plate =
            held(STRIP, "{ over = { rectangle = [0, 0, 1, 1] }, kind = 'clamped' }", model, 0.1)
                .poisson(0.0)
                .mesh(4, 3);
        let case = plate.case();
        assert_near(case.extremes.w.max, 0.125 / plate.bending() + 0.5 / plate.shear(), 1e-8);
        assert_near(case.reactions[0].force, 2.0, 1e-8);
        assert_near(case.reactions[0].moment[0], 1.0, 1e-8);
    }
}

#[test]
fn prescribed_edges_pass_the_constant_shear_patch_test() {
    for (model, thickness) in [(RM, 0.2), (RM, 1e-3), (KL, 0.01)] {
        let plate = Plate::new(
            "shape = 'parallelogram', width = 1, side = 1, angle = 60",
            "free",
            model,
            thickness,
        )
        .mesh(3, 3);
        let (d, ratio) = (plate.bending(), plate.bending() / plate.shear());
        let moved = format!(
            "deflection = 'x^3+x^2*y-{ratio:e}*(6*x+2*y)', rotation = ['3*x^2+2*x*y', 'x^2']"
        );
        let plate =
            plate.with("support", format!("[{{ on = 'boundary', kind = 'clamped', {moved} }}]"));
        let summary = plate.with("load", "[{ pressure = 0 }]").probes(&[[0.7, 0.4]]).solve();
        assert_near(summary.cases[0].probes[0].fields.qx, -6.0 * d, 1e-7);
        assert_near(summary.cases[0].probes[0].fields.qy, -2.0 * d, 1e-7);
        assert!(summary.cases[0].balance.residual < 1e-8);
    }
}

#[test]
fn supports_on_one_line_leave_a_mechanism() {
    let supports = format!(
        "{{ at = [0, 0], kind = 'simple' }}, {{ over = {PAD}, kind = 'simple' }}, {{ at = [1, 1], kind = 'spring', stiffness = 1 }}"
    );
    let error = held(SQUARE, &supports, KL, 0.01).attempt().unwrap_err();
    assert!(error.to_string().contains("turn about the line"), "{error}");
}

#[test]
fn a_support_that_moves_the_plate_rigidly_carries_nothing() {
    for model in [KL, RM] {
        let moved = "{ on = { x = 0 }, kind = 'clamped', deflection = 1e-4, rotation = [2e-4, 0] }";
        let summary = held(SQUARE, moved, model, 0.02).mesh(3, 4).with("load", "[]").solve();
        assert_near(summary.cases[0].extremes.w.max, 3e-4, 1e-9);
        assert!(
            summary.warnings.iter().all(|warning| warning.code != "unbalanced"),
            "{:?}",
            summary.warnings
        );
    }
}

#[test]
fn supports_that_meet_must_settle_alike() {
    let supports = "{ name = 'west', on = { x = 0 }, kind = 'simple', deflection = 1 }, { name = 'south', on = { y = 0 }, kind = 'simple' }";
    let error = held(SQUARE, supports, KL, 0.01).attempt().unwrap_err().to_string();
    assert!(error.contains("`west` and `south` demand different deflections"), "{error}");
}

#[test]
fn a_wall_that_ends_under_the_plate_is_flagged() {
    for (end, singular) in [(0.5, true), (1.0, false)] {
        let supports = format!(
            "{{ on = 'boundary', kind = 'simple' }}, {{ along = [[0, 0.5], [{end:?}, 0.5]], kind = 'simple' }}"
        );
        let warnings = held(SQUARE, &supports, KL, 0.05).mesh(3, 2).solve().warnings;
        assert_eq!(warnings.iter().any(|warning| warning.code == "point-singularity"), singular);
    }
}

/// The corners of a regular polygon; the first comes again at the end.
fn polygon(sides: u32, radius: f64) -> String {
    let angles = (0..=sides).map(|k| 2.0 * PI * f64::from(k % sides) / f64::from(sides));
    format!("{:?}", Vec::from_iter(angles.map(|a| [radius * a.cos(), radius * a.sin()])))
}

fn notice(plate: &Plate, code: &str) -> Option<String> {
    let problem = splate::Problem::from_toml(&plate.text()).unwrap();
    problem.warnings().iter().find(|w| w.code == code).map(|w| w.message.clone())
}

#[test]
fn a_hard_support_on_a_faceted_curve_is_warned_of() {
    let warned = |sides, kind, model| {
        let plate = Plate::new(&format!("outline = {}", polygon(sides, 1.0)), kind, model, 0.01);
        notice(&plate, "faceted-curve")
    };
    for (kind, model) in [("simple", RM), ("soft-simple", KL), ("symmetry", RM)] {
        assert!(warned(24, kind, model).unwrap().contains("`support 1`, 24 straight segments"));
    }
    for (sides, kind) in [(8, "simple"), (24, "soft-simple"), (24, "clamped"), (24, "free")] {
        assert_eq!(warned(sides, kind, RM), None);
    }
}

#[test]
fn a_fitted_polygon_bends_like_the_disk() {
    let geometry = format!("outline = {}, fit = true", polygon(64, 1.0));
    let plate = Plate::new(&geometry, "simple", KL, 0.01).mesh(4, 4).probes(&[[0.0, 0.0]]);
    assert_eq!(notice(&plate, "faceted-curve"), None);
    // The sagitta is 1 − cos(π/64).
    assert!(notice(&plate, "fitted").unwrap().contains("1 arc; the largest move is 0.0012,"));
    assert_near(plate.case().probes[0].fields.w, 5.3 / 1.3 / (64.0 * plate.bending()), 1e-4);
}

#[test]
fn a_fit_stops_at_its_limit() {
    for (limit, stays) in [("0.008", true), ("0.009", false), ("false", true)] {
        let geometry = format!("outline = {}, fit = {limit}", polygon(24, 1.0));
        let plate = Plate::new(&geometry, "simple", RM, 0.01);
        assert_eq!(notice(&plate, "faceted-curve").is_some(), stays);
    }
}

#[test]
fn a_faceted_wall_is_warned_of_and_fitted() {
    let wall = format!("{{ along = {}, kind = 'simple' }}", polygon(24, 0.5));
    assert!(notice(&held(DISK, &wall, KL, 0.01), "faceted-curve").unwrap().contains("24 straight"));
    let fitted = held(&format!("{DISK}, fit = true"), &wall, KL, 0.01).mesh(4, 4);
    assert_eq!(notice(&fitted, "faceted-curve"), None);
    let ring = "{ along = [[0.5, 0, 1], [-0.5, 0, 1], [0.5, 0]], kind = 'simple' }";
    let [found, drawn] =
        [fitted, held(DISK, ring, KL, 0.01).mesh(4, 4)].map(|p| p.case().compliance);
    assert_near(found, drawn, 1e-3);
}

#[test]
fn a_fitted_wall_follows_the_fitted_edge_that_it_lies_on() {
    let corner = |k: i32| f64::from(k.rem_euclid(48)) * PI / 24.0;
    let corners =
        |from, to| Vec::from_iter((from..to).map(corner).map(|a| [2.0 * a.cos(), a.sin()]));
    let geometry = format!("outline = {:?}, fit = true", corners(0, 48));
    let wall = format!("{{ along = {:?}, kind = 'clamped' }}", corners(-12, 13));
    let plate = held(&geometry, &wall, KL, 0.01).mesh(3, 1);
    assert_eq!(notice(&plate, "partly-outside"), None);
    assert_near(plate.case().reactions[0].force, 2.0 * PI, 1e-5);
}

/// A square with a hole of 48 sides, at the default tolerance. The hole's edges are 5 to 52.
fn pierced(fit: &str, supports: &str) -> Plate {
    let square = "outline = [[-5, -5], [5, -5], [5, 5], [-5, 5]]";
    let geometry = format!("{square}, holes = [{{ polygon = {} }}]{fit}", polygon(48, 1.0));
    let supports = format!("[{{ on = 'outer', kind = 'clamped' }}, {supports}]");
    Plate::new(&geometry, "clamped", RM, 0.5).with("support", supports).with("mesh", "{}")
}

#[test]
fn facets_on_a_free_edge_are_fitted_unasked_and_the_drawing_is_reported() {
    let [fitted, drawn] = ["", ", fit = false"].map(|fit| pierced(fit, "").solve());
    assert!(fitted.warnings.iter().any(|warning| warning.code == "fitted"));
    assert!(drawn.warnings.iter().all(|warning| warning.code != "fitted"));
    assert!(4 * fitted.patches < drawn.patches, "{} and {}", fitted.patches, drawn.patches);
    assert_near(fitted.area, 100.0 - 24.0 * (PI / 24.0).sin(), 1e-12);
    // Each is within the square of the tolerance.
    assert_near(fitted.cases[0].compliance, drawn.cases[0].compliance, 2e-4);
}

#[test]
fn facets_stay_on_a_hard_support_on_a_given_mesh_and_at_a_probe() {
    assert_eq!(notice(&pierced("", "{ on = 'holes', kind = 'simple' }"), "fitted"), None);
    assert_eq!(notice(&pierced("", "").mesh(3, 1), "fitted"), None);
    // The middle of a facet lies in the circle that would take the place of the hole.
    let middle = [0.5 + 0.5 * (PI / 24.0).cos(), 0.5 * (PI / 24.0).sin()];
    let fitted = notice(&pierced("", "").probes(&[middle]), "fitted").unwrap();
    assert!(!fitted.starts_with("48 straight"), "{fitted}");
}

#[test]
fn a_facet_keeps_its_edge_number_among_fitted_ones() {
    let plate = pierced("", "").with("load", "[{ on = 7, force = 1 }]");
    assert!(notice(&plate, "fitted").unwrap().starts_with("47 straight"));
    assert_near(plate.case().total_load, 2.0 * (PI / 48.0).sin(), 1e-9);
}
