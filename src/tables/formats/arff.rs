//! Weka's attribute-relation files, dense or sparse.

use jiff::fmt::strtime;
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};

use crate::Note;
use crate::cells::{Storage, Strings};
use crate::limits::Budget;
use crate::source::Source;

/// The numbered lines that are neither blank nor comments.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.lines().flat_map(|line| line.split('\r')).map(str::trim);
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && !line.starts_with('%'))
}

fn after_keyword<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    let is_whole = !rest.starts_with(|c: char| c.is_alphanumeric() || c == ',');
    (start.eq_ignore_ascii_case(keyword) && is_whole).then(|| rest.trim_start())
}

pub(super) fn is_arff(text: &str) -> bool {
    lines(text).next().is_some_and(|(_, line)| after_keyword(line, "@relation").is_some())
}

struct Attribute {
    name: String,
    kind: Kind,
    cells: Strings,
}

enum Kind {
    Numeric,
    /// With the pattern of `strtime`, if the file gives one.
    Date(Option<String>),
    /// With the value that a sparse row leaves out.
    Text(String),
}

pub(super) fn read(text: &str, budget: Budget, notes: &mut Vec<Note>) -> Result<Source> {
    let at = |number: usize| move |error: Error| error.context(format_args!("line {number}"));
    let (mut lines, mut attributes) = (lines(text).skip(1), Vec::new());
    for (number, line) in
        lines.by_ref().take_while(|(_, line)| after_keyword(line, "@data").is_none())
    {
        attributes.push(attribute(line).map_err(at(number))?);
    }
    let (mut numbers, mut has_weights, mut bytes) = (Vec::new(), false, 0);
    for (number, line) in lines {
        numbers.push(number as u32);
        budget.allow_cells(numbers.len(), attributes.len())?;
        let (values, has_weight) = row(line, &attributes).map_err(at(number))?;
        has_weights |= has_weight;
        for (attribute, value) in attributes.iter_mut().zip(values) {
            bytes += value.len();
            attribute.push(&value).map_err(at(number))?;
        }
        budget.allow(bytes)?;
    }
    if has_weights {
        notes.push(Topic::ColumnsLeftOut.note("left out the weights of the rows"));
    }
    let column = |Attribute { name, kind, cells }| match kind {
        Kind::Text(_) => (name, Storage::Text(cells).into()),
        Kind::Numeric | Kind::Date(_) => (name, Storage::Strings(cells).into()),
    };
    let mut source = Source::of_columns(attributes.into_iter().map(column).collect(), notes)?;
    source.origin.lines = numbers.into();
    Ok(source)
}

fn attribute(line: &str) -> Result<Attribute> {
    let unknown = || Error::data(format!("{} is no attribute that can be read", quoted(line)));
    let mut rest = after_keyword(line, "@attribute").ok_or_else(unknown)?;
    let name = token(&mut rest)?.ok_or_else(unknown)?;
    let kind = match rest.strip_prefix('{') {
        Some(mut values) => Kind::Text(token(&mut values)?.unwrap_or_default()),
        None => match token(&mut rest)?.unwrap_or_default().to_lowercase().split('[').next() {
            Some("numeric" | "real" | "integer") => Kind::Numeric,
            Some("string") => Kind::Text(String::new()),
            Some("date") => Kind::Date(token(&mut rest)?.map(|java| date_pattern(&java))),
            _ => return Err(unknown()),
        },
    };
    Ok(Attribute { name, kind, cells: Strings::default() })
}

/// Java's pattern for dates as one of `strtime`.
fn date_pattern(java: &str) -> String {
    #[rustfmt::skip]
    const FIELDS: [(&str, &str); 9] = [
        ("'", ""), ("yyyy", "%Y"), ("yy", "%y"), ("MMM", "%b"), ("mm", "%M"), ("MM", "%m"),
        ("dd", "%d"), ("HH", "%H"), ("ss", "%S"),
    ];
    FIELDS.iter().fold(java.to_owned(), |pattern, (java, ours)| pattern.replace(java, ours))
}

impl Attribute {
    fn push(&mut self, value: &str) -> Result<()> {
        match &self.kind {
            Kind::Numeric if !value.is_empty() && value.parse::<f64>().is_err() => {
                let (name, value) = (quoted(&self.name), quoted(value));
                return Err(Error::data(format!(
                    "{value} is not a number, as {name} is declared to be"
                )));
            }
            Kind::Numeric => self.cells.push_number(value),
            // What the pattern does not explain is left to the rules for any date.
            Kind::Date(Some(pattern)) => {
                match strtime::parse(pattern, value).and_then(|at| at.to_datetime()) {
                    Ok(moment) => self.cells.push(&moment.to_string()),
                    Err(_) => self.cells.push(value),
                }
            }
            _ => self.cells.push(value),
        }
        Ok(())
    }
}

/// A row's value for each attribute, and whether a weight follows them.
fn row(line: &str, attributes: &[Attribute]) -> Result<(Vec<String>, bool)> {
    let mut rest = line.strip_prefix('{').unwrap_or(line);
    let mut values = Vec::new();
    while let Some(value) = token(&mut rest)? {
        values.push(value);
    }
    let (count, width) = (values.len(), attributes.len());
    if !line.starts_with('{') {
        let fault = || Error::data(format!("there are {count} values for {width} attributes"));
        return (count == width).then_some((values, rest.starts_with('{'))).ok_or_else(fault);
    }
    let zero = |attribute: &Attribute| match &attribute.kind {
        Kind::Numeric => "0".to_owned(),
        Kind::Date(_) => "1970-01-01".to_owned(),
        Kind::Text(first) => first.clone(),
    };
    let mut full: Vec<String> = attributes.iter().map(zero).collect();
    for pair in values.chunks(2) {
        match (pair[0].parse().ok().and_then(|index: usize| full.get_mut(index)), pair.get(1)) {
            (Some(cell), Some(value)) => cell.clone_from(value),
            _ => return Err(Error::data(format!("{} is no index with a value", quoted(&pair[0])))),
        }
    }
    let after =
        rest.strip_prefix('}').ok_or_else(|| Error::data("the row's brace is never closed"))?;
    Ok((full, after.contains('{')))
}

/// Takes a word or a quoted text off the front, unless a brace or a comment is there. A bare `?`
/// is empty.
fn token(rest: &mut &str) -> Result<Option<String>> {
    let is_separator = |c: char| c.is_whitespace() || c == ',';
    let text = rest.trim_start_matches(is_separator);
    let (token, length) = match text.chars().next() {
        None | Some('{' | '}' | '%') => (None, 0),
        Some(quote @ ('\'' | '"')) => {
            let (mut token, mut chars) = (String::new(), text[1..].chars());
            loop {
                token.push(match chars.next() {
                    None => return Err(Error::data("a quotation mark is never closed")),
                    Some('\\') => match chars.next().unwrap_or('\\') {
                        'n' => '\n',
                        'r' => '\r',
                        't' => '\t',
                        escaped => escaped,
                    },
                    Some(c) if c == quote => {
                        break (Some(token), text.len() - chars.as_str().len());
                    }
                    Some(c) => c,
                });
            }
        }
        Some(_) => {
            let end =
                text.find(|c| is_separator(c) || matches!(c, '{' | '}')).unwrap_or(text.len());
            (Some(if &text[..end] == "?" { "" } else { &text[..end] }.to_owned()), end)
        }
    };
    *rest = text[length..].trim_start();
    Ok(token)
}
