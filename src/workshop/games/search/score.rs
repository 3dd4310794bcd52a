//! One scale for guesses and for proven results.

/// Higher is better for the side to move. A win `n` moves from the root is `WIN - n`, so that a
/// quick win beats a slow one and a slow loss a quick one; guesses lie between wins and losses.
pub(super) type Score = i32;

/// The deepest search. It bounds the recursion in games that never end.
pub(super) const MAX_DEPTH: usize = 500;
pub(super) const MAX_GUESS: Score = 1_000_000_000;
const WIN: Score = MAX_GUESS + MAX_DEPTH as Score + 1;
pub(super) const INFINITY: Score = WIN + 1;

pub(super) const fn win_in(plies: usize) -> Score {
    WIN - plies as Score
}

pub(super) fn is_decisive(score: Score) -> bool {
    score.abs() > MAX_GUESS
}

/// The same result, seen from `plies` moves earlier in the game (later, if negative).
pub(super) fn postponed(score: Score, plies: Score) -> Score {
    if is_decisive(score) { score - score.signum() * plies } else { score }
}

/// What a move is worth to the player who makes it, if both sides play their best from there.
///
/// A ply is one move by one player; `plies` counts the move itself and the last of the game.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
pub enum Value {
    /// It wins against any defence.
    Win {
        /// How long the best defence lasts; 1 if the move itself wins.
        plies: usize,
    },
    /// It loses against the best play.
    Loss {
        /// How long the best defence lasts.
        plies: usize,
    },
    /// Neither side can force a win.
    Draw,
    /// The end lies beyond the search.
    Unknown {
        /// The evaluation that best play leads to; above 0 favours the player who moves.
        estimate: i32,
    },
}

impl Value {
    /// `proven` says that no guess went into `score`.
    pub(super) fn new(score: Score, proven: bool) -> Self {
        let plies = (WIN - score.abs()) as usize;
        match score {
            _ if score > MAX_GUESS => Self::Win { plies },
            _ if score < -MAX_GUESS => Self::Loss { plies },
            _ if proven => Self::Draw,
            estimate => Self::Unknown { estimate },
        }
    }

    pub(super) fn score(self) -> Score {
        match self {
            Self::Win { plies } => win_in(plies),
            Self::Loss { plies } => -win_in(plies),
            Self::Draw => 0,
            Self::Unknown { estimate } => estimate,
        }
    }

    pub(super) fn is_known(self) -> bool {
        !matches!(self, Self::Unknown { .. })
    }
}
