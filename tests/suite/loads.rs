//! Every kind of load, and the balance of the reactions, against series and beam formulas.

use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near, navier};

fn cantilever(load: &str, model: &'static str) -> Plate {
    let plate = Plate::new(SQUARE, "free", model, 0.1)
        .with("support", "[{ on = { x = 0 }, kind = 'clamped' }]");
    plate.poisson(0.0).mesh(4, 4).with("load", format!("[{load}]")).probes(&[[1.0, 0.3]])
}

#[test]
fn local_forces_follow_naviers_series() {
    for (model, place, widths, accuracy) in [
        (KL, "at = [0.5, 0.5]", [0.0, 0.0], 1e-3),
        (RM, "over = { rectangle = [0.4, 0.4, 0.6, 0.6] }", [0.2, 0.2], 1e-5),
        (KL, "along = [[0.5, 0], [0.5, 1]]", [0.0, 1.0], 1e-6),
    ] {
        let plate = Plate::new(SQUARE, "simple", model, 0.05)
            .with("load", format!("[{{ force = 1, {place} }}]"))
            .probes(&[[0.5; 2]]);
        let case = plate.case();
        assert_near(case.probes[0].fields.w, navier(&plate, widths, 0.0), accuracy);
        assert_near(case.total_reaction, 1.0, 1e-6);
    }
}

/// The same load in nine cases, which is more than the patches follow.
fn moving(load: &str) -> String {
    Vec::from_iter((0..9).map(|k| format!("{{ case = '{k}', {load} }}"))).join(", ")
}

#[test]
fn loads_that_cut_elements_follow_naviers_series() {
    for (model, load, widths) in [
        (KL, "force = 1, over.rectangle = [0.33, 0.41, 0.67, 0.59]", [0.34, 0.18]),
        (RM, "force = 1, over.rectangle = [0.33, 0.41, 0.67, 0.59]", [0.34, 0.18]),
        (KL, "force = 2, along = [[0.5, 0.25], [0.5, 0.75]]", [0.0, 0.5]),
    ] {
        let plate = Plate::new(SQUARE, "simple", model, 0.05).mesh(4, 31);
        let plate = plate.with("load", format!("[{}]", moving(load)));
        let summary = plate.solve();
        assert_eq!(summary.patches, 1);
        // The work of a load is its mean deflection.
        let mean = |m: f64, width: f64| {
            if width == 0.0 { 1.0 } else { (m * PI * width / 2.0).sin() / (m * PI * width / 2.0) }
        };
        let term = |m: f64, n: f64| {
            let wave = (m * m + n * n) * PI * PI;
            let flexibility = 1.0 / (plate.bending() * wave * wave) + 1.0 / (plate.shear() * wave);
            4.0 * (mean(m, widths[0]) * mean(n, widths[1])).powi(2) * flexibility
        };
        let odd = || (1..400).step_by(2).map(f64::from);
        let work = odd().flat_map(|m| odd().map(move |n| term(m, n))).sum();
        assert_near(summary.cases[8].compliance, work, 1e-5);
    }
}

#[test]
fn cut_loads_keep_their_totals_and_moments() {
    // The formula is undefined outside its circle. Its integral is π r⁴ / 2.
    let dome =
        "pressure = 'sqrt(0.09 - (x - 0.6)^2 - (y - 0.45)^2)^2', over.circle = [0.6, 0.45, 0.3]";
    for (load, force, moment) in [
        (dome, 0.00405 * PI, 0.6 * 0.00405 * PI),
        ("gravity = 10, over.polygon = [[0.1, 0.1], [0.7, 0.2], [0.4, 0.9]]", 0.225, 0.09),
        ("force = 'x', along = [[0.2, 0.1], [0.8, 0.9]]", 0.5, 0.28),
        ("couple = [2, 0], over.circle = [0.6, 0.45, 0.3]", 0.0, 2.0),
    ] {
        let plate = cantilever(&moving(load), RM).with("solver", "{ method = 'direct' }");
        let root = plate.case().reactions.remove(0);
        assert!((root.force - force).abs() < 1e-10, "{load}: {}", root.force);
        assert_near(root.moment[0], moment, 1e-9);
    }
}

#[test]
fn a_cantilever_carries_forces_couples_and_its_weight() {
    for model in [KL, RM] {
        // The tip deflection as a/D + b/S, and the root's force and moment.
        for (load, [a, b], [force, moment]) in [
            ("{ force = 1, on = { x = 1 } }", [1.0 / 3.0, 1.0], [1.0, 1.0]),
            ("{ moment = 1, on = { x = 1 } }", [-0.5, 0.0], [0.0, -1.0]),
            ("{ couple = [1, 0], on = { x = 1 } }", [0.5, 0.0], [0.0, 1.0]),
            ("{ couple = [1, 0], along = [[0.5, 0], [0.5, 1]] }", [0.375, 0.0], [0.0, 1.0]),
            (
                "{ couple = [1, 0], over = { rectangle = [0, 0, 1, 1] } }",
                [1.0 / 3.0, 0.0],
                [0.0, 1.0],
            ),
            ("{ gravity = 10 }", [0.125, 0.5], [1.0, 0.5]),
        ] {
            let plate = cantilever(load, model);
            let case = plate.case();
            assert_near(case.probes[0].fields.w, a / plate.bending() + b / plate.shear(), 1e-7);
            assert!((case.reactions[0].force - force).abs() < 1e-8, "{load}");
            assert_near(case.reactions[0].moment[0], moment, 1e-7);
        }
    }
}

#[test]
fn an_edge_moment_bends_a_disk_into_a_bowl() {
    for model in [KL, RM] {
        let plate = Plate::new(DISK, "simple", model, 0.01)
            .with("load", "[{ moment = 1, on = 'boundary' }]")
            .probes(&[[0.0; 2]]);
        assert_near(plate.case().probes[0].fields.w, 1.0 / (2.6 * plate.bending()), 1e-6);
    }
}

#[test]
fn a_combination_is_the_sum_of_its_cases() {
    let loads = "{ gravity = 10, case = 'dead' }, { force = 1, on = { x = 1 }, case = 'live' }";
    let plate = cantilever(loads, KL)
        .with("combination", "[{ name = 'ULS', factors = { dead = 1.35, live = -1.5 } }]");
    let (sum, d) = (plate.solve().cases.remove(2), plate.bending());
    assert_near(sum.probes[0].fields.w, (1.35 / 8.0 - 0.5) / d, 1e-8);
    assert_near(
        sum.compliance,
        (1.35 * 1.35 / 20.0 - 2.0 * 1.35 * 1.5 / 8.0 + 2.25 / 3.0) / d,
        1e-8,
    );
    assert_near(sum.total_reaction, -0.15, 1e-7);
}

#[test]
fn cases_solved_together_are_what_they_are_alone() {
    let plate = Plate::new(DISK, "clamped", RM, 0.01).mesh(3, 6).method("multigrid");
    let load = |k: usize| format!("{{ pressure = '{k}*sin({k}*x)', case = '{k}' }}");
    let together = plate
        .clone()
        .with("load", format!("[{}]", (0..13).map(load).collect::<Vec<_>>().join(", ")))
        .solve()
        .cases;
    for k in [0, 3, 6, 12] {
        assert_eq!(together[k], plate.clone().with("load", format!("[{}]", load(k))).case());
    }
}

#[test]
fn reactions_of_every_kind_balance_the_load_in_force_and_moments() {
    let supports = "[{ on = { x = 0 }, kind = 'clamped' }, { on = { y = 0 }, kind = 'symmetry' },
        { on = { y = 1 }, kind = 'simple', rotational_stiffness = 0.3 }, { at = [1, 0.5], kind = 'simple' },
        { along = [[0, 0.5], [0.5, 0.5]], kind = 'spring', stiffness = 9 },
        { over = { rectangle = [0.5, 0.5, 0.75, 1] }, kind = 'simple' },
        { over = { rectangle = [0.5, 0, 1, 0.5] }, kind = 'spring', stiffness = 40 }]";
    for model in [KL, RM] {
        let plate = Plate::new(SQUARE, "free", model, 0.02).mesh(3, 4).with("support", supports);
        let case = plate
            .with("load", "[{ pressure = '1 + 12*x' }, { couple = [0.5, 2], on = { x = 1 } }]")
            .case();
        assert_near(case.total_reaction, 7.0, 1e-7);
        assert_near(case.balance.reaction_moment[0], 1.5, 1e-6);
        assert_near(case.balance.reaction_moment[1], 2.0, 1e-6);
        let about_the_origin = case
            .reactions
            .iter()
            .map(|reaction| reaction.moment[0] + reaction.force * reaction.at[0]);
        assert_near(about_the_origin.sum(), 5.0, 1e-6);
    }
}

#[test]
fn moments_turn_as_a_tensor_and_loads_ignore_the_sense_of_the_outline() {
    let solve = |angle: f64, clockwise: bool| {
        let turned = |[x, y]: [f64; 2]| {
            [angle.cos() * x - angle.sin() * y, angle.sin() * x + angle.cos() * y]
        };
        let mut corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]].map(turned);
        if clockwise {
            corners.reverse();
        }
        let plate = Plate::new(&format!("outline = {corners:?}"), "simple", RM, 0.05)
            .probes(&[turned([0.4, 0.3])]);
        plate.with("load", "[{ pressure = 1 }, { moment = 0.01, on = 'boundary' }]").case().probes
            [0]
        .fields
    };
    let (plain, turned, (s, c)) = (solve(0.0, false), solve(0.6, true), 0.6_f64.sin_cos());
    assert!(plain.w > 0.0);
    assert_near(turned.w, plain.w, 1e-8);
    assert_near(turned.mxx, c * c * plain.mxx + s * s * plain.myy - 2.0 * s * c * plain.mxy, 1e-7);
    assert_near(turned.mxy, s * c * (plain.mxx - plain.myy) + (c * c - s * s) * plain.mxy, 1e-7);
    assert_near(turned.qx, c * plain.qx - s * plain.qy, 1e-6);
}
