//! Activity 1.03: A tic-tac-toe player that never loses.

use mlshop::Result;
use mlshop::report::Report;
use mlshop::shell::{Activity, Options};

pub const ACTIVITY: Activity = Activity::new("1.03", "A tic-tac-toe player that never loses", run);

fn run(_options: &Options, _report: &mut Report) -> Result<()> {
    Err(mlshop::Error::new(mlshop::ErrorKind::Unavailable, "not written yet"))
}
