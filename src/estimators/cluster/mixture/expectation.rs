//! The E-step: how probable each component is for each row.

use super::component::Component;
use crate::kernels::panels::{LANES, PanelColumn, Panels};
use crate::kernels::{elementary, parallel, vectorised};
use crate::{Error, Result};

/// Panels in one task.
const BLOCK: usize = 32;

/// The share of each row that belongs to each component.
pub(super) struct Responsibilities {
    /// For each panel of rows, a line per component.
    lines: Vec<[f64; LANES]>,
    components: usize,
}

impl Responsibilities {
    pub(super) fn zeros(rows: usize, components: usize) -> Self {
        Self { lines: vec![[0.0; LANES]; rows.div_ceil(LANES) * components], components }
    }

    pub(super) fn components(&self) -> usize {
        self.components
    }

    #[inline(always)]
    pub(super) fn get(&self, row: usize, component: usize) -> f64 {
        self.lines[row / LANES * self.components + component][row % LANES]
    }

    pub(super) fn set(&mut self, row: usize, component: usize, share: f64) {
        self.lines[row / LANES * self.components + component][row % LANES] = share;
    }

    /// The most probable component, the first on a tie.
    pub(super) fn label(&self, row: usize) -> usize {
        let likelier = |a, b| if self.get(row, b) > self.get(row, a) { b } else { a };
        (1..self.components).fold(0, likelier)
    }

    /// Sets them to the posterior probabilities. Returns each row's log-likelihood.
    pub(super) fn update(&mut self, components: &[Component], rows: &Panels) -> Result<Vec<f64>> {
        let (count, width) = (self.components, rows.width());
        let peaks: Vec<f64> = components.iter().map(Component::log_peak).collect();
        let cost = rows.rows() * count * (components[0].factor.concat().len() + 32);
        let blocks =
            parallel::fill_blocks(&mut self.lines, BLOCK * count, cost, &|first, lines| {
                let mut whitened = vec![PanelColumn([0.0; LANES]); width];
                let mut likelihoods = Vec::with_capacity(BLOCK * LANES);
                vectorised!(
                    |simd| for (logs, panel) in lines.chunks_mut(count).zip(first / count..) {
                        for ((logs, component), peak) in logs.iter_mut().zip(components).zip(&peaks)
                        {
                            let squares =
                                component.mahalanobis(simd, rows.columns(panel), &mut whitened);
                            for lane in 0..LANES {
                                logs[lane] = peak - 0.5 * squares[lane];
                            }
                        }
                        likelihoods
                            .extend_from_slice(&softmax_by_lane(logs)[..rows.rows_of(panel).len()]);
                    }
                );
                likelihoods
            });
        let likelihoods = blocks.concat();
        match likelihoods.iter().position(|likelihood| !likelihood.is_finite()) {
            None => Ok(likelihoods),
            Some(row) => Err(Error::data(format!(
                "row {row} lies so far from the components that its likelihood overflows; \
                 scale the features"
            ))),
        }
    }
}

/// Turns each lane's logarithms into shares that sum to 1. Returns the logarithms of the totals.
#[inline(always)]
fn softmax_by_lane(logs: &mut [[f64; LANES]]) -> [f64; LANES] {
    let (mut largest, mut totals) = ([f64::NEG_INFINITY; LANES], [0.0; LANES]);
    for logs in &*logs {
        for lane in 0..LANES {
            largest[lane] = if logs[lane] > largest[lane] { logs[lane] } else { largest[lane] };
        }
    }
    for logs in &mut *logs {
        for lane in 0..LANES {
            logs[lane] = elementary::exp_of_negative(logs[lane] - largest[lane]);
            totals[lane] += logs[lane];
        }
    }
    for shares in logs {
        for lane in 0..LANES {
            shares[lane] /= totals[lane];
        }
    }
    for lane in 0..LANES {
        // A total is at least 1, or else NaN, which `ln` would not pass on.
        largest[lane] += if totals[lane] >= 1.0 { elementary::ln(totals[lane]) } else { f64::NAN };
    }
    largest
}
