//! The sure way, for columns that are dependent or nearly so.
//!
//! A singular value decomposition of the columns, scaled to equal length, gives the rank and as
//! many independent equations. If unknowns are left over, elimination finds how each spare column
//! is made of the others, and the solution is spread among them for the least norm in the caller's
//! units. Projecting the singular vectors out would do that too, but their rounding noise grows
//! with the square of the ratio between the columns' units; elimination can set it to zero.

use faer::Mat;

use super::dense::{self, Inverse};
use super::solver::{Problem, Solution};
use crate::{Error, Result};

pub(super) fn solve(problem: &Problem<'_>) -> Result<Solution> {
    let Problem { design, live, alpha, .. } = problem;
    let compressed = design.compressed();
    let length = |&at: &usize| {
        let square: f64 = compressed.col_as_slice(at).iter().map(|entry| entry * entry).sum();
        square.sqrt().max(f64::MIN_POSITIVE.sqrt())
    };
    let lengths: Vec<f64> = live.iter().map(length).collect();
    let scaled = |row, at: usize| compressed[(row, live[at])] / lengths[at];
    let svd = dense::svd(Mat::from_fn(compressed.nrows(), live.len(), scaled).as_ref())?;

    let cut = f64::EPSILON * design.rows().max(design.n_features()) as f64 * svd.values[0];
    let values = svd.values.iter().take(problem.independent_rows());
    let rank = values.take_while(|&&value| value > cut).count();
    let targets = compressed.col_as_slice(design.n_features());
    let sides = dense::times(svd.left.subcols(0, rank).transpose(), targets);

    let unknowns = if rank == 0 || (rank == live.len() && *alpha == 0.0) {
        let along: Vec<f64> =
            sides.iter().zip(&svd.values).map(|(side, value)| side / value).collect();
        dense::times(svd.right.subcols(0, rank), &along)
    } else {
        let mut sizes: Vec<f64> =
            live.iter().zip(&lengths).map(|(&at, length)| length / design.factors()[at]).collect();
        // A ridge penalty is the same problem with one more unknown per equation, for its residual.
        let residuals = if *alpha > 0.0 { rank } else { 0 };
        sizes.resize(live.len() + residuals, alpha.sqrt());
        let equation = |row: usize| {
            let terms = svd.right.col_as_slice(row).iter().map(|entry| entry * svd.values[row]);
            terms.chain((0..residuals).map(|at| f64::from(at == row))).chain([sides[row]]).collect()
        };
        let weakest_entry = svd.values[rank - 1] / (live.len() as f64).sqrt();
        let noise = (8.0 * cut).min(weakest_entry / 4.0);
        System::new((0..rank).map(equation).collect(), sizes, noise).shortest_solution()?
    };
    let weights = unknowns.iter().zip(lengths).map(|(unknown, length)| unknown / length).collect();
    Ok(Solution { weights, rank })
}

/// Fewer equations than unknowns. The solution wanted has the least sum of `(unknown / size)²`.
struct System {
    /// Each is its terms and then its right-hand side.
    equations: Vec<Vec<f64>>,
    sizes: Vec<f64>,
    /// Which of the caller's unknowns stands in each place.
    order: Vec<usize>,
    /// Terms up to this are rounding errors.
    noise: f64,
}

impl System {
    fn new(equations: Vec<Vec<f64>>, sizes: Vec<f64>, noise: f64) -> Self {
        Self { order: (0..sizes.len()).collect(), equations, sizes, noise }
    }

    fn shortest_solution(mut self) -> Result<Vec<f64>> {
        self.eliminate();
        let (basic, count) = (self.equations.len(), self.sizes.len());
        let mut unknowns = vec![0.0; count];
        self.substitute(&mut unknowns);

        // In the caller's units the equations now read `basic + shares · spare = alone`.
        let alone: Vec<f64> = (0..basic).map(|at| unknowns[at] / self.sizes[at]).collect();
        let shares = self.shares();
        let mut gram = Mat::identity(basic, basic);
        dense::add_gram(&mut gram, shares.as_ref());
        let inverse = Inverse::of(gram)
            .ok_or_else(|| Error::data("the columns' units are too far apart; rescale them"))?;
        let spare = dense::times(shares.as_ref(), &inverse.times(&alone));
        for (at, coefficient) in (basic..).zip(spare) {
            unknowns[at] = coefficient * self.sizes[at];
        }
        self.substitute(&mut unknowns);

        let mut solution = vec![0.0; count];
        self.order.iter().zip(unknowns).for_each(|(&at, unknown)| solution[at] = unknown);
        Ok(solution)
    }

    /// Makes the system triangular in its first, "basic" unknowns. Each pivot is the largest term
    /// in the caller's units, which keeps the shares near or below 1.
    fn eliminate(&mut self) {
        for step in 0..self.equations.len() {
            let Some(column) = self.pivot_column(step) else {
                return self.equations.truncate(step);
            };
            self.equations.iter_mut().for_each(|equation| equation.swap(step, column));
            self.sizes.swap(step, column);
            self.order.swap(step, column);

            let open = &mut self.equations[step..];
            let term = |row: usize| open[row][step].abs();
            let row = (0..open.len()).max_by(|&a, &b| term(a).total_cmp(&term(b))).unwrap_or(0);
            open.swap(0, row);
            let (pivot, below) = open.split_at_mut(1);
            for equation in below {
                let multiple = equation[step] / pivot[0][step];
                subtract(&mut equation[step..], multiple, &pivot[0][step..]);
            }
        }
    }

    /// The next basic unknown. On the way, columns with only noise left in them are cleared.
    fn pivot_column(&mut self, step: usize) -> Option<usize> {
        let open = &mut self.equations[step..];
        let mut peaks = vec![0.0; self.sizes.len() - step];
        for equation in open.iter() {
            for (peak, term) in peaks.iter_mut().zip(&equation[step..]) {
                *peak = if term.abs() > *peak { term.abs() } else { *peak };
            }
        }
        let (mut best, mut largest) = (None, 0.0);
        for (column, peak) in (step..).zip(peaks).filter(|&(_, peak)| peak > 0.0) {
            if peak <= self.noise {
                open.iter_mut().for_each(|equation| equation[column] = 0.0);
            } else if peak * self.sizes[column] > largest {
                (best, largest) = (Some(column), peak * self.sizes[column]);
            }
        }
        best
    }

    /// Sets the basic unknowns so that the equations hold with the spare ones as they are.
    fn substitute(&self, unknowns: &mut [f64]) {
        for (at, equation) in self.equations.iter().enumerate().rev() {
            let later = equation[at + 1..].iter().zip(&unknowns[at + 1..]);
            let known: f64 = later.map(|(term, unknown)| term * unknown).sum();
            unknowns[at] = (equation[unknowns.len()] - known) / equation[at];
        }
    }

    /// How much of each basic column (across) goes into each spare one (down), in the caller's
    /// units. A share that is only noise is exactly 0.
    fn shares(&self) -> Mat<f64> {
        let (basic, count) = (self.equations.len(), self.sizes.len());
        let mut scaled = vec![Vec::new(); basic];
        for (at, equation) in self.equations.iter().enumerate().rev() {
            let mut rest = equation[basic..count].to_vec();
            for later in at + 1..basic {
                subtract(&mut rest, equation[later], &scaled[later]);
            }
            let share = |term: f64| if term.abs() > self.noise { term / equation[at] } else { 0.0 };
            scaled[at] = rest.into_iter().map(share).collect();
        }
        Mat::from_fn(count - basic, basic, |spare, at| match scaled[at][spare] {
            0.0 => 0.0,
            share => share * (self.sizes[basic + spare] / self.sizes[at]),
        })
    }
}

fn subtract(values: &mut [f64], multiple: f64, others: &[f64]) {
    values.iter_mut().zip(others).for_each(|(value, other)| *value -= multiple * other);
}
