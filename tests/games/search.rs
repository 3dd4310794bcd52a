use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use mlshop::games::{ConnectFour, Game, Player, Search, Status, TicTacToe, Value};
use mlshop::random::RandomState;

use crate::{after, message, random_game};

const WIN: i64 = 1 << 40;

/// Plain minimax: the score for `player`, `ply` moves after the root.
fn minimax<G: Game>(at: &G, player: Player, ply: i64, depth: usize, guess: fn(&G) -> i32) -> i64 {
    let sign = |side| if side == player { 1 } else { -1 };
    match at.status() {
        Status::Draw => 0,
        Status::Won(winner) => sign(winner) * (WIN - ply),
        Status::Ongoing if depth == 0 => sign(at.turn()) * i64::from(guess(at)),
        Status::Ongoing => {
            let scores =
                at.successors().map(|(_, n)| minimax(&n, player, ply + 1, depth - 1, guess));
            if at.turn() == player { scores.max() } else { scores.min() }.unwrap()
        }
    }
}

fn score(value: Value) -> i64 {
    match value {
        Value::Win { plies } => WIN - plies as i64,
        Value::Loss { plies } => plies as i64 - WIN,
        Value::Draw => 0,
        Value::Unknown { estimate } => estimate.into(),
    }
}

/// Holds the value of every move, and the choice among them, against plain minimax.
fn assert_equals_minimax<G: Game + Debug + 'static>(at: &G, depth: usize, guess: fn(&G) -> i32) {
    let mut expected: Vec<_> = at
        .successors()
        .map(|(choice, next)| (choice, minimax(&next, at.turn(), 1, depth - 1, guess)))
        .collect();
    expected.sort_by_key(|&(_, score)| -score);

    let search = Search::to_depth(depth).evaluation(guess);
    let analysis = search.analyse(at).unwrap();
    let found: Vec<_> = analysis.moves().iter().map(|&(c, value)| (c, score(value))).collect();
    assert_eq!(found, expected, "{at:?} at depth {depth}");
    let best = search.best_move(at).ok().map(|reply| (reply.choice, score(reply.value)));
    assert_eq!(best, expected.first().copied(), "{at:?} at depth {depth}");
}

/// An evaluation with no sense in it, which makes the move ordering as bad as it gets.
fn noise<G: Hash>(position: &G) -> i32 {
    let mut hasher = DefaultHasher::new();
    position.hash(&mut hasher);
    (hasher.finish() % 21) as i32 - 10
}

/// A Connect Four game that is still going after `plies` random moves.
fn long_game(plies: usize, random: &mut RandomState) -> ConnectFour {
    loop {
        let position = *random_game(ConnectFour::new(), plies, random).position();
        if !position.status().is_over() {
            return position;
        }
    }
}

#[test]
fn equals_minimax_in_tic_tac_toe() {
    let mut random = RandomState::new(1);
    for round in 0..300 {
        let game = random_game(TicTacToe::new(), 1 + round % 8, &mut random);
        let depth = 1 + random.below(9);
        assert_equals_minimax(game.position(), depth, TicTacToe::evaluate);
        assert_equals_minimax(game.position(), depth, noise);
    }
}

#[test]
fn equals_minimax_in_connect_four() {
    let mut random = RandomState::new(2);
    for round in 0..90 {
        let position = long_game(round % 30, &mut random);
        let depth = 1 + random.below(6);
        for guess in [ConnectFour::evaluate, |_: &_| 0, noise] {
            assert_equals_minimax(&position, depth, guess);
        }
    }
}

#[test]
fn solves_connect_four_endings() {
    let mut random = RandomState::new(3);
    for _ in 0..40 {
        let position = long_game(31, &mut random);
        assert_equals_minimax(&position, 11, ConnectFour::evaluate);
        let analysis = Search::to_depth(11).analyse(&position).unwrap();
        assert!(!analysis.moves().iter().any(|(_, value)| matches!(value, Value::Unknown { .. })));
    }
}

/// Take one to three matches, and move again after taking two. The last match wins, but taking
/// the last three at once is a draw. Unlike on a board, one position comes up at many depths.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Matches(u32, Player, Status);

impl Game for Matches {
    type Move = u32;

    fn turn(&self) -> Player {
        self.1
    }

    fn status(&self) -> Status {
        self.2
    }

    fn successors(&self) -> impl Iterator<Item = (u32, Self)> {
        (1..=self.0.min(3)).map(|taken| {
            let status = match (self.0 - taken, taken) {
                (0, 3) => Status::Draw,
                (0, _) => Status::Won(self.1),
                _ => Status::Ongoing,
            };
            (taken, Self(self.0 - taken, if taken == 2 { self.1 } else { self.1.other() }, status))
        })
    }
}

#[test]
fn equals_minimax_with_extra_turns_and_transpositions_across_depths() {
    for left in 1..=20 {
        for depth in 1..=11 {
            assert_equals_minimax(&Matches(left, Player::First, Status::Ongoing), depth, noise);
        }
    }
}

/// A game that never ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Passing(Player);

impl Game for Passing {
    type Move = ();

    fn turn(&self) -> Player {
        self.0
    }

    fn status(&self) -> Status {
        Status::Ongoing
    }

    fn successors(&self) -> impl Iterator<Item = ((), Self)> {
        std::iter::once(((), Self(self.0.other())))
    }
}

#[test]
fn an_endless_game_stops_at_the_greatest_depth() {
    let reply = Search::to_depth(usize::MAX).best_move(&Passing(Player::First)).unwrap();
    assert_eq!((reply.effort.depth, reply.value), (500, Value::Unknown { estimate: 0 }));
}

#[test]
fn an_extreme_evaluation_is_never_taken_for_a_win() {
    for (guess, estimate) in [(i32::MIN, 1_000_000_000), (i32::MAX, -1_000_000_000)] {
        let search = Search::to_depth(3).evaluation(move |_| guess);
        assert_eq!(search.best_move(&TicTacToe::new()).unwrap().value, Value::Unknown { estimate });
    }
}

#[test]
fn a_draw_is_claimed_only_once_it_is_proven() {
    let value = |depth| Search::to_depth(depth).best_move(&TicTacToe::new()).unwrap().value;
    assert_eq!(value(8), Value::Unknown { estimate: 0 });
    assert_eq!(value(9), Value::Draw);
}

#[test]
fn stops_deepening_once_the_result_is_certain() {
    let reply = Search::to_depth(usize::MAX).best_move(&after::<ConnectFour>("4,4,3,3")).unwrap();
    assert_eq!((reply.value, reply.effort.depth), (Value::Win { plies: 3 }, 3));
    assert!(!reply.effort.cut_short);
}

#[test]
fn a_search_cut_short_answers_with_its_last_full_pass() {
    let position = after::<ConnectFour>("4,3");
    let limited = Search::to_depth(42).position_limit(20_000).analyse(&position).unwrap();
    let effort = limited.effort();
    assert!(effort.cut_short && (20_000..20_100).contains(&effort.positions), "{effort:?}");
    assert_eq!(limited.moves(), Search::to_depth(effort.depth).analyse(&position).unwrap().moves());
}

#[test]
fn no_time_at_all_still_gives_a_move() {
    let reply = Search::for_time(Duration::ZERO).best_move(&ConnectFour::new()).unwrap();
    assert_eq!((reply.effort.depth, reply.effort.cut_short), (1, true));
    let reply = Search::for_time(Duration::MAX).best_move(&TicTacToe::new()).unwrap();
    assert_eq!(reply.value, Value::Draw);
}

#[test]
fn refuses_depth_zero_and_a_finished_game() {
    let refusal = message(Search::to_depth(0).analyse(&TicTacToe::new()));
    assert_eq!(refusal, "`depth` is 0, but must be at least 1");
    let won = after::<TicTacToe>("1,4,2,5,3");
    assert_eq!(message(Search::to_depth(1).best_move(&won)), "the game is over");
    assert!(Search::to_depth(1).analyse(&won).unwrap().best_moves().is_empty());
}
