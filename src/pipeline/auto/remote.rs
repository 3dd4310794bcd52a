//! The fits of the candidates, as tasks for other machines.

use std::collections::HashMap;

use mlshop_estimators::estimator::Training;
use mlshop_estimators::kernels::workers::Tasks;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Effort;
use super::search::{Search, Trial};
use super::splits::Subset;

/// All that a worker needs to make the same plan, folds and transforms as the caller.
#[derive(Serialize, Deserialize)]
pub struct AutoFits {
    rows: Subset,
    classes: Vec<usize>,
    categorical: Vec<bool>,
    times: Vec<f64>,
    groups: Vec<usize>,
    effort: Effort,
    seed: u32,
}

impl AutoFits {
    pub(super) fn new(data: Training<'_>, effort: Effort, seed: u32) -> Self {
        Self {
            rows: Subset::of(data, &Vec::from_iter(0..data.rows.nrows())),
            classes: data.classes.to_vec(),
            categorical: data.categorical.to_vec(),
            times: data.times.to_vec(),
            groups: data.groups.to_vec(),
            effort,
            seed,
        }
    }
}

impl Tasks for AutoFits {
    const NAME: &'static str = "auto";
    type Output = Trial;

    fn run(&self, is_own: &(dyn Fn(usize) -> bool + Sync)) -> HashMap<usize, Trial> {
        let Self { rows, classes, categorical, times, groups, effort, seed } = self;
        let data = Training { classes, categorical, times, groups, ..rows.training() };
        let Ok(search) = Search::new(data, *effort, *seed) else { return HashMap::new() };
        let own = (0..search.n_trials()).filter(|&task| is_own(task)).par_bridge();
        own.filter_map(|task| Some((task, search.trial(task, data).ok()?))).collect()
    }
}
