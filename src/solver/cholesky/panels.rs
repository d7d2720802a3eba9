//! The first columns of a dense Cholesky factor, packed so that substitution streams through them.

use pulp::Simd;

use crate::simd::{LANES, Readable, Wide, add_product, add_scaled, total};
use crate::solver::operator::Sweep;

/// The columns of a panel.
const WIDTH: usize = 4;

/// Each panel holds its triangle in two sets of lanes, with the diagonal inverted, and then its
/// columns, eight rows at a time.
pub(super) struct Panels {
    size: usize,
    pivots: usize,
    lanes: Vec<Wide>,
}

impl Panels {
    /// Packs whole columns of `size` entries.
    pub(super) fn new(columns: &[f64], size: usize, pivots: usize) -> Self {
        let mut panels = Self { size, pivots, lanes: Vec::new() };
        let length = (0..pivots).step_by(WIDTH).map(|first| panels.shape(first).1).sum();
        panels.lanes.reserve_exact(length);
        for first in (0..pivots).step_by(WIDTH) {
            let (width, column) =
                (panels.shape(first).0, |c: usize| &columns[(first + c) * size..][..size]);
            let mut triangle = [Wide::ZERO; 2];
            for (c, r) in (0..width).flat_map(|c| (c..width).map(move |r| (c, r))) {
                let entry = column(c)[first + r];
                triangle[c / 2].0[c % 2 * WIDTH + r] = if r == c { entry.recip() } else { entry };
            }
            panels.lanes.extend(triangle);
            for row in (first + width..size).step_by(LANES) {
                let mut block = [Wide::ZERO; WIDTH];
                for (c, lanes) in block.iter_mut().enumerate().take(width) {
                    match column(c)[row..].first_chunk() {
                        Some(whole) => lanes.0 = *whole,
                        None => lanes
                            .0
                            .iter_mut()
                            .zip(&column(c)[row..])
                            .for_each(|(to, from)| *to = *from),
                    }
                }
                panels.lanes.extend(block);
            }
        }
        panels
    }

    /// Returns the entries that each vector takes: the last lanes may reach past the front.
    pub(super) fn stride(&self) -> usize {
        self.size + LANES
    }

    /// Returns the columns of the panel that starts at `first`, and its sets of lanes.
    #[inline(always)]
    fn shape(&self, first: usize) -> (usize, usize) {
        let width = WIDTH.min(self.pivots - first);
        (width, 2 + WIDTH * (self.size - first - width).div_ceil(LANES))
    }

    /// Applies L⁻¹, or L⁻ᵀ, to some vectors. Each comes out as it would alone.
    pub(super) fn substitute(&self, sweep: Sweep, x: &mut [f64]) {
        substitute(self, sweep, x);
    }
}

#[pulp::with_simd(substitute = pulp::Arch::new())]
#[inline(always)]
fn substitute_with<S: Simd>(simd: S, panels: &Panels, sweep: Sweep, x: &mut [f64]) {
    let (count, mut left) = (panels.pivots.div_ceil(WIDTH), &panels.lanes[..]);
    for k in 0..count {
        let first = WIDTH * if sweep == Sweep::Forward { k } else { count - 1 - k };
        let ((width, length), panel);
        (width, length) = panels.shape(first);
        match sweep {
            Sweep::Forward => (panel, left) = left.split_at(length),
            Sweep::Backward => (left, panel) = left.split_at(left.len() - length),
        }
        let (triangle, blocks) = (
            |c: usize, r: usize| panel[c / 2].0[c % 2 * WIDTH + r],
            panel[2..].as_chunks::<WIDTH>().0,
        );
        for x in x.chunks_mut(panels.stride()) {
            let mut own: [f64; WIDTH] = [x[first], x[first + 1], x[first + 2], x[first + 3]];
            let below = x[first + width..].as_chunks_mut::<LANES>().0;
            if sweep == Sweep::Forward {
                for c in 0..WIDTH {
                    own[c] *= triangle(c, c);
                    (c + 1..WIDTH).for_each(|r| own[r] -= own[c] * triangle(c, r));
                }
                for (x, block) in below.iter_mut().zip(blocks) {
                    let mut sum = *x;
                    (0..WIDTH).for_each(|c| add_scaled(simd, &mut sum, &block[c].0, -own[c]));
                    *x = sum;
                }
            } else {
                let mut known = [Wide::ZERO; WIDTH];
                // From the far end, where no value waits for the last panel.
                for (x, block) in below[..blocks.len()].iter().zip(blocks).rev() {
                    let x = f64::lanes(x, 0);
                    (0..WIDTH).for_each(|c| add_product(simd, &mut known[c].0, &block[c].0, &x));
                }
                for c in (0..WIDTH).rev() {
                    own[c] -= total(simd, &known[c].0);
                    (c + 1..WIDTH).for_each(|r| own[c] -= own[r] * triangle(c, r));
                    own[c] *= triangle(c, c);
                }
            }
            (0..WIDTH).filter(|&c| c < width).for_each(|c| x[first + c] = own[c]);
        }
    }
}
