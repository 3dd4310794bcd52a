//! Activity 4.01: Rating cars with a decision tree.

use mlshop::Result;
use mlshop::report::Report;
use mlshop::shell::{Activity, Options};

pub const ACTIVITY: Activity =
    Activity::new("4.01", "Rating cars with a decision tree", run).with_linfa_form();

fn run(_options: &Options, _report: &mut Report) -> Result<()> {
    Err(mlshop::Error::new(mlshop::ErrorKind::Unavailable, "not written yet"))
}
