//! The commands of `mlshop`, for any program to run.
//!
//! Each is a [`Request`], made from command-line flags or from JSON whose keys are the flags' names.
//! It runs against a [`Host`], and gives an [`Outcome`] that serialises to what `--json` prints.
//!
//! ```
//! use mlshop::commands::{Request, Silent, Train};
//! use serde_json::json;
//!
//! let call = json!({ "file": "@car", "target": "class", "model": "tree", "set": { "max_depth": 8 } });
//! let outcome = Train::from_json(call)?.run(&Silent)?;
//! assert!(json!(outcome)["test"]["accuracy"].as_f64().unwrap() > 0.9);
//! # Ok::<(), mlshop::Error>(())
//! ```

mod check;
mod cluster;
mod compare;
mod data;
mod describe;
mod evaluate;
mod explain;
mod export;
mod flags;
mod input;
mod inspect;
mod keywords;
mod list;
mod output;
mod play;
mod predict;
mod query;
mod remedies;
mod run;
mod supervised;
mod train;
mod tune;
mod views;

use std::sync::Arc;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::Result;
use crate::host::Job;
pub use crate::host::{Access, Event, Extra, Host, Outcome, Phase, Silent, Source};
pub use check::Check;
pub use cluster::Cluster;
pub use compare::Compare;
pub(crate) use data::Data;
pub use describe::Describe;
pub use evaluate::Evaluate;
pub use explain::Explain;
pub use export::Export;
pub(crate) use flags::seconds;
pub use inspect::Inspect;
pub(crate) use list::List;
pub(crate) use play::Play;
pub use predict::Predict;
pub use query::Query;
pub use remedies::in_keywords;
pub use run::Run;
pub use train::Train;
pub use tune::Tune;

/// A command with its arguments.
pub trait Request: clap::Args + Sized {
    /// Carries it out.
    ///
    /// # Errors
    /// Of the kind [`Parameter`](crate::ErrorKind::Parameter) if the fault lies in the request.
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
