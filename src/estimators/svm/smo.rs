//! Sequential minimal optimisation, with the second-order working set selection of Fan, Chen and
//! Lin (JMLR, 2005). It solves the dual problem of both classification and regression.
//!
//! It works on the signed coefficients y·α and the residuals −y·∇, so that no loop needs the
//! labels. A step raises the coefficient of a variable with a high residual, and lowers that of one
//! with a low residual by as much. A solver stopped at its tolerance is not at the optimum, so the
//! answer depends on the path: ties and rounding here are the same as in scikit-learn without
//! shrinking.

use pulp::Simd;

use super::cache::KernelCache;
use crate::kernels::panels::LANES;
use crate::kernels::scan::{self, LaneSet, LastArgMax};
use crate::kernels::vectorised;
use crate::{Error, Result};

/// Replaces a curvature that is not positive, as is common with the sigmoid kernel.
const MIN_CURVATURE: f64 = 1e-12;
/// Steps between calls of [`Stopping::poll`].
const POLL_STEPS: usize = 1024;

/// One variable of the dual problem. A classifier has one per row, and a regressor two.
#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    /// The value that the decision function should take at its row.
    pub(super) target: f64,
    /// y·C. The coefficient lies between 0 and this.
    pub(super) bound: f64,
}

/// When the solver stops.
#[derive(Clone, Copy)]
pub(super) struct Stopping<'a> {
    pub(super) tol: f64,
    pub(super) max_iter: Option<usize>,
    /// Called now and then. An error ends the fit.
    pub(super) poll: &'a (dyn Fn() -> Result<()> + Sync),
}

impl Stopping<'_> {
    fn step_limit(self, rows: usize) -> usize {
        let default = (1e10 / rows as f64).min(1e7) as usize;
        self.max_iter.unwrap_or(default.max(100 * rows))
    }
}

pub(super) struct Solution {
    /// The sum of y·α over each row's variables.
    pub(super) coefficients: Vec<f64>,
    pub(super) intercept: f64,
    pub(super) steps: usize,
    pub(super) converged: bool,
}

/// The error for a [`Solution`] that is not finite.
pub(super) fn overflow() -> Error {
    Error::data("the solution overflows; scale the features, or lower `C`")
}

/// Each of the one or two `groups` has a variable for each row of `kernel`.
pub(super) fn solve(
    mut kernel: KernelCache,
    groups: &[Vec<Variable>],
    stopping: Stopping<'_>,
) -> Result<Solution> {
    match kernel.uses_threads() {
        // From inside the pool, handing out a kernel row does not put the solver to sleep.
        true => rayon::scope(|_| optimise(&mut kernel, groups, stopping)),
        false => optimise(&mut kernel, groups, stopping),
    }
}

fn optimise(
    kernel: &mut KernelCache,
    groups: &[Vec<Variable>],
    stopping: Stopping<'_>,
) -> Result<Solution> {
    let rows = groups[0].len();
    let (mut solver, step_limit) =
        (Solver::new(kernel.diagonal().to_vec(), groups), stopping.step_limit(rows));
    let (mut steps, mut next) = (0, solver.first_variable());
    let converged = vectorised!(|simd| loop {
        let Some(up) = next else { break Ok(true) };
        let partner =
            solver.select_second_variable(simd, up, kernel.row(solver.row(up)), stopping.tol);
        let Some(down) = partner else { break Ok(true) };
        if steps == step_limit {
            break Ok(false);
        }
        if steps % POLL_STEPS == POLL_STEPS - 1
            && let Err(error) = (stopping.poll)()
        {
            break Err(error);
        }
        let kernel_rows = kernel.rows([solver.row(up), solver.row(down)]);
        let changes = solver.step(up, down, kernel_rows[0][solver.row(down)].into());
        next = solver.update_residuals(simd, kernel_rows, changes);
        for variable in [up, down] {
            // Most coefficients that reach their bound stay there.
            if solver.coefficients[variable] == solver.bounds[variable] {
                kernel.retire(solver.row(variable));
            }
        }
        steps += 1;
    })?;
    let of_row = |row| solver.coefficients[row..].iter().step_by(solver.group_len()).sum();
    let coefficients = (0..rows).map(of_row).collect();
    Ok(Solution { coefficients, intercept: solver.intercept(), steps, converged })
}

/// The groups of variables lie one after another, each padded to whole panels with variables whose
/// bound is 0.
struct Solver {
    bounds: Vec<f64>,
    coefficients: Vec<f64>,
    residuals: Vec<[f64; LANES]>,
    /// The variables of each panel that can move that way: the paper's I_up and I_low.
    can_rise: Vec<LaneSet>,
    can_fall: Vec<LaneSet>,
    /// The kernel's diagonal, which all groups share.
    diagonal: Vec<[f64; LANES]>,
}

#[inline(always)]
fn curvature(k_ii: f64, k_jj: f64, k_ij: f64) -> f64 {
    let curvature = k_ii + k_jj - 2.0 * k_ij;
    if curvature > 0.0 { curvature } else { MIN_CURVATURE }
}

impl Solver {
    fn new(mut diagonal: Vec<f64>, groups: &[Vec<Variable>]) -> Self {
        let padded = diagonal.len().next_multiple_of(LANES);
        diagonal.resize(padded, 0.0);
        let variables = groups
            .iter()
            .flat_map(|group| (0..padded).map(|row| group.get(row).copied().unwrap_or_default()));
        let (targets, bounds): (Vec<_>, Vec<_>) = variables.map(|it| (it.target, it.bound)).unzip();
        let count = bounds.len();
        let mut solver = Self {
            bounds,
            coefficients: vec![0.0; count],
            residuals: targets.as_chunks().0.to_vec(),
            can_rise: vec![LaneSet::default(); count / LANES],
            can_fall: vec![LaneSet::default(); count / LANES],
            diagonal: diagonal.as_chunks().0.to_vec(),
        };
        (0..count).for_each(|variable| solver.set_coefficient(variable, 0.0));
        solver
    }

    #[inline(always)]
    fn group_len(&self) -> usize {
        self.diagonal.len() * LANES
    }

    /// The row of the kernel that a variable belongs to.
    #[inline(always)]
    fn row(&self, variable: usize) -> usize {
        variable.checked_sub(self.group_len()).unwrap_or(variable)
    }

    #[inline(always)]
    fn residual(&self, variable: usize) -> f64 {
        self.residuals.as_flattened()[variable]
    }

    #[inline(always)]
    fn self_kernel(&self, variable: usize) -> f64 {
        self.diagonal.as_flattened()[self.row(variable)]
    }

    /// The least and the greatest coefficient that a variable may have.
    #[inline(always)]
    fn range(&self, variable: usize) -> (f64, f64) {
        let bound = self.bounds[variable];
        if bound > 0.0 { (0.0, bound) } else { (bound, 0.0) }
    }

    #[inline(always)]
    fn set_coefficient(&mut self, variable: usize, coefficient: f64) {
        let (lower, upper) = self.range(variable);
        self.coefficients[variable] = coefficient;
        self.can_rise[variable / LANES].set(variable % LANES, coefficient < upper);
        self.can_fall[variable / LANES].set(variable % LANES, coefficient > lower);
    }

    /// The last of the highest residuals that can rise at the start.
    fn first_variable(&self) -> Option<usize> {
        let candidates = (0..self.bounds.len()).filter(|&variable| self.bounds[variable] > 0.0);
        candidates.reduce(|a, b| if self.residual(b) >= self.residual(a) { b } else { a })
    }

    /// The variable whose fall against `up` gains most, or `None` once no violation reaches `tol`.
    #[inline(always)]
    fn select_second_variable<S: Simd>(
        &self,
        simd: S,
        up: usize,
        kernel: &[f32],
        tol: f64,
    ) -> Option<usize> {
        let (highest, k_ii) = (self.residual(up), self.self_kernel(up));
        let kernel = kernel.as_chunks::<LANES>().0;
        let (mut best, mut worst_violation) = (LastArgMax::new(simd), simd.splat_f64s(0.0));
        for panel in 0..self.residuals.len() {
            if !self.can_fall[panel].is_empty() {
                let violations = self.violations(simd, panel, highest);
                worst_violation = simd.max_f64s(worst_violation, scan::fold_max(simd, &violations));
                best.update(panel, &self.gains(panel, violations, k_ii, kernel));
            }
        }
        if simd.reduce_max_f64s(worst_violation) < tol {
            return None;
        }
        best.above(
            0.0,
            #[inline(always)]
            |panel| self.gains(panel, self.violations(simd, panel, highest), k_ii, kernel),
        )
    }

    /// How far each residual lies below `highest`; 0 if it does not, or its variable cannot fall.
    #[inline(always)]
    fn violations<S: Simd>(&self, simd: S, panel: usize, highest: f64) -> [f64; LANES] {
        let mut violations = self.residuals[panel];
        for value in S::as_mut_simd_f64s(&mut violations).0 {
            let difference = simd.sub_f64s(simd.splat_f64s(highest), *value);
            *value = simd.max_f64s(difference, simd.splat_f64s(0.0));
        }
        self.can_fall[panel].select(simd, violations, 0.0)
    }

    /// Twice what an unclipped step with each variable would take off the objective.
    #[inline(always)]
    fn gains(
        &self,
        panel: usize,
        mut violations: [f64; LANES],
        k_ii: f64,
        kernel: &[[f32; LANES]],
    ) -> [f64; LANES] {
        let rows = self.row(panel * LANES) / LANES;
        let (k_jj, k_ij) = (&self.diagonal[rows], &kernel[rows]);
        for (lane, value) in violations.iter_mut().enumerate() {
            *value = *value * *value / curvature(k_ii, k_jj[lane], k_ij[lane].into());
        }
        violations
    }

    /// Takes the best step that the bounds allow. Returns the changes of the two coefficients.
    #[inline(always)]
    fn step(&mut self, up: usize, down: usize, k_ij: f64) -> [f64; 2] {
        let amount = (self.residual(up) - self.residual(down))
            / curvature(self.self_kernel(up), self.self_kernel(down), k_ij);
        let (upper, lower) = (self.range(up).1, self.range(down).0);
        let old = [self.coefficients[up], self.coefficients[down]];
        let (total, mut new) = (old[0] + old[1], [old[0] + amount, old[1] - amount]);
        if total > upper + lower {
            if new[0] > upper {
                new = [upper, total - upper];
            }
        } else if new[1] < lower {
            new = [total - lower, lower];
        }
        self.set_coefficient(up, new[0]);
        self.set_coefficient(down, new[1]);
        [new[0] - old[0], new[1] - old[1]]
    }

    /// Applies a step to every residual and, in the same pass, finds the highest that can rise.
    #[inline(always)]
    fn update_residuals<S: Simd>(
        &mut self,
        simd: S,
        kernel: [&[f32]; 2],
        changes: [f64; 2],
    ) -> Option<usize> {
        let [up, down] = kernel.map(|row| row.as_chunks::<LANES>().0);
        let mut highest = LastArgMax::new(simd);
        for panel in 0..self.residuals.len() {
            let rows = self.row(panel * LANES) / LANES;
            let (mut residuals, up, down) = (self.residuals[panel], &up[rows], &down[rows]);
            for (lane, residual) in residuals.iter_mut().enumerate() {
                *residual -= f64::from(up[lane]) * changes[0] + f64::from(down[lane]) * changes[1];
            }
            self.residuals[panel] = residuals;
            highest.update(panel, &self.can_rise[panel].select(simd, residuals, f64::NEG_INFINITY));
        }
        highest.above(
            f64::NEG_INFINITY,
            #[inline(always)]
            |panel| self.can_rise[panel].select(simd, self.residuals[panel], f64::NEG_INFINITY),
        )
    }

    /// The mean residual of the free variables; without any, the middle of the feasible interval.
    fn intercept(&self) -> f64 {
        let residuals = |rises: bool, falls: bool| {
            let is_wanted = move |&variable: &usize| {
                let (panel, lane) = (variable / LANES, variable % LANES);
                (self.can_rise[panel].contains(lane), self.can_fall[panel].contains(lane))
                    == (rises, falls)
            };
            (0..self.bounds.len()).filter(is_wanted).map(|variable| self.residual(variable))
        };
        match residuals(true, true).count() {
            0 => {
                let lower = residuals(true, false).fold(f64::NEG_INFINITY, f64::max);
                (lower + residuals(false, true).fold(f64::INFINITY, f64::min)) / 2.0
            }
            free => residuals(true, true).sum::<f64>() / free as f64,
        }
    }
}
