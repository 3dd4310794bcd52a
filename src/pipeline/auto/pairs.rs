//! Sums, differences and ratios of the strongest numbers. Trees can only approach those in steps.

use mlshop_estimators::estimator::Training;
use mlshop_estimators::estimator::training::location_and_scale;
use mlshop_estimators::kernels::sort_descending;

use super::transform::{Term, sorted_sample};

const STRONGEST: usize = 4;
/// With fewer different values, a few splits can tell all the combinations apart.
const FEWEST_VALUES: usize = 10;
/// Numbers whose spreads lie within this factor may be in the same unit, and are added as they are.
const ALIKE: f64 = 4.0;

struct Number {
    feature: usize,
    deviation: f64,
    is_amount: bool,
}

/// For each pair, its sum and its ratio or difference, with the first of the two features.
pub(super) fn terms(data: Training<'_>, gains: &[f64]) -> Vec<(usize, Term)> {
    let (numbers, mut terms) = (strongest(data, gains), Vec::new());
    for (at, first) in numbers.iter().enumerate() {
        for second in &numbers[at + 1..] {
            let (other, ratio) = (second.feature, first.deviation / second.deviation);
            let factor = if (1.0 / ALIKE..ALIKE).contains(&ratio) { 1.0 } else { ratio };
            let contrast = match first.is_amount && second.is_amount {
                true => Term::Over(other),
                false => Term::Plus { other, factor: -factor },
            };
            terms.extend([Term::Plus { other, factor }, contrast].map(|it| (first.feature, it)));
        }
    }
    terms
}

/// The numbers with the highest gains.
fn strongest(data: Training<'_>, gains: &[f64]) -> Vec<Number> {
    let mut features: Vec<usize> = (0..gains.len()).filter(|&at| gains[at] > 0.0).collect();
    features.retain(|&at| data.categorical.get(at) != Some(&true));
    sort_descending(&mut features, |&at| gains[at]);
    let number = |feature| {
        let (values, _) = sorted_sample(data.rows.column(feature));
        (values.chunk_by(f64::eq).count() >= FEWEST_VALUES).then(|| {
            let (_, deviation) = location_and_scale(values[..].into());
            Number { feature, deviation, is_amount: values[0] >= 0.0 }
        })
    };
    features.into_iter().filter_map(number).take(STRONGEST).collect()
}
