//! How the training rows are spread over a column's values, and whether new rows are spread so too.

use mlshop_estimators::wording::quoted;
use mlshop_tables::{Column, Values};
use serde::{Deserialize, Serialize};

use super::significance::{g_test, rank_test, upper_tail};
use super::training_stats::{Marginal, QUANTILES};

/// The training rows are counted on an even sample of this many.
const SAMPLE: usize = 20_000;
/// The commonest categories have a bin each, if they have this share of the rows.
const MOST_CATEGORIES: usize = 20;
const LEAST_SHARE: f64 = 0.01;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Histogram {
    bins: Bins,
    /// The rows in each bin, then those with any other value, and last those with none.
    counts: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Bins {
    /// The highest number of each. A time has none, since new rows are always later.
    UpTo(Vec<f64>),
    Categories(Vec<String>),
}

/// How some rows differ from the training rows in one column.
pub(super) struct Difference {
    /// The population stability index.
    pub psi: f64,
    /// The chance of so large a difference among rows of the same source.
    pub p_value: f64,
    /// Whether the column has gone empty or constant.
    pub is_broken: bool,
    /// The largest change, as the end of a sentence.
    pub description: String,
}

impl Bins {
    /// Numbers are cut at their eighths, and a value that many rows share has a bin of its own.
    fn of(marginal: &Marginal, is_time: bool) -> Self {
        let Marginal::Numbers { quantiles, .. } = marginal else {
            return Self::Categories(Vec::new());
        };
        let present: Vec<f64> = quantiles.iter().flatten().copied().filter(|_| !is_time).collect();
        let ties = present.windows(2).filter(|pair| pair[0] == pair[1]);
        let mut cuts: Vec<f64> = ties.flat_map(|pair| [pair[0].next_down(), pair[0]]).collect();
        cuts.extend(present.iter().rev().skip(1).rev().skip(3).step_by(4));
        cuts.sort_unstable_by(f64::total_cmp);
        cuts.dedup();
        Self::UpTo(cuts)
    }

    fn len(&self) -> usize {
        match self {
            Self::UpTo(cuts) => cuts.len(),
            Self::Categories(names) => names.len(),
        }
    }

    fn count(&self, column: &Column, rows: &[usize]) -> Vec<f64> {
        let (mut counts, other) = (vec![0.0; self.len() + 2], self.len());
        let places = match (self, column.categories()) {
            (Self::Categories(names), Some(text)) if other > 0 => text.positions_in(names),
            _ => Vec::new(),
        };
        for &row in rows {
            counts[match (self, column.values()) {
                _ if column.is_missing(row) => other + 1,
                (Self::UpTo(cuts), Values::Numbers(all)) => {
                    cuts.partition_point(|&cut| cut < all[row])
                }
                (_, Values::Categories(text)) => {
                    places.get(text.codes()[row] as usize).copied().flatten().unwrap_or(other)
                }
                _ => other,
            }] += 1.0;
        }
        counts
    }
}

impl Histogram {
    /// Only text that is among the `known` categories is kept, as the rest may be private.
    pub fn of(
        column: &Column,
        rows: &[usize],
        (marginal, known): (&Marginal, &[String]),
        is_time: bool,
    ) -> Self {
        let rows = Vec::from_iter(rows.iter().copied().step_by(rows.len().div_ceil(SAMPLE)));
        let mut bins = Bins::of(marginal, is_time);
        if let Some(text) = column.categories() {
            let counted = text.names().iter().zip(text.counts(&rows));
            let mut common: Vec<_> =
                counted.filter(|it| it.1 as f64 >= LEAST_SHARE * rows.len() as f64).collect();
            common.retain(|(name, _)| known.binary_search(name).is_ok());
            common.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
            bins = Bins::Categories(
                common.iter().take(MOST_CATEGORIES).map(|it| it.0.clone()).collect(),
            );
        }
        Self { counts: bins.count(column, &rows), bins }
    }

    /// For a model that keeps only quantiles. They are about as exact as a hundred rows. It cannot
    /// tell missing text from rare text, and has no histogram if there is either.
    pub fn of_quantiles(
        marginal: &Marginal,
        column: &Column,
        n_rows: usize,
        is_time: bool,
    ) -> Option<Self> {
        let (bins, values, names) = match marginal {
            Marginal::Numbers { quantiles, .. } => {
                let values = quantiles.iter().map(|it| it.unwrap_or(f64::NAN)).collect();
                (Bins::of(marginal, is_time), values, Vec::new())
            }
            Marginal::Text(texts) => {
                let names: Vec<String> = texts.iter().cloned().collect::<Option<_>>()?;
                let runs = names.chunk_by(String::eq).filter(|run| run.len() > 1);
                let common = runs.map(|run| run[0].clone()).collect();
                (Bins::Categories(common), (0..QUANTILES).map(|at| at as f64).collect(), names)
            }
        };
        let counts = bins.count(&column.with_values(values, &names), &Vec::from_iter(0..QUANTILES));
        let weight = n_rows.min(100) as f64 / QUANTILES as f64;
        Some(Self { bins, counts: counts.into_iter().map(|count| weight * count).collect() })
    }

    pub fn compare(&self, column: &Column, rows: &[usize]) -> Difference {
        let (old, new) = (&self.counts, &self.bins.count(column, rows));
        let shares = |counts: &[f64]| {
            Vec::from_iter(counts.iter().map(|it| it / counts.iter().sum::<f64>()))
        };
        let (before, now, missing) = (shares(old), shares(new), old.len() - 1);
        let floor = 0.5 / old.iter().sum::<f64>().min(rows.len() as f64);
        let psi =
            before.iter().zip(&now).map(|(a, b)| (b - a) * (b.max(floor) / a.max(floor)).ln());

        let is_ordered = matches!(self.bins, Bins::UpTo(_));
        let shift =
            if is_ordered { rank_test(&old[..missing], &new[..missing]).abs() } else { 0.0 };
        let mut p_value = 2.0 * upper_tail(g_test(old, new)).min(2.0 * upper_tail(shift));

        let first = column.text(rows[0]);
        let is_constant = rows.iter().all(|&row| match column.values() {
            Values::Numbers(all) => all[row].to_bits() == all[rows[0]].to_bits(),
            Values::Categories(text) => text.codes()[row] == text.codes()[rows[0]],
        });
        // No value was commoner than its bin, and no rare category commoner than a half.
        let commonest = match now.iter().position(|&share| share == 1.0) {
            Some(bin) if is_constant && !is_ordered && bin + 1 == missing => before[bin].min(0.5),
            Some(bin) if is_constant => before[bin],
            _ => 1.0,
        };
        let is_time = is_ordered && self.bins.len() == 0;
        let is_broken = is_constant && commonest < 0.995 && !(is_time && first.is_some());
        let description = match first {
            None if is_broken => "is empty".into(),
            Some(value) if is_broken => format!("is always {}", quoted(&value)),
            _ => self.largest_change(column, &before, &now),
        };
        if is_broken {
            let chance = commonest.max(1.0 / (1.0 + old.iter().sum::<f64>()));
            p_value = p_value.min(chance.powf(rows.len() as f64 - 1.0));
        }
        Difference { psi: psi.sum(), p_value: p_value.min(1.0), is_broken, description }
    }

    fn largest_change(&self, column: &Column, before: &[f64], now: &[f64]) -> String {
        let other = self.bins.len();
        let mut changes = match &self.bins {
            Bins::UpTo(cuts) => Vec::from_iter(cuts.iter().enumerate().map(|(at, &cut)| {
                let (word, cut) = match cuts.get(at + 1) {
                    Some(&next) if next == cut.next_up() => ("at least", next),
                    _ => ("above", cut),
                };
                (format!("{word} {}", column.kind().format(cut)), at + 1..other + 1)
            })),
            Bins::Categories(names) => {
                let names =
                    names.iter().map(|it| quoted(it)).chain(["a rare or new category".into()]);
                names.enumerate().map(|(at, name)| (name, at..at + 1)).collect()
            }
        };
        changes.push(("missing".into(), other + 1..other + 2));
        let shares = |bins: &std::ops::Range<usize>| {
            [now, before].map(|it| 100.0 * it[bins.clone()].iter().sum::<f64>())
        };
        let size = |bins| (shares(bins)[0] - shares(bins)[1]).abs();
        let (what, bins) =
            changes.iter().max_by(|a, b| size(&a.1).total_cmp(&size(&b.1))).expect("one is there");
        let [now, before] = shares(bins);
        format!("is {what} in {now:.0}% of the rows, against {before:.0}% in training")
    }

    pub fn is_sound(&self) -> bool {
        let are_counts = self.counts.iter().all(|count| (0.0..1e12).contains(count));
        self.counts.len() == self.bins.len() + 2
            && are_counts
            && self.counts.iter().sum::<f64>() > 0.0
    }
}
