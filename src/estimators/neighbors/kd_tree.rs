//! A k-d tree whose leaves are panels, for rows of few columns.

use std::ops::Range;

use ndarray::ArrayView2;
use pulp::Simd;

use super::heap::{Neighbor, NeighborHeap};
use super::metric::Metric;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::screen::Norm;
use crate::kernels::term::{AbsoluteDifference, SquaredDifference};
use crate::kernels::{distance, parallel, scan};

/// Nodes are in preorder, and each splits its panels in half, so no links are stored.
#[derive(Clone, Debug)]
pub(super) struct KdTree {
    nodes: Vec<Node>,
    /// For each node and column, the least and the greatest value.
    boxes: Vec<[f64; 2]>,
    leaves: Panels,
    /// The row in each lane of `leaves`.
    rows: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    column: usize,
    /// The greatest value of `column` on the left.
    threshold: f64,
    /// Among many equal rows, this rules out the nodes that hold only later ones.
    earliest_row: usize,
}

/// A node and the run of panels under it.
#[derive(Clone, Copy, Default)]
pub(super) struct Subtree {
    node: usize,
    first_panel: usize,
    panels: usize,
}

/// The subtrees that a search has yet to visit, each with the query's offset from its splitting
/// plane. There is at most one per level.
pub(super) struct SearchStack([(Subtree, f64); usize::BITS as usize]);

impl SearchStack {
    pub(super) fn new() -> Self {
        Self([Default::default(); usize::BITS as usize])
    }
}

impl Subtree {
    #[inline(always)]
    fn child(self, right: bool) -> Self {
        let half = self.panels / 2;
        // Arithmetic, because a branch on the side is as good as random.
        let side = usize::from(right);
        Self {
            node: self.node + 1 + side * (2 * half - 1),
            first_panel: self.first_panel + side * half,
            panels: half + side * (self.panels % 2),
        }
    }
}

impl KdTree {
    /// A search visits ever more leaves as columns are added; past this, screening all is faster.
    pub(super) fn is_worthwhile(rows: usize, width: usize) -> bool {
        width <= 12 && rows >= LANES * 3usize.pow(width as u32)
    }

    pub(super) fn new(matrix: ArrayView2<'_, f64>) -> Self {
        Self::of_rows(matrix, 0..matrix.nrows())
    }

    /// A tree over some of the matrix's rows: at least one.
    pub(super) fn of_rows(matrix: ArrayView2<'_, f64>, rows: impl Iterator<Item = usize>) -> Self {
        let mut keys: Vec<u128> = rows.map(|row| row as u128).collect();
        let count = 2 * keys.len().div_ceil(LANES) - 1;
        let mut nodes = vec![Node::default(); count];
        let mut boxes = vec![[f64::INFINITY, f64::NEG_INFINITY]; count * matrix.ncols()];
        grow(matrix, &mut keys, &mut nodes, &mut boxes);
        let rows: Vec<usize> = keys.into_iter().map(row_of).collect();
        Self { nodes, boxes, leaves: Panels::select(matrix, &rows), rows }
    }

    /// The leaf in whose cell `query` lies. Queries in this order share their cache lines.
    pub(super) fn leaf_of(&self, query: &[f64]) -> usize {
        self.descend(self.root(), query, |_, _| ())
    }

    pub(super) fn rows(&self) -> &[usize] {
        &self.rows
    }

    #[inline(always)]
    pub(super) fn leaves(&self) -> &Panels {
        &self.leaves
    }

    #[inline(always)]
    pub(super) fn root(&self) -> Subtree {
        Subtree { node: 0, first_panel: 0, panels: self.leaves.count() }
    }

    /// The part of [`rows`](Self::rows) that lies under a subtree.
    #[inline(always)]
    pub(super) fn positions(&self, Subtree { first_panel, panels, .. }: Subtree) -> Range<usize> {
        first_panel * LANES..self.rows.len().min((first_panel + panels) * LANES)
    }

    #[inline(always)]
    pub(super) fn bounding_box(&self, subtree: Subtree) -> &[[f64; 2]] {
        &self.boxes[subtree.node * self.leaves.width()..][..self.leaves.width()]
    }

    /// The child on the side of `query` and then the other, or `None` at a leaf.
    #[inline(always)]
    pub(super) fn children(&self, subtree: Subtree, query: &[f64]) -> Option<[Subtree; 2]> {
        let node = &self.nodes[subtree.node];
        let is_right = query[node.column] > node.threshold;
        (subtree.panels > 1).then(|| [subtree.child(is_right), subtree.child(!is_right)])
    }

    /// Goes down to the panel nearest `query`, calling `pass` on each subtree that it skips.
    #[inline(always)]
    fn descend(&self, mut at: Subtree, query: &[f64], mut pass: impl FnMut(Subtree, f64)) -> usize {
        while at.panels > 1 {
            let node = &self.nodes[at.node];
            let offset = query[node.column] - node.threshold;
            pass(at.child(offset <= 0.0), offset);
            at = at.child(offset > 0.0);
        }
        at.first_panel
    }

    /// Fills `heap`. `matrix` holds the rows that the tree was built on.
    #[inline(always)]
    pub(super) fn search<S: Simd>(
        &self,
        simd: S,
        matrix: ArrayView2<'_, f64>,
        metric: Metric,
        query: &[f64],
        heap: &mut NeighborHeap,
        SearchStack(pending): &mut SearchStack,
    ) {
        let (norm, mut reach) = (metric.norm(), heap.farthest());
        let mut waiting = 1;
        pending[0] = (self.root(), 0.0);
        while waiting > 0 {
            waiting -= 1;
            let (subtree, offset) = pending[waiting];
            if norm.of(offset) > reach.distance
                || !self.min_distance(subtree.node, norm, query).is_nearer_than(reach)
            {
                continue;
            }
            let panel = self.descend(
                subtree,
                query,
                #[inline(always)]
                |far, offset| {
                    pending[waiting] = (far, offset);
                    waiting += 1;
                },
            );
            let sums = match norm {
                Norm::Manhattan => self.leaves.measure_one(simd, AbsoluteDifference, panel, query),
                _ => self.leaves.measure_one(simd, SquaredDifference, panel, query),
            };
            let rows = &self.rows[self.leaves.rows_of(panel)];
            for lane in scan::lanes_at_most(simd, &sums, reach.distance) {
                let Some(&row) = rows.get(lane) else { break };
                let distance = match metric {
                    Metric::Minkowski { .. } => metric.reduced(query, distance::row(matrix, row)),
                    _ => sums[lane],
                };
                heap.push(Neighbor { distance, row });
            }
            reach = heap.farthest();
            reach.distance = metric.radius(reach.distance);
        }
    }

    /// No row under `node` is nearer than this. It is summed as a row's distance is, so that
    /// rounding cannot lift it above one.
    #[inline(always)]
    fn min_distance(&self, node: usize, norm: Norm, query: &[f64]) -> Neighbor {
        let mut distance = 0.0;
        for (&value, &[least, greatest]) in query.iter().zip(&self.boxes[node * query.len()..]) {
            let inside = if value < least { least } else { value };
            distance += norm.of(value - if inside > greatest { greatest } else { inside });
        }
        Neighbor { distance, row: self.nodes[node].earliest_row }
    }
}

/// A row under a value, packed so that integer order is by value and then by row.
fn key(value: f64, row: usize) -> u128 {
    let bits = value.to_bits();
    let ordered = if value.is_sign_negative() { !bits } else { bits | 1 << 63 };
    u128::from(ordered) << 64 | row as u128
}

fn row_of(key: u128) -> usize {
    key as u64 as usize
}

/// Builds the subtree over the rows of `keys`, and leaves those in the order of its lanes.
fn grow(
    matrix: ArrayView2<'_, f64>,
    keys: &mut [u128],
    nodes: &mut [Node],
    boxes: &mut [[f64; 2]],
) {
    let width = matrix.ncols();
    let (node, nodes) = nodes.split_first_mut().expect("a subtree has a root");
    let (ranges, boxes) = boxes.split_at_mut(width);
    node.earliest_row = usize::MAX;
    for row in keys.iter().copied().map(row_of) {
        node.earliest_row = node.earliest_row.min(row);
        for ([least, greatest], &value) in ranges.iter_mut().zip(distance::row(matrix, row)) {
            *least = if value < *least { value } else { *least };
            *greatest = if value > *greatest { value } else { *greatest };
        }
    }
    let half = keys.len().div_ceil(LANES) / 2;
    if half == 0 {
        return;
    }

    let spread = |column: &usize| ranges[*column][1] - ranges[*column][0];
    node.column = (0..width).max_by(|a, b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
    let values = matrix.column(node.column);
    keys.iter_mut().for_each(|slot| *slot = key(values[row_of(*slot)], row_of(*slot)));
    node.threshold = values[row_of(*keys.select_nth_unstable(half * LANES - 1).1)];

    let in_parallel = parallel::worth_threads(keys.len() * 256);
    let (keys, nodes) = (keys.split_at_mut(half * LANES), nodes.split_at_mut(2 * half - 1));
    let boxes = boxes.split_at_mut((2 * half - 1) * width);
    let mut left = || grow(matrix, keys.0, nodes.0, boxes.0);
    let mut right = || grow(matrix, keys.1, nodes.1, boxes.1);
    if in_parallel {
        rayon::join(left, right);
    } else {
        left();
        right();
    }
}
