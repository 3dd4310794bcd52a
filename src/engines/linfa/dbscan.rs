//! DBSCAN, on linfa-clustering.

use std::collections::HashMap;

use linfa::traits::Transformer;
use linfa_clustering::Dbscan;
use ndarray::ArrayView2;

use super::failed;
use crate::Result;
use crate::estimator::{Estimator, Grouping, Tags, Training, above, params};

params! {
    DbscanParams {
        /// The radius of a neighbourhood.
        eps: f64 = 0.5, above(0.0);
        /// The rows that a core row has in its neighbourhood, itself included.
        min_samples: usize = 5, 1..;
    }
}

/// Each row's cluster, or `None` for noise.
pub(crate) struct Labels(Vec<Option<usize>>);

impl Estimator for DbscanParams {
    type Model = Labels;
    const TAGS: Tags = Tags {
        takes_new_rows: false,
        slow_above: 30_000,
        max_rows: 100_000,
        max_values: 5_000_000,
        ..Tags::CLUSTERER
    };

    fn grouping(labels: &Labels, _: ArrayView2<'_, f64>) -> Result<Grouping> {
        Ok(Grouping { labels: labels.0.clone(), figure: None })
    }

    fn learn(&self, Training { rows, .. }: Training<'_>) -> Result<Labels> {
        // linfa refuses 1, and allocates `min_samples` places for each row.
        let min_samples = self.min_samples.clamp(2, rows.nrows() + 1);
        let labels = Dbscan::params(min_samples).tolerance(self.eps).transform(&rows);
        let labels = labels.map_err(failed)?.to_vec();
        Ok(Labels(if self.min_samples == 1 { noise_as_clusters(&labels) } else { labels }))
    }
}

/// Makes each lone row a cluster, and numbers all clusters by their first rows.
fn noise_as_clusters(labels: &[Option<usize>]) -> Vec<Option<usize>> {
    let mut numbers = HashMap::new();
    let number = |(row, label): (usize, &Option<usize>)| {
        let next = numbers.len();
        Some(*numbers.entry(label.ok_or(row)).or_insert(next))
    };
    labels.iter().enumerate().map(number).collect()
}
