//! The contingency table of two labelings: pair counts, entropy and mutual information.

use ndarray::ArrayView1;

use crate::estimator::input::Classes;
use crate::{Label, Result};

/// Only the cells that hold a row are kept, so that memory is linear in the rows.
pub(super) struct Contingency {
    rows: usize,
    /// The sizes of the true classes, and of the clusters.
    sizes: [Vec<usize>; 2],
    cells: Vec<Cell>,
}

struct Cell {
    class: usize,
    cluster: usize,
    count: usize,
}

/// Numbers of pairs of rows. They are exact: products of two of them still fit.
pub(super) struct Pairs {
    pub(super) all: i128,
    pub(super) same_class: i128,
    pub(super) same_cluster: i128,
    pub(super) same_in_both: i128,
}

impl Contingency {
    pub(super) fn of(
        truth: ArrayView1<'_, impl Label>,
        clusters: ArrayView1<'_, impl Label>,
    ) -> Result<Self> {
        super::require_pairs(truth.len(), clusters.len())?;
        let (truth, clusters) = (Classes::of(truth), Classes::of(clusters));
        let groups = [truth.sorted.len(), clusters.sorted.len()];
        Ok(Self::count(&truth.indices, &clusters.indices, groups))
    }

    fn count(truth: &[u32], clusters: &[u32], groups: [usize; 2]) -> Self {
        let mut keys: Vec<u64> =
            truth.iter().zip(clusters).map(|(&a, &b)| u64::from(a) << 32 | u64::from(b)).collect();
        keys.sort_unstable();
        let cell = |run: &[u64]| Cell {
            class: (run[0] >> 32) as usize,
            cluster: run[0] as u32 as usize,
            count: run.len(),
        };
        let cells: Vec<Cell> = keys.chunk_by(|a, b| a == b).map(cell).collect();
        let mut sizes = groups.map(|count| vec![0; count]);
        for cell in &cells {
            sizes[0][cell.class] += cell.count;
            sizes[1][cell.cluster] += cell.count;
        }
        Self { rows: keys.len(), sizes, cells }
    }

    /// Whether the groupings differ only in their names.
    pub(super) fn agrees(&self) -> bool {
        self.sizes.iter().all(|sizes| sizes.len() == self.cells.len())
    }

    /// Whether one side has all rows together or all apart, so that no shuffle changes anything.
    pub(super) fn is_trivial(&self) -> bool {
        self.sizes.iter().any(|sizes| sizes.len() == 1 || sizes.len() == self.rows)
    }

    pub(super) fn pairs(&self) -> Pairs {
        let among = |count: usize| count as i128 * (count as i128 - 1) / 2;
        let [same_class, same_cluster] =
            self.sizes.each_ref().map(|sizes| sizes.iter().map(|&size| among(size)).sum());
        let same_in_both = self.cells.iter().map(|cell| among(cell.count)).sum();
        Pairs { all: among(self.rows), same_class, same_cluster, same_in_both }
    }

    /// Of the classes and of the clusters, in nats.
    pub(super) fn entropies(&self) -> [f64; 2] {
        let term = |&size: &usize| self.information(size, size, size);
        self.sizes.each_ref().map(|sizes| sizes.iter().map(term).sum())
    }

    pub(super) fn mutual_information(&self) -> f64 {
        let term = |cell: &Cell| {
            self.information(cell.count, self.sizes[0][cell.class], self.sizes[1][cell.cluster])
        };
        self.cells.iter().map(term).sum::<f64>().max(0.0)
    }

    /// The mean mutual information over all ways to shuffle one side.
    pub(super) fn expected_mutual_information(&self) -> f64 {
        // Groups of one size add the same amount, and n rows have under √(2n) different sizes.
        let [classes, clusters] = self.sizes.clone().map(|mut sizes| {
            sizes.sort_unstable();
            sizes.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f64)).collect::<Vec<_>>()
        });
        let mut total = 0.0;
        for &(class, class_repeats) in &classes {
            for &(cluster, repeats) in &clusters {
                total += class_repeats * repeats * self.expected_information(class, cluster);
            }
        }
        total
    }

    /// What a cell of `shared` rows adds, given the sizes of its class and its cluster.
    fn information(&self, shared: usize, class: usize, cluster: usize) -> f64 {
        if shared == 0 {
            return 0.0;
        }
        let (rows, shared) = (self.rows as f64, shared as f64);
        shared / rows * (rows * shared / (class as f64 * cluster as f64)).ln()
    }

    /// The mean of `information` when the overlap is left to chance, and so is hypergeometric.
    ///
    /// The odds are built outwards from the likeliest overlap by the ratio of neighbouring terms.
    /// That needs no factorials, and can stop where the tails no longer count.
    fn expected_information(&self, class: usize, cluster: usize) -> f64 {
        const NEGLIGIBLE: f64 = 1e-20;
        let rise = |shared: usize| {
            let outside_both = self.rows + shared - class - cluster;
            (class - shared) as f64 * (cluster - shared) as f64
                / ((shared + 1) as f64 * (outside_both + 1) as f64)
        };
        let (least, most) = ((class + cluster).saturating_sub(self.rows), class.min(cluster));
        let likeliest = (class + 1) as f64 * (cluster + 1) as f64 / (self.rows + 2) as f64;
        let likeliest = (likeliest as usize).clamp(least, most);

        let (mut mass, mut sum) = (1.0, self.information(likeliest, class, cluster));
        let mut add = |shared, odds: f64| {
            mass += odds;
            sum += odds * self.information(shared, class, cluster);
        };
        let (mut shared, mut odds) = (likeliest, 1.0);
        while shared < most && odds > NEGLIGIBLE {
            (shared, odds) = (shared + 1, odds * rise(shared));
            add(shared, odds);
        }
        (shared, odds) = (likeliest, 1.0);
        while shared > least && odds > NEGLIGIBLE {
            (shared, odds) = (shared - 1, odds / rise(shared - 1));
            add(shared, odds);
        }
        sum / mass
    }
}
