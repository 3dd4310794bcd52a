//! The commands on tables, and the hosts that run them. The `mlshop` crate exports and introduces
//! the public part, as `commands`.

mod call;
mod cluster;
mod compare;
mod describe;
mod drift;
mod evaluate;
mod explain;
mod export;
mod flag_text;
mod flags;
mod forecast;
pub mod host;
mod input;
mod inspect;
pub mod keywords;
mod outliers;
mod output;
mod predict;
mod query;
mod supervised;
mod train;
mod tune;
mod views;

use std::sync::Arc;

pub use cluster::Cluster;
pub use compare::Compare;
pub use describe::Describe;
pub use drift::Drift;
pub use evaluate::Evaluate;
pub use explain::Explain;
pub use export::Export;
pub use flag_text::in_keywords;
pub use flags::seconds;
pub use forecast::Forecast;
pub use inspect::Inspect;
use mlshop_estimators::Result;
pub use outliers::Outliers;
pub use predict::Predict;
pub use query::Query;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
pub use train::Train;
pub use tune::Tune;

use crate::host::Job;
pub use crate::host::{Access, Event, Extra, Host, Outcome, Phase, Silent, Source};

/// A command with its arguments.
pub trait Request: clap::Args + Sized {
    /// Carries it out.
    ///
    /// # Errors
    /// Of the kind [`Parameter`](mlshop_estimators::ErrorKind::Parameter) if the fault lies in the request.
    /// Messages name flags as on the command line; [`in_keywords`] rewords them.
    fn run(self, host: &(impl Host + Clone)) -> Result<Outcome> {
        self.execute(&Job::new(Arc::new(host.clone())))
    }

    /// The request with these keywords. A keyword is a flag's name with `_` for `-`. A flag that
    /// can be repeated takes a list, or an object if its values have the form `NAME=VALUE`.
    ///
    /// # Errors
    /// If a keyword is unknown, missing or of the wrong type.
    fn from_json(keywords: Value) -> Result<Self>
    where
        Self: DeserializeOwned + JsonSchema,
    {
        keywords::parse(&keywords)
    }

    /// The JSON Schema of those keywords.
    fn schema() -> Value
    where
        Self: JsonSchema,
    {
        keywords::schema::<Self>()
    }

    #[doc(hidden)]
    fn execute(self, job: &Job) -> Result<Outcome>;
}
