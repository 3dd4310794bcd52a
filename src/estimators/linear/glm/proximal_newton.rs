//! Newton's method for an objective with an L1 penalty. Coordinate descent finds each step (Yuan,
//! Ho and Lin, "An improved GLMNET for L1-regularized logistic regression", 2012).

use super::objective::{Objective, Point};
use super::stopping::{Progress, Stopping, min_norm_subgradient};
use crate::kernels::dense::{add_scaled, simd_dot};
use crate::kernels::vectorised;

/// The most sweeps over the coordinates for one step.
const MAX_SWEEPS: usize = 500;
/// A step is good enough once it leaves this share of the violation.
const FORCING: f64 = 0.1;

#[derive(Default)]
pub(super) struct ProximalNewton {
    /// A copy of each column that has been in a working set, and ones for the intercept.
    columns: Vec<Vec<f64>>,
}

/// One output's part of the quadratic model.
struct Output {
    working_set: Vec<Direction>,
    curvatures: Vec<f64>,
    /// Empty unless there are several outputs.
    probabilities: Vec<f64>,
    /// How far the step so far moves each row's score.
    score_changes: Vec<f64>,
}

/// Raises one parameter by 1 and lowers the intercept by `mean`, which makes the two independent.
struct Direction {
    at: usize,
    mean: f64,
    curvature: f64,
}

impl ProximalNewton {
    pub(super) fn iterate(
        &mut self,
        objective: &Objective<'_>,
        point: &mut Point,
        stopping: &Stopping,
    ) -> Progress {
        let width = objective.coordinates.len();
        self.columns.resize(width, Vec::new());
        let mut outputs: Vec<Output> =
            (0..objective.outputs).map(|output| self.output(objective, point, output)).collect();
        let goal = (FORCING * stopping.violation(objective, point)).max(FORCING);
        let mut target = point.parameters.clone();
        // For a softmax: each row's score changes, averaged by its probabilities.
        let mut mean_changes = vec![0.0; objective.features.n_rows()];
        for _ in 0..MAX_SWEEPS {
            let mut violation: f64 = 0.0;
            for (index, (output, target)) in
                outputs.iter_mut().zip(target.chunks_mut(width)).enumerate()
            {
                let sweep = Sweep {
                    objective,
                    columns: &self.columns,
                    limits: &stopping.limits,
                    start: &point.parameters[index * width..][..width],
                    gradient: &point.gradient[index * width..][..width],
                };
                violation = violation.max(vectorised!(|_simd| sweep.run(
                    output,
                    target,
                    &mut mean_changes
                )));
            }
            if violation <= goal {
                break;
            }
        }
        add_scaled(&mut target, -1.0, &point.parameters);
        match objective.line_search(point, &target) && stopping.violation(objective, point) > 1.0 {
            true => Progress::Continuing,
            false => Progress::Converged,
        }
    }

    /// The working set has the parameters that are not 0, and those that the gradient would move.
    fn output(&mut self, objective: &Objective<'_>, point: &Point, output: usize) -> Output {
        let (features, intercept) = (objective.features, objective.features.n_columns());
        let curvatures = objective.curvatures(point, output);
        let total: f64 = curvatures.iter().sum();
        let mut working_set = Vec::new();
        for (at, it) in objective.coordinates.iter().enumerate() {
            let index = output * features.n_parameters() + at;
            let is_idle = point.parameters[index] == 0.0 && point.gradient[index].abs() < it.l1;
            if is_idle || it.variance == 0.0 {
                continue;
            }
            let column = &mut self.columns[at];
            if column.is_empty() {
                *column =
                    if at < intercept { features.column(at) } else { vec![1.0; features.n_rows()] };
            }
            let is_centred = at < intercept && objective.coordinates[intercept].variance > 0.0;
            let mean = if is_centred { simd_dot(column, &curvatures) / total } else { 0.0 };
            let squares = column.iter().zip(&curvatures).map(|(x, h)| h * (x - mean) * (x - mean));
            // The floor keeps a step finite where the loss is flat.
            let curvature = squares.sum::<f64>().max(1e-20 * total * it.variance) + it.l2;
            working_set.push(Direction { at, mean, curvature });
        }
        let probabilities = if objective.outputs > 1 {
            objective.raw_curvatures(point, output)
        } else {
            Vec::new()
        };
        Output {
            working_set,
            curvatures,
            probabilities,
            score_changes: vec![0.0; features.n_rows()],
        }
    }
}

/// One pass of coordinate descent over an output's working set.
struct Sweep<'a, 'rows> {
    objective: &'a Objective<'rows>,
    columns: &'a [Vec<f64>],
    limits: &'a [f64],
    /// The output's parameters where the model was made, and the gradient there.
    start: &'a [f64],
    gradient: &'a [f64],
}

impl Sweep<'_, '_> {
    /// Moves the output's `parameters`, and returns the largest violation that it met.
    #[inline(always)]
    fn run(&self, output: &mut Output, parameters: &mut [f64], mean_changes: &mut [f64]) -> f64 {
        let Output { working_set, curvatures, probabilities, score_changes } = output;
        // How far the step so far moves the derivative by each row's score.
        let mut residuals: Vec<f64> =
            curvatures.iter().zip(&*score_changes).map(|(h, u)| h * u).collect();
        for (row, (probability, mean_change)) in
            probabilities.iter().zip(&mut *mean_changes).enumerate()
        {
            *mean_change -= probability * score_changes[row];
            residuals[row] -= self.objective.share(row) * probability * *mean_change;
        }
        // The centred directions leave this sum as it is, and the intercept's comes last.
        let intercept = parameters.len() - 1;
        let intercept_slope = self.gradient[intercept] + residuals.iter().sum::<f64>();
        let mut violation: f64 = 0.0;
        for &Direction { at, mean, curvature } in &*working_set {
            let (column, it, old) =
                (&self.columns[at], &self.objective.coordinates[at], parameters[at]);
            let slope = self.gradient[at] + simd_dot(column, &residuals) - mean * intercept_slope
                + it.l2 * (old - self.start[at]);
            violation =
                violation.max(min_norm_subgradient(slope, old, it.l1).abs() / self.limits[at]);
            let pull = old * curvature - slope;
            parameters[at] = (pull - pull.clamp(-it.l1, it.l1)) / curvature;
            let change = parameters[at] - old;
            if change != 0.0 {
                parameters[intercept] -= change * mean;
                let rows = residuals.iter_mut().zip(&mut *score_changes);
                for ((residual, score), (x, curvature)) in rows.zip(column.iter().zip(&*curvatures))
                {
                    *score += change * (x - mean);
                    *residual += change * (x - mean) * curvature;
                }
            }
        }
        for ((mean_change, probability), change) in
            mean_changes.iter_mut().zip(&*probabilities).zip(&*score_changes)
        {
            *mean_change += probability * change;
        }
        violation
    }
}
