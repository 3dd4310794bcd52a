//! A least-squares problem in the design's units, and its solution.

use crate::Result;
use crate::linear::sample::Sample;
use crate::preprocessing::design::{Design, Scaling};

/// Minimise `‖design · coefficients − targets‖²`, plus `alpha` times the squared coefficients in
/// the caller's units.
pub(super) struct Problem<'a> {
    pub(super) design: Design<'a>,
    /// How the design was made from each column, and last from the targets.
    pub(super) scalings: Vec<Scaling>,
    /// The columns that are not constant. Only they get a coefficient.
    pub(super) varying: Vec<usize>,
    /// For each varying column, a bound on the norm of the rounding errors that it had before it
    /// was centred. Far from the origin they can be large beside what centring leaves.
    pub(super) rounding: Vec<f64>,
    pub(super) centred: bool,
    pub(super) alpha: f64,
}

pub(super) struct Solution {
    /// One per varying column, in the design's units.
    pub(super) coefficients: Vec<f64>,
    /// The rank of the design's features. It has no meaning where there is a penalty.
    pub(super) rank: usize,
}

impl<'a> Problem<'a> {
    /// `offsets` are those of the training data.
    pub(super) fn new(
        sample: &'a Sample<'_, f64>,
        offsets: &[f64],
        centred: bool,
        alpha: f64,
    ) -> Result<Self> {
        let (rows, alpha) = (sample.rows.view(), (alpha / sample.mean_weight).min(f64::MAX));
        let mut scalings = sample.scalings(centred, alpha)?;
        let varying: Vec<usize> =
            (0..rows.ncols()).filter(|&at| scalings[at].factor > 0.0).collect();
        let rounding = |&at: &usize| {
            let distance = scalings[at].centre().abs() + offsets.get(at).map_or(0.0, |it| it.abs());
            2.0 * f64::EPSILON * (distance * scalings[at].factor) * (rows.nrows() as f64).sqrt()
        };
        let rounding = varying.iter().map(rounding).collect();
        scalings.push(Scaling::of(&sample.target_column()?, centred, 0.0));
        let design = Design::new(rows, &sample.targets, sample.weights.as_deref(), &scalings);
        Ok(Self { design, scalings, varying, rounding, centred, alpha })
    }

    /// The highest rank that the rows allow. Centring takes one dimension away.
    pub(super) fn independent_rows(&self) -> usize {
        self.design.rows() - usize::from(self.centred)
    }
}
