//! Targets that are a weighted sum of up to three columns, or by logarithms a product or a ratio.

use mlshop_estimators::kernels::distance::dot;
use mlshop_estimators::kernels::{argmax, parallel, sort_descending, vectorised};
use mlshop_estimators::linear::LinearRegression;
use mlshop_estimators::prelude::*;
use mlshop_tables::Column;
use ndarray::{Array1, Array2, ArrayView1, Axis};

use super::candidate::{Candidate, FEWEST_ROWS, folds, normalised};

/// The rows on which all sets are compared.
const SEARCH_ROWS: usize = 500;
/// The search is cubic, so of more columns it takes those most correlated with the target.
const MOST_TERMS: usize = 1_500;
const MOST_FACTORS: usize = 300;
/// A column with less than this share of its variance left by the others adds nothing to them.
const COLLINEAR: f64 = 1e-9;

/// The best sum and the best product of each size. `target` has a value for each of `rows`.
pub(super) fn candidates(features: &[&Column], rows: &[usize], target: &[f64]) -> Vec<Candidate> {
    let gather = |(at, column): (usize, &&Column)| {
        let numbers = column.numbers()?;
        Some((at, rows.iter().map(|&row| numbers[row]).collect()))
    };
    let columns: Vec<(usize, Vec<f64>)> = features.iter().enumerate().filter_map(gather).collect();
    let mut found = best_sums(&columns, target, MOST_TERMS);

    // A value that has no logarithm counts as a missing value.
    let logarithms = |values: &[f64]| -> Vec<f64> {
        values.iter().map(|&value| if value > 0.0 { value.ln() } else { f64::NAN }).collect()
    };
    let is_amount = |values: &[f64]| !values.iter().any(|&value| value < 0.0);
    if is_amount(target) {
        let amounts = columns.iter().filter(|(_, values)| is_amount(values));
        let columns: Vec<_> = amounts.map(|(at, values)| (*at, logarithms(values))).collect();
        found.extend(best_sums(&columns, &logarithms(target), MOST_FACTORS));
    }
    found
}

fn best_sums(columns: &[(usize, Vec<f64>)], target: &[f64], most: usize) -> Vec<Candidate> {
    let rows: Vec<usize> =
        (0..target.len()).filter(|&row| !target[row].is_nan()).take(SEARCH_ROWS).collect();
    let unit = |values: &[f64]| normalised(&Vec::from_iter(rows.iter().map(|&row| values[row])));
    let Some(unit_target) = unit(target) else { return Vec::new() };
    let term = |column| {
        let (_, values): &(usize, Vec<f64>) = column;
        unit(values).map(|unit| (column, dot(&unit, &unit_target), unit))
    };
    let mut terms: Vec<_> = columns.iter().filter_map(term).collect();
    sort_descending(&mut terms, |it| it.1.abs());
    terms.truncate(most);

    let with_target: Vec<f64> = terms.iter().map(|term| term.1).collect();
    let between = correlations(&Vec::from_iter(terms.iter().map(|term| &term.2[..])));
    let scored = best_sets(&with_target, &between).into_iter().filter_map(|set| {
        let (columns, values): (Vec<usize>, Vec<&[f64]>) =
            set.iter().map(|&at| (terms[at].0.0, &terms[at].0.1[..])).unzip();
        Some(Candidate { columns, unexplained: cross_validate(&values, target)? })
    });
    scored.collect()
}

/// For each normalised column, its correlations with the later ones.
fn correlations(columns: &[&[f64]]) -> Vec<Vec<f64>> {
    let (width, n_rows) = (columns.len(), columns.first().map_or(0, |column| column.len()));
    let rows: Vec<Vec<f64>> =
        (0..n_rows).map(|row| columns.iter().map(|column| column[row]).collect()).collect();
    parallel::map_blocks(width, 1, width * width * n_rows, &|at| {
        let rows = &rows;
        vectorised!({
            let mut sums = vec![0.0; width - at.end];
            for row in rows {
                let value = row[at.start];
                sums.iter_mut().zip(&row[at.end..]).for_each(|(sum, other)| *sum += value * other);
            }
            sums
        })
    })
}

/// Of all sets of one, of two and of three columns, those with the highest R². The columns are in
/// falling order of their correlation with the target.
fn best_sets(with_target: &[f64], between: &[Vec<f64>]) -> Vec<Vec<usize>> {
    let width = with_target.len();
    let by_first = parallel::map_blocks(width, 1, width.pow(3), &|first| {
        let (first, later) = (first.start, first.end);
        // The later columns' variances and covariances with the target, once `first` is fitted.
        let (explained, shared) = (with_target[first].powi(2), &between[first]);
        let variances: Vec<f64> = shared.iter().map(|r| 1.0 - r * r).collect();
        let covariances: Vec<f64> = with_target[later..]
            .iter()
            .zip(shared)
            .map(|(r, s)| r - s * with_target[first])
            .collect();

        let mut best = [(explained, vec![first]), (0.0, Vec::new()), (0.0, Vec::new())];
        for second in (0..shared.len()).filter(|&at| variances[at] > COLLINEAR) {
            let (link, inverse) = (shared[second], variances[second].recip());
            let slope = covariances[second] * inverse;
            let explained = explained + slope * covariances[second];
            if explained > best[1].0 {
                best[1] = (explained, vec![first, later + second]);
            }
            let (rest, needed) = (second + 1, best[2].0 - explained);
            let thirds = (variances[rest..].iter().zip(&covariances[rest..]))
                .zip(between[later + second].iter().zip(&shared[rest..]));
            let gains = thirds.map(move |((variance, covariance), (r, s))| {
                let overlap = r - s * link;
                let variance = (variance - overlap * overlap * inverse).max(COLLINEAR);
                ((covariance - overlap * slope).powi(2), variance)
            });
            // Counting is vectorised, and needs no division.
            let all = gains.clone();
            if vectorised!(all.filter(|(square, variance)| *square > needed * variance).count()) > 0
            {
                let gains: Vec<f64> = gains.map(|(square, variance)| square / variance).collect();
                let third = argmax(&gains);
                best[2] =
                    (explained + gains[third], vec![first, later + second, later + rest + third]);
            }
        }
        best
    });
    let best_of_size = |size: usize| {
        let sets = by_first.iter().map(|best| &best[size]).filter(|(_, set)| !set.is_empty());
        sets.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|it| it.1.clone())
    };
    (0..3).filter_map(best_of_size).collect()
}

/// 1 − R² of a linear fit, on the rows without missing values if those are at least half.
fn cross_validate(columns: &[&[f64]], target: &[f64]) -> Option<f64> {
    let is_whole = |&row: &usize| columns.iter().chain([&target]).all(|it| !it[row].is_nan());
    let rows: Vec<usize> = (0..target.len()).filter(is_whole).collect();
    if rows.len() < FEWEST_ROWS.max(target.len() / 2) {
        return None;
    }
    let unit = |values: &[f64]| normalised(&Vec::from_iter(rows.iter().map(|&row| values[row])));
    let mut features = Array2::zeros((rows.len(), columns.len()));
    for (mut feature, values) in features.columns_mut().into_iter().zip(columns) {
        feature.assign(&ArrayView1::from(&unit(values)?));
    }
    let target = Array1::from(unit(target)?);
    let mut unexplained = 0.0;
    for (train, test) in folds(rows.len()) {
        let train = Dataset::new(features.select(Axis(0), &train), target.select(Axis(0), &train));
        let model = LinearRegression::params().fit(&train).ok()?;
        let predicted = model.try_predict(&features.select(Axis(0), &test)).ok()?;
        let errors = predicted - target.select(Axis(0), &test);
        unexplained += errors.dot(&errors);
    }
    Some(unexplained)
}
