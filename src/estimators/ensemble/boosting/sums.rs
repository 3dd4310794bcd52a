//! The sums of gradients and hessians in one histogram bin, as one SIMD vector.

use std::ops::{Add, Sub};

use pulp::Simd;

/// A row's gradient and hessian.
pub(super) type Gradient = [f32; 2];

/// Gradient, hessian and row count, padded so that one vector instruction adds all three.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Sums(pub(super) [f64; 4]);

impl Sums {
    pub(super) const ZERO: Self = Self([0.0; 4]);

    #[inline(always)]
    pub(super) fn gradient(self) -> f64 {
        self.0[0]
    }

    #[inline(always)]
    pub(super) fn hessian(self) -> f64 {
        self.0[1]
    }

    #[inline(always)]
    pub(super) fn count(self) -> f64 {
        self.0[2]
    }

    /// As `+`, for loops that must not depend on the compiler finding the vector.
    #[inline(always)]
    pub(super) fn plus<S: Simd>(mut self, simd: S, other: Self) -> Self {
        let (ours, theirs) = (S::as_mut_simd_f64s(&mut self.0).0, S::as_simd_f64s(&other.0).0);
        for at in 0..ours.len() {
            ours[at] = simd.add_f64s(ours[at], theirs[at]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn minus<S: Simd>(mut self, simd: S, other: Self) -> Self {
        let (ours, theirs) = (S::as_mut_simd_f64s(&mut self.0).0, S::as_simd_f64s(&other.0).0);
        for at in 0..ours.len() {
            ours[at] = simd.sub_f64s(ours[at], theirs[at]);
        }
        self
    }
}

impl Add for Sums {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let ([a, b, c, _], [d, e, f, _]) = (self.0, other.0);
        Self([a + d, b + e, c + f, 0.0])
    }
}

impl Sub for Sums {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let ([a, b, c, _], [d, e, f, _]) = (self.0, other.0);
        Self([a - d, b - e, c - f, 0.0])
    }
}

/// An instruction set whose vectors are no wider than [`Sums`].
pub(super) trait Widen: Simd {
    /// The sums of one row.
    #[inline(always)]
    fn widen(self, [gradient, hessian]: Gradient) -> Sums {
        Sums([gradient.into(), hessian.into(), 1.0, 0.0])
    }
}

impl Widen for pulp::Scalar {}

#[cfg(target_arch = "aarch64")]
impl Widen for pulp::aarch64::Neon {}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
impl Widen for pulp::x86::V3 {
    #[inline(always)]
    fn widen(self, gradient: Gradient) -> Sums {
        let halves: [f64; 2] = [pulp::cast(gradient), pulp::cast([1.0_f32, 0.0])];
        Sums(pulp::cast(self.convert_f32x4_to_f64x4(pulp::cast(halves))))
    }
}

/// As [`vectorised!`](crate::kernels::vectorised), for the instruction sets that are [`Widen`].
macro_rules! with_sums {
    (|$simd:ident| $body:expr) => {{
        use $crate::kernels::dispatch::instruction_set;
        match instruction_set() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V4(avx_512) => with_sums!(*avx_512, $simd, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V3(avx2) => with_sums!(avx2, $simd, $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(neon) => with_sums!(neon, $simd, $body),
            _ => with_sums!(pulp::Scalar::new(), $simd, $body),
        }
    }};
    ($set:expr, $simd:ident, $body:expr) => {{
        let $simd = $set;
        $crate::kernels::dispatch::run_on(
            $simd,
            #[inline(always)]
            || $body,
        )
    }};
}

pub(super) use with_sums;
