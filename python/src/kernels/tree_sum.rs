//! The sum of the values that scikit-learn's own trees give each row.

use mlshop_estimators::kernels::parallel::fill_blocks;
use numpy::{PyArray1, PyReadonlyArray1 as Vector};
use pyo3::prelude::*;

use crate::job::Job;

const BLOCK: usize = 256;
/// Rows that go down a tree in step, so that none waits for another's load.
const GROUP: usize = 8;

/// A leaf is both its own children.
struct Node {
    threshold: f64,
    feature: u32,
    children: [u32; 2],
}

/// `sums` plus each tree's value, in their order. `cells` holds rows with no missing value,
/// `shapes` each tree's number of nodes and depth, and the arrays those nodes, tree after tree.
#[pyfunction]
pub fn sum_of_trees<'py>(
    job: &Job,
    cells: Vector<'py, f32>,
    sums: Vector<'_, f64>,
    shapes: Vec<(usize, usize)>,
    links: [Vector<'_, i64>; 3],
    numbers: [Vector<'_, f64>; 2],
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let ([left, right, features], [thresholds, values]) = (&links, &numbers);
    let (py, cells, mut sums, values) =
        (cells.py(), cells.as_slice()?, sums.as_slice()?.to_vec(), values.as_slice()?);
    let [left, right, features] = [left.as_slice()?, right.as_slice()?, features.as_slice()?];
    let (thresholds, mut nodes, mut roots) = (thresholds.as_slice()?, Vec::new(), Vec::new());
    for (count, depth) in shapes {
        let root = nodes.len();
        roots.push((root as u32, depth));
        nodes.extend((root..root + count).map(|at| {
            Node {
                threshold: thresholds[at],
                feature: features[at].max(0) as u32,
                children: [left[at], right[at]]
                    .map(|it| usize::try_from(it).map_or(at, |it| root + it) as u32),
            }
        }));
    }
    let (width, cost) = (cells.len() / sums.len(), 64 * sums.len() * roots.len());
    let add = |first: usize, sums: &mut [f64]| {
        for &(root, depth) in &roots {
            for (group, sums) in sums.chunks_mut(GROUP).enumerate() {
                let row = |at: usize| (first + group * GROUP + at.min(sums.len() - 1)) * width;
                let (starts, mut places): ([usize; GROUP], _) =
                    (std::array::from_fn(row), [root; GROUP]);
                for _ in 0..depth {
                    for (place, start) in places.iter_mut().zip(starts) {
                        let node = &nodes[*place as usize];
                        let cell = f64::from(cells[start + node.feature as usize]);
                        *place = node.children[usize::from(cell > node.threshold)];
                    }
                }
                sums.iter_mut().zip(places).for_each(|(sum, leaf)| *sum += values[leaf as usize]);
            }
        }
    };
    job.run(py, || Ok(fill_blocks(&mut sums, BLOCK, cost, &add)))?;
    Ok(PyArray1::from_vec(py, sums))
}
