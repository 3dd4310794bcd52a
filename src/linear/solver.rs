//! From the caller's units to the design's, through the right method, and back.

use ndarray::ArrayView2;

use super::design::{Design, Frame};
use super::plane::Plane;
use super::{least_norm, normal_equations};
use crate::preprocessing::columns::{Column, normaliser};
use crate::{Error, Result};

/// Minimise `‖design · weights − targets‖² + alpha · ‖coefficients‖²`, where a weight is a
/// coefficient in the design's units.
pub(super) struct Problem<'a> {
    pub(super) design: Design<'a>,
    /// The columns that are not constant. Only they get a weight.
    pub(super) live: Vec<usize>,
    pub(super) centred: bool,
    pub(super) alpha: f64,
}

pub(super) struct Solution {
    /// One per live column.
    pub(super) weights: Vec<f64>,
    /// The rank of the design's features. It has no meaning where there is a penalty.
    pub(super) rank: usize,
}

impl Problem<'_> {
    /// The highest rank that the rows allow. Centring takes one dimension away.
    pub(super) fn independent_rows(&self) -> usize {
        self.design.rows() - usize::from(self.centred)
    }

    fn solve(&self) -> Result<Solution> {
        if self.live.is_empty() {
            return Ok(Solution { weights: Vec::new(), rank: 0 });
        }
        let quick = match self.design.rows() > self.design.n_features() {
            true => normal_equations::by_columns(self),
            false => normal_equations::by_rows(self),
        };
        quick.map_or_else(|| least_norm::solve(self), Ok)
    }
}

/// The plane of least squared error plus `alpha` times its squared coefficients, and the rank.
pub(super) fn fit(
    rows: ArrayView2<'_, f64>,
    targets: &[f64],
    fit_intercept: bool,
    alpha: f64,
) -> Result<(Plane, usize)> {
    let columns = Column::all(rows)?;
    let mut frames: Vec<Frame> =
        columns.iter().map(|column| frame(column, fit_intercept, alpha.sqrt())).collect();
    let live = (0..frames.len()).filter(|&at| frames[at].factor > 0.0).collect();
    let target = frame(&Column::of(targets, "the targets")?, fit_intercept, 0.0);
    frames.push(target);
    let design = Design::new(rows.view(), targets, &frames);
    let problem = Problem { design, live, centred: fit_intercept, alpha };
    let Solution { weights, rank } = problem.solve()?;

    let mut coefficients = vec![0.0; columns.len()];
    let mut intercept = target.origin + target.offset;
    for (&at, weight) in problem.live.iter().zip(weights).filter(|(_, weight)| *weight != 0.0) {
        coefficients[at] = weight * (frames[at].factor / target.factor);
        intercept -= coefficients[at] * (frames[at].origin + frames[at].offset);
        let vanished = !coefficients[at].is_normal() && weight.abs() > f64::EPSILON.sqrt();
        if vanished || !intercept.is_finite() {
            let message = format!(
                "the coefficient of column {at} is beyond f64; rescale that column or the targets"
            );
            return Err(Error::data(message).in_column(at));
        }
    }
    Ok((Plane { coefficients, intercept }, rank))
}

/// The frame in which a column is at most about 1. So is `penalty`, the root of `alpha`.
fn frame(column: &Column, centred: bool, penalty: f64) -> Frame {
    let (origin, offset, size) = match centred {
        true => {
            (column.origin, column.offset, if column.is_constant() { 0.0 } else { column.range() })
        }
        false => (0.0, 0.0, column.magnitude()),
    };
    Frame { origin, offset, factor: if size > 0.0 { normaliser(size.max(penalty)) } else { 0.0 } }
}
