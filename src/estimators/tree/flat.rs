//! A breadth-first tree layout for branch-free prediction of large batches.

use super::key::key_of;
use super::structure::{Structure, Subtree, round_down};
use crate::kernels::prefetch;

/// The rows that are under way at once. Their features stay in the first-level cache.
const GROUP: usize = 256;
/// The rows whose nodes are kept in registers.
const LANES: usize = 8;
/// Rows at a leaf are set aside below the depth of a balanced tree, and then after so many levels.
const STEPS: usize = 5;
/// The keys of a row are fetched from memory this many rows early.
const PREFETCH_ROWS: usize = 32;

/// A leaf is its own left child, and sends every row left.
#[derive(Clone, Copy)]
struct FlatNode {
    /// The highest key that goes left.
    limit: u32,
    feature: u16,
    /// How many nodes further on the left child is. The right child follows it.
    to_left: u16,
}

/// The nodes, level by level.
pub(super) struct FlatTree {
    nodes: Vec<FlatNode>,
    subtrees: Vec<Subtree>,
}

impl FlatTree {
    /// `None` if a level or the table is too wide for a [`FlatNode`].
    pub(super) fn new(tree: &Structure) -> Option<Self> {
        let len = 2 * tree.splits.len() + 1;
        let mut nodes = vec![FlatNode { limit: u32::MAX, feature: 0, to_left: 0 }; len];
        let mut subtrees = vec![tree.root(); len];
        // The places of the splits alone, which spares a branch at each node.
        let (mut queue, mut queued) = (vec![0; tree.splits.len() + 1], 1);
        for turn in 0..tree.splits.len() {
            let (at, left) = (queue[turn], 2 * turn + 1);
            let split = subtrees[at].split(&tree.splits)?;
            nodes[at] = FlatNode {
                limit: key_of(round_down(split.threshold)),
                feature: split.feature().try_into().ok()?,
                to_left: (left - at).try_into().ok()?,
            };
            for (place, child) in (left..).zip(subtrees[at].children(split)) {
                (subtrees[place], queue[queued]) = (child, place);
                queued += usize::from(child.n_splits > 0);
            }
        }
        Some(Self { nodes, subtrees })
    }

    /// Finds the leaves of some `rows` of a block of keys that has no missing values.
    pub(super) fn find_leaves(&self, keys: &[u32], width: usize, rows: &[u32], leaves: &mut [u32]) {
        for (index, group) in rows.chunks(GROUP).enumerate() {
            let mut coming = rows.get(index * GROUP + PREFETCH_ROWS..).unwrap_or_default();
            // The first `active` places hold the rows that are not yet at a leaf. The next few
            // are walked too, so every place holds some row.
            let (mut rows, mut nodes, mut active) = ([0; GROUP], [0; GROUP], group.len());
            rows[..active].copy_from_slice(group);
            let mut steps = self.nodes.len().ilog2() as usize + 1;
            while active > 0 {
                let padded = active.next_multiple_of(LANES);
                self.descend(keys, width, &rows[..padded], &mut nodes[..padded], steps, coming);
                (steps, coming) = (STEPS, &[]);
                for place in 0..std::mem::take(&mut active) {
                    let (row, node) = (rows[place], nodes[place]);
                    let Subtree { n_splits, first_leaf, .. } = self.subtrees[node as usize];
                    leaves[row as usize] = first_leaf;
                    (rows[active], nodes[active]) = (row, node);
                    active += usize::from(n_splits > 0);
                }
            }
        }
    }

    /// Takes each row down some levels. Not inlined, so that it has all the registers.
    #[inline(never)]
    fn descend(
        &self,
        keys: &[u32],
        width: usize,
        rows: &[u32],
        nodes: &mut [u32],
        steps: usize,
        coming: &[u32],
    ) {
        let (tree, mut coming) = (&self.nodes[..], coming.iter());
        for (rows, nodes) in
            rows.as_chunks::<LANES>().0.iter().zip(nodes.as_chunks_mut::<LANES>().0)
        {
            for &row in coming.by_ref().take(LANES) {
                prefetch(keys, row as usize * width);
                prefetch(keys, row as usize * width + width - 1);
            }
            let (mut row_keys, mut at) = ([&keys[..width]; LANES], [0; LANES]);
            for lane in 0..LANES {
                row_keys[lane] = &keys[rows[lane] as usize * width..][..width];
                at[lane] = nodes[lane] as usize;
            }
            for _ in 0..steps {
                for lane in 0..LANES {
                    let node = &tree[at[lane]];
                    let is_right = node.limit < row_keys[lane][usize::from(node.feature)];
                    at[lane] += usize::from(node.to_left) + usize::from(is_right);
                }
            }
            for lane in 0..LANES {
                nodes[lane] = at[lane] as u32;
            }
        }
    }
}
