//! The models that a recipe can name.
//!
//! A model is one entry in [`SUPERVISED`] or [`CLUSTERINGS`], with a function that
//! reads its parameters and returns its fit. Help, errors and `compare` all follow from that.

mod clusterings;
mod supervised;

use ndarray::ArrayView2;

use super::choices::{Engine, Task};
use super::estimator::{Answers, Estimator};
use super::params::{Params, Reader};
use super::prepare::{Coding, Preparation};
use super::recipe::Event;
use crate::cluster::Agglomerative;
use crate::table::names::{self, quoted};
use crate::{Error, ErrorKind, Result};

/// A model by name. `Fit` is what its parameters turn into.
pub(super) struct Model<Fit> {
    pub name: &'static str,
    tasks: &'static [Task],
    /// The tasks for which the linfa crates have it.
    linfa_tasks: &'static [Task],
    coding: Coding,
    /// It reads every parameter before it checks any, so that all their names are known.
    configure: fn(&mut Reader<'_>, Context) -> Result<Plan<Fit>>,
}

/// What a model may know besides its parameters.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub task: Task,
    pub engine: Engine,
    pub seed: u32,
}

/// Fits rows to their answers.
pub(super) type Learn = Box<dyn Fn(ArrayView2<'_, f64>, &Answers) -> Result<Estimator> + Sync>;

/// Groups rows.
pub(super) type Group = Box<dyn Fn(ArrayView2<'_, f64>) -> Result<Grouping> + Sync>;

/// What a clustering found.
#[derive(Default)]
pub(super) struct Grouping {
    /// `None` is noise.
    pub labels: Vec<Option<usize>>,
    /// What labels new rows, if anything can.
    pub estimator: Option<Estimator>,
    pub hierarchy: Option<Agglomerative>,
    /// The model's own measure, such as its inertia.
    pub figure: Option<(&'static str, f64)>,
}

/// A fit with its parameters settled, and what it needs of the table.
pub(super) struct Plan<Fit> {
    pub fit: Fit,
    pub needs_scaling: bool,
    /// Whether predicting a row costs more the more training rows there were.
    pub predicts_slowly: bool,
    /// Above this many rows it takes minutes: we say so, and `compare` leaves it out.
    pub slow_above: usize,
    /// The parameter that sets the number of clusters, if the user left it open.
    pub open_count: Option<&'static str>,
    /// Whether the fit gives an estimator that can be saved.
    pub labels_new_rows: bool,
    max_rows: usize,
    max_values: usize,
}

impl<Fit> Plan<Fit> {
    fn new(fit: Fit) -> Self {
        Self {
            fit,
            needs_scaling: true,
            predicts_slowly: false,
            slow_above: usize::MAX,
            open_count: None,
            labels_new_rows: true,
            max_rows: usize::MAX,
            max_values: usize::MAX,
        }
    }
}

/// A model that is ready to be fitted.
pub(super) struct Configured<Fit> {
    pub name: &'static str,
    pub coding: Coding,
    pub params: Params,
    pub plan: Plan<Fit>,
}

impl<Fit> Configured<Fit> {
    pub fn slow(&self, rows: usize) -> Event {
        Event::Slow(format!("{} may take minutes on {rows} rows", self.name))
    }

    /// A warning if a tree, which rounds to `f32`, can tell few of a column's values apart.
    pub fn blurred(
        &self,
        preparation: &Preparation,
        matrix: ArrayView2<'_, f64>,
    ) -> Option<String> {
        const FEWEST_STEPS: f64 = 100.0;
        if self.coding != Coding::Codes {
            return None;
        }
        let mut ranges = vec![(f64::MAX, f64::MIN); matrix.ncols()];
        for row in matrix.rows() {
            for ((low, high), &value) in ranges.iter_mut().zip(row) {
                (*low, *high) = (value.min(*low), value.max(*high));
            }
        }
        let is_blurred = |&(low, high): &(f64, f64)| {
            let step = high.max(-low).max(1.0) * f64::from(f32::EPSILON);
            low < high && high - low < FEWEST_STEPS * step
        };
        let columns =
            preparation.columns.iter().zip(&ranges).filter(|(_, range)| is_blurred(range));
        let names: Vec<&str> = columns.map(|(column, _)| &*column.name).collect();
        let advice = "the values lie too close together for trees, which keep 7 digits; \
                      --scale standard spreads them out";
        (!names.is_empty()).then(|| format!("{}: {advice}", names::columns(&names)))
    }

    /// Fails if the model cannot cope with a matrix of this size.
    pub fn admit(&self, rows: usize, width: usize) -> Result<()> {
        let (name, most) = (self.name, self.plan.max_rows.min(self.plan.max_values / width.max(1)));
        if rows <= most {
            return Ok(());
        }
        Err(Error::limit(format!(
            "{name} takes at most {most} rows of {width} features here, but there are {rows}; \
             choose another model, or a sample of the rows"
        )))
    }
}

impl<Fit> Model<Fit> {
    pub fn suits(&self, Context { task, engine, .. }: Context) -> bool {
        if engine == Engine::Linfa { self.linfa_tasks } else { self.tasks }.contains(&task)
    }

    pub fn with(&self, settings: &[(String, String)], context: Context) -> Result<Configured<Fit>> {
        let mut reader = Reader::new(settings);
        let plan = (self.configure)(&mut reader, context);
        let on = if context.engine == Engine::Linfa { " on linfa" } else { "" };
        let params = match self.tasks {
            [_] => reader.finish(format_args!("{}{on}", self.name)),
            _ => reader.finish(format_args!("{} for {}{on}", self.name, context.task)),
        }?;
        Ok(Configured { name: self.name, coding: self.coding, params, plan: plan? })
    }
}

pub(super) use clusterings::MODELS as CLUSTERINGS;
pub(super) use supervised::MODELS as SUPERVISED;

/// The names of the models that suit a task, as [`Recipe::model`](super::Recipe::model) takes them.
pub fn models(task: Task) -> Vec<&'static str> {
    let context = Context { task, engine: Engine::Mlshop, seed: 0 };
    [suitable(SUPERVISED, context), suitable(CLUSTERINGS, context)].concat()
}

pub(super) fn suitable<Fit>(among: &[Model<Fit>], context: Context) -> Vec<&'static str> {
    among.iter().filter(|model| model.suits(context)).map(|model| model.name).collect()
}

/// The model of that name, if it suits the task and the engine.
pub(super) fn find<'a, Fit>(
    among: &'a [Model<Fit>],
    name: &str,
    context: Context,
) -> Result<&'a Model<Fit>> {
    let (task, wanted) = (context.task, name.to_lowercase().replace('_', "-"));
    let fault = match among.iter().find(|model| model.name == wanted) {
        Some(model) if model.suits(context) => return Ok(model),
        Some(model) if model.tasks.contains(&task) => format!("linfa has no {name} for {task}"),
        Some(model) => {
            let its = model.tasks[0];
            let proviso = if its == Task::Regression { " for a target of numbers" } else { "" };
            format!(
                "{name} is for {its}, but the task is {task} (--task {its} overrules that{proviso})"
            )
        }
        None => format!("there is no model {} for {task}", quoted(name)),
    };
    let others = suitable(among, context).join(", ");
    Err(Error::new(ErrorKind::Parameter, format!("{fault}; choose among {others}")))
}
