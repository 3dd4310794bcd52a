//! A column of numbers, and its decimal mark.

use std::collections::BTreeMap;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::kernels::pages::prefer_huge_pages;
use mlshop_estimators::message::Message;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Result, message};

use super::dictionary::Dictionary;
use super::elsewhere::Elsewhere;
use super::job::Job;
use super::notation;
use crate::column::Values;
use crate::kind::{ColumnKind, ColumnType, Kind, Notation};
use crate::number::{self, Form, Mark, Number};
use crate::source::Body;
use crate::spelling;

/// 2⁵³, from which on floats skip whole numbers.
const EXACT_BELOW: f64 = (1u64 << 53) as f64;

#[derive(Default)]
pub(super) struct Numbers {
    values: Vec<f64>,
    /// The rows to make room for, once the column has shown a first number.
    capacity: usize,
    /// The decimal mark, once it is known.
    mark: Option<Mark>,
    grouped: bool,
    /// The rows such as `1,234` that wait for it, each with the mark that it has.
    open: Vec<(u32, Mark)>,
    /// The unit of the numbers so far: empty for none, and `None` before the first.
    unit: Option<String>,
    /// Whether a whole number has leading zeros, as postal codes do.
    padded: bool,
    /// Whether a whole number has more digits than a float keeps, as account numbers can.
    rounded: bool,
    /// Whether the format declares a number with a fraction, which speaks for a decimal point.
    has_typed_fractions: bool,
    /// The ways in which missing values were spelled.
    pub missing_words: Vec<String>,
    notation: Notation,
}

impl Numbers {
    pub fn new(mark: Option<Mark>, capacity: usize) -> Self {
        Self { mark, capacity, ..Self::default() }
    }

    pub fn exactly(values: Vec<f64>) -> Self {
        let has_typed_fractions = values.iter().any(|value| value.fract().abs() > 0.0);
        Self { values, has_typed_fractions, ..Self::default() }
    }

    /// Why these are codes, if they are. CSV has no text to tell padded numbers from.
    pub fn why_codes(&self, job: &Job<'_>) -> Option<&'static str> {
        match self.mark().or(self.open.first().map(|open| open.1)) {
            None if self.rounded => Some("numbers would lose digits"),
            None if self.padded && matches!(job.source.body, Body::Columns(_)) => {
                Some("it has leading zeros")
            }
            _ => None,
        }
    }

    /// Whether its commas could as well separate the items of a list.
    pub fn may_be_lists(&self) -> bool {
        self.mark == Some(Mark::Comma)
            && !self.grouped
            && !self.has_typed_fractions
            && self.unit.as_deref() == Some("")
            && !self.values.iter().any(|&value| value < 0.0)
    }

    pub fn mark(&self) -> Option<Mark> {
        self.mark.or(self.has_typed_fractions.then_some(Mark::Point))
    }

    /// Adds a trimmed cell, if it is missing or a number in the style of those before it.
    #[inline]
    pub fn push(&mut self, cell: &str) -> bool {
        match number::read(cell) {
            Some(number) => return self.push_number(cell, number),
            None if spelling::is_missing(cell) => self.values.push(f64::NAN),
            None => return false,
        }
        self.note_missing_word(cell);
        true
    }

    /// Adds the first of some cells and gives its length, if it is a bare number that tells nothing
    /// new about the column. This is [`push`](Self::push) without the search for the cell's end.
    #[inline]
    pub fn push_usual(&mut self, cells: &[u8], delimiter: u8) -> Option<usize> {
        // The parser would branch on the sign, which no processor can predict.
        let sign = usize::from(*cells.first()? == b'-');
        let digits = &cells[sign..];
        let is_padded =
            matches!(digits.get(1), Some(b'0'..=b'9' | b'e' | b'E')) && digits[0] == b'0';
        if is_padded || !digits.first()?.is_ascii_digit() || !self.unit.as_ref()?.is_empty() {
            return None;
        }
        let (value, length) = number::short_decimal(digits, delimiter)
            .or_else(|| fast_float2::parse_partial(digits).ok())?;
        let is_usual = digits.get(length).is_none_or(|&next| next == delimiter)
            && value < EXACT_BELOW
            && (self.mark == Some(Mark::Point) || digits[..length].iter().all(u8::is_ascii_digit));
        is_usual.then(|| {
            self.values.push(f64::from_bits(value.to_bits() | (sign as u64) << 63));
            sign + length
        })
    }

    fn note_missing_word(&mut self, cell: &str) {
        if !cell.is_empty()
            && self.missing_words.len() < 8
            && !self.missing_words.iter().any(|word| word == cell)
        {
            self.missing_words.push(cell.to_owned());
        }
    }

    /// Whether a number in this unit can follow those so far.
    #[inline]
    fn take_unit(&mut self, unit: &str) -> bool {
        match &self.unit {
            Some(known) if known.len() == unit.len() && (unit.is_empty() || known == unit) => {}
            Some(known) if !units_agree(known, unit) => return false,
            Some(_) if unit.is_empty() => {}
            _ => {
                self.values.reserve_exact(self.capacity.saturating_sub(self.values.len()));
                prefer_huge_pages(&mut self.values);
                self.unit = Some(unit.to_owned());
            }
        }
        true
    }

    #[inline]
    pub fn push_number(
        &mut self,
        cell: &str,
        Number { mut value, form, unit }: Number<'_>,
    ) -> bool {
        if !self.take_unit(unit) {
            return false;
        }
        match (form, self.mark) {
            (Form::Whole, _) => {
                self.padded |= cell.len() > 2 && cell.starts_with('0') && unit.is_empty();
                self.rounded |= value.abs() >= EXACT_BELOW
                    && !cell.contains(['e', 'E'])
                    && cell != value.to_string();
            }
            (Form::Typed, _) => self.has_typed_fractions |= value.fract() != 0.0,
            (Form::Decimal(mark) | Form::Grouped(mark), known) => {
                if known == Some(mark.other()) {
                    return false;
                }
                self.mark = Some(mark);
                self.grouped |= matches!(form, Form::Grouped(_));
            }
            (Form::Open(mark), Some(known)) if mark == known => value /= 1000.0,
            (Form::Open(_), Some(_)) => self.grouped = true,
            (Form::Open(mark), None) => self.open.push((self.values.len() as u32, mark)),
        }
        self.values.push(value);
        true
    }

    /// These rows and then the `later` ones, if they agree in unit and decimal mark.
    pub fn joined(mut self, later: Self) -> Option<Self> {
        if let Some(unit) = &later.unit {
            self.take_unit(unit).then_some(())?;
        }
        if self.mark.zip(later.mark).is_some_and(|(ours, theirs)| ours != theirs) {
            return None;
        }
        self.mark = self.mark.or(later.mark);
        let offset = self.values.len() as u32;
        self.open.extend(later.open.iter().map(|&(row, mark)| (row + offset, mark)));
        self.values.extend_from_slice(&later.values);
        self.grouped |= later.grouped;
        self.padded |= later.padded;
        self.rounded |= later.rounded;
        later.missing_words.iter().for_each(|word| self.note_missing_word(word));
        Some(self)
    }

    /// The column as numbers in its commonest style, if that is what it holds.
    pub fn among(cells: &Dictionary, job: &mut Job<'_>) -> Result<Option<Self>> {
        let (readings, notation, remarks) = notation::read(cells, job);
        let readings: Vec<_> = cells.spellings().map(|(cell, _)| cell).zip(readings).collect();
        let counted = readings.iter().zip(cells.spellings());
        let counted: Vec<_> =
            counted.filter_map(|(reading, (_, count))| Some((reading.1?, count))).collect();
        let given = job.options.decimal_mark();
        let (unit, mark) = (commonest_unit(&counted), given.unwrap_or(commonest_mark(&counted)));
        let fits = |number: Number<'_>| {
            (number.unit == unit || number.unit.is_empty() && number::is_currency(unit))
                && number.form.decimal_mark() != Some(mark.other())
        };
        let fit: Vec<bool> = readings.iter().map(|reading| reading.1.is_some_and(fits)).collect();
        if !cells.admits(ColumnType::Number, &fit, job)? {
            return Ok(None);
        }
        remarks.into_iter().for_each(|remark| job.remarks.add(Topic::Units, remark));
        let mut numbers = Self { notation, ..Self::new(given, cells.codes.len()) };
        for &code in &cells.codes {
            let (cell, number) = readings[code as usize];
            let number = number.filter(|_| fit[code as usize]);
            if !number.is_some_and(|number| numbers.push_number(cell, number)) {
                numbers.values.push(f64::NAN);
            }
        }
        Ok(Some(numbers))
    }

    /// Settles the open rows.
    pub fn finish(
        mut self,
        elsewhere: Elsewhere<Mark>,
        job: &mut Job<'_>,
    ) -> Result<(Kind, Values)> {
        let delimiter = job.source.delimiter();
        let unit = self.unit.take();
        let mut trained_mark = None;
        if let Some(ColumnKind(Kind::Number { decimal, grouped, unit: trained, .. })) =
            job.request.trained
        {
            self.compare_units(unit.as_deref(), trained, job)?;
            // If training had no thousands separators here, the other mark is not taken for one.
            let explains = |mark: &Mark| *grouped || self.open.iter().all(|open| open.1 == *mark);
            trained_mark = decimal.filter(explains);
        }
        let known = self.mark().or(elsewhere.weighed_against(trained_mark));
        let mark = match (known, self.open.first()) {
            (None, Some(&(row, found))) => Some(self.guess(row as usize, found, delimiter, job)?),
            _ => known,
        };
        let only_training_tells = self.mark().or(elsewhere.weighed_against(None)) != known;
        let has_open_point = self.open.iter().any(|open| open.1 == Mark::Point);
        if only_training_tells && has_open_point && mark == Some(Mark::Point) && delimiter != b',' {
            job.remarks.add(Topic::DecimalMark, doubtful_point());
        }
        for &(row, found) in &self.open {
            if Some(found) == mark {
                self.values[row as usize] /= 1000.0;
            } else {
                self.grouped = true;
            }
        }

        let (unit, lenient) = (unit.unwrap_or_default(), job.request.is_lenient());
        self.remark(mark, &unit, job);
        let Self { grouped, notation, .. } = self;
        let kind =
            Kind::Number { decimal: mark, grouped, unit, lenient, notation, markers: Vec::new() };
        Ok((kind, Values::Numbers(self.values)))
    }

    fn compare_units(&self, unit: Option<&str>, trained: &str, job: &mut Job<'_>) -> Result<()> {
        let are_shares = self.has_typed_fractions && !self.values.iter().any(|it| it.abs() > 1.0);
        let Some(unit) = unit.or(are_shares.then_some("")).filter(|&unit| unit != trained) else {
            return Ok(());
        };
        let complaint = match (unit, trained) {
            ("", "%" | "％" | "‰") if are_shares && !job.request.is_legacy => format!(
                "may be a share of 1, but the column was in {trained} in training; write it as text \
                 with that sign"
            ),
            ("", _) => {
                let remark = format!("taken to be in {}, as in training", quoted(trained));
                job.remarks.add(Topic::Units, remark);
                return Ok(());
            }
            // Training may have had 12 or 0.12 for it. Any other unit can only have been left out.
            ("%" | "％" | "‰", "") => {
                "is a share, but the column held plain numbers in training; \
                                       write it as it was written there"
                    .to_owned()
            }
            (_, "") => return Ok(()),
            _ => {
                format!("is not in {}, as the column was in training; convert it", quoted(trained))
            }
        };
        let row = self.values.iter().position(|value| !value.is_nan()).unwrap_or(0);
        Err(job.fault(row, &complaint))
    }

    fn remark(&self, mark: Option<Mark>, unit: &str, job: &mut Job<'_>) {
        if job.options.decimal.is_none() && (self.mark.is_some() || !self.open.is_empty()) {
            let style = match (mark, self.grouped) {
                (Some(Mark::Comma), false) => Some("read with a decimal comma"),
                (Some(Mark::Comma), true) => Some("read with points between thousands"),
                (_, true) => Some("read with commas between thousands"),
                (_, false) => None,
            };
            if let Some(style) = style {
                job.remarks
                    .add(Topic::DecimalMark, message!("{style}; " [decimal] " overrules this"));
            }
        }
        if !unit.is_empty() {
            job.remarks.add(Topic::Units, format!("read as numbers, without the {}", quoted(unit)));
        }
        let doubts =
            [(self.padded, "despite leading zeros"), (self.rounded, "rounded to 16 digits")];
        for (_, doubt) in doubts.iter().filter(|it| it.0 && job.request.column_type().is_none()) {
            let flag = job.request.flag(ColumnType::Text);
            let remark = message!("read as numbers {doubt}; if they are codes, pass "(flag));
            job.remarks.add(Topic::Units, remark);
        }
    }

    /// Whether the column has values such as 950, beside which 1.250 looks like a thousand.
    fn has_hundreds(&self) -> bool {
        self.values.iter().any(|value| (100.0..1000.0).contains(&value.abs()))
    }

    /// The decimal mark when nothing but the delimiter speaks for one.
    fn guess(&self, row: usize, found: Mark, delimiter: u8, job: &mut Job<'_>) -> Result<Mark> {
        match (delimiter, found) {
            (b',', Mark::Comma) => Ok(Mark::Point),
            (b',', Mark::Point) if !self.has_hundreds() => Ok(Mark::Point),
            (b';', _) | (_, Mark::Comma) => {
                let (whole, decimal) = (self.values[row], self.values[row] / 1000.0);
                let (same, other) = if found == Mark::Comma { (',', '.') } else { ('.', ',') };
                let complaint = message!(
                    "could be {decimal} or {whole}, and nothing else in the file tells which; "
                    "pass " [decimal] " '{same}' for the first or "
                    [decimal] " '{other}' for the second"
                );
                Err(job.fault(row, &complaint))
            }
            (_, Mark::Point) => {
                job.remarks.add(Topic::DecimalMark, doubtful_point());
                Ok(Mark::Point)
            }
        }
    }
}

fn commonest_unit<'a>(numbers: &[(Number<'a>, usize)]) -> &'a str {
    let mut counts = BTreeMap::new();
    numbers.iter().for_each(|(number, count)| *counts.entry(number.unit).or_insert(0) += count);
    let commonest = counts.iter().rev().max_by_key(|found| found.1).map_or("", |found| found.0);
    // A lone currency is the column's, even if most cells leave it out.
    let currencies: Vec<_> = counts.into_keys().filter(|unit| number::is_currency(unit)).collect();
    match (commonest, &currencies[..]) {
        ("", [currency]) => currency,
        _ => commonest,
    }
}

fn commonest_mark(numbers: &[(Number<'_>, usize)]) -> Mark {
    let count = |mark| -> usize {
        numbers
            .iter()
            .filter(|found| found.0.form.decimal_mark() == Some(mark))
            .map(|found| found.1)
            .sum()
    };
    if count(Mark::Comma) > count(Mark::Point) { Mark::Comma } else { Mark::Point }
}

fn units_agree(a: &str, b: &str) -> bool {
    a.is_empty() && number::is_currency(b) || b.is_empty() && number::is_currency(a)
}

fn doubtful_point() -> Message {
    message!("read with a decimal point; if it separates thousands, pass " [decimal] " ','")
}
