//! Polynomial features: products of the columns, up to a degree.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, CowArray, Ix2};
use serde::Serialize;

use super::glue::transformer;
use super::output::map_rows;
use crate::estimator::{input, params, require};
use crate::persist::{Consistency, checked_serde, ensure};
use crate::wording::grouped;
use crate::{Error, Float, Result};

/// The most columns that an expansion makes.
const MAX_TERMS: usize = 100_000;

/// Expands the columns into all their products up to a degree, by default 2: `a` and `b` become
/// `1`, `a`, `b`, `a^2`, `a b` and `b^2`, and a data set's columns are named so.
///
/// `d` columns have (d + degree)! / (d! · degree!) terms, at one multiplication each. The limits
/// are 100,000 terms and a result of 250 million values.
///
/// ```
/// use mlshop::{ndarray::array, preprocessing::PolynomialFeatures};
///
/// let terms = PolynomialFeatures::params().degree(2).fit_transform(array![[2.0, 3.0]])?;
/// assert_eq!(terms, array![[1.0, 2.0, 3.0, 4.0, 6.0, 9.0]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// Fitting fails if there would be no terms or too many, there are no rows or columns, a value is
/// not finite, or there are weights.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct PolynomialFeatures {
    n_features: usize,
    degree: usize,
    interaction_only: bool,
    include_bias: bool,
}

params! {
    PolynomialFeatures: PolynomialFeaturesParams => PolynomialFeaturesValidParams {
        /// The most factors in a term.
        degree: usize = 2;
        /// Whether to leave out the terms that use a column twice.
        interaction_only: bool = false;
        /// Whether a column of ones comes first.
        include_bias: bool = true;
    }
    check: Self::require_terms
}

transformer!(PolynomialFeatures, PolynomialFeaturesParams => PolynomialFeaturesValidParams);
checked_serde!(
    PolynomialFeatures { n_features, degree, interaction_only, include_bias }
        as "polynomial-features"
);

impl PolynomialFeaturesValidParams {
    fn require_terms(&self) -> Result<()> {
        let has_terms = self.degree > 0 || self.include_bias;
        require::that(has_terms, "degree", self.degree, "at least 1 without `include_bias`")
    }

    fn learn(&self, rows: ArrayView2<'_, f64>) -> Result<PolynomialFeatures> {
        let (n_features, Self { degree, interaction_only, include_bias }) =
            (rows.ncols(), self.clone());
        let expansion = PolynomialFeatures { n_features, degree, interaction_only, include_bias };
        if !expansion.is_within_limit() {
            return Err(Error::limit(format!(
                "degree {degree} on {n_features} columns makes {} terms with the constant, but \
                 the limit is {}",
                expansion.count_terms().map_or("over 10^18".into(), grouped),
                grouped(MAX_TERMS)
            )));
        }
        input::require_finite(rows)?;
        Ok(expansion)
    }
}

/// The next terms of an expansion: one column times each of a run of earlier terms.
struct Step {
    column: usize,
    terms: Range<usize>,
}

impl PolynomialFeatures {
    /// The number of columns that it takes.
    pub fn n_features(&self) -> usize {
        self.n_features
    }

    /// The number of columns that it makes.
    pub fn n_output_features(&self) -> usize {
        let terms = self.count_terms().expect("the limit is checked in fitting and in loading");
        terms as usize - usize::from(!self.include_bias)
    }

    /// The names of the terms, such as `a^2 b`, given the names of the columns.
    ///
    /// # Errors
    /// If there is not one name per column.
    pub fn feature_names_out(&self, names: &[impl AsRef<str>]) -> Result<Vec<String>> {
        input::require_same_length(("names", names.len()), ("columns", self.n_features))?;
        Ok(self.rename(&names.iter().map(|name| name.as_ref().into()).collect::<Vec<_>>()))
    }

    /// A function that writes the terms of one row.
    pub(crate) fn expander(&self) -> impl Fn(&[f64], &mut [f64]) + Sync {
        let (steps, linear) = (self.steps(), self.linear_terms());
        move |row, terms| {
            terms[..linear.start].fill(1.0);
            terms[linear.clone()].copy_from_slice(&row[..linear.len()]);
            let mut written = linear.end;
            for step in &steps {
                let (done, rest) = terms.split_at_mut(written);
                let factor = row[step.column];
                for (term, earlier) in rest.iter_mut().zip(&done[step.terms.clone()]) {
                    *term = earlier * factor;
                }
                written += step.terms.len();
            }
        }
    }

    fn is_within_limit(&self) -> bool {
        self.count_terms().is_some_and(|terms| terms <= MAX_TERMS as u128)
    }

    /// The number of terms, the constant among them, unless it is far beyond 10^18.
    fn count_terms(&self) -> Option<u128> {
        let (columns, degree) = (self.n_features as u128, self.degree as u128);
        // Each pass turns one binomial coefficient into the next, which is a whole number too.
        let (mut binomial, mut sum) = (1_u128, 1_u128);
        for k in 1..=columns.min(degree) {
            let factor = match self.interaction_only {
                true => columns - k + 1,
                false => columns.max(degree) + k,
            };
            binomial = binomial.checked_mul(factor)? / k;
            sum = if self.interaction_only { sum.checked_add(binomial)? } else { binomial };
        }
        Some(sum)
    }

    /// Where the columns themselves stand among the terms.
    fn linear_terms(&self) -> Range<usize> {
        let start = usize::from(self.include_bias);
        start..start + if self.degree > 0 { self.n_features } else { 0 }
    }

    /// How the terms of degree 2 and up follow from the columns. Those of one degree that start
    /// with a column are that column times a tail of the degree before.
    fn steps(&self) -> Vec<Step> {
        let linear = self.linear_terms();
        let (mut steps, mut written) = (Vec::new(), linear.end);
        // For each column, and then for the end: where its terms of the last degree begin.
        let mut starts: Vec<usize> = (linear.start..=linear.end).collect();
        let highest = if self.interaction_only { self.n_features } else { usize::MAX };
        for _ in 1..self.degree.min(highest) {
            let end = written;
            for column in 0..self.n_features {
                let terms = starts[column + usize::from(self.interaction_only)]..end;
                starts[column] = written;
                written += terms.len();
                steps.push(Step { column, terms });
            }
            starts[self.n_features] = written;
        }
        steps
    }

    fn apply<F: Float>(&self, rows: CowArray<'_, F, Ix2>) -> Result<Array2<F>> {
        map_rows(rows.view(), self.n_output_features(), &self.expander())
    }

    /// Each term as the columns that it multiplies, in rising order.
    #[doc(hidden)]
    pub fn factors(&self) -> Vec<Vec<usize>> {
        let linear = self.linear_terms();
        let mut terms = vec![Vec::new(); linear.start];
        terms.extend((0..linear.len()).map(|column| vec![column]));
        for step in self.steps() {
            for earlier in step.terms {
                terms.push([&[step.column], &terms[earlier][..]].concat());
            }
        }
        terms
    }

    fn rename(&self, names: &[String]) -> Vec<String> {
        let factor = |repeats: &[usize]| match repeats.len() {
            1 => names[repeats[0]].clone(),
            power => format!("{}^{power}", names[repeats[0]]),
        };
        let name = |term: &Vec<usize>| match term.is_empty() {
            true => "1".into(),
            false => term.chunk_by(usize::eq).map(factor).collect::<Vec<_>>().join(" "),
        };
        self.factors().iter().map(name).collect()
    }

    fn check(&self) -> Consistency {
        ensure(self.n_features > 0, "it has no columns")?;
        ensure(
            self.is_within_limit() && self.n_output_features() > 0,
            "it has no terms or too many",
        )
    }
}
