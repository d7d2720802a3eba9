//! Finds the singular points of a model: at corners, and where supports and loads act on points.

use std::collections::BTreeMap;

use super::curvature;
use super::fan::{Blade, Restraints, fans};
use super::point::{Effect, Singularity, Unbounded};
use super::roots::SMOOTH;
use super::wedge::{self, Sector};
use crate::domain::{Location, PatchSide};
use crate::model::{Action, Holds, Model, Site, Support, SupportKind, Theory};
use crate::parallel;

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
    /// Returns every point with an exponent below 2 in the model's theory.
    pub(crate) fn find_singularities(&self) -> Vec<Singularity> {
        let (restraints, sources) = (Restraints::new(self), self.sources());
        let point = |at: Location| self.domain.patches()[at.patch].point(at.uv);
        let vertices: Vec<_> = (fans(&self.domain).into_iter())
            .map(|fan| (restraints.sectors(self, &fan, point(fan[0].corner)), fan))
            .filter(|(sectors, _)| !sectors.is_empty())
            .collect();
        let rough = vertices.iter().map(|(sectors, _)| sectors).filter(|s| !wedge::is_smooth(s));
        let kinds: BTreeMap<_, _> = rough.map(|sectors| (key(sectors), sectors)).collect();
        let effects = parallel::map(kinds, |(key, s)| (key, of_wedge(s, self.theory)));
        let effects = BTreeMap::from_iter(effects);
        let singularity = |(sectors, fan): &(Vec<Sector>, Vec<Blade>)| {
            let (is_smooth, acting) = (wedge::is_smooth(sectors), acting(&sources, fan));
            let jump = is_smooth.then(|| curvature::of_jump(self, &restraints, fan)).flatten();
            if is_smooth && acting.is_empty() && jump.is_none() {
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
            jump.into_iter().for_each(|effect| found.add(None, effect));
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

/// Returns the sources at a vertex, each once.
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

/// Returns a key that is equal for equal wedges.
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
