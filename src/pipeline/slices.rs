//! A model's scores within groups of rows.

use mlshop_estimators::Result;
use mlshop_tables::Column;

use super::relations::groups;
use super::scores::{Evaluation, Measure, Scores, rate};
use super::scoring::ScoredRows;
use super::significance::{g_statistic, rank_test, upper_tail};

/// The chance that any group of a column is called worse although none is.
const LEVEL: f64 = 0.05;
const MOST_CATEGORIES: usize = 200;

/// The rows that share a value of a column, or a range of its numbers.
pub struct Slice {
    /// That value or range.
    pub value: String,
    /// The number of rows.
    pub n_rows: usize,
    /// The scores. Two classes also have `miss_rate` and `false_alarm_rate`.
    pub measures: Vec<Measure>,
    /// Whether the model errs more here than on the other rows, beyond chance.
    pub is_worse: bool,
}

impl Evaluation {
    /// The scores by the values of a column of the table that was scored.
    #[doc(hidden)]
    pub fn slices(&self, column: &Column) -> Result<Vec<Slice>> {
        let (labels, places) = groups(column, &self.rows, MOST_CATEGORIES);
        let mut members = vec![Vec::new(); labels.len()];
        places.iter().enumerate().for_each(|(at, &group)| members[group].push(at));
        let level = LEVEL / members.iter().filter(|rows| !rows.is_empty()).count() as f64;
        let (grades, n_grades) = error_grades(&self.scored[0]);
        let count = |rows: &mut dyn Iterator<Item = usize>| {
            let mut counts = vec![0.0; n_grades];
            rows.for_each(|at| counts[grades[at]] += 1.0);
            counts
        };
        let all = count(&mut (0..self.n_rows));
        let slice = |(value, rows): (String, Vec<usize>)| {
            let scored = self.scored[0].select(&rows);
            let Scores { mut measures, confusion, .. } = Scores::new(&scored)?;
            if let Some(positive) = scored.positive {
                let of = |name, class: usize| {
                    rate(name, confusion[(class, 1 - class)], confusion.row(class).sum())
                };
                measures.extend([of("miss_rate", positive), of("false_alarm_rate", 1 - positive)]);
            }
            let own = count(&mut rows.iter().copied());
            let others: Vec<f64> = all.iter().zip(&own).map(|(all, own)| all - own).collect();
            let z = match rank_test(&others, &own) {
                // Where mistakes are rare, ranks would make too much of one in a small group.
                z if n_grades == 2 => g_statistic(&others, &own).sqrt().min(z),
                z => z,
            };
            Ok(Slice { value, n_rows: rows.len(), measures, is_worse: upper_tail(z) < level })
        };
        labels.into_iter().zip(members).filter(|(_, rows)| !rows.is_empty()).map(slice).collect()
    }
}

/// How wrong each row is, and the number of grades: right or wrong, or the error's percentile.
fn error_grades(ScoredRows { truth, predicted, .. }: &ScoredRows) -> (Vec<usize>, usize) {
    if truth.values().is_empty() {
        let pairs = truth.indices().iter().zip(predicted.indices());
        return (pairs.map(|(truth, predicted)| (truth != predicted).into()).collect(), 2);
    }
    let errors = truth.values().iter().zip(predicted.values()).map(|(a, b)| (a - b).abs());
    let mut sorted: Vec<f64> = errors.clone().collect();
    sorted.sort_unstable_by(f64::total_cmp);
    (
        errors.map(|error| 100 * sorted.partition_point(|&it| it < error) / sorted.len()).collect(),
        100,
    )
}
