//! Activity 3.02: Credit risk by support vector machines.

use linfa_svm::Svm;
use mlshop::pipeline::Engine;
use mlshop::prelude::*;
use mlshop::report::Report;
use mlshop::svm::{Kernel, Svc};
use mlshop::{Error, ErrorKind, Result};

use super::common::credit::{self, Accuracy, Loans, Trial};
use super::{Activity, Options, Phase};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("3.02", "Credit risk by support vector machines", run).with_linfa_form();

const DEGREE: u32 = 4;

#[derive(Clone, Copy)]
enum Setting {
    Linear,
    Poly { c: f64, gamma: f64 },
    Sigmoid,
    Rbf { gamma: f64 },
}

const SETTINGS: [Setting; 10] = [
    Setting::Linear,
    Setting::Poly { c: 1.0, gamma: 0.05 },
    Setting::Poly { c: 2.0, gamma: 0.05 },
    Setting::Poly { c: 1.0, gamma: 0.25 },
    Setting::Poly { c: 1.0, gamma: 0.5 },
    Setting::Poly { c: 1.0, gamma: 0.16 },
    Setting::Sigmoid,
    Setting::Rbf { gamma: 0.15 },
    Setting::Rbf { gamma: 0.25 },
    Setting::Rbf { gamma: 0.35 },
];

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let (train, test) = credit::prepare(options, report)?;
    report.paragraph(
        "A support vector machine draws the boundary that leaves the widest margin between the \
         two classes. Only the rows near it, the support vectors, decide where it lies.",
    );
    report.paragraph(format!(
        "The kernel gives the boundary its shape; the polynomials have degree {DEGREE}. A larger C \
         or gamma lets the boundary follow the training rows more closely."
    ));
    if options.engine() == Engine::Linfa {
        report.paragraph("Engine: linfa-svm. It has no sigmoid kernel, so that row has no scores.");
    }

    let mut trials = Vec::new();
    for setting in SETTINGS {
        let accuracy = match options.engine() {
            Engine::Linfa => with_linfa(options, setting, &train, &test)?,
            _ => Some(with_mlshop(options, setting, &train, &test)?),
        };
        let (key, setting) = names(setting);
        trials.push(Trial { key, setting, accuracy });
    }

    credit::compare(report, &trials, &test);
    Ok(())
}

fn with_mlshop(
    options: &Options,
    setting: Setting,
    train: &Loans,
    test: &Loans,
) -> Result<Accuracy> {
    let params = match setting {
        Setting::Linear => Svc::params().kernel(Kernel::Linear),
        Setting::Poly { c, gamma } => {
            Svc::params().kernel(Kernel::Poly).degree(DEGREE).c(c).gamma(gamma)
        }
        Setting::Sigmoid => Svc::params().kernel(Kernel::Sigmoid),
        Setting::Rbf { gamma } => Svc::params().kernel(Kernel::Rbf).gamma(gamma),
    };
    let model = options.time(Phase::Fit, || params.fit(train))?;
    model.warnings().iter().for_each(|warning| options.warn(warning));
    Accuracy::of(options, |loans| model.predict(loans), train, test)
}

fn with_linfa(
    options: &Options,
    setting: Setting,
    train: &Loans,
    test: &Loans,
) -> Result<Option<Accuracy>> {
    // The workshop's tolerance. linfa's polynomial has no gamma, so that goes into the features.
    let params = Svm::<f64, bool>::params().eps(1e-3);
    let (params, factor) = match setting {
        Setting::Linear => (params.linear_kernel(), 1.0),
        Setting::Poly { c, gamma } => {
            (params.polynomial_kernel(0.0, DEGREE.into()).pos_neg_weights(c, c), gamma.sqrt())
        }
        Setting::Sigmoid => return Ok(None),
        Setting::Rbf { gamma } => (params.gaussian_kernel(1.0 / gamma), 1.0),
    };
    let scaled = |loans: &Loans| Dataset::new(&loans.records * factor, loans.targets.clone());
    let (train, test) = (scaled(train), scaled(test));
    let model = options
        .time(Phase::Fit, || params.fit(&train))
        .map_err(|cause| Error::new(ErrorKind::Data, format!("linfa-svm: {cause}")))?;
    Accuracy::of(options, |loans| model.predict(loans), &train, &test).map(Some)
}

/// The setting's name in JSON and on the page.
fn names(setting: Setting) -> (String, String) {
    match setting {
        Setting::Linear => ("linear".into(), "linear".into()),
        Setting::Poly { c, gamma } => {
            (format!("poly_c{c}_gamma{gamma}"), format!("poly, C = {c}, gamma = {gamma}"))
        }
        Setting::Sigmoid => ("sigmoid".into(), "sigmoid".into()),
        Setting::Rbf { gamma } => (format!("rbf_c1_gamma{gamma}"), format!("RBF, gamma = {gamma}")),
    }
}
