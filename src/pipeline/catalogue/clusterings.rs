//! The clusterings.

use linfa::traits::Fit;
use linfa::{DatasetBase, ParamGuard};
use ndarray::ArrayView2;

use super::{Context, Group, Grouping, Model, Plan};
use crate::Result;
use crate::cluster::{Agglomerative, Init, KMeans, Linkage, MeanShift};
use crate::estimator::require;
use crate::pipeline::choices::{Engine, Task};
use crate::pipeline::estimator::{Estimator, Fitted};
use crate::pipeline::params::{Reader, Value};
use crate::pipeline::prepare::Coding::OneHot;
use crate::pipeline::stock::{DbscanSettings, KMeansSettings, MixtureSettings};

const GROUPS: &[Task] = &[Task::Clustering];

#[rustfmt::skip]
pub(in crate::pipeline) const MODELS: &[Model<Group>] = &[
    Model { name: "kmeans",        tasks: GROUPS, linfa_tasks: GROUPS, coding: OneHot, configure: kmeans },
    Model { name: "mean-shift",    tasks: GROUPS, linfa_tasks: &[],    coding: OneHot, configure: mean_shift },
    Model { name: "agglomerative", tasks: GROUPS, linfa_tasks: &[],    coding: OneHot, configure: agglomerative },
    Model { name: "dbscan",        tasks: GROUPS, linfa_tasks: GROUPS, coding: OneHot, configure: dbscan },
    Model { name: "gmm",           tasks: GROUPS, linfa_tasks: GROUPS, coding: OneHot, configure: gmm },
];

fn plan(group: impl Fn(ArrayView2<'_, f64>) -> Result<Grouping> + Sync + 'static) -> Plan<Group> {
    Plan::new(Box::new(group))
}

fn found(
    labels: Vec<usize>,
    figure: (&'static str, f64),
    estimator: impl Into<Estimator>,
) -> Grouping {
    let labels = labels.into_iter().map(Some).collect();
    Grouping { labels, estimator: Some(estimator.into()), hierarchy: None, figure: Some(figure) }
}

/// The number of clusters, and the parameter's name if that number only stands in for a choice.
fn cluster_count(p: &mut Reader<'_>, name: &'static str) -> (usize, Option<&'static str>) {
    p.count_or(name, Value::None).map_or((2, Some(name)), |count| (count, None))
}

fn kmeans(p: &mut Reader<'_>, context: Context) -> Result<Plan<Group>> {
    let (n_clusters, open_count) = cluster_count(p, "n_clusters");
    let random_init = p.choice("init", &[("k-means++", false), ("random", true)]);
    let n_init = p.count_or("n_init", Value::word("auto"));
    let n_init = n_init.unwrap_or(if random_init { 10 } else { 1 });
    let (max_iter, tol) = (p.count("max_iter", 300), p.number("tol", 1e-4));
    let seed = p.seed(context.seed);
    let init = if random_init { Init::Random } else { Init::KMeansPlusPlus };
    let params = KMeans::params().n_clusters(n_clusters).init(init).n_init(n_init);
    let params = params.max_iter(max_iter).tol(tol).random_state(seed).check()?;
    if context.engine == Engine::Linfa {
        let settings = KMeansSettings { n_clusters, random_init, n_init, max_iter, tol, seed };
        let plan = plan(move |rows| {
            let centres = settings.fit(rows)?;
            let (labels, squares): (_, Vec<f64>) = centres.nearest(rows)?.into_iter().unzip();
            Ok(found(labels, ("inertia", squares.iter().sum()), centres))
        });
        return Ok(Plan { open_count, ..plan });
    }
    let plan = plan(move |rows| {
        let model = params.fit(&DatasetBase::from(rows))?;
        Ok(found(model.labels().to_vec(), ("inertia", model.inertia()), model))
    });
    Ok(Plan { open_count, ..plan })
}

fn mean_shift(p: &mut Reader<'_>, _: Context) -> Result<Plan<Group>> {
    let params = MeanShift::params().bandwidth(p.number_or_none("bandwidth"));
    let params = params.max_iter(p.count("max_iter", 300)).check()?;
    let plan = plan(move |rows| {
        let model = params.fit(&DatasetBase::from(rows))?;
        Ok(found(model.labels().to_vec(), ("bandwidth", model.bandwidth()), model))
    });
    Ok(Plan { slow_above: 50_000, max_rows: 200_000, ..plan })
}

fn agglomerative(p: &mut Reader<'_>, _: Context) -> Result<Plan<Group>> {
    use Linkage::{Average, Complete, Single, Ward};
    let linkages =
        [("ward", Ward), ("complete", Complete), ("average", Average), ("single", Single)];
    let (n_clusters, open_count) = cluster_count(p, "n_clusters");
    let params = Agglomerative::params().linkage(p.choice("linkage", &linkages));
    let (params, open_count) = match p.number_or_none("distance_threshold") {
        None => (params.n_clusters(n_clusters).check()?, open_count),
        Some(distance) => {
            let allowed = "none when `distance_threshold` is set";
            require::that(open_count.is_some(), "n_clusters", n_clusters, allowed)?;
            (params.distance_threshold(distance).check()?, None)
        }
    };
    let plan = plan(move |rows| {
        let model = params.fit(&DatasetBase::from(rows))?;
        let labels = model.labels().iter().copied().map(Some).collect();
        Ok(Grouping { labels, hierarchy: Some(model), ..Grouping::default() })
    });
    Ok(Plan { open_count, labels_new_rows: false, slow_above: 100_000, max_rows: 500_000, ..plan })
}

fn dbscan(p: &mut Reader<'_>, _: Context) -> Result<Plan<Group>> {
    let settings =
        DbscanSettings { eps: p.number("eps", 0.5), min_samples: p.count("min_samples", 5) };
    settings.validate()?;
    let plan =
        plan(move |rows| Ok(Grouping { labels: settings.label(rows)?, ..Grouping::default() }));
    let (max_rows, max_values) = (100_000, 5_000_000);
    Ok(Plan { labels_new_rows: false, slow_above: 30_000, max_rows, max_values, ..plan })
}

fn gmm(p: &mut Reader<'_>, context: Context) -> Result<Plan<Group>> {
    // scikit-learn's name, unless the user carries on with that of the other clusterings.
    let name = if p.given("n_clusters").is_some() { "n_clusters" } else { "n_components" };
    let (n_components, open_count) = cluster_count(p, name);
    p.choice("covariance_type", &[("full", ())]);
    let settings = MixtureSettings {
        n_components,
        random_init: p.choice("init_params", &[("kmeans", false), ("random", true)]),
        n_init: p.count("n_init", 1),
        max_iter: p.count("max_iter", 100),
        tol: p.number("tol", 1e-3),
        reg_covar: p.number("reg_covar", 1e-6),
        seed: p.seed(context.seed),
    };
    settings.validate()?;
    let plan = plan(move |rows| {
        let (mixture, likelihood) = settings.fit(rows)?;
        let labels = mixture.answers(rows)?.indices().to_vec();
        Ok(found(labels, ("log_likelihood", likelihood), mixture))
    });
    Ok(Plan { open_count, slow_above: 200_000, max_values: 20_000_000, ..plan })
}
