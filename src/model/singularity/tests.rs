//! Exponents against the characteristic equations of Williams, and the points of whole plates.

use std::f64::consts::PI;

use faer::c64;
use glam::DVec2;

use super::wedge::{Sector, deflection_exponent, rotation_exponent, thin_exponent};
use super::{Singularity, Unbounded};
use crate::model::Problem;
use crate::model::SupportKind::{self, Clamped, Free, Simple, SoftClamped, SoftSimple, Symmetry};

const NU: f64 = 0.3;

const SQUARE: &str = "outline = [[0, 0], [2, 0], [2, 2], [0, 2]]";
const ELL: &str = "outline = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]";

fn corner(angle: f64, kinds: [SupportKind; 2]) -> Sector {
    let holds = kinds.map(SupportKind::holds);
    Sector { angle, twisting: 1.0, shear: 1.0, poisson: NU, holds, joined: false }
}

/// The least real part below 2 of the roots that are not whole, by Newton's method from a grid.
fn least_root(f: impl Fn(c64) -> c64) -> f64 {
    let starts = (1..25).flat_map(|i| (0..4).map(move |j| (0.1 * i as f64, 0.01 + 0.4 * j as f64)));
    let newton = |z: c64, _| z - f(z) * 2e-7 / (f(z + 1e-7) - f(z - 1e-7));
    let roots = starts.map(|(re, im)| (0..30).fold(c64::new(re, im), newton));
    let roots = roots.filter(|&z| f(z).norm() < 1e-10 && (z - z.re.round()).norm() > 1e-3);
    roots.map(|z| z.re.abs()).fold(2.0, f64::min)
}

#[test]
fn corners_have_the_exponents_of_williams() {
    let (kappa, ratio) = ((3.0 - NU) / (1.0 + NU), (1.0 - NU) / (3.0 + NU));
    for degrees in (10..=360).step_by(7).chain([90, 180, 270]) {
        let a = f64::from(degrees).to_radians();
        // sin²λα = c²λ² sin²α + d, and sin 2λα = cλ sin 2α.
        let even =
            |c: f64, d: f64| least_root(|z| (z * a).sin().powi(2) - (z * c * a.sin()).powi(2) - d);
        let odd = |c: f64| least_root(|z| (z * 2.0 * a).sin() - z * c * (2.0 * a).sin());
        let mixed = |k: f64| {
            least_root(|z| {
                k * (z * a).sin().powi(2) + (z * a.sin()).powi(2) - (k + 1.0).powi(2) / 4.0
            })
        };
        let sliding = least_root(|z| (z * 2.0 * a).cos() - (2.0 * a).cos());
        let [thin, thick] = [thin_exponent, rotation_exponent];
        for (k, (exponent, kinds, expected)) in [
            (thin, [Clamped, SoftClamped], even(1.0, 0.0)),
            (thin, [Free, Free], even(ratio, 0.0)),
            (thin, [Clamped, Free], mixed(1.0 / ratio)),
            (thin, [Clamped, Simple], odd(1.0)),
            (thin, [Free, SoftSimple], odd(-ratio)),
            (thin, [Symmetry, Clamped], odd(-1.0)),
            (thin, [Simple, SoftSimple], sliding),
            (thick, [Clamped, Clamped], even(1.0 / kappa, 0.0)),
            (thick, [Free, SoftSimple], even(1.0, 0.0)),
            (thick, [Free, Clamped], mixed(kappa)),
            (thick, [Simple, Simple], sliding),
            (thick, [SoftClamped, Free], odd(-1.0)),
        ]
        .into_iter()
        .enumerate()
        {
            let found = exponent(&[corner(a, kinds)]);
            assert!((found - expected).abs() < 1e-4, "row {k}, {degrees}°: {found}, {expected}");
        }
    }
}

#[test]
fn nearly_flat_simple_corners_have_small_exponents() {
    for turn in [-0.1, -1.1e-3, 1.1e-3, 0.01] {
        let (sectors, expected) = ([corner(PI - turn, [Simple; 2])], (turn / (PI - turn)).abs());
        for found in [thin_exponent(&sectors), rotation_exponent(&sectors)] {
            assert!((found / expected - 1.0).abs() < 1e-3, "{turn}: {found}, {expected}");
        }
    }
}

#[test]
fn a_square_zone_has_the_exponents_of_its_halves() {
    let ring = |contrast: f64| {
        let sector = |angle, ratio| Sector {
            twisting: ratio,
            shear: ratio,
            joined: true,
            ..corner(angle, [Free; 2])
        };
        [sector(1.5 * PI, 1.0), sector(0.5 * PI, contrast)]
    };
    // Laplace: cos(λπ/2) = |k − 1| / 2(k + 1).
    for k in [0.01_f64, 0.5, 1.1, 8.0] {
        let expected = 2.0 / PI * (0.5 * (k - 1.0).abs() / (k + 1.0)).acos();
        assert!((deflection_exponent(&ring(k)) - expected).abs() < 1e-4, "{k}");
    }
    // A very weak zone is a hole.
    let hole = [corner(1.5 * PI, [Free; 2])];
    for exponent in [thin_exponent, rotation_exponent] {
        assert!((exponent(&ring(1e-6)) - exponent(&hole)).abs() < 1e-3);
    }
}

#[test]
fn walls_have_the_exponents_of_their_symmetric_parts() {
    let ring = |angles: &[f64], kind| -> Vec<_> {
        angles.iter().map(|&a| Sector { joined: true, ..corner(a * PI, [kind; 2]) }).collect()
    };
    // A soft wall leaves θ alone, wherever it goes.
    for angles in [&[2.0][..], &[0.5, 1.5], &[0.5, 0.5, 1.0], &[0.5; 4], &[0.3, 0.8, 0.9]] {
        assert_eq!(rotation_exponent(&ring(angles, SoftSimple)), 2.0, "{angles:?}");
    }
    for kind in [Simple, Clamped, Symmetry] {
        assert!((thin_exponent(&ring(&[2.0], kind)) - 0.5).abs() < 1e-4, "{kind:?}");
        assert!((rotation_exponent(&ring(&[2.0], kind)) - 0.5).abs() < 1e-4, "{kind:?}");
    }
    // At a bend of a simple wall, w = r^(λ+1) f(φ) is even or odd about the bisector.
    for half in [0.1, 0.25, 0.4, 0.49] {
        let part = |mirror: SupportKind| {
            let inner = Sector { joined: true, ..corner(half * PI, [mirror, Simple]) };
            thin_exponent(&[inner, corner((1.0 - half) * PI, [Simple, mirror])])
        };
        let whole = thin_exponent(&ring(&[2.0 * half, 2.0 - 2.0 * half], Simple));
        assert!((whole - part(Symmetry).min(part(Simple))).abs() < 1e-4, "{half}: {whole}");
    }
}

fn singularities(geometry: &str, theory: &str, rest: &str) -> Vec<Singularity> {
    let text = format!(
        "{rest}\n[geometry]\n{geometry}\n[plate]\nthickness = 0.01\nmodel = '{theory}'\n\
         [material]\nyoung = 1\npoisson = {NU}\n[mesh]\nsubdivide = 2\n[[load]]\npressure = 1"
    );
    Problem::from_toml(&text).unwrap().model.singularities
}

fn at(all: &[Singularity], x: f64, y: f64) -> &Singularity {
    all.iter().find(|s| s.point.distance(DVec2::new(x, y)) < 1e-9).expect("a singular point")
}

fn assert_exponents(found: &Singularity, expected: [f64; 2]) {
    let near = (0..2).all(|k| (found.exponents[k] - expected[k]).abs() < 5e-3);
    assert!(near, "{found:?} should have {expected:?}");
}

#[test]
fn smooth_plates_have_no_singular_point() {
    for theory in ["kirchhoff-love", "reissner-mindlin"] {
        let simple = "support = [{on = 'boundary', kind = 'simple'}]";
        assert!(singularities(SQUARE, theory, simple).is_empty());
        let rest =
            format!("{simple}\nzone = [{{over = {{circle = [0, 0, 0.4]}}, thickness = 0.02}}]");
        assert!(singularities("shape = 'disk'\nradius = 1", theory, &rest).is_empty());
    }
}

#[test]
fn a_clamped_l_shape_is_singular_at_its_inner_corner() {
    let all =
        singularities(ELL, "kirchhoff-love", "support = [{on = 'boundary', kind = 'clamped'}]");
    assert_eq!(all.len(), 1);
    assert_exponents(at(&all, 1.0, 1.0), [0.5445; 2]);
    assert!(all[0].held && all[0].corners.len() >= 2 && all[0].wall_end.is_none());
    assert_eq!(
        all[0].unbounded(|_| false),
        Unbounded { moment: true, shear: true, ..Default::default() }
    );
}

#[test]
fn walls_footprints_and_changes_of_support_are_found() {
    let rest = "support = [{on = 'boundary', kind = 'simple'}, \
        {along = [[0, 0], [1, 0]], kind = 'clamped'}, \
        {along = [[0, 0.5], [1, 0.5]], kind = 'simple'}, \
        {over = {rectangle = [1, 1, 1.5, 1.5]}, kind = 'clamped'}]";
    let all = singularities(SQUARE, "kirchhoff-love", rest);
    assert_exponents(at(&all, 1.0, 0.0), [0.5; 2]);
    assert_exponents(at(&all, 1.0, 0.5), [0.5; 2]);
    assert_exponents(at(&all, 1.5, 1.5), [0.5445; 2]);
    assert_eq!(all.len(), 6, "{all:?}");
    assert_eq!(all.iter().filter(|s| s.wall_end.is_some()).count(), 1);
}

#[test]
fn point_loads_are_singular_in_their_own_case_unless_a_support_takes_them() {
    let rest = "[[support]]\non = 'boundary'\nkind = 'simple'\n\
        [[load]]\nat = [1, 1]\nforce = 1\ncase = 'a'\n\
        [[load]]\nat = [1, 0]\nforce = 1\ncase = 'a'\n\
        [[load]]\nat = [0.5, 0.5]\ncouple = [1, 0]\ncase = 'b'";
    for (theory, inner) in [("kirchhoff-love", 1.0), ("reissner-mindlin", 0.0)] {
        let all = singularities(SQUARE, theory, rest);
        assert_eq!(all.len(), 2);
        let (force, couple) = (at(&all, 1.0, 1.0), at(&all, 0.5, 0.5));
        assert_exponents(force, [1.0, inner]);
        assert_exponents(couple, [0.0; 2]);
        let own = force.unbounded(|case| case == 0);
        assert!(own.moment && own.deflection == (inner == 0.0) && !own.rotation && !force.held);
        assert_eq!(force.unbounded(|case| case == 1), Unbounded::default());
        assert!(couple.unbounded(|case| case == 1).rotation);
    }
}

#[test]
fn a_pin_at_a_free_corner_leaves_the_moments_bounded() {
    let pin = |x, y| format!("[[support]]\nat = [{x}, {y}]\nkind = 'simple'\n");
    let all = singularities(SQUARE, "kirchhoff-love", &[pin(0, 0), pin(2, 0), pin(1, 2)].concat());
    let (tip, edge) = (at(&all, 0.0, 0.0), at(&all, 1.0, 2.0));
    assert!(tip.held && !tip.unbounded(|_| true).moment);
    assert!(edge.held && edge.unbounded(|_| true).moment);
}
