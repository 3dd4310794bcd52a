//! The members' weights, by greedy selection with replacement (Caruana et al., 2004).

use mlshop_estimators::kernels::argmax;
use ndarray::Array1;

const ROUNDS: usize = 25;

/// Each member's share of the picks, and the blend of their predictions.
pub(super) fn select(
    predictions: &[Array1<f64>],
    loss: impl Fn(&Array1<f64>) -> f64,
) -> (Vec<f64>, Array1<f64>) {
    let (mut sum, mut weights) =
        (Array1::zeros(predictions[0].len()), vec![0.0; predictions.len()]);
    for round in 1..=ROUNDS {
        let gain = |member: &Array1<f64>| -loss(&((&sum + member) / round as f64));
        let best = argmax(&predictions.iter().map(gain).collect::<Vec<_>>());
        sum += &predictions[best];
        weights[best] += 1.0;
    }
    (weights.into_iter().map(|picks| picks / ROUNDS as f64).collect(), sum / ROUNDS as f64)
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn opposite_errors_cancel_and_a_poor_member_is_left_out() {
        let errors = [array![2.0, 2.0], array![-3.0, -3.0], array![40.0, -40.0]];
        let (weights, blend) = select(&errors, |errors| errors.dot(errors));
        assert_eq!((weights, blend), (vec![0.6, 0.4, 0.0], array![0.0, 0.0]));
    }
}
