//! Gauss points on the part of each element that an overlay covers.

use glam::{DVec2, DVec3};
use pulp::Simd;

use super::overlay::{Overlay, Part};
use super::piece::Piece;
use crate::domain::patches::Domain;
use crate::error::Result;
use crate::parallel;
use crate::simd::{LANES, Wide};
use crate::spline::{Knots, Patch, Series, WideLines, gauss};

/// The further Gauss points across a whole span of the map: enough for 1e-11 on a quarter circle.
const SURPLUS: f64 = 6.0;

/// Less than this share of a piece makes no cell of its own.
const SLIVER: f64 = 1e-10;

/// Eight lines of constant v within one row of elements, and the quadrature points on them.
#[derive(Default)]
pub(crate) struct Band {
    pub(crate) v: Wide,
    /// A value of v that is well inside the row.
    pub(crate) inside: f64,
    /// The points, in the order of u.
    pub(crate) points: Vec<CutPoints>,
}

/// One quadrature point on each line of a band, all in one element.
pub(crate) struct CutPoints {
    pub(crate) u: Wide,
    /// A value of u that is well inside the element.
    pub(crate) inside: f64,
    pub(crate) at: [Wide; 2],
    /// An area, or a length.
    pub(crate) weight: Wide,
}

impl CutPoints {
    pub(crate) fn point(&self, lane: usize) -> DVec2 {
        DVec2::new(self.at[0].0[lane], self.at[1].0[lane])
    }
}

impl Overlay {
    /// Returns (∫x, ∫y, ∫1) about `origin` over the partly covered patches.
    pub(crate) fn moments(&self, domain: &Domain, origin: DVec2) -> DVec3 {
        parallel::map(&self.parts, |part| part.moments(domain, origin)).into_iter().sum()
    }
}

impl Domain {
    /// Returns (∫x, ∫y, ∫1) about `origin` over some patches.
    pub(crate) fn moments(&self, patches: &[usize], origin: DVec2) -> DVec3 {
        let square = Part::whole(0);
        patches.iter().map(|&patch| Part { patch, ..square.clone() }.moments(self, origin)).sum()
    }
}

impl Part {
    fn moments(&self, domain: &Domain, origin: DVec2) -> DVec3 {
        let (patch, mut sums) = (&domain.patches[self.patch], [Wide::ZERO; 3]);
        let outcome = self.visit(patch, patch.knots(), |band| {
            for &CutPoints { at: [x, y], weight, .. } in &band.points {
                let terms = [x - origin.x.into(), y - origin.y.into(), 1.0.into()];
                (0..3).for_each(|k| sums[k] = sums[k] + weight * terms[k]);
            }
            Ok(())
        });
        debug_assert!(outcome.is_ok());
        sums.map(|sum| sum.0.iter().sum()).into()
    }

    /// Visits a rule that integrates the splines on `knots` over the covered part of the patch.
    pub(crate) fn visit(
        &self,
        patch: &Patch,
        knots: &[Knots; 2],
        mut visit: impl FnMut(&Band) -> Result<()>,
    ) -> Result<()> {
        let breaks = [0, 1].map(|d| {
            let inner = knots[d].inner().chain(patch.knots()[d].inner()).map(|(t, _)| t);
            let mut all: Vec<_> = inner.chain([0.0, 1.0]).collect();
            all.sort_by(f64::total_cmp);
            all.dedup_by(|later, earlier| *later - *earlier <= SLIVER);
            all
        });
        let degree = knots[0].degree().max(knots[1].degree()).clamp(2, 8);
        let (mut lines, mut band) = (WideLines::new(patch), Band::default());
        let (map, is_fitted) = (&patch.knots()[0], self.is_fitted);
        let rule = Rule { map, breaks: &breaks[0], degree, is_fitted };
        for piece in self.pieces.iter() {
            for range in piece.cuts(&breaks).windows(2) {
                let length = range[1] - range[0];
                let count = rule.count(0.5 * length).next_multiple_of(LANES);
                for nodes in gauss(count).chunks(LANES) {
                    let t = Wide(std::array::from_fn(|k| range[0] + length * nodes[k].0));
                    let weight = Wide(std::array::from_fn(|k| length * nodes[k].1));
                    fill(
                        &mut band,
                        &mut lines,
                        &rule,
                        piece,
                        range[0].midpoint(range[1]),
                        [t, weight],
                    );
                    visit(&band)?;
                }
            }
        }
        Ok(())
    }
}

impl Piece {
    /// Returns ascending values of t, between which none of the piece's curves crosses a knot line.
    fn cuts(&self, [u, v]: &[Vec<f64>; 2]) -> Vec<f64> {
        let mut cuts = Vec::new();
        let mut add = |series: &Series, breaks: &[f64]| {
            let [a, b] = series.ends();
            let crossed =
                breaks.iter().filter(|&&t| a.min(b) + SLIVER < t && t < a.max(b) - SLIVER);
            cuts.extend(crossed.map(|&t| series.solve(t)));
        };
        add(&self.v, v);
        [&self.left].into_iter().chain(&self.right).for_each(|side| add(side, u));
        cuts.extend([-1.0, 1.0]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|later, earlier| *later - *earlier <= SLIVER);
        cuts
    }
}

/// What decides the points along u.
struct Rule<'a> {
    map: &'a Knots,
    breaks: &'a [f64],
    degree: usize,
    is_fitted: bool,
}

impl Rule<'_> {
    /// Returns the number of points on an interval over which the map, or a curve, runs a share of its course.
    fn count(&self, share: f64) -> usize {
        let surplus = SURPLUS + self.map.degree().saturating_sub(2).min(8) as f64;
        self.degree + 2 + (surplus * share.clamp(0.0, 1.0).sqrt()) as usize
    }
}

#[pulp::with_simd(fill = pulp::Arch::new())]
#[inline(always)]
fn fill_with<S: Simd>(
    _simd: S,
    band: &mut Band,
    lines: &mut WideLines<'_>,
    rule: &Rule<'_>,
    piece: &Piece,
    middle: f64,
    nodes: [Wide; 2],
) {
    let [t, weight] = nodes;
    let ([v, dv], [left, du]) = (piece.v.with_slope(t), piece.left.with_slope(t));
    (band.v, band.inside) = (v, piece.v.at(middle));
    band.points.clear();
    let from = piece.left.at(middle);
    let Some(right) = &piece.right else {
        lines.move_to([from, band.inside], v);
        let [at, along_u, along_v] = lines.jet(left);
        let [x, y] = [0, 1].map(|c| along_u[c] * du + along_v[c] * dv);
        let weight = weight * Wide((x * x + y * y).0.map(f64::sqrt));
        return band.points.push(CutPoints { u: left, inside: from, at, weight });
    };
    let (to, right) = (right.at(middle), right.at(t));
    for cell in rule.breaks[rule.breaks.partition_point(|&u| u <= from).max(1) - 1..].windows(2) {
        let width = cell[1].min(to) - cell[0].max(from);
        if cell[0] >= to {
            break;
        } else if width <= SLIVER * (to - from) {
            continue;
        }
        let start = if from > cell[0] { left } else { cell[0].into() };
        let length = if to < cell[1] { right } else { cell[1].into() } - start;
        let inside = cell[0].midpoint(cell[1]);
        lines.move_to([inside, band.inside], v);
        let span = &rule.map.values()[rule.map.first_at(inside) + rule.map.degree()..];
        let widest = length.0[0].max(length.0[LANES - 1]);
        let of_piece = if rule.is_fitted { width / (to - from) } else { 0.0 };
        for &(x, share) in gauss(rule.count(of_piece.max(widest / (span[1] - span[0])))) {
            let u = start + length * x.into();
            let [at, a, b] = lines.jet(u);
            let area = (a[0] * b[1] - a[1] * b[0]).abs();
            let weight = area * length * dv * weight * share.into();
            band.points.push(CutPoints { u, inside, at, weight });
        }
    }
}
