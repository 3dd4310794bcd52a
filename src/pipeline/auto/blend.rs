//! The fitted model: a weighted mean of members, each the mean of its fits.

use mlshop_estimators::estimator::{Features, input};
use mlshop_estimators::kernels::argmax;
use mlshop_estimators::persist::{Consistency, checked_serde, ensure, ensure_finite};
use mlshop_estimators::{Error, Fitted, OutputKind, Result, Targets, Warning};
use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::learner::Fit;
use super::transform::FeatureTransform;

/// New rows are transformed in batches of about this many values, which bounds the memory.
const BATCH: usize = 1 << 20;

#[derive(Clone, Debug, Serialize)]
pub struct Blend {
    pub n_features: usize,
    /// Empty in regression.
    pub classes: Vec<usize>,
    #[serde(rename = "views")]
    pub transforms: Vec<FeatureTransform>,
    pub members: Vec<Member>,
    /// Whether the time limit stopped a fit, or left out a candidate.
    pub was_cut_short: bool,
    /// After a fit to numbers or to two classes, each validated row's target and its prediction out of fold.
    #[serde(skip)]
    pub out_of_fold: Vec<(f64, f64)>,
}

checked_serde!(Blend {
    n_features,
    classes,
    #[serde(rename = "views")]
    transforms,
    members,
    was_cut_short,
    #[serde(skip)]
    out_of_fold
});

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    pub weight: f64,
    /// Its place among the blend's transforms.
    #[serde(rename = "view")]
    pub transform: usize,
    #[serde(rename = "units")]
    pub target_transform: TargetTransform,
    pub fits: Vec<Fit>,
}

/// A fit's output `z` stands for `offset + scale · z`, or for the exponential of that.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct TargetTransform {
    pub offset: f64,
    pub scale: f64,
    pub is_logarithmic: bool,
}

impl TargetTransform {
    pub(super) fn restore(self, output: f64) -> f64 {
        let value = self.offset + self.scale * output;
        if self.is_logarithmic { libm::exp(value) } else { value }
    }
}

impl Member {
    fn predict(&self, transformed: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let mut sum = self.fits[0].predict(transformed)?;
        for fit in &self.fits[1..] {
            sum += &fit.predict(transformed)?;
        }
        Ok(sum.mapv_into(|sum| self.target_transform.restore(sum / self.fits.len() as f64)))
    }
}

impl Blend {
    /// For each inner fold, the blend of just that fold's fits. Their mean is about this blend.
    pub fn by_fold(&self) -> Vec<Self> {
        let count = self.members.iter().map(|member| member.fits.len()).min().unwrap_or(1);
        let of_fold = |fold: usize| {
            let member = |it: &Member| Member {
                name: String::new(),
                fits: vec![it.fits[fold].clone()],
                ..*it
            };
            Self {
                classes: self.classes.clone(),
                transforms: self.transforms.clone(),
                members: self.members.iter().map(member).collect(),
                out_of_fold: Vec::new(),
                ..*self
            }
        };
        (0..count).map(of_fold).collect()
    }

    /// A column for each class, or a single one of values.
    fn outputs(&self, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let rows = input::new_rows(Features::FiniteOrMissing, rows, self.n_features)?;
        let width: usize = self.transforms.iter().map(|transform| transform.0.len()).sum();
        let mut outputs = Array2::zeros((rows.nrows(), self.classes.len().max(1)));
        let batch = (BATCH / width).clamp(1, 1024);
        let batches = rows.axis_chunks_iter(Axis(0), batch);
        let batches: Vec<_> = batches.zip(outputs.axis_chunks_iter_mut(Axis(0), batch)).collect();
        batches.into_par_iter().try_for_each(|(rows, mut sum)| {
            let transformed: Vec<_> =
                self.transforms.iter().map(|transform| transform.apply(rows)).collect();
            self.members.iter().try_for_each(|member| {
                member
                    .predict(transformed[member.transform].view())
                    .map(|its| sum.scaled_add(member.weight, &its))
            })
        })?;
        ensure(outputs.iter().all(|it| it.is_finite()), "a prediction overflows")
            .map_err(Error::data)?;
        Ok(outputs)
    }

    fn check(&self) -> Consistency {
        ensure(!self.members.is_empty(), "it has no members")?;
        ensure(self.classes.is_sorted_by(|a, b| a < b), "its classes are out of order")?;
        ensure(
            self.transforms.iter().all(|transform| transform.is_sound(self.n_features)),
            "a transform lacks a feature",
        )?;
        self.members.iter().try_for_each(
            |Member { weight, transform, target_transform, fits, .. }| {
                let shape = self
                    .transforms
                    .get(*transform)
                    .map(|transform| (transform.0.len(), self.classes.len().max(1)));
                let is_matched =
                    !fits.is_empty() && fits.iter().all(|fit| Some(fit.shape()) == shape);
                ensure(is_matched, "a member does not match its transform")?;
                ensure_finite([weight, &target_transform.offset, &target_transform.scale])
            },
        )
    }
}

impl Fitted for Blend {
    fn n_features(&self) -> usize {
        self.n_features
    }

    fn output_kind(&self) -> OutputKind<'_> {
        if self.classes.is_empty() {
            OutputKind::Values
        } else {
            OutputKind::Classes(&self.classes)
        }
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        let outputs = self.outputs(rows)?.into_raw_vec_and_offset().0;
        Ok(match self.classes.len() {
            0 => Targets::Values(outputs),
            count => Targets::Indices(
                outputs.chunks(count).map(|row| self.classes[argmax(row)]).collect(),
            ),
        })
    }

    fn probabilities(&self, rows: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
        (!self.classes.is_empty()).then(|| self.outputs(rows))
    }

    fn warnings(&self) -> Vec<Warning> {
        self.was_cut_short.then_some(Warning::TimeLimit).into_iter().collect()
    }
}
