//! The per-column terms of distances and dot products, as SIMD operations.

use pulp::Simd;

/// A float that pulp has vectors of.
pub(crate) trait Lane: Copy + Default + Send + Sync {
    type Vector<S: Simd>: Copy;

    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn vectors<S: Simd>(values: &[Self]) -> &[Self::Vector<S>];
    fn vectors_mut<S: Simd>(values: &mut [Self]) -> &mut [Self::Vector<S>];
}

macro_rules! lane {
    ($float:ty, $vector:ident, $splat:ident, $vectors:ident, $vectors_mut:ident) => {
        impl Lane for $float {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }

            #[inline(always)]
            fn vectors<S: Simd>(values: &[Self]) -> &[S::$vector] {
                S::$vectors(values).0
            }

            #[inline(always)]
            fn vectors_mut<S: Simd>(values: &mut [Self]) -> &mut [S::$vector] {
                S::$vectors_mut(values).0
            }
        }
    };
}

lane!(f32, f32s, splat_f32s, as_simd_f32s, as_mut_simd_f32s);
lane!(f64, f64s, splat_f64s, as_simd_f64s, as_mut_simd_f64s);

/// Adds the term of `a` and `b` to `sum`, lane by lane.
pub(crate) trait Term<T: Lane>: Copy {
    fn add<S: Simd>(simd: S, sum: T::Vector<S>, a: T::Vector<S>, b: T::Vector<S>) -> T::Vector<S>;
}

/// (a − b)². Differences keep their precision far from the origin, where products lose it.
#[derive(Clone, Copy)]
pub(crate) struct SquaredDifference;

/// |a − b|.
#[derive(Clone, Copy)]
pub(crate) struct AbsoluteDifference;

/// a · b.
#[derive(Clone, Copy)]
pub(crate) struct Product;

macro_rules! term {
    ($term:ty, $float:ty, $vector:ident, |$simd:ident, $sum:ident, $a:ident, $b:ident| $body:expr) => {
        impl Term<$float> for $term {
            #[inline(always)]
            fn add<S: Simd>(
                $simd: S,
                $sum: S::$vector,
                $a: S::$vector,
                $b: S::$vector,
            ) -> S::$vector {
                $body
            }
        }
    };
}

term!(SquaredDifference, f64, f64s, |simd, sum, a, b| {
    let difference = simd.sub_f64s(a, b);
    simd.add_f64s(sum, simd.mul_f64s(difference, difference))
});
term!(AbsoluteDifference, f64, f64s, |simd, sum, a, b| {
    simd.add_f64s(sum, simd.abs_f64s(simd.sub_f64s(a, b)))
});
term!(Product, f64, f64s, |simd, sum, a, b| simd.add_f64s(sum, simd.mul_f64s(a, b)));

// `f32` serves only the screen, whose error bound allows for a fused operation.
term!(AbsoluteDifference, f32, f32s, |simd, sum, a, b| {
    simd.add_f32s(sum, simd.abs_f32s(simd.sub_f32s(a, b)))
});
term!(Product, f32, f32s, |simd, sum, a, b| simd.mul_add_e_f32s(a, b, sum));
