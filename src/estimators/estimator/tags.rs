//! What an estimator says about itself.

use super::{Features, Task};

/// What an estimator accepts, and what it needs from a table.
#[derive(Clone, Copy)]
pub struct Tags {
    pub task: Task,
    pub features: Features,
    pub takes_weights: bool,
    /// Whether it learns from [`Training::stream`](super::Training::stream) too.
    pub takes_stream: bool,
    pub text: TextEncoding,
    pub needs_scaling: bool,
    /// Whether the features are counts or the like, which cannot be negative.
    pub needs_counts: bool,
    /// Whether predicting a row costs more the more training rows there were.
    pub predicts_slowly: bool,
    /// Above this many rows it takes minutes: we say so, and `compare` leaves it out.
    pub slow_above: usize,
    pub max_rows: usize,
    pub max_values: usize,
    /// The parameter for the number of clusters, which is searched for unless the user sets it.
    pub cluster_count: Option<&'static str>,
    /// Whether the fit gives a model that can be saved and used on new rows.
    pub takes_new_rows: bool,
    /// Whether it is made of other models, so that `compare` takes it only by name.
    pub is_blend: bool,
    /// Whether `compare` takes it only by name, although it is a single model.
    pub is_opt_in: bool,
    /// Parameters whose default for a table is not the library's.
    pub presets: &'static [(&'static str, &'static str)],
}

impl Tags {
    pub const CLASSIFIER: Self = Self {
        task: Task::Classification,
        features: Features::Finite,
        takes_weights: false,
        takes_stream: false,
        text: TextEncoding::OneHot,
        needs_scaling: true,
        needs_counts: false,
        predicts_slowly: false,
        slow_above: usize::MAX,
        max_rows: usize::MAX,
        max_values: usize::MAX,
        cluster_count: None,
        takes_new_rows: true,
        is_blend: false,
        is_opt_in: false,
        presets: &[],
    };
    pub const REGRESSOR: Self = Self { task: Task::Regression, ..Self::CLASSIFIER };
    pub const CLUSTERER: Self =
        Self { task: Task::Clustering, features: Features::Bounded, ..Self::CLASSIFIER };
}

/// How an estimator wants a column of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextEncoding {
    /// One feature: the category's place in sorted order.
    Ordinal,
    /// A 0/1 feature per category.
    OneHot,
    /// As `Ordinal`, and marked in `Training::categorical`. Such an estimator takes missing values as NaN.
    Native,
}
