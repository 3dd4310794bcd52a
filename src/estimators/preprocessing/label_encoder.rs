//! Label encoding.

use ndarray::{Array1, ArrayBase, Data, Ix1};
use serde::Serialize;

use crate::estimator::input::Classes;
use crate::persist::{Consistency, checked_serde, ensure_classes};
use crate::{Error, Label, Result};

/// Numbers the distinct labels from 0, in sorted order. It has no parameters.
///
/// The classifiers take any labels as they are; this is for text that is to become a feature, or
/// for a tool that needs numbers. `n` labels of `k` kinds take O(n·log k) time.
///
/// ```
/// use mlshop::{ndarray::array, preprocessing::LabelEncoder};
///
/// let sizes = array!["small", "big", "med", "big"];
/// let encoder = LabelEncoder::fit(&sizes)?;
/// assert_eq!(encoder.classes(), ["big", "med", "small"]);
/// assert_eq!(encoder.try_transform(&sizes)?, array![2, 0, 1, 0]);
/// assert_eq!(encoder.inverse_transform(&array![1])?, array!["med"]);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct LabelEncoder<L = String> {
    classes: Vec<L>,
}

checked_serde!(LabelEncoder<L: Label> { classes } as "label-encoder");

impl<L: Label> LabelEncoder<L> {
    /// Learns the distinct labels.
    ///
    /// # Errors
    /// If there are none.
    pub fn fit(labels: &ArrayBase<impl Data<Elem = L>, Ix1>) -> Result<Self> {
        if labels.is_empty() {
            return Err(Error::data("there are no labels to encode"));
        }
        Ok(Self { classes: Classes::of(labels.view()).sorted })
    }

    /// Numbers the labels in one step.
    ///
    /// # Errors
    /// If there are none.
    pub fn fit_transform(labels: &ArrayBase<impl Data<Elem = L>, Ix1>) -> Result<Array1<usize>> {
        Self::fit(labels)?.try_transform(labels)
    }

    /// The distinct labels in sorted order. A label's code is its place here.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// The code of each label.
    ///
    /// # Errors
    /// If a label was not seen in fitting.
    pub fn try_transform(
        &self,
        labels: &ArrayBase<impl Data<Elem = L>, Ix1>,
    ) -> Result<Array1<usize>> {
        let encode = |(row, label)| {
            self.classes.binary_search(label).map_err(|_| {
                Error::data(format!("the label {label:?} at row {row} was not seen in fitting"))
            })
        };
        labels.iter().enumerate().map(encode).collect()
    }

    /// The label of each code.
    ///
    /// # Errors
    /// If a code is not below the number of classes.
    pub fn inverse_transform(
        &self,
        codes: &ArrayBase<impl Data<Elem = usize>, Ix1>,
    ) -> Result<Array1<L>> {
        let count = self.classes.len();
        let decode = |(row, &code): (usize, &usize)| {
            self.classes.get(code).cloned().ok_or_else(|| {
                Error::data(format!("row {row} has the code {code}, but there are {count} classes"))
            })
        };
        codes.iter().enumerate().map(decode).collect()
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)
    }
}

/// # Panics
/// Where [`try_transform`](LabelEncoder::try_transform) returns an error.
impl<L: Label, D: Data<Elem = L>> linfa::traits::Transformer<&ArrayBase<D, Ix1>, Array1<usize>>
    for LabelEncoder<L>
{
    fn transform(&self, labels: &ArrayBase<D, Ix1>) -> Array1<usize> {
        self.try_transform(labels).unwrap_or_else(|error| panic!("{error}"))
    }
}
