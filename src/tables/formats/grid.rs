//! The cells of one sheet of a workbook. Its table is found as in CSV, so that titles and totals
//! meet the same rules, and the cells of that table then keep their types.

use calamine::{Data, DataRef, Dimensions, Reader, Sheets};
use mlshop_estimators::Result;
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::counted;

use super::workbook::{Workbook, damaged};
use crate::cells::{Cells, Storage, Strings};
use crate::date::SECONDS_A_DAY;
use crate::limits::Budget;
use crate::options::Options;
use crate::source::Source;
use crate::{Note, file, spelling};

/// Stands for a line break within a cell, so that each row of the sheet is one line of the CSV.
const BREAK: &str = "\u{2028}";

/// The cells that hold something, by row and column.
pub(super) struct Grid {
    cells: Vec<Cell>,
    merged: Vec<Dimensions>,
    /// The formulas that were saved without their result.
    n_unevaluated: usize,
}

struct Cell {
    position: (u32, u32),
    text: String,
    value: Value,
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Text,
    Number,
    Percentage(f64),
    Seconds(f64),
}

impl Grid {
    pub const TABLE: u8 = 3;

    pub fn read(workbook: &mut Workbook<'_>, name: &str, budget: Budget) -> Result<Self> {
        let (mut cells, mut bytes) = (Vec::new(), 0);
        let mut add = |position, data: &Data, is_percentage| {
            let cell = Cell::new(position, data, is_percentage);
            bytes += cell.text.len() + 1;
            cells.extend((!cell.text.is_empty()).then_some(cell));
            budget.allow(bytes)
        };
        let mut n_unevaluated = 0;
        // A range would take memory for all the empty cells between two far corners.
        match workbook {
            Sheets::Xlsx(workbook) => {
                let mut sheet = workbook.worksheet_cells_reader(name).map_err(damaged)?;
                let formats = sheet.styles().iter().map(|style| style.number_format.as_ref());
                let percentages: Vec<bool> =
                    formats.map(|it| it.is_some_and(|it| is_percentage(&it.format_code))).collect();
                let mut has_empty = false;
                while let Some((cell, style)) = sheet.next_cell_with_style_id().map_err(damaged)? {
                    has_empty |= *cell.get_value() == DataRef::Empty;
                    let is_percentage = percentages.get(style) == Some(&true);
                    add(cell.get_position(), &cell.get_value().clone().into(), is_percentage)?;
                }
                drop(sheet);
                let mut sheet = workbook.worksheet_cells_reader(name).map_err(damaged)?;
                while has_empty && let Ok(Some(cell)) = sheet.next_cell_with_formula_metadata() {
                    n_unevaluated +=
                        usize::from(cell.formula.is_some() && cell.value == DataRef::Empty);
                }
            }
            Sheets::Xlsb(workbook) => {
                let mut sheet = workbook.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = sheet.next_cell().map_err(damaged)? {
                    add(cell.get_position(), &cell.get_value().clone().into(), false)?;
                }
            }
            _ => {
                let range = workbook.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    add((top + row as u32, left + column as u32), value, false)?;
                }
            }
        }
        let merged = match workbook {
            Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Xlsb(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Ods(_) => Vec::new(),
        };
        cells.sort_by_key(|cell| cell.position);
        cells.dedup_by_key(|cell| cell.position);
        Ok(Self { cells, merged, n_unevaluated })
    }

    /// How much it looks like a table, and not like a cover or a page of notes.
    pub fn rank(&self) -> u8 {
        let rows = self.cells.chunk_by(|a, b| a.position.0 == b.position.0);
        let mut numbers = self.cells.iter().filter(|cell| cell.value != Value::Text);
        match rows.filter(|row| row.len() > 1).take(10).count() {
            10.. => Self::TABLE,
            3.. if numbers.nth(1).is_some() => Self::TABLE,
            2.. => 2,
            _ => u8::from(!self.cells.is_empty()),
        }
    }

    pub fn into_source(
        self,
        budget: Budget,
        options: &Options,
        notes: &mut Vec<Note>,
    ) -> Result<Source> {
        if self.n_unevaluated > 0 {
            notes.push(Topic::MissingValues.note(format!(
                "no value is stored for {}, so such cells are missing values; open the workbook \
                 in a spreadsheet program and save it again",
                counted(self.n_unevaluated, "formula")
            )));
        }
        let mut columns: Vec<u32> = self.cells.iter().map(|cell| cell.position.1).collect();
        columns.sort_unstable();
        columns.dedup();
        let options = Options { delimiter: Some(','), ..options.clone() };
        let file::Parsed { names, lines, .. } =
            file::parse(self.to_csv(&columns, budget)?, &options, notes)?;

        let rows: Vec<u32> = lines.iter().map(|line| line - 1).collect();
        let table = self.table(&rows, &columns[..names.len().min(columns.len())], budget)?;
        let names = names.iter().map(|name| name.replace(BREAK, "\n"));
        let mut source =
            Source::of_columns(names.zip(table.iter().map(|it| typed(it))).collect(), notes)?;
        source.origin.lines = lines;
        Ok(source)
    }

    /// A line for each row of the sheet, with these columns.
    fn to_csv(&self, columns: &[u32], budget: Budget) -> Result<String> {
        let height = self.cells.last().map_or(0, |cell| cell.position.0 as usize + 1);
        budget.allow_cells(height, columns.len())?;
        let (mut text, mut cells) = (String::new(), self.cells.iter().peekable());
        for row in 0..height as u32 {
            // Empty rows above the table are an offset, and not worth a note.
            if text.len() == row as usize && cells.peek().is_some_and(|it| it.position.0 > row) {
                text.push('\n');
                continue;
            }
            for &column in columns {
                match cells.next_if(|cell| cell.position == (row, column)).map(|cell| &cell.text) {
                    Some(cell) if cell.contains([',', '"', '\n', '\r']) => {
                        let cell = spelling::tidy(cell).replace('\n', BREAK);
                        text += &format!("\"{}\"", cell.replace('"', "\"\""));
                    }
                    cell => text.extend(cell.map(String::as_str)),
                }
                text.push(',');
            }
            text.pop();
            text.push('\n');
        }
        Ok(text)
    }

    /// The cells in these rows of each of these columns. A merged cell fills all its rows.
    fn table(
        &self,
        rows: &[u32],
        columns: &[u32],
        budget: Budget,
    ) -> Result<Vec<Vec<Option<&Cell>>>> {
        let mut table = vec![vec![None; rows.len()]; columns.len()];
        let place =
            |(row, column)| rows.binary_search(&row).ok().zip(columns.binary_search(&column).ok());
        for cell in &self.cells {
            place(cell.position).into_iter().for_each(|(row, at)| table[at][row] = Some(cell));
        }
        let mut bytes = 0;
        for Dimensions { start, end } in &self.merged {
            let Some((first, at)) = place(*start) else { continue };
            let (cell, count) =
                (table[at][first], rows[first..].partition_point(|&row| row <= end.0));
            bytes += count * cell.map_or(1, |cell| cell.text.len());
            budget.allow(bytes)?;
            table[at][first..][..count].fill(cell);
        }
        Ok(table)
    }
}

impl Cell {
    fn new(position: (u32, u32), data: &Data, is_percentage: bool) -> Self {
        let text = match data {
            Data::DateTime(span) if span.is_duration() && span.as_f64() >= 1.0 => {
                span.as_f64().to_string()
            }
            Data::DateTime(moment) => {
                let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
                let fraction = if milli > 0 { format!(".{milli:03}") } else { String::new() };
                let date = format!("{year}-{month:02}-{day:02}");
                let time = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
                match () {
                    () if moment.as_f64() < 1.0 => time,
                    () if time == "00:00:00" => date,
                    () => format!("{date} {time}"),
                }
            }
            // OpenDocument writes half past two as PT14H30M00S.
            Data::DurationIso(time) => time.trim_matches(['P', 'T', 'S']).replace(['H', 'M'], ":"),
            other => other.to_string(),
        };
        let value = match *data {
            // By way of its digits, since 100 times 0.07 is not quite 7.
            Data::Float(share) if is_percentage => {
                Value::Percentage(format!("{share}e2").parse().unwrap_or(share))
            }
            Data::Float(_) | Data::Int(_) => Value::Number,
            Data::DateTime(span) if span.is_duration() => {
                Value::Seconds((span.as_f64() * SECONDS_A_DAY * 1e3).round() / 1e3)
            }
            _ => Value::Text,
        };
        Self { position, text: spelling::trim(&text).into(), value }
    }
}

/// Whether a number format shows a hundred times the number. A sign in quotes is mere text.
fn is_percentage(format: &str) -> bool {
    format.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%'))
}

/// A column with durations in seconds, and in per cent if all its numbers are shown so.
fn typed(cells: &[Option<&Cell>]) -> Cells {
    let has = |is_wanted: fn(Value) -> bool| cells.iter().flatten().any(|it| is_wanted(it.value));
    let in_percent = !has(|value| value == Value::Number);
    let column = |is_legacy: bool| {
        let mut strings = Strings::default();
        for cell in cells {
            match cell.map_or(("", Value::Text), |cell| (&cell.text, cell.value)) {
                (_, Value::Percentage(it)) if in_percent && !is_legacy => {
                    strings.push_number(&format!("{it}%"));
                }
                (_, Value::Seconds(it)) if !is_legacy => strings.push_number(&it.to_string()),
                (text, Value::Text) => strings.push(text),
                (text, _) if text.contains(':') => strings.push(text),
                (text, _) => strings.push_number(text),
            }
        }
        Cells::from(Storage::Strings(strings))
    };
    match has(|value| matches!(value, Value::Percentage(_) | Value::Seconds(_))) {
        true => column(false).with_legacy(column(true)),
        false => column(false),
    }
}
