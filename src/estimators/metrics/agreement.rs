//! Clusterings against known classes: adjusted Rand index, adjusted mutual information, V-measure
//! and Fowlkes-Mallows index.

use ndarray::{ArrayBase, Data, Ix1};

use super::contingency::{Contingency, Pairs};
use super::share;
use crate::{Label, Result};

/// How [`adjusted_mutual_info`] makes one normaliser of the two groupings' entropies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AverageMethod {
    /// The smaller one.
    Min,
    /// The root of their product.
    Geometric,
    /// Their mean: scikit-learn's default.
    #[default]
    Arithmetic,
    /// The larger one: scikit-learn's default up to 0.21, and so the workshop's.
    Max,
}

/// The share of pairs of rows on which two groupings agree, adjusted for chance: 1 for the same
/// groups, about 0 for unrelated ones.
///
/// ```
/// use mlshop::{metrics::adjusted_rand, ndarray::array};
///
/// assert_eq!(adjusted_rand(&array!["a", "a", "b", "b"], &array![1, 1, 0, 0])?, 1.0);
/// assert_eq!(adjusted_rand(&array!["a", "a", "b", "b"], &array![0, 1, 0, 1])?, -0.5);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows or the lengths differ.
pub fn adjusted_rand(
    truth: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
    clusters: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
) -> Result<f64> {
    let table = Contingency::of(truth.view(), clusters.view())?;
    if table.agrees() {
        return Ok(1.0);
    }
    let Pairs { all, same_class, same_cluster, same_in_both } = table.pairs();
    let chance = 2 * same_class * same_cluster;
    let (found, best) = (2 * all * same_in_both, all * (same_class + same_cluster));
    Ok((found - chance) as f64 / (best - chance) as f64)
}

/// The information that two groupings share, adjusted for chance: 1 for the same groups, about 0
/// for unrelated ones.
///
/// ```
/// use mlshop::metrics::{AverageMethod, adjusted_mutual_info};
/// use mlshop::ndarray::array;
///
/// let score = adjusted_mutual_info(&array![0, 1, 2], &array![2, 0, 1], AverageMethod::default())?;
/// assert_eq!(score, 1.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows or the lengths differ.
pub fn adjusted_mutual_info(
    truth: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
    clusters: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
    average_method: AverageMethod,
) -> Result<f64> {
    let table = Contingency::of(truth.view(), clusters.view())?;
    if table.agrees() || table.is_trivial() {
        return Ok(f64::from(table.agrees()));
    }
    let [first, second] = table.entropies();
    let best = match average_method {
        AverageMethod::Min => first.min(second),
        AverageMethod::Geometric => (first * second).sqrt(),
        AverageMethod::Arithmetic => first.midpoint(second),
        AverageMethod::Max => first.max(second),
    };
    let chance = table.expected_mutual_information();
    Ok(((table.mutual_information() - chance) / (best - chance)).min(1.0))
}

/// The harmonic mean of homogeneity (each cluster holds one class) and completeness (each class
/// lies in one cluster), from 0 to 1. It is not adjusted for chance.
///
/// ```
/// use mlshop::{metrics::v_measure, ndarray::array};
///
/// assert!((v_measure(&array![0, 0, 1, 1], &array![0, 0, 1, 2])? - 0.8).abs() < 1e-12);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows or the lengths differ.
pub fn v_measure(
    truth: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
    clusters: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
) -> Result<f64> {
    let table = Contingency::of(truth.view(), clusters.view())?;
    if table.agrees() {
        return Ok(1.0);
    }
    let [first, second] = table.entropies();
    Ok(table.mutual_information() / first.midpoint(second))
}

/// The geometric mean of precision and recall over the pairs of rows that share a group, from 0
/// to 1.
///
/// ```
/// use mlshop::{metrics::fowlkes_mallows, ndarray::array};
///
/// assert_eq!(fowlkes_mallows(&array![0, 0, 1, 1], &array![0, 1, 0, 1])?, 0.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows or the lengths differ.
pub fn fowlkes_mallows(
    truth: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
    clusters: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
) -> Result<f64> {
    let pairs = Contingency::of(truth.view(), clusters.view())?.pairs();
    let either = (pairs.same_class as f64 * pairs.same_cluster as f64).sqrt();
    Ok(share(pairs.same_in_both as f64, either))
}
