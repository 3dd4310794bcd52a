//! Running the cells of a sheet into columns, a few blocks of rows at a time, so that numbers are
//! never all held as strings.

use polars::prelude::DataFrame;
use rayon::prelude::*;

use super::{Dictionary, Numbers, Request};
use crate::Result;
use crate::table::file::Csv;
use crate::table::sheet::Source;
use crate::table::{ColumnType, Sheet, frame, spelling};

pub(super) enum Collected {
    Numbers(Numbers),
    Cells(Dictionary),
}

struct Collector {
    index: usize,
    /// `None` once numbers have given way to something else, so that the column must be read again.
    collected: Option<Collected>,
}

impl Collector {
    #[inline]
    fn push(&mut self, cell: &str) {
        let cell = spelling::trim(cell);
        match &mut self.collected {
            Some(Collected::Numbers(numbers)) => {
                if numbers.push(cell) {
                    return;
                }
                self.collected = numbers.is_empty().then(|| Collected::Cells(Dictionary::of(cell)));
            }
            Some(Collected::Cells(cells)) => cells.push(cell),
            None => {}
        }
    }
}

/// The content of each requested column.
pub(super) fn columns(sheet: &Sheet, requests: &[Request<'_>]) -> Result<Vec<Collected>> {
    let mark = sheet.options.decimal_mark()?;
    let as_cells = || Some(Collected::Cells(Dictionary::default()));
    let start = |request: &Request<'_>| match request.column_type() {
        None | Some(ColumnType::Number) => {
            Some(Collected::Numbers(Numbers::new(mark, sheet.n_rows())))
        }
        Some(_) => as_cells(),
    };
    let mut collectors: Vec<_> = requests
        .iter()
        .map(|request| Collector { index: request.index, collected: start(request) })
        .collect();
    feed(&sheet.source, collectors.iter_mut().collect())?;

    let mut again: Vec<_> =
        collectors.iter_mut().filter(|collector| collector.collected.is_none()).collect();
    again.iter_mut().for_each(|collector| collector.collected = as_cells());
    feed(&sheet.source, again)?;
    Ok(collectors.into_iter().filter_map(|collector| collector.collected).collect())
}

fn feed(source: &Source, collectors: Vec<&mut Collector>) -> Result<()> {
    match source {
        _ if collectors.is_empty() => Ok(()),
        Source::Csv(csv) => feed_csv(csv, collectors),
        Source::Frame(frame) => collectors.into_iter().try_for_each(|to| feed_frame(frame, to)),
    }
}

fn feed_csv(csv: &Csv, mut collectors: Vec<&mut Collector>) -> Result<()> {
    let mut columns: Vec<usize> = collectors.iter().map(|collector| collector.index).collect();
    columns.sort_unstable();
    columns.dedup();
    let take = |collector: &mut Collector, frames: &[DataFrame]| {
        let position = columns.partition_point(|&column| column < collector.index);
        frames.iter().try_for_each(|cells| {
            frame::for_each_cell(&cells.columns()[position], |cell| collector.push(cell))
        })
    };

    let blocks = csv.blocks();
    if let [rows] = &blocks[..] {
        let frames = [csv.split(rows.clone(), &columns)?];
        return collectors.into_iter().try_for_each(|collector| take(collector, &frames));
    }
    for wave in blocks.chunks(4 * rayon::current_num_threads()) {
        let frames: Vec<_> =
            wave.par_iter().map(|rows| csv.split(rows.clone(), &columns)).collect::<Result<_>>()?;
        collectors.par_iter_mut().try_for_each(|collector| take(collector, &frames))?;
    }
    Ok(())
}

fn feed_frame(frame: &DataFrame, collector: &mut Collector) -> Result<()> {
    let column = &frame.columns()[collector.index];
    if !column.dtype().is_bool()
        && let Some(Collected::Numbers(numbers)) = &mut collector.collected
        && let Some(values) = frame::numbers(column)?
        && !values.iter().any(|value| value.is_infinite())
    {
        *numbers = Numbers::exactly(values);
    } else {
        frame::cells(column)?.iter().for_each(|cell| collector.push(cell));
    }
    Ok(())
}
