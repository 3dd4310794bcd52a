//! The vectorizers, and the classifiers that take their sparse rows, against scikit-learn.

use mlshop::ClassWeight;
use mlshop::linear::LogisticRegression;
use mlshop::naive_bayes::{BernoulliNb, MultinomialNb};
use mlshop::prelude::*;
use mlshop::sprs::CsMat;
use mlshop::svm::LinearSvc;
use mlshop::text::{CountVectorizer, TfidfVectorizer};
use mlshop::tree::SampleCount;
use serde::Deserialize;

use crate::common::{assert_all_close, assert_error, fixture};

#[derive(Deserialize)]
struct Fixture {
    texts: Vec<String>,
    new: Vec<String>,
    counts: Vec<Vectorized>,
    weights: Vec<Vectorized>,
    classifiers: Vec<Classified>,
}

#[derive(Deserialize)]
struct Vectorized {
    params: serde_json::Value,
    terms: Vec<String>,
    rows: Vec<f64>,
}

#[derive(Deserialize)]
struct Classified {
    labels: Vec<usize>,
    multinomial: Vec<f64>,
    bernoulli: Vec<f64>,
    logistic: Vec<f64>,
    svc: Vec<f64>,
}

/// Checks a vectorizer with the settings of tests/oracle/text.py, and any `$more`.
macro_rules! assert_recorded {
    ($model:ident, $section:ident $(, $more:expr)?) => {
        let (recorded, plain) = (fixture::<Fixture>("text"), $model::params);
        let settings = [
            plain(),
            plain().ngram_range((1, 2)).min_df(2),
            plain().ngram_range((2, 3)).stop_words(vec!["the".into(), "and".into()]).binary(true),
            plain().lowercase(false).max_df(SampleCount::Share(0.3)),
            plain().max_features(3),
            $($more)?
        ];
        assert_eq!(settings.len(), recorded.$section.len());
        for (params, case) in settings.iter().zip(&recorded.$section) {
            let model = params.fit(&recorded.texts).unwrap();
            assert_eq!(model.feature_names(), case.terms, "{}", case.params);
            let rows = model.transform(&recorded.new).unwrap().to_dense();
            assert_all_close(rows, &case.rows, 1e-14, &case.params);
        }
    };
}

#[test]
fn counts_match_scikit_learn() {
    assert_recorded!(CountVectorizer, counts);
}

#[test]
fn weights_match_scikit_learn() {
    assert_recorded!(TfidfVectorizer, weights, TfidfVectorizer::params().sublinear_tf(true));
}

#[test]
fn classifiers_of_sparse_rows_match_scikit_learn() {
    let Fixture { texts, new, classifiers, .. } = fixture("text");
    let words = TfidfVectorizer::params().fit(&texts).unwrap();
    let [x, new] = [texts, new].map(|texts| words.transform(&texts).unwrap());
    for (case, x) in classifiers.iter().zip([x.to_csc(), x]) {
        let model = MultinomialNb::params().fit_sparse(&x, &case.labels).unwrap();
        assert_all_close(
            model.predict_proba_sparse(&new).unwrap(),
            &case.multinomial,
            1e-12,
            "multinomial",
        );
        let model = BernoulliNb::params().fit_sparse(&x, &case.labels).unwrap();
        assert_all_close(
            model.predict_proba_sparse(&new).unwrap(),
            &case.bernoulli,
            1e-12,
            "bernoulli",
        );
        let params = LogisticRegression::params().c(10.0).class_weight(ClassWeight::Balanced);
        let model = params.fit_sparse(&x, &case.labels).unwrap();
        assert_all_close(
            model.predict_proba_sparse(&new).unwrap(),
            &case.logistic,
            1e-10,
            "logistic",
        );
        let model = LinearSvc::params().tol(1e-10).fit_sparse(&x, &case.labels).unwrap();
        assert_all_close(model.decision_function_sparse(&new).unwrap(), &case.svc, 1e-7, "svc");
        assert_eq!(
            model.predict_sparse(&new).unwrap(),
            model.try_predict(&new.to_dense()).unwrap()
        );
    }
}

#[test]
fn texts_without_terms_and_wrong_limits_are_errors() {
    let plain = CountVectorizer::params;
    assert_error(plain().fit(&["", "a b"]), &["no terms"]);
    assert_error(plain().min_df(2).fit(&["word"]), &["`min_df`"]);
    assert_error(plain().max_df(SampleCount::Share(1.5)).fit(&["word"]), &["`max_df`"]);
    for range in [(0, 1), (2, 1)] {
        assert_error(plain().ngram_range(range).fit(&["word"]), &["`ngram_range`"]);
    }
}

#[test]
fn bad_sparse_rows_are_errors() {
    let rows = |last| CsMat::new((2, 3), vec![0, 1, 2], vec![0, 2], vec![1.0, last]);
    let (params, labels) = (MultinomialNb::params(), [0, 1]);
    assert_error(params.fit_sparse(&rows(f64::NAN), &labels), &["NaN at row 1, column 2"]);
    assert_error(params.fit_sparse(&rows(-1.0), &labels), &["-1.0 at row 1, column 2"]);
    assert_error(params.fit_sparse(&rows(1.0), &[0]), &["2 rows", "1 targets"]);
    assert_error(params.fit_sparse(&CsMat::zero((2, 0)), &labels), &["no columns"]);
    let model = params.fit_sparse(&rows(1.0), &labels).unwrap();
    assert_error(model.predict_sparse(&CsMat::zero((1, 4))), &["4 columns"]);
    let logistic = LogisticRegression::params();
    assert_error(logistic.fit_sparse(&rows(1.0), &[0, 0]), &["one class"]);
    assert_error(logistic.l1_ratio(0.5).fit_sparse(&rows(1.0), &labels), &["`l1_ratio`"]);
}
