//! Isolation trees: grown as extra trees, and kept in a form that is walked without branches.

use std::f64::consts::EULER_GAMMA;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

use super::sampling::without_replacement;
use crate::Result;
use crate::estimator::Training;
use crate::kernels::parallel::map_blocks;
use crate::kernels::require_memory;
use crate::random::RandomState;
use crate::tree::params::{Settings, Thresholds};
use crate::tree::{MaxFeatures, Model, Sampling, Seeds, Tree, next_seed, round_down};

/// The trees that a row goes down at once, so that their loads overlap.
const WALKS: usize = 50;

/// At least one tree, all of the same depth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct IsolationTrees(Vec<CompleteTree>);

/// The children of node `n` are `2n` and `2n + 1`. A leaf above the last level fills all of that
/// level below it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct CompleteTree {
    /// By node, from 1: a feature, and its largest value that goes left.
    cuts: Vec<(u32, f32)>,
    /// By leaf, the splits that its rows took and would still take to be alone.
    path_lengths: Vec<f64>,
}

impl IsolationTrees {
    /// A tree for each seed, on a sample of the given shape.
    pub(super) fn grow(
        table: ArrayView2<'_, f64>,
        (n_rows, width): (usize, usize),
        bootstrap: bool,
        seeds: &[u32],
    ) -> Result<Self> {
        let size = n_rows.next_power_of_two().max(2);
        require_memory("the trees", seeds.len(), 16 * size)?;
        let (max_depth, max_features) = (Some(size.ilog2() as usize), MaxFeatures::Count(1));
        // A node takes the one split that it tries, so the targets only need to differ.
        let settings = Settings {
            max_depth,
            max_features,
            min_impurity_decrease: f64::NEG_INFINITY,
            ..Settings::with(Thresholds::Random)
        };
        let targets = Vec::from_iter((0..n_rows).map(|row| row as f64));
        let grow = |seed: u32| {
            let random = &mut RandomState::new(seed);
            let features = without_replacement(table.ncols(), width, random);
            let mut rows = match bootstrap {
                true => (0..n_rows).map(|_| random.below(table.nrows())).collect(),
                false => without_replacement(table.nrows(), n_rows, random),
            };
            // As in scikit-learn, a row that is drawn twice counts once.
            rows.sort_unstable();
            rows.dedup();
            let sample =
                Array2::from_shape_fn((rows.len(), width), |(i, j)| table[(rows[i], features[j])]);
            let data = Training { values: &targets[..rows.len()], ..Training::new(sample.view()) };
            // The forest seeds the tree, which seeds its splitter.
            let splits = (0..2).fold(seed, |seed, _| next_seed(&mut RandomState::new(seed)));
            let model = Model::fit(
                &settings,
                data,
                &Sampling::new(&settings, data)?,
                &[Seeds { rows: 0, splits }],
            )?;
            Ok(CompleteTree::of(&model.trees()[0], &features, size))
        };
        let cost = (256 + width).saturating_mul(n_rows * seeds.len());
        let trees = map_blocks(seeds.len(), 1, cost, &|tree| grow(seeds[tree.start]));
        trees.into_iter().collect::<Result<_>>().map(Self)
    }

    /// The mean number of splits that set the row apart.
    pub fn mean_path_length(&self, row: &[f64]) -> f64 {
        let (size, mut total) = (self.0[0].cuts.len(), 0.0);
        for trees in self.0.chunks(WALKS) {
            let mut nodes = [1; WALKS];
            for _ in 0..size.ilog2() {
                for (node, tree) in nodes.iter_mut().zip(trees) {
                    let (feature, cut) = tree.cuts[*node];
                    *node = 2 * *node + usize::from(row[feature as usize] as f32 > cut);
                }
            }
            total += trees
                .iter()
                .zip(nodes)
                .map(|(tree, node)| tree.path_lengths[node - size])
                .sum::<f64>();
        }
        total / self.0.len() as f64
    }

    /// Whether loaded trees can be walked with rows of this width.
    pub fn is_sound(&self, n_features: usize) -> bool {
        let size = self.0.first().map_or(0, |tree| tree.cuts.len());
        let is_sound = |CompleteTree { cuts, path_lengths }: &CompleteTree| {
            [cuts.len(), path_lengths.len()] == [size; 2]
                && cuts.iter().all(|cut| (cut.0 as usize) < n_features)
                && path_lengths.iter().all(|length| (0.0..1e3).contains(length))
        };
        size.is_power_of_two() && self.0.iter().all(is_sound)
    }
}

impl CompleteTree {
    /// `features` are the table's columns that the tree was grown on.
    fn of(tree: &Tree, features: &[usize], size: usize) -> Self {
        let (mut cuts, mut path_lengths) = (vec![(0, 0.0); size], vec![0.0; size]);
        let mut pending = vec![(tree.root(), 1)];
        while let Some((node, at)) = pending.pop() {
            if let Some(split) = node.split() {
                cuts[at] = (features[split.feature] as u32, round_down(split.threshold));
                pending.extend([(split.left, 2 * at), (split.right, 2 * at + 1)]);
            } else {
                let (span, length) = (size >> node.depth(), average_path_length(node.n_samples()));
                path_lengths[at * span - size..][..span].fill(node.depth() as f64 + length);
            }
        }
        Self { cuts, path_lengths }
    }
}

/// That of a failed search in a binary search tree of so many rows.
pub(super) fn average_path_length(count: usize) -> f64 {
    let others = count.saturating_sub(1) as f64;
    if count <= 2 {
        others
    } else {
        2.0 * (others.ln() + EULER_GAMMA) - 2.0 * others / count as f64
    }
}
