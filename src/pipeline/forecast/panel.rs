//! A table as evenly spaced series, with what is known of their future.

use std::collections::HashMap;

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::forecast::Series;
use mlshop_estimators::kernels::require_memory;
use mlshop_estimators::wording::{counted, grouped, list, quoted};
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::{Column, ColumnKind, ColumnType, Sheet, date};
use ndarray::Array2;

use super::every::Every;
use super::periods::{Aggregate, Key, Rows, combined};
use super::step::{Step, commonest};

/// Past this many periods for each row, the step must be wrong.
const MOST_PERIODS_A_ROW: i64 = 1000;

/// Which columns of a table are which, and what the user has settled.
pub struct Layout<'a> {
    pub time: usize,
    pub by: &'a [usize],
    pub target: usize,
    pub every: Option<Every>,
    pub aggregate: Option<Aggregate>,
    pub season: Option<usize>,
    pub horizon: Option<usize>,
    pub future: Option<&'a Sheet>,
}

pub struct Panel {
    pub series: Vec<Series>,
    pub keys: Vec<Key>,
    /// Of the columns that the keys come from.
    pub key_types: Vec<ColumnType>,
    pub covariates: Vec<String>,
    pub season: usize,
    pub horizon: usize,
    pub diagnostics: Vec<Diagnostic>,
    step: Step,
    /// The tick of each series' first period.
    starts: Vec<i64>,
    time_kind: ColumnKind,
    /// Of the latest row from UTC, in seconds.
    offset: Option<i32>,
}

/// The rows of a series, by the tick of their period.
type Periods<'a> = Vec<(i64, &'a [usize])>;

impl Layout<'_> {
    pub fn read(&self, sheet: &Sheet) -> Result<Panel> {
        let known =
            Vec::from_iter([self.time].iter().chain(self.by).chain([&self.target]).copied());
        if let Some(&twice) =
            known.iter().find(|&it| known.iter().filter(|&other| other == it).count() > 1)
        {
            let name = quoted(&sheet.names()[twice]);
            return Err(Error::usage(
                message!("{name} can be only one of " [time] ", " [target] " and " [by]),
            ));
        }
        let covariates = self.covariates(sheet, &known)?;
        let table = sheet.table_of(known.iter().chain(&covariates).copied())?;
        let (rows, target) =
            (Rows::new(sheet, &table, self.by.len())?, &table.columns()[known.len() - 1]);
        if target.column_type() != ColumnType::Number && target.column_type() != ColumnType::Boolean
        {
            let name = quoted(target.name());
            return Err(Error::data(format!("the column {name} must hold numbers to be forecast")));
        }
        let mut diagnostics = table.notes().to_vec();
        let (keys, mut members): (Vec<_>, Vec<_>) =
            with_values(&rows, target, &mut diagnostics)?.into_iter().unzip();
        let (step, phases) = self.grid(&rows, &mut members, &mut diagnostics)?;
        let latest = members
            .iter()
            .filter_map(|it| it.last())
            .max_by(|&&a, &&b| rows.times[a].total_cmp(&rows.times[b]));
        let periods = members
            .iter()
            .zip(&phases)
            .map(|(members, &phase)| self.periods(&rows, members, &step, phase));
        let periods: Vec<Periods> = periods.collect::<Result<_>>()?;

        let length =
            |periods: &Periods| (periods[periods.len() - 1].0 - periods[0].0) / step.count + 1;
        let total = periods.iter().map(length).fold(0, i64::saturating_add);
        if total > MOST_PERIODS_A_ROW * table.n_rows() as i64 {
            let (name, total) = (step.name(), grouped(total));
            return Err(Error::data(message!(
                "at a step of {name}, nearly all of the {total} periods have no row; correct the outlying times, or give "
                    [every]
            )));
        }
        let usual_length = total as usize / periods.len();
        let season = self.season.unwrap_or_else(|| step.season(usual_length));
        let horizon = self.horizon.unwrap_or(season.max(6));
        require_memory(
            "the series",
            (total as usize).saturating_add(horizon.saturating_mul(periods.len())),
            64 + 8 * covariates.len(),
        )?;
        let mut panel = Panel {
            series: Vec::new(),
            starts: periods.iter().map(|periods| periods[0].0).collect(),
            key_types: rows.keys().iter().map(|column| column.column_type()).collect(),
            covariates: covariates.iter().map(|&at| sheet.names()[at].clone()).collect(),
            time_kind: table.columns()[0].kind().clone(),
            offset: latest.and_then(|&row| rows.offset(row)),
            keys,
            season,
            horizon,
            diagnostics,
            step: step.clone(),
        };
        let parts = step.calendar(usual_length);
        // With sums, a period without rows has sold nothing.
        let absent = if self.aggregate == Some(Aggregate::Sum) { 0.0 } else { f64::NAN };
        let mut n_filled = 0;
        for (at, periods) in periods.iter().enumerate() {
            let length = length(periods) as usize;
            let mut values = vec![absent; length];
            let mut known = Array2::from_elem((length + horizon, covariates.len()), f64::NAN);
            for &(tick, members) in periods {
                let period = ((tick - periods[0].0) / step.count) as usize;
                values[period] =
                    combined(target, members, self.aggregate.unwrap_or(Aggregate::Mean));
                for (cell, column) in
                    known.row_mut(period).iter_mut().zip(&table.columns()[self.by.len() + 2..])
                {
                    *cell = combined(column, members, Aggregate::Mean);
                }
            }
            if panel.time(at, length + horizon - 1).is_nan() {
                return Err(Error::usage(message!([horizon] " reaches past the year 9999")));
            }
            // The hour that summer time skips is filled too, but was not missing.
            let gaps = periods
                .windows(2)
                .filter(|pair| pair[1].0 - pair[0].0 > step.count && absent.is_nan());
            let skipped = gaps.filter(|pair| {
                rows.offset(pair[0].1[0]) < rows.offset(pair[1].1[0]) && step.has_hours()
            });
            n_filled += values
                .iter()
                .filter(|value| value.is_nan())
                .count()
                .saturating_sub(skipped.count() * (3600 / step.count) as usize);
            let calendar =
                Array2::from_shape_fn((length + horizon, parts.len()), |(period, part)| {
                    parts[part].of(panel.time(at, period))
                });
            panel.series.push(Series::new(values).covariates(known).calendar(calendar));
        }
        panel.remark(n_filled, total as usize, &rows);
        match self.future {
            Some(future) => self.with_future(panel, future, &rows, &phases),
            None => Ok(panel),
        }
    }

    /// The columns of the history that the future has too, besides those that are `known`.
    fn covariates(&self, sheet: &Sheet, known: &[usize]) -> Result<Vec<usize>> {
        let Some(future) = self.future else { return Ok(Vec::new()) };
        if let Some(&at) =
            known[..=self.by.len()].iter().find(|&&at| future.find(&sheet.names()[at]).is_err())
        {
            let name = quoted(&sheet.names()[at]);
            return Err(Error::data(
                message!([future] " lacks the column {name}; it needs a row for each series and future time"),
            ));
        }
        let in_history = |name: &String| {
            sheet
                .find(name)
                .map_err(|it| it.within(message!("the history lacks a column of "[future])))
        };
        let mut columns: Vec<usize> =
            future.names().iter().map(in_history).collect::<Result<_>>()?;
        columns.retain(|column| !known.contains(column));
        match columns.is_empty() {
            true => Err(Error::data(
                message!([future] " has no column to forecast from; add those whose future values you know"),
            )),
            false => Ok(columns),
        }
    }

    /// The step, and for each series a tick of its periods.
    fn grid(
        &self,
        rows: &Rows,
        members: &mut [Vec<usize>],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<(Step, Vec<i64>)> {
        let distinct = |members: &Vec<usize>| {
            let mut times = Vec::from_iter(members.iter().map(|&row| rows.times[row]));
            times.dedup();
            times
        };
        let times = Vec::from_iter(members.iter().map(distinct));
        let are_dates = rows.table.columns()[0].column_type() == ColumnType::Date;
        let step = Step::find(&times, are_dates, self.every)?;
        let phase = |times: &Vec<f64>| {
            commonest(times.iter().map(|&time| step.tick(time).rem_euclid(step.count))).unwrap_or(0)
        };
        let phases = Vec::from_iter(times.iter().map(phase));
        match members
            .iter()
            .zip(&phases)
            .try_for_each(|(members, &phase)| rows.check_grid(members, &step, phase))
        {
            Err(_) if self.every.is_some() && self.aggregate.is_some() => {}
            checked => return checked.map(|()| (step, phases)),
        }

        // The sum of a period that the table only partly covers would look like a slump.
        let (step, fine) = (step.aligned(), Step::find(&times, are_dates, None).unwrap_or(step));
        let period = |time: f64| step.tick(time).div_euclid(step.count);
        let (first, last) = times
            .iter()
            .flatten()
            .fold((f64::MAX, f64::MIN), |it, &time| (it.0.min(time), it.1.max(time)));
        let reach = fine.count.max(if fine.has_hours() && !step.has_hours() { 86_400 } else { 0 });
        for (end, beyond, name) in [(first, -reach, "first"), (last, reach, "last")] {
            let is_kept = |&row: &usize| period(rows.times[row]) != period(end);
            let is_partial = period(fine.time(fine.tick(end) + beyond)) == period(end);
            if is_partial
                && self.aggregate == Some(Aggregate::Sum)
                && members.iter().all(|it| it.iter().any(is_kept))
            {
                members.iter_mut().for_each(|members| members.retain(is_kept));
                diagnostics.push(Topic::RowsLeftOut.note(format!(
                    "the {name} period is left out, as the rows cover only part of it"
                )));
            }
        }
        Ok((step, vec![0; members.len()]))
    }

    fn periods<'a>(
        &self,
        rows: &Rows,
        members: &'a [usize],
        step: &Step,
        phase: i64,
    ) -> Result<Periods<'a>> {
        let tick = |row: usize| {
            (step.tick(rows.times[row]) - phase).div_euclid(step.count) * step.count + phase
        };
        let period = |members: &'a [usize]| {
            if self.aggregate.is_none() {
                rows.check_single(members)?;
            }
            Ok((tick(members[0]), members))
        };
        members.chunk_by(|&a, &b| tick(a) == tick(b)).map(period).collect()
    }

    /// Adds the covariates of the horizon.
    fn with_future(
        &self,
        mut panel: Panel,
        sheet: &Sheet,
        past: &Rows,
        phases: &[i64],
    ) -> Result<Panel> {
        let in_future = |error: Error| error.within(message!([future]));
        let n_keys = self.by.len();
        let mut columns = Vec::from_iter(past.table.columns());
        columns.remove(n_keys + 1);
        let table =
            sheet.table_as(columns.iter().map(|it| (it.name(), it.kind()))).map_err(in_future)?;
        // Categories get the spellings and codes that they have in the history.
        let table = table.with_categories_of(&columns);
        let rows = Rows::new(sheet, &table, n_keys).map_err(in_future)?;
        let series: HashMap<_, _> = rows.series().into_iter().collect();
        for (at, &phase) in phases.iter().enumerate() {
            let members = series.get(&panel.keys[at]).map_or(&[][..], Vec::as_slice);
            if self.aggregate.is_none() {
                rows.check_grid(members, &panel.step, phase).map_err(in_future)?;
            }
            let periods: HashMap<_, _> = self
                .periods(&rows, members, &panel.step, phase)
                .map_err(in_future)?
                .into_iter()
                .collect();
            let length = panel.series[at].values().len();
            for period in length..length + panel.horizon {
                let members = periods.get(&panel.tick(at, period)).copied().unwrap_or_default();
                for (covariate, column) in table.columns()[n_keys + 1..].iter().enumerate() {
                    let value = combined(column, members, Aggregate::Mean);
                    if value.is_nan() {
                        let lacks = if members.is_empty() {
                            "no row".into()
                        } else {
                            format!("no {} like those of the history", quoted(column.name()))
                        };
                        let (series, time) =
                            (past.title(&panel.keys[at]), panel.time_text(at, period));
                        return Err(Error::data(
                            message!([future] " has {lacks} for {series} at {time}; add it, or lower " [horizon]),
                        ));
                    }
                    panel.series[at].covariates_mut()[[period, covariate]] = value;
                }
            }
        }
        Ok(panel)
    }
}

/// Each series with its rows, from its first value until the table's last.
fn with_values(
    rows: &Rows,
    target: &Column,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<(Key, Vec<usize>)>> {
    let name = quoted(target.name());
    let last = (0..rows.times.len())
        .filter(|&row| !target.is_missing(row))
        .map(|row| rows.times[row])
        .reduce(f64::max);
    let last = last.ok_or_else(|| Error::data(format!("the column {name} has no values")))?;
    let mut series = rows.series();
    for (_, members) in &mut series {
        let first =
            members.iter().position(|&row| !target.is_missing(row)).unwrap_or(members.len());
        members.drain(..first);
        members.retain(|&row| rows.times[row] <= last);
    }
    let empty =
        Vec::from_iter(series.extract_if(.., |it| it.1.is_empty()).map(|it| it.0.join(", ")));
    if !empty.is_empty() {
        diagnostics.push(Topic::RowsLeftOut.warning(format!(
            "there is no forecast for {}, where {name} has no values",
            list(empty, 5)
        )));
    }
    Ok(series)
}

impl Panel {
    /// Such as `1 month`.
    pub fn step(&self) -> String {
        self.step.name()
    }

    pub fn has_dates(&self) -> bool {
        self.time_kind.column_type() == ColumnType::Date
    }

    /// The time of a series' period, counted from its first.
    pub fn time(&self, series: usize, period: usize) -> f64 {
        self.step.time(self.tick(series, period))
    }

    /// A number, or ISO 8601 with the offset of the latest row.
    pub fn time_text(&self, series: usize, period: usize) -> String {
        match self.time(series, period) {
            time if self.step.has_hours() => date::with_time_of_day(time, self.offset),
            time => self.time_kind.format(time),
        }
    }

    fn tick(&self, series: usize, period: usize) -> i64 {
        self.starts[series].saturating_add(self.step.count.saturating_mul(period as i64))
    }

    /// Tells what was filled, and which series end early.
    fn remark(&mut self, n_filled: usize, n_periods: usize, rows: &Rows) {
        if n_filled > 0 {
            let tell = if 5 * n_filled > n_periods { Topic::warning } else { Topic::note };
            let (filled, total) = (grouped(n_filled), counted(n_periods, "period"));
            self.diagnostics.push(tell(
                Topic::FilledPeriods,
                format!("filled {filled} missing of {total} from the values before them"),
            ));
        }
        let end = |at: usize| self.tick(at, self.series[at].values().len());
        let latest = (0..self.series.len()).map(end).max().unwrap_or(0);
        let early = Vec::from_iter(
            (0..self.series.len()).filter(|&at| end(at) + self.step.count <= latest),
        );
        if let Some(&at) = early.first() {
            let (count, series) = (grouped(early.len()), rows.title(&self.keys[at]));
            let time = self.time_text(at, self.series[at].values().len() - 1);
            self.diagnostics.push(Topic::Step.note(format!(
                "each series is forecast from its own end, which for {count} is before the table's: {series} ends at {time}"
            )));
        }
    }
}
