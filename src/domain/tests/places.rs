use super::*;

#[test]
fn edges_run_round_the_outside_first_with_the_plate_on_the_left() {
    let domain = plate(frame());
    let starts: Vec<_> = domain.edges().iter().map(|edge| edge.from.to_array()).collect();
    let expected = [[0., 0.], [3., 0.], [3., 3.], [0., 3.], [1., 1.], [1., 2.], [2., 2.], [2., 1.]];
    assert_eq!(starts, expected);
    assert_eq!(domain.edges()[2].sides.iter().map(|s| s.patch).collect::<Vec<_>>(), [7, 6, 5]);
    assert_near(domain.edges()[2].length, 3.0, 1e-14);
}

#[test]
fn selectors_choose_their_sides() {
    let domain = plate(frame());
    let select = |selector| domain.select(&selector).unwrap();
    let counts = [Selector::Boundary, Selector::Outer, Selector::Holes].map(|s| select(s).len());
    assert_eq!(counts, [16, 12, 4]);
    assert_eq!(select(Selector::X(3.000001)), select(Selector::Number(2)));
    assert_eq!(select(Selector::Y(2.0)), select(Selector::Number(6)));
    assert_eq!(select(Selector::Near(xy(0.2, 2.9))), select(Selector::Number(3)));
}

#[test]
fn an_empty_or_doubtful_choice_says_what_there_is() {
    let square = plate(vec![rectangle([0., 1.], [0., 1.])]);
    for selector in [Selector::Holes, Selector::Number(0), Selector::Number(5), Selector::X(0.5)] {
        assert_refused(square.select(&selector), &["no edge", "2 from (1, 0) to (1, 1)"]);
    }
    assert_refused(square.select(&Selector::Near(DVec2::ONE)), &["edge 2 and edge 3"]);
    assert_refused(square.select(&Selector::Near(DVec2::NAN)), &["no edge"]);
    assert_refused(DISK.domain().unwrap().select(&Selector::X(1.0)), &["no edge", "loop"]);
}

#[test]
fn a_point_is_found_in_every_patch_that_holds_it() {
    let disk = DISK.domain().unwrap();
    for (point, count) in [
        (xy(0.0, 0.0), 1),
        (xy(0.4, 0.1), 2),
        (xy(0.4 + 1e-7, 0.1), 1),
        (xy(0.4, 0.4), 3),
        (xy(0.6, 0.8), 1),
        (xy(0.866026, 0.5), 1),
        (xy(0.6, 0.8001), 0),
        (DVec2::NAN, 0),
        (xy(1e300, 0.0), 0),
    ] {
        assert_eq!(disk.locate(point).len(), count, "{point}");
    }
    assert!(plate(frame()).locate(xy(1.5, 1.5)).is_empty());
}

fn parameter() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(1.0), 0.0..1.0, (0.0..9.0).prop_map(|k| 0.1_f64.powf(k))]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn locating_inverts_the_map(places in prop::collection::vec([parameter(), parameter()], 8)) {
        let horseshoe = spline([Knots::open(6, []), Knots::open(1, [])], |u, v| {
            DVec2::from_angle(5.5 * u) * (1.0 + 0.02 * v)
        });
        let skewed = with_controls(&rectangle([0., 1.], [0., 1.]), |k, c| Control {
            weight: [1.0, 30.0, 0.2, 4.0][k],
            ..c
        });
        let sliver = quad([xy(0.0, 0.0), xy(1.0, 0.0), xy(1.0, 1e-3), xy(2.0, 1e-3)]);
        for patch in [one_patch_disk(), horseshoe, skewed, sliver] {
            let domain = plate(vec![patch.clone()]);
            for point in places.iter().map(|&uv| patch.point(uv)) {
                let found = domain.locate(point);
                prop_assert_eq!(found.len(), 1);
                assert_near(patch.point(found[0].uv).distance(point), 0.0, 1e-12);
            }
        }
    }
}

#[test]
fn edges_stay_in_order_under_halves_and_rings() {
    let domain = plate(frame());
    let corners = [xy(0.0, 0.0), xy(1.0, 1.0), xy(2.0, 1.0), xy(3.0, 3.0)];
    let (parted, _) = domain.parted(corners.iter().flat_map(|&point| domain.locate(point)));
    let fans = corners.map(|point| parted.locate(point));
    let (ringed, _) = parted.ringed(&fans.each_ref().map(|fan| (&fan[..], vec![0.25; 3])));
    assert_eq!(ringed.rings().len(), 12);
    for edge in ringed.edges() {
        let mut reached = edge.from;
        for &side in &edge.sides {
            let [a, b] = side.curve(ringed.patches()).ends();
            let [from, to] = if ringed.runs_forward(side) { [a, b] } else { [b, a] };
            assert_near(from.distance(reached), 0.0, 1e-12);
            reached = to;
        }
        assert_near(reached.distance(edge.to), 0.0, 1e-12);
    }
}
