//! The nested dissection of one patch. It stops short of all seams, so that congruent patches have
//! the same fronts whatever their neighbours.

use std::ops::Range;

use super::operator::PlateOperator;
use super::share::Share;
use crate::solver::{Part, Signed};
use crate::space::{Carries, Net};

/// Fewer unknowns than this are eliminated faster at once than in parts.
const SMALLEST_CUT: usize = 120;

type Rectangle = [Range<usize>; 2];

pub(super) struct Interior {
    /// Each with the number of its pivots, which come first among its unknowns. The last is the root.
    pub(super) parts: Vec<(Part<Share>, usize)>,
    /// Equal only for patches whose parts are the same matrices.
    pub(super) likeness: (usize, Option<usize>, Vec<u8>),
}

/// The *spots* of a net are three for each vertex: itself, and the edges that leave it.
struct Cutter<'a> {
    net: &'a Net,
    degree: usize,
    fields: usize,
    /// For each spot its unknown, if it has one, and whether that is eliminated within the patch.
    spots: Vec<Option<(Signed, bool)>>,
    /// The spots in the order of elimination.
    order: Vec<usize>,
    cuts: Vec<Cut>,
}

struct Cut {
    rectangle: Rectangle,
    /// Within the order.
    pivots: Range<usize>,
    children: Vec<usize>,
}

impl Interior {
    pub(super) fn new(
        operator: &PlateOperator,
        patch: usize,
        is_inside: impl Fn(usize) -> bool,
    ) -> Self {
        let (unknowns, space) = (&operator.unknowns, operator.unknowns.space());
        let (net, mut spots, mut pattern) = (&space.nets()[patch], Vec::new(), Vec::new());
        for (j, i) in ndarray::indices((net.n[1], net.n[0])) {
            let vertex = space.owner(net.vertex([i, j]));
            let edges = [0, 1].map(|c| (c == 0 || j + 1 < net.n[1]).then(|| net.slot(c, [i, j])));
            let own = |slot: usize| Some((unknowns.of_slot(slot)?, space.slots()[slot].sign));
            let found = [
                unknowns.free()[vertex].then_some((vertex, 1)),
                edges[0].and_then(own),
                edges[1].and_then(own),
            ];
            for (found, slot) in found.into_iter().zip([None, edges[0], edges[1]]) {
                let spot = found.map(|(entry, sign)| ((entry as u32, sign), is_inside(entry)));
                let is_thin = slot.is_some_and(|slot| unknowns.carries(slot) == Carries::Shear);
                pattern.push(spot.map_or(0, |spot| 1 + u8::from(spot.1)) + 3 * u8::from(is_thin));
                spots.push(spot);
            }
        }
        let fields = unknowns.len().div_ceil(space.vertex_count()).min(3);
        let mut cutter = Cutter {
            net,
            degree: space.degree(),
            fields,
            spots,
            order: Vec::new(),
            cuts: Vec::new(),
        };
        cutter.cut(net.n.map(|n| 0..n));
        let is_sprung = operator.springs.as_ref().is_some_and(|all| all.is_under(net.vertices()));
        let likeness = (operator.layout.likeness(patch), is_sprung.then_some(patch), pattern);
        Self { parts: cutter.parts(Share::Patch(patch)), likeness }
    }
}

impl Cutter<'_> {
    /// The spots with an unknown on a rectangle, along its longer side, so that neighbours meet stretches of them.
    fn spots(&self, rectangle: &Rectangle, inside: Option<bool>) -> Vec<usize> {
        let (d, mut spots) = (usize::from(rectangle[1].len() > rectangle[0].len()), Vec::new());
        for (a, b) in
            rectangle[d].clone().flat_map(|a| rectangle[1 - d].clone().map(move |b| (a, b)))
        {
            let first = 3 * if d == 0 { b * self.net.n[0] + a } else { a * self.net.n[0] + b };
            let counts = |spot: &usize| {
                self.spots[*spot].is_some_and(|spot| inside.is_none_or(|wanted| spot.1 == wanted))
            };
            spots.extend((first..first + 3).filter(counts));
        }
        spots
    }

    /// Splines meet over p places, so a separator is that wide. Gives the number of the cut.
    fn cut(&mut self, rectangle: Rectangle) -> usize {
        let (d, p) = (usize::from(rectangle[1].len() >= rectangle[0].len()), self.degree);
        let (Range { start, end }, mut part, mut children) =
            (rectangle[d].clone(), rectangle.clone(), Vec::new());
        if end - start + 1 >= 2 * p && self.fields * part[0].len() * part[1].len() >= SMALLEST_CUT {
            let middle = (start + end - p) / 2;
            for half in [start..middle, middle + p..end] {
                part[d] = half;
                children.push(self.cut(part.clone()));
            }
            part[d] = middle..middle + p;
        }
        let first = self.order.len();
        self.order.extend(self.spots(&part, Some(true)));
        self.cuts.push(Cut { rectangle, pivots: first..self.order.len(), children });
        self.cuts.len() - 1
    }

    /// The first part has the terms among the unknowns that outlast the patch, and the root takes it in.
    fn parts(mut self, share: Share) -> Vec<(Part<Share>, usize)> {
        let ([width, height], inside, p) = (self.net.n, self.order.len(), self.degree);
        for half in [0..width / 2, width / 2..width] {
            self.order.extend(self.spots(&[half, 0..height], Some(false)));
        }
        let mut ranks = vec![0; self.spots.len()];
        self.order.iter().enumerate().for_each(|(rank, &spot)| ranks[spot] = rank);
        let part = |ranks: &mut dyn Iterator<Item = usize>, children, terms| Part {
            children,
            terms,
            unknowns: ranks
                .filter_map(|rank| self.spots[self.order[rank]])
                .map(|spot| spot.0)
                .collect(),
            likeness: Vec::new(),
        };
        let mut parts = vec![(part(&mut (inside..self.order.len()), Vec::new(), Some(share)), 0)];
        for (k, Cut { rectangle, pivots, children }) in self.cuts.iter().enumerate() {
            let near = [0, 1].map(|d| {
                rectangle[d].start.saturating_sub(p)..self.net.n[d].min(rectangle[d].end + p)
            });
            // An edge that leaves the farthest vertices outwards is out of reach.
            let meets = |spot: &usize| {
                let at = [spot / 3 % width, spot / 3 / width];
                (spot % 3).checked_sub(1).is_none_or(|d| at[d] + 1 < rectangle[d].end + p)
            };
            let met = self.spots(&near, None).into_iter().filter(meets).map(|spot| ranks[spot]);
            let mut met: Vec<_> = met.filter(|&rank| rank >= pivots.start).collect();
            met.sort_unstable();
            let children = children
                .iter()
                .map(|child| child + 1)
                .chain((k + 1 == self.cuts.len()).then_some(0));
            let terms = (!pivots.is_empty()).then_some(share);
            parts.push((part(&mut met.into_iter(), children.collect(), terms), pivots.len()));
        }
        parts
    }
}
