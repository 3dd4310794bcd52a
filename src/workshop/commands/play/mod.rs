//! `mlshop play`.

mod analysis;
mod searcher;

use std::time::Duration;

use clap::ValueEnum;
use mlshop_commands::host::{Extra, Job, Outcome};
use mlshop_commands::{Request, seconds};
use mlshop_estimators::random::RandomState;
use mlshop_estimators::{Error, Result};
use mlshop_reports::Report;

use self::searcher::Searcher;
use crate::dialogue::{self, Board, Dialogue};
use crate::games::{ConnectFour, History, Player, Policy, TicTacToe};

const EXAMPLES: &str = "\
Examples:
  mlshop play connect-four
  mlshop play tic-tac-toe --opponent defending --second
  mlshop play connect-four --moves 4,4,3 --analyse";

/// Play tic-tac-toe or Connect Four
#[derive(Clone, Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Play {
    /// The game to play
    game: GameName,

    /// Who plays against you [default: perfect or strong]
    #[arg(long, value_name = "NAME")]
    opponent: Option<Opponent>,

    /// Let the computer move first
    #[arg(long)]
    second: bool,

    /// Start after these moves, such as 4,4,3: columns 1 to 7, or cells 1 to 9 by rows
    #[arg(long, value_name = "LIST")]
    moves: Option<String>,

    /// Look this many moves ahead [default: 9 in tic-tac-toe, 10 in Connect Four]
    #[arg(long, value_name = "N", value_parser = depth)]
    depth: Option<usize>,

    /// Think for at most this long a move; without --depth, as deep as that allows
    #[arg(long, value_name = "S", value_parser = seconds)]
    seconds: Option<Duration>,

    /// Print the value of each legal move, and stop
    #[arg(long, alias = "analyze")]
    analyse: bool,

    /// Seeds a tic-tac-toe opponent's choice among equal moves
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum GameName {
    TicTacToe,
    ConnectFour,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Opponent {
    /// Tic-tac-toe: takes any empty cell
    Random,
    /// Tic-tac-toe: takes a win and blocks yours
    Defending,
    /// Tic-tac-toe: always starts, and never loses
    Unbeaten,
    /// Tic-tac-toe: searches to the end of the game
    Perfect,
    /// Connect Four: sees only wins and losses
    Workshop,
    /// Connect Four: also weighs threats and open lines
    Strong,
}

fn depth(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&depth| depth > 0).ok_or("give a whole number of at least 1")
}

impl Request for Play {
    fn execute(self, job: &Job) -> Result<Outcome> {
        if !self.analyse && !job.host.wants(Extra::Dialogue) {
            return Err(Error::usage("a game needs a terminal; --analyse does not"));
        }
        match self.game {
            GameName::TicTacToe => tic_tac_toe(&self, job),
            GameName::ConnectFour => connect_four(&self, job),
        }
    }
}

fn tic_tac_toe(args: &Play, job: &Job) -> Result<Outcome> {
    let policy = match args.opponent {
        None | Some(Opponent::Perfect) => None,
        Some(Opponent::Random) => Some(Policy::Random),
        Some(Opponent::Defending) => Some(Policy::Defending),
        Some(Opponent::Unbeaten) => Some(Policy::Unbeaten),
        Some(Opponent::Workshop | Opponent::Strong) => {
            return Err(Error::usage(
                "the opponents in tic-tac-toe are random, defending, unbeaten and perfect",
            ));
        }
    };
    let searcher = Searcher::<TicTacToe>::new(args, 9, job);
    let mut random = RandomState::new(args.seed);
    let mut opponent = |position: &TicTacToe| {
        let equals = match policy {
            Some(policy) => policy.moves(position),
            None => searcher.analyse(position)?.best_moves(),
        };
        Ok(equals[random.below(equals.len())])
    };
    play(args, job, &searcher, &mut opponent)
}

fn connect_four(args: &Play, job: &Job) -> Result<Outcome> {
    let searcher = Searcher::<ConnectFour>::new(args, 10, job);
    let rival = match args.opponent {
        None | Some(Opponent::Strong) => searcher.clone(),
        Some(Opponent::Workshop) => searcher.clone().without_evaluation(),
        Some(_) => {
            return Err(Error::usage("the opponents in Connect Four are workshop and strong"));
        }
    };
    play(args, job, &searcher, &mut |position| Ok(rival.best_move(position)?.choice))
}

/// Plays or analyses. Hints and analysis come from `adviser`, whoever the opponent is.
fn play<G: Board>(
    args: &Play,
    job: &Job,
    adviser: &Searcher<G>,
    opponent: &mut dyn FnMut(&G) -> Result<usize>,
) -> Result<Outcome> {
    let start = args.moves.as_deref().unwrap_or_default().parse::<History<G>>();
    let start = start.map_err(|error| Error::usage(format!("--moves: {error}")))?;
    if args.analyse {
        return job.show(analysis::report(&start, &adviser.analyse(start.position())?));
    }

    let person = match start.position().turn() {
        _ if args.opponent == Some(Opponent::Unbeaten) => Player::Second,
        turn if args.second => turn.other(),
        turn => turn,
    };
    let adviser = &|position: &G| adviser.best_move(position);
    let game = Dialogue { person, opponent, adviser, job }.play(start)?;
    let mut report = Report::new("Game");
    dialogue::record(&game, &mut report);
    if job.wants_json() { job.show(report) } else { Ok(job.finish(report)) }
}
