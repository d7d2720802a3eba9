//! The points at which the solution is not smooth, and how far from smooth it is there.

mod roots;
mod wedge;
mod fan;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use glam::DVec2;
use rayon::prelude::*;

use super::{Action, Holds, Model, Site, Support, SupportKind, Theory};
use crate::domain::{Location, PatchSide};
use fan::{Blade, Restraints, fans};
use roots::SMOOTH;
use wedge::Sector;

/// Results are read at least this share of the plate from a singular point, however thin it is.
const LEAST_RADIUS: f64 = 0.01;

/// A point at which the solution is not smooth.
#[derive(Clone, Debug)]
pub(crate) struct Singularity {
    /// The corner of every patch of the fan round the point; every parameter is exactly 0 or 1.
    pub(crate) corners: Vec<Location>,
    pub(crate) point: DVec2,
    /// The greatest there.
    pub(crate) thickness: f64,
    /// The energy within r of the point falls like r^(2λ), so moments go like r^(λ−1): λ for r well
    /// above the thickness (Kirchhoff–Love's), and for r well below it (Reissner–Mindlin's: the least
    /// of plane elasticity for θ and of Laplace for w; equal to the first in Kirchhoff–Love).
    /// 0 where the energy has no finite limit, and never above 2, which stands for smooth.
    pub(crate) exponents: [f64; 2],
    /// A rigid support holds w at the point.
    pub(crate) held: bool,
    /// The number among the supports of a rigid wall that ends here, alone and under the plate.
    pub(crate) wall_end: Option<usize>,
    /// The fields without a finite limit, and the load case that makes them so, unless all do.
    unbounded: Vec<(Option<usize>, Unbounded)>,
}

/// Which fields have no finite limit at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unbounded {
    pub(crate) deflection: bool,
    pub(crate) rotation: bool,
    /// And so the stresses.
    pub(crate) moment: bool,
    pub(crate) shear: bool,
}

impl Unbounded {
    /// The fields in words, unless there is none.
    pub(crate) fn words(self) -> Option<String> {
        let all = [
            (self.deflection, "deflections"),
            (self.rotation, "rotations"),
            (self.moment, "moments"),
            (self.shear, "shear forces"),
        ];
        let words: Vec<_> = all.into_iter().filter_map(|(is, word)| is.then_some(word)).collect();
        Some(match words.split_last()? {
            (only, []) => (*only).into(),
            (last, others) => format!("{} and {last}", others.join(", ")),
        })
    }
}

impl Singularity {
    /// The distance within which plate theory says nothing of use about an unbounded field.
    pub(crate) fn radius(&self, plate_size: f64) -> f64 {
        self.thickness.max(LEAST_RADIUS * plate_size)
    }

    /// Returns the smaller of the two exponents.
    pub(crate) fn least_exponent(&self) -> f64 {
        self.exponents[0].min(self.exponents[1])
    }

    /// Whether the energy round the point has no finite limit.
    pub(crate) fn is_infinite(&self) -> bool {
        self.exponents[1] == 0.0
    }

    /// In proportion to the energy within a radius; if that is infinite, outside one thickness.
    pub(crate) fn energy_within(&self, radius: f64) -> f64 {
        let (x, [outer, inner]) =
            (radius / self.thickness, self.exponents.map(|exponent| 2.0 * exponent));
        let core = if self.is_infinite() { 0.0 } else { x.min(1.0).powf(inner) / inner };
        let logarithm = x.max(1.0).ln();
        core + if outer == 0.0 { logarithm } else { (outer * logarithm).exp_m1() / outer }
    }

    /// Under the load cases, by number, that `acts` accepts.
    pub(crate) fn unbounded(&self, acts: impl Fn(usize) -> bool) -> Unbounded {
        let active = self.unbounded.iter().filter(|(case, _)| case.is_none_or(&acts));
        active.fold(Unbounded::default(), |a, (_, b)| Unbounded {
            deflection: a.deflection || b.deflection,
            rotation: a.rotation || b.rotation,
            moment: a.moment || b.moment,
            shear: a.shear || b.shear,
        })
    }

    fn add(&mut self, case: Option<usize>, (exponents, unbounded): Effect) {
        self.exponents = [0, 1].map(|k| self.exponents[k].min(exponents[k]));
        self.unbounded.push((case, unbounded));
    }
}

/// What one cause does: its exponents, and the fields that it leaves unbounded.
type Effect = ([f64; 2], Unbounded);

/// What acts on a point, or along a line from it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Pin,
    Force,
    Couple,
    LineForce(PatchSide),
    LineMoment(PatchSide),
}

/// The sources at the corners of patches, each with its load case unless it is a support.
type Sources = BTreeMap<(usize, [bool; 2]), Vec<(Option<usize>, Source)>>;

impl Model {
    /// Every point with an exponent below 2 in the problem's model.
    pub(crate) fn find_singularities(&self) -> Vec<Singularity> {
        let (restraints, sources) = (Restraints::new(self), self.sources());
        let point = |at: Location| self.domain.patches()[at.patch].point(at.uv);
        let vertices: Vec<_> = (fans(&self.domain).into_iter())
            .map(|fan| (restraints.sectors(self, &fan, point(fan[0].corner)), fan))
            .filter(|(sectors, _)| !sectors.is_empty())
            .collect();
        let rough = vertices.iter().map(|(sectors, _)| sectors).filter(|s| !wedge::is_smooth(s));
        let kinds: BTreeMap<_, _> = rough.map(|sectors| (key(sectors), sectors)).collect();
        let effects: BTreeMap<_, _> =
            kinds.into_par_iter().map(|(key, s)| (key, of_wedge(s, self.theory))).collect();
        let singularity = |(sectors, fan): &(Vec<Sector>, Vec<Blade>)| {
            let (is_smooth, acting) = (wedge::is_smooth(sectors), acting(&sources, fan));
            if is_smooth && acting.is_empty() {
                return None;
            }
            let point = point(fan[0].corner);
            let thickness = |blade: &Blade| self.section.thickness(blade.corner.patch, point);
            let mut walls = fan.iter().map(|b| b.sides[0]).filter(|&s| restraints.on(s).deflection);
            let is_inner = sectors.iter().all(|sector| sector.joined);
            let mut found = Singularity {
                corners: fan.iter().map(|blade| blade.corner).collect(),
                point,
                thickness: fan.iter().map(thickness).fold(0.0, f64::max),
                exponents: [SMOOTH; 2],
                held: any_ray(sectors, |holds| holds.deflection)
                    || acting.contains(&(None, Source::Pin)),
                wall_end: walls
                    .next()
                    .filter(|_| is_inner && walls.next().is_none())
                    .and_then(|side| self.wall_on(side)),
                unbounded: Vec::new(),
            };
            if !is_smooth {
                found.add(None, effects[&key(sectors)]);
            }
            for &(case, source) in &acting {
                // A line ends here if its case has no other of its kind. An inner one has two banks.
                let alike = acting.iter().filter(|(other_case, other)| {
                    *other_case == case
                        && std::mem::discriminant(other) == std::mem::discriminant(&source)
                });
                let ends = |side| {
                    is_smooth
                        && alike.count() == 1 + usize::from(self.domain.across(side).is_some())
                };
                let counts = match source {
                    Source::Pin | Source::Force => !any_ray(sectors, |holds| holds.deflection),
                    Source::Couple => !any_ray(sectors, Holds::whole_rotation),
                    Source::LineForce(side) => !restraints.on(side).deflection && ends(side),
                    Source::LineMoment(side) => !restraints.on(side).whole_rotation() && ends(side),
                };
                if counts {
                    found.add(case, of_source(source, sectors, self.theory));
                }
            }
            found.exponents.iter().any(|&exponent| exponent < SMOOTH).then_some(found)
        };
        vertices.iter().filter_map(singularity).collect()
    }

    /// For each load case, whether it is a part of the case or combination of this name.
    pub(crate) fn acts_in(&self, name: &str) -> Vec<bool> {
        match self.combinations.iter().find(|sum| sum.name == name) {
            Some(sum) => sum.factors.iter().map(|&factor| factor != 0.0).collect(),
            None => self.cases.iter().map(|case| case.name == name).collect(),
        }
    }

    fn wall_on(&self, side: PatchSide) -> Option<usize> {
        let holds = |s: &Support| s.kind.holds().deflection && s.site.sides().contains(&side);
        self.supports.iter().position(holds)
    }

    fn sources(&self) -> Sources {
        let mut sources = Sources::new();
        let mut add = |corners: &[Location], case, source| {
            corners.iter().for_each(|&at| sources.entry(slot(at)).or_default().push((case, source)))
        };
        for support in &self.supports {
            match &support.site {
                Site::Point(at) if support.kind != SupportKind::Spring => {
                    add(at, None, Source::Pin)
                }
                Site::Point(at) if support.stiffness > 0.0 => add(at, None, Source::Force),
                _ => {}
            }
        }
        for (case, loads) in self.cases.iter().enumerate() {
            for load in &loads.loads {
                let is_force = matches!(load.action, Action::Force(_));
                if let Site::Point(at) = &load.site {
                    add(at, Some(case), if is_force { Source::Force } else { Source::Couple });
                }
                for &side in load.site.sides() {
                    let line = if is_force { Source::LineForce } else { Source::LineMoment };
                    add(&side.corners(), Some(case), line(side));
                }
            }
        }
        sources
    }
}

fn slot(corner: Location) -> (usize, [bool; 2]) {
    (corner.patch, corner.uv.map(|t| t > 0.5))
}

/// The sources at a vertex, each once.
fn acting(sources: &Sources, fan: &[Blade]) -> Vec<(Option<usize>, Source)> {
    let all = fan.iter().filter_map(|blade| sources.get(&slot(blade.corner))).flatten();
    let mut acting: Vec<_> = all.copied().collect();
    acting.sort_unstable();
    acting.dedup();
    acting
}

fn any_ray(sectors: &[Sector], test: impl Fn(Holds) -> bool) -> bool {
    sectors.iter().flat_map(|sector| sector.holds).any(test)
}

/// The same for wedges that are the same.
fn key(sectors: &[Sector]) -> Vec<([u64; 4], [Holds; 2], bool)> {
    let numbers = |s: &Sector| [s.angle, s.twisting, s.shear, s.poisson].map(f64::to_bits);
    sectors.iter().map(|sector| (numbers(sector), sector.holds, sector.joined)).collect()
}

fn of_wedge(sectors: &[Sector], theory: Theory) -> Effect {
    let thin = wedge::thin_exponent(sectors);
    let (inner, moment, shear) = match theory {
        Theory::KirchhoffLove => (thin, thin < 1.0, thin < 2.0),
        Theory::ReissnerMindlin => {
            let [theta, w] =
                [wedge::rotation_exponent, wedge::deflection_exponent].map(|f| f(sectors));
            (theta.min(w), theta < 1.0, w < 1.0)
        }
    };
    ([thin, inner], Unbounded { moment, shear, ..Unbounded::default() })
}

/// Kirchhoff–Love's w goes like r^(λ+1) log r; Reissner–Mindlin adds a shear part, r^(λ−1) log r,
/// under a force.
fn of_source(source: Source, sectors: &[Sector], theory: Theory) -> Effect {
    let is_thick = theory == Theory::ReissnerMindlin;
    let mut unbounded = Unbounded { shear: true, ..Unbounded::default() };
    let [thin, thick] = match source {
        Source::Pin | Source::Force => {
            let logarithm = wedge::force_has_logarithm(sectors);
            unbounded.deflection = is_thick;
            unbounded.moment = logarithm;
            unbounded.shear = logarithm || is_thick;
            [if logarithm { 1.0 } else { SMOOTH }, 0.0]
        }
        Source::Couple => {
            (unbounded.rotation, unbounded.moment) = (true, true);
            [0.0, 0.0]
        }
        Source::LineForce(_) => [SMOOTH.next_down(), 1.0],
        Source::LineMoment(_) => {
            (unbounded.moment, unbounded.shear) = (true, !is_thick);
            [1.0, 1.0]
        }
    };
    ([thin, if is_thick { thick } else { thin }], unbounded)
}
