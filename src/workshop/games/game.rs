//! What every game has in common.

use std::fmt::Debug;
use std::hash::Hash;

use mlshop_estimators::{Error, Result};
use serde::{Deserialize, Serialize};

/// One of the two sides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Player {
    /// The side that opens the game.
    #[default]
    First,
    /// The side that answers.
    Second,
}

impl Player {
    /// The opposite side.
    #[inline]
    #[must_use]
    pub fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }
}

/// Whether a game is over, and how it ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// There is a move to make.
    #[default]
    Ongoing,
    /// It is over, and nobody has won.
    Draw,
    /// It is over, and this side has won.
    Won(Player),
}

impl Status {
    /// True for a win or a draw.
    #[inline]
    pub fn is_over(self) -> bool {
        self != Self::Ongoing
    }
}

/// A position in a game for two, with no chance and nothing hidden.
///
/// The search remembers positions by `Eq` and `Hash`, so a position should hold all that decides
/// the rest of the game and no more: leave the moves that led to it to [`History`](super::History).
/// The players need not alternate.
///
/// ```
/// use mlshop::games::{Game, Player, Search, Status};
///
/// /// Take one to three matches; whoever takes the last one wins.
/// #[derive(Clone, PartialEq, Eq, Hash)]
/// struct Matches {
///     left: u32,
///     turn: Player,
/// }
///
/// impl Game for Matches {
///     type Move = u32;
///
///     fn turn(&self) -> Player {
///         self.turn
///     }
///
///     fn status(&self) -> Status {
///         if self.left == 0 { Status::Won(self.turn.other()) } else { Status::Ongoing }
///     }
///
///     fn successors(&self) -> impl Iterator<Item = (u32, Self)> {
///         let turn = self.turn.other();
///         (1..=self.left.min(3)).map(move |taken| (taken, Self { left: self.left - taken, turn }))
///     }
/// }
///
/// let reply = Search::to_depth(22).best_move(&Matches { left: 22, turn: Player::First })?;
/// assert_eq!(reply.choice, 2); // Leave a multiple of four.
/// # Ok::<(), mlshop::Error>(())
/// ```
pub trait Game: Clone + Eq + Hash {
    /// What a player chooses on their turn.
    type Move: Copy + Eq + Debug;

    /// The side to move.
    fn turn(&self) -> Player;

    /// Whether the game is over, and how it ended.
    fn status(&self) -> Status;

    /// Each legal move with the position that it leads to; nothing once the game is over.
    ///
    /// Of equally good moves, the search takes the one that comes first here. It counts an
    /// ongoing position without a move as a draw, so a forced pass has to be a move.
    fn successors(&self) -> impl Iterator<Item = (Self::Move, Self)>;

    /// A guess at how well an ongoing game stands for the side to move: above 0 is better, below
    /// 0 worse. The search uses it where it stops looking, and to try promising moves first.
    fn evaluate(&self) -> i32 {
        0
    }

    /// The legal moves, in the order of [`successors`](Game::successors).
    fn legal_moves(&self) -> impl Iterator<Item = Self::Move> {
        self.successors().map(|(choice, _)| choice)
    }

    /// Says why a move that is not among the legal ones is refused, for [`play`](Game::play).
    fn objection(&self, choice: Self::Move) -> String {
        format!("{choice:?} is not a legal move")
    }

    /// Makes a move.
    ///
    /// # Errors
    /// If the game is over or the move is not legal. The position then stays as it was.
    fn play(&mut self, choice: Self::Move) -> Result<()> {
        if self.status().is_over() {
            return Err(game_over());
        }
        let found = self.successors().find(|(legal, _)| *legal == choice);
        (_, *self) = found.ok_or_else(|| Error::data(self.objection(choice)))?;
        Ok(())
    }
}

pub(super) fn game_over() -> Error {
    Error::data("the game is over")
}
