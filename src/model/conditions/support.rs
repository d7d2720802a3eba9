//! `[[support]]`: what holds the plate.

use std::collections::{BTreeMap, BTreeSet};

use super::load::{self, DEFAULT_CASE, LoadCase};
use crate::domain::{Domain, PatchSide};
use crate::error::{Result, Warning};
use crate::model::formula::Formula;
use crate::model::geometry::places::{Held, PLACES};
use crate::model::{Site, Theory};
use crate::spec::{self, Dimension, Item, SupportKind, Value, get, optional, require};
use crate::spline::Side;

/// The limit of the plate's own stiffness: products of two still fit a double.
const STIFFEST: f64 = 1e100;

/// What a support keeps at zero along its edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Holds {
    /// w
    pub(crate) deflection: bool,
    /// θ·t
    pub(crate) tangential: bool,
    /// θ·n
    pub(crate) normal: bool,
}

impl SupportKind {
    pub(crate) fn holds(self) -> Holds {
        let (deflection, tangential, normal) = match self {
            Self::Clamped => (true, true, true),
            Self::SoftClamped => (true, false, true),
            Self::Simple => (true, true, false),
            Self::SoftSimple => (true, false, false),
            Self::Symmetry => (false, false, true),
            Self::Free | Self::Spring => (false, false, false),
        };
        Holds { deflection, tangential, normal }
    }
}

impl Holds {
    pub(crate) const NOTHING: Self = Self { deflection: false, tangential: false, normal: false };

    pub(crate) fn whole_rotation(self) -> bool {
        self.tangential && self.normal
    }
}

/// One wall, pin, column, spring or set of edges. A `[[support]]` on a layer may make several.
///
/// | site | kinds |
/// |---|---|
/// | line | all |
/// | point | `Simple`, `Spring` |
/// | area | `Simple` (a column), `Clamped` (held rigidly), `Spring` (a bed) |
#[derive(Clone, Debug)]
pub(crate) struct Support {
    pub(crate) name: String,
    /// Its own name among the parts of its `[[support]]`, if that has several.
    pub(crate) part: String,
    /// The number of its `[[support]]`, from 0; ascending and without gaps among the supports.
    pub(crate) group: usize,
    pub(crate) kind: SupportKind,
    /// A line has only the sides that no later support has taken, and so may be empty.
    pub(crate) site: Site,
    /// The stiffness of a spring: per area, per length, or in all.
    pub(crate) stiffness: f64,
    /// The stiffness against rotation: per length about a line that does not hold θ·n, and else per
    /// area of the footprint.
    pub(crate) rotational_stiffness: f64,
    /// The area on which a point or a region resists rotation, if it does.
    pub(crate) footprint: Option<Site>,
    pub(crate) prescribed: Option<Prescribed>,
}

/// How a support moves in one load case. Only a clamped line has a rotation; an area moves only
/// if it is a column, by the deflection at its centroid.
#[derive(Clone, Debug)]
pub(crate) struct Prescribed {
    pub(crate) case: String,
    pub(crate) deflection: Option<Formula>,
    pub(crate) rotation: Option<[Formula; 2]>,
}

impl Support {
    /// Returns a support that neither yields nor moves.
    pub(crate) fn rigid(name: String, group: usize, kind: SupportKind, site: Site) -> Self {
        Self {
            part: name.clone(),
            name,
            group,
            kind,
            site,
            stiffness: 0.0,
            rotational_stiffness: 0.0,
            footprint: None,
            prescribed: None,
        }
    }

    pub(crate) fn is_column(&self) -> bool {
        matches!(self.site, Site::Area(_)) && self.kind == SupportKind::Simple
    }

    /// Returns the sides that it holds: those of its line, or both banks of those in a clamped area.
    pub(crate) fn sides(&self, domain: &Domain) -> Vec<PatchSide> {
        match &self.site {
            Site::Area(patches) if self.kind == SupportKind::Clamped => {
                let own = patches
                    .iter()
                    .flat_map(|&patch| Side::ALL.map(|side| PatchSide { patch, side }));
                own.flat_map(|side| [Some(side), domain.across(side)]).flatten().collect()
            }
            site => site.sides().into(),
        }
    }
}

/// Checks the supports, and adds to `cases` those that only prescribed values name.
pub(in crate::model) fn read(
    tables: Vec<Held<'_>>,
    domain: &Domain,
    theory: Theory,
    cases: &mut Vec<LoadCase>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Support>> {
    let default_case = match &cases[..] {
        [only] => only.name.clone(),
        _ => DEFAULT_CASE.into(),
    };
    let (mut supports, mut all_marks) = (Vec::new(), Vec::new());
    for (group, Held { table, sites, discs, mut marks }) in tables.into_iter().enumerate() {
        let name = optional!(table.name, |name| name.label())?;
        let name = name.unwrap_or_else(|| format!("support {}", group + 1));
        let kind = kind(&table, &sites[0])?;
        let [stiffness, rotational_stiffness] = stiffnesses(&table, kind, &sites[0])?;
        let prescribed = prescribed(&table, kind, &sites[0], &default_case)?;
        if let Some(given) = &prescribed {
            load::case_named(cases, &given.case);
        }
        if let (Some(at), Theory::ReissnerMindlin) = (get!(table.at), theory) {
            let cause = if kind == SupportKind::Spring { "point spring" } else { "pin" };
            let cure = "give it a footprint with `over`";
            warnings.push(load::singularity(&at, cause, "deflection", cure));
        }
        let mut discs = discs.into_iter();
        marks.resize(sites.len(), None);
        all_marks.extend(marks);
        for (site, number) in sites.into_iter().zip(1..) {
            let footprint = match site {
                Site::Point(_) => discs.next(),
                Site::Area(_) if rotational_stiffness > 0.0 => Some(site.clone()),
                _ => None,
            };
            let area = footprint.as_ref().map_or(1.0, |footprint| footprint.measure(domain).0);
            supports.push(Support {
                part: format!("{name} {number}"),
                stiffness,
                rotational_stiffness: rotational_stiffness / area,
                footprint,
                prescribed: prescribed.clone(),
                ..Support::rigid(name.clone(), group, kind, site)
            });
        }
    }
    name_by_marks(&mut supports, all_marks);
    warnings.extend(free_inner_lines(&supports, domain));
    share_out_lines(&mut supports, warnings);
    Ok(supports)
}

/// Names each part by its mark. A mark that would not tell the part from all others follows its number.
fn name_by_marks(supports: &mut [Support], marks: Vec<Option<String>>) {
    let mut uses = BTreeMap::<String, usize>::new();
    for (support, mark) in supports.iter().zip(&marks) {
        let own = mark.iter().filter(|&mark| *mark != support.part);
        for name in own.chain([&support.name, &support.part]) {
            *uses.entry(name.clone()).or_default() += 1;
        }
    }
    for (Support { part, .. }, mark) in supports.iter_mut().zip(marks) {
        if let Some(mark) = mark {
            *part = if uses[&mark] == 1 { mark } else { format!("{part} ({mark})") };
        }
    }
}

/// Warns of each `free` support on a line inside the plate that no earlier support holds.
fn free_inner_lines(supports: &[Support], domain: &Domain) -> Vec<Warning> {
    let (mut held, mut warnings) = (BTreeSet::new(), Vec::new());
    for group in supports.chunk_by(|a, b| a.group == b.group) {
        let Support { name, kind, rotational_stiffness, .. } = &group[0];
        let mut sides = group.iter().flat_map(|support| support.site.sides());
        match kind {
            SupportKind::Spring => {}
            SupportKind::Free if *rotational_stiffness == 0.0 => {
                if sides.any(|side| domain.across(*side).is_some() && !held.contains(side)) {
                    let message = format!(
                        "`{name}` has no effect inside the plate, where `free` only takes away an \
                         earlier support: the plate stays continuous across the line. For a \
                         joint, draw a slot in the outline"
                    );
                    warnings.push(Warning::new("unused-support", message));
                }
            }
            _ => held.extend(sides.copied()),
        }
    }
    warnings
}

/// Leaves each side to the last support that names it. Springs add to whatever is there.
fn share_out_lines(supports: &mut [Support], warnings: &mut Vec<Warning>) {
    let mut taken = BTreeSet::new();
    for support in supports.iter_mut().rev().filter(|support| support.kind != SupportKind::Spring) {
        if let Site::Line(sides) = &mut support.site {
            sides.retain(|&side| taken.insert(side));
        }
    }
    for group in supports.chunk_by(|a, b| a.group == b.group) {
        if group.iter().all(|support| matches!(&support.site, Site::Line(s) if s.is_empty())) {
            let name = &group[0].name;
            let message = format!("`{name}` has no effect: later supports take all of its edges");
            warnings.push(Warning::new("unused-support", message));
        }
    }
}

fn kind(table: &Item<'_, spec::Support>, site: &Site) -> Result<SupportKind> {
    use SupportKind::{Clamped, Simple, Spring};
    let item = require!(table.kind)?;
    let kind = *item.value;
    match (site, kind) {
        (Site::Line(_), _) | (_, Spring) | (Site::Point(_), Simple) => Ok(kind),
        (Site::Point(_), _) => Err(item
            .must_be("simple or spring at a point")
            .help("a point cannot hold a rotation: clamp a footprint with `over`, or give a `rotational_stiffness`")),
        _ if table.choice(PLACES)?.is_none() => Err(table
            .error("the key `on` is missing")
            .help("only a spring covers the whole plate: give `on`, `along`, `at` or `over`")),
        (_, Simple | Clamped) => Ok(kind),
        _ => Err(item.must_be("simple, clamped or spring over a region")),
    }
}

/// Returns the stiffnesses against deflection and against rotation.
fn stiffnesses(
    table: &Item<'_, spec::Support>,
    kind: SupportKind,
    site: &Site,
) -> Result<[f64; 2]> {
    let rotational = optional!(table.rotational_stiffness, |item| match site {
        _ if kind.holds().normal => Err(item
            .error("`rotational_stiffness` does not go with a support that holds the rotation")
            .help("use the kind `simple` or `spring`; on a line also `soft-simple` or `free`")),
        Site::Line(_) => stiffness(&item, Dimension::MOMENT_PER_LENGTH),
        _ => stiffness(&item, Dimension::MOMENT),
    })?;
    let power = match site {
        Site::Point(_) => 0,
        Site::Line(_) => 1,
        Site::Area(_) => 2,
    };
    let linear = match (get!(table.stiffness), kind == SupportKind::Spring) {
        (Some(item), false) => return Err(item.error("`stiffness` goes with the kind `spring`")),
        (None, spring) if !spring || rotational.is_some() => 0.0,
        _ => stiffness(&require!(table.stiffness)?, Dimension::FORCE_PER_LENGTH.per_length(power))?,
    };
    Ok([linear, rotational.unwrap_or(0.0)])
}

fn stiffness(item: &Item<'_, Value>, dimension: Dimension) -> Result<f64> {
    let value = item.quantity(dimension)?;
    match (0.0..=STIFFEST).contains(&value) {
        true => Ok(value),
        false => Err(item.must_be(&format!("from 0 to {STIFFEST:e}"))),
    }
}

fn prescribed(
    table: &Item<'_, spec::Support>,
    kind: SupportKind,
    site: &Site,
    default_case: &str,
) -> Result<Option<Prescribed>> {
    let deflection = optional!(table.deflection, |item| match (site, kind) {
        (Site::Area(_), SupportKind::Clamped) => Err(item
            .error("a clamped region cannot be moved")
            .help("move a column, of the kind `simple`, or clamp the region's rim with `along`")),
        _ if kind.holds().deflection => Formula::read(&item, Dimension::LENGTH),
        _ => Err(item.error("`deflection` goes with a support that holds the deflection rigidly")),
    })?;
    let rotation = optional!(table.rotation, |item| match (site, kind, &item.items()[..]) {
        (Site::Line(_), SupportKind::Clamped, [x, y]) => {
            Ok([Formula::read(x, Dimension::NUMBER)?, Formula::read(y, Dimension::NUMBER)?])
        }
        (Site::Line(_), SupportKind::Clamped, _) => Err(item.must_be("a list of two, [θx, θy]")),
        _ => Err(item.error("`rotation` goes with a clamped edge or line")),
    })?;
    match (deflection.is_some() || rotation.is_some(), get!(table.case)) {
        (false, None) => Ok(None),
        (false, Some(case)) => Err(case
            .error("`case` goes with a prescribed `deflection` or `rotation`")
            .help("a support holds the plate in every case")),
        (true, case) => {
            let case = case.map_or_else(|| Ok(default_case.into()), |case| case.label())?;
            Ok(Some(Prescribed { case, deflection, rotation }))
        }
    }
}
