//! t-SNE: the [`descent`] of a map along the [`gradient`] of its divergence from the rows'
//! [`affinities`].

mod affinities;
mod descent;
pub(super) mod gradient;

use ndarray::{Array2, ArrayView2};
use serde::Serialize;

use self::affinities::affinities;
use self::descent::{EARLY_ITERATIONS, descend};
use crate::estimator::glue::fit;
use crate::estimator::training::location_and_scale;
use crate::estimator::{Estimator, Range, Tags, Training, above, params, require};
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::preprocessing::Pca;
use crate::{Error, Result};

/// The standard deviation of the first map along its longer axis.
const FIRST_SPREAD: f64 = 1e-4;

/// Lays the rows out in a plane so that neighbours stay together (van der Maaten and Hinton, 2008).
/// Distances between groups, and their sizes, mean little. It cannot place new rows.
///
/// It starts from the first two principal components, so it needs no seed. The descent is chaotic:
/// the map is as good as scikit-learn's, but not the same.
///
/// An iteration on `n` rows takes O(n²) time, which suits up to about 30,000 rows. The memory is
/// O(n·`perplexity`).
///
/// ```
/// use mlshop::{manifold::Tsne, ndarray::Array2, prelude::*};
///
/// let rows = Array2::from_shape_fn((40, 5), |(row, column)| (row * (column + 1) % 17) as f64);
/// let map = Tsne::params().perplexity(5.0).fit(&DatasetBase::from(rows))?;
/// assert_eq!(map.embedding().dim(), (40, 2));
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no more rows than `perplexity`, there are
/// fewer than two rows or columns, or a feature is not within ±1e150.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tsne {
    embedding: Array2<f64>,
    kl_divergence: f64,
    n_iter: usize,
}

params! {
    Tsne: TsneParams => TsneValidParams {
        /// About how many neighbours each row is tied to.
        perplexity: f64 = 30.0, above(0.0);
        /// How much stronger those ties are in the first 250 iterations.
        early_exaggeration: f64 = 12.0, 1.0..;
        /// The size of a step, if not the rows / `early_exaggeration` / 4, and at least 50.
        learning_rate: Option<f64> as Into = None, Range::or_unset(above(0.0), &["auto"]);
        /// The most iterations.
        max_iter: usize = 1000, EARLY_ITERATIONS..;
        /// It stops after so many iterations in which the divergence has not fallen.
        n_iter_without_progress: usize = 300;
        /// It stops once the gradient is this short.
        min_grad_norm: f64 = 1e-7, 0.0..;
    }
}

fit!(TsneValidParams => Tsne);
checked_serde!(Tsne { embedding, kl_divergence, n_iter } as "tsne", since 2);

impl Estimator for TsneValidParams {
    type Model = Tsne;
    const TAGS: Tags = Tags { takes_new_rows: false, ..Tags::CLUSTERER };

    fn learn(&self, data: Training<'_>) -> Result<Tsne> {
        let (n_rows, width) = data.rows.dim();
        if n_rows.min(width) < 2 {
            return Err(Error::data(format!(
                "the features are {n_rows} × {width}, but t-SNE needs two rows and two columns"
            )));
        }
        let allowed = format_args!("below the number of rows, {n_rows}");
        require::that(self.perplexity < n_rows as f64, "perplexity", self.perplexity, allowed)?;
        let components = Pca::params().n_components(2).fit_transform(data.rows)?;
        let spread = location_and_scale(components.column(0)).1;
        let mut points =
            Vec::from_iter(components.iter().map(|it| (it / spread * FIRST_SPREAD) as f32));
        let affinities = affinities(data.rows, self.perplexity)?;
        let (kl_divergence, n_iter) = descend(&mut points, &affinities, self, data)?;
        let embedding =
            Array2::from_shape_fn((n_rows, 2), |(row, axis)| points[2 * row + axis].into());
        let map = Tsne { embedding, kl_divergence, n_iter };
        map.check().map_err(|_| Error::data("the map overflows; lower `learning_rate`"))?;
        Ok(map)
    }
}

impl Tsne {
    /// The place of each row, in two columns.
    pub fn embedding(&self) -> ArrayView2<'_, f64> {
        self.embedding.view()
    }

    /// The Kullback-Leibler divergence of the map's neighbourhoods from the rows'. Lower is better.
    pub fn kl_divergence(&self) -> f64 {
        self.kl_divergence
    }

    /// The iterations that the fit took.
    pub fn n_iter(&self) -> usize {
        self.n_iter
    }

    fn check(&self) -> Consistency {
        ensure(self.embedding.ncols() == 2, "its map has not two columns")?;
        ensure_finite(self.embedding.iter().chain([&self.kl_divergence]))
    }
}
