//! The discs on which rotational springs at points act.
//!
//! Under a point couple the rotation has no finite limit. A spring on a true point would therefore
//! resist less on each finer mesh, and in the limit not at all.

use std::f64::consts::TAU;

use super::plan::Plan;
use crate::domain::{Figure, Stroke};
use crate::error::Warning;
use crate::spec::{self, Dimension, Item, Spec, get};
use crate::spline::Curve;

/// A disc is at least this share of the plate's diagonal wide, so that a foil needs no tiny patches.
const NARROWEST: f64 = 0.005;

/// Returns a disc round each point of a support, if it has a rotational spring. Mistakes are
/// reported later.
pub(super) fn round_points(
    root: &Item<'_, Spec>,
    table: &Item<'_, spec::Support>,
    figures: &[Figure],
    plan: &Plan,
    warnings: &mut Vec<Warning>,
) -> Vec<Figure> {
    let is_stiff = |item: &Item<'_, _>| item.quantity(Dimension::MOMENT).is_ok_and(|k| k > 0.0);
    let Some(spring) = get!(table.rotational_stiffness).filter(is_stiff) else { return Vec::new() };
    let plate = root.part("plate", &root.value.plate);
    let thickness = get!(plate.thickness).and_then(|item| item.converted(Dimension::LENGTH).ok());
    let size = plan.boundary.size() * plan.scale;
    let (mut discs, mut widest) = (Vec::new(), 0.0_f64);
    for figure in figures {
        let &Figure::Point(centre) = figure else { continue };
        let thickness = thickness.as_ref().map(|formula| formula.at(centre)).or(plan.thickness);
        let width = thickness.unwrap_or(0.0).max(NARROWEST * size).min(size);
        let circle = Curve::arc(centre, 0.5 * width, [0.0, TAU]);
        let [start, _] = circle.ends();
        discs.push(Figure::Region(vec![Stroke { curve: circle.pinned([start; 2]), layer: None }]));
        widest = widest.max(width);
    }
    if !discs.is_empty() {
        let width: f64 = format!("{:.2e}", widest / spring.drawn_unit()).parse().unwrap_or(widest);
        let unit = spring.conversion.map(|conversion| format!(" {}", conversion.units.length.name));
        let message = format!(
            "the rotation at a point couple has no finite limit, so the rotational spring acts on \
             a disc {width}{} wide, and results depend on that width; give the real footprint \
             with `over` ({})",
            unit.unwrap_or_default(),
            spring.place()
        );
        warnings.push(Warning::new("point-singularity", message));
    }
    discs
}
