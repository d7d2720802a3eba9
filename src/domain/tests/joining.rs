use super::*;

/// Returns one of the eight ways to lay the parameter square on a patch.
fn turned(mut patch: Patch, way: u8) -> Patch {
    for d in (0..2).filter(|d| way >> d & 1 == 1) {
        patch = patch.flipped(d);
    }
    if way & 4 == 0 { patch } else { patch.transposed() }
}

/// Returns the breaks of a patch direction, in the patch's own parameter.
fn breaks(domain: &Domain, patch: usize, direction: usize) -> Vec<(f64, usize)> {
    let link = domain.links(patch)[direction];
    let own = |b: &Break| (if link.reversed { 1.0 - b.t } else { b.t }, b.continuity);
    let mut breaks: Vec<_> = domain.chains()[link.chain].iter().map(own).collect();
    breaks.sort_by(|a, b| a.0.total_cmp(&b.0));
    breaks
}

fn six_digits(x: f64) -> f64 {
    format!("{x:.5e}").parse().unwrap()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn order_and_orientation_of_patches_change_nothing(
        order in Just(Vec::from_iter(0..13_usize)).prop_shuffle(),
        ways in any::<[u8; 13]>(),
    ) {
        let mut patches = frame();
        let beside = |patch: Patch| patch.mapped(|point| point + xy(5.0, 0.0));
        patches.extend(DISK.domain().unwrap().patches.into_iter().map(beside));
        let mixed = plate(order.iter().map(|&k| turned(patches[k].clone(), ways[k])).collect());
        let plain = plate(patches);
        prop_assert_eq!((mixed.interfaces().len(), mixed.holes(), mixed.parts().len()), (16, 1, 2));
        assert_near(mixed.area(), 8.0 + PI, 1e-12);
        prop_assert_eq!(mixed.edges().len(), 9);
        for (a, b) in mixed.edges().iter().zip(plain.edges()) {
            prop_assert!(a.from.abs_diff_eq(b.from, 1e-14) && a.to.abs_diff_eq(b.to, 1e-14));
            prop_assert!(a.sides.iter().map(|s| order[s.patch]).eq(b.sides.iter().map(|s| s.patch)));
        }
        for &Interface { sides, reversed } in mixed.interfaces() {
            let [a, b] = sides.map(|s| s.curve(mixed.patches()));
            let twin = b.point(if reversed { 0.75 } else { 0.25 });
            prop_assert!(a.point(0.25).abs_diff_eq(twin, 1e-14));
            let [a, b] = sides.map(|s| mixed.links(s.patch)[s.side.along()]);
            prop_assert_eq!((a.chain, a.reversed != b.reversed), (b.chain, reversed));
        }
    }

    #[test]
    fn six_digits_are_enough(angle in 0.0..TAU, scale in 1e-3..1e3_f64) {
        let turn = DVec2::from_angle(angle) * scale;
        let round = |_, c: Control| Control {
            point: turn.rotate(c.point).map(six_digits),
            weight: six_digits(c.weight),
        };
        // Other knots on one patch, so that the two sides of its interfaces are rounded unlike.
        let mut five = DISK.domain().unwrap().patches;
        five[1] = five[1].on(0, &Knots::open(2, [(0.3, 1)])).on(1, &Knots::open(2, [(0.6, 1)]));
        for (patches, interfaces) in [(five, 8), (vec![one_patch_disk()], 0)] {
            let domain = plate(patches.iter().map(|patch| with_controls(patch, round)).collect());
            prop_assert_eq!((domain.interfaces().len(), domain.edges().len()), (interfaces, 1));
            assert_near(domain.area() / (scale * scale), PI, 1e-4);
        }
    }
}

#[test]
fn knots_merge_along_a_chain_with_the_least_continuity() {
    let strip =
        |x: f64, along: Knots| spline([Knots::open(1, []), along], move |u, v| xy(x + u, v));
    let domain = plate(vec![
        strip(0.0, Knots::open(3, [(0.25, 1), (0.333333, 1)])),
        strip(1.0, Knots::open(1, [])).flipped(1),
        strip(2.0, Knots::open(2, [(1.0 / 3.0, 1)])).transposed(),
    ]);
    assert_eq!(breaks(&domain, 2, 0), [(0.25, 2), (0.333333, 1)]);
    assert_eq!(breaks(&domain, 1, 1), [(1.0 - 0.333333, 1), (0.75, 2)]);
    assert_eq!(breaks(&domain, 1, 0), []);
}

#[test]
fn steeply_graded_knots_stay_apart() {
    let graded = Knots::open(2, [1e-7, 1e-6, 1e-5, 0.1].map(|t| (t, 1)));
    assert_eq!(breaks(&plate(vec![spline([graded.clone(), graded], xy)]), 0, 0).len(), 4);
}

#[test]
fn a_split_runs_on_through_the_neighbours() {
    let kinked = spline([Knots::open(1, []), Knots::open(1, [(0.25, 1)])], |u, v| {
        xy(if (u, v) == (0.0, 0.25) { -0.5 } else { u }, v)
    });
    let domain = plate(vec![kinked, rectangle([1., 2.], [1., 0.]), rectangle([2., 3.], [0., 1.])]);
    assert_eq!(
        (domain.patches().len(), domain.interfaces().len(), domain.edges().len()),
        (6, 7, 5)
    );
    assert_near(domain.area(), 3.25, 1e-14);
    let count = |patch, side| domain.select(&Selector::Side { patch, side }).map(|s| s.len());
    assert_eq!((count(3, Side::East).unwrap(), count(2, Side::North).unwrap()), (2, 1));
    assert_refused(count(2, Side::East), &["side 2 of patch 2", "interface"]);
    assert_refused(count(4, Side::East), &["edge", "1 to 3"]);
}

#[test]
fn the_pieces_of_a_patch_keep_its_number() {
    let pieces = ndarray::arr2(&[[rectangle([0., 1.], [0., 1.]), rectangle([2., 3.], [0., 1.])]]);
    let domain =
        Domain::from_grids(vec![pieces, ndarray::arr2(&[[rectangle([3., 4.], [0., 1.])]])])
            .unwrap();
    let select = |patch, side| domain.select(&Selector::Side { patch, side }).unwrap();
    assert_eq!(select(1, Side::West), [PatchSide { patch: 0, side: Side::West }]);
    assert_eq!(select(2, Side::East), [PatchSide { patch: 2, side: Side::East }]);
}

#[test]
fn a_smooth_ring_is_joined_to_itself() {
    let corners = [xy(1., 1.), xy(-1., 1.), xy(-1., -1.), xy(1., -1.)];
    let controls = [1.0, 2.0].map(|r| (0..6).map(move |k| Control::plain(corners[k % 4] * r)));
    let knots = [(0..9).map(f64::from).collect(), vec![0., 0., 1., 1.]];
    let ring = Patch::from_raw([2, 1], knots, controls.into_iter().flatten().collect()).unwrap();
    let domain = Domain::from_grids(vec![ring]).unwrap();
    assert_eq!(domain.interfaces()[0].sides.map(|s| s.side), [Side::West, Side::East]);
    assert_eq!((domain.patches().len(), domain.edges().len(), domain.holes()), (1, 2, 1));
    // A square of area 2 and four parabolic segments of 1/3, at scale 2 less scale 1.
    assert_near(domain.area(), 10.0, 1e-12);
}

#[test]
fn tiny_and_thin_patches_join_far_from_the_origin() {
    // Rings of two trapezoids shrink to 1e-7 at a corner of the unit square.
    let sizes: Vec<_> = (0..8).map(|k| 0.1_f64.powi(k)).collect();
    let mut rings = vec![rectangle([0.0, sizes[7]], [0.0, sizes[7]])];
    for pair in sizes.windows(2) {
        let [a, b] = [pair[1], pair[0]];
        let trapezoid = quad([xy(a, 0.0), xy(b, 0.0), xy(a, a), xy(b, b)]);
        rings.extend([trapezoid.clone().mapped(|p| xy(p.y, p.x)), trapezoid]);
    }
    let layers = [[0.0, 1e-6], [1e-6, 2e-6], [2e-6, 1.0]].map(|y| rectangle([0.0, 1.0], y));
    for (patches, interfaces) in [(rings, 21), (layers.to_vec(), 2)] {
        for shift in [0.0, 1e4] {
            let moved = |p: DVec2| DVec2::from_angle(0.7).rotate(p) + shift;
            let domain = plate(patches.iter().map(|patch| patch.clone().mapped(moved)).collect());
            assert_eq!((domain.interfaces().len(), domain.edges().len()), (interfaces, 4));
            assert_near(domain.area(), 1.0, 1e-11);
            let found = domain.locate(moved(xy(5e-8, 5e-8)));
            assert_eq!(found.iter().map(|at| at.patch).collect::<Vec<_>>(), [0]);
        }
    }
}

#[test]
fn a_disk_in_survey_coordinates_keeps_its_digits() {
    let centre = xy(6e5, 5e6);
    let moved = |patch: Patch| patch.mapped(|point| 10.0 * point + centre);
    let domain = plate(DISK.domain().unwrap().patches.into_iter().map(moved).collect());
    assert_eq!((domain.interfaces().len(), domain.edges().len()), (8, 1));
    assert_near(domain.area(), 100.0 * PI, 1e-7);
    assert!(domain.centroid().abs_diff_eq(centre, 1e-8));
    assert!(domain.bounds()[1].abs_diff_eq(centre + 10.0, 1e-8));
}

#[test]
fn twenty_thousand_patches_make_one_plate() {
    let unit = |k: u32| [f64::from(k), f64::from(k + 1)];
    let cells =
        (0..151 * 151).map(|k| (k % 151, k / 151)).filter(|(i, j)| i % 3 != 1 || j % 3 != 1);
    let domain = plate(cells.map(|(i, j)| rectangle(unit(i), unit(j))).collect());
    assert_eq!((domain.holes(), domain.edges().len(), domain.parts().len()), (2500, 10_004, 1));
    assert_near(domain.area(), 151.0 * 151.0 - 2500.0, 1e-9);
}
