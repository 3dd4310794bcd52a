//! The models being served, kept in step with their files.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::SystemTime;

use mlshop_commands::host::{Event, Host};
use mlshop_commands::{Inspect, Request};
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Persist, Result};
use mlshop_pipeline::{Input, Pipeline};
use serde_json::{Value, json};

/// A loaded model. A request holds its own `Arc`, so a reload does not disturb it.
#[derive(Clone)]
pub struct Model {
    pub name: String,
    pub pipeline: Arc<Pipeline>,
    pub inputs: Vec<Input>,
    pub has_probabilities: bool,
    pub n_classes: usize,
    /// In bytes.
    pub longest_class: usize,
    /// What `inspect` gives, with the file's name, size and date.
    pub facts: Value,
    /// Why the newest file could not take over.
    pub fault: Option<String>,
    /// Whether its last prediction of a few rows took next to no time.
    pub was_quick: Arc<AtomicBool>,
}

#[derive(Clone, Default)]
pub struct Models(Arc<RwLock<BTreeMap<String, Arc<Model>>>>);

impl Models {
    pub fn get(&self, name: &str) -> Option<Arc<Model>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(name).cloned()
    }

    pub fn all(&self) -> Vec<Arc<Model>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).values().cloned().collect()
    }

    /// `change` should return any model that it takes out: freeing a large one takes time, which
    /// must not be spent under the lock.
    fn edit<T>(&self, change: impl FnOnce(&mut BTreeMap<String, Arc<Model>>) -> T) -> T {
        change(&mut self.0.write().unwrap_or_else(PoisonError::into_inner))
    }
}

/// What shows that a file has changed.
#[derive(Clone, PartialEq)]
struct Stamp {
    path: PathBuf,
    bytes: u64,
    modified: Option<SystemTime>,
    created: Option<SystemTime>,
}

pub struct Watcher {
    /// Each path as it was given, and whether it is a folder.
    sources: Vec<(PathBuf, bool)>,
    host: Arc<dyn Host>,
    models: Models,
    seen: HashMap<String, Stamp>,
    /// What was wrong with the last listing, so that it is said once.
    complaints: Vec<String>,
}

impl Watcher {
    /// Loads the models. A fault is fatal now, unless it lies in one file of a folder.
    pub fn new(paths: Vec<PathBuf>, host: Arc<dyn Host>) -> Result<Self> {
        let sources = paths.into_iter().map(|path| (path.clone(), path.is_dir())).collect();
        let (models, seen, complaints) = Default::default();
        let mut watcher = Self { sources, host, models, seen, complaints };
        let (files, faults) = watcher.list();
        faults.into_iter().next().map_or(Ok(()), Err)?;
        for (name, stamp) in files {
            let is_named = watcher.sources.iter().any(|source| source.0 == stamp.path);
            match watcher.load(&name, stamp) {
                Err(error) if is_named => return Err(error),
                Err(error) => watcher.report(&name, &error),
                Ok(()) => {}
            }
        }
        Ok(watcher)
    }

    pub fn models(&self) -> Models {
        self.models.clone()
    }

    pub fn refresh(&mut self) {
        let (files, faults) = self.list();
        let complaints: Vec<String> = faults.iter().map(Error::to_string).collect();
        for complaint in complaints.iter().filter(|it| !self.complaints.contains(it)) {
            self.host.on_event(Event::Warning(complaint));
        }
        // A listing that failed does not show that a model is gone.
        if faults.is_empty() {
            for (name, _) in self.seen.extract_if(|name, _| !files.contains_key(name)) {
                self.models.edit(|models| models.remove(&name));
                self.host.on_event(Event::Note(&format!("the file of {} is gone", quoted(&name))));
            }
        }
        self.complaints = complaints;
        for (name, stamp) in files {
            if self.seen.get(&name) != Some(&stamp)
                && let Err(error) = self.load(&name, stamp)
            {
                self.report(&name, &error);
            }
        }
    }

    fn list(&self) -> (BTreeMap<String, Stamp>, Vec<Error>) {
        let (mut paths, mut faults) = (Vec::new(), Vec::new());
        for (source, is_folder) in &self.sources {
            match is_folder.then(|| fs::read_dir(source)) {
                None => paths.push(source.clone()),
                Some(Ok(entries)) => {
                    paths.extend(entries.flatten().map(|it| it.path()).filter(|it| is_model(it)));
                }
                Some(Err(cause)) => faults.push(Error::io("read the folder", source, cause)),
            }
        }
        let mut files = BTreeMap::<String, Stamp>::new();
        for path in paths {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            match (fs::metadata(&path), files.get(&name)) {
                (Err(cause), _) => faults.push(Error::io("read", &path, cause)),
                (_, Some(first)) if first.path != path => {
                    let (first, second, name) =
                        (first.path.display(), path.display(), quoted(&name));
                    faults
                        .push(Error::usage(format!("{first} and {second} are both named {name}")));
                }
                (Ok(file), _) => {
                    let (modified, created) = (file.modified().ok(), file.created().ok());
                    files.insert(name, Stamp { path, bytes: file.len(), modified, created });
                }
            }
        }
        (files, faults)
    }

    fn load(&mut self, name: &str, stamp: Stamp) -> Result<()> {
        self.seen.insert(name.into(), stamp.clone());
        let model = Arc::new(Model::load(name, &stamp)?);
        self.models.edit(|models| models.insert(name.into(), model));
        let message = format!("serving {} as {}", stamp.path.display(), quoted(name));
        self.host.on_event(Event::Note(&message));
        Ok(())
    }

    fn report(&self, name: &str, error: &Error) {
        let result = self.models.edit(|models| {
            let Some(model) = models.get_mut(name) else { return "it is not served" };
            Arc::make_mut(model).fault = Some(error.to_string());
            "the model before it is still served"
        });
        self.host.on_event(Event::Warning(&format!("{error}; {result}")));
    }
}

impl Model {
    fn load(name: &str, stamp: &Stamp) -> Result<Self> {
        let pipeline = Arc::new(Pipeline::load(&stamp.path)?);
        let inspect = Inspect::from_json(json!({ "model": name }))?;
        let mut facts = json!(inspect.run(&Loaded(pipeline.clone()))?);
        let modified = stamp.modified.and_then(|time| jiff::Timestamp::try_from(time).ok());
        facts["name"] = name.into();
        facts["bytes"] = stamp.bytes.into();
        facts["modified"] = modified.map(|time| format!("{time:.0}")).into();
        Ok(Self {
            name: name.into(),
            inputs: pipeline.inputs(),
            has_probabilities: pipeline.has_probabilities(),
            n_classes: pipeline.classes().len(),
            longest_class: pipeline.classes().iter().map(String::len).max().unwrap_or(0),
            pipeline,
            facts,
            fault: None,
            was_quick: Arc::default(),
        })
    }
}

/// Hidden files are skipped, since programs that copy files give such names to unfinished copies.
fn is_model(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.ends_with(b".model") && !name.starts_with(b".") && path.is_file()
}

/// A host with one model.
#[derive(Clone)]
struct Loaded(Arc<Pipeline>);

impl Host for Loaded {
    fn model(&self, _: &Path) -> Option<Arc<Pipeline>> {
        Some(self.0.clone())
    }
}
