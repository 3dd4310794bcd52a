//! Activity 1.03: A tic-tac-toe player that never loses.

use mlshop::Result;
use mlshop::games::{Player, Policy};
use mlshop::report::Report;

use super::common::tic_tac_toe::{compare, count_like_the_workshop, share};
use super::{Activity, Options};

/// This activity.
pub const ACTIVITY: Activity = Activity::new("1.03", "A tic-tac-toe player that never loses", run);

fn run(_options: &Options, report: &mut Report) -> Result<()> {
    report.paragraph(
        "X opens in the top left corner, then takes the opposite corner, or the centre if O got \
         there first. From then on it defends as in Activity 1.02.",
    );

    let workshop = count_like_the_workshop(Policy::Unbeaten);
    let exact = Policy::Unbeaten.count_games(Player::First);
    compare(report, &workshop, &exact);

    report.paragraph(format!(
        "With its first two moves fixed, X wins {} of the {} games that are left, and loses {}.",
        share(exact.first_player_wins, &exact),
        exact.total(),
        exact.second_player_wins,
    ));
    Ok(())
}
