//! Columns that give the target away.
//!
//! Two searches propose sets of up to three columns, each on a sample of the rows, so the work does
//! not grow with their number. A set counts only if its cross-validated score is near-perfect.

mod candidate;
mod formulas;
mod rules;

use mlshop_estimators::Targets;
use mlshop_tables::Column;

use self::candidate::{FEWEST_ROWS, FOLDS, NEAR_PERFECT};
use super::examples::Examples;
use super::importance::sample;

const SAMPLE: usize = 2_000;

impl Examples {
    /// The smallest set of one to three columns from which the target can be told almost perfectly,
    /// in the table's order. It is empty if none is found. Such columns are often known only after
    /// the fact, and then the scores promise too much.
    ///
    /// A target that is a sum of up to three columns gives all of them, even if one dominates.
    pub fn leaks(&self) -> Vec<String> {
        self.leaks_among(&Vec::from_iter(self.features()))
    }

    pub(super) fn leaks_among(&self, features: &[&Column]) -> Vec<String> {
        let Ok((target, targets)) = self.supervised() else { return Vec::new() };
        let rows = self.leak_sample(targets, target.classes().len());
        if rows.len() < FEWEST_ROWS {
            return Vec::new();
        }
        let targets = targets.select(&rows);
        // A count with few values is taken for classes, and may still be a sum.
        let class_values: Option<Vec<f64>> = (target.classes().iter())
            .map(|name| name.parse().ok().filter(|value: &f64| value.is_finite()))
            .collect();
        let numbers = match &targets {
            Targets::Values(values) => Some(values.clone()),
            classes => class_values
                .map(|values| classes.indices().iter().map(|&class| values[class]).collect()),
        };
        let mut found = rules::candidates(features, &rows, &targets);
        found.extend(numbers.iter().flat_map(|it| formulas::candidates(features, &rows, it)));
        found.retain(|candidate| candidate.unexplained <= NEAR_PERFECT);
        found.sort_by(|a, b| {
            a.columns.len().cmp(&b.columns.len()).then(a.unexplained.total_cmp(&b.unexplained))
        });
        // More columns are named only if they turn a close fit into an exact one.
        let best = found.into_iter().reduce(|best, next| {
            let is_exacter = best.unexplained > 1e-20 && next.unexplained < 1e-4 * best.unexplained;
            if is_exacter { next } else { best }
        });
        let mut columns = best.map_or(Vec::new(), |best| best.columns);
        columns.sort_unstable();
        columns.into_iter().map(|at| features[at].name().to_owned()).collect()
    }

    /// Rows in random order, with an equal allowance for each class so that rare ones are present.
    fn leak_sample(&self, targets: &Targets, n_classes: usize) -> Vec<usize> {
        let Targets::Indices(classes) = targets else { return sample(&self.rows, SAMPLE, 0) };
        let mut by_class = vec![Vec::new(); n_classes];
        self.rows.iter().for_each(|&row| by_class[classes[row]].push(row));
        let allowance = (SAMPLE / n_classes).max(2 * FOLDS);
        let rows: Vec<usize> =
            by_class.iter().flat_map(|rows| sample(rows, allowance, 0)).collect();
        sample(&rows, rows.len(), 0)
    }
}
