//! Values as engineers write them: fractions, feet and inches, masses for loads, and totals.

use splate::Problem;

use crate::common::{DISK, KL, Plate, SQUARE, assert_near};

const INCH: f64 = 0.0254;

/// A steel plate of one square metre, with a section replaced.
fn steel(section: &str, value: &str) -> Plate {
    Plate::new(&format!("{SQUARE}, unit = 'm'"), "simple", KL, 0.01)
        .with("material", "'steel'")
        .with("load", "{ pressure = '1 kPa' }")
        .mesh(2, 2)
        .with(section, value)
}

fn thick(text: &str) -> Plate {
    steel("plate", &format!("{{ thickness = \"{}\" }}", text.replace('"', "\\\"")))
}

#[track_caller]
fn refusal(plate: &Plate) -> String {
    Problem::from_toml(&plate.text()).map(drop).expect_err(&plate.text()).to_string()
}

#[test]
fn lengths_are_read_as_drawings_give_them() {
    for (text, inches) in [
        ("1 1/4 in", 1.25),
        ("1¼\"", 1.25),
        ("⅜″", 0.375),
        ("3/8\"", 0.375),
        ("3⁄8''", 0.375),
        ("1'-6\"", 18.0),
        ("1′ – 6″", 18.0),
        ("1’6”", 18.0),
        ("4'-6 in", 54.0),
        ("4 ft 6 in", 54.0),
        ("1'-6 1/2\"", 18.5),
        ("1'-0½\"", 12.5),
        ("1.5'", 18.0),
        ("(1 - 1/4) in", 0.75),
        ("3/4-1/8 in", 0.625),
        ("2*3\"", 6.0),
        ("25 2/5 mm", 1.0),
        ("2 [in]", 2.0),
        ("1 survey foot", 12.0 / 0.999_998),
    ] {
        let mass = thick(text).solve().mass.unwrap();
        assert!((mass / (7850.0 * INCH * inches) - 1.0).abs() < 1e-12, "{text}: {mass}");
    }
}

#[test]
fn a_sign_belongs_to_the_feet_and_the_inches() {
    let outline = r#"{ outline = [["-1'-6\"", "-1 1/2 in"], [0, 0], [0, 1]], unit = 'm' }"#;
    let [x, y, ..] = steel("geometry", outline).solve().bounds;
    assert_near(x, -18.0 * INCH, 1e-12);
    assert_near(y, -1.5 * INCH, 1e-12);
}

#[test]
fn a_hyphen_before_a_fraction_is_refused() {
    for text in
        ["1-1/4 in", "1-1/4\"", "1 - 1/4 in", "1-¼ in", "1-1/4", "4'-1-1/4\"", "(3 + 1-1/4) in"]
    {
        let message = refusal(&thick(text));
        assert!(
            message.contains("`1-1/4` may be a mixed fraction") && message.contains("`1 1/4`"),
            "{message}"
        );
    }
    assert!(refusal(&steel("load", "{ pressure = '2-1/2 psi' }")).contains("fraction"));
    assert!(refusal(&thick("4 ft2")).contains("must be a length"));
    assert!(refusal(&thick("4 ft - 6 in")).contains("cannot be read"));
}

#[test]
fn a_mass_as_a_load_is_pointed_to_its_weight() {
    for (load, hint) in [
        ("pressure = '100 kg/m2'", "`kgf/m2`"),
        ("force = '2 t'", "`kgf`"),
        ("force = '5 lbm/ft', on = 1", "`kgf/m`"),
    ] {
        assert!(refusal(&steel("load", &format!("{{ {load} }}"))).contains(hint), "{load}");
    }
}

#[test]
fn a_total_is_spread_along_its_edges_or_line() {
    let rim = Plate::new(DISK, "clamped", KL, 0.1).mesh(3, 2);
    assert_near(
        rim.clone().with("load", "{ on = 'outer', total_force = 7 }").case().total_load,
        7.0,
        1e-9,
    );
    // The patches follow one line, but not the lines of five cases.
    for count in [1, 5] {
        let line =
            |k| format!("{{ along = [[-0.3, 0.{k}], [0.4, 0.{k}]], total_force = 7, case = {k} }}");
        let loads = Vec::from_iter((1..=count).map(line)).join(", ");
        let case = rim.clone().with("load", format!("[{loads}]")).case();
        assert_near(case.total_load, 7.0, 1e-8);
        assert_near(case.balance.load_moment[0], 7.0 * 0.05, 1e-3);
    }
    let whole = steel("load", "{ on = 'outer', force = '10 kN' }").solve();
    assert_near(whole.cases[0].total_load, 1e4, 1e-12);
    assert!(whole.warnings.iter().any(|warning| warning.code == "total-force"));
    assert!(refusal(&rim.with("load", "{ on = 1, total_force = 'x' }")).contains("cannot vary"));
}
