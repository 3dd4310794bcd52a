//! Tic-tac-toe.

mod grid;
mod policy;

pub use grid::Grid;
pub use policy::{Policy, Tally};

use super::diagram::{Diagram, as_text};
use super::{Game, Player, Status};

/// A position of tic-tac-toe that legal play can reach; the default is the empty board.
///
/// A move is a cell from 1 to 9, by rows from the top left. `X` starts. The board prints and
/// parses as three rows of `X`, `O` and `.`; `{:#}` and serde put `/` between the rows.
///
/// ```
/// use mlshop::games::{Game, Player, Status, TicTacToe};
///
/// let mut board: TicTacToe = "XX./OO./...".parse()?;
/// board.play(3)?;
/// assert_eq!(board.status(), Status::Won(Player::First));
/// assert_eq!(board.to_string(), "X X X\nO O .\n. . .");
/// assert!("XXX/OOO/...".parse::<TicTacToe>().is_err());
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct TicTacToe(Grid);

impl TicTacToe {
    /// The empty board.
    pub fn new() -> Self {
        Self::default()
    }

    /// The letter of a player's marks: `X` for the first, `O` for the second.
    pub fn mark(player: Player) -> char {
        Self::MARKS[player as usize]
    }

    /// Whose mark is in `cell`; `None` if it is empty or not on the board.
    pub fn owner(&self, cell: usize) -> Option<Player> {
        self.0.owner(cell)
    }

    /// The cells without a mark, in rising order, even if the game is over.
    pub fn empty_cells(&self) -> impl Iterator<Item = usize> + use<> {
        self.0.successors().map(|(cell, _)| cell)
    }

    /// The cells of every complete line, in rising order; none unless the game is won.
    pub fn winning_cells(&self) -> impl Iterator<Item = usize> + use<> {
        self.0.winning_cells()
    }
}

impl Game for TicTacToe {
    type Move = usize;

    fn turn(&self) -> Player {
        self.0.turn()
    }

    fn status(&self) -> Status {
        match self.0.winner() {
            Some(winner) => Status::Won(winner),
            None if self.0.marks() == grid::CELLS => Status::Draw,
            None => Status::Ongoing,
        }
    }

    fn successors(&self) -> impl Iterator<Item = (usize, Self)> {
        let ongoing = !self.status().is_over();
        self.0.successors().filter(move |_| ongoing).map(|(cell, grid)| (cell, Self(grid)))
    }

    fn objection(&self, cell: usize) -> String {
        match cell {
            1..=grid::CELLS => format!("cell {cell} is taken"),
            _ => format!("there is no cell {cell}; the cells are 1 to {}", grid::CELLS),
        }
    }
}

impl Diagram for TicTacToe {
    const WIDTH: usize = 3;
    const HEIGHT: usize = 3;
    const MARKS: [char; 2] = ['X', 'O'];

    fn cell(&self, index: usize) -> Option<Player> {
        self.owner(index + 1)
    }
}

as_text!(TicTacToe);
