//! `[[load]]`: the loads, sorted into cases.

use glam::DVec2;

use super::document::{Item, Table};
use super::formula::Formula;
use super::location::{self, Footprint};
use super::plate::Theory;
use super::section::Section;
use super::site::Site;
use super::units::Dimension;
use crate::domain::{Domain, Overlay, Part};
use crate::error::{Result, Warning};

pub(super) const KEYS: &[&str] =
    &["pressure", "force", "moment", "couple", "gravity", "case", "on", "along", "at", "over"];

const ACTIONS: &[&str] = &["pressure", "force", "moment", "couple", "gravity"];

/// The case of whatever names none.
pub(super) const DEFAULT_CASE: &str = "default";

/// An action per area, per length, or in all at a point.
#[derive(Clone, Debug)]
pub(crate) struct Load {
    /// The patches, sides or corners that it covers whole.
    pub(crate) site: Site,
    /// Its region or line, if the patches do not follow that.
    pub(crate) overlay: Option<Overlay>,
    pub(crate) action: Action,
    /// Multiplies the action: 1 / area for a total over a region.
    pub(crate) scale: f64,
    /// The number of its `[[load]]`, from 1, and its action as it is written there.
    pub(crate) origin: (usize, String),
}

impl Load {
    /// Returns what it covers of the patches that it covers in part.
    pub(crate) fn parts(&self) -> &[Part] {
        self.overlay.as_ref().map_or(&[], |overlay| &overlay.parts)
    }

    /// Returns its area, its length or 1; and its centroid.
    pub(crate) fn measure(&self, domain: &Domain) -> (f64, DVec2) {
        self.site.measure_with(self.overlay.as_ref(), domain)
    }
}

/// The part of one patch under a load that the patches do not follow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LoadedBox {
    pub(crate) case: usize,
    pub(crate) patch: usize,
    /// The ranges of u and of v that hold the part.
    pub(crate) ranges: [[f64; 2]; 2],
    /// The length of the whole line, or the width of the whole region as 4 area / perimeter.
    pub(crate) size: f64,
}

impl super::Model {
    /// Returns a box for each figure of a load and each patch inside which that load jumps.
    pub(crate) fn loaded_boxes(&self) -> Vec<LoadedBox> {
        let mut boxes = Vec::new();
        for (case, LoadCase { loads, .. }) in self.cases.iter().enumerate() {
            for overlay in loads.iter().filter_map(|load| load.overlay.as_ref()) {
                let (size, parts) = (overlay.size(), overlay.parts.iter());
                let own = |part: &Part| LoadedBox {
                    case,
                    patch: part.patch,
                    ranges: part.bounds(),
                    size,
                };
                boxes.extend(parts.filter(|part| !part.hugs_sides).map(own));
            }
        }
        boxes
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// Downwards.
    Force(Formula),
    /// The acceleration that gives an area its weight.
    Gravity(f64),
    /// On the boundary; sagging is positive.
    Moment(Formula),
    /// Works on θx and θy.
    Couple([Formula; 2]),
}

/// A sum of load cases.
#[derive(Clone, Debug)]
pub(crate) struct Combination {
    pub(crate) name: String,
    /// One for each load case.
    pub(crate) factors: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct LoadCase {
    pub(crate) name: String,
    pub(crate) loads: Vec<Load>,
}

/// The cases in order of first mention.
pub(super) fn read(
    tables: Vec<(Table<'_>, Vec<Footprint>)>,
    domain: &Domain,
    (theory, section): (Theory, &Section),
    warnings: &mut Vec<Warning>,
) -> Result<Vec<LoadCase>> {
    let mut cases = Vec::new();
    for (number, (table, footprints)) in (1..).zip(tables) {
        let sites: Vec<_> = footprints.iter().map(|footprint| &footprint.site).collect();
        let Some((key, item)) = table.choice(ACTIONS)? else {
            return Err(table.error(
                "a load needs a `pressure`, a `force`, a `moment`, a `couple` or `gravity`",
            ));
        };
        check_place(&table, key, &sites, domain)?;
        let is_total = matches!((key, sites[0]), ("force" | "couple", Site::Area(_)));
        let action = action(key, item, sites[0], is_total)?;
        if key == "gravity" && !footprints.iter().all(|own| has_weight(own, domain, section)) {
            return Err(item
                .error("`gravity` needs a density wherever it acts")
                .help("add `density` to the material"));
        }
        if matches!(sites[0], Site::Point(_))
            && (key == "couple" || theory == Theory::ReissnerMindlin)
        {
            let field = if key == "couple" { "rotation" } else { "deflection" };
            warnings.push(singularity(
                item,
                &format!("point {key}"),
                field,
                "spread it `over` a region",
            ));
        }
        let name = table.optional("case", Item::label)?;
        let loads = &mut case_named(&mut cases, name.as_deref().unwrap_or(DEFAULT_CASE)).loads;
        for Footprint { site, overlay } in footprints {
            let origin = (number, format!("{key} {}", item.written()));
            let load = Load { site, overlay, action: action.clone(), scale: 1.0, origin };
            let scale = if is_total { load.measure(domain).0.recip() } else { 1.0 };
            loads.push(Load { scale, ..load });
        }
    }
    Ok(cases)
}

/// The case with a name, which is added if it is new.
pub(super) fn case_named<'a>(cases: &'a mut Vec<LoadCase>, name: &str) -> &'a mut LoadCase {
    let k = cases.iter().position(|case| case.name == name).unwrap_or_else(|| {
        cases.push(LoadCase { name: name.into(), loads: Vec::new() });
        cases.len() - 1
    });
    &mut cases[k]
}

/// The warning for something that acts at a point, where a field of the plate is then unbounded.
pub(super) fn singularity(item: &Item<'_>, cause: &str, field: &str, cure: &str) -> Warning {
    let message = format!(
        "in this plate theory the {field} at a {cause} has no finite limit, so results there \
         depend on the mesh; {cure} ({})",
        item.place()
    );
    Warning::new("point-singularity", message)
}

fn check_place(table: &Table<'_>, key: &str, sites: &[&Site], domain: &Domain) -> Result<()> {
    let place = table.choice(location::KEYS)?;
    let error = |message: String| match place {
        Some((_, item)) => item.error(message),
        None => table.error(message),
    };
    let on_boundary = |site: &&Site| matches!(site, Site::Line(sides) if sides.iter().all(|&side| domain.across(side).is_none()));
    match key {
        "pressure" | "gravity" if !matches!(sites[0], Site::Area(_)) => {
            Err(error(format!("`{key}` acts on an area"))
                .help("give a region with `over`; a point or a line takes a `force`"))
        }
        "moment" if !sites.iter().all(on_boundary) => {
            Err(error("a `moment` acts only on the boundary".into())
                .help("choose edges with `on`; elsewhere give `couple = [cx, cy]`"))
        }
        _ => Ok(()),
    }
}

fn action(key: &str, item: &Item<'_>, site: &Site, is_total: bool) -> Result<Action> {
    let formula = |item: &Item<'_>, dimension: Dimension| {
        let power = i32::from(matches!(site, Site::Line(_)));
        let formula = Formula::read(item, dimension.per_length(power))?;
        if is_total && formula.constant().is_none() {
            return Err(item
                .error(format!("a `{key}` on an area is a total, and cannot vary with x and y"))
                .help("a load that varies over an area is a `pressure`"));
        }
        Ok(formula)
    };
    Ok(match key {
        "pressure" => Action::Force(formula(item, Dimension::PRESSURE)?),
        "force" => Action::Force(formula(item, Dimension::FORCE)?),
        "moment" => Action::Moment(formula(item, Dimension::MOMENT)?),
        "gravity" => Action::Gravity(item.quantity(Dimension::ACCELERATION)?),
        _ => match &item.each()[..] {
            [x, y] => {
                Action::Couple([formula(x, Dimension::MOMENT)?, formula(y, Dimension::MOMENT)?])
            }
            _ => return Err(item.must_be("a list of two, [cx, cy]")),
        },
    })
}

fn has_weight(footprint: &Footprint, domain: &Domain, section: &Section) -> bool {
    let heavy = |&patch: &usize| section.mass(patch, domain.patches()[patch].point([0.5; 2])) > 0.0;
    let parts = footprint.overlay.iter().flat_map(|overlay| &overlay.parts);
    matches!(&footprint.site, Site::Area(patches) if patches.iter().all(heavy))
        && parts.filter(|part| !part.hugs_sides).all(|part| heavy(&part.patch))
}
