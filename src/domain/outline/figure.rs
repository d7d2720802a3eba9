//! Points, lines and regions drawn on a plate, and how loose curves make them.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;

use super::enclose::Enclosure;
use super::network::Network;
use super::{Stroke, area, cycles, hull, seal};

/// Something that the patches must follow.
#[derive(Clone, Debug)]
pub(crate) enum Figure {
    Point(DVec2),
    /// Curves in any order.
    Line(Vec<Stroke>),
    /// A loop that is exactly closed and does not cross itself, in either sense.
    Region(Vec<Stroke>),
}

impl Figure {
    /// One line for each set of curves that end on each other, in the order of the curves.
    pub(crate) fn lines(strokes: &[Stroke], tolerance: f64) -> Vec<Self> {
        let network = Network::new(strokes, tolerance);
        let sets = cycles::components(&network, &Vec::from_iter(0..network.links.len()));
        let mut lines: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for link in &network.links {
            lines.entry(sets[link.nodes[0]]).or_default().push(link.stroke.clone());
        }
        lines.into_values().map(Self::Line).collect()
    }

    /// One region for each closed loop; or a point of a curve that is neither on nor in a loop.
    pub(crate) fn regions(strokes: &[Stroke], tolerance: f64) -> Result<Vec<Self>, DVec2> {
        let network = Network::new(strokes, tolerance);
        let (mut walks, mut rest) = cycles::drawn(&network);
        // What is drawn twice counts once.
        let (first, mut seen) = (|link: usize| network.twins[link].0, BTreeSet::new());
        rest.retain(|&link| seen.insert(first(link)));
        let (more, mut rest) = cycles::peeled(&network, rest);
        walks.extend(more);
        let mut seen = BTreeSet::new();
        walks
            .retain(|walk| seen.insert(BTreeSet::from_iter(walk.iter().map(|step| first(step.0)))));
        let looped: BTreeSet<_> = seen.into_iter().flatten().collect();
        rest.retain(|&link| !looped.contains(&first(link)));
        walks.sort_by_key(|walk| walk.iter().map(|step| step.0).min());
        let loops: Vec<_> = walks.iter().map(|walk| seal::sealed(&network, walk)).collect();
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

    pub(in crate::domain) fn strokes(&self) -> &[Stroke] {
        match self {
            Self::Point(_) => &[],
            Self::Line(strokes) | Self::Region(strokes) => strokes,
        }
    }

    /// The corners of a box that holds it.
    pub(crate) fn hull(&self) -> [DVec2; 2] {
        self.point().map_or_else(|| hull(self.strokes()), |point| [point; 2])
    }

    pub(in crate::domain) fn area(&self) -> f64 {
        match self {
            Self::Region(strokes) => area(strokes).abs(),
            _ => 0.0,
        }
    }
}
