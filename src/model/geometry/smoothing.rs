//! Where the outline may be smoothed unasked: on edges that answer to the polygon as they do to the
//! curve (see `conditions::facets`), and away from all that is placed on the plate.

use std::collections::BTreeMap;

use super::selector;
use crate::domain::{Boundary, Figure};
use crate::spec::{DEFAULT_TOLERANCE, Edge, Item, List, Spec, SupportKind, Theory, get};

/// A facet and its curve are less than this share of its length apart.
const NEAR: f64 = 0.15;

/// What the problem lets be done to each stretch of the boundary.
pub(in crate::model) struct Smoothing {
    pub(in crate::model) tolerance: f64,
    /// The longest facet that may be fitted, in the unit of the drawing; zero if no curve may move.
    /// And a number that is the same for the stretches which every `on` treats alike.
    pub(in crate::model) classes: Vec<(f64, usize)>,
}

impl Smoothing {
    /// Returns the smoothing of a plate of which nothing is known.
    pub(in crate::model) fn everywhere(boundary: &Boundary) -> Self {
        let classes = vec![(f64::INFINITY, 0); boundary.stretches().len()];
        Self { tolerance: DEFAULT_TOLERANCE, classes }
    }

    /// Returns none on a given mesh, and leaves mistakes to be reported later.
    pub(in crate::model) fn read<'a>(
        root: &Item<'_, Spec>,
        boundary: &Boundary,
        figures: impl Iterator<Item = &'a Figure>,
    ) -> Option<Self> {
        let (mesh, plate) =
            (root.part("mesh", &root.value.mesh), root.part("plate", &root.value.plate));
        if mesh.value.subdivide.is_some() || mesh.value.size.is_some() {
            return None;
        }
        let mut own = Self::everywhere(boundary);
        if let Some(tolerance) = get!(mesh.tolerance) {
            own.tolerance = tolerance.number().ok().filter(|&tolerance| tolerance > 0.0)?;
        }
        // A soft support yields within a thickness of each vertex, which must span the facets.
        let is_thick = plate.value.model.is_none_or(|theory| theory == Theory::ReissnerMindlin);
        let thickness = get!(plate.thickness).filter(|_| is_thick);
        let thickness = thickness.and_then(|item| Some(item.length().ok()? / item.drawn_unit()));

        let mut numbers = BTreeMap::new();
        let mut lists = 0;
        let mut mark = |on: Option<Item<'_, List<Edge>>>, longest: f64| {
            let chosen = on.and_then(|on| selector::stretches(&on, boundary).ok());
            lists += 1;
            for stretch in chosen.unwrap_or_default() {
                let (class, count) = (&mut own.classes[stretch], numbers.len());
                *class =
                    (class.0.min(longest), *numbers.entry((class.1, lists)).or_insert(count + 1));
            }
        };
        for support in root.part("support", &root.value.support).items() {
            let longest =
                match support.value.kind.filter(|_| support.value.rotational_stiffness.is_none()) {
                    Some(SupportKind::Clamped | SupportKind::SoftClamped | SupportKind::Free) => {
                        f64::INFINITY
                    }
                    Some(SupportKind::SoftSimple) => thickness.unwrap_or(0.0).max(0.0),
                    _ => 0.0,
                };
            mark(get!(support.on), longest);
        }
        for load in root.part("load", &root.value.load).items() {
            mark(get!(load.on), f64::INFINITY);
        }
        for layer in get!(mesh.boundary_layer).iter().flat_map(Item::items) {
            mark(get!(layer.on), f64::INFINITY);
        }

        let probes = root.part("probe", &root.value.probe).items();
        let points = probes.iter().filter_map(|probe| get!(probe.at)?.point().ok());
        let probes = Vec::from_iter(points.map(Figure::Point));
        let near = [boundary.is_near(figures, NEAR), boundary.is_near(probes.iter(), NEAR)];
        for (k, class) in own.classes.iter_mut().enumerate() {
            if near[0][k] || near[1][k] {
                class.0 = 0.0;
            }
        }
        Some(own)
    }
}
