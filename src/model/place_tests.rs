//! Sites against the lengths and areas of what was drawn, and what is refused.

use std::f64::consts::PI;

use glam::{DVec2, dvec2};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::error::Result;

const SQUARE: &str = "shape = 'rectangle', width = 8, height = 8";

fn read(geometry: &str, rest: &str) -> Result<Problem> {
    Problem::from_toml(&format!(
        "geometry = {{ {geometry} }}\nplate.thickness = 0.1\n\
         material = {{ young = 1e4, poisson = 0.3 }}\n{rest}"
    ))
}

/// A mesh on which the patches follow a few loaded regions.
const GIVEN_MESH: &str = "mesh.subdivide = 2";

/// The square with a unit force at each place, which the patches follow.
fn loaded(places: &[String]) -> Problem {
    loaded_with(places, GIVEN_MESH)
}

fn loaded_with(places: &[String], mesh: &str) -> Problem {
    let loads: Vec<_> = places.iter().map(|place| format!("{{ force = 1, {place} }}")).collect();
    read(SQUARE, &format!("load = [{}]\n{mesh}", loads.join(", "))).unwrap()
}

fn sizes(problem: &Problem) -> Vec<f64> {
    problem.model.cases[0].loads.iter().map(|load| load.measure(&problem.model.domain).0).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-8);
    assert!(close && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

fn codes(problem: &Problem) -> Vec<&str> {
    problem.warnings.iter().map(|warning| &*warning.code).collect()
}

/// A place on a grid, so that places often touch and overlap, with its size and centroid on the square.
fn place() -> impl Strategy<Value = (String, f64, DVec2)> {
    let node = |range: std::ops::RangeInclusive<i32>| {
        (range.clone(), range).prop_map(|(x, y)| dvec2(x.into(), y.into()))
    };
    let point = node(0..=8).prop_map(|at| (format!("at = {at}"), 1.0, at));
    let line = (node(0..=4), node(-1..=1), 1..=2).prop_filter_map("no length", |(a, step, n)| {
        let [a, b] = [2.0 * a, 2.0 * (a + step * f64::from(n))];
        let inside = a != b && b.clamp(DVec2::ZERO, DVec2::splat(8.0)) == b;
        inside.then(|| (format!("along = [{a}, {b}]"), a.distance(b), a.midpoint(b)))
    });
    let rectangle = (node(-1..=7), node(2..=5)).prop_map(|(a, size)| {
        let (low, high) = (a.max(DVec2::ZERO), (a + size).min(DVec2::splat(8.0)));
        let corners = [a.x, a.y, a.x + size.x, a.y + size.y];
        let area = (high - low).element_product();
        (format!("over = {{ rectangle = {corners:?} }}"), area, low.midpoint(high))
    });
    // Whole, or a half or a quarter on the boundary.
    let circle = node(0..=4).prop_map(|centre| {
        let (centre, radius) = (2.0 * centre, 1.2);
        let inwards = centre.map(|x| f64::from(x == 0.0) - f64::from(x == 8.0));
        let area = PI * radius * radius / (inwards.abs() + 1.0).element_product();
        let text = format!("over = {{ circle = [{}, {}, {radius}] }}", centre.x, centre.y);
        (text, area, centre + inwards * 4.0 * radius / (3.0 * PI))
    });
    prop_oneof![point, line, rectangle, circle]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 30,
        ..ProptestConfig::with_cases(30)
    })]

    #[test]
    fn sites_have_the_size_and_centroid_of_their_places(
        places in prop::collection::vec(place(), 2..7)
    ) {
        for mesh in [GIVEN_MESH, ""] {
            let problem = loaded_with(&Vec::from_iter(places.iter().map(|place| place.0.clone())), mesh);
            assert_close(&[problem.model.domain.area()], &[64.0]);
            prop_assert_eq!(problem.model.cases[0].loads.len(), places.len());
            for (load, (_, size, centroid)) in problem.model.cases[0].loads.iter().zip(&places) {
                let (found, at) = load.measure(&problem.model.domain);
                assert_close(&[found, at.x, at.y], &[*size, centroid.x, centroid.y]);
            }
        }
    }

    #[test]
    fn overlays_keep_their_size_and_centroid_on_curved_halved_and_ringed_patches(
        (x, y, radius) in (-0.3..0.3, -0.3..0.3, 2.6..4.5),
        (angle, small) in (0.0..2.0 * PI, 0.002..0.4),
    ) {
        // A disk of radius 5, with a round hole of radius 1 at (-1, 0) and a unit square at (1, 0).
        let geometry = "outline = [[5, 0, 1], [-5, 0, 1]], \
                        holes = [{ circle = [-1, 0, 1] }, { rectangle = [0.5, -0.5, 1.5, 0.5] }]";
        let (centre, along) = (dvec2(x, y), DVec2::from_angle(angle));
        let holes = |area: f64, at: DVec2| {
            (area - PI - 1.0, (area * at + dvec2(PI - 1.0, 0.0)) / (area - PI - 1.0))
        };
        let square = [along, along.perp(), -along, -along.perp()].map(|to| centre + 4.4 * to);
        let [far, from, to] = [3.5 * along, 3.0 * along + along.perp(), 3.0 * along - along.perp()];
        let circle = |at: DVec2, radius| format!("over.circle = [{}, {}, {radius}]", at.x, at.y);
        let line = (format!("along = [{from}, {to}]"), (2.0, 3.0 * along));
        let mut places = vec![
            (circle(centre, radius), holes(PI * radius * radius, centre)),
            (circle(far, small), (PI * small * small, far)),
            (format!("over.polygon = {:?}", square.map(<[f64; 2]>::from)), holes(2.0 * 4.4 * 4.4, centre)),
            // These run along the rims, and through singular corners.
            (circle(DVec2::ZERO, 5.0), holes(25.0 * PI, DVec2::ZERO)),
            ("over.rectangle = [0.5, 0.5, 1.5, 2]".into(), (1.5, dvec2(1.0, 1.25))),
            ("along = [[0.5, -2], [0.5, 2]]".into(), (4.0, dvec2(0.5, 0.0))),
            ("along = [[-2, 0, 1], [0, 0]]".into(), (PI, dvec2(-1.0, -2.0 / PI))),
            ("along = [[-3, 1], [1, 1]]".into(), (4.0, dvec2(-1.0, 1.0))),
            ("along = [[-6, 0], [6, 0]]".into(), (7.0, dvec2(1.0 / 7.0, 0.0))),
        ];
        places.push(line);
        let loads = places.iter().enumerate().map(|(k, (place, _))| format!("{{ force = 1, case = '{k}', {place} }}"));
        let mut problem = read(geometry, &format!("load = [{}]", Vec::from_iter(loads).join(", "))).unwrap();
        let plain = read(geometry, "load.pressure = 1").unwrap();
        prop_assert_eq!(problem.model.domain.patches(), plain.model.domain.patches());
        for step in 0..3 {
            for (case, (place, (size, centroid))) in problem.model.cases.iter().zip(&places) {
                let (found, at) = case.loads[0].measure(&problem.model.domain);
                let errors = [(found / size - 1.0).abs(), at.distance(*centroid)];
                prop_assert!(errors.iter().all(|&error| error < 1e-9), "{place}, {step}: {errors:?}");
            }
            let points = problem.model.singularities.iter().map(|point| &point.corners[..]);
            let (domain, lineage) = match step {
                0 => problem.model.domain.parted(points.flatten().copied()),
                1 => problem.model.domain.ringed(&Vec::from_iter(points.map(|at| (at, vec![0.1; 5])))),
                _ => break,
            };
            problem.move_to(domain, &lineage);
        }
    }
}

#[test]
fn the_patches_follow_only_a_few_loads_and_only_for_many_digits() {
    let patches = |count: usize, place: fn(f64) -> String, mesh: &str| {
        let load =
            |k: usize| format!("{{ force = 1, case = '{k}', {} }}", place(0.5 + 0.75 * k as f64));
        let loads = Vec::from_iter((0..count).map(load)).join(", ");
        read(SQUARE, &format!("load = [{loads}]\n{mesh}")).unwrap().model.domain.patches().len()
    };
    let wheel = |x| format!("over.rectangle = [{x}, 3, {}, 4]", x + 0.5);
    let axle = |x| format!("along = [[{x}, 3], [{x}, 5]]");
    for mesh in [GIVEN_MESH, "mesh.size = 1", "mesh.tolerance = 9e-4"] {
        assert!(patches(8, wheel, mesh) > 8 && patches(9, wheel, mesh) == 1);
    }
    assert_eq!(["", "mesh.tolerance = 1e-3"].map(|mesh| patches(1, wheel, mesh)), [1, 1]);
    assert!(patches(4, axle, "") > 4 && patches(5, axle, GIVEN_MESH) == 1);
}

#[test]
fn a_loaded_box_holds_the_covered_part_of_its_patch() {
    let places = ["over.circle = [2, 8, 1]", "over.rectangle = [0, 0, 8, 8]"].map(String::from);
    let boxes = loaded_with(&places, "").model.loaded_boxes();
    assert_eq!(Vec::from_iter(boxes.iter().map(|own| (own.case, own.patch))), [(0, 0)]);
    assert_close(boxes[0].ranges.as_flattened(), &[0.125, 0.375, 0.875, 1.0]);
    assert_close(&[boxes[0].size], &[2.0]);
}

#[test]
fn circles_may_touch_the_boundary_a_line_and_each_other() {
    let circle = |numbers| format!("over = {{ circle = {numbers} }}");
    assert_close(&sizes(&loaded(&[circle("[4, 2, 2]")])), &[4.0 * PI]);
    let line = "along = [[1.4, 7.2], [7.8, 2.4]]".into();
    assert_close(&sizes(&loaded(&[circle("[4, 4, 1]"), line])), &[PI, 8.0]);
    let pair = [circle("[2, 2, 1]"), circle("[3.8, 4.4, 2]")];
    assert_close(&sizes(&loaded(&pair)), &[PI, 4.0 * PI]);
}

#[test]
fn an_arc_overlaps_a_circle_and_the_rim_of_a_disk() {
    let loads = "load = [{ force = 1, over = { circle = [0, 0, 2] } },
        { force = 1, along = [[1.2, 1.6, 1], [-1.2, -1.6]] },
        { moment = 1, along = [[3, 4, 1], [-3, -4]] }]";
    let problem = read("shape = 'disk', radius = 5", loads).unwrap();
    assert_close(&sizes(&problem), &[4.0 * PI, 2.0 * PI, 5.0 * PI]);
}

#[test]
fn a_near_miss_snaps_to_the_boundary_and_leaves_no_sliver() {
    let places = ["along = [[4, 1e-5], [4, 8.00001]]", "at = [4.00001, 8]"].map(String::from);
    let problem = loaded(&places);
    assert_close(&sizes(&problem), &[8.0, 1.0]);
    assert_eq!(
        (problem.model.domain.patches().len(), codes(&problem)),
        (2, vec!["point-singularity"])
    );
}

#[test]
fn patches_that_follow_the_places_are_kept() {
    let places = ["at = [8, 8]", "along = [[0, 0], [8, 0]]", "over = { circle = [4, 4, 9] }"];
    let problem = loaded(&places.map(String::from));
    assert_close(&sizes(&problem), &[1.0, 8.0, 64.0]);
    assert_eq!(problem.model.domain.patches().len(), 1);
}

#[test]
fn a_total_acts_on_the_part_that_is_on_the_plate() {
    let geometry = "outline = [[0, 0], [8, 0], [8, 8], [0, 8]], holes = { circle = [4, 4, 1] }";
    let loads = "load = [{ force = 1, over = { rectangle = [2, 2, 6, 6] } },
        { force = 1, along = [[-1, 4], [9, 4]] }]";
    for mesh in [GIVEN_MESH, ""] {
        let problem = read(geometry, &format!("{loads}\n{mesh}")).unwrap();
        assert_close(&sizes(&problem), &[16.0 - PI, 6.0]);
        assert_close(&[problem.model.cases[0].loads[0].scale], &[1.0 / (16.0 - PI)]);
        assert_eq!(codes(&problem), ["partly-outside"; 2]);
    }
}

#[test]
fn edges_keep_their_numbers_and_patch_sides_in_a_new_layout() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/geometry/disk_one_patch.xml");
    let ring = "shape = 'annulus', inner = 0.2, outer = 1";
    for (geometry, on) in [(&*format!("file = '{file}'"), "{ patch = 1, side = 2 }"), (ring, "2")] {
        let [before, after] = ["", ", over = { circle = [0.3, 0.3, 0.1] }"].map(|over| {
            let loads =
                format!("load = [{{ force = 1, on = {on} }}, {{ force = 1{over} }}]\n{GIVEN_MESH}");
            let problem = read(geometry, &loads).unwrap();
            let (length, centroid) = problem.model.cases[0].loads[0].measure(&problem.model.domain);
            [length, centroid.x, centroid.y]
        });
        assert_close(&after, &before);
    }
}

#[test]
fn layers_give_columns_walls_and_pins_and_stay_out_of_the_outline() {
    let square = |layer, [x, y, side]: [i32; 3]| {
        let corners = [[x, y], [x + side, y], [x + side, y + side], [x, y + side]];
        let corners = corners.map(|[x, y]| format!("10 {x} 20 {y}")).join(" ");
        format!("0 LWPOLYLINE 8 {layer} 90 4 70 1 {corners} ")
    };
    let wall = |[a, b, c, d]: [i32; 4]| format!("0 LINE 8 WALLS 10 {a} 20 {b} 11 {c} 21 {d} ");
    let entities = [
        square("SLAB", [0, 0, 12]),
        [[2, 2, 1], [2, 2, 1], [10, 0, 2]].map(|at| square("COLUMNS", at)).concat(),
        [[0, 6, 4, 6], [8, 8, 8, 12], [4, 6, 4, 9]].map(wall).concat(),
        "0 CIRCLE 8 COLUMNS 10 7 20 4 40 1 0 POINT 8 PINS 10 10 20 10 ".into(),
    ];
    let text = format!("0 SECTION 2 ENTITIES {}0 ENDSEC 0 EOF ", entities.concat());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("slab.dxf");
    std::fs::write(&path, text.replace(' ', "\n")).unwrap();
    let with = |places: [&str; 3]| {
        let supports = places.map(|place| format!("{{ kind = 'simple', {place} }}")).join(", ");
        let rest = format!("load.pressure = 1\nsupport = [{supports}]");
        read(&format!("file = '{}'", path.display()), &rest)
    };
    let [columns, walls] = ["over.layer = 'columns'", "along.layer = 'WALLS'"];

    let Problem { model: Model { domain, supports, .. }, .. } =
        with([columns, walls, "at.layer = 'PINS'"]).unwrap();
    let sizes: Vec<_> = supports.iter().map(|support| support.site.measure(&domain).0).collect();
    assert_close(&sizes, &[1.0, 4.0, PI, 7.0, 4.0, 1.0]);
    assert_close(&[domain.area()], &[144.0]);
    assert!(supports.iter().map(|support| support.group).eq([0, 0, 0, 1, 1, 2]));
    for (place, words) in [
        ("at.layer = 'PIN'", "did you mean `PINS`"),
        ("at.layer = 'WALLS'", "has no point"),
        ("over.layer = 'PINS'", "has no closed loop"),
        ("over.layer = 'WALLS'", "is open"),
    ] {
        let message = with([columns, walls, place]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn the_last_rigid_support_takes_a_line_and_springs_add() {
    let rest = "load.pressure = 1\nsupport = [{ kind = 'spring', stiffness = 1, on.y = 0 },
        { kind = 'clamped', on.y = 0 }, { kind = 'free', along = [[2, 0], [5, 0]] },
        { kind = 'spring', stiffness = 1, on = 'boundary' }]";
    let Problem { model: Model { domain, supports, .. }, .. } = read(SQUARE, rest).unwrap();
    let sizes: Vec<_> = supports.iter().map(|support| support.site.measure(&domain).0).collect();
    assert_close(&sizes, &[8.0, 5.0, 3.0, 32.0]);
}

#[test]
fn prescribed_values_join_the_only_case_or_make_their_own() {
    let names = |loads: &str, case: &str| {
        let rest = format!(
            "load = [{loads}]\nsupport = {{ on = 1, kind = 'simple', deflection = 1{case} }}"
        );
        Vec::from_iter(read(SQUARE, &rest).unwrap().model.cases.into_iter().map(|case| case.name))
    };
    let dead = "{ pressure = 1, case = 'dead' }";
    assert_eq!(names("", ""), ["default"]);
    assert_eq!(names(dead, ""), ["dead"]);
    assert_eq!(names(dead, ", case = 'settling'"), ["dead", "settling"]);
    assert_eq!(
        names(&format!("{dead}, {{ force = 1, case = 'b' }}"), ""),
        ["dead", "b", "default"]
    );
}

#[test]
fn only_a_couple_is_singular_at_a_point_of_a_thin_plate() {
    let count = |theory: &str| {
        let rest = format!(
            "plate.model = '{theory}'\nsupport = {{ kind = 'simple', at = [[0, 0], [8, 0]] }}
            load = [{{ force = 1, at = [8, 8] }}, {{ couple = [1, 0], at = [0, 8] }}]"
        );
        codes(&read(SQUARE, &rest).unwrap()).iter().filter(|&&c| c == "point-singularity").count()
    };
    assert_eq!(["kirchhoff-love", "reissner-mindlin"].map(count), [1, 3]);
}

#[test]
fn mistakes_name_their_key_and_cause() {
    let loads = [
        ("force = 1, at = [9, 1]", "at", "(9, 1) is outside"),
        ("force = 1, along = [[8, 1], [9, 1]]", "along", "is outside"),
        ("force = 1, over.rectangle = [8, 0, 9, 8]", "over", "is outside"),
        ("force = 1, over.circle = [1, 1, 1e-7]", "over", "too small"),
        ("force = 1, along = [[0, 1], [1e19, 1]]", "along", "far outside"),
        ("force = 1, over.polygon = [[0, 0], [2, 2], [2, 0], [0, 2]]", "over", "crosses"),
        ("force = 1, along = [[1, 1], [1, 1]]", "along", "two distinct"),
        ("force = 1, along = [[1, 1], [2, 1, 1]]", "along", "bulge"),
        ("force = 1, at = []", "at", "no place"),
        ("force = 1, on = 1, at = [1, 1]", "at", "exclude"),
        ("force = 1, over.layer = 'A'", "over.layer", "no layers"),
        ("force = 'x'", "force", "total"),
        ("pressure = 1, on = 1", "on", "acts on an area"),
        ("moment = 1, along = [[4, 0], [4, 8]]", "along", "only on the boundary"),
        ("couple = 1, on = 1", "couple", "list of two"),
        ("gravity = 9.81", "gravity", "density"),
    ];
    let supports = [
        ("kind = 'clamped', at = [0, 0]", "kind", "simple or spring"),
        ("kind = 'symmetry', over.circle = [4, 4, 1]", "kind", "over a region"),
        ("kind = 'spring', stiffness = -1", "stiffness", "from 0"),
        ("kind = 'simple', on = 1, stiffness = 1", "stiffness", "spring"),
        ("kind = 'clamped', on = 1, rotational_stiffness = 1", "rotational_stiffness", "holds"),
        (
            "kind = 'simple', at = [0, 0], rotational_stiffness = -1",
            "rotational_stiffness",
            "from 0",
        ),
        ("kind = 'free', on = 1, deflection = 1", "deflection", "rigidly"),
        ("kind = 'clamped', over.circle = [4, 4, 1], deflection = 1", "deflection", "moved"),
        ("kind = 'simple', on = 1, rotation = [1, 0]", "rotation", "clamped"),
        ("kind = 'simple', on = 1, case = 'a'", "case", "prescribed"),
    ];
    let combinations = [
        ("name = 'a', factors.defualt = 1", "factors.defualt", "did you mean `default`"),
        ("name = 'default', factors.default = 1", "name", "taken"),
        ("name = 'a', factors = {}", "factors", "load cases"),
    ];
    let all = [("load", &loads[..]), ("support", &supports), ("combination", &combinations)];
    for (section, mistakes) in all {
        let load = if section == "load" { "" } else { "load.pressure = 1" };
        for (table, key, words) in mistakes {
            let error = read(SQUARE, &format!("{section} = [{{ {table} }}]\n{load}")).unwrap_err();
            let (message, key) = (error.to_string(), format!("{section}.1.{key}"));
            assert!(message.contains(&key) && message.contains(words), "{table}: {message}");
        }
    }
}
