//! `on`, `along`, `at` and `over`: the places of supports, loads and zones.
//!
//! The patches are laid out to follow them, except those of most loads, which lie over the patches.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::discs;
use super::figures::{Keys, describe};
use super::grazing::{self, Followed};
use super::plan::Plan;
use super::selector;
use super::site::Site;
use super::smoothing::Smoothing;
use crate::domain::outline::Enclosure;
use crate::domain::{Boundary, Cover, Domain, Extent, Figure, Overlay, PatchSide, Plate};
use crate::error::{Error, Result, Warning};
use crate::parallel;
use crate::spec::{self, Edge, Entry, Item, List, Spec, SupportKind, get, require};

/// The keys of a place, which exclude one another.
pub(in crate::model) const PLACES: &[&str] = &["on", "along", "at", "over"];

/// Up to this tolerance, a few knots resolve the jump of a pressure inside an element.
const TIGHTEST_UNCUT: f64 = 1e-3;

/// The patches follow at most this many loaded regions, and the line loads of this many cases.
const MOST_REGIONS: usize = 8;
const MOST_CASES_WITH_LINES: usize = 4;

/// Each curve round a region is tried at this many points for whether it leaves the outline.
const RIM_POINTS: u32 = 32;

/// A place as the user wrote it.
enum Given<'a> {
    Everywhere,
    /// Stretches of the boundary, ascending.
    Edges(Vec<usize>),
    Figures(Entry<'a>, Vec<Figure>),
    /// Figures that the patches need not follow.
    Overlaid(Entry<'a>, Vec<Figure>),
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
pub(in crate::model) struct Layout {
    pub(in crate::model) domain: Domain,
    /// The boundary as it is drawn, which is what `on` refers to.
    pub(in crate::model) boundary: Boundary,
    /// Each boundary side, ascending, with the stretch that it stands for.
    sides: Vec<(PatchSide, usize)>,
}

/// A table with the sites of its place: at least one, all of one kind, and none empty.
pub(in crate::model) type Placed<'a, T> = (Item<'a, T>, Vec<Site>);

/// A `[[support]]` with the sites of its place, as in [`Placed`].
pub(in crate::model) struct Held<'a> {
    pub(in crate::model) table: Item<'a, spec::Support>,
    pub(in crate::model) sites: Vec<Site>,
    /// The area round each point, if the support has a rotational spring at points.
    pub(in crate::model) discs: Vec<Site>,
    /// The mark that the drawing gives each site, if the sites are figures.
    pub(in crate::model) marks: Vec<Option<String>>,
}

/// Where one figure of a load acts.
pub(in crate::model) struct Footprint {
    pub(in crate::model) site: Site,
    pub(in crate::model) overlay: Option<Overlay>,
}

/// The tables of the supports, the loads and the zones, with their places.
pub(in crate::model) struct Places<'a> {
    pub(in crate::model) supports: Vec<Held<'a>>,
    pub(in crate::model) loads: Vec<(Item<'a, spec::Load>, Vec<Footprint>)>,
    pub(in crate::model) zones: Vec<Placed<'a, spec::Zone>>,
}

impl Layout {
    /// Reads the places of the supports, loads and zones. A table without one covers the whole plate.
    pub(in crate::model) fn read<'a>(
        root: &Item<'a, Spec>,
        mut plan: Plan,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Self, Places<'a>)> {
        let zones = root.part("zone", &root.value.zone).tables()?;
        zones.iter().try_for_each(|zone| require!(zone.over).map(drop))?;
        let supports = root.part("support", &root.value.support).tables()?;
        let loads = root.part("load", &root.value.load).tables()?;
        let keys = supports.iter().map(Keys::of_support).chain(loads.iter().map(Keys::of_load));
        let keys = Vec::from_iter(keys.chain(zones.iter().map(Keys::of_zone)));

        let boundary = plan.boundary.clone().scaled(plan.scale);
        warnings.append(&mut plan.warnings);
        let given = keys.iter().map(|keys| given(keys, &boundary, &plan));
        let mut given = given.collect::<Result<Vec<_>>>()?;
        let mut marks = Vec::new();
        for (k, table) in supports.iter().enumerate() {
            marks.push(keys[k].marks(given[k].figures(), &plan.sketch, boundary.snap()));
            let discs = discs::round_points(root, table, given[k].figures(), &plan, warnings);
            given.push(Given::Figures(table.entry.clone(), discs));
        }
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
                    .map_err(|error| error.in_drawn_unit(plan.scale).within(item.place()))?;
                let subject = format!("the place at {}", item.place());
                warnings.extend(fit.report(&changes.concat(), &subject, item.drawn_unit()));
            }
        }
        let smoothing = || Smoothing::read(root, &boundary, given.iter().flat_map(Given::figures));
        if let Some(smoothing) = plan.smooths().then(smoothing).flatten() {
            plan.smooth(smoothing);
            warnings.append(&mut plan.warnings);
        }
        overlay_loads(root, &loads, &mut given[supports.len()..]);
        let may_overlay = |k: usize| {
            let load = k.checked_sub(supports.len()).and_then(|k| loads.get(k));
            load.is_some_and(|table| is_region(table) || is_line(table))
        };
        settle_grazing(&plan, boundary.snap(), &mut given, &may_overlay, warnings);
        let (layout, covers) = Self::new(plan, boundary, &given)?;
        let overlaid = given.iter().filter(|place| matches!(place, Given::Overlaid(..)));
        let overlaid = parallel::map(overlaid.flat_map(Given::figures), |figure| {
            layout.overlay(figure.clone())
        });
        let mut overlaid = overlaid.into_iter();
        let (mut covers, mut all) = (covers.into_iter().map(followed), Vec::new());
        let plain = |site| vec![Footprint { site, overlay: None }];
        // What acts per area loses nothing over an opening.
        let is_bed =
            |table: &Item<'_, spec::Support>| table.value.kind == Some(SupportKind::Spring);
        let is_spread = |table: &Item<'_, spec::Load>| {
            table.value.pressure.is_some() || table.value.gravity.is_some()
        };
        let per_area = supports.iter().map(is_bed).chain(loads.iter().map(is_spread));
        for (place, is_per_area) in given.iter().zip(per_area.chain(zones.iter().map(|_| true))) {
            all.push(match place {
                Given::Everywhere => {
                    plain(Site::Area((0..layout.domain.patches().len()).collect()))
                }
                Given::Edges(stretches) => plain(Site::Line(layout.sides_on(stretches))),
                Given::Figures(item, figures) => {
                    layout.checked(item, figures, is_per_area, &mut covers, warnings)?
                }
                Given::Overlaid(item, figures) => {
                    layout.checked(item, figures, is_per_area, &mut overlaid, warnings)?
                }
            });
        }
        for on in keys.iter().flat_map(|keys| &keys.on) {
            warnings.extend(selector::renumbered(on, &layout.boundary));
        }
        let mut all = all.into_iter();
        let sites = |own: Vec<Footprint>| own.into_iter().map(|one| one.site).collect();
        let held = |(((table, own), discs), marks): ((_, &Given<'_>), _)| {
            let discs = covers.by_ref().take(discs.figures().len()).map(|(disc, _)| disc.site);
            Held { table, sites: sites(own), discs: discs.collect(), marks }
        };
        let supports = supports.into_iter().zip(&mut all).zip(&given[keys.len()..]);
        let supports = supports.zip(marks).map(held).collect();
        let loads = loads.into_iter().zip(&mut all).collect();
        Ok((
            layout,
            Places { supports, loads, zones: zones.into_iter().zip(all.map(sites)).collect() },
        ))
    }

    fn new(plan: Plan, boundary: Boundary, given: &[Given<'_>]) -> Result<(Self, Vec<Cover>)> {
        let (mut first, mut figures, mut kept) = (None, Vec::new(), Vec::new());
        for place in given {
            match place {
                Given::Everywhere | Given::Overlaid(..) => {}
                Given::Edges(stretches) => kept.extend(boundary.ends_within_edges(stretches)),
                Given::Figures(item, own) => {
                    first = first.or(own.first().map(|_| item));
                    figures.extend_from_slice(own);
                }
            }
        }
        let is_laid_out = matches!(plan.plate, Plate::Patches(_));
        let (domain, covers) = if figures.is_empty() && (is_laid_out || kept.is_empty()) {
            (plan.domain()?, Vec::new())
        } else {
            let within =
                |error| first.iter().fold(error, |error: Error, at| error.within(at.place()));
            let outline = plan.plate.outline().map_err(within)?.scaled(plan.scale);
            let own = match plan.plate.scaled(plan.scale) {
                Plate::Patches(domain) => domain.covers(&outline, &figures).map(|c| (*domain, c)),
                Plate::Outline(_) => None,
            };
            own.map_or_else(|| Domain::conforming(&outline, &figures, &kept, boundary.snap()), Ok)
                .map_err(|error| error.in_drawn_unit(plan.scale))?
        };
        let sides = domain.stretches_of(&boundary);
        Ok((Self { domain, boundary, sides }, covers))
    }

    /// Returns the sides that `on` chooses, with edges and patches numbered as they are drawn.
    pub(in crate::model) fn edges(&self, on: &Item<'_, List<Edge>>) -> Result<Vec<PatchSide>> {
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

    /// Tells whether a figure is a region that leaves the plate only over its holes.
    fn is_within_outline(&self, figure: &Figure) -> bool {
        let Figure::Region(rim) = figure else { return false };
        let outer = self.boundary.edges().iter().filter(|edge| !edge.on_hole);
        let stroke = |&stretch: &usize| self.boundary.stretches()[stretch].stroke.clone();
        let outline = Enclosure::new(&[outer.flat_map(|edge| &edge.sides).map(stroke).collect()]);
        let along = (0..RIM_POINTS).map(|k| f64::from(k) / f64::from(RIM_POINTS));
        let mut points = rim.iter().flat_map(|stroke| along.clone().map(|t| stroke.curve.point(t)));
        points.all(|at| !outline.around(at).is_empty() || !self.domain.locate(at).is_empty())
    }

    /// Refuses figures that miss the plate, and warns of those that leave it.
    fn checked(
        &self,
        item: &Entry<'_>,
        figures: &[Figure],
        is_per_area: bool,
        found: &mut dyn Iterator<Item = (Footprint, Extent)>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Footprint>> {
        let (mut footprints, mut partly) = (Vec::new(), Vec::new());
        for (figure, (footprint, extent)) in figures.iter().zip(found) {
            let error = |fault: &str| item.error(format!("{} is {fault}", describe(item, figure)));
            match extent {
                Extent::Whole => {}
                Extent::Partial if is_per_area && self.is_within_outline(figure) => {}
                Extent::Partial => partly.push(figure),
                Extent::Outside => {
                    let [low, high] = self.domain.bounds().map(|corner| item.rounded(corner));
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

fn is_region(load: &Item<'_, spec::Load>) -> bool {
    load.value.over.is_some()
}

/// Tells whether a load is a force along a line.
fn is_line(load: &Item<'_, spec::Load>) -> bool {
    load.value.along.is_some() && (load.value.force.is_some() || load.value.total_force.is_some())
}

/// Sees to it that no followed place leaves a sliver, unless the plate's own patches follow them all.
fn settle_grazing(
    plan: &Plan,
    snap: f64,
    given: &mut [Given<'_>],
    may_overlay: &dyn Fn(usize) -> bool,
    warnings: &mut Vec<Warning>,
) {
    let followed = given.iter().filter(|place| matches!(place, Given::Figures(..)));
    let figures = Vec::from_iter(followed.flat_map(Given::figures).cloned());
    let has_curves = figures.iter().any(|figure| !figure.strokes().is_empty());
    // A fault of the outline is reported when it is laid out.
    let Some(Ok(outline)) = has_curves.then(|| plan.plate.outline()) else { return };
    let outline = outline.scaled(plan.scale);
    if let Plate::Patches(domain) = &plan.plate
        && domain.clone().scaled(plan.scale).covers(&outline, &figures).is_some()
    {
        return;
    }
    let (mut numbers, mut places) = (Vec::new(), Vec::new());
    for (k, place) in given.iter_mut().enumerate() {
        if let Given::Figures(entry, figures) = place {
            numbers.push(k);
            places.push(Followed { entry, figures, may_overlay: may_overlay(k) });
        }
    }
    let overlaid = grazing::settle(&outline, &mut places, snap, warnings);
    for (k, _) in numbers.into_iter().zip(overlaid).filter(|(_, is_overlaid)| *is_overlaid) {
        if let Given::Figures(item, figures) = &mut given[k] {
            given[k] = Given::Overlaid(item.clone(), std::mem::take(figures));
        }
    }
}

/// Takes the regions of the loads out of the layout, unless they are few and many digits are
/// wanted; and the lines of forces, if they are those of a moving load. Mistakes are reported later.
fn overlay_loads(root: &Item<'_, Spec>, loads: &[Item<'_, spec::Load>], given: &mut [Given<'_>]) {
    let mesh = root.part("mesh", &root.value.mesh);
    let tolerance = get!(mesh.tolerance).and_then(|item| item.number().ok());
    let wants_digits = mesh.value.subdivide.is_some()
        || mesh.value.size.is_some()
        || tolerance.is_some_and(|tolerance| tolerance < TIGHTEST_UNCUT);
    let count = |(table, place): (_, &Given<'_>)| match place {
        Given::Figures(_, figures) if is_region(table) => figures.len(),
        _ => 0,
    };
    let regions =
        !wants_digits || loads.iter().zip(&*given).map(count).sum::<usize>() > MOST_REGIONS;
    let case = |table: &Item<'_, spec::Load>| get!(table.case).and_then(|name| name.label().ok());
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

fn given<'a>(keys: &Keys<'a>, boundary: &Boundary, plan: &Plan) -> Result<Given<'a>> {
    let Some((_, entry)) = keys.table.choice(PLACES)? else { return Ok(Given::Everywhere) };
    match &keys.on {
        Some(on) => selector::stretches(on, boundary).map(Given::Edges),
        None => Ok(Given::Figures(entry.clone(), keys.figures(&entry, boundary, &plan.sketch)?)),
    }
}
