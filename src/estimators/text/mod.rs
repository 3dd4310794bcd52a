//! Texts as sparse rows of the counts or the TF-IDF weights of their words.
//!
//! A word is two or more letters, digits or underscores. A term is a word, or a run of words. The
//! rows suit `fit_sparse` of [naive Bayes](crate::naive_bayes), [`LinearSvc`](crate::svm::LinearSvc)
//! and [`LogisticRegression`](crate::linear::LogisticRegression).

#[doc(hidden)]
pub mod counting;
mod vectorizers;
mod vocabulary;
#[doc(hidden)]
pub mod weighting;

pub use vectorizers::{
    CountVectorizer, CountVectorizerParams, CountVectorizerValidParams, TfidfVectorizer,
    TfidfVectorizerParams, TfidfVectorizerValidParams,
};
