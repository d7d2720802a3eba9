//! Plates built in code, against closed forms.

mod joining;
mod places;
mod refusals;
mod shapes;

use std::f64::consts::{PI, TAU};

use glam::DVec2;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::geometry::{Orientation, orientation};
use super::patches::{Break, Domain, Interface, PatchSide};
use super::plate::{Selector, Shape};
use crate::error::Result;
use crate::spline::{Control, Curve, Knots, Patch, Side};

const DISK: Shape = Shape::Disk { radius: 1.0 };

fn seeded() -> ProptestConfig {
    let config = ProptestConfig::with_cases(64);
    ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..config }
}

fn xy(x: f64, y: f64) -> DVec2 {
    DVec2::new(x, y)
}

fn rectangle([x0, x1]: [f64; 2], [y0, y1]: [f64; 2]) -> Patch {
    quad([xy(x0, y0), xy(x1, y0), xy(x0, y1), xy(x1, y1)])
}

/// Returns a bilinear patch; u runs fastest through the corners.
fn quad([a, b, c, d]: [DVec2; 4]) -> Patch {
    Patch::ruled(&Curve::line(a, b), &Curve::line(c, d))
}

/// Returns a patch whose control points are a function of their Greville parameters.
fn spline(knots: [Knots; 2], map: impl Fn(f64, f64) -> DVec2) -> Patch {
    let [u, v] = &knots;
    let control = |k| Control::plain(map(u.greville(k % u.count()), v.greville(k / u.count())));
    let controls = (0..u.count() * v.count()).map(control).collect();
    Patch::new(knots, controls).unwrap()
}

fn with_controls(patch: &Patch, change: impl Fn(usize, Control) -> Control) -> Patch {
    let controls = patch.net().iter().enumerate().map(|(k, &c)| change(k, c)).collect();
    Patch::new(patch.knots().clone(), controls).unwrap()
}

/// Returns the unit disk in one patch, whose Jacobian vanishes at all four corners.
fn one_patch_disk() -> Patch {
    with_controls(&spline([0; 2].map(|_| Knots::open(2, [])), xy), |_, control| {
        let point = 2.0 * control.point - 1.0;
        match point.abs().element_sum() {
            0.0 => Control::plain(point),
            1.0 => Control { point: point * 2f64.sqrt(), weight: 0.5f64.sqrt() },
            _ => Control::plain(point.normalize()),
        }
    })
}

/// Returns a 3 × 3 block of unit squares without the middle one.
fn frame() -> Vec<Patch> {
    let unit = |k: u8| [f64::from(k), f64::from(k + 1)];
    (0..9).filter(|&k| k != 4).map(|k| rectangle(unit(k % 3), unit(k / 3))).collect()
}

fn plate(patches: Vec<Patch>) -> Domain {
    Domain::from_patches(patches).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, words: &[&str]) {
    let message = result.map(|_| ()).expect_err(words[0]).to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in: {message}");
}

impl Domain {
    /// Returns the sides that a selector chooses.
    pub(crate) fn select(&self, selector: &Selector) -> Result<Vec<PatchSide>> {
        let sides: Vec<_> = self.edges.iter().flat_map(|edge| &edge.sides).collect();
        Ok(self.boundary().select(selector)?.into_iter().map(|k| *sides[k]).collect())
    }
}
