//! Pictures of a solution: its plan, the contours of its fields, and diagrams along section lines.

mod scale;
mod contour;
mod singular;
mod plan;
mod map;
mod legend;
mod section;
mod request;

use std::f64::consts::TAU;

use glam::{DVec2, dvec2};

use super::drawing::{Anchor, Colour, Drawing, Text, View};
use super::text::style::Style;
use crate::analysis::Solution;
use crate::model::shortened;
use crate::results::{Curves, Plate, Surface};

pub(super) use map::{Map, Mark};
pub(super) use plan::Layer;
pub use request::Plot;
pub(super) use scale::{Scale, written};
pub(super) use singular::Disc;

/// The width of every picture, in pixels.
const WIDTH: f64 = 680.0;

/// The plate's upper left corner, below the title, and the most that it takes.
const ORIGIN: DVec2 = dvec2(16.0, 44.0);
const ROOM: DVec2 = dvec2(520.0, 440.0);

/// The font, and the distance between its baselines.
const FONT: f64 = 13.0;
const LINE: f64 = 19.0;

const INK: Colour = Colour(0x1c2128);

/// Singular points have a colour that no scale has.
const SINGULAR: Colour = Colour(0xc800a0);

/// What the pictures of one solution share.
pub(super) struct Charts<'a> {
    solution: &'a Solution,
    pub(super) style: Style<'a>,
    pub(super) view: View,
    surface: Surface,
    /// The area that each point of the surface stands for, in square pixels.
    areas: Vec<f64>,
}

impl<'a> Charts<'a> {
    /// Samples the fields at about so many points.
    pub(super) fn new(solution: &'a Solution, points: usize) -> Self {
        let (problem, all) = (&solution.problem, [&solution.deformations, &solution.shapes]);
        let plate = |deformation| Plate { model: &problem.model, deformation };
        let plates = Vec::from_iter(all.into_iter().flatten().map(plate));
        let surface = Surface::new(&plates, points, Curves::Pictured);
        let (view, mut areas) = (
            View::new(problem.model.domain.bounds(), ORIGIN, ROOM),
            vec![0.0; surface.points.len()],
        );
        for quad in &surface.quads {
            let [a, b, c, d] = quad.map(|k| view.pixel(surface.points[k as usize]));
            quad.iter().for_each(|&k| areas[k as usize] += (c - a).perp_dot(d - b).abs() / 8.0);
        }
        Self { solution, style: Style::new(solution.summary()), view, surface, areas }
    }

    /// Returns the factor of each load case in a case or a combination; none if there is no such case.
    pub(super) fn factors(&self, case: usize) -> Vec<f64> {
        let model = &self.solution.problem.model;
        match case.checked_sub(model.cases.len()) {
            Some(k) => model.combinations.get(k).map_or(Vec::new(), |own| own.factors.clone()),
            None => (0..model.cases.len()).map(|k| f64::from(k == case)).collect(),
        }
    }

    fn case(&self, case: usize) -> Plate<'a> {
        Plate {
            model: &self.solution.problem.model,
            deformation: &self.solution.deformations[case],
        }
    }
}

fn heading(drawing: &mut Drawing, title: &str) {
    let (words, at) = (shortened(title, 72), dvec2(ORIGIN.x, 24.0));
    drawing.text(Text { words, at, anchor: Anchor::Start, size: 15.0, colour: INK });
}

/// Draws text that starts at a pixel, which is level with the middle of its digits.
fn label(drawing: &mut Drawing, words: &str, at: DVec2, colour: Colour) {
    let (words, at) = (shortened(words, 80), at + dvec2(0.0, 0.35 * FONT));
    drawing.text(Text { words, at, anchor: Anchor::Start, size: FONT, colour });
}

/// Returns a closed rectangle between two corners.
fn rectangle(a: DVec2, b: DVec2) -> Vec<DVec2> {
    vec![a, dvec2(b.x, a.y), b, dvec2(a.x, b.y), a]
}

fn ring(centre: DVec2, radius: f64) -> Vec<DVec2> {
    (0..=32).map(|k| centre + radius * DVec2::from_angle(TAU * f64::from(k) / 32.0)).collect()
}

/// Returns a closed triangle, which points up if `size` is positive.
fn triangle(at: DVec2, size: f64) -> Vec<DVec2> {
    [[0.0, -1.0], [0.9, 0.6], [-0.9, 0.6], [0.0, -1.0]]
        .map(|corner| at + size * DVec2::from(corner))
        .into()
}
