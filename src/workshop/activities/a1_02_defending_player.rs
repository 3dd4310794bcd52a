//! Activity 1.02: A tic-tac-toe player that defends.

use mlshop::Result;
use mlshop::games::{Player, Policy};
use mlshop::report::Report;

use super::common::tic_tac_toe::{compare, count_like_the_workshop, share};
use super::{Activity, Options};

/// This activity.
pub const ACTIVITY: Activity = Activity::new("1.02", "A tic-tac-toe player that defends", run);

fn run(_options: &Options, report: &mut Report) -> Result<()> {
    report.paragraph(
        "X now takes a win when there is one, and otherwise avoids any move that lets O win at \
         once. O still tries everything.",
    );

    let workshop = count_like_the_workshop(Policy::Defending);
    let exact = Policy::Defending.count_games(Player::First);
    compare(report, &workshop, &exact);

    let undefended = Policy::Random.count_games(Player::First);
    report.paragraph(format!(
        "Looking one move ahead takes O's wins from {} of the games to {}. To win, O has to make \
         two threats with one move.",
        share(undefended.second_player_wins, &undefended),
        share(exact.second_player_wins, &exact),
    ));
    Ok(())
}
