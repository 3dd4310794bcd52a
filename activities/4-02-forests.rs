//! Activity 4.02: Rating cars with a random forest and extra trees.

use mlshop::Result;
use mlshop::report::Report;
use mlshop::shell::{Activity, Options};

pub const ACTIVITY: Activity =
    Activity::new("4.02", "Rating cars with a random forest and extra trees", run);

fn run(_options: &Options, _report: &mut Report) -> Result<()> {
    Err(mlshop::Error::new(mlshop::ErrorKind::Unavailable, "not written yet"))
}
