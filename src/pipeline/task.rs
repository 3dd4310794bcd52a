//! The task in the public API. Inside, the crates match on one that is exhaustive.

use mlshop_estimators::estimator::{self, keyword_enum};

keyword_enum! {
    /// What a model is for.
    Task as "task" {
        /// Predicting one of some classes.
        Classification = "classification",
        /// Predicting a number.
        Regression = "regression",
        /// Grouping rows, with no target.
        Clustering = "clustering",
        /// Scoring how unusual rows are, with no target.
        OutlierDetection = "outlier_detection",
    }
}

impl From<Task> for estimator::Task {
    fn from(task: Task) -> Self {
        match task {
            Task::Classification => Self::Classification,
            Task::Regression => Self::Regression,
            Task::Clustering => Self::Clustering,
            Task::OutlierDetection => Self::OutlierDetection,
        }
    }
}

impl From<estimator::Task> for Task {
    fn from(task: estimator::Task) -> Self {
        match task {
            estimator::Task::Classification => Self::Classification,
            estimator::Task::Regression => Self::Regression,
            estimator::Task::Clustering => Self::Clustering,
            estimator::Task::OutlierDetection => Self::OutlierDetection,
        }
    }
}
