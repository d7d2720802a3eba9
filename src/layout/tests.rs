//! Layouts of outlines whose area is known in closed form.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, dvec2};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::domain::{Domain, Inner, Outline, Stroke};
use crate::spline::{Curve, Sample};

/// A loop, and the area on its left.
type Loop = (Vec<Stroke>, f64);

/// Corners as x, y and the bulge of the next side.
fn bulged(corners: &[[f64; 3]]) -> Loop {
    let (mut strokes, mut area) = (Vec::new(), 0.0);
    for (k, &[x, y, bulge]) in corners.iter().enumerate() {
        let (a, b) = (dvec2(x, y), DVec2::from_slice(&corners[(k + 1) % corners.len()]));
        area += 0.5 * a.perp_dot(b);
        let mut curve = Curve::line(a, b);
        if bulge != 0.0 {
            let sweep = 4.0 * bulge.atan();
            let centre = a.midpoint(b) + 0.5 * (b - a).perp() / (0.5 * sweep).tan();
            let (radius, from) = (centre.distance(a), (a - centre).to_angle());
            area += 0.5 * radius * radius * (sweep - sweep.sin());
            curve = Curve::arc(centre, radius, [from, from + sweep]).pinned([a, b]);
        }
        strokes.push(Stroke { curve, layer: None });
    }
    (strokes, area)
}

fn polygon(corners: &[[f64; 2]]) -> Loop {
    bulged(&corners.iter().map(|&[x, y]| [x, y, 0.0]).collect::<Vec<_>>())
}

fn rectangle(width: f64, height: f64) -> Loop {
    polygon(&[[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]])
}

fn hole(x: f64, y: f64, radius: f64) -> Loop {
    bulged(&[[x + radius, y, -1.0], [x - radius, y, -1.0]])
}

/// Checks the area, and that the patches pass every test of a user's: no fold, gap or T-junction.
#[track_caller]
fn lay_out(loops: Vec<Loop>, inner: &Inner) -> Domain {
    let area: f64 = loops.iter().map(|(_, area)| area).sum();
    let outline = Outline { loops: loops.into_iter().map(|(strokes, _)| strokes).collect() };
    let domain = Domain::from_outline(&outline, inner).unwrap_or_else(|error| panic!("{error}"));
    assert!((domain.area() / area - 1.0).abs() < 1e-11, "{} is not {area}", domain.area());
    assert_eq!((domain.holes() + 1, domain.parts().len()), (outline.loops.len(), 1));
    let outer: usize = domain.edges().iter().map(|edge| edge.sides.len()).sum();
    assert_eq!(outer + 2 * domain.interfaces().len(), 4 * domain.patches().len());
    // The interfaces that the layout reports are those that the geometry shows.
    let joined =
        Domain::from_patches(domain.patches().into()).unwrap_or_else(|error| panic!("{error}"));
    let sides =
        |domain: &Domain| Vec::from_iter(domain.interfaces().iter().map(|i| (i.sides, i.reversed)));
    assert_eq!(sides(&domain), sides(&joined));
    let at = [0.0, 0.3, 0.7, 1.0].map(Sample::at);
    for patch in domain.patches() {
        assert!(patch.grid::<2>([&at, &at]).iter().all(|jet| jet.jacobian().determinant() > 0.0));
    }
    domain
}

#[track_caller]
fn count(loops: Vec<Loop>) -> usize {
    lay_out(loops, &Inner::default()).patches().len()
}

#[test]
fn simple_shapes_get_the_textbook_layout() {
    assert_eq!(count(vec![rectangle(5.0, 1.0)]), 1);
    assert_eq!(count(vec![polygon(&[[0.0, 0.0], [1.0, 0.0], [0.4, 0.9]])]), 3);
    assert_eq!(count(vec![bulged(&[[1.0, 0.0, 1.0], [-1.0, 0.0, 1.0]])]), 5);
    assert_eq!(count(vec![bulged(&[[1.0, 0.0, 1.0], [-1.0, 0.0, 1.0]]), hole(0.0, 0.0, 0.4)]), 4);
    assert_eq!(count(vec![rectangle(2.0, 2.0), hole(1.0, 1.0, 0.5)]), 4);
    assert!(
        count(vec![polygon(&[
            [0.0, 0.0],
            [2.0, 0.0],
            [2.0, 1.0],
            [1.0, 1.0],
            [1.0, 2.0],
            [0.0, 2.0]
        ])]) <= 3
    );
}

#[test]
fn a_grid_of_holes_takes_few_patches_each() {
    let holes =
        (0..100).map(|k| hole((20 + 20 * (k % 10)).into(), (20 + 20 * (k / 10)).into(), 5.0));
    assert!(count([rectangle(220.0, 220.0)].into_iter().chain(holes).collect()) <= 500);
}

#[test]
fn a_grid_of_columns_gets_a_grid_of_patches() {
    let column = |k: u8| {
        let [x, y] = [k % 4, k / 4].map(|place| 6.0 * f64::from(place) + 2.8);
        polygon(&[[x, y], [x + 0.4, y], [x + 0.4, y + 0.4], [x, y + 0.4]]).0
    };
    let inner = Inner { strokes: (0..16).flat_map(column).collect(), points: Vec::new() };
    assert_eq!(lay_out(vec![rectangle(24.0, 24.0)], &inner).patches().len(), 81);
}

#[test]
fn small_and_sharp_features_stay_local() {
    let fillet = (PI / 8.0).tan();
    let facets: Vec<_> =
        (0..300).map(|k| DVec2::from_angle(TAU * f64::from(k) / 300.0).into()).collect();
    let cases = [
        ("hole near an edge", vec![rectangle(1.0, 1.0), hole(0.5, 0.1001, 0.1)], 150),
        ("tiny hole", vec![rectangle(1.0, 1.0), hole(0.3, 0.4, 1e-4)], 50),
        (
            "short edge",
            vec![polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 0.9999], [0.9999, 1.0], [0.0, 1.0]])],
            100,
        ),
        ("spike", vec![polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 0.02]])], 60),
        ("sliver of a disk", vec![bulged(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.1]])], 60),
        (
            "fillet",
            vec![bulged(&[
                [0.0, 0.0, 0.0],
                [1.0, 0.0, 0.0],
                [1.0, 0.99, fillet],
                [0.99, 1.0, 0.0],
                [0.0, 1.0, 0.0],
            ])],
            100,
        ),
        (
            "neck",
            vec![bulged(&[
                [0.0, 0.0, -0.499],
                [2.0, 0.0, 0.0],
                [2.0, 1.0, -0.499],
                [0.0, 1.0, 0.0],
            ])],
            200,
        ),
        (
            "narrow gap",
            vec![rectangle(1.0, 1.0), polygon(&[[0.1, 1e-4], [0.1, 0.5], [0.9, 0.5], [0.9, 1e-4]])],
            120,
        ),
        ("facets", vec![polygon(&facets)], 1500),
    ];
    for (name, loops, most) in cases {
        let patches = count(loops);
        assert!(patches <= most, "{name}: {patches}");
    }
}

fn square(x: f64, y: f64, side: f64) -> Vec<Stroke> {
    polygon(&[[x, y], [x + side, y], [x + side, y + side], [x, y + side]]).0
}

/// Square patches would take 200 to a gap of 2 in 400.
#[test]
fn a_narrow_gap_takes_long_patches() {
    for gap in [0.6, 2.0, 25.0] {
        let far = 5600.0 - gap;
        let corners = [[gap, gap], [far, gap], [gap, far], [far, far]];
        let wall = Curve::line(dvec2(1000.0, gap), dvec2(4000.0, 2.0 * gap));
        let slab = || rectangle(6000.0, 6000.0);
        let disk = || bulged(&[[3000.0, 0.0, 1.0], [-3000.0, 0.0, 1.0]]);
        let on_arc = |angle: f64| (3000.0 - gap) * DVec2::from_angle(angle);
        let (a, b) = (on_arc(0.1), on_arc(1.3));
        let sector = bulged(&[[a.x, a.y, 0.3f64.tan()], [b.x, b.y, 0.0], [500.0, 500.0, 0.0]]);
        let cases = [
            (
                "columns",
                slab(),
                corners.iter().flat_map(|&[x, y]| square(x, y, 400.0)).collect(),
                25,
            ),
            ("column", slab(), square(2000.0, gap, 400.0), 60),
            ("wall", slab(), vec![Stroke { curve: wall, layer: None }], 90),
            ("sector", disk(), sector.0, 120),
            ("ring", disk(), hole(0.3 * gap, 0.0, 3000.0 - gap).0, 30),
        ];
        for (name, plate, strokes, most) in cases {
            let patches =
                lay_out(vec![plate], &Inner { strokes, points: Vec::new() }).patches().len();
            assert!(patches <= most, "{name} at {gap}: {patches}");
        }
    }
}

#[test]
fn scattered_holes_take_few_patches_each_on_any_number_of_threads() {
    let patches = |threads: usize| {
        let holes = (0..49).map(|k| {
            let noise = |seed: f64| (f64::from(k * k) * seed).sin();
            let [x, y] = [k % 7, k / 7].map(|place| 20.0 * f64::from(place + 1));
            hole(x + 4.0 * noise(0.7), y + 4.0 * noise(1.9), 3.5 + 1.5 * noise(2.3))
        });
        let loops = [rectangle(160.0, 160.0)].into_iter().chain(holes).collect();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| lay_out(loops, &Inner::default())).patches().to_vec()
    };
    let alone = patches(1);
    assert!(alone.len() <= 7 * 49, "{}", alone.len());
    assert!(alone == patches(3));
}

#[test]
fn inner_lines_and_points_become_sides_and_corners() {
    let (ends, point) = ([dvec2(0.0, 0.0), dvec2(0.7, 0.4)], dvec2(1.3, 0.7));
    let wall = Stroke { curve: Curve::line(ends[0], ends[1]), layer: Some("wall".into()) };
    let inner =
        Inner { strokes: [vec![wall], hole(1.5, 0.3, 0.1).0].concat(), points: vec![point] };
    let domain = lay_out(vec![rectangle(2.0, 1.0)], &inner);
    let walls = domain
        .interfaces()
        .iter()
        .map(|interface| interface.sides[0])
        .filter(|&side| domain.layer(side).is_some());
    let length: f64 =
        walls.map(|side| side.curve(domain.patches()).ends()).map(|[a, b]| a.distance(b)).sum();
    assert!((length - ends[1].length()).abs() < 1e-14);
    assert!(
        domain
            .patches()
            .iter()
            .any(|patch| patch.net().iter().any(|control| control.point == point))
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_outline_of_lines_arcs_and_holes_is_covered_exactly(
        corners in prop::collection::vec((-0.3..0.3, 0.75..1.0, prop::option::of(-0.2..0.2)), 6..14),
        holes in prop::collection::vec(prop::option::of((-0.03..0.03, -0.03..0.03, 0.002..0.115)), 4),
        scale in prop::sample::select(&[1e-5, 1.0, 1e4][..]),
    ) {
        let corner = |(k, &(shift, radius, bulge)): (usize, &(f64, f64, Option<f64>))| {
            let point = scale * radius * DVec2::from_angle(TAU * (k as f64 + shift) / corners.len() as f64);
            [point.x, point.y, bulge.unwrap_or(0.0)]
        };
        let mut loops = vec![bulged(&corners.iter().enumerate().map(corner).collect::<Vec<_>>())];
        for (centre, chosen) in [[-0.15, -0.15], [0.15, -0.15], [-0.15, 0.15], [0.15, 0.15]].into_iter().zip(holes) {
            loops.extend(chosen.map(|(x, y, r): (f64, f64, f64)| hole(scale * (centre[0] + x), scale * (centre[1] + y), scale * r)));
        }
        prop_assert!(count(loops) <= 200);
    }
}

#[test]
fn a_layout_that_would_outgrow_the_memory_is_refused() {
    let holes = (0..9).map(|k| hole(f64::from(1 + k % 3), f64::from(1 + k / 3), 0.1));
    let loops = [rectangle(4.0, 4.3)].into_iter().chain(holes).map(|(strokes, _)| strokes);
    let outline = Outline { loops: loops.collect() };
    let within = |bytes| super::search::lay_out(&outline, &Inner::default(), bytes).err();
    // Too little for the 40 nodes of the drawing, and for those that are added to them.
    for bytes in [1e5, 82.0 * super::search::BYTES_PER_NODE] {
        let error = within(bytes).expect("there is no room");
        assert_eq!(error.kind(), crate::ErrorKind::Input);
        assert!(error.to_string().contains("memory"), "{error}");
    }
    assert!(within(1e7).is_none());
}
