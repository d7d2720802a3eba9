//! A band times vectors.

use std::ops::Range;

use pulp::Simd;

use super::layout::BandLayout;
use super::operands::Operands;
use crate::parallel::{self, pieces};
use crate::simd::{GROUP, LANES, ZERO, prefetch};

/// A vector, and the part of its product that belongs to some lines.
type Pair<'a> = (&'a [f64], &'a mut [f64]);

impl BandLayout {
    /// Computes `y = band · x` on all slots, for each pair. Lines that are alike go together, from later places in `x`.
    /// So `x` must be twice as long as the slots, though its second half does not count.
    pub(in crate::assembly) fn product(&self, band: &[f64], pairs: Vec<Pair>) {
        let first_slot = |task: usize| self.lines()[self.tasks[task].start].first_slot;
        let slots = |lines: &Range<usize>| lines.len() * self.lines()[lines.start].width;
        let mut cut: Vec<_> = (pairs.into_iter())
            .map(|(x, y)| (x, pieces(&mut y[first_slot(0)..], self.tasks.iter().map(slots))))
            .collect();
        let mut sets = Vec::new();
        for set in &self.alike {
            let mut members = Vec::new();
            for &task in set {
                let shift = first_slot(task) - first_slot(set[0]);
                members.extend(
                    cut.iter_mut().map(|(x, y)| (&x[shift..], std::mem::take(&mut y[task]))),
                );
            }
            sets.push((self.tasks[set[0]].clone(), members));
        }
        let groups = sets.iter_mut().flat_map(|(lines, members)| {
            members.chunks_mut(GROUP).map(|pairs| (lines.clone(), pairs))
        });
        parallel::each(groups, |(lines, pairs)| product(self, band, lines, pairs));
    }
}

#[pulp::with_simd(product = pulp::Arch::new())]
#[inline(always)]
fn product_with<S: Simd>(
    simd: S,
    layout: &BandLayout,
    band: &[f64],
    lines: Range<usize>,
    pairs: &mut [Pair<'_>],
) {
    match pairs.len() {
        1 => stream::<S, 1>(simd, layout, band, lines, pairs),
        _ => stream::<S, GROUP>(simd, layout, band, lines, pairs),
    }
}

/// Multiplies some lines of one patch, for up to `V` pairs. The band is read once and in order: each block serves the
/// two lines that it joins. Row by row, the same takes over twice as long.
#[inline(always)]
fn stream<S: Simd, const V: usize>(
    simd: S,
    layout: &BandLayout,
    band: &[f64],
    lines: Range<usize>,
    pairs: &mut [Pair],
) {
    let operands = Operands::new(
        layout,
        [(band, std::array::from_fn(|v| pairs[v.min(pairs.len() - 1)].0))],
        None,
    );
    let width = layout.lines()[lines.start].width;
    // The sums of the lines under way.
    let (chunks, ring) = (width.div_ceil(LANES), 2 * layout.reach(1) + 1);
    let mut sums = vec![[[ZERO; V]]; ring * chunks];
    for line in layout.neighbours(lines.start).start..lines.end {
        let own = line % ring * chunks;
        for rise in 0..layout.lines()[line].above as usize + 1 {
            let (is_upper, is_lower) =
                (line >= lines.start, rise > 0 && lines.contains(&(line + rise)));
            let diagonals = layout.reaches([line, rise, 0]).iter().sum::<usize>() + 1;
            let (next, other) = (layout.block(line, rise + 1), (line + rise) % ring * chunks);
            for chunk in 0..if is_upper || is_lower { chunks } else { 0 } {
                for k in 0..diagonals {
                    prefetch(band, next + (chunk * diagonals + k) * LANES);
                }
                if is_upper {
                    let mut sum = sums[own + chunk];
                    operands.add_upper(simd, &mut sum, [line, rise, chunk * LANES]);
                    sums[own + chunk] = sum;
                }
                if is_lower {
                    let mut sum = sums[other + chunk];
                    operands.add_lower(simd, &mut sum, [line, rise, chunk * LANES]);
                    sums[other + chunk] = sum;
                }
            }
        }
        let Some(row) = line.checked_sub(lines.start) else { continue };
        for (v, (_, y)) in pairs.iter_mut().enumerate() {
            let (whole, rest) = y[row * width..][..width].as_chunks_mut();
            whole.iter_mut().zip(&sums[own..]).for_each(|(y, sum)| *y = sum[0][v]);
            rest.copy_from_slice(&sums[own + chunks - 1][0][v][..rest.len()]);
        }
        sums[own..own + chunks].fill([[ZERO; V]]);
    }
}
