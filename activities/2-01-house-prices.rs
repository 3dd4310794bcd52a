//! Activity 2.01: Boston house prices by polynomial regression.

use mlshop::Result;
use mlshop::report::Report;
use mlshop::shell::{Activity, Options};

pub const ACTIVITY: Activity =
    Activity::new("2.01", "Boston house prices by polynomial regression", run).with_linfa_form();

fn run(_options: &Options, _report: &mut Report) -> Result<()> {
    Err(mlshop::Error::new(mlshop::ErrorKind::Unavailable, "not written yet"))
}
