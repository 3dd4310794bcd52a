//! A game of your own under `mlshop::games::Search`: Kalah, with four pits a side.
//!
//! Run it with `cargo run --example own_game --no-default-features`.

use std::time::Duration;

use mlshop::games::{Game, History, Player, Search, Status};

const PITS: usize = 4;
/// A side's store comes after its pits.
const STORE: usize = PITS;

/// A player empties one of their pits and sows its seeds one by one: along their own pits, into
/// their store, and along the other side's pits. The fuller store wins.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Kalah {
    /// The pits and the store of the player to move.
    near: [u8; PITS + 1],
    far: [u8; PITS + 1],
    turn: Player,
}

impl Kalah {
    fn new(seeds: u8) -> Self {
        let mut side = [seeds; PITS + 1];
        side[STORE] = 0;
        Self { near: side, far: side, turn: Player::First }
    }

    fn sow(&self, pit: usize) -> Self {
        let Self { mut near, mut far, turn } = self.clone();
        let mut last = pit;
        for _ in 0..std::mem::take(&mut near[pit]) {
            last = (last + 1) % (2 * PITS + 1);
            if last <= STORE { near[last] += 1 } else { far[last - STORE - 1] += 1 }
        }
        // Ending in an empty pit of one's own captures the seeds opposite.
        if last < STORE && near[last] == 1 && far[PITS - 1 - last] > 0 {
            near[STORE] +=
                std::mem::take(&mut near[last]) + std::mem::take(&mut far[PITS - 1 - last]);
        }
        // Ending in the store earns another move.
        if last == STORE {
            Self { near, far, turn }
        } else {
            Self { near: far, far: near, turn: turn.other() }
        }
    }
}

impl Game for Kalah {
    /// A pit, from 1.
    type Move = usize;

    fn turn(&self) -> Player {
        self.turn
    }

    /// Once a side's pits are empty, each player keeps what lies on their side.
    fn status(&self) -> Status {
        if self.near[..PITS] != [0; PITS] && self.far[..PITS] != [0; PITS] {
            return Status::Ongoing;
        }
        match self.near.iter().sum::<u8>().cmp(&self.far.iter().sum()) {
            std::cmp::Ordering::Greater => Status::Won(self.turn),
            std::cmp::Ordering::Equal => Status::Draw,
            std::cmp::Ordering::Less => Status::Won(self.turn.other()),
        }
    }

    fn successors(&self) -> impl Iterator<Item = (usize, Self)> {
        let pits = if self.status().is_over() { 0 } else { PITS };
        (0..pits).filter(|&pit| self.near[pit] > 0).map(|pit| (pit + 1, self.sow(pit)))
    }

    fn evaluate(&self) -> i32 {
        i32::from(self.near[STORE]) - i32::from(self.far[STORE])
    }
}

fn main() -> mlshop::Result<()> {
    let mut game = History::new(Kalah::new(3));

    println!("The opening moves, ten plies deep:");
    for (pit, value) in Search::to_depth(10).analyse(game.position())?.moves() {
        println!("  pit {pit}: {value:?}");
    }

    println!("A twentieth of a second a move against two plies:");
    let (patient, hasty) = (Search::for_time(Duration::from_millis(50)), Search::to_depth(2));
    while !game.position().status().is_over() {
        let player = game.position().turn();
        let search = if player == Player::First { &patient } else { &hasty };
        let reply = search.best_move(game.position())?;
        println!("  {player:?} sows pit {}: {:?}", reply.choice, reply.value);
        game.play(reply.choice)?;
    }
    println!("{:?} after {game}", game.position().status());
    Ok(())
}
