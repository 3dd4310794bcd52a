//! The workloads that stock linfa has an estimator for.

use linfa::prelude::*;
use linfa_clustering::{KMeans, KMeansInit};
use linfa_linear::LinearRegression;
use linfa_svm::Svm;
use linfa_trees::DecisionTree;

use crate::job::{Job, Result, as_numbers, timed};

pub fn run(job: &Job) -> Result<(f64, Vec<f64>)> {
    let data = job.labelled();
    match job.method.as_str() {
        "least_squares" => {
            timed(|| LinearRegression::new().fit(&job.valued()), |model| model.params().to_vec())
        }
        "svc" => {
            let data = Dataset::new(job.features.clone(), job.labels.mapv(|label| label == 1));
            // Its Gaussian kernel takes the inverse of gamma.
            let width = 1.0 / job.number("gamma").ok_or("the job has no gamma")?;
            let params = Svm::<f64, bool>::params()
                .pos_neg_weights(1.0, 1.0)
                .eps(1e-3)
                .gaussian_kernel(width);
            timed(
                || params.fit(&data),
                |model| model.predict(&job.queries).mapv(f64::from).to_vec(),
            )
        }
        "tree" => timed(
            || DecisionTree::params().fit(&data),
            |model| as_numbers(&model.predict(&job.queries)),
        ),
        "tree_predict" => {
            let model = DecisionTree::params().fit(&data)?;
            timed(
                || linfa::error::Result::Ok(model.predict(&job.queries)),
                |labels| as_numbers(&labels),
            )
        }
        "k_means" => {
            let params = KMeans::params(job.count("n_clusters")?)
                .init_method(KMeansInit::Precomputed(job.first_centres()?.to_owned()))
                .n_runs(1)
                .tolerance(f64::MIN_POSITIVE)
                .max_n_iterations(job.count("max_iter")? as u64);
            timed(|| params.fit(&data), |model| as_numbers(&model.predict(&job.features)))
        }
        "silhouette" => timed(|| data.silhouette_score(), |score| vec![score]),
        other => Err(format!("stock linfa has no {other}").into()),
    }
}
