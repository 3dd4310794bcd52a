//! Grouping the rows of a table, and choosing the number of groups.

use mlshop_estimators::cluster::{Agglomerative, Merge};
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::estimator::settings::Params;
use mlshop_estimators::estimator::{Grouping, Task, Training};
use mlshop_estimators::metrics::{self, AverageMethod};
use mlshop_estimators::preprocessing::Pca;
use mlshop_estimators::random::RandomState;
use mlshop_estimators::{Error, Result, Targets, message};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, CowArray, Ix2};

use super::configured::Prepared;
use super::examples::Examples;
use super::fitted::Pipeline;
use super::recipe::{Log, Recipe, timed};
use super::scaler::Scaling;
use super::training_stats::output_moments;
use crate::engines::Engine;
use crate::registry::{Configured, Learned};

/// The numbers of clusters that are tried when none is given.
const COUNTS: std::ops::RangeInclusive<usize> = 2..=10;
/// The silhouette takes quadratic time, so it is of a sample above this many rows.
const SILHOUETTE_ROWS: usize = 20_000;
const MAP_ROWS: usize = 5_000;

/// What [`Recipe::cluster`] gives.
#[derive(Clone, Debug)]
pub struct Clustering<'a> {
    /// The model's name.
    pub model: &'static str,
    /// The engine that was asked for.
    pub engine: Engine,
    /// Its parameters, with the number of clusters that was chosen.
    pub params: Params,
    /// The scaling that was applied, as in [`Pipeline::scaling`].
    pub scaling: Scaling,
    /// Each row's cluster, or `None` for the rows that DBSCAN or HDBSCAN calls noise.
    pub labels: Vec<Option<usize>>,
    /// The number of rows in each cluster.
    pub sizes: Vec<usize>,
    /// The model's own figure: `inertia`, `bandwidth` or the mean `log_likelihood`.
    pub figure: Option<(&'static str, f64)>,
    /// If the number of clusters was left open, each number tried with its silhouette.
    pub tried: Vec<(usize, f64)>,
    /// What labels new rows. Agglomerative clustering, DBSCAN and HDBSCAN have nothing that can.
    pub pipeline: Option<Pipeline>,
    /// Notes, warnings and the time taken.
    pub log: Log,
    pub(super) examples: &'a Examples,
    hierarchy: Option<Agglomerative>,
    matrix: Array2<f64>,
    seed: u32,
}

impl Recipe {
    /// Whether [`cluster`](Self::cluster) will give a [`Pipeline`] that can label new rows.
    ///
    /// # Errors
    /// If the model or a parameter is not that of a clustering.
    pub fn labels_new_rows(&self) -> Result<bool> {
        Ok(self.configure(Task::Clustering)?.tags.takes_new_rows)
    }

    /// Groups the examples. If the model takes a number of clusters and none is set, it tries 2 to
    /// 10 and keeps the one with the highest silhouette.
    ///
    /// # Errors
    /// As [`fit`](Self::fit), and if the examples were selected for predicting a target.
    pub fn cluster<'a>(&self, examples: &'a Examples) -> Result<Clustering<'a>> {
        if examples.task != Task::Clustering {
            let message = format!("the examples were selected for {}", examples.task);
            return Err(Error::usage(message));
        }
        let model = self.configure(Task::Clustering)?;
        let (columns, mut log) = (examples.columns(), Log::default());
        let prepared = timed(&mut log.prepare, || self.prepare(&model, examples, &examples.rows))?;
        log.extend(self.engine_note(&model));
        let mut tried = Vec::new();
        let is_open = |name: &&str| model.params.get(name).is_some_and(|count| count == "none");
        let open_count = model
            .tags
            .cluster_count
            .and_then(|name| [name, "n_clusters"].into_iter().find(is_open));
        let (model, (learned, grouping)) = match open_count {
            Some(name) => self.choose_count(name, prepared.training(), &mut tried, &mut log),
            None => timed(&mut log.fit, || model.estimator.fit_clusters(prepared.training()))
                .map(|it| (model, it)),
        }
        .map_err(|error| {
            prepared.preparation.with_column_context(error, &columns, &examples.rows)
        })?;
        let Prepared { preparation, matrix, .. } = prepared;

        let Grouping { labels, figure } = grouping;
        let (estimator, hierarchy) = match learned {
            Learned::Model(model) => (Some(model), None),
            Learned::Agglomerative(hierarchy) => (None, Some(*hierarchy)),
            Learned::Dbscan(_) | Learned::Hdbscan(_) | Learned::NearestNeighbors(_) => (None, None),
        };
        let scaling = preparation.scaling();
        let pipeline = estimator.map(|estimator| {
            log.extend(estimator.warnings());
            let mut pipeline =
                self.assemble(&model, (preparation, estimator), examples, &examples.rows);
            let (labels, count) =
                (labels.iter().flatten().copied().collect(), pipeline.classes().len());
            if !pipeline.has_probabilities() {
                pipeline.reference.outputs = output_moments(None, &Targets::Indices(labels), count);
            }
            pipeline
        });
        let found = labels.iter().flatten().max().map_or(0, |last| last + 1);
        let mut sizes = vec![0; pipeline.as_ref().map_or(found, |it| it.classes().len())];
        labels.iter().flatten().for_each(|&cluster| sizes[cluster] += 1);
        if sizes.is_empty() {
            log.push(
                Topic::Clusters.warning("every row is noise; raise `eps`, or lower `min_samples`"),
            );
        }
        Ok(Clustering {
            model: model.name,
            engine: self.engine,
            params: model.params,
            scaling,
            labels,
            sizes,
            figure,
            tried,
            pipeline,
            log,
            examples,
            hierarchy,
            matrix,
            seed: self.seed,
        })
    }

    fn choose_count(
        &self,
        name: &str,
        data: Training<'_>,
        tried: &mut Vec<(usize, f64)>,
        log: &mut Log,
    ) -> Result<(Configured, (Learned, Grouping))> {
        let rows = data.rows;
        let counts: Vec<usize> = COUNTS.filter(|&count| count < rows.nrows()).collect();
        let (mut best, mut highest, mut failure) = (None::<(_, (Learned, _))>, f64::MIN, None);
        for (done, &count) in counts.iter().enumerate() {
            self.report(done, counts.len())?;
            let model = self.clone().set(name, count).configure(Task::Clustering)?;
            let earlier = best.as_ref().map(|(_, (learned, _))| learned);
            let grouping =
                match timed(&mut log.fit, || regroup(&model, data, earlier, count)) {
                    Ok(grouping) => grouping,
                    Err(error) => {
                        log.push(Topic::Skipped.note(message!(
                            "{count} clusters could not be tried: "(error.message())
                        )));
                        failure.get_or_insert(error);
                        continue;
                    }
                };
            let score = timed(&mut log.score, || silhouette(rows, &grouping.1.labels, self.seed));
            tried.push((count, score));
            if score > highest {
                (best, highest) = (Some((model, grouping)), score);
            }
        }
        best.ok_or_else(|| {
            failure.filter(|_| tried.is_empty()).unwrap_or(Error::data(format!(
                "there are too few different rows to choose a number of clusters; set `{name}`"
            )))
        })
    }
}

/// Fits the model, or cuts the tree of an earlier fit anew.
fn regroup(
    model: &Configured,
    data: Training<'_>,
    earlier: Option<&Learned>,
    count: usize,
) -> Result<(Learned, Grouping)> {
    let Some(Learned::Agglomerative(tree)) = earlier else {
        return model.estimator.fit_clusters(data);
    };
    Ok((Learned::Agglomerative(tree.clone()), Grouping::new(&tree.cut(count)?, None)))
}

/// The rows that are not noise, or a seeded sample of `most` of them, with their clusters.
fn members<'a>(
    rows: ArrayView2<'a, f64>,
    labels: &[Option<usize>],
    most: usize,
    seed: u32,
) -> (CowArray<'a, f64, Ix2>, Array1<usize>) {
    let mut kept: Vec<usize> = (0..labels.len()).filter(|&row| labels[row].is_some()).collect();
    if kept.len() > most {
        RandomState::new(seed).shuffle(&mut kept);
        kept.truncate(most);
    }
    let clusters = kept.iter().filter_map(|&row| labels[row]).collect();
    let is_all = kept.len() == labels.len();
    (if is_all { rows.into() } else { rows.select(Axis(0), &kept).into() }, clusters)
}

/// NaN where it is undefined: with one cluster, or as many as rows.
fn silhouette(rows: ArrayView2<'_, f64>, labels: &[Option<usize>], seed: u32) -> f64 {
    let (rows, clusters) = members(rows, labels, SILHOUETTE_ROWS, seed);
    metrics::silhouette(&rows, &clusters).unwrap_or(f64::NAN)
}

impl Clustering<'_> {
    /// The `silhouette`, `calinski_harabasz` and `davies_bouldin` scores on the scaled rows, noise
    /// left out. With known labels, also `adjusted_rand`, `adjusted_mutual_info`, `v_measure` and
    /// `fowlkes_mallows`, for which noise is one more cluster. An undefined score is NaN.
    pub fn scores(&self) -> Vec<(&'static str, f64)> {
        let (rows, clusters) = members(self.matrix.view(), &self.labels, usize::MAX, self.seed);
        let mut scores = vec![
            ("silhouette", Ok(silhouette(self.matrix.view(), &self.labels, self.seed))),
            ("calinski_harabasz", metrics::calinski_harabasz(&rows, &clusters)),
            ("davies_bouldin", metrics::davies_bouldin(&rows, &clusters)),
        ];
        if let Some(known) = &self.examples.known_labels {
            let pairs = known.iter().zip(&self.labels).filter(|(known, _)| **known != usize::MAX);
            let (known, found): (Vec<usize>, Vec<usize>) =
                pairs.map(|(&known, found)| (known, found.unwrap_or(usize::MAX))).unzip();
            let (known, found) = (&ArrayView1::from(&known), &ArrayView1::from(&found));
            let average = AverageMethod::default();
            scores.extend([
                ("adjusted_rand", metrics::adjusted_rand(known, found)),
                ("adjusted_mutual_info", metrics::adjusted_mutual_info(known, found, average)),
                ("v_measure", metrics::v_measure(known, found)),
                ("fowlkes_mallows", metrics::fowlkes_mallows(known, found)),
            ]);
        }
        scores.into_iter().map(|(name, score)| (name, score.unwrap_or(f64::NAN))).collect()
    }

    /// The size of the seeded sample on which silhouettes are taken, if there are too many rows.
    pub fn silhouette_sample(&self) -> Option<usize> {
        (self.sizes.iter().sum::<usize>() > SILHOUETTE_ROWS).then_some(SILHOUETTE_ROWS)
    }

    /// For agglomerative clustering, the whole tree.
    pub fn merges(&self) -> Option<&[Merge]> {
        self.hierarchy.as_ref().map(Agglomerative::merges)
    }

    /// Each scaled row's place along the first two principal components, for a picture. It is
    /// `None` if the rows do not have two.
    pub fn map(&self) -> Option<Array2<f64>> {
        let (sample, _) =
            members(self.matrix.view(), &vec![Some(0); self.labels.len()], MAP_ROWS, 0);
        Pca::params().n_components(2).fit(&sample).ok()?.try_transform(&self.matrix).ok()
    }
}
