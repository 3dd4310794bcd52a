//! Two-player games, and a search that plays them.
//!
//! A [`Game`] is a position that knows whose turn it is and what can follow. [`Search`] finds the
//! best move in any game or the [`Value`] of every move, and [`History`] adds undo and replay.
//! [`TicTacToe`] and [`ConnectFour`] come ready-made; `examples/own_game.rs` plugs in a third.
//!
//! ```
//! use mlshop::games::{ConnectFour, History, Search, Value};
//!
//! let mut game: History<ConnectFour> = "4,4,3,3".parse()?;
//! let reply = Search::to_depth(6).best_move(game.position())?;
//! // Three in the bottom row, open at both ends, cannot be stopped.
//! assert_eq!((reply.choice, reply.value), (5, Value::Win { plies: 3 }));
//!
//! game.play(reply.choice)?;
//! assert_eq!(game.to_string(), "4,4,3,3,5");
//! assert_eq!(game.undo(), Some(5));
//! # Ok::<(), mlshop::Error>(())
//! ```

mod connect_four;
mod diagram;
mod game;
mod history;
mod search;
mod tic_tac_toe;

pub use connect_four::ConnectFour;
pub use game::{Game, Player, Status};
pub use history::History;
pub use search::{Analysis, Effort, Reply, Search, Value};
pub use tic_tac_toe::{Grid, Policy, Tally, TicTacToe};
