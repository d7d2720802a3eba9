//! The points, lines and regions that `at`, `along` and `over` give, typed in or drawn on a layer.

use std::collections::BTreeMap;

use glam::DVec2;

use super::region;
use crate::domain::outline::same_layer;
use crate::domain::{Boundary, Figure, Outline, distance};
use crate::error::Result;
use crate::import::{Mark, Sketch};
use crate::spec::wording::{quoted, shortened, suggestion};
use crate::spec::{Along, At, Edge, Entry, Item, List, Load, Name, Region, Support, Zone, get};

/// A place that reaches further than this many plates leaves its crossings too few digits.
const FURTHEST: f64 = 1e6;

/// A name from marks is cut after this many letters.
const LONGEST_MARK: usize = 32;

/// The keys by which a support, a load or a zone gives its place.
pub(super) struct Keys<'a> {
    pub(super) table: Entry<'a>,
    pub(super) on: Option<Item<'a, List<Edge>>>,
    along: Option<Item<'a, List<Along>>>,
    at: Option<Item<'a, List<At>>>,
    over: Option<Item<'a, List<Region>>>,
}

impl<'a> Keys<'a> {
    pub(super) fn of_support(table: &Item<'a, Support>) -> Self {
        let (on, along, at) = (get!(table.on), get!(table.along), get!(table.at));
        Self { table: table.entry.clone(), on, along, at, over: get!(table.over) }
    }

    pub(super) fn of_load(table: &Item<'a, Load>) -> Self {
        let (on, along, at) = (get!(table.on), get!(table.along), get!(table.at));
        Self { table: table.entry.clone(), on, along, at, over: get!(table.over) }
    }

    pub(super) fn of_zone(table: &Item<'a, Zone>) -> Self {
        Self { table: table.entry.clone(), on: None, along: None, at: None, over: get!(table.over) }
    }

    /// Returns the figures of the one key that is given, whose entry is `item`. There is at least one.
    pub(super) fn figures(
        &self,
        item: &Entry<'_>,
        boundary: &Boundary,
        sketch: &Sketch,
    ) -> Result<Vec<Figure>> {
        let drawn = |layer: Item<'_, Name>| on_layer(item.name(), &layer, sketch, boundary.snap());
        let mut figures = Vec::new();
        for at in self.at.iter().flat_map(Item::items) {
            match at.value {
                At::Point(point) => figures.push(Figure::Point(at.with(point).point()?)),
                At::Layer { layer } => figures.extend(drawn(at.part("layer", layer))?),
            }
        }
        for along in self.along.iter().flat_map(Item::items) {
            match along.value {
                Along::Line(line) => {
                    figures.push(Figure::Line(region::polyline(&along.with(line))?))
                }
                Along::Layer { layer } => figures.extend(drawn(along.part("layer", layer))?),
            }
        }
        for over in self.over.iter().flat_map(Item::items) {
            match get!(over.layer) {
                None => figures.push(Figure::Region(region::read(&over)?)),
                Some(layer) => {
                    over.only(&["layer"], "`layer`")?;
                    figures.extend(drawn(layer)?);
                }
            }
        }
        if figures.is_empty() {
            return Err(item.error("the list names no place"));
        }
        for figure in &figures {
            let is_near =
                |corner: &DVec2| corner.distance(boundary.centroid) <= FURTHEST * boundary.size();
            if !figure.hull().iter().all(is_near) {
                return Err(
                    item.error(format!("{} reaches far outside the plate", describe(item, figure)))
                );
            }
            if let Figure::Region(strokes) = figure {
                Outline::from_loops(vec![strokes.clone()])
                    .map_err(|error| error.in_drawn_unit(item.drawn_unit()).within(item.place()))?;
            }
        }
        Ok(figures)
    }

    /// Returns the mark of each of the `figures` that comes from a marked block on a layer.
    pub(super) fn marks(
        &self,
        figures: &[Figure],
        sketch: &Sketch,
        snap: f64,
    ) -> Vec<Option<String>> {
        let at = self.at.iter().flat_map(Item::items).filter_map(|at| match at.value {
            At::Layer { layer } => Some(layer),
            At::Point(_) => None,
        });
        let along = self.along.iter().flat_map(Item::items).filter_map(|along| match along.value {
            Along::Layer { layer } => Some(layer),
            Along::Line(_) => None,
        });
        let over = self.over.iter().flat_map(Item::items);
        let layers = at.chain(along).chain(over.filter_map(|over| over.value.layer.as_ref()));
        let on = |Name(layer): &Name| {
            Vec::from_iter(sketch.marks.iter().filter(|mark| same_layer(&mark.layer, layer)))
        };
        let marks = Vec::from_iter(layers.flat_map(on));
        figures.iter().map(|figure| mark_of(figure, &marks, snap)).collect()
    }
}

/// Returns the marks that lie on a figure. A wall that runs through several blocks has them all.
fn mark_of(figure: &Figure, marks: &[&Mark], snap: f64) -> Option<String> {
    let ([low, high], mut counts) = (figure.hull(), BTreeMap::<&str, usize>::new());
    for Mark { name, at, .. } in marks {
        let is_on = || match figure {
            Figure::Point(_) => true,
            _ => figure.strokes().iter().any(|stroke| distance(&stroke.curve, *at) <= snap),
        };
        if at.clamp(low, high).distance(*at) <= snap && is_on() {
            *counts.entry(name).or_default() += 1;
        }
    }
    // A footprint may share a side with its neighbour.
    let most = *counts.values().max()?;
    counts.retain(|_, count| *count == most || !matches!(figure, Figure::Region(_)));
    Some(shortened(&Vec::from_iter(counts.into_keys()).join("+"), LONGEST_MARK))
}

/// Returns the points, connected lines or closed loops on a layer, as `key` asks; at least one.
fn on_layer(key: &str, item: &Item<'_, Name>, sketch: &Sketch, snap: f64) -> Result<Vec<Figure>> {
    let name = item.label()?;
    let is_on = |layer: Option<&str>| layer.is_some_and(|layer| same_layer(layer, &name));
    let strokes = sketch.strokes.iter().filter(|stroke| is_on(stroke.layer.as_deref()));
    let strokes: Vec<_> = strokes.cloned().collect();
    let mut points: Vec<DVec2> = Vec::new();
    for &(point, _) in sketch.points.iter().filter(|(_, layer)| is_on(layer.as_deref())) {
        // One that is drawn twice counts once.
        if points.iter().all(|other| other.distance(point) > snap) {
            points.push(point);
        }
    }
    let layer = quoted(&name);
    if strokes.is_empty() && points.is_empty() {
        let all = sketch.strokes.iter().map(|stroke| &stroke.layer);
        let all = all.chain(sketch.points.iter().map(|(_, layer)| layer));
        let mut names: Vec<_> = all.filter_map(Option::as_deref).collect();
        names.sort_unstable();
        names.dedup();
        let help = match names.is_empty() {
            true => "the geometry has no layers".into(),
            false => suggestion(&name, &names, "the layers"),
        };
        return Err(item.error(format!("nothing is drawn on layer {layer}")).help(help));
    }
    let (figures, noun) = match key {
        "at" => (points.into_iter().map(Figure::Point).collect(), "point"),
        "along" => (Figure::lines(&strokes, snap), "line"),
        _ => {
            let open = |at| {
                item.error(format!(
                    "the curve through {} on layer {layer} is open",
                    item.rounded(at)
                ))
                .help("close it in the drawing; lines go under `along`")
            };
            (Figure::regions(&strokes, snap).map_err(open)?, "closed loop")
        }
    };
    if figures.is_empty() {
        return Err(item
            .error(format!("layer {layer} has no {noun}"))
            .help("`at` takes the points of a layer, `along` its lines, and `over` its loops"));
    }
    Ok(figures)
}

pub(super) fn describe(item: &Entry<'_>, figure: &Figure) -> String {
    let [low, high] = figure.hull();
    match figure {
        Figure::Point(point) => format!("the point {}", item.rounded(*point)),
        Figure::Line(strokes) => {
            format!("the line from {}", item.rounded(strokes[0].curve.ends()[0]))
        }
        Figure::Region(_) => format!("the region round {}", item.rounded(low.midpoint(high))),
    }
}
