//! The discs round singular points, in which an unbounded field says nothing.

use glam::DVec2;

use crate::domain::Boxes;
use crate::model::{Model, Theory, Unbounded};
use crate::results::fields::{FIELDS, FieldSet, Quantity};

/// On a patch below this share of the plate, round-off swamps the derivatives of the solution.
const TINY: f64 = 1e-4;

/// Reissner–Mindlin's bounded fields may still peak this share of a thickness from a corner.
const WITHIN_LAYER: f64 = 0.01;

/// What lies within its radius of a singular point.
#[derive(Clone, Copy)]
pub(super) struct Disc {
    pub(super) centre: DVec2,
    pub(super) radius: f64,
    /// The fields that have no finite limit at the centre.
    unbounded: FieldSet,
    /// Patches below this size tell nothing of the other fields, but for the deflection.
    grain: f64,
}

/// How a point lies to the discs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Cover {
    in_any: bool,
    unbounded: FieldSet,
    too_fine: bool,
}

/// The parts of the plate in which the peaks of a field are sought apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Zone {
    Far,
    /// The point is in a disc where the field is bounded. Its many small patches must not crowd out other peaks.
    Near,
    /// The point is in a disc where the field is unbounded.
    Within,
}

pub(super) struct Discs {
    pub(super) all: Vec<Disc>,
    /// The size of each patch, and the discs that may reach it, ascending.
    near: Vec<(f64, Vec<usize>)>,
    /// The patches that the rim of each disc may cross, ascending.
    pub(super) crossed: Vec<Vec<usize>>,
}

impl Disc {
    pub(super) fn is_unbounded(self, field: usize) -> bool {
        self.unbounded.contains(field)
    }

    pub(super) fn contains(self, point: DVec2) -> bool {
        point.distance_squared(self.centre) < self.radius * self.radius
    }
}

impl Cover {
    /// Returns where a reading of a field counts, unless it is only round-off.
    pub(super) fn zone(self, field: usize) -> Option<Zone> {
        match self.unbounded.contains(field) {
            true => Some(Zone::Within),
            false if self.too_fine && FIELDS[field].quantity != Quantity::Deflection => None,
            false if self.in_any => Some(Zone::Near),
            false => Some(Zone::Far),
        }
    }
}

impl Discs {
    /// `unbounded` has an entry for each singular point of the problem.
    pub(super) fn new(model: &Model, unbounded: &[Unbounded]) -> Self {
        let size = model.domain.size();
        let discs = model.marked_points().zip(unbounded).map(|(point, &fields)| Disc {
            centre: point.point,
            radius: point.radius(size),
            unbounded: FieldSet::unbounded_at(fields),
            grain: match model.theory {
                Theory::KirchhoffLove => TINY * size,
                Theory::ReissnerMindlin => (TINY * size).min(WITHIN_LAYER * point.thickness),
            },
        });
        let all: Vec<_> = discs.collect();
        let hulls: Vec<_> = model.domain.patches().iter().map(|patch| patch.hull()).collect();
        let mut near: Vec<_> =
            hulls.iter().map(|[low, high]| (low.distance(*high), Vec::new())).collect();
        let (boxes, mut crossed) = (Boxes::new(hulls.iter().copied()), Vec::new());
        for (k, disc) in all.iter().enumerate() {
            let mut patches: Vec<_> = boxes.near([disc.centre; 2], disc.radius).collect();
            patches.retain(|&patch| {
                disc.contains(disc.centre.clamp(hulls[patch][0], hulls[patch][1]))
            });
            patches.iter().for_each(|&patch| near[patch].1.push(k));
            patches.retain(|&patch| {
                let [low, high] = hulls[patch].map(|corner| (corner - disc.centre).abs());
                low.max(high).length() >= disc.radius
            });
            patches.sort_unstable();
            crossed.push(patches);
        }
        Self { all, near, crossed }
    }

    /// Tells whether any disc may reach a patch.
    pub(super) fn reach(&self, patch: usize) -> bool {
        !self.near[patch].1.is_empty()
    }

    pub(super) fn cover(&self, patch: usize, point: DVec2) -> Cover {
        self.cover_but(None, patch, point)
    }

    /// Leaves out one disc, for a point on its rim.
    pub(super) fn cover_but(&self, own: Option<usize>, patch: usize, point: DVec2) -> Cover {
        let (size, near) = &self.near[patch];
        let others = near.iter().filter(|&&k| Some(k) != own).map(|&k| self.all[k]);
        others.filter(|disc| disc.contains(point)).fold(Cover::default(), |cover, disc| Cover {
            in_any: true,
            unbounded: cover.unbounded.union(disc.unbounded),
            too_fine: cover.too_fine || *size < disc.grain,
        })
    }
}
