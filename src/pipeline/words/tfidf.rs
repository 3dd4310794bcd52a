//! Texts as sparse TF-IDF vectors of their words and word pairs.

use std::collections::HashMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use unicode_segmentation::UnicodeSegmentation;

/// Words past this many in one text are not read.
const MAX_WORDS: usize = 2_000;

/// The terms that a text has, by their places in the vocabulary, with their weights.
pub(super) type Sparse = Vec<(u32, f32)>;

/// The terms, sorted, each with its inverse document frequency.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Vocabulary(Vec<(String, f32)>);

impl Vocabulary {
    /// The `most` commonest terms of those that are in two texts or more.
    pub fn learn(texts: &[&str], most: usize) -> Self {
        let mut counts: HashMap<String, usize> = HashMap::new();
        for mut terms in texts.iter().map(|text| terms(text)) {
            terms.dedup();
            terms.into_iter().for_each(|term| *counts.entry(term).or_default() += 1);
        }
        let mut kept: Vec<_> = counts.into_iter().filter(|(_, count)| *count > 1).collect();
        kept.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        kept.truncate(most);
        kept.sort_unstable();
        let idf = |count| 1.0 + libm::logf((1 + texts.len()) as f32 / (1 + count) as f32);
        Self(kept.into_iter().map(|(term, count)| (term, idf(count))).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A vector of length 1 per text, in which repeats count by their logarithm.
    pub fn vectors(&self, texts: &[String]) -> Vec<Sparse> {
        let weigh = |repeats: &[String]| {
            let at = self.0.binary_search_by(|(term, _)| term.cmp(&repeats[0])).ok()?;
            Some((at as u32, self.0[at].1 * (1.0 + libm::logf(repeats.len() as f32))))
        };
        let vector = |text: &String| {
            let mut vector: Sparse = terms(text).chunk_by(String::eq).filter_map(weigh).collect();
            let norm = vector.iter().map(|(_, weight)| weight * weight).sum::<f32>().sqrt();
            vector.iter_mut().for_each(|(_, weight)| *weight /= norm);
            vector
        };
        texts.par_iter().with_min_len(64).map(vector).collect()
    }

    pub fn is_sound(&self) -> bool {
        self.0.iter().all(|(_, idf)| (1.0..100.0).contains(idf))
    }
}

/// A text's words in lower case, and each pair of neighbours, sorted.
fn terms(text: &str) -> Vec<String> {
    // No two telephone or order numbers are the same, but their shape says something.
    let normal = |word: &str| match word.bytes().filter(u8::is_ascii_digit).count() {
        ..5 => word.to_lowercase(),
        _ => word.to_lowercase().replace(|it: char| it.is_ascii_digit(), "0"),
    };
    let mut terms: Vec<String> = text.unicode_words().take(MAX_WORDS).map(normal).collect();
    let pairs: Vec<String> = terms.windows(2).map(|pair| pair.join(" ")).collect();
    terms.extend(pairs);
    terms.sort_unstable();
    terms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_holds_the_shared_words_and_pairs_by_their_tf_idf() {
        let vocabulary = Vocabulary::learn(&["Call now", "call NOW, call", "now 0123456", "x"], 9);
        let terms: Vec<&str> = vocabulary.0.iter().map(|(term, _)| &**term).collect();
        assert_eq!(terms, ["call", "call now", "now"]);

        let (in_two, in_three) = (1.0 + (5.0_f32 / 3.0).ln(), 1.0 + (5.0_f32 / 4.0).ln());
        let weights = [in_two * (1.0 + 2.0_f32.ln()), in_two, in_three];
        let norm = weights.iter().map(|it| it * it).sum::<f32>().sqrt();
        let vector = &vocabulary.vectors(&["call now or call later".into()])[0];
        assert_eq!(vector.len(), 3);
        for (&(_, found), expected) in vector.iter().zip(weights) {
            assert!((found - expected / norm).abs() < 1e-6, "{vector:?}");
        }
    }
}
