//! `auto`: one model for people who do not want to choose.
//!
//! Each of the [`candidates`] is fitted on inner folds, on the [`transform`] of the features that suits
//! it, and stops early on the fold that it does not see. Greedy [`selection`] on those folds'
//! predictions gives the weights of the [`Blend`], in which a member is the mean of its fits.

mod blend;
mod candidates;
mod fit;
pub(crate) mod learner;
mod pairs;
mod remote;
mod schedule;
mod screening;
mod search;
mod selection;
mod splits;
pub(crate) mod transform;

use mlshop_estimators::Result;
use mlshop_estimators::estimator::{
    Estimator, Features, Tags, Task, TextEncoding, Training, choices, params,
};
use serde::{Deserialize, Serialize};

pub(crate) use self::blend::Blend;
pub use self::remote::AutoFits;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Effort {
    Low,
    Medium,
    High,
}

choices!(Effort { "low" => Low, "medium" => Medium, "high" => High });

macro_rules! auto {
    ($params:ident, $task:expr) => {
        params! {
            $params {
                /// The seed of the folds and of the members.
                random_state: u32 = 0;
                /// How much time goes into accuracy.
                effort: Effort = Effort::Medium;
            }
        }

        impl Estimator for $params {
            type Model = Blend;
            const TAGS: Tags = Tags {
                task: $task,
                features: Features::FiniteOrMissing,
                takes_weights: true,
                takes_stream: true,
                text: TextEncoding::Native,
                needs_scaling: false,
                is_blend: true,
                ..Tags::CLASSIFIER
            };

            fn learn(&self, data: Training<'_>) -> Result<Blend> {
                fit::fit(data, self.effort, self.random_state)
            }
        }
    };
}

auto!(ClassifierParams, Task::Classification);
auto!(RegressorParams, Task::Regression);
