//! The edge of what several faces in one plane cover together.

use glam::DVec2;

use super::enclose::Enclosure;
use super::fault::checked_size;
use super::graph::{Link, Network, fitted};
use super::stroke::Stroke;
use crate::domain::geometry::{Boxes, FILE_PRECISION, intersections, is_line, sort_by_keys};
use crate::parallel;

/// The curves that have a face on one side only, in no order.
pub(crate) struct Union {
    pub(crate) strokes: Vec<Stroke>,
    /// A point that two faces cover, or two holes of one face.
    pub(crate) overlap: Option<DVec2>,
}

impl Union {
    /// Unites faces, each of which is a list of loops. Edges within `uncertainty` are one. Returns
    /// nothing if the faces only abut, and exactly so, since their shared edges then cancel.
    pub(crate) fn of(faces: Vec<Vec<Vec<Stroke>>>, uncertainty: f64) -> Option<Self> {
        let owners = faces.iter().enumerate().flat_map(|(k, face)| vec![k; face.len()]);
        let owners: Vec<_> = owners.collect();
        let loops: Vec<_> = faces.into_iter().flatten().collect();
        let precision = FILE_PRECISION * checked_size(loops.iter().flatten()).ok()?;
        let tolerance = precision.max(uncertainty);
        let network = Network::new(&cut_at_crossings(&loops, tolerance), tolerance);

        let enclosure = Enclosure::new(&loops);
        // A point of a face lies in one of its loops, and a point of a hole in two.
        let cover = |point: DVec2| {
            let around = enclosure.around(point);
            let depths = || around.chunk_by(|&a, &b| owners[a] == owners[b]).map(<[_]>::len);
            let faces = depths().filter(|&depth| depth == 1).count();
            (faces > 0, (faces > 1 || depths().any(|depth| depth > 2)).then_some(point))
        };
        let links = network.without_duplicates((0..network.links.len()).collect());
        let sides = parallel::map(&links, |&link| network.beside(link, tolerance).map(cover));
        let overlap = sides.iter().flatten().find_map(|side| side.1);

        let (mut nodes, mut is_exact) = (vec![None; network.nodes], true);
        for link in &network.links {
            for (node, end) in link.nodes.into_iter().zip(link.stroke.curve.ends()) {
                is_exact &= nodes[node].get_or_insert(end).distance(end) <= precision;
            }
        }
        if is_exact && overlap.is_none() {
            return None;
        }
        let stroke = |Link { stroke, nodes: ends, .. }: &Link| Stroke {
            curve: fitted(stroke.curve.clone(), ends.map(|node| nodes[node].unwrap_or_default())),
            layer: stroke.layer.clone(),
        };
        let edge = links.iter().zip(&sides).filter(|(_, [left, right])| left.0 != right.0);
        Some(Self { strokes: edge.map(|(&k, _)| stroke(&network.links[k])).collect(), overlap })
    }
}

/// Cuts each stroke where it meets one of an earlier loop. The network then cuts that one too.
fn cut_at_crossings(loops: &[Vec<Stroke>], tolerance: f64) -> Vec<Stroke> {
    let numbered = loops.iter().enumerate().flat_map(|(k, ring)| ring.iter().map(move |s| (k, s)));
    let strokes: Vec<_> = numbered.collect();
    let boxes = Boxes::new(strokes.iter().map(|(_, stroke)| stroke.curve.hull()));
    let pieces = parallel::map(&strokes, |&(ring, Stroke { curve, layer })| {
        let mut cuts = Vec::new();
        for (_, other) in
            boxes.near(curve.hull(), tolerance).map(|k| strokes[k]).filter(|other| other.0 < ring)
        {
            let pair = [curve, &other.curve];
            let are_joined = curve.ends().iter().any(|end| pair[1].ends().contains(end));
            if !(are_joined && pair.into_iter().all(is_line)) {
                cuts.extend(intersections(pair, tolerance).iter().map(|at| at.parameters(pair)[0]));
            }
        }
        cuts.retain(|&t| curve.ends().iter().all(|end| end.distance(curve.point(t)) > tolerance));
        sort_by_keys(&mut cuts, |&t| [t]);
        cuts.dedup_by(|a, b| curve.point(*a).distance(curve.point(*b)) <= tolerance);
        let cuts = [&[0.0], &cuts[..], &[1.0]].concat();
        let piece = |t: &[f64]| Stroke { curve: curve.piece([t[0], t[1]]), layer: layer.clone() };
        cuts.windows(2).map(piece).collect::<Vec<_>>()
    });
    pieces.into_iter().flatten().collect()
}
