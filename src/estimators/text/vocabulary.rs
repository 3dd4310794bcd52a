//! Which terms are kept, and their counts in texts.

use std::borrow::Cow;
use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use sprs::CsMat;

use super::counting::{Counted, count_terms};
use crate::estimator::{ParamType, require};
use crate::persist::{Consistency, checked_serde, ensure};
use crate::tree::SampleCount;
use crate::{Error, Result};

/// How a text becomes terms.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Analyzer {
    lowercase: bool,
    stop_words: Vec<String>,
    ngram_range: (usize, usize),
}

impl Analyzer {
    fn count(&self, texts: &[&str]) -> Result<Counted> {
        let cased = Vec::from_iter(texts.iter().map(|&text| {
            if self.lowercase { text.to_lowercase().into() } else { Cow::from(text) }
        }));
        let texts = Vec::from_iter(cased.iter().map(|text| &**text));
        count_terms(&texts, &char::is_alphanumeric, &self.stop_words, self.ngram_range)
    }
}

/// The parameters of either vectorizer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub(super) lowercase: bool,
    pub(super) stop_words: Vec<String>,
    pub(super) ngram_range: (usize, usize),
    pub(super) min_df: SampleCount,
    pub(super) max_df: SampleCount,
    pub(super) max_features: Option<usize>,
    pub(super) binary: bool,
    pub(super) sublinear_tf: bool,
}

impl Settings {
    pub(super) fn check(&self) -> Result<()> {
        for (name, limit) in [("min_df", self.min_df), ("max_df", self.max_df)] {
            let holds = !matches!(limit, SampleCount::Share(share) if share > 1.0);
            require::that(holds, name, limit.to_value(), "a count, or a share of at most 1")?;
        }
        let (low, high) = self.ngram_range;
        require::that(
            low <= high,
            "ngram_range",
            format_args!("({low}, {high})"),
            "in rising order",
        )
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Vocabulary {
    analyzer: Analyzer,
    /// Sorted.
    pub(super) terms: Vec<String>,
    binary: bool,
}

checked_serde!(Vocabulary { analyzer, terms, binary });

impl Vocabulary {
    /// Also gives the number of texts that hold each term.
    pub(super) fn learn(settings: &Settings, texts: &[&str]) -> Result<(Self, Vec<usize>)> {
        let Settings { lowercase, ngram_range, binary, .. } = *settings;
        let analyzer = Analyzer { lowercase, stop_words: settings.stop_words.clone(), ngram_range };
        let (terms, [counts, columns, _]) = analyzer.count(texts)?;
        if terms.is_empty() {
            return Err(Error::data("the texts hold no terms"));
        }
        let mut tallies =
            Vec::from_iter(terms.into_iter().map(|term| Tally { term, texts: 0, uses: 0 }));
        for (count, column) in counts.into_iter().zip(columns) {
            let tally = &mut tallies[column as usize];
            tally.texts += 1;
            tally.uses += if binary { 1 } else { count as usize };
        }
        let [least, most] = [settings.min_df, settings.max_df].map(|limit| match limit {
            SampleCount::Count(count) => count as f64,
            SampleCount::Share(share) => share * texts.len() as f64,
        });
        tallies.retain(|tally| (least..=most).contains(&(tally.texts as f64)));
        if let Some(most) = settings.max_features {
            tallies.sort_unstable_by(|a, b| {
                (Reverse(a.uses), &a.term).cmp(&(Reverse(b.uses), &b.term))
            });
            tallies.truncate(most);
        }
        if tallies.is_empty() {
            return Err(Error::data("no term is left; lower `min_df`, or raise `max_df`"));
        }
        tallies.sort_unstable_by(|a, b| a.term.cmp(&b.term));
        let (terms, frequencies) = tallies.into_iter().map(|it| (it.term, it.texts)).unzip();
        Ok((Self { analyzer, terms, binary }, frequencies))
    }

    /// A CSR row for each text. `weigh` may change the counts of its terms.
    pub(super) fn rows(
        &self,
        texts: &[&str],
        weigh: impl Fn(&mut [(u32, f64)]),
    ) -> Result<CsMat<f64>> {
        let (found, [counts, columns, starts]) = self.analyzer.count(texts)?;
        let places = Vec::from_iter(found.iter().map(|term| self.terms.binary_search(term).ok()));
        let entry = |at: i32| {
            let count = if self.binary { 1 } else { counts[at as usize] };
            Some((places[columns[at as usize] as usize]? as u32, f64::from(count)))
        };
        let (mut entries, mut ends) = (Vec::new(), vec![0]);
        for stored in starts.windows(2) {
            let start = entries.len();
            entries.extend((stored[0]..stored[1]).filter_map(entry));
            entries[start..].sort_unstable_by_key(|entry| entry.0);
            weigh(&mut entries[start..]);
            ends.push(entries.len());
        }
        let (columns, values) =
            entries.into_iter().map(|(term, value)| (term as usize, value)).unzip();
        Ok(CsMat::new((texts.len(), self.terms.len()), ends, columns, values))
    }

    fn check(&self) -> Consistency {
        ensure(self.analyzer.ngram_range.0 > 0, "its terms have no words")?;
        ensure(self.terms.is_sorted_by(|a, b| a < b), "its terms are out of order")
    }
}

/// How many texts hold a term, and how often in all.
struct Tally {
    term: String,
    texts: usize,
    uses: usize,
}
