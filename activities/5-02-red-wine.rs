//! Activity 5.02: Clustering red wine by mean shift and by Ward's method.

use mlshop::Result;
use mlshop::report::Report;
use mlshop::shell::{Activity, Options};

pub const ACTIVITY: Activity =
    Activity::new("5.02", "Clustering red wine by mean shift and by Ward's method", run);

fn run(_options: &Options, _report: &mut Report) -> Result<()> {
    Err(mlshop::Error::new(mlshop::ErrorKind::Unavailable, "not written yet"))
}
