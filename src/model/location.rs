//! `on`, `along`, `at` and `over`: the places of supports, loads and zones.
//!
//! The patches are laid out to follow them, except those of most loads, which lie over the patches.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec2;
use rayon::prelude::*;

use super::document::{Item, Table};
use super::geometry::Plan;
use super::site::Site;
use super::smoothing::Smoothing;
use super::wording::{quoted, suggestion};
use super::{region, selector};
use crate::domain::outline::same_layer;
use crate::domain::{Boundary, Cover, Domain, Extent, Figure, Outline, Overlay, PatchSide, Plate};
use crate::error::{Error, Result, Warning};
use crate::import::Sketch;

pub(super) const KEYS: &[&str] = &["on", "along", "at", "over"];

/// A place that reaches further than this many plates leaves its crossings too few digits.
const FURTHEST: f64 = 1e6;

/// Up to this tolerance, a few knots resolve the jump of a pressure inside an element.
const TIGHTEST_UNCUT: f64 = 1e-3;

/// The patches follow at most this many loaded regions, and the line loads of this many cases.
const MOST_REGIONS: usize = 8;
const MOST_CASES_WITH_LINES: usize = 4;

/// A place as the user wrote it.
enum Given<'a> {
    Everywhere,
    /// Stretches of the boundary, ascending.
    Edges(Vec<usize>),
    Figures(Item<'a>, Vec<Figure>),
    /// Figures that the patches need not follow.
    Overlaid(Item<'a>, Vec<Figure>),
}

impl Given<'_> {
    fn figures(&self) -> &[Figure] {
        match self {
            Self::Figures(_, figures) | Self::Overlaid(_, figures) => figures,
            _ => &[],
        }
    }
}

/// The plate on patches that follow every place.
pub(super) struct Layout {
    pub(super) domain: Domain,
    /// As it is drawn, which is what `on` refers to.
    pub(super) boundary: Boundary,
    /// Each boundary side, ascending, with the stretch that it stands for.
    sides: Vec<(PatchSide, usize)>,
}

/// A table with the sites of its place: at least one, all of one kind, and none empty.
pub(super) type Placed<'a> = (Table<'a>, Vec<Site>);

/// Where one figure of a load acts.
pub(super) struct Footprint {
    pub(super) site: Site,
    pub(super) overlay: Option<Overlay>,
}

/// The tables of the supports, the loads and the zones, with their places.
pub(super) struct Places<'a> {
    pub(super) supports: Vec<Placed<'a>>,
    pub(super) loads: Vec<(Table<'a>, Vec<Footprint>)>,
    pub(super) zones: Vec<Placed<'a>>,
}

impl Layout {
    /// Reads the places of the supports, loads and zones. A table without one covers the whole plate.
    pub(super) fn read<'a>(
        root: &Table<'_>,
        lists: [Vec<Table<'a>>; 3],
        mut plan: Plan,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Self, Places<'a>)> {
        let boundary = plan.boundary.clone().scaled(plan.scale);
        warnings.append(&mut plan.warnings);
        let given = lists.iter().flatten().map(|table| given(table, &boundary, &plan.sketch));
        let mut given = given.collect::<Result<Vec<_>>>()?;
        let outline = match (plan.fit, &plan.plate) {
            (Some(_), Plate::Outline(outline)) => Some(outline.clone().scaled(plan.scale)),
            _ => None,
        };
        for place in &mut given {
            if let (Some(fit), Given::Figures(item, figures)) = (plan.fit, place) {
                let changes = figures
                    .iter_mut()
                    .map(|figure| fit.figure(figure, outline.as_ref(), boundary.snap()));
                let changes = changes
                    .collect::<Result<Vec<_>>>()
                    .map_err(|error| error.within(item.place()))?;
                let subject = format!("the place at {}", item.place());
                warnings.extend(fit.report(&changes.concat(), &subject, item.drawn_unit()));
            }
        }
        let smoothing = || Smoothing::read(root, &boundary, given.iter().flat_map(Given::figures));
        if let Some(smoothing) = plan.smooths().then(smoothing).flatten() {
            plan.smooth(smoothing);
            warnings.append(&mut plan.warnings);
        }
        overlay_loads(root, &lists[1], &mut given[lists[0].len()..]);
        let (layout, covers) = Self::new(plan, boundary, &given)?;
        let lay = |place: &Given<'_>| match place {
            Given::Overlaid(_, figures) => figures.clone(),
            _ => Vec::new(),
        };
        let overlaid: Vec<_> = given.iter().flat_map(lay).collect();
        let overlaid: Vec<_> =
            overlaid.into_par_iter().map(|figure| layout.overlay(figure)).collect();
        let mut overlaid = overlaid.into_iter();
        let (mut covers, mut all) = (covers.into_iter().map(followed), Vec::new());
        let plain = |site| vec![Footprint { site, overlay: None }];
        for place in &given {
            all.push(match place {
                Given::Everywhere => {
                    plain(Site::Area((0..layout.domain.patches().len()).collect()))
                }
                Given::Edges(stretches) => plain(Site::Line(layout.sides_on(stretches))),
                Given::Figures(item, figures) => {
                    layout.checked(item, figures.iter().zip(&mut covers), warnings)?
                }
                Given::Overlaid(item, figures) => {
                    layout.checked(item, figures.iter().zip(&mut overlaid), warnings)?
                }
            });
        }
        let mut all = all.into_iter();
        let [supports, loads, zones] =
            lists.map(|tables| Vec::from_iter(tables.into_iter().zip(&mut all)));
        let sites = |(table, own): (_, Vec<Footprint>)| {
            (table, own.into_iter().map(|one| one.site).collect())
        };
        let [supports, zones] = [supports, zones].map(|list| list.into_iter().map(sites).collect());
        Ok((layout, Places { supports, loads, zones }))
    }

    fn new(plan: Plan, boundary: Boundary, given: &[Given<'_>]) -> Result<(Self, Vec<Cover>)> {
        let (mut first, mut figures, mut kept) = (None, Vec::new(), Vec::new());
        for place in given {
            match place {
                Given::Everywhere | Given::Overlaid(..) => {}
                Given::Edges(stretches) => kept.extend(boundary.ends_within_edges(stretches)),
                Given::Figures(item, own) => {
                    first.get_or_insert(item);
                    figures.extend_from_slice(own);
                }
            }
        }
        let is_laid_out = matches!(plan.plate, Plate::Patches(_));
        let (domain, covers) = if figures.is_empty() && (is_laid_out || kept.is_empty()) {
            (plan.domain()?, Vec::new())
        } else {
            let plate = plan.plate.scaled(plan.scale);
            let within =
                |error| first.iter().fold(error, |error: Error, at| error.within(at.place()));
            let outline = plate.outline().map_err(within)?;
            let own = match plate {
                Plate::Patches(domain) => domain.covers(&outline, &figures).map(|c| (*domain, c)),
                Plate::Outline(_) => None,
            };
            own.map_or_else(|| Domain::conforming(&outline, &figures, &kept, boundary.snap()), Ok)?
        };
        let sides = domain.stretches_of(&boundary);
        Ok((Self { domain, boundary, sides }, covers))
    }

    /// Returns the sides that `on` chooses, with edges and patches numbered as they are drawn.
    pub(super) fn edges(&self, on: &Item<'_>) -> Result<Vec<PatchSide>> {
        Ok(self.sides_on(&selector::stretches(on, &self.boundary)?))
    }

    fn sides_on(&self, stretches: &[usize]) -> Vec<PatchSide> {
        let chosen = self.sides.iter().filter(|(_, own)| stretches.binary_search(own).is_ok());
        chosen.map(|&(side, _)| side).collect()
    }

    fn overlay(&self, figure: Figure) -> (Footprint, Extent) {
        let is_region = matches!(figure, Figure::Region(_));
        let (overlay, whole) = Overlay::new(&self.domain, Arc::new(figure));
        let site = if is_region { Site::Area(whole) } else { Site::Line(Vec::new()) };
        let extent =
            overlay.extent(&self.domain, site.measure_with(Some(&overlay), &self.domain).0);
        (Footprint { site, overlay: Some(overlay).filter(|own| !own.parts.is_empty()) }, extent)
    }

    /// Refuses figures that miss the plate, and warns of those that leave it.
    fn checked<'f>(
        &self,
        item: &Item<'_>,
        found: impl Iterator<Item = (&'f Figure, (Footprint, Extent))>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Footprint>> {
        let (mut footprints, mut partly) = (Vec::new(), Vec::new());
        for (figure, (footprint, extent)) in found {
            let error = |fault: &str| item.error(format!("{} is {fault}", describe(item, figure)));
            match extent {
                Extent::Whole => {}
                Extent::Partial => partly.push(figure),
                Extent::Outside => {
                    let [low, high] = self.domain.bounds().map(|corner| rounded(item, corner));
                    return Err(error("outside the plate")
                        .help(format!("the plate spans from {low} to {high}")));
                }
                Extent::TooSmall => {
                    return Err(error("too small beside the plate").help(
                        "it needs a width of 1e-4 of the plate's size; a point goes under `at`",
                    ));
                }
            }
            footprints.push(footprint);
        }
        if let Some(first) = partly.first() {
            let subject = match partly.len() {
                1 => format!("{} is", describe(item, first)),
                count => format!("{} and {} more are", describe(item, first), count - 1),
            };
            let message = format!(
                "{subject} partly outside the plate; only the part inside counts, and takes the \
                 whole of a total ({})",
                item.place()
            );
            warnings.push(Warning::new("partly-outside", message));
        }
        Ok(footprints)
    }
}

fn followed(Cover { corners, sides, patches, clipped }: Cover) -> (Footprint, Extent) {
    let extent = match (corners.is_empty() && sides.is_empty() && patches.is_empty(), clipped) {
        (false, false) => Extent::Whole,
        (false, true) => Extent::Partial,
        (true, true) => Extent::Outside,
        (true, false) => Extent::TooSmall,
    };
    let site = match () {
        () if !corners.is_empty() => Site::Point(corners),
        () if !sides.is_empty() => Site::Line(sides),
        () => Site::Area(patches),
    };
    (Footprint { site, overlay: None }, extent)
}

/// Takes the regions of the loads out of the layout, unless they are few and many digits are
/// wanted; and the lines of forces, if they are those of a moving load. Mistakes are reported later.
fn overlay_loads(root: &Table<'_>, loads: &[Table<'_>], given: &mut [Given<'_>]) {
    let mesh = |key: &str| root.get("mesh").and_then(|mesh| mesh.peek(key));
    let is_tight = |item: Item<'_>| item.number().is_ok_and(|value| value < TIGHTEST_UNCUT);
    let wants_digits =
        mesh("subdivide").or(mesh("size")).is_some() || mesh("tolerance").is_some_and(is_tight);
    let is_region = |table: &Table<'_>| table.get("over").is_some();
    let is_line = |table: &Table<'_>| table.get("along").and(table.get("force")).is_some();
    let count = |(table, place): (_, &Given<'_>)| match place {
        Given::Figures(_, figures) if is_region(table) => figures.len(),
        _ => 0,
    };
    let regions =
        !wants_digits || loads.iter().zip(&*given).map(count).sum::<usize>() > MOST_REGIONS;
    let case = |table: &Table<'_>| table.get("case").and_then(|name| name.label().ok());
    let cases: BTreeSet<_> = loads.iter().filter(|table| is_line(table)).map(case).collect();
    let lines = cases.len() > MOST_CASES_WITH_LINES;
    for (table, place) in loads.iter().zip(given) {
        if let Given::Figures(item, figures) = place
            && ((regions && is_region(table)) || (lines && is_line(table)))
        {
            *place = Given::Overlaid(item.clone(), std::mem::take(figures));
        }
    }
}

/// The layers that the `along`, `at` and `over` of some sections name. Mistakes are reported later.
pub(super) fn layers(root: &Table<'_>, sections: &[&str]) -> Vec<String> {
    let tables = sections.iter().filter_map(|key| root.get(key)).flat_map(Item::each);
    let places = tables.flat_map(|table| ["along", "at", "over"].map(|key| table.peek(key)));
    let entries = places.flatten().flat_map(|place| place.each());
    entries.filter_map(|entry| entry.peek("layer")?.label().ok()).collect()
}

fn given<'a>(table: &Table<'a>, boundary: &Boundary, sketch: &Sketch) -> Result<Given<'a>> {
    let Some((key, item)) = table.choice(KEYS)? else { return Ok(Given::Everywhere) };
    if key == "on" {
        return selector::stretches(item, boundary).map(Given::Edges);
    }
    // A point is a list itself, and a polyline a list of lists.
    let nested = |item: &Item<'_>| item.is_list() || item.is_table();
    let is_several = item.each().iter().any(|entry| match key {
        "at" => nested(entry),
        "along" => entry.each().iter().any(nested),
        _ => true,
    });
    if item.each().is_empty() {
        return Err(item.error("the list names no place"));
    }
    let mut figures = Vec::new();
    for entry in if is_several { item.each() } else { vec![item.clone()] } {
        match key {
            _ if entry.peek("layer").is_some() || (entry.is_table() && key != "over") => {
                let layer = entry.table(&["layer"])?;
                figures.extend(on_layer(key, layer.require("layer")?, sketch, boundary.snap())?);
            }
            "at" => figures.push(Figure::Point(entry.point()?)),
            "along" => figures.push(Figure::Line(region::polyline(&entry)?)),
            _ => figures.push(Figure::Region(region::read(&entry)?)),
        }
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
                .map_err(|error| error.within(item.place()))?;
        }
    }
    Ok(Given::Figures(item.clone(), figures))
}

/// The points, connected lines or closed loops on a layer, as `key` asks; at least one.
fn on_layer(key: &str, item: &Item<'_>, sketch: &Sketch, snap: f64) -> Result<Vec<Figure>> {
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
                    rounded(item, at)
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

fn describe(item: &Item<'_>, figure: &Figure) -> String {
    let [low, high] = figure.hull();
    match figure {
        Figure::Point(point) => format!("the point {}", rounded(item, *point)),
        Figure::Line(strokes) => {
            format!("the line from {}", rounded(item, strokes[0].curve.ends()[0]))
        }
        Figure::Region(_) => format!("the region round {}", rounded(item, low.midpoint(high))),
    }
}

/// A computed point, without its round-off.
pub(super) fn rounded(item: &Item<'_>, point: DVec2) -> String {
    item.coordinates(point.map(|x| format!("{x:.9e}").parse().unwrap_or(x)))
}
