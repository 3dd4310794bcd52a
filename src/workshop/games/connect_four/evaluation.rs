//! A guess at who stands better in Connect Four.
//!
//! A threat is an empty cell that would complete a line. Most threats cannot be played for a long
//! time, and decide the game when the board fills up and someone has to play underneath one. As
//! columns fill in turn, the odd rows tend to fall to the first player and the even rows to the
//! second; those are a player's "own rows" below.
//!
//! The weights are rounded from a logistic regression on the results of self-play, in hundredths
//! of the log-odds of winning.

use super::bits::{self, BOARD, BOTTOM_ROW, DIRECTIONS};
use crate::games::Player;

/// A win that the next move cannot prevent.
const DECISIVE: i32 = 10_000;
/// Having a threat in one's own rows, with no such threat of the other side's beneath it.
const LASTING_THREAT: i32 = 190;
const THREAT: i32 = 10;
/// A line that the other side has not entered.
const OPEN_LINE: i32 = 15;
/// On top of that, two or more discs in such a line.
const OPEN_PAIR: i32 = 15;
const DISC_IN_OWN_ROW: i32 = 17;

const ODD_ROWS: u64 = BOTTOM_ROW * 0b01_0101;

#[derive(Clone, Copy)]
struct Side {
    discs: u64,
    threats: u64,
    own_rows: u64,
}

/// The standing of `turn`, who is to move, given the first player's discs and the second's.
#[inline]
pub(super) fn evaluate(discs: [u64; 2], turn: Player) -> i32 {
    let taken = discs[0] | discs[1];
    let side = |player: Player| Side {
        discs: discs[player as usize],
        threats: bits::completions(discs[player as usize]) & !taken,
        own_rows: if player == Player::First { ODD_ROWS } else { !ODD_ROWS },
    };
    let (mover, other) = (side(turn), side(turn.other()));

    let playable = bits::playable(taken);
    if mover.threats & playable != 0 {
        return DECISIVE;
    }
    // Blocking fails against two threats at once, or if it opens another just above.
    let to_block = other.threats & playable;
    if count(to_block) > 1 || to_block << 1 & other.threats != 0 {
        return -DECISIVE;
    }
    standing(mover, other, playable) - standing(other, mover, playable)
}

#[inline]
fn standing(side: Side, other: Side, playable: u64) -> i32 {
    // A playable threat is blocked at once, and one just above the other side's is never reached.
    let threats = side.threats & !playable & !(other.threats << 1);
    let overshadowed = bits::above(other.threats & other.own_rows & !playable);
    let has_lasting_threat = threats & side.own_rows & !overshadowed != 0;

    // Upright lines are left out: a single disc on top ends them.
    let lines = DIRECTIONS[1..].iter().map(|&step| {
        let open = bits::line_starts(BOARD & !other.discs, step);
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| side.discs >> (i * step));
        let two_or_more = (a & b) | (c & d) | ((a | b) & (c | d));
        OPEN_LINE * count(open) + OPEN_PAIR * count(open & two_or_more)
    });

    LASTING_THREAT * i32::from(has_lasting_threat)
        + THREAT * count(threats)
        + DISC_IN_OWN_ROW * count(side.discs & side.own_rows)
        + lines.sum::<i32>()
}

#[inline]
fn count(cells: u64) -> i32 {
    cells.count_ones() as i32
}
