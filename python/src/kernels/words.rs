//! The words and runs of words in texts, as `CountVectorizer` counts them by default.

use foldhash::{HashMap, HashSet};
use mlshop_estimators::kernels::cancel::checkpoint;
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::job::Job;

/// The values, their columns, and where each row starts.
type Csr<'py> = [Bound<'py, PyArray1<i32>>; 3];

/// The terms in the order of their first use, and a CSR matrix of their counts. A word is two or
/// more letters, digits or underscores; past ASCII, Python has listed those in `letters`.
#[pyfunction]
pub fn count_terms<'py>(
    py: Python<'py>,
    job: &Job,
    texts: Vec<PyBackedStr>,
    letters: &str,
    stop_words: Vec<String>,
    lengths: (usize, usize),
) -> PyResult<(Vec<String>, Csr<'py>)> {
    let (letters, stop_words) =
        (HashSet::from_iter(letters.chars()), HashSet::from_iter(stop_words));
    let is_gap = |it: char| {
        if it.is_ascii() {
            !it.is_ascii_alphanumeric() && it != '_'
        } else {
            !letters.contains(&it)
        }
    };
    let is_word = |word: &&str| word.chars().nth(1).is_some() && !stop_words.contains(*word);
    let (terms, matrix) = job.run(py, || {
        let (mut places, mut found, mut term) =
            (HashMap::<String, i32>::default(), Vec::new(), String::new());
        let (mut counts, mut columns, mut starts) = (Vec::new(), Vec::new(), vec![0]);
        for text in &texts {
            checkpoint();
            let words = Vec::from_iter(text.split(is_gap).filter(is_word));
            for run in
                (lengths.0..=lengths.1.min(words.len())).flat_map(|length| words.windows(length))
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
            starts.push(
                columns.len().try_into().map_err(|_| mlshop::Error::limit("too many terms"))?,
            );
        }
        let mut terms = vec![String::new(); places.len()];
        places.into_iter().for_each(|(term, place)| terms[place as usize] = term);
        Ok((terms, [counts, columns, starts]))
    })?;
    Ok((terms, matrix.map(|part| PyArray1::from_vec(py, part))))
}

/// Each term's place in the sorted terms. UTF-8 sorts as Python's code points do.
#[pyfunction]
pub fn ranks(py: Python<'_>, terms: Vec<PyBackedStr>) -> Bound<'_, PyArray1<i32>> {
    let (mut order, mut ranks) =
        (Vec::from_iter(terms.iter().map(|it| &**it).zip(0..)), vec![0; terms.len()]);
    order.sort_unstable();
    order.into_iter().zip(0..).for_each(|((_, at), rank): ((_, usize), _)| ranks[at] = rank);
    PyArray1::from_vec(py, ranks)
}
