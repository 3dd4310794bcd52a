//! The words and runs of words in texts, as `CountVectorizer` counts them by default.

use foldhash::HashSet;
use mlshop_estimators::text::counting;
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
    let letters = HashSet::from_iter(letters.chars());
    let texts = Vec::from_iter(texts.iter().map(|text| &**text));
    let (terms, matrix) = job.run(py, || {
        counting::count_terms(&texts, &|it| letters.contains(&it), &stop_words, lengths)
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
