//! Ward's method from centroids and sizes, in memory linear in the rows.
//!
//! Two clusters that are each other's nearest get merged whatever happens elsewhere, and a merge
//! brings nothing nearer to a third cluster. So each round merges all such pairs at once, and then
//! searches anew only for the clusters that lost their nearest. Unlike the steps of a chain, those
//! searches are independent: they share their passes over the screen, and the threads.

use ndarray::ArrayView2;

use super::dendrogram::Join;
use crate::cluster::centres::by_coordinates;
use crate::kernels::screen::{self, LANES, Norm, Screen, Seeker};
use crate::kernels::{distance, parallel};

/// Searches in one task.
const BLOCK: usize = 128;

#[derive(Clone, Copy)]
struct Cluster {
    /// One of its rows, as its name.
    row: usize,
    size: f64,
    nearest: Option<Link>,
}

#[derive(Clone, Copy)]
struct Link {
    to: usize,
    /// Half the squared height: what the merge would add to the summed squared distances.
    cost: f64,
}

struct Live {
    clusters: Vec<Cluster>,
    centroids: Vec<f64>,
    width: usize,
}

pub(super) fn joins(rows: ArrayView2<'_, f64>) -> Vec<Join> {
    let mut joins = Vec::with_capacity(rows.nrows());
    let mut live = Live::of_distinct(rows, &mut joins);
    while live.clusters.len() > 1 {
        live.find_nearest();
        if !live.merge_mutual_pairs(&mut joins) {
            // Rounding has left some links in a ring. Among fresh ones, the cheapest is mutual.
            live.clusters.iter_mut().for_each(|cluster| cluster.nearest = None);
        }
    }
    joins
}

impl Live {
    /// Joins equal rows at once; a search would have to measure every one against every other.
    fn of_distinct(rows: ArrayView2<'_, f64>, joins: &mut Vec<Join>) -> Self {
        let values = |row: usize| distance::row(rows, row);
        let mut order: Vec<usize> = (0..rows.nrows()).collect();
        order.sort_by(|&a, &b| by_coordinates(values(a), values(b)));
        // Centroids near the origin keep more of their digits.
        let origin = screen::middle(rows);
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
            let seeker = |&cluster: &usize| PartnerSeeker {
                live: self,
                screen: &screen,
                inverse_sizes: &inverse_sizes,
                cluster,
                inverse_size: inverse_sizes.as_flattened()[cluster],
                best: None,
                cost_limit: f32::INFINITY,
            };
            let mut seekers: Vec<_> = searching.iter().map(seeker).collect();
            let queries: Vec<f64> =
                searching.iter().flat_map(|&at| self.centroid(at)).copied().collect();
            screen.sift(&queries, &mut seekers);
            seekers.into_iter().map(|seeker| seeker.best).collect::<Vec<_>>()
        });
        for (cluster, link) in searching.into_iter().zip(links.into_iter().flatten()) {
            self.clusters[cluster].nearest = link;
        }
    }

    /// Returns whether there were any.
    fn merge_mutual_pairs(&mut self, joins: &mut Vec<Join>) -> bool {
        let mut next = Self { clusters: Vec::new(), centroids: Vec::new(), width: self.width };
        // Where each cluster that is not merged ends up.
        let mut places = vec![None; self.clusters.len()];
        for (at, &cluster) in self.clusters.iter().enumerate() {
            let mutual =
                |link: &Link| self.clusters[link.to].nearest.is_some_and(|back| back.to == at);
            match cluster.nearest.filter(mutual) {
                None => {
                    places[at] = Some(next.clusters.len());
                    next.clusters.push(cluster);
                    next.centroids.extend_from_slice(self.centroid(at));
                }
                Some(Link { to, cost }) if at < to => {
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
                cluster.nearest.and_then(|link| Some(Link { to: places[link.to]?, ..link }));
        }
        *self = next;
        places.contains(&None)
    }
}

struct PartnerSeeker<'a> {
    live: &'a Live,
    screen: &'a Screen,
    inverse_sizes: &'a [[f32; LANES]],
    cluster: usize,
    inverse_size: f32,
    best: Option<Link>,
    cost_limit: f32,
}

// A merge costs the squared distance between the centroids, over the sum of the inverse sizes.
impl Seeker for PartnerSeeker<'_> {
    #[inline(always)]
    fn limit(&self, panel: usize, lane: usize) -> f32 {
        self.cost_limit * (self.inverse_size + self.inverse_sizes[panel][lane])
    }

    fn consider(&mut self, other: usize) {
        let (live, own) = (self.live, self.cluster);
        let (a, b) = (live.clusters[own].size, live.clusters[other].size);
        let cost = distance::squared(live.centroid(own), live.centroid(other)) * (a * b / (a + b));
        // Both ends see a tie alike, and equidistant clusters pair off instead of all choosing one.
        let beats = |best: Link| (cost, own ^ other) < (best.cost, own ^ best.to);
        if other != own && self.best.is_none_or(beats) {
            self.best = Some(Link { to: other, cost });
            self.cost_limit = self.screen.limit(cost);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Linkage, chain, dendrogram};
    use super::*;
    use crate::kernels::awkward_tables;
    use crate::kernels::dispatch::on_every_instruction_set;

    #[test]
    fn centroids_give_the_merges_of_the_chain_when_nothing_ties() {
        on_every_instruction_set(|| {
            for (rows, width) in [(2, 1), (90, 1), (200, 3), (150, 20)] {
                let [_, _far, tiny, outlier, sorted, plain] = awkward_tables(width, rows, width);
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
    fn the_costs_add_up_to_the_total_spread_even_with_ties() {
        let [table, ..] = awkward_tables(1, 900, 3);
        let spread = table.var_axis(ndarray::Axis(0), 0.0).sum() * 900.0;
        let joins = joins(table.view());
        assert_eq!(joins.len(), 899);
        let costs: f64 = joins.iter().map(|join| join.height.powi(2) / 2.0).sum();
        assert!((costs - spread).abs() <= 1e-12 * spread);
    }
}
