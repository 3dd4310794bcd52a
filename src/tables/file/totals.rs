//! Telling the totals and averages at the foot of a table from its last rows.

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::quoted;

use super::records::Dialect;
use crate::Note;
use crate::number::{self, Form};

const WORDS: &str = "total totals subtotal sum average avg mean \
                     summe gesamt gesamtergebnis durchschnitt mittelwert moyenne totale totaal \
                     promedio итого 合计 合計";
/// The most such rows.
const MAX_FOOT: usize = 3;
/// A total may be of the values before they were rounded for display.
const TOLERANCE: f64 = 0.005;

/// How many of the rows, which start on these `lines`, stand above the foot.
pub(super) fn rows_above<'a>(
    raw: &dyn Fn(usize) -> &'a str,
    lines: &[u32],
    width: usize,
    dialect: Dialect,
    notes: &mut Vec<Note>,
) -> usize {
    let count = lines.len();
    let cells = |row| dialect.cells(raw(row));
    // A title that recurs above is a category.
    let is_titled = |&row: &usize| {
        cells(row).enumerate().find(|(_, cell)| !cell.is_empty()).is_some_and(|(column, label)| {
            is_title(&label)
                && !(0..row).any(|above| cells(above).nth(column).as_ref() == Some(&label))
        })
    };
    let titled = (2..count).rev().take(MAX_FOOT).take_while(is_titled).count();
    let starts_empty = |row| cells(row).next().is_some_and(|cell| cell.is_empty());
    let is_bare =
        titled == 0 && count > 5 && starts_empty(count - 1) && !(0..count - 1).any(starts_empty);
    let above = count - titled - usize::from(is_bare);
    if above == count || width < 2 {
        return count;
    }

    let mut columns = vec![Sums::default(); width];
    for row in 0..above {
        columns.iter_mut().zip(cells(row)).for_each(|(sums, cell)| sums.add(&cell));
    }
    let adds_up = |row| {
        let numbers = columns.iter().zip(cells(row));
        let roles: Vec<_> = numbers.filter_map(|(sums, cell)| sums.role_of(&cell)).collect();
        let are_all = |role| !roles.is_empty() && roles.iter().all(|found| *found == role);
        if is_bare { are_all(Role::Sum) } else { roles.contains(&Role::Sum) || are_all(Role::Mean) }
    };
    let is_foot = (above..count).any(adds_up);
    for row in (above..count).filter(|_| is_foot || !is_bare) {
        let (line, text) = (lines[row], quoted(raw(row)));
        notes.push(Topic::Totals.note(match is_foot {
            true => format!("left out line {line} as a row of totals: {text}"),
            false => format!("line {line} is kept, as the rows above do not add up to it: {text}"),
        }));
    }
    if is_foot { above } else { count }
}

/// Such as "Total:", "Grand total" or "Average sales".
fn is_title(cell: &str) -> bool {
    let lower = cell.to_lowercase();
    let mut words = lower.split([' ', ':']).take(2);
    words.any(|word| WORDS.split(' ').any(|known| known == word))
}

/// What a number is to the column above it.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Sum,
    Mean,
    Other,
}

/// A column's sum, with `1,234` taken as a thousand and as a decimal.
#[derive(Clone, Default)]
struct Sums {
    count: usize,
    sums: [f64; 2],
}

impl Sums {
    fn add(&mut self, cell: &str) {
        if let Some([whole, decimal]) = readings(cell) {
            self.count += 1;
            self.sums = [self.sums[0] + whole, self.sums[1] + decimal];
        }
    }

    /// `None` unless the cell is a number below several others.
    fn role_of(&self, cell: &str) -> Option<Role> {
        let values = readings(cell).filter(|_| self.count > 1)?;
        let is_sum_over = |divisor: f64| {
            let mut pairs = values.iter().zip(self.sums);
            pairs.any(|(value, sum)| (value * divisor - sum).abs() < TOLERANCE * sum.abs())
        };
        Some(match () {
            () if is_sum_over(1.0) => Role::Sum,
            () if is_sum_over(self.count as f64) => Role::Mean,
            () => Role::Other,
        })
    }
}

fn readings(cell: &str) -> Option<[f64; 2]> {
    let number = number::read(cell)?;
    let is_open = matches!(number.form, Form::Open(_));
    Some([number.value, if is_open { number.value / 1000.0 } else { number.value }])
}
