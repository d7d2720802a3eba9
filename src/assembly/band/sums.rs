//! Sum factorisation: from coefficients at the quadrature points to the entries of a band.
//!
//! An entry is Σ_v Σ_u c(u, v) · X_i(u) X_k(u) · Y_j(v) Y_l(v). The sums over u come first, with a
//! line of constant v in each lane. As soon as eight columns i are complete they are transposed,
//! and summed over v with a column in each lane. That costs p³ per element and not p⁶.

use std::ops::Range;

use pulp::Simd;

use super::layout::BandLayout;
use crate::assembly::forms::moduli::Coefficients;
use crate::assembly::quadrature::strip::Strip;
use crate::simd::{LANES, Readable, Wide, ZERO, add_scaled};
use crate::space::Space;
use crate::spline::Samples;

/// Columns under way: the eight that go next, and up to p + 1 more.
const RING: usize = 24;

/// Whether the row's and the column's factor in v is differentiated.
const CLASSES: [[usize; 2]; 4] = [[0, 0], [0, 1], [1, 0], [1, 1]];

/// The part of a band that belongs to one strip.
pub(in crate::assembly) struct Target<'a> {
    pub(in crate::assembly) layout: &'a BandLayout,
    /// The patch's first line, and the strip's lines counted from it.
    pub(in crate::assembly) first_line: usize,
    pub(in crate::assembly) lines: Range<usize>,
    pub(in crate::assembly) entries: &'a mut [f64],
}

impl<'a> Target<'a> {
    /// Cuts a band into the part of each strip. An empty band gives empty parts.
    pub(in crate::assembly) fn of_strips(
        space: &Space,
        layout: &'a BandLayout,
        band: &'a mut [f64],
    ) -> Vec<Self> {
        let mut rest = band;
        let target = |strip: &Strip| {
            let (first_line, lines) = (layout.line(strip.patch, 0), strip.lines(space));
            let length = layout.entries(first_line + lines.start..first_line + lines.end).len();
            let entries = rest.split_off_mut(..length).unwrap_or_default();
            Self { layout, first_line, lines, entries }
        };
        layout.strips().iter().map(target).collect()
    }
}

/// Two lines that meet on a sheet.
struct LinePair {
    /// The first entry of their block, within the target.
    entry: usize,
    lanes: Range<usize>,
    /// Y_j Y_l for each class and lane.
    products: [[f64; LANES]; 4],
}

/// The running sums of one form.
pub(in crate::assembly) struct Sums<const D: usize> {
    degree: usize,
    /// The running sums, by column, pair of components, diagonal and class.
    ring: Vec<Wide>,
    /// The columns before this have been added to the band.
    done: usize,
    /// The lines that meet, for each pair of components.
    line_pairs: [Vec<LinePair>; 4],
    /// For each point of a cell, the coefficients times the row's factor.
    partial: Vec<[[Wide; D]; 2]>,
    /// By component, spline and point of a cell: the factor in u and its slope.
    tables: [Vec<[f64; 2]>; 2],
    /// The transposed sums, by diagonal, class and lane of the sheet.
    turned: Vec<[Wide; LANES]>,
}

impl<const D: usize> Sums<D> {
    const CLASSES: usize = if D == 1 { 1 } else { 4 };

    pub(in crate::assembly) fn new(degree: usize) -> Self {
        let per_pair = (2 * degree + 1) * Self::CLASSES;
        Self {
            degree,
            ring: vec![Wide::ZERO; RING * 4 * per_pair],
            done: 0,
            line_pairs: Default::default(),
            partial: Vec::new(),
            tables: Default::default(),
            turned: vec![[Wide::ZERO; LANES]; per_pair],
        }
    }

    #[inline(always)]
    fn at(&self, column: usize, pair: usize) -> usize {
        (column % RING * 4 + pair) * (2 * self.degree + 1) * Self::CLASSES
    }

    /// Starts a sheet on the given points of the factors in v.
    pub(in crate::assembly) fn begin(
        &mut self,
        target: &Target,
        factors: &[Samples; 2],
        points: Range<usize>,
    ) {
        self.done = 0;
        self.line_pairs.iter_mut().for_each(Vec::clear);
        let origin = target.layout.lines()[target.first_line + target.lines.start].start;
        let living = |line: usize| {
            let (factor, j) = (&factors[line % 2], line / 2);
            let before = points.clone().filter(|&k| factor.first(k) + factor.width() <= j).count();
            before..points.clone().filter(|&k| factor.first(k) <= j).count()
        };
        let lowest = 2 * factors[0].first(points.start);
        let lanes: Vec<_> =
            (lowest..=2 * (factors[0].first(points.end - 1) + self.degree)).map(living).collect();
        for line in target.lines.start.max(lowest)..target.lines.end.min(lowest + lanes.len()) {
            for other in line..lowest + lanes.len() {
                let lanes = lanes[other - lowest].start.max(lanes[line - lowest].start)
                    ..lanes[other - lowest].end.min(lanes[line - lowest].end);
                if lanes.is_empty() {
                    continue;
                }
                let mut products = [ZERO; 4];
                for lane in lanes.clone() {
                    let k = points.start + lane;
                    let value = |line: usize, order| {
                        factors[line % 2].row(k, order)[line / 2 - factors[0].first(k)]
                    };
                    for (class, [a, b]) in CLASSES.into_iter().enumerate().take(Self::CLASSES) {
                        products[class][lane] = value(line, a) * value(other, b);
                    }
                }
                let entry = target.layout.block(target.first_line + line, other - line) - origin;
                self.line_pairs[2 * (line % 2) + other % 2].push(LinePair {
                    entry,
                    lanes,
                    products,
                });
            }
        }
    }

    /// Sums over one cell in u, which starts at point `first` of the factors.
    #[inline(always)]
    pub(in crate::assembly) fn add_cell<S: Simd>(
        &mut self,
        simd: S,
        factors: &[Samples; 2],
        first: usize,
        cell: &[Coefficients<D>],
    ) {
        self.partial.resize(cell.len(), [[Wide::ZERO; D]; 2]);
        for (table, factor) in self.tables.iter_mut().zip(factors) {
            table.clear();
            for i in 0..factor.width() {
                let slope = usize::from(D > 1);
                table.extend(
                    (first..first + cell.len())
                        .map(|q| [factor.row(q, 0)[i], factor.row(q, slope)[i]]),
                );
            }
        }
        // The form is symmetric, so each sum also serves with its row and column exchanged.
        for (c, d) in [(0, 0), (0, 1), (1, 1)] {
            let [row, column] = [c, d].map(|c| factors[c].first(first));
            for (i, left) in self.tables[c].chunks_exact(cell.len()).enumerate() {
                for ((partial, point), &[value, slope]) in
                    self.partial.iter_mut().zip(cell).zip(left)
                {
                    let form = &point[c][d];
                    for b in 0..D {
                        let mut sum = form[0][b] * value.into();
                        if D > 1 {
                            add_scaled(simd, &mut sum.0, &form[1][b].0, slope);
                            partial[1][b] = form[2][b] * value.into();
                        }
                        partial[0][b] = sum;
                    }
                }
                let rights = self.tables[d].chunks_exact(cell.len()).enumerate();
                for (k, right) in rights.skip(if c == d { i } else { 0 }) {
                    let mut sums = [Wide::ZERO; 4];
                    for (partial, &[value, slope]) in self.partial.iter().zip(right) {
                        add_scaled(simd, &mut sums[0].0, &partial[0][0].0, value);
                        if D > 1 {
                            add_scaled(simd, &mut sums[1].0, &partial[0][2].0, value);
                            add_scaled(simd, &mut sums[2].0, &partial[1][0].0, value);
                            add_scaled(simd, &mut sums[3].0, &partial[1][2].0, value);
                            add_scaled(simd, &mut sums[0].0, &partial[0][1].0, slope);
                            add_scaled(simd, &mut sums[2].0, &partial[1][1].0, slope);
                        }
                    }
                    let here =
                        self.at(row + i, 2 * c + d) + (self.degree - 1 + c + k - i) * Self::CLASSES;
                    let there = self.at(column + k, 2 * d + c)
                        + (self.degree - 1 + d + i - k) * Self::CLASSES;
                    for class in 0..Self::CLASSES {
                        self.ring[here + class] = self.ring[here + class] + sums[class];
                        if there != here {
                            self.ring[there + class] =
                                self.ring[there + class] + sums[[0, 2, 1, 3][class]];
                        }
                    }
                }
            }
        }
    }

    /// Sums over v for the columns before `complete`, in whole groups of eight.
    #[inline(always)]
    pub(in crate::assembly) fn flush<S: Simd>(
        &mut self,
        simd: S,
        target: &mut Target,
        complete: usize,
    ) {
        let stride = target.layout.lines()[target.first_line].width + 1;
        while self.done + LANES <= complete {
            for pair in 0..4 {
                let diagonals = 2 * self.degree - 1 + pair / 2 + pair % 2;
                for column in 0..LANES {
                    let row = self.at(self.done + column, pair);
                    for (sum, turned) in self.ring[row..][..diagonals * Self::CLASSES]
                        .iter_mut()
                        .zip(&mut self.turned)
                    {
                        for lane in 0..LANES {
                            turned[lane].0[column] = sum.0[lane];
                        }
                        *sum = Wide::ZERO;
                    }
                }
                for line_pair in &self.line_pairs[pair] {
                    for (diagonal, turned) in
                        self.turned.chunks_exact(Self::CLASSES).take(diagonals).enumerate()
                    {
                        let mut sums = [Wide::ZERO; 4];
                        for lane in line_pair.lanes.start..line_pair.lanes.end.min(LANES) {
                            for class in 0..Self::CLASSES {
                                add_scaled(
                                    simd,
                                    &mut sums[class].0,
                                    &turned[class][lane].0,
                                    line_pair.products[class][lane],
                                );
                            }
                        }
                        let at = line_pair.entry + diagonal * stride + self.done;
                        let sum = (sums[0] + sums[1])
                            + (sums[2] + sums[3])
                            + Wide(f64::lanes(target.entries, at));
                        target.entries[at..at + LANES].copy_from_slice(&sum.0);
                    }
                }
            }
            self.done += LANES;
        }
    }
}
