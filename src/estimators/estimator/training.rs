//! What an estimator is given to learn from, and the one way in which it is fitted.

use std::sync::Mutex;

use linfa::DatasetBase;
use linfa::dataset::AsSingleTargets;
use ndarray::{Array1, ArrayBase, ArrayView1, ArrayView2, Data, Ix2};

use super::input::{self, Classes};
use super::{Declared, Float, Label, Tags};
use crate::kernels::require_memory;
use crate::kernels::workers::Workers;
use crate::random::RandomState;
use crate::tree::Ranks;
use crate::{Error, Result};

/// Checked parameters that can fit a model. linfa's `Fit` and the registry both end up here.
pub trait Estimator: Declared + Default {
    /// A classifier's has `usize` labels: [`Training::classes`].
    type Model;

    const TAGS: Tags;

    /// For tags that depend on the parameters.
    fn tags(&self) -> Tags {
        Self::TAGS
    }

    /// Call [`fit`] instead, which checks the data against the tags.
    fn learn(&self, data: Training<'_>) -> Result<Self::Model>;

    /// For a clustering, what it found among its training rows.
    fn grouping(_model: &Self::Model, _rows: ArrayView2<'_, f64>) -> Result<Grouping> {
        Ok(Grouping::default())
    }
}

/// The clusters of the training rows.
#[derive(Default)]
pub struct Grouping {
    /// `None` is noise.
    pub labels: Vec<Option<usize>>,
    /// The model's own measure, such as its inertia.
    pub figure: Option<(&'static str, f64)>,
}

impl Grouping {
    pub fn new<'a>(
        labels: impl IntoIterator<Item = &'a usize>,
        figure: impl Into<Option<(&'static str, f64)>>,
    ) -> Self {
        Self { labels: labels.into_iter().copied().map(Some).collect(), figure: figure.into() }
    }
}

/// Training data in the one form that estimators work on. What a task does not have is empty.
#[derive(Clone, Copy)]
pub struct Training<'a> {
    /// Row-major, with at least one row and one column.
    pub rows: ArrayView2<'a, f64>,
    /// In regression, the finite targets.
    pub values: &'a [f64],
    /// In classification, each row's place in `classes`.
    pub labels: &'a [u32],
    /// The caller's numbers for the classes that occur, rising.
    pub classes: &'a [usize],
    /// By the caller's numbers, what users call the classes.
    pub class_names: &'a [String],
    /// Finite, not negative, and not all 0.
    pub weights: Option<&'a [f64]>,
    /// By feature, whether it holds the codes of categories. Empty if none does.
    pub categorical: &'a [bool],
    /// Each row's time, if rows must only be validated on earlier ones.
    pub times: &'a [f64],
    /// Each row's group, if a group must not be validated on itself.
    pub groups: &'a [usize],
    /// When an estimator that can should settle for what it has.
    pub deadline: Option<std::time::Instant>,
    /// If scaling has moved the columns: by how much each, in its present unit. A column still has
    /// the rounding errors of the place where it was.
    pub offsets: &'a [f64],
    /// Whether a perceptron learns in `f64`, as scikit-learn's does on `float64` input.
    pub in_double: bool,
    /// To be called with the steps done and the most that there can be. An error ends the fit.
    pub progress: &'a (dyn Fn(usize, usize) -> Result<()> + Sync),
    /// The caller's own generator, which takes the place of the estimator's seed.
    pub generator: Option<&'a Mutex<RandomState>>,
    /// Further rows to learn from, of which `rows` are a random sample.
    pub stream: Option<&'a dyn RowStream>,
    /// Other machines, for an estimator that can share out its work.
    pub workers: Option<&'a Workers>,
    /// Where trees keep the ranks of `rows`, for further fits to the same rows.
    pub ranks: Option<&'a Ranks>,
}

/// Training rows that are too many to hold as numbers.
pub trait RowStream: Sync {
    fn most_rows(&self) -> usize;

    /// The bytes that a fit may take.
    fn memory(&self) -> usize;

    /// Gives them a batch at a time.
    fn for_each(&self, take: &mut dyn FnMut(Training<'_>) -> Result<()>) -> Result<()>;
}

impl<'a> Training<'a> {
    /// Rows with no targets.
    pub fn new(rows: ArrayView2<'a, f64>) -> Self {
        let progress = &|_, _| Ok(());
        Self {
            rows,
            values: &[],
            labels: &[],
            classes: &[],
            class_names: &[],
            weights: None,
            categorical: &[],
            times: &[],
            groups: &[],
            deadline: None,
            offsets: &[],
            in_double: false,
            progress,
            generator: None,
            stream: None,
            workers: None,
            ranks: None,
        }
    }

    /// Runs `draw` with the fit's generator: the caller's, or else a new one from `seed`.
    pub fn with_random<T>(&self, seed: u32, draw: impl FnOnce(&mut RandomState) -> T) -> T {
        match self.generator {
            Some(generator) => draw(&mut generator.lock().expect("a panic ends the fit")),
            None => draw(&mut RandomState::new(seed)),
        }
    }

    /// A row's weight, which is 1 if none are given.
    pub fn weight(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[row])
    }

    /// The summed weight of each class's rows.
    pub fn class_totals(&self) -> Vec<f64> {
        let mut totals = vec![0.0; self.classes.len()];
        for (row, &label) in self.labels.iter().enumerate() {
            totals[label as usize] += self.weight(row);
        }
        totals
    }

    /// Each row's own weight times that of its class.
    pub fn row_weights(&self, per_class: &[f64]) -> Vec<f64> {
        let labels = self.labels.iter().enumerate();
        labels.map(|(row, &label)| per_class[label as usize] * self.weight(row)).collect()
    }

    /// The same data with a shorter lifetime. An array view is invariant, so this is not implicit.
    pub fn reborrow<'b>(self) -> Training<'b>
    where
        'a: 'b,
    {
        Training { rows: self.rows.reborrow(), ..self }
    }

    /// The targets as numbers of mean 0 and deviation 1: the values, or an indicator for each of the
    /// `most` commonest classes, by its place in `classes`. Of two classes only the second has one.
    pub fn standard_targets(&self, most: usize) -> Vec<(Option<usize>, Vec<f64>)> {
        let standard = |targets: Array1<f64>| {
            let (mean, deviation) = location_and_scale(targets.view());
            targets.iter().map(|target| (target - mean) / deviation).collect()
        };
        if self.labels.is_empty() {
            return vec![(None, standard(self.values.iter().copied().collect()))];
        }
        let mut counts = vec![0_usize; self.classes.len()];
        self.labels.iter().for_each(|&label| counts[label as usize] += 1);
        let mut classes: Vec<usize> = (usize::from(counts.len() == 2)..counts.len()).collect();
        classes.sort_by_key(|&class| std::cmp::Reverse(counts[class]));
        classes.truncate(most);
        let indicator =
            |class| self.labels.iter().map(|&it| f64::from(it as usize == class)).collect();
        classes.into_iter().map(|class| (Some(class), standard(indicator(class)))).collect()
    }
}

/// The values at these rows, or none if there are none at all.
pub fn select<T: Copy>(all: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map_while(|&row| all.get(row).copied()).collect()
}

/// The mean and the standard deviation of values of any size. Equal values have the deviation 1.
pub fn location_and_scale(values: ArrayView1<'_, f64>) -> (f64, f64) {
    let unit = values.fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    let scaled = &values / unit;
    let deviation = Some(scaled.std(0.0) * unit).filter(|it| it.is_normal());
    (scaled.mean().unwrap_or(0.0) * unit, deviation.unwrap_or(1.0))
}

/// Checks the features and the weights against the estimator's tags, and fits it.
pub fn fit<E: Estimator>(estimator: &E, data: Training<'_>) -> Result<E::Model> {
    check(E::TAGS, data)?;
    // Most estimators copy the rows once, and keep a few values for each.
    require_memory("the fit", data.rows.nrows(), 8 * data.rows.ncols() + 64)?;
    estimator.learn(data)
}

fn check(tags: Tags, data: Training<'_>) -> Result<()> {
    if let Some(weights) = data.weights {
        if !tags.takes_weights {
            return Err(input::unwanted_weights());
        }
        input::require_weights(("rows of features", data.rows.nrows()), weights)?;
    }
    if data.stream.is_some()
        && !(tags.takes_stream && data.times.is_empty() && data.groups.is_empty())
    {
        return Err(Error::usage("this fit needs all of its rows in memory"));
    }
    input::require(tags.features, data.rows)
}

/// Fits a linfa data set, whose targets are already in `targets`.
pub fn fit_dataset<E: Estimator, F: Float, D: Data<Elem = F>, T>(
    estimator: &E,
    dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
    (values, labels, class_names): (&[f64], &[u32], &[String]),
) -> Result<E::Model> {
    let rows = input::unscanned(dataset.records.view())?;
    let weights: Vec<f64> = dataset.weights.iter().copied().map(f64::from).collect();
    let weights = Some(&weights[..]).filter(|weights| !weights.is_empty());
    let classes: &Vec<usize> = &(0..class_names.len()).collect();
    let unlabelled = Training::new(rows.view());
    fit(estimator, Training { values, labels, classes, class_names, weights, ..unlabelled })
}

/// Fits a data set of numbers.
pub fn fit_values<E: Estimator, F: Float, D: Data<Elem = F>>(
    estimator: &E,
    dataset: &DatasetBase<ArrayBase<D, Ix2>, impl AsSingleTargets<Elem = F>>,
) -> Result<E::Model> {
    let values = input::finite_values("targets", input::weighted_targets(dataset)?)?;
    fit_dataset(estimator, dataset, (&values, &[], &[]))
}

/// Fits a data set of labels. The model's classes are places among the sorted labels.
pub fn fit_labels<E: Estimator, F: Float, D: Data<Elem = F>, L: Label>(
    estimator: &E,
    dataset: &DatasetBase<ArrayBase<D, Ix2>, impl AsSingleTargets<Elem = L>>,
) -> Result<(E::Model, Vec<L>)> {
    let Classes { sorted, indices } = Classes::of(input::weighted_targets(dataset)?);
    let names: Vec<String> = sorted.iter().map(label_name).collect();
    Ok((fit_dataset(estimator, dataset, (&[], &indices, &names))?, sorted))
}

/// A label as a user would write it: `spam`, `7` or `true`.
pub(super) fn label_name(label: &impl Label) -> String {
    format!("{label:?}").trim_matches(['"', '\'']).to_owned()
}
