//! Rows to train on and rows to test on.

use linfa::dataset::AsTargets;
use linfa::{Dataset, DatasetBase};
use ndarray::{Array, ArrayBase, ArrayView, Axis, Data, Ix1, Ix2, RemoveAxis};

use crate::estimator::input;
use crate::preprocessing::features::Names;
use crate::{Error, Result};

/// A data set to train on and one to test on, in that order.
pub type TrainTest<F, L, I = Ix1> = (Dataset<F, L, I>, Dataset<F, L, I>);

/// The row numbers of one split or one fold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    /// The rows to train on.
    pub train: Vec<usize>,
    /// The rows to test on.
    pub test: Vec<usize>,
}

impl Partition {
    /// Copies the training rows and the test rows out of a data set, with its names and weights.
    ///
    /// # Errors
    /// If the data set lacks one of the rows, or its targets or weights are not one per row.
    pub fn apply<F: Clone, T: AsTargets<Elem: Clone>>(
        &self,
        dataset: &DatasetBase<ArrayBase<impl Data<Elem = F>, Ix2>, T>,
    ) -> Result<TrainTest<F, T::Elem, T::Ix>> {
        let (records, targets) = (dataset.records.view(), dataset.targets.as_targets());
        let rows = ("rows of features", records.nrows());
        input::require_same_length(rows, ("targets", targets.len_of(Axis(0))))?;
        let weighted = !dataset.weights.is_empty();
        if weighted {
            input::require_same_length(rows, ("weights", dataset.weights.len()))?;
        }
        if let Some(row) = self.train.iter().chain(&self.test).find(|&&row| row >= rows.1) {
            return Err(Error::data(format!("there is no row {row} among {} rows", rows.1)));
        }
        let part = |rows: &[usize]| {
            let part = Dataset::new(take(records.view(), rows), take(targets.view(), rows));
            let weights = take(dataset.weights.view(), if weighted { rows } else { &[] });
            Names::of(dataset).attach(part.with_weights(weights))
        };
        Ok((part(&self.train), part(&self.test)))
    }
}

/// As ndarray's `select`, but always row-major, which linfa's own splits need.
fn take<A: Clone, I: RemoveAxis>(array: ArrayView<'_, A, I>, rows: &[usize]) -> Array<A, I> {
    let mut shape = array.raw_dim();
    shape[0] = rows.len();
    let mut values = Vec::with_capacity(shape.size());
    let width: usize = array.shape()[1..].iter().product();
    match array.as_slice() {
        Some(all) if width == 1 => values.extend(rows.iter().map(|&row| all[row].clone())),
        Some(all) => {
            rows.iter().for_each(|row| values.extend_from_slice(&all[row * width..][..width]))
        }
        None => values.extend(rows.iter().flat_map(|&row| array.index_axis(Axis(0), row)).cloned()),
    }
    Array::from_shape_vec(shape, values).expect("whole rows were copied")
}
