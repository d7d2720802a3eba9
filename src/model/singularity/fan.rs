//! The patches round each vertex, and the sectors that they make.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::DVec2;

use super::wedge::Sector;
use crate::domain::{Domain, Location, PatchSide};
use crate::model::{Holds, Model, Site, Stiffness, SupportKind};
use crate::spline::Side;

/// The least turn in radians that makes a corner, as between the edges that users number.
const CORNER: f64 = 1e-3;

/// Control points nearer than this share of their side coincide, as a file's digits go.
const COINCIDENT: f64 = 1e-6;

/// Angles are rounded to half a degree, so that many corners share one calculation.
const ANGLE_STEP: f64 = PI / 360.0;

/// Leading bits kept of a ratio of stiffnesses, or of a small departure from a right angle: 3%.
const BITS: u32 = 4;

/// The corner of one patch, between the side that leaves the vertex and the side that arrives
/// there, each walked with the patch on the left.
#[derive(Clone, Copy)]
pub(super) struct Blade {
    pub(super) corner: Location,
    pub(super) sides: [PatchSide; 2],
}

/// Returns for every vertex its blades in counter-clockwise order; from the boundary if it is on it.
pub(super) fn fans(domain: &Domain) -> Vec<Vec<Blade>> {
    let count = domain.patches().len();
    let sides = (0..count).flat_map(|patch| Side::ALL.map(|side| PatchSide { patch, side }));
    let mut seen = vec![[false; 4]; count];
    let walk = |first: PatchSide| {
        let (mut fan, mut next) = (Vec::new(), Some(first));
        while let Some(leaving) = next
            && !std::mem::replace(&mut seen[leaving.patch][leaving.side as usize], true)
        {
            let end = usize::from(!domain.runs_forward(leaving));
            let arriving = PatchSide { side: Side::ALL[2 * leaving.side.along() + end], ..leaving };
            fan.push(Blade { corner: leaving.corners()[end], sides: [leaving, arriving] });
            next = domain.across(arriving);
        }
        fan
    };
    let boundary = sides.clone().filter(|&side| domain.across(side).is_none());
    boundary.chain(sides).map(walk).filter(|fan| !fan.is_empty()).collect()
}

impl Blade {
    fn angle(self, domain: &Domain) -> f64 {
        let net = domain.patches()[self.corner.patch].net();
        let counts = [net.ncols(), net.nrows()];
        let heading = |d: usize| {
            let point = |step: usize| {
                let [i, j] = [0, 1].map(|e| {
                    let step = if e == d { step } else { 0 };
                    if self.corner.uv[e] == 0.0 { step } else { counts[e] - 1 - step }
                });
                net[[j, i]].point
            };
            let mut offsets = (1..counts[d]).map(|step| point(step) - point(0));
            let longest = offsets.clone().map(DVec2::length).fold(0.0, f64::max);
            offsets.find(|offset| offset.length() > COINCIDENT * longest).unwrap_or_default()
        };
        let [u, v] = [0, 1].map(heading);
        u.perp_dot(v).abs().atan2(u.dot(v))
    }
}

/// What the rigid supports hold, patch by patch.
pub(super) struct Restraints {
    sides: Vec<[Holds; 4]>,
    /// Within a clamped footprint.
    rigid: Vec<bool>,
}

impl Restraints {
    pub(super) fn new(model: &Model) -> Self {
        let count = model.domain.patches().len();
        let (mut sides, mut rigid) = (vec![[Holds::NOTHING; 4]; count], vec![false; count]);
        for support in &model.supports {
            let new = support.kind.holds();
            for at in support.sides(&model.domain) {
                let holds = &mut sides[at.patch][at.side as usize];
                holds.deflection |= new.deflection;
                holds.tangential |= new.tangential;
                holds.normal |= new.normal;
            }
            if let (Site::Area(patches), SupportKind::Clamped) = (&support.site, support.kind) {
                patches.iter().for_each(|&patch| rigid[patch] = true);
            }
        }
        Self { sides, rigid }
    }

    pub(super) fn on(&self, at: PatchSide) -> Holds {
        self.sides[at.patch][at.side as usize]
    }

    /// Returns the sectors of a fan that can move: blades are merged unless a support or a change of
    /// section lies between them.
    pub(super) fn sectors(&self, model: &Model, fan: &[Blade], point: DVec2) -> Vec<Sector> {
        let moves = |at: PatchSide| !self.rigid[at.patch];
        let mut unit = None;
        let sector = |blade: &Blade| {
            let stiffness = model.section.stiffness(blade.corner.patch, point);
            let [twisting, shear, poisson] = isotropic(stiffness);
            let unit = *unit.get_or_insert([twisting, shear]);
            Sector {
                angle: blade.angle(&model.domain),
                twisting: rounded(twisting / unit[0]),
                shear: rounded(shear / unit[1]),
                poisson,
                holds: blade.sides.map(|side| self.on(side)),
                joined: model.domain.across(blade.sides[1]).is_some_and(moves),
            }
        };
        let mut blades: Vec<_> = fan.iter().filter(|b| moves(b.sides[0])).map(sector).collect();
        let section = |s: &Sector| [s.twisting, s.shear, s.poisson];
        let merges = |a: &Sector, b: &Sector| {
            a.joined && a.holds[1] == Holds::NOTHING && section(a) == section(b)
        };
        let count = blades.len();
        let first = (0..count).find(|&k| !merges(&blades[(k + count - 1) % count], &blades[k]));
        blades.rotate_left(first.unwrap_or(0));
        // Directions are rounded, not angles: a ring must close, or rigid motions seem singular.
        let is_ring = blades.iter().all(|blade| blade.joined);
        let (mut left, mut direction, mut reached) = (count, 0.0, 0.0);
        let merged = |run: &[Sector]| {
            left -= run.len();
            direction += run.iter().map(|blade| blade.angle).sum::<f64>();
            let end = if is_ring && left == 0 { TAU } else { rounded_direction(direction) };
            let angle = (end - std::mem::replace(&mut reached, end)).max(CORNER);
            let last = run[run.len() - 1];
            Sector { angle, holds: [run[0].holds[0], last.holds[1]], ..last }
        };
        blades.chunk_by(merges).map(merged).collect()
    }
}

/// Returns μ, S and ν of the mean of a section over all directions.
fn isotropic(Stiffness { bending: c, shear }: Stiffness) -> [f64; 3] {
    let (direct, cross, twist) = (c.x_axis.x + c.y_axis.y, c.x_axis.y, c.z_axis.z);
    let rigidity = (3.0 * direct + 2.0 * cross + 4.0 * twist) / 8.0;
    let twisting = (direct - 2.0 * cross + 4.0 * twist) / 8.0;
    // In single precision, so that round-off does not tell two thicknesses of one material apart.
    let poisson = f64::from((2.0 * twisting / rigidity) as f32);
    [twisting, shear.x_axis.x + shear.y_axis.y, (1.0 - poisson).clamp(-0.999, 0.999)]
}

fn rounded(x: f64) -> f64 {
    let last = 1_u64 << (f64::MANTISSA_DIGITS - 1 - BITS);
    f64::from_bits((x.to_bits() + last / 2) & !(last - 1))
}

/// Near a right or a straight angle it is the departure that decides the exponent.
fn rounded_direction(direction: f64) -> f64 {
    let right = (direction / FRAC_PI_2).round() * FRAC_PI_2;
    match direction - right {
        departure if departure.abs() < CORNER => right,
        departure if departure.abs() < ANGLE_STEP * f64::from(1 << BITS) => {
            right + rounded(departure)
        }
        _ => (direction / ANGLE_STEP).round() * ANGLE_STEP,
    }
}
