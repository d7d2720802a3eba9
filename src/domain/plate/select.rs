//! From the user's words for an edge to the stretches of the boundary.

use std::collections::BTreeSet;

use glam::DVec2;

use super::boundary::Boundary;
use crate::domain::geometry::{SHARE_OF_SIDE, nearest, place};
use crate::domain::outline::same_layer;
use crate::domain::patches::Edge;
use crate::error::{Error, Result};
use crate::spline::Side;

/// A message lists no more edges than fit a glance.
const MOST_LISTED: usize = 8;

/// On a circle that is cut at least each quarter, the lowest cut is within this share of its length above its lowest point.
const LOWEST_CUT: f64 = 0.047;

/// A choice of boundary sides.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Selector {
    Boundary,
    Outer,
    Holes,
    /// The edge with this number, counted from 1.
    Number(usize),
    Near(DVec2),
    X(f64),
    Y(f64),
    /// The sides drawn on a layer, in any letter case.
    Layer(String),
    /// A side of a patch as the file has it, before any split; the patch is counted from 1.
    Side {
        patch: usize,
        side: Side,
    },
}

impl Boundary {
    /// Returns the stretches chosen, in the order of the edges; choosing none is an error.
    pub(crate) fn select(&self, selector: &Selector) -> Result<Vec<usize>> {
        let (sides, lack) = match *selector {
            Selector::Boundary => return Ok(self.sides_where(|_, _| true)),
            Selector::Outer => return Ok(self.sides_where(|edge, _| !edge.on_hole)),
            Selector::Near(point) => return self.edge_near(point).map(|edge| edge.sides.clone()),
            Selector::Holes => (
                self.sides_where(|edge, _| edge.on_hole),
                "no edge lies on a hole: the plate has none".into(),
            ),
            Selector::Number(number) => {
                let edge = number.checked_sub(1).and_then(|k| self.edges.get(k));
                (edge.map_or(Vec::new(), |e| e.sides.clone()), format!("there is no edge {number}"))
            }
            Selector::X(x) => (self.on_line(0, x), format!("no edge lies on the line x = {x}")),
            Selector::Y(y) => (self.on_line(1, y), format!("no edge lies on the line y = {y}")),
            Selector::Layer(ref name) => return self.on_layer(name),
            Selector::Side { .. } if self.file_patches.is_none() => (
                Vec::new(),
                "no edge can be chosen by `patch` and `side`: the patches are laid out from the \
                 outline, and are not those of a file"
                    .into(),
            ),
            Selector::Side { patch, side } => self.on_side(patch, side),
        };
        if sides.is_empty() { Err(Error::input(lack).help(self.listing())) } else { Ok(sides) }
    }

    /// Returns the start of an edge if it could have another number with smooth holes ordered by their lowest patch
    /// corners, as release 0.1.0 ordered them.
    pub(crate) fn if_renumbered(&self, number: usize) -> Option<DVec2> {
        let edge =
            self.edges.get(number.checked_sub(1)?).filter(|_| self.file_patches.is_none())?;
        let meet = |a: DVec2, b: DVec2| a.distance(b) <= self.tolerance.file;
        let (mut levels, mut start) = (Vec::new(), None);
        for edge in &self.edges {
            let first = start.unwrap_or(edge.from);
            levels.push(first.y);
            start = Some(first).filter(|&first| !meet(first, edge.to));
        }
        let may_pass = |(k, hole): (usize, &Edge<usize>)| {
            let later = levels.get((k + 1).max(number - 1));
            let is_near = later.is_some_and(|&y| y <= levels[k] + LOWEST_CUT * hole.length);
            hole.on_hole && meet(hole.from, hole.to) && is_near
        };
        self.edges[..number].iter().enumerate().any(may_pass).then_some(edge.from)
    }

    fn sides_where(&self, chosen: impl Fn(&Edge<usize>, usize) -> bool) -> Vec<usize> {
        let all = self.edges.iter().flat_map(|edge| edge.sides.iter().map(move |&s| (edge, s)));
        all.filter(|&(edge, side)| chosen(edge, side)).map(|(_, side)| side).collect()
    }

    fn on_layer(&self, name: &str) -> Result<Vec<usize>> {
        let sides = self.sides_where(|_, s| self.layer(s).is_some_and(|own| same_layer(own, name)));
        if !sides.is_empty() {
            return Ok(sides);
        }
        let all = self.edges.iter().flat_map(|edge| &edge.sides);
        let layers: BTreeSet<_> = all.filter_map(|&side| self.layer(side)).collect();
        let help = match layers.is_empty() {
            true => format!("the geometry has no layers; {}", self.listing()),
            false => format!("the layers of the edges are {}", Vec::from_iter(layers).join(", ")),
        };
        Err(Error::input(format!("no edge lies on layer `{name}`")).help(help))
    }

    fn layer(&self, stretch: usize) -> Option<&str> {
        self.stretches[stretch].stroke.layer.as_deref()
    }

    fn on_line(&self, axis: usize, value: f64) -> Vec<usize> {
        let breadth = (self.bounds[1] - self.bounds[0])[axis];
        let tolerance = self.tolerance.file.min(SHARE_OF_SIDE * breadth);
        self.sides_where(|_, side| {
            let [low, high] = self.curve(side).hull();
            // A tiny side may be near the line from end to end, and yet leave it.
            let parallel = (high - low)[axis] <= SHARE_OF_SIDE * (high - low)[1 - axis];
            parallel && [low, high].iter().all(|p| (p[axis] - value).abs() <= tolerance)
        })
    }

    /// Returns the sides on one side of a patch of the file, and what to say if there are none.
    fn on_side(&self, number: usize, side: Side) -> (Vec<usize>, String) {
        let sides = self.sides_where(|_, k| self.stretches[k].origin == Some((number, side)));
        let count = self.file_patches.unwrap_or(0);
        let lack = if (1..=count).contains(&number) {
            format!("side {} of patch {number} is an interface, not an edge", side as usize + 1)
        } else {
            format!("no edge lies on patch {number}: the patches are numbered from 1 to {count}")
        };
        (sides, lack)
    }

    fn edge_near(&self, point: DVec2) -> Result<&Edge<usize>> {
        let distance = |edge: &Edge<usize>| {
            let each = edge.sides.iter().map(|&side| nearest(self.curve(side), point).1);
            each.fold(f64::INFINITY, f64::min)
        };
        let distances: Vec<_> = self.edges.iter().map(distance).collect();
        let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
        let tie = SHARE_OF_SIDE * self.tolerance.file;
        let mut near = (0..distances.len()).filter(|&k| distances[k] - least <= tie);
        match (near.next(), near.next()) {
            (Some(k), None) => Ok(&self.edges[k]),
            (Some(a), Some(b)) => Err(Error::input(format!(
                "edge {} and edge {} are equally near {}",
                a + 1,
                b + 1,
                place(point)
            ))
            .help("give a point near the middle of the edge")),
            (None, _) => {
                Err(Error::input(format!("no edge is near {}", place(point))).help(self.listing()))
            }
        }
    }

    fn listing(&self) -> String {
        let describe = |(edge, number): (&Edge<usize>, usize)| {
            if edge.from.distance(edge.to) <= self.tolerance.file {
                format!("{number}, a loop through {}", place(edge.from))
            } else {
                format!("{number} from {} to {}", place(edge.from), place(edge.to))
            }
        };
        let mut lines: Vec<_> = self.edges.iter().zip(1..=MOST_LISTED).map(describe).collect();
        if self.edges.len() > MOST_LISTED {
            lines.push(format!("and so on to {}, as `splate inspect` shows", self.edges.len()));
        }
        format!("the edges are {}", lines.join("; "))
    }
}
