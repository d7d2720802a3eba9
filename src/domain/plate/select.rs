//! From the user's words for an edge to the stretches of the boundary.

use std::collections::BTreeSet;
use std::ops::Range;

use glam::DVec2;

use super::boundary::Boundary;
use super::holes::Hole;
use crate::domain::geometry::{SHARE_OF_SIDE, digits, nearest, overlap, place};
use crate::domain::outline::same_layer;
use crate::domain::patches::Edge;
use crate::error::{Error, Result};
use crate::spline::Side;

/// A message lists no more edges than fit a glance.
const MOST_LISTED: usize = 8;
const MOST_SUGGESTED: usize = 3;

/// A message gives so many digits of a diameter, which are enough to choose it by.
const DIAMETER_DIGITS: usize = 4;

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
    /// The closed loop that is nearest to a point.
    LoopNear(DVec2),
    /// The round holes from a least diameter to a greatest, perhaps only those in a box.
    Diameter {
        range: [f64; 2],
        within: Option<[DVec2; 2]>,
    },
    /// The edges that lie wholly in a box, between its lower left and upper right corners.
    Within([DVec2; 2]),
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
            Selector::Near(point) => {
                let each = (0..self.edges.len()).map(|k| k..k + 1).collect();
                return self.nearest_of(each, point, "give a point near the middle of the edge");
            }
            Selector::LoopNear(point) => {
                let help = "give a point inside the hole, or one nearer to the outline";
                return self.nearest_of(self.edge_loops(), point, help);
            }
            Selector::Diameter { range, within } => return self.of_diameter(range, within),
            Selector::Within(corners) => return self.within(corners),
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

    fn sides_of(&self, edges: impl IntoIterator<Item = usize>) -> Vec<usize> {
        edges.into_iter().flat_map(|k| &self.edges[k].sides).copied().collect()
    }

    /// Returns the sides of that group of edges which is nearest to a point. `help` says how to break a tie.
    fn nearest_of(
        &self,
        groups: Vec<Range<usize>>,
        point: DVec2,
        help: &str,
    ) -> Result<Vec<usize>> {
        let distance = |group: &Range<usize>| {
            let sides = self.edges[group.clone()].iter().flat_map(|edge| &edge.sides);
            sides.map(|&side| nearest(self.curve(side), point).1).fold(f64::INFINITY, f64::min)
        };
        let distances: Vec<_> = groups.iter().map(distance).collect();
        let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
        let tie = SHARE_OF_SIDE * self.tolerance.file;
        let mut near = (0..distances.len()).filter(|&k| distances[k] - least <= tie);
        let named = |k: usize| match groups[k].len() {
            1 => format!("edge {}", groups[k].end),
            _ => format!("the loop of edges {} to {}", groups[k].start + 1, groups[k].end),
        };
        match (near.next(), near.next()) {
            (Some(k), None) => Ok(self.sides_of(groups[k].clone())),
            (Some(a), Some(b)) => {
                let (a, b, point) = (named(a), named(b), place(point));
                Err(Error::input(format!("{a} and {b} are equally near {point}")).help(help))
            }
            (None, _) => {
                Err(Error::input(format!("no edge is near {}", place(point))).help(self.listing()))
            }
        }
    }

    fn is_within(&self, edges: Range<usize>, [low, high]: [DVec2; 2]) -> bool {
        let holds = |at: DVec2| overlap([low, high], [at; 2], self.tolerance.file);
        holds(self.edges[edges.start].from) && self.bounds_of(edges).into_iter().all(holds)
    }

    fn within(&self, corners: [DVec2; 2]) -> Result<Vec<usize>> {
        let all = || 0..self.edges.len();
        let sides = self.sides_of(all().filter(|&k| self.is_within(k..k + 1, corners)));
        if !sides.is_empty() {
            return Ok(sides);
        }
        let spans = all().map(|k| (k + 1, self.bounds_of(k..k + 1)));
        let mut near = Vec::from_iter(spans.filter(|&(_, own)| overlap(own, corners, 0.0)));
        // Those that stick out least are most likely meant.
        let excess =
            |[low, high]: [DVec2; 2]| (corners[0] - low).max(high - corners[1]).max_element();
        near.sort_by(|a, b| excess(a.1).total_cmp(&excess(b.1)));
        let describe = |&(number, own): &(usize, _)| format!("edge {number} needs {}", boxed(own));
        let help = match near.is_empty() {
            true => format!("the plate lies in {}", boxed(self.bounds)),
            false => Vec::from_iter(near.iter().take(MOST_SUGGESTED).map(describe)).join("; "),
        };
        Err(Error::input(format!("no edge lies wholly within {}", boxed(corners))).help(help))
    }

    fn of_diameter(&self, range: [f64; 2], within: Option<[DVec2; 2]>) -> Result<Vec<usize>> {
        let mut holes = self.hole_list();
        holes.retain(|hole| within.is_none_or(|own| self.is_within(hole.edges.clone(), own)));
        let chosen = holes.iter().filter(|hole| hole.fits(range));
        let sides = self.sides_of(chosen.flat_map(|hole| hole.edges.clone()));
        if !sides.is_empty() {
            return Ok(sides);
        }
        let size = match range {
            [least, greatest] if least == greatest => format!("the diameter {least}"),
            [least, greatest] => format!("a diameter from {least} to {greatest}"),
        };
        let place = within.map_or(String::new(), |own| format!(" within {}", boxed(own)));
        let help = match (holes.is_empty(), self.holes) {
            (false, _) => sizes(&holes, range[0].midpoint(range[1])),
            (true, 0) => "the plate has no holes".into(),
            (true, _) => "no hole lies wholly in that box; `splate inspect` lists them".into(),
        };
        Err(Error::input(format!("no hole{place} has {size}")).help(help))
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

fn boxed([low, high]: [DVec2; 2]) -> String {
    format!("the box from {} to {}", place(low), place(high))
}

/// Says which diameters some holes have: all, or those nearest to the one that is `wanted`.
fn sizes(holes: &[Hole], wanted: f64) -> String {
    let round = holes.iter().filter_map(|hole| hole.diameter);
    let mut diameters = Vec::from_iter(round.map(|own| digits(own, DIAMETER_DIGITS)));
    diameters.sort_by(f64::total_cmp);
    let mut sizes = Vec::from_iter(diameters.chunk_by(|a, b| a == b));
    sizes.sort_by(|a, b| (a[0] - wanted).abs().total_cmp(&(b[0] - wanted).abs()));
    let opening = if sizes.len() > MOST_LISTED { "the nearest diameters" } else { "the diameters" };
    sizes.truncate(MOST_LISTED);
    sizes.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let describe = |size: &&[f64]| match size.len() {
        1 => size[0].to_string(),
        count => format!("{} ({count} holes)", size[0]),
    };
    let listed = Vec::from_iter(sizes.iter().map(describe)).join(", ");
    let round = (!sizes.is_empty()).then(|| format!("{opening} are {listed}"));
    let other = holes.iter().find(|hole| hole.diameter.is_none()).map(|hole| {
        let centre = place(hole.centre);
        format!("a hole that is not round, like that at {centre}, is chosen by `loop_near`")
    });
    Vec::from_iter(round.into_iter().chain(other)).join("; ")
}
