//! Excel and OpenDocument workbooks, and the choice of a sheet.

use std::io::Cursor;

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsb, Xlsx};
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result, message};

use super::contain::contained;
use super::grid::Grid;
use crate::limits::Budget;
use crate::options::Options;
use crate::source::Source;
use crate::{Note, spelling};

pub(super) type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Xls,
    Xlsx,
    Xlsb,
    Ods,
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("the workbook cannot be read: {}", quoted(&cause.to_string())))
}

pub(super) fn read(
    bytes: &[u8],
    kind: Kind,
    budget: Budget,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let read = || choose_sheet(open(bytes, kind, budget)?, budget, options, notes);
    contained(read).unwrap_or_else(|| Err(damaged("it is damaged")))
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
        let grid = Grid::read(&mut workbook, name, budget)?;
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
    let source = grid.into_source(budget, options, notes);
    source.map_err(|error| error.context(format_args!("sheet {}", quoted(name))))
}
