//! Activity 3.01: Credit risk by nearest neighbours.

use mlshop::Result;
use mlshop::neighbors::KnnClassifier;
use mlshop::prelude::*;
use mlshop::report::Report;

use super::common::credit::{self, Accuracy, Trial};
use super::{Activity, Options, Phase};

/// This activity.
pub const ACTIVITY: Activity = Activity::new("3.01", "Credit risk by nearest neighbours", run);

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let (train, test) = credit::prepare(options, report)?;
    report.paragraph(
        "The k nearest training rows vote on each loan. With p = 2 distance is a straight line, \
         and with p = 1 it is the sum of the differences.",
    );

    let mut trials = Vec::new();
    for p in [2.0, 1.0] {
        for k in [5, 10, 15, 25, 50] {
            let params = KnnClassifier::params().n_neighbors(k).p(p);
            let model = options.time(Phase::Fit, || params.fit(&train))?;
            trials.push(Trial {
                key: format!("k{k}_p{p}"),
                setting: format!("k = {k}, p = {p}"),
                accuracy: Some(Accuracy::of(options, |loans| model.predict(loans), &train, &test)?),
            });
        }
    }

    credit::compare(report, &trials, &test);
    Ok(())
}
