//! The workloads on mlshop.

use mlshop::cluster::{Agglomerative, Dbscan, GaussianMixture, Hdbscan, Init, KMeans, MeanShift};
use mlshop::ensemble::{
    ExtraTreesClassifier, GradientBoostingClassifier, HistGradientBoostingClassifier,
    IsolationForest, RandomForestClassifier, RandomForestRegressor,
};
use mlshop::linear::{LinearRegression, LogisticRegression, TweedieRegressor};
use mlshop::manifold::Tsne;
use mlshop::metrics::silhouette;
use mlshop::naive_bayes::GaussianNb;
use mlshop::neighbors::KnnClassifier;
use mlshop::prelude::*;
use mlshop::svm::{Gamma, LinearSvc, Svc, Svr};
use mlshop::text::TfidfVectorizer;
use mlshop::tree::DecisionTreeClassifier;
use ndarray::{Array1, Array2, Axis};

use crate::job::{Job, Result, as_numbers, timed};

pub fn run(job: &Job) -> Result<(f64, Vec<f64>)> {
    let data = job.labelled();
    match job.method.as_str() {
        "least_squares" => timed(
            || LinearRegression::params().fit(&job.valued()),
            |model| model.coefficients().to_vec(),
        ),
        "logistic" => timed(
            || LogisticRegression::params().alpha(job.number("alpha")).fit(&data),
            |model| model.predict_proba(&job.queries).into_iter().flatten().collect(),
        ),
        "tweedie" => {
            let params = TweedieRegressor::params().power(job.number("power").unwrap_or(0.0));
            timed(|| params.fit(&job.valued()), |model| model.predict(&job.queries).to_vec())
        }
        "neighbors" => {
            let params = KnnClassifier::params().n_neighbors(job.count("n_neighbors")?);
            let params = params.p(job.number("p").unwrap_or(2.0));
            timed(|| params.fit(&data)?.try_predict(&job.queries), |labels| as_numbers(&labels))
        }
        "svc" => {
            let params =
                Svc::params().gamma(job.number("gamma").map_or(Gamma::Scale, Gamma::Value));
            timed(|| params.fit(&data), predictions(job))
        }
        "svr" => {
            timed(|| Svr::params().fit(&job.valued()), |model| model.predict(&job.queries).to_vec())
        }
        "tree" => timed(|| DecisionTreeClassifier::params().fit(&data), predictions(job)),
        "forest" => timed(|| RandomForestClassifier::params().fit(&data), predictions(job)),
        "extra_trees" => timed(|| ExtraTreesClassifier::params().fit(&data), predictions(job)),
        "boosting" => timed(
            || HistGradientBoostingClassifier::params().early_stopping(false).fit(&data),
            |model| model.predict_proba(&job.queries).into_iter().flatten().collect(),
        ),
        "boosting_predict" => {
            let model =
                HistGradientBoostingClassifier::params().early_stopping(false).fit(&data)?;
            timed(|| model.predict_proba(&job.queries), |shares| shares.into_iter().collect())
        }
        "classic_boosting" => timed(
            || GradientBoostingClassifier::params().fit(&data),
            |model| model.score(&data).into_iter().collect(),
        ),
        "linear_svc" => timed(
            || LinearSvc::params().fit(&data),
            |model| model.coefficients().into_iter().collect(),
        ),
        "gaussian_nb" => timed(
            || GaussianNb::params().fit(&data),
            |model| model.predict_proba(&job.queries).into_iter().flatten().collect(),
        ),
        "isolation_predict" => {
            let model = IsolationForest::params().fit(&data)?;
            timed(|| model.score_samples(&job.queries), |scores| scores.to_vec())
        }
        "hdbscan" => timed(
            || Hdbscan::params().fit(&data),
            |model| {
                let noise = model.labels().mapv(|label| f64::from(label.is_none())).mean();
                vec![model.n_clusters() as f64, noise.unwrap_or(0.0)]
            },
        ),
        "tsne" => timed(|| Tsne::params().fit(&data), |map| vec![map.kl_divergence()]),
        "tfidf" => {
            let words = job.features.map(|it| format!("w{}", (100.0 * it * it) as usize));
            let texts = Vec::from_iter(words.rows().into_iter().map(|row| row.to_vec().join(" ")));
            timed(
                || TfidfVectorizer::params().ngram_range((1, 2)).fit(&texts)?.transform(&texts),
                |rows| vec![rows.nnz() as f64, rows.data().iter().sum()],
            )
        }
        "forest_regression" => timed(
            || RandomForestRegressor::params().fit(&job.valued()),
            |model| model.predict(&job.queries).to_vec(),
        ),
        "tree_predict" => {
            let model = DecisionTreeClassifier::params().fit(&data)?;
            timed(|| model.try_predict(&job.queries), |labels| as_numbers(&labels))
        }
        "forest_predict" => {
            let model = RandomForestClassifier::params().fit(&data)?;
            timed(|| model.try_predict(&job.queries), |labels| as_numbers(&labels))
        }
        "forest_row_predict" => {
            let model = RandomForestClassifier::params().fit(&data)?;
            let one = |row| model.try_predict(&row).map(|labels| labels[0] as f64);
            let rows = || job.queries.axis_chunks_iter(Axis(0), 1);
            timed(|| rows().map(one).collect::<mlshop::Result<_>>(), |labels| labels)
        }
        "k_means" => {
            let mut params = KMeans::params().n_clusters(job.count("n_clusters")?);
            if let Ok(steps) = job.count("max_iter") {
                params = params
                    .init(Init::Centers(job.first_centres()?.to_owned()))
                    .max_iter(steps)
                    .tol(0.0);
            }
            timed(|| params.fit(&data), |model| as_numbers(model.labels()))
        }
        "mean_shift" => {
            timed(|| MeanShift::params().fit(&data), |model| as_numbers(model.labels()))
        }
        "ward" => {
            let params = Agglomerative::params().n_clusters(job.count("n_clusters")?);
            timed(|| params.fit(&data), |model| as_numbers(model.labels()))
        }
        "dbscan" => {
            let params = Dbscan::params().eps(job.number("eps").ok_or("the job has no eps")?);
            let number = |label: &Option<usize>| label.map_or(-1.0, |label| label as f64);
            timed(|| params.fit(&data), |model| model.labels().iter().map(number).collect())
        }
        "mixture" => {
            let params = GaussianMixture::params().n_components(job.count("n_components")?);
            timed(|| params.fit(&data), predictions(job))
        }
        "silhouette" => timed(|| silhouette(&job.features, &job.labels), |score| vec![score]),
        #[cfg(feature = "table")]
        "read" => timed(
            || mlshop::table::Reader::new().open(job.folder.join("table.csv"))?.table(),
            |table| table.columns().iter().flat_map(|it| it.numbers()).flatten().copied().collect(),
        ),
        other => Err(format!("unknown method {other:?}").into()),
    }
}

fn predictions<M>(job: &Job) -> impl FnOnce(M) -> Vec<f64>
where
    M: for<'a> Predict<&'a Array2<f64>, Array1<usize>>,
{
    |model| as_numbers(&model.predict(&job.queries))
}
