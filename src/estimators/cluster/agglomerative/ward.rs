//! Ward's method from centroids and sizes, in memory linear in the rows.
//!
//! Two clusters that are each other's nearest get merged whatever happens elsewhere, and a merge
//! brings nothing nearer to a third cluster. So each round merges all such pairs at once, and then
//! searches anew only for the clusters that lost their nearest. Unlike the steps of a chain, those
//! searches are independent: they share their passes over the screen, and the threads.

use ndarray::ArrayView2;

use super::dendrogram::Join;
use crate::cluster::centres::by_coordinates;
use crate::kernels::screen::{self, LANES, NeighborCollector, Norm, Screen};
use crate::kernels::{distance, parallel};

/// Searches in one task.
const BLOCK: usize = 128;
/// Costs within this share of each other may be a tie that rounding has broken.
const MARGIN: f64 = 1e-9;
/// A height under this share of a centroid's coordinates is not known to within that margin.
const RESOLUTION: f64 = 1e-5;

#[derive(Clone, Copy)]
struct Cluster {
    /// One of its rows, as its name.
    row: usize,
    size: f64,
    nearest: Option<Nearest>,
}

#[derive(Clone, Copy)]
struct Nearest {
    to: usize,
    /// Half the squared height: what the merge would add to the summed squared distances.
    cost: f64,
    /// The cost of the next nearest, if that is close.
    runner_up: f64,
}

struct ActiveClusters {
    clusters: Vec<Cluster>,
    centroids: Vec<f64>,
    width: usize,
}

pub(super) fn joins(rows: ArrayView2<'_, f64>) -> Vec<Join> {
    let mut joins = Vec::with_capacity(rows.nrows());
    let mut live = ActiveClusters::of_distinct(rows, &mut joins);
    while live.clusters.len() > 1 {
        live.find_nearest();
        live.merge_mutual_pairs(&mut joins);
    }
    joins
}

/// As [`joins`], unless something might tie. Then they are also the chain's, in the same order.
pub(super) fn joins_without_ties(rows: ArrayView2<'_, f64>) -> Option<Vec<Join>> {
    let mut joins = Vec::with_capacity(rows.nrows());
    let mut live = ActiveClusters::of_distinct(rows, &mut joins);
    if !joins.is_empty() {
        return None;
    }
    while live.clusters.len() > 1 {
        live.find_nearest();
        if !(0..live.clusters.len()).all(|cluster| live.has_clear_nearest(cluster)) {
            return None;
        }
        live.merge_mutual_pairs(&mut joins);
    }
    joins.sort_by(|a, b| a.height.total_cmp(&b.height));
    joins.is_sorted_by(|a, b| a.height * (1.0 + MARGIN) < b.height).then_some(joins)
}

impl ActiveClusters {
    /// Joins equal rows at once; a search would have to measure every one against every other.
    fn of_distinct(rows: ArrayView2<'_, f64>, joins: &mut Vec<Join>) -> Self {
        let values = |row: usize| distance::row(rows, row);
        let mut order: Vec<usize> = (0..rows.nrows()).collect();
        order.sort_by(|&a, &b| by_coordinates(values(a), values(b)));
        // Centroids near the origin keep more of their digits.
        let origin = screen::sample_medians(rows);
        let mut live = Self { clusters: Vec::new(), centroids: Vec::new(), width: rows.ncols() };
        for equal in order.chunk_by(|&a, &b| values(a) == values(b)) {
            joins.extend(equal[1..].iter().map(|&row| Join { rows: [equal[0], row], height: 0.0 }));
            live.clusters.push(Cluster { row: equal[0], size: equal.len() as f64, nearest: None });
            live.centroids
                .extend(values(equal[0]).iter().zip(&origin).map(|(x, origin)| x - origin));
        }
        live
    }

    fn centroid(&self, cluster: usize) -> &[f64] {
        &self.centroids[cluster * self.width..][..self.width]
    }

    fn has_clear_nearest(&self, cluster: usize) -> bool {
        self.clusters[cluster].nearest.is_some_and(|Nearest { cost, runner_up, .. }| {
            let is_resolved = |value: &f64| (value * RESOLUTION).powi(2) < cost;
            cost * (1.0 + MARGIN) < runner_up && self.centroid(cluster).iter().all(is_resolved)
        })
    }

    fn find_nearest(&mut self) {
        let count = self.clusters.len();
        let centroids = ArrayView2::from_shape((count, self.width), &self.centroids);
        let screen = Screen::new(centroids.expect("a centroid each"), Norm::SquaredEuclidean);
        let mut inverse_sizes = vec![[0.0; LANES]; screen.panel_count()];
        for (inverse, cluster) in inverse_sizes.as_flattened_mut().iter_mut().zip(&self.clusters) {
            *inverse = cluster.size.recip() as f32;
        }
        let searching: Vec<usize> =
            (0..count).filter(|&at| self.clusters[at].nearest.is_none()).collect();
        let cost = searching.len() * self.centroids.len();
        let links = parallel::map_blocks(searching.len(), BLOCK, cost, &|block| {
            let searching = &searching[block];
            let collector = |&cluster: &usize| NearestClusterCollector {
                live: self,
                screen: &screen,
                inverse_sizes: &inverse_sizes,
                cluster,
                inverse_size: inverse_sizes.as_flattened()[cluster],
                best: None,
                cost_limit: f32::INFINITY,
            };
            let mut collectors: Vec<_> = searching.iter().map(collector).collect();
            let queries: Vec<f64> =
                searching.iter().flat_map(|&at| self.centroid(at)).copied().collect();
            screen.collect_neighbors(&queries, &mut collectors);
            collectors.into_iter().map(|collector| collector.best).collect::<Vec<_>>()
        });
        for (cluster, link) in searching.into_iter().zip(links.into_iter().flatten()) {
            self.clusters[cluster].nearest = link;
        }
    }

    fn merge_mutual_pairs(&mut self, joins: &mut Vec<Join>) {
        let mut next = Self { clusters: Vec::new(), centroids: Vec::new(), width: self.width };
        // Where each cluster that is not merged ends up.
        let mut places = vec![None; self.clusters.len()];
        for (at, &cluster) in self.clusters.iter().enumerate() {
            let mutual =
                |link: &Nearest| self.clusters[link.to].nearest.is_some_and(|back| back.to == at);
            match cluster.nearest.filter(mutual) {
                None => {
                    places[at] = Some(next.clusters.len());
                    next.clusters.push(cluster);
                    next.centroids.extend_from_slice(self.centroid(at));
                }
                Some(Nearest { to, cost, .. }) if at < to => {
                    let other = self.clusters[to];
                    let size = cluster.size + other.size;
                    joins
                        .push(Join { rows: [cluster.row, other.row], height: (2.0 * cost).sqrt() });
                    next.clusters.push(Cluster { row: cluster.row, size, nearest: None });
                    let pairs = self.centroid(at).iter().zip(self.centroid(to));
                    next.centroids.extend(pairs.map(|(a, b)| a + (b - a) * (other.size / size)));
                }
                Some(_) => {}
            }
        }
        for cluster in &mut next.clusters {
            cluster.nearest =
                cluster.nearest.and_then(|link| Some(Nearest { to: places[link.to]?, ..link }));
        }
        if !places.contains(&None) {
            // Rounding has made a cycle of neighbours. After a new search, the cheapest is mutual.
            next.clusters.iter_mut().for_each(|cluster| cluster.nearest = None);
        }
        *self = next;
    }
}

struct NearestClusterCollector<'a> {
    live: &'a ActiveClusters,
    screen: &'a Screen,
    inverse_sizes: &'a [[f32; LANES]],
    cluster: usize,
    inverse_size: f32,
    best: Option<Nearest>,
    cost_limit: f32,
}

// A merge costs the squared distance between the centroids, over the sum of the inverse sizes.
impl NeighborCollector for NearestClusterCollector<'_> {
    #[inline(always)]
    fn limit(&self, panel: usize, lane: usize) -> f32 {
        self.cost_limit * (self.inverse_size + self.inverse_sizes[panel][lane])
    }

    fn consider(&mut self, other: usize) {
        let (live, own) = (self.live, self.cluster);
        if other == own {
            return;
        }
        let (a, b) = (live.clusters[own].size, live.clusters[other].size);
        let cost = distance::squared(live.centroid(own), live.centroid(other)) * (a * b / (a + b));
        match &mut self.best {
            // The tie-break is symmetric, so equidistant clusters pair off instead of all choosing
            // one.
            Some(best) if (best.cost, own ^ best.to) < (cost, own ^ other) => {
                best.runner_up = best.runner_up.min(cost);
            }
            beaten => {
                let runner_up = beaten.map_or(f64::INFINITY, |link| link.cost);
                *beaten = Some(Nearest { to: other, cost, runner_up });
                // The limit has far more slack than the margin, so a close runner-up passes.
                self.cost_limit = self.screen.limit(cost);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Linkage, chain, dendrogram};
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::hard_tables;

    #[test]
    fn centroids_give_the_merges_of_the_chain_when_nothing_ties() {
        on_every_instruction_set(|| {
            for (rows, width) in [(2, 1), (90, 1), (200, 3), (150, 20)] {
                let [_, _far, tiny, outlier, sorted, plain] = hard_tables(width, rows, width);
                for table in [tiny, outlier, sorted, &plain + 1e5, plain] {
                    let found = dendrogram::merges(joins(table.view()), Linkage::Ward);
                    let naive = chain::joins(table.view(), chain::ward).unwrap();
                    for (found, naive) in found.iter().zip(dendrogram::merges(naive, Linkage::Ward))
                    {
                        assert_eq!(found.children(), naive.children());
                        assert!((found.height() - naive.height()).abs() <= 1e-9 * naive.height());
                    }
                }
            }
        });
    }

    #[test]
    fn whatever_is_found_free_of_ties_has_the_merges_of_the_chain() {
        let (mut accepted, mut declined) = (0, 0);
        for seed in 0..150 {
            // Coarse grids tie often, and fine ones seldom.
            let [.., plain] = hard_tables(seed, 40, 1 + seed % 3);
            let table = plain.mapv(|x| (x * 10.0 * (1 + seed) as f64).round() / 10.0);
            let Some(found) = joins_without_ties(table.view()) else {
                declined += 1;
                continue;
            };
            accepted += 1;
            let naive = chain::joins(table.view(), chain::ward).unwrap();
            let [found, naive] =
                [found, naive].map(|joins| dendrogram::merges(joins, Linkage::Ward));
            assert!(found.iter().zip(naive).all(|(a, b)| a.children() == b.children()), "{seed}");
        }
        assert!(accepted > 20 && declined > 20, "{accepted} and {declined}");
    }

    #[test]
    fn the_costs_add_up_to_the_total_spread_even_with_ties() {
        let [table, ..] = hard_tables(1, 900, 3);
        let spread = table.var_axis(ndarray::Axis(0), 0.0).sum() * 900.0;
        let joins = joins(table.view());
        assert_eq!(joins.len(), 899);
        let costs: f64 = joins.iter().map(|join| join.height.powi(2) / 2.0).sum();
        assert!((costs - spread).abs() <= 1e-12 * spread);
    }
}
