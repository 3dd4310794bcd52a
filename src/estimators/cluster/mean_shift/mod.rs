//! Mean shift.

mod bandwidth;
mod mode_seeking;

use ndarray::{Array2, ArrayView2};
use serde::Serialize;

pub use self::bandwidth::estimate_bandwidth;
use self::mode_seeking::Mode;
use super::centres::{Clusters, by_coordinates, centre_accessors};
use crate::Result;
use crate::estimator::glue::clusterer;
use crate::estimator::input::flat;
use crate::estimator::{Estimator, Grouping, Tags, Training, above, params};
use crate::kernels::distance;
use crate::kernels::panels::Panels;
use crate::persist::{Consistency, checked_serde, ensure};

/// Finds the peaks of the data's density, and so the number of clusters too.
///
/// From every row, a window of radius `bandwidth` moves to the mean of the rows in it until it
/// converges (Comaniciu and Meer, 2002). Modes within a bandwidth of a denser one are dropped, and
/// each row joins the nearest that remains. Cluster 0 has the densest mode.
///
/// A step costs up to O(n²·d) for `n` rows of `d` features; the memory is linear in `n`.
///
/// ```
/// use mlshop::{cluster::MeanShift, ndarray::array, prelude::*};
///
/// let rows = DatasetBase::from(array![[0.0], [1.0], [2.0], [10.0], [11.0]]);
/// let model = MeanShift::params().bandwidth(3.0).fit(&rows)?;
/// assert_eq!(model.cluster_centers(), array![[1.0], [10.5]]);
/// assert_eq!(model.labels(), array![0, 0, 0, 1, 1]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if the bandwidth is not above 0, or a feature is not within ±1e150.
#[derive(Clone, Debug, Serialize)]
pub struct MeanShift {
    clusters: Clusters,
    bandwidth: f64,
    n_iter: usize,
}

params! {
    MeanShift: MeanShiftParams => MeanShiftValidParams {
        /// The window's radius. Unset, it is estimated at the quantile 0.3 of the distances.
        bandwidth: Option<f64> as Into = None, above(0.0);
        /// The most steps that a window takes after its first.
        max_iter: usize = 300;
    }
}

impl Estimator for MeanShiftValidParams {
    type Model = MeanShift;
    const TAGS: Tags = Tags { slow_above: 50_000, max_rows: 200_000, ..Tags::CLUSTERER };

    fn learn(&self, Training { rows, progress, .. }: Training<'_>) -> Result<MeanShift> {
        let panels = Panels::new(rows);
        let bandwidth = self.bandwidth.unwrap_or_else(|| bandwidth::estimate(rows, &panels, 0.3));
        let (modes, n_iter) =
            mode_seeking::modes(rows, &panels, bandwidth, self.max_iter, progress)?;
        let centres = distinct_modes(modes, rows.ncols(), bandwidth);
        let labels = distance::nearest(flat(rows), &Panels::new(centres.view())).into();
        Ok(MeanShift { clusters: Clusters { centres, labels }, bandwidth, n_iter })
    }

    fn grouping(model: &MeanShift, _: ArrayView2<'_, f64>) -> Result<Grouping> {
        Ok(Grouping::new(model.labels(), ("bandwidth", model.bandwidth)))
    }
}

/// The modes, densest first, without those that lie within `bandwidth` of one that is kept.
fn distinct_modes(mut modes: Vec<Mode>, width: usize, bandwidth: f64) -> Array2<f64> {
    modes.sort_by(|a, b| b.rows.cmp(&a.rows).then_with(|| by_coordinates(&b.centre, &a.centre)));
    let panels = Panels::from_fn(modes.len(), width, |mode, column| modes[mode].centre[column]);
    let (mut covered, mut kept, mut scratch) = (vec![false; modes.len()], Vec::new(), Vec::new());
    for (at, mode) in modes.iter().enumerate() {
        if covered[at] {
            continue;
        }
        kept.extend_from_slice(&mode.centre);
        let squares = distance::squared_from(&mode.centre, &panels, at, &mut scratch);
        for (covered, square) in covered[at..].iter_mut().zip(squares) {
            *covered |= *square <= bandwidth * bandwidth;
        }
    }
    Array2::from_shape_vec((kept.len() / width, width), kept).expect("whole rows were kept")
}

impl MeanShift {
    centre_accessors!();

    /// The bandwidth that was given or estimated.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth
    }

    #[doc(hidden)]
    pub fn n_iter(&self) -> usize {
        self.n_iter
    }

    fn check(&self) -> Consistency {
        self.clusters.check()?;
        ensure(self.bandwidth.is_finite() && self.bandwidth >= 0.0, "its bandwidth is out of range")
    }
}

clusterer!(MeanShift by MeanShiftValidParams);
checked_serde!(MeanShift { clusters, bandwidth, #[serde(default)] n_iter } as "mean-shift");
