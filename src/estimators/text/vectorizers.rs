//! The two vectorizers.

use linfa::ParamGuard;
use ndarray::ArrayView1;
use serde::{Deserialize, Serialize};
use sprs::CsMat;

use super::vocabulary::{Settings, Vocabulary};
use super::weighting::{idf, tf_idf};
use crate::estimator::params;
use crate::persist::{Consistency, checked_serde, ensure};
use crate::tree::SampleCount;
use crate::{Persist, Result};

/// Counts each term of a vocabulary that it has learned. The time is linear in the texts' length.
///
/// ```
/// use mlshop::{ndarray::array, text::CountVectorizer};
///
/// let words = CountVectorizer::params().fit(&["To be or not to be", "Be quick"])?;
/// assert_eq!(words.feature_names(), ["be", "not", "or", "quick", "to"]);
/// assert_eq!(words.transform(&["be, be still"])?.to_dense(), array![[2.0, 0.0, 0.0, 0.0, 0.0]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, or no term is left.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CountVectorizer {
    vocabulary: Vocabulary,
}

/// Multiplies the counts of a [`CountVectorizer`] by weights that are higher for rarer terms, and
/// scales each row to the length 1.
///
/// ```
/// use mlshop::{svm::LinearSvc, text::TfidfVectorizer};
///
/// let mail = ["win a prize now", "lunch at noon", "prize draw", "see you at lunch"];
/// let words = TfidfVectorizer::params().ngram_range((1, 2)).fit(&mail)?;
/// let model = LinearSvc::params().fit_sparse(&words.transform(&mail)?, &["spam", "ham", "spam", "ham"])?;
/// assert_eq!(model.predict_sparse(&words.transform(&["your prize"])?)?[0], "spam");
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`CountVectorizer`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TfidfVectorizer {
    vocabulary: Vocabulary,
    idf: Vec<f64>,
    sublinear_tf: bool,
}

/// Declares the parameters that both have, after those of one, and the methods that both have.
macro_rules! vectorizer {
    ($model:ident: $builder:ident => $valid:ident { $($own:tt)* }) => {
        params! {
            $model: $builder => $valid(Settings = Settings::default()) {
                $($own)*
                /// Whether texts are turned to lower case.
                lowercase: bool = true;
                /// Words that are dropped before runs of words are formed.
                stop_words: Vec<String> = Vec::new();
                /// The fewest and the most words in a term.
                ngram_range: (usize, usize) = (1, 1), 1..;
                /// The fewest texts that a term must be in, as a count or a share.
                min_df: SampleCount as Into = 1.into(), 0.0..;
                /// The most texts that a term may be in, as a count or a share.
                max_df: SampleCount as Into = SampleCount::Share(1.0), 0.0..;
                /// The most terms. The commonest are kept, and on a tie the first in sorted order.
                max_features: Option<usize> as Into = None, 1..;
                /// Whether a term counts only once in a text.
                binary: bool = false;
            }
            check: Settings::check
        }

        impl $builder {
            /// Learns the terms of some texts.
            ///
            /// # Errors
            /// If a parameter is out of range, or no term is left.
            pub fn fit(&self, texts: &[impl AsRef<str>]) -> Result<$model> {
                $model::learn(&self.check_ref()?.0, &borrowed(texts))
            }
        }

        impl $model {
            /// The term of each column, sorted.
            pub fn feature_names(&self) -> &[String] {
                &self.vocabulary.terms
            }

            /// A CSR row for each text. Unknown terms are left out.
            ///
            /// # Errors
            /// If there would be 2³¹ values or more.
            pub fn transform(&self, texts: &[impl AsRef<str>]) -> Result<CsMat<f64>> {
                self.rows(&borrowed(texts))
            }
        }
    };
}

vectorizer!(CountVectorizer: CountVectorizerParams => CountVectorizerValidParams {});
vectorizer!(TfidfVectorizer: TfidfVectorizerParams => TfidfVectorizerValidParams {
    /// Whether a count is replaced by 1 plus its logarithm.
    sublinear_tf: bool = false;
});

impl Persist for CountVectorizer {
    const KIND: &'static str = "count-vectorizer";

    fn format_version(&self) -> u32 {
        2
    }
}

checked_serde!(TfidfVectorizer { vocabulary, idf, sublinear_tf } as "tfidf-vectorizer", since 2);

fn borrowed(texts: &[impl AsRef<str>]) -> Vec<&str> {
    texts.iter().map(AsRef::as_ref).collect()
}

impl CountVectorizer {
    fn learn(settings: &Settings, texts: &[&str]) -> Result<Self> {
        Ok(Self { vocabulary: Vocabulary::learn(settings, texts)?.0 })
    }

    fn rows(&self, texts: &[&str]) -> Result<CsMat<f64>> {
        self.vocabulary.rows(texts, |_| ())
    }
}

impl TfidfVectorizer {
    /// Each term's weight, its inverse document frequency.
    pub fn idf(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.idf)
    }

    fn learn(settings: &Settings, texts: &[&str]) -> Result<Self> {
        let (vocabulary, frequencies) = Vocabulary::learn(settings, texts)?;
        let idf = frequencies.into_iter().map(|count| idf(count, texts.len(), libm::log)).collect();
        Ok(Self { vocabulary, idf, sublinear_tf: settings.sublinear_tf })
    }

    fn rows(&self, texts: &[&str]) -> Result<CsMat<f64>> {
        let sublinear = self.sublinear_tf.then_some(libm::log as _);
        self.vocabulary.rows(texts, |terms| tf_idf(terms, |term| self.idf[term], sublinear))
    }

    fn check(&self) -> Consistency {
        ensure(self.idf.len() == self.vocabulary.terms.len(), "it has not one weight per term")?;
        ensure(self.idf.iter().all(|idf| (1.0..100.0).contains(idf)), "a weight is out of range")
    }
}
