//! Sums of gradients, hessians and rows in each bin of each feature.
//!
//! Each bin adds its rows in order, and threads share out features, never rows. So the sums are
//! scikit-learn's to the last bit, on any number of threads.

use std::cell::Cell;
use std::ops::{Add, Range, Sub};

use super::binning::{Binned, Feature};

/// A row's gradient and hessian.
pub(super) type Gradient = [f32; 2];

/// Each feature's bins are padded with empty ones to a multiple of this.
pub(super) const BIN_CHUNK: usize = 8;
/// The most features in a [`Group`].
const MAX_GROUP: usize = 8;
/// The most bins in a [`Group`]: 32 kB, to fit the first-level cache.
const MAX_GROUP_BINS: usize = 1024;

/// Gradient, hessian and row count, padded so that one vector instruction adds all three.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub(super) struct Sums(pub(super) [f64; 4]);

impl Sums {
    #[inline(always)]
    pub(super) fn gradient(self) -> f64 {
        self.0[0]
    }

    #[inline(always)]
    pub(super) fn hessian(self) -> f64 {
        self.0[1]
    }

    #[inline(always)]
    pub(super) fn count(self) -> f64 {
        self.0[2]
    }
}

impl Add for Sums {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        Self([a + e, b + f, c + g, d + h])
    }
}

impl Sub for Sums {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        Self([a - e, b - f, c - g, d - h])
    }
}

/// The rows of a node, with their gradients in the same order.
#[derive(Clone, Copy)]
pub(super) struct NodeRows<'a> {
    /// `None` stands for all rows.
    pub(super) indices: Option<&'a [u32]>,
    pub(super) gradients: &'a [Gradient],
}

/// The histograms of 1, 2, 4 or 8 neighbouring features, which one pass over the rows fills.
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
        let members =
            [MAX_GROUP, 4, 2].into_iter().find_map(|n| sizes[first..].get(..n).filter(fits));
        let members = members.unwrap_or(&sizes[first..=first]);
        let offsets = std::array::from_fn(|at| members.iter().take(at).sum());
        let bins = vec![Sums::default(); offsets[members.len() - 1] + 256];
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

    pub(super) fn n_bins(&self) -> usize {
        self.offsets[MAX_GROUP]
    }

    /// Turns a parent's histograms into those of the sibling of `child`.
    #[inline(always)]
    pub(super) fn subtract(&mut self, child: &Self) {
        for (bin, &part) in self.bins.iter_mut().zip(&child.bins[..child.n_bins()]) {
            *bin = *bin - part;
        }
    }

    /// Makes these the histograms of `rows`.
    #[inline(always)]
    pub(super) fn build(&mut self, binned: &Binned, rows: NodeRows<'_>) {
        self.bins[..self.offsets[MAX_GROUP]].fill(Sums::default());
        match self.features.len() {
            1 => self.accumulate::<1>(binned, rows),
            2 => self.accumulate::<2>(binned, rows),
            4 => self.accumulate::<4>(binned, rows),
            _ => self.accumulate::<MAX_GROUP>(binned, rows),
        }
    }

    #[inline(always)]
    fn accumulate<const N: usize>(&mut self, binned: &Binned, rows: NodeRows<'_>) {
        // The windows of 256 bins overlap, hence the cells.
        let cells = Cell::from_mut(&mut self.bins[..]).as_slice_of_cells();
        let mut members = [(&cells[..256], binned.column(0)); N];
        for (member, place) in members.iter_mut().enumerate() {
            *place = (
                &cells[self.offsets[member]..][..256],
                binned.column(self.features.start + member),
            );
        }
        // Seen as constants, these would be added apart from the gradient and the hessian.
        let [one, zero] = std::hint::black_box([1.0, 0.0]);
        match rows.indices {
            Some(indices) => {
                for (&row, &[gradient, hessian]) in indices.iter().zip(rows.gradients) {
                    add_row(
                        &members,
                        row as usize,
                        Sums([gradient.into(), hessian.into(), one, zero]),
                    );
                }
            }
            None => {
                for (row, &[gradient, hessian]) in rows.gradients[..binned.len()].iter().enumerate()
                {
                    add_row(&members, row, Sums([gradient.into(), hessian.into(), one, zero]));
                }
            }
        }
    }
}

#[inline(always)]
fn add_row<const N: usize>(members: &[(&[Cell<Sums>], &[u8]); N], row: usize, sums: Sums) {
    let mut bins = [0; N];
    for (bin, (_, column)) in bins.iter_mut().zip(members) {
        *bin = usize::from(column[row]);
    }
    for (bin, (histogram, _)) in bins.into_iter().zip(members) {
        histogram[bin].set(histogram[bin].get() + sums);
    }
}
