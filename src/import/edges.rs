//! Which of the chosen curves are edges of the plate: the solid ones, and guides where those need them.

use super::raw::{Guide, Notes, RawCurve, Topic};
use crate::domain::outline::{Ends, area, extent};
use crate::domain::{Healing, Outline, Source, Stroke, place};
use crate::error::{Error, Result, Warning};

/// A loop inside a guide of this many times its area may be only a hole in that.
const HOLE_LIKE: f64 = 10.0;

/// The same for a loop that does not plot, which looks like an edge on screen. A circle that a polygon
/// is constructed in stays below it.
const HOLE_LIKE_IN_UNPLOTTED: f64 = 2.5;

/// Guides that exceed the solid curves by this factor lie round them.
const ROUND: f64 = 1.01;

/// A curve of the file, laid flat.
pub(super) struct Drawn<'a> {
    pub(super) raw: &'a RawCurve,
    /// Why it may be no edge, unless the user has asked for it.
    pub(super) guide: Option<Guide>,
    pub(super) strokes: Vec<Stroke>,
}

/// Heals the curves into an outline, and warns of the guides that it leaves out or takes in.
pub(super) fn outline(
    curves: &[Drawn],
    source: Source,
    healing: Healing,
    unit: Option<&str>,
    warnings: &mut Vec<Warning>,
) -> Result<Outline> {
    let first = curves.iter().map(|curve| curve.guide).min().flatten();
    let plain = plain_edges(curves, first);
    check_closed(curves, &plain, healing.join)?;
    let strokes = |taken: &[bool]| {
        let taken = curves.iter().zip(taken).filter(|(_, taken)| **taken);
        Vec::from_iter(taken.flat_map(|(curve, _)| curve.strokes.iter().cloned()))
    };
    let heal = |taken: &[bool], source| {
        let mut own = Vec::new();
        Outline::healed(&strokes(taken), source, healing, unit, &mut own)
            .map(|outline| (outline, own, taken.to_vec()))
    };
    // The edges with all guides of a kind, if there are more of those and they may be the outline.
    let widened = |guide: Guide, factor: f64| {
        let is_guide = Vec::from_iter(curves.iter().map(|curve| curve.guide == Some(guide)));
        let taken = Vec::from_iter(is_guide.iter().zip(&plain).map(|(a, b)| a | b));
        let least = (taken != plain).then(|| factor * extent(&strokes(&plain)))?;
        let healed = (extent(&strokes(&is_guide)) > least).then(|| heal(&taken, source))?;
        healed.ok().filter(|(outline, ..)| extent(&outline.loops[0]) > least)
    };

    // Hatches that lie side by side are faces of one plate.
    let as_faces = (first == Some(Guide::Hatch)).then(|| heal(&plain, Source::Faces).ok());
    let (outline, own, taken) = match as_faces.flatten().map_or_else(|| heal(&plain, source), Ok) {
        Err(error) => {
            widened(Guide::Dashed, ROUND).or_else(|| widened(Guide::Hatch, 0.0)).ok_or(error)?
        }
        Ok(healed) => {
            let kinds = [
                (Guide::Dashed, "dashed loop", HOLE_LIKE),
                (Guide::Hatch, "hatch", HOLE_LIKE),
                (Guide::Unplotted, "unplotted loop", HOLE_LIKE_IN_UNPLOTTED),
            ];
            // The border of a sheet often does not plot, and a loop with holes is a part on it.
            let has_holes = healed.0.loops.len() > 1;
            for (guide, noun, times) in kinds.into_iter().filter(|_| healing.part.is_none()) {
                if !(guide == Guide::Unplotted && has_holes)
                    && let Some((wider, ..)) = widened(guide, ROUND)
                    && area(&wider.loops[0]) > times * area(&healed.0.loops[0])
                {
                    return Err(hole_or_plate(&healed.0, noun));
                }
            }
            healed
        }
    };
    warnings.extend(notes(curves, &taken).warnings().chain(own));
    Ok(outline)
}

/// Returns whether each curve is of the kind `first`, or is a dashed stretch between ends of those.
fn plain_edges(curves: &[Drawn], first: Option<Guide>) -> Vec<bool> {
    let mut taken = Vec::from_iter(curves.iter().map(|curve| curve.guide == first));
    let is_dashed = |&k: &usize| !taken[k] && curves[k].guide == Some(Guide::Dashed);
    let dashed = Vec::from_iter((0..curves.len()).filter(is_dashed));
    if !dashed.is_empty() {
        let owned =
            dashed.iter().flat_map(|&k| curves[k].strokes.iter().map(move |s| (k, s.clone())));
        let (owners, strokes): (Vec<_>, Vec<_>) = owned.unzip();
        for stroke in ends(curves, &taken).bridges(&strokes) {
            taken[owners[stroke]] = true;
        }
    }
    taken
}

fn ends(curves: &[Drawn], taken: &[bool]) -> Ends {
    let taken = curves.iter().zip(taken).filter(|(_, taken)| **taken);
    Ends::new(&Vec::from_iter(taken.flat_map(|(curve, _)| &curve.strokes)))
}

/// Refuses an edge that its file calls closed, but whose ends are apart and meet no other curve.
fn check_closed(curves: &[Drawn], taken: &[bool], join: Option<f64>) -> Result<()> {
    let mut all = None;
    for (curve, _) in curves.iter().zip(taken).filter(|(c, taken)| **taken && c.raw.flagged_closed)
    {
        let Some((first, last)) = curve.strokes.first().zip(curve.strokes.last()) else { continue };
        let [a, b] = [first.curve.ends()[0], last.curve.ends()[1]];
        if a.distance(b) > join.unwrap_or(0.0)
            && all.get_or_insert_with(|| ends(curves, taken)).stand_alone([a, b])
        {
            let (a, b) = (place(a), place(b));
            let message =
                format!("the spline is flagged as closed, but it starts at {a} and ends at {b}");
            return Err(Error::input(message).within(&curve.raw.place).help(
                "redraw it as a closed curve; if it is no edge, leave it out with geometry.layers",
            ));
        }
    }
    Ok(())
}

fn hole_or_plate(solid: &Outline, noun: &str) -> Error {
    let at = place(solid.loops[0][0].curve.ends()[0]);
    Error::input(format!(
        "the loop through {at} may be the plate, or a hole in the {noun} round it"
    ))
    .help(
        "set geometry.part = 1 if that loop is the plate; otherwise draw the outline as a solid \
         curve that plots, or name its layer and that of the holes in geometry.layers",
    )
}

fn notes(curves: &[Drawn], taken: &[bool]) -> Notes {
    let (mut notes, mut last) = (Notes::default(), None);
    for (Drawn { raw, guide, .. }, taken) in curves.iter().zip(taken) {
        let topic = match (guide, taken) {
            (None, _) | (Some(Guide::Hatch), false) => continue,
            (Some(Guide::Hatch), true) => Topic::HatchEdge,
            (Some(_), true) => Topic::DashedEdge,
            (Some(Guide::Dashed), false) => Topic::Dashed,
            (Some(Guide::Unplotted), false) => Topic::Unplotted,
        };
        // The segments of one entity count once.
        if last.replace((topic, &raw.place)) != Some((topic, &raw.place)) {
            notes.add(topic, raw.layer.as_deref().unwrap_or_default(), &raw.place);
        }
    }
    notes
}
