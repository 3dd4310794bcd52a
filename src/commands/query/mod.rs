//! `mlshop query`.

mod aggregate;
mod filter;
mod series;

use std::path::PathBuf;
use std::str::FromStr;

use mlshop_estimators::wording::{grouped, quoted};
use mlshop_estimators::{Error, Result, message};
use mlshop_reports as report;
use mlshop_reports::Report;
use mlshop_tables::{Sheet, Table, names};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};

use self::aggregate::Aggregate;
use self::filter::Condition;
use self::series::Series;
use super::input::{self, Input};
use super::output::Field;
use super::{Request, flags, keywords, output};
use crate::host::{Job, Out, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop query houses.csv --where 'rooms>=3' --sort price:desc --limit 5
  mlshop query @car --group-by safety --aggregate count --aggregate distinct:class";

const DEFAULT_LIMIT: usize = 50;

/// Filter, group, aggregate and sort the rows of a table
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Query {
    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    /// Keep the rows that meet all of these conditions
    #[arg(long = "where", value_name = "CONDITION", long_help = filter::HELP)]
    #[serde(rename = "where", default)]
    conditions: Vec<Condition>,

    /// Give one row for each value of these columns
    #[arg(long, value_name = "COL")]
    #[serde(default, deserialize_with = "keywords::list")]
    group_by: Vec<String>,

    /// For each group, or all rows: count, distinct, sum, mean, median, std, min or max. The
    /// result's column is named like mean_price
    #[arg(long, value_name = "FUNCTION[:COL]")]
    #[serde(default)]
    aggregate: Vec<Aggregate>,

    /// Show only these columns, when not grouping or aggregating
    #[arg(long, value_name = "COL")]
    #[serde(default, deserialize_with = "keywords::list")]
    select: Vec<String>,

    /// Sort by these columns, with missing values last
    #[arg(long, value_name = "COL[:desc]")]
    #[serde(default)]
    sort: Vec<SortKey>,

    /// Give at most this many rows [default: 50, or all with --output]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// Write the rows to this file
    #[arg(long, value_name = "FILE")]
    #[schemars(extend("x-writes" = true))]
    output: Option<PathBuf>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SortKey {
    column: String,
    #[serde(default)]
    descending: bool,
}

impl FromStr for SortKey {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let column = text.strip_suffix(":desc").or(text.strip_suffix(":asc")).unwrap_or(text);
        Ok(Self { column: column.into(), descending: text.ends_with(":desc") })
    }
}

impl Request for Query {
    fn execute(self, job: &Job) -> Result<Outcome> {
        if self.summarises() && !self.select.is_empty() {
            return Err(Error::usage(message!(
                [select] " cannot go with " [group_by] " or " [aggregate]
            )));
        }
        job.protect(&self.input.file);
        output::check(self.output.as_deref(), job)?;
        let sheet = self.input.sheet(job)?;
        let table = input::table(&sheet, job)?;
        let (columns, matched) = job.stage("Querying", || self.evaluate(&sheet, &table))?;

        let mut order = self.order(&columns)?;
        let n_rows = order.len();
        let all = if self.output.is_some() { n_rows } else { DEFAULT_LIMIT };
        order.truncate(self.limit.unwrap_or(all));
        let shown: Vec<&Series> = match flags::columns(&sheet, &self.select)?.as_slice() {
            [] => columns.iter().collect(),
            selected => selected.iter().map(|&at| &columns[at]).collect(),
        };

        if let Some(path) = &self.output {
            output::write_table(Some(path), false, job, |table| {
                let field = |it: &&Series| Field { name: it.name.clone(), is_text: it.is_text() };
                table.header(Vec::new(), shown.iter().map(field).collect())?;
                order.iter().try_for_each(|&row| table.row(shown.iter().map(|it| it.text(row))))
            })?;
            order.truncate(DEFAULT_LIMIT);
        }
        let mut report = Report::new(self.input.file.display().to_string());
        report.fact("Matched", format!("{} of {} rows", grouped(matched), grouped(table.n_rows())));
        report.field("matched", matched).field("rows", n_rows);
        add_rows(&mut report, &shown, &order);
        if order.len() < n_rows {
            report.paragraph(format!("The first {} of {}.", grouped(order.len()), grouped(n_rows)));
        }
        job.present_beside(self.output.as_deref(), report, &Out::default())
    }
}

impl Query {
    fn summarises(&self) -> bool {
        !(self.group_by.is_empty() && self.aggregate.is_empty())
    }

    /// The columns of the result, and the number of rows that met the conditions.
    fn evaluate<'a>(&self, sheet: &Sheet, table: &'a Table) -> Result<(Vec<Series<'a>>, usize)> {
        let mut rows = Vec::from_iter(0..table.n_rows());
        for condition in &self.conditions {
            condition.retain(table, &mut rows)?;
        }
        let columns: Vec<Series> = table.columns().iter().map(|it| Series::of(it, &rows)).collect();
        if !self.summarises() {
            return Ok((columns, rows.len()));
        }
        let keys = flags::columns(sheet, &self.group_by)?;
        let keys: Vec<_> = keys.iter().map(|&at| (&columns[at], false)).collect();
        let order = series::sorted(rows.len(), &keys);
        let groups: Vec<&[usize]> = match keys.is_empty() {
            true => vec![order.as_slice()],
            false => order.chunk_by(|&a, &b| series::compare(&keys, a, b).is_eq()).collect(),
        };

        let mut result: Vec<Series> =
            keys.iter().map(|(key, _)| key.take(groups.iter().map(|group| group[0]))).collect();
        let count = [Aggregate::COUNT];
        for aggregate in if self.aggregate.is_empty() { &count[..] } else { &self.aggregate[..] } {
            let series = aggregate.apply(table, &columns, &groups)?;
            if result.iter().any(|earlier| earlier.name == series.name) {
                let name = quoted(&series.name);
                return Err(Error::usage(format!("the result would have two columns {name}")));
            }
            result.push(series);
        }
        Ok((result, rows.len()))
    }

    fn order(&self, columns: &[Series]) -> Result<Vec<usize>> {
        let known: Vec<&str> = columns.iter().map(|column| column.name.as_str()).collect();
        let key = |it: &SortKey| Ok((&columns[names::find(&known, &it.column)?], it.descending));
        let keys: Vec<_> = self.sort.iter().map(key).collect::<Result<_>>()?;
        Ok(series::sorted(columns[0].values.len(), &keys))
    }
}

fn add_rows(report: &mut Report, columns: &[&Series], rows: &[usize]) {
    let names: Vec<&str> = columns.iter().map(|column| column.name.as_str()).collect();
    let mut table = report::Table::new(names.iter().copied());
    let mut records: Vec<Map<String, Value>> = Vec::new();
    for &row in rows {
        table.row(columns.iter().map(|column| column.cell(row)));
        records.push(columns.iter().map(|it| (it.name.clone(), it.json(row))).collect());
    }
    report.table(table).field("columns", names).field("records", records);
}
