//! Every public name of release 0.1.1 (5c269a4), generated from its rustdoc JSON. **Never edit it**:
//! if it stops compiling, a promise to users is broken. Nothing here runs.
//!
//! A generic function cannot be named without its types, so it is called: `name(_, String)` passes
//! a `String` as the second argument, and `_` stands for an argument that is not generic.
#![allow(unused, deprecated, clippy::all)]

use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::fs::File;
use std::hash::Hash;
use std::str::FromStr;

use mlshop::linfa::traits::{Fit, PredictInplace, Transformer};
use mlshop::linfa::{Dataset, DatasetBase, ParamGuard};
use mlshop::ndarray::{Array1, Array2, ArrayView2, Ix1, Ix2};
use serde::Serialize;
use serde::de::DeserializeOwned;

type Rows = Array2<f64>;
type Values = Array1<f64>;
type Labels = Array1<usize>;
type Labelled = DatasetBase<Rows, Labels>;

trait Plain {}
impl<T: Clone + Debug + Send + Sync> Plain for T {}
trait Serde {}
impl<T: Serialize + DeserializeOwned> Serde for T {}
trait Fits<Y> {}
impl<T: Fit<Rows, Y, Error>, Y> Fits<Y> for T {}
trait Predicts<Y> {}
impl<T: PredictInplace<Rows, Y>, Y> Predicts<Y> for T {}

fn any<T>() -> T {
    unreachable!()
}

/// A type, with its traits, its methods and constants, and its fields or variants as patterns.
macro_rules! item {
    ($type:ty: [$($trait:path),*]
        $({ $($name:ident $(($($argument:ty),*))?),* })? $(match $($pattern:pat),*)?) => {{
        type T = $type;
        fn implements<It: $($trait +)*>() {}
        implements::<T>();
        $($(T::$name $(($(any::<$argument>()),*))?;)*)?
        $(match any::<&T>() { $($pattern => {})* })?
    }};
}

/// A trait's methods, constants and associated types, through one of its implementors.
macro_rules! trait_items {
    ($type:ty => $trait:path { $($name:ident $(::<$generic:ty>)? $(($($argument:ty),*))?),* }
        $([$associated:ident $(<$of:ty>)?])?) => {
        $(<$type as $trait>::$name $(::<$generic>)? $(($(any::<$argument>()),*))?;)*
        $(any::<<$type as $trait>::$associated $(<$of>)?>();)?
    };
}

macro_rules! functions {
    ($module:ident { $($name:ident $(($($argument:ty),*))?),* }) => {
        $($module::$name $(($(any::<$argument>()),*))?;)*
    };
}

#[rustfmt::skip]
use mlshop::{cluster, ensemble, games, inspection, linear, metrics, model_selection, neighbors, neural, preprocessing, random, svm, tree, prelude, Error, ErrorKind, Result, ClassWeight, Fitted, Float, Label, OutputKind, Score, Targets, TryPredict, Persist, Warning, linfa, ndarray};

#[rustfmt::skip]
fn always() {
    { use mlshop::model_selection::{TrainTest}; }
    { use mlshop::prelude::{Fit, Predict, Transformer, Dataset, DatasetBase, ParamGuard, Persist, Score, TryPredict}; }
    item!(cluster::Agglomerative: [Persist, Plain, Serde] { params, labels, n_clusters, merges, cut });
    item!(cluster::AgglomerativeParams: [Default, ParamGuard, PartialEq, Plain] { linkage, n_clusters, distance_threshold });
    item!(cluster::AgglomerativeValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(cluster::Linkage: [Copy, Default, Eq, PartialEq, Plain] match T::Ward, T::Complete, T::Average, T::Single, _);
    item!(cluster::Merge: [Copy, PartialEq, Plain, Serde] { children, height, size });
    item!(cluster::Dbscan: [Persist, Plain, Serde] { params, labels, n_clusters, core_sample_indices });
    item!(cluster::DbscanParams: [Default, ParamGuard, PartialEq, Plain] { eps, min_samples });
    item!(cluster::DbscanValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(cluster::Init: [Default, PartialEq, Plain] match T::KMeansPlusPlus, T::LegacyKMeansPlusPlus, T::Random, T::Centers(_), _);
    item!(cluster::KMeans: [Fitted, Persist, Plain, Predicts<Labels>, Serde, TryPredict<f64>] { params, n_features, n_clusters, cluster_centers, labels, inertia, n_iter, warnings });
    item!(cluster::KMeansParams: [Default, ParamGuard, PartialEq, Plain] { n_clusters, init, n_init(_, Option<usize>), max_iter, tol, random_state });
    item!(cluster::KMeansValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(cluster::MeanShift: [Fitted, Persist, Plain, Predicts<Labels>, Serde, TryPredict<f64>] { params, n_features, n_clusters, cluster_centers, labels, bandwidth });
    item!(cluster::MeanShiftParams: [Default, ParamGuard, PartialEq, Plain] { bandwidth(_, Option<f64>), max_iter });
    item!(cluster::MeanShiftValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    functions!(cluster { estimate_bandwidth(&Rows, _) });
    item!(cluster::CovarianceType: [Copy, Default, Eq, PartialEq, Plain, Serde] match T::Full, T::Tied, T::Diag, T::Spherical, _);
    item!(cluster::GaussianMixture: [Fitted, Persist, Plain, Predicts<Labels>, Serde, TryPredict<f64>] { params, n_features, n_clusters, weights, means, covariances, n_iter, warnings, predict_proba(_, &Rows), score_samples(_, &Rows), bic(_, &Rows), aic(_, &Rows) });
    item!(cluster::GaussianMixtureParams: [Default, ParamGuard, PartialEq, Plain] { n_components, covariance_type, init_params, n_init, max_iter, tol, reg_covar, random_state });
    item!(cluster::GaussianMixtureValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(cluster::MixtureInit: [Copy, Default, Eq, PartialEq, Plain] match T::KMeans, T::KMeansPlusPlus, T::Random, T::RandomFromData, _);
    item!(ensemble::BoostedNode: [PartialEq, Plain] match T { count, value, split, .. });
    item!(ensemble::BoostedSplit: [PartialEq, Plain] { goes_left } match T { feature, condition, missing_left, children, .. });
    item!(ensemble::Booster: [PartialEq, Plain, Serde] { link, baseline, trees, validation_score });
    item!(ensemble::BoostingLoss: [Copy, Default, Eq, Hash, PartialEq, Plain] match T::SquaredError, T::AbsoluteError, T::Gamma, T::Poisson, T::Quantile, _);
    item!(ensemble::Condition: [PartialEq, Plain] match T::AtMost(_), T::In(_), T::NotIn(_), _);
    item!(ensemble::HistGradientBoostingClassifier<usize>: [Fitted, PartialEq, Persist, Plain, Predicts<Labels>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, classes, n_iter, feature_importances, booster, predict_proba(_, &Rows), decision_function(_, &Rows) });
    item!(ensemble::HistGradientBoostingClassifierParams: [Default, ParamGuard, PartialEq, Plain] { learning_rate, max_iter, max_leaf_nodes(_, Option<usize>), max_depth(_, Option<usize>), min_samples_leaf, l2_regularization, max_features, early_stopping(_, Option<bool>), random_state, class_weight(_, Option<ClassWeight>), max_bins, categorical_features(_, Option<Vec<usize>>), monotonic_cst(_, Option<Vec<i8>>), interaction_cst(_, Option<ensemble::Interactions>), validation_fraction(_, Option<f64>), n_iter_no_change, tol, subsample, random_thresholds, many_categories });
    item!(ensemble::HistGradientBoostingClassifierValidParams: [Default, Fits<Labels>, PartialEq, Plain]);
    item!(ensemble::HistGradientBoostingRegressor: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, n_iter, feature_importances, booster });
    item!(ensemble::HistGradientBoostingRegressorParams: [Default, ParamGuard, PartialEq, Plain] { loss, learning_rate, max_iter, max_leaf_nodes(_, Option<usize>), max_depth(_, Option<usize>), min_samples_leaf, l2_regularization, max_features, early_stopping(_, Option<bool>), random_state, quantile(_, Option<f64>), max_bins, categorical_features(_, Option<Vec<usize>>), monotonic_cst(_, Option<Vec<i8>>), interaction_cst(_, Option<ensemble::Interactions>), validation_fraction(_, Option<f64>), n_iter_no_change, tol, subsample, random_thresholds, many_categories });
    item!(ensemble::HistGradientBoostingRegressorValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(ensemble::Interactions: [Eq, PartialEq, Plain] match T::None, T::Pairwise, T::Groups(_), _);
    item!(ensemble::Link: [Copy, Eq, PartialEq, Plain, Serde] match T::Identity, T::Log, T::Logit, T::Softmax, _);
    item!(ensemble::ExtraTreesClassifier<usize>: [Fitted, PartialEq, Persist, Plain, Predicts<Labels>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, feature_importances, classes, predict_proba(_, &Rows), trees, oob_score });
    item!(ensemble::ExtraTreesClassifierParams: [Default, ParamGuard, PartialEq, Plain] { criterion, n_estimators, bootstrap, max_depth(_, Option<usize>), min_samples_split, min_samples_leaf, max_features, random_state, oob_score, max_samples(_, Option<tree::SampleCount>), class_weight(_, Option<ClassWeight>), max_leaf_nodes(_, Option<usize>), min_weight_fraction_leaf, min_impurity_decrease, ccp_alpha, min_samples_split_share, min_samples_leaf_share });
    item!(ensemble::ExtraTreesClassifierValidParams: [Default, Fits<Labels>, PartialEq, Plain]);
    item!(ensemble::ExtraTreesRegressor: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, feature_importances, trees, oob_score });
    item!(ensemble::ExtraTreesRegressorParams: [Default, ParamGuard, PartialEq, Plain] { n_estimators, bootstrap, max_depth(_, Option<usize>), min_samples_split, min_samples_leaf, max_features, random_state, oob_score, max_samples(_, Option<tree::SampleCount>), max_leaf_nodes(_, Option<usize>), min_weight_fraction_leaf, min_impurity_decrease, ccp_alpha, min_samples_split_share, min_samples_leaf_share });
    item!(ensemble::ExtraTreesRegressorValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(ensemble::RandomForestClassifier<usize>: [Fitted, PartialEq, Persist, Plain, Predicts<Labels>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, feature_importances, classes, predict_proba(_, &Rows), trees, oob_score });
    item!(ensemble::RandomForestClassifierParams: [Default, ParamGuard, PartialEq, Plain] { criterion, n_estimators, bootstrap, max_depth(_, Option<usize>), min_samples_split, min_samples_leaf, max_features, random_state, oob_score, max_samples(_, Option<tree::SampleCount>), class_weight(_, Option<ClassWeight>), max_leaf_nodes(_, Option<usize>), min_weight_fraction_leaf, min_impurity_decrease, ccp_alpha, min_samples_split_share, min_samples_leaf_share });
    item!(ensemble::RandomForestClassifierValidParams: [Default, Fits<Labels>, PartialEq, Plain]);
    item!(ensemble::RandomForestRegressor: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, feature_importances, trees, oob_score });
    item!(ensemble::RandomForestRegressorParams: [Default, ParamGuard, PartialEq, Plain] { n_estimators, bootstrap, max_depth(_, Option<usize>), min_samples_split, min_samples_leaf, max_features, random_state, oob_score, max_samples(_, Option<tree::SampleCount>), max_leaf_nodes(_, Option<usize>), min_weight_fraction_leaf, min_impurity_decrease, ccp_alpha, min_samples_split_share, min_samples_leaf_share });
    item!(ensemble::RandomForestRegressorValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(games::ConnectFour: [Copy, Default, Display, Eq, FromStr, Hash, PartialEq, Plain, Serde, games::Game] { COLUMNS, ROWS, new, mark, lines, owner, empty_cells, winning_cells });
    item!(games::TicTacToe: [Copy, Default, Display, Eq, FromStr, Hash, PartialEq, Plain, Serde, games::Game] { new, mark, owner, empty_cells, winning_cells });
    trait_items!(games::TicTacToe => games::Game { turn, status, successors, evaluate, legal_moves, objection, play } [Move]);
    item!(games::Player: [Copy, Default, Eq, Hash, PartialEq, Plain, Serde] { other } match T::First, T::Second);
    item!(games::Status: [Copy, Default, Eq, Hash, PartialEq, Plain, Serde] { is_over } match T::Ongoing, T::Draw, T::Won(_));
    item!(games::History<games::TicTacToe>: [Default, Display, Eq, FromStr, PartialEq, Plain, Serde] { new, replay(_, Vec<<games::TicTacToe as games::Game>::Move>), position, positions, moves, play, undo });
    item!(games::Analysis<usize>: [Eq, PartialEq, Plain] { moves, best_moves, effort });
    item!(games::Effort: [Copy, Default, Eq, PartialEq, Plain] match T { depth, positions, cut_short, .. });
    item!(games::Reply<usize>: [Copy, Eq, PartialEq, Plain] match T { choice, value, effort, .. });
    item!(games::Search<games::TicTacToe>: [Plain] { to_depth, for_time, time_limit, position_limit, evaluation(_, fn(&games::TicTacToe) -> i32), best_move, analyse });
    item!(games::Value: [Copy, Eq, Hash, PartialEq, Plain, Serde] match T::Win { plies }, T::Loss { plies }, T::Draw, T::Unknown { estimate });
    item!(games::Grid: [Copy, Default, Eq, Hash, PartialEq, Plain] { winner });
    item!(games::Policy: [Copy, Eq, Hash, PartialEq, Plain] { moves, expand, count_games } match T::Random, T::Defending, T::Unbeaten, T::Perfect, _);
    item!(games::Tally: [Default, Eq, PartialEq, Plain] { total } match T { in_play, first_player_wins, second_player_wins, draws, .. });
    functions!(inspection { partial_dependence, permutation_importance, sampled_shapley });
    item!(linear::Ridge: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, coefficients, intercept });
    trait_items!(linear::Ridge => inspection::ExactShapley { shapley_values });
    item!(inspection::Importances: [PartialEq, Plain] { mean } match T { loss, baseline, increases, .. });
    item!(inspection::Loss: [Copy, Display, Eq, PartialEq, Plain, Serialize] match T::Rmse, T::LogLoss, T::ErrorRate, _);
    item!(inspection::Scale: [Copy, Display, Eq, PartialEq, Plain, Serialize] match T::Value, T::Log, T::Probability, T::LogOdds, _);
    item!(inspection::ShapleyValues: [PartialEq, Plain] match T { scale, base, values, .. });
    item!(linear::ElasticNet: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, coefficients, intercept, n_iter, warnings });
    item!(linear::ElasticNetParams: [Default, ParamGuard, PartialEq, Plain] { alpha, l1_ratio, fit_intercept, positive, max_iter, tol });
    item!(linear::ElasticNetValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(linear::Lasso: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, coefficients, intercept, n_iter, warnings });
    item!(linear::LassoParams: [Default, ParamGuard, PartialEq, Plain] { alpha, fit_intercept, positive, max_iter, tol });
    item!(linear::LassoValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(linear::LogisticRegression<usize>: [Fitted, PartialEq, Persist, Plain, Predicts<Labels>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, classes, coefficients, intercepts, decision_function(_, &Rows), predict_proba(_, &Rows), n_iter, warnings });
    item!(linear::LogisticRegressionParams: [Default, ParamGuard, PartialEq, Plain] { c, alpha(_, Option<f64>), fit_intercept, max_iter, tol, l1_ratio, class_weight(_, Option<ClassWeight>) });
    item!(linear::LogisticRegressionValidParams: [Default, Fits<Labels>, PartialEq, Plain]);
    item!(linear::LinearRegression: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, coefficients, intercept, rank });
    item!(linear::LinearRegressionParams: [Default, ParamGuard, PartialEq, Plain] { fit_intercept });
    item!(linear::LinearRegressionValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(linear::PolynomialRegression: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>] { params, n_features, terms, coefficients, intercept, rank });
    item!(linear::PolynomialRegressionParams: [Default, ParamGuard, PartialEq, Plain] { degree, interaction_only, alpha });
    item!(linear::PolynomialRegressionValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(linear::RidgeParams: [Default, ParamGuard, PartialEq, Plain] { alpha, fit_intercept });
    item!(linear::RidgeValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(linear::Link: [Copy, Eq, PartialEq, Plain, Serde] match T::Identity, T::Log, _);
    item!(linear::TweedieRegressor: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, coefficients, intercept, link, n_iter, warnings });
    item!(linear::TweedieRegressorParams: [Default, ParamGuard, PartialEq, Plain] { power, alpha, link(_, Option<linear::Link>), fit_intercept, max_iter, tol, l1_ratio });
    item!(linear::TweedieRegressorValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(metrics::AverageMethod: [Copy, Default, Eq, Hash, PartialEq, Plain] match T::Min, T::Geometric, T::Arithmetic, T::Max, _);
    functions!(metrics { adjusted_mutual_info(&Labels, &Labels, _), adjusted_rand(&Labels, &Labels), fowlkes_mallows(&Labels, &Labels), v_measure(&Labels, &Labels), calibration_curve(&Labels, &Values, &usize, _), accuracy(&Labels, &Labels), confusion_matrix(&Labels, &Labels), calinski_harabasz(&Rows, &Labels), davies_bouldin(&Rows, &Labels), brier_score(&Labels, &Rows, &[usize]), log_loss(&Labels, &Rows, &[usize]), roc_auc_ovr(&Labels, &Rows, &[usize]), average_precision(&Labels, &Values, &usize), precision_recall_curve(&Labels, &Values, &usize), roc_auc(&Labels, &Values, &usize), roc_curve(&Labels, &Values, &usize), mae(&Values, &Values), r2(&Values, &Values), rmse(&Values, &Values), balanced_accuracy(&Labels, &Labels), classification_report(&Labels, &Labels), silhouette(&Rows, &Labels), silhouette_samples(&Rows, &Labels) });
    item!(metrics::Bins: [Copy, Eq, PartialEq, Plain] match T::Uniform(_), T::Quantile(_), _);
    item!(metrics::CalibrationCurve: [PartialEq, Plain] match T { predicted, observed, .. });
    item!(metrics::ConfusionMatrix<usize>: [Eq, PartialEq, Plain] { classes, counts });
    item!(metrics::PrecisionRecallCurve: [PartialEq, Plain] match T { precision, recall, thresholds, .. });
    item!(metrics::RocCurve: [PartialEq, Plain] match T { false_positive_rate, true_positive_rate, thresholds, .. });
    item!(metrics::ClassScores: [Copy, PartialEq, Plain] match T { precision, recall, f1, support, .. });
    item!(metrics::ClassificationReport<usize>: [Display, PartialEq, Plain] { classes, per_class, accuracy, macro_avg, weighted_avg });
    item!(metrics::Weighted<'static>: [Copy, Default, Plain] { calibration_curve(_, &Labels, &Values, &usize, _), accuracy(_, &Labels, &Labels), log_loss(_, &Labels, &Rows, &[usize]), brier_score(_, &Labels, &Rows, &[usize]), roc_auc_ovr(_, &Labels, &Rows, &[usize]), roc_auc(_, &Labels, &Values, &usize), roc_curve(_, &Labels, &Values, &usize), average_precision(_, &Labels, &Values, &usize), precision_recall_curve(_, &Labels, &Values, &usize), r2(_, &Values, &Values), rmse(_, &Values, &Values), mae(_, &Values, &Values), classification_report(_, &Labels, &Labels), balanced_accuracy(_, &Labels, &Labels), by });
    item!(model_selection::Folds: [Eq, PartialEq, Plain] { assigned, n_splits, iter });
    item!(model_selection::KFold: [Copy, Default, Eq, PartialEq, Plain, model_selection::Splitter<usize>] { new, shuffle, random_state, split });
    trait_items!(model_selection::KFold => model_selection::Splitter<usize> { folds });
    item!(&'static model_selection::Folds: [model_selection::Splitter<usize>]);
    item!(model_selection::StratifiedKFold: [Copy, Default, Eq, PartialEq, Plain, model_selection::Splitter<usize>] { new, shuffle, random_state, split(_, &Labels) });
    item!(model_selection::GroupKFold: [Copy, Default, Eq, PartialEq, Plain] { new, shuffle, random_state, split(_, &Labels) });
    item!(model_selection::GroupShuffleSplit: [Copy, Default, PartialEq, Plain] { new, test_share, random_state, split(_, &Labels) });
    item!(model_selection::Partition: [Eq, PartialEq, Plain] { apply(_, &DatasetBase<Array2<usize>, Labels>) } match T { train, test, .. });
    item!(model_selection::FoldScores: [PartialEq, Plain] { per_fold, mean, std });
    item!(model_selection::SearchResults<usize>: [PartialEq, Plain] { best, best_score, best_index, results });
    functions!(model_selection { cross_val_score(&neighbors::KnnClassifierParams, &Labelled, model_selection::KFold), cross_val_score_with(&DatasetBase<Array2<usize>, Labels>, model_selection::KFold, fn(Dataset<usize, usize, Ix1>, Dataset<usize, usize, Ix1>) -> Result<f64>), grid(Vec<usize>, Vec<usize>), grid_search(Vec<usize>, fn(&usize) -> neighbors::KnnClassifierParams, &Labelled, model_selection::KFold), grid_search_with(Vec<usize>, &DatasetBase<Array2<usize>, Labels>, model_selection::KFold, fn(&usize, Dataset<usize, usize, Ix1>, Dataset<usize, usize, Ix1>) -> Result<f64>) });
    item!(model_selection::Split: [Copy, Default, PartialEq, Plain] { test_share, shuffle, random_state, indices, stratified_indices(_, &Labels), apply(_, &DatasetBase<Array2<usize>, Labels>), apply_stratified(_, &DatasetBase<Array2<usize>, Labels>) });
    item!(model_selection::TimeSeriesSplit: [Copy, Default, Eq, PartialEq, Plain, model_selection::Splitter<usize>] { new, test_size, max_train_size, gap, split });
    item!(neighbors::KnnClassifier<usize>: [Fitted, Persist, Plain, Predicts<Labels>, Score<f64>, Serde, TryPredict<f64>] { n_features, classes, predict_proba(_, &Rows), params });
    item!(neighbors::KnnClassifierParams: [Default, ParamGuard, PartialEq, Plain] { n_neighbors, weights, p });
    item!(neighbors::KnnClassifierValidParams: [Default, Fits<Labels>, PartialEq, Plain]);
    item!(neighbors::Weights: [Copy, Default, Eq, PartialEq, Plain, Serde] match T::Uniform, T::Distance, _);
    item!(neighbors::NearestNeighbors: [Persist, Plain, Serde] { n_features, kneighbors(_, &Rows), params });
    item!(neighbors::NearestNeighborsParams: [Default, ParamGuard, PartialEq, Plain] { n_neighbors, p });
    item!(neighbors::NearestNeighborsValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(neighbors::Neighbors: [PartialEq, Plain] { indices, distances });
    item!(neighbors::KnnRegressor: [Fitted, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>] { n_features, params });
    item!(neighbors::KnnRegressorParams: [Default, ParamGuard, PartialEq, Plain] { n_neighbors, weights, p });
    item!(neighbors::KnnRegressorValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(neural::Activation: [Copy, Display, FromStr, PartialEq, Plain, Serde] match T::Identity, T::Relu, T::Logistic, T::Tanh, T::Softmax, _);
    item!(neural::NetworkBuilder: [PartialEq, Plain] { dense, dropout, flatten, conv2d, max_pool2d, lstm, lstm_sequences, build });
    item!(neural::Epoch: [Copy, Display, PartialEq, Plain, Serde] match T { number, train, validation, .. });
    item!(neural::History: [PartialEq, Plain] { epochs, last, stopped_early });
    item!(neural::Progress: [Copy, PartialEq, Plain] match T::Batch { done, total, .. }, T::Epoch(_), _);
    item!(neural::Scores: [Copy, Display, PartialEq, Plain, Serde] match T { loss, accuracy, .. });
    item!(f32: [Float, neural::Target, preprocessing::Category]);
    item!(usize: [Label, neural::Target, preprocessing::Category]);
    item!(u8: [neural::Target, preprocessing::Category]);
    item!(neural::MlpClassifier<usize>: [Fitted, PartialEq, Persist, Plain, Predicts<Labels>, Score<f64>, Serde, TryPredict<f64>] { n_features, classes, network, loss_curve, warnings, predict_proba(_, &Rows), params });
    item!(neural::MlpClassifierParams: [Default, ParamGuard, PartialEq, Plain] { hidden_layer_sizes(_, Vec<usize>), activation, alpha, batch_size, learning_rate_init, max_iter, shuffle, tol, n_iter_no_change, early_stopping, validation_fraction, beta_1, beta_2, epsilon, random_state });
    item!(neural::MlpClassifierValidParams: [Default, Fits<Labels>, PartialEq, Plain]);
    item!(neural::MlpRegressor: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>] { params, n_features, network, loss_curve, warnings });
    item!(neural::MlpRegressorParams: [Default, ParamGuard, PartialEq, Plain] { hidden_layer_sizes(_, Vec<usize>), activation, alpha, batch_size, learning_rate_init, max_iter, shuffle, tol, n_iter_no_change, early_stopping, validation_fraction, beta_1, beta_2, epsilon, random_state, scale_targets });
    item!(neural::MlpRegressorValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(neural::Network: [PartialEq, Persist, Plain, Serde] { input(Vec<usize>), input_shape, summary, fit(_, &Array2<f32>, &Array2<f32>, _), fit_with_progress(_, &Array2<f32>, &Array2<f32>, _, fn(neural::Progress) -> Result<()>), predict(_, &Array2<f32>), predict_classes(_, &Array2<f32>), evaluate(_, &Array2<f32>, &Array2<f32>), weights, set_weights });
    item!(neural::LayerSummary: [Eq, PartialEq, Plain] match T { name, output_shape, parameters, .. });
    item!(neural::Summary: [Display, Eq, PartialEq, Plain] { layers, parameters });
    item!(neural::Training: [Default, PartialEq, Plain] { new, epochs, batch_size, learning_rate, validation_split, patience, restore_best_weights, seed });
    item!(Rows: [preprocessing::Features]);
    trait_items!(Rows => preprocessing::Features {  } [With<f64>]);
    item!(Array2<usize>: [preprocessing::Features]);
    item!(ArrayView2<'static, usize>: [preprocessing::Features]);
    item!(&'static Array2<usize>: [preprocessing::Features]);
    item!(DatasetBase<Array2<usize>, Labels>: [preprocessing::Features]);
    item!(&'static DatasetBase<Array2<usize>, Labels>: [preprocessing::Features]);
    item!(preprocessing::ImputeStrategy: [Copy, Default, PartialEq, Plain] match T::Mean, T::Median, T::MostFrequent, T::Constant(_), _);
    item!(preprocessing::SimpleImputer: [PartialEq, Persist, Plain, Serde, Transformer<Rows, Rows>] { params, try_transform(_, Rows), n_features, statistics });
    item!(preprocessing::SimpleImputerParams: [Default, ParamGuard, PartialEq, Plain] { strategy, keep_empty_features, fit(_, Rows), fit_transform(_, Rows) });
    item!(preprocessing::SimpleImputerValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(preprocessing::LabelEncoder<usize>: [Eq, PartialEq, Persist, Plain, Serde, Transformer<&'static Labels, Labels>] { fit(&Labels), fit_transform(&Labels), classes, try_transform(_, &Labels), inverse_transform(_, &Labels) });
    item!(preprocessing::MinMaxScaler: [PartialEq, Persist, Plain, Serde, Transformer<Rows, Rows>] { params, try_transform(_, Rows), n_features, data_min, data_max, inverse_transform(_, Rows) });
    item!(preprocessing::MinMaxScalerParams: [Default, ParamGuard, PartialEq, Plain] { fit(_, Rows), fit_transform(_, Rows), feature_range });
    item!(preprocessing::MinMaxScalerValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(String: [preprocessing::Category]);
    trait_items!(String => preprocessing::Category { is_valid });
    item!(&'static str: [preprocessing::Category]);
    item!(char: [preprocessing::Category]);
    item!(bool: [preprocessing::Category]);
    item!(u16: [preprocessing::Category]);
    item!(u32: [preprocessing::Category]);
    item!(u64: [preprocessing::Category]);
    item!(i8: [preprocessing::Category]);
    item!(i16: [preprocessing::Category]);
    item!(i32: [preprocessing::Category]);
    item!(i64: [preprocessing::Category]);
    item!(isize: [preprocessing::Category]);
    item!(f64: [Float, preprocessing::Category]);
    item!(preprocessing::HandleUnknown: [Copy, Default, Eq, Hash, PartialEq, Plain, Serde] match T::Error, T::Ignore, _);
    item!(preprocessing::OneHotEncoder: [] { params });
    item!(preprocessing::OneHotEncoder<usize>: [PartialEq, Persist, Plain, Serde, Transformer<Array2<usize>, Rows>] { n_features, n_output_features, categories, try_transform(_, Array2<usize>), inverse_transform(_, Rows) });
    item!(preprocessing::OneHotEncoderParams: [Default, ParamGuard, PartialEq, Plain] { handle_unknown, fit(_, Array2<usize>), fit_transform(_, Array2<usize>) });
    item!(preprocessing::OneHotEncoderValidParams: [Default, Fit<Array2<usize>, usize, Error>, PartialEq, Plain]);
    item!(preprocessing::Pca: [PartialEq, Persist, Plain, Serde, Transformer<Rows, Rows>] { params, try_transform(_, Rows), n_features, n_components, mean, components, explained_variance, explained_variance_ratio, inverse_transform(_, Rows) });
    item!(preprocessing::PcaParams: [Default, ParamGuard, PartialEq, Plain] { n_components, fit(_, Rows), fit_transform(_, Rows) });
    item!(preprocessing::PcaValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(preprocessing::PolynomialFeatures: [Eq, PartialEq, Persist, Plain, Serde, Transformer<Rows, Rows>] { params, try_transform(_, Rows), n_features, n_output_features, feature_names_out(_, &[String]) });
    item!(preprocessing::PolynomialFeaturesParams: [Default, ParamGuard, PartialEq, Plain] { degree, interaction_only, include_bias, fit(_, Rows), fit_transform(_, Rows) });
    item!(preprocessing::PolynomialFeaturesValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(preprocessing::StandardScaler: [PartialEq, Persist, Plain, Serde, Transformer<Rows, Rows>] { params, try_transform(_, Rows), n_features, mean, scale, inverse_transform(_, Rows) });
    item!(preprocessing::StandardScalerParams: [Default, ParamGuard, PartialEq, Plain] { with_mean, with_std, fit(_, Rows), fit_transform(_, Rows) });
    item!(preprocessing::StandardScalerValidParams: [Default, Fits<usize>, PartialEq, Plain]);
    item!(random::RandomState: [Plain] { new, below, unit, shuffle(_, &mut [usize]), permutation });
    item!(svm::Gamma: [Copy, Default, From<f64>, PartialEq, Plain] match T::Scale, T::Auto, T::Value(_), _);
    item!(svm::Kernel: [Copy, Default, Eq, PartialEq, Plain, Serde] match T::Linear, T::Poly, T::Rbf, T::Sigmoid, _);
    item!(svm::SvcParams: [Default, ParamGuard, PartialEq, Plain] { c, kernel, gamma(_, svm::Gamma), degree, coef0, tol, max_iter(_, Option<usize>), cache_size, class_weight(_, Option<ClassWeight>) });
    item!(svm::SvcValidParams: [Default, Fits<Labels>, PartialEq, Plain]);
    item!(svm::SvrParams: [Default, ParamGuard, PartialEq, Plain] { c, kernel, gamma(_, svm::Gamma), degree, coef0, tol, epsilon, max_iter(_, Option<usize>), cache_size });
    item!(svm::SvrValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(svm::Svc<usize>: [Fitted, Persist, Plain, Predicts<Labels>, Score<f64>, Serde, TryPredict<f64>] { params, n_features, classes, support_vectors, support, n_support, n_iter, warnings, decision_function(_, &Rows) });
    item!(svm::Svr: [Fitted, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>] { params, n_features, support_vectors, support, dual_coefficients, intercept, n_iter, warnings });
    item!(tree::DecisionTreeClassifier<usize>: [Fitted, PartialEq, Persist, Plain, Predicts<Labels>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, feature_importances, classes, predict_proba(_, &Rows), tree, export });
    item!(tree::DecisionTreeClassifierParams: [Default, ParamGuard, PartialEq, Plain] { criterion, max_depth(_, Option<usize>), min_samples_split, min_samples_leaf, max_features, random_state, class_weight(_, Option<ClassWeight>), max_leaf_nodes(_, Option<usize>), min_weight_fraction_leaf, min_impurity_decrease, ccp_alpha, min_samples_split_share, min_samples_leaf_share });
    item!(tree::DecisionTreeClassifierValidParams: [Default, Fits<Labels>, PartialEq, Plain]);
    item!(tree::DecisionTreeRegressor: [Fitted, PartialEq, Persist, Plain, Predicts<Values>, Score<f64>, Serde, TryPredict<f64>, inspection::ExactShapley] { params, n_features, feature_importances, tree, export });
    item!(tree::DecisionTreeRegressorParams: [Default, ParamGuard, PartialEq, Plain] { max_depth(_, Option<usize>), min_samples_split, min_samples_leaf, max_features, random_state, max_leaf_nodes(_, Option<usize>), min_weight_fraction_leaf, min_impurity_decrease, ccp_alpha, min_samples_split_share, min_samples_leaf_share });
    item!(tree::DecisionTreeRegressorValidParams: [Default, Fits<Values>, PartialEq, Plain]);
    item!(tree::Export<'static>: [Plain] { feature_names(_, Vec<usize>), class_names(_, Vec<usize>), max_depth, to_text, to_dot });
    item!(tree::Node<'static>: [Copy, Plain] { index, depth, split, n_samples, weighted_n_samples, impurity, value, class });
    item!(tree::Split<'static>: [Copy, Plain] match T { feature, threshold, missing_goes_left, left, right, .. });
    item!(tree::Tree: [PartialEq, Plain] { root, nodes, n_nodes, n_leaves, depth, export });
    item!(tree::Criterion: [Copy, Default, Eq, Hash, PartialEq, Plain, Serde] match T::Gini, T::Entropy, _);
    item!(tree::MaxFeatures: [Copy, Default, PartialEq, Plain] match T::All, T::Sqrt, T::Log2, T::Count(_), T::Share(_), _);
    item!(tree::SampleCount: [Copy, Default, From<usize>, PartialEq, Plain] match T::Count(_), T::Share(_), _);
    item!(Error: [Display, From<linfa::Error>, From<std::io::Error>, Plain, std::error::Error] { new(_, String), kind, column, context(_, usize) });
    item!(ErrorKind: [Copy, Eq, Hash, PartialEq, Plain] match T::Parameter, T::Data, T::Limit, T::Model, T::Unavailable, T::Io(_), _);
    item!(ClassWeight: [PartialEq, Plain] { of(Vec<(usize, f64)>) } match T::Balanced, T::BalancedSubsample, T::Given { 0: _, .. }, _);
    trait_items!(linear::Ridge => Fitted { n_features, output_kind, predictions, probabilities, importances, linear_terms, warnings });
    item!(OutputKind<'static>: [Copy, PartialEq, Plain] match T::Classes(_), T::Values, T::Clusters(_), _);
    trait_items!(linear::Ridge => Score<f64> { score(_, &DatasetBase<Rows, Values>) });
    item!(Targets: [PartialEq, Plain] { indices, values } match T::Indices(_), T::Values(_), _);
    trait_items!(linear::Ridge => TryPredict<f64> { try_predict(_, &Rows) } [Target]);
    trait_items!(linear::Ridge => Persist { KIND, save(_, String), load(String), to_bytes, from_bytes });
    item!(Warning: [Display, PartialEq, Plain] match T::NotConverged { iterations, .. }, T::LinfaNotConverged { iterations, .. }, T::FewDistinctRows { distinct, clusters, .. }, T::TimeLimit, _);
}

#[cfg(feature = "table")]
#[rustfmt::skip]
use mlshop::{datasets, pipeline, table, polars};

#[cfg(feature = "table")]
#[rustfmt::skip]
fn with_table() {
    item!(datasets::Name: [Copy, Display, Eq, FromStr, Hash, PartialEq, Plain] { ALL, description, shape, target, is_embedded } match T::Boston, T::GermanCredit, T::Car, T::RedWine, T::Sp500, T::Sales, T::Mnist, T::FashionMnist, _);
    item!(datasets::ImageSet: [Plain] match T { train, test, .. });
    item!(datasets::Images: [Plain] match T { pixels, labels, .. });
    item!(datasets::Progress<'static>: [Copy, Plain] match T { file, received, total, .. });
    item!(datasets::Store: [Plain] { from_env, offline, on_progress(_, fn(datasets::Progress)), has, fetch, csv, frame, images });
    functions!(datasets { sheet, boston, car, german_credit, red_wine, sp500, sales, mnist, fashion_mnist });
    item!(pipeline::Clustering<'static>: [Plain] { scores, silhouette_sample, merges, map, profiles } match T { model, engine, params, scaling, labels, sizes, figure, tried, pipeline, log, .. });
    item!(pipeline::Examples: [Plain] { warnings, task, target, n_rows, features, notes, notes_for, leaks });
    item!(pipeline::Selection: [Plain] { target(String), unlabelled, task, drop(_, String), weight(_, String), group(_, String), time(_, String), read });
    item!(pipeline::Pipeline: [Persist, Plain, Serde] { task, model, engine, params, scaling, n_rows, target, target_type, classes, inputs, members, importances, coefficients, tree, predict, predict_proba, predict_at_threshold, intervals, evaluate, reasons, explain });
    item!(pipeline::Input: [PartialEq, Plain] match T { name, column_type, categories, fill, features, .. });
    item!(pipeline::Predictions: [Plain] { n_rows, text, format, values, indices, probabilities, log });
    item!(pipeline::Typical: [PartialEq, Plain] match T::Mean(_), T::Date(_), T::Commonest(_, _), T::Missing, _);
    item!(pipeline::Ranking: [Plain] match T { results, skipped, scoring, positive, baseline, baseline_means, log, .. });
    item!(pipeline::Skipped: [Plain] match T { model, params, reason, .. });
    item!(pipeline::Trial: [Plain] match T { model, params, scores, mean, std, means, recipe, .. });
    item!(pipeline::Reason: [PartialEq, Plain] match T { prediction, class, base, contributions, values, .. });
    item!(pipeline::Reasons: [Plain] match T { scale, is_exact, rows, log, .. });
    item!(pipeline::Event: [Eq, PartialEq, Plain] match T::Slow(_), T::Scored(_), T::Progress { done, total }, _);
    item!(pipeline::Log: [Default, Plain] match T { notes, warnings, read, fit, predict, score, .. });
    item!(pipeline::Recipe: [Default, Plain] { labels_new_rows, cluster, default_grid, compare, tune(_, _, &[(String, Vec<usize>)]), new, model(_, String), set(_, String, usize), scaling, features, log_target, time_limit, engine, seed, test_size, stratify, folds, refit, scoring, positive(_, String), on_event(_, fn(pipeline::Event)), cancel_if(_, fn() -> bool), fit, train });
    functions!(pipeline { models, parameters });
    item!(pipeline::Dependence: [PartialEq, Plain] match T { column, column_type, labels, grid, means, .. });
    item!(pipeline::Explanation: [Plain] match T { reliance, dependences, log, .. });
    item!(pipeline::Reliance: [PartialEq, Plain] match T { loss, baseline, n_rows, increases, .. });
    item!(pipeline::FeatureSet: [Copy, Display, Eq, FromStr, Hash, PartialEq, Plain, Serde] match T::Plain, T::Rich, _);
    item!(pipeline::Scaling: [Copy, Display, Eq, FromStr, Hash, PartialEq, Plain, Serde] match T::Auto, T::None, T::Standard, T::MinMax, _);
    item!(pipeline::Evaluation: [PartialEq, Plain] { positive, with_positive } match T { n_rows, classes, scores, baseline, baseline_class, pairs, .. });
    item!(pipeline::Measure: [Copy, PartialEq, Plain] match T { name, value, interval, .. });
    item!(pipeline::Scores: [PartialEq, Plain] { main, get } match T { measures, confusion, per_class, .. });
    item!(pipeline::Scoring: [Copy, Display, Eq, FromStr, Hash, PartialEq, Plain, Serde] match T::Accuracy, T::BalancedAccuracy, T::RocAuc, T::AveragePrecision, T::NegLogLoss, T::NegBrierScore, T::Precision, T::Recall, T::F1, T::F1Macro, T::F1Weighted, T::R2, T::NegRootMeanSquaredError, T::NegMeanSquaredError, T::NegMeanAbsoluteError, _);
    item!(pipeline::Trained: [Plain] match T { pipeline, train, test, refitted, reliance, leaks, log, .. });
    item!(pipeline::Engine: [Copy, Display, Eq, FromStr, Hash, PartialEq, Plain, Serde] match T::Mlshop, T::Linfa, _);
    item!(pipeline::Params: [Default, Display, PartialEq, Plain, Serde] { get });
    item!(pipeline::Parameter: [Clone, Send, Sync] { name, default, allowed, help });
    item!(pipeline::Task: [Copy, Display, Eq, FromStr, Hash, PartialEq, Plain, Serde] match T::Classification, T::Regression, T::Clustering, _);
    item!(table::Batches<'static>: [Debug, Iterator]);
    item!(table::Cells: [Plain] { numbers(Vec<f64>), dates(Vec<f64>), booleans(Vec<Option<bool>>), strings(Vec<Option<String>>), categories(Vec<Option<String>>) });
    item!(table::Categories: [Plain] { MISSING, names, codes, positions_in(_, &[String]) });
    item!(table::Column: [Plain] { name, kind, column_type, numbers, categories, text, is_missing, n_missing, unusable });
    item!(table::Unusable: [Copy, Display, Eq, PartialEq, Plain] match T::Identifier, T::RowCounter, T::Empty, T::RowNames, _);
    item!(table::Table: [Plain, table::ToDataset] { from_frame, n_rows, columns, find, column, place, notes, to_frame });
    trait_items!(table::Table => table::ToDataset { labelled_by::<usize>, valued_by, unlabelled });
    item!(polars::frame::DataFrame: [table::ToDataset]);
    item!(table::DateOrder: [Copy, Eq, Hash, PartialEq, Plain, Serde] match T::DayFirst, T::MonthFirst, T::YearFirst, _);
    item!(table::ColumnKind: [Eq, PartialEq, Plain, Serde] { column_type, format });
    item!(table::ColumnType: [Copy, Display, Eq, FromStr, Hash, PartialEq, Plain] match T::Number, T::Text, T::Boolean, T::Date, T::Words, _);
    item!(table::Note: [Display, Eq, PartialEq, Plain] { is_warning });
    item!(table::Reader: [Default, Plain] { new, delimiter, decimal, encoding(_, String), header, date_order, column_type(_, String, _), first_year, sheet(_, String), missing(_, String), keep_markers, strict, keep_case, keep_empty_rows, open(_, String), read(_, File, _), batches(_, File, _), parse(_, String), frame, columns(_, Vec<(String, table::Cells)>), records });
    item!(table::Sheet: [Debug, Send, Sync] { n_rows, names, find, notes, row, cell, table, table_of(_, Vec<usize>), table_as(_, Vec<(&str, &table::ColumnKind)>) });
    item!(table::CsvWriter<File>: [Debug, Send, Sync] { new, raw, write_row(_, Vec<String>), finish });
}

#[cfg(feature = "plot")]
#[rustfmt::skip]
use mlshop::{plot, report};

#[cfg(feature = "plot")]
#[rustfmt::skip]
fn with_plot() {
    item!(plot::Bars: [Plain] { new(String, Vec<f64>), errors(_, Vec<f64>) });
    item!(plot::Series: [Plain] { new(String, Vec<(f64, f64)>), numbered(String, Vec<f64>) });
    item!(plot::TreeNode: [Plain] { new(Vec<String>), of, class, children });
    item!(plot::Picture: [Plain] { lines(String, Vec<plot::Series>), scatter(String, Vec<plot::Series>), predicted_against_actual(String, Vec<plot::Series>), bars(String, Vec<String>, Vec<plot::Bars>), horizontal_bars(String, Vec<String>, Vec<plot::Bars>), histogram(String, Vec<f64>), heat_map(String, Vec<String>, Vec<String>, _), confusion_matrix(String, Vec<String>, _), dendrogram(String, Vec<(usize, usize, f64)>, Vec<usize>), tree(String, _), images(String, Vec<(String, ArrayView2<f64>)>), axes(_, String, String), to_svg, to_png, save(_, String) });
    item!(report::Cell: [Display, From<&'static report::Cell>, From<&'static str>, From<Option<report::Cell>>, From<String>, From<f32>, From<f64>, From<i32>, From<i64>, From<u32>, From<u64>, From<u8>, From<usize>, Plain] { fixed, number(String), blank, strong });
    item!(report::Table: [Plain] { classification_report(&metrics::ClassificationReport<usize>, fn(&usize) -> String), confusion_matrix(&metrics::ConfusionMatrix<usize>, fn(&usize) -> String), new(Vec<String>), caption(_, String), row(_, Vec<report::Cell>) });
    item!(report::Report: [Plain, Serialize] { new(String), heading(_, String), paragraph(_, String), preformatted(_, String), line(_, String), fact(_, String, usize), table, values(_, _, Vec<report::Cell>), matrix(_, _, _, &Array2<report::Cell>), picture(_, String, _), figure(_, String, usize), field(_, String, usize), figure_named, pictures, to_text, to_json, to_html });
}

#[cfg(feature = "cli")]
#[rustfmt::skip]
use mlshop::{cli, commands};

#[cfg(feature = "cli")]
#[rustfmt::skip]
fn with_cli() {
    functions!(cli { run(Vec<OsString>) });
    item!(commands::Access: [Copy, Eq, PartialEq, Plain] match T::Read, T::Write, T::Folder, _);
    item!(commands::Event<'static>: [Copy, Plain] match T::Note(_), T::Warning(_), T::Interim(_), T::Started(_), T::Progress { done, total }, T::Finished, T::Spent(_, _), _);
    item!(commands::Extra: [Copy, Eq, PartialEq, Plain] match T::Json, T::Pictures, T::Model, T::Dialogue, _);
    item!(commands::Silent: [Copy, Default, Plain, commands::Host] match T {});
    trait_items!(commands::Silent => commands::Host { resolve, table, model, store, wants, on_event, is_cancelled, show, say, write_output });
    item!(commands::Outcome: [Plain, Serialize] match T { report, model, notes, warnings, .. });
    item!(commands::Phase: [Copy, Eq, PartialEq, Plain] match T::Read, T::Fit, T::Predict, T::Score, _);
    item!(commands::Source: [] match T::Columns(_), T::Records(_), T::Stream(_, _), _);
    item!(commands::Check: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Cluster: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Compare: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Describe: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Evaluate: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Explain: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Export: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Inspect: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Predict: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Query: [DeserializeOwned, Plain, commands::Request]);
    functions!(commands { in_keywords });
    item!(commands::Run: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Train: [DeserializeOwned, Plain, commands::Request]);
    item!(commands::Tune: [DeserializeOwned, Plain, commands::Request]);
    trait_items!(commands::Train => commands::Request { run(_, &commands::Silent), from_json, schema });
}
