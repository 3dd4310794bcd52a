//! The games and their search, through the library.

mod connect_four;
mod history;
mod search;
mod tic_tac_toe;

use std::collections::HashSet;

use mlshop::games::{Game, History};
use mlshop::random::RandomState;

/// The position after `moves`, such as "4,4,3".
fn after<G: Game<Move = usize> + Default>(moves: &str) -> G {
    moves.parse::<History<G>>().unwrap().position().clone()
}

/// Plays random moves from `start`, until there are `plies` of them or the game is over.
fn random_game<G: Game>(start: G, plies: usize, random: &mut RandomState) -> History<G> {
    let mut game = History::new(start);
    while game.moves().len() < plies && !game.position().status().is_over() {
        let moves: Vec<_> = game.position().legal_moves().collect();
        game.play(moves[random.below(moves.len())]).unwrap();
    }
    game
}

/// The distinct positions after no move, one move, two moves and so on.
fn generations<G: Game + Default>() -> impl Iterator<Item = HashSet<G>> {
    std::iter::successors(Some(HashSet::from([G::default()])), |positions| {
        let next: HashSet<G> = positions.iter().flat_map(G::successors).map(|(_, p)| p).collect();
        (!next.is_empty()).then_some(next)
    })
}

fn message<T: std::fmt::Debug>(result: mlshop::Result<T>) -> String {
    result.unwrap_err().to_string()
}
