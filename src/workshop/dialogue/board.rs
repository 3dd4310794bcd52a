//! How the two games look at a terminal.

use anstyle::{AnsiColor, Style};

use crate::games::{ConnectFour, Game, History, Player, TicTacToe};

/// A game that can be drawn, and whose moves are numbers from 1.
pub trait Board: Game<Move = usize> + Default + serde::Serialize {
    /// What the number of a move stands for.
    const MOVE: &str;
    const HIGHEST_MOVE: usize;

    fn letter(player: Player) -> char;

    /// The most moves that the game can still last.
    fn moves_left(&self) -> usize;

    /// The board in colour, with the last move in `[ ]` and the rest of a winning line in `( )`.
    fn draw(&self, last_move: Option<usize>) -> String;
}

pub fn coloured_board<G: Board>(game: &History<G>) -> String {
    game.position().draw(game.moves().last().copied())
}

pub fn plain_board<G: Board>(game: &History<G>) -> String {
    anstream::adapter::strip_str(&coloured_board(game)).to_string()
}

impl Board for TicTacToe {
    const MOVE: &str = "cell";
    const HIGHEST_MOVE: usize = 9;

    fn letter(player: Player) -> char {
        Self::mark(player)
    }

    fn moves_left(&self) -> usize {
        self.empty_cells().count()
    }

    fn draw(&self, last_move: Option<usize>) -> String {
        let cell = |cell: usize| match self.owner(cell) {
            Some(owner) => {
                let wins = self.winning_cells().any(|winning| winning == cell);
                taken::<Self>(owner, last_move == Some(cell), wins)
            }
            None => empty(cell),
        };
        let rows = [[1, 2, 3], [4, 5, 6], [7, 8, 9]].map(|row| row.map(cell).join("│"));
        rows.join("\n───┼───┼───\n")
    }
}

impl Board for ConnectFour {
    const MOVE: &str = "column";
    const HIGHEST_MOVE: usize = Self::COLUMNS;

    fn letter(player: Player) -> char {
        Self::mark(player)
    }

    fn moves_left(&self) -> usize {
        self.empty_cells().count()
    }

    fn draw(&self, last_move: Option<usize>) -> String {
        let cell = |column: usize, row: usize| match self.owner(column, row) {
            Some(owner) => {
                let is_last = last_move == Some(column) && self.owner(column, row + 1).is_none();
                let wins = self.winning_cells().any(|winning| winning == (column, row));
                taken::<Self>(owner, is_last, wins)
            }
            None => empty('.'),
        };
        let across =
            |part: &dyn Fn(usize) -> String| (1..=Self::COLUMNS).map(part).collect::<String>();
        let rows = (1..=Self::ROWS).rev().map(|row| format!("│{}│\n", across(&|c| cell(c, row))));
        let floor = "───".repeat(Self::COLUMNS);
        format!("{}└{floor}┘\n{}", rows.collect::<String>(), across(&|c| format!("  {c}")))
    }
}

fn taken<G: Board>(owner: Player, is_last: bool, wins: bool) -> String {
    let colour = if owner == Player::First { AnsiColor::Yellow } else { AnsiColor::Red };
    let (style, letter) = (colour.on_default().bold(), G::letter(owner));
    let (open, close) = match (is_last, wins) {
        (true, _) => ('[', ']'),
        (false, true) => ('(', ')'),
        (false, false) => (' ', ' '),
    };
    format!("{open}{style}{letter}{style:#}{close}")
}

fn empty(symbol: impl std::fmt::Display) -> String {
    let style = Style::new().dimmed();
    format!(" {style}{symbol}{style:#} ")
}
