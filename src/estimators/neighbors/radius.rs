//! The search for all rows within a fixed Euclidean radius.
//!
//! A panel of queries that lie close together goes down the k-d tree as one, so that a node's box
//! is tested against all of them with vector instructions. Nothing is stored: a [`Visitor`] takes
//! the neighbours as they are found.

use std::ops::Range;

use ndarray::ArrayView2;
use pulp::Simd;

use super::kd_tree::{KdTree, Subtree};
use crate::kernels::panels::{LANES, PanelColumn};
use crate::kernels::scan::{self, LaneSet};
use crate::kernels::term::SquaredDifference;
use crate::kernels::{distance, vectorised};

/// Some rows of a matrix, in the order of a k-d tree's leaves. A row's place in that order is its
/// *position*, and each [`LANES`] positions are one leaf.
pub(crate) struct RadiusIndex {
    tree: KdTree,
    /// The rows' values, by position.
    values: Vec<f64>,
    width: usize,
}

/// Takes the results for one leaf of queries.
pub(crate) trait Visitor {
    /// Those of `queries` whose neighbours among these `positions` are still of interest.
    fn filter(&mut self, queries: LaneSet, _positions: Range<usize>) -> LaneSet {
        queries
    }

    /// The query in lane `query` has these `neighbors` in the leaf that starts at position `first`.
    fn visit(&mut self, query: usize, first: usize, neighbors: LaneSet);
}

impl RadiusIndex {
    /// `rows` must not be empty.
    pub(crate) fn new(matrix: ArrayView2<'_, f64>, rows: &[usize]) -> Self {
        let tree = KdTree::of_rows(matrix, rows.iter().copied());
        let values = distance::gather(matrix, tree.rows().iter().copied());
        Self { tree, values, width: matrix.ncols() }
    }

    /// The row at each position.
    pub(crate) fn rows(&self) -> &[usize] {
        self.tree.rows()
    }

    /// Gives `visitor` the rows of this index within `radius` of the rows in one `leaf` of
    /// `queries`. Near leaves tend to come first.
    pub(crate) fn search(
        &self,
        queries: &Self,
        leaf: usize,
        radius: f64,
        visitor: &mut impl Visitor,
    ) {
        let (limit, width) = (radius * radius, self.width);
        let (columns, leaves) = (queries.tree.leaves().columns(leaf), self.tree.leaves());
        let values = &queries.values[leaf * LANES * width..];
        let all = LaneSet::below(queries.tree.leaves().rows_of(leaf).len());
        let mut stack: Vec<(Subtree, LaneSet)> = vec![(self.tree.root(), all)];
        vectorised!(|simd| while let Some((subtree, active)) = stack.pop() {
            let active = visitor.filter(active, self.tree.positions(subtree));
            if active.is_empty() {
                continue;
            }
            let to_box = box_distances(simd, columns, self.tree.bounding_box(subtree));
            let active = active.intersection(scan::lanes_at_most(simd, &to_box, limit));
            if active.is_empty() {
                continue;
            }
            if let Some([near, far]) =
                self.tree.children(subtree, &values[active.first() * width..])
            {
                stack.extend([(far, active), (near, active)]);
                continue;
            }
            let positions = self.tree.positions(subtree);
            let (panel, filled) = (positions.start / LANES, LaneSet::below(positions.len()));
            for query in active {
                let row = &values[query * width..][..width];
                let squares = leaves.measure_one(simd, SquaredDifference, panel, row);
                let neighbors = filled.intersection(scan::lanes_at_most(simd, &squares, limit));
                visitor.visit(query, positions.start, neighbors);
            }
        });
    }
}

/// The squared distance from each row of a panel to a box. It is summed as the distance to a row
/// is, so that rounding cannot lift it above that of any row in the box.
#[inline(always)]
fn box_distances<S: Simd>(
    simd: S,
    columns: &[PanelColumn<f64, LANES>],
    ranges: &[[f64; 2]],
) -> [f64; LANES] {
    let mut sums = [0.0; LANES];
    for (column, &[least, greatest]) in columns.iter().zip(ranges) {
        let (least, greatest) = (simd.splat_f64s(least), simd.splat_f64s(greatest));
        let values = S::as_simd_f64s(&column.0).0;
        for (at, sum) in S::as_mut_simd_f64s(&mut sums).0.iter_mut().enumerate() {
            let clamped = simd.min_f64s(simd.max_f64s(values[at], least), greatest);
            let difference = simd.sub_f64s(values[at], clamped);
            *sum = simd.add_f64s(*sum, simd.mul_f64s(difference, difference));
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::hard_tables;

    impl Visitor for Vec<Vec<usize>> {
        fn visit(&mut self, query: usize, first: usize, neighbors: LaneSet) {
            self[query].extend(neighbors.map(|lane| first + lane));
        }
    }

    #[test]
    fn it_finds_what_a_plain_scan_finds() {
        on_every_instruction_set(|| {
            for (width, radius) in [(1, 0.05), (3, 1.0), (14, 2.5)] {
                for table in hard_tables(width, 210, width) {
                    let index = RadiusIndex::new(table.view(), &Vec::from_iter(0..210));
                    let row = |position: usize| distance::row(table.view(), index.rows()[position]);
                    for position in (0..210).step_by(11) {
                        let mut found = vec![Vec::new(); LANES];
                        index.search(&index, position / LANES, radius, &mut found);
                        let is_near = |&other: &usize| {
                            distance::squared(row(position), row(other)) <= radius * radius
                        };
                        found[position % LANES].sort();
                        assert_eq!(
                            found[position % LANES],
                            Vec::from_iter((0..210).filter(is_near))
                        );
                    }
                }
            }
        });
    }
}
