//! Running the cells of a source into columns, so that numbers are never all held as strings.

use std::collections::HashSet;
use std::ops::Range;

use mlshop_estimators::kernels::parallel::map_each;

use super::dictionary::Dictionary;
use super::job::Job;
use super::numbers::Numbers;
use crate::cells::Storage;
use crate::file::{CellSink, Csv};
use crate::kind::{ColumnKind, ColumnType, Kind};
use crate::source::{Body, Source};
use crate::zone::Times;
use crate::{number, spelling};

pub(super) enum Collected {
    Numbers(Numbers),
    Dates(Times),
    Cells(Dictionary),
    /// Cells that their format declares to be text.
    Text(Dictionary),
}

/// The cells that count as missing in one column.
struct Markers<'a> {
    spellings: HashSet<&'a str>,
    /// `-999` is also `-999.0`.
    numbers: Vec<f64>,
}

impl<'a> Markers<'a> {
    fn of(job: &'a Job<'_>) -> Self {
        // In text, whether a marker is quoted matters too.
        let is_text = job.request.column_type() == Some(ColumnType::Text);
        let markers = job.markers.iter().filter(|_| !is_text);
        let numbers = markers.clone().filter_map(|marker| marker.parse().ok()).collect();
        Self { spellings: markers.map(String::as_str).collect(), numbers }
    }

    /// The trimmed cell, or an empty one for a marker.
    #[inline]
    fn clean<'c>(&self, cell: &'c str) -> &'c str {
        let cell = spelling::trim(cell);
        let is_number = || {
            !self.numbers.is_empty()
                && cell.parse().is_ok_and(|value| self.numbers.contains(&value))
        };
        if !self.spellings.is_empty() && (self.spellings.contains(cell) || is_number()) {
            ""
        } else {
            cell
        }
    }
}

/// The content of each job's column.
pub(super) fn columns(source: &Source, jobs: &[Job<'_>]) -> Vec<Collected> {
    let mut collected: Vec<_> = jobs.iter().map(declared).collect();
    let may_be_numbers = |job: &Job<'_>| match job.request.trained {
        Some(ColumnKind(Kind::Number { notation, .. })) => notation.is_plain(),
        _ => matches!(job.request.column_type(), None | Some(ColumnType::Number)),
    };
    fill(&mut collected, jobs, may_be_numbers, |jobs| {
        gather::<Option<Numbers>>(source, jobs)
            .into_iter()
            .map(|it| it.map(Collected::Numbers))
            .collect()
    });
    fill(
        &mut collected,
        jobs,
        |_| true,
        |jobs| {
            let collected = |(cells, job): (Dictionary, &&Job<'_>)| match storage(job) {
                Some(Storage::Text(_)) if job.request.column_type().is_none() => {
                    Some(Collected::Text(cells))
                }
                _ => Some(Collected::Cells(cells)),
            };
            gather(source, jobs).into_iter().zip(jobs).map(collected).collect()
        },
    );
    collected.into_iter().flatten().collect()
}

/// A column's cells, whatever they hold.
pub(super) fn spellings(job: &Job<'_>) -> Dictionary {
    gather(job.source, &[job]).remove(0)
}

/// Lets `read` try the wanted columns that have no content yet.
fn fill(
    collected: &mut [Option<Collected>],
    jobs: &[Job<'_>],
    is_wanted: impl Fn(&Job<'_>) -> bool,
    read: impl Fn(&[&Job<'_>]) -> Vec<Option<Collected>>,
) {
    let open =
        collected.iter_mut().zip(jobs).filter(|(slot, job)| slot.is_none() && is_wanted(job));
    let (slots, jobs): (Vec<_>, Vec<_>) = open.unzip();
    if !jobs.is_empty() {
        slots.into_iter().zip(read(&jobs)).for_each(|(slot, content)| *slot = content);
    }
}

fn storage<'a>(job: &Job<'a>) -> Option<&'a Storage> {
    let Body::Columns(columns) = &job.source.body else { return None };
    let cells = &columns[job.request.index];
    Some(cells.legacy.as_deref().filter(|_| job.request.is_legacy).unwrap_or(&cells.storage))
}

/// The values of a column that is in memory with the type that is wanted of it.
fn declared(job: &Job<'_>) -> Option<Collected> {
    let may_be = |column_type| job.request.column_type().is_none_or(|it| it == column_type);
    match storage(job)? {
        Storage::Numbers(values) if may_be(ColumnType::Number) => {
            let markers = Markers::of(job).numbers;
            let values =
                values.iter().map(|&value| if markers.contains(&value) { f64::NAN } else { value });
            let is_finite = !values.clone().any(f64::is_infinite);
            is_finite.then(|| Collected::Numbers(Numbers::exactly(values.collect())))
        }
        Storage::Dates(times) if may_be(ColumnType::Date) => {
            let mut times = times.clone();
            times.days.iter_mut().filter(|days| days.is_infinite()).for_each(|it| *it = f64::NAN);
            Some(Collected::Dates(times))
        }
        _ => None,
    }
}

/// What takes the cells of a column, in runs of rows that can be joined.
trait Sink: Send + Sync + Sized {
    fn new(job: &Job<'_>, n_rows: usize) -> Self;
    fn push(&mut self, cell: &str);
    /// For a cell that its format declares to be a number.
    fn push_typed(&mut self, cell: &str);
    /// As [`CellSink::take_first`].
    fn push_first(&mut self, _cells: &[u8], _delimiter: u8) -> Option<usize> {
        None
    }
    fn append(&mut self, later: Self);
    /// Whether it has no use for further cells.
    fn has_failed(&self) -> bool {
        false
    }
}

/// `None` once a cell is no number in the style of the others.
impl Sink for Option<Numbers> {
    fn new(job: &Job<'_>, n_rows: usize) -> Self {
        let is_text = match storage(job) {
            Some(Storage::Text(_)) => job.request.column_type().is_none(),
            Some(Storage::Numbers(_) | Storage::Dates(_)) => true,
            _ => false,
        };
        (!is_text).then(|| Numbers::new(job.options.decimal_mark(), n_rows))
    }

    #[inline]
    fn push(&mut self, cell: &str) {
        if self.as_mut().is_some_and(|numbers| !numbers.push(cell)) {
            *self = None;
        }
    }

    fn push_typed(&mut self, cell: &str) {
        self.take_if(|all| !number::typed(cell).is_some_and(|it| all.push_number(cell, it)));
    }

    #[inline]
    fn push_first(&mut self, cells: &[u8], delimiter: u8) -> Option<usize> {
        self.as_mut()?.push_usual(cells, delimiter)
    }

    fn append(&mut self, later: Self) {
        *self = self.take().zip(later).and_then(|(numbers, later)| numbers.joined(later));
    }

    fn has_failed(&self) -> bool {
        self.is_none()
    }
}

impl Sink for Dictionary {
    fn new(_: &Job<'_>, _: usize) -> Self {
        Self::default()
    }

    fn push(&mut self, cell: &str) {
        self.add(cell);
    }

    fn push_typed(&mut self, cell: &str) {
        self.add(cell);
        self.typed.extend(self.codes.last());
    }

    fn append(&mut self, later: Self) {
        self.extend(later);
    }
}

impl<S: Sink> CellSink for (&mut S, &Markers<'_>) {
    fn take(&mut self, cell: &str) {
        self.0.push(self.1.clean(cell));
    }

    #[inline]
    fn take_first(&mut self, cells: &[u8], delimiter: u8) -> Option<usize> {
        self.1.spellings.is_empty().then(|| self.0.push_first(cells, delimiter))?
    }
}

fn gather<S: Sink>(source: &Source, jobs: &[&Job<'_>]) -> Vec<S> {
    let markers: Vec<_> = jobs.iter().map(|job| Markers::of(job)).collect();
    let n_rows = source.origin.n_rows;
    if let Body::Csv(csv) = &source.body {
        return gather_csv(csv, jobs, &markers, n_rows);
    }
    let column = |(job, markers): (&&Job<'_>, &Markers<'_>)| {
        let (mut sink, cells) = (S::new(job, n_rows), storage(job).expect("it is no CSV"));
        for row in 0..n_rows {
            if sink.has_failed() {
                break;
            }
            match markers.clean(&cells.get(row)) {
                cell if cells.is_number(row) && !cell.is_empty() => sink.push_typed(cell),
                cell => sink.push(cell),
            }
        }
        sink
    };
    jobs.iter().zip(&markers).map(column).collect()
}

/// Blocks of rows are read on their own and joined in order, so threads do not change the result.
fn gather_csv<S: Sink>(
    csv: &Csv,
    jobs: &[&Job<'_>],
    markers: &[Markers<'_>],
    n_rows: usize,
) -> Vec<S> {
    let read = |rows: &Range<usize>, capacity: usize, earlier: &[S]| {
        let mut sinks: Vec<S> = jobs.iter().map(|job| S::new(job, capacity)).collect();
        let all = sinks.iter_mut().zip(markers).enumerate();
        let open = all.filter(|(at, _)| !earlier.get(*at).is_some_and(S::has_failed));
        let mut takers: Vec<_> = open.map(|(at, taker)| (jobs[at].request.index, taker)).collect();
        takers.sort_by_key(|(column, _)| *column);
        csv.split(rows.clone(), &mut takers);
        sinks
    };
    let blocks = csv.blocks();
    let mut sinks = read(&blocks[0], n_rows, &[]);
    for wave in blocks[1..].chunks(8 * rayon::current_num_threads()) {
        if sinks.iter().all(S::has_failed) {
            break;
        }
        let mut by_job: Vec<Vec<S>> = sinks.iter().map(|_| Vec::new()).collect();
        for part in map_each(wave.iter(), true, &|rows| read(rows, rows.len(), &sinks)) {
            by_job.iter_mut().zip(part).for_each(|(runs, run)| runs.push(run));
        }
        map_each(sinks.iter_mut().zip(by_job), true, &|(sink, runs)| {
            runs.into_iter().for_each(|run| sink.append(run));
        });
    }
    sinks
}
