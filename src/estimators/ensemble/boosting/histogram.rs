//! Sums of gradients, hessians and rows in each bin of each feature.
//!
//! Each bin adds its rows in order, and threads share out features, never rows. So the sums are
//! scikit-learn's to the last bit, on any number of threads.

use std::cell::Cell;
use std::ops::Range;

use super::binning::{Binned, Feature};
use super::sums::{Gradient, Sums, Widen, with_sums};
use crate::kernels::prefetch;

/// Each feature's bins are padded with empty ones to a multiple of this.
pub(super) const BIN_CHUNK: usize = 8;
/// The most features in a [`Group`].
const MAX_GROUP: usize = 4;
/// The most bins in a [`Group`]: 24 kB, which leaves some of the first-level cache to the rows.
const MAX_GROUP_BINS: usize = 768;
/// Hardware prefetching suffices for a node that has at least one in so many rows.
const DENSE: usize = 12;
/// The bins of a sparser node are fetched from memory this many rows early.
const PREFETCH_ROWS: usize = 128;

/// The rows of a node, with their gradients in the same order.
#[derive(Clone, Copy)]
pub(super) struct NodeRows<'a> {
    /// `None` stands for all rows.
    pub(super) indices: Option<&'a [u32]>,
    pub(super) gradients: &'a [Gradient],
}

/// The histograms of up to 4 neighbouring features, which one pass over the rows fills.
#[derive(Clone)]
pub(super) struct Group {
    pub(super) features: Range<usize>,
    /// Where each feature's bins start, and where the last one's end.
    offsets: [usize; MAX_GROUP + 1],
    /// Long enough for any byte to index it from any offset, which saves the bounds checks.
    bins: Vec<Sums>,
    /// For each feature, an estimate of the gain of its best split.
    pub(super) gains: [f64; MAX_GROUP],
}

/// The histograms of all features at one node.
pub(super) type Histogram = Vec<Group>;

pub(super) fn empty_histogram(features: &[Feature]) -> Histogram {
    let sizes: Vec<_> = features.iter().map(|f| f.n_bins().next_multiple_of(BIN_CHUNK)).collect();
    let (mut groups, mut first) = (Vec::new(), 0);
    while first < sizes.len() {
        let fits = |sizes: &&[usize]| sizes.iter().sum::<usize>() <= MAX_GROUP_BINS;
        let members = (2..=MAX_GROUP).rev().find_map(|n| sizes[first..].get(..n).filter(fits));
        let members = members.unwrap_or(&sizes[first..=first]);
        let offsets = std::array::from_fn(|at| members.iter().take(at).sum());
        let bins = vec![Sums::ZERO; offsets[members.len() - 1] + 256];
        let features = first..first + members.len();
        first = features.end;
        groups.push(Group { features, offsets, bins, gains: [0.0; MAX_GROUP] });
    }
    groups
}

impl Group {
    /// The bins of one of the group's features, with their padding.
    #[inline(always)]
    pub(super) fn bins(&self, feature: usize) -> &[Sums] {
        let member = feature - self.features.start;
        &self.bins[self.offsets[member]..self.offsets[member + 1]]
    }

    #[inline(always)]
    pub(super) fn gain(&self, feature: usize) -> f64 {
        self.gains[feature - self.features.start]
    }

    #[inline(always)]
    pub(super) fn n_bins(&self) -> usize {
        self.offsets[MAX_GROUP]
    }

    /// Turns a parent's histograms into those of the sibling of `child`.
    pub(super) fn subtract(&mut self, child: &Self) {
        with_sums!(|simd| {
            let bins = self.bins[..child.n_bins()].as_chunks_mut::<BIN_CHUNK>().0;
            let parts = &child.bins.as_chunks::<BIN_CHUNK>().0[..bins.len()];
            for chunk in 0..bins.len() {
                for at in 0..BIN_CHUNK {
                    bins[chunk][at] = bins[chunk][at].minus(simd, parts[chunk][at]);
                }
            }
        });
    }

    /// Makes these the histograms of `rows`.
    pub(super) fn build(&mut self, binned: &Binned, rows: NodeRows<'_>) {
        match self.features.len() {
            1 => with_sums!(|simd| self.accumulate::<1>(simd, binned, rows)),
            2 => with_sums!(|simd| self.accumulate::<2>(simd, binned, rows)),
            3 => with_sums!(|simd| self.accumulate::<3>(simd, binned, rows)),
            _ => with_sums!(|simd| self.accumulate::<MAX_GROUP>(simd, binned, rows)),
        }
    }

    #[inline(always)]
    fn accumulate<const N: usize>(
        &mut self,
        simd: impl Widen,
        binned: &Binned,
        rows: NodeRows<'_>,
    ) {
        let chunks = self.bins[..self.offsets[MAX_GROUP]].as_chunks_mut::<BIN_CHUNK>().0;
        for chunk in 0..chunks.len() {
            for at in 0..BIN_CHUNK {
                chunks[chunk][at] = Sums::ZERO;
            }
        }
        // The windows of 256 bins overlap, hence the cells.
        let cells = Cell::from_mut(&mut self.bins[..]).as_slice_of_cells();
        let (mut histograms, mut columns) = ([&cells[..256]; N], [binned.column(0); N]);
        for member in 0..N {
            histograms[member] = &cells[self.offsets[member]..][..256];
            columns[member] = binned.column(self.features.start + member);
        }
        let Some(indices) = rows.indices else {
            // One load fetches the bins of eight rows.
            let (eights, rest) = rows.gradients.as_chunks::<8>();
            for (at, gradients) in eights.iter().enumerate() {
                let (mut words, mut bins) = ([0; N], [0; N]);
                for member in 0..N {
                    words[member] = u64::from_le_bytes(columns[member].as_chunks().0[at]);
                }
                for lane in 0..8 {
                    for member in 0..N {
                        bins[member] = usize::from((words[member] >> (8 * lane)) as u8);
                    }
                    add_row(simd, histograms, bins, gradients[lane]);
                }
            }
            for (row, &gradient) in (8 * eights.len()..).zip(rest) {
                add_row(simd, histograms, bins_of(columns, row), gradient);
            }
            return;
        };
        // Bins are read one row ahead, and row numbers two. Cloud processors often keep a load
        // behind every store whose address is unknown, so that must not come from a recent load.
        let ahead = indices.get(2..).unwrap_or_default();
        if let [first, second, ..] = *indices {
            let gradients = &rows.gradients[..ahead.len()];
            let (mut next_bins, mut next_row) = (bins_of(columns, first as usize), second as usize);
            let is_sparse = DENSE * indices.len() < binned.len();
            let coming = indices.get(PREFETCH_ROWS..).filter(|_| is_sparse).unwrap_or_default();
            let coming = &coming[..coming.len().min(ahead.len())];
            // Two loops, since one that did both would run out of registers.
            for at in 0..coming.len() {
                for member in 0..N {
                    prefetch(columns[member], coming[at] as usize);
                }
                let bins = next_bins;
                (next_bins, next_row) = (bins_of(columns, next_row), ahead[at] as usize);
                add_row(simd, histograms, bins, gradients[at]);
            }
            for at in coming.len()..ahead.len() {
                let bins = next_bins;
                (next_bins, next_row) = (bins_of(columns, next_row), ahead[at] as usize);
                add_row(simd, histograms, bins, gradients[at]);
            }
        }
        for at in ahead.len()..indices.len() {
            add_row(simd, histograms, bins_of(columns, indices[at] as usize), rows.gradients[at]);
        }
    }
}

#[inline(always)]
fn add_row<const N: usize>(
    simd: impl Widen,
    histograms: [&[Cell<Sums>]; N],
    bins: [usize; N],
    gradient: Gradient,
) {
    let sums = simd.widen(gradient);
    for member in 0..N {
        let bin = &histograms[member][bins[member]];
        bin.set(bin.get().plus(simd, sums));
    }
}

#[inline(always)]
fn bins_of<const N: usize>(columns: [&[u8]; N], row: usize) -> [usize; N] {
    let mut bins = [0; N];
    for member in 0..N {
        bins[member] = columns[member][row].into();
    }
    bins
}
