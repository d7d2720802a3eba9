//! The search for a layout: several drafts are made, and the cheapest is polished and filled.

use std::f64::consts::FRAC_PI_4;

use glam::DVec2;

use super::graph::Graph;
use super::quads::{Layout, Mesh};
use super::seed::Seed;
use super::triangles::Refiner;
use crate::domain::{Boxes, Inner, Outline, place};
use crate::error::Error;
use crate::parallel;

/// Rival drafts are made until they have about this many first nodes between them.
const DRAFTED_NODES: usize = 80;

/// Rival drafts are polished until they have about this many faces between them.
const POLISHED_FACES: usize = 60;

/// Ordinary drawings stay far below this many nodes for each of theirs, and some to spare. Curves
/// that graze each other do not.
const NODES_PER_DRAWN: usize = 60;
const SPARE_NODES: usize = 6000;

/// The most bytes that a node takes while the plate is laid out and joined, with its patches.
pub(super) const BYTES_PER_NODE: f64 = 4000.0;

/// How often the curves are cut shorter for the sake of a patch that folds.
const ATTEMPTS: usize = 24;

/// In the first attempts, a patch that nearly folds is rejected too.
const STRICT_ATTEMPTS: usize = 6;

/// After so many attempts, triangles are only bisected, which is surer than splitting them.
const SPLITTING_ATTEMPTS: usize = 3;

/// One way to go about a layout.
#[derive(Clone, Copy)]
struct Strategy {
    /// The angle from the longest line at which full circles are cut.
    phase: f64,
    /// Whether circles get rings of nodes.
    collars: bool,
    /// Whether nodes get a node straight across from them: the layout for a plate of rectangles.
    squares_up: bool,
    /// Whether triangles are split where they can be, and not all bisected.
    splits: bool,
}

/// The style that wins most often.
const USUAL: Strategy =
    Strategy { phase: FRAC_PI_4, collars: true, squares_up: true, splits: true };

/// A mesh, with the graph that it had before its nodes were moved.
type Draft<'a> = (Graph<'a>, Mesh<'a>);

/// Lays the patches out in so many bytes.
pub(super) fn lay_out(outline: &Outline, inner: &Inner, bytes: f64) -> Result<Layout, Error> {
    let seed = Seed::new(outline, inner);
    let plain = seed.graph(USUAL.phase, false);
    let (drawn, room) = (plain.points.len(), (bytes / BYTES_PER_NODE) as usize);
    let most = room.min(NODES_PER_DRAWN * drawn + SPARE_NODES);
    if 2 * drawn > room {
        return Err(too_large(drawn, bytes));
    } else if plain.pieces.is_empty() {
        return Err(failure(outline.loops[0][0].curve.ends()[0]));
    }
    let fail = |at| if most == room { too_large(drawn, bytes) } else { failure(at) };
    let (mut graph, mut mesh) = match regular(plain, most) {
        Some(draft) => draft,
        None => best(&seed, drawn, most).map_err(fail)?,
    };
    for attempt in 1.. {
        let folded = match mesh.fill(attempt <= STRICT_ATTEMPTS) {
            Ok(layout) => return Ok(layout),
            Err(folded) if attempt > ATTEMPTS => return Err(failure(folded[0][0])),
            Err(folded) => folded,
        };
        let boxes = Boxes::new(folded.into_iter());
        let is_near = |&piece: &usize| {
            graph.pieces[piece].bend.is_some()
                && boxes.near(graph.ends(piece), 0.0).next().is_some()
        };
        let near = (0..graph.pieces.len()).filter(is_near);
        graph.cut_all(near.map(|piece| (piece, graph.middle(piece))).collect());
        let strategy =
            Strategy { squares_up: false, splits: attempt < SPLITTING_ATTEMPTS, ..USUAL };
        (graph, mesh) = draft(graph, strategy, most).map_err(fail)?;
        polish(&mut mesh);
    }
    unreachable!("the last attempt returns")
}

/// Returns the layout of a large plate that needs no node inside, as one with holes in a grid.
/// It is not smoothed, so that its patches stay congruent.
fn regular(graph: Graph<'_>, most: usize) -> Option<Draft<'_>> {
    let is_large = graph.points.len() > DRAFTED_NODES;
    let mut refiner = Refiner::new(is_large.then_some(graph)?, most).ok()?;
    refiner.square_up();
    let (graph, faces) = refiner.paired()?;
    Some((graph.clone(), Mesh::new(graph, &faces)))
}

/// Returns the cheapest of as many drafts as a plate of this size is worth.
fn best<'a>(seed: &'a Seed, drawn: usize, most: usize) -> Result<Draft<'a>, DVec2> {
    let mut strategies = vec![USUAL];
    let mut vary = |change: fn(Strategy) -> Strategy| {
        strategies.extend(strategies.clone().into_iter().map(change))
    };
    vary(|strategy| Strategy { squares_up: !strategy.squares_up, ..strategy });
    if seed.has_circles() {
        vary(|strategy| Strategy { collars: !strategy.collars, ..strategy });
    }
    vary(|strategy| Strategy { splits: false, ..strategy });
    if seed.has_circles() {
        vary(|strategy| Strategy { phase: 0.0, ..strategy });
    }
    let draft =
        |&strategy: &Strategy| draft(seed.graph(strategy.phase, strategy.collars), strategy, most);
    // Two at least, which take no longer than one on two cores.
    let count = (DRAFTED_NODES / drawn).clamp(2, strategies.len());
    let drafts = parallel::map(&strategies[..count], draft);
    let failed_at = drafts[0].as_ref().err().copied();
    let mut drafts: Vec<_> = drafts.into_iter().flatten().collect();
    // Polishing is the slow part, so only the cheapest drafts get it.
    let mut polished = Vec::new();
    while let Some(next) = cheapest(&mut drafts) {
        if polished.is_empty() || (polished.len() + 1) * next.1.len() <= POLISHED_FACES {
            polished.push(next);
        }
    }
    parallel::each(&mut polished, |(_, mesh)| polish(mesh));
    cheapest(&mut polished).ok_or(failed_at.unwrap_or_default())
}

/// Takes out the cheapest draft: the first of nearly equals, so that rounding does not choose.
fn cheapest<'a>(drafts: &mut Vec<Draft<'a>>) -> Option<Draft<'a>> {
    let costs = drafts.iter().map(|(_, mesh)| mesh.cost()).enumerate();
    let (best, _) = costs.reduce(|best, next| if next.1 < 0.99 * best.1 { next } else { best })?;
    Some(drafts.remove(best))
}

fn draft(graph: Graph<'_>, strategy: Strategy, most: usize) -> Result<Draft<'_>, DVec2> {
    let mut refiner = Refiner::new(graph, most)?;
    if strategy.squares_up {
        refiner.square_up();
    }
    let (graph, faces) = refiner.finish()?;
    let mut mesh = Mesh::new(graph.clone(), &faces);
    if strategy.splits {
        mesh.split_triangles();
    }
    mesh.bisect_triangles();
    Ok((graph, mesh))
}

fn polish(mesh: &mut Mesh) {
    mesh.relax();
    mesh.simplify();
    mesh.relax();
}

fn failure(at: DVec2) -> Error {
    Error::input(format!("the outline cannot be cut into patches near {}", place(at)))
        .near(at)
        .help("curves touch, or form a cusp or a tiny loop there: round it off or pull them apart in the drawing")
}

fn too_large(corners: usize, bytes: f64) -> Error {
    let limit = bytes / 1e9;
    Error::input(format!(
        "the patches for {corners} corners and joints need more memory than this machine's limit \
         of {limit:.1} GB"
    ))
    .help("if the corners are those of facets of smooth curves, set geometry.fit = true")
}
