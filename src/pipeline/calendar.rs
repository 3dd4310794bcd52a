//! The parts of a date that a model can learn from.

use serde::{Deserialize, Serialize};

/// Something to be read off a number, which for a date is in days since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Part {
    Value,
    /// From 1.
    Month,
    /// From 1.
    Day,
    /// From 0 on Monday.
    Weekday,
    /// In hours, to the second.
    TimeOfDay,
    /// 1 for a missing value, and otherwise 0.
    Missing,
    /// The seasons, which are 1 in their month, on their weekday or in their hour.
    InMonth(u8),
    OnWeekday(u8),
    InHour(u8),
}

impl Part {
    /// The parts that vary among these dates. With `as_seasons`, which suits a model that would
    /// take the month as one slope, each value of a part that recurs has its own indicator.
    pub fn of_dates(mut days: Vec<f64>, as_seasons: bool) -> Vec<Self> {
        days.retain(|day| !day.is_nan());
        days.sort_unstable_by(f64::total_cmp);
        days.dedup();
        let span = days.last().zip(days.first()).map_or(0.0, |(last, first)| last - first);
        let is_monthly = days.windows(2).all(|pair| pair[1] - pair[0] > 27.0);
        let mut parts = Vec::new();
        for part in [Self::Month, Self::Day, Self::Weekday, Self::TimeOfDay] {
            let first = days.first().map(|&day| part.of(day));
            let varies = days.iter().any(|&day| Some(part.of(day)) != first);
            let (season, cycle): (fn(u8) -> Self, f64) = match part {
                _ if !varies || is_monthly && part != Self::Month => continue,
                _ if !as_seasons => {
                    parts.push(part);
                    continue;
                }
                Self::Month => (Self::InMonth, 365.0),
                Self::Weekday => (Self::OnWeekday, 7.0),
                Self::TimeOfDay => (Self::InHour, 1.0),
                _ => continue,
            };
            let seen = days.iter().fold(0_u32, |seen, &day| seen | 1 << part.of(day) as u32);
            parts.extend((0..24).filter(|at| span >= cycle && seen >> at & 1 == 1).map(season));
        }
        parts
    }

    /// Of a season, the part that it is one whole value of, and that value.
    pub fn season(self) -> Option<(Self, f64)> {
        match self {
            Self::InMonth(month) => Some((Self::Month, month.into())),
            Self::OnWeekday(day) => Some((Self::Weekday, day.into())),
            Self::InHour(hour) => Some((Self::TimeOfDay, hour.into())),
            _ => None,
        }
    }

    /// NaN for a missing value, except in `Missing`.
    pub fn of(self, value: f64) -> f64 {
        let days = value.floor();
        let date = |part: fn(jiff::civil::Date) -> i8| {
            let since = jiff::SignedDuration::from_secs((days * 86_400.0) as i64);
            jiff::civil::date(1970, 1, 1).checked_add(since).map_or(1.0, |date| part(date).into())
        };
        match self {
            Self::Missing => value.is_nan().into(),
            Self::Value => value,
            _ if value.is_nan() => value,
            Self::Month => date(jiff::civil::Date::month),
            Self::Day => date(jiff::civil::Date::day),
            Self::Weekday => (days + 3.0).rem_euclid(7.0),
            Self::TimeOfDay => ((value - days) * 86_400.0).round() / 3600.0,
            Self::InMonth(_) | Self::OnWeekday(_) | Self::InHour(_) => {
                self.season().is_some_and(|(part, own)| part.of(value).floor() == own).into()
            }
        }
    }

    /// What follows the column's name in the feature's.
    pub fn suffix(self) -> String {
        const WEEKDAYS: [&str; 7] = ["Mon", "Tues", "Wednes", "Thurs", "Fri", "Satur", "Sun"];
        match self {
            Self::Value => String::new(),
            Self::Month => " (month)".into(),
            Self::Day => " (day)".into(),
            Self::Weekday => " (weekday)".into(),
            Self::TimeOfDay => " (time of day)".into(),
            Self::Missing => " (missing)".into(),
            Self::InMonth(month) => format!(" (month {month})"),
            Self::OnWeekday(day) => format!(" ({}day)", WEEKDAYS[usize::from(day) % 7]),
            Self::InHour(hour) => format!(" (hour {hour})"),
        }
    }
}
