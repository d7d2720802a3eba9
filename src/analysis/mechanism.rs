//! Finds the rigid motions w = a + bx + cy that the supports leave free.
//!
//! The test is on the geometry: on a curved patch the splines only approximate these motions, so
//! the matrix would be nearly, and not exactly, singular.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::error::{Error, Result};
use crate::model::{Holds, Model, Site};
use crate::spline::Sample;

/// A motion is free if the supports resist it by less than this, squared, relative to the best.
/// That counts a side as straight when its file has six digits.
const FREE: f64 = 1e-11;

/// Parameters at which each span of a side is tried.
const FRACTIONS: [f64; 4] = [0.03, 0.31, 0.66, 0.97];

pub(super) fn refuse_rigid_motion(model: &Model) -> Result<()> {
    let (patches, parts) = (model.domain.patches(), model.domain.parts());
    for part in &parts {
        let (motions, frame) = motions_of(model, part);
        let Some(motion) = describe(&motions, &frame) else { continue };
        let subject = match parts.len() {
            1 => "the plate".into(),
            _ => format!("the part at {}", frame.show(patches[part[0]].point([0.5; 2]))),
        };
        return Err(Error::unsolvable(format!("the supports leave {subject} free to {motion}"))
            .help("clamp an edge, or support points that do not lie on one straight line"));
    }
    Ok(())
}

/// Returns the number of free rigid motions, of all parts together.
pub(super) fn count_rigid_motions(model: &Model) -> usize {
    model.domain.parts().iter().map(|part| motions_of(model, part).0.len()).sum()
}

fn motions_of(model: &Model, part: &[usize]) -> (Vec<DVec3>, Scaled) {
    let patches = model.domain.patches();
    let hulls = part.iter().map(|&k| patches[k].hull());
    let [low, high] = hulls.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
    let unit = model.units.as_ref().map_or(1.0, |units| units.length.metres);
    let frame = Scaled { centre: 0.5 * (low + high), size: low.distance(high), unit };
    let mut inside = vec![false; patches.len()];
    part.iter().for_each(|&k| inside[k] = true);
    (free_motions(&restraints(model, &inside, &frame)), frame)
}

/// Coordinates in which a part has unit size.
struct Scaled {
    centre: DVec2,
    size: f64,
    /// The unit of the geometry, which messages use.
    unit: f64,
}

impl Scaled {
    /// Writes a point to six digits of the part's size.
    fn show(&self, point: DVec2) -> String {
        let point = point / self.unit;
        let decimals = (6.0 - (self.size / self.unit).log10()).max(0.0) as usize;
        let round = |value: f64| format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0;
        format!("({}, {})", round(point.x), round(point.y))
    }
}

/// Returns the combinations of (a, b, c) that the supports hold at zero.
fn restraints(model: &Model, inside: &[bool], frame: &Scaled) -> Vec<DVec3> {
    let mut rows = Vec::new();
    for support in &model.supports {
        let holds = support.kind.holds();
        let holds = Holds {
            deflection: holds.deflection || support.stiffness > 0.0,
            normal: holds.normal || support.rotational_stiffness > 0.0,
            ..holds
        };
        let mut pin =
            |point: DVec2| rows.push(((point - frame.centre) / frame.size).extend(1.0).zxy());
        match &support.site {
            _ if !holds.deflection => {}
            Site::Point(corners) if inside[corners[0].patch] => {
                pin(support.site.measure(&model.domain).1)
            }
            // A column lets the plate tilt on it.
            Site::Area(patches) if support.is_column() && inside[patches[0]] => {
                pin(support.site.measure(&model.domain).1)
            }
            Site::Area(patches)
                if !support.is_column() && patches.iter().any(|&patch| inside[patch]) =>
            {
                rows.extend(DVec3::AXES)
            }
            _ => {}
        }
        if support.footprint.iter().flat_map(Site::patches).any(|&patch| inside[patch]) {
            rows.extend([DVec3::Y, DVec3::Z]);
        }
        for at in support.site.sides().iter().filter(|at| inside[at.patch]) {
            let patch = &model.domain.patches()[at.patch];
            let spans = patch.knots()[at.side.along()].spans();
            for t in spans.flat_map(|[from, to]| FRACTIONS.map(|f| from + f * (to - from))) {
                let jet = patch.jet::<2>(at.side.uv(t).map(Sample::at));
                let point = (jet.point() - frame.centre) / frame.size;
                let tangent = jet.jacobian().col(at.side.along()).normalize_or_zero();
                rows.extend(holds.deflection.then(|| DVec3::new(1.0, point.x, point.y)));
                rows.extend(holds.tangential.then(|| DVec3::new(0.0, tangent.x, tangent.y)));
                rows.extend(holds.normal.then(|| DVec3::new(0.0, -tangent.y, tangent.x)));
            }
        }
    }
    rows
}

/// Returns an orthonormal basis of the motions that no row resists, by Gram–Schmidt with pivoting.
fn free_motions(rows: &[DVec3]) -> Vec<DVec3> {
    let mut held: Vec<DVec3> = Vec::new();
    let longest_rest = |candidates: &[DVec3], basis: &[DVec3]| {
        let rests = candidates
            .iter()
            .map(|&row| basis.iter().fold(row, |rest, &b| rest.reject_from_normalized(b)));
        rests
            .max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .filter(|rest| rest.length_squared() > FREE)
    };
    while let Some(rest) = longest_rest(rows, &held) {
        held.push(rest.normalize());
    }
    let rank = held.len();
    while let Some(rest) = longest_rest(&DVec3::AXES, &held) {
        held.push(rest.normalize());
    }
    held.split_off(rank)
}

fn describe(motions: &[DVec3], frame: &Scaled) -> Option<String> {
    let place = |scaled: DVec2| frame.show(frame.centre + scaled * frame.size);
    let lifts = motions.iter().map(|motion| motion.x * motion.x).sum::<f64>() > 1.0 - FREE;
    Some(match *motions {
        [] => return None,
        [_] if lifts => "move up and down".into(),
        [motion] => {
            let slope = DVec2::new(motion.y, motion.z);
            let (foot, along) =
                (-motion.x * slope / slope.length_squared(), 0.25 * slope.perp().normalize());
            format!(
                "turn about the line through {} and {}",
                place(foot - along),
                place(foot + along)
            )
        }
        [a, b] => match a.cross(b) {
            held if held.x.abs() > FREE.sqrt() => {
                format!("tilt about the point {}", place(DVec2::new(held.y, held.z) / held.x))
            }
            _ => "move up and down, and to tilt".into(),
        },
        _ => "move up and down, and to tilt in any direction".into(),
    })
}
