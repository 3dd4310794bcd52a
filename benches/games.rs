//! Connect Four: how long a reply takes, and how the evaluation fares against the workshop's.
//!
//! `cargo bench --bench games --no-default-features`

use std::hint::black_box;
use std::time::{Duration, Instant};

use mlshop::Result;
use mlshop::games::{ConnectFour, Game, Player, Search, Status};
use mlshop::random::RandomState;
use rayon::prelude::*;

const OPENINGS: usize = 100;
const OPENING_PLIES: usize = 4;

fn main() -> Result<()> {
    reply_times()?;
    matches()
}

fn workshop(depth: usize) -> Search<ConnectFour> {
    Search::to_depth(depth).evaluation(|_| 0)
}

/// `count` different ongoing positions, each after `plies` random moves.
fn openings(count: usize, plies: usize, random: &mut RandomState) -> Vec<ConnectFour> {
    let mut found = Vec::new();
    while found.len() < count {
        let opening = (0..plies).try_fold(ConnectFour::new(), |position, _| {
            let options: Vec<_> = position.successors().collect();
            let (_, next) = options[random.below(options.len())];
            (!next.status().is_over()).then_some(next)
        });
        found.extend(opening.filter(|opening| !found.contains(opening)));
    }
    found
}

fn reply_times() -> Result<()> {
    let mut random = RandomState::new(0);
    let mut positions = vec![ConnectFour::new()];
    positions.extend((1..=12).flat_map(|plies| openings(5, plies, &mut random)));

    println!("Milliseconds per reply, over {} positions after 0 to 12 moves", positions.len());
    println!("evaluation  depth  empty board   median  slowest");
    for depth in [6, 10, 12] {
        for (name, search) in [("workshop", workshop(depth)), ("strong", Search::to_depth(depth))] {
            let time = |position| {
                let start = Instant::now();
                black_box(search.best_move(position)?);
                Ok(start.elapsed())
            };
            let mut times = positions.iter().map(time).collect::<Result<Vec<Duration>>>()?;
            let empty = times[0];
            times.sort();
            let [empty, median, slowest] = [empty, times[times.len() / 2], times[times.len() - 1]]
                .map(|time| time.as_secs_f64() * 1e3);
            println!("{name:<10} {depth:>6} {empty:>12.2} {median:>8.2} {slowest:>8.2}");
        }
    }
    Ok(())
}

fn matches() -> Result<()> {
    let openings = openings(OPENINGS, OPENING_PLIES, &mut RandomState::new(1));
    println!("\nStrong against workshop, from {OPENINGS} openings of {OPENING_PLIES} random moves");
    println!("depth  strong plays   won  drawn   lost");
    for depth in [2, 4, 6, 8, 10] {
        for side in [Player::First, Player::Second] {
            let games = openings.par_iter().map(|&opening| play_out(opening, side, depth));
            let endings = games.collect::<Result<Vec<Status>>>()?;
            let [won, drawn, lost] = [Status::Won(side), Status::Draw, Status::Won(side.other())]
                .map(|ending| endings.iter().filter(|&&found| found == ending).count());
            println!("{depth:>5}  {:<12} {won:>5} {drawn:>6} {lost:>6}", format!("{side:?}"));
        }
    }
    Ok(())
}

fn play_out(mut position: ConnectFour, strong_side: Player, depth: usize) -> Result<Status> {
    let (strong, workshop) = (Search::to_depth(depth), workshop(depth));
    while !position.status().is_over() {
        let search = if position.turn() == strong_side { &strong } else { &workshop };
        position.play(search.best_move(&position)?.choice)?;
    }
    Ok(position.status())
}
