//! The commands, run on files or on a frame's columns.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mlshop::commands::{self, Extra, Host, Request, Source};
use mlshop::table::Cells;
use mlshop::{Error, Persist, pipeline};
use mlshop_estimators::forecast::SeriesFits;
use mlshop_estimators::kernels::workers::{self, Tasks, Workers};
use mlshop_estimators::message::Message;
use mlshop_pipeline::{AutoFits, ScoredFits};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::job::Job;
use crate::raise;

/// The whole of the `mlshop` command. It returns the exit status.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| mlshop::cli::run(arguments));
    // Python's exit does not flush Rust's buffer. If the pipe is closed, nobody is left to tell.
    let _ = io::stdout().flush();
    status
}

/// Frames, by the names that a request calls them.
type Tables = HashMap<PathBuf, Py<Table>>;

/// A frame, converted.
#[pyclass(frozen, module = "mlshop._native")]
pub struct Table(Vec<(String, Cells)>);

#[pymethods]
impl Table {
    /// Each column is a name, a kind and the cells.
    #[new]
    fn new(columns: Vec<(String, String, Bound<'_, PyAny>)>) -> PyResult<Self> {
        let convert = |(name, kind, cells): (String, String, Bound<'_, PyAny>)| {
            let floats =
                || PyResult::Ok(cells.extract::<PyReadonlyArray1<f64>>()?.as_slice()?.to_vec());
            let strings = || cells.extract::<Vec<Option<String>>>();
            let cells = match kind.as_str() {
                "numbers" => Cells::numbers(floats()?),
                "dates" => Cells::dates(floats()?),
                kind if let Some(zone) = kind.strip_prefix("dates in ") => {
                    let both = cells.extract::<PyReadonlyArray2<f64>>()?;
                    let (local, utc): (_, Vec<_>) =
                        both.as_slice()?.chunks_exact(2).map(|it| (it[0], it[1])).unzip();
                    Cells::zoned_dates(local, &utc, zone)
                }
                "categories" => Cells::categories(strings()?),
                _ => Cells::strings(strings()?),
            };
            Ok((name, cells))
        };
        columns.into_iter().map(convert).collect::<PyResult<_>>().map(Self)
    }
}

/// A model of a table. A request calls it `<model>`, and it pickles as its model file.
#[pyclass(frozen, module = "mlshop._native")]
pub struct Pipeline(Arc<pipeline::Pipeline>);

#[pymethods]
impl Pipeline {
    #[new]
    fn new(py: Python<'_>, file: &[u8]) -> PyResult<Self> {
        Job::new(py, 1)?.run(py, || Persist::from_bytes(file).map(Arc::new)).map(Self)
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Job::new(py, 1)?.run(py, || pipeline::Pipeline::load(path).map(Arc::new)).map(Self)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(raise)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let file = py.detach(|| self.0.to_bytes()).map_err(raise)?;
        (py.get_type::<Self>(), (PyBytes::new(py, &file),)).into_pyobject(py)
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.model()
    }

    #[getter]
    fn task(&self) -> String {
        self.0.task().to_string()
    }

    #[getter]
    fn target(&self) -> Option<&str> {
        self.0.target()
    }

    #[getter]
    fn target_type(&self) -> Option<String> {
        self.0.target_type().map(|kind| kind.to_string())
    }

    #[getter]
    fn classes(&self) -> Vec<String> {
        self.0.classes()
    }
}

#[pyclass(frozen, get_all, module = "mlshop._native")]
pub struct Outcome {
    json: String,
    text: String,
    html: Option<String>,
    notes: Vec<String>,
    warnings: Vec<String>,
    model: Option<Py<Pipeline>>,
}

#[derive(Clone)]
struct Caller {
    job: Job,
    scores: Arc<ScoredFits>,
    workers: Option<Workers>,
    tables: Arc<Tables>,
    model: Option<Arc<pipeline::Pipeline>>,
    wants_page: bool,
}

impl Host for Caller {
    fn table(&self, name: &Path) -> Option<Source> {
        Some(Source::Columns(self.tables.get(name)?.get().0.clone()))
    }

    fn model(&self, name: &Path) -> Option<Arc<pipeline::Pipeline>> {
        self.model.clone().filter(|_| name == "<model>")
    }

    fn wants(&self, extra: Extra) -> bool {
        matches!(extra, Extra::Json | Extra::Model) || (extra == Extra::Pictures && self.wants_page)
    }

    fn is_cancelled(&self) -> bool {
        self.job.cancellation.is_cancelled()
    }

    fn spell(&self, message: &Message) -> String {
        message.with_keywords()
    }

    fn workers(&self) -> Option<Workers> {
        self.workers.clone()
    }

    fn scored_elsewhere(&self) -> Arc<ScoredFits> {
        self.scores.clone()
    }
}

fn parse(keywords: &str) -> mlshop::Result<serde_json::Value> {
    serde_json::from_str(keywords).map_err(Error::usage)
}

/// `keywords` is JSON.
fn execute(name: &str, keywords: &str, host: &Caller) -> mlshop::Result<commands::Outcome> {
    let keywords = parse(keywords)?;
    match name {
        "cluster" => commands::Cluster::from_json(keywords)?.run(host),
        "compare" => commands::Compare::from_json(keywords)?.run(host),
        "describe" => commands::Describe::from_json(keywords)?.run(host),
        "drift" => commands::Drift::from_json(keywords)?.run(host),
        "outliers" => commands::Outliers::from_json(keywords)?.run(host),
        "evaluate" => commands::Evaluate::from_json(keywords)?.run(host),
        "explain" => commands::Explain::from_json(keywords)?.run(host),
        "export" => commands::Export::from_json(keywords)?.run(host),
        "forecast" => commands::Forecast::from_json(keywords)?.run(host),
        "inspect" => commands::Inspect::from_json(keywords)?.run(host),
        "predict" => commands::Predict::from_json(keywords)?.run(host),
        "query" => commands::Query::from_json(keywords)?.run(host),
        "train" => commands::Train::from_json(keywords)?.run(host),
        "tune" => commands::Tune::from_json(keywords)?.run(host),
        _ => Err(Error::usage(format!("there is no command {name:?}"))),
    }
}

/// The scores of one worker's fits in `compare` or `tune`.
#[pyfunction]
pub fn score_share(
    job: Bound<'_, Job>,
    name: &str,
    keywords: &str,
    tables: Tables,
    worker: usize,
    workers: usize,
) -> PyResult<ScoredFits> {
    let (py, job, tables) = (job.py(), job.get(), Arc::new(tables));
    let host = Caller {
        job: job.clone(),
        scores: Arc::default(),
        workers: None,
        tables,
        model: None,
        wants_page: false,
    };
    let command = mlshop_commands::host::Job::new(Arc::new(host));
    job.run(py, || match name {
        "tune" => {
            commands::Tune::from_json(parse(keywords)?)?.score_share(&command, worker, workers)
        }
        _ => commands::Compare::from_json(parse(keywords)?)?.score_share(&command, worker, workers),
    })
}

/// One worker's share of the fits of `auto` or the series of `forecast`.
#[pyfunction]
pub fn run_share(
    job: Bound<'_, Job>,
    name: &str,
    tasks: &[u8],
    worker: usize,
    n_workers: usize,
) -> PyResult<Vec<u8>> {
    job.get().run(job.py(), || match name {
        AutoFits::NAME => workers::run_share::<AutoFits>(tasks, worker, n_workers),
        _ => workers::run_share::<SeriesFits>(tasks, worker, n_workers),
    })
}

/// `send` is a Python function that calls [`run_share`] on each worker.
fn reached_by(send: Py<PyAny>) -> Workers {
    Workers(Arc::new(move |name, tasks| {
        let shares = Python::attach(|py| send.call1(py, (name, tasks))?.extract(py));
        shares.map_err(|cause| Error::from(io::Error::other(cause)).context("the cluster failed"))
    }))
}

/// Runs a command. `cluster` has the scores that workers have found for it, and a way to reach them.
#[pyfunction]
pub fn command(
    job: Bound<'_, Job>,
    name: &str,
    keywords: &str,
    tables: Tables,
    model: Option<&Pipeline>,
    wants_page: bool,
    cluster: (ScoredFits, Option<Py<PyAny>>),
) -> PyResult<Outcome> {
    let (scores, workers) = (Arc::new(cluster.0), cluster.1.map(reached_by));
    let (tables, model) = (Arc::new(tables), model.map(|model| model.0.clone()));
    let host = Caller { job: job.get().clone(), scores, workers, tables, model, wants_page };
    let (outcome, html) = job.get().run(job.py(), || {
        let outcome = execute(name, keywords, &host)?;
        let html = wants_page.then(|| outcome.report.to_html()).transpose()?;
        Ok((outcome, html))
    })?;
    Ok(Outcome {
        json: serde_json::to_string(&outcome).expect("a report is plain data"),
        text: outcome.report.to_text(),
        html,
        notes: outcome.notes,
        warnings: outcome.warnings,
        model: outcome.model.map(|it| Py::new(job.py(), Pipeline(Arc::new(it)))).transpose()?,
    })
}
