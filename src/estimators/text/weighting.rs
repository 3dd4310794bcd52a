//! TF-IDF. Callers bring the logarithm, since a saved model's predictions depend on its last digit.

use crate::Float;

/// The inverse document frequency of a term that is in `count` of the texts. It is smoothed as if
/// one more text held every term.
pub fn idf<F: Float>(count: usize, texts: usize, ln: fn(F) -> F) -> F {
    F::one() + ln(F::cast(1 + texts) / F::cast(1 + count))
}

/// Turns a text's terms with their counts into weights whose squares sum to 1. With a logarithm in
/// `sublinear`, a count becomes 1 plus that.
pub fn tf_idf<F: Float>(
    terms: &mut [(u32, F)],
    idf: impl Fn(usize) -> F,
    sublinear: Option<fn(F) -> F>,
) {
    for (term, count) in terms.iter_mut() {
        *count = idf(*term as usize) * sublinear.map_or(*count, |ln| F::one() + ln(*count));
    }
    let norm = terms.iter().map(|&(_, weight)| weight * weight).sum::<F>().sqrt();
    terms.iter_mut().for_each(|(_, weight)| *weight /= norm);
}
