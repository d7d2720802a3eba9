//! `[[load]]`: the loads, sorted into cases.

use glam::DVec2;

use super::coverage::Coverage;
use crate::domain::{Domain, Overlay, Part, PatchSide};
use crate::error::{Result, Warning};
use crate::model::formula::Formula;
use crate::model::geometry::places::{Footprint, PLACES};
use crate::model::{Section, Site, Theory};
use crate::spec::{self, Dimension, Entry, Item, Value, get, optional, require};

const ACTIONS: &[&str] = &["pressure", "force", "total_force", "moment", "couple", "gravity"];

/// The case of whatever names none.
pub(in crate::model) const DEFAULT_CASE: &str = "default";

/// An action per area, per length, or in all at a point.
#[derive(Clone, Debug)]
pub(crate) struct Load {
    /// The patches, sides or corners that it covers whole.
    pub(crate) site: Site,
    /// Its region or line, if the patches do not follow that.
    pub(crate) overlay: Option<Overlay>,
    /// Its place as it is divided for integration, if its action varies.
    pub(in crate::model) coverage: Option<Coverage>,
    pub(crate) action: Action,
    /// Multiplies the action: 1 / area or 1 / length for a total over a region or a line.
    pub(crate) scale: f64,
    /// The number of its `[[load]]`, from 1, and its action as it is written there.
    pub(crate) origin: (usize, String),
}

impl Load {
    /// Returns the patches, sides or corners on which it is integrated by plain Gauss rules.
    pub(crate) fn plain_site(&self) -> &Site {
        self.coverage.as_ref().map_or(&self.site, |coverage| &coverage.site)
    }

    /// Returns the parameters at which the rule on one of those sides must break.
    pub(crate) fn breaks(&self, at: PatchSide) -> &[f64] {
        self.coverage.as_ref().and_then(|own| own.breaks.get(&at)).map_or(&[], Vec::as_slice)
    }

    /// Returns the pieces on which the rest of it is integrated.
    pub(crate) fn parts(&self) -> &[Part] {
        let overlaid = self.overlay.as_ref().map(|overlay| &overlay.parts);
        self.coverage.as_ref().map(|own| &own.parts).or(overlaid).map_or(&[], Vec::as_slice)
    }

    /// Divides its place anew, where its action jumps or peaks.
    pub(in crate::model) fn cover(&mut self, domain: &Domain) {
        self.coverage = None;
        self.coverage = Coverage::new(domain, (&self.site, self.parts()), self.action.formulas());
    }

    /// Returns roughly the size of its resultant, with a moment counted as a force across the plate.
    pub(crate) fn magnitude(&self, domain: &Domain, section: &Section) -> f64 {
        let (size, middle) = self.measure(domain);
        let at_middle = |formula: &Formula| formula.at(middle).map_or(0.0, f64::abs);
        let value: f64 = self.action.formulas().iter().map(at_middle).sum();
        let value = self
            .coverage
            .as_ref()
            .map(|own| own.mass / size)
            .filter(|&mean| mean > 0.0)
            .unwrap_or(value);
        let intensity = match self.action {
            Action::Force(_) => value,
            Action::Gravity(g) => {
                let patches = self.site.patches().iter().copied();
                let mass = |k: usize| section.mass(k, domain.patches()[k].point([0.5; 2]));
                patches.chain(self.parts().iter().map(|part| part.patch)).next().map_or(0.0, mass)
                    * g
            }
            Action::Moment(_) | Action::Couple(_) => value / domain.size(),
        };
        (self.scale * size * intensity).abs()
    }

    /// Returns its area, its length or 1; and its centroid.
    pub(crate) fn measure(&self, domain: &Domain) -> (f64, DVec2) {
        self.site.measure_with(self.overlay.as_ref(), domain)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// Acts downwards.
    Force(Formula),
    /// The acceleration that gives an area its weight.
    Gravity(f64),
    /// Acts on the boundary; sagging is positive.
    Moment(Formula),
    /// Works on θx and θy.
    Couple([Formula; 2]),
}

impl Action {
    fn formulas(&self) -> &[Formula] {
        match self {
            Self::Force(formula) | Self::Moment(formula) => std::slice::from_ref(formula),
            Self::Couple(formulas) => formulas,
            Self::Gravity(_) => &[],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LoadCase {
    pub(crate) name: String,
    pub(crate) loads: Vec<Load>,
}

/// Returns the cases in order of first mention.
pub(in crate::model) fn read(
    tables: Vec<(Item<'_, spec::Load>, Vec<Footprint>)>,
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
        let is_total = match (key, sites[0]) {
            ("force" | "couple", Site::Area(_))
            | ("total_force", Site::Area(_) | Site::Line(_)) => true,
            ("force", Site::Line(_)) if require!(table.force)?.has_unit_of(Dimension::FORCE) => {
                warnings.push(taken_as_total(&item));
                true
            }
            _ => false,
        };
        let action = action(&table, sites[0], is_total)?;
        if key == "gravity" && !footprints.iter().all(|own| has_weight(own, domain, section)) {
            return Err(item
                .error("`gravity` needs a density wherever it acts")
                .help("add `density` to the material"));
        }
        if matches!(sites[0], Site::Point(_))
            && (key == "couple" || theory == Theory::ReissnerMindlin)
        {
            let (cause, field) = match key {
                "couple" => ("point couple", "rotation"),
                _ => ("point force", "deflection"),
            };
            warnings.push(singularity(&item, cause, field, "spread it `over` a region"));
        }
        let name = optional!(table.case, |case| case.label())?;
        let loads = &mut case_named(&mut cases, name.as_deref().unwrap_or(DEFAULT_CASE)).loads;
        for Footprint { site, overlay } in footprints {
            let origin = (number, format!("{key} {}", item.written()));
            let load =
                Load { site, overlay, coverage: None, action: action.clone(), scale: 1.0, origin };
            let scale = if is_total { load.measure(domain).0.recip() } else { 1.0 };
            loads.push(Load { scale, ..load });
        }
    }
    Ok(cases)
}

/// Returns the case with a name, which is added if it is new.
pub(in crate::model) fn case_named<'a>(
    cases: &'a mut Vec<LoadCase>,
    name: &str,
) -> &'a mut LoadCase {
    let k = cases.iter().position(|case| case.name == name).unwrap_or_else(|| {
        cases.push(LoadCase { name: name.into(), loads: Vec::new() });
        cases.len() - 1
    });
    &mut cases[k]
}

/// Returns the warning for something that acts at a point, where a field of the plate is then unbounded.
pub(in crate::model) fn singularity(
    item: &Entry<'_>,
    cause: &str,
    field: &str,
    cure: &str,
) -> Warning {
    let message = format!(
        "in this plate theory the {field} at a {cause} has no finite limit, so results there \
         depend on the mesh; {cure} ({})",
        item.place()
    );
    Warning::new("point-singularity", message)
}

/// Returns the warning for a `force` on a line whose unit is no force per length, which may be a slip.
fn taken_as_total(item: &Entry<'_>) -> Warning {
    let message = format!(
        "`force` is per length on a line, but {} is a whole force, so it is taken as the total and \
         spread evenly; write `total_force` if that is meant ({})",
        item.written(),
        item.place()
    );
    Warning::new("total-force", message)
}

fn check_place(table: &Entry<'_>, key: &str, sites: &[&Site], domain: &Domain) -> Result<()> {
    let place = table.choice(PLACES)?;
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

/// Reads the action of a load that has exactly one.
fn action(table: &Item<'_, spec::Load>, site: &Site, is_total: bool) -> Result<Action> {
    let formula = |item: &Item<'_, Value>, dimension: Dimension| {
        let power = i32::from(matches!(site, Site::Line(_)) && !is_total);
        let formula = Formula::read(item, dimension.per_length(power))?;
        if is_total && formula.constant().is_none() {
            let key = item.name();
            return Err(item
                .error(format!("this `{key}` is a total, and cannot vary with x and y"))
                .help("a load that varies is a `pressure`, or a `force` per length on a line"));
        }
        Ok(formula)
    };
    Ok(if let Some(pressure) = get!(table.pressure) {
        Action::Force(formula(&pressure, Dimension::PRESSURE)?)
    } else if let Some(force) = get!(table.force).or(get!(table.total_force)) {
        Action::Force(formula(&force, Dimension::FORCE)?)
    } else if let Some(moment) = get!(table.moment) {
        Action::Moment(formula(&moment, Dimension::MOMENT)?)
    } else if let Some(gravity) = get!(table.gravity) {
        Action::Gravity(gravity.quantity(Dimension::ACCELERATION)?)
    } else {
        let couple = require!(table.couple)?;
        let [x, y] = &couple.items()[..] else {
            return Err(couple.must_be("a list of two, [cx, cy]"));
        };
        Action::Couple([formula(x, Dimension::MOMENT)?, formula(y, Dimension::MOMENT)?])
    })
}

fn has_weight(footprint: &Footprint, domain: &Domain, section: &Section) -> bool {
    let heavy = |&patch: &usize| section.mass(patch, domain.patches()[patch].point([0.5; 2])) > 0.0;
    let parts = footprint.overlay.iter().flat_map(|overlay| &overlay.parts);
    matches!(&footprint.site, Site::Area(patches) if patches.iter().all(heavy))
        && parts.filter(|part| !part.hugs_sides).all(|part| heavy(&part.patch))
}
