//! Activity 1.04: Connect Four against negamax.

use mlshop::Result;
use mlshop::games::{ConnectFour, Game, History, Player, Search, Status, Value};
use mlshop::report::Report;

use super::dialogue::{self, Dialogue};
use super::{Activity, Options};

/// This activity.
pub const ACTIVITY: Activity = Activity::new("1.04", "Connect Four against negamax", run);

const DEPTH: usize = 6;

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let lines = ConnectFour::lines().count();
    report.figure("winning_lines", lines).paragraph(format!(
        "The board has {lines} lines of four. The computer looks {DEPTH} moves ahead by negamax, \
         with the workshop's scoring: a lost position is bad, and all others are alike."
    ));
    report.paragraph(
        "Negamax tries every line of play to that depth, and takes the move that is best if the \
         opponent always makes its own best reply.",
    );
    let negamax = Search::to_depth(DEPTH).evaluation(|_| 0);

    let game = if options.may_read_input() && dialogue::has_input(options.job()) {
        options.show(report)?;
        let dialogue = Dialogue {
            person: Player::First,
            opponent: &mut |position| Ok(negamax.best_move(position)?.choice),
            adviser: &|position| Search::to_depth(DEPTH).best_move(position),
            job: options.job(),
        };
        dialogue.play(History::default())?
    } else {
        play_itself(&negamax, report)?
    };

    dialogue::record(&game, report);
    report.figure("plies", game.moves().len());
    Ok(())
}

fn play_itself(negamax: &Search<ConnectFour>, report: &mut Report) -> Result<History<ConnectFour>> {
    let mut game = History::<ConnectFour>::default();
    let mut blind_moves = 0;
    while !game.position().status().is_over() {
        let reply = negamax.best_move(game.position())?;
        game.play(reply.choice)?;
        blind_moves += usize::from(matches!(reply.value, Value::Unknown { .. }));
    }

    report.paragraph("With nobody to play against, it takes both sides, and plays these columns:");
    for (first_move, player) in [Player::First, Player::Second].into_iter().enumerate() {
        let columns = game.moves().iter().skip(first_move).step_by(2).map(usize::to_string);
        report.fact(ConnectFour::mark(player), columns.collect::<Vec<_>>().join(" "));
    }

    let ending = match game.position().status() {
        Status::Won(winner) => format!("{} wins", ConnectFour::mark(winner)),
        _ => "It is a draw".into(),
    };
    report.preformatted(dialogue::plain_board(&game)).paragraph(format!(
        "{ending} after {} moves. For {blind_moves} of them the search saw no end to the game, so \
         it took the most central column that did not lose. `mlshop play connect-four` has a \
         scoring that tells such positions apart.",
        game.moves().len(),
    ));
    Ok(game)
}
