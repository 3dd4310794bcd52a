//! Free text as a few features: the scores of a ridge regression on its TF-IDF, and its length.
//!
//! The vectors stay sparse, and any model can take the scores. A training row's score comes from a
//! fit on other folds, so that it is no better than a new row's will be.

mod tfidf;

use mlshop_estimators::estimator::{InnerFolds, Training};
use mlshop_estimators::kernels::distance::dot;
use mlshop_estimators::kernels::sort_descending;
use mlshop_tables::Categories;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) use self::tfidf::emoji;
use self::tfidf::{Sparse, Vocabulary};

const MAX_TERMS: usize = 100_000;
const MAX_COEFFICIENTS: usize = 1_000_000;
/// The commonest classes get a score each.
const MAX_SCORES: usize = 100;
/// The vocabulary is learned from an even sample of the texts.
const MAX_SAMPLE: usize = 100_000;
const PENALTY: f64 = 0.5;
const MAX_STEPS: usize = 60;

/// What was learned of a column of free text.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct WordScores {
    vocabulary: Vocabulary,
    /// What each score is for, and its coefficient for each term.
    scores: Vec<(String, Vec<f32>)>,
}

impl WordScores {
    pub fn width(&self) -> usize {
        self.scores.len() + 1
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.scores.iter().map(|(label, _)| label.as_str()).chain(["length"])
    }

    /// The features of each text.
    pub fn features(&self, texts: &[String]) -> Vec<f64> {
        let mut features = Vec::with_capacity(texts.len() * self.width());
        for (text, vector) in texts.iter().zip(self.vocabulary.vectors(texts)) {
            features.extend(self.scores.iter().map(|(_, terms)| score(&vector, terms)));
            features.push(log_length(text));
        }
        features
    }

    /// The terms of a text that do most to raise, or else to lower, the score of a number or a class.
    pub fn strongest_terms(&self, text: &str, class: Option<&str>, raises: bool) -> Vec<String> {
        const MOST: usize = 3;
        // Of two classes only one has a score, and what speaks for it speaks against the other.
        let (terms, is_own) =
            match (self.scores.iter().find(|it| it.0 == label(class)), &self.scores[..]) {
                (Some((_, terms)), _) => (terms, true),
                (None, [(_, terms)]) => (terms, false),
                _ => return Vec::new(),
            };
        let sign = if raises == is_own { 1.0 } else { -1.0 };
        let mut effects = self.vocabulary.vectors(&[text]).remove(0);
        effects.iter_mut().for_each(|(term, weight)| *weight *= sign * terms[*term as usize]);
        sort_descending(&mut effects, |it| it.1.into());
        let clear = effects.iter().take(MOST).filter(|it| it.1 > 0.0 && it.1 > 0.25 * effects[0].1);
        clear.map(|&(term, _)| self.vocabulary.terms[term as usize].0.clone()).collect()
    }

    pub fn has_emoji(&self) -> bool {
        self.vocabulary.terms.iter().any(|(term, _)| emoji(term).next().is_some())
    }

    pub fn is_sound(&self) -> bool {
        let is_sound = |(_, terms): &(_, Vec<f32>)| {
            terms.len() == self.vocabulary.len() && terms.iter().all(|it| it.is_finite())
        };
        self.vocabulary.is_sound() && self.scores.iter().all(is_sound)
    }
}

/// Learns from these rows, whose targets are in `data`. Also gives their features, out of fold.
pub(super) fn learn(
    column: &Categories,
    rows: &[usize],
    data: Training<'_>,
    seed: u32,
) -> (WordScores, Vec<f64>) {
    let code = |row: usize| column.codes()[row] as usize;
    let text = |&row: &usize| column.names().get(code(row)).map_or("", String::as_str);
    let sample: Vec<_> = rows.iter().step_by(rows.len().div_ceil(MAX_SAMPLE)).map(text).collect();
    let targets = targets(data);
    let most = MAX_TERMS.min(MAX_COEFFICIENTS / targets.len());
    let vocabulary = Vocabulary::learn(&sample, most);
    let (distinct, missing) = (vocabulary.vectors(column.names()), Sparse::new());
    let vectors: Vec<_> =
        rows.iter().map(|&row| distinct.get(code(row)).unwrap_or(&missing)).collect();

    let folds = InnerFolds::of(data, InnerFolds::USUAL, seed);
    let fit = |(label, target): (String, Vec<f64>)| {
        let fit_without = |fold| {
            let kept = (0..rows.len()).filter(|&at| folds.may_inform(at, fold));
            ridge(kept.map(|at| (vectors[at], target[at])).collect(), vocabulary.len())
        };
        // The last of these fits is for new rows.
        let mut fits: Vec<_> = (0..=folds.count).into_par_iter().map(fit_without).collect();
        let out_of_fold = (0..rows.len()).map(|at| score(vectors[at], &fits[folds.of_row(at)]));
        let out_of_fold: Vec<f64> = out_of_fold.collect();
        ((label, fits.swap_remove(folds.count)), out_of_fold)
    };
    let (scores, out_of_fold): (Vec<_>, Vec<_>) = targets.into_par_iter().map(fit).unzip();
    let features = rows.iter().enumerate().flat_map(|(at, row)| {
        out_of_fold.iter().map(move |scores| scores[at]).chain([log_length(text(row))])
    });
    (WordScores { vocabulary, scores }, features.collect())
}

/// What the scores are to predict, with their labels.
fn targets(data: Training<'_>) -> Vec<(String, Vec<f64>)> {
    let name = |class: usize| data.class_names[data.classes[class]].as_str();
    let targets = data.standard_targets(MAX_SCORES).into_iter();
    targets.map(|(class, target)| (label(class.map(name)), target)).collect()
}

fn label(class: Option<&str>) -> String {
    class.map_or_else(|| "words".to_owned(), |class| format!("words for {class}"))
}

fn log_length(text: &str) -> f64 {
    libm::log1p(text.chars().count() as f64)
}

fn score<T: Copy + Into<f64>>(vector: &Sparse, terms: &[T]) -> f64 {
    vector.iter().map(|&(term, weight)| f64::from(weight) * terms[term as usize].into()).sum()
}

/// Ridge regression without an intercept, by conjugate gradients on the normal equations.
fn ridge(rows: Vec<(&Sparse, f64)>, terms: usize) -> Vec<f32> {
    let add = |sums: &mut [f64], vector: &Sparse, factor: f64| {
        vector.iter().for_each(|&(term, weight)| sums[term as usize] += factor * f64::from(weight));
    };
    let (mut solution, mut residual) = (vec![0.0; terms], vec![0.0; terms]);
    rows.iter().for_each(|&(vector, target)| add(&mut residual, vector, target));
    let (mut direction, mut norm) = (residual.clone(), dot(&residual, &residual));
    let enough = norm * 1e-7;
    for _ in 0..MAX_STEPS {
        if norm <= enough {
            break;
        }
        let mut image: Vec<f64> = direction.iter().map(|it| PENALTY * it).collect();
        rows.iter().for_each(|(vector, _)| add(&mut image, vector, score(vector, &direction)));
        let step = norm / dot(&direction, &image);
        solution.iter_mut().zip(&direction).for_each(|(it, along)| *it += step * along);
        residual.iter_mut().zip(&image).for_each(|(it, along)| *it -= step * along);
        let last = std::mem::replace(&mut norm, dot(&residual, &residual));
        direction.iter_mut().zip(&residual).for_each(|(it, left)| *it = left + norm / last * *it);
    }
    solution.into_iter().map(|it| it as f32).collect()
}
