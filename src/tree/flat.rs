//! A tree laid out for large batches of rows, which go down it together and without a branch.

use super::structure::{Structure, round_down};

/// The rows that are under way at once. Their features stay in the first-level cache.
const GROUP: usize = 256;
/// The levels that rows descend before those at a leaf are set aside.
const STEPS: usize = 4;

/// A leaf is its own left child, and sends every row left.
#[derive(Clone, Copy)]
struct FlatNode {
    feature: u32,
    threshold: f32,
    /// The right child is the next node.
    left: u32,
    leaf: u32,
}

/// The nodes, level by level.
pub(super) struct FlatTree(Vec<FlatNode>);

impl FlatTree {
    pub(super) fn new(tree: &Structure) -> Self {
        let len = 2 * tree.splits.len() + 1;
        let (mut nodes, mut queue) = (Vec::with_capacity(len), Vec::with_capacity(len));
        queue.push(tree.root());
        for at in 0..len {
            let (subtree, leaf) = (queue[at], queue[at].first_leaf);
            nodes.push(match subtree.split(&tree.splits) {
                None => FlatNode { feature: 0, threshold: f32::INFINITY, left: at as u32, leaf },
                Some(split) => {
                    let (feature, left) = (split.feature() as u32, queue.len() as u32);
                    queue.extend(subtree.children(split));
                    FlatNode { feature, threshold: round_down(split.threshold), left, leaf }
                }
            });
        }
        Self(nodes)
    }

    /// Finds the leaf of each row of a block that has no missing values.
    pub(super) fn find_leaves(&self, block: &[f32], width: usize, leaves: &mut [u32]) {
        for (values, leaves) in block.chunks(GROUP * width).zip(leaves.chunks_mut(GROUP)) {
            // The first `active` places hold the rows that are not yet at a leaf.
            let (mut rows, mut nodes, mut active) = ([0; GROUP], [0; GROUP], leaves.len());
            rows.iter_mut().zip(0..).for_each(|(place, row)| *place = row);
            while active > 0 {
                for _ in 0..STEPS {
                    descend(&self.0, values, width, &rows[..active], &mut nodes[..active]);
                }
                for place in 0..std::mem::take(&mut active) {
                    let (row, node) = (rows[place], nodes[place]);
                    let FlatNode { left, leaf, .. } = self.0[node as usize];
                    leaves[row as usize] = leaf;
                    (rows[active], nodes[active]) = (row, node);
                    active += usize::from(left != node);
                }
            }
        }
    }
}

/// Takes each row down a level. No row waits for another, so the processor overlaps their loads.
#[inline(never)]
fn descend(tree: &[FlatNode], values: &[f32], width: usize, rows: &[u32], nodes: &mut [u32]) {
    for (at, &row) in nodes.iter_mut().zip(rows) {
        let node = &tree[*at as usize];
        let value = values[row as usize * width + node.feature as usize];
        *at = node.left + u32::from(value > node.threshold);
    }
}
