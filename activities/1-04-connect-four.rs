//! Activity 1.04: Connect Four against negamax.

use mlshop::Result;
use mlshop::games::{ConnectFour, Game, History, Player, Search, Status, Value};
use mlshop::report::{Report, Table};
use mlshop::shell::{Activity, Options};

use super::dialogue::{self, Board, Dialogue, Voice};

pub const ACTIVITY: Activity = Activity::new("1.04", "Connect Four against negamax", run);

const DEPTH: usize = 6;

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let lines = ConnectFour::lines().count();
    report.figure("winning_lines", lines).paragraph(format!(
        "The board has {lines} lines of four. The computer looks {DEPTH} moves ahead by negamax, \
         with the workshop's scoring: a lost position is bad, and all others are alike."
    ));
    let negamax = Search::to_depth(DEPTH).evaluation(|_| 0);

    let game = if options.may_read_input() && dialogue::has_input() {
        options.show(report)?;
        let dialogue = Dialogue {
            person: Player::First,
            opponent: &mut |position| Ok(negamax.best_move(position)?.choice),
            adviser: &|position| Search::to_depth(DEPTH).best_move(position),
            voice: Voice::Stdout,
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
    let mut log = Table::new(["Move", "Player", "Column", "What the search sees"])
        .caption("With nobody to play against, it takes both sides:");
    let mut blind_moves = 0;
    while !game.position().status().is_over() {
        let mark = ConnectFour::letter(game.position().turn()).to_string();
        let reply = negamax.best_move(game.position())?;
        game.play(reply.choice)?;
        let blind = matches!(reply.value, Value::Unknown { .. });
        blind_moves += usize::from(blind);
        let seen = if blind { "no end".into() } else { dialogue::in_words(reply.value) };
        log.row([game.moves().len().into(), mark.into(), reply.choice.into(), seen.into()]);
    }

    let ending = match game.position().status() {
        Status::Won(winner) => format!("{} wins", ConnectFour::letter(winner)),
        _ => "It is a draw".into(),
    };
    report.table(log).preformatted(dialogue::plain_board(&game)).paragraph(format!(
        "{ending} after {} moves. For {blind_moves} of them the search saw no end to the game, and \
         could only avoid the moves that lose soon. `mlshop play connect-four` has a scoring that \
         tells such positions apart.",
        game.moves().len(),
    ));
    Ok(game)
}
