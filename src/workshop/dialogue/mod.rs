//! A game against a person, for Activity 1.04 and `mlshop play`.

mod board;
mod requests;

use std::ops::ControlFlow::{self, Break, Continue};

use mlshop_commands::host::Job;
use mlshop_estimators::Result;
use mlshop_estimators::wording::printable;
use mlshop_reports::Report;

use self::board::coloured_board;
pub use self::board::{Board, plain_board};
pub use self::requests::has_input;
use self::requests::{Answers, Request};
use crate::games::{History, Player, Reply, Status, Value};

/// A person against the computer.
pub struct Dialogue<'a, G> {
    pub person: Player,
    /// Chooses the computer's moves.
    pub opponent: &'a mut dyn FnMut(&G) -> Result<usize>,
    /// Chooses the hints.
    pub adviser: &'a dyn Fn(&G) -> Result<Reply<usize>>,
    pub job: &'a Job,
}

impl<G: Board> Dialogue<'_, G> {
    /// Plays on from `game` until it is over, the person quits or the input ends.
    pub fn play(self, mut game: History<G>) -> Result<History<G>> {
        let mut answers = Answers::new();
        let (yours, theirs) = (G::letter(self.person), G::letter(self.person.other()));
        self.say(format!("\nYou are {yours}, and the computer is {theirs}.\n{}\n", help::<G>()))?;

        while !game.position().status().is_over() {
            if game.position().turn() != self.person {
                let choice = (self.opponent)(game.position())?;
                game.play(choice)?;
                self.say(format!("\nThe computer plays {} {choice}.\n", G::MOVE))?;
            } else if self.persons_turn(&mut game, &mut answers)?.is_break() {
                break;
            }
        }

        if game.position().status().is_over() {
            self.show(&game)?;
        }
        self.say(self.farewell(&game))?;
        Ok(game)
    }

    /// Asks until the position changes, or breaks off if the person leaves.
    fn persons_turn(
        &self,
        game: &mut History<G>,
        answers: &mut Answers,
    ) -> Result<ControlFlow<()>> {
        self.show(game)?;
        loop {
            let Some(answer) = self.ask(answers)? else { return Ok(Break(())) };
            let remark = match Request::parse(&answer) {
                Some(Request::Move(choice)) => match game.play(choice) {
                    Ok(()) => return Ok(Continue(())),
                    Err(objection) => format!("Not possible: {objection}."),
                },
                Some(Request::Undo) => match self.take_back(game) {
                    Some(choice) => {
                        self.say(format!("\nYou take back {} {choice}.\n", G::MOVE))?;
                        return Ok(Continue(()));
                    }
                    None => "You have no move to take back.".into(),
                },
                Some(Request::Hint) => self.hint(game.position())?,
                Some(Request::Help) => help::<G>(),
                Some(Request::Quit) => return Ok(Break(())),
                None => format!("\"{}\" is not a {}. {}", printable(&answer), G::MOVE, help::<G>()),
            };
            self.say(remark + "\n")?;
        }
    }

    fn ask(&self, answers: &mut Answers) -> Result<Option<String>> {
        self.say(format!("Your {} ({}): ", G::MOVE, G::letter(self.person)))?;
        let answer = answers.read()?;
        // Fill in what a terminal has not shown, so that the output reads as a whole game.
        if !answers.typed || answer.is_none() {
            self.say(format!("{}\n", printable(answer.as_deref().unwrap_or_default())))?;
        }
        Ok(answer)
    }

    /// Undoes the person's last move and whatever followed it, and returns that move.
    fn take_back(&self, game: &mut History<G>) -> Option<usize> {
        let earlier = &game.positions()[..game.moves().len()];
        let ply = earlier.iter().rposition(|position| position.turn() == self.person)?;
        (ply..game.moves().len()).filter_map(|_| game.undo()).last()
    }

    fn hint(&self, position: &G) -> Result<String> {
        let Reply { choice, value, effort, .. } = (self.adviser)(position)?;
        let reason = match value {
            Value::Unknown { .. } => format!("it looks best at depth {}", effort.depth),
            Value::Loss { .. } => format!("it holds out longest, but {}", in_words(value)),
            known => format!("it {}", in_words(known)),
        };
        Ok(format!("Try {} {choice}: {reason}.", G::MOVE))
    }

    fn farewell(&self, game: &History<G>) -> String {
        let ending = match game.position().status() {
            Status::Ongoing if game.moves().is_empty() => return "Game stopped.\n".into(),
            Status::Ongoing => "Game stopped.",
            Status::Draw => "It is a draw.",
            Status::Won(winner) if winner == self.person => "You win!",
            Status::Won(_) => "The computer wins.",
        };
        format!("{ending} The moves were {game}\n")
    }

    fn show(&self, game: &History<G>) -> Result<()> {
        self.say(format!("\n  {}\n\n", coloured_board(game).replace('\n', "\n  ")))
    }

    fn say(&self, text: String) -> Result<()> {
        self.job.host.say(&text)
    }
}

fn help<G: Board>() -> String {
    format!("Type a number from 1 to {}, or hint, undo or quit.", G::HIGHEST_MOVE)
}

/// What a move does, such as "wins in 3 moves". The count includes both sides' moves.
pub fn in_words(value: Value) -> String {
    match value {
        Value::Win { plies: 1 } => "wins at once".into(),
        Value::Win { plies } => format!("wins in {plies} moves"),
        Value::Loss { plies } => format!("loses in {plies} moves"),
        Value::Draw => "draws".into(),
        Value::Unknown { estimate } => format!("undecided, estimate {estimate:+}"),
    }
}

/// The status as JSON spells it.
pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Ongoing => "ongoing",
        Status::Draw => "draw",
        Status::Won(Player::First) => "first_player_won",
        Status::Won(Player::Second) => "second_player_won",
    }
}

/// Puts the game in the report's JSON.
pub fn record<G: Board>(game: &History<G>, report: &mut Report) {
    report.field("status", status_name(game.position().status()));
    report.field("moves", game.moves()).field("board", game.position());
}
