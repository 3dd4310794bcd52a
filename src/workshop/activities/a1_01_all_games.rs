//! Activity 1.01: Counting every game of tic-tac-toe.

use mlshop::Result;
use mlshop::games::{Game, Player, Policy, TicTacToe};
use mlshop::report::Report;

use super::common::tic_tac_toe::{compare, count_like_the_workshop, share};
use super::{Activity, Options, grouped};

/// This activity.
pub const ACTIVITY: Activity = Activity::new("1.01", "Counting every game of tic-tac-toe", run);

fn run(_options: &Options, report: &mut Report) -> Result<()> {
    let openings: Vec<String> =
        TicTacToe::new().successors().map(|(_, board)| board.to_string()).collect();
    report.paragraph(format!(
        "X starts, and any empty cell is a move. The {} openings:",
        openings.len()
    ));
    report.preformatted(side_by_side(&openings));

    report.paragraph(
        "Following every move from every position, until someone has three in a row or the board \
         is full, walks the whole game tree. Its leaves are the games, counted here by how they \
         end.",
    );
    let workshop = count_like_the_workshop(Policy::Random);
    let exact = Policy::Random.count_games(Player::First);
    compare(report, &workshop, &exact);

    report.paragraph(format!(
        "Of the {} possible games, X wins {} and O wins {}.",
        grouped(exact.total()),
        share(exact.first_player_wins, &exact),
        share(exact.second_player_wins, &exact),
    ));
    Ok(())
}

fn side_by_side(boards: &[String]) -> String {
    let row = |row| boards.iter().filter_map(|board| board.lines().nth(row)).collect::<Vec<_>>();
    [0, 1, 2].map(|number| row(number).join("   ")).join("\n")
}
