//! Reading one cell as a date or a time, without knowing yet which country wrote it.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use serde::{Deserialize, Serialize};

use super::spelling;

pub(super) const SECONDS_A_DAY: f64 = 86_400.0;
const EPOCH: Date = Date::constant(1970, 1, 1);

/// Two digits stand for 1969 to 2068, as in POSIX, unless a column shows otherwise.
pub(super) const FIRST_YEAR: i16 = 1969;

/// How a date such as 01/02/03 is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DateOrder {
    /// The first of February.
    DayFirst,
    /// The second of January.
    MonthFirst,
    /// The third of February 2001.
    YearFirst,
}

impl DateOrder {
    pub(super) const ALL: [Self; 3] = [Self::DayFirst, Self::MonthFirst, Self::YearFirst];
}

/// What a cell says. Values are in days since 1970-01-01.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    /// The spelling allows one meaning.
    Fixed(f64),
    /// The order of the fields or the century is open. At least one order gives a real date.
    Open { fields: [i16; 3], style: Style, time: f64 },
    /// A time of day alone, as a fraction of a day.
    Clock(f64),
}

/// What stands between the fields of a date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    Slashes,
    Dashes,
    /// Nearly wherever dates have points, the day comes first.
    Points,
    /// The middle field was a month's name.
    Named,
}

impl Reading {
    /// Its value, if it is a real date in this order. Two digits are a year from `first_year` on.
    pub fn days(self, order: DateOrder, first_year: i16) -> Option<f64> {
        let (fields, style, time) = match self {
            Self::Fixed(days) | Self::Clock(days) => return Some(days),
            Self::Open { fields, style, time } => (fields, style, time),
        };
        let [year, month, day] = match (order, fields) {
            (DateOrder::YearFirst, fields) => fields,
            (DateOrder::MonthFirst, [month, day, year]) if style != Style::Named => {
                [year, month, day]
            }
            (_, [day, month, year]) => [year, month, day],
        };
        let first = first_year.clamp(1000, 9900);
        let year = if year < 100 { first + (year - first).rem_euclid(100) } else { year };
        Some(days(year, month, day)? + time)
    }

    fn open(fields: [i16; 3], style: Style, time: f64) -> Option<Self> {
        let reading = Self::Open { fields, style, time };
        DateOrder::ALL
            .iter()
            .any(|&order| reading.days(order, FIRST_YEAR).is_some())
            .then_some(reading)
    }
}

/// The date or time in a trimmed cell, on its own clock.
pub(super) fn read(cell: &str) -> Option<Reading> {
    Some(read_with_offset(cell)?.0)
}

/// As [`read`], with the seconds by which that clock is ahead of UTC, if the cell says.
pub(super) fn read_with_offset(cell: &str) -> Option<(Reading, Option<i32>)> {
    if cell.len() > 64 || !cell.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let cell = spelling::tidy(cell).to_lowercase();
    let cell = with_separators(&cell).unwrap_or(cell);
    let Some(colon) = cell.find(':') else {
        return Some((period(&cell).or_else(|| calendar(&cell, 0.0))?, None));
    };
    let day = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let (seconds, offset) = seconds(&cell[day.len()..])?;
    if day.is_empty() {
        let utc = seconds - f64::from(offset.unwrap_or(0));
        return Some((Reading::Clock(utc / SECONDS_A_DAY), None));
    }
    let day = day.strip_suffix(['t', ' '])?;
    let day = day.strip_suffix(" at").unwrap_or(day).trim_end_matches([' ', ',']);
    Some((calendar(day, seconds / SECONDS_A_DAY)?, offset))
}

/// ISO 8601's basic form, `20170128t093000`, in its extended one.
fn with_separators(cell: &str) -> Option<String> {
    let (day, time) = cell.split_once('t').filter(|(day, _)| day.len() == 8)?;
    let end = time.find(|c: char| !c.is_ascii_digit()).unwrap_or(time.len());
    let time = match end {
        4 => format!("{}:{}", &time[..2], &time[2..]),
        6 => format!("{}:{}:{}", &time[..2], &time[2..4], &time[4..]),
        _ => time.to_owned(),
    };
    let is_basic = day.bytes().all(|byte| byte.is_ascii_digit());
    is_basic.then(|| format!("{}-{}-{}t{time}", &day[..4], &day[4..6], &day[6..]))
}

/// The first day of a quarter such as `2001 q1` or `q1 2001`, or of a month such as `2001m01`.
fn period(cell: &str) -> Option<Reading> {
    const SEPARATORS: [char; 3] = [' ', '-', '/'];
    let (year, period) = match cell.starts_with('q') {
        true => cell
            .split_at_checked(2)
            .map(|(quarter, year)| (year.trim_start_matches(SEPARATORS), quarter))?,
        false => cell
            .split_at_checked(4)
            .map(|(year, rest)| (year, rest.trim_start_matches(SEPARATORS)))?,
    };
    let month = match period.split_at_checked(1)? {
        ("q", quarter) => digits(quarter, 1)? * 3 - 2,
        ("m", month) if month.len() == 2 => digits(month, 2)?,
        _ => return None,
    };
    days(digits(year, 4)?, month, 1).map(Reading::Fixed)
}

/// Whether a cell is a month's name and a short number, such as `Jan-24`, which may be day or year.
pub(super) fn is_partial(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    let Some((a, b)) = cell.split_once(['-', '/', ' ']) else { return false };
    [(a, b), (b, a)].iter().any(|(name, number)| month(name).and(digits(number, 2)).is_some())
}

/// `20240131`, or a spreadsheet's day number such as `45322`: dates only where one is expected.
pub(super) fn read_number(cell: &str) -> Option<Reading> {
    /// The spreadsheet number of 1970-01-01.
    const SERIAL_EPOCH: f64 = 25_569.0;
    let value: f64 = cell.replace(',', ".").parse().ok()?;
    if (10_000.0..100_000.0).contains(&value) {
        return Some(Reading::Fixed(value - SERIAL_EPOCH));
    }
    let (year, rest) = cell.split_at_checked(4).filter(|_| cell.len() == 8)?;
    let month_and_day = digits(rest, 4)?;
    days(digits(year, 4)?, month_and_day / 100, month_and_day % 100).map(Reading::Fixed)
}

/// To the second.
/// The moment of so many days since 1970, to the second.
pub fn civil(days: f64) -> Option<DateTime> {
    let seconds = SignedDuration::from_secs((days * SECONDS_A_DAY).round() as i64);
    EPOCH.at(0, 0, 0, 0).checked_add(seconds).ok()
}

/// ISO 8601, to the second.
pub(super) fn format(days: f64, clock: bool) -> String {
    match civil(days) {
        None => days.to_string(),
        Some(moment) if clock => moment.time().to_string(),
        Some(moment) if moment == moment.start_of_day() => moment.date().to_string(),
        Some(moment) => moment.to_string(),
    }
}

/// ISO 8601 with the time of day, even at midnight, and with any offset from UTC in seconds.
pub fn with_time_of_day(days: f64, offset: Option<i32>) -> String {
    let offset = offset.map(offset_text).unwrap_or_default();
    civil(days).map_or_else(|| days.to_string(), |local| format!("{local}{offset}"))
}

pub(super) fn offset_text(seconds: i32) -> String {
    let minutes = seconds.unsigned_abs() / 60;
    format!("{}{:02}:{:02}", if seconds < 0 { '-' } else { '+' }, minutes / 60, minutes % 60)
}

/// The seconds by which the clock of a cell is ahead of UTC, if it says.
pub fn offset_in(cell: &str) -> Option<i32> {
    read_with_offset(cell.trim())?.1
}

pub(super) fn year_of(days: f64) -> Option<i16> {
    Some(EPOCH.checked_add(SignedDuration::from_hours(days.floor() as i64 * 24)).ok()?.year())
}

/// The days since 1970 of a date from the year 1000 on.
pub fn days(year: i16, month: i16, day: i16) -> Option<f64> {
    let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    let elapsed = date.duration_since(EPOCH);
    (year >= 1000).then_some(elapsed.as_secs_f64() / SECONDS_A_DAY)
}

/// A number of at most `most` digits.
fn digits(text: &str, most: usize) -> Option<i16> {
    let plain = text.len() <= most && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| plain)
}

/// A year of two digits, or of four from 1000 on.
fn year(text: &str) -> Option<i16> {
    digits(text, 4).filter(|&year| text.len() == 2 || year >= 1000)
}

fn calendar(text: &str, time: f64) -> Option<Reading> {
    let is_separator =
        |c| matches!(c, '-' | '/' | '.' | ' ' | ',' | '年' | '月' | '日' | '년' | '월' | '일');
    let mut parts: Vec<&str> =
        text.split(is_separator).filter(|part| !matches!(*part, "" | "de" | "of")).collect();
    // As in SAS's `31jan2024`.
    if let [whole] = parts[..]
        && let (Some(start), Some(end)) =
            (whole.find(char::is_alphabetic), whole.rfind(|c: char| c.is_ascii_alphabetic()))
        && start > 0
    {
        parts = vec![&whole[..start], &whole[start..=end], &whole[end + 1..]];
    }
    if parts.len() == 4 && is_weekday(parts[0]) {
        parts.remove(0);
    }
    let at = |year, month, day| Some(days(year, month, day)? + time);
    let Some(named) = parts.iter().position(|part| month(part).is_some()) else {
        return numeric(text, &parts, time);
    };
    let month = month(parts.remove(named))?;
    let day = |text: &str| {
        let bare = ["st", "nd", "rd", "th", "er"].iter().find_map(|end| text.strip_suffix(end));
        digits(bare.unwrap_or(text), 2)
    };
    let value = match parts[..] {
        [y] if y.len() == 4 => at(year(y)?, month, 1),
        [y, d] if y.len() == 4 && year(y).is_some() => at(year(y)?, month, day(d)?),
        [d, y] if y.len() == 2 => {
            return Reading::open([day(d)?, month, year(y)?], Style::Named, time);
        }
        [d, y] => at(year(y)?, month, day(d)?),
        _ => None,
    };
    value.map(Reading::Fixed)
}

fn numeric(text: &str, parts: &[&str], time: f64) -> Option<Reading> {
    let at = |year, month, day| Some(days(year, month, day)? + time);
    let separator = text
        .chars()
        .find(|c| !c.is_ascii_digit())
        .filter(|separator| !matches!(separator, ' ' | ','))?;
    if !text.starts_with(|c: char| c.is_ascii_digit())
        || separator.is_ascii() && text.matches(separator).count() < parts.len().saturating_sub(1)
    {
        return None;
    }
    let value = match *parts {
        [y, m, d] if y.len() == 4 => at(year(y)?, digits(m, 2)?, digits(d, 2)?),
        [y, m] if y.len() == 4 && m.len() == 2 && separator != '.' => {
            at(year(y)?, digits(m, 2)?, 1)
        }
        [m, y] if y.len() == 4 && m.len() == 2 && separator == '/' => {
            at(year(y)?, digits(m, 2)?, 1)
        }
        // 1.2.10 is a version, not a date.
        [d, m, y] if separator == '.' && y.len() == 2 && d.len() + m.len() < 4 => None,
        [a, b, y] => {
            let style = match separator {
                '.' => Style::Points,
                '/' => Style::Slashes,
                _ => Style::Dashes,
            };
            return Reading::open([digits(a, 2)?, digits(b, 2)?, year(y)?], style, time);
        }
        _ => None,
    };
    value.map(Reading::Fixed)
}

/// The month that a word names or abbreviates, if there is just one.
fn month(word: &str) -> Option<i16> {
    const NAMES: [&str; 12] = [
        "january januar jänner janvier enero gennaio januari janeiro",
        "february februar février febrero febbraio februari fevereiro",
        "march märz mrz mars marzo maart mrt março",
        "april avril abril aprile",
        "may mai mayo maggio mei maio",
        "june juni juin junio giugno junho",
        "july juli juillet julio luglio julho",
        "august août agosto augustus",
        "september septembre septiembre settembre setembro",
        "october oktober octobre octubre ottobre outubro",
        "november novembre noviembre novembro",
        "december dezember décembre diciembre dicembre dezembro",
    ];
    if word.len() < 3 || !word.starts_with(char::is_alphabetic) {
        return None;
    }
    let mut months =
        (1..).zip(NAMES).filter(|(_, names)| names.split(' ').any(|name| name.starts_with(word)));
    months.next().filter(|_| months.next().is_none()).map(|(month, _)| month)
}

fn is_weekday(word: &str) -> bool {
    let names = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    word.len() >= 3 && names.iter().any(|name| name.starts_with(word))
}

/// The seconds after midnight of `14:05`, `2:05:09.5 pm` or `14:05:09+01:00`, and its offset.
fn seconds(text: &str) -> Option<(f64, Option<i32>)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !matches!(c, ':' | '.' | ','));
    let (clock, rest) = text.split_at(end.unwrap_or(text.len()));
    let mut fields = clock.splitn(3, ':');
    let mut hour = digits(fields.next()?, 2)?;
    let minute = digits(fields.next().filter(|minute| minute.len() == 2)?, 2)?;
    let second: f64 = fields.next().unwrap_or("0").replace(',', ".").parse().ok()?;

    let mut zone = rest.trim_start();
    for (word, shift) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if let Some(rest) = zone.strip_prefix(word).filter(|_| hour <= 12) {
            (hour, zone) = (hour % 12 + shift, rest.trim_start());
        }
    }
    let offset = if zone.is_empty() { None } else { Some(offset(zone)?) };
    let seconds = f64::from(hour * 60 + minute) * 60.0 + second;
    (hour < 24 && minute < 60 && second < 61.0).then_some((seconds, offset))
}

/// The seconds by which a zone, in lower case, is ahead of UTC.
pub(super) fn offset(zone: &str) -> Option<i32> {
    #[rustfmt::skip]
    const HOURS: [(&str, i32); 12] = [
        ("pst", -8), ("pdt", -7), ("mst", -7), ("mdt", -6), ("cst", -6), ("cdt", -5),
        ("est", -5), ("edt", -4), ("cet", 1), ("cest", 2), ("eet", 2), ("eest", 3),
    ];
    if let Some((_, hours)) = HOURS.iter().find(|(name, _)| *name == zone) {
        return Some(hours * 3600);
    }
    let zone = ["z", "utc", "gmt"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    let Some(size) = zone.strip_prefix(['+', '-']) else { return zone.is_empty().then_some(0) };
    let (hours, minutes) = match size.split_once(':') {
        Some(fields) => fields,
        None if size.len() == 4 => size.split_at_checked(2)?,
        None => (size, "0"),
    };
    let minutes = digits(hours, 2).filter(|&hours| hours < 24)? * 60 + digits(minutes, 2)?;
    Some(i32::from(minutes) * if zone.starts_with('-') { -60 } else { 60 })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2024-01-31: 54 years, 13 of them leap years, and 30 days.
    const DAY: f64 = (54 * 365 + 13 + 30) as f64;

    #[test]
    fn spellings_of_one_day() {
        let cells = "2024-01-31|2024/1/31|31.01.2024|31.01.24|31. 1. 2024|31 Jan 2024|31-Jan-24|\
                     January 31st, 2024|Wed, 31 Jan 2024 00:00:00 GMT|31 de enero de 2024|\
                     31 janv. 2024|2024年1月31日|2024-01-31T00:00:00+01:30|2024-01-31 12:00 AM|\
                     31JAN2024|20240131T000000|20240131T0000+01|2024/01/31 12:00:00 AM EST";
        for cell in cells.split('|') {
            assert_eq!(
                read(cell).unwrap().days(DateOrder::DayFirst, FIRST_YEAR),
                Some(DAY),
                "{cell}"
            );
        }
        assert_eq!(["20240131", "45322"].map(read_number), [Some(Reading::Fixed(DAY)); 2]);
        let offsets = ["+01:30", " EST", "Z", ""].map(|zone| format!("2024-01-31T10:00{zone}"));
        let offsets = offsets.map(|cell| read_with_offset(&cell).unwrap().1);
        assert_eq!(offsets, [Some(5400), Some(-18_000), Some(0), None]);
        assert_eq!(format(DAY, false), "2024-01-31");
        assert_eq!(format(days(9999, 12, 31).unwrap(), false), "9999-12-31");
    }

    #[test]
    fn times_are_fractions_and_orders_stay_open() {
        let orders = |cell| DateOrder::ALL.map(|order| read(cell)?.days(order, FIRST_YEAR));
        assert_eq!(orders("1/31/2024 6:00 PM"), [None, Some(DAY + 0.75), None]);
        assert_eq!(orders("01/02/2024"), [Some(DAY + 1.0), Some(DAY - 29.0), None]);
        assert_eq!(orders("24-01-31")[2], Some(DAY));
        assert_eq!(read("06:00"), Some(Reading::Clock(0.25)));
        assert_eq!(format(DAY + 0.75, false), "2024-01-31T18:00:00");
    }

    #[test]
    fn near_misses_are_not_dates() {
        let cells = "2024|2023-02-29|13/13/2024|1.2.10|1-2|May|5 mar|25:00|16:9|1 2 2024|1,2,24|\
                     2024-01-31 noon|2024-01-31T10:00 XYZ|192.168.1.1|1-2/2024|2024.10|1 jui 2024";
        for cell in cells.split('|') {
            assert_eq!(read(cell), None, "{cell}");
        }
    }
}
