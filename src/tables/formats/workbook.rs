//! Excel and OpenDocument sheets. A sheet is written out as CSV, so that its titles, totals and
//! error cells meet the same rules.

use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsb, Xlsx};
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result, message};

use crate::limits::Budget;
use crate::options::Options;
use crate::source::Source;
use crate::{Note, file, spelling};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Xls,
    Xlsx,
    Xlsb,
    Ods,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("the workbook cannot be read: {}", quoted(&cause.to_string())))
}

pub(super) fn read(
    bytes: &[u8],
    kind: Kind,
    budget: Budget,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    // calamine trusts some of the lengths in a file.
    let read = || choose_sheet(open(bytes, kind, budget)?, budget, options, notes);
    panic::catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("it is damaged")))
}

/// Refuses OpenDocument `content` whose repeated rows and cells would take too much memory, since
/// calamine writes them all out as it opens the file.
pub(super) fn check_repeats(content: &str, budget: Budget) -> Result<()> {
    let repeats = |element: &str, attribute: &str| {
        let (_, value) = element.split('>').next()?.split_once(attribute)?;
        Some(value.split(['"', '\'']).nth(1)?.parse::<f64>().ok()?.max(1.0))
    };
    let mut bytes = 0.0;
    for sheet in content.split("<table:table ") {
        // The extent of the sheet, and of its cells that hold something.
        let (mut rows, mut height, mut width) = (0.0, 0.0, 0.0_f64);
        for row in sheet.split("<table:table-row") {
            let (copies, mut columns) = (repeats(row, "number-rows-repeated").unwrap_or(1.0), 0.0);
            rows += copies;
            for cell in row.split("table-cell").filter(|cell| !cell.starts_with('>')) {
                let across = repeats(cell, "number-columns-repeated").unwrap_or(1.0);
                columns += across;
                if cell.contains("value") || cell.contains("formula") {
                    (height, width) = (rows, width.max(columns));
                    bytes += (copies * across - 1.0) * cell.len() as f64 / 4.0;
                }
            }
        }
        bytes += height * width * size_of::<Data>() as f64;
    }
    budget.allow(bytes as usize)
}

fn open(bytes: &[u8], kind: Kind, budget: Budget) -> Result<Workbook<'_>> {
    let file = Cursor::new(bytes);
    match kind {
        Kind::Xls => {
            let mut options = XlsOptions::default();
            options.max_cells = budget.bytes / size_of::<Data>();
            Xls::new_with_options(file, options).map(Sheets::Xls).map_err(damaged)
        }
        Kind::Xlsx => Xlsx::new(file).map(Sheets::Xlsx).map_err(damaged),
        Kind::Xlsb => Xlsb::new(file).map(Sheets::Xlsb).map_err(damaged),
        Kind::Ods => Ods::new(file).map(Sheets::Ods).map_err(damaged),
    }
}

/// The sheet that the options name, or else the first visible one that has a table.
fn choose_sheet(
    mut workbook: Workbook<'_>,
    budget: Budget,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let mut names: Vec<String> = sheets.into_iter().map(|sheet| sheet.name).collect();
    if let Some(wanted) = &options.sheet {
        let found = names.iter().find(|name| spelling::fold(name) == spelling::fold(wanted));
        let Some(name) = found.cloned() else {
            let message = format!(
                "there is no sheet {}; the sheets are {}",
                quoted(wanted),
                list(&names, 12)
            );
            return Err(Error::usage(message));
        };
        names = vec![name];
    }

    let mut best: Option<(Grid, &str)> = None;
    for name in &names {
        let grid = Grid::read(&mut workbook, name, budget, options)?;
        if grid.rank() > best.as_ref().map_or(0, |(best, _)| best.rank()) {
            best = Some((grid, name));
        }
        if best.as_ref().is_some_and(|(best, _)| best.rank() == Grid::TABLE) {
            break;
        }
    }
    let (grid, name) = best.ok_or_else(|| Error::data("the workbook has no sheet with cells"))?;
    if names.len() > 1 {
        let others = list(names.iter().filter(|other| *other != name), 6);
        notes.push(Topic::Sheet.note(message!(
            "read the sheet " (quoted(name)) "; " [sheet] " names another: {others}"
        )));
    }
    let options = Options { delimiter: Some(','), ..options.clone() };
    let parsed = file::parse(grid.into_csv(budget)?, &options, notes);
    let parsed = parsed.map_err(|error| error.context(format_args!("sheet {}", quoted(name))))?;
    Ok(Source { has_typed_numbers: true, ..Source::of_csv(parsed, notes) })
}

/// The cells that hold something, as CSV has them, by row and column.
#[derive(Default)]
struct Grid {
    cells: Vec<((u32, u32), String)>,
    n_numbers: usize,
}

impl Grid {
    const TABLE: u8 = 3;

    fn read(
        workbook: &mut Workbook<'_>,
        name: &str,
        budget: Budget,
        options: &Options,
    ) -> Result<Self> {
        let (mut grid, mut bytes) = (Self::default(), 0);
        let mut add = |position, value: &Data| {
            let cell = spell(value, options);
            bytes += cell.len() + 1;
            grid.n_numbers += usize::from(matches!(value, Data::Int(_) | Data::Float(_)));
            grid.cells.extend((!cell.is_empty()).then_some((position, cell)));
            budget.allow(bytes)
        };
        // A range would take memory for all the empty cells between two far corners.
        match workbook {
            Sheets::Xlsx(workbook) => {
                let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell().map_err(damaged)? {
                    add(cell.get_position(), &cell.get_value().clone().into())?;
                }
            }
            Sheets::Xlsb(workbook) => {
                let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell().map_err(damaged)? {
                    add(cell.get_position(), &cell.get_value().clone().into())?;
                }
            }
            _ => {
                let range = workbook.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    add((top + row as u32, left + column as u32), value)?;
                }
            }
        }
        grid.cells.sort_by_key(|cell| cell.0);
        grid.cells.dedup_by_key(|cell| cell.0);
        Ok(grid)
    }

    /// How much it looks like a table, and not like a cover or a page of notes.
    fn rank(&self) -> u8 {
        let rows = self.cells.chunk_by(|a, b| a.0.0 == b.0.0).filter(|row| row.len() > 1);
        match rows.take(10).count() {
            10.. => Self::TABLE,
            3.. if self.n_numbers > 1 => Self::TABLE,
            2.. => 2,
            _ => u8::from(!self.cells.is_empty()),
        }
    }

    /// A line for each row of the sheet, without the columns that are empty.
    fn into_csv(self, budget: Budget) -> Result<String> {
        let mut columns: Vec<u32> = self.cells.iter().map(|cell| cell.0.1).collect();
        columns.sort_unstable();
        columns.dedup();
        let height = self.cells.last().map_or(0, |cell| cell.0.0 as usize + 1);
        budget.allow_cells(height, columns.len())?;
        let (mut text, mut cells) = (String::new(), self.cells.into_iter().peekable());
        for row in 0..height as u32 {
            // Empty rows above the table are an offset, and not worth a note.
            if text.len() == row as usize && cells.peek().is_some_and(|cell| cell.0.0 > row) {
                text.push('\n');
                continue;
            }
            for &column in &columns {
                text.extend(cells.next_if(|cell| cell.0 == (row, column)).map(|cell| cell.1));
                text.push(',');
            }
            text.pop();
            text.push('\n');
        }
        Ok(text)
    }
}

/// A value as a cell of CSV.
fn spell(value: &Data, options: &Options) -> String {
    let text = match value {
        Data::Float(number) => options.spell_number(&number.to_string()).into_owned(),
        Data::DateTime(span) if span.is_duration() && span.as_f64() >= 1.0 => {
            options.spell_number(&span.as_f64().to_string()).into_owned()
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
    let text = spelling::trim(&text);
    match text.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.to_owned(),
    }
}
