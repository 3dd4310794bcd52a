//! Principal component analysis (PCA).

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, CowArray, Ix2};
use serde::Serialize;

use super::Features;
use super::columns::ColumnStats;
use super::design::Design;
use super::glue::transformer;
use super::output::map_rows;
use crate::estimator::{input, params, require};
use crate::kernels::dense;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Float, Result};

/// Projects the centred rows on the directions in which they vary most. A data set's new columns
/// are named `pca0`, `pca1` and so on.
///
/// The directions come from an exact singular value decomposition, in O(n·d·min(n, d)) time for
/// `n` rows of `d` columns. As in scikit-learn, each is signed so that its largest entry is
/// positive. Scale the columns first if their units differ.
///
/// ```
/// use mlshop::{ndarray::array, preprocessing::Pca};
///
/// let rows = array![[0.0, 0.0], [3.0, 4.0], [6.0, 8.0]];
/// let pca = Pca::params().n_components(1).fit(&rows)?;
/// assert!(pca.explained_variance_ratio()[0] > 0.999);
/// assert_eq!(pca.try_transform(&rows)?.mapv(f64::round), array![[-5.0], [0.0], [5.0]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// Fitting fails if there are fewer rows or columns than components, a value is not finite, or
/// there are weights.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Pca {
    mean: Vec<f64>,
    /// One direction after another.
    components: Vec<f64>,
    /// The sample standard deviation along each direction.
    deviations: Vec<f64>,
    explained_variance_ratio: Vec<f64>,
}

params! {
    Pca: PcaParams => PcaValidParams {
        /// How many directions to keep. Without it, the smaller of the rows and the columns.
        n_components: Option<usize> as usize = None, 1..;
    }
}

transformer!(Pca, PcaParams => PcaValidParams);
checked_serde!(Pca { mean, components, deviations, explained_variance_ratio } as "pca");

impl PcaValidParams {
    fn learn(&self, rows: ArrayView2<'_, f64>) -> Result<Pca> {
        let (count, width) = rows.dim();
        let kept = self.n_components.unwrap_or(count.min(width));
        let allowed = format_args!("at most the number of rows, {count}, and of columns, {width}");
        require::that(kept <= count.min(width), "n_components", kept, allowed)?;

        let columns = ColumnStats::all(rows)?;
        let (design, factor) = Design::centred(rows, &columns);
        let svd = dense::svd(design.compressed().as_ref())?;
        let mut components = Vec::with_capacity(kept * width);
        for direction in svd.right.col_iter().take(kept) {
            let larger = |best: f64, &next: &f64| if next.abs() > best.abs() { next } else { best };
            let sign = direction.iter().fold(0.0, larger).signum();
            components.extend(direction.iter().map(|entry| entry * sign));
        }
        let total =
            svd.values.iter().map(|value| value * value).sum::<f64>().max(f64::MIN_POSITIVE);
        let (values, freedom) = (svd.values[..kept].iter(), (count - 1).max(1) as f64);
        Ok(Pca {
            mean: columns.iter().map(ColumnStats::mean).collect(),
            components,
            deviations: values.clone().map(|value| value / freedom.sqrt() / factor).collect(),
            explained_variance_ratio: values.map(|value| value * value / total).collect(),
        })
    }
}

impl Pca {
    /// The number of columns that it takes.
    pub fn n_features(&self) -> usize {
        self.mean.len()
    }

    /// The number of columns that it makes.
    pub fn n_components(&self) -> usize {
        self.deviations.len()
    }

    /// The mean of each training column.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.mean)
    }

    /// A row of unit length per direction, the one of most variance first.
    pub fn components(&self) -> ArrayView2<'_, f64> {
        ArrayView2::from_shape((self.n_components(), self.n_features()), &self.components)
            .expect("the shape is checked in fitting and in loading")
    }

    /// The sample variance of the training rows along each direction.
    pub fn explained_variance(&self) -> Array1<f64> {
        self.deviations.iter().map(|deviation| deviation * deviation).collect()
    }

    /// Each direction's share of the total variance, or 0 if there is none.
    pub fn explained_variance_ratio(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.explained_variance_ratio)
    }

    /// The points of the original space that have these coordinates. A data set's columns come
    /// back without names.
    ///
    /// # Errors
    /// If there are no rows, there is not one column per component, or a value is not finite.
    pub fn inverse_transform<F: Float, X: Features<Elem = F>>(
        &self,
        projected: X,
    ) -> Result<X::With<F>> {
        input::require_shape(projected.matrix().dim(), self.n_components())?;
        let restore = |coordinates: &[f64], row: &mut [f64]| {
            row.copy_from_slice(&self.mean);
            for (&coordinate, direction) in coordinates.iter().zip(self.directions()) {
                dense::add_scaled(row, coordinate, direction);
            }
        };
        projected
            .replace(|rows, _| Ok((map_rows(rows.view(), self.n_features(), &restore)?, vec![])))
    }

    fn directions(&self) -> impl Iterator<Item = &[f64]> {
        self.components.chunks_exact(self.n_features())
    }

    fn apply<F: Float>(&self, rows: CowArray<'_, F, Ix2>) -> Result<Array2<F>> {
        map_rows(rows.view(), self.n_components(), &|row, coordinates| {
            let centred = &ArrayView1::from(row) - &self.mean();
            for (coordinate, direction) in coordinates.iter_mut().zip(self.directions()) {
                *coordinate = centred.dot(&ArrayView1::from(direction));
            }
        })
    }

    fn rename(&self, _names: &[String]) -> Vec<String> {
        (0..self.n_components()).map(|component| format!("pca{component}")).collect()
    }

    fn check(&self) -> Consistency {
        let (kept, ratios) = (self.n_components(), &self.explained_variance_ratio);
        ensure(!self.components.is_empty(), "it has no components")?;
        let whole = kept.checked_mul(self.n_features()) == Some(self.components.len());
        ensure(whole && ratios.len() == kept, "its parts differ in size")?;
        ensure_finite(
            [&self.mean, &self.components, &self.deviations, ratios].into_iter().flatten(),
        )
    }
}
