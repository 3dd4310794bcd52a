//! What Activities 1.01 to 1.03 share: the workshop's way of counting games, and the page that
//! sets its counts beside the correct ones.

use std::collections::{HashMap, VecDeque};

use mlshop::games::{Grid, Player, Policy, Tally};
use mlshop::report::{Cell, Report, Table};

use crate::activities::grouped;

/// Counts as the workshop does: it expands a list of boards nine times, takes won boards out after
/// each step, and calls whatever is left a draw. `X` keeps to `policy`.
pub fn count_like_the_workshop(policy: Policy) -> Tally {
    let mut tally = Tally::default();
    let mut boards = vec![Grid::default()];
    for step in 0..tally.in_play.len() {
        tally.in_play[step] = boards.len();
        let expanded = boards.into_iter().flat_map(|board| policy.expand(board, Player::First));
        boards = take_out_wins(expanded.collect(), &mut tally);
    }
    tally.draws = boards.len();
    tally
}

/// Does in one pass what Python's `list.remove` does in a loop over the same list: it removes the
/// earliest equal board, and the loop then misses the board that slides into the gap.
fn take_out_wins(boards: Vec<Grid>, tally: &mut Tally) -> Vec<Grid> {
    let mut remaining = Vec::with_capacity(boards.len());
    let mut places_of_won: HashMap<Grid, VecDeque<usize>> = HashMap::new();
    let mut missed = false;
    for board in boards {
        remaining.push(Some(board));
        let Some(winner) = board.winner() else {
            missed = false;
            continue;
        };
        let places = places_of_won.entry(board).or_default();
        places.push_back(remaining.len() - 1);
        if !missed && let Some(earliest) = places.pop_front() {
            remaining[earliest] = None;
            match winner {
                Player::First => tally.first_player_wins += 1,
                Player::Second => tally.second_player_wins += 1,
            }
        }
        missed = !missed;
    }
    remaining.into_iter().flatten().collect()
}

/// Adds both counts to the report, and says why they differ.
pub fn compare(report: &mut Report, workshop: &Tally, exact: &Tally) {
    let mut steps = Table::new(["Moves made", "Workshop", "Correct"]).caption("Boards in play:");
    for (step, (theirs, ours)) in workshop.in_play.iter().zip(exact.in_play).enumerate() {
        steps.row([step.into(), theirs.into(), ours.into()]);
        report.figure(format!("moves.{step}"), theirs).figure(format!("exact.moves.{step}"), ours);
    }

    let mut endings = Table::new(["Result", "Workshop", "Correct"]).caption("How the games end:");
    for (label, name, theirs, ours) in [
        ("X wins", "first_player_wins", workshop.first_player_wins, exact.first_player_wins),
        ("O wins", "second_player_wins", workshop.second_player_wins, exact.second_player_wins),
        ("Draws", "draws", workshop.draws, exact.draws),
        ("Total", "total", workshop.total(), exact.total()),
    ] {
        endings.row([Cell::from(label), theirs.into(), ours.into()]);
        report.figure(name, theirs).figure(format!("exact.{name}"), ours);
    }

    report.table(steps).table(endings).paragraph(format!(
        "The columns differ because the workshop removes won boards from its list while it walks \
         over that list, and so misses the board after each one. Won games that it misses go on \
         being played, and {} of them end up among its draws.",
        grouped(workshop.draws - exact.draws),
    ));
}

/// `games` as a percentage of all in `tally`.
pub fn share(games: usize, tally: &Tally) -> String {
    format!("{:.1}%", 100.0 * games as f64 / tally.total() as f64)
}
