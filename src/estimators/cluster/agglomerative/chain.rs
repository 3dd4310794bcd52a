//! The nearest-neighbour chain over all pairwise distances, with SciPy's ties and rounding.

use ndarray::ArrayView2;

use super::dendrogram::Join;
use crate::kernels::panels::Panels;
use crate::kernels::{cancel, distance, parallel, vectorised};
use crate::{Error, Result};

const MAX_ROWS: usize = 30_000;

/// The inputs of the Lance-Williams update: the distance from cluster c to the union of a and b.
pub(super) struct LanceWilliams {
    sizes: [f64; 3],
    ab: f64,
    ac: f64,
    bc: f64,
}

pub(super) fn ward(LanceWilliams { sizes: [a, b, c], ab, ac, bc }: LanceWilliams) -> f64 {
    let share = 1.0 / (a + b + c);
    ((c + a) * share * ac * ac + (c + b) * share * bc * bc - c * share * ab * ab).max(0.0).sqrt()
}

pub(super) fn complete(LanceWilliams { ac, bc, .. }: LanceWilliams) -> f64 {
    ac.max(bc)
}

pub(super) fn average(LanceWilliams { sizes: [a, b, _], ac, bc, .. }: LanceWilliams) -> f64 {
    (a * ac + b * bc) / (a + b)
}

/// Follows nearest neighbours until two are each other's, merges those, and goes on from the rest
/// of the chain.
pub(super) fn joins(
    rows: ArrayView2<'_, f64>,
    linkage: impl Fn(LanceWilliams) -> f64,
) -> Result<Vec<Join>> {
    let mut distances = CondensedDistances::new(rows)?;
    let mut sizes = vec![1.0; rows.nrows()];
    let mut live: Vec<usize> = (0..rows.nrows()).collect();
    let (mut chain, mut joins) = (Vec::new(), Vec::new());
    while live.len() > 1 {
        cancel::checkpoint();
        let tip = chain.pop().unwrap_or(live[0]);
        let previous = chain.last().copied();
        let (nearest, height) = distances.nearest(tip, previous, &live);
        if previous != Some(nearest) {
            chain.extend([tip, nearest]);
            continue;
        }
        chain.pop();
        let (a, b) = (tip.min(nearest), tip.max(nearest));
        live.remove(live.partition_point(|&slot| slot < a));
        for &c in live.iter().filter(|&&c| c != b) {
            let (ac, bc) = (distances.index(a, c), distances.index(b, c));
            distances.values[bc] = linkage(LanceWilliams {
                sizes: [sizes[a], sizes[b], sizes[c]],
                ab: height,
                ac: distances.values[ac],
                bc: distances.values[bc],
            });
        }
        sizes[b] += sizes[a];
        joins.push(Join { rows: [a, b], height });
    }
    Ok(joins)
}

/// The distance from each slot to each later one.
struct CondensedDistances {
    values: Vec<f64>,
    /// Where each slot's distances start.
    starts: Vec<usize>,
}

impl CondensedDistances {
    fn new(rows: ArrayView2<'_, f64>) -> Result<Self> {
        let count = rows.nrows();
        let pairs = count.saturating_mul(count - 1) / 2;
        if count > MAX_ROWS || Vec::<f64>::new().try_reserve_exact(pairs).is_err() {
            return Err(Error::limit(format!(
                "this linkage keeps the distance between every two rows, which for {count} rows is \
                 {:.1} GB; it takes at most {MAX_ROWS} rows, if the memory is free. Ward's and single \
                 linkage have no such limit",
                pairs as f64 * 8e-9
            )));
        }
        let mut values = vec![0.0; pairs];
        let mut rest = &mut values[..];
        let mut strips: Vec<&mut [f64]> =
            (1..count).rev().filter_map(|len| rest.split_off_mut(..len)).collect();
        let panels = Panels::new(rows);
        parallel::fill_blocks(&mut strips, 64, pairs * (rows.ncols() + 8), &|first, strips| {
            let mut scratch = Vec::new();
            for (strip, row) in strips.iter_mut().zip(first..) {
                let squares = distance::squared_from(
                    distance::row(rows, row),
                    &panels,
                    row + 1,
                    &mut scratch,
                );
                vectorised!(|_simd| for (distance, square) in strip.iter_mut().zip(&*squares) {
                    *distance = square.sqrt();
                });
            }
        });
        let starts = (0..count).map(|slot| slot * (2 * count - slot - 1) / 2).collect();
        Ok(Self { values, starts })
    }

    #[inline(always)]
    fn index(&self, a: usize, b: usize) -> usize {
        self.starts[a.min(b)] + a.abs_diff(b) - 1
    }

    /// A tie goes to `preferred`, and then to the lowest slot.
    fn nearest(&self, slot: usize, preferred: Option<usize>, live: &[usize]) -> (usize, f64) {
        let with_distance = |other: usize| (other, self.values[self.index(slot, other)]);
        let (before, from_slot) = live.split_at(live.partition_point(|&other| other < slot));
        let others = preferred.iter().chain(before).chain(&from_slot[1..]).copied();
        let nearer =
            |best: (usize, f64), other: (usize, f64)| if other.1 < best.1 { other } else { best };
        others.map(with_distance).reduce(nearer).expect("at least two clusters are live")
    }
}
