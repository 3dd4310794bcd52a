//! Choosing the target, the features and the rows of a sheet.

use super::prepare::Columns;
use super::target::{self, Target};
use crate::estimator::input::SQUARABLE;
use crate::estimator::{Targets, Task};
use crate::table::names::{list, quoted};
use crate::table::{Column, Sheet, Table, Unusable};
use crate::wording::counted;
use crate::{Error, ErrorKind, Result};

/// Says which column is the target, and which to leave out. All others are features.
#[derive(Clone, Debug)]
#[must_use]
pub struct Selection {
    /// The target, or for clustering the known labels.
    special: Option<String>,
    task: Option<Task>,
    dropped: Vec<String>,
}

impl Selection {
    /// For predicting this column. Text, booleans and up to 20 distinct whole numbers mean
    /// classification; other numbers and dates mean regression.
    pub fn target(column: impl Into<String>) -> Self {
        Self { special: Some(column.into()), task: None, dropped: Vec::new() }
    }

    /// For clustering.
    pub fn unlabelled() -> Self {
        Self { special: None, task: Some(Task::Clustering), dropped: Vec::new() }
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

    /// Types the chosen columns. The sheet can be dropped afterwards.
    ///
    /// # Errors
    /// As [`Sheet::table`], and if a column does not exist, no feature is left, or the target is
    /// empty, constant, an identifier or has over 1,000 classes.
    pub fn read(&self, sheet: &Sheet) -> Result<Examples> {
        let special = self.special.as_ref().map(|name| sheet.find(name)).transpose()?;
        let dropped = self.dropped.iter().map(|name| sheet.find(name));
        let dropped = dropped.collect::<Result<Vec<_>>>()?;
        if let Some(both) = special.filter(|special| dropped.contains(special)) {
            let message =
                format!("{} cannot be both used and dropped", quoted(&sheet.names()[both]));
            return Err(Error::new(ErrorKind::Parameter, message));
        }
        let others = (0..sheet.names().len()).filter(|at| Some(*at) != special);
        let others: Vec<usize> = others.filter(|at| !dropped.contains(at)).collect();
        let table = sheet.table_of(others.iter().copied().chain(special))?;

        let mut notes: Vec<String> = table.notes().iter().map(ToString::to_string).collect();
        let features = usable(&table.columns()[..others.len()], &mut notes)?;
        let mut rows = (0..table.n_rows()).collect();
        let goal = match (table.columns().get(others.len()), self.task) {
            (Some(labels), Some(Task::Clustering)) => {
                Goal::Group { known: Some(target::distinct(labels, table.n_rows()).1) }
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
        Ok(Examples { table, features, rows, goal, notes })
    }
}

fn no_target() -> Error {
    Error::new(ErrorKind::Parameter, "classification and regression need a target")
}

/// The columns from which a model can learn.
fn usable(columns: &[Column], notes: &mut Vec<String>) -> Result<Vec<usize>> {
    let mut left_out = Vec::new();
    for reason in [Unusable::Identifier, Unusable::RowCounter, Unusable::Empty] {
        let unusable = columns.iter().filter(|column| column.unusable() == Some(reason));
        let names: Vec<&str> = unusable.map(Column::name).collect();
        if !names.is_empty() {
            let each = if names.len() > 1 { "each of " } else { "" };
            left_out.push(format!("{each}{} is left out, as {reason}", list(names, 8)));
        }
    }
    let usable: Vec<_> =
        (0..columns.len()).filter(|&at| columns[at].unusable().is_none()).collect();
    left_out.iter_mut().for_each(|note| note.push_str(" (--type keeps it)"));
    if usable.is_empty() {
        left_out.insert(0, "no column is left to learn from".into());
        return Err(Error::data(left_out.join("; ")));
    }
    notes.extend(left_out);
    Ok(usable)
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
    if let Some(row) = numbers.iter().position(|number| number.abs() > SQUARABLE) {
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
    table: Table,
    features: Vec<usize>,
    pub(super) rows: Vec<usize>,
    pub(super) goal: Goal,
    notes: Vec<String>,
}

/// Targets and labels are by row of the table.
#[derive(Clone, Debug)]
pub(super) enum Goal {
    Predict { target: Target, targets: Targets },
    Group { known: Option<Vec<usize>> },
}

impl Examples {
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

    /// The columns that models learn from.
    pub fn features(&self) -> impl ExactSizeIterator<Item = &Column> {
        self.features.iter().map(|&at| &self.table.columns()[at])
    }

    /// What was guessed, and which rows and columns were left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(super) fn columns(&self) -> Columns<'_> {
        Columns { table: &self.table, features: self.features().collect() }
    }

    pub(super) fn supervised(&self) -> Result<(&Target, &Targets)> {
        match &self.goal {
            Goal::Predict { target, targets } => Ok((target, targets)),
            Goal::Group { .. } => Err(no_target()),
        }
    }

    /// Turns places among the examples into rows of the table.
    pub(super) fn rows_at(&self, places: &[usize]) -> Vec<usize> {
        places.iter().map(|&place| self.rows[place]).collect()
    }
}
