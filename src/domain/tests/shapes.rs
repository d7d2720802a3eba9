use super::*;

/// Checks the area, the centroid and the bounds, and the counts of patches, edges and holes.
#[track_caller]
fn assert_shape(shape: Shape, area: f64, places: [DVec2; 3], counts: [usize; 3]) {
    // Through the checks that a file gets, too.
    let domain = plate(shape.domain().unwrap().patches);
    assert_near(domain.area(), area, 1e-12 * area);
    let [low, high] = domain.bounds();
    for (found, expected) in [domain.centroid(), low, high].into_iter().zip(places) {
        assert!(found.abs_diff_eq(expected, 1e-12), "{found} is not {expected}");
    }
    assert_eq!([domain.patches().len(), domain.edges().len(), domain.holes()], counts);
    assert_eq!(domain.parts().len(), 1);
}

#[test]
fn shapes_match_their_closed_forms() {
    let (o, root) = (DVec2::ZERO, 3f64.sqrt());
    let rectangle = Shape::Rectangle { width: 3.0, height: 2.0 };
    assert_shape(rectangle, 6.0, [xy(1.5, 1.0), o, xy(3.0, 2.0)], [1, 4, 0]);
    let slanted = Shape::Parallelogram { width: 3.0, side: 2.0, angle: 120.0 };
    assert_shape(
        slanted,
        3.0 * root,
        [xy(1.0, root / 2.0), xy(-1.0, 0.0), xy(3.0, root)],
        [1, 4, 0],
    );
    assert_shape(DISK, PI, [o, -DVec2::ONE, DVec2::ONE], [5, 1, 0]);
    let ellipse = Shape::Ellipse { a: 5.0, b: 0.5 };
    assert_shape(ellipse, 2.5 * PI, [o, xy(-5.0, -0.5), xy(5.0, 0.5)], [5, 1, 0]);
    let annulus = Shape::Annulus { inner: 1.0, outer: 2.0 };
    assert_shape(annulus, 3.0 * PI, [o, xy(-2.0, -2.0), xy(2.0, 2.0)], [4, 2, 1]);
}

#[test]
fn sectors_of_any_angle_match_their_closed_forms() {
    for inner in [0.0, 1e-3, 0.5, 0.999] {
        for angle in [0.01, 5.0, 90.0, 91.0, 180.0, 270.0, 359.99_f64] {
            let domain = Shape::Sector { inner, outer: 1.0, angle }.domain().unwrap();
            let half = 0.5 * angle.to_radians();
            let area = half * (1.0 - inner * inner);
            let arm = 2.0 / 3.0 * (1.0 - inner.powi(3)) * half.sin() / area;
            assert_near(domain.area(), area, 1e-11 * area);
            assert_near(domain.centroid().distance(arm * DVec2::from_angle(half)), 0.0, 1e-11);
            assert_near(domain.bounds()[1].y, angle.min(90.0).to_radians().sin(), 1e-12);
            let perimeter = domain.edges().iter().map(|edge| edge.length).sum();
            assert_near(perimeter, 2.0 * (half * (1.0 + inner) + 1.0 - inner), 1e-12);
            let each = if inner == 0.0 { 3 } else { 1 };
            assert_eq!(domain.patches().len(), each * (angle / 90.0).ceil() as usize);
        }
    }
}

#[test]
fn bad_parameters_are_named() {
    for (shape, word) in [
        (Shape::Rectangle { width: 1.0, height: 0.0 }, "`height`"),
        (Shape::Disk { radius: f64::NAN }, "`radius`"),
        (Shape::Disk { radius: 1e200 }, "limits"),
        (Shape::Ellipse { a: -1.0, b: 1.0 }, "`a`"),
        (Shape::Parallelogram { width: 1.0, side: 1.0, angle: 180.0 }, "`angle`"),
        (Shape::Annulus { inner: 2.0, outer: 1.0 }, "less than"),
        (Shape::Sector { inner: -1.0, outer: 1.0, angle: 90.0 }, "`inner`"),
        (Shape::Sector { inner: 0.0, outer: 1.0, angle: 360.0 }, "`angle`"),
    ] {
        assert_refused(shape.domain(), &[word]);
    }
}
