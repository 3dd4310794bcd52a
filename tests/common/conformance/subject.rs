//! An estimator with its types erased, so that the checks are plain functions, compiled once.

use std::fmt::Debug;
use std::path::Path;

use mlshop::linfa::DatasetBase;
use mlshop::linfa::dataset::DatasetView;
use mlshop::ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, Ix1, array};
use mlshop::random::RandomState;
use mlshop::{Persist, Result};
use serde_json::Value;

use crate::common::data::bell;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Classifier,
    Regressor,
    Clusterer,
    ClustererWithoutPredict,
    Transformer,
}

/// Training data for any kind of estimator.
#[derive(Clone)]
pub struct Table {
    pub records: Array2<f64>,
    pub labels: Array1<usize>,
    pub values: Array1<f64>,
}

impl Table {
    pub fn small() -> Self {
        Self::blobs(60, 1)
    }

    /// Three clear blobs, and a target that is linear. Every number is exact in `f32`.
    pub fn blobs(rows: usize, seed: u32) -> Self {
        let centres = array![[-1.5, 1.0, 0.0, -1.0], [0.0, -1.5, 1.5, 0.0], [1.5, 1.0, -1.5, 1.5]];
        let labels: Vec<usize> = (0..rows).map(|row| (row + 1) % 3).collect();
        let scatter = bell(&mut RandomState::new(seed), rows, 4) * 0.25;
        let rounded = |value: f64| f64::from(value as f32);
        let records = (scatter + centres.select(Axis(0), &labels)).mapv(rounded);
        let values = records.dot(&array![0.5, 0.25, -0.25, 0.125]).mapv(rounded);
        Self { records, labels: labels.into(), values }
    }

    pub fn rows(&self, rows: &[usize]) -> Self {
        Self {
            records: self.records.select(Axis(0), rows),
            labels: self.labels.select(Axis(0), rows),
            values: self.values.select(Axis(0), rows),
        }
    }

    pub fn input(&self) -> Input<'_, f64> {
        let (labels, values) = (self.labels.view(), self.values.view());
        Input { records: self.records.view(), labels, values, weights: Array1::zeros(0) }
    }
}

/// Views of training data, of which an estimator takes the parts that it needs.
pub struct Input<'a, F> {
    pub records: ArrayView2<'a, F>,
    pub labels: ArrayView1<'a, usize>,
    pub values: ArrayView1<'a, F>,
    pub weights: Array1<f32>,
}

impl<'a, F> Input<'a, F> {
    pub fn labelled(self) -> DatasetView<'a, F, usize, Ix1> {
        DatasetBase::new(self.records, self.labels).with_weights(self.weights)
    }

    pub fn valued(self) -> DatasetView<'a, F, F, Ix1> {
        DatasetBase::new(self.records, self.values).with_weights(self.weights)
    }

    pub fn unlabelled(self) -> DatasetBase<ArrayView2<'a, F>, Array1<()>> {
        let nothing = Array1::default(self.records.nrows());
        DatasetBase::new(self.records, nothing).with_weights(self.weights)
    }
}

type FitFn<P, F, M> = fn(&P, Input<'_, F>) -> Result<M>;
type OutputFn<M, F> = fn(&M, ArrayView2<'_, F>) -> Result<Vec<f64>>;

/// What the suite's macros know of an estimator. Its models from `f32` may be of another type.
#[derive(Clone)]
pub struct Estimator<P, M, M32> {
    params: P,
    fit: FitFn<P, f64, M>,
    output: OutputFn<M, f64>,
    fit_f32: FitFn<P, f32, M32>,
    output_f32: OutputFn<M32, f32>,
    also: fn(&M, ArrayView2<'_, f64>),
    options: Options,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub kind: Kind,
    pub thread_rows: usize,
    pub nan_is_missing: bool,
}

/// What all parameters and models must be.
pub trait Portable: Clone + Debug + Send + Sync + 'static {}

impl<T: Clone + Debug + Send + Sync + 'static> Portable for T {}

impl<P: Portable, M: Portable + Persist, M32: Portable> Estimator<P, M, M32> {
    pub fn new(
        kind: Kind,
        params: P,
        fit: FitFn<P, f64, M>,
        fit_f32: FitFn<P, f32, M32>,
        output: OutputFn<M, f64>,
        output_f32: OutputFn<M32, f32>,
    ) -> Self {
        let options = Options { kind, thread_rows: 1_500, nan_is_missing: false };
        Self { params, fit, output, fit_f32, output_f32, also: |_, _| (), options }
    }

    /// The rows on which one thread is held against several: enough to make the estimator use
    /// them. The default is 1,500.
    pub fn thread_rows(mut self, rows: usize) -> Self {
        self.options.thread_rows = rows;
        self
    }

    /// The estimator takes NaN in the features as a missing value.
    pub fn nan_is_missing(mut self) -> Self {
        self.options.nan_is_missing = true;
        self
    }

    /// Further calls that must not panic or hang on any model that loads, as in
    /// `also(|model, rows| drop(model.predict_proba(&rows)))`.
    pub fn also(mut self, calls: fn(&M, ArrayView2<'_, f64>)) -> Self {
        self.also = calls;
        self
    }

    pub fn subject(self) -> Subject {
        let Self { params, fit, output, fit_f32, output_f32, also, options } = self;
        let narrow_params = params.clone();
        Subject {
            fit: Box::new(move |input| {
                Ok(Box::new(Typed { model: fit(&params, input)?, output, also }))
            }),
            output_from_f32: Box::new(move |input, rows| {
                output_f32(&fit_f32(&narrow_params, input)?, rows)
            }),
            options,
        }
    }
}

type ErasedFit = dyn Fn(Input<'_, f64>) -> Result<Box<dyn Model>> + Sync;
type ErasedRun = dyn Fn(Input<'_, f32>, ArrayView2<'_, f32>) -> Result<Vec<f64>> + Sync;

pub struct Subject {
    pub(super) fit: Box<ErasedFit>,
    pub(super) output_from_f32: Box<ErasedRun>,
    pub(super) options: Options,
}

impl Subject {
    pub(super) fn fitted(&self, table: &Table) -> Box<dyn Model> {
        (self.fit)(table.input()).unwrap()
    }

    pub(super) fn is_supervised(&self) -> bool {
        matches!(self.options.kind, Kind::Classifier | Kind::Regressor)
    }

    pub(super) fn takes_new_rows(&self) -> bool {
        self.options.kind != Kind::ClustererWithoutPredict
    }
}

pub(super) trait Model: Sync {
    /// The predictions, clusters or transformed values, in one list.
    fn output(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>>;
    /// Makes every call that we know of, and drops the results.
    fn exercise(&self, rows: ArrayView2<'_, f64>);
    fn json(&self) -> Value;
    /// Another model of the same type.
    fn load_json(&self, json: Value) -> serde_json::Result<Box<dyn Model>>;
    fn through_file(&self, path: &Path) -> Result<Box<dyn Model>>;
}

struct Typed<M> {
    model: M,
    output: OutputFn<M, f64>,
    also: fn(&M, ArrayView2<'_, f64>),
}

impl<M: Portable + Persist> Model for Typed<M> {
    fn output(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        (self.output)(&self.model, rows)
    }

    fn exercise(&self, rows: ArrayView2<'_, f64>) {
        drop((self.output(rows), self.model.to_bytes()));
        (self.also)(&self.model, rows);
    }

    fn json(&self) -> Value {
        serde_json::to_value(&self.model).unwrap()
    }

    fn load_json(&self, json: Value) -> serde_json::Result<Box<dyn Model>> {
        Ok(Box::new(Self { model: serde_json::from_value(json)?, ..*self }))
    }

    fn through_file(&self, path: &Path) -> Result<Box<dyn Model>> {
        self.model.clone().save(path)?;
        Ok(Box::new(Self { model: M::load(path)?, ..*self }))
    }
}
