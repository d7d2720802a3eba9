//! How a load whose formula jumps or peaks is divided for integration.

use std::collections::BTreeMap;

use crate::domain::{Domain, Part, PatchSide, Piece};
use crate::error::Warning;
use crate::model::Site;
use crate::model::formula::Formula;
use crate::model::partition::Spot;

/// The place of a load, divided so that its formulas are smooth on each piece.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    /// The patches, sides or corners that take plain Gauss rules.
    pub(crate) site: Site,
    /// The parameters at which the rules on some of those sides must break.
    pub(crate) breaks: BTreeMap<PatchSide, Vec<f64>>,
    /// The pieces of all other patches.
    pub(crate) parts: Vec<Part>,
    /// A bound on the share of the load that may still be missed.
    doubt: f64,
    /// The integral of the size of its formulas, as far as they had to be examined.
    pub(super) mass: f64,
    pub(in crate::model) spots: Vec<Spot>,
}

impl Coverage {
    /// Divides a `site` and the `parts` of an overlay.
    ///
    /// Returns None if all formulas are constant.
    pub(super) fn new(
        domain: &Domain,
        (site, parts): (&Site, &[Part]),
        formulas: &[Formula],
    ) -> Option<Self> {
        let varying = Vec::from_iter(formulas.iter().filter(|own| own.constant().is_none()));
        if varying.is_empty() {
            return None;
        }
        let (breaks, doubt, mass, spots) = Default::default();
        let mut found = Self { site: site.clone(), breaks, parts: Vec::new(), doubt, mass, spots };
        let (square, sides) = (Part::whole(0), site.sides());
        let whole = site.patches().iter().map(|&patch| Part { patch, ..square.clone() });
        let lines = sides.iter().map(|at| Part {
            patch: at.patch,
            pieces: [Piece::side(at.side)].into(),
            ..square.clone()
        });
        let mut all = Vec::from_iter(whole.chain(lines).chain(parts.iter().cloned()));
        for formula in varying {
            let partition = formula.partition(domain, &all);
            found.doubt += partition.doubt;
            found.mass += partition.mass;
            found.spots.extend(partition.spots);
            partition.parts.into_iter().for_each(|(number, part)| all[number] = part);
        }
        found.parts = all.split_off(all.len() - parts.len());
        for (&at, part) in sides.iter().zip(&all).filter(|(_, part)| part.is_fitted) {
            // A side's rule has fewer points than a piece may need.
            let thirds =
                |piece: &Piece| [-1.0, -0.3, 0.3].map(|t| piece.uv([0.0, t])[at.side.along()]);
            let mut breaks = Vec::from_iter(part.pieces.iter().flat_map(thirds));
            breaks.sort_by(f64::total_cmp);
            found.breaks.insert(at, breaks);
        }
        if let Site::Area(patches) = &mut found.site {
            let (cut, whole): (Vec<_>, Vec<_>) = all.into_iter().partition(|part| part.is_fitted);
            *patches = whole.iter().map(|part| part.patch).collect();
            found.parts.extend(cut);
        }
        Some(found)
    }

    /// Warns if the `[[load]]` with some number may be integrated less well than the `tolerance` asks.
    pub(in crate::model) fn warning(&self, number: usize, tolerance: f64) -> Option<Warning> {
        let message = format!(
            "the expression of load {number} has more fine detail than can be followed, so its total \
             may be off by up to {:.1e} of itself: simplify it, or give its parts with `over`",
            self.doubt
        );
        (self.doubt > tolerance).then(|| Warning::new("rough-load", message))
    }
}
