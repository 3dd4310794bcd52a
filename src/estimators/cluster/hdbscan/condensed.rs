//! The condensed tree, and the choice among its clusters.
//!
//! Density is 1 / distance. As it rises, a cluster sheds rows and small groups, until it splits
//! into two clusters or has no rows left.

use std::collections::VecDeque;

use super::{ClusterSelection, HdbscanValidParams};
use crate::cluster::Merge;

/// The cluster of all rows. It is its own parent.
const ROOT: usize = 0;

#[derive(Default)]
struct Cluster {
    parent: usize,
    size: usize,
    /// The densities at which it appears and ends.
    birth: f64,
    death: f64,
    /// The sum over its rows of the range of densities in which they belong to it.
    stability: f64,
    splits: bool,
}

pub(super) struct CondensedTree {
    /// Breadth first. That order numbers the labels, so it is scikit-learn's.
    clusters: Vec<Cluster>,
    /// For each row, the last cluster that it is in, and the density at which it leaves.
    exits: Vec<(usize, f64)>,
}

impl CondensedTree {
    pub(super) fn new(merges: &[Merge], min_cluster_size: usize) -> Self {
        let rows = merges.len() + 1;
        let size_of = |node: usize| node.checked_sub(rows).map_or(1, |at| merges[at].size());
        let (mut clusters, mut exits) = (vec![Cluster::default()], vec![(ROOT, 0.0); rows]);
        // A node of the dendrogram, its cluster, and the density at which it was shed, if it was.
        let mut queue = VecDeque::from([(2 * rows - 2, ROOT, None)]);
        while let Some((node, at, shed)) = queue.pop_front() {
            let Some(merge) = node.checked_sub(rows).map(|at| &merges[at]) else {
                exits[node] = (at, shed.unwrap_or(0.0));
                continue;
            };
            let density = 1.0 / merge.height();
            let splits = merge.children().iter().all(|&child| size_of(child) >= min_cluster_size);
            for child in merge.children() {
                let size = size_of(child);
                if shed.is_some() || (size >= min_cluster_size && !splits) {
                    queue.push_back((child, at, shed));
                    continue;
                }
                let cluster = &mut clusters[at];
                cluster.stability += (density - cluster.birth) * size as f64;
                (cluster.death, cluster.splits) = (density, splits);
                if splits {
                    queue.push_back((child, clusters.len(), None));
                    clusters.push(Cluster {
                        parent: at,
                        size,
                        birth: density,
                        ..Cluster::default()
                    });
                } else {
                    queue.push_back((child, at, Some(density)));
                }
            }
        }
        Self { clusters, exits }
    }

    /// Each row's label and probability.
    pub(super) fn memberships(&self, params: &HdbscanValidParams) -> Vec<(Option<usize>, f64)> {
        let mut is_selected = match params.cluster_selection_method {
            ClusterSelection::ExcessOfMass => self.most_stable(params.max_cluster_size),
            ClusterSelection::Leaf => self.clusters.iter().map(|cluster| !cluster.splits).collect(),
        };
        for (at, cluster) in self.clusters.iter().enumerate().rev() {
            // One that splits off within epsilon gives way to its parent.
            if is_selected[at] && 1.0 / cluster.birth < params.cluster_selection_epsilon {
                is_selected[cluster.parent] = true;
            }
        }
        // The outermost selected cluster takes all below it. The root is never a cluster.
        let (mut owners, mut labels) = (vec![None; self.clusters.len()], 0..);
        for (at, cluster) in self.clusters.iter().enumerate().skip(1) {
            let own = || is_selected[at].then(|| (labels.next(), cluster.death));
            owners[at] = owners[cluster.parent].or_else(own);
        }
        let membership = |&(cluster, density): &(usize, f64)| match owners[cluster] {
            Some((label, death)) => (label, if density < death { density / death } else { 1.0 }),
            None => (None, 0.0),
        };
        self.exits.iter().map(membership).collect()
    }

    /// Whether each cluster is at least as stable as the best choice below it.
    fn most_stable(&self, max_size: Option<usize>) -> Vec<bool> {
        let (mut below, mut is_best) =
            (vec![0.0; self.clusters.len()], vec![false; self.clusters.len()]);
        for (at, cluster) in self.clusters.iter().enumerate().rev() {
            let gives_way =
                below[at] > cluster.stability || max_size.is_some_and(|most| cluster.size > most);
            below[cluster.parent] += if gives_way { below[at] } else { cluster.stability };
            is_best[at] = !gives_way;
        }
        is_best
    }
}
