//! Warnings for input that is valid, but unlikely to do what was meant.

use splate::Problem;

use crate::common::{KL, Plate, SQUARE};

/// Returns the messages with some code that reading a plate gives.
fn on_reading(plate: &Plate, code: &str) -> Vec<String> {
    let problem = Problem::from_toml(&plate.text()).unwrap();
    problem.warnings().iter().filter(|w| w.code == code).map(|w| w.message.clone()).collect()
}

fn held(supports: &str) -> Plate {
    Plate::new(SQUARE, "free", KL, 0.02).with("support", format!("[{supports}]")).mesh(3, 2)
}

#[test]
fn a_wall_given_by_its_outline_is_told_from_a_column() {
    for (kind, over, count) in [
        ("simple", "{ rectangle = [0.49, 0, 0.51, 1] }", 1),
        ("simple", "{ polygon = [[0.1, 0.1], [0.9, 0.85], [0.85, 0.9], [0.05, 0.15]] }", 1),
        (
            "simple",
            "[{ rectangle = [0.3, 0.3, 0.7, 0.7] }, { rectangle = [0.32, 0.32, 0.68, 0.68] }]",
            1,
        ),
        ("simple", "{ rectangle = [0.4, 0.4, 0.6, 0.46] }", 0),
        ("simple", "{ circle = [0.5, 0.5, 0.2] }", 0),
        ("clamped", "{ rectangle = [0.49, 0, 0.51, 1] }", 0),
    ] {
        let plate = held(&format!("{{ kind = '{kind}', over = {over} }}"));
        assert_eq!(on_reading(&plate, "wall-as-column").len(), count, "{kind} over {over}");
    }
}

#[test]
fn a_free_inner_line_is_idle_unless_it_opens_a_wall() {
    let free = "{ kind = 'free', along = [[0.5, 0.2], [0.5, 0.6]] }";
    let wall = "{ kind = 'simple', along = [[0.5, 0], [0.5, 1]] }";
    let count = |supports: &str| on_reading(&held(supports), "unused-support").len();
    assert_eq!(count(free), 1);
    assert_eq!(count(&format!("{wall}, {free}")), 0);
    assert_eq!(count("{ kind = 'free', on = 1 }"), 0);
}

#[test]
fn only_a_total_loses_anything_over_an_opening() {
    let pierced = "outline = [[0, 0], [8, 0], [8, 8], [0, 8]], holes = { circle = [4, 4, 1] }";
    for mesh in ["{}", "{ subdivide = 1 }"] {
        for (load, count) in [
            ("pressure = 1, over.rectangle = [0, 0, 4, 8]", 0),
            ("gravity = 1, over.circle = [4, 4, 2]", 0),
            ("pressure = 1, over.rectangle = [-1, 2, 4, 6]", 1),
            ("force = 1, over.circle = [4, 4, 2]", 1),
        ] {
            let plate = Plate::new(pierced, "simple", KL, 0.1).with("mesh", mesh);
            let plate = plate.with("load", format!("{{ {load} }}"));
            assert_eq!(on_reading(&plate, "partly-outside").len(), count, "{load}");
        }
    }
}

fn uplift(plate: &Plate) -> Option<String> {
    plate.solve().warnings.into_iter().find(|w| w.code == "uplift").map(|w| w.message)
}

/// A rigid unit footing with a force on one edge has the bearing pressure 6x − 2. It pulls for x < 1/3,
/// with 1/3 of the force, and presses with 4/3.
#[test]
fn a_bed_that_pulls_is_reported_with_its_case_and_shares() {
    let loads = "[{ pressure = 3, case = 'dead' }, { on.x = 1, force = 1, case = 'crane' }]";
    let footing = held("{ kind = 'spring', stiffness = 1e-3 }").with("load", loads).mesh(3, 6);
    let message = uplift(&footing).unwrap();
    for words in ["case \"crane\"", "33% of its area", "25% of the force"] {
        assert!(message.contains(words), "{message}");
    }
    let together = "{ name = 'both', factors = { dead = 1, crane = 1 } }";
    assert_eq!(uplift(&footing.with("combination", together)), None);
}

/// By the lever rule, a force beyond two of four equal piles lifts the other two.
#[test]
fn piles_that_pull_are_counted() {
    let piles = "{ kind = 'spring', stiffness = 1, at = [[0, 0], [0, 1], [0.5, 0], [0.5, 1]] }";
    let message = uplift(&held(piles).with("load", "{ on.x = 1, force = 1 }")).unwrap();
    assert!(message.contains("at 2 of its 4 springs, with 50%"), "{message}");
}
