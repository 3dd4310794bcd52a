//! What a fitted pipeline can tell about itself, in terms of the user's columns.

use mlshop_estimators::OutputKind;
use mlshop_estimators::tree::Tree;
use mlshop_tables::ColumnType;
use ndarray::ArrayView1;

use super::encoding::Feature;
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

/// A weighted sum of the features, in the columns' own units.
pub struct Formula {
    /// The class that it scores, in a classifier.
    pub class: Option<String>,
    /// Each feature with its weight.
    pub coefficients: Vec<(String, f64)>,
    /// The constant term.
    pub intercept: f64,
}

/// The function of the prediction that a [`Formula`] gives.
#[derive(Clone, Copy, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FormulaLink {
    /// The prediction itself.
    Identity,
    /// Its logarithm.
    Log,
    /// The logarithm of one more than it.
    Log1p,
    /// The log-odds of the class.
    Logit,
    /// The class's score before the softmax.
    Softmax,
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

    /// If the prediction is a plain weighted sum: the coefficients in the columns' own units, and
    /// the intercept. A category's is named `column=category`.
    pub fn coefficients(&self) -> Option<(Vec<(String, f64)>, f64)> {
        let (scaled, intercept) = self.estimator.linear_terms()?;
        let Formula { coefficients, intercept, .. } = self.formula(None, scaled, intercept);
        Some((coefficients, intercept))
    }

    /// For any linear model: its weighted sums, and how the prediction follows from them.
    #[doc(hidden)]
    pub fn formulas(&self) -> Option<(FormulaLink, Vec<Formula>)> {
        use crate::registry::Model;

        let (link, (scaled, intercept)) = match &self.estimator {
            Model::LogisticRegression(model) => {
                let (names, met) = (self.classes(), model.classes());
                let (coefficients, intercepts) = (model.coefficients(), model.intercepts());
                let scored = met[met.len() - intercepts.len()..].iter();
                let formulas = scored.zip(coefficients.rows()).zip(intercepts).map(
                    |((&class, row), intercept)| {
                        self.formula(Some(names[class].clone()), row, intercept)
                    },
                );
                let link = if met.len() == 2 { FormulaLink::Logit } else { FormulaLink::Softmax };
                return Some((link, formulas.collect()));
            }
            Model::TweedieRegressor(model)
                if model.link() == mlshop_estimators::linear::Link::Log =>
            {
                (FormulaLink::Log, (model.coefficients(), model.intercept()))
            }
            Model::LogTarget(model) => (FormulaLink::Log1p, model.0.linear_terms()?),
            model => (FormulaLink::Identity, model.linear_terms()?),
        };
        Some((link, vec![self.formula(None, scaled, intercept)]))
    }

    fn formula(
        &self,
        class: Option<String>,
        scaled: ArrayView1<'_, f64>,
        mut intercept: f64,
    ) -> Formula {
        let unscaled = scaled.iter().enumerate().map(|(feature, coefficient)| {
            let (origin, unit) = self.preparation.scaler.origin_and_unit(feature);
            intercept -= coefficient / unit * origin;
            coefficient / unit
        });
        let coefficients = self.feature_names().into_iter().zip(unscaled).collect();
        Formula { class, coefficients, intercept }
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

    fn feature_names(&self) -> Vec<String> {
        self.preparation.columns.iter().flat_map(Feature::names).collect()
    }
}
