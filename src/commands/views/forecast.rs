//! The page of a forecast.

use mlshop_estimators::forecast::{Accuracy, Forecasts};
use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::wording::{counted, grouped};
use mlshop_pipeline::forecast::Panel;
use mlshop_reports::plot::{Picture, Series};
use mlshop_reports::{Cell, Report, Table};
use serde_json::{Value, json};

use super::{by_name, count_omitted, listed, percent, short};
use crate::keywords;

const MOST_ROWS: usize = 24;
const MOST_PICTURES: usize = 4;
const MOST_WORST: usize = 5;

pub struct View<'a> {
    pub panel: &'a Panel,
    pub result: &'a Forecasts,
    pub target: &'a str,
    /// Of the output.
    pub columns: &'a [String],
    pub interval: f64,
}

impl View<'_> {
    pub fn report(&self, rows: impl Iterator<Item = Vec<Value>>, with_pictures: bool) -> Report {
        let Self { panel, result, target, .. } = *self;
        let mut report = Report::new(format!("Forecast of {}", short(target)));
        report.finding(format!("{} {}", self.outlook(), self.verdict()));
        report.fact("Series", grouped(panel.series.len())).fact("Step", panel.step());
        report.fact(
            "Season",
            if panel.season > 1 { counted(panel.season, &self.period()) } else { "none".into() },
        );
        if !panel.covariates.is_empty() {
            report.fact("Known in advance", listed(&panel.covariates));
        }
        let weights =
            result.weights.iter().map(|(name, weight)| format!("{name} {}", percent(*weight)));
        report.fact("Blend", Vec::from_iter(weights).join(", "));
        report
            .field("target", target)
            .field("series", panel.series.len())
            .field("every", panel.step());
        report
            .field("season", panel.season)
            .field("horizon", panel.horizon)
            .field("interval", self.interval);
        report.field("weights", by_name(&result.weights));

        let size =
            |at: usize| result.series[at].values.iter().map(|value| value.abs()).sum::<f64>();
        let mut largest = Vec::from_iter((0..panel.series.len()).map(|at| (at, size(at))));
        sort_descending(&mut largest, |it| it.1);
        for (rank, &(at, _)) in
            largest.iter().take(MOST_PICTURES).enumerate().filter(|_| with_pictures)
        {
            report.picture(format!("forecast-{}", rank + 1), self.picture(at));
        }

        let mut table = Table::new(self.columns);
        for row in rows.take(MOST_ROWS) {
            let (labels, numbers) = row.split_at(row.len() - 3);
            let labels = labels.iter().map(|label| short(&keywords::text(label)).into());
            table.row(labels.chain(
                numbers.iter().filter_map(Value::as_f64).map(|it| Cell::number(rounded(it))),
            ));
        }
        count_omitted(&mut table, panel.series.len() * panel.horizon, MOST_ROWS);
        report.heading("The forecasts").table(table);
        report.paragraph(format!(
            "About {} of the actual values should lie between low and high.",
            self.share()
        ));
        self.backtest(&mut report);
        report
    }

    /// Such as `month`.
    fn period(&self) -> String {
        self.panel.step().strip_prefix("1 ").unwrap_or("period").into()
    }

    fn share(&self) -> String {
        format!("{}%", (self.interval * 1e4).round() / 100.0)
    }

    fn name(&self, series: usize) -> String {
        let key = self.panel.keys[series]
            .iter()
            .map(|cell| if cell.is_empty() { "(missing)".into() } else { short(cell) });
        Vec::from_iter(key).join(", ")
    }

    /// The mean of the forecasts, beside that of the same periods in the latest seasons.
    fn outlook(&self) -> String {
        let Panel { series, horizon, season, .. } = self.panel;
        let next =
            self.result.series.iter().flat_map(|it| &it.values).sum::<f64>() / *horizon as f64;
        let back = horizon.next_multiple_of(*season);
        let earlier = series.iter().map(|it| {
            Some(
                it.values()[it.values().len().checked_sub(back)?..][..*horizon].iter().sum::<f64>(),
            )
        });
        let earlier = earlier
            .sum::<Option<f64>>()
            .map(|sum| sum / *horizon as f64)
            .filter(|&it| it > 0.0 && next >= 0.0);
        let change = earlier.map_or_else(String::new, |earlier| {
            let when = format!("{} before", counted(back, &self.period()));
            match next / earlier - 1.0 {
                change if change.abs() < 0.005 => format!(", about the same as {when}"),
                change => format!(
                    ", {} {} than {when}",
                    percent(change.abs()),
                    if change > 0.0 { "more" } else { "less" }
                ),
            }
        });
        let period = self.period();
        let together = if series.len() > 1 { " over all series together" } else { "" };
        format!(
            "For the next {}, {} is forecast at {} per {period}{together}{change}.",
            if *horizon == 1 { period.clone() } else { counted(*horizon, &period) },
            short(self.target),
            rounded(next)
        )
    }

    fn baseline_name(&self) -> &'static str {
        if self.panel.season > 1 { "the same as last season" } else { "the same as the last value" }
    }

    fn verdict(&self) -> String {
        let (Forecasts { backtest, baseline, .. }, name) = (self.result, self.baseline_name());
        match backtest.mae() / baseline.mae() {
            _ if backtest.periods() < 4 => {
                "The history is too short to test that, so take it as a rough guess.".into()
            }
            ratio if ratio < 0.95 => format!(
                "In backtests, its error was {} below that of \"{name}\".",
                percent(1.0 - ratio)
            ),
            ratio if ratio > 1.05 => {
                format!("In backtests, \"{name}\" did better, so do not rely on it.")
            }
            _ => format!("In backtests, it did about as well as \"{name}\"."),
        }
    }

    fn picture(&self, at: usize) -> Picture {
        let (panel, forecast) = (self.panel, &self.result.series[at]);
        let values = panel.series[at].values();
        let shown = values.len().saturating_sub((4 * panel.horizon).max(3 * panel.season).max(60));
        let history = (shown..values.len()).map(|period| (panel.time(at, period), values[period]));
        let future = || (0..panel.horizon).map(|step| (panel.time(at, values.len() + step), step));
        let line = Series::new(
            format!("forecast, with its {} interval", self.share()),
            future().map(|(time, step)| (time, forecast.values[step])),
        );
        let line =
            line.band(future().map(|(time, step)| (time, forecast.low[step], forecast.high[step])));
        let title =
            if panel.keys[at].is_empty() { "History and forecast".into() } else { self.name(at) };
        let picture = Picture::lines(
            title,
            [Series::new("history", history.filter(|it| !it.1.is_nan())), line],
        );
        picture
            .axes(&self.columns[self.columns.len() - 4], self.target)
            .dates(panel.has_dates(), false)
    }

    fn backtest(&self, report: &mut Report) {
        let Forecasts { series, backtest, baseline, .. } = self.result;
        let scores =
            |it: &Accuracy| json!({ "mae": it.mae(), "mase": it.mase(), "periods": it.periods() });
        let mut ours = scores(backtest);
        ours["coverage"] = backtest.coverage().into();
        report.field("backtest", ours).field("baseline", scores(baseline));
        if backtest.periods() == 0 {
            return;
        }
        let mut table = Table::new([
            "Series",
            "Mean error",
            &format!("Of \"{}\"", self.baseline_name()),
            "Within the interval",
        ]);
        let mut row = |name: String, ours: &Accuracy, baseline: &Accuracy| {
            table.row([
                name.into(),
                Cell::number(rounded(ours.mae())),
                Cell::number(rounded(baseline.mae())),
                Cell::number(percent(ours.coverage())),
            ]);
        };
        row("all".into(), backtest, baseline);
        let excess = |at: usize| series[at].backtest.mae() - series[at].baseline.mae();
        let mut worst = Vec::from_iter(
            (0..series.len()).filter(|&at| series.len() > 1 && series[at].backtest.periods() > 0),
        );
        sort_descending(&mut worst, |&at| excess(at));
        worst
            .iter()
            .take(MOST_WORST)
            .for_each(|&at| row(self.name(at), &series[at].backtest, &series[at].baseline));
        let rest = if worst.is_empty() {
            ""
        } else {
            " The series named are those that did worst against the baseline."
        };
        report.heading("How well it did on the past").table(table).paragraph(format!(
            "The latest periods were held back, and {} made from those before them.{rest}",
            counted(backtest.periods(), "forecast")
        ));
    }
}

/// To about four significant digits.
pub(super) fn rounded(value: f64) -> String {
    match value.abs() {
        1e3..1e12 => grouped(value.round()),
        size => Cell::fixed(
            value,
            (3.0 - size.max(1e-9).log10().floor()) as usize * usize::from(size > 0.0),
        )
        .to_string(),
    }
}
