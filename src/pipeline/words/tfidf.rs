//! Texts as sparse TF-IDF vectors of their words, word pairs and emoji.

use std::sync::OnceLock;

use foldhash::HashMap;
use mlshop_estimators::text::weighting::{idf, tf_idf};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use unicode_segmentation::UnicodeSegmentation;

/// Words past this many in one text are not read.
const MAX_WORDS: usize = 2_000;
/// The second half of a [`Key`] that is no pair.
const ALONE: u32 = u32::MAX;

/// The terms that a text has, by their places in the vocabulary, with their weights.
pub(super) type Sparse = Vec<(u32, f32)>;

/// A term, as the numbers of its two words.
type Key = u64;

fn key(first: u32, second: u32) -> Key {
    u64::from(first) << 32 | u64::from(second)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Vocabulary {
    /// Sorted, each with its inverse document frequency.
    pub terms: Vec<(String, f32)>,
    /// The number of each word, and the place of each term.
    #[serde(skip)]
    index: OnceLock<(HashMap<String, u32>, HashMap<Key, u32>)>,
}

impl Vocabulary {
    /// The `most` commonest terms of those that are in two texts or more.
    pub fn learn(texts: &[&str], most: usize) -> Self {
        let (mut numbers, mut all) = (HashMap::default(), Vec::new());
        for batch in texts.chunks(256) {
            let mut keys: Vec<_> = batch
                .iter()
                .map(|text| keys(text, |word| Some(number(&mut numbers, word))))
                .collect();
            keys.par_iter_mut().for_each(|keys| {
                keys.sort_unstable();
                keys.dedup();
            });
            all.extend(keys.into_iter().flatten());
        }
        all.par_sort_unstable();
        let runs = all.chunk_by(Key::eq).filter(|run| run.len() > 1);
        let mut counted: Vec<_> = runs.map(|run| (run.len(), run[0])).collect();
        counted.sort_unstable_by(|a, b| b.cmp(a));
        let least = counted.get(most).map_or(0, |it| it.0);

        let mut words = vec![""; numbers.len()];
        numbers.iter().for_each(|(word, &number)| words[number as usize] = word);
        let term = |key: Key| match (words[(key >> 32) as usize], key as u32) {
            (word, ALONE) => word.to_owned(),
            (first, second) => [first, words[second as usize]].join(" "),
        };
        let common = counted.into_iter().take_while(|it| it.0 >= least);
        let mut kept: Vec<_> = common.map(|(count, key)| (term(key), count)).collect();
        kept.par_sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        kept.truncate(most);
        kept.sort_unstable();
        let idf = |count| idf(count, texts.len(), libm::logf);
        let terms = kept.into_iter().map(|(term, count)| (term, idf(count))).collect();
        Self { terms, index: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// A vector of length 1 per text, in which repeats count by their logarithm.
    pub fn vectors(&self, texts: &[impl AsRef<str> + Sync]) -> Vec<Sparse> {
        let (numbers, places) = self.index.get_or_init(|| {
            let mut numbers = HashMap::default();
            let mut key_of = |term: &str| match term.split_once(' ') {
                Some((a, b)) => key(number(&mut numbers, a), number(&mut numbers, b)),
                None => key(number(&mut numbers, term), ALONE),
            };
            let places = self.terms.iter().map(|(term, _)| key_of(term)).zip(0..).collect();
            (numbers, places)
        });
        let vector = |text: &str| {
            let keys = keys(text, |word| numbers.get(word).copied());
            let mut found: Vec<u32> =
                keys.iter().filter_map(|key| places.get(key)).copied().collect();
            found.sort_unstable();
            let counts = found.chunk_by(u32::eq).map(|repeats| (repeats[0], repeats.len() as f32));
            let mut vector: Sparse = counts.collect();
            tf_idf(&mut vector, |term| self.terms[term].1, Some(libm::logf));
            vector
        };
        texts.par_iter().with_min_len(64).map(|text| vector(text.as_ref())).collect()
    }

    pub fn is_sound(&self) -> bool {
        self.terms.iter().all(|(_, idf)| (1.0..100.0).contains(idf))
    }
}

fn number(numbers: &mut HashMap<String, u32>, word: &str) -> u32 {
    let next = numbers.len() as u32;
    numbers.get(word).copied().unwrap_or_else(|| *numbers.entry(word.into()).or_insert(next))
}

/// A text's words in lower case, each pair of neighbours, and its emoji, as far as they have numbers.
fn keys(text: &str, mut number_of: impl FnMut(&str) -> Option<u32>) -> Vec<Key> {
    let (mut keys, mut previous) = (Vec::new(), None);
    for word in text.unicode_words().take(MAX_WORDS) {
        let number = match word.bytes().filter(u8::is_ascii_digit).count() {
            0 if word.bytes().all(|byte| byte.is_ascii_lowercase()) => number_of(word),
            ..5 => number_of(&word.to_lowercase()),
            // No two telephone or order numbers are the same, but their shape says something.
            _ => number_of(&word.to_lowercase().replace(|it: char| it.is_ascii_digit(), "0")),
        };
        keys.extend(number.map(|number| key(number, ALONE)));
        keys.extend(previous.zip(number).map(|(first, second)| key(first, second)));
        previous = number;
    }
    let emoji = emoji(text).take(MAX_WORDS).filter_map(number_of);
    keys.extend(emoji.map(|number| key(number, ALONE)));
    keys
}

/// The pictographs of a text, without their skin tones.
pub(crate) fn emoji(text: &str) -> impl Iterator<Item = &str> {
    let is_emoji = |character: char| {
        let blocks = [0x2600..=0x27bf, 0x2b00..=0x2bff, 0x1f300..=0x1f3fa, 0x1f400..=0x1faff];
        blocks.iter().any(|block| block.contains(&u32::from(character))) && !character.is_numeric()
    };
    if text.is_ascii() { "" } else { text }.matches(is_emoji)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_holds_the_shared_words_and_pairs_by_their_tf_idf() {
        let vocabulary = Vocabulary::learn(&["Call now", "call NOW, call", "now 0123456", "x"], 9);
        let terms: Vec<&str> = vocabulary.terms.iter().map(|(term, _)| &**term).collect();
        assert_eq!(terms, ["call", "call now", "now"]);

        let (in_two, in_three) = (1.0 + (5.0_f32 / 3.0).ln(), 1.0 + (5.0_f32 / 4.0).ln());
        let weights = [in_two * (1.0 + 2.0_f32.ln()), in_two, in_three];
        let norm = weights.iter().map(|it| it * it).sum::<f32>().sqrt();
        let vector = &vocabulary.vectors(&["call now or call later"])[0];
        assert_eq!(vector.len(), 3);
        for (&(_, found), expected) in vector.iter().zip(weights) {
            assert!((found - expected / norm).abs() < 1e-6, "{vector:?}");
        }
    }
}
