//! The warning for a thickness whose expression jumps, which neither the stiffness nor the estimate can follow.

use glam::DVec2;

use super::cross_section::Section;
use crate::domain::{Domain, Part, PatchSide};
use crate::error::Warning;
use crate::spec::Entry;
use crate::spline::Side;

/// The thickness is compared this share of a patch inside a side, and as far outside.
const BESIDE: f64 = 1e-9;

/// Thicknesses that differ by less than this share are one.
const SAME: f64 = 1e-4;

pub(in crate::model) fn warning(
    root: &Entry<'_>,
    section: &Section,
    domain: &Domain,
) -> Option<Warning> {
    let point = (0..domain.patches().len()).find_map(|patch| jump(section, domain, patch))?;
    let message = format!(
        "the thickness jumps, or nearly so, at {}; the stiffness is integrated only roughly there, \
         and the estimate may not show it: make the step with a [[zone]]",
        root.rounded(point)
    );
    Some(Warning::new("thickness-jump", message))
}

/// Returns a point of a patch, or of its interfaces, at which the expression of its thickness jumps.
fn jump(section: &Section, domain: &Domain, patch: usize) -> Option<DVec2> {
    let (formula, map) = (section.formula(patch)?, &domain.patches()[patch]);
    let on_interface = |side: Side| {
        domain.across(PatchSide { patch, side })?;
        let point = map.point(side.uv(0.5));
        let step = BESIDE * (map.point([0.5; 2]) - point);
        let [inside, outside] = [point + step, point - step].map(|at| formula.unchecked(at));
        ((inside - outside).abs() > SAME * inside).then_some(point)
    };
    let inner = formula.partition(domain, &[Part::whole(patch)]).jump;
    inner.or_else(|| Side::ALL.into_iter().find_map(on_interface))
}
