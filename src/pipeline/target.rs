//! The column to predict: which task it sets, and its classes or values.

use std::collections::HashMap;

use mlshop_estimators::estimator::{Targets, Task};
use mlshop_estimators::kernels::{argmax, sort_ascending};
use mlshop_estimators::message::Message;
use mlshop_estimators::persist::{Consistency, ensure, ensure_finite};
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::{Column, ColumnKind, ColumnType, Sheet, Unusable, Values};
use serde::{Deserialize, Serialize};

/// Up to this many distinct whole numbers are taken for classes.
const FEW: usize = 20;
const MAX_CLASSES: usize = 1000;

/// What a pipeline remembers of its target.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Target {
    pub name: String,
    pub kind: ColumnKind,
    #[serde(rename = "outcome")]
    pub baseline: Baseline,
}

/// The trivial prediction: the commonest of the classes, or the mean.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Baseline {
    Classes { names: Vec<String>, commonest: usize },
    Values { mean: f64, whole: bool },
}

/// The task that a column sets, and the reason as the end of a sentence.
pub(super) fn task_of(column: &Column) -> (Task, Message) {
    let classes = |reason: &str| (Task::Classification, reason.into());
    let values = |reason: &str| (Task::Regression, reason.into());
    let numbers = match (column.column_type(), column.numbers()) {
        (ColumnType::Boolean, _) => return classes("is true or false"),
        (ColumnType::Date, _) => return values("holds dates, so errors are in days"),
        (_, None) => return classes("holds text"),
        (_, Some(numbers)) => numbers,
    };
    let mut distinct = Vec::new();
    for &number in numbers.iter().filter(|number| !number.is_nan()) {
        if number.fract() != 0.0 {
            return values("holds numbers with fractions");
        } else if !distinct.contains(&number) {
            distinct.push(number);
        }
        if distinct.len() > FEW {
            return values(&format!("holds more than {FEW} different numbers"));
        }
    }
    let count = distinct.len();
    let advice = message!([task] " regression overrules this");
    (Task::Classification, message!("holds only {count} different whole numbers (" (advice) ")"))
}

/// The distinct values of a column in rising order, each by the first row that has it, and each
/// row's place among them. A row with no value has the place `usize::MAX`.
pub(super) fn distinct(column: &Column) -> (Vec<usize>, Vec<usize>) {
    let keys: Vec<f64> = match column.values() {
        // Adding 0 turns -0 into 0.
        Values::Numbers(numbers) => numbers.iter().map(|number| number + 0.0).collect(),
        Values::Categories(text) => text.codes().iter().map(|&code| code.into()).collect(),
    };
    let mut first_rows = HashMap::new();
    let first_of = |row: usize| {
        (!column.is_missing(row)).then(|| *first_rows.entry(keys[row].to_bits()).or_insert(row))
    };
    let first_of: Vec<Option<usize>> = (0..keys.len()).map(first_of).collect();
    let mut firsts: Vec<usize> = first_rows.into_values().collect();
    sort_ascending(&mut firsts, |&row| keys[row]);

    let as_number = |row| column.text(row)?.parse::<f64>().ok().filter(|it| it.is_finite());
    if column.categories().is_some() && firsts.iter().all(|&row| as_number(row).is_some()) {
        firsts.sort_by(|&a, &b| as_number(a).partial_cmp(&as_number(b)).expect("all are finite"));
    }
    let mut places = vec![usize::MAX; keys.len()];
    firsts.iter().enumerate().for_each(|(place, &row)| places[row] = place);
    let place = |first: Option<usize>| first.map_or(usize::MAX, |first| places[first]);
    (firsts, first_of.into_iter().map(place).collect())
}

impl Target {
    /// The target, and its class or number in each row of the sheet. That of a missing value means nothing.
    pub fn read(sheet: &Sheet, column: &Column, task: Task) -> Result<(Self, Targets)> {
        let name = quoted(column.name());
        let (baseline, targets) = match (task, column.numbers()) {
            (Task::Regression, Some(numbers)) => {
                (Baseline::Values { mean: 0.0, whole: false }, Targets::Values(numbers.to_vec()))
            }
            (Task::Regression, None) => {
                let examples = list(column.categories().map_or(&[][..], |text| text.names()), 3);
                let message = format!(
                    "regression needs numbers, but the target {name} holds text: {examples}"
                );
                return Err(Error::usage(message));
            }
            _ => {
                let (firsts, places) = distinct(column);
                require_learnable(column, &firsts)?;
                let at = sheet.find(column.name())?;
                let names = firsts.iter().map(|&row| as_written(column, row, &sheet.cell(row, at)));
                (
                    Baseline::Classes { names: names.collect(), commonest: 0 },
                    Targets::Indices(places),
                )
            }
        };
        Ok((Self { name: column.name().into(), kind: column.kind().clone(), baseline }, targets))
    }

    pub fn task(&self) -> Task {
        match self.baseline {
            Baseline::Classes { .. } => Task::Classification,
            Baseline::Values { .. } => Task::Regression,
        }
    }

    /// Empty for regression.
    pub fn classes(&self) -> &[String] {
        if let Baseline::Classes { names, .. } = &self.baseline { names } else { &[] }
    }

    pub fn class_counts(&self, targets: &Targets) -> Vec<usize> {
        let mut counts = vec![0; self.classes().len()];
        targets.indices().iter().for_each(|&class| counts[class] += 1);
        counts
    }

    /// This target, with the baseline of these training rows.
    pub fn trained_on(&self, targets: &Targets) -> Self {
        let baseline = match &self.baseline {
            Baseline::Classes { names, .. } => {
                let commonest = argmax(&self.class_counts(targets));
                Baseline::Classes { names: names.clone(), commonest }
            }
            Baseline::Values { .. } => Baseline::Values {
                mean: targets.values().iter().sum::<f64>() / targets.values().len() as f64,
                whole: targets.values().iter().all(|value| value.fract() == 0.0),
            },
        };
        Self { name: self.name.clone(), kind: self.kind.clone(), baseline }
    }

    /// Whether it holds dates with no time of day, so that predictions are rounded to days.
    pub fn is_whole_days(&self) -> bool {
        let is_whole = matches!(self.baseline, Baseline::Values { whole: true, .. });
        is_whole && self.kind.column_type() == ColumnType::Date
    }

    pub fn baseline_predictions(&self, count: usize) -> Targets {
        match self.baseline {
            Baseline::Classes { commonest, .. } => Targets::Indices(vec![commonest; count]),
            Baseline::Values { mean, .. } => Targets::Values(vec![mean; count]),
        }
    }

    /// A predicted value as text: a number in full, or a date.
    pub fn format(&self, value: f64) -> String {
        match self.kind.column_type() {
            _ if self.is_whole_days() => self.kind.format(value.round()),
            ColumnType::Date => self.kind.format(value),
            _ if value == 0.0 || (1e-5..1e16).contains(&value.abs()) => value.to_string(),
            _ => format!("{value:e}"),
        }
    }

    /// The targets in a later table's target column, and the classes followed by any new ones.
    pub fn targets_in(&self, column: &Column) -> Result<(Targets, Vec<String>)> {
        let mut classes = self.classes().to_vec();
        if let (Baseline::Values { .. }, Some(numbers)) = (&self.baseline, column.numbers()) {
            return Ok((Targets::Values(numbers.to_vec()), classes));
        }
        let (firsts, places) = distinct(column);
        require_few(column, firsts.len())?;
        let positions = column.categories().map(|text| (text.positions_in(&classes), text.codes()));
        let class_of = |&row: &usize| {
            let text = column.text(row).unwrap_or_default();
            let number = column.numbers().map(|numbers| numbers[row]);
            let known = match &positions {
                Some((positions, codes)) => positions[codes[row] as usize],
                None => classes.iter().position(|it| *it == text || it.parse().ok() == number),
            };
            known.unwrap_or_else(|| {
                classes.push(text.into_owned());
                classes.len() - 1
            })
        };
        let known: Vec<usize> = firsts.iter().map(class_of).collect();
        let (trained, new) = classes.split_at(self.classes().len());
        if !new.is_empty() && new.len() == known.len() {
            let (name, new, trained) = (quoted(&self.name), list(new, 3), list(trained, 5));
            return Err(Error::data(format!(
                "the target {name} has none of the model's classes: it holds {new}, and the model \
                 knows {trained}"
            )));
        }
        let targets = places.iter().map(|&place| known.get(place).copied().unwrap_or(usize::MAX));
        Ok((Targets::Indices(targets.collect()), classes))
    }

    pub fn check(&self) -> Consistency {
        match &self.baseline {
            Baseline::Classes { names, commonest } => {
                ensure(*commonest < names.len(), "its commonest class is not among its classes")?;
                ensure(names.len() <= MAX_CLASSES, "it has too many classes")
            }
            Baseline::Values { mean, .. } => {
                ensure(self.kind.column_type() != ColumnType::Text, "its numbers are text")?;
                ensure_finite([mean])
            }
        }
    }
}

/// A class's name. A number keeps the user's spelling, such as `01` or `1.0`, if that is plain.
fn as_written(column: &Column, row: usize, cell: &str) -> String {
    match column.numbers() {
        Some(numbers) if cell.parse() == Ok(numbers[row]) => cell.to_owned(),
        _ => column.text(row).unwrap_or_default().into_owned(),
    }
}

fn require_learnable(column: &Column, firsts: &[usize]) -> Result<()> {
    let fault = match firsts {
        [only] => format!("is always {}", quoted(&column.text(*only).unwrap_or_default())),
        _ if column.unusable() == Some(Unusable::Identifier) && firsts.len() > FEW => {
            "is different on every row, like a name or an ID".to_owned()
        }
        _ => return require_few(column, firsts.len()),
    };
    let name = quoted(column.name());
    Err(Error::data(format!("the target {name} {fault}, so there is nothing to learn")))
}

fn require_few(column: &Column, classes: usize) -> Result<()> {
    if classes <= MAX_CLASSES {
        return Ok(());
    }
    let name = quoted(column.name());
    Err(Error::limit(format!(
        "the target {name} has {classes} different values, but the limit is {MAX_CLASSES} classes"
    )))
}
