//! The words and runs of words in texts, as `CountVectorizer` counts them by default.

use foldhash::{HashMap, HashSet};

use crate::kernels::cancel::checkpoint;
use crate::{Error, Result};

/// The terms in the order of their first use, and a CSR matrix of their counts: the values, their
/// columns, and where each row starts.
pub type Counted = (Vec<String>, [Vec<i32>; 3]);

/// Counts the runs of so many words, from `lengths.0` to `lengths.1`. Past ASCII, `is_letter` tells
/// what belongs to a word.
pub fn count_terms(
    texts: &[&str],
    is_letter: &dyn Fn(char) -> bool,
    stop_words: &[String],
    lengths: (usize, usize),
) -> Result<Counted> {
    let stop_words = HashSet::from_iter(stop_words.iter().map(String::as_str));
    let is_gap = |it: char| {
        if it.is_ascii() { !it.is_ascii_alphanumeric() && it != '_' } else { !is_letter(it) }
    };
    let is_word = |word: &&str| word.chars().nth(1).is_some() && !stop_words.contains(*word);
    let (mut places, mut found, mut term) =
        (HashMap::<String, i32>::default(), Vec::new(), String::new());
    let (mut counts, mut columns, mut starts) = (Vec::new(), Vec::new(), vec![0]);
    for text in texts {
        checkpoint();
        let words = Vec::from_iter(text.split(is_gap).filter(is_word));
        for run in (lengths.0..=lengths.1.min(words.len())).flat_map(|length| words.windows(length))
        {
            term.clear();
            term.extend(run.iter().flat_map(|word| [" ", word]).skip(1));
            let next = places.len() as i32;
            found.push(
                places
                    .get(&term)
                    .copied()
                    .unwrap_or_else(|| *places.entry(term.clone()).or_insert(next)),
            );
        }
        found.sort_unstable();
        for equal in found.chunk_by(i32::eq) {
            counts.push(equal.len() as i32);
            columns.push(equal[0]);
        }
        found.clear();
        starts.push(columns.len().try_into().map_err(|_| Error::limit("too many terms"))?);
    }
    let mut terms = vec![String::new(); places.len()];
    places.into_iter().for_each(|(term, place)| terms[place as usize] = term);
    Ok((terms, [counts, columns, starts]))
}
