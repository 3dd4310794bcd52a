//! Support vector classification (SVC).

use ndarray::{Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::Serialize;

use super::SvcValidParams;
use super::decision::{Decisions, pairs};
use super::one_vs_one::OneVsOne;
use crate::estimator::glue::classifier;
use crate::estimator::{Estimator, Features, Tags, Training, input};
use crate::persist::{Consistency, checked_serde, ensure_classes};
use crate::{Float, Label, Result, Warning};

/// Separates classes by the widest margin, in the space that a [`Kernel`](super::Kernel) sets.
///
/// With more than two classes there is one machine for each pair and a vote, which the first
/// class wins on a tie. Scale the features first: on raw values the solver can be very slow.
///
/// Fitting takes between O(n²·d) and O(n³) time for `n` rows of `d` features, and its memory is
/// the rows plus `cache_size`. A prediction costs O(d) for each support vector. The steps and the
/// support vectors are those of scikit-learn with `shrinking=False`. Sample weights and
/// `class_weight` multiply `C` for their rows.
///
/// ```
/// use mlshop::svm::{Kernel, Svc};
/// use mlshop::{ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[-2.0], [-1.0], [1.0], [2.0]], array![0, 0, 1, 1]);
/// let model = Svc::params().kernel(Kernel::Linear).c(10.0).fit(&train)?;
/// assert_eq!(model.support(), [1, 2]);
/// assert_eq!(model.try_predict(&array![[0.5]])?, array![1]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there is only one class or over 1,000, a feature is
/// not within ±1e150, or the kernel's values overflow `f32`.
#[derive(Clone, Debug, Serialize)]
pub struct Svc<L = usize> {
    classes: Vec<L>,
    machines: OneVsOne,
}

impl<L: Label> Svc<L> {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.machines.support_vectors.ncols()
    }

    /// The labels seen in training, sorted.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// The training rows that define the margin, grouped by class.
    pub fn support_vectors(&self) -> ArrayView2<'_, f64> {
        self.machines.support_vectors.view()
    }

    /// The index of each support vector among the training rows.
    pub fn support(&self) -> &[usize] {
        &self.machines.support
    }

    /// The number of support vectors in each class.
    pub fn n_support(&self) -> &[usize] {
        &self.machines.n_support
    }

    /// The solver's steps for each pair of classes: (0, 1), (0, 2), ..., (1, 2), ...
    pub fn n_iter(&self) -> &[usize] {
        &self.machines.steps
    }

    #[doc(hidden)]
    pub fn dual_coefficients(&self) -> ArrayView2<'_, f64> {
        self.machines.coefficients.view()
    }

    #[doc(hidden)]
    pub fn intercepts(&self) -> &[f64] {
        &self.machines.intercepts
    }

    /// [`Warning::NotConverged`], if the solver stopped at `max_iter`.
    pub fn warnings(&self) -> Vec<Warning> {
        self.machines
            .stopped_at
            .map(|iterations| Warning::NotConverged { iterations })
            .into_iter()
            .collect()
    }

    /// The decision scores of each row.
    ///
    /// With two classes there is one column, positive for the second class. With more there is
    /// one per class, as with scikit-learn's `decision_function_shape="ovr"`: the class's votes,
    /// moved by less than a third according to its summed decision values.
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn decision_function<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array2<f64>> {
        decisions(&self.machines, input::queries(records.view(), self.n_features())?.view())
    }

    #[doc(hidden)]
    pub fn decisions(&self) -> Decisions<'_> {
        self.machines.decisions()
    }

    fn class_indices(&self, queries: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        self.decisions().vote(queries, self.classes.len())
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        self.machines.check(self.classes.len())
    }
}

fn decisions(machines: &OneVsOne, queries: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
    let classes = machines.n_support.len();
    if classes == 2 {
        return machines.decisions().map(queries, 1, &|values, decision| decision[0] = -values[0]);
    }
    machines.decisions().map(queries, classes, &|values, votes: &mut [f64]| {
        let mut margins = vec![0.0; classes];
        for ((first, second), &value) in pairs(classes).zip(values) {
            votes[if value >= 0.0 { first } else { second }] += 1.0;
            margins[first] += value;
            margins[second] -= value;
        }
        for (votes, margin) in votes.iter_mut().zip(margins) {
            *votes += margin / (3.0 * (margin.abs() + 1.0));
        }
    })
}

impl Estimator for SvcValidParams {
    type Model = Svc;
    const TAGS: Tags = Tags {
        features: Features::Bounded,
        takes_weights: true,
        predicts_slowly: true,
        slow_above: 50_000,
        max_rows: 500_000,
        ..Tags::CLASSIFIER
    };

    fn learn(&self, data: Training<'_>) -> Result<Svc> {
        let machines = OneVsOne::fit(self, data)?;
        Ok(Svc { classes: data.classes.to_vec(), machines })
    }
}

classifier!(Svc { classes, machines } by SvcValidParams, with warnings);
checked_serde!(Svc<L: Label> { classes, machines } as "svc");
