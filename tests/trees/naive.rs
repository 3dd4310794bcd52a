//! A plain twin of the tree builder: it sorts every feature at every node, works out every
//! threshold's improvement in full, and walks one row at a time.

use mlshop::ndarray::{Array2, ArrayView1};
use mlshop::random::RandomState;
use mlshop::tree::{Criterion, Node, Tree};

const LARGEST: u32 = (1 << 31) - 1;

/// A node's number of rows, and its feature and threshold if it is split.
pub type Outline = (usize, Option<(usize, f64)>);

pub fn outline(tree: &Tree) -> Vec<Outline> {
    let split = |node: Node<'_>| node.split().map(|split| (split.feature, split.threshold));
    tree.nodes().map(|node| (node.n_samples(), split(node))).collect()
}

pub fn leaf<'a>(tree: &'a Tree, row: ArrayView1<'_, f64>) -> Node<'a> {
    let mut node = tree.root();
    while let Some(split) = node.split() {
        let value = f64::from(row[split.feature] as f32);
        node = if value <= split.threshold { split.left } else { split.right };
    }
    node
}

/// A forest's first tree.
#[derive(Clone, Copy, Debug)]
pub struct Twin {
    /// `None` for regression.
    pub criterion: Option<Criterion>,
    pub random_thresholds: bool,
    pub bootstrap: bool,
    pub max_features: usize,
    pub min_samples_leaf: usize,
    pub seed: u32,
}

#[derive(Clone, Copy)]
struct Row {
    index: usize,
    weight: f64,
    target: usize,
}

/// The weight of each target among some rows.
#[derive(Clone)]
struct Weights(Vec<f64>);

impl Weights {
    fn of(rows: &[Row], levels: usize) -> Self {
        let mut weights = vec![0.0; levels];
        rows.iter().for_each(|row| weights[row.target] += row.weight);
        Self(weights)
    }

    /// Σ weight · target^power.
    fn moment(&self, power: u32) -> f64 {
        self.0.iter().enumerate().map(|(target, weight)| weight * target.pow(power) as f64).sum()
    }

    fn impurity(&self, criterion: Option<Criterion>) -> f64 {
        let total = self.moment(0);
        let shares = self.0.iter().filter(|&&weight| weight > 0.0).map(|weight| weight / total);
        match criterion {
            Some(Criterion::Gini) => {
                1.0 - self.0.iter().map(|w| w * w).sum::<f64>() / (total * total)
            }
            Some(_) => shares.fold(0.0, |sum, share| sum - share * (share.ln() / 2f64.ln())),
            None => self.moment(2) / total - (self.moment(1) / total).powi(2),
        }
    }

    fn improvement(&self, criterion: Option<Criterion>) -> f64 {
        match criterion {
            Some(_) => -self.moment(0) * self.impurity(criterion),
            None => self.moment(1).powi(2) / self.moment(0),
        }
    }
}

impl Twin {
    pub fn grow(self, features: &Array2<f64>, targets: &[usize]) -> Vec<Outline> {
        let (n, d) = features.dim();
        let levels = targets.iter().max().unwrap() + 1;
        let seed = RandomState::new(self.seed).below(LARGEST as usize) as u32;
        let mut weights = vec![f64::from(!self.bootstrap); n];
        if self.bootstrap {
            let mut random = RandomState::new(seed);
            (0..n).for_each(|_| weights[random.below(n)] += 1.0);
        }
        let mut state = (RandomState::new(seed).below(LARGEST as usize) as u32).max(1);
        let mut next = || {
            state ^= state << 13;
            state ^= state >> 17;
            state ^= state << 5;
            state & LARGEST
        };

        let all = (0..n).map(|index| Row { index, weight: weights[index], target: targets[index] });
        let mut stack = vec![(all.filter(|row| row.weight > 0.0).collect::<Vec<_>>(), vec![])];
        let (mut nodes, mut order) = (Vec::new(), (0..d).collect::<Vec<_>>());
        while let Some((mut rows, known)) = stack.pop() {
            let whole = Weights::of(&rows, levels);
            let impurity = whole.impurity(self.criterion);
            if impurity <= f64::EPSILON || rows.len() < 2 * self.min_samples_leaf {
                nodes.push((rows.len(), None));
                continue;
            }
            let (mut best, mut best_improvement) = (None, f64::NEG_INFINITY);
            let (k, mut top, mut met, mut found, mut draws) = (known.len(), d, 0, 0, 0);
            while top > k + found && (draws < self.max_features || draws <= met + found) {
                draws += 1;
                let pick = met + next() as usize % (top - found - met);
                if pick < k {
                    order.swap(met, pick);
                    met += 1;
                    continue;
                }
                let feature = order[pick + found];
                let value = |row: &Row| features[[row.index, feature]] as f32;
                rows.sort_by(|a, b| value(a).total_cmp(&value(b)));
                let values: Vec<f32> = rows.iter().map(value).collect();
                if values[rows.len() - 1] <= values[0] + 1e-7 {
                    order.swap(pick + found, k + found);
                    found += 1;
                    continue;
                }
                top -= 1;
                order.swap(pick + found, top);
                let thresholds = self.thresholds(&values, &mut next);
                for (threshold, improvement) in
                    self.improvements(&rows, &values, thresholds, &whole)
                {
                    if improvement > best_improvement {
                        (best, best_improvement) = (Some((feature, threshold)), improvement);
                    }
                }
            }
            order[..k].copy_from_slice(&known);

            let sides = best.map(|(feature, threshold)| {
                let value = |row: &Row| f64::from(features[[row.index, feature]] as f32);
                rows.iter().partition::<Vec<Row>, _>(|row| value(row) <= threshold)
            });
            let sides = sides.filter(|(left, right)| {
                let part = |side| Weights::of(side, levels);
                let share = |side: Weights| {
                    side.moment(0) / whole.moment(0) * side.impurity(self.criterion)
                };
                let fall = impurity - share(part(right)) - share(part(left));
                whole.moment(0) / n as f64 * fall + f64::EPSILON >= 0.0
            });
            nodes.push((rows.len(), best.filter(|_| sides.is_some())));
            if let Some((left, right)) = sides {
                stack.extend([right, left].map(|side| (side, order[..k + found].to_vec())));
            }
        }
        nodes
    }

    fn thresholds(self, sorted: &[f32], mut next: impl FnMut() -> u32) -> Vec<f64> {
        if self.random_thresholds {
            let (low, high) = (f64::from(sorted[0]), f64::from(sorted[sorted.len() - 1]));
            let threshold = low + (high - low) * f64::from(next()) / f64::from(LARGEST);
            return vec![if threshold == high { low } else { threshold }];
        }
        let gaps = sorted.windows(2).filter(|pair| pair[1] > pair[0] + 1e-7);
        gaps.map(|pair| f64::from(pair[0]) / 2.0 + f64::from(pair[1]) / 2.0).collect()
    }

    /// The improvement of each of the rising thresholds that leaves enough rows on both sides.
    fn improvements(
        self,
        rows: &[Row],
        values: &[f32],
        thresholds: Vec<f64>,
        whole: &Weights,
    ) -> Vec<(f64, f64)> {
        let (mut left, mut right) = (Weights::of(&[], whole.0.len()), whole.clone());
        let (mut moved, mut improvements) = (0, Vec::new());
        for threshold in thresholds {
            while f64::from(values[moved]) <= threshold {
                left.0[rows[moved].target] += rows[moved].weight;
                right.0[rows[moved].target] -= rows[moved].weight;
                moved += 1;
            }
            if moved.min(rows.len() - moved) >= self.min_samples_leaf {
                improvements.push((
                    threshold,
                    right.improvement(self.criterion) + left.improvement(self.criterion),
                ));
            }
        }
        improvements
    }
}
