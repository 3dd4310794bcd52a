//! Connect Four.

mod bits;
mod evaluation;

use mlshop_estimators::{Error, Result};

use self::bits::{BOARD, COLUMNS, ROWS};
use super::diagram::{Diagram, as_text};
use super::{Game, Player, Status};

/// The middle columns lie in the most lines, so they tend to be the better moves.
const MIDDLE_FIRST: [usize; COLUMNS] = [4, 3, 5, 2, 6, 1, 7];

/// A position of Connect Four that legal play can reach; the default is the empty board.
///
/// A move is a column from 1 to 7, and the legal ones come from the middle outwards. A cell is
/// `(column, row)`, with row 1 at the bottom. `O` starts, as in the workshop. The board prints and
/// parses as six rows of `O`, `X` and `.`; `{:#}` and serde put `/` between the rows.
///
/// Its [`evaluate`](Game::evaluate) weighs the lines still open to each side and the empty cells
/// that would complete one, above all those in rows that fall to their owner as the board fills.
///
/// ```
/// use mlshop::games::{ConnectFour, Game, Player};
///
/// let mut board = ConnectFour::new();
/// for column in [4, 4, 3] {
///     board.play(column)?;
/// }
/// assert_eq!(board.owner(4, 2), Some(Player::Second));
/// assert_eq!(format!("{board:#}"), "......./......./......./......./...X.../..OO...");
/// assert!(board.play(8).is_err());
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ConnectFour {
    discs: [u64; 2],
    turn: Player,
    status: Status,
}

impl ConnectFour {
    /// The width of the board.
    pub const COLUMNS: usize = COLUMNS;
    /// The height of the board.
    pub const ROWS: usize = ROWS;

    /// The empty board.
    pub fn new() -> Self {
        Self::default()
    }

    /// The letter of a player's discs: `O` for the first, `X` for the second.
    pub fn mark(player: Player) -> char {
        Self::MARKS[player as usize]
    }

    /// Every set of four cells that wins the game.
    pub fn lines() -> impl Iterator<Item = Vec<(usize, usize)>> {
        bits::lines(BOARD).map(|line| bits::coordinates(line).collect())
    }

    /// Whose disc is in a cell; `None` if it is empty or not on the board.
    pub fn owner(&self, column: usize, row: usize) -> Option<Player> {
        let on_board = (1..=COLUMNS).contains(&column) && (1..=ROWS).contains(&row);
        let cell = on_board.then(|| bits::cell(column, row))?;
        [Player::First, Player::Second]
            .into_iter()
            .find(|&side| self.discs[side as usize] & cell != 0)
    }

    /// The cells without a disc, by column and then by row.
    pub fn empty_cells(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        bits::coordinates(BOARD & !self.taken())
    }

    /// The cells of every complete line, by column and then by row; none unless the game is won.
    pub fn winning_cells(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let lines = self.discs.into_iter().flat_map(bits::lines);
        bits::coordinates(lines.fold(0, |cells, line| cells | line))
    }

    #[inline]
    fn taken(&self) -> u64 {
        self.discs[0] | self.discs[1]
    }

    #[inline]
    fn with_disc(mut self, cell: u64) -> Self {
        self.discs[self.turn as usize] |= cell;
        if bits::has_line(self.discs[self.turn as usize]) {
            self.status = Status::Won(self.turn);
        } else if self.taken() == BOARD {
            self.status = Status::Draw;
        }
        self.turn = self.turn.other();
        self
    }
}

impl Game for ConnectFour {
    type Move = usize;

    #[inline]
    fn turn(&self) -> Player {
        self.turn
    }

    #[inline]
    fn status(&self) -> Status {
        self.status
    }

    #[inline]
    fn successors(&self) -> impl Iterator<Item = (usize, Self)> {
        let playable = if self.status.is_over() { 0 } else { bits::playable(self.taken()) };
        MIDDLE_FIRST.iter().filter_map(move |&column| {
            let cell = playable & bits::column(column);
            (cell != 0).then(|| (column, self.with_disc(cell)))
        })
    }

    #[inline]
    fn evaluate(&self) -> i32 {
        evaluation::evaluate(self.discs, self.turn)
    }

    fn objection(&self, column: usize) -> String {
        match column {
            1..=COLUMNS => format!("column {column} is full"),
            _ => format!("there is no column {column}; the columns are 1 to {COLUMNS}"),
        }
    }
}

impl Diagram for ConnectFour {
    const WIDTH: usize = COLUMNS;
    const HEIGHT: usize = ROWS;
    const MARKS: [char; 2] = ['O', 'X'];

    fn cell(&self, index: usize) -> Option<Player> {
        self.owner(index % COLUMNS + 1, ROWS - index / COLUMNS)
    }

    fn check(cells: &[Option<Player>]) -> Result<()> {
        let mut with_cell_below = cells.iter().zip(&cells[COLUMNS..]);
        match with_cell_below.position(|(cell, below)| cell.is_some() && below.is_none()) {
            Some(index) => Err(Error::data(format!(
                "column {} has a disc above an empty cell",
                index % COLUMNS + 1
            ))),
            None => Ok(()),
        }
    }
}

as_text!(ConnectFour);
