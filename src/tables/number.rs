//! Reading one cell as a number, without knowing yet which country wrote it.

use serde::{Deserialize, Serialize};

use super::spelling::narrow;

const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// A point or a comma in a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn of(c: char) -> Option<Self> {
        match c {
            '.' => Some(Self::Point),
            ',' => Some(Self::Comma),
            _ => None,
        }
    }

    pub fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

/// What a number's spelling shows about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Nothing, as in `12`.
    Whole,
    /// That it is this one, as in `12,5`.
    Decimal(Mark),
    /// That it is this one, and that the other separates thousands, as in `1.200,5`.
    Grouped(Mark),
    /// Nothing, though the value depends on it, as in `1,234`. The value given is 1234.
    Open(Mark),
    /// Nothing, since its format declares it to be a number.
    Typed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number<'a> {
    /// Finite.
    pub value: f64,
    pub form: Form,
    /// The currency, percent sign or unit beside the digits, if any.
    pub unit: &'a str,
}

impl Form {
    pub fn decimal_mark(self) -> Option<Mark> {
        match self {
            Self::Decimal(mark) | Self::Grouped(mark) => Some(mark),
            Self::Whole | Self::Open(_) | Self::Typed => None,
        }
    }
}

/// The number in a trimmed cell.
#[inline]
pub(super) fn read(cell: &str) -> Option<Number<'_>> {
    match plain(cell) {
        Some((value, form)) => Some(Number { value, form, unit: "" }),
        None => decorated(cell),
    }
}

/// A number or a percentage that a file's format declares, as we have written it out.
pub(super) fn typed(cell: &str) -> Option<Number<'_>> {
    let (digits, unit) = cell.split_at(cell.trim_end_matches('%').len());
    let value = digits.parse().ok().filter(|value: &f64| value.is_finite())?;
    Some(Number { value, form: Form::Typed, unit })
}

/// The seconds of `26:00:00`, `1 days 02:00:00` or `P1DT2H`.
pub(super) fn duration(cell: &str) -> Option<Number<'_>> {
    let has_the_form =
        cell.matches(':').count() == 2 || cell.starts_with('P') && cell.contains('T');
    let span: jiff::Span = has_the_form.then(|| cell.parse().ok())??;
    let value = span.total(jiff::SpanTotal::from(jiff::Unit::Second).days_are_24_hours()).ok()?;
    Some(Number { value, form: Form::Typed, unit: "" })
}

/// Whether a cell spells a number that no model can use, such as `inf` or `1e999`.
pub(super) fn is_infinite(cell: &str) -> bool {
    cell.parse().is_ok_and(f64::is_infinite) || matches!(cell, "∞" | "-∞")
}

/// Currency signs may come and go within a column, where other units change the meaning.
pub(super) fn is_currency(unit: &str) -> bool {
    unit.contains(|c| matches!(c, '$' | '¢'..='¥' | '₠'..='⃀' | '￥'))
}

/// A sign, digits around at most one mark, and an exponent: nearly every number ever read.
#[inline]
fn plain(cell: &str) -> Option<(f64, Form)> {
    let bytes = cell.as_bytes();
    let start = usize::from(matches!(bytes.first()?, b'-' | b'+'));
    let mut mantissa = 0u64;
    let mut digits_from = |mut at: usize| {
        while let Some(digit @ b'0'..=b'9') = bytes.get(at) {
            mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            at += 1;
        }
        at
    };
    let middle = digits_from(start);
    let mark = bytes.get(middle).and_then(|&byte| Mark::of(byte.into()));
    let end = if mark.is_some() { digits_from(middle + 1) } else { middle };
    let (whole, fraction) = (middle - start, (end - middle).saturating_sub(1));
    let form = mark.map_or(Form::Whole, Form::Decimal);

    if whole + fraction == 0 {
        None
    } else if end == bytes.len() && whole + fraction < POWERS_OF_TEN.len() {
        // Both terms are exact, so their quotient is the nearest float.
        let digits = if bytes[0] == b'-' { -(mantissa as f64) } else { mantissa as f64 };
        Some(match mark {
            Some(mark) if fraction == 3 && (1..=3).contains(&whole) && bytes[start] != b'0' => {
                (digits, Form::Open(mark))
            }
            _ => (digits / POWERS_OF_TEN[fraction], form),
        })
    } else if matches!(bytes.get(end), None | Some(b'e' | b'E')) {
        let value: f64 = match mark {
            Some(Mark::Comma) => cell.replacen(',', ".", 1).parse().ok()?,
            _ => cell.parse().ok()?,
        };
        value.is_finite().then_some((value, form))
    } else {
        None
    }
}

/// The value and length of a start such as `12.345`, if a delimiter ends it within eight bytes.
/// They are taken as one word, which spares a loop whose length no processor can predict.
#[inline]
pub(super) fn short_decimal(bytes: &[u8], delimiter: u8) -> Option<(f64, usize)> {
    let each = |byte| u64::from_le_bytes([byte; 8]);
    let bytes = bytes.first_chunk::<8>()?;
    let values = u64::from_le_bytes(*bytes) ^ each(b'0');
    let no_digits = (((values & each(0x7f)) + each(0x80 - 10)) | values) & each(0x80);
    let point = no_digits.trailing_zeros() as usize / 8;
    let end = (no_digits & no_digits.wrapping_sub(1)).trailing_zeros() as usize / 8;
    if *bytes.get(end)? != delimiter || bytes[point] != b'.' || point == 0 {
        return None;
    }
    // The whole part moves up into the point's place, and then all digits to the top of the word.
    let whole = (1 << (8 * point)) - 1;
    let digits = ((values & whole) << 8 | values & !whole << 8) << (8 * (8 - end));
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let mantissa = fours as u32 * 10_000 + (fours >> 32) as u32;
    Some((f64::from(mantissa) / POWERS_OF_TEN[end - point - 1], end))
}

/// A number with thousands separators, a unit, or an accountant's brackets.
fn decorated(cell: &str) -> Option<Number<'_>> {
    // The accounting format writes zero as a dash beside the currency.
    let beside_dash = cell.strip_suffix('-').or(cell.strip_prefix('-')).map(str::trim);
    if let Some(unit) = beside_dash.filter(|unit| is_money(unit)) {
        return Some(Number { value: 0.0, form: Form::Whole, unit });
    }
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (outer_sign, rest) = split_sign(bracketed.unwrap_or(cell));
    let is_digit = |c: char| narrow(c).is_ascii_digit();
    let first = rest.find(|c| is_digit(c) || matches!(c, '.' | '-' | '−' | '+'))?;
    let (prefix, rest) = (rest[..first].trim_end(), &rest[first..]);
    let (inner_sign, rest) = split_sign(rest);
    let suffix = &rest[rest.trim_end_matches(|c| !is_digit(c)).len()..];
    let body = &rest[..rest.len() - suffix.len()];

    let unit = match (prefix, suffix) {
        ("", "") => "",
        (prefix, "") if is_money(prefix) => prefix,
        ("", suffix) if is_unit(suffix) => singular(suffix.trim_start()),
        _ => return None,
    };
    let sign = match (bracketed, outer_sign, inner_sign) {
        (Some(_), None, None) => -1.0,
        (None, sign, None) | (None, None, sign) => sign.unwrap_or(1.0),
        _ => return None,
    };
    let body: String = body.chars().map(narrow).collect();
    if body.starts_with(['-', '+']) {
        return None;
    }
    let (value, form) = plain(&body).or_else(|| grouped(&body))?;
    Some(Number { value: sign * value, form, unit })
}

fn split_sign(text: &str) -> (Option<f64>, &str) {
    match text.strip_prefix(['-', '−', '－']) {
        Some(rest) => (Some(-1.0), rest),
        None => text.strip_prefix('+').map_or((None, text), |rest| (Some(1.0), rest)),
    }
}

fn is_money(text: &str) -> bool {
    const CODES: &[&str] = &["USD", "EUR", "GBP", "CHF", "JPY", "CNY", "INR", "CAD", "AUD", "kr"];
    let letters = text.chars().filter(char::is_ascii_alphabetic).count();
    CODES.contains(&text)
        || is_currency(text) && letters <= 2 && text.chars().count() == letters + 1
}

/// A word counts as a unit only after a space, so that `5more` and `4G` stay text.
fn is_unit(suffix: &str) -> bool {
    const ATTACHED: &[&str] =
        &["%", "％", "‰", "°", "°C", "°F", "kg", "mg", "lb", "km", "cm", "mm", "m²", "m³", "ml"];
    let unit = suffix.trim_start();
    let is_word = unit.starts_with(char::is_alphabetic)
        && unit.chars().count() <= 8
        && unit.chars().all(|c| c.is_alphabetic() || matches!(c, '/' | '²' | '³'));
    ATTACHED.contains(&unit) || is_money(unit) || is_word && unit.len() < suffix.len()
}

/// "1 month" and "2 months" have one unit; "ms" and "m/s" are no plurals.
fn singular(unit: &str) -> &str {
    unit.strip_suffix('s').filter(|stem| stem.len() > 1 && !stem.contains('/')).unwrap_or(unit)
}

/// `1,234,567.5`, `1.234,5`, `1 234`, `1'234.5`, or India's `12,34,567`.
fn grouped(body: &str) -> Option<(f64, Form)> {
    let separator = body.chars().find(|c| !c.is_ascii_digit())?;
    let grouping = Mark::of(separator);
    if grouping.is_none()
        && !matches!(separator, ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’')
    {
        return None;
    }
    let end = body.find(|c: char| !c.is_ascii_digit() && c != separator).unwrap_or(body.len());
    let (whole, fraction) = body.split_at(end);
    let decimal = match fraction.chars().next() {
        Some(c) => Some(Mark::of(c)?),
        None => None,
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let all_of = |length| middle.iter().all(|group| group.len() == length);
    let regular = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (all_of(3) || separator == ',' && first.len() < 3 && all_of(2));
    let fraction = fraction.get(1..).unwrap_or_default();
    if !regular || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let value: f64 = format!("{}.{fraction}", groups.concat()).parse().ok()?;
    let form = match grouping {
        Some(mark) => Form::Grouped(mark.other()),
        None => decimal.map_or(Form::Whole, Form::Decimal),
    };
    value.is_finite().then_some((value, form))
}

#[cfg(test)]
mod tests {
    use super::Form::*;
    use super::Mark::*;
    use super::*;

    #[test]
    fn spellings_of_numbers() {
        for (cell, value, form, unit) in [
            ("-12", -12.0, Whole, ""),
            (".5", 0.5, Decimal(Point), ""),
            ("0,125", 0.125, Decimal(Comma), ""),
            ("1234.567", 1234.567, Decimal(Point), ""),
            ("1,234", 1234.0, Open(Comma), ""),
            ("-1.234", -1234.0, Open(Point), ""),
            ("1,234E+3", 1234.0, Decimal(Comma), ""),
            ("0.30000000000000004", 0.1 + 0.2, Decimal(Point), ""),
            ("1,234,567", 1_234_567.0, Grouped(Point), ""),
            ("12,34,567.5", 1_234_567.5, Grouped(Point), ""),
            ("1.234,5\u{a0}€", 1234.5, Grouped(Comma), "€"),
            ("1\u{202f}234,567", 1234.567, Decimal(Comma), ""),
            ("CHF 1'234", 1234.0, Whole, "CHF"),
            ("($1,200.50)", -1200.5, Grouped(Point), "$"),
            ("-R$ 5", -5.0, Whole, "R$"),
            ("$-5", -5.0, Whole, "$"),
            ("−12.5%", -12.5, Decimal(Point), "%"),
            ("$ -", 0.0, Whole, "$"),
            ("2 months", 2.0, Whole, "month"),
            ("80 km/h", 80.0, Whole, "km/h"),
            ("１２．５", 12.5, Decimal(Point), ""),
        ] {
            assert_eq!(read(cell), Some(Number { value, form, unit }), "{cell}");
        }
    }

    #[test]
    fn short_decimals_are_read_as_the_standard_library_reads_them() {
        let (mut random, mut n_read) = (mlshop_estimators::random::RandomState::new(0), 0);
        for _ in 0..200_000 {
            let bytes = [0; 8].map(|_| b"0123456789...;;-e:/\xb5"[random.below(20)]);
            let cell = bytes.iter().position(|&byte| byte == b';').map(|end| &bytes[..end]);
            let is_decimal = |cell: &&[u8]| {
                cell.iter().filter(|byte| !byte.is_ascii_digit()).eq(b".") && cell[0] != b'.'
            };
            let parsed = |cell: &[u8]| (str::from_utf8(cell).unwrap().parse().unwrap(), cell.len());
            let expected = cell.filter(is_decimal).map(parsed);
            assert_eq!(short_decimal(&bytes, b';'), expected, "{}", bytes.escape_ascii());
            n_read += usize::from(expected.is_some());
        }
        assert!(n_read > 1000);
    }

    #[test]
    fn near_misses_are_not_numbers() {
        let cells = "|-|.|e5|1e|inf|nan|1e999|12..5|1.2.3|1,23,4|0,123,456|5more|4G|W1|<5|3-4|--5|---5|\
                     (-5)|$5 kg|1 2|12 34,5|2024-01-31|1/2|5 or more|0x10|1_000|1,234.5.6";
        for cell in cells.split('|') {
            assert_eq!(read(cell), None, "{cell}");
        }
    }
}
