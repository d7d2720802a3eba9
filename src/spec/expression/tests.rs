use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_4, FRAC_PI_6, LN_2, PI};

use glam::DVec2;

use super::parse;

fn value(text: &str) -> f64 {
    parse(text).unwrap().at(DVec2::new(3.0, -2.0))
}

fn assert_values(cases: &[(&str, f64)]) {
    for &(text, expected) in cases {
        let got = value(text);
        assert!((got - expected).abs() <= 1e-15 * expected.abs(), "{text} gives {got}");
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    assert_values(&[
        ("-x^2", -9.0),
        ("(-x)^2", 9.0),
        ("2^x^2", 512.0),
        ("2^-y", 4.0),
        ("-2^2", -4.0),
        ("x - y - 1", 4.0),
        ("12/x/2", 2.0),
        ("1 + 2*x^2", 19.0),
        ("x*-y", 6.0),
        ("x - -y", 1.0),
        ("1 + x > 2*y", 1.0),
        ("(x <= 3) + 2*(x < 3) + 4*(y >= -2) + 8*(y > -2)", 5.0),
        (" .5e1 + 1. + 2E-1\n+ X*Pi ", 6.2 + 3.0 * PI),
    ]);
}

#[test]
fn a_number_keeps_its_last_digits_at_the_end_of_the_text() {
    let cases = [("0.25", 0.25), ("x*1.5", 4.5), (".75", 0.75), ("2.", 2.0), ("1.5e10", 1.5e10)];
    assert_values(&cases);
}

#[test]
fn functions_give_their_known_values() {
    assert_values(&[
        ("sin(pi/6)", 0.5),
        ("cos(pi)", -1.0),
        ("tan(pi/4)", 1.0),
        ("asin(0.5)", FRAC_PI_6),
        ("acos(0)", FRAC_PI_2),
        ("atan(1)", FRAC_PI_4),
        ("atan2(x, 0)", FRAC_PI_2),
        ("sinh(ln(2))", 0.75),
        ("cosh(ln(2))", 1.25),
        ("tanh(ln(2))", 0.6),
        ("exp(1)", E),
        ("log(2)", LN_2),
        ("log10(1000)", 3.0),
        ("SQRT (x + 1)", 2.0),
        ("hypot(x, 4)", 5.0),
        ("abs(y)", 2.0),
        ("sign(y) + 2*sign(0)", -1.0),
        ("floor(-x/2)", -2.0),
        ("ceil(x/2)", 2.0),
        ("min(x, y)", -2.0),
        ("max(x, y)", 3.0),
        ("step(y) + 2*step(0) + 4*step(x)", 6.0),
        ("if(y > 0, sqrt(y), 7)", 7.0),
        ("if(x, 1, 2)", 1.0),
    ]);
}

#[test]
fn whole_powers_agree_with_the_general_one() {
    for n in -20..=20 {
        assert_values(&[(&format!("(y/x)^{n}"), (-2.0_f64 / 3.0).powf(n.into()))]);
    }
}

#[test]
fn no_operation_hides_an_undefined_operand() {
    for form in ["max(#, 0)", "min(0, #)", "# < 1", "step(#)", "sign(#)", "#^0", "if(#, 1, 1)"] {
        assert!(value(&form.replace('#', "sqrt(y)")).is_nan(), "{form}");
    }
}

#[test]
fn constants_are_folded() {
    assert_eq!(parse("2*(1 + 3)^2 - max(1, 2)").unwrap().constant(), Some(30.0));
    assert_eq!(parse("2*y").unwrap().constant(), None);
}

#[test]
fn a_batch_of_any_length_matches_the_formula() {
    let program = parse("if(x < 9, x^3, 1) - y*(2 + sin(x*(y - 1)))").unwrap();
    for length in [0, 1, 63, 64, 65, 200] {
        let points: Vec<_> = (0..length).map(|k| DVec2::new(k as f64, 0.5 * k as f64)).collect();
        let mut out = vec![0.0; length];
        program.fill(&points, &mut out);
        for (&DVec2 { x, y }, got) in points.iter().zip(out) {
            let first = if x < 9.0 { x * x * x } else { 1.0 };
            assert_eq!(got, first - y * (2.0 + (x * (y - 1.0)).sin()));
        }
    }
}

#[test]
fn long_rows_run_and_deep_nests_are_refused() {
    let many = 100_000;
    assert_eq!(value(&("x+".repeat(many) + "0")), 3.0 * many as f64);
    assert_eq!(value(&("x".to_owned() + &"*1".repeat(many))), 3.0);
    assert_eq!(value(&("abs(".repeat(100) + "y" + &")".repeat(100))), 2.0);
    for (open, close) in [("(", ")"), ("sin(", ")"), ("-", ""), ("x^", "")] {
        let message = parse(&(open.repeat(many) + "1" + &close.repeat(many))).unwrap_err();
        let message = message.to_string();
        assert!(message.contains("nested") && message.len() < 200, "{message}");
    }
}

#[test]
fn mistakes_are_named() {
    for (text, cause) in [
        ("", "value should follow"),
        ("1 +", "value should follow"),
        ("2*(x + 1", "lacks a `)`"),
        ("x + 1)", "character 6"),
        ("0,5*x", "decimal comma"),
        ("2*(0,5 + x)", "decimal comma"),
        ("max(0,5, x)", "decimal comma"),
        ("atan2(x)", "takes 2 arguments, not 1"),
        ("sin x", "followed by `(`"),
        ("sqr(x)", "did you mean `sqrt`"),
        ("z", "unknown name `z`"),
        ("nan", "unknown name"),
        ("1e999", "too large"),
        ("2x", "* between factors"),
        ("5 kPa", "takes no unit"),
        ("x**2", "x^2"),
        ("0 < x < 1", "(0 < x) * (x < 1)"),
        ("x²", "unknown name"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

/// Central differences of the values, which err by about h² and ε/h².
#[test]
fn every_derivative_matches_differences_of_the_values() {
    let (a, b) = ("(0.3 + x*y^2/4)", "(1.2 - x^2*y)");
    let functions = super::functions::FUNCTIONS.iter().map(|(name, instruction)| {
        format!("{name}({})", [a, b, "x^3"][..instruction.operands()].join(", "))
    });
    let operators = ["+", "-", "*", "/", "^", "<"].map(|sign| format!("{a} {sign} {b}"));
    let awkward = [
        "-(x - 2)^17",
        "(x - 2)^-3 * y",
        "2^(x*y)",
        "(x - 0.7)^1 + (x - 0.7)^2 + (x - 0.7)^0",
        "sqrt(max(0, -x)) + y",
        "if(x > 1, sqrt(x - 1), x*y)",
        "abs(y - 2*x^2)",
    ];
    let (point, h) = (DVec2::new(0.7, 0.6), 1e-4);
    for text in functions.chain(operators).chain(awkward.map(String::from)) {
        let program = parse(&text).unwrap();
        let found = program.differentiate(&[point; 70])[69];
        let gradient = |p: DVec2| {
            let slope = |e: DVec2| (program.at(p + h * e) - program.at(p - h * e)) / (2.0 * h);
            DVec2::from_array(DVec2::AXES.map(slope))
        };
        let close = |a: DVec2, b: DVec2| a.distance(b) < 1e-6 * (1.0 + b.length());
        assert_eq!(found.value, program.at(point), "{text}");
        assert!(close(found.gradient, gradient(point)), "{text}: {found:?}");
        for (d, e) in DVec2::AXES.into_iter().enumerate() {
            let column = (gradient(point + h * e) - gradient(point - h * e)) / (2.0 * h);
            assert!(close(found.hessian().col(d), column), "{text}: {found:?}");
        }
    }
}
