//! The support vector classifier of linfa-svm.

use linfa::traits::Fit;
use linfa::{Dataset, DatasetBase};
use linfa_svm::Svm;
use mlshop_estimators::estimator::{Estimator, Features, Tags, Training, above, input, require};
use mlshop_estimators::kernels::distance::row;
use mlshop_estimators::persist::{
    Consistency, checked_serde, ensure, ensure_classes, ensure_finite,
};
use mlshop_estimators::svm::decision::{DecisionFunction, Decisions, pairs};
use mlshop_estimators::svm::kernel::KernelFunction;
use mlshop_estimators::svm::{Gamma, Kernel, svm_params};
use mlshop_estimators::{Error, Fitted, OutputKind, Result, Targets, Warning};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, Ix1};
use serde::{Deserialize, Serialize};

use super::failed;

/// linfa's solver stops after this many steps, and cannot be told to stop sooner.
const MAX_STEPS: usize = 10_000_000;
/// Steps times rows: a few minutes of its work.
const MAX_WORK: f64 = 1e10;

/// A kernel that linfa has, as model files spell it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum LinfaKernel {
    Linear,
    Poly { gamma: f64, degree: u32, coef0: f64 },
    Rbf { gamma: f64 },
}

impl From<LinfaKernel> for KernelFunction {
    fn from(kernel: LinfaKernel) -> Self {
        let (kind, gamma, degree, coef0) = match kernel {
            LinfaKernel::Linear => (Kernel::Linear, 0.0, 0, 0.0),
            LinfaKernel::Poly { gamma, degree, coef0 } => (Kernel::Poly, gamma, degree, coef0),
            LinfaKernel::Rbf { gamma } => (Kernel::Rbf, gamma, 0, 0.0),
        };
        Self { kind, gamma, degree, coef0 }
    }
}

/// A weighted sum of kernel values, plus an offset.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Machine {
    vectors: Vec<Vec<f64>>,
    weights: Vec<f64>,
    offset: f64,
}

/// One machine for each pair of classes, which vote. A file of the first release may instead hold
/// one machine that predicts a number.
#[derive(Clone, Debug, Serialize)]
pub struct KernelMachines {
    n_features: usize,
    kernel: LinfaKernel,
    classes: Option<Vec<usize>>,
    machines: Vec<Machine>,
    stopped_at: Option<usize>,
}

checked_serde!(KernelMachines { n_features, kernel, classes, machines, stopped_at });

impl KernelMachines {
    /// Lends the machines in the form that ours have.
    pub(crate) fn with_decisions<T>(&self, work: impl FnOnce(&Decisions<'_>) -> T) -> T {
        let (mut values, mut functions) = (Vec::<f64>::new(), Vec::new());
        for Machine { vectors, weights, offset } in &self.machines {
            functions.push(DecisionFunction::new(*offset, values.len() / self.n_features, weights));
            values.extend(vectors.iter().flatten());
        }
        let shape = (values.len() / self.n_features, self.n_features);
        let vectors = Array2::from_shape_vec(shape, values).expect("the widths were checked");
        work(&Decisions { kernel: self.kernel.into(), support_vectors: vectors.view(), functions })
    }

    fn add(&mut self, fitted: &Svm<f64, bool>, rows: ArrayView2<'_, f64>) -> Result<()> {
        let support = fitted.alpha.iter().enumerate().filter(|(_, weight)| **weight != 0.0);
        let (vectors, weights) = match self.kernel {
            LinfaKernel::Linear => {
                (vec![ArrayView1::from(&fitted.alpha).dot(&rows).to_vec()], vec![1.0])
            }
            _ => support.map(|(at, &weight)| (row(rows, at).to_vec(), weight)).unzip(),
        };
        let machine = Machine { vectors, weights, offset: -fitted.rho };
        ensure_finite(machine.weights.iter().chain([&machine.offset])).map_err(failed)?;
        self.machines.push(machine);
        Ok(())
    }

    fn check(&self) -> Consistency {
        ensure(self.n_features > 0, "it has no features")?;
        KernelFunction::from(self.kernel).check()?;
        self.classes.as_deref().map_or(Ok(()), ensure_classes)?;
        let needed = self.classes.as_ref().map_or(1, |all| all.len() * (all.len() - 1) / 2);
        ensure(self.machines.len() == needed, "it has the wrong number of machines")?;
        self.machines.iter().try_for_each(|Machine { vectors, weights, offset }| {
            ensure(vectors.len() == weights.len(), "it has not one weight per vector")?;
            ensure(vectors.iter().all(|it| it.len() == self.n_features), "its widths differ")?;
            ensure_finite(vectors.iter().flatten().chain(weights).chain([offset]))
        })
    }
}

impl Fitted for KernelMachines {
    fn n_features(&self) -> usize {
        self.n_features
    }

    fn output_kind(&self) -> OutputKind<'_> {
        self.classes.as_deref().map_or(OutputKind::Values, OutputKind::Classes)
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        let rows = input::queries(rows, self.n_features)?;
        self.with_decisions(|decisions| {
            let Some(classes) = &self.classes else {
                return decisions.values(rows.view()).map(Targets::Values);
            };
            let winners = decisions.vote(rows.view(), classes.len())?;
            Ok(Targets::Indices(winners.into_iter().map(|winner| classes[winner]).collect()))
        })
    }

    fn warnings(&self) -> Vec<Warning> {
        self.stopped_at.iter().map(|&iterations| Warning::linfa_not_converged(iterations)).collect()
    }
}

svm_params! {
    SvcParams {}
    check: |&SvcParams { kernel, tol, .. }| {
        require::that(kernel != Kernel::Sigmoid, "kernel", "sigmoid", "one of rbf, linear, poly")?;
        // The solver would take all its steps over a tolerance that rounding cannot meet.
        require::that(tol >= 1e-10, "tol", tol, "at least 1e-10")
    }
}

impl Estimator for SvcParams {
    type Model = KernelMachines;
    // linfa holds the whole kernel matrix: 2 GB at the limit.
    const TAGS: Tags = Tags {
        features: Features::Bounded,
        predicts_slowly: true,
        slow_above: 8_000,
        max_rows: 16_000,
        ..Tags::CLASSIFIER
    };

    fn learn(
        &self,
        Training { rows, labels, classes, .. }: Training<'_>,
    ) -> Result<KernelMachines> {
        if classes.len() < 2 {
            return Err(Error::data("the training rows are all of one class, but two are needed"));
        }
        let function = KernelFunction::new(self.kernel, self.gamma, self.degree, self.coef0, rows)?;
        self.require_quick(function, rows)?;
        let KernelFunction { gamma, degree, coef0, .. } = function;
        let params = Svm::<f64, bool>::params().eps(self.tol).pos_neg_weights(self.c, self.c);
        // linfa's polynomial kernel has no `gamma`, so the rows carry its root.
        let (kernel, params, factor) = match self.kernel {
            Kernel::Linear => (LinfaKernel::Linear, params.linear_kernel(), 1.0),
            Kernel::Poly => (
                LinfaKernel::Poly { gamma, degree, coef0 },
                params.polynomial_kernel(coef0, degree.into()),
                gamma.sqrt(),
            ),
            _ => (LinfaKernel::Rbf { gamma }, params.gaussian_kernel(1.0 / gamma), 1.0),
        };
        let mut model = KernelMachines {
            n_features: rows.ncols(),
            kernel,
            classes: Some(classes.to_vec()),
            machines: Vec::new(),
            stopped_at: None,
        };
        for (first, second) in pairs(classes.len()) {
            let in_pair = |&row: &usize| [first, second].contains(&(labels[row] as usize));
            let members: Vec<usize> = (0..labels.len()).filter(in_pair).collect();
            let rows = rows.select(Axis(0), &members).as_standard_layout().into_owned();
            let is_first: Array1<_> =
                members.iter().map(|&r| labels[r] as usize == first).collect();
            let dataset = DatasetBase::new(&rows * factor, is_first);
            let fitted = params.fit(&dataset).map_err(failed)?;
            if !self.is_optimal(&fitted, &dataset) {
                model.stopped_at = Some(MAX_STEPS);
            }
            model.add(&fitted, rows.view())?;
        }
        Ok(model)
    }
}

impl SvcParams {
    /// linfa does not say whether its solver converged, so the optimality conditions are checked.
    fn is_optimal(&self, fitted: &Svm<f64, bool>, dataset: &Dataset<f64, bool, Ix1>) -> bool {
        let (mut highest, mut lowest) = (f64::NEG_INFINITY, f64::INFINITY);
        for (at, (&alpha, &is_first)) in fitted.alpha.iter().zip(&dataset.targets).enumerate() {
            let (target, lower, upper) =
                if is_first { (1.0, 0.0, self.c) } else { (-1.0, -self.c, 0.0) };
            let residual = target - fitted.weighted_sum(&dataset.records.row(at));
            if alpha < upper {
                highest = highest.max(residual);
            }
            if alpha > lower {
                lowest = lowest.min(residual);
            }
        }
        // With room for the rounding that the solver's own running sums gather.
        highest - lowest < 2.0 * self.tol + 1e-6
    }

    /// linfa's solver cannot be stopped, so a fit that would run for long is refused.
    fn require_quick(&self, kernel: KernelFunction, rows: ArrayView2<'_, f64>) -> Result<()> {
        let worst_case = KernelFunction { coef0: kernel.coef0.abs(), ..kernel };
        let trace: f64 = (0..rows.nrows()).map(|at| worst_case.diagonal(row(rows, at))).sum();
        // A step moves a weight by about the inverse of the kernel, and it may go up to C.
        let steps = (self.c * trace).min(MAX_STEPS as f64);
        if steps * rows.nrows() as f64 <= MAX_WORK {
            return Ok(());
        }
        Err(Error::limit(
            "linfa's solver would take too long on features this large; scale them, or lower `C`",
        ))
    }
}
