//! What to do next, from what is wrong with a model.

use mlshop_estimators::diagnostic::Topic;
use mlshop_pipeline::{Pipeline, Trained};

use super::Train;
use crate::call::Call;
use crate::views::verdicts::{Fault, Verdict};
use crate::views::{Step, step};
use crate::{flags, views};

impl Train {
    /// What follows from the signs that the test rows are not new.
    pub(super) fn split_steps(&self, trained: &Trained) -> impl Iterator<Item = Step> {
        trained.log.diagnostics.iter().filter_map(|it| match it.kind {
            Topic::TimeOrder => Some(step(
                "The rows are a time series, so test on the latest ones:",
                Self { stratify: false, ..self.clone() }
                    .call(self.input.file.display())
                    .option("time", &it.columns),
            )),
            Topic::RepeatedRows => {
                let columns = trained.pipeline.inputs().into_iter().map(|input| input.name);
                let call = self.input.append_to(Call::new("query")).option("group-by", columns);
                Some(step(
                    "Many test rows repeat a training row. See whether they are copies:",
                    call.with("sort", "count:desc"),
                ))
            }
            _ => None,
        })
    }

    /// The most serious first. A model that is not fit for use gets no advice to use it.
    pub(super) fn steps(&self, trained: &Trained, verdicts: &[Verdict]) -> Vec<Step> {
        let (pipeline, file) = (&trained.pipeline, self.input.file.display());
        let (again, other) =
            (self.call(&file), |name| self.target.call(name, &file, &self.input, &self.fitting));
        let remedy = |verdict: &Verdict| match verdict.fault {
            Fault::Leak => step(
                "Unless the possible leak is known at prediction time, leave it out:",
                again.clone().option("drop", &trained.leaks),
            ),
            Fault::UnreadText => {
                step("Let the model read the words:", again.clone().with("features", "rich"))
            }
            Fault::NoSkill if views::formula::has_default_penalty(pipeline) => step(
                "Do not use this model. Try it without the penalty:",
                again.clone().option("set", ["alpha=0"]),
            ),
            Fault::NoSkill => {
                step("Do not use this model. See whether any does better:", other("compare"))
            }
            Fault::OnlyRanks => step(
                "Choose a model by how well it ranks the rows:",
                other("compare").with("score", "roc_auc"),
            ),
            Fault::MissedClass
                if pipeline.positive_class().is_some() && pipeline.has_probabilities() =>
            {
                step(
                    "Say what each mistake costs you, and the threshold follows:",
                    again.clone().with("cost", "miss=5,false_alarm=1"),
                )
            }
            Fault::MissedClass => step(
                "Let rare classes count as much as common ones:",
                other("train").with("model", "boosting").with("set", "class_weight=balanced"),
            ),
            Fault::Overfit => step(
                "Search for settings that overfit less:",
                other("tune").with("model", &self.model),
            ),
            Fault::FewRows => {
                step("Test on every row in turn:", other("compare").with("model", &self.model))
            }
        };
        let mut steps = Vec::from_iter(self.split_steps(trained));
        let leaks = verdicts.iter().filter(|it| it.fault == Fault::Leak);
        steps.splice(0..0, leaks.map(remedy));
        steps.extend(verdicts.iter().filter(|it| it.fault != Fault::Leak).map(remedy));
        if trained.test.is_none() {
            steps.push(step(
                "Find out how it does on new rows:",
                again.clone().without("test-size"),
            ));
        }
        let is_unfit =
            |it: &Verdict| matches!(it.fault, Fault::Leak | Fault::NoSkill | Fault::OnlyRanks);
        if !verdicts.iter().any(is_unfit) {
            steps.extend(self.uses(pipeline, again, other("train")));
        }
        steps
    }

    fn uses(&self, pipeline: &Pipeline, again: Call, train: Call) -> impl Iterator<Item = Step> {
        let usual = match &self.save.path {
            Some(model) => {
                let call = Call::new("predict").argument(model.display()).argument("NEW-ROWS");
                step(
                    "Predict new rows, with reasons:",
                    call.flag("proba", pipeline.has_probabilities()).with("reasons", 3),
                )
            }
            None => step("If it is good enough, save it:", again.with("save", "my.model")),
        };
        let better = step(
            "The model auto takes longer, and is usually more accurate:",
            train.with("model", "auto"),
        );
        [usual].into_iter().chain((self.model == flags::default_model()).then_some(better))
    }
}
