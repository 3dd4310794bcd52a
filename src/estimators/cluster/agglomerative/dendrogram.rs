//! The dendrogram: numbering its nodes, and cutting it into clusters.

use ndarray::Array1;
use serde::{Deserialize, Serialize};

use super::Linkage;
use crate::persist::{Consistency, ensure};

/// One step of an [`Agglomerative`](super::Agglomerative) clustering.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Merge {
    children: [usize; 2],
    height: f64,
    size: usize,
}

impl Merge {
    /// The two nodes that it joins.
    pub fn children(&self) -> [usize; 2] {
        self.children
    }

    /// The linkage distance between them.
    pub fn height(&self) -> f64 {
        self.height
    }

    /// The number of rows in both together.
    pub fn size(&self) -> usize {
        self.size
    }
}

/// A merge as the linkages find it: in any order, with each cluster named by one of its rows.
pub(crate) struct Join {
    pub(crate) rows: [usize; 2],
    pub(crate) height: f64,
}

pub(crate) fn merges(mut joins: Vec<Join>, linkage: Linkage) -> Vec<Merge> {
    joins.sort_by(|a, b| a.height.total_cmp(&b.height));
    let rows = joins.len() + 1;
    let mut parents: Vec<usize> = (0..2 * rows - 1).collect();
    let mut merges = Vec::with_capacity(joins.len());
    for join in joins {
        let mut children = join.rows.map(|row| root(&mut parents, row));
        // The order of the children decides the clusters' numbers, so it is scikit-learn's.
        if linkage != Linkage::Single {
            children.sort_unstable();
        }
        children.iter().for_each(|&child| parents[child] = rows + merges.len());
        let size = size_under(children, &merges, rows);
        merges.push(Merge { children, height: join.height, size });
    }
    merges
}

fn size_under(children: [usize; 2], merges: &[Merge], rows: usize) -> usize {
    children.iter().map(|child| child.checked_sub(rows).map_or(1, |merge| merges[merge].size)).sum()
}

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

/// Undoes the last `clusters − 1` merges. Like scikit-learn, it keeps the open nodes in a binary
/// max-heap, and numbers the clusters by their places in it.
pub(super) fn cut(merges: &[Merge], clusters: usize) -> Array1<usize> {
    let (rows, top) = (merges.len() + 1, 2 * merges.len());
    let mut heap = vec![top];
    for _ in 1..clusters {
        let [first, second] = merges[heap[0] - rows].children;
        push(&mut heap, first);
        replace_top(&mut heap, second);
    }
    let mut labels = vec![0; top + 1];
    heap.iter().enumerate().for_each(|(label, &node)| labels[node] = label);
    for (index, merge) in merges[..rows - clusters].iter().enumerate().rev() {
        merge.children.iter().for_each(|&child| labels[child] = labels[rows + index]);
    }
    labels.truncate(rows);
    labels.into()
}

// The standard library's heap does not promise its layout, which here is part of the answer.
fn push(heap: &mut Vec<usize>, node: usize) {
    let mut at = heap.len();
    heap.push(node);
    while at > 0 && heap[(at - 1) / 2] < heap[at] {
        heap.swap(at, (at - 1) / 2);
        at = (at - 1) / 2;
    }
}

fn replace_top(heap: &mut [usize], node: usize) {
    let mut at = 0;
    heap[0] = node;
    while let Some(child) =
        (2 * at + 1..heap.len().min(2 * at + 3)).max_by_key(|&child| heap[child])
        && heap[child] > node
    {
        heap.swap(at, child);
        at = child;
    }
}

pub(super) fn check(merges: &[Merge]) -> Consistency {
    let rows = merges.len() + 1;
    let mut merged = vec![false; 2 * rows];
    for (index, merge) in merges.iter().enumerate() {
        for child in merge.children {
            ensure(child < rows + index && !merged[child], "its merges do not form a tree")?;
            merged[child] = true;
        }
        ensure(
            merge.size == size_under(merge.children, merges, rows),
            "a merge has the wrong size",
        )?;
        ensure(merge.height.is_finite() && merge.height >= 0.0, "a height is out of range")?;
    }
    Ok(())
}
