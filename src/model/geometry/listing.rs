//! The supports, loads and zones of a problem file, as `inspect` shows them.
//!
//! Each table is read on its own, and no patches are laid out. So a mistake hides only its own table.

use std::path::Path;

use serde::de::DeserializeOwned;

use super::figures::{Keys, describe};
use super::places::PLACES;
use super::plan::Plan;
use super::selector;
use crate::domain::Figure;
use crate::error::{Result, Warning};
use crate::spec::{self, Conversion, Dimension, Entry, Item, STATE_THE_UNIT, Units};

/// The tables that have places. A geometry file has none.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) supports: Vec<Listed>,
    pub(crate) loads: Vec<Listed>,
    pub(crate) zones: Vec<Listed>,
    /// One for each table whose place cannot be shown.
    pub(crate) warnings: Vec<Warning>,
}

/// One table, with its place in the unit of the drawing.
#[derive(Default)]
pub(crate) struct Listed {
    /// Its `name` and its `case`, as they are written.
    pub(crate) name: Option<String>,
    pub(crate) case: Option<String>,
    /// Its other keys but for the place, as they are written.
    pub(crate) values: String,
    /// The key of its place, unless it covers the whole plate.
    pub(crate) place: Option<&'static str>,
    /// The stretches of the boundary that `on` chooses, ascending.
    pub(crate) stretches: Vec<usize>,
    pub(crate) figures: Vec<Figure>,
    /// Why its place cannot be shown.
    pub(crate) fault: Option<String>,
}

impl Listing {
    /// Reads the tables of the file that `plan` was read from.
    #[expect(clippy::redundant_closure, reason = "the constructors are bound to one lifetime")]
    pub(crate) fn read(path: &Path, plan: &Plan) -> Result<Self> {
        let Some((spec, document)) = spec::geometry_only(path)? else { return Ok(Self::default()) };
        let conversion = plan.unit.clone().map(|length| Conversion {
            stated: spec.geometry.unit.is_some() || spec.geometry.file.is_some(),
            target: length.metres,
            units: Units { length, customary: false },
        });
        let (mut root, mut warnings) = (document.entry(), Vec::new());
        root.conversion = conversion.as_ref();
        let supports = section(root.find("support"), |t| Keys::of_support(t), plan, &mut warnings);
        let loads = section(root.find("load"), |t| Keys::of_load(t), plan, &mut warnings);
        let zones = section(root.find("zone"), |t| Keys::of_zone(t), plan, &mut warnings);
        Ok(Self { supports, loads, zones, warnings })
    }
}

/// Returns the keys by which a table gives its place.
type KeysOf<T> = for<'a> fn(&Item<'a, T>) -> Keys<'a>;

fn section<T: DeserializeOwned>(
    tables: Option<Entry<'_>>,
    keys: KeysOf<T>,
    plan: &Plan,
    warnings: &mut Vec<Warning>,
) -> Vec<Listed> {
    let list = |table: Entry<'_>| {
        let written = |key: &str| table.find(key).map(|entry| entry.written());
        let is_apart =
            |key: &str| PLACES.iter().chain(&["name", "case"]).any(|k| k.eq_ignore_ascii_case(key));
        let others = table.table().iter().filter(|(key, _)| !is_apart(key));
        let values =
            others.map(|(key, node)| format!("{key} = {}", table.child(key, node).written()));
        let mut listed = Listed {
            name: written("name"),
            case: written("case"),
            values: Vec::from_iter(values).join(", "),
            place: PLACES.iter().copied().find(|key| table.find(key).is_some()),
            ..Listed::default()
        };
        if let Err(error) = locate(&table, keys, plan, &mut listed) {
            let message = format!("{} ({})", error.message(), table.place());
            warnings.push(Warning::new("unreadable-place", message));
            listed.fault = Some(error.message().into());
        }
        listed
    };
    tables.iter().flat_map(Entry::each).map(list).collect()
}

fn locate<T: DeserializeOwned>(
    table: &Entry<'_>,
    keys: KeysOf<T>,
    plan: &Plan,
    listed: &mut Listed,
) -> Result<()> {
    let value: T = spec::deserialize(table)?;
    let keys = keys(&Item { value: &value, entry: table.clone() });
    let Some((_, place)) = table.choice(PLACES)? else { return Ok(()) };
    if plan.unit.is_none()
        && place.named_units().iter().any(|unit| unit.dimension == Dimension::LENGTH)
    {
        return Err(place
            .error("the place has units, but the geometry has none")
            .help(STATE_THE_UNIT));
    }
    if let Some(on) = &keys.on {
        listed.stretches = selector::stretches(on, &plan.boundary)?;
        return Ok(());
    }
    let figures = keys.figures(&place, &plan.boundary, &plan.sketch)?;
    let ([low, high], snap) = (plan.boundary.bounds, plan.boundary.snap());
    let misses = |figure: &&Figure| {
        let [from, to] = figure.hull();
        (from - high).max(low - to).max_element() > snap
    };
    if let Some(figure) = figures.iter().find(misses) {
        return Err(place.error(format!("{} is outside the plate", describe(&place, figure))));
    }
    listed.figures = figures;
    Ok(())
}
