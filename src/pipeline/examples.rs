//! Choosing the target, the features and the rows of a sheet.

use std::sync::OnceLock;

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::input::MAX_MAGNITUDE;
use mlshop_estimators::estimator::{Targets, Task};
use mlshop_estimators::message::Message;
use mlshop_estimators::wording::{counted, quoted};
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::{Column, Remainder, Sheet, Table, Unusable};

use super::roles::{self, FeatureSet, Roles};
use super::target::{self, Target};

/// Says which column is the target, and which to leave out. All others are features.
#[derive(Clone, Debug)]
#[must_use]
pub struct Selection {
    /// The target, or for clustering the known labels.
    special: Option<String>,
    task: Option<Task>,
    dropped: Vec<String>,
    weight: Option<String>,
    group: Option<String>,
    time: Option<String>,
}

impl Selection {
    /// For predicting this column. Text, booleans and up to 20 distinct whole numbers mean
    /// classification; other numbers and dates mean regression.
    pub fn target(column: impl Into<String>) -> Self {
        Self { special: Some(column.into()), task: None, ..Self::unlabelled() }
    }

    /// For clustering.
    pub fn unlabelled() -> Self {
        let task = Some(Task::Clustering);
        Self { special: None, task, dropped: Vec::new(), weight: None, group: None, time: None }
    }

    /// Overrules the task that the target suggests. With [clustering](crate::Task::Clustering) the target is not
    /// predicted: it holds known labels, against which the clusters are scored.
    pub fn task(self, task: crate::Task) -> Self {
        Self { task: Some(task.into()), ..self }
    }

    /// Leaves a column out. Its cells are not read, so faults in them do not matter.
    pub fn drop(mut self, column: impl Into<String>) -> Self {
        self.dropped.push(column.into());
        self
    }

    /// Makes each row count in the fit as much as its number in this column, which is no feature.
    pub fn weight(self, column: impl Into<String>) -> Self {
        Self { weight: Some(column.into()), ..self }
    }

    /// Keeps the rows that share a value of this column on one side of every split. It is no feature.
    pub fn group(self, column: impl Into<String>) -> Self {
        Self { group: Some(column.into()), ..self }
    }

    /// Makes every split test on rows that come later in this column than those it trains on.
    pub fn time(self, column: impl Into<String>) -> Self {
        Self { time: Some(column.into()), ..self }
    }

    /// Types the chosen columns. The sheet can be dropped afterwards.
    ///
    /// # Errors
    /// As [`Sheet::table`], and if a column does not exist, no feature is left, or the target is
    /// empty, constant, an identifier or has over 1,000 classes.
    pub fn read(&self, sheet: &Sheet) -> Result<Examples> {
        let find = |name: &Option<String>| name.as_ref().map(|name| sheet.find(name)).transpose();
        let (special, weight) = (find(&self.special)?, find(&self.weight)?);
        let (group, time) = (find(&self.group)?, find(&self.time)?);
        let dropped = self.dropped.iter().map(|name| sheet.find(name));
        let dropped = dropped.collect::<Result<Vec<_>>>()?;
        if let Some(both) = special.filter(|special| dropped.contains(special)) {
            let message =
                format!("{} cannot be both used and dropped", quoted(&sheet.names()[both]));
            return Err(Error::usage(message));
        }
        let is_feature =
            |at: &usize| !dropped.contains(at) && ![special, weight, group].contains(&Some(*at));
        let mut read: Vec<usize> = (0..sheet.names().len()).filter(is_feature).collect();
        let n_features = read.len();
        for at in [special, weight, group, time].into_iter().flatten() {
            read.extend(Some(at).filter(|at| !read.contains(at)));
        }
        let table = sheet.table_of(read.iter().copied())?;
        let column =
            |at: Option<usize>| Some(&table.columns()[read.iter().position(|&it| Some(it) == at)?]);

        let (mut rows, mut target_notes) = (Vec::from_iter(0..table.n_rows()), Vec::new());
        let (task, target, known_labels) = match (column(special), self.task) {
            (labels, Some(task)) if !task.has_target() => {
                (task, None, labels.map(|labels| target::distinct(labels).1))
            }
            (None, _) => return Err(no_target()),
            (Some(column), task) => {
                let left_out;
                (rows, left_out) = rows_with_target(&table, column)?;
                target_notes.extend(left_out);
                let task = task.unwrap_or_else(|| {
                    let ((task, reason), name) = (target::task_of(column), quoted(column.name()));
                    let message = message!("the task is {task}, as {name} "(reason));
                    target_notes.push(Topic::Task.note(message));
                    task
                });
                if column.unusable() == Some(Unusable::RowCounter) {
                    let message = "the target only counts the rows; is it the right column?";
                    target_notes.push(Topic::Target.note(message));
                }
                (task, Some(Target::read(sheet, column, task)?), None)
            }
        };
        let is_needed = |it: &Column| {
            column(time).is_some_and(|time| time.name() == it.name())
                || target.as_ref().is_some_and(|(_, targets)| roles::predicts(it, &rows, targets))
        };
        let [plain, rich] = [FeatureSet::Plain, FeatureSet::Rich].map(|features| {
            Roles::assign(&table.columns()[..n_features], features, task.has_target(), &is_needed)
        });
        if rich.inputs.is_empty() {
            return Err(Error::data(no_features(&plain)));
        }
        let numbers = |option, at, least| {
            column(at)
                .map_or(Ok(Vec::new()), |column| numbers_for(option, &table, column, &rows, least))
        };
        let (weights, times) = (numbers("weight", weight, 0.0)?, numbers("time", time, f64::MIN)?);
        let groups = column(group).map_or(Vec::new(), |it| target::distinct(it).1);
        let (weight, notes) = (read.iter().position(|&it| Some(it) == weight), OnceLock::new());
        Ok(Examples {
            table,
            n_features,
            plain,
            rich,
            rows,
            task,
            target,
            known_labels,
            remainder: sheet.remainder().cloned(),
            weight,
            weights,
            times,
            groups,
            target_notes,
            notes,
        })
    }
}

fn no_target() -> Error {
    Error::usage("classification and regression need a target")
}

fn no_features(roles: &Roles) -> Message {
    let start = message!("no column is left to learn from");
    roles.notes.iter().fold(start, |text, note| text.then("; ").then(&note.message))
}

/// The values of a column that an option names, which must be there and at least `least` in these rows.
pub(super) fn numbers_for(
    option: &'static str,
    table: &Table,
    column: &Column,
    rows: &[usize],
    least: f64,
) -> Result<Vec<f64>> {
    let (name, option) = (quoted(column.name()), &Message::option(option));
    let numbers = column.numbers().ok_or_else(|| {
        Error::usage(message!("{name} holds text, which " (option) " cannot use"))
    })?;
    let Some(&row) = rows.iter().find(|&&row| !(least..).contains(&numbers[row])) else {
        return Ok(numbers.to_vec());
    };
    let need = if column.is_missing(row) { "a value in every row" } else { "values of at least 0" };
    Err(Error::data(message!((table.place(row)) ", column {name}: " (option) " needs {need}")))
}

/// The rows in which `target` has a value, and a note on the others.
pub(super) fn rows_with_target(
    table: &Table,
    target: &Column,
) -> Result<(Vec<usize>, Option<Diagnostic>)> {
    let (rows, without): (Vec<usize>, Vec<usize>) =
        (0..table.n_rows()).partition(|&row| !target.is_missing(row));
    let name = quoted(target.name());
    if rows.is_empty() {
        return Err(Error::data(format!("the target {name} has no values")));
    }
    let numbers = target.numbers().unwrap_or_default();
    if let Some(row) = numbers.iter().position(|number| number.abs() > MAX_MAGNITUDE) {
        let (place, value) = (table.place(row), numbers[row]);
        return Err(Error::data(format!("{place}, column {name}: {value:e} is beyond ±1e150")));
    }
    let note = without.first().map(|&first| {
        let (count, first) = (counted(without.len(), "row"), table.place(first));
        Topic::RowsLeftOut.note(format!("left out {count} with no {name}, the first on {first}"))
    });
    Ok((rows, note))
}

/// The typed features of a table, with its target if it has one. A [`Selection`] makes them.
#[derive(Clone, Debug)]
pub struct Examples {
    pub(super) table: Table,
    /// The table's first columns, which may be features.
    pub(super) n_features: usize,
    plain: Roles,
    rich: Roles,
    pub(super) rows: Vec<usize>,
    pub(super) task: Task,
    /// In a supervised task, the target and its value in each row of the table.
    target: Option<(Target, Targets)>,
    /// With no target, the labels to score against, by row of the table.
    pub(super) known_labels: Option<Vec<usize>>,
    /// The file's other rows, if the table is a sample of them.
    pub(super) remainder: Option<Remainder>,
    /// The table's column of weights.
    weight: Option<usize>,
    /// These three are by row of the table, and empty if no column was named for them.
    pub(super) weights: Vec<f64>,
    pub(super) times: Vec<f64>,
    pub(super) groups: Vec<usize>,
    target_notes: Vec<Diagnostic>,
    notes: OnceLock<Vec<String>>,
}

/// Columns of a table that may be features, in a pipeline's order.
pub(super) struct Columns<'a> {
    pub table: &'a Table,
    pub features: Vec<&'a Column>,
}

impl Columns<'_> {
    /// These rows in the table's order, in which memory is read fastest.
    pub fn in_order(&self, rows: &[usize]) -> Vec<usize> {
        let mut is_used = vec![false; self.table.n_rows()];
        rows.iter().for_each(|&row| is_used[row] = true);
        (0..is_used.len()).filter(|&row| is_used[row]).collect()
    }
}

impl Examples {
    /// The stray cells that were taken as missing.
    pub fn warnings(&self) -> Vec<String> {
        self.texts(FeatureSet::Plain, true)
    }

    /// The task that was given or chosen.
    pub fn task(&self) -> crate::Task {
        self.task.into()
    }

    /// The name of the column to predict, as the table spells it.
    pub fn target(&self) -> Option<&str> {
        self.supervised().ok().map(|(target, _)| target.name.as_str())
    }

    /// The number of rows, without those that have no target.
    pub fn n_rows(&self) -> usize {
        self.rows.len()
    }

    /// The columns that models learn from, with the plain features.
    pub fn features(&self) -> impl ExactSizeIterator<Item = &Column> {
        self.plain.inputs.iter().map(|&(at, _)| &self.table.columns()[at])
    }

    /// What was guessed, and which rows and columns were left out.
    pub fn notes(&self) -> &[String] {
        self.notes.get_or_init(|| self.notes_for(FeatureSet::Plain))
    }

    /// As [`notes`](Self::notes), which are for the plain features.
    pub fn notes_for(&self, features: FeatureSet) -> Vec<String> {
        self.texts(features, false)
    }

    /// The notes and the warnings, as data.
    #[doc(hidden)]
    pub fn diagnostics(&self, features: FeatureSet) -> Vec<Diagnostic> {
        [self.table.notes(), &self.roles(features).notes, &self.target_notes].concat()
    }

    fn texts(&self, features: FeatureSet, are_warnings: bool) -> Vec<String> {
        let all = self.diagnostics(features);
        all.iter().filter(|it| it.is_warning() == are_warnings).map(ToString::to_string).collect()
    }

    fn roles(&self, features: FeatureSet) -> &Roles {
        if features == FeatureSet::Rich { &self.rich } else { &self.plain }
    }

    /// The columns that these features are made from, and whether each is free text.
    pub(super) fn chosen(&self, features: FeatureSet) -> Result<Vec<(&Column, bool)>> {
        let roles = self.roles(features);
        if roles.inputs.is_empty() {
            let advice = message!("; pass " [model] " auto");
            return Err(Error::data(no_features(roles).then(advice)));
        }
        Ok(roles.inputs.iter().map(|&(at, is_text)| (&self.table.columns()[at], is_text)).collect())
    }

    /// The columns of free text whose words these features do not read.
    #[doc(hidden)]
    pub fn unread_text(&self, features: FeatureSet) -> Vec<&str> {
        let own = &self.roles(features).inputs;
        let unread = self.rich.inputs.iter().filter(|input| input.1 && !own.contains(input));
        unread.map(|&(at, _)| self.table.columns()[at].name()).collect()
    }

    pub(super) fn weight_column(&self) -> Option<&Column> {
        self.weight.map(|at| &self.table.columns()[at])
    }

    pub(super) fn columns(&self) -> Columns<'_> {
        let features = self.table.columns()[..self.n_features].iter().collect();
        Columns { table: &self.table, features }
    }

    /// The target's classes, sorted. There are none in regression.
    #[doc(hidden)]
    pub fn classes(&self) -> &[String] {
        self.supervised().map_or(&[], |(target, _)| target.classes())
    }

    pub(super) fn supervised(&self) -> Result<(&Target, &Targets)> {
        self.target.as_ref().map(|(target, targets)| (target, targets)).ok_or_else(no_target)
    }
}
