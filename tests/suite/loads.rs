//! Every kind of load, and the balance of the reactions, against series and beam formulas.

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
