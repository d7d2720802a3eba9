//! True errors and refinement studies, against closed forms.

use std::f64::consts::PI;
use std::fs;
use std::process::Command;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near};
use splate::{ErrorKind, Norm, Problem, Reference, Study};

/// The clamped unit square whose solution is a polynomial of degree 6 in x and in y.
fn manufactured(t: f64, known: bool) -> Plate {
    let plate = Plate::new(SQUARE, "clamped", RM, t).with("solver", "{ tolerance = 1e-12 }");
    let (x, y, a, b) = ("(x*(x-1))", "(y*(y-1))", "(5*x^2-5*x+1)", "(5*y^2-5*y+1)");
    let (q, c) = (12.0 * plate.bending(), t * t / 1.75);
    let pressure = format!("{q:e}*({y}*{a}*(2*{y}^2+{x}*{b})+{x}*{b}*(2*{x}^2+{y}*{a}))");
    let w = format!("{x}^3*{y}^3/3-{c:e}*({y}^3*{x}*{a}+{x}^3*{y}*{b})");
    let theta = format!("['{y}^3*{x}^2*(2*x-1)', '{x}^3*{y}^2*(2*y-1)']");
    let plate = plate.with("load", format!("[{{ pressure = '{pressure}' }}]"));
    if known { plate.with("exact", format!("{{ w = '{w}', theta = {theta} }}")) } else { plate }
}

/// Navier's first term: w = sin πx sin πy under q = 4π⁴Dw, so the compliance is π⁴D.
fn sine() -> Plate {
    let plate = Plate::new(SQUARE, "simple", KL, 0.1).mesh(3, 2);
    let q = 4.0 * PI.powi(4) * plate.bending();
    plate.with("load", format!("[{{ pressure = '{q:e}*sin(pi*x)*sin(pi*y)' }}]"))
}

fn study(plate: &Plate, steps: impl Into<Option<usize>>) -> Study {
    splate::study(&Problem::from_toml(&plate.text()).unwrap(), steps).unwrap()
}

#[test]
fn orders_are_those_of_the_theory_at_any_thickness() {
    for (degree, t) in [(3, 1e-1), (3, 1e-4), (4, 1e-1), (4, 1e-4)] {
        let order = study(&manufactured(t, true).mesh(degree, 16), 2).rows[1].order;
        for (norm, expected) in [(Norm::ThetaH1, degree - 1), (Norm::WH1, degree)] {
            assert!((order[norm].unwrap() - expected as f64).abs() < 0.3, "{degree} {t} {order:?}");
        }
    }
}

#[test]
fn degree_six_holds_the_polynomial_solution() {
    let error = manufactured(1e-2, true).mesh(6, 2).case().exact_error.unwrap();
    assert!(Norm::ALL.iter().all(|&norm| error[norm] < 1e-9), "{error:?}");
}

/// The clamped disk has w = (1 − r²)² under q = 64D. Against w + 1 + x²/2 the error is known, and
/// the squares of all norms are integrals of polynomials over the disk.
#[test]
fn norms_on_curved_patches_match_their_integrals() {
    let plate = Plate::new(DISK, "clamped", KL, 0.1).mesh(5, 8);
    let load = format!("[{{ pressure = {:e} }}]", 64.0 * plate.bending());
    let plate = plate.with("load", load).with("exact", "{ w = '(1-x^2-y^2)^2 + 1 + x^2/2' }");
    let error = plate.case().exact_error.unwrap();
    let relative = |gap: f64, w: f64, mixed: f64| (gap / (w + 2.0 * mixed + gap)).sqrt();
    assert_near(error.w_l2, relative(41.0 / 32.0, 1.0 / 5.0, 17.0 / 48.0), 1e-5);
    assert_near(error.w_h1, relative(1.0 / 4.0, 4.0 / 3.0, -1.0 / 3.0), 1e-5);
    assert_near(error.theta_l2, error.w_h1, 1e-12);
    assert_near(error.theta_h1, relative(1.0, 64.0 / 3.0, 0.0), 1e-5);
}

#[test]
fn errors_from_a_zero_field_are_absolute_and_go_to_the_case_named() {
    let q = 4.0 * PI.powi(4) * sine().bending();
    let loads =
        format!("[{{ pressure = 1 }}, {{ pressure = '{q:e}*sin(pi*x)*sin(pi*y)', case = 'b' }}]");
    let plate = sine().mesh(5, 8).with("load", loads).with("exact", "{ w = 0, case = 'b' }");
    let cases = plate.solve().cases;
    assert_eq!(cases[0].exact_error, None);
    let error = cases[1].exact_error.unwrap();
    assert_near(error.w_l2, 0.5, 1e-5);
    assert_near(error.theta_h1, PI * PI, 1e-5);
    assert_eq!(study(&plate, 1).rows[0].error, Some(error));
}

#[test]
fn mistakes_under_exact_are_named() {
    for (exact, words) in [
        ("{ w = 'x' }", "`theta` is missing"),
        ("{ w = 'x', theta = 'x' }", "a list of two"),
        ("{ w = 'x', theta = [0, 0], case = 'live' }", "no load has the case"),
        ("{ w = 'x', theta = [0, 'ln(x - 0.5)'] }", "`theta` is undefined at"),
        ("{ w = '1e200*x', theta = [0, 0] }", "too large"),
    ] {
        let error = manufactured(0.1, false).mesh(3, 2).with("exact", exact).attempt().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains(words), "{error}");
    }
}

/// The triangle inequality: the difference of two solutions is the error of the coarser, give or
/// take that of the finer. The allowance is for the norm of the finer in place of the exact one.
#[test]
fn differences_lie_within_the_true_errors() {
    let [known, unknown] = [true, false].map(|k| study(&manufactured(1e-2, k).mesh(3, 8), 3));
    assert_eq!((known.reference, unknown.reference), (Reference::Exact, Reference::Finer));
    assert_eq!(unknown.rows[2].error, None);
    for (pair, row) in known.rows.windows(2).zip(&unknown.rows) {
        for &norm in Norm::ALL {
            let [coarse, fine, difference] =
                [&pair[0], &pair[1], row].map(|row| row.error.unwrap()[norm]);
            assert!((difference - coarse).abs() <= fine * (1.0 + difference), "{norm:?}");
        }
    }
}

#[test]
fn extrapolation_gains_digits_and_waits_for_steady_orders() {
    let plate = sine().with("mesh", "{ degree = 3 }");
    let (found, exact) = (study(&plate, None), PI.powi(4) * plate.bending());
    let elements: Vec<_> = found.rows.iter().map(|row| row.elements).collect();
    assert_eq!(elements, [4, 16, 64, 256, 1024]);
    let last = &found.rows[4];
    assert_near(last.compliance_order.unwrap(), 4.0, 0.02);
    let gap = found.extrapolated_compliance.unwrap() - exact;
    assert!(gap.abs() < 0.05 * (last.compliance - exact).abs(), "{gap:e}");
    assert_eq!(study(&plate, 3).extrapolated_compliance, None);
}

#[test]
fn steps_out_of_reach_are_refused_at_once() {
    let problem = Problem::from_toml(&sine().text()).unwrap();
    for steps in [0, 40] {
        assert_eq!(splate::study(&problem, steps).unwrap_err().kind(), ErrorKind::Input);
    }
}

#[test]
fn plots_are_well_formed_even_with_nothing_to_draw() {
    let unloaded = study(&sine().with("load", "[{ pressure = 0 }]"), 3);
    let loaded = study(&sine().mesh(3, 8).with("exact", "{ w = 'sin(pi*x)*sin(pi*y)' }"), 2);
    let svg = Study::plot_together("a & b", Norm::ThetaH1, [("q < 1", &unloaded), ("b", &loaded)]);
    let document = roxmltree::Document::parse(&svg).unwrap();
    for text in ["a & b", "q < 1", "order 2.0"] {
        assert!(document.descendants().any(|node| node.text() == Some(text)), "{text} in {svg}");
    }
    for svg in [svg.clone(), unloaded.plot()] {
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}

#[test]
fn the_command_prints_and_writes_the_same_study_on_any_threads() {
    let desk = tempfile::tempdir().unwrap();
    let plate = sine().probes(&[[0.5, 0.5]]).with("exact", "{ w = 'sin(pi*x)*sin(pi*y)' }");
    fs::write(desk.path().join("sine.toml"), plate.text()).unwrap();
    let run = |arguments: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_splate"));
        let output = command.current_dir(&desk).args(arguments.split(' ')).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let json = run("study sine.toml --json --steps 4 --threads 1 --no-files");
    assert!(!desk.path().join("sine-results").exists());
    let found: Study = serde_json::from_str(&json).unwrap();
    assert_eq!((found.format, found.rows.len()), (1, 4));
    assert_near(found.rows[3].deflections[0], 1.0, 1e-4);

    let text = run("study sine.toml --steps 4 --threads 3");
    assert!(text.contains("w(0.5, 0.5)") && text.contains("Relative errors"), "{text}");
    let read = |name| fs::read_to_string(desk.path().join("sine-results").join(name)).unwrap();
    assert_eq!(read("study.json"), json);
    assert_eq!(read("study.svg"), found.plot());
    assert!(run("solve sine.toml --no-files").contains("theta_h1"));
}
