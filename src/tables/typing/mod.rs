//! Giving each column its type.
//!
//! Cells are [collected](collect) as numbers for as long as they are numbers, and otherwise as a
//! dictionary of spellings. Each column then becomes a [`Draft`] on its own evidence. Last, what a
//! column leaves open (is `1,234` a thousand? is `01/02` in January?) is settled by the others.

mod collect;
mod dates;
mod dictionary;
mod elsewhere;
mod job;
mod lookalikes;
mod notation;
mod numbers;
mod remarks;
mod series;
mod text;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::kernels::require_memory;
use mlshop_estimators::{Result, message};

use self::collect::Collected;
use self::dates::Dates;
use self::dictionary::Dictionary;
use self::elsewhere::Elsewhere;
use self::job::Job;
pub(super) use self::job::Request;
use self::numbers::Numbers;
use super::column::{Column, Unusable, Values};
use super::kind::{ColumnKind, ColumnType, Kind};
use super::number::Mark;
use super::options::Options;
use super::source::Source;
use super::typed::Table;
use super::{names, spelling};

enum Draft {
    Numbers(Numbers),
    Dates(Dates),
    Text(Dictionary),
    Done(Kind, Values),
}

pub(super) fn table(source: &Source, options: &Options, requests: &[Request<'_>]) -> Result<Table> {
    require_memory("the table", source.origin.n_rows, 10 * requests.len())?;
    let mut jobs: Vec<_> =
        requests.iter().map(|request| Job::new(source, options, request)).collect();
    let collected = collect::columns(source, &jobs).into_iter().zip(&mut jobs);
    let mut drafts: Vec<_> =
        collected.map(|(cells, job)| draft(cells, job)).collect::<Result<_>>()?;
    turn_codes_and_lists_to_text(&mut drafts, &mut jobs);

    let both = || drafts.iter().zip(requests);
    let mark = Elsewhere::of(both().filter_map(|(draft, request)| match draft {
        Draft::Numbers(numbers) => Some((numbers.mark(), request.trained_mark())),
        _ => None,
    }));
    let orders = dates::Orders::of(both().filter_map(|(draft, request)| match draft {
        Draft::Dates(dates) => Some((dates, request.trained_order())),
        _ => None,
    }));
    let missing_words = missing_value_words(&drafts, &jobs);

    let (mut columns, mut remarks) = (Vec::new(), Vec::new());
    for (draft, mut job) in drafts.into_iter().zip(jobs) {
        let (kind, values) = match draft {
            Draft::Numbers(numbers) => numbers.finish(mark, &mut job)?,
            Draft::Dates(dates) => dates.finish(orders, &mut job)?,
            Draft::Text(cells) => text::categories(cells, &missing_words, &mut job),
            Draft::Done(kind, values) => (kind, values),
        };
        let Request { name, index, given, .. } = *job.request;
        let kind = ColumnKind::new(kind, job.markers);
        let mut column =
            Column { name: name.to_owned(), kind, values, unusable: None, declared: given };
        let n_missing = column.n_missing();
        if job.request.column_type().is_none() {
            column.unusable = match source.row_names.contains(&index) {
                true => Some(Unusable::RowNames),
                false => unusable(&column, index, source.origin.n_rows, n_missing),
            };
        }
        job.remarks.count_missing(n_missing);
        columns.push(column);
        remarks.push((name, job.remarks));
    }
    Ok(Table { columns, origin: source.origin.clone(), notes: remarks::notes(&remarks) })
}

/// A column's type, on its own evidence.
fn draft(collected: Collected, job: &mut Job<'_>) -> Result<Draft> {
    let expected = job.request.column_type();
    let may_be = |column_type| expected.is_none_or(|expected| expected == column_type);
    let cells = match collected {
        Collected::Numbers(mut numbers) => {
            job.remarks.missing_words = std::mem::take(&mut numbers.missing_words);
            return Ok(Draft::Numbers(numbers));
        }
        Collected::Dates(times) => {
            let (kind, values) = dates::exactly(times, job);
            return Ok(Draft::Done(kind, values));
        }
        Collected::Text(cells) if !dates::are_all_dates(&cells) && !are_percentages(&cells) => {
            return Ok(Draft::Text(cells));
        }
        Collected::Text(cells) | Collected::Cells(cells) => cells,
    };
    if may_be(ColumnType::Boolean)
        && let Some((kind, values)) = text::booleans(&cells, job)?
    {
        return Ok(Draft::Done(kind, values));
    }
    if may_be(ColumnType::Number)
        && let Some(numbers) = Numbers::among(&cells, job)?
    {
        return Ok(Draft::Numbers(numbers));
    }
    if may_be(ColumnType::Date)
        && let Some(dates) = Dates::among(&cells, job)?
    {
        return Ok(Draft::Dates(dates));
    }
    lookalikes::explain_text(&cells, job);
    Ok(Draft::Text(cells))
}

/// No typed format has a type for them, so they are saved as strings.
fn are_percentages(cells: &Dictionary) -> bool {
    let mut present = cells.spellings().filter(|(cell, _)| !cell.is_empty()).peekable();
    present.peek().is_some() && present.all(|(cell, _)| cell.ends_with('%'))
}

fn turn_codes_and_lists_to_text(drafts: &mut [Draft], jobs: &mut [Job<'_>]) {
    let has_points =
        drafts.iter().any(|it| matches!(it, Draft::Numbers(it) if it.mark() == Some(Mark::Point)));
    for (draft, job) in drafts.iter_mut().zip(jobs) {
        let (Draft::Numbers(numbers), None) = (&*draft, job.request.column_type()) else {
            continue;
        };
        // Beside decimal points, `1,2` is a list. Semicolons come with decimal commas, though.
        let are_lists = has_points && numbers.may_be_lists() && job.source.delimiter() != b';';
        let lists = are_lists.then_some("other columns have decimal points");
        if let Some(reason) = numbers.why_codes(job).or(lists) {
            *draft = Draft::Text(collect::spellings(job));
            let flag = job.request.flag(ColumnType::Number);
            let remark = message!("read as text, since {reason}; " (flag) " reads numbers");
            job.remarks.add(Topic::ColumnType, remark);
        }
    }
}

/// The words such as `NA` that stand for missing values among the file's numbers, dates and booleans.
fn missing_value_words(drafts: &[Draft], jobs: &[Job<'_>]) -> Vec<String> {
    let is_in_doubt = |(draft, job): (&Draft, &Job<'_>)| {
        let Draft::Text(cells) = draft else { return false };
        job.request.trained.is_none()
            && cells.spellings().any(|(cell, _)| spelling::is_null_word(cell))
    };
    let mut words: Vec<String> =
        jobs.iter().flat_map(|job| job.remarks.missing_words.clone()).collect();
    if drafts.iter().zip(jobs).any(is_in_doubt) {
        // Leaving a column out must not change how another is read.
        let Job { source, options, .. } = jobs[0];
        let mut is_read = vec![false; source.names.len()];
        jobs.iter().for_each(|job| is_read[job.request.index] = true);
        let others = (0..is_read.len()).filter(|&index| !is_read[index]);
        let others: Vec<_> = others.map(|index| Request::new(index, "")).collect();
        let mut others: Vec<_> =
            others.iter().map(|request| Job::new(source, options, request)).collect();
        for (cells, job) in collect::columns(source, &others).into_iter().zip(&mut others) {
            if draft(cells, job).is_ok() {
                words.append(&mut job.remarks.missing_words);
            }
        }
    }
    words.retain(|word| spelling::is_null_word(word));
    words.sort_unstable();
    words.dedup();
    words
}

fn unusable(column: &Column, index: usize, n_rows: usize, n_missing: usize) -> Option<Unusable> {
    let present = n_rows - n_missing;
    match &column.values {
        _ if present == 0 => Some(Unusable::Empty),
        _ if present == 1 => None,
        Values::Categories(text) => {
            (text.names.len() == present && present * 2 > n_rows).then_some(Unusable::Identifier)
        }
        Values::Numbers(numbers) => {
            let counts = column.column_type() == ColumnType::Number
                && (numbers[0] == 0.0 || numbers[0] == 1.0)
                && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
            (counts && is_counter_name(&column.name, index)).then_some(Unusable::RowCounter)
        }
    }
}

/// No name, or one such as `id`, `PassengerId`, `row_number` or `Unnamed: 0`, but not `week_number`.
fn is_counter_name(name: &str, index: usize) -> bool {
    const IDS: &str = "id idx index key rowid rownames rownum rownumber unnamed";
    const COUNTERS: &str = "case line no nr num number obs record row s serial sl sno sr";
    let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let key = names::key(name);
    let words: Vec<_> =
        key.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    let is_compound =
        |word: &str| word.len() > 5 && word.ends_with("id") && !word.ends_with("paid");
    let camel_stem = name.strip_suffix("Id").or(name.strip_suffix("ID"));
    name == format!("column_{}", index + 1)
        || matches!(name, "" | "#" | "№")
        || camel_stem.is_some_and(|stem| stem.ends_with(char::is_lowercase))
        || words.iter().any(|word| is_in(IDS, word) || is_compound(word))
        || key.len() > 1 && !words.is_empty() && words.iter().all(|word| is_in(COUNTERS, word))
}
