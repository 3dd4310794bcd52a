//! The nine cells, without the rule that a line ends the game.

use crate::games::Player;

pub(super) const CELLS: usize = 9;

/// Rows, columns, then diagonals. Bit 0 is cell 1, so each octal digit is a row, the top one last.
const LINES: [u16; 8] = [0o007, 0o070, 0o700, 0o111, 0o222, 0o444, 0o421, 0o124];

/// A tic-tac-toe board on which the players take turns until it is full, even after a win.
///
/// The workshop's counts include such boards. To play, use [`TicTacToe`](super::TicTacToe).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Grid([u16; 2]);

impl Grid {
    /// The owner of the first complete line: rows come first, then columns, then diagonals.
    pub fn winner(self) -> Option<Player> {
        LINES.into_iter().find_map(|line| self.holder(line))
    }

    pub(super) fn marks(self) -> usize {
        (self.0[0] | self.0[1]).count_ones() as usize
    }

    pub(super) fn turn(self) -> Player {
        if self.marks().is_multiple_of(2) { Player::First } else { Player::Second }
    }

    pub(super) fn owner(self, cell: usize) -> Option<Player> {
        (1..=CELLS).contains(&cell).then(|| self.holder(bit(cell)))?
    }

    pub(super) fn winning_cells(self) -> impl Iterator<Item = usize> {
        let complete = LINES.into_iter().filter(|&line| self.holder(line).is_some());
        let cells = complete.fold(0, |cells, line| cells | line);
        (1..=CELLS).filter(move |&cell| cells & bit(cell) != 0)
    }

    /// Each empty cell, with the grid in which the side to move has marked it.
    pub(super) fn successors(self) -> impl Iterator<Item = (usize, Self)> {
        let turn = self.turn();
        (1..=CELLS).filter(move |&cell| self.owner(cell).is_none()).map(move |cell| {
            let mut next = self;
            next.0[turn as usize] |= bit(cell);
            (cell, next)
        })
    }

    /// The player who has marked all of `cells`.
    fn holder(self, cells: u16) -> Option<Player> {
        [Player::First, Player::Second]
            .into_iter()
            .find(|&side| !self.0[side as usize] & cells == 0)
    }
}

fn bit(cell: usize) -> u16 {
    1 << (cell - 1)
}
