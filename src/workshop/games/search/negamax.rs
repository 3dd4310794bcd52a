//! Negamax with alpha-beta pruning: the same score as plain minimax, from far fewer positions.

use std::cmp::Reverse;
use std::time::Instant;

use super::Search;
use super::score::{self, INFINITY, MAX_GUESS, Score, Value, win_in};
use super::table::{Bound, Entry, Table};
use crate::games::{Game, Player, Status};

/// How many positions pass between two looks at the clock.
const CLOCK_INTERVAL: u64 = 256;

/// The time or the positions allowed have been used up.
pub(super) struct OutOfBudget;

/// The scores of interest. One at or outside either end is only a bound on the true score.
#[derive(Clone, Copy)]
struct Window {
    alpha: Score,
    beta: Score,
}

/// Where a position lies in the tree.
#[derive(Clone, Copy)]
struct Level {
    /// Moves made since the root.
    ply: usize,
    /// Moves left to look ahead.
    depth: usize,
}

struct Child<G> {
    position: G,
    place: u32,
    priority: Score,
}

/// The working state of one call to [`Search`].
pub(super) struct Negamax<'a, G> {
    settings: &'a Search<G>,
    deadline: Option<Instant>,
    table: Table<G>,
    /// Emptied lists of children, kept to save an allocation per position.
    spare_lists: Vec<Vec<Child<G>>>,
    pub positions: u64,
    /// Rises whenever a score rests on the evaluation. A search that leaves it alone is a proof.
    guesses: u64,
    next_budget_check: u64,
}

impl<'a, G: Game> Negamax<'a, G> {
    pub fn new(settings: &'a Search<G>) -> Self {
        Self {
            settings,
            deadline: settings.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            table: Table::new(),
            spare_lists: Vec::new(),
            positions: 0,
            guesses: 0,
            next_budget_check: 0,
        }
    }

    /// Prepares for a pass one move deeper than the last.
    pub fn deepen(&mut self) {
        self.table.reserve(2 * self.positions);
    }

    /// The value to `mover` of the move that led to `next`, looking `depth` moves ahead with that
    /// move included. A value that scores `floor` or less is only an upper bound.
    pub fn value_of_move(
        &mut self,
        mover: Player,
        next: &G,
        depth: usize,
        floor: Score,
    ) -> Result<Value, OutOfBudget> {
        let guesses = self.guesses;
        let window = Window { alpha: floor, beta: INFINITY };
        let score = self.score_for(mover, next, Level { ply: 1, depth: depth - 1 }, window)?;
        Ok(Value::new(score, self.guesses == guesses))
    }

    fn score_for(
        &mut self,
        player: Player,
        position: &G,
        level: Level,
        window: Window,
    ) -> Result<Score, OutOfBudget> {
        if level.depth == 0 || position.status().is_over() {
            return Ok(self.leaf(player, position, level.ply));
        }
        if position.turn() == player {
            self.search(position, level, window)
        } else {
            Ok(-self.search(
                position,
                level,
                Window { alpha: -window.beta, beta: -window.alpha },
            )?)
        }
    }

    /// The score of an ongoing position for the side to move.
    fn search(&mut self, position: &G, level: Level, window: Window) -> Result<Score, OutOfBudget> {
        self.positions += 1;
        self.check_budget()?;

        // Nothing here beats winning with the next move, or is worse than losing with it.
        let ceiling = win_in(level.ply + 1);
        if ceiling <= window.alpha || -ceiling >= window.beta {
            return Ok(if ceiling <= window.alpha { ceiling } else { -ceiling });
        }
        let window = Window { beta: window.beta.min(ceiling), ..window };
        if level.depth == 1 {
            return Ok(self.best_leaf(position, level.ply, window.beta));
        }

        let known = self.table.get(position);
        if let Some(score) = known.and_then(|entry| self.table_cutoff(entry, level, window)) {
            return Ok(score);
        }
        let guesses = self.guesses;
        let mut children = self.ordered_children(position, level.ply, known.map(|e| e.best));
        let (score, best) = self.best_child(position.turn(), &children, level, window)?;
        children.clear();
        self.spare_lists.push(children);

        let bound = match score {
            _ if score <= window.alpha => Bound::AtMost,
            _ if score >= window.beta => Bound::AtLeast,
            _ => Bound::Exact,
        };
        let entry = Entry {
            score: score::postponed(score, -(level.ply as Score)),
            bound,
            depth: level.depth as u16,
            best,
            proven: self.guesses == guesses,
        };
        self.table.insert(position.clone(), entry);
        Ok(score)
    }

    /// The best score among `children`, and the place of the move that has it.
    fn best_child(
        &mut self,
        mover: Player,
        children: &[Child<G>],
        level: Level,
        mut window: Window,
    ) -> Result<(Score, u32), OutOfBudget> {
        let Some((first, others)) = children.split_first() else { return Ok((0, 0)) };
        let below = Level { ply: level.ply + 1, depth: level.depth - 1 };
        let mut best = (self.score_for(mover, &first.position, below, window)?, first.place);
        for child in others {
            window.alpha = window.alpha.max(best.0);
            if window.alpha >= window.beta {
                break;
            }
            // The first move is usually the best, and showing that another is no better is cheap.
            let narrow = Window { beta: window.alpha + 1, ..window };
            let mut score = self.score_for(mover, &child.position, below, narrow)?;
            if window.alpha < score && score < window.beta {
                score = self.score_for(mover, &child.position, below, window)?;
            }
            if score > best.0 {
                best = (score, child.place);
            }
        }
        Ok(best)
    }

    /// The last level, where sorting the moves or storing the result would cost more than it saves.
    fn best_leaf(&mut self, position: &G, ply: usize, beta: Score) -> Score {
        let mut best = None;
        for (_, next) in position.successors() {
            let score = self.leaf(position.turn(), &next, ply + 1);
            if score >= beta {
                return score;
            }
            best = best.max(Some(score));
        }
        best.unwrap_or(0)
    }

    /// The stored score, if it settles the question. A guess from another depth never does, so
    /// that the table changes how long a search takes and never what it finds.
    fn table_cutoff(&mut self, entry: Entry, level: Level, window: Window) -> Option<Score> {
        let depth = usize::from(entry.depth);
        let score = score::postponed(entry.score, level.ply as Score);
        let applies = depth == level.depth || (entry.proven && depth < level.depth);
        let settles = match entry.bound {
            Bound::Exact => true,
            Bound::AtLeast => score >= window.beta,
            Bound::AtMost => score <= window.alpha,
        };
        (applies && settles).then(|| {
            self.guesses += u64::from(!entry.proven);
            score
        })
    }

    /// The move that was best last time, then the others by their static scores.
    fn ordered_children(&mut self, position: &G, ply: usize, best: Option<u32>) -> Vec<Child<G>> {
        let mut children = self.spare_lists.pop().unwrap_or_default();
        children.extend(position.successors().zip(0..).map(|((_, next), place)| {
            let was_best = best == Some(place);
            let priority = if was_best {
                INFINITY
            } else {
                self.static_score(position.turn(), &next, ply + 1)
            };
            Child { position: next, place, priority }
        }));
        children.sort_by_key(|child| Reverse(child.priority));
        children
    }

    fn leaf(&mut self, player: Player, position: &G, ply: usize) -> Score {
        self.positions += 1;
        self.guesses += u64::from(!position.status().is_over());
        self.static_score(player, position, ply)
    }

    /// The score for `player` without looking ahead.
    fn static_score(&self, player: Player, position: &G, ply: usize) -> Score {
        let (side, score) = match position.status() {
            Status::Draw => return 0,
            Status::Won(winner) => (winner, win_in(ply)),
            Status::Ongoing => {
                let guess = match &self.settings.evaluation {
                    Some(evaluate) => evaluate(position),
                    None => position.evaluate(),
                };
                (position.turn(), guess.clamp(-MAX_GUESS, MAX_GUESS))
            }
        };
        if side == player { score } else { -score }
    }

    fn check_budget(&mut self) -> Result<(), OutOfBudget> {
        if self.positions < self.next_budget_check {
            return Ok(());
        }
        let limit = self.settings.position_limit;
        self.next_budget_check = limit.min(self.positions + CLOCK_INTERVAL);
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.positions >= limit { Err(OutOfBudget) } else { Ok(()) }
    }
}
