//! What is typical of each cluster, in the columns' own units.

use mlshop_estimators::kernels::argmax;
use mlshop_tables::{Column, ColumnType, Values};

use super::clustering::Clustering;

/// What stands for a column among some rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Typical {
    /// The mean of a column of numbers.
    Mean(f64),
    /// The mean of a column of dates.
    Date(String),
    /// The commonest value of a column of text or booleans, and its share of the rows.
    Commonest(String, f64),
    /// Most of the rows have no value.
    Missing,
}

impl Clustering<'_> {
    /// For each feature column: its name, what is typical of each cluster, and last what is typical
    /// of all rows.
    pub fn profiles(&self) -> Vec<(&str, Vec<Typical>)> {
        let mut groups = vec![Vec::new(); self.sizes.len()];
        for (row, label) in self.labels.iter().enumerate() {
            label.iter().for_each(|&cluster| groups[cluster].push(row));
        }
        groups.push(self.examples.rows.clone());
        let profile = |column| groups.iter().map(|rows| typical(column, rows)).collect();
        self.examples.features().map(|column| (column.name(), profile(column))).collect()
    }

    /// If there are known labels, the `most` commonest of them. Each comes with its share of the
    /// labelled rows in each cluster, and last with its share of all the labelled rows.
    #[doc(hidden)]
    pub fn label_shares(&self, most: usize) -> Vec<(String, Vec<f64>)> {
        let Some(known) = &self.examples.known_labels else { return Vec::new() };
        // The labels are read right after the features.
        let column = &self.examples.table.columns()[self.examples.n_features];
        let mut labelled: Vec<usize> =
            (0..known.len()).filter(|&row| known[row] != usize::MAX).collect();
        labelled.sort_by_key(|&row| known[row]);
        let counts = |rows: &[usize]| {
            let mut counts = vec![0.0; self.sizes.len()];
            rows.iter().filter_map(|&row| self.labels[row]).for_each(|at| counts[at] += 1.0);
            counts.push(rows.len() as f64);
            counts
        };
        let totals = counts(&labelled);
        let mut by_label: Vec<_> = labelled.chunk_by(|&a, &b| known[a] == known[b]).collect();
        by_label.sort_by_key(|rows| std::cmp::Reverse(rows.len()));
        by_label.truncate(most);
        by_label.sort_by_key(|rows| known[rows[0]]);
        let shares = |rows: &[usize]| {
            let shares = counts(rows).into_iter().zip(&totals).map(|(count, total)| count / total);
            (column.text(rows[0]).unwrap_or_default().into_owned(), shares.collect())
        };
        by_label.into_iter().map(shares).collect()
    }
}

fn typical(column: &Column, rows: &[usize]) -> Typical {
    if 2 * rows.iter().filter(|&&row| !column.is_missing(row)).count() < rows.len().max(1) {
        return Typical::Missing;
    }
    let numbers = match column.values() {
        Values::Numbers(numbers) => numbers,
        Values::Categories(text) => {
            let counts = text.counts(rows);
            let top = argmax(&counts);
            return Typical::Commonest(
                text.names()[top].clone(),
                counts[top] as f64 / rows.len() as f64,
            );
        }
    };
    let present = rows.iter().map(|&row| numbers[row]).filter(|value| !value.is_nan());
    let (count, sum) = present.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    let mean: f64 = sum / count;
    match column.column_type() {
        ColumnType::Boolean => {
            Typical::Commonest(column.kind().format(mean), sum.max(count - sum) / rows.len() as f64)
        }
        ColumnType::Date if rows.iter().any(|&row| numbers[row].fract().abs() > 0.0) => {
            Typical::Date(column.kind().format(mean))
        }
        ColumnType::Date => Typical::Date(column.kind().format(mean.round())),
        _ => Typical::Mean(mean),
    }
}
