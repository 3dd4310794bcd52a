//! How each column, taken alone, relates to the target.

use mlshop_estimators::kernels::{parallel, sort_descending};
use mlshop_estimators::{Result, Targets};
use mlshop_tables::{Column, ColumnType, Values};
use ndarray::{Array2, Axis};

use super::examples::Examples;

/// Numbers are cut into this many groups of about equal size, unless they have few values.
const BINS: usize = 10;
/// The most values that get a group each. Rarer categories share one.
const MOST_VALUES: usize = 30;
/// The most rows from which the cuts are taken.
const SAMPLE: usize = 10_000;

/// The target within groups of one column's values.
pub struct Relation {
    /// The column's name.
    pub column: String,
    /// The share of the target's variance, or of its Gini impurity, that lies between the groups,
    /// less what chance would put there. It is from 0 to 1.
    pub strength: f64,
    /// Each group's label and its number of rows: ranges of numbers, or categories, and then missing values.
    pub groups: Vec<(String, usize)>,
    /// For each group a row: the target's mean, or the share of each class.
    pub means: Array2<f64>,
}

impl Examples {
    /// How each feature column relates to the target, the strongest first.
    #[doc(hidden)]
    pub fn relations(&self) -> Result<Vec<Relation>> {
        let (targets, features) =
            (self.supervised()?.1.select(&self.rows), Vec::from_iter(self.features()));
        let spread = Spread::of(&targets, self.classes().len());
        let cost = 32 * features.len() * self.rows.len();
        let mut relations = parallel::map_blocks(features.len(), 1, cost, &|at| {
            relation(features[at.start], &self.rows, &targets, &spread)
        });
        sort_descending(&mut relations, |it| it.strength);
        Ok(relations)
    }
}

/// The [strength](Relation::strength) of each column on these rows. `targets` is by row of the table.
pub(super) fn strengths(columns: &[&Column], rows: &[usize], targets: &Targets) -> Vec<f64> {
    let targets = targets.select(rows);
    let spread = Spread::of(&targets, targets.indices().iter().max().map_or(0, |last| last + 1));
    parallel::map_blocks(columns.len(), 1, 32 * columns.len() * rows.len(), &|at| {
        relation(columns[at.start], rows, &targets, &spread).strength
    })
}

/// The means of the target's outputs, and the sum of squares around them.
struct Spread {
    means: Vec<f64>,
    squares: f64,
}

impl Spread {
    fn of(targets: &Targets, n_classes: usize) -> Self {
        let Targets::Indices(classes) = targets else {
            let values = targets.values();
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let squares = values.iter().map(|value| (value - mean).powi(2)).sum();
            return Self { means: vec![mean], squares };
        };
        let (mut means, count) = (vec![0.0; n_classes], classes.len() as f64);
        classes.iter().for_each(|&class| means[class] += count.recip());
        Self { squares: means.iter().map(|share| count * share * (1.0 - share)).sum(), means }
    }
}

fn relation(column: &Column, rows: &[usize], targets: &Targets, spread: &Spread) -> Relation {
    let (labels, places) = groups(column, rows, MOST_VALUES);
    let mut counts = vec![0; labels.len()];
    let mut sums = Array2::zeros((labels.len(), spread.means.len()));
    for (row, &group) in places.iter().enumerate() {
        counts[group] += 1;
        match targets {
            Targets::Values(values) => sums[(group, 0)] += values[row],
            classes => sums[(group, classes.indices()[row])] += 1.0,
        }
    }
    let filled: Vec<usize> = (0..labels.len()).filter(|&group| counts[group] > 0).collect();
    let (mut means, mut between) = (sums.select(Axis(0), &filled), 0.0);
    for (mut means, &group) in means.rows_mut().into_iter().zip(&filled) {
        means /= counts[group] as f64;
        let squares =
            means.iter().zip(&spread.means).map(|(mean, overall)| (mean - overall).powi(2));
        between += counts[group] as f64 * squares.sum::<f64>();
    }
    // Adjusted R². It is undefined for a constant target, and where each row is a group.
    let freedom = (rows.len() - 1) as f64 / (rows.len() - filled.len()) as f64;
    let strength = 1.0 - (1.0 - between / spread.squares) * freedom;
    Relation {
        column: column.name().into(),
        strength: if strength.is_finite() { strength.clamp(0.0, 1.0) } else { 0.0 },
        groups: filled.iter().map(|&group| (labels[group].clone(), counts[group])).collect(),
        means,
    }
}

/// The groups' labels, and each row's group.
pub(super) fn groups(
    column: &Column,
    rows: &[usize],
    most_categories: usize,
) -> (Vec<String>, Vec<usize>) {
    let (mut labels, mut places): (Vec<String>, Vec<usize>) = match column.values() {
        Values::Numbers(numbers) => ranges(column, numbers, rows),
        Values::Categories(text) => {
            let counts = text.counts(rows);
            let mut codes = Vec::from_iter(0..counts.len());
            codes.sort_by_key(|&code| std::cmp::Reverse(counts[code]));
            codes.truncate(most_categories);
            codes.sort_unstable();
            let names = codes.iter().map(|&code| text.names()[code].clone());
            let place = |&row: &usize| {
                codes.binary_search(&(text.codes()[row] as usize)).unwrap_or(codes.len())
            };
            (names.chain(["(other)".into()]).collect(), rows.iter().map(place).collect())
        }
    };
    let missing = places.iter_mut().zip(rows).filter(|(_, row)| column.is_missing(**row));
    missing.for_each(|(place, _)| *place = labels.len());
    labels.push("(missing)".into());
    (labels, places)
}

fn ranges(column: &Column, numbers: &[f64], rows: &[usize]) -> (Vec<String>, Vec<usize>) {
    let sample = rows.iter().step_by(rows.len().div_ceil(SAMPLE)).map(|&row| numbers[row]);
    let mut sorted: Vec<f64> = sample.filter(|value| !value.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    // A group ends at its cut.
    let mut cuts = sorted.clone();
    cuts.dedup();
    if cuts.len() > MOST_VALUES {
        cuts = (1..BINS).map(|bin| sorted[bin * sorted.len() / BINS - 1]).collect();
    }
    let mut ends = vec![(f64::INFINITY, f64::NEG_INFINITY); cuts.len() + 1];
    let place = |&row: &usize| {
        let group = cuts.partition_point(|&cut| cut < numbers[row]);
        ends[group] = (ends[group].0.min(numbers[row]), ends[group].1.max(numbers[row]));
        group
    };
    let places = rows.iter().map(place).collect();
    // Six digits are enough for a label.
    let text = |value: f64| match column.column_type() {
        ColumnType::Number if value.fract() != 0.0 => {
            format!("{value:.5e}").parse().unwrap_or(value).to_string()
        }
        _ => column.kind().format(value),
    };
    let label = |&(low, high): &(f64, f64)| match low < high {
        true => format!("{} to {}", text(low), text(high)),
        false if low == high => text(low),
        false => String::new(),
    };
    (ends.iter().map(label).collect(), places)
}
