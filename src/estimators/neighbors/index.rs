//! The neighbour index: a k-d tree or a screened brute-force search, by the data's shape.

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

use super::heap::{Neighbor, NeighborHeap};
use super::kd_tree::{KdTree, SearchStack};
use super::metric::Metric;
use crate::estimator::{input, require};
use crate::kernels::screen::{NeighborCollector, Screen};
use crate::kernels::{distance, parallel, vectorised};
use crate::{Error, Result};

/// Queries that share one pass over the screen, and one task.
const BLOCK: usize = 128;

/// Writes one query's answer from its neighbours, nearest first.
pub(super) type Answer<'a, T> = &'a (dyn Fn(&[Neighbor], &mut [T]) + Sync);

/// The training rows, arranged for the search of nearest neighbours.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Saved")]
pub struct Index {
    rows: Array2<f64>,
    n_neighbors: usize,
    p: f64,
    #[serde(skip_serializing)]
    search: Search,
}

/// What a file holds. The search structure is built anew, so it is free to change.
#[derive(Deserialize)]
struct Saved {
    rows: Array2<f64>,
    n_neighbors: usize,
    p: f64,
}

impl TryFrom<Saved> for Index {
    type Error = Error;

    fn try_from(Saved { rows, n_neighbors, p }: Saved) -> Result<Self> {
        validate(n_neighbors, p)?;
        input::features(rows.view())?;
        Self::new(rows, n_neighbors, p)
    }
}

#[derive(Clone, Debug)]
enum Search {
    Tree(KdTree),
    Screen(Screen),
}

fn validate(n_neighbors: usize, p: f64) -> Result<()> {
    require::at_least("n_neighbors", n_neighbors, 1)?;
    require::that(p.is_finite() && p >= 1.0, "p", p, "finite and at least 1")
}

impl Index {
    pub(super) fn new(rows: Array2<f64>, n_neighbors: usize, p: f64) -> Result<Self> {
        // Unlike infinity, this can be saved in any format.
        let p = p.min(f64::MAX);
        require::at_most_rows("n_neighbors", n_neighbors, rows.nrows())?;
        input::require_bounded(rows.view())?;
        let search = match KdTree::is_worthwhile(rows.nrows(), rows.ncols()) {
            true => Search::Tree(KdTree::new(rows.view())),
            false => Search::Screen(Screen::new(rows.view(), Metric::new(p, rows.ncols()).norm())),
        };
        Ok(Self { rows, n_neighbors, p, search })
    }

    pub(super) fn n_rows(&self) -> usize {
        self.rows.nrows()
    }

    pub(super) fn n_features(&self) -> usize {
        self.rows.ncols()
    }

    #[doc(hidden)]
    pub fn rows(&self) -> ArrayView2<'_, f64> {
        self.rows.view()
    }

    #[doc(hidden)]
    pub fn p(&self) -> f64 {
        self.p
    }

    #[doc(hidden)]
    pub fn n_neighbors(&self) -> usize {
        self.n_neighbors
    }

    fn metric(&self) -> Metric {
        Metric::new(self.p, self.n_features())
    }

    /// A row of `outputs` values for each query, which start at their default.
    pub(super) fn answer<T: Copy + Default + Send>(
        &self,
        queries: ArrayView2<'_, f64>,
        outputs: usize,
        answer: Answer<'_, T>,
    ) -> Result<Array2<T>> {
        self.answer_from(self.n_neighbors, queries, outputs, answer)
    }

    /// As [`answer`](Self::answer), from any number of neighbours.
    pub(super) fn answer_from<T: Copy + Default + Send>(
        &self,
        n_neighbors: usize,
        queries: ArrayView2<'_, f64>,
        outputs: usize,
        answer: Answer<'_, T>,
    ) -> Result<Array2<T>> {
        input::require_bounded(queries)?;
        let count = queries.nrows();
        let (order, cost) = match &self.search {
            Search::Tree(tree) => (by_leaf(tree, queries), count * 1024 * n_neighbors),
            Search::Screen(_) => ((0..count).collect(), count * self.rows.len()),
        };
        let blocks = parallel::map_blocks(count, BLOCK, cost, &|block| {
            let mut answers = vec![T::default(); block.len() * outputs];
            let mut slots = answers.chunks_mut(outputs);
            self.find(n_neighbors, queries, &order[block], &mut |neighbors| {
                answer(neighbors, slots.next().expect("there is a slot for each query"));
            });
            answers
        });
        let mut answers = vec![T::default(); count * outputs];
        for (query, found) in
            order.iter().zip(blocks.iter().flat_map(|block| block.chunks(outputs)))
        {
            answers[query * outputs..][..outputs].copy_from_slice(found);
        }
        Ok(Array2::from_shape_vec((count, outputs), answers).expect("sized above"))
    }

    /// Reports the neighbours of each of the `chosen` queries in turn.
    fn find(
        &self,
        n_neighbors: usize,
        queries: ArrayView2<'_, f64>,
        chosen: &[usize],
        report: &mut dyn FnMut(&[Neighbor]),
    ) {
        let (rows, metric, width) = (self.rows.view(), self.metric(), self.n_features());
        let queries = distance::gather(queries, chosen.iter().copied());
        match &self.search {
            Search::Tree(tree) => {
                let (mut heap, mut pending) = (NeighborHeap::new(n_neighbors), SearchStack::new());
                vectorised!(|simd| for query in queries.chunks(width) {
                    heap.clear();
                    tree.search(simd, rows, metric, query, &mut heap, &mut pending);
                    report(heap.finish(metric));
                });
            }
            Search::Screen(screen) => {
                let collector = |query| {
                    let heap = NeighborHeap::new(n_neighbors);
                    KNearestCollector { screen, rows, metric, query, heap, limit: f32::INFINITY }
                };
                let mut collectors: Vec<_> = queries.chunks(width).map(collector).collect();
                screen.collect_neighbors(&queries, &mut collectors);
                collectors.iter_mut().for_each(|collector| report(collector.heap.finish(metric)));
            }
        }
    }
}

/// The queries' indices, ordered so that neighbouring queries come together.
fn by_leaf(tree: &KdTree, queries: ArrayView2<'_, f64>) -> Vec<usize> {
    let mut leaves = vec![(0, 0); queries.nrows()];
    parallel::fill_blocks(&mut leaves, 4096, queries.nrows() * 256, &|first, leaves| {
        for (leaf, query) in leaves.iter_mut().zip(first..) {
            *leaf = (tree.leaf_of(distance::row(queries, query)), query);
        }
    });
    leaves.sort_unstable_by_key(|&(leaf, _)| leaf);
    leaves.into_iter().map(|(_, query)| query).collect()
}

struct KNearestCollector<'a> {
    screen: &'a Screen,
    rows: ArrayView2<'a, f64>,
    metric: Metric,
    query: &'a [f64],
    heap: NeighborHeap,
    limit: f32,
}

impl NeighborCollector for KNearestCollector<'_> {
    #[inline(always)]
    fn limit(&self, _panel: usize, _lane: usize) -> f32 {
        self.limit
    }

    fn consider(&mut self, row: usize) {
        let distance = self.metric.reduced(self.query, distance::row(self.rows, row));
        self.heap.push(Neighbor { distance, row });
        self.limit = self.screen.limit(self.metric.radius(self.heap.farthest().distance));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::hard_tables;

    fn naive(index: &Index, query: &[f64]) -> Vec<usize> {
        let reduced = |row| index.metric().reduced(query, distance::row(index.rows.view(), row));
        let mut rows: Vec<usize> = (0..index.n_rows()).collect();
        rows.sort_by_cached_key(|&row| reduced(row).to_bits());
        rows[..index.n_neighbors].to_vec()
    }

    #[test]
    fn both_searches_match_sorting_all_rows() {
        let cases =
            [(1, 1, 2.0), (2, 7, 1.0), (3, 150, 2.0), (4, 5, 1.5), (9, 3, 3.0), (2, 4, 900.0)];
        on_every_instruction_set(|| {
            for (width, k, p) in cases {
                for table in hard_tables(k, 330, width) {
                    let (rows, queries) = (table.slice(ndarray::s![..300, ..]), 290..330);
                    let queries = table.slice(ndarray::s![queries, ..]);
                    let mut index = Index::new(rows.to_owned(), k, p).unwrap();
                    let expected: Vec<usize> = (0..queries.nrows())
                        .flat_map(|query| naive(&index, distance::row(queries, query)))
                        .collect();
                    let screen = Screen::new(rows, index.metric().norm());
                    for search in [Search::Tree(KdTree::new(rows)), Search::Screen(screen)] {
                        index.search = search;
                        let found = index.answer(queries, k, &|neighbors, rows| {
                            rows.iter_mut().zip(neighbors).for_each(|(row, near)| *row = near.row);
                        });
                        assert_eq!(found.unwrap().as_slice().unwrap(), expected, "k {k}, p {p}");
                    }
                }
            }
        });
    }
}
