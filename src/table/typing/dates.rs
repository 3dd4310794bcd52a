//! A column of dates, and its order of day and month.

use super::remarks::Topic;
use super::{Dictionary, Elsewhere, Job};
use crate::Result;
use crate::table::date::{self, Reading};
use crate::table::kind::Kind;
use crate::table::{ColumnKind, ColumnType, DateOrder, Values};

/// 2040-01-01. A two-digit year that comes out later is more likely a birth than a plan.
const FAR_AHEAD: f64 = 25_567.0;

pub(super) struct Dates {
    /// For each spelling, its reading if it is a date.
    readings: Vec<Option<Reading>>,
    codes: Vec<u32>,
    order: Option<DateOrder>,
    month_before_point: bool,
    clock: bool,
}

impl Dates {
    /// The column as dates, if that is what it holds.
    pub fn among(cells: &Dictionary, job: &mut Job<'_>) -> Result<Option<Self>> {
        let (mut readings, month_before_point) = read_all(cells, job);
        let count = |test: fn(&Reading) -> bool| {
            readings.iter().flatten().filter(|reading| test(reading)).count()
        };

        let clock = match job.request.trained {
            Some(ColumnKind(Kind::Date { clock, .. })) => *clock,
            _ => count(|reading| matches!(reading, Reading::Clock(_))) * 2 > count(|_| true),
        };
        let day_first =
            count(|reading| matches!(reading, Reading::Regional { month_first: None, .. }));
        let month_first =
            count(|reading| matches!(reading, Reading::Regional { day_first: None, .. }));
        let order = job.sheet.options.date_order.or(match (day_first, month_first) {
            (0, 0) => None,
            _ if day_first >= month_first => Some(DateOrder::DayFirst),
            _ => Some(DateOrder::MonthFirst),
        });

        let is_possible =
            |reading: Reading| order.is_none_or(|order| days(reading, order).is_some());
        let clash = readings
            .iter()
            .position(|reading| reading.is_some_and(|reading| !is_possible(reading)));
        for reading in &mut readings {
            *reading = reading.filter(|reading| matches!(reading, Reading::Clock(_)) == clock);
        }
        let fit: Vec<bool> = readings.iter().map(Option::is_some).collect();
        if !cells.admits(ColumnType::Date, &fit, job)? {
            return Ok(None);
        }
        if let Some(row) =
            clash.and_then(|code| cells.codes.iter().position(|&at| at as usize == code))
        {
            let first = if order == Some(DateOrder::DayFirst) { "day" } else { "month" };
            let complaint = format!(
                "is not a date with the {first} first, as the column's other dates or --dates have \
                 it; write all the dates in one order"
            );
            return Err(job.fault(row, &complaint));
        }
        Ok(Some(Self { readings, codes: cells.codes.clone(), order, month_before_point, clock }))
    }

    pub fn order(&self) -> Option<DateOrder> {
        self.order
    }

    /// Settles the order.
    pub fn finish(
        self,
        elsewhere: Elsewhere<DateOrder>,
        job: &mut Job<'_>,
    ) -> Result<(Kind, Values)> {
        let order = self.order.or(elsewhere.weighed_against(job.request.trained_order()));
        let by_row = || self.codes.iter().map(|&code| self.readings[code as usize]);
        let open = by_row().position(|reading| {
            matches!(reading, Some(Reading::Regional { day_first, month_first }) if day_first != month_first)
        });
        if let (Some(row), None) = (open, order) {
            let complaint = format!(
                "could have the day or the month first, and no other date in the file tells which; \
                 pass --dates day-first or --dates month-first, or {} if it is no date",
                job.request.flag(ColumnType::Text)
            );
            return Err(job.fault(row, &complaint));
        }
        let value = |reading: Option<Reading>| days(reading?, order.unwrap_or(DateOrder::DayFirst));
        let values: Vec<f64> = by_row().map(|reading| value(reading).unwrap_or(f64::NAN)).collect();

        if let Some(row) = open.or_else(|| values.iter().position(|value| !value.is_nan())) {
            let (cell, meaning) = (job.cell(row), date::format(values[row], self.clock));
            let remark = match () {
                () if self.clock => {
                    "read as times of day, which count as fractions of a day".to_owned()
                }
                () if cell.contains(&meaning) => {
                    "read as dates, which count as numbers of days".to_owned()
                }
                () => format!("read as dates, which count as numbers of days; {cell} is {meaning}"),
            };
            job.remarks.add(Topic::Dates, remark);
        }
        if let Some(row) = values.iter().position(|&days| days >= FAR_AHEAD) {
            let (cell, meaning) = (job.cell(row), date::format(values[row], false));
            if !meaning.get(..4).is_some_and(|year| cell.contains(year)) {
                let remark = format!(
                    "{cell} is {meaning}; if that is a century late, write the years in full"
                );
                job.remarks.add(Topic::Dates, remark);
            }
        }
        let Self { month_before_point, clock, .. } = self;
        let kind =
            Kind::Date { order, month_before_point, clock, lenient: job.request.is_lenient() };
        Ok((kind, Values::Numbers(values)))
    }
}

/// Each spelling's reading, and whether dates with points were taken to have the month first.
fn read_all(cells: &Dictionary, job: &Job<'_>) -> (Vec<Option<Reading>>, bool) {
    let expected = job.request.column_type().is_some();
    let read_with = |points| -> Vec<_> {
        let read = |cell| {
            date::read_with(cell, points).or_else(|| date::read_number(cell).filter(|_| expected))
        };
        cells.spellings().map(|(cell, _)| read(cell)).collect()
    };
    let usual = read_with(DateOrder::DayFirst);
    let is_preferred = match (job.sheet.options.date_order, job.request.trained) {
        (Some(order), _) => order == DateOrder::MonthFirst,
        (_, Some(ColumnKind(Kind::Date { month_before_point, .. }))) => *month_before_point,
        _ => false,
    };
    if !is_preferred && !usual.contains(&None) {
        return (usual, false);
    }
    let other = read_with(DateOrder::MonthFirst);
    let count = |readings: &[Option<Reading>]| readings.iter().flatten().count();
    let wins = other != usual && count(&other) + usize::from(is_preferred) > count(&usual);
    (if wins { other } else { usual }, wins)
}

fn days(reading: Reading, order: DateOrder) -> Option<f64> {
    match (reading, order) {
        (Reading::Fixed(days) | Reading::Clock(days), _) => Some(days),
        (Reading::Regional { day_first, .. }, DateOrder::DayFirst) => day_first,
        (Reading::Regional { month_first, .. }, DateOrder::MonthFirst) => month_first,
    }
}
