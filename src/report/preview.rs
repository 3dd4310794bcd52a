//! The shape and first values of an array.

use unicode_width::UnicodeWidthStr;

use super::text::PAGE_WIDTH;
use super::{Cell, Table};
use crate::plot::wording::grouped;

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

/// The first rows, and as many columns as fit on the page.
pub fn of_matrix(
    name: &str,
    names: &[String],
    (rows, columns): (usize, usize),
    cell: &dyn Fn(usize, usize) -> Cell,
) -> Table {
    let shown_rows = 0..rows.min(ROWS);
    let mut header = Vec::new();
    let mut width = 0;
    for column in 0..columns {
        let title = names.get(column).cloned().unwrap_or_else(|| column.to_string());
        let cells = shown_rows.clone().map(|row| cell(row, column).text.width());
        width += cells.fold(title.width(), usize::max) + 2;
        if column > 0 && width + 3 > PAGE_WIDTH {
            break;
        }
        header.push(title);
    }
    let shown_columns = 0..header.len();
    let more = (header.len() < columns).then_some("…");
    let mut table = Table::new(header.iter().map(String::as_str).chain(more)).caption(format!(
        "{name} ({} × {})",
        grouped(rows),
        grouped(columns)
    ));
    for row in shown_rows {
        let cells = shown_columns.clone().map(|column| cell(row, column));
        table.row(cells.chain(more.map(Cell::from)));
    }
    table
}
