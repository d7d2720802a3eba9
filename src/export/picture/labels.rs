//! Places for the numbers of edges, clear of each other and of the boundary.

use glam::DVec2;
use ndarray::Array2;

use crate::export::drawing::{DIGIT_HEIGHT, width};

/// The size of a number's font.
pub(super) const FONT: f64 = 13.0;

/// The blank border round a number.
const PADDING: f64 = 2.0;

/// Places along an edge, as shares of its length, the best first.
/// None is the very middle, where a line between two patches often ends.
const SHARES: [f64; 7] = [0.46, 0.58, 0.34, 0.7, 0.2, 0.83, 0.08];

/// The lengths of the line from an edge to its label, the best first; negative is into the plate.
const LEADERS: [f64; 6] = [7.0, -7.0, 16.0, 28.0, -16.0, -28.0];

/// So much of a leader is next to its own edge, and is not checked.
const ROOT: f64 = 2.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub(super) centre: DVec2,
    /// Half the width and height.
    pub(super) half: DVec2,
    /// The line from the edge to the label's border.
    pub(super) leader: [DVec2; 2],
}

/// Returns a label for each edge that has room, on a sheet of that `size`. Long edges choose first.
/// The edges are polylines in pixels, with the plate on their left as the viewer sees it.
pub(super) fn place(edges: &[Vec<DVec2>], size: DVec2) -> Vec<Option<Label>> {
    let mut sheet = Sheet(Array2::from_elem((size.x as usize, size.y as usize), false));
    for pair in edges.iter().flat_map(|edge| edge.windows(2)) {
        sheet.take(on_line([pair[0], pair[1]]));
    }
    let lengths: Vec<f64> =
        edges.iter().map(|edge| edge.windows(2).map(|p| p[0].distance(p[1])).sum()).collect();
    let mut order: Vec<_> = (0..edges.len()).collect();
    order.sort_by_key(|&k| std::cmp::Reverse(lengths[k].round() as u64));
    let mut labels = vec![None; edges.len()];
    for k in order {
        let half =
            0.5 * DVec2::new(width(&(k + 1).to_string(), FONT), DIGIT_HEIGHT * FONT) + PADDING;
        let feet = SHARES.map(|share| foot(&edges[k], share * lengths[k]));
        let mut choices = LEADERS.iter().flat_map(|&leader| {
            feet.iter().flatten().map(move |&(at, out)| Label::new(at, leader * out, half))
        });
        labels[k] = choices.find(|label| sheet.is_free(label.pixels()));
        if let Some(label) = labels[k] {
            sheet.take(label.pixels());
        }
    }
    labels
}

/// Returns the point at some distance along an edge, and the normal there that leaves the plate.
fn foot(edge: &[DVec2], mut distance: f64) -> Option<(DVec2, DVec2)> {
    for pair in edge.windows(2) {
        let (along, length) = (pair[1] - pair[0]).normalize_and_length();
        if distance < length {
            return Some((pair[0] + distance * along, along.perp()));
        }
        distance -= length;
    }
    None
}

impl Label {
    fn new(foot: DVec2, leader: DVec2, half: DVec2) -> Self {
        let (tip, out) = (foot + leader, leader.normalize());
        Self { centre: tip + out * (half / out.abs()).min_element(), half, leader: [foot, tip] }
    }

    /// Returns the pixels of the label, with one to spare all round, and its leader.
    fn pixels(self) -> impl Iterator<Item = DVec2> {
        let (low, count) = (self.centre - self.half - 1.0, (2.0 * self.half + 3.0).ceil());
        let column =
            move |i| (0..count.y as u32).map(move |j| low + DVec2::new(f64::from(i), f64::from(j)));
        let [foot, tip] = self.leader;
        on_line([foot.move_towards(tip, ROOT), tip]).chain((0..count.x as u32).flat_map(column))
    }
}

/// Returns points on a line, close enough to meet each of its pixels.
fn on_line([from, to]: [DVec2; 2]) -> impl Iterator<Item = DVec2> {
    let steps = (2.0 * from.distance(to)) as u32 + 1;
    (0..=steps).map(move |k| from.lerp(to, f64::from(k) / f64::from(steps)))
}

/// Which pixels are taken.
struct Sheet(Array2<bool>);

impl Sheet {
    fn is_free(&self, mut pixels: impl Iterator<Item = DVec2>) -> bool {
        pixels.all(|at| self.0.get([at.x as usize, at.y as usize]) == Some(&false))
    }

    /// Takes the four pixels round each point, so that no line slips through a diagonal.
    fn take(&mut self, points: impl Iterator<Item = DVec2>) {
        for at in points {
            for (x, y) in [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)] {
                if let Some(pixel) = self.0.get_mut([(at.x + x) as usize, (at.y + y) as usize]) {
                    *pixel = true;
                }
            }
        }
    }
}
