//! What a fitted pipeline can tell about itself, in terms of the user's columns.

use super::encoding::Feature;
use super::fitted::Pipeline;
use crate::OutputKind;
use crate::table::ColumnType;
use crate::tree::Tree;

/// A column that a [`Pipeline`] takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Input {
    /// Its name.
    pub name: String,
    /// What it holds.
    pub column_type: ColumnType,
    /// For text, the categories of the training rows, sorted.
    pub categories: Vec<String>,
    /// What stands in for a missing value: the training rows' median or commonest category.
    /// It is empty if a gap is passed on as information.
    pub fill: String,
    /// The names of the features that it becomes.
    pub features: Vec<String>,
}

impl Pipeline {
    /// The columns that new rows must have, in any order.
    pub fn inputs(&self) -> Vec<Input> {
        let input = |feature: &Feature| Input {
            name: feature.name.clone(),
            column_type: feature.kind.column_type(),
            categories: feature.categories().to_vec(),
            fill: feature.fill(),
            features: feature.names(),
        };
        self.preparation.columns.iter().map(input).collect()
    }

    /// For trees and forests, each column's share of the fall in impurity.
    pub fn importances(&self) -> Option<Vec<(&str, f64)>> {
        let columns = self.preparation.columns.iter();
        let mut sums: Vec<(&str, f64)> = columns.map(|column| (&*column.name, 0.0)).collect();
        for (owner, share) in self.preparation.owners().zip(self.estimator.importances()?) {
            sums[owner].1 += share;
        }
        Some(sums)
    }

    /// If the prediction is a plain weighted sum: the coefficients in the columns' own units, and
    /// the intercept. A category's is named `column=category`.
    pub fn coefficients(&self) -> Option<(Vec<(String, f64)>, f64)> {
        let (scaled, mut intercept) = self.estimator.linear_terms()?;
        let unscaled = scaled.iter().enumerate().map(|(feature, coefficient)| {
            let (origin, unit) = self.preparation.scaler.line(feature);
            intercept -= coefficient / unit * origin;
            coefficient / unit
        });
        let named = self.feature_names().into_iter().zip(unscaled).collect();
        Some((named, intercept))
    }

    /// If the model is a single decision tree: the tree, and the names of its features and classes.
    ///
    /// Its thresholds are on the prepared features: a text column's is a place among its
    /// [categories](Input::categories), counting from 0.
    pub fn tree(&self) -> Option<(&Tree, Vec<String>, Vec<String>)> {
        let (tree, classes) = (self.estimator.single_tree()?, self.classes());
        let met =
            if let OutputKind::Classes(met) = self.estimator.output_kind() { met } else { &[] };
        Some((tree, self.feature_names(), met.iter().map(|&at| classes[at].clone()).collect()))
    }

    fn feature_names(&self) -> Vec<String> {
        self.preparation.columns.iter().flat_map(Feature::names).collect()
    }
}
