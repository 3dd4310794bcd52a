//! Giving each column its type.
//!
//! Cells are [collected](collect) as numbers for as long as they are numbers, and otherwise as a
//! dictionary of spellings. Each column then becomes a [`Draft`] on its own evidence. Last, what a
//! column leaves open (is `1,234` a thousand? is `01/02` in January?) is settled by the others.

mod collect;
mod dates;
mod dictionary;
mod elsewhere;
mod lookalikes;
mod numbers;
mod remarks;
mod text;

use self::collect::Collected;
use self::dates::Dates;
use self::dictionary::Dictionary;
use self::elsewhere::Elsewhere;
use self::numbers::Numbers;
use self::remarks::Remarks;
use super::kind::Kind;
use super::names::{self, quoted};
use super::number::Mark;
use super::sheet::Source;
use super::{Column, ColumnKind, ColumnType, DateOrder, Sheet, Table, Unusable, Values};
use crate::{Error, Result};

/// A column to read.
pub(super) struct Request<'a> {
    pub index: usize,
    pub name: &'a str,
    /// The type that the user gave it.
    pub given: Option<ColumnType>,
    /// How it was read in training, which outranks `given`.
    pub trained: Option<&'a ColumnKind>,
}

impl Request<'_> {
    fn column_type(&self) -> Option<ColumnType> {
        self.trained.map(ColumnKind::column_type).or(self.given)
    }

    fn trained_mark(&self) -> Option<Mark> {
        if let Kind::Number { decimal, .. } = self.trained?.0 { decimal } else { None }
    }

    fn trained_order(&self) -> Option<DateOrder> {
        if let Kind::Date { order, .. } = self.trained?.0 { order } else { None }
    }

    /// Whether cells of another type count as missing.
    fn is_lenient(&self) -> bool {
        self.given.is_some() && self.given == self.column_type()
            || self.trained.is_some_and(ColumnKind::is_lenient)
    }

    /// The flag that gives this column a type.
    fn flag(&self, column_type: ColumnType) -> String {
        let setting = format!("{}={column_type}", self.name);
        let is_bare =
            self.name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'));
        format!("--type {}", if is_bare { setting } else { format!("{setting:?}") })
    }
}

/// One column on its way to a type.
struct Job<'a> {
    sheet: &'a Sheet,
    request: &'a Request<'a>,
    remarks: Remarks,
}

impl Job<'_> {
    /// For example `line 7, column "price": "12..5" is not a number`.
    fn fault(&self, row: usize, complaint: &str) -> Error {
        let (place, name) = (self.sheet.origin.place(row), quoted(self.request.name));
        Error::data(format!("{place}, column {name}: {} {complaint}", self.cell(row)))
    }

    fn cell(&self, row: usize) -> String {
        quoted(&self.sheet.cell(row, self.request.index))
    }

    /// For example `"12..5" on line 7`.
    fn example(&self, row: usize) -> String {
        format!("{} on {}", self.cell(row), self.sheet.origin.place(row))
    }
}

enum Draft {
    Numbers(Numbers),
    Dates(Dates),
    Done(Kind, Values),
}

pub(super) fn table(sheet: &Sheet, requests: &[Request<'_>]) -> Result<Table> {
    let mut drafts = Vec::new();
    for (request, collected) in requests.iter().zip(collect::columns(sheet, requests)?) {
        let mut job = Job { sheet, request, remarks: Remarks::default() };
        let draft = match collected {
            Collected::Numbers(numbers) => Draft::Numbers(numbers),
            Collected::Cells(cells) => draft(cells, &mut job)?,
        };
        drafts.push((draft, job));
    }

    let mark = Elsewhere::of(drafts.iter().filter_map(|(draft, job)| match draft {
        Draft::Numbers(numbers) => Some((numbers.mark(), job.request.trained_mark())),
        _ => None,
    }));
    let order = Elsewhere::of(drafts.iter().filter_map(|(draft, job)| match draft {
        Draft::Dates(dates) => Some((dates.order(), job.request.trained_order())),
        _ => None,
    }));
    let delimiter = match &sheet.source {
        Source::Csv(csv) => csv.delimiter,
        Source::Frame(_) => b',',
    };

    let (mut columns, mut remarks) = (Vec::new(), Vec::new());
    for (draft, mut job) in drafts {
        let (kind, values) = match draft {
            Draft::Numbers(numbers) => numbers.finish(mark, delimiter, &mut job)?,
            Draft::Dates(dates) => dates.finish(order, &mut job)?,
            Draft::Done(kind, values) => (kind, values),
        };
        let name = job.request.name;
        let mut column =
            Column { name: name.to_owned(), kind: ColumnKind(kind), values, unusable: None };
        if job.request.column_type().is_none() {
            column.unusable = unusable(&column, job.request.index, sheet.n_rows());
        }
        job.remarks.count_missing(column.n_missing());
        columns.push(column);
        remarks.push((name, job.remarks));
    }
    Ok(Table { columns, origin: sheet.origin.clone(), notes: remarks::notes(&remarks) })
}

/// The type of a column whose cells are not all numbers in one style.
fn draft(cells: Dictionary, job: &mut Job<'_>) -> Result<Draft> {
    let expected = job.request.column_type();
    let may_be = |column_type| expected.is_none_or(|expected| expected == column_type);
    if may_be(ColumnType::Boolean)
        && let Some(booleans) = text::booleans(&cells, job)?
    {
        return Ok(booleans);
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
    Ok(text::categories(cells, job))
}

fn unusable(column: &Column, index: usize, n_rows: usize) -> Option<Unusable> {
    let present = n_rows - column.n_missing();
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
    let camel_stem = name.strip_suffix("Id").or(name.strip_suffix("ID"));
    name == format!("column_{}", index + 1)
        || matches!(name, "" | "#" | "№")
        || camel_stem.is_some_and(|stem| stem.ends_with(char::is_lowercase))
        || words.iter().any(|word| is_in(IDS, word) || word.len() > 5 && word.ends_with("id"))
        || key.len() > 1 && !words.is_empty() && words.iter().all(|word| is_in(COUNTERS, word))
}
