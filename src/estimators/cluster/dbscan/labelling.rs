//! DBSCAN in three radius searches, none of which stores a neighbourhood.
//!
//! The first finds the core rows, the second joins those into clusters, and the third attaches the
//! border rows. The searches run in the order of a k-d tree, so the order of the rows decides only
//! the clusters' numbers.

use std::ops::Range;

use ndarray::ArrayView2;

use super::union_find::UnionFind;
use crate::kernels::panels::LANES;
use crate::kernels::parallel;
use crate::kernels::scan::LaneSet;
use crate::neighbors::radius::{RadiusIndex, Visitor};

/// Each row's cluster, or `None` for noise; and the core rows, in rising order.
pub(super) fn label(
    rows: ArrayView2<'_, f64>,
    weights: Option<&[f64]>,
    eps: f64,
    min_samples: usize,
) -> (Vec<Option<usize>>, Vec<usize>) {
    let is_core = find_cores(rows, weights, eps, min_samples as f64);
    let (cores, others): (Vec<usize>, Vec<usize>) =
        (0..rows.nrows()).partition(|&row| is_core[row]);
    let mut labels = vec![None; rows.nrows()];
    if cores.is_empty() {
        return (labels, cores);
    }
    let core_index = RadiusIndex::new(rows, &cores);
    let clusters = connect(&core_index, eps);
    for (&row, &cluster) in core_index.rows().iter().zip(&clusters) {
        labels[row] = Some(cluster);
    }
    if !others.is_empty() {
        let queries = RadiusIndex::new(rows, &others);
        let found = map_leaves(&queries, &|leaf| {
            let mut visitor = LowestCluster { clusters: &clusters, lowest: [None; LANES] };
            core_index.search(&queries, leaf, eps, &mut visitor);
            visitor.lowest
        });
        for (&row, &cluster) in queries.rows().iter().zip(found.as_flattened()) {
            labels[row] = cluster;
        }
    }
    (labels, cores)
}

fn map_leaves<T: Send>(queries: &RadiusIndex, search: &(dyn Fn(usize) -> T + Sync)) -> Vec<T> {
    let count = queries.rows().len();
    parallel::map_blocks(count, LANES, count * 2048, &|positions| search(positions.start / LANES))
}

/// Whether the rows within `eps` of each row, itself included, weigh at least `min_weight`.
fn find_cores(
    rows: ArrayView2<'_, f64>,
    weights: Option<&[f64]>,
    eps: f64,
    min_weight: f64,
) -> Vec<bool> {
    let index = RadiusIndex::new(rows, &Vec::from_iter(0..rows.nrows()));
    let weights = weights.map(|all| Vec::from_iter(index.rows().iter().map(|&row| all[row])));
    let undecided = map_leaves(&index, &|leaf| {
        let mut visitor = CoreCounter {
            weights: weights.as_deref(),
            min_weight,
            totals: [0.0; LANES],
            below_min_weight: LaneSet::below(LANES),
        };
        index.search(&index, leaf, eps, &mut visitor);
        visitor.below_min_weight
    });
    let mut is_core = vec![false; rows.nrows()];
    for (position, &row) in index.rows().iter().enumerate() {
        is_core[row] = !undecided[position / LANES].contains(position % LANES);
    }
    is_core
}

/// Sums the weight of each query's neighbours, until it reaches `min_weight`.
struct CoreCounter<'a> {
    weights: Option<&'a [f64]>,
    min_weight: f64,
    totals: [f64; LANES],
    below_min_weight: LaneSet,
}

impl Visitor for CoreCounter<'_> {
    #[inline(always)]
    fn filter(&mut self, queries: LaneSet, _positions: Range<usize>) -> LaneSet {
        queries.intersection(self.below_min_weight)
    }

    #[inline(always)]
    fn visit(&mut self, query: usize, first: usize, neighbors: LaneSet) {
        self.totals[query] += match self.weights {
            Some(weights) => neighbors.map(|lane| weights[first + lane]).sum(),
            None => neighbors.len() as f64,
        };
        self.below_min_weight.set(query, self.totals[query] < self.min_weight);
    }
}

/// The cluster at each position of `cores`. Clusters are numbered in the order of their first rows.
fn connect(cores: &RadiusIndex, eps: f64) -> Vec<usize> {
    let rows = cores.rows();
    let sets = UnionFind::new(rows.len());
    map_leaves(cores, &|leaf| {
        cores.search(cores, leaf, eps, &mut Connector { sets: &sets, first_query: leaf * LANES });
    });
    let mut positions = Vec::from_iter(0..rows.len());
    positions.sort_unstable_by_key(|&position| rows[position]);
    let (mut clusters, mut count) = (vec![usize::MAX; rows.len()], 0);
    for position in positions {
        let root = sets.find(position);
        if clusters[root] == usize::MAX {
            (clusters[root], count) = (count, count + 1);
        }
        clusters[position] = clusters[root];
    }
    clusters
}

/// Joins each query with its neighbours.
struct Connector<'a> {
    sets: &'a UnionFind,
    first_query: usize,
}

impl Visitor for Connector<'_> {
    /// Skips later leaves, which will find the same pairs, and subtrees that lie wholly in the
    /// query's cluster already. That keeps the work near linear however dense the rows are.
    #[inline(always)]
    fn filter(&mut self, mut queries: LaneSet, positions: Range<usize>) -> LaneSet {
        if positions.start > self.first_query {
            return LaneSet::default();
        }
        if let Some(root) = self.sets.common_root(positions) {
            for query in queries {
                queries.set(query, self.sets.find(self.first_query + query) != root);
            }
        }
        queries
    }

    #[inline(always)]
    fn visit(&mut self, query: usize, first: usize, neighbors: LaneSet) {
        for lane in neighbors {
            self.sets.union(self.first_query + query, first + lane);
        }
    }
}

/// A border row joins the lowest cluster in reach, as it does when clusters are grown in turn.
struct LowestCluster<'a> {
    clusters: &'a [usize],
    lowest: [Option<usize>; LANES],
}

impl Visitor for LowestCluster<'_> {
    #[inline(always)]
    fn visit(&mut self, query: usize, first: usize, neighbors: LaneSet) {
        let clusters = neighbors.map(|lane| self.clusters[first + lane]);
        self.lowest[query] = clusters.chain(self.lowest[query]).min();
    }
}
