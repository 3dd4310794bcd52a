//! A column of dates, and its order of day, month and year.

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::message::Message;
use mlshop_estimators::{Result, message};

use super::dictionary::Dictionary;
use super::elsewhere::Elsewhere;
use super::job::Job;
use super::series;
use crate::column::Values;
use crate::date::DateOrder::{self, DayFirst, MonthFirst, YearFirst};
use crate::date::{self, FIRST_YEAR, Reading, Style};
use crate::kind::{ColumnKind, ColumnType, Kind};
use crate::spelling;
use crate::zone::{Times, Zone};

/// 2040-01-01. A two-digit year that comes out later is more likely a birth than a plan.
const FAR_AHEAD: f64 = 25_567.0;

pub(super) struct Dates {
    /// For each spelling, its reading if it is a date.
    readings: Vec<Option<Reading>>,
    offsets: Vec<Option<i32>>,
    codes: Vec<u32>,
    /// The orders that make the most of its cells real dates.
    possible: Vec<DateOrder>,
    /// The one of those under which it is a series.
    series: Option<DateOrder>,
    clock: bool,
}

/// What all the columns of dates show.
#[derive(Clone, Copy)]
pub(super) struct Orders {
    by_cells: Elsewhere<DateOrder>,
    by_series: Option<DateOrder>,
}

impl Orders {
    /// From each column, and the order that it had in training.
    pub fn of<'a>(columns: impl Iterator<Item = (&'a Dates, Option<DateOrder>)> + Clone) -> Self {
        let by_cells =
            Elsewhere::of(columns.clone().map(|(dates, trained)| (dates.shown(), trained)));
        let by_series = Elsewhere::of(columns.map(|(dates, _)| (dates.series, None))).shown();
        Self { by_cells, by_series }
    }
}

/// A column that its format declares to hold dates.
pub(super) fn exactly(times: Times, job: &mut Job<'_>) -> (Kind, Values) {
    let (days, zone) = on_one_clock(times, job);
    let (lenient, markers) = (job.request.is_lenient(), Vec::new());
    let kind = Kind::Date {
        order: None,
        month_before_point: false,
        clock: false,
        lenient,
        first_year: None,
        zone,
        markers,
    };
    (kind, Values::Numbers(days))
}

/// The times on the clock of training, or else on their own.
fn on_one_clock(times: Times, job: &mut Job<'_>) -> (Vec<f64>, Option<Zone>) {
    if job.request.is_legacy {
        return (times.on_clock_of(&Zone::UTC), None);
    }
    let zone = job.request.trained.map_or_else(|| times.own_zone(), |kind| kind.zone().cloned());
    let Some(zone) = zone else {
        if times.present_offsets().any(|offset| offset.is_some()) {
            job.remarks.add(Topic::Dates, "offsets from UTC are ignored, as training had none");
        }
        return (times.days, None);
    };
    if times.present_offsets().any(|offset| offset.is_none()) {
        job.remarks.add(Topic::Dates, format!("times with no offset are taken to be in {zone}"));
    } else if job.request.trained.is_none() {
        job.remarks.add(Topic::Dates, format!("hours and days are those of {zone}"));
    }
    (times.on_clock_of(&zone), Some(zone))
}

pub(super) fn are_all_dates(cells: &Dictionary) -> bool {
    let mut present = cells.spellings().filter(|(cell, _)| !spelling::is_missing(cell)).peekable();
    present.peek().is_some() && present.all(|(cell, _)| date::read(cell).is_some())
}

fn style(reading: Reading) -> Option<Style> {
    if let Reading::Open { style, .. } = reading { Some(style) } else { None }
}

impl Dates {
    /// The column as dates, if that is what it holds.
    pub fn among(cells: &Dictionary, job: &mut Job<'_>) -> Result<Option<Self>> {
        let expected = job.request.column_type().is_some();
        let as_number = |cell| Some((date::read_number(cell).filter(|_| expected)?, None));
        let read = |(cell, _)| date::read_with_offset(cell).or_else(|| as_number(cell)).unzip();
        let (mut readings, offsets): (Vec<_>, Vec<_>) = cells.spellings().map(read).unzip();
        let offsets = offsets.into_iter().map(Option::flatten).collect();
        let clocks = readings.iter().filter(|it| matches!(it, Some(Reading::Clock(_)))).count();
        let clock = match job.request.trained {
            Some(ColumnKind(Kind::Date { clock, .. })) => *clock,
            _ => clocks * 2 > readings.iter().flatten().count(),
        };
        let possible = possible_orders(&readings, job);
        let is_real = |reading: Reading, order| reading.days(order, FIRST_YEAR).is_some();
        for reading in &mut readings {
            // A date in the other order is kept, to be an error and not a missing value.
            let orders = if possible[0] == YearFirst {
                &DateOrder::ALL[..]
            } else {
                &[DayFirst, MonthFirst]
            };
            *reading = reading.filter(|&reading| {
                matches!(reading, Reading::Clock(_)) == clock
                    && orders.iter().any(|&order| is_real(reading, order))
            });
        }
        let fit: Vec<bool> = readings.iter().map(Option::is_some).collect();
        if !cells.admits(ColumnType::Date, &fit, job)? {
            return Ok(None);
        }
        let is_open =
            possible.len() > 1 && readings.iter().flatten().any(|&it| style(it).is_some());
        let series = is_open.then(|| series::order(&readings, &cells.codes, &possible)).flatten();
        Ok(Some(Self { readings, offsets, codes: cells.codes.clone(), possible, series, clock }))
    }

    fn has(&self, styles: &[Style]) -> bool {
        self.readings
            .iter()
            .flatten()
            .any(|&it| style(it).is_some_and(|style| styles.contains(&style)))
    }

    /// The order that its cells alone show. Dates with points say nothing about those without.
    fn shown(&self) -> Option<DateOrder> {
        match self.possible[..] {
            [order] | [order, YearFirst] if self.has(&[Style::Slashes, Style::Dashes]) => {
                Some(order)
            }
            _ => None,
        }
    }

    fn settle(&self, orders: Orders, job: &Job<'_>) -> Option<DateOrder> {
        let trained = job.request.trained_order();
        let possible =
            |order: Option<DateOrder>| order.filter(|order| self.possible.contains(order));
        let series = possible(self.series.or(orders.by_series));
        let elsewhere = possible(orders.by_cells.weighed_against(trained));
        // Most dates that start with the year are real with the day first too.
        if possible(trained.or(series).or(elsewhere)) == Some(YearFirst) {
            return Some(YearFirst);
        }
        let series = series.filter(|&order| order != YearFirst);
        match (&self.possible[..], job.request.trained) {
            (&[order] | &[order, YearFirst], _) => Some(order),
            _ if self.has(&[Style::Slashes, Style::Dashes]) => elsewhere.or(series),
            _ if !self.has(&[Style::Points]) => elsewhere.filter(|&order| order != YearFirst),
            (_, Some(ColumnKind(Kind::Date { month_before_point: true, .. }))) => Some(MonthFirst),
            (_, Some(_)) => Some(DayFirst),
            (_, None) => self.series.or(Some(DayFirst)),
        }
    }

    /// Settles the order and the century.
    pub fn finish(self, orders: Orders, job: &mut Job<'_>) -> Result<(Kind, Values)> {
        let settled = self.settle(orders, job);
        let by_row = || self.codes.iter().map(|&code| self.readings[code as usize]);
        let open = by_row().position(|reading| {
            reading
                .is_some_and(|it| it.days(DayFirst, FIRST_YEAR) != it.days(MonthFirst, FIRST_YEAR))
        });
        if let (Some(row), None) = (open, settled) {
            let complaint = message!(
                "could have the day or the month first, and no other date in the file tells "
                "which; pass " [dates] " day-first or " [dates] " month-first, or "
                (job.request.flag(ColumnType::Text)) " if it is no date"
            );
            return Err(job.fault(row, &complaint));
        }
        let order = settled.unwrap_or(DayFirst);
        let first_year = job.options.first_year.unwrap_or_else(|| match job.request.trained {
            Some(ColumnKind(Kind::Date { first_year, .. })) => first_year.unwrap_or(FIRST_YEAR),
            _ => series::first_year(&self.readings, order),
        });
        let mut values = Vec::with_capacity(self.codes.len());
        let days: Vec<_> =
            self.readings.iter().map(|it| it.map(|it| it.days(order, first_year))).collect();
        for (row, &code) in self.codes.iter().enumerate() {
            let clash = || {
                let complaint = message!(
                    "is not a date with the " (first_field(order)) " first, as the column's other "
                    "dates or " [dates] " have it; write all the dates in one order"
                );
                job.fault(row, &complaint)
            };
            values.push(days[code as usize].unwrap_or(Some(f64::NAN)).ok_or_else(clash)?);
        }
        self.remark(&values, open, order, first_year, job);
        let offsets = self.codes.iter().map(|&code| self.offsets[code as usize]).collect();
        let (values, zone) = on_one_clock(Times { days: values, offsets, zone: None }, job);

        let has_points = self.has(&[Style::Points]);
        let is_only_points = has_points && !self.has(&[Style::Slashes, Style::Dashes]);
        let kind = Kind::Date {
            order: settled.filter(|&order| {
                order == YearFirst || !is_only_points || job.options.date_order.is_some()
            }),
            month_before_point: has_points && order == MonthFirst,
            clock: self.clock,
            lenient: job.request.is_lenient(),
            first_year: Some(first_year).filter(|&year| year != FIRST_YEAR),
            zone,
            markers: Vec::new(),
        };
        Ok((kind, Values::Numbers(values)))
    }

    /// `open` is the first row whose value depends on the order.
    fn remark(
        &self,
        values: &[f64],
        open: Option<usize>,
        order: DateOrder,
        first_year: i16,
        job: &mut Job<'_>,
    ) {
        if let Some(row) = open.or_else(|| values.iter().position(|value| !value.is_nan())) {
            let (cell, meaning) = (job.cell(row), date::format(values[row], self.clock));
            let reason = match self.series == Some(order) && self.shown() != Some(order) {
                true => message!(
                    ", as the rows are a series with the " (first_field(order)) " first (" [dates]
                    " overrules this)"
                ),
                false => Message::default(),
            };
            let remark = match () {
                () if self.clock => {
                    "read as times of day, which count as fractions of a day".into()
                }
                () if cell.contains(&meaning) => {
                    "read as dates, which count as numbers of days".into()
                }
                () => message!(
                    "read as dates, which count as numbers of days; {cell} is {meaning}"(reason)
                ),
            };
            job.remarks.add(Topic::Dates, remark);
        }
        let is_doubtful = |(&days, &code): (&f64, &u32)| {
            let in_century = |first| self.readings[code as usize]?.days(order, first);
            in_century(1900) != in_century(2000)
                && (days >= FAR_AHEAD || in_century(FIRST_YEAR) != in_century(first_year))
        };
        if job.options.first_year.is_none()
            && self.readings.iter().flatten().any(|&it| style(it).is_some())
            && let Some(row) = values.iter().zip(&self.codes).position(is_doubtful)
        {
            let (cell, meaning) = (job.cell(row), date::format(values[row], false));
            let side = if values[row] >= FAR_AHEAD { "late" } else { "early" };
            let remark =
                message!("{cell} is {meaning}; if that is a century {side}, pass "[first_year]);
            job.remarks.add(Topic::Dates, remark);
        }
    }
}

fn first_field(order: DateOrder) -> &'static str {
    match order {
        DayFirst => "day",
        MonthFirst => "month",
        YearFirst => "year",
    }
}

/// The orders that make the most cells real dates, or else the one that the user gave. Never empty.
fn possible_orders(readings: &[Option<Reading>], job: &Job<'_>) -> Vec<DateOrder> {
    let open = || readings.iter().flatten().filter(|&&reading| style(reading).is_some());
    let [day, month, year] =
        DateOrder::ALL.map(|order| open().filter_map(|it| it.days(order, FIRST_YEAR)).count());
    let usual = day.max(month);
    match job.options.date_order {
        // The flag does not apply to a column whose dates end in a four-digit year.
        Some(YearFirst) if year == 0 => {}
        Some(order) => return vec![order],
        None => {}
    }
    // One mistyped day must not make the whole column year-first.
    if year * 9 > usual * 10 && (year > usual + 1 || usual == 0) {
        return vec![YearFirst];
    }
    let is_clash = day == month
        && open().any(|it| {
            it.days(DayFirst, FIRST_YEAR).is_none() && it.days(MonthFirst, FIRST_YEAR).is_some()
        });
    let fits = [day == usual, month == usual && !is_clash, year == open().count()];
    DateOrder::ALL.into_iter().zip(fits).filter_map(|(order, fits)| fits.then_some(order)).collect()
}
