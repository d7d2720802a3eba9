//! Points, lines and regions drawn on a plate, and how loose curves make them.

use glam::DVec2;

use super::enclose::Enclosure;
use super::graph::{Network, completed, connected_sets, drawn_loops, sealed};
use super::stroke::{Stroke, area, hull};
use crate::domain::geometry::sort_by_keys;

/// Something that the patches must follow.
#[derive(Clone, Debug)]
pub(crate) enum Figure {
    Point(DVec2),
    /// A set of curves in any order.
    Line(Vec<Stroke>),
    /// A loop that is exactly closed and does not cross itself, in either sense.
    Region(Vec<Stroke>),
}

impl Figure {
    /// Returns one line for each set of curves that end on each other, in the order of the curves.
    pub(crate) fn lines(strokes: &[Stroke], tolerance: f64) -> Vec<Self> {
        let network = Network::new(strokes, tolerance);
        let sets = connected_sets(&network, &Vec::from_iter(0..network.links.len()));
        let stroke = |&link: &usize| network.links[link].stroke.clone();
        sets.iter().map(|set| Self::Line(set.iter().map(stroke).collect())).collect()
    }

    /// Returns one region for each closed loop; or a point of a curve that is neither on nor in a loop.
    pub(crate) fn regions(strokes: &[Stroke], tolerance: f64) -> Result<Vec<Self>, DVec2> {
        let network = Network::new(strokes, tolerance);
        let (walks, rest) = drawn_loops(&network);
        let (mut walks, rest) = completed(&network, walks, network.without_duplicates(rest));
        sort_by_keys(&mut walks, |walk| [walk.iter().map(|step| step.0).min().unwrap_or(0) as f64]);
        let loops: Vec<_> = walks.iter().map(|walk| sealed(&network, walk)).collect();
        // Centre marks and hatching lie inside.
        let enclosure = Enclosure::new(&loops);
        let mut middles = rest.iter().map(|&link| network.links[link].stroke.curve.point(0.5));
        match middles.find(|&middle| enclosure.around(middle).is_empty()) {
            Some(stray) => Err(stray),
            None => Ok(loops.into_iter().map(Self::Region).collect()),
        }
    }

    pub(in crate::domain) fn point(&self) -> Option<DVec2> {
        match self {
            Self::Point(point) => Some(*point),
            _ => None,
        }
    }

    pub(crate) fn strokes(&self) -> &[Stroke] {
        match self {
            Self::Point(_) => &[],
            Self::Line(strokes) | Self::Region(strokes) => strokes,
        }
    }

    /// Returns the corners of a box that holds the figure.
    pub(crate) fn hull(&self) -> [DVec2; 2] {
        self.point().map_or_else(|| hull(self.strokes()), |point| [point; 2])
    }

    pub(crate) fn area(&self) -> f64 {
        match self {
            Self::Region(strokes) => area(strokes).abs(),
            _ => 0.0,
        }
    }
}
