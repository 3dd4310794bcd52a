//! Minkowski distances, and how they relate to the two norms that the kernels measure.

use crate::kernels::distance;
use crate::kernels::screen::Norm;

#[derive(Clone, Copy, Debug)]
pub(super) enum Metric {
    Manhattan,
    Euclidean,
    /// `max_ratio` is the most that a Euclidean distance can be, as a multiple of this one.
    Minkowski {
        p: f64,
        max_ratio: f64,
    },
}

impl Metric {
    pub(super) fn new(p: f64, width: usize) -> Self {
        match p {
            1.0 => Self::Manhattan,
            2.0 => Self::Euclidean,
            _ => {
                Self::Minkowski { p, max_ratio: (width as f64).powf(0.5 - 1.0 / p).max(1.0) + 1e-9 }
            }
        }
    }

    /// The norm in which rows are ruled out.
    pub(super) fn norm(self) -> Norm {
        match self {
            Self::Manhattan => Norm::Manhattan,
            _ => Norm::SquaredEuclidean,
        }
    }

    /// The reduced distance: a cheaper number that orders rows as their distance does.
    #[inline(always)]
    pub(super) fn reduced(self, a: &[f64], b: &[f64]) -> f64 {
        match self {
            Self::Manhattan => distance::manhattan(a, b),
            Self::Euclidean => distance::squared(a, b),
            Self::Minkowski { p, .. } => minkowski(a, b, p),
        }
    }

    /// The farthest, in [`norm`](Self::norm), that a row at this reduced distance can be.
    #[inline(always)]
    pub(super) fn radius(self, reduced: f64) -> f64 {
        match self {
            Self::Minkowski { max_ratio, .. } => {
                std::hint::cold_path();
                (reduced * max_ratio).powi(2)
            }
            _ => reduced,
        }
    }

    pub(super) fn distance(self, reduced: f64) -> f64 {
        match self {
            Self::Euclidean => reduced.sqrt(),
            _ => reduced,
        }
    }
}

/// The largest `p` stands for infinity, which gives Chebyshev's distance.
fn minkowski(a: &[f64], b: &[f64], p: f64) -> f64 {
    let differences = || a.iter().zip(b).map(|(a, b)| (a - b).abs());
    if p == f64::MAX {
        return differences().fold(0.0, f64::max);
    }
    let sum: f64 = differences().map(|difference| difference.powf(p)).sum();
    if sum.is_normal() {
        return sum.powf(1.0 / p);
    }
    // A large p takes the powers out of range, unless they are relative to the largest difference.
    let largest = differences().fold(f64::MIN_POSITIVE, f64::max);
    largest
        * differences().map(|difference| (difference / largest).powf(p)).sum::<f64>().powf(1.0 / p)
}
