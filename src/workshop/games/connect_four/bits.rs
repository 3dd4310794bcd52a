//! Sets of Connect Four cells as bits of a `u64`.
//!
//! Each column takes seven bits, from the bottom up. The seventh is never a cell, so a line that
//! leaves the board runs into a gap instead of the next column.

pub(super) const COLUMNS: usize = 7;
pub(super) const ROWS: usize = 6;
const STRIDE: usize = ROWS + 1;

/// The shifts that step up, right, right and down, and right and up.
pub(super) const DIRECTIONS: [usize; 4] = [1, STRIDE, STRIDE - 1, STRIDE + 1];

pub(super) const BOTTOM_ROW: u64 = ((1 << (STRIDE * COLUMNS)) - 1) / ((1 << STRIDE) - 1);
pub(super) const BOARD: u64 = BOTTOM_ROW * ((1 << ROWS) - 1);

/// Columns count from 1 at the left, and rows from 1 at the bottom.
#[inline]
pub(super) const fn cell(column: usize, row: usize) -> u64 {
    1 << ((column - 1) * STRIDE + row - 1)
}

#[inline]
pub(super) const fn column(column: usize) -> u64 {
    cell(column, 1) * ((1 << ROWS) - 1)
}

/// The column and row of each cell in the set.
pub(super) fn coordinates(cells: u64) -> impl Iterator<Item = (usize, usize)> {
    let members = (0..STRIDE * COLUMNS).filter(move |bit| cells >> bit & 1 == 1);
    members.map(|bit| (bit / STRIDE + 1, bit % STRIDE + 1))
}

/// The lowest free cell of each column that has one.
#[inline]
pub(super) fn playable(taken: u64) -> u64 {
    (taken + BOTTOM_ROW) & BOARD
}

/// The cells that have one of `cells` somewhere beneath them.
#[inline]
pub(super) fn above(cells: u64) -> u64 {
    (1..ROWS).fold(0, |found, _| (found | cells) << 1 & BOARD)
}

/// The first cell of each run of four in the direction `step`.
#[inline]
pub(super) fn line_starts(cells: u64, step: usize) -> u64 {
    let pairs = cells & cells >> step;
    pairs & pairs >> (2 * step)
}

#[inline]
pub(super) fn has_line(cells: u64) -> bool {
    DIRECTIONS.iter().fold(0, |starts, &step| starts | line_starts(cells, step)) != 0
}

/// Every run of four within `cells`, each as a set.
pub(super) fn lines(cells: u64) -> impl Iterator<Item = u64> {
    DIRECTIONS.into_iter().flat_map(move |step| {
        coordinates(line_starts(cells, step))
            .map(move |(column, row)| (0..4).map(|i| cell(column, row) << (i * step)).sum())
    })
}

/// The cells that would make four in a row with three of `discs`, taken or not.
#[inline]
pub(super) fn completions(discs: u64) -> u64 {
    let along = |step: usize| {
        let two_before = discs << step & discs << (2 * step);
        let two_after = discs >> step & discs >> (2 * step);
        two_before & (discs << (3 * step) | discs >> step)
            | two_after & (discs >> (3 * step) | discs << step)
    };
    DIRECTIONS.iter().fold(0, |cells, &step| cells | along(step)) & BOARD
}

#[cfg(test)]
mod tests {
    use mlshop_estimators::random::RandomState;

    use super::*;

    #[test]
    fn above_stays_in_its_column() {
        assert_eq!(
            above(cell(1, 1) | cell(2, 6) | cell(7, 5)),
            column(1) - cell(1, 1) + cell(7, 6)
        );
    }

    #[test]
    fn completions_match_a_walk_over_all_lines() {
        let mut random = RandomState::new(1);
        for _ in 0..500 {
            let chosen = coordinates(BOARD).filter(|_| random.below(3) == 0);
            let discs: u64 = chosen.map(|(column, row)| cell(column, row)).sum();
            let gaps = lines(BOARD).map(|line| line & !discs).filter(|gap| gap.count_ones() == 1);
            assert_eq!(completions(discs) & !discs, gaps.fold(0, |all, gap| all | gap));
        }
    }
}
