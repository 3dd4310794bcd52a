//! The scaling step of a preparation.

use mlshop_estimators::Result;
use mlshop_estimators::estimator::keyword_enum;
use mlshop_estimators::kernels::parallel;
use mlshop_estimators::persist::{Consistency, ensure, ensure_finite};
use mlshop_estimators::preprocessing::{MinMaxScaler, StandardScaler};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

keyword_enum! {
    /// How features are brought to a common scale.
    Scaling as "scale" {
        /// Standardises columns of numbers and dates if the model needs it, and leaves the 0/1
        /// features that stand for text and booleans.
        Auto = "auto",
        /// Leaves every feature as it is.
        None = "none",
        /// Brings every feature to mean 0 and standard deviation 1.
        Standard = "standard",
        /// Brings every feature into the range from 0 to 1.
        MinMax = "minmax",
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scaler {
    None,
    /// A feature that is left as it is has mean 0 and scale 1.
    Standard {
        mean: Vec<f64>,
        scale: Vec<f64>,
    },
    Minmax(MinMaxScaler),
}

impl Scaler {
    /// `Auto` standardises the features that are not `indicators`.
    pub fn fit(scaling: Scaling, matrix: &Array2<f64>, indicators: &[bool]) -> Result<Self> {
        let is_kept = |at: usize| scaling == Scaling::Auto && indicators[at];
        Ok(match scaling {
            Scaling::MinMax => Self::Minmax(MinMaxScaler::params().fit(matrix)?),
            Scaling::None => Self::None,
            _ if (0..indicators.len()).all(is_kept) => Self::None,
            _ => {
                let fitted = StandardScaler::params().fit(matrix)?;
                let pair = |at| {
                    if is_kept(at) { (0.0, 1.0) } else { (fitted.mean()[at], fitted.scale()[at]) }
                };
                let (mean, scale) = (0..indicators.len()).map(pair).unzip();
                Self::Standard { mean, scale }
            }
        })
    }

    /// The choice that gives this scaler; `Auto` only where that differs from the others.
    pub fn scaling(&self, indicators: &[bool]) -> Scaling {
        let mut kept = (0..indicators.len()).filter(|&at| indicators[at]).peekable();
        match self {
            Self::None => Scaling::None,
            Self::Minmax(_) => Scaling::MinMax,
            _ if kept.peek().is_some() && kept.all(|at| self.origin_and_unit(at) == (0.0, 1.0)) => {
                Scaling::Auto
            }
            Self::Standard { .. } => Scaling::Standard,
        }
    }

    /// Scales a row-major matrix where it lies.
    pub fn apply(&self, mut matrix: Array2<f64>) -> Result<Array2<f64>> {
        match self {
            Self::None => {}
            Self::Minmax(scaler) => return scaler.try_transform(matrix),
            Self::Standard { mean, scale } => {
                let values = matrix.as_slice_mut().expect("encoded rows are row-major");
                parallel::fill_blocks(values, 1024 * mean.len(), values.len(), &|_, block| {
                    for row in block.chunks_exact_mut(mean.len()) {
                        for ((value, mean), scale) in row.iter_mut().zip(mean).zip(scale) {
                            *value = (*value - mean) / scale;
                        }
                    }
                });
            }
        }
        Ok(matrix)
    }

    /// A feature's scaled value is `(value - origin) / unit`; this is `(origin, unit)`.
    pub fn origin_and_unit(&self, feature: usize) -> (f64, f64) {
        match self {
            Self::None => (0.0, 1.0),
            Self::Standard { mean, scale } => (mean[feature], scale[feature]),
            Self::Minmax(scaler) => {
                let (least, most) = (scaler.data_min()[feature], scaler.data_max()[feature]);
                (least, if most > least { most - least } else { 1.0 })
            }
        }
    }

    /// How far scaling has moved each of `width` features, in its new unit.
    pub fn offsets(&self, width: usize) -> Vec<f64> {
        let pairs = (0..width).map(|feature| self.origin_and_unit(feature));
        pairs.map(|(origin, unit)| origin / unit).collect()
    }

    pub fn check(&self, width: usize) -> Consistency {
        let fault = "its scaling does not match its columns";
        match self {
            Self::None => Ok(()),
            Self::Minmax(scaler) => ensure(scaler.n_features() == width, fault),
            Self::Standard { mean, scale } => {
                ensure([mean.len(), scale.len()] == [width; 2], fault)?;
                ensure(scale.iter().all(|&scale| scale > 0.0), "a scale is not above 0")?;
                ensure_finite(mean.iter().chain(scale))
            }
        }
    }
}
