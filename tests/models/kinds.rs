//! Every kind of model that can be saved: how its example was made, and how it is used.

use std::fmt::Debug;

use mlshop::Result;
use mlshop::cluster::{
    Agglomerative, CovarianceType, Dbscan, GaussianMixture, Hdbscan, KMeans, MeanShift,
};
use mlshop::ensemble::*;
use mlshop::linear::*;
use mlshop::manifold::Tsne;
use mlshop::naive_bayes::*;
use mlshop::ndarray::{Array1, Array2, Array3, Array4, Ix1};
use mlshop::neighbors::{KnnClassifier, KnnRegressor, NearestNeighbors};
use mlshop::neural::Activation::{Identity, Relu, Softmax};
use mlshop::neural::{MlpClassifier, MlpRegressor, Network};
use mlshop::pipeline::{Engine, FeatureSet, Pipeline, Recipe, Scaling, Selection, Task};
use mlshop::prelude::*;
use mlshop::preprocessing::*;
use mlshop::svm::{LinearSvc, LinearSvr, Svc, Svr};
use mlshop::table::{ColumnType, Reader};
use mlshop::text::{CountVectorizer, TfidfVectorizer};
use mlshop::tree::{DecisionTreeClassifier, DecisionTreeRegressor};

pub struct Kind {
    pub name: String,
    pub make: Box<dyn Fn() -> Result<Vec<u8>>>,
    /// Loads a file, and lists what it gives for the fixed rows.
    pub apply: fn(&[u8]) -> Result<Vec<String>>,
}

fn listed<T: Debug>(values: impl IntoIterator<Item = T>) -> Vec<String> {
    values.into_iter().map(|value| format!("{value:?}")).collect()
}

/// A column of each type, with gaps.
const FLATS: &str = include_str!("../fixtures/models/flats.csv");

fn use_pipeline(bytes: &[u8]) -> Result<Vec<String>> {
    let (pipeline, sheet) = (Pipeline::from_bytes(bytes)?, Reader::new().parse(FLATS)?);
    let predictions = pipeline.predict(&sheet)?;
    let mut lines: Vec<_> = (0..sheet.n_rows()).map(|row| predictions.text(row).into()).collect();
    if let Ok(predictions) = pipeline.predict_proba(&sheet) {
        lines.extend(listed(predictions.probabilities().unwrap().row(0)));
    }
    // These have no record, but must not panic on a damaged file either.
    let _ = (pipeline.inputs(), pipeline.importances(), pipeline.coefficients());
    let _ = (pipeline.evaluate(&sheet), pipeline.tree().map(|(tree, ..)| tree.export().to_text()));
    Ok(lines)
}

/// Named by the estimator that the file holds. No target means a clustering.
#[rustfmt::skip]
const PIPELINES: &[(&str, &str, &str, &str)] = &[
    ("linear-regression",        "rent",  "linear",      ""),
    ("ridge",                    "rent",  "linear",      "alpha=1 minmax"),
    ("polynomial-regression",    "rent",  "linear",      "degree=2 alpha=1"),
    ("lasso",                    "rent",  "lasso",       ""),
    ("elastic-net",              "rent",  "elastic-net", ""),
    ("glm",                      "rent",  "glm",         "power=1"),
    ("logistic",                 "level", "logistic",    ""),
    ("knn-classifier",           "level", "knn",         "weights=distance"),
    ("knn-regressor",            "built", "knn",         "n_neighbors=2"),
    ("svc",                      "level", "svm",         ""),
    ("kernel-machines",          "rent",  "svm",         "C=100"),
    ("svr",                      "rent",  "svm",         "C=100"),
    ("kernel-machines-voting",   "level", "svm",         "kernel=poly linfa"),
    ("decision-tree-classifier", "lift",  "tree",        ""),
    ("decision-tree-regressor",  "rent",  "tree",        "max_depth=2"),
    ("plain-tree",               "level", "tree",        "linfa"),
    ("random-forest-classifier", "level", "forest",      "n_estimators=2"),
    ("random-forest-regressor",  "rent",  "forest",      "n_estimators=2"),
    ("extra-trees-classifier",   "level", "extra-trees", "n_estimators=2"),
    ("extra-trees-regressor",    "rent",  "extra-trees", "n_estimators=2"),
    ("boosting-classifier",      "level", "boosting",    "max_iter=2 min_samples_leaf=2"),
    ("boosting-regressor",       "rent",  "boosting",    "max_iter=2 min_samples_leaf=2"),
    ("blend-of-classes",         "level", "auto",        "timed"),
    ("blend-of-values",          "area",  "auto",        "timed"),
    ("words",                    "level", "logistic",    "rich words"),
    ("log-target",               "rent",  "linear",      "alpha=1 rich log"),
    ("mlp-classifier",           "level", "mlp",         "hidden_layer_sizes=3 max_iter=9 learning_rate_init=0.1"),
    ("mlp-regressor",            "rent",  "mlp",         "hidden_layer_sizes=3 max_iter=9 learning_rate_init=0.1"),
    ("k-means",                  "",      "kmeans",      "n_clusters=3"),
    ("centres",                  "",      "kmeans",      "n_clusters=3 linfa"),
    ("mean-shift",               "",      "mean-shift",  "bandwidth=2"),
    ("gaussian-mixture",         "",      "gmm",         "n_components=2 reg_covar=0.1"),
    // Format version 2.
    ("threshold",                "lift",  "logistic",    "costs"),
    ("seasons",                  "rent",  "linear",      "alpha=1 rich"),
    ("outlier-detector",         "",      "outliers",    ""),
    ("gaussian-nb",              "level", "gaussian-nb", "var_smoothing=0.1"),
    ("multinomial-nb",           "level", "multinomial-nb", "minmax"),
    ("bernoulli-nb",             "level", "bernoulli-nb", ""),
    ("linear-svc",               "level", "linear-svm",  ""),
    ("linear-svr",               "rent",  "linear-svm",  "C=100"),
    ("gradient-boosting-classifier", "level", "gradient-boosting", "n_estimators=2 max_depth=2"),
    ("gradient-boosting-regressor",  "rent",  "gradient-boosting", "n_estimators=2 max_depth=2"),
];

fn make_pipeline(target: &str, model: &str, settings: &str) -> Result<Vec<u8>> {
    let (mut recipe, mut selection) = (Recipe::new().model(model), Selection::target(target));
    let mut reader = Reader::new();
    for setting in settings.split_whitespace() {
        match setting.split_once('=').unwrap_or((setting, "")) {
            ("linfa", _) => recipe = recipe.engine(Engine::Linfa),
            ("minmax", _) => recipe = recipe.scaling(Scaling::MinMax),
            ("costs", _) => recipe = recipe.costs(4.0, 1.0),
            ("rich", _) => recipe = recipe.features(FeatureSet::Rich),
            ("log", _) => recipe = recipe.log_target(true),
            // In time order a member of a blend is a single fit, which keeps the file small.
            ("timed", _) => selection = selection.time("rent"),
            ("words", _) => reader = reader.column_type("town", ColumnType::Words),
            (name, value) => recipe = recipe.set(name, value),
        }
    }
    let sheet = reader.parse(FLATS)?;
    match target {
        "" if model == "outliers" => {
            let selection = Selection::unlabelled().task(Task::OutlierDetection);
            recipe.rank_outliers(&selection.read(&sheet)?)?.pipeline
        }
        "lift" if settings == "costs" => recipe.train(&selection.read(&sheet)?)?.pipeline,
        "" => recipe.cluster(&Selection::unlabelled().read(&sheet)?)?.pipeline.unwrap(),
        _ => recipe.fit(&selection.read(&sheet)?)?,
    }
    .to_bytes()
}

fn rows() -> Array2<f64> {
    Array2::from_shape_fn((12, 2), |(row, column)| (row * (3 + 4 * column) % 13) as f64 / 4.0)
}

fn labelled() -> Dataset<f64, usize, Ix1> {
    Dataset::new(rows(), rows().column(0).mapv(|x| x as usize % 3))
}

fn valued() -> Dataset<f64, f64, Ix1> {
    Dataset::new(rows(), rows().rows().into_iter().map(|x| x[0] * x[1]).collect::<Array1<_>>())
}

fn words() -> Array2<String> {
    Array2::from_shape_fn((4, 1), |(row, _)| ["red", "blue", "green"][row % 3].to_owned())
}

const TEXTS: [&str; 3] = ["Red and red", "green and blue", "blue, red"];

/// A library type under its `KIND`, or under `$name`.
macro_rules! kind {
    ($type:ty, $make:expr, |$model:ident| $apply:expr) => {
        kind!(<$type>::KIND.replace('_', "-") => $type, $make, |$model| $apply)
    };
    ($name:expr => $type:ty, $make:expr, |$model:ident| $apply:expr) => {
        Kind {
            name: $name.into(),
            make: Box::new(|| $make?.to_bytes()),
            apply: |bytes| {
                let $model = <$type>::from_bytes(bytes)?;
                Ok(listed($apply))
            },
        }
    };
}

macro_rules! predictor {
    ($type:ident on $data:expr $(, $setter:ident = $value:expr)*) => {
        kind!($type, $type::params()$(.$setter($value))*.fit(&$data), |model| model.try_predict(&rows())?)
    };
}

macro_rules! transformer {
    ($type:ident) => {
        kind!($type, $type::params().fit(&rows()), |model| model.try_transform(rows())?)
    };
}

#[rustfmt::skip]
pub fn all() -> Vec<Kind> {
    let mut kinds = vec![
        predictor!(LinearRegression on valued()),
        predictor!(Ridge on valued()),
        predictor!(PolynomialRegression on valued()),
        predictor!(Lasso on valued(), alpha = 0.1),
        predictor!(ElasticNet on valued(), alpha = 0.1),
        predictor!(TweedieRegressor on valued(), power = 1.0),
        predictor!(LogisticRegression on labelled()),
        predictor!(GaussianNb on labelled()),
        predictor!(MultinomialNb on labelled()),
        predictor!(BernoulliNb on labelled(), binarize = 1.0),
        predictor!(KnnClassifier on labelled()),
        predictor!(KnnRegressor on valued()),
        predictor!(Svc on labelled()),
        predictor!(Svr on valued()),
        predictor!(LinearSvc on labelled()),
        predictor!(LinearSvr on valued()),
        predictor!(DecisionTreeClassifier on labelled()),
        predictor!(DecisionTreeRegressor on valued()),
        predictor!(RandomForestClassifier on labelled(), n_estimators = 2),
        predictor!(RandomForestRegressor on valued(), n_estimators = 2),
        predictor!(ExtraTreesClassifier on labelled(), n_estimators = 2),
        predictor!(ExtraTreesRegressor on valued(), n_estimators = 2),
        predictor!(HistGradientBoostingClassifier on labelled(), max_iter = 2, min_samples_leaf = 2),
        predictor!(HistGradientBoostingRegressor on valued(), max_iter = 2, min_samples_leaf = 2),
        predictor!(GradientBoostingClassifier on labelled(), n_estimators = 2),
        predictor!(GradientBoostingRegressor on valued(), n_estimators = 2),
        predictor!(MlpClassifier on labelled(), hidden_layer_sizes = [3], max_iter = 9, learning_rate_init = 0.1),
        predictor!(MlpRegressor on valued(), hidden_layer_sizes = [3], max_iter = 9),
        kind!(IsolationForest, IsolationForest::params().n_estimators(3).fit(&valued()), |model| model.score_samples(&rows())?),
        predictor!(KMeans on valued(), n_clusters = 3),
        predictor!(MeanShift on valued()),
        predictor!(GaussianMixture on valued(), n_components = 2, covariance_type = CovarianceType::Diag),
        transformer!(StandardScaler),
        transformer!(MinMaxScaler),
        transformer!(SimpleImputer),
        transformer!(PolynomialFeatures),
        transformer!(Pca),
        kind!(Agglomerative, Agglomerative::params().fit(&valued()), |model| model.cut(3)?),
        kind!(Dbscan, Dbscan::params().eps(0.8).min_samples(3).fit(&valued()), |model| model.labels().to_vec()),
        kind!(Hdbscan, Hdbscan::params().min_cluster_size(2).fit(&valued()), |model| model.labels().to_vec()),
        kind!(Tsne, Tsne::params().perplexity(3.0).fit(&valued()), |model| model.embedding().to_owned()),
        kind!(NearestNeighbors, NearestNeighbors::params().n_neighbors(2).fit(&valued()),
            |model| model.kneighbors(&rows())?.indices().to_owned()),
        kind!(LabelEncoder<String>, LabelEncoder::fit(&words().column(0)),
            |model| model.try_transform(&words().column(0))?),
        kind!(OneHotEncoder<String>, OneHotEncoder::params().fit(words()),
            |model| model.try_transform(words())?),
        kind!(CountVectorizer, CountVectorizer::params().ngram_range((1, 2)).fit(&TEXTS),
            |model| model.transform(&TEXTS)?.to_dense()),
        kind!(TfidfVectorizer, TfidfVectorizer::params().sublinear_tf(true).fit(&TEXTS),
            |model| model.transform(&TEXTS)?.to_dense()),
        kind!("network-for-images" => Network,
            Network::input([4, 4, 1]).conv2d(2, 2, Relu).max_pool2d(2).flatten().dense(3, Softmax).build(1),
            |model| model.predict(&Array4::from_shape_fn((1, 4, 4, 1), |(_, y, x, _)| (x * y) as f32))?),
        kind!("network-for-sequences" => Network,
            Network::input([3, 1]).lstm(2).dropout(0.5).dense(1, Identity).build(1),
            |model| model.predict(&Array3::from_shape_fn((2, 3, 1), |(row, step, _)| (row + step) as f32))?),
    ];
    kinds.extend(PIPELINES.iter().map(|&(name, target, model, settings)| Kind {
        name: format!("pipeline-{name}"),
        make: Box::new(move || make_pipeline(target, model, settings)),
        apply: use_pipeline,
    }));
    kinds
}
