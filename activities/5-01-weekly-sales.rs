//! Activity 5.01: Clustering weekly sales with k-means.

use mlshop::Result;
use mlshop::report::Report;
use mlshop::shell::{Activity, Options};

pub const ACTIVITY: Activity =
    Activity::new("5.01", "Clustering weekly sales with k-means", run).with_linfa_form();

fn run(_options: &Options, _report: &mut Report) -> Result<()> {
    Err(mlshop::Error::new(mlshop::ErrorKind::Unavailable, "not written yet"))
}
