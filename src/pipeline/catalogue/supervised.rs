//! The classifiers and regressors.

use linfa::traits::Fit;
use linfa::{DatasetBase, ParamGuard};
use ndarray::{ArrayView1, ArrayView2};

use super::{Context, Learn, Model, Plan};
use crate::Result;
use crate::ensemble::{
    ExtraTreesClassifier, ExtraTreesRegressor, RandomForestClassifier, RandomForestRegressor,
};
use crate::estimator::require;
use crate::linear::{LinearRegression, PolynomialRegression, Ridge};
use crate::neighbors::{KnnClassifier, KnnRegressor, Weights};
use crate::neural::{Activation, MlpClassifier, MlpRegressor};
use crate::pipeline::choices::Engine;
use crate::pipeline::choices::Task::{self, Classification, Regression};
use crate::pipeline::estimator::{Answers, Estimator};
use crate::pipeline::params::{Reader, Value};
use crate::pipeline::prepare::Coding::{Codes, OneHot};
use crate::pipeline::stock::{Glm, GlmSettings, Link, LogisticSettings, SvmSettings, TreeSettings};
use crate::svm::{Gamma, Kernel, Svc};
use crate::tree::{Criterion, DecisionTreeClassifier, DecisionTreeRegressor, MaxFeatures};

const BOTH: &[Task] = &[Classification, Regression];
const CLASSES: &[Task] = &[Classification];
const VALUES: &[Task] = &[Regression];

#[rustfmt::skip]
pub(in crate::pipeline) const MODELS: &[Model<Learn>] = &[
    Model { name: "linear",      tasks: VALUES,  linfa_tasks: VALUES,  coding: OneHot, configure: linear },
    Model { name: "glm",         tasks: VALUES,  linfa_tasks: VALUES,  coding: OneHot, configure: glm },
    Model { name: "logistic",    tasks: CLASSES, linfa_tasks: CLASSES, coding: OneHot, configure: logistic },
    Model { name: "knn",         tasks: BOTH,    linfa_tasks: &[],     coding: OneHot, configure: knn },
    Model { name: "svm",         tasks: BOTH,    linfa_tasks: BOTH,    coding: OneHot, configure: svm },
    Model { name: "tree",        tasks: BOTH,    linfa_tasks: CLASSES, coding: Codes,  configure: tree },
    Model { name: "forest",      tasks: BOTH,    linfa_tasks: &[],     coding: Codes,  configure: forest },
    Model { name: "extra-trees", tasks: BOTH,    linfa_tasks: &[],     coding: Codes,  configure: extra_trees },
    Model { name: "mlp",         tasks: BOTH,    linfa_tasks: &[],     coding: OneHot, configure: mlp },
];

/// The size of matrix beyond which linfa's linear models, which copy it, are refused.
const LINFA_VALUES: usize = 100_000_000;

fn plan<E: Into<Estimator>>(
    fit: impl Fn(ArrayView2<'_, f64>, &Answers) -> Result<E> + Sync + 'static,
) -> Plan<Learn> {
    Plan::new(Box::new(move |rows, answers| fit(rows, answers).map(Into::into)))
}

/// Checks a builder of ours, and plans its fit to the answers' `indices` or `values`.
macro_rules! ours {
    ($answers:ident, $params:expr) => {{
        let params = $params.check()?;
        plan(move |rows, answers| {
            params.fit(&DatasetBase::new(rows.view(), ArrayView1::from(answers.$answers())))
        })
    }};
}

fn linear(p: &mut Reader<'_>, context: Context) -> Result<Plan<Learn>> {
    let intercept = p.flag("fit_intercept", true);
    if context.engine == Engine::Linfa {
        let plan = plan(move |rows, y| Glm::least_squares(rows, y.values(), intercept));
        return Ok(Plan { needs_scaling: false, max_values: LINFA_VALUES, ..plan });
    }
    let (degree, alpha) = (p.count("degree", 1), p.number("alpha", 0.0));
    let interaction_only = p.flag("interaction_only", false);
    require::that(intercept || degree == 1, "fit_intercept", false, "true unless `degree` is 1")?;
    Ok(match (degree, alpha) {
        (1, 0.0) => {
            let plan = ours!(values, LinearRegression::params().fit_intercept(intercept));
            Plan { needs_scaling: false, ..plan }
        }
        (1, _) => ours!(values, Ridge::params().alpha(alpha).fit_intercept(intercept)),
        _ => {
            let params = PolynomialRegression::params().degree(degree).alpha(alpha);
            ours!(values, params.interaction_only(interaction_only))
        }
    })
}

fn glm(p: &mut Reader<'_>, _: Context) -> Result<Plan<Learn>> {
    let power = p.number("power", 0.0);
    let auto = if power <= 0.0 { Link::Identity } else { Link::Log };
    let settings = GlmSettings {
        power,
        alpha: p.number("alpha", 1.0),
        link: p.choice("link", &[("auto", auto), ("identity", Link::Identity), ("log", Link::Log)]),
        fit_intercept: p.flag("fit_intercept", true),
        max_iter: p.count("max_iter", 100),
        tol: p.number("tol", 1e-4),
    };
    settings.validate()?;
    let plan = plan(move |rows, y| settings.fit(rows, y.values()));
    Ok(Plan { max_values: LINFA_VALUES, ..plan })
}

fn logistic(p: &mut Reader<'_>, _: Context) -> Result<Plan<Learn>> {
    // scikit-learn is replacing `C` by its inverse, `alpha`.
    let (c, alpha) = (p.number("C", 1.0), p.number_or_none("alpha"));
    let settings = LogisticSettings {
        alpha: alpha.unwrap_or(1.0 / c),
        fit_intercept: p.flag("fit_intercept", true),
        max_iter: p.count("max_iter", 100),
        tol: p.number("tol", 1e-4),
    };
    require::that(c >= 1e-30, "C", c, "at least 1e-30")?;
    require::that(alpha.is_none() || c == 1.0, "C", c, "left at 1 when `alpha` is set")?;
    settings.validate()?;
    let plan = plan(move |rows, y| settings.fit(rows, y.indices()));
    Ok(Plan { max_values: LINFA_VALUES, ..plan })
}

fn knn(p: &mut Reader<'_>, context: Context) -> Result<Plan<Learn>> {
    let count = p.count("n_neighbors", 5);
    let weights =
        p.choice("weights", &[("uniform", Weights::Uniform), ("distance", Weights::Distance)]);
    let power = p.number("p", 2.0);
    let power = p.choice("metric", &[("minkowski", power), ("euclidean", 2.0), ("manhattan", 1.0)]);
    let plan = match context.task {
        Regression => {
            ours!(values, KnnRegressor::params().n_neighbors(count).weights(weights).p(power))
        }
        _ => ours!(indices, KnnClassifier::params().n_neighbors(count).weights(weights).p(power)),
    };
    Ok(Plan { predicts_slowly: true, slow_above: 500_000, ..plan })
}

fn svm(p: &mut Reader<'_>, context: Context) -> Result<Plan<Learn>> {
    let is_ours = context.task == Classification && context.engine == Engine::Mlshop;
    let mut kernels =
        vec![("rbf", Kernel::Rbf), ("linear", Kernel::Linear), ("poly", Kernel::Poly)];
    kernels.extend(is_ours.then_some(("sigmoid", Kernel::Sigmoid)));
    let gamma = |value: &Value| match value {
        _ if value.is("scale") => Some(Gamma::Scale),
        _ if value.is("auto") => Some(Gamma::Auto),
        _ => value.as_number().map(Gamma::Value),
    };
    let settings = SvmSettings {
        c: p.number("C", 1.0),
        kernel: p.choice("kernel", &kernels),
        gamma: p.read("gamma", Value::word("scale"), "scale, auto or a number", gamma),
        degree: p.count("degree", 3).try_into().unwrap_or(u32::MAX),
        coef0: p.number("coef0", 0.0),
        tol: p.number("tol", 1e-3),
    };
    if is_ours {
        let limit = |value: &Value| match value {
            Value::None | Value::Number(-1.0) => Some(None),
            _ => value.as_count().map(Some),
        };
        let SvmSettings { c, kernel, gamma, degree, coef0, tol } = settings;
        let params = Svc::params().c(c).kernel(kernel).gamma(gamma).degree(degree).coef0(coef0);
        let params = (params.tol(tol))
            .max_iter(p.read("max_iter", Value::None, "a whole number, none or -1", limit))
            .cache_size(p.number("cache_size", 200.0));
        let plan = ours!(indices, params);
        return Ok(Plan { predicts_slowly: true, slow_above: 50_000, max_rows: 500_000, ..plan });
    }
    let epsilon = (context.task == Regression).then(|| p.number("epsilon", 0.1));
    settings.validate()?;
    // linfa refuses 0, which this is as good as.
    let epsilon = epsilon.map(|it| require::non_negative("epsilon", it).map(|()| it.max(1e-300)));
    let plan = match epsilon.transpose()? {
        Some(epsilon) => plan(move |rows, y| settings.regress(rows, y.values(), epsilon)),
        None => plan(move |rows, y| settings.classify(rows, y.indices())),
    };
    // linfa holds the whole kernel matrix: 2 GB at the limit.
    Ok(Plan { predicts_slowly: true, slow_above: 8_000, max_rows: 16_000, ..plan })
}

fn criterion(p: &mut Reader<'_>) -> Criterion {
    let (gini, entropy) = (Criterion::Gini, Criterion::Entropy);
    p.choice("criterion", &[("gini", gini), ("entropy", entropy), ("log_loss", entropy)])
}

fn max_features(p: &mut Reader<'_>, default: Value) -> MaxFeatures {
    let allowed = "sqrt, log2, none, a count such as 3 or a share such as 0.5";
    p.read("max_features", default, allowed, |value| match *value {
        Value::None => Some(MaxFeatures::All),
        Value::Count(count) => Some(MaxFeatures::Count(count)),
        Value::Number(share) => Some(MaxFeatures::Share(share)),
        _ if value.is("sqrt") => Some(MaxFeatures::Sqrt),
        _ => value.is("log2").then_some(MaxFeatures::Log2),
    })
}

/// Plans a tree or a forest. `$setter`s are the parameters that a forest adds.
macro_rules! trees {
    (
        $p:ident, $context:ident, $classifier:ident | $regressor:ident, $max_features:expr
        $(, $setter:ident: $read:ident = $default:expr)*
    ) => {{
        macro_rules! shaped {
            ($params:expr) => {
                $params
                    $(.$setter($p.$read(stringify!($setter), $default)))*
                    .max_depth($p.count_or("max_depth", Value::None))
                    .min_samples_split($p.count("min_samples_split", 2))
                    .min_samples_leaf($p.count("min_samples_leaf", 1))
                    .max_features(max_features($p, $max_features))
                    .random_state($p.seed($context.seed))
            };
        }
        let plan = if $context.task == Regression {
            $p.choice("criterion", &[("squared_error", ())]);
            ours!(values, shaped!($regressor::params()))
        } else {
            ours!(indices, shaped!($classifier::params().criterion(criterion($p))))
        };
        Ok(Plan { needs_scaling: false, ..plan })
    }};
}

fn tree(p: &mut Reader<'_>, context: Context) -> Result<Plan<Learn>> {
    if context.engine == Engine::Mlshop {
        return trees!(p, context, DecisionTreeClassifier | DecisionTreeRegressor, Value::None);
    }
    let settings = TreeSettings {
        criterion: criterion(p),
        max_depth: p.count_or("max_depth", Value::None),
        min_samples_split: p.count("min_samples_split", 2),
        min_samples_leaf: p.count("min_samples_leaf", 1),
    };
    settings.validate()?;
    let plan = plan(move |rows, y| settings.fit(rows, y.indices()));
    // Each of linfa's nodes reads every row.
    Ok(Plan { needs_scaling: false, slow_above: 50_000, max_rows: 200_000, ..plan })
}

fn features_per_split(context: Context) -> Value {
    if context.task == Regression { Value::Number(1.0) } else { Value::word("sqrt") }
}

fn forest(p: &mut Reader<'_>, context: Context) -> Result<Plan<Learn>> {
    trees!(
        p, context, RandomForestClassifier | RandomForestRegressor, features_per_split(context),
        n_estimators: count = 100, bootstrap: flag = true
    )
}

fn extra_trees(p: &mut Reader<'_>, context: Context) -> Result<Plan<Learn>> {
    trees!(
        p, context, ExtraTreesClassifier | ExtraTreesRegressor, features_per_split(context),
        n_estimators: count = 100, bootstrap: flag = false
    )
}

fn mlp(p: &mut Reader<'_>, context: Context) -> Result<Plan<Learn>> {
    use Activation::{Identity, Logistic, Relu, Tanh};
    let activations =
        [("relu", Relu), ("tanh", Tanh), ("logistic", Logistic), ("identity", Identity)];
    let sizes = |value: &Value| match value {
        Value::Counts(sizes) => Some(sizes.clone()),
        _ => value.as_count().map(|size| vec![size]),
    };
    let allowed = "the units of each layer, such as 100 or (50,25)";
    let sizes = p.read("hidden_layer_sizes", Value::Counts(vec![100]), allowed, sizes);
    macro_rules! shaped {
        ($params:expr) => {
            ($params.hidden_layer_sizes(sizes))
                .activation(p.choice("activation", &activations))
                .alpha(p.number("alpha", 1e-4))
                .batch_size(p.count_or("batch_size", Value::word("auto")).unwrap_or(200))
                .learning_rate_init(p.number("learning_rate_init", 1e-3))
                .max_iter(p.count("max_iter", 200))
                .shuffle(p.flag("shuffle", true))
                .tol(p.number("tol", 1e-4))
                .n_iter_no_change(p.count("n_iter_no_change", 10))
                .early_stopping(p.flag("early_stopping", false))
                .validation_fraction(p.number("validation_fraction", 0.1))
                .beta_1(p.number("beta_1", 0.9))
                .beta_2(p.number("beta_2", 0.999))
                .epsilon(p.number("epsilon", 1e-8))
                .random_state(p.seed(context.seed))
        };
    }
    let plan = if context.task == Regression {
        ours!(values, shaped!(MlpRegressor::params()).scale_targets(p.flag("scale_targets", true)))
    } else {
        ours!(indices, shaped!(MlpClassifier::params()))
    };
    Ok(Plan { slow_above: 500_000, ..plan })
}
