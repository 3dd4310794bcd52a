//! t-SNE's maps are as good as scikit-learn's.

use mlshop::manifold::{Tsne, TsneValidParams};
use mlshop::ndarray::{Array2, ArrayView2};
use mlshop::prelude::*;

use crate::common::conformance::Table;
use crate::common::recorded::recorded;
use crate::common::{assert_error, on_threads};
use crate::line;

/// The other rows, nearest first.
fn by_distance(rows: ArrayView2<'_, f64>, from: usize) -> Vec<usize> {
    let squares = (&rows - &rows.row(from)).pow2().sum_axis(mlshop::ndarray::Axis(1));
    let mut others = Vec::from_iter((0..rows.nrows()).filter(|&row| row != from));
    others.sort_by(|&a, &b| squares[a].total_cmp(&squares[b]));
    others
}

/// 1 less a penalty for each of a row's five neighbours on the map that is not one in truth
/// (Venna and Kaski, 2001).
fn trustworthiness(rows: ArrayView2<'_, f64>, map: ArrayView2<'_, f64>) -> f64 {
    let (n, k, mut penalty) = (rows.nrows(), 5, 0);
    for row in 0..n {
        let shown = by_distance(map, row);
        let ranked = by_distance(rows, row).into_iter().zip(1_usize..);
        let neighbours = ranked.filter(|(other, _)| shown[..k].contains(other));
        penalty += neighbours.map(|(_, rank)| rank.saturating_sub(k)).sum::<usize>();
    }
    1.0 - 2.0 * penalty as f64 / (n * k * (2 * n - 3 * k - 1)) as f64
}

#[test]
fn maps_are_as_good_as_those_of_scikit_learn() {
    for case in recorded("tsne", "maps") {
        let rows = DatasetBase::from(case.recipe.make().features);
        let map = case.params::<TsneValidParams>().fit(&rows).unwrap();
        case.assert("divergence", [map.kl_divergence()], 0.04);
        case.assert(
            "trustworthiness",
            [trustworthiness(rows.records.view(), map.embedding())],
            0.005,
        );
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let rows = DatasetBase::from(Table::blobs(600, 1).records);
    let fit = || Tsne::params().max_iter(260).fit(&rows).unwrap();
    assert_eq!(on_threads(1, fit), on_threads(3, fit));
}

#[test]
fn awkward_input_gives_a_map_or_an_error() {
    let plain = Table::small().records;
    for rows in [Array2::ones((60, 4)), &plain * 1e-200, &plain * 1e140] {
        let map = Tsne::params().fit(&DatasetBase::from(rows)).unwrap();
        assert!(map.embedding().iter().all(|it| it.is_finite()));
    }
    let rows = DatasetBase::from(plain);
    assert_error(Tsne::params().perplexity(60.0).fit(&rows), &["`perplexity`", "rows, 60"]);
    assert_error(Tsne::params().learning_rate(1e300).fit(&rows), &["`learning_rate`"]);
    assert_error(Tsne::params().fit(&line([1.0, 2.0])), &["2 × 1", "two columns"]);
}
