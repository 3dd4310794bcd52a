//! The parameters of k-means.

use ndarray::Array2;

use super::KMeans;
use crate::Result;
use crate::estimator::{ParamType, Range, Value, input, params, require};

/// The centres of all starts are drawn before the first is run.
const MAX_STARTS: u32 = 100_000;

/// Where k-means starts from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Init {
    /// Greedy k-means++: rows drawn far apart.
    #[default]
    KMeansPlusPlus,
    /// k-means++ as scikit-learn 0.21 drew it, which is what the workshop's figures come from. It
    /// differs only in how a seed picks the first centre.
    LegacyKMeansPlusPlus,
    /// Different rows, drawn at random.
    Random,
    /// These centres, a row per cluster. There is then a single start.
    Centers(Array2<f64>),
}

impl ParamType for Init {
    fn describe() -> String {
        "one of k-means++, random".into()
    }

    /// Python also gives centres, as a list of rows.
    fn from_value(value: &Value) -> Option<Self> {
        let Value::List(_) = value else {
            let named = value.is("k-means++").then_some(Self::KMeansPlusPlus);
            return named.or(value.is("random").then_some(Self::Random));
        };
        let rows = <Vec<Vec<f64>>>::from_value(value)?;
        let width = rows.first()?.len();
        let centres = Array2::from_shape_vec((rows.len(), width), rows.concat()).ok()?;
        rows.iter().all(|row| row.len() == width).then_some(Self::Centers(centres))
    }

    fn to_value(&self) -> Value {
        match self {
            Self::KMeansPlusPlus => Value::word("k-means++"),
            Self::Random => Value::word("random"),
            Self::LegacyKMeansPlusPlus | Self::Centers(_) => Value::None,
        }
    }
}

params! {
    KMeans: KMeansParams => KMeansValidParams {
        /// The number of clusters, at most that of the rows.
        n_clusters: usize = 8, 1..;
        /// Where a start takes its centres from.
        init: Init = Init::KMeansPlusPlus;
        /// The number of starts, of which the lowest inertia wins. Unset, it is 10 for random
        /// centres, and otherwise 1.
        n_init: Option<usize> as Into = None, Range::or_unset(1..=MAX_STARTS, &["auto"]);
        /// The most steps for one start.
        max_iter: usize = 300, 1..;
        /// A start ends when the summed squared shift of the centres is at most this times the mean
        /// variance of the columns.
        tol: f64 = 1e-4, 0.0..;
        /// The seed for drawing the starts.
        random_state: u32 = 0;
    }
    check: KMeansValidParams::check_centres
}

impl KMeansValidParams {
    /// The number of clusters, `init`, `max_iter`, `tol` and the seed, for another engine.
    #[doc(hidden)]
    pub fn settings(&self) -> (usize, &Init, usize, f64, u32) {
        (self.n_clusters, &self.init, self.max_iter, self.tol, self.random_state)
    }

    #[doc(hidden)]
    pub fn n_starts(&self) -> usize {
        self.n_init.unwrap_or(if self.init == Init::Random { 10 } else { 1 })
    }

    fn check_centres(&self) -> Result<()> {
        let Init::Centers(centres) = &self.init else { return Ok(()) };
        require::that(
            centres.nrows() == self.n_clusters,
            "init",
            format_args!("{} centres", centres.nrows()),
            format_args!("as many as `n_clusters`, {}", self.n_clusters),
        )?;
        centres.iter().try_for_each(|value| {
            require::that(value.abs() <= input::MAX_MAGNITUDE, "init", value, "within ±1e150")
        })
    }
}
