//! Cuts an outline into a few well-shaped quadrilateral patches, whose outer sides are its curves.
//!
//! 1. [`seed`] cuts the curves into pieces that turn by a right angle at most.
//! 2. [`triangles`] triangulates their chords, and [`faces`] pairs the triangles where that makes a
//!    good quadrilateral. [`refine`] adds points until the triangles that are left are good too.
//! 3. [`quads`] cuts each of those in three, and carries the cuts on through the quadrilaterals.
//! 4. [`smooth`] moves the inner points, and [`simplify`] takes patches away. Each patch is then filled and its Jacobian proved
//!    positive; where that fails, the curves are cut shorter and the work goes back to step 2.
//!
//! Angles are always those between true tangents, so no patch gets a flat corner.

mod piece;
mod graph;
mod collar;
mod seed;
mod triangles;
mod faces;
mod refine;
mod quads;
mod smooth;
mod simplify;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::DVec2;
use rayon::prelude::*;

use super::fault::place;
use super::jacobian::{Orientation, orientation};
use super::outline::{Outline, Stroke};
use crate::error::Error;
use crate::spline::Patch;
use graph::Graph;
use quads::Quads;
use smooth::Smoother;

/// Each takes about three patches; the plate would have millions of unknowns.
const MOST_CURVES: usize = 50_000;

/// Rival drafts are polished until they have about this many patches between them.
const POLISHED_PATCHES: usize = 600;

/// How often the curves are cut shorter for the sake of a patch that folds.
const ATTEMPTS: usize = 24;

/// In the first attempts, a curved patch is also rejected if its lines cross at less than this sine.
const CHOOSY_ATTEMPTS: usize = 3;
const LEAST_SINE: f64 = 0.25;

/// Lines and points inside the plate that patch sides and corners must follow.
///
/// They meet each other and the outline only at the ends of strokes, and exactly so.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inner {
    pub(crate) strokes: Vec<Stroke>,
    pub(crate) points: Vec<DVec2>,
}

/// A patch, with the layer of each side that was drawn, in the order of [`Side`](crate::spline::Side).
pub(super) type Tagged = (Patch, [Option<Arc<str>>; 4]);

pub(super) fn patches(outline: &Outline, inner: &Inner) -> Result<Vec<Tagged>, Error> {
    let curves = outline.loops.iter().map(Vec::len).sum::<usize>()
        + inner.strokes.len()
        + inner.points.len();
    if curves > MOST_CURVES {
        let message =
            format!("the plate has {curves} curves and points, past the limit of {MOST_CURVES}");
        return Err(Error::input(message)
            .help("if they are facets of smooth curves, set geometry.fit = true"));
    }
    let graphs = seed::variants(outline, inner);
    if graphs.iter().any(|graph| graph.pieces.is_empty()) {
        return Err(failure(outline.loops[0][0].curve.ends()[0]));
    }
    let (mut graph, mut quads) = best(graphs)?;
    for attempt in 0.. {
        let fill = |quad| {
            let poor = attempt < CHOOSY_ATTEMPTS && smooth::least_sine(&quads, quad) < LEAST_SINE;
            quads
                .patch(quad)
                .filter(|(patch, _)| !poor && orientation(patch) == Ok(Orientation::Positive))
        };
        let filled: Vec<_> = quads.all.par_iter().map(fill).collect();
        let failed: Vec<_> = quads
            .all
            .iter()
            .zip(&filled)
            .filter(|(_, patch)| patch.is_none())
            .map(|(quad, _)| quad)
            .collect();
        let Some(first) = failed.first() else {
            return Ok(filled.into_iter().flatten().collect());
        };
        if attempt == ATTEMPTS {
            return Err(failure(quads.points[first.nodes[0]]));
        }
        let curved = failed
            .iter()
            .flat_map(|quad| quad.sides.iter().flatten())
            .filter(|side| !side.piece.is_straight());
        graph.cut(curved.map(|side| (side.source, graph.pieces[side.source].middle())).collect());
        (graph, quads) = best(vec![graph])?;
    }
    unreachable!("the last attempt returns")
}

/// The cheapest layout that any of these graphs leads to.
fn best(graphs: Vec<Graph>) -> Result<(Graph, Quads), Error> {
    let finished = refine::race(graphs).map_err(failure)?.into_par_iter();
    let mut drafts: Vec<_> =
        finished.map(|(graph, faces)| (Quads::new(&graph, faces), graph)).collect();
    // Polishing is the slow part, so only the leanest drafts get it.
    drafts.sort_by_key(|(quads, _)| quads.all.len());
    let fewest = drafts[0].0.all.len();
    drafts.retain(|(quads, _)| quads.all.len() <= 2 * fewest + 2);
    drafts.truncate(POLISHED_PATCHES / fewest + 1);
    drafts.par_iter_mut().for_each(|(quads, _)| polish(quads));
    let rivals = drafts.par_iter().filter(|_| drafts.len() > 1);
    let costs: Vec<_> = rivals.map(|(quads, _)| smooth::cost(quads)).collect();
    // The first of nearly equals, so that rounding does not choose.
    let best =
        (0..costs.len()).fold(0, |best, k| if costs[k] < 0.99 * costs[best] { k } else { best });
    let (quads, graph) = drafts.swap_remove(best);
    Ok((graph, quads))
}

fn polish(quads: &mut Quads) {
    let mut smoother = Smoother::new(quads);
    smoother.relax();
    smoother.simplify();
}

fn failure(at: DVec2) -> Error {
    Error::input(format!("the outline cannot be cut into patches near {}", place(at)))
        .help("curves touch, or form a cusp or a tiny loop there: round it off or pull them apart in the drawing")
}
