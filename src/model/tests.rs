use std::fs;

use glam::DVec2;

use super::formula::Formula;
use super::*;
use crate::error::{ErrorKind, Result};
use crate::spec::Override;

const PLATE: &str = r#"[geometry]
shape = "rectangle"
width = 2
height = 1
[plate]
thickness = 0.1
[material]
young = 10920
poisson = 0.3
[[support]]
on = "boundary"
kind = "clamped"
[[load]]
pressure = 1
[mesh]
subdivide = 4
[[probe]]
at = [1, 0.5]
"#;

fn with(overrides: &[&str]) -> Result<Problem> {
    let overrides: Vec<Override> =
        overrides.iter().map(|text| text.parse()).collect::<Result<_>>()?;
    Problem::from_reader(PLATE.as_bytes(), &overrides)
}

#[track_caller]
fn assert_refused(outcome: Result<Problem>, words: &[&str]) {
    let error = outcome.map(|_| words).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{words:?} not in {error}");
}

fn pressure(problem: &Problem, case: usize, load: usize) -> &Formula {
    let Action::Force(formula) = &problem.model.cases[case].loads[load].action else {
        panic!("no force")
    };
    formula
}

/// The middles of the sides that a support holds.
fn middles(problem: &Problem, support: usize) -> Vec<[f64; 2]> {
    let holds = |edge: &&crate::domain::Edge| {
        problem.model.supports[support].site.sides().contains(&edge.sides[0])
    };
    let edges = problem.model.domain.edges().iter().filter(holds);
    let mut middles: Vec<[f64; 2]> = edges.map(|edge| edge.from.midpoint(edge.to).into()).collect();
    middles.sort_by(|a, b| a.partial_cmp(b).unwrap());
    middles
}

#[test]
fn defaults_fill_what_is_left_out() {
    let problem = Problem::from_toml(&PLATE.replace("[mesh]\nsubdivide = 4\n", "")).unwrap();
    assert_eq!(problem.model.theory, Theory::ReissnerMindlin);
    let MeshSettings { degree, continuity, density, .. } = problem.mesh;
    assert_eq!((degree, continuity, density), (4, 3, Density::Tolerance(1e-2)));
    assert_eq!((problem.solver.method, problem.solver.tolerance), (Method::Auto, 1e-8));
    assert_eq!(
        (&*problem.model.cases[0].name, &*problem.model.supports[0].name),
        ("default", "support 1")
    );
    assert_eq!(problem.model.probes, [DVec2::new(1.0, 0.5)]);
}

#[test]
fn stiffness_matches_the_isotropic_closed_form() {
    // D = Et³/12(1 − ν²) = 1 and Gt = Et/2(1 + ν) = 420.
    let bending = glam::DMat3::from_cols_array(&[1.0, 0.3, 0.0, 0.3, 1.0, 0.0, 0.0, 0.0, 0.35]);
    for (overrides, shear) in [(&[][..], 350.0), (&["material.shear_factor=2/3"], 280.0)] {
        let stiffness = with(overrides).unwrap().model.section.uniform_on(0).unwrap();
        assert!(stiffness.bending.abs_diff_eq(bending, 1e-14));
        assert!(stiffness.shear.abs_diff_eq(glam::DMat2::IDENTITY * shear, 1e-12));
    }
}

#[test]
fn letter_case_and_single_brackets_do_not_matter() {
    let text = PLATE.to_uppercase().replace("[[", "[").replace("]]", "]");
    let overrides = ["Plate.Model=KIRCHHOFF-love", "load.1.pressure=3"].map(|o| o.parse().unwrap());
    let problem = Problem::from_reader(text.as_bytes(), &overrides).unwrap();
    assert_eq!(problem.model.theory, Theory::KirchhoffLove);
    assert_eq!(problem.model.supports[0].kind, SupportKind::Clamped);
    assert_eq!(pressure(&problem, 0, 0).constant(), Some(3.0));
}

#[test]
fn the_last_support_named_wins_an_edge() {
    let problem = with(&["support.2={on=[{x=0}, {near=[1, 2]}, {x=0}], kind='free'}"]).unwrap();
    assert_eq!(middles(&problem, 0), [[1.0, 0.0], [2.0, 0.5]]);
    assert_eq!(middles(&problem, 1), [[0.0, 0.5], [1.0, 1.0]]);
    assert_eq!((problem.model.supports[1].site.sides().len(), problem.warnings.len()), (2, 0));

    let problem = with(&["support.2.on=[1, 2, 3, 4]", "support.2.kind=simple"]).unwrap();
    assert_eq!(problem.warnings[0].code, "unused-support");
}

#[test]
fn sides_of_a_patch_are_counted_as_in_geometry_files() {
    for (side, middle) in (1..).zip([[0.0, 0.5], [2.0, 0.5], [1.0, 0.0], [1.0, 1.0]]) {
        let problem = with(&[&format!("support.on={{patch=1, side={side}}}")]).unwrap();
        assert_eq!(middles(&problem, 0), [middle]);
    }
}

#[test]
fn loads_gather_in_cases_in_order_of_first_mention() {
    let loads = "load=[{pressure=1, case='wind'}, {pressure=2}, {pressure='x*y', case='wind'}]";
    let problem = with(&[loads]).unwrap();
    let cases: Vec<_> =
        problem.model.cases.iter().map(|case| (&*case.name, case.loads.len())).collect();
    assert_eq!(cases, [("wind", 2), ("default", 1)]);
    assert_eq!(pressure(&problem, 0, 1).at(DVec2::new(2.0, 3.0)).unwrap(), 6.0);
}

#[test]
fn an_undefined_pressure_names_its_key_and_the_point() {
    let problem = Problem::from_toml(&PLATE.replace("pressure = 1", "pressure = 'sqrt(x-1)'"));
    let points = [DVec2::new(2.0, 0.0), DVec2::new(0.5, 0.25)];
    let error = pressure(&problem.unwrap(), 0, 0).fill(&points, &mut [0.0; 2]).unwrap_err();
    let message = error.to_string();
    assert!(message.contains("(0.5, 0.25)") && message.contains("line 14, load.1.pressure"));
}

#[test]
fn overrides_replace_add_and_displace_a_rival() {
    let problem = with(&["mesh.size=0.5", "solver.method=direct", "probe.1.at.1=2"]).unwrap();
    assert_eq!((problem.mesh.density, problem.solver.method), (Density::Size(0.5), Method::Direct));
    assert_eq!(problem.model.probes, [DVec2::new(2.0, 0.5)]);
    let problem = with(&["mesh.size=0.5", "mesh.subdivide=7"]).unwrap();
    assert_eq!(problem.mesh.density, Density::Subdivide(7));
}

#[test]
fn a_mistake_in_the_file_gets_its_line_key_and_cause() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("thickness", "thicknes", &["line 6, plate.thicknes", "did you mean `thickness`"]),
        ("[mesh]", "[mseh]", &["line 15", "unknown section", "did you mean `mesh`"]),
        ("young", "thickness = 1\nyoung", &["line 8", "belongs under [plate]"]),
        ("young", "Young = 1\nyoung", &["line 9", "twice"]),
        ("young = 10920", "", &["line 7, material", "`young` is missing"]),
        ("[plate]\nthickness = 0.1", "", &["[plate] is missing"]),
        ("[plate]", "[[plate]]", &["line 5", "single brackets"]),
        ("[[load]]", "[load]\n[load]", &["line 14", "double brackets"]),
        ("[[load]]\npressure = 1", "", &["no load"]),
        ("clamped", "clampd", &["line 12, support.1.kind", "did you mean `clamped`"]),
        ("\"clamped\"", "clamped", &["line 12", "kind = clamped", "quoted"]),
        ("\"clamped\"", "“clamped”", &["line 12", "straight quotes"]),
        ("\"boundary\"", "[\n1,\n9]", &["line 13, support.1.on.2", "edge"]),
        ("\"boundary\"", "{ x = 0,5 }", &["line 11", "decimal comma"]),
        ("0.1", "0,1", &["line 6", "thickness", "decimal comma"]),
        ("0.1", "'0,1'", &["line 6, plate.thickness", "decimal comma"]),
        ("0.1", ".1", &["line 6", "both sides"]),
        ("[1, 0.5]", "[1,5, 0,5]", &["line 18, probe.1.at", "decimal comma"]),
        ("shape = \"rectangle\"", r#"file = "C:\Users\a.txt""#, &["line 2", "single quotes"]),
        ("subdivide = 4", "subdivide = 4\nsize = 1", &["line 17", "exclude each other"]),
    ];
    for (good, bad, words) in cases {
        assert_refused(Problem::from_toml(&PLATE.replacen(good, bad, 1)), words);
    }
}

#[test]
fn a_value_out_of_range_is_refused() {
    for (change, cause) in [
        ("plate.thickness=-1", "must be positive, but is -1"),
        ("plate.thickness=nan", "finite"),
        ("plate.thickness=1e-90", "stiffness"),
        ("plate.thickness=x-0.5", "must be positive"),
        ("material.young=1+x", "free of x and y"),
        ("load.1.pressure=-inf", "finite"),
        ("load.1.pressure=1e999", "large|finite"),
        ("load.1.pressure=1/0", "finite"),
        ("load.1.case=''", "a name"),
        ("material.poisson=1.2", "at most 0.5"),
        ("material.poisson=-1", "above −1"),
        ("material.density=0", "positive"),
        ("geometry.radius=1", "does not go with the shape `rectangle`"),
        ("geometry.file=a.txt", "exclude each other"),
        ("mesh.degree=500", "from 2 to 8"),
        ("mesh.continuity=4", "from 1 to 3"),
        ("mesh.subdivide=2.5", "whole number"),
        ("mesh.subdivide=0", "from 1"),
        ("solver.tolerance=0", "above 0"),
        ("support.1.on=[]", "no edge"),
        ("support.1.on=0", "edge number from 1"),
        ("support.1.on={x=7}", "edge"),
        ("support.1.on={x=0, y=0}", "as a list"),
        ("support.1.on={x=0, side=1}", "does not go with `x`"),
        ("support.1.on={patch=1, side=5}", "from 1 to 4"),
        ("probe.1.at=[5, 5]", "outside"),
        ("probe.1.at={x=1, y=1}", "a point [x, y]"),
        ("support.1.rotation={x=1}", "a list of numbers"),
        ("section.along={layer='A'}", "two or more points"),
    ] {
        let message = with(&[change]).map(|_| change).unwrap_err().to_string();
        let key = change.split('=').next().unwrap();
        assert!(message.contains(&format!("override {key}")), "{change}: {message}");
        assert!(cause.split('|').any(|word| message.contains(word)), "{change}: {message}");
    }
}

#[test]
fn an_override_that_leads_nowhere_is_refused() {
    for (change, cause) in [
        ("plate.thickness", "has no `=`"),
        ("plate..thickness=1", "no valid key"),
        ("plate.thickness=", "no value"),
        ("plate.thikness=1", "did you mean `thickness`"),
        ("thickness=1", "belongs under [plate]"),
        ("plate.thickness.top=1", "single value"),
        ("load.0.pressure=1", "counted from 1"),
        ("load.3.pressure=1", "load.2 adds one"),
        ("probe.1.at=[1,", "invalid TOML"),
    ] {
        assert_refused(with(&[change]), &[cause]);
    }
    assert_refused(with(&["load.2.pressure=1", "load.pressure=2"]), &["load.1.pressure"]);
}

#[test]
fn deeply_nested_toml_is_refused() {
    let many = 100_000;
    for text in ["a = ".to_owned() + &"[".repeat(many), "a.".repeat(many) + "a = 1"] {
        assert_refused(Problem::from_toml(&text), &["invalid TOML"]);
    }
}

#[test]
fn a_geometry_file_is_found_beside_the_problem() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ring.toml");
    let shape = "shape = \"rectangle\"\nwidth = 2\nheight = 1";
    fs::write(&path, PLATE.replace(shape, "file = 'ring.txt'")).unwrap();
    assert_refused(Problem::from_file(&path), &["ring.toml, line 2, geometry.file", "ring.txt"]);

    let ring = include_str!("../../geometry/quarter_annulus.txt");
    fs::write(folder.path().join("ring.txt"), ring).unwrap();
    let area = Problem::from_file(&path).unwrap().model.domain.area();
    assert!((area - 0.75 * std::f64::consts::PI).abs() < 1e-10);
}

fn with_geometry(keys: &str) -> Result<Problem> {
    Problem::from_toml(&PLATE.replace("shape = \"rectangle\"\nwidth = 2\nheight = 1", keys))
}

#[test]
fn a_positive_bulge_turns_counter_clockwise_and_holes_are_regions() {
    use std::f64::consts::PI;
    let holes = "holes = [{ circle = [3, 1, 0.5] }, { rectangle = [2, 2, 1, 1] }, \
                 { polygon = [[2, 3, 1], [3, 3, 1]] }]";
    for (bulge, cap) in [(1.0, 2.0 * PI), (2f64.sqrt() - 1.0, 2.0 * PI - 4.0), (1e-7, 16e-7 / 3.0)]
    {
        let outline = format!("outline = [[0, 0], [4, 0, {bulge}], [4, 4], [0, 4], [0, 0]]");
        let area = with_geometry(&format!("{outline}\n{holes}")).unwrap().model.domain.area();
        assert!((area - (15.0 + cap - 0.5 * PI)).abs() < 1e-12, "{bulge}: {area}");
    }
}

#[test]
fn mistakes_in_an_outline_are_named() {
    let square = "outline = [[0, 0], [4, 0], [4, 4], [0, 4]]\n";
    for (more, cause) in [
        ("holes = [{ circle = [9, 9, 1] }]", "hole 1 does not lie inside"),
        ("holes = [{ circle = [2, 2, 9] }]", "hole 1 does not lie inside"),
        ("holes = [{ circle = [2, 2, 1] }, { circle = [2, 2, 0.5] }]", "inside hole 1"),
        ("holes = [{ circle = [4, 2, 1] }]", "cross"),
        ("holes = [{ circle = [2, 2, -1] }]", "positive radius"),
        ("unit = \"furlong\"", "no unit of length"),
        ("join = 1", "does not go with an outline"),
    ] {
        assert_refused(with_geometry(&format!("{square}{more}")), &[cause]);
    }
    assert_refused(with_geometry("outline = []"), &["three distinct corners"]);
    assert_refused(with_geometry("outline = [[0, 0], [1, 0], [2, 0]]"), &["touches itself"]);
}
