//! A linear model as weighted sums of the features, in the columns' own units.

use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::linear::Link;
use ndarray::{Array1, Array2, ArrayView1};
use serde::Serialize;

use super::encoding::Encoding;
use super::prepare::Preparation;
use crate::Pipeline;
use crate::registry::Model;

/// A weighted sum of the features.
pub struct Formula {
    /// The class that it scores, in a classifier.
    pub class: Option<String>,
    /// Each feature with its weight.
    pub coefficients: Vec<(String, f64)>,
    /// The constant term.
    pub intercept: f64,
    /// The same sum with each category against a reference level: the largest effect first, and the
    /// intercept last.
    pub terms: Vec<Term>,
}

/// One coefficient of a [`Formula`].
#[derive(Serialize)]
pub struct Term {
    /// The feature.
    pub name: String,
    /// For a category or a season, the one that it is compared with.
    pub reference: Option<String>,
    /// Per unit of the feature.
    pub coefficient: f64,
    /// Per unit of the scaled feature, by which terms can be compared.
    pub effect: Option<f64>,
    /// If the model has no penalty.
    pub standard_error: Option<f64>,
    /// The 95% interval, likewise.
    pub interval: Option<(f64, f64)>,
}

/// The function of the prediction that a [`Formula`] gives.
#[derive(Clone, Copy, PartialEq, Serialize)]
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
    /// The class's margin over the others.
    Margin,
}

/// The class that it scores, the coefficients of the scaled features, and the intercept.
type WeightedSum = (Option<usize>, Array1<f64>, f64);

impl Model {
    /// For any linear model: how the prediction follows from its sums, and those.
    pub(crate) fn weighted_sums(&self) -> Option<(FormulaLink, Vec<WeightedSum>)> {
        let (link, (coefficients, intercept)) = match self {
            Self::LogisticRegression(model) => {
                let met = model.classes();
                let link = if met.len() == 2 { FormulaLink::Logit } else { FormulaLink::Softmax };
                return Some((link, by_class(met, model.coefficients(), model.intercepts())));
            }
            Self::LinearSvc(model) => {
                let sums = by_class(model.classes(), model.coefficients(), model.intercepts());
                return Some((FormulaLink::Margin, sums));
            }
            Self::TweedieRegressor(model) if model.link() == Link::Log => {
                (FormulaLink::Log, (model.coefficients(), model.intercept()))
            }
            Self::LogTarget(model) => (FormulaLink::Log1p, model.0.linear_terms()?),
            model => (FormulaLink::Identity, model.linear_terms()?),
        };
        Some((link, vec![(None, coefficients.to_owned(), intercept)]))
    }
}

/// Of two classes, only the second has a sum.
fn by_class(
    classes: &[usize],
    coefficients: Array2<f64>,
    intercepts: Array1<f64>,
) -> Vec<WeightedSum> {
    let scored = classes[classes.len() - intercepts.len()..].iter().zip(coefficients.rows());
    scored.zip(intercepts).map(|((&class, row), it)| (Some(class), row.to_owned(), it)).collect()
}

impl Preparation {
    /// For each feature that is one of a set of indicators, the feature of their reference level:
    /// the commonest category if that is known, and otherwise the first.
    pub(super) fn reference_levels(&self) -> Vec<Option<usize>> {
        let mut levels = Vec::new();
        for column in &self.columns {
            let start = levels.len();
            levels.extend((0..column.width()).map(|at| match &column.encoding {
                Encoding::OneHot { fill, .. } => Some(start + fill),
                Encoding::Pooled { one_hot: true, .. } => Some(start),
                Encoding::Parts(parts) => {
                    let whole = |at: usize| parts[at].0.season().map(|season| season.0);
                    whole(at)
                        .and((0..=at).find(|&first| whole(first) == whole(at)))
                        .map(|first| start + first)
                }
                _ => None,
            }));
        }
        levels
    }
}

impl Pipeline {
    /// If the prediction is a plain weighted sum: the coefficients in the columns' own units, and
    /// the intercept. A category's is named `column=category`.
    pub fn coefficients(&self) -> Option<(Vec<(String, f64)>, f64)> {
        let (scaled, intercept) = self.estimator.linear_terms()?;
        let Formula { coefficients, intercept, .. } = self.formula(None, scaled, intercept);
        Some((coefficients, intercept))
    }

    /// For any linear model: how the prediction follows from its weighted sums, and those.
    #[doc(hidden)]
    pub fn formulas(&self) -> Option<(FormulaLink, Vec<Formula>)> {
        let ((link, sums), classes) = (self.estimator.weighted_sums()?, self.classes());
        let formula = |(class, scaled, intercept): WeightedSum| {
            self.formula(class.map(|at| classes[at].clone()), scaled.view(), intercept)
        };
        Some((link, sums.into_iter().map(formula).collect()))
    }

    fn formula(
        &self,
        class: Option<String>,
        scaled: ArrayView1<'_, f64>,
        mut intercept: f64,
    ) -> Formula {
        let scaler = &self.preparation.scaler;
        let unscaled = scaled.iter().enumerate().map(|(feature, coefficient)| {
            let (origin, unit) = scaler.origin_and_unit(feature);
            intercept -= coefficient / unit * origin;
            coefficient / unit
        });
        let coefficients: Vec<_> = self.feature_names().into_iter().zip(unscaled).collect();

        let errors = self.reference.standard_errors.as_ref();
        let term = |place: usize, name: &str, reference, coefficient: f64, effect| {
            let error = errors.and_then(|it| Some((*it.values.get(place)?, it.multiple)));
            let interval =
                error.map(|(error, by)| (coefficient - by * error, coefficient + by * error));
            Term {
                name: name.into(),
                reference,
                coefficient,
                effect,
                standard_error: error.map(|it| it.0),
                interval,
            }
        };
        let (mut terms, mut at_references) = (Vec::new(), intercept);
        for (at, level) in self.preparation.reference_levels().into_iter().enumerate() {
            let (name, own) = &coefficients[at];
            let (reference, coefficient, effect) = match level.map(|level| &coefficients[level]) {
                _ if level == Some(at) => {
                    at_references += own;
                    continue;
                }
                Some((reference, its)) => (Some(reference.clone()), own - its, own - its),
                None => (None, *own, scaled[at]),
            };
            terms.push(term(terms.len() + 1, name, reference, coefficient, Some(effect)));
        }
        let size = |term: &Term| term.effect.unwrap_or(0.0).abs();
        sort_descending(&mut terms, size);
        terms.push(term(0, "(intercept)", None, at_references, None));
        Formula { class, coefficients, intercept, terms }
    }
}
