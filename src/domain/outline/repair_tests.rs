//! Untidy drawings that have one sensible reading, and their ambiguous neighbours.

use std::f64::consts::{PI, TAU};

use super::heal::{Healing, Source};
use super::stroke::Stroke;
use super::tests::{
    arc, assert_area, assert_refused, circle, heal, heal_as, part, path, rectangle,
};

fn plate() -> Vec<Stroke> {
    rectangle([0., 0., 100., 60.])
}

#[track_caller]
fn assert_mended(groups: &[Vec<Stroke>], area: f64, code: &str) {
    let (_, warnings) = assert_area(heal(groups), area, 1e-9);
    assert!(warnings.iter().any(|warning| warning.code == code), "{warnings:?}");
}

#[test]
fn small_gaps_are_closed_unless_join_is_smaller() {
    let corner = [path(&[[0.1, 0.], [100., 0.], [100., 60.], [0., 60.], [0., 0.05]])];
    assert_mended(&corner, 6000.0, "gaps-closed");
    let strict = Healing { join: Some(0.01), ..Healing::default() };
    assert_refused(heal_as(&corner, Source::Lines, strict), &["a gap of 0.112 mm"]);
    let short = path(&[[-3., 0.], [100., 0.], [100., 60.], [0., 60.], [0., 0.05]]);
    assert_mended(&[short], 6000.0, "gaps-closed");
    // The same gap is much of a tiny hole.
    assert_refused(heal(&[plate(), arc([50., 30.], 0.2, [0.0, TAU - 0.5])]), &["gap"]);
}

#[test]
fn crumbs_and_second_circles_are_skipped_but_parts_are_not() {
    let hole = circle([50., 30.], 10.);
    for crumb in [rectangle([110., 0., 112., 2.]), circle([50., 30.], 3.), circle([50., 30.], 9.95)]
    {
        assert_mended(&[plate(), hole.clone(), crumb], 6000.0 - 100.0 * PI, "small-parts");
    }
    assert_refused(heal(&[plate(), hole, circle([50., 30.], 8.)]), &["2 separate parts"]);
    assert_area(part(&[plate(), rectangle([110., 0., 112., 2.])], 2), 4.0, 1e-12);
}

#[test]
fn loops_that_meet_give_what_a_cutter_leaves() {
    let lens = 50.0 * 0.6_f64.acos() - 24.0;
    let hole = circle([50., 30.], 5.);
    for (others, removed) in [
        (vec![hole.clone(), circle([56., 30.], 5.)], 50.0 * PI - lens),
        (
            vec![hole.clone(), circle([70., 30.], 5.), rectangle([50., 25., 70., 35.])],
            200.0 + 25.0 * PI,
        ),
        (vec![rectangle([43., 23., 57., 37.]), rectangle([30., 28., 70., 32.])], 300.0),
        (vec![hole, circle([50.02, 30.], 5.)], 25.0 * PI),
        (vec![rectangle([0.02, 0.01, 100.02, 60.01])], 0.0),
        (vec![rectangle([10., 0., 30., 10.])], 200.0),
        (vec![rectangle([10., -1., 30., 10.])], 200.0),
    ] {
        assert_mended(&[plate(), others.concat()], 6000.0 - removed, "overlapping-loops");
    }
    let curl = path(&[[0., 0.], [100.1, 0.], [100., -0.1], [100., 60.], [0., 60.], [0., 0.]]);
    assert_mended(&[curl], 6000.0, "overlapping-loops");
    assert_refused(heal(&[plate(), circle([0., 30.], 8.)]), &["two loops cross"]);
}

#[test]
fn the_frame_of_a_sheet_is_no_outline() {
    let (sheet, hole) = (rectangle([-50., -80., 247., 130.]), circle([50., 30.], 5.));
    let border = rectangle([-40., -70., 237., 120.]);
    let title = [rectangle([117., -70., 237., -50.]), rectangle([117., -50., 177., -30.])].concat();
    let ruled = path(&[[127., -80.], [127., -40.], [247., -40.]]);
    assert_mended(&[sheet.clone(), plate(), hole], 6000.0 - 25.0 * PI, "sheet-frame");
    for signs in [border.clone(), [border, title].concat(), ruled] {
        assert_mended(&[sheet.clone(), signs, plate()], 6000.0, "sheet-frame");
    }
    assert_mended(&[sheet.clone(), circle([0., 0.], 5.)], 297.0 * 210.0 - 25.0 * PI, "sheet-frame");
    assert_refused(heal(&[sheet.clone(), plate(), circle([170., 30.], 30.)]), &["geometry.frame"]);
    let bare = [sheet, plate()];
    assert_refused(heal(&bare), &["frame of a sheet", "geometry.frame"]);
    let framed = |groups: &[_], frame| {
        heal_as(groups, Source::Lines, Healing { frame: Some(frame), ..Healing::default() })
    };
    assert_area(framed(&bare, true), 6000.0, 1e-12);
    assert_area(framed(&bare, false), 297.0 * 210.0 - 6000.0, 1e-12);
    assert_refused(framed(&[plate()], true), &["no frame"]);
    // The hole of the part is no crumb of a frame that has an odd size.
    let odd = [rectangle([-50., -80., 250., 140.]), plate(), circle([50., 30.], 5.)];
    assert_refused(heal(&odd), &["geometry.frame"]);
}
