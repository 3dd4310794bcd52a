//! Boards as text, for games in which the players take turns to add one mark.

use std::collections::HashSet;
use std::fmt::{self, Write};

use mlshop_estimators::{Error, Result};

use super::{Game, Player};

/// A game whose position is a rectangle of marks. Cells count from 0, by rows from the top left.
pub(super) trait Diagram: Game + Default {
    const WIDTH: usize;
    const HEIGHT: usize;
    /// The first player's letter and the second's.
    const MARKS: [char; 2];

    fn cell(&self, index: usize) -> Option<Player>;

    /// Names what is wrong with `cells`, if the game can say more than that they never arise.
    fn check(_cells: &[Option<Player>]) -> Result<()> {
        Ok(())
    }
}

/// Writes a line per row, or with `{:#}` one line with `/` between the rows.
pub(super) fn write<G: Diagram>(position: &G, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (between_cells, between_rows) = if f.alternate() { ("", "/") } else { (" ", "\n") };
    for index in 0..G::WIDTH * G::HEIGHT {
        if index > 0 {
            f.write_str(if index % G::WIDTH == 0 { between_rows } else { between_cells })?;
        }
        f.write_char(position.cell(index).map_or('.', |owner| G::MARKS[owner as usize]))?;
    }
    Ok(())
}

/// Reads what [`write`] writes, and accepts only a position that legal play can reach.
pub(super) fn parse<G: Diagram>(text: &str) -> Result<G> {
    let cells = read_cells::<G>(text)?;
    let count = |player| cells.iter().filter(|&&owner| owner == Some(player)).count();
    let (first, second) = (count(Player::First), count(Player::Second));
    if first != second && first != second + 1 {
        let [opener, other] = G::MARKS;
        return Err(Error::data(format!(
            "the board has {first} {opener} and {second} {other}, \
             but {opener} starts and the players take turns"
        )));
    }
    G::check(&cells)?;
    reach(G::default(), first + second, &cells, &mut HashSet::new())
        .ok_or_else(|| Error::data("no order of legal moves leads to this board"))
}

fn read_cells<G: Diagram>(text: &str) -> Result<Vec<Option<Player>>> {
    let read = |symbol: char| match symbol.to_ascii_uppercase() {
        '.' => Ok(None),
        mark if mark == G::MARKS[0] => Ok(Some(Player::First)),
        mark if mark == G::MARKS[1] => Ok(Some(Player::Second)),
        _ => Err(Error::data(format!("a cell is X, O or a dot, but the board has {symbol:?}"))),
    };
    let mut cells = Vec::new();
    for row in text.split(['/', '\n']) {
        for symbol in row.chars().filter(|symbol| !symbol.is_whitespace()) {
            cells.push(read(symbol)?);
        }
        if cells.len() % G::WIDTH != 0 {
            let number = cells.len().div_ceil(G::WIDTH);
            let (found, width) = (cells.len() % G::WIDTH, G::WIDTH);
            return Err(Error::data(format!("row {number} has {found} of its {width} cells")));
        }
    }
    let (found, height) = (cells.len() / G::WIDTH, G::HEIGHT);
    if found != height {
        return Err(Error::data(format!("the board needs {height} rows, but has {found}")));
    }
    Ok(cells)
}

/// Plays `moves` more moves from `position` so as to arrive at `cells`, if that can be done.
fn reach<G: Diagram>(
    position: G,
    moves: usize,
    cells: &[Option<Player>],
    tried: &mut HashSet<G>,
) -> Option<G> {
    if moves == 0 {
        return Some(position);
    }
    let fits = |next: &G| {
        let mut wanted = cells.iter().enumerate();
        wanted.all(|(index, &owner)| next.cell(index).is_none_or(|mark| owner == Some(mark)))
    };
    position.successors().find_map(|(_, next)| {
        let open = fits(&next) && tried.insert(next.clone());
        open.then(|| reach(next, moves - 1, cells, tried))?
    })
}

/// Gives a [`Diagram`] its `Display`, `Debug`, `FromStr` and serde, all through the same text.
macro_rules! as_text {
    ($game:ident) => {
        impl std::fmt::Display for $game {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::games::diagram::write(self, f)
            }
        }

        impl std::fmt::Debug for $game {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({self:#})", stringify!($game))
            }
        }

        impl std::str::FromStr for $game {
            type Err = mlshop_estimators::Error;

            fn from_str(text: &str) -> mlshop_estimators::Result<Self> {
                $crate::games::diagram::parse(text)
            }
        }

        impl serde::Serialize for $game {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_str(&format_args!("{self:#}"))
            }
        }

        impl<'de> serde::Deserialize<'de> for $game {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(super) use as_text;
