//! JSON Lines, arrays of records, and pandas' other layouts. Nested objects become columns such as `a.b`.

use std::borrow::Cow;
use std::fmt;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use polars::prelude::{PlIndexMap, PlIndexSet};
use serde::de::{self, Deserializer as _, SeqAccess, Visitor};
use serde_json::{Deserializer, Map, Value};

use crate::cells::{Storage, Strings};
use crate::file::records::line_breaks;
use crate::limits::{Budget, MAX_DEPTH};
use crate::source::Source;
use crate::{Note, date, names};

/// Whether the text starts as an object or an array of objects or arrays, and not as `[id],[name]`.
pub(super) fn is_json(text: &str) -> bool {
    let lines = text.trim_start_matches('\u{feff}').lines().filter(|line| !is_remark(line));
    let marks = lines.flat_map(str::chars).filter(|&c| !c.is_whitespace());
    matches!(marks.take(2).collect::<String>().as_str(), "{\"" | "{}" | "[{" | "[[" | "[]")
}

/// A comment, or the code fence around text copied from Markdown.
fn is_remark(line: &str) -> bool {
    ["//", "#", "```"].iter().any(|start| line.starts_with(start))
}

/// Whole numbers with this many digits may not fit into 64 bits.
const LONG: usize = 19;

/// The text without remarks, with Python's `NaN` and `Infinity` as JSON can have them, and with
/// long whole numbers in quotes, so that they keep their digits.
pub fn standard(text: &str) -> Cow<'_, str> {
    const WORDS: [(&str, &str); 3] =
        [("NaN", "null"), ("-Infinity", "\"-inf\""), ("Infinity", "\"inf\"")];
    let has_long = |text: &str| text.split(|c: char| !c.is_ascii_digit() && c != '.').any(is_long);
    if !WORDS.iter().any(|word| text.contains(word.0))
        && !text.lines().any(is_remark)
        && !has_long(text)
    {
        return text.into();
    }
    let mut out = String::with_capacity(text.len());
    // A string never spans lines.
    for line in text.split_inclusive('\n') {
        let (mut in_string, mut rest) = (false, if is_remark(line) { "\n" } else { line });
        while let Some(end) = rest.find(['"', '\\']).or((!rest.is_empty()).then_some(rest.len())) {
            let (piece, after) = rest.split_at(end);
            let words = WORDS.iter().filter(|word| !in_string && piece.contains(word.0));
            let piece =
                words.fold(Cow::from(piece), |piece, word| piece.replace(word.0, word.1).into());
            for token in piece.split_inclusive([',', ':', '[', ']', '}']) {
                let number = token.trim_end_matches([',', ']', '}']).trim();
                match !in_string && is_long(number.trim_start_matches('-')) {
                    true => out += &token.replace(number, &format!("\"{number}\"")),
                    false => out += token,
                }
            }
            let length = if after.starts_with("\\\"") || after.starts_with("\\\\") {
                2
            } else {
                after.len().min(1)
            };
            in_string ^= after.starts_with('"');
            out += &after[..length];
            rest = &after[length..];
        }
    }
    out.into()
}

fn is_long(digits: &str) -> bool {
    digits.len() >= LONG && digits.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn is_record(line: &str) -> bool {
    serde_json::from_str::<Map<String, Value>>(&standard(line)).is_ok()
}

pub(super) fn read(text: &str, budget: Budget, notes: &mut Vec<Note>) -> Result<Source> {
    let text = &*standard(text);
    if !text.trim_start().starts_with('[') {
        return read_lines(text, 1, &[], budget, notes);
    }
    let (mut table, mut json) = (Records::new(budget), Deserializer::from_str(text));
    let read = json.deserialize_seq(&mut table).and_then(|()| json.end());
    read.map_err(|cause| table.fault.take().unwrap_or_else(|| invalid(&cause)))?;
    table.finish(notes)
}

/// Objects one after another, from line `first` of a file whose earlier lines had these `names`.
pub(crate) fn read_lines(
    text: &str,
    first: usize,
    names: &[String],
    budget: Budget,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let (text, mut table) = (&*standard(text), Records::new(budget));
    table.columns.extend(names.iter().map(|name| (name.clone(), Strings::default())));
    let mut values = Deserializer::from_str(text).into_iter::<Value>();
    let (mut lines, mut line, mut at) = (Vec::new(), first, 0);
    loop {
        let start = text.len() - text[values.byte_offset()..].trim_start().len();
        let Some(value) = values.next() else { break };
        let value = value.map_err(|cause| match first {
            1 => invalid(&cause),
            _ => invalid(&cause).context(format_args!("counting from line {first}")),
        })?;
        if lines.is_empty()
            && first == 1
            && text[values.byte_offset()..].trim().is_empty()
            && let Some(records) = wrapped(&value, budget, notes)?
        {
            return of_records(&records, budget, notes);
        }
        (line, at) = (line + line_breaks(&text[at..start]), start);
        table.push(&value).map_err(|error| error.context(format_args!("line {line}")))?;
        lines.push(line as u32);
    }
    let mut source = table.finish(notes)?;
    source.origin.lines = lines.into();
    Ok(source)
}

pub(crate) fn of_records(
    records: &[Value],
    budget: Budget,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let mut table = Records::new(budget);
    records.iter().try_for_each(|record| table.push_row(record))?;
    table.finish(notes)
}

fn invalid(cause: &serde_json::Error) -> Error {
    Error::data(format!("the JSON is cut off, damaged or nested too deeply: {cause}"))
}

/// The records of a file that is one object: `{"count": 2, "data": [{..}, {..}]}`, a list for each
/// column, or what pandas writes by column, by index or split.
fn wrapped<'v>(
    value: &'v Value,
    budget: Budget,
    notes: &mut Vec<Note>,
) -> Result<Option<Cow<'v, [Value]>>> {
    let Some(fields) = value.as_object().filter(|it| !it.is_empty()) else { return Ok(None) };
    let lists = fields.iter().filter_map(|(key, value)| {
        Some((key, value.as_array().filter(|items| items.first().is_some_and(Value::is_object))?))
    });
    let lists: Vec<_> = lists.collect();
    if let [(key, records)] = lists[..] {
        notes.push(Topic::Sheet.note(format!("read the records under {}", quoted(key))));
        return Ok(Some(records.into()));
    }
    let unclear = || {
        Error::data(
            "this JSON does not show what its rows are; write it as one record for each row",
        )
    };
    if let (Some(Value::Array(names)), Some(Value::Array(rows))) =
        (fields.get("columns"), fields.get("data"))
    {
        let name = |name: &Value| name.as_str().map_or_else(|| name.to_string(), String::from);
        budget.allow(rows.len().saturating_mul(names.iter().map(|it| name(it).len()).sum()))?;
        let record = |row: &Value| {
            let cells = row.as_array().filter(|it| it.len() == names.len()).ok_or_else(unclear)?;
            Ok(names.iter().map(name).zip(cells.iter().cloned()).collect())
        };
        return rows.iter().map(record).collect::<Result<_>>().map(Some);
    }

    let keys = |value: &Value| match value {
        Value::Array(items) => Some(Vec::from_iter((0..items.len()).map(|at| at.to_string()))),
        _ => Some(value.as_object()?.keys().cloned().collect()),
    };
    let Some(inner) = fields.values().map(keys).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let is_index = |key: &String| key.parse::<i64>().is_ok() || date::read(key).is_some();
    let is_grid = lists.is_empty() && inner.iter().all(|keys| *keys == inner[0]);
    if is_grid && inner[0].iter().all(is_index) {
        budget.allow(inner[0].len().saturating_mul(fields.keys().map(String::len).sum()))?;
        let cell =
            |column: &Value, at: usize, key: &str| column.get(at).or(column.get(key)).cloned();
        let record = |(at, key): (usize, &String)| {
            fields.iter().map(|(name, column)| (name.clone(), cell(column, at, key))).collect()
        };
        Ok(Some(inner[0].iter().enumerate().map(record).collect()))
    } else if lists.is_empty() && fields.keys().all(is_index) {
        Ok(Some(fields.values().cloned().collect()))
    } else if fields.values().all(Value::is_array)
        || is_grid && fields.len().min(inner[0].len()) > 1 && fields.len() * inner[0].len() > 4
    {
        Err(unclear())
    } else {
        // One record, with a few nested objects.
        Ok(None)
    }
}

/// The records so far, by column.
struct Records {
    columns: PlIndexMap<String, Strings>,
    /// The keys that held a list, and those that held an object.
    lists: PlIndexSet<String>,
    objects: PlIndexSet<String>,
    n_rows: usize,
    key_bytes: usize,
    budget: Budget,
    /// What ended the reading of an array, since serde carries only its own errors.
    fault: Option<Error>,
}

impl Records {
    fn new(budget: Budget) -> Self {
        let (columns, lists, objects) = Default::default();
        Self { columns, lists, objects, n_rows: 0, key_bytes: 0, budget, fault: None }
    }

    fn push_row(&mut self, record: &Value) -> Result<()> {
        self.push(record).map_err(|error| error.context(format_args!("row {}", self.n_rows)))
    }

    fn push(&mut self, record: &Value) -> Result<()> {
        let fields = record.as_object().ok_or_else(|| {
            Error::data(r#"a row of JSON must be an object, such as {"area": 80, "town": "Bern"}"#)
        })?;
        self.push_fields(fields, &mut String::new(), 1)?;
        self.n_rows += 1;
        Ok(())
    }

    fn push_fields(
        &mut self,
        fields: &Map<String, Value>,
        path: &mut String,
        depth: usize,
    ) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(Error::limit(format!(
                "objects are nested past the limit of {MAX_DEPTH} levels"
            )));
        }
        let parent = path.len();
        // Each field repeats its parents' keys.
        self.key_bytes += parent * fields.len();
        self.budget.allow(self.key_bytes)?;
        for (key, value) in fields {
            path.truncate(parent);
            path.push_str(key);
            match value {
                Value::Object(inner) => {
                    self.objects.insert(path.clone());
                    path.push('.');
                    self.push_fields(inner, path, depth + 1)?;
                }
                Value::Array(_) => _ = self.lists.insert(path.clone()),
                Value::Null => self.column(path)?.push(""),
                Value::String(text) => self.column(path)?.push(text),
                Value::Number(number) if number.is_f64() => {
                    self.column(path)?.push_number(&number.to_string());
                }
                // Whole numbers and booleans read the same as text, and keep all their digits so.
                other => self.column(path)?.push(&other.to_string()),
            }
        }
        self.budget.allow_cells(self.n_rows + 1, self.columns.len())
    }

    /// The column of that name, ready for the present row's cell.
    fn column(&mut self, name: &str) -> Result<&mut Strings> {
        let known = self.columns.get_index_of(name);
        let at =
            known.unwrap_or_else(|| self.columns.insert_full(name.into(), Strings::default()).0);
        self.budget.allow_cells(self.n_rows + 1, self.columns.len())?;
        let column = &mut self.columns[at];
        if column.len() > self.n_rows {
            return Err(Error::data(format!("two fields are named {}", quoted(name))));
        }
        column.pad(self.n_rows);
        Ok(column)
    }

    fn finish(self, notes: &mut Vec<Note>) -> Result<Source> {
        if !self.lists.is_empty() {
            let lists = names::columns(&Vec::from_iter(&self.lists));
            notes.push(Topic::ColumnsLeftOut.note(format!("left out the lists in {lists}")));
        }
        let mut columns = Vec::new();
        for (name, mut cells) in self.columns {
            // A null in place of an object or a list is no column of its own.
            let is_empty = || (0..cells.len()).all(|row| cells.get(row).is_empty());
            if !((self.objects.contains(&name) || self.lists.contains(&name)) && is_empty()) {
                cells.pad(self.n_rows);
                columns.push((name, Storage::Strings(cells).into()));
            }
        }
        Source::of_columns(columns, notes)
    }
}

/// An array is read a record at a time, since its values take many times the memory of its text.
impl<'de> Visitor<'de> for &mut Records {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of records")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut records: A) -> Result<(), A::Error> {
        while let Some(record) = records.next_element()? {
            self.fault = self.push_row(&record).err();
            if self.fault.is_some() {
                return Err(de::Error::custom("a record was refused"));
            }
        }
        Ok(())
    }
}
