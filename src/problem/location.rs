//! `on`, `along`, `at` and `over`: the places of supports, loads and zones, built into the patches.

use glam::DVec2;

use super::document::{Item, Table};
use super::site::Site;
use super::wording::{quoted, suggestion};
use super::{region, selector};
use crate::domain::outline::{Fit, same_layer};
use crate::domain::{Cover, Domain, Figure, Outline, PatchSide};
use crate::error::{Result, Warning};
use crate::import::Sketch;

pub(super) const KEYS: &[&str] = &["on", "along", "at", "over"];

/// A place that reaches further than this many plates leaves its crossings too few digits.
const FURTHEST: f64 = 1e6;

/// A place as the user wrote it.
enum Given<'a> {
    Everywhere,
    Edges(Vec<PatchSide>),
    Figures(Item<'a>, Vec<Figure>),
}

/// The plate on patches that follow every place.
pub(super) struct Layout {
    pub(super) domain: Domain,
    /// If the patches are new: those that `on` refers to, and each new boundary side with its old one.
    before: Option<(Domain, Vec<[PatchSide; 2]>)>,
}

/// A table with the sites of its place: at least one, all of one kind, and none empty.
pub(super) type Placed<'a> = (Table<'a>, Vec<Site>);

impl Layout {
    /// Reads the places of several lists of tables. A table without one covers the whole plate.
    pub(super) fn read<'a, const N: usize>(
        lists: [Vec<Table<'a>>; N],
        (domain, outline, sketch): (Domain, Option<Outline>, &Sketch),
        fit: Option<Fit>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Self, [Vec<Placed<'a>>; N])> {
        let given = lists.iter().flatten().map(|table| given(table, &domain, sketch));
        let mut given = given.collect::<Result<Vec<_>>>()?;
        for place in &mut given {
            if let (Some(fit), Given::Figures(item, figures)) = (fit, place) {
                let changes = figures
                    .iter_mut()
                    .map(|figure| fit.figure(figure, outline.as_ref(), domain.snap()));
                let changes = changes
                    .collect::<Result<Vec<_>>>()
                    .map_err(|error| error.within(item.place()))?;
                let subject = format!("the place at {}", item.place());
                warnings.extend(fit.report(&changes.concat(), &subject, item.drawn_unit()));
            }
        }
        let (layout, covers) = Self::new(domain, outline, &given)?;
        let (mut covers, mut sites) = (covers.into_iter(), Vec::new());
        for place in &given {
            sites.push(match place {
                Given::Everywhere => vec![Site::Area((0..layout.domain.patches().len()).collect())],
                Given::Edges(sides) => vec![Site::Line(layout.carried(sides))],
                Given::Figures(item, figures) => {
                    layout.sites(item, figures.iter().zip(&mut covers), warnings)?
                }
            });
        }
        let mut sites = sites.into_iter();
        Ok((layout, lists.map(|tables| tables.into_iter().zip(&mut sites).collect())))
    }

    fn new(
        domain: Domain,
        outline: Option<Outline>,
        given: &[Given<'_>],
    ) -> Result<(Self, Vec<Cover>)> {
        let (mut first, mut figures, mut kept) = (None, Vec::new(), Vec::new());
        for place in given {
            match place {
                Given::Everywhere => {}
                Given::Edges(sides) => kept.push(&sides[..]),
                Given::Figures(item, own) => {
                    first.get_or_insert(item);
                    figures.extend_from_slice(own);
                }
            }
        }
        let Some(first) = first else { return Ok((Self { domain, before: None }, Vec::new())) };
        let outline = outline.map_or_else(|| domain.outline(), Ok);
        let outline = outline.map_err(|error| error.within(first.place()))?;
        let (covers, new) = domain.conforming(&outline, &figures, &kept)?;
        let layout = match new {
            None => Self { domain, before: None },
            Some(new) => {
                let ancestors = new.ancestors(&domain);
                Self { domain: new, before: Some((domain, ancestors)) }
            }
        };
        Ok((layout, covers))
    }

    /// The sides that `on` chooses, with edges and patches numbered as in the plain geometry.
    pub(super) fn edges(&self, on: &Item<'_>) -> Result<Vec<PatchSide>> {
        let plain = self.before.as_ref().map_or(&self.domain, |(domain, _)| domain);
        Ok(self.carried(&selector::sides(on, plain)?))
    }

    fn carried(&self, sides: &[PatchSide]) -> Vec<PatchSide> {
        let Some((_, ancestors)) = &self.before else { return sides.into() };
        let chosen = ancestors.iter().filter(|[_, old]| sides.binary_search(old).is_ok());
        chosen.map(|&[new, _]| new).collect()
    }

    fn sites<'f>(
        &self,
        item: &Item<'_>,
        covers: impl Iterator<Item = (&'f Figure, Cover)>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Site>> {
        let (mut sites, mut partly) = (Vec::new(), Vec::new());
        for (figure, Cover { corners, sides, patches, clipped }) in covers {
            if corners.is_empty() && sides.is_empty() && patches.is_empty() {
                let name = describe(item, figure);
                let [low, high] = self.domain.bounds().map(|corner| rounded(item, corner));
                return Err(match clipped {
                    true => (item.error(format!("{name} is outside the plate")))
                        .help(format!("the plate spans from {low} to {high}")),
                    false => (item.error(format!("{name} is too small beside the plate"))).help(
                        "it needs a width of 1e-4 of the plate's size; a point goes under `at`",
                    ),
                });
            }
            partly.extend(clipped.then_some(figure));
            sites.push(match figure {
                Figure::Point(_) => Site::Point(corners),
                Figure::Line(_) => Site::Line(sides),
                Figure::Region(_) => Site::Area(patches),
            });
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
        Ok(sites)
    }
}

/// The layers that the `along`, `at` and `over` of some sections name. Mistakes are reported later.
pub(super) fn layers(root: &Table<'_>, sections: &[&str]) -> Vec<String> {
    let tables = sections.iter().filter_map(|key| root.get(key)).flat_map(Item::each);
    let places = tables.flat_map(|table| ["along", "at", "over"].map(|key| table.peek(key)));
    let entries = places.flatten().flat_map(|place| place.each());
    entries.filter_map(|entry| entry.peek("layer")?.label().ok()).collect()
}

fn given<'a>(table: &Table<'a>, domain: &Domain, sketch: &Sketch) -> Result<Given<'a>> {
    let Some((key, item)) = table.choice(KEYS)? else { return Ok(Given::Everywhere) };
    if key == "on" {
        return selector::sides(item, domain).map(Given::Edges);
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
                figures.extend(on_layer(key, layer.require("layer")?, sketch, domain.snap())?);
            }
            "at" => figures.push(Figure::Point(entry.point()?)),
            "along" => figures.push(Figure::Line(region::polyline(&entry)?)),
            _ => figures.push(Figure::Region(region::read(&entry)?)),
        }
    }
    for figure in &figures {
        let is_near =
            |corner: &DVec2| corner.distance(domain.centroid()) <= FURTHEST * domain.size();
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
