//! The solution of least norm, for columns that are dependent or nearly so.
//!
//! A singular value decomposition of the columns, scaled to equal length, gives the rank and as
//! many independent equations. If unknowns are left over, elimination finds how each free column
//! is made of the others, and the solution is spread among them for the least norm in the caller's
//! units. Projecting the singular vectors out would do that too, but their rounding noise grows
//! with the square of the ratio between the columns' units; elimination can set it to zero.

use faer::Mat;

use super::problem::{Problem, Solution};
use crate::kernels::dense::{self, SpdInverse, Svd, add_scaled};
use crate::{Error, Result};

/// The varying columns, each divided by its length, as a singular value decomposition.
struct ScaledSvd {
    svd: Svd,
    lengths: Vec<f64>,
    /// Singular values up to this count as zero.
    cut: f64,
    rank: usize,
    /// The targets along the first `rank` left singular vectors.
    rhs: Vec<f64>,
}

fn decompose(problem: &Problem<'_>) -> Result<ScaledSvd> {
    let Problem { design, varying, .. } = problem;
    let compressed = design.compressed();
    let relative_cut = f64::EPSILON * design.rows().max(design.n_features()) as f64;
    // A column with more rounding error than the cut allows for is shrunk until it has no more.
    // One cut then serves for all, and a direction that is only rounding falls under it.
    let length = |(&at, rounding): (&usize, &f64)| {
        let square: f64 = compressed.col_as_slice(at).iter().map(|entry| entry * entry).sum();
        square.sqrt().max(rounding / relative_cut).max(f64::MIN_POSITIVE.sqrt())
    };
    let lengths: Vec<f64> = varying.iter().zip(&problem.rounding).map(length).collect();
    let scaled = |row, at: usize| compressed[(row, varying[at])] / lengths[at];
    let svd = dense::svd(Mat::from_fn(compressed.nrows(), varying.len(), scaled).as_ref())?;

    let cut = relative_cut * svd.values[0].max(1.0);
    let values = svd.values.iter().take(problem.independent_rows());
    let rank = values.take_while(|&&value| value > cut).count();
    let targets = compressed.col_as_slice(design.n_features());
    let rhs = dense::matvec(svd.left.subcols(0, rank).transpose(), targets);
    Ok(ScaledSvd { svd, lengths, cut, rank, rhs })
}

impl ScaledSvd {
    /// One of the `rank` independent equations: a term per varying column, then `extra` terms and
    /// the right-hand side.
    fn equation(&self, row: usize, extra: impl Iterator<Item = f64>) -> Vec<f64> {
        let terms =
            self.svd.right.col_as_slice(row).iter().map(|entry| entry * self.svd.values[row]);
        terms.chain(extra).chain([self.rhs[row]]).collect()
    }

    /// Terms up to this are rounding errors. The rank must be above 0.
    fn noise(&self) -> f64 {
        let weakest_entry = self.svd.values[self.rank - 1] / (self.lengths.len() as f64).sqrt();
        (8.0 * self.cut).min(weakest_entry / 4.0)
    }
}

/// The columns of the basic unknowns, in rising order.
pub(super) fn independent_columns(problem: &Problem<'_>) -> Result<Vec<usize>> {
    let parts = (!problem.varying.is_empty()).then(|| decompose(problem)).transpose()?;
    let Some(parts) = parts.filter(|parts| parts.rank > 0) else { return Ok(Vec::new()) };
    let equations = (0..parts.rank).map(|row| parts.equation(row, std::iter::empty())).collect();
    let mut system =
        UnderdeterminedSystem::new(equations, vec![1.0; problem.varying.len()], parts.noise());
    system.eliminate();
    let basic = &system.order[..system.equations.len()];
    let mut columns: Vec<usize> = basic.iter().map(|&at| problem.varying[at]).collect();
    columns.sort_unstable();
    Ok(columns)
}

pub(super) fn solve(problem: &Problem<'_>) -> Result<Solution> {
    let Problem { design, varying, alpha, .. } = problem;
    let parts = decompose(problem)?;
    let ScaledSvd { ref svd, ref lengths, ref rhs, rank, .. } = parts;
    let unknowns = if rank == 0 || (rank == varying.len() && *alpha == 0.0) {
        let rotated: Vec<f64> =
            rhs.iter().zip(&svd.values).map(|(rhs, value)| rhs / value).collect();
        dense::matvec(svd.right.subcols(0, rank), &rotated)
    } else {
        let mut norms: Vec<f64> = varying
            .iter()
            .zip(lengths)
            .map(|(&at, length)| length / design.factors()[at])
            .collect();
        // A ridge penalty is the same problem with one more unknown per equation, for its residual.
        let residuals = if *alpha > 0.0 { rank } else { 0 };
        norms.resize(varying.len() + residuals, alpha.sqrt());
        let equation = |row| parts.equation(row, (0..residuals).map(|at| f64::from(at == row)));
        UnderdeterminedSystem::new((0..rank).map(equation).collect(), norms, parts.noise())
            .least_norm_solution()?
    };
    let coefficients =
        unknowns.iter().zip(lengths).map(|(unknown, length)| unknown / length).collect();
    Ok(Solution { coefficients, rank })
}

/// Fewer equations than unknowns. The solution wanted has the least sum of `(unknown / norm)²`.
struct UnderdeterminedSystem {
    /// Each is its terms and then its right-hand side.
    equations: Vec<Vec<f64>>,
    norms: Vec<f64>,
    /// Which of the caller's unknowns stands in each place.
    order: Vec<usize>,
    /// Terms up to this are rounding errors.
    noise: f64,
}

impl UnderdeterminedSystem {
    fn new(equations: Vec<Vec<f64>>, norms: Vec<f64>, noise: f64) -> Self {
        Self { order: (0..norms.len()).collect(), equations, norms, noise }
    }

    fn least_norm_solution(mut self) -> Result<Vec<f64>> {
        self.eliminate();
        let (basic, count) = (self.equations.len(), self.norms.len());
        let mut unknowns = vec![0.0; count];
        self.substitute(&mut unknowns);

        // In the caller's units the equations now read `basic + multipliers · free = particular`.
        let particular: Vec<f64> = (0..basic).map(|at| unknowns[at] / self.norms[at]).collect();
        let multipliers = self.multipliers();
        let mut gram = Mat::identity(basic, basic);
        dense::add_gram(&mut gram, multipliers.as_ref());
        let inverse = SpdInverse::of(gram)
            .ok_or_else(|| Error::data("the columns' units are too far apart; rescale them"))?;
        let free = dense::matvec(multipliers.as_ref(), &inverse.times(&particular));
        for (at, coefficient) in (basic..).zip(free) {
            unknowns[at] = coefficient * self.norms[at];
        }
        self.substitute(&mut unknowns);

        let mut solution = vec![0.0; count];
        self.order.iter().zip(unknowns).for_each(|(&at, unknown)| solution[at] = unknown);
        Ok(solution)
    }

    /// Makes the system triangular in its first, "basic" unknowns. Each pivot is the largest term
    /// in the caller's units, which keeps the multipliers near or below 1.
    fn eliminate(&mut self) {
        for step in 0..self.equations.len() {
            let Some(column) = self.pivot_column(step) else {
                return self.equations.truncate(step);
            };
            self.equations.iter_mut().for_each(|equation| equation.swap(step, column));
            self.norms.swap(step, column);
            self.order.swap(step, column);

            let remaining = &mut self.equations[step..];
            let term = |row: usize| remaining[row][step].abs();
            let row =
                (0..remaining.len()).max_by(|&a, &b| term(a).total_cmp(&term(b))).unwrap_or(0);
            remaining.swap(0, row);
            let (pivot, below) = remaining.split_at_mut(1);
            for equation in below {
                let multiple = equation[step] / pivot[0][step];
                add_scaled(&mut equation[step..], -multiple, &pivot[0][step..]);
            }
        }
    }

    /// The next basic unknown. On the way, columns with only noise left in them are cleared.
    fn pivot_column(&mut self, step: usize) -> Option<usize> {
        let remaining = &mut self.equations[step..];
        let mut peaks = vec![0.0; self.norms.len() - step];
        for equation in remaining.iter() {
            for (peak, term) in peaks.iter_mut().zip(&equation[step..]) {
                *peak = if term.abs() > *peak { term.abs() } else { *peak };
            }
        }
        let (mut best, mut largest) = (None, 0.0);
        for (column, peak) in (step..).zip(peaks).filter(|&(_, peak)| peak > 0.0) {
            if peak <= self.noise {
                remaining.iter_mut().for_each(|equation| equation[column] = 0.0);
            } else if peak * self.norms[column] > largest {
                (best, largest) = (Some(column), peak * self.norms[column]);
            }
        }
        best
    }

    /// Sets the basic unknowns so that the equations hold with the free ones as they are.
    fn substitute(&self, unknowns: &mut [f64]) {
        for (at, equation) in self.equations.iter().enumerate().rev() {
            let later = equation[at + 1..].iter().zip(&unknowns[at + 1..]);
            let known: f64 = later.map(|(term, unknown)| term * unknown).sum();
            unknowns[at] = (equation[unknowns.len()] - known) / equation[at];
        }
    }

    /// How much of each basic column (across) goes into each free one (down), in the caller's
    /// units. A multiplier that is only noise is exactly 0.
    fn multipliers(&self) -> Mat<f64> {
        let (basic, count) = (self.equations.len(), self.norms.len());
        let mut scaled = vec![Vec::new(); basic];
        for (at, equation) in self.equations.iter().enumerate().rev() {
            let mut rest = equation[basic..count].to_vec();
            for later in at + 1..basic {
                add_scaled(&mut rest, -equation[later], &scaled[later]);
            }
            let multiplier =
                |term: f64| if term.abs() > self.noise { term / equation[at] } else { 0.0 };
            scaled[at] = rest.into_iter().map(multiplier).collect();
        }
        Mat::from_fn(count - basic, basic, |free, at| match scaled[at][free] {
            0.0 => 0.0,
            multiplier => multiplier * (self.norms[basic + free] / self.norms[at]),
        })
    }
}
