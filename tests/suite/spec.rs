//! A `Spec` that is built in code, changed, written out and read back; and its schema.

use std::path::{Path, PathBuf};

use splate::spec::{Combination, EdgePlace, Geometry, Load, Material, Mesh, Probe, Region};
use splate::spec::{Shape, Support, SupportKind, Theory};
use splate::{Problem, Spec};

use crate::common::assert_near;
use crate::desk::Desk;

const EVERY_SHORT_FORM: &str = r#"
geometry = { outline = [[0, 0], [4, 0, 0.2], [4, 3], [0, 3]], holes = { circle = [1, 1, 0.4] }, fit = 1e-3 }
material = "Steel"
zone = { over = { layer = 7 }, material = "glass" }
support = [{ on = "Outer", kind = "CLAMPED" }, { on = [2, "3", { x = 0 }], kind = "free", name = 1 }]
load = [{ force = 1, at = [1, 2] }, { force = 1, at = [[1, 2], { layer = "A" }] },
        { force = "2 kN/m", along = [[2, 1], [2, 2]] }, { force = 1, along = { layer = "B" } }]
combination = { name = "c", factors = { Dead = 1.5, live = "1/3" } }
probe = { at = [3, 1] }"#;

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)
}

/// Returns a thin strip of length 2 with D = 1, clamped at x = 0 and under a unit pressure.
fn cantilever() -> Spec {
    let mut spec = Spec::default();
    spec.geometry = Geometry::default().shape(Shape::Rectangle).width(2).height(1);
    spec.plate = spec.plate.model(Theory::KirchhoffLove).thickness(0.1);
    spec.material = Material::default().young(12_000).poisson(0);
    spec.support
        .push(Support::default().on([EdgePlace::default().x(0)]).kind(SupportKind::Clamped));
    spec.load.push(Load::default().pressure(1));
    spec.mesh = Mesh::default().degree(4).subdivide(2);
    spec.probe.push(Probe::default().at([2.0, 0.5]));
    spec
}

fn tip_deflections(spec: &Spec) -> Vec<f64> {
    let solution = splate::solve(&Problem::new(spec).unwrap()).unwrap();
    solution.summary().cases.iter().map(|case| case.probes[0].fields.w).collect()
}

fn message(spec: &Spec) -> String {
    Problem::new(spec).map(drop).unwrap_err().to_string()
}

#[test]
fn a_cantilever_built_in_code_and_changed_matches_beam_theory() {
    // w = qL⁴/8D at the tip, and D goes with t³.
    let mut spec = cantilever();
    assert_near(tip_deflections(&spec)[0], 2.0, 1e-8);
    spec.plate.thickness = Some(0.2.into());
    assert_near(tip_deflections(&spec)[0], 0.25, 1e-8);

    // A force along the tip gives w = FL³/3D.
    spec.load.push(Load::default().force(3).along([[[2, 0], [2, 1]]]).case("tip"));
    spec.combination.push(Combination::default().name("sum").factors([("default", 2), ("tip", 1)]));
    for (found, exact) in tip_deflections(&spec).into_iter().zip([0.25, 1.0, 1.5]) {
        assert_near(found, exact, 1e-8);
    }
}

#[test]
fn a_spec_comes_back_from_toml_and_json_through_either_reader() {
    let files = std::fs::read_dir(example("")).unwrap().map(|entry| entry.unwrap().path());
    let files = files.filter(|path| path.extension() == Some("toml".as_ref()));
    let mut texts = Vec::from_iter(files.map(|path| std::fs::read_to_string(path).unwrap()));
    assert!(texts.len() >= 5);
    texts.push(EVERY_SHORT_FORM.into());
    for text in texts {
        let spec: Spec = text.parse().unwrap();
        let [toml, json] = [toml::to_string(&spec).unwrap(), serde_json::to_string(&spec).unwrap()];
        assert_eq!(toml.parse::<Spec>().unwrap(), spec);
        assert_eq!(json.parse::<Spec>().unwrap(), spec);
        assert_eq!(toml::from_str::<Spec>(&text).unwrap(), spec);
        assert_eq!(serde_json::from_str::<Spec>(&json).unwrap(), spec);
    }
}

#[test]
fn a_changed_spec_still_finds_the_drawing_beside_its_file() {
    let mut spec = Spec::from_file(example("bracket.toml")).unwrap();
    assert!(spec.geometry.file.as_ref().unwrap().is_relative());
    spec.plate.thickness = Some("12 mm".into());
    Problem::new(&spec).unwrap();
}

#[test]
fn a_mistake_in_code_gets_its_key_and_one_in_the_file_its_line_too() {
    let mut spec = cantilever();
    spec.load[0].over = Some([Region::default().circle([1.0, f64::NAN, 0.2])].into());
    let found = message(&spec);
    assert!(found.contains("must be a finite number"), "{found}");
    assert!(found.contains("in the problem, load.1.over.1.circle.2"), "{found}");

    let text = "geometry = { shape = 'disk', radius = 1 }\nplate.thickness = 0.1\n\
                material = { young = 1, poisson = 0.7 }\nload.pressure = 1";
    let mut spec: Spec = text.parse().unwrap();
    spec.material.young = Some((-1).into());
    assert_eq!(
        message(&spec),
        "`young` must be positive, but is -1\n  in the problem, material.young"
    );
    spec.material.young = Some(2.into());
    assert!(message(&spec).ends_with("is 0.7\n  in the problem, line 3, material.poisson"));
}

#[test]
fn the_report_echoes_a_spec_built_in_code() {
    let desk = Desk::new();
    splate::solve(&Problem::new(&cantilever()).unwrap()).unwrap().write(desk.0.path()).unwrap();
    let report = desk.text("report.html");
    for row in ["shape = rectangle, width = 2, height = 1", "on = [{ x = 0 }], kind = clamped"] {
        assert!(report.contains(row), "{row}");
    }
}

#[test]
fn the_schema_in_the_manual_is_the_derived_one() {
    let is_same = Spec::schema() == include_str!("../../docs/problem.schema.json");
    assert!(is_same, "run `splate schema > docs/problem.schema.json`");
}
