//! Progress bars, which appear only on a terminal and only once work has lasted a second.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{LazyLock, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};
use mlshop_estimators::wording::printable;
use mlshop_tables::datasets::Store;

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(120);

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Shows that work is going on, until it is dropped.
#[derive(Debug)]
pub struct Progress {
    bar: ProgressBar,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// A spinner, for work whose length is not known.
    pub fn spinner(message: &str) -> Self {
        Self::start(message, "{msg} {spinner} {elapsed}")
    }

    /// Says how many steps are done, which turns a spinner into a bar.
    pub fn count(&self, done: u64, total: u64) {
        if self.bar.length().is_none() {
            self.bar.set_style(style("{msg} [{bar:28}] {pos}/{len}, {eta} left"));
        }
        self.bar.set_length(total);
        self.bar.set_position(done);
    }

    fn start(message: &str, template: &str) -> Self {
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden())
            .with_style(style(template))
            .with_message(printable(message).into_owned());
        let painter = io::stderr().is_terminal().then(|| paint_until_dropped(bar.clone()));
        Self { bar, painter }
    }
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template).expect("the templates are well formed");
    style.progress_chars("=> ")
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
    let progress = OnceLock::new();
    Store::from_env().on_progress(move |download| {
        let start = || Progress::start("", "{msg} [{bar:28}] {bytes}/{total_bytes}, {eta} left");
        let bar = &progress.get_or_init(start).bar;
        bar.set_message(printable(download.file).into_owned());
        bar.set_length(download.total.unwrap_or(download.received));
        bar.set_position(download.received);
    })
}

fn paint_until_dropped(bar: ProgressBar) -> (Sender<()>, JoinHandle<()>) {
    let (alive, dropped) = mpsc::channel();
    let painter = thread::spawn(move || {
        let still_working = |wait| dropped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if still_working(DELAY) {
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
pub fn suspended<T>(write: impl FnOnce() -> T) -> T {
    BARS.suspend(write)
}
