//! Where the outline may be smoothed unasked: on edges that answer to the polygon as they do to the
//! curve (see [`super::facets`]), and away from all that is placed on the plate.

use std::collections::BTreeMap;

use super::document::{Item, Table};
use super::mesh::DEFAULT_TOLERANCE;
use super::plate::{MODELS, Theory};
use super::selector;
use super::support::{KINDS, SupportKind};
use crate::domain::{Boundary, Figure};

/// A facet and its curve are less than this share of its length apart.
const NEAR: f64 = 0.15;

/// What the problem lets be done to each stretch of the boundary.
pub(super) struct Smoothing {
    pub(super) tolerance: f64,
    /// The longest facet that may be fitted, in the unit of the drawing; zero if no curve may move.
    /// And a number that is the same for the stretches which every `on` treats alike.
    pub(super) classes: Vec<(f64, usize)>,
}

impl Smoothing {
    /// Returns that for a plate of which nothing is known.
    pub(super) fn everywhere(boundary: &Boundary) -> Self {
        let classes = vec![(f64::INFINITY, 0); boundary.stretches().len()];
        Self { tolerance: DEFAULT_TOLERANCE, classes }
    }

    /// Returns none on a given mesh, and leaves mistakes to be reported later.
    pub(super) fn read<'a>(
        root: &Table<'_>,
        boundary: &Boundary,
        figures: impl Iterator<Item = &'a Figure>,
    ) -> Option<Self> {
        let entry = |section: &str, key: &str| root.get(section)?.peek(key);
        let each = |item: Option<Item<'_>>, visit: &mut dyn FnMut(&Item<'_>)| {
            item.iter().flat_map(Item::each).for_each(|table| visit(&table));
        };
        if entry("mesh", "subdivide").or(entry("mesh", "size")).is_some() {
            return None;
        }
        let mut own = Self::everywhere(boundary);
        if let Some(tolerance) = entry("mesh", "tolerance") {
            own.tolerance = tolerance.number().ok().filter(|&tolerance| tolerance > 0.0)?;
        }
        // A soft support yields within a thickness of each vertex, which must span the facets.
        let theory = entry("plate", "model").map(|theory| theory.keyword(MODELS).ok());
        let is_thick = theory.is_none_or(|theory| theory == Some((Theory::ReissnerMindlin, false)));
        let thickness = entry("plate", "thickness").filter(|_| is_thick);
        let thickness = thickness.and_then(|item| Some(item.length().ok()? / item.drawn_unit()));

        let mut numbers = BTreeMap::new();
        let mut lists = 0;
        let mut mark = |table: &Item<'_>, is_support: bool| {
            let kind = table.peek("kind").and_then(|kind| kind.keyword(KINDS).ok());
            let longest = match kind.filter(|_| table.peek("rotational_stiffness").is_none()) {
                Some(SupportKind::Clamped | SupportKind::SoftClamped | SupportKind::Free) => {
                    f64::INFINITY
                }
                Some(SupportKind::SoftSimple) => thickness.unwrap_or(0.0).max(0.0),
                _ => 0.0,
            };
            let chosen = table.peek("on").and_then(|on| selector::stretches(&on, boundary).ok());
            lists += 1;
            for stretch in chosen.unwrap_or_default() {
                let (class, count) = (&mut own.classes[stretch], numbers.len());
                class.1 = *numbers.entry((class.1, lists)).or_insert(count + 1);
                if is_support {
                    class.0 = class.0.min(longest);
                }
            }
        };
        each(root.get("support").cloned(), &mut |table| mark(table, true));
        each(root.get("load").cloned(), &mut |table| mark(table, false));
        each(entry("mesh", "boundary_layer"), &mut |table| mark(table, false));

        let mut probes = Vec::new();
        each(root.get("probe").cloned(), &mut |table| {
            probes.extend(table.peek("at").and_then(|at| at.point().ok()).map(Figure::Point));
        });
        let near = [boundary.is_near(figures, NEAR), boundary.is_near(probes.iter(), NEAR)];
        for (k, class) in own.classes.iter_mut().enumerate() {
            if near[0][k] || near[1][k] {
                class.0 = 0.0;
            }
        }
        Some(own)
    }
}
