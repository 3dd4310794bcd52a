//! A guess at who stands better in Connect Four.
//!
//! A threat is an empty cell that would complete a line. Most threats cannot be played for a long
//! time, and decide the game when the board fills up and someone has to play underneath one.

use super::bits::{self, BOARD, BOTTOM_ROW, DIRECTIONS};
use crate::games::Player;

/// A win that the next one or two moves cannot prevent.
const DECISIVE: i32 = 10_000;
/// Two threats, one on top of the other: blocking the lower one opens the upper.
const STACKED_THREATS: i32 = 120;
/// A threat in a row that falls to its owner as the board fills up.
const TIMELY_THREAT: i32 = 60;
const THREAT: i32 = 20;
/// Two or more discs in a line that the other side has not entered.
const OPEN_PAIR: i32 = 5;
/// A disc in the middle column, which every row and diagonal of four has to cross.
const CENTRE_DISC: i32 = 6;
/// Any line that the other side has not entered.
const OPEN_LINE: i32 = 2;

const ODD_ROWS: u64 = BOTTOM_ROW * 0b01_0101;

/// The standing of `turn`, who is to move, given the first player's discs and the second's.
#[inline]
pub(super) fn evaluate(discs: [u64; 2], turn: Player) -> i32 {
    let (mine, theirs) = (discs[turn as usize], discs[turn.other() as usize]);
    let taken = mine | theirs;
    let my_threats = bits::completions(mine) & !taken;
    let their_threats = bits::completions(theirs) & !taken;

    let playable = bits::playable(taken);
    if my_threats & playable != 0 {
        return DECISIVE;
    }
    let to_block = their_threats & playable;
    if count(to_block) > 1 || to_block << 1 & their_threats != 0 {
        return -DECISIVE;
    }

    // A threat just above one of the other side's is never reached.
    threats(my_threats & !(their_threats << 1), turn) + prospects(mine, theirs)
        - threats(their_threats & !(my_threats << 1), turn.other())
        - prospects(theirs, mine)
}

#[inline]
fn threats(cells: u64, owner: Player) -> i32 {
    // When columns fill in turn, the first player gets the odd rows and the second the even ones.
    let timely_rows = if owner == Player::First { ODD_ROWS } else { !ODD_ROWS };
    THREAT * count(cells)
        + TIMELY_THREAT * count(cells & timely_rows)
        + STACKED_THREATS * count(cells & cells << 1)
}

#[inline]
fn prospects(own: u64, other: u64) -> i32 {
    // Upright lines are left out: a single disc on top ends them.
    let in_lines = DIRECTIONS[1..].iter().map(|&step| {
        let open = bits::line_starts(BOARD & !other, step);
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| own >> (i * step));
        let two_or_more = (a & b) | (c & d) | ((a | b) & (c | d));
        OPEN_LINE * count(open) + OPEN_PAIR * count(open & two_or_more)
    });
    in_lines.sum::<i32>() + CENTRE_DISC * count(own & bits::column(4))
}

#[inline]
fn count(cells: u64) -> i32 {
    cells.count_ones() as i32
}
