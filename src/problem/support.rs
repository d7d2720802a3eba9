//! `[[support]]`: what holds the edges.

use std::collections::BTreeSet;

use super::document::{Item, Table};
use super::selector;
use crate::domain::{Domain, PatchSide};
use crate::error::{Result, Warning};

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
            Self::Free => (false, false, false),
        };
        Holds { deflection, tangential, normal }
    }
}

impl Holds {
    pub(crate) fn whole_rotation(self) -> bool {
        self.tangential && self.normal
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Support {
    pub(crate) name: String,
    pub(crate) kind: SupportKind,
    /// The sides that no later support has taken.
    pub(crate) sides: Vec<PatchSide>,
}

pub(super) fn read(
    root: &Table<'_>,
    domain: &Domain,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Support>> {
    let mut supports = Vec::new();
    for (table, number) in root.repeated("support", KEYS)?.iter().zip(1..) {
        let name = table.optional("name", Item::label)?;
        supports.push(Support {
            name: name.unwrap_or_else(|| format!("support {number}")),
            kind: table.require("kind")?.keyword(KINDS)?,
            sides: selector::sides(table.require("on")?, domain)?,
        });
    }
    let mut taken = BTreeSet::new();
    for support in supports.iter_mut().rev() {
        support.sides.retain(|&side| taken.insert(side));
    }
    for Support { name, .. } in supports.iter().filter(|support| support.sides.is_empty()) {
        let message = format!("`{name}` has no effect: later supports take all of its edges");
        warnings.push(Warning::new("unused-support", message));
    }
    Ok(supports)
}
