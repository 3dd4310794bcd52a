//! The shape and first values of an array.

use mlshop_estimators::wording::grouped;
use unicode_width::UnicodeWidthStr;

use super::text::PAGE_WIDTH;
use super::{Cell, Table};

const ROWS: usize = 5;
const VALUES_WIDTH: usize = 40;

pub fn of_values(values: impl ExactSizeIterator<Item = Cell>) -> String {
    let count = values.len();
    let mut text = String::new();
    for value in values {
        if text.width() >= VALUES_WIDTH {
            text += "… ";
            break;
        }
        text += &format!("{value} ");
    }
    format!("{text}({} in all)", grouped(count))
}

/// The first rows, less the middle columns if they do not all fit on the page.
pub fn of_matrix(
    name: &str,
    names: &[String],
    (rows, columns): (usize, usize),
    cell: &dyn Fn(usize, usize) -> Cell,
) -> Table {
    let shown_rows = 0..rows.min(ROWS);
    let title = |column: usize| names.get(column).cloned().unwrap_or_else(|| column.to_string());
    let width = |column: usize| {
        let cells = shown_rows.clone().map(|row| cell(row, column).text.width());
        cells.fold(title(column).width(), usize::max) + 2
    };
    let shown = fitting_columns(columns, &width);

    let mut table = Table::new(shown.iter().map(|column| column.map_or("…".into(), title)))
        .caption(format!("{name} ({} × {})", grouped(rows), grouped(columns)));
    for row in shown_rows {
        table.row(shown.iter().map(|column| column.map_or("…".into(), |column| cell(row, column))));
    }
    table
}

/// Columns from both ends, two of the first for each of the last, with `None` for the gap.
fn fitting_columns(columns: usize, width: &dyn Fn(usize) -> usize) -> Vec<Option<usize>> {
    let (mut head, mut tail) = (0, columns);
    let mut used = "  …".width();
    for turn in 0..columns {
        let from_the_end = turn % 3 == 1;
        used += width(if from_the_end { tail - 1 } else { head });
        if turn > 0 && used > PAGE_WIDTH {
            break;
        }
        if from_the_end { tail -= 1 } else { head += 1 }
    }
    let gap = (head < tail).then_some(None);
    (0..head).map(Some).chain(gap).chain((tail..columns).map(Some)).collect()
}
