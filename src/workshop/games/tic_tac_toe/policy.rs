//! Ways of playing tic-tac-toe, and the games that each allows.

use std::collections::HashMap;

use super::grid::CELLS;
use super::{Grid, TicTacToe};
use crate::games::{Game, Player, Search, Status};

/// A rule for which moves a tic-tac-toe player may make.
///
/// ```
/// use mlshop::games::{Player, Policy, TicTacToe};
///
/// let board: TicTacToe = "XX./.O./...".parse()?;
/// assert_eq!(Policy::Defending.moves(&board), [3]);
/// assert_eq!(Policy::Random.count_games(Player::First).total(), 255_168);
/// assert_eq!(Policy::Unbeaten.count_games(Player::First).second_player_wins, 0);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// Any empty cell (Activity 1.01).
    Random,
    /// The first cell that wins; else any that does not let the other side win at once; else the
    /// first empty one (Activity 1.02).
    Defending,
    /// Opens in cell 1, goes on to cell 9 (or 5, if that is taken), and then defends (Activity
    /// 1.03). It never loses a game that it opens; in any other it only defends.
    Unbeaten,
    /// The quickest wins; else any draw; else the slowest losses.
    Perfect,
}

/// How all the games of a [`Policy`] end. Each order of moves counts as a game of its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The games still going before the first move, before the second, and so on.
    pub in_play: [usize; CELLS],
    /// The games that `X` wins.
    pub first_player_wins: usize,
    /// The games that `O` wins.
    pub second_player_wins: usize,
    /// The games that nobody wins.
    pub draws: usize,
}

impl Tally {
    /// The number of games.
    pub fn total(&self) -> usize {
        self.first_player_wins + self.second_player_wins + self.draws
    }
}

impl Policy {
    /// The cells that the side to move may take, in rising order; none once the game is over.
    pub fn moves(self, board: &TicTacToe) -> Vec<usize> {
        if board.status().is_over() {
            return Vec::new();
        }
        self.options(board.0, board.turn()).into_iter().map(|(cell, _)| cell).collect()
    }

    /// The grids that can follow `grid` when `player` keeps to this policy and the other side
    /// tries everything, in the order of the cells.
    pub fn expand(self, grid: Grid, player: Player) -> impl Iterator<Item = Grid> {
        self.options(grid, player).into_iter().map(|(_, next)| next)
    }

    /// Counts the games in which `player` keeps to this policy and the other side tries everything.
    pub fn count_games(self, player: Player) -> Tally {
        let mut tally = Tally::default();
        // Games that meet in one position go on alike, so each is expanded once, with its count.
        let mut games = HashMap::from([(Grid::default(), 1)]);
        for step in 0..CELLS {
            for (grid, count) in std::mem::take(&mut games) {
                tally.in_play[step] += count;
                for next in self.expand(grid, player) {
                    *match TicTacToe(next).status() {
                        Status::Ongoing => games.entry(next).or_default(),
                        Status::Draw => &mut tally.draws,
                        Status::Won(Player::First) => &mut tally.first_player_wins,
                        Status::Won(Player::Second) => &mut tally.second_player_wins,
                    } += count;
                }
            }
        }
        tally
    }

    fn options(self, grid: Grid, player: Player) -> Options {
        match self {
            Self::Random => grid.successors().collect(),
            _ if grid.turn() != player => win_or_anything(grid, player),
            Self::Defending => defend(grid),
            Self::Unbeaten => {
                opening(grid).map_or_else(|| defend(grid), |cell| only(grid, &[cell]))
            }
            Self::Perfect => match Search::to_depth(CELLS).analyse(&TicTacToe(grid)) {
                Ok(analysis) if grid.winner().is_none() => only(grid, &analysis.best_moves()),
                _ => defend(grid),
            },
        }
    }
}

/// Cells, each with the grid that marking it gives.
type Options = Vec<(usize, Grid)>;

fn only(grid: Grid, cells: &[usize]) -> Options {
    grid.successors().filter(|(cell, _)| cells.contains(cell)).collect()
}

fn first_win(grid: Grid, player: Player) -> Option<(usize, Grid)> {
    grid.successors().find(|(_, next)| next.winner() == Some(player))
}

/// The workshop applies "take the win" on both turns. On the other side's turn it can only matter
/// in a grid that `player` has already won.
fn win_or_anything(grid: Grid, player: Player) -> Options {
    first_win(grid, player).map_or_else(|| grid.successors().collect(), |win| vec![win])
}

fn defend(grid: Grid) -> Options {
    let player = grid.turn();
    if let Some(win) = first_win(grid, player) {
        return vec![win];
    }
    let is_safe = |&(_, next): &(usize, Grid)| {
        let answers = win_or_anything(next, player);
        answers.iter().all(|(_, answer)| answer.winner() != Some(player.other()))
    };
    let safe: Options = grid.successors().filter(is_safe).collect();
    if safe.is_empty() { grid.successors().take(1).collect() } else { safe }
}

fn opening(grid: Grid) -> Option<usize> {
    match (grid.marks(), grid.owner(1), grid.owner(9)) {
        (0, ..) => Some(1),
        (2, Some(Player::First), None) => Some(9),
        (2, Some(Player::First), Some(_)) => Some(5),
        _ => None,
    }
}
