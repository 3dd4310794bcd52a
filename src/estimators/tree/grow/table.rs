//! The training features, checked and prepared once for any number of trees.

use std::sync::OnceLock;

use ndarray::ArrayView2;

use super::columns::{Columns, DistinctValues};
use crate::kernels::parallel::map_blocks;
use crate::tree::params::Thresholds;
use crate::tree::predict::require_f32_range;
use crate::{Error, Result};

/// Rows, columns and nodes are numbered in 31 bits.
const MAX_LENGTH: usize = i32::MAX as usize;
/// Values checked by one task.
const SCAN_BLOCK: usize = 1 << 18;

pub(in crate::tree) struct Table {
    pub(super) columns: Columns,
    /// Each column's values, if the search is for the best thresholds.
    pub(super) levels: Option<Vec<DistinctValues>>,
}

impl Table {
    fn new(features: ArrayView2<'_, f64>, thresholds: Thresholds) -> Result<Self> {
        let (rows, n_features) = features.dim();
        if rows.max(n_features) > MAX_LENGTH {
            return Err(Error::limit(format!(
                "the features are {rows} × {n_features}, but trees take at most {MAX_LENGTH} rows \
                 or columns"
            )));
        }
        let scan = |rows| require_f32_range(features, rows);
        let outcomes = map_blocks(rows, SCAN_BLOCK.div_ceil(n_features), features.len(), &scan);
        outcomes.into_iter().collect::<Result<()>>()?;
        let mut columns = Columns::new(features);
        let levels = (thresholds == Thresholds::Best).then(|| columns.rank());
        Ok(Self { columns, levels })
    }
}

/// Keeps the table of the first fit that is given it. Ranking takes as long as a shallow tree, and
/// boosting grows hundreds on the same rows.
#[derive(Default)]
pub struct Ranks(OnceLock<Table>);

impl Ranks {
    pub(in crate::tree) fn table(
        &self,
        features: ArrayView2<'_, f64>,
        thresholds: Thresholds,
    ) -> Result<&Table> {
        if let Some(table) = self.0.get() {
            return Ok(table);
        }
        let table = Table::new(features, thresholds)?;
        Ok(self.0.get_or_init(|| table))
    }
}
