//! Running the fits side by side, within a time limit.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use mlshop_estimators::Result;
use mlshop_estimators::estimator::Training;
use rayon::prelude::*;

pub(super) struct Schedule<'a> {
    progress: &'a (dyn Fn(usize, usize) -> Result<()> + Sync),
    /// The end of the time limit, and the most that one fit may take of it.
    limit: Option<(Instant, Duration)>,
    candidates: usize,
    folds: usize,
    done: AtomicUsize,
    was_cut_short: AtomicBool,
}

impl<'a> Schedule<'a> {
    pub fn new(data: Training<'a>, candidates: usize, folds: usize) -> Self {
        // No fit may take so long that two candidates could not finish.
        let waves = (2 * folds).div_ceil(rayon::current_num_threads()).max(2) as u32;
        let limit =
            data.deadline.map(|end| (end, end.saturating_duration_since(Instant::now()) / waves));
        let (done, was_cut_short) = Default::default();
        Self { progress: data.progress, limit, candidates, folds, done, was_cut_short }
    }

    /// What `fit` gives for each trial, by candidate; nothing for one that there was no time for.
    pub fn run_all<T: Send>(
        &self,
        fit: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<Option<Result<Vec<T>>>>> {
        let run = |task: usize| {
            let has_time =
                task < self.folds || !self.check_deadline(self.limit.map(|(end, _)| end));
            let outcome = has_time.then(|| fit(task));
            self.done.fetch_add(1, Relaxed);
            self.report().map(|()| (task, outcome))
        };
        // The bridge hands the tasks out in order, so a time limit cuts off the last candidates.
        let tasks = (0..self.candidates * self.folds).par_bridge();
        let mut outcomes = tasks.map(run).collect::<Result<Vec<_>>>()?;
        outcomes.sort_by_key(|(task, _)| *task);
        let mut outcomes = outcomes.into_iter().map(|(_, outcome)| outcome);
        let of_next =
            |_| outcomes.by_ref().take(self.folds).collect::<Vec<_>>().into_iter().collect();
        Ok((0..self.candidates).map(of_next).collect())
    }

    /// Does one fit, which is given its share of the time and reports the progress of all.
    pub fn run_one<T>(&self, data: Training<'_>, fit: impl FnOnce(Training<'_>) -> T) -> T {
        let deadline = self.limit.map(|(_, share)| Instant::now() + share);
        let progress = &|done, total| match self.candidates * self.folds {
            1 => (self.progress)(done, total),
            _ => self.report(),
        };
        let outcome = fit(Training { deadline, progress, ..data.reborrow() });
        self.check_deadline(deadline);
        outcome
    }

    pub fn was_cut_short(&self) -> bool {
        self.was_cut_short.load(Relaxed)
    }

    fn report(&self) -> Result<()> {
        (self.progress)(self.done.load(Relaxed), self.candidates * self.folds)
    }

    /// Whether the deadline has passed, in which case the work counts as cut short.
    fn check_deadline(&self, deadline: Option<Instant>) -> bool {
        let is_past = deadline.is_some_and(|end| Instant::now() > end);
        self.was_cut_short.fetch_or(is_past, Relaxed);
        is_past
    }
}
