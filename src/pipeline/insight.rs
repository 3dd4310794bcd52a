//! What a fitted pipeline can tell about itself, in terms of the user's columns.

use mlshop_estimators::OutputKind;
use mlshop_estimators::tree::Tree;
use mlshop_tables::ColumnType;

use super::encoding::{Encoding, Feature};
use super::fitted::Pipeline;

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
    /// It is empty if a missing value is passed on as information.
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

    /// The members of an `auto` model, in words, with their weights. Other models have none.
    pub fn members(&self) -> Vec<(&str, f64)> {
        let members = self.estimator.blend().into_iter().flat_map(|blend| &blend.members);
        members.map(|member| (member.name.as_str(), member.weight)).collect()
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

    /// If the model is a single decision tree: the tree, and the names of its features and classes.
    ///
    /// Its thresholds are on the prepared features: a text column's is a place among its
    /// [categories](Input::categories), counting from 0.
    pub fn tree(&self) -> Option<(&Tree, Vec<String>, Vec<String>)> {
        let ([tree], "tree") = (self.estimator.trees(), self.model()) else { return None };
        let classes = self.classes();
        let met =
            if let OutputKind::Classes(met) = self.estimator.output_kind() { met } else { &[] };
        Some((tree, self.feature_names(), met.iter().map(|&at| classes[at].clone()).collect()))
    }

    /// The test of a tree's split in the user's own terms, and its opposite.
    #[doc(hidden)]
    pub fn conditions(&self, feature: usize, threshold: f64) -> [String; 2] {
        let (origin, unit) = self.preparation.scaler.origin_and_unit(feature);
        let owner = self.preparation.owners().nth(feature).expect("the tree fits the columns");
        let (column, threshold) = (&self.preparation.columns[owner], origin + unit * threshold);
        let name = &self.feature_names()[feature];
        let is = |values: &[String]| match values {
            [first, second, _, _, ..] => {
                format!("{name} is {first}, {second} or {} more", values.len() - 2)
            }
            _ => format!("{name} is {}", values.join(" or ")),
        };
        let limit = match column.kind.column_type() {
            _ if column.is_categorical() => {
                let mut values = column.categories().to_vec();
                if let Encoding::Pooled { rare, missing, .. } = column.encoding {
                    values.extend(rare.map(|_| "(rare)".into()));
                    values.extend(missing.filter(|_| missing != rare).map(|_| "(missing)".into()));
                }
                let (low, high) = values.split_at(((threshold + 1.0) as usize).min(values.len()));
                return [is(low), is(high)];
            }
            ColumnType::Boolean if *name == column.name => {
                return [0.0, 1.0].map(|value| is(&[column.kind.format(value)]));
            }
            ColumnType::Date if *name == column.name => column.kind.format(threshold),
            // Trees keep seven digits.
            _ => format!("{threshold:.6e}").parse().unwrap_or(threshold).to_string(),
        };
        [format!("{name} ≤ {limit}"), format!("{name} > {limit}")]
    }

    pub(super) fn feature_names(&self) -> Vec<String> {
        self.preparation.columns.iter().flat_map(Feature::names).collect()
    }
}
