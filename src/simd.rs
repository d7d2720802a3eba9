//! Eight numbers at a time, on whatever vector unit the processor turns out to have.
//!
//! Kernels are written once against [`Lanes`]; `#[pulp::with_simd]` compiles them for AVX-512,
//! AVX2, NEON and plain arithmetic, and picks at run time. All that they call must be inlined.

use std::cell::Cell;
use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

pub(crate) const LANES: usize = 8;

pub(crate) type Lanes = [f64; LANES];

pub(crate) const ZERO: Lanes = [0.0; LANES];

/// Vectors that share each load of a matrix. Their sums just fit the registers of AVX2.
pub(crate) const GROUP: usize = 5;

/// Returns the widest vector unit that eight numbers in single precision fill.
pub(crate) fn narrow_arch() -> pulp::Arch {
    match pulp::Arch::new() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        pulp::Arch::V4(wide) => pulp::Arch::V3(*wide),
        arch => arch,
    }
}

/// Adds `a · b` to `sum`, lane by lane.
#[inline(always)]
pub(crate) fn add_product<S: Simd>(simd: S, sum: &mut Lanes, a: &Lanes, b: &Lanes) {
    let (a, b) = (S::as_simd_f64s(a).0, S::as_simd_f64s(b).0);
    for (k, sum) in S::as_mut_simd_f64s(sum).0.iter_mut().enumerate() {
        *sum = simd.mul_add_e_f64s(a[k], b[k], *sum);
    }
}

/// Adds `a · factor` to `sum`.
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, sum: &mut Lanes, a: &Lanes, factor: f64) {
    let (a, factor) = (S::as_simd_f64s(a).0, simd.splat_f64s(factor));
    for (k, sum) in S::as_mut_simd_f64s(sum).0.iter_mut().enumerate() {
        *sum = simd.mul_add_e_f64s(a[k], factor, *sum);
    }
}

/// Returns `a · b`, lane by lane. In a long formula the compiler splits the lanes of a plain `*`.
#[inline(always)]
pub(crate) fn times<S: Simd>(simd: S, mut a: Wide, b: Wide) -> Wide {
    let b = S::as_simd_f64s(&b.0).0;
    for (k, a) in S::as_mut_simd_f64s(&mut a.0).0.iter_mut().enumerate() {
        *a = simd.mul_f64s(*a, b[k]);
    }
    a
}

/// Returns `a − b`, lane by lane.
#[inline(always)]
pub(crate) fn minus<S: Simd>(simd: S, mut a: Wide, b: Wide) -> Wide {
    let b = S::as_simd_f64s(&b.0).0;
    for (k, a) in S::as_mut_simd_f64s(&mut a.0).0.iter_mut().enumerate() {
        *a = simd.sub_f64s(*a, b[k]);
    }
    a
}

/// Returns `Σ aₖ bₖ`, lane by lane.
#[inline(always)]
pub(crate) fn dot<S: Simd, const N: usize>(simd: S, a: [Wide; N], b: [Wide; N]) -> Wide {
    let mut sum = times(simd, a[0], b[0]);
    for k in 1..N {
        add_product(simd, &mut sum.0, &a[k].0, &b[k].0);
    }
    sum
}

/// Returns the sum of the lanes.
#[inline(always)]
pub(crate) fn total<S: Simd>(simd: S, a: &Lanes) -> f64 {
    let parts = S::as_simd_f64s(a).0;
    let mut sum = parts[0];
    for &part in &parts[1..] {
        sum = simd.add_f64s(sum, part);
    }
    simd.reduce_sum_f64s(sum)
}

/// Asks for an entry to be brought near, if there is one.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T], at: usize) {
    let address = values.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, which reads nothing and never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    let _ = address;
}

/// A number that kernels can read: plain, or in a vector that a smoother is updating.
pub(crate) trait Readable: Sized {
    fn read(&self) -> f64;

    /// Returns the eight numbers from `at` on.
    #[inline(always)]
    fn lanes(values: &[Self], at: usize) -> Lanes {
        let window = &values[at..at + LANES];
        let mut lanes = ZERO;
        for k in 0..LANES {
            lanes[k] = window[k].read();
        }
        lanes
    }

    /// # Safety
    /// `at + LANES` must not exceed the length.
    #[inline(always)]
    unsafe fn lanes_unchecked(values: &[Self], at: usize) -> Lanes {
        debug_assert!(at + LANES <= values.len());
        // SAFETY: the caller's promise.
        Self::lanes(unsafe { values.get_unchecked(at..at + LANES) }, 0)
    }
}

impl Readable for f64 {
    #[inline(always)]
    fn read(&self) -> f64 {
        *self
    }
}

impl Readable for f32 {
    #[inline(always)]
    fn read(&self) -> f64 {
        f64::from(*self)
    }
}

impl Readable for Cell<f64> {
    #[inline(always)]
    fn read(&self) -> f64 {
        self.get()
    }
}

/// One number or eight, so that a formula is written once.
pub(crate) trait Real:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}

impl Real for f64 {}

impl Real for Wide {}

/// [`Lanes`] with the arithmetic of a number.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Wide(pub(crate) Lanes);

impl Wide {
    pub(crate) const ZERO: Self = Self(ZERO);

    #[inline(always)]
    pub(crate) fn abs(mut self) -> Self {
        for k in 0..LANES {
            self.0[k] = self.0[k].abs();
        }
        self
    }

    #[inline(always)]
    pub(crate) fn sqrt(mut self) -> Self {
        for k in 0..LANES {
            self.0[k] = self.0[k].sqrt();
        }
        self
    }
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; LANES])
    }
}

macro_rules! lane_by_lane {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for k in 0..LANES {
                    self.0[k] = self.0[k].$method(other.0[k]);
                }
                self
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

/// A [`Real`] whose lanes can be told apart.
pub(crate) trait Pack: Real + Default {
    const WIDTH: usize;

    fn lane(&self, lane: usize) -> f64;

    fn lane_mut(&mut self, lane: usize) -> &mut f64;

    /// `self += a · factor`.
    fn add_scaled<S: Simd>(&mut self, simd: S, a: &Self, factor: f64);

    #[inline(always)]
    fn gather(value: impl Fn(usize) -> f64) -> Self {
        let mut pack = Self::default();
        for lane in 0..Self::WIDTH {
            *pack.lane_mut(lane) = value(lane);
        }
        pack
    }

    #[inline(always)]
    fn each(self, function: impl Fn(f64) -> f64) -> Self {
        Self::gather(|lane| function(self.lane(lane)))
    }

    #[inline(always)]
    fn inverse_or_zero(self) -> Self {
        let inverse = Self::from(1.0) / self;
        Self::gather(|lane| if self.lane(lane) == 0.0 { 0.0 } else { inverse.lane(lane) })
    }
}

impl Pack for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn lane_mut(&mut self, _: usize) -> &mut f64 {
        self
    }

    #[inline(always)]
    fn add_scaled<S: Simd>(&mut self, _: S, a: &Self, factor: f64) {
        *self += a * factor;
    }
}

impl Pack for Wide {
    const WIDTH: usize = LANES;

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane]
    }

    #[inline(always)]
    fn lane_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }

    #[inline(always)]
    fn add_scaled<S: Simd>(&mut self, simd: S, a: &Self, factor: f64) {
        add_scaled(simd, &mut self.0, &a.0, factor);
    }
}
