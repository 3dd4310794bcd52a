//! `mlshop forecast`.

use std::path::PathBuf;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::estimator::require;
use mlshop_estimators::forecast::{Forecaster, Forecasts};
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::forecast::{Aggregate, Every, Layout, Panel};
use mlshop_tables::{ColumnType, Sheet};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use super::call::Call;
use super::input::{self, Input};
use super::output::{self, Field};
use super::views::{self, step};
use super::{Request, flags, keywords};
use crate::host::{Job, Out, Outcome, Phase};

const EXAMPLES: &str = "\
Examples:
  mlshop forecast passengers.csv --time month --target passengers --horizon 24
  mlshop forecast sales.csv --time month --target units --by store --output next.csv --out report";

const MOST_PERIODS: usize = 100_000;

/// Forecast the next values of one series or many, with intervals and a backtest
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Forecast {
    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    /// The column of dates, whole numbers or fractional years
    #[arg(long, value_name = "COL")]
    time: String,

    /// The column to forecast
    #[arg(long, value_name = "COL")]
    target: String,

    /// The columns that tell series apart (can be repeated)
    #[arg(long, value_name = "COL,...")]
    #[serde(default, deserialize_with = "keywords::list")]
    by: Vec<String>,

    /// How many periods ahead [default: one season, and at least 6]
    #[arg(long, value_name = "N")]
    horizon: Option<usize>,

    /// The share of the future values that should lie between low and high
    #[arg(long, value_name = "SHARE", default_value_t = default_interval())]
    #[serde(default = "default_interval")]
    interval: f64,

    /// The step, such as month, business-day or "15 minutes" [default: found from the times]
    #[arg(long, value_name = "STEP")]
    #[serde(default, deserialize_with = "parsed")]
    #[schemars(with = "Option<String>")]
    every: Option<Every>,

    /// The periods in a season, or 1 for none [default: the usual one for the step]
    #[arg(long, value_name = "N")]
    season: Option<usize>,

    /// Combine the rows of one period by their sum or mean
    #[arg(long, value_name = "HOW")]
    #[serde(default, deserialize_with = "parsed")]
    #[schemars(with = "Option<String>", extend("enum" = ["sum", "mean"]))]
    aggregate: Option<Aggregate>,

    /// A table of other columns over the horizon, such as prices, by time and series
    #[arg(long, value_name = "FILE")]
    future: Option<PathBuf>,

    /// Write a row for each series and future time to this file
    #[arg(long, value_name = "FILE")]
    #[schemars(extend("x-writes" = true))]
    output: Option<PathBuf>,

    /// Write cells as they are, even those that a spreadsheet would run as formulas
    #[arg(long)]
    #[serde(default)]
    raw: bool,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Request for Forecast {
    fn execute(self, job: &Job) -> Result<Outcome> {
        for (name, periods) in [("horizon", self.horizon), ("season", self.season)] {
            let periods = periods.unwrap_or(1);
            require::that(
                (1..=MOST_PERIODS).contains(&periods),
                name,
                periods,
                "from 1 to 100,000",
            )?;
        }
        self.future.iter().chain([&self.input.file]).for_each(|file| job.protect(file));
        job.check_folder(&self.out)?;
        job.make_folder_for(&self.out, self.output.as_deref())?;
        output::check(self.output.as_deref(), job)?;

        let sheet = self.input.sheet(job)?;
        let (panel, fields) = self.panel(&sheet, job)?;
        let forecaster =
            Forecaster::new(panel.horizon).season(panel.season).interval(self.interval);
        let forecaster =
            forecaster.cancellation(job.cancellation.clone()).workers(job.host.workers());
        let result = job
            .stage("Forecasting", || job.time(Phase::Fit, || forecaster.forecast(&panel.series)))?;

        if self.output.is_some() {
            output::write_table(self.output.as_deref(), self.raw, job, |table| {
                table.header(Vec::new(), fields.clone())?;
                rows(&panel, &result).try_for_each(|row| table.row(row.iter().map(keywords::text)))
            })?;
        }
        let names = Vec::from_iter(fields.into_iter().map(|field| field.name));
        let view = views::forecast::View {
            panel: &panel,
            result: &result,
            target: &self.target,
            columns: &names,
            interval: self.interval,
        };
        let mut report = view.report(rows(&panel, &result), job.wants_pictures(&self.out));
        if job.wants_json() || self.output.is_none() {
            let record = |row: Vec<Value>| Map::from_iter(names.iter().cloned().zip(row));
            report.field("forecasts", Vec::from_iter(rows(&panel, &result).map(record)));
        }
        views::next_steps(
            &mut report,
            [match &self.output {
                Some(table) if panel.series.len() == 1 => {
                    step("Look at the forecasts:", Call::new("query").argument(table.display()))
                }
                Some(table) => step(
                    "Add up the forecasts of each period:",
                    Call::new("query")
                        .argument(table.display())
                        .with("group-by", &self.time)
                        .with("aggregate", "sum:forecast"),
                ),
                None => step(
                    "Write every forecast to a table:",
                    self.call().with("output", "forecast.csv"),
                ),
            }],
        );
        job.present_beside(self.output.as_deref(), report, &self.out)
    }
}

impl Forecast {
    /// The series, and the columns of the output.
    fn panel(&self, sheet: &Sheet, job: &Job) -> Result<(Panel, Vec<Field>)> {
        let (time, by, target) =
            (sheet.find(&self.time)?, flags::columns(sheet, &self.by)?, sheet.find(&self.target)?);
        let mut fields = Field::of(sheet, by.iter().copied());
        fields.push(Field::value(&sheet.names()[time]));
        let ours = ["forecast", "low", "high"];
        if let Some(field) = fields.iter().find(|field| ours.contains(&&*field.name)) {
            return Err(Error::data(format!(
                "the output has its own column {}; rename yours",
                quoted(&field.name)
            )));
        }
        fields.extend(ours.map(Field::value));

        let future =
            self.future.as_ref().map(|file| self.input.like(file).sheet(job)).transpose()?;
        let Self { every, aggregate, season, horizon, .. } = *self;
        let layout = Layout {
            time,
            by: &by,
            target,
            every,
            aggregate,
            season,
            horizon,
            future: future.as_ref(),
        };
        let panel = input::reading(job, || layout.read(sheet))?;
        panel.diagnostics.iter().for_each(|it| job.tell(it.clone()));
        let is_unused = |(at, name): &(usize, &String)| {
            ![time, target].contains(at) && !by.contains(at) && !panel.covariates.contains(name)
        };
        let unused =
            Vec::from_iter(sheet.names().iter().enumerate().filter(is_unused).map(|it| it.1));
        if !unused.is_empty() {
            let unused = list(unused, 8);
            job.note(
                Topic::ColumnsLeftOut,
                message!(
                    "left out {unused}: to use a column, give its coming values with "[future]
                ),
            );
        }
        if panel.season == 1 && season.is_none() && !panel.has_dates() {
            job.note(
                Topic::Step,
                message!("the times do not show a season; if the values have one, give "[season]),
            );
        }
        Ok((panel, fields))
    }

    /// This command, without its outputs.
    fn call(&self) -> Call {
        let call = self
            .input
            .append_to(Call::new("forecast"))
            .with("time", &self.time)
            .with("target", &self.target);
        call.option("by", &self.by)
            .option("horizon", self.horizon)
            .option("interval", Some(self.interval).filter(|&it| it != default_interval()))
            .option("every", self.every)
            .option("season", self.season)
            .option("aggregate", self.aggregate)
            .option("future", self.future.as_ref().map(|file| file.display()))
    }
}

/// The key, time, forecast, low and high of each series and future period.
fn rows<'a>(panel: &'a Panel, result: &'a Forecasts) -> impl Iterator<Item = Vec<Value>> + 'a {
    let typed = |text: String, is_number: bool| match is_number {
        true => text.parse().map_or(Value::Null, Value::Number),
        false => Value::String(text),
    };
    result.series.iter().enumerate().flat_map(move |(at, forecast)| {
        (0..panel.horizon).map(move |step| {
            let key = panel.keys[at].iter().zip(&panel.key_types);
            let key = key.map(|(cell, kind)| typed(cell.clone(), *kind == ColumnType::Number));
            let time = panel.time_text(at, panel.series[at].values().len() + step);
            let numbers =
                [&forecast.values, &forecast.low, &forecast.high].map(|it| it[step].into());
            key.chain([typed(time, !panel.has_dates())]).chain(numbers).collect()
        })
    })
}

fn default_interval() -> f64 {
    0.8
}

fn parsed<'de, D: Deserializer<'de>, T>(from: D) -> Result<Option<T>, D::Error>
where
    T: std::str::FromStr<Err = &'static str>,
{
    keywords::parsed(from, str::parse)
}
