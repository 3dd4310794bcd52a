//! Finding good moves in any [`Game`].

mod negamax;
mod score;
mod table;

use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use mlshop_estimators::Result;
use mlshop_estimators::estimator::require;

use self::negamax::{Negamax, OutOfBudget};
pub use self::score::Value;
use self::score::{INFINITY, MAX_DEPTH};
use super::Game;
use super::game::game_over;

type Evaluation<G> = Arc<dyn Fn(&G) -> i32 + Send + Sync>;

/// Looks ahead in a game by negamax, with alpha-beta pruning, a transposition table and move
/// ordering. It finds exactly what plain minimax finds at the same depth.
///
/// It looks one move ahead, then two, and so on, until the result is certain or a limit is
/// reached; the answer is that of the last pass to finish, and the first always does. Nothing is
/// kept between calls, so without a time limit the same position always gets the same answer.
///
/// With `b` moves a turn, depth `d` costs between `b^(d/2)` and `b^d` positions, on one thread.
/// The table grows with the work, up to 128 MiB and whatever the positions hold on the heap.
///
/// ```
/// use mlshop::games::{Search, TicTacToe, Value};
///
/// let board: TicTacToe = "X../.../...".parse()?;
/// let analysis = Search::to_depth(9).analyse(&board)?;
/// // Only the centre holds against a corner.
/// assert_eq!(analysis.best_moves(), [5]);
/// assert_eq!(analysis.moves()[..2], [(5, Value::Draw), (2, Value::Loss { plies: 6 })]);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Search<G> {
    depth: usize,
    time_limit: Option<Duration>,
    position_limit: u64,
    evaluation: Option<Evaluation<G>>,
}

/// The move that [`Search::best_move`] chose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply<M> {
    /// The move.
    pub choice: M,
    /// What it is worth.
    pub value: Value,
    /// How far the search got.
    pub effort: Effort,
}

/// The value of every legal move, from [`Search::analyse`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Analysis<M> {
    moves: Vec<(M, Value)>,
    effort: Effort,
}

/// How far a search got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effort {
    /// The plies that its last full pass looked ahead.
    pub depth: usize,
    /// The positions that it visited, over all passes.
    pub positions: u64,
    /// Whether the limit on time or on positions ended it.
    pub cut_short: bool,
}

impl<M: Copy> Analysis<M> {
    /// Each legal move with its value, best first; nothing if the game is over.
    pub fn moves(&self) -> &[(M, Value)] {
        &self.moves
    }

    /// The best move and those that are just as good, in the game's own order.
    pub fn best_moves(&self) -> Vec<M> {
        let best = self.moves.chunk_by(|a, b| a.1.score() == b.1.score()).next();
        best.unwrap_or_default().iter().map(|&(choice, _)| choice).collect()
    }

    /// How far the search got.
    pub fn effort(&self) -> Effort {
        self.effort
    }
}

impl<G: Game> Search<G> {
    /// A search that looks `depth` plies ahead, its own move included. More than 500 counts as 500.
    pub fn to_depth(depth: usize) -> Self {
        Self { depth, time_limit: None, position_limit: u64::MAX, evaluation: None }
    }

    /// A search that looks as far ahead as it can in the given time.
    pub fn for_time(limit: Duration) -> Self {
        Self::to_depth(MAX_DEPTH).time_limit(limit)
    }

    /// Stops after this long, even short of the depth.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops after about this many positions. Unlike a time limit, it stops at the same point in
    /// every run.
    pub fn position_limit(self, limit: u64) -> Self {
        Self { position_limit: limit, ..self }
    }

    /// Uses `evaluate` in place of [`Game::evaluate`]; `|_| 0` is the workshop's scoring, which
    /// knows only wins and losses. Either is clamped to a billion each way.
    pub fn evaluation(self, evaluate: impl Fn(&G) -> i32 + Send + Sync + 'static) -> Self {
        Self { evaluation: Some(Arc::new(evaluate)), ..self }
    }

    /// The best move: the quickest win, else the best value, else the slowest loss. Of equal
    /// moves it takes the first in the game's own order.
    ///
    /// # Errors
    /// If the depth is 0 or the game is over.
    pub fn best_move(&self, position: &G) -> Result<Reply<G::Move>> {
        let options = self.options(position)?;
        if options.is_empty() {
            return Err(game_over());
        }
        let mut best = (0, Value::Unknown { estimate: 0 });
        let effort = self.deepen(|negamax, depth| {
            let mut value_of = |place: usize, floor| {
                negamax.value_of_move(position.turn(), &options[place].1, depth, floor)
            };
            // The last pass's choice goes first: it most likely sets the bar for the others.
            let mut leader = (best.0, value_of(best.0, -INFINITY)?);
            let mut all_known = leader.1.is_known();
            for place in (0..options.len()).filter(|&place| place != best.0) {
                let floor = leader.1.score() - i32::from(place < leader.0);
                let value = value_of(place, floor)?;
                all_known &= value.is_known();
                if value.score() > floor {
                    leader = (place, value);
                }
            }
            best = leader;
            Ok(all_known || matches!(leader.1, Value::Win { .. }))
        });
        Ok(Reply { choice: options[best.0].0, value: best.1, effort })
    }

    /// The value of every legal move. It takes a few times as long as finding only the best.
    ///
    /// # Errors
    /// If the depth is 0.
    pub fn analyse(&self, position: &G) -> Result<Analysis<G::Move>> {
        let options = self.options(position)?;
        if options.is_empty() {
            return Ok(Analysis { moves: Vec::new(), effort: Effort::default() });
        }
        let mut values = vec![Value::Unknown { estimate: 0 }; options.len()];
        let effort = self.deepen(|negamax, depth| {
            let mut deeper = values.clone();
            for (value, (_, next)) in deeper.iter_mut().zip(&options) {
                if !value.is_known() {
                    *value = negamax.value_of_move(position.turn(), next, depth, -INFINITY)?;
                }
            }
            values = deeper;
            Ok(values.iter().all(|value| value.is_known()))
        });
        let mut moves: Vec<_> = options.iter().map(|&(choice, _)| choice).zip(values).collect();
        moves.sort_by_key(|(_, value)| Reverse(value.score()));
        Ok(Analysis { moves, effort })
    }

    fn options(&self, position: &G) -> Result<Vec<(G::Move, G)>> {
        require::at_least("depth", self.depth, 1)?;
        Ok(if position.status().is_over() { Vec::new() } else { position.successors().collect() })
    }

    /// Runs `pass` at depth 1, 2, 3 and on, until it says that it is certain or a limit is reached.
    fn deepen(
        &self,
        mut pass: impl FnMut(&mut Negamax<G>, usize) -> Result<bool, OutOfBudget>,
    ) -> Effort {
        let mut negamax = Negamax::new(self);
        let mut effort = Effort::default();
        for depth in 1..=self.depth.min(MAX_DEPTH) {
            negamax.deepen();
            let Ok(certain) = pass(&mut negamax, depth) else {
                effort.cut_short = true;
                break;
            };
            effort.depth = depth;
            if certain {
                break;
            }
        }
        Effort { positions: negamax.positions, ..effort }
    }
}

impl<G> fmt::Debug for Search<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("depth", &self.depth)
            .field("time_limit", &self.time_limit)
            .field("position_limit", &self.position_limit)
            .finish_non_exhaustive()
    }
}
