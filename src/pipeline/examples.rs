//! Choosing the target, the features and the rows of a sheet.

use super::roles::{FeatureSet, Roles};
use super::target::{self, Target};
use crate::estimator::input::MAX_MAGNITUDE;
use crate::estimator::{Targets, Task};
use crate::table::{Column, Sheet, Table, Unusable};
use crate::wording::{counted, quoted};
use crate::{Error, ErrorKind, Result};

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

    /// Overrules the task that the target suggests. With [`Task::Clustering`] the target is not
    /// predicted: it holds known labels, against which the clusters are scored.
    pub fn task(self, task: Task) -> Self {
        Self { task: Some(task), ..self }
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
            return Err(Error::new(ErrorKind::Parameter, message));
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

        let has_target = self.task != Some(Task::Clustering);
        let [plain, rich] = [FeatureSet::Plain, FeatureSet::Rich]
            .map(|features| Roles::assign(&table.columns()[..n_features], features, has_target));
        if rich.inputs.is_empty() {
            return Err(no_features(&plain));
        }
        let mut notes: Vec<String> = table
            .notes()
            .iter()
            .filter(|note| !note.is_warning())
            .map(ToString::to_string)
            .collect();
        let role_notes = notes.len()..notes.len() + plain.notes.len();
        notes.extend(plain.notes.iter().cloned());
        let mut rows = (0..table.n_rows()).collect();
        let goal = match (column(special), self.task) {
            (Some(labels), Some(Task::Clustering)) => {
                Goal::Group { known: Some(target::distinct(labels).1) }
            }
            (None, Some(Task::Clustering)) => Goal::Group { known: None },
            (None, _) => return Err(no_target()),
            (Some(column), task) => {
                rows = rows_with_target(&table, column, &mut notes)?;
                let task = task.unwrap_or_else(|| {
                    let (task, reason) = target::task_of(column);
                    notes
                        .push(format!("the task is {task}, as {} {reason}", quoted(column.name())));
                    task
                });
                if column.unusable() == Some(Unusable::RowCounter) {
                    notes.push("the target only counts the rows; is it the right column?".into());
                }
                let (target, targets) = Target::read(sheet, column, task)?;
                Goal::Predict { target, targets }
            }
        };
        let numbers = |flag, at, least| {
            column(at)
                .map_or(Ok(Vec::new()), |column| numbers_for(flag, &table, column, &rows, least))
        };
        let (weights, times) =
            (numbers("--weight", weight, 0.0)?, numbers("--time", time, f64::MIN)?);
        let groups = column(group).map_or(Vec::new(), |it| target::distinct(it).1);
        Ok(Examples {
            table,
            n_features,
            plain,
            rich,
            rows,
            goal,
            weights,
            times,
            groups,
            notes,
            role_notes,
        })
    }
}

fn no_target() -> Error {
    Error::new(ErrorKind::Parameter, "classification and regression need a target")
}

fn no_features(roles: &Roles) -> Error {
    let reasons: String = roles.notes.iter().map(|note| format!("; {note}")).collect();
    Error::data(format!("no column is left to learn from{reasons}"))
}

/// The values of a column that a flag names, which must be there and at least `least` in these rows.
fn numbers_for(
    flag: &str,
    table: &Table,
    column: &Column,
    rows: &[usize],
    least: f64,
) -> Result<Vec<f64>> {
    let name = quoted(column.name());
    let numbers = column.numbers().ok_or_else(|| {
        Error::new(ErrorKind::Parameter, format!("{name} holds text, which {flag} cannot use"))
    })?;
    let Some(&row) = rows.iter().find(|&&row| !(least..).contains(&numbers[row])) else {
        return Ok(numbers.to_vec());
    };
    let need = if column.is_missing(row) { "a value in every row" } else { "values of at least 0" };
    Err(Error::data(format!("{}, column {name}: {flag} needs {need}", table.place(row))))
}

/// The rows in which `target` has a value.
pub(super) fn rows_with_target(
    table: &Table,
    target: &Column,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>> {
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
    if let Some(&first) = without.first() {
        let (count, first) = (counted(without.len(), "row"), table.place(first));
        notes.push(format!("left out {count} with no {name}, the first on {first}"));
    }
    Ok(rows)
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
    pub(super) goal: Goal,
    /// These three are by row of the table, and empty if no column was named for them.
    pub(super) weights: Vec<f64>,
    pub(super) times: Vec<f64>,
    pub(super) groups: Vec<usize>,
    notes: Vec<String>,
    /// Those of the notes that are about the plain features.
    role_notes: std::ops::Range<usize>,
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

/// Targets and labels are by row of the table.
#[derive(Clone, Debug)]
pub(super) enum Goal {
    Predict { target: Target, targets: Targets },
    Group { known: Option<Vec<usize>> },
}

impl Examples {
    /// The stray cells that were taken as missing.
    pub fn warnings(&self) -> Vec<String> {
        self.table
            .notes()
            .iter()
            .filter(|note| note.is_warning())
            .map(ToString::to_string)
            .collect()
    }

    /// The task that was given or chosen.
    pub fn task(&self) -> Task {
        match &self.goal {
            Goal::Predict { target, .. } => target.task(),
            Goal::Group { .. } => Task::Clustering,
        }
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
        &self.notes
    }

    /// As [`notes`](Self::notes), which are for the plain features.
    pub fn notes_for(&self, features: FeatureSet) -> Vec<String> {
        let mut notes = self.notes.clone();
        notes.splice(self.role_notes.clone(), self.roles(features).notes.clone());
        notes
    }

    fn roles(&self, features: FeatureSet) -> &Roles {
        if features == FeatureSet::Rich { &self.rich } else { &self.plain }
    }

    /// The columns that these features are made from, and whether each is free text.
    pub(super) fn chosen(&self, features: FeatureSet) -> Result<Vec<(&Column, bool)>> {
        let roles = self.roles(features);
        if roles.inputs.is_empty() {
            let advice = "; --model auto reads free text";
            return Err(Error::data(format!("{}{advice}", no_features(roles))));
        }
        Ok(roles.inputs.iter().map(|&(at, is_text)| (&self.table.columns()[at], is_text)).collect())
    }

    pub(super) fn columns(&self) -> Columns<'_> {
        let features = self.table.columns()[..self.n_features].iter().collect();
        Columns { table: &self.table, features }
    }

    /// The target's classes, sorted. There are none in regression.
    pub(crate) fn classes(&self) -> &[String] {
        self.supervised().map_or(&[], |(target, _)| target.classes())
    }

    pub(super) fn supervised(&self) -> Result<(&Target, &Targets)> {
        match &self.goal {
            Goal::Predict { target, targets } => Ok((target, targets)),
            Goal::Group { .. } => Err(no_target()),
        }
    }
}
