//! `[[support]]`: what holds the edges.

use std::collections::BTreeSet;

use super::document::{Item, Table};
use super::formula::Formula;
use super::selector;
use super::site::Site;
use crate::domain::{Domain, PatchSide};
use crate::error::{Result, Warning};
use crate::spline::Side;

pub(super) const KEYS: &[&str] = &["on", "kind", "name"];

const KINDS: &[(&str, SupportKind)] = &[
    ("clamped", SupportKind::Clamped),
    ("soft-clamped", SupportKind::SoftClamped),
    ("simple", SupportKind::Simple),
    ("soft-simple", SupportKind::SoftSimple),
    ("symmetry", SupportKind::Symmetry),
    ("free", SupportKind::Free),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SupportKind {
    Clamped,
    SoftClamped,
    Simple,
    SoftSimple,
    Symmetry,
    Free,
    Spring,
}

/// What a support keeps at zero along its edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// The number of its `[[support]]`, from 0; ascending and without gaps among the supports.
    pub(crate) group: usize,
    pub(crate) kind: SupportKind,
    /// A line has only the sides that no later support has taken, and so may be empty.
    pub(crate) site: Site,
    /// Of a spring: per area, per length, or in all.
    pub(crate) stiffness: f64,
    /// About a line that does not hold θ·n, per length.
    pub(crate) rotational_stiffness: f64,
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
    /// One that neither yields nor moves.
    pub(crate) fn rigid(name: String, group: usize, kind: SupportKind, site: Site) -> Self {
        Self {
            name,
            group,
            kind,
            site,
            stiffness: 0.0,
            rotational_stiffness: 0.0,
            prescribed: None,
        }
    }

    pub(crate) fn is_column(&self) -> bool {
        matches!(self.site, Site::Area(_)) && self.kind == SupportKind::Simple
    }

    /// The sides that it holds: those of its line, or both banks of those in a clamped area.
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

pub(super) fn read(
    root: &Table<'_>,
    domain: &Domain,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Support>> {
    let mut supports = Vec::new();
    for (table, number) in root.repeated("support", KEYS)?.iter().zip(1..) {
        let name = table.optional("name", Item::label)?;
        let (kind, sides) = (
            table.require("kind")?.keyword(KINDS)?,
            selector::sides(table.require("on")?, domain)?,
        );
        supports.push(Support::rigid(
            name.unwrap_or_else(|| format!("support {number}")),
            number - 1,
            kind,
            Site::Line(sides),
        ));
    }
    let mut taken = BTreeSet::new();
    for support in supports.iter_mut().rev() {
        if let Site::Line(sides) = &mut support.site {
            sides.retain(|&side| taken.insert(side));
        }
    }
    for Support { name, .. } in supports.iter().filter(|support| support.site.sides().is_empty()) {
        let message = format!("`{name}` has no effect: later supports take all of its edges");
        warnings.push(Warning::new("unused-support", message));
    }
    Ok(supports)
}
