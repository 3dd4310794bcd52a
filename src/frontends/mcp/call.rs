//! One call of a tool, as the host of its command.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use mlshop_commands::host::{Access, Event, Host};
use mlshop_estimators::message::Message;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use mlshop_tables::datasets::Store;
use tokio::sync::mpsc::Sender;

use super::root::Root;

/// The least time between two reports of a count.
const REPORT_EVERY: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct Call {
    pub root: Root,
    pub may_overwrite: bool,
    /// Where reports of progress go.
    listener: Sender<String>,
    is_cancelled: Arc<dyn Fn() -> bool + Send + Sync>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// Outputs that were not there before the call.
    created: HashSet<PathBuf>,
    stages: Vec<String>,
    last_report: Option<Instant>,
}

impl Call {
    pub fn new(
        root: Root,
        listener: Sender<String>,
        is_cancelled: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Self {
        let is_cancelled = Arc::new(is_cancelled);
        Self { root, may_overwrite: false, listener, is_cancelled, state: Arc::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Call {
    fn resolve(&self, name: &Path, access: Access) -> Result<PathBuf> {
        let path = self.root.resolve(name)?;
        if access == Access::Write && !self.may_overwrite {
            let created = &mut self.state().created;
            if path.is_file() && !created.contains(&path) {
                let name = quoted(&name.to_string_lossy());
                return Err(Error::usage(format!(
                    "{name} exists; choose another name, or set `overwrite` to true"
                )));
            }
            created.insert(path.clone());
        }
        Ok(path)
    }

    /// With paths and arguments as the client would write them.
    fn spell(&self, message: &Message) -> String {
        self.root.relative_in(&message.with_keywords())
    }

    /// A download would write outside the root.
    fn store(&self) -> Store {
        Store::from_env().offline()
    }

    fn on_event(&self, event: Event<'_>) {
        let mut state = self.state();
        let is_due = state.last_report.is_none_or(|last| last.elapsed() >= REPORT_EVERY);
        let message = match (event, state.stages.last()) {
            (Event::Started(stage), _) => {
                state.stages.push(stage.into());
                stage.to_owned()
            }
            (Event::Progress { done, total }, Some(stage)) if is_due => {
                format!("{stage}: {done} of {total}")
            }
            (Event::Finished, _) => return drop(state.stages.pop()),
            _ => return,
        };
        state.last_report = Some(Instant::now());
        // The work must not wait for the client.
        let _ = self.listener.try_send(message);
    }

    fn is_cancelled(&self) -> bool {
        self.listener.is_closed() || (self.is_cancelled)()
    }
}
