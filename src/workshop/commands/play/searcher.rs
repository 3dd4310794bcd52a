//! The search as `play` runs it: with a spinner, and never for ever.

use mlshop_commands::host::{Job, Phase};
use mlshop_estimators::Result;
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::grouped;

use super::Play;
use crate::games::{Analysis, Effort, Game, Reply, Search};

/// A few seconds' work. Counting positions instead of time keeps the answer the same in every run.
const POSITION_LIMIT: u64 = 50_000_000;

#[derive(Clone)]
pub struct Searcher<'a, G> {
    search: Search<G>,
    args: &'a Play,
    job: &'a Job,
}

impl<'a, G: Game> Searcher<'a, G> {
    pub fn new(args: &'a Play, default_depth: usize, job: &'a Job) -> Self {
        let search = match (args.depth, args.seconds) {
            (None, Some(time)) => Search::for_time(time),
            (Some(depth), Some(time)) => Search::to_depth(depth).time_limit(time),
            (depth, None) => {
                Search::to_depth(depth.unwrap_or(default_depth)).position_limit(POSITION_LIMIT)
            }
        };
        Self { search, args, job }
    }

    /// With the workshop's scoring.
    pub fn without_evaluation(self) -> Self {
        Self { search: self.search.evaluation(|_| 0), ..self }
    }

    pub fn best_move(&self, position: &G) -> Result<Reply<G::Move>> {
        self.think(|| self.search.best_move(position)).inspect(|reply| self.note_cut(reply.effort))
    }

    pub fn analyse(&self, position: &G) -> Result<Analysis<G::Move>> {
        self.think(|| self.search.analyse(position)).inspect(|found| self.note_cut(found.effort()))
    }

    fn think<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.job.stage("Thinking", || self.job.time(Phase::Predict, work))
    }

    /// Says so if the search did not get as deep as was asked.
    fn note_cut(&self, effort: Effort) {
        let Some(asked) = self.args.depth.filter(|_| effort.cut_short) else { return };
        let limit = match self.args.seconds {
            Some(_) => "the time ran out".into(),
            None => format!(
                "the search stops at {} positions unless --seconds sets a time instead",
                grouped(POSITION_LIMIT)
            ),
        };
        self.job.note(
            Topic::SearchDepth,
            format!("reached depth {} of {asked}: {limit}", effort.depth),
        );
    }
}
