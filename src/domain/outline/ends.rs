//! Where drawn curves end without meeting another.

use glam::DVec2;

use super::gaps::SMALL_GAP;
use super::graph::{Network, between_corners, connected_sets};
use super::stroke::{Stroke, extent};
use crate::domain::geometry::{Boxes, FILE_PRECISION};

/// The ends of some strokes, indexed for search.
pub(crate) struct Ends {
    boxes: Boxes,
    size: f64,
}

impl Ends {
    pub(crate) fn new(strokes: &[&Stroke]) -> Self {
        let ends = Vec::from_iter(strokes.iter().flat_map(|stroke| stroke.curve.ends()));
        let size = extent(strokes.iter().copied());
        Self { boxes: Boxes::new(ends.into_iter().map(|end| [end; 2])), size }
    }

    fn count(&self, point: DVec2, share: f64) -> usize {
        self.boxes.near([point; 2], share * self.size).count()
    }

    /// Returns whether each of two ends is too far from all others for the gap to be closed.
    pub(crate) fn stand_alone(&self, ends: [DVec2; 2]) -> bool {
        ends.iter().all(|&end| self.count(end, SMALL_GAP) == 1)
    }

    /// Returns the indices of those `others` that lead, alone or in a row, from one loose end to another.
    pub(crate) fn bridges(&self, others: &[Stroke]) -> Vec<usize> {
        let is_loose = |point| self.count(point, FILE_PRECISION) == 1;
        if !self.size.is_normal() || !others.iter().flat_map(|s| s.curve.ends()).any(is_loose) {
            return Vec::new();
        }
        let network = Network::new(others, FILE_PRECISION * self.size);
        let mut found = Vec::new();
        for set in connected_sets(&network, &Vec::from_iter(0..network.links.len())) {
            let ends = network.loose_ends(&set, &set);
            if ends.len() == 2 && ends.iter().all(|&end| is_loose(network.point(end))) {
                found.extend(set.iter().map(|&link| network.links[link].source));
            }
        }
        let owners = others.iter().enumerate();
        let owners = owners.flat_map(|(k, stroke)| vec![k; between_corners(stroke).len()]);
        let owners = Vec::from_iter(owners);
        found.into_iter().map(|source| owners[source]).collect()
    }
}
