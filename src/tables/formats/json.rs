//! JSON Lines, and JSON arrays of records. Nested objects become columns such as `a.b`.

use std::borrow::Cow;
use std::fmt;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use polars::prelude::{PlIndexMap, PlIndexSet};
use serde::de::{self, Deserializer as _, SeqAccess, Visitor};
use serde_json::{Deserializer, Map, Value};

use crate::cells::{Cells, Storage, Strings};
use crate::file::records::line_breaks;
use crate::limits::{Budget, MAX_DEPTH};
use crate::options::Options;
use crate::source::Source;
use crate::{Note, names};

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

/// The text without remarks, and with Python's `NaN` and `Infinity` as JSON can have them.
pub fn standard(text: &str) -> Cow<'_, str> {
    const WORDS: [(&str, &str); 3] =
        [("NaN", "null"), ("-Infinity", "\"-inf\""), ("Infinity", "\"inf\"")];
    if !text.contains("NaN") && !text.contains("Infinity") && !text.lines().any(is_remark) {
        return text.into();
    }
    let mut out = String::with_capacity(text.len());
    // A string never spans lines.
    for line in text.split_inclusive('\n') {
        let (mut in_string, mut rest) = (false, if is_remark(line) { "\n" } else { line });
        while let Some(end) = rest.find(['"', '\\']).or((!rest.is_empty()).then_some(rest.len())) {
            let (piece, after) = rest.split_at(end);
            let words = WORDS.iter().filter(|word| !in_string && piece.contains(word.0));
            out +=
                &words.fold(Cow::from(piece), |piece, word| piece.replace(word.0, word.1).into());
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

pub(super) fn is_record(line: &str) -> bool {
    serde_json::from_str::<Map<String, Value>>(&standard(line)).is_ok()
}

pub(super) fn read(
    text: &str,
    budget: Budget,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let text = &*standard(text);
    if !text.trim_start().starts_with('[') {
        return read_lines(text, 1, &[], budget, options, notes);
    }
    let (mut table, mut json) = (Records::new(budget, options), Deserializer::from_str(text));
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
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let (text, mut table) = (&*standard(text), Records::new(budget, options));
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
            && let Some((key, records)) = wrapped(&value)?
        {
            notes.push(Topic::Sheet.note(format!("read the records under {}", quoted(key))));
            return of_records(records, budget, options, notes);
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
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let mut table = Records::new(budget, options);
    records.iter().try_for_each(|record| table.push_row(record))?;
    table.finish(notes)
}

fn invalid(cause: &serde_json::Error) -> Error {
    Error::data(format!("the JSON is cut off, damaged or nested too deeply: {cause}"))
}

/// The records of a file that is one object such as `{"count": 2, "data": [{..}, {..}]}`.
fn wrapped(value: &Value) -> Result<Option<(&str, &[Value])>> {
    let Some(fields) = value.as_object() else { return Ok(None) };
    let mut lists = fields.iter().filter_map(|(key, value)| {
        let items = value.as_array().filter(|items| items.first().is_some_and(Value::is_object))?;
        Some((key.as_str(), &items[..]))
    });
    // pandas writes `{"a": {"0": 1, "1": 2}}` unless it is told otherwise.
    let is_column = |value: &Value| value.is_array() || value.get("0").is_some();
    match (lists.next(), lists.next()) {
        (Some(records), None) => Ok(Some(records)),
        _ if fields.values().all(is_column) => Err(Error::data(
            "this JSON holds columns or several lists; write it as one record for each row",
        )),
        _ => Ok(None),
    }
}

/// The records so far, by column.
struct Records<'a> {
    columns: PlIndexMap<String, Strings>,
    /// The keys that held a list, and those that held an object.
    lists: PlIndexSet<String>,
    objects: PlIndexSet<String>,
    n_rows: usize,
    key_bytes: usize,
    budget: Budget,
    options: &'a Options,
    /// What ended the reading of an array, since serde carries only its own errors.
    fault: Option<Error>,
}

impl<'a> Records<'a> {
    fn new(budget: Budget, options: &'a Options) -> Self {
        let (columns, lists, objects) = Default::default();
        Self { columns, lists, objects, n_rows: 0, key_bytes: 0, budget, options, fault: None }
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
                Value::Null => self.push_cell(path, "")?,
                Value::String(text) => self.push_cell(path, text)?,
                other => self.push_cell(path, &self.options.spell_number(&other.to_string()))?,
            }
        }
        self.budget.allow_cells(self.n_rows + 1, self.columns.len())
    }

    fn push_cell(&mut self, name: &str, cell: &str) -> Result<()> {
        let known = self.columns.get_index_of(name);
        let at =
            known.unwrap_or_else(|| self.columns.insert_full(name.into(), Strings::default()).0);
        self.budget.allow_cells(self.n_rows + 1, self.columns.len())?;
        let column = &mut self.columns[at];
        if column.len() > self.n_rows {
            return Err(Error::data(format!("two fields are named {}", quoted(name))));
        }
        column.pad(self.n_rows);
        column.push(cell);
        Ok(())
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
                columns.push((name, Cells(Storage::Strings(cells))));
            }
        }
        Ok(Source { has_typed_numbers: true, ..Source::of_columns(columns, notes)? })
    }
}

/// An array is read a record at a time, since its values take many times the memory of its text.
impl<'de> Visitor<'de> for &mut Records<'_> {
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
