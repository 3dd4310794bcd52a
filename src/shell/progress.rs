//! Progress bars, which appear only on a terminal and only once work has lasted a second.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{LazyLock, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::printable;
use crate::datasets::Store;

const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(120);

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Shows that work is going on, until it is dropped. It can be shared between threads.
#[derive(Debug)]
pub struct Progress {
    bar: ProgressBar,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// A bar for `total` steps.
    pub fn steps(message: &str, total: usize) -> Self {
        Self::start(message, total as u64, "{msg} [{bar:28}] {pos}/{len}, {eta} left")
    }

    /// A bar for a transfer of `total` bytes.
    pub fn bytes(message: &str, total: u64) -> Self {
        Self::start(message, total, "{msg} [{bar:28}] {bytes}/{total_bytes}, {eta} left")
    }

    /// A spinner, for work whose length is not known.
    pub fn spinner(message: &str) -> Self {
        Self::start(message, 0, "{msg} {spinner} {elapsed}")
    }

    /// Counts one more step as done.
    pub fn advance(&self) {
        self.bar.inc(1);
    }

    /// Says how much is done, and of how much.
    pub fn set(&self, done: u64, total: u64) {
        self.bar.set_length(total);
        self.bar.set_position(done);
    }

    /// Changes the words in front of the bar.
    pub fn describe(&self, message: &str) {
        self.bar.set_message(printable(message).into_owned());
    }

    fn start(message: &str, total: u64, template: &str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the templates are well formed");
        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_message(printable(message).into_owned());
        let painter = io::stderr().is_terminal().then(|| paint_until_dropped(bar.clone()));
        Self { bar, painter }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((alive, painter)) = self.painter.take() {
            drop(alive);
            let _ = painter.join();
        }
    }
}

/// Where the data sets are, with a bar for a download. The bar goes when the store is dropped.
pub fn store() -> Store {
    let bar = OnceLock::new();
    Store::from_env().on_progress(move |download| {
        let bar = bar.get_or_init(|| Progress::bytes("", 0));
        bar.describe(download.file);
        bar.set(download.received, download.total.unwrap_or(download.received));
    })
}

fn paint_until_dropped(bar: ProgressBar) -> (Sender<()>, JoinHandle<()>) {
    let (alive, dropped) = mpsc::channel();
    let painter = thread::spawn(move || {
        let still_working = |wait| dropped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if still_working(PATIENCE) {
            let bar = BARS.add(bar);
            while still_working(TICK) {
                bar.tick();
            }
            bar.finish_and_clear();
            BARS.remove(&bar);
        }
    });
    (alive, painter)
}

/// Takes the bars off the screen while `write` prints.
pub(super) fn suspended<T>(write: impl FnOnce() -> T) -> T {
    BARS.suspend(write)
}
