//! The overlapping sets of vertices that the Schwarz smoother solves on.

use std::ops::Range;

use super::net::Net;
use super::pair::Space;
use crate::domain::Domain;
use crate::parallel;
use crate::spline::Sample;

/// Owners of vertices, ordered along the tile so that its matrix is banded.
pub(crate) type Tile = Vec<u32>;

/// Elements with this ratio of sides have cores of so many vertices along the shorter.
const STRETCHED: f64 = 1.3;
const WIDE_CORE: usize = 11;

/// On stretched elements a tile stays square in space, up to this many vertices and rings.
const LONGEST_CORE: usize = 32;
const MOST_RINGS: usize = 10;

/// Elements whose angle has a larger cosine need one more ring: 10 iterations become 6 at 30°.
const SKEWED: f64 = 0.75;

/// Tiles are swept in clusters of neighbours, which share cache lines and factors. This many
/// clusters keep many threads busy; their number must not depend on the threads at hand.
const CLUSTERS: usize = 64;
const CLUSTER_VERTICES: Range<usize> = 200..4200;
const FEWEST_CORES: usize = 5;

type Rectangle = [Range<usize>; 2];

/// Covers the control nets with tiles, in clusters of neighbours.
pub(crate) fn tiles(domain: &Domain, space: &Space) -> Vec<Vec<Tile>> {
    let cutter = Cutter::new(domain, space);
    let fill = |(patch, rectangle)| {
        let mut tiles = Vec::new();
        cutter.cut(patch, rectangle, 0, &mut |core| tiles.push(cutter.grow(patch, &core)));
        tiles
    };
    parallel::map(cutter.clusters(), fill)
}

/// Returns the clusters of [`tiles`], with each vertex as a tile of its own.
pub(crate) fn single_vertices(domain: &Domain, space: &Space) -> Vec<Vec<Tile>> {
    let fill = |(patch, rectangle): (usize, Rectangle)| {
        let copies = vertices(&rectangle).map(|at| space.nets()[patch].vertex(at));
        copies
            .filter(|&vertex| space.owner(vertex) == vertex)
            .map(|vertex| vec![vertex as u32])
            .collect()
    };
    parallel::map(Cutter::new(domain, space).clusters(), fill)
}

struct Cutter<'a> {
    domain: &'a Domain,
    space: &'a Space,
    greville: Vec<[Vec<f64>; 2]>,
}

impl<'a> Cutter<'a> {
    fn new(domain: &'a Domain, space: &'a Space) -> Self {
        let greville =
            |net: &Net| [0, 1].map(|d| (0..net.n[d]).map(|i| net.knots[d].greville(i)).collect());
        Self { domain, space, greville: space.nets().iter().map(greville).collect() }
    }

    /// Returns the rectangle of each cluster, with its patch.
    fn clusters(&self) -> Vec<(usize, Rectangle)> {
        let least = CLUSTER_VERTICES.start.max(FEWEST_CORES * shape(self.space.degree()).0.pow(2));
        let most = (self.space.vertex_count() / CLUSTERS).clamp(least, CLUSTER_VERTICES.end);
        let mut clusters = Vec::new();
        for (patch, net) in self.space.nets().iter().enumerate() {
            self.cut(patch, net.n.map(|n| 0..n), most, &mut |rectangle| {
                clusters.push((patch, rectangle))
            });
        }
        clusters
    }

    /// Returns the tangents at the middle of a rectangle.
    fn tangents(&self, patch: usize, rectangle: &Rectangle) -> [glam::DVec2; 2] {
        let middle = |d: usize| {
            let at = &self.greville[patch][d];
            // Off the rim, where the map may be singular.
            Sample::at(
                (0.5 * (at[rectangle[d].start] + at[rectangle[d].end - 1])).clamp(0.02, 0.98),
            )
        };
        let jacobian = self.domain.patches()[patch].jet::<2>([middle(0), middle(1)]).jacobian();
        [jacobian.x_axis, jacobian.y_axis]
    }

    /// Returns the mean step in parameter `d` between the vertices of a range.
    fn step(&self, patch: usize, d: usize, range: &Range<usize>) -> f64 {
        let at = &self.greville[patch][d];
        let (low, high) = (range.start.saturating_sub(1), range.end.min(at.len() - 1));
        (at[high] - at[low]) / (high - low) as f64
    }

    /// Halves a rectangle across its longer side in space until it is a core, or has at most
    /// `enough` vertices.
    fn cut(
        &self,
        patch: usize,
        rectangle: Rectangle,
        enough: usize,
        emit: &mut impl FnMut(Rectangle),
    ) {
        let counts = [rectangle[0].len(), rectangle[1].len()];
        if counts[0] * counts[1] <= enough {
            return emit(rectangle);
        }
        let tangents = self.tangents(patch, &rectangle);
        let step = |d: usize| tangents[d].length() * self.step(patch, d, &rectangle[d]);
        let (length, core) = (|d: usize| step(d) * counts[d] as f64, shape(self.space.degree()).0);
        // Short steps along u make a tile spill over eight lanes; it may as well fill sixteen.
        let along = if STRETCHED * step(0) < step(1) { core.max(WIDE_CORE) } else { core };
        let parts = [counts[0].div_ceil(along), counts[1].div_ceil(core)];
        let longer = usize::from(length(1) > length(0));
        let shorter = 1 - longer;
        let d = if parts[longer] >= 2 {
            longer
        } else if parts[shorter] >= 2
            && (counts[shorter] > LONGEST_CORE || length(shorter) > 0.8 * length(longer))
        {
            shorter
        } else {
            return emit(rectangle);
        };
        let middle = rectangle[d].start + counts[d] * (parts[d] / 2) / parts[d];
        for half in [rectangle[d].start..middle, middle..rectangle[d].end] {
            let mut piece = rectangle.clone();
            piece[d] = half;
            self.cut(patch, piece, enough, emit);
        }
    }

    /// Adds rings of neighbours to a core, across interfaces too.
    fn grow(&self, patch: usize, core: &Rectangle) -> Tile {
        let tangents = self.tangents(patch, core);
        let skewed = tangents[0].normalize().dot(tangents[1].normalize()).abs() > SKEWED;
        let rings = shape(self.space.degree()).1 + usize::from(skewed);
        let step = |d: usize| tangents[d].length() * self.step(patch, d, &core[d]);
        let reach = Reach { rings, distance: rings as f64 * step(0).max(step(1)) };

        let net = &self.space.nets()[patch];
        let grown = self.widen(patch, core, tangents, reach);
        let long = usize::from(grown[1].len() >= grown[0].len());
        let mut members: Vec<(u32, [isize; 3])> = vertices(&grown)
            .map(|at| {
                (
                    self.space.owner(net.vertex(at)) as u32,
                    [0, at[long] as isize, at[1 - long] as isize],
                )
            })
            .collect();
        for at in vertices(core) {
            for copy in self.space.copies(net.vertex(at)).skip(1) {
                let (other, there) = self.space.place(copy);
                let seed = there.map(|k| k..k + 1);
                let outwards =
                    if at[long] == 0 { -1 } else { isize::from(at[long] + 1 == net.n[long]) };
                for near in vertices(&self.widen(other, &seed, self.tangents(other, &seed), reach))
                {
                    let depth = near[0].abs_diff(there[0]).max(near[1].abs_diff(there[1])) as isize;
                    let owner = self.space.owner(self.space.nets()[other].vertex(near));
                    members.push((
                        owner as u32,
                        [depth, at[long] as isize + outwards * depth, at[1 - long] as isize],
                    ));
                }
            }
        }
        // A vertex takes its place in the order from the core vertex nearest to it.
        members.sort_unstable();
        members.dedup_by_key(|member| member.0);
        members.sort_unstable_by_key(|&(owner, [_, along, across])| (along, across, owner));
        members.into_iter().map(|member| member.0).collect()
    }

    fn widen(
        &self,
        patch: usize,
        rectangle: &Rectangle,
        tangents: [glam::DVec2; 2],
        reach: Reach,
    ) -> Rectangle {
        [0, 1].map(|d| {
            let at = &self.greville[patch][d];
            // Short of the distance by less than half is near enough, and spares a ring.
            let wanted = 0.55 * reach.distance / tangents[d].length();
            let rings = |from: usize, to: &dyn Fn(usize) -> usize| {
                let far_enough = |&r: &usize| (at[to(r)] - at[from]).abs() >= wanted;
                to((reach.rings..MOST_RINGS).find(far_enough).unwrap_or(MOST_RINGS))
            };
            let (low, high) = (rectangle[d].start, rectangle[d].end - 1);
            rings(low, &|r| low.saturating_sub(r))
                ..rings(high, &|r| (high + r).min(at.len() - 1)) + 1
        })
    }
}

/// The growth of a tile: by so many rings at least, and about so far in space.
#[derive(Clone, Copy)]
struct Reach {
    rings: usize,
    distance: f64,
}

/// Returns the most vertices along each side of a tile before it grows, where elements are square, and its rings.
/// Splines of higher degree overlap more, and so must tiles. A line of edges then just fills eight lanes, or sixteen.
fn shape(degree: usize) -> (usize, usize) {
    match degree {
        ..5 => (5, 1),
        5 | 6 => (11, 2),
        _ => (9, 3),
    }
}

fn vertices(rectangle: &Rectangle) -> impl Iterator<Item = [usize; 2]> + use<> {
    let [u, v] = rectangle.clone();
    v.flat_map(move |j| u.clone().map(move |i| [i, j]))
}
