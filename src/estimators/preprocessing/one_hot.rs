//! One-hot encoding.

use std::fmt::{Debug, Display};

use linfa::DatasetBase;
use linfa::traits::{Fit, Transformer};
use ndarray::{Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::{Deserialize, Serialize};

use super::Features;
use super::output::require_room;
use crate::estimator::{choices, input, params};
use crate::kernels::{argmax, distance};
use crate::persist::{Consistency, checked_serde, ensure};
use crate::wording::grouped;
use crate::{Error, Float, Result};

/// The most columns that an encoder makes.
const MAX_WIDTH: usize = 10_000;

/// A value that a [`OneHotEncoder`] can take: text, an integer, a `bool`, or a finite float that
/// serves as a code. For an ordered type of your own, an empty `impl` is enough.
pub trait Category: PartialOrd + Clone + Debug + Display + Send + Sync {
    /// Whether the value can be a category. All valid values must be ordered among themselves.
    fn is_valid(&self) -> bool {
        true
    }
}

macro_rules! categories {
    ($($ordered:ty),*; $($float:ty),*) => {
        $(impl Category for $ordered {})*
        $(impl Category for $float {
            fn is_valid(&self) -> bool {
                self.is_finite()
            }
        })*
    };
}

categories!(String, &str, char, bool, u8, u16, u32, u64, usize, i8, i16, i32, i64, isize; f32, f64);

/// What a [`OneHotEncoder`] does with a category that it did not see in fitting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum HandleUnknown {
    /// It is an error.
    #[default]
    Error,
    /// All of that feature's columns are 0.
    Ignore,
}

/// Turns each column of categories into one `f64` column per category, in sorted order, with a 1
/// where the row has it. A data set's column `colour` becomes `colour_blue`, `colour_red` and so on.
///
/// The result is dense: at most 10,000 columns and 250 million values. `n` rows of `d` columns
/// with up to `k` categories each are fitted in O(n·d·log k) time.
///
/// ```
/// use mlshop::{ndarray::array, preprocessing::OneHotEncoder};
///
/// let encoder = OneHotEncoder::params().fit(&array![["red"], ["blue"], ["green"]])?;
/// let encoded = encoder.try_transform(&array![["green"]])?;
/// assert_eq!(encoded, array![[0.0, 1.0, 0.0]]);
/// assert_eq!(encoder.inverse_transform(&encoded)?, array![["green"]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// Fitting fails if there are no rows or columns, a float is not finite, there are weights, or
/// there are over 10,000 categories in all.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct OneHotEncoder<C = String> {
    categories: Vec<Vec<C>>,
    handle_unknown: HandleUnknown,
}

choices!(HandleUnknown { "error" => Error, "ignore" => Ignore });

params! {
    OneHotEncoder: OneHotEncoderParams => OneHotEncoderValidParams {
        /// What to do with a category not seen in fitting.
        handle_unknown: HandleUnknown = HandleUnknown::Error;
    }
}

checked_serde!(OneHotEncoder<C: Category> { categories, handle_unknown } as "one-hot-encoder");

impl OneHotEncoderParams {
    /// Learns the categories of an array or a data set.
    ///
    /// # Errors
    /// See [`OneHotEncoder`].
    pub fn fit<C: Category>(&self, features: impl Features<Elem = C>) -> Result<OneHotEncoder<C>> {
        features.refuse_weights()?;
        self.0.learn(features.matrix())
    }

    /// Learns the categories of an array or a data set, and encodes it.
    ///
    /// # Errors
    /// See [`OneHotEncoder`].
    pub fn fit_transform<X: Features<Elem: Category>>(&self, features: X) -> Result<X::With<f64>> {
        features.refuse_weights()?;
        self.0.learn(features.matrix())?.try_transform(features)
    }
}

impl OneHotEncoderValidParams {
    fn learn<C: Category>(&self, rows: ArrayView2<'_, C>) -> Result<OneHotEncoder<C>> {
        input::require_not_empty(rows.dim())?;
        let (mut categories, mut width) = (Vec::new(), 0);
        for (column, values) in rows.columns().into_iter().enumerate() {
            let mut sorted = Vec::new();
            for (row, value) in values.iter().enumerate() {
                let Err(place) = find(&sorted, value, (row, column))? else { continue };
                sorted.insert(place, value.clone());
                width += 1;
                if width > MAX_WIDTH {
                    let limit = grouped(MAX_WIDTH);
                    let message =
                        format!("column {column} takes the encoding past {limit} columns");
                    return Err(Error::limit(message).in_column(column));
                }
            }
            categories.push(sorted);
        }
        Ok(OneHotEncoder { categories, handle_unknown: self.handle_unknown })
    }
}

impl<C: Category, D: Data<Elem = C>, T> Fit<ArrayBase<D, Ix2>, T, Error>
    for OneHotEncoderValidParams
{
    type Object = OneHotEncoder<C>;

    fn fit(&self, dataset: &DatasetBase<ArrayBase<D, Ix2>, T>) -> Result<Self::Object> {
        input::refuse_weights(dataset)?;
        self.learn(dataset.records.view())
    }
}

/// The place of a valid value among sorted categories, as `binary_search` gives it.
fn find<C: Category>(
    sorted: &[C],
    value: &C,
    (row, column): (usize, usize),
) -> Result<Result<usize, usize>> {
    if !value.is_valid() {
        let message =
            format!("the features hold {value:?} at row {row}, column {column}: not a category");
        return Err(Error::data(message).in_column(column));
    }
    let place = sorted.partition_point(|category| category < value);
    Ok(if sorted.get(place) == Some(value) { Ok(place) } else { Err(place) })
}

impl<C: Category> OneHotEncoder<C> {
    /// The number of columns that it takes.
    pub fn n_features(&self) -> usize {
        self.categories.len()
    }

    /// The number of columns that it makes.
    pub fn n_output_features(&self) -> usize {
        self.categories.iter().map(Vec::len).sum()
    }

    /// The sorted categories of each column.
    pub fn categories(&self) -> &[Vec<C>] {
        &self.categories
    }

    /// Encodes an array or a data set.
    ///
    /// # Errors
    /// If there are no rows, the width is not that of the training rows, a float is not finite, a
    /// category is unknown and not to be ignored, or the result is past the limit.
    pub fn try_transform<X: Features<Elem = C>>(&self, features: X) -> Result<X::With<f64>> {
        features.replace(|rows, names| {
            let columns = names.iter().zip(&self.categories);
            let names =
                columns.flat_map(|(name, all)| all.iter().map(move |c| format!("{name}_{c}")));
            Ok((self.encode(rows.view())?, names.collect()))
        })
    }

    /// Gives back the categories: for each feature, the first with the largest value.
    ///
    /// # Errors
    /// If there are no rows, the width is not that of the encoding, a value is not finite, or a
    /// feature's columns are all 0, as they are for an unknown category.
    pub fn inverse_transform<X: Features<Elem: Float>>(&self, encoded: X) -> Result<X::With<C>> {
        encoded.replace(|rows, names| {
            let rows = input::queries(rows.view(), self.n_output_features())?;
            Ok((self.decode(rows.view())?, self.original_names(names).unwrap_or_default()))
        })
    }

    /// Each feature's categories, with the first of its columns in the encoding.
    fn blocks(&self) -> impl Iterator<Item = (usize, &[C])> {
        self.categories.iter().scan(0, |next, categories| {
            Some((std::mem::replace(next, *next + categories.len()), &categories[..]))
        })
    }

    fn encode(&self, rows: ArrayView2<'_, C>) -> Result<Array2<f64>> {
        input::require_shape(rows.dim(), self.n_features())?;
        require_room(rows.dim(), self.n_output_features())?;
        let mut encoded = Array2::zeros((rows.nrows(), self.n_output_features()));
        for (row, values) in rows.rows().into_iter().enumerate() {
            for (column, (value, (start, known))) in values.iter().zip(self.blocks()).enumerate() {
                if let Ok(place) = find(known, value, (row, column))? {
                    encoded[[row, start + place]] = 1.0;
                } else if self.handle_unknown == HandleUnknown::Error {
                    let message = format!(
                        "the category {value:?} at row {row}, column {column} was not seen in fitting"
                    );
                    return Err(Error::data(message).in_column(column));
                }
            }
        }
        Ok(encoded)
    }

    fn decode(&self, rows: ArrayView2<'_, f64>) -> Result<Array2<C>> {
        let mut decoded = Vec::with_capacity(rows.nrows() * self.n_features());
        for row in 0..rows.nrows() {
            for (column, (start, known)) in self.blocks().enumerate() {
                let block = &distance::row(rows, row)[start..][..known.len()];
                if block.iter().all(|&value| value == 0.0) {
                    let message = format!("row {row} has no category for feature {column}");
                    return Err(Error::data(message));
                }
                decoded.push(known[argmax(block)].clone());
            }
        }
        Ok(Array2::from_shape_vec((rows.nrows(), self.n_features()), decoded).expect("whole rows"))
    }

    /// The names that the encoded columns' names were made from, if they were.
    fn original_names(&self, names: &[String]) -> Option<Vec<String>> {
        let stem = |(start, known): (usize, &[C])| {
            names.get(start)?.strip_suffix(&format!("_{}", known[0])).map(String::from)
        };
        self.blocks().map(stem).collect()
    }

    fn check(&self) -> Consistency {
        let usable = |all: &Vec<C>| !all.is_empty() && all.iter().all(C::is_valid);
        ensure(!self.categories.is_empty(), "it has no columns")?;
        ensure(self.categories.iter().all(usable), "a column lacks valid categories")?;
        let sorted = |all: &Vec<C>| all.is_sorted_by(|a, b| a < b);
        ensure(self.categories.iter().all(sorted), "its categories are out of order")
    }
}

/// # Panics
/// Where [`try_transform`](OneHotEncoder::try_transform) returns an error.
impl<C: Category, X: Features<Elem = C>> Transformer<X, X::With<f64>> for OneHotEncoder<C> {
    fn transform(&self, features: X) -> X::With<f64> {
        self.try_transform(features).unwrap_or_else(|error| panic!("{error}"))
    }
}
