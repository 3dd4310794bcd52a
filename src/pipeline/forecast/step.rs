//! The grid that the times of a series lie on. Times are numbers, or days since 1970.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use jiff::civil::Date;
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::date;

use super::every::{Every, Unit};
use crate::calendar::Part;

const DAY: i64 = 86_400;
/// In days. Summer time moves a daily reading by an hour.
const SLACK: f64 = 1.01 / 24.0;

/// A grid, whose periods are `count` ticks of its clock apart.
#[derive(Clone, Debug)]
pub(super) struct Step {
    clock: Clock,
    pub count: i64,
    time_of_day: f64,
}

#[derive(Clone, Debug)]
enum Clock {
    Seconds,
    /// The days that fall on these weekdays, from 0 on Monday.
    Days(Vec<i64>),
    Months(DayOfMonth),
    /// Months as numbers, such as 202401.
    YearMonths,
    /// So many ticks to a unit: 1 for whole numbers, and 12 for months as fractional years.
    Numbers {
        origin: f64,
        per_unit: f64,
    },
}

#[derive(Clone, Copy, Debug)]
enum DayOfMonth {
    /// Or the last, in a shorter month.
    Numbered(i8),
    FirstBusinessDay,
    LastBusinessDay,
}

impl Step {
    /// The grid that most of the times lie on. Each series' times are sorted and distinct.
    pub fn find(series: &[Vec<f64>], are_dates: bool, every: Option<Every>) -> Result<Self> {
        let times = Vec::from_iter(series.iter().flatten().copied());
        let gaps =
            || series.iter().flat_map(|times| times.windows(2).map(|pair| pair[1] - pair[0]));
        let clock = match are_dates {
            true => Clock::of_dates(&times, commonest(gaps().map(seconds)), every),
            false => Clock::of_numbers(&times, gaps().collect()),
        };
        let time_of_day = match clock {
            Clock::Days(_) | Clock::Months(_) => {
                commonest(times.iter().map(|it| seconds(it.rem_euclid(1.0))))
            }
            _ => None,
        };
        let mut step =
            Self { clock, count: 1, time_of_day: time_of_day.unwrap_or(0) as f64 / DAY as f64 };
        let ticks = series
            .iter()
            .flat_map(|times| times.windows(2).map(|it| step.tick(it[1]) - step.tick(it[0])));
        step.count = match every {
            Some(every) => step.ticks_in(every).ok_or_else(|| {
                let (kind, example) = if are_dates { ("dates", "month") } else { ("numbers", "1") };
                Error::usage(
                    message!("the times are {kind}, so " [every] " must be such as {example}"),
                )
            })?,
            None if gaps().next().is_none() => {
                return Err(Error::data(message!(
                    "no series has two times to show the step; give "[every]
                )));
            }
            None => usual_gap(ticks.filter(|&gap| gap > 0)),
        };
        Ok(step)
    }

    /// The same step, with ticks at the start of their day or month.
    pub fn aligned(&self) -> Self {
        let clock = match &self.clock {
            Clock::Months(_) => Clock::Months(DayOfMonth::Numbered(1)),
            clock => clock.clone(),
        };
        Self { clock, time_of_day: 0.0, ..*self }
    }

    /// The latest tick that is not after the time.
    pub fn tick(&self, time: f64) -> i64 {
        let slack = if self.time_of_day > 0.0 { SLACK } else { 0.0 };
        let day = (time - self.time_of_day + slack).floor();
        match &self.clock {
            Clock::Seconds => seconds(time),
            Clock::Days(open) => {
                // Weeks start on Monday, three days before 1970.
                let (week, weekday) =
                    ((day as i64 + 3).div_euclid(7), (day as i64 + 3).rem_euclid(7));
                week * open.len() as i64 + open.partition_point(|&it| it <= weekday) as i64 - 1
            }
            Clock::Months(_) => month_of(day),
            Clock::YearMonths => time as i64 / 100 * 12 + time as i64 % 100 - 1,
            Clock::Numbers { origin, per_unit } => {
                ((time - origin) * per_unit + 0.1).floor() as i64
            }
        }
    }

    /// NaN if it is past the end of the calendar.
    pub fn time(&self, tick: i64) -> f64 {
        let time = match &self.clock {
            Clock::Seconds => {
                tick.div_euclid(DAY) as f64 + tick.rem_euclid(DAY) as f64 / DAY as f64
            }
            Clock::Days(open) => {
                let length = open.len() as i64;
                (tick.div_euclid(length) * 7 + open[tick.rem_euclid(length) as usize] - 3) as f64
            }
            Clock::Months(day) => day.in_month(tick).unwrap_or(f64::NAN),
            Clock::YearMonths => return (tick / 12 * 100 + tick % 12 + 1) as f64,
            Clock::Numbers { per_unit: 1.0, origin } => return origin + tick as f64,
            Clock::Numbers { origin, per_unit } => {
                return ((origin + tick as f64 / per_unit) * 1e6).round() / 1e6;
            }
        };
        date::civil(time).map_or(f64::NAN, |_| time + self.time_of_day)
    }

    pub fn is_on_a_tick(&self, time: f64) -> bool {
        let slack = match self.clock {
            Clock::Days(_) | Clock::Months(_) => SLACK,
            Clock::Numbers { per_unit, .. } if per_unit > 1.0 => 0.1 / per_unit,
            _ => 1e-5,
        };
        (self.time(self.tick(time)) - time).abs() <= slack
    }

    /// Whether its times need a time of day.
    pub fn has_hours(&self) -> bool {
        matches!(self.clock, Clock::Seconds) || self.time_of_day > 0.0
    }

    /// The longest usual season of which series of this length have enough, or 1.
    pub fn season(&self, length: usize) -> usize {
        let cycles = match &self.clock {
            Clock::Seconds => vec![7 * DAY, DAY, 3600, 60],
            Clock::Days(_) if self.count % 7 == 0 => vec![52 * 7],
            Clock::Days(open) => vec![open.len() as i64],
            Clock::Months(_) | Clock::YearMonths => vec![12],
            Clock::Numbers { per_unit, .. } => vec![*per_unit as i64],
        };
        let seasons = cycles.into_iter().filter(|cycle| cycle % self.count == 0);
        let seasons = Vec::from_iter(
            seasons.map(|cycle| (cycle / self.count) as usize).filter(|it| (2..=2016).contains(it)),
        );
        seasons
            .iter()
            .find(|&&season| 3 * season <= length)
            .or(seasons.last())
            .map_or(1, |&season| season)
    }

    /// The parts of a date that recur in series of this many periods.
    pub fn calendar(&self, length: usize) -> Vec<Part> {
        let days = self.time(length as i64 * self.count) - self.time(0);
        let parts: &[(Part, f64)] = match self.clock {
            Clock::Seconds => {
                &[(Part::TimeOfDay, 2.0), (Part::Weekday, 14.0), (Part::Month, 730.0)]
            }
            Clock::Days(_) => &[(Part::Weekday, 14.0), (Part::Day, 365.0), (Part::Month, 730.0)],
            Clock::Months(_) => &[(Part::Month, 0.0)],
            _ => &[],
        };
        parts.iter().filter(|(_, least)| days >= *least).map(|(part, _)| *part).collect()
    }

    /// Such as `1 month`.
    pub fn name(&self) -> String {
        let every = |unit| Every { count: self.count, unit }.to_string();
        match &self.clock {
            Clock::Seconds => every(Unit::Second),
            Clock::Days(open) => every(if open.len() < 7 { Unit::BusinessDay } else { Unit::Day }),
            Clock::Months(_) | Clock::YearMonths => every(Unit::Month),
            Clock::Numbers { per_unit: 1.0, .. } => every(Unit::Number),
            &Clock::Numbers { per_unit: per_year @ (4.0 | 12.0), .. } => {
                Every { count: self.count * 12 / per_year as i64, unit: Unit::Month }.to_string()
            }
            Clock::Numbers { per_unit, .. } => format!("{}/{per_unit}", self.count),
        }
    }

    fn ticks_in(&self, Every { count, unit }: Every) -> Option<i64> {
        match (&self.clock, unit) {
            (&Clock::Numbers { per_unit, .. }, Unit::Number) => Some(count * per_unit as i64),
            (&Clock::Numbers { per_unit, .. }, Unit::Month) => Some(count * per_unit as i64)
                .filter(|ticks| ticks % 12 == 0)
                .map(|ticks| ticks / 12),
            (Clock::YearMonths, Unit::Number | Unit::Month) => Some(count),
            (Clock::Numbers { .. } | Clock::YearMonths, _) | (_, Unit::Number) => None,
            _ => Some(count),
        }
    }
}

impl Clock {
    fn of_dates(times: &[f64], gap: Option<i64>, every: Option<Every>) -> Self {
        let gap = gap.unwrap_or(DAY);
        let months = || {
            let usual = commonest(times.iter().map(|&time| Part::Day.of(time) as i64)).unwrap_or(1);
            let days = [
                DayOfMonth::Numbered(31),
                DayOfMonth::Numbered(usual as i8),
                DayOfMonth::FirstBusinessDay,
                DayOfMonth::LastBusinessDay,
            ];
            let share = |day: DayOfMonth| {
                let on_it = times
                    .iter()
                    .filter(|time| day.in_month(month_of(**time)) == Some(time.floor()));
                on_it.count() as f64 / times.len() as f64
            };
            days.map(|day| (day, share(day))).into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1))
        };
        let all_days = Self::Days((0..7).collect());
        match every.map(|every| every.unit) {
            Some(Unit::Second) => Self::Seconds,
            Some(Unit::BusinessDay) => Self::Days((0..5).collect()),
            Some(Unit::Month) => months().map_or(all_days, |(day, _)| Self::Months(day)),
            Some(_) => all_days,
            None if gap < 23 * 3600 || gap > 25 * 3600 && gap < 2 * DAY => Self::Seconds,
            None if gap >= 28 * DAY => {
                months().filter(|it| it.1 > 0.5).map_or(all_days, |it| Self::Months(it.0))
            }
            None => {
                let is_open = |&weekday: &i64| {
                    times.iter().any(|&time| Part::Weekday.of(time) == weekday as f64)
                };
                let open = Vec::from_iter((0..7).filter(is_open));
                let (first, last) = times
                    .iter()
                    .fold((f64::MAX, f64::MIN), |it, &time| (it.0.min(time), it.1.max(time)));
                if gap < 2 * DAY && last - first >= 9.0 { Self::Days(open) } else { all_days }
            }
        }
    }

    fn of_numbers(times: &[f64], mut gaps: Vec<f64>) -> Self {
        let is_month = |&time: &f64| {
            (170_001.0..230_000.0).contains(&time) && (1.0..=12.0).contains(&(time % 100.0))
        };
        if times.iter().all(|time| time.fract() == 0.0) {
            let is_monthly = times.iter().all(is_month);
            return if is_monthly {
                Self::YearMonths
            } else {
                Self::Numbers { origin: 0.0, per_unit: 1.0 }
            };
        }
        gaps.sort_unstable_by(f64::total_cmp);
        let middle = gaps.get(gaps.len() / 2).copied().unwrap_or(1.0);
        // The times are rounded, so single gaps are too.
        gaps.retain(|gap| (gap / middle - 1.0).abs() < 0.3);
        let per_unit =
            (gaps.len() as f64 / gaps.iter().sum::<f64>()).round().clamp(1.0, 1e5).max(1.0);
        let origin = times.iter().find(|time| time.fract() == 0.0).unwrap_or(&times[0]);
        Self::Numbers { origin: origin.fract(), per_unit }
    }
}

impl DayOfMonth {
    fn in_month(self, month: i64) -> Option<f64> {
        let first =
            Date::new(month.div_euclid(12).try_into().ok()?, month.rem_euclid(12) as i8 + 1, 1)
                .ok()?;
        let start = date::days(first.year(), first.month().into(), 1)?;
        let mut days = (0..first.days_in_month()).map(|day| start + f64::from(day));
        let is_business_day = |&day: &f64| Part::Weekday.of(day) < 5.0;
        match self {
            Self::Numbered(day) => days.take(day as usize).next_back(),
            Self::FirstBusinessDay => days.find(is_business_day),
            Self::LastBusinessDay => days.rfind(is_business_day),
        }
    }
}

fn seconds(days: f64) -> i64 {
    (days * DAY as f64).round() as i64
}

fn month_of(days: f64) -> i64 {
    date::civil(days).map_or(0, |day| i64::from(day.year()) * 12 + i64::from(day.month()) - 1)
}

fn counts(values: impl Iterator<Item = i64>) -> BTreeMap<i64, usize> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}

/// The least of them, if there is a tie.
pub(super) fn commonest(values: impl Iterator<Item = i64>) -> Option<i64> {
    counts(values).into_iter().min_by_key(|&(_, count)| Reverse(count)).map(|(value, _)| value)
}

/// The shortest gap that is common. A stray time makes short gaps too, but only a few.
fn usual_gap(gaps: impl Iterator<Item = i64>) -> i64 {
    let counts = counts(gaps);
    let most = counts.values().copied().max().unwrap_or(0);
    let is_common = |&(_, count): &(i64, usize)| count == most || count >= 3 && 3 * count >= most;
    counts.into_iter().find(is_common).map_or(1, |(gap, _)| gap)
}
