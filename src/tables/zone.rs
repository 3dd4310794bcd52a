//! Times with a zone. A column holds them on one local clock, since that is what patterns follow.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};
use serde::{Deserialize, Serialize};

use super::date::{self, SECONDS_A_DAY, offset_text};

/// The clock of a column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Zone {
    /// Such as `Europe/Berlin`.
    Named(String),
    /// Seconds ahead of UTC: the usual offset, and any other that is an hour off, as in summer.
    Offsets(i32, Option<i32>),
}

/// Times as their file has them.
#[derive(Clone, Debug, Default)]
pub(super) struct Times {
    /// Days since 1970-01-01, each on its own clock.
    pub days: Vec<f64>,
    /// The seconds by which each is ahead of UTC. It may be empty if none says.
    pub offsets: Vec<Option<i32>>,
    /// The name that the file gives their zone.
    pub zone: Option<String>,
}

impl Times {
    /// Times in UTC, on the clock of the zone with this name or offset.
    pub fn in_zone(utc: &[f64], name: &str) -> Self {
        let fixed = || date::offset(&name.to_lowercase()).unwrap_or(0);
        let zone = TimeZone::get(name).ok();
        let offset = |&days: &f64| zone.as_ref().map_or_else(fixed, |it| offset_at(it, days));
        let offsets: Vec<i32> = utc.iter().map(offset).collect();
        Self {
            days: utc.iter().zip(&offsets).map(|(&days, &offset)| shifted(days, offset)).collect(),
            offsets: offsets.into_iter().map(Some).collect(),
            zone: Some(name.into()),
        }
    }

    /// ISO 8601, and empty for a missing value.
    pub fn text(&self, row: usize) -> String {
        match self.days[row] {
            days if days.is_nan() => String::new(),
            days => with_offset(days, self.offsets.get(row).copied().flatten()),
        }
    }

    /// The offset of each time that is not missing.
    pub fn present_offsets(&self) -> impl Iterator<Item = Option<i32>> {
        let rows = (0..self.days.len()).filter(|&row| !self.days[row].is_nan());
        rows.map(|row| self.offsets.get(row).copied().flatten())
    }

    /// The zone that they are in, if any of them says.
    pub fn own_zone(&self) -> Option<Zone> {
        if let Some(name) = self.zone.clone().filter(|name| TimeZone::get(name).is_ok()) {
            return Some(Zone::Named(name));
        }
        let mut counts = BTreeMap::new();
        self.present_offsets().flatten().for_each(|it| *counts.entry(it).or_insert(0_usize) += 1);
        let (&usual, _) = counts.iter().rev().max_by_key(|(_, count)| **count)?;
        let summer = counts.keys().find(|it| it.abs_diff(usual) == 3600 && counts[it] > 1);
        Some(Zone::Offsets(usual, summer.copied().filter(|_| counts.len() == 2)))
    }

    /// Their days on the clock of a zone. One with no offset is taken to be on it already.
    pub fn on_clock_of(mut self, zone: &Zone) -> Vec<f64> {
        let rules = zone.rules();
        for (days, offset) in self.days.iter_mut().zip(self.offsets) {
            let is_summer = matches!(zone, Zone::Offsets(_, summer) if *summer == offset);
            if let Some(offset) = offset.filter(|_| !is_summer) {
                *days = shifted(*days, offset_at(&rules, shifted(*days, -offset)) - offset);
            }
        }
        self.days
    }
}

impl Zone {
    pub const UTC: Self = Self::Offsets(0, None);

    fn rules(&self) -> TimeZone {
        let rules = match self {
            Self::Named(name) => TimeZone::get(name),
            Self::Offsets(usual, _) => Offset::from_seconds(*usual).map(TimeZone::fixed),
        };
        rules.unwrap_or(TimeZone::UTC)
    }

    /// A time on its clock in ISO 8601, with the offset if that follows from it.
    pub fn format(&self, days: f64) -> String {
        let local = date::civil(days).filter(|_| !matches!(self, Self::Offsets(_, Some(_))));
        let zoned = local.and_then(|local| self.rules().to_zoned_datetime(local).ok());
        with_offset(days, zoned.map(|zoned| zoned.offset().seconds()))
    }
}

impl Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Named(ref name) => write!(f, "{name:?}"),
            Self::Offsets(usual, None) => write!(f, "UTC{}", offset_text(usual)),
            Self::Offsets(a, Some(b)) => write!(f, "UTC{} and {}", offset_text(a), offset_text(b)),
        }
    }
}

fn offset_at(zone: &TimeZone, utc: f64) -> i32 {
    let moment = Timestamp::from_second((utc * SECONDS_A_DAY).round() as i64);
    moment.map_or(0, |moment| zone.to_offset(moment).seconds())
}

/// By way of milliseconds, so that a whole second is the same number by every route.
fn shifted(days: f64, seconds: i32) -> f64 {
    if seconds == 0 {
        return days;
    }
    let time = (days.rem_euclid(1.0) * SECONDS_A_DAY * 1e3).round() / 1e3 + f64::from(seconds);
    days.floor() + time.div_euclid(SECONDS_A_DAY) + time.rem_euclid(SECONDS_A_DAY) / SECONDS_A_DAY
}

fn with_offset(days: f64, offset: Option<i32>) -> String {
    if offset.is_some() { date::with_time_of_day(days, offset) } else { date::format(days, false) }
}
