//! All six estimators against scikit-learn, node for node.

use mlshop::ClassWeight;
use mlshop::ensemble::*;
use mlshop::ndarray::{Array1, Array2, Axis, s};
use mlshop::prelude::*;
use mlshop::random::RandomState;
use mlshop::tree::*;
use serde::Deserialize;
use serde_json::Value;

use crate::common::{assert_all_close, assert_close, fixture};
use crate::tables::{classes, table};

const QUERIES: usize = 3;

#[derive(Deserialize)]
struct Fixture {
    cases: Vec<Case>,
    scores: Vec<[f64; 2]>,
}

#[derive(Debug, Deserialize)]
struct Case {
    kind: String,
    rows: usize,
    columns: String,
    levels: usize,
    /// The unit of the sample weights.
    weights: Option<f64>,
    params: Value,
    nodes: usize,
    depth: usize,
    checksum: u32,
    impurity: f64,
    importances: Vec<f64>,
    predictions: Vec<f64>,
    outputs: Vec<f64>,
    oob_score: Option<f64>,
}

/// What a fitted model of any kind has to show.
struct Found {
    trees: Vec<Tree>,
    oob_score: Option<f64>,
    importances: Array1<f64>,
    predictions: Array1<f64>,
    outputs: Array2<f64>,
}

fn max_features(value: &Value) -> MaxFeatures {
    match (value.as_str(), value.as_u64(), value.as_f64()) {
        (Some("sqrt"), ..) => MaxFeatures::Sqrt,
        (Some("log2"), ..) => MaxFeatures::Log2,
        (_, Some(count), _) => MaxFeatures::Count(count as usize),
        (.., Some(share)) => MaxFeatures::Share(share),
        _ => MaxFeatures::All,
    }
}

/// The argument of a setter, from its value in Python.
trait Argument {
    fn parse(value: &Value) -> Self;
}

macro_rules! plain_arguments {
    ($($type:ty),*) => {$(
        impl Argument for $type {
            fn parse(value: &Value) -> Self {
                Self::deserialize(value).unwrap()
            }
        }
    )*};
}

plain_arguments!(bool, u32, usize, f64, Criterion);

fn class_weight(value: &Value) -> Option<ClassWeight> {
    match value {
        Value::Object(given) => {
            Some(ClassWeight::of(given.iter().map(|(class, weight)| (class, f64::parse(weight)))))
        }
        _ if value == "balanced" => Some(ClassWeight::Balanced),
        _ => (value == "balanced_subsample").then_some(ClassWeight::BalancedSubsample),
    }
}

fn max_samples(value: &Value) -> Option<SampleCount> {
    let count = value.as_u64().map(|count| SampleCount::Count(count as usize));
    count.or(value.as_f64().map(SampleCount::Share))
}

fn fit(case: &Case) -> Found {
    let seed = u32::parse(&case.params["random_state"]);
    let (features, signal) = table(seed, case.rows + QUERIES, &case.columns);
    let (train, queries) = features.view().split_at(Axis(0), case.rows);
    let labels = classes(&signal, case.levels).slice_move(s![..case.rows]);
    let mut random = RandomState::new(seed);
    let weights = case.weights.map_or(Array1::zeros(0), |unit| {
        Array1::from_shape_fn(case.rows, |_| (random.below(9) as f64 * unit) as f32)
    });
    let values = DatasetBase::new(train, labels.mapv(|label| label as f64));
    let values = values.with_weights(weights.clone());
    let labels = DatasetBase::new(train, labels).with_weights(weights);

    /// Fits with those of the case's parameters that it sets, so that the defaults are tested too.
    macro_rules! fitted {
        ($model:ident on $data:ident with $($name:ident)*) => {{
            let limit = |name: &str| case.params[name].as_u64().map(|limit| limit as usize);
            let mut params = $model::params().max_depth(limit("max_depth")).max_leaf_nodes(limit("max_leaf_nodes"));
            fitted!(@each params: max_features min_samples_split min_samples_leaf random_state
                min_weight_fraction_leaf min_impurity_decrease ccp_alpha $($name)*);
            params.fit(&$data).unwrap()
        }};
        (@each $params:ident: $($name:ident)*) => {$(
            if let Some(value) = case.params.get(stringify!($name)) {
                $params = fitted!(@set $params, $name, value);
            }
        )*};
        (@set $params:ident, max_features, $value:ident) => { $params.max_features(max_features($value)) };
        (@set $params:ident, max_samples, $value:ident) => { $params.max_samples(max_samples($value)) };
        (@set $params:ident, class_weight, $value:ident) => { $params.class_weight(class_weight($value)) };
        (@set $params:ident, min_samples_split, $value:ident) => {
            match $value.as_u64() {
                Some(count) => $params.min_samples_split(count as usize),
                None => $params.min_samples_split_share(f64::parse($value)),
            }
        };
        (@set $params:ident, min_samples_leaf, $value:ident) => {
            match $value.as_u64() {
                Some(count) => $params.min_samples_leaf(count as usize),
                None => $params.min_samples_leaf_share(f64::parse($value)),
            }
        };
        (@set $params:ident, $name:ident, $value:ident) => { $params.$name(Argument::parse($value)) };
    }
    macro_rules! found {
        (tree: $model:ident on $data:ident with $($name:ident)*) => {{
            let model = fitted!($model on $data with $($name)*);
            found!($data, model, vec![model.tree().clone()], None)
        }};
        (forest: $model:ident on $data:ident with $($name:ident)*) => {{
            let model = fitted!($model on $data with n_estimators bootstrap oob_score max_samples $($name)*);
            found!($data, model, model.trees().to_vec(), model.oob_score())
        }};
        ($data:ident, $model:ident, $trees:expr, $oob_score:expr) => {{
            let (predictions, outputs) = found!(@predict $data, $model);
            let importances = $model.feature_importances().to_owned();
            Found { trees: $trees, oob_score: $oob_score, importances, predictions, outputs }
        }};
        (@predict labels, $model:ident) => {
            ($model.predict(&queries).mapv(|label| label as f64), $model.predict_proba(&queries).unwrap())
        };
        (@predict values, $model:ident) => {
            ($model.predict(&queries), $model.predict(&queries).insert_axis(Axis(1)))
        };
    }
    match (case.kind.as_str(), case.params["criterion"] == "squared_error") {
        ("tree", false) => {
            found!(tree: DecisionTreeClassifier on labels with criterion class_weight)
        }
        ("tree", true) => found!(tree: DecisionTreeRegressor on values with),
        ("forest", false) => {
            found!(forest: RandomForestClassifier on labels with criterion class_weight)
        }
        ("forest", true) => found!(forest: RandomForestRegressor on values with),
        (_, false) => found!(forest: ExtraTreesClassifier on labels with criterion class_weight),
        (_, true) => found!(forest: ExtraTreesRegressor on values with),
    }
}

fn checksum(trees: &[Tree]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for node in trees.iter().flat_map(Tree::nodes) {
        hasher.update(&(node.n_samples() as u32).to_le_bytes());
        if let Some(split) = node.split() {
            hasher.update(&(split.feature as u32).to_le_bytes());
            hasher.update(&split.threshold.to_le_bytes());
            hasher.update(&[split.missing_goes_left.into()]);
        }
    }
    hasher.finalize()
}

#[test]
fn every_model_equals_scikit_learns() {
    let fixture: Fixture = fixture("trees");
    assert!(fixture.cases.len() >= 570);
    let mut other_trees = Vec::new();
    for case in &fixture.cases {
        let Found { trees, oob_score, importances, predictions, outputs } = fit(case);
        let nodes: usize = trees.iter().map(Tree::n_nodes).sum();
        let depth = trees.iter().map(Tree::depth).max().unwrap();
        if (nodes, depth, checksum(&trees)) != (case.nodes, case.depth, case.checksum) {
            other_trees
                .push(format!("{} {} {:?} {}", case.kind, case.columns, case.weights, case.params));
            continue;
        }

        let impurity = trees.iter().flat_map(Tree::nodes).map(|node| node.impurity()).sum();
        assert_close(impurity, case.impurity, 1e-9, case);
        assert_all_close(importances.iter().take(6), &case.importances, 1e-9, case);
        assert_all_close(predictions, &case.predictions, 1e-9, case);
        let first_two = outputs.rows().into_iter().flat_map(|row| row.into_iter().take(2));
        assert_all_close(first_two, &case.outputs, 1e-9, case);
        assert_all_close(oob_score, case.oob_score, 1e-9, case);
    }
    assert!(other_trees.is_empty(), "the nodes differ for\n{}", other_trees.join("\n"));
}

/// With fractional targets, rounding settles scikit-learn's ties, so only scores can be compared.
#[test]
fn forests_on_fractional_targets_score_as_scikit_learns() {
    let Fixture { scores, .. } = fixture("trees");
    assert_eq!(scores.len(), 4);
    for (seed, expected) in (0..).zip(scores) {
        let (features, signal) = table(seed, 1000, "umfzn");
        let (train, test) = Dataset::new(features, signal).split_with_ratio(0.5);
        let forest = RandomForestRegressor::params().n_estimators(50).random_state(seed);
        let extra = ExtraTreesRegressor::params().n_estimators(50).random_state(seed);
        let found =
            [forest.fit(&train).unwrap().score(&test), extra.fit(&train).unwrap().score(&test)];
        assert_all_close(found.map(Result::unwrap), expected, 0.01, seed);
    }
}
