//! Minkowski distances, and how they relate to the two norms that the kernels measure.

use crate::kernels::distance;
use crate::kernels::screen::Norm;

#[derive(Clone, Copy, Debug)]
pub(super) enum Metric {
    Manhattan,
    Euclidean,
    /// `stretch` is the most that a Euclidean distance can be, as a multiple of this one.
    Other {
        p: f64,
        stretch: f64,
    },
}

impl Metric {
    pub(super) fn new(p: f64, width: usize) -> Self {
        match p {
            1.0 => Self::Manhattan,
            2.0 => Self::Euclidean,
            _ => Self::Other { p, stretch: (width as f64).powf(0.5 - 1.0 / p).max(1.0) + 1e-9 },
        }
    }

    /// The norm in which rows are ruled out.
    pub(super) fn norm(self) -> Norm {
        match self {
            Self::Manhattan => Norm::Manhattan,
            _ => Norm::SquaredEuclidean,
        }
    }

    /// A number that orders rows as their distance does.
    #[inline(always)]
    pub(super) fn rank(self, a: &[f64], b: &[f64]) -> f64 {
        match self {
            Self::Manhattan => distance::manhattan(a, b),
            Self::Euclidean => distance::squared(a, b),
            Self::Other { p, .. } => minkowski(a, b, p),
        }
    }

    /// The farthest, in [`norm`](Self::norm), that a row of this rank can be.
    #[inline(always)]
    pub(super) fn reach(self, rank: f64) -> f64 {
        match self {
            Self::Other { stretch, .. } => {
                std::hint::cold_path();
                (rank * stretch).powi(2)
            }
            _ => rank,
        }
    }

    pub(super) fn distance(self, rank: f64) -> f64 {
        match self {
            Self::Euclidean => rank.sqrt(),
            _ => rank,
        }
    }
}

fn minkowski(a: &[f64], b: &[f64], p: f64) -> f64 {
    let gaps = || a.iter().zip(b).map(|(a, b)| (a - b).abs());
    let sum: f64 = gaps().map(|gap| gap.powf(p)).sum();
    if sum.is_normal() {
        return sum.powf(1.0 / p);
    }
    // A large p takes the powers out of range, unless they are relative to the widest gap.
    let widest = gaps().fold(f64::MIN_POSITIVE, f64::max);
    widest * gaps().map(|gap| (gap / widest).powf(p)).sum::<f64>().powf(1.0 / p)
}
