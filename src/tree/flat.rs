//! A tree laid out for large batches of rows, which go down it together and without a branch.

use super::key::key_of;
use super::structure::{Structure, round_down};

/// The rows that are under way at once. Their features stay in the first-level cache.
const GROUP: usize = 256;
/// The rows whose nodes are kept in registers.
const LANES: usize = 8;
/// The levels that rows descend before those at a leaf are set aside.
const STEPS: usize = 8;

/// A leaf is its own left child, and sends every row left.
#[derive(Clone, Copy)]
struct FlatNode {
    feature: u32,
    /// The highest key that goes left.
    limit: u32,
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
                None => FlatNode { feature: 0, limit: u32::MAX, left: at as u32, leaf },
                Some(split) => {
                    let (feature, left) = (split.feature() as u32, queue.len() as u32);
                    queue.extend(subtree.children(split));
                    FlatNode { feature, limit: key_of(round_down(split.threshold)), left, leaf }
                }
            });
        }
        Self(nodes)
    }

    /// Finds the leaf of each row of a block of keys that has no missing values.
    pub(super) fn find_leaves(&self, block: &[u32], width: usize, leaves: &mut [u32]) {
        for (keys, leaves) in block.chunks(GROUP * width).zip(leaves.chunks_mut(GROUP)) {
            // The first `active` places hold the rows that are not yet at a leaf. The next few
            // are walked too, so every place holds some row.
            let (mut rows, mut nodes, mut active) = ([0; GROUP], [0; GROUP], leaves.len());
            rows.iter_mut().zip(0..active as u32).for_each(|(place, row)| *place = row);
            while active > 0 {
                let padded = active.next_multiple_of(LANES);
                descend(&self.0, keys, width, &rows[..padded], &mut nodes[..padded]);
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

/// Takes each row down [`STEPS`] levels. Apart from its caller, it has the registers to itself.
#[inline(never)]
fn descend(tree: &[FlatNode], keys: &[u32], width: usize, rows: &[u32], nodes: &mut [u32]) {
    for (rows, nodes) in rows.as_chunks::<LANES>().0.iter().zip(nodes.as_chunks_mut::<LANES>().0) {
        let (mut row_keys, mut at) = ([&keys[..width]; LANES], [0; LANES]);
        for lane in 0..LANES {
            row_keys[lane] = &keys[rows[lane] as usize * width..][..width];
            at[lane] = nodes[lane] as usize;
        }
        for _ in 0..STEPS {
            for lane in 0..LANES {
                let node = &tree[at[lane]];
                let is_right = node.limit < row_keys[lane][node.feature as usize];
                at[lane] = (node.left + u32::from(is_right)) as usize;
            }
        }
        for lane in 0..LANES {
            nodes[lane] = at[lane] as u32;
        }
    }
}
