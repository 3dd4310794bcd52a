//! What the searches for leaks share: their result, and how it is scored.

/// Near-perfect is to leave at most this share of the baseline's squared error or wrong answers.
pub(super) const NEAR_PERFECT: f64 = 0.01;
pub(super) const FOLDS: usize = 5;
/// With fewer rows, some columns may fit by chance.
pub(super) const FEWEST_ROWS: usize = 15;

/// Some feature columns, and the share of the baseline's loss that they leave.
pub(super) struct Candidate {
    pub columns: Vec<usize>,
    pub unexplained: f64,
}

/// For each fold of `count` rows in random order, the rows to fit on and the rows to score.
pub(super) fn folds(count: usize) -> impl Iterator<Item = (Vec<usize>, Vec<usize>)> {
    (0..FOLDS).map(move |fold| (0..count).partition(|row| row % FOLDS != fold))
}

/// The values with mean 0 and a sum of squares of 1, and 0 for a missing value; `None` if they are constant.
pub(super) fn normalised(values: &[f64]) -> Option<Vec<f64>> {
    let present = || values.iter().filter(|value| !value.is_nan());
    let (first, largest) = (*present().next()?, present().fold(0.0, |most, it| it.abs().max(most)));
    if present().all(|&value| value == first) {
        return None;
    }
    let mean = present().map(|value| value / largest).sum::<f64>() / present().count() as f64;
    let centred = |value: &f64| if value.is_nan() { 0.0 } else { value / largest - mean };
    let length = values.iter().map(|value| centred(value).powi(2)).sum::<f64>().sqrt();
    (length > 0.0).then(|| values.iter().map(|value| centred(value) / length).collect())
}
