//! A game with its past.

use std::fmt::{self, Display};
use std::str::FromStr;

use mlshop_estimators::{Error, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Game;

/// The moves of a game and every position along the way, for undo and replay.
///
/// As text it is the moves alone, between commas or spaces, and parsing plays them from the opening
/// position. To keep another start, use serde, which stores `start` and `moves`. Either way, reading
/// refuses an illegal move.
///
/// ```
/// use mlshop::games::{Game, History, Player, Status, TicTacToe};
///
/// let mut game: History<TicTacToe> = "1,4,2,5,3".parse()?;
/// assert_eq!(game.position().status(), Status::Won(Player::First));
/// assert_eq!(game.undo(), Some(3));
/// assert_eq!(game.play(5).unwrap_err().to_string(), "cell 5 is taken");
/// assert_eq!(game.moves(), [1, 4, 2, 5]);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct History<G: Game> {
    /// One more than there are moves.
    positions: Vec<G>,
    moves: Vec<G::Move>,
}

impl<G: Game> History<G> {
    /// A game that begins at `start`.
    pub fn new(start: G) -> Self {
        Self { positions: vec![start], moves: Vec::new() }
    }

    /// The game in which `moves` are played from `start`.
    ///
    /// # Errors
    /// If a move is illegal. The message says which, and why.
    pub fn replay(start: G, moves: impl IntoIterator<Item = G::Move>) -> Result<Self> {
        let mut game = Self::new(start);
        for choice in moves {
            game.play(choice).map_err(|error| game.at_next_move(error))?;
        }
        Ok(game)
    }

    /// The position now.
    pub fn position(&self) -> &G {
        &self.positions[self.moves.len()]
    }

    /// The starting position, and the one after each move.
    pub fn positions(&self) -> &[G] {
        &self.positions
    }

    /// The moves so far, oldest first.
    pub fn moves(&self) -> &[G::Move] {
        &self.moves
    }

    /// Makes a move.
    ///
    /// # Errors
    /// If the game is over or the move is not legal. Nothing changes then.
    pub fn play(&mut self, choice: G::Move) -> Result<()> {
        let mut next = self.position().clone();
        next.play(choice)?;
        self.positions.push(next);
        self.moves.push(choice);
        Ok(())
    }

    /// Takes back the last move and returns it, or `None` at the start.
    pub fn undo(&mut self) -> Option<G::Move> {
        let choice = self.moves.pop()?;
        self.positions.pop();
        Some(choice)
    }

    fn at_next_move(&self, error: Error) -> Error {
        error.context(format_args!("move {}", self.moves.len() + 1))
    }
}

impl<G: Game + Default> Default for History<G> {
    fn default() -> Self {
        Self::new(G::default())
    }
}

impl<G: Game<Move: Display>> Display for History<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let moves: Vec<String> = self.moves.iter().map(ToString::to_string).collect();
        f.write_str(&moves.join(","))
    }
}

impl<G: Game<Move: FromStr> + Default> FromStr for History<G> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut game = Self::default();
        let words = text.split(|c: char| c == ',' || c.is_whitespace());
        for word in words.filter(|word| !word.is_empty()) {
            word.parse()
                .map_err(|_| Error::data(format!("{word:?} is not a move")))
                .and_then(|choice| game.play(choice))
                .map_err(|error| game.at_next_move(error))?;
        }
        Ok(game)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "History")]
struct Stored<Start, Moves> {
    start: Start,
    moves: Moves,
}

impl<G: Game<Move: Serialize> + Serialize> Serialize for History<G> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Stored { start: &self.positions[0], moves: &self.moves }.serialize(to)
    }
}

impl<'de, G: Game<Move: Deserialize<'de>> + Deserialize<'de>> Deserialize<'de> for History<G> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let Stored::<G, Vec<G::Move>> { start, moves } = Stored::deserialize(from)?;
        Self::replay(start, moves).map_err(serde::de::Error::custom)
    }
}
