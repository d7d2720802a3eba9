//! Jumps of curvature along a support, as where a line runs into an arc.
//!
//! Along a curve that holds one component of θ, the strain along the curve is the other component times the curvature.
//! If that jumps, the moments grow like the logarithm of the distance. A clamp passes this on to the next derivative.

use glam::DVec2;

use super::fan::{Blade, Restraints};
use super::point::{Effect, Unbounded};
use super::roots::SMOOTH;
use crate::domain::PatchSide;
use crate::model::{Holds, Model, Theory};

/// A jump counts if it is this share of the greater curvature, and this many times the inverse size of the plate.
const LEAST_JUMP: [f64; 2] = [0.2, 0.1];

/// The exponent that stands for the logarithm. In theory it is 1, but its energy is slight, and meshes treat it best as
/// they do a clamped right angle.
const LOGARITHM: f64 = 1.35;

/// Returns the effect of a jump at a vertex through which a support runs without a corner.
pub(super) fn of_jump(model: &Model, restraints: &Restraints, fan: &[Blade]) -> Option<Effect> {
    let last = fan.last().filter(|blade| model.domain.across(blade.sides[1]).is_none());
    let rays =
        fan.iter().map(|blade| (blade, blade.sides[0])).chain(last.map(|own| (own, own.sides[1])));
    let held = Vec::from_iter(rays.filter(|ray| restraints.on(ray.1) != Holds::NOTHING));
    let [a, b] = held[..] else { return None };
    let (holds, is_thin) = (restraints.on(a.1), model.theory == Theory::KirchhoffLove);
    let exponent = match (holds.tangential || (is_thin && holds.deflection), holds.normal) {
        (true, true) if is_thin => SMOOTH.next_down(),
        (true, false) | (false, true) => LOGARITHM,
        _ => return None,
    };
    let [a, b] = [a, b].map(|(blade, side)| curvature(model, blade, side));
    let least =
        (LEAST_JUMP[0] * a.length().max(b.length())).max(LEAST_JUMP[1] / model.domain.size());
    let unbounded =
        Unbounded { moment: exponent == LOGARITHM, shear: is_thin, ..Unbounded::default() };
    (a.distance(b) > least).then_some(([exponent; 2], unbounded))
}

/// Returns the curvature vector of a side at a blade's corner.
fn curvature(model: &Model, blade: &Blade, at: PatchSide) -> DVec2 {
    let curve = model.domain.patches()[at.patch].side(at.side);
    let [_, tangent, bend] = curve.derivatives(blade.corner.uv[at.side.along()]);
    bend.reject_from(tangent) / tangent.length_squared()
}
