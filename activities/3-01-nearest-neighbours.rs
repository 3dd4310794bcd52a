//! Activity 3.01: Credit risk by nearest neighbours.

use mlshop::Result;
use mlshop::report::Report;
use mlshop::shell::{Activity, Options};

pub const ACTIVITY: Activity = Activity::new("3.01", "Credit risk by nearest neighbours", run);

fn run(_options: &Options, _report: &mut Report) -> Result<()> {
    Err(mlshop::Error::new(mlshop::ErrorKind::Unavailable, "not written yet"))
}
