//! Which bodies are plates, and what loose faces add up to.

use std::f64::consts::PI;

use super::tests::{FILE, file};
use crate::import::options::Options;
use crate::import::read::{Geometry, parse_with};

/// The loops of a flat face, the outer one first.
type Face = Vec<Vec<[f64; 3]>>;

fn rectangle([x, y]: [f64; 2], [a, b]: [f64; 2]) -> Vec<[f64; 2]> {
    vec![[x, y], [x + a, y], [x + a, y + b], [x, y + b]]
}

fn sheet(loops: &[Vec<[f64; 2]>], z: f64) -> Face {
    loops.iter().map(|ring| ring.iter().map(|&[x, y]| [x, y, z]).collect()).collect()
}

fn prism(loops: &[Vec<[f64; 2]>], [low, high]: [f64; 2]) -> Vec<Face> {
    let mut faces = vec![sheet(loops, low), sheet(loops, high)];
    for ring in loops {
        for (&[x, y], &[u, v]) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            faces.push(vec![vec![[x, y, low], [u, v, low], [u, v, high], [x, y, high]]]);
        }
    }
    faces
}

fn slab(thickness: f64) -> Vec<Face> {
    prism(&[rectangle([0.0; 2], [200.0, 100.0])], [0.0, thickness])
}

/// Returns a file with a shell of this kind for each body. Its uncertainty is 0.005.
fn shells(kind: &str, bodies: &[Vec<Face>]) -> String {
    let mut entities = Vec::new();
    let mut add = |entity: String| {
        entities.push(format!("#{}={entity};", 100 + entities.len()));
        format!("#{}", 99 + entities.len())
    };
    let plane = add("PLANE('',#9)".into());
    let mut shells = Vec::new();
    for body in bodies {
        let mut faces = Vec::new();
        for face in body {
            let mut bounds = Vec::new();
            for ring in face {
                let points =
                    ring.iter().map(|[x, y, z]| add(format!("CARTESIAN_POINT('',({x},{y},{z}))")));
                let points = Vec::from_iter(points).join(",");
                let polygon = add(format!("POLY_LOOP('',({points}))"));
                bounds.push(add(format!("FACE_BOUND('',{polygon},.T.)")));
            }
            faces.push(add(format!("FACE_SURFACE('',({}),{plane},.T.)", bounds.join(","))));
        }
        shells.push(add(format!("{kind}('',({}))", faces.join(","))));
    }
    uncertain(&file(
        &add(format!("SHELL_BASED_SURFACE_MODEL('',({}))", shells.join(","))),
        &entities.concat(),
    ))
}

fn uncertain(text: &str) -> String {
    let measure = "#10=UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(5.E-5),#3,'','');";
    text.replace("#2=(", &format!("{measure}#2=(GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#10))"))
}

fn solids(bodies: &[Vec<Face>]) -> String {
    shells("CLOSED_SHELL", bodies)
}

fn loose(bodies: &[Vec<Face>]) -> String {
    shells("OPEN_SHELL", &[bodies.concat()])
}

fn frame([a, b]: [f64; 2], bar: f64, thickness: f64) -> String {
    let loops = [rectangle([0.0; 2], [a, b]), rectangle([bar; 2], [a - 2.0 * bar, b - 2.0 * bar])];
    solids(&[prism(&loops, [0.0, thickness])])
}

#[track_caller]
fn is_plate(text: &str, area: f64, thickness: Option<f64>, codes: &[&str]) {
    let Geometry { thickness: found, warnings, .. } = FILE.has_area(text, area);
    assert_eq!(found, thickness);
    assert_eq!(Vec::from_iter(warnings.iter().map(|warning| &*warning.code)), codes);
}

#[test]
fn bars_may_be_narrower_than_the_plate_is_thick() {
    is_plate(&frame([300.0, 100.0], 15.0, 20.0), 30_000.0 - 270.0 * 70.0, Some(20.0), &[]);
    is_plate(&frame([300.0, 60.0], 10.0, 12.0), 18_000.0 - 280.0 * 40.0, Some(12.0), &[]);
    is_plate(
        &frame([300.0, 100.0], 4.0, 12.0),
        30_000.0 - 292.0 * 92.0,
        Some(12.0),
        &["deep-bars"],
    );
    let mut grating = vec![rectangle([0.0; 2], [105.0; 2])];
    grating.extend(
        [[5.0, 5.0], [55.0, 5.0], [5.0, 55.0], [55.0, 55.0]].map(|at| rectangle(at, [45.0; 2])),
    );
    is_plate(
        &solids(&[prism(&grating, [0.0, 30.0])]),
        11_025.0 - 8100.0,
        Some(30.0),
        &["deep-bars"],
    );
}

#[test]
fn hoops_and_bent_strips_are_no_plates() {
    let arc = |radius: f64, count: usize| {
        (0..count)
            .map(move |k| (k as f64 * PI / 12.0).sin_cos())
            .map(move |(s, c)| [radius * c, radius * s])
    };
    let hoop = [arc(100.0, 24).collect(), arc(97.0, 24).collect()];
    let strip = [arc(100.0, 13).chain(arc(97.0, 13).rev()).collect()];
    for section in [&hoop[..], &strip] {
        FILE.refused(&solids(&[prism(section, [0.0, 20.0])]), "curved or bent shell");
    }
    let angle = vec![[0.0, 0.0], [50.0, 0.0], [50.0, 2.0], [2.0, 2.0], [2.0, 50.0], [0.0, 50.0]];
    FILE.refused(&solids(&[prism(&[angle], [0.0, 10.0])]), "bent");
}

#[test]
fn faces_in_one_plane_give_their_union() {
    let face = |at, size| vec![sheet(&[rectangle(at, size)], 0.0)];
    let whole = face([0.0; 2], [200.0, 100.0]);
    let (hole, beside) = (rectangle([20.0; 2], [40.0; 2]), rectangle([40.0; 2], [40.0; 2]));
    let holed =
        |holes: &[_]| vec![sheet(&[&[rectangle([0.0; 2], [200.0, 100.0])], holes].concat(), 0.0)];
    for (faces, area) in [
        (vec![whole.clone(), face([50.0, 25.0], [60.0, 50.0])], 20_000.0),
        (vec![whole.clone(), whole.clone()], 20_000.0),
        (vec![whole.clone(), face([150.0, 0.0], [100.0, 50.0])], 22_500.0),
        (vec![face([0.0, 40.0], [200.0, 20.0]), face([90.0, 0.0], [20.0, 100.0])], 5600.0),
        (vec![holed(std::slice::from_ref(&hole)), face([40.0, 10.0], [50.0, 60.0])], 19_200.0),
        (vec![holed(&[hole.clone(), hole.clone()])], 18_400.0),
        (vec![holed(&[hole, beside])], 17_200.0),
    ] {
        is_plate(&loose(&faces), area, None, &["overlapping-faces"]);
    }
    is_plate(&loose(&[whole, face([200.0, 0.0], [50.0, 50.0])]), 22_500.0, None, &[]);
}

#[test]
fn two_bodies_are_parts_however_they_are_stored() {
    for (at, size) in
        [([50.0, 25.0], [60.0, 50.0]), ([0.0; 2], [60.0, 100.0]), ([0.0; 2], [200.0, 100.0])]
    {
        let bodies = [slab(10.0), prism(&[rectangle(at, size)], [10.0, 20.0])];
        FILE.refused(&solids(&bodies), "2 separate parts");
        FILE.refused(&loose(&bodies), "2 separate parts");
    }
}

#[test]
fn pins_and_loose_surfaces_are_skipped() {
    let triangle = vec![[90.0, 45.0], [100.0, 45.0], [95.0, 45.0 + 75_f64.sqrt()]];
    let copy = vec![sheet(&[rectangle([0.0; 2], [200.0, 100.0])], 10.0)];
    for other in [prism(&[triangle], [-50.0, 60.0]), copy] {
        let bodies = [slab(10.0), other];
        is_plate(&solids(&bodies), 20_000.0, Some(10.0), &["skipped-body"]);
    }
}

#[test]
fn plate_beside_a_larger_shell_must_be_named() {
    let tube = [rectangle([0.0; 2], [300.0; 2]), rectangle([2.0; 2], [296.0; 2])];
    let text = solids(&[slab(10.0), prism(&tube, [20.0, 400.0])]);
    let mut options = Options::default();
    let read = |options: &Options| parse_with("a.step".as_ref(), text.clone().into(), options);
    assert!(read(&options).unwrap_err().to_string().contains("geometry.part = 1"));
    options.healing.part = Some(1);
    assert!((read(&options).unwrap().domain().area() - 20_000.0).abs() < 1e-6);
}

#[test]
fn vertex_may_be_off_by_the_uncertainty() {
    let raised = |by: f64| {
        solids(&[slab(10.0)]).replace("(200,100,10)", &format!("(200,100,{})", 10.0 + by))
    };
    is_plate(&raised(0.004), 20_000.0, Some(10.0), &[]);
    FILE.refused(&raised(0.04), "not flat");
    is_plate(&solids(&[slab(0.002)]), 20_000.0, Some(0.002), &[]);

    // A half disk, one of whose vertices is 0.004 off its circle.
    let data = "#20=ADVANCED_FACE('',(#21),#22,.T.);#21=FACE_BOUND('',#23,.T.);#22=PLANE('',#9);
        #23=EDGE_LOOP('',(#24,#25));#24=EDGE_CURVE('',#26,#27,#28,.T.);#25=EDGE_CURVE('',#27,#26,#29,.T.);
        #26=CARTESIAN_POINT('',(10.004,0.,0.));#27=CARTESIAN_POINT('',(-10.,0.,0.));
        #28=CIRCLE('',#9,10.);#29=LINE('',#27,#30);#30=VECTOR('',#26,1.);";
    is_plate(&uncertain(&file("#20", data)), 50.0 * PI, None, &[]);
}
