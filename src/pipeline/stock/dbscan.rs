//! DBSCAN, on linfa-clustering.

use std::collections::HashMap;

use linfa::traits::Transformer;
use linfa_clustering::Dbscan;
use ndarray::ArrayView2;

use super::failed;
use crate::Result;
use crate::estimator::{input, require};

pub(in crate::pipeline) struct DbscanSettings {
    pub eps: f64,
    pub min_samples: usize,
}

impl DbscanSettings {
    pub fn validate(&self) -> Result<()> {
        require::positive("eps", self.eps)?;
        require::at_least("min_samples", self.min_samples, 1)
    }

    /// Each row's cluster, or `None` for noise.
    pub fn label(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<Option<usize>>> {
        input::require_squarable(rows)?;
        // linfa refuses 1, and allocates `min_samples` places for each row.
        let min_samples = self.min_samples.clamp(2, rows.nrows() + 1);
        let labels = Dbscan::params(min_samples).tolerance(self.eps).transform(&rows);
        let labels = labels.map_err(failed)?.to_vec();
        Ok(if self.min_samples == 1 { noise_as_clusters(&labels) } else { labels })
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
