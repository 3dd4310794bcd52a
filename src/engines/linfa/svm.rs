//! Support vector regression and classification, on linfa-svm.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_svm::{Svm, SvmParams};
use ndarray::{Array1, ArrayView1, ArrayView2, Axis};
use serde::{Deserialize, Serialize};

use super::{failed, first_largest, map_rows, several_classes};
use crate::estimator::{
    Estimator, Features, Tags, Task, Training, above, choices, input, params, require,
};
use crate::kernels::distance::{dot, row, squared};
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes, ensure_finite};
use crate::svm::Gamma;
use crate::{Error, Result};
use crate::{Fitted, OutputKind, Targets, Warning};

/// linfa's solver stops after this many steps, and cannot be told to stop sooner.
const MAX_STEPS: usize = 10_000_000;
/// Steps times rows: a few minutes of its work.
const MAX_WORK: f64 = 1e10;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Likeness {
    Linear,
    Poly { gamma: f64, degree: u32, coef0: f64 },
    Rbf { gamma: f64 },
}

impl Likeness {
    fn of(self, a: &[f64], b: &[f64]) -> f64 {
        match self {
            Self::Linear => dot(a, b),
            Self::Poly { gamma, degree, coef0 } => (gamma * dot(a, b) + coef0).powf(degree.into()),
            Self::Rbf { gamma } => (-gamma * squared(a, b)).exp(),
        }
    }
}

/// A weighted sum of kernel values, plus an offset.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Machine {
    vectors: Vec<Vec<f64>>,
    weights: Vec<f64>,
    offset: f64,
}

/// One machine that predicts a number, or one for each pair of classes, which vote.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct KernelMachines {
    n_features: usize,
    kernel: Likeness,
    classes: Option<Vec<usize>>,
    machines: Vec<Machine>,
    stopped_at: Option<usize>,
}

checked_serde!(KernelMachines { n_features, kernel, classes, machines, stopped_at });

/// (0, 1), (0, 2), ..., (1, 2), ...
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)))
}

impl KernelMachines {
    fn decide(&self, machine: &Machine, query: &[f64]) -> f64 {
        let terms = machine.vectors.iter().zip(&machine.weights);
        terms.map(|(vector, weight)| weight * self.kernel.of(vector, query)).sum::<f64>()
            + machine.offset
    }

    fn vote(&self, classes: &[usize], query: &[f64]) -> usize {
        let mut votes = vec![0; classes.len()];
        for ((first, second), machine) in pairs(classes.len()).zip(&self.machines) {
            votes[if self.decide(machine, query) > 0.0 { first } else { second }] += 1;
        }
        classes[first_largest(&votes)]
    }

    fn add<T>(&mut self, fitted: &Svm<f64, T>, rows: ArrayView2<'_, f64>) -> Result<()> {
        let support = fitted.alpha.iter().enumerate().filter(|(_, weight)| **weight != 0.0);
        let (vectors, weights) = match self.kernel {
            Likeness::Linear => {
                (vec![ArrayView1::from(&fitted.alpha).dot(&rows).to_vec()], vec![1.0])
            }
            _ => support.map(|(at, &weight)| (row(rows, at).to_vec(), weight)).unzip(),
        };
        let machine = Machine { vectors, weights, offset: -fitted.rho };
        ensure_finite(machine.weights.iter().chain([&machine.offset])).map_err(failed)?;
        self.machines.push(machine);
        // Its summary is the only place where linfa says why it stopped.
        if fitted.to_string().starts_with("Reached maximal") {
            self.stopped_at = Some(MAX_STEPS);
        }
        Ok(())
    }

    fn check(&self) -> Consistency {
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
        let vectors: usize = self.machines.iter().map(|machine| machine.vectors.len()).sum();
        let cost = vectors * self.n_features;
        Ok(match &self.classes {
            Some(classes) => Targets::Indices(map_rows(rows, cost, |x| self.vote(classes, x))?),
            None => Targets::Values(map_rows(rows, cost, |x| self.decide(&self.machines[0], x))?),
        })
    }

    fn warnings(&self) -> Vec<Warning> {
        self.stopped_at
            .iter()
            .map(|&iterations| Warning::LinfaNotConverged { iterations })
            .collect()
    }
}

/// The kernels that linfa has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kernel {
    Rbf,
    Linear,
    Poly,
}

choices!(Kernel { "rbf" => Rbf, "linear" => Linear, "poly" => Poly });

macro_rules! svm_params {
    ($valid:ident { $($own:tt)* }) => {
        params! {
            $valid {
                /// The price of a training row on the wrong side of the margin.
                c("C"): f64 = 1.0, above(0.0);
                /// The similarity of two rows.
                kernel: Kernel = Kernel::Rbf;
                /// The coefficient of every kernel but the linear one.
                gamma: Gamma = Gamma::Scale, 0.0..;
                /// The power of the polynomial kernel.
                degree: usize = 3;
                /// The constant in the polynomial kernel.
                coef0: f64 = 0.0;
                /// The solver stops once its largest violation is under this.
                tol: f64 = 1e-3;
                $($own)*
            }
            // The solver would take all its steps over a tolerance that rounding cannot meet.
            check: |&$valid { tol, .. }| require::that(tol >= 1e-10, "tol", tol, "at least 1e-10")
        }
    };
}

svm_params!(SvcParams {});
svm_params!(SvrParams {
    /// Errors up to this size cost nothing.
    epsilon: f64 = 0.1, 0.0..;
});

impl Estimator for SvcParams {
    type Model = KernelMachines;
    // linfa holds the whole kernel matrix: 2 GB at the limit.
    const TAGS: Tags = Tags {
        features: Features::Unscanned,
        predicts_slowly: true,
        slow_above: 8_000,
        max_rows: 16_000,
        ..Tags::CLASSIFIER
    };

    fn learn(&self, data: Training<'_>) -> Result<KernelMachines> {
        self.classify(data.rows, &super::labels(data))
    }
}

impl Estimator for SvrParams {
    type Model = KernelMachines;
    const TAGS: Tags = Tags { task: Task::Regression, ..SvcParams::TAGS };

    fn learn(&self, data: Training<'_>) -> Result<KernelMachines> {
        let Self { c, kernel, gamma, degree, coef0, tol, epsilon } = *self;
        // linfa refuses an `epsilon` of 0, which this is as good as.
        SvcParams { c, kernel, gamma, degree, coef0, tol }.regress(
            data.rows,
            data.values,
            epsilon.max(1e-300),
        )
    }
}

impl SvcParams {
    pub fn regress(
        &self,
        rows: ArrayView2<'_, f64>,
        y: &[f64],
        epsilon: f64,
    ) -> Result<KernelMachines> {
        let y = ArrayView1::from(y);
        let mut model = self.start(rows, y.std(0.0).max(epsilon), None)?;
        let stretched = &rows * stretch(model.kernel);
        let params = self.params(model.kernel).c_svr(self.c, Some(epsilon));
        let fitted = params.fit(&DatasetBase::new(stretched, y.to_owned())).map_err(failed)?;
        model.add(&fitted, rows)?;
        Ok(model)
    }

    pub fn classify(&self, rows: ArrayView2<'_, f64>, labels: &[usize]) -> Result<KernelMachines> {
        let classes = several_classes(labels)?;
        let mut model = self.start(rows, 1.0, Some(classes.clone()))?;
        for (first, second) in pairs(classes.len()) {
            let in_pair = |&row: &usize| [classes[first], classes[second]].contains(&labels[row]);
            let members: Vec<usize> = (0..labels.len()).filter(in_pair).collect();
            let rows = rows.select(Axis(0), &members).as_standard_layout().into_owned();
            let is_first: Array1<_> =
                members.iter().map(|&r| labels[r] == classes[first]).collect();
            let params = self.params::<bool>(model.kernel).pos_neg_weights(self.c, self.c);
            let dataset = DatasetBase::new(&rows * stretch(model.kernel), is_first);
            model.add(&params.fit(&dataset).map_err(failed)?, rows.view())?;
        }
        Ok(model)
    }

    /// A model with no machines yet, unless the solver would overflow or take too long.
    fn start(
        &self,
        rows: ArrayView2<'_, f64>,
        target_spread: f64,
        classes: Option<Vec<usize>>,
    ) -> Result<KernelMachines> {
        input::require_squarable(rows)?;
        let (count, n_features) = (rows.nrows() as f64, rows.ncols());
        let gamma = match self.gamma {
            Gamma::Value(gamma) => gamma,
            Gamma::Auto => 1.0 / n_features as f64,
            Gamma::Scale => Some(1.0 / (n_features as f64 * rows.var(0.0)))
                .filter(|gamma| gamma.is_finite())
                .unwrap_or(1.0),
        };
        let kernel_with = |coef0| match self.kernel {
            Kernel::Linear => Likeness::Linear,
            Kernel::Poly => {
                Likeness::Poly { gamma, degree: self.degree.try_into().unwrap_or(u32::MAX), coef0 }
            }
            _ => Likeness::Rbf { gamma },
        };
        let own = |at| kernel_with(self.coef0.abs()).of(row(rows, at), row(rows, at));
        let mean_kernel = (0..rows.nrows()).map(own).sum::<f64>() / count;
        // A step moves a weight by about the targets' spread over the kernel, and it may go up to C.
        let steps = count * self.c * mean_kernel / target_spread.max(self.tol);
        if mean_kernel > f32::MAX.into() || steps.min(MAX_STEPS as f64) * count > MAX_WORK {
            return Err(Error::limit(
                "linfa's solver would take too long on features this large; \
                 scale them, or lower `C`",
            ));
        }
        let kernel = kernel_with(self.coef0);
        Ok(KernelMachines { n_features, kernel, classes, machines: Vec::new(), stopped_at: None })
    }

    fn params<T>(&self, kernel: Likeness) -> SvmParams<f64, T> {
        let params = Svm::params().eps(self.tol);
        match kernel {
            Likeness::Linear => params.linear_kernel(),
            Likeness::Poly { degree, coef0, .. } => params.polynomial_kernel(coef0, degree.into()),
            Likeness::Rbf { gamma } => params.gaussian_kernel(1.0 / gamma),
        }
    }
}

/// linfa's polynomial kernel has no `gamma`, so the rows carry its root.
fn stretch(kernel: Likeness) -> f64 {
    if let Likeness::Poly { gamma, .. } = kernel { gamma.sqrt() } else { 1.0 }
}
