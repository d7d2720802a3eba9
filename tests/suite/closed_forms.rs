//! Plates whose solution is known in closed form or as a series.

use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near, sample};

#[test]
fn clamped_disk_neither_locks_nor_loses_digits() {
    for (t, method) in
        [0.35, 1e-2, 1e-4, 1e-6, 1e-9].into_iter().flat_map(|t| [(t, "multigrid"), (t, "direct")])
    {
        let plate =
            Plate::new(DISK, "clamped", RM, t).method(method).probes(&[[0.0, 0.0], [0.5, 0.0]]);
        let (case, d, s) = (plate.case(), plate.bending(), plate.shear());
        assert_near(case.compliance, PI / (192.0 * d) + PI / (8.0 * s), 3e-8);
        assert_near(case.probes[0].fields.w, 1.0 / (64.0 * d) + 1.0 / (4.0 * s), 1e-6);
        assert_near(case.probes[1].fields.qx, -0.25, 2e-3);
        assert_near(case.total_load, PI, 1e-12);
        assert_near(case.total_reaction, PI, 1e-6);
    }
}

#[test]
fn supported_disk_has_every_field_right() {
    let ([x, y], nu) = ([0.6, 0.2], 0.3);
    let r2: f64 = x * x + y * y;
    let (radial, hoop) =
        ((3.0 + nu) * (1.0 - r2) / 16.0, (3.0 + nu - (1.0 + 3.0 * nu) * r2) / 16.0);
    // By symmetry, soft and hard support agree.
    for (model, kind) in [(KL, "simple"), (RM, "simple"), (RM, "soft-simple")] {
        let plate = Plate::new(DISK, kind, model, 0.1).mesh(5, 16).probes(&[[x, y]]);
        let (case, d, k) = (plate.case(), plate.bending(), (5.0 + nu) / (1.0 + nu));
        let at = case.probes[0].fields;
        assert_near(at.w, (1.0 - r2) * ((k - r2) / (64.0 * d) + 0.25 / plate.shear()), 1e-7);
        assert_near(at.theta_y, y * (2.0 * r2 - k - 1.0) / (32.0 * d), 1e-6);
        assert_near(at.mxx, (radial * x * x + hoop * y * y) / r2, 1e-5);
        assert_near(at.mxy, (radial - hoop) * x * y / r2, 1e-4);
        assert_near(at.m1, hoop, 1e-5);
        assert_near(at.m2, radial, 1e-5);
        assert_near(at.qx, -x / 2.0, 1e-3);
        assert_near(at.qy, -y / 2.0, 3e-3);
        assert_near(case.extremes.m1.max, (3.0 + nu) / 16.0, 1e-5);
    }
}

#[test]
fn soft_clamped_disk_is_the_clamped_one() {
    for model in [KL, RM] {
        let plate = Plate::new(DISK, "soft-clamped", model, 0.1);
        assert_near(
            plate.case().compliance,
            PI / (192.0 * plate.bending()) + PI / (8.0 * plate.shear()),
            1e-7,
        );
    }
}

#[test]
fn disk_of_one_patch_is_right_up_to_its_singular_corners() {
    let plate = Plate::new(&sample("disk_one_patch.xml"), "clamped", KL, 0.01).mesh(4, 32);
    let summary = plate.solve();
    let radius2 = summary.area / PI;
    assert_near(
        summary.cases[0].compliance,
        PI * radius2.powi(3) / (192.0 * plate.bending()),
        1e-6,
    );
    assert_near(summary.cases[0].extremes.m2.min, -radius2 / 8.0, 2e-2);
}

#[test]
fn clamped_ellipse_has_a_quartic_deflection() {
    let plate =
        Plate::new("shape = 'ellipse', a = 2, b = 1", "clamped", KL, 0.01).probes(&[[1.0, 0.5]]);
    let centre = 1.0 / (plate.bending() * (24.0 / 16.0 + 24.0 + 16.0 / 4.0));
    assert_near(plate.case().probes[0].fields.w, centre * 0.25, 1e-5);
}

#[test]
fn strip_without_poisson_is_a_beam() {
    for model in [KL, RM] {
        let strip =
            Plate::new(SQUARE, "free", model, 0.1).poisson(0.0).probes(&[[1.0, 0.3], [0.0, 0.5]]);
        let cantilever =
            strip.clone().with("support", "[{ on = { x = 0 }, kind = 'clamped' }]").case();
        assert_near(
            cantilever.probes[0].fields.w,
            0.125 / strip.bending() + 0.5 / strip.shear(),
            1e-8,
        );
        assert_near(cantilever.probes[1].fields.mxx, -0.5, 1e-6);

        let supports =
            "[{ on = { x = 0 }, kind = 'clamped' }, { on = { x = 1 }, kind = 'simple' }]";
        let (propped, shear) =
            (strip.clone().with("support", supports).case(), strip.bending() / strip.shear());
        let prop = (0.125 + 0.5 * shear) / (1.0 / 3.0 + shear);
        assert_near(propped.reactions[1].force, prop, 1e-7);
        assert_near(propped.reactions[0].force, 1.0 - prop, 1e-7);
    }
}

#[test]
fn sine_load_gives_one_term_of_naviers_series() {
    let wave = 5.0 * PI * PI;
    for (model, degree, continuity) in [(KL, 5, 4), (RM, 5, 4), (KL, 5, 1), (RM, 6, 2), (RM, 8, 7)]
    {
        let plate = Plate::new(SQUARE, "simple", model, 0.05)
            .with("load", "[{ pressure = 'sin(pi*x)*sin(2*pi*y)' }]")
            .with(
                "mesh",
                format!("{{ degree = {degree}, continuity = {continuity}, size = 0.0625 }}"),
            );
        let flexibility = 1.0 / (plate.bending() * wave * wave) + 1.0 / (plate.shear() * wave);
        let case = plate.case();
        assert_near(case.compliance, flexibility / 4.0, 1e-7);
        assert_near(case.extremes.w.min, -flexibility, 1e-6);
    }
}

#[test]
fn symmetry_edges_make_a_sector_the_whole_disk() {
    let supports = "[{ on = 'boundary', kind = 'symmetry' }, { on = { near = [0.9, 0.5] }, kind = 'clamped' }]";
    for model in [KL, RM] {
        let plate =
            Plate::new("shape = 'sector', inner = 0, outer = 1, angle = 60", "free", model, 0.05)
                .with("support", supports);
        assert_near(
            6.0 * plate.case().compliance,
            PI / (192.0 * plate.bending()) + PI / (8.0 * plate.shear()),
            1e-7,
        );
    }
}

#[test]
fn load_cases_are_solved_apart() {
    let loads = "[{ pressure = 1, case = 'a' }, { pressure = 'x', case = 'b' }, { pressure = 2, case = 'a' }]";
    let plate = Plate::new(DISK, "clamped", KL, 0.01).with("load", loads).probes(&[[0.5, 0.0]]);
    let (cases, d) = (plate.solve().cases, plate.bending());
    assert_near(cases[0].probes[0].fields.w, 3.0 * 0.5625 / (64.0 * d), 1e-6);
    assert_near(cases[1].probes[0].fields.w, 0.5 * 0.5625 / (192.0 * d), 1e-5);
}

#[test]
fn a_disk_has_its_closed_form_at_any_scale_and_in_map_coordinates() {
    for (radius, at) in [(1e-9, 0.0), (1e9, 0.0), (0.25, 5.4e6)] {
        let [from, to] = [at - radius, at + radius];
        let outline = format!("outline = [[{from:e}, {at:e}, 1], [{to:e}, {at:e}, 1]]");
        let t = 0.01 * radius;
        let case = Plate::new(&outline, "clamped", KL, t).mesh(5, 8).case();
        // qR⁴/64D, with D = 10⁴ t³.
        assert_near(case.extremes.w.max, radius.powi(4) / (64e4 * t.powi(3)), 1e-5);
    }
}
