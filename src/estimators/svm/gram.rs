//! The kernel matrix among training rows. Computing one of its rows reads them all, so columns of
//! 0 and 1, which one-hot encoding makes by the hundred, are kept as bits.

use ndarray::ArrayView2;

use super::kernel::{Kernel, KernelFunction};
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::term::{Product, SquaredDifference};
use crate::kernels::{distance, vectorised};

const BITS: usize = u32::BITS as usize;

pub(super) struct Gram {
    kernel: KernelFunction,
    pub(super) diagonal: Vec<f64>,
    /// The columns that are not indicators.
    numbers: Panels,
    /// For each panel, `words` lines, each of which holds `BITS` indicators of every row.
    indicators: Vec<[u32; LANES]>,
    words: usize,
}

impl Gram {
    /// Among some `members` of the rows of `matrix`, in their order.
    pub(super) fn new(
        kernel: KernelFunction,
        matrix: ArrayView2<'_, f64>,
        members: &[usize],
    ) -> Self {
        let rows: Vec<_> = members.iter().map(|&row| distance::row(matrix, row)).collect();
        let (binary, others): (Vec<_>, Vec<_>) = (0..matrix.ncols())
            .partition(|&column| rows.iter().all(|row| row[column] == 0.0 || row[column] == 1.0));
        let numbers = Panels::from_fn(rows.len(), others.len(), |row, at| rows[row][others[at]]);
        let words = binary.len().div_ceil(BITS);
        let mut indicators = vec![[0; LANES]; numbers.count() * words];
        for (member, row) in rows.iter().enumerate() {
            let lines = &mut indicators[member / LANES * words..];
            for (at, &column) in binary.iter().enumerate() {
                lines[at / BITS][member % LANES] |= u32::from(row[column] == 1.0) << (at % BITS);
            }
        }
        let diagonal = rows.iter().map(|row| kernel.diagonal(row)).collect();
        Self { kernel, diagonal, numbers, indicators, words }
    }

    /// The panels that a row of the matrix fills.
    pub(super) fn panels(&self) -> usize {
        self.numbers.count()
    }

    /// The rough count of operations in a row of the matrix.
    pub(super) fn row_cost(&self) -> usize {
        8 * self.numbers.rows() * (self.numbers.width() + self.words + 16)
    }

    /// Writes a member's row, from its panel `first` on, in either direction.
    pub(super) fn fill(&self, member: usize, first: usize, row: &mut [[f32; LANES]], back: bool) {
        let (own, lane) = (member / LANES, member % LANES);
        let query: Vec<_> = self.numbers.columns(own).iter().map(|line| line.0[lane]).collect();
        vectorised!(|simd| for step in 0..row.len() {
            let at = if back { row.len() - 1 - step } else { step };
            let panel = first + at;
            let values = if self.kernel.kind == Kernel::Rbf {
                let sums = self.numbers.measure_one(simd, SquaredDifference, panel, &query);
                self.kernel.of_distances(self.add_bits(sums, panel, member, |a, b| a ^ b))
            } else {
                let sums = self.numbers.measure_one(simd, Product, panel, &query);
                self.kernel.of_products(self.add_bits(sums, panel, member, |a, b| a & b))
            };
            for (out, value) in row[at].iter_mut().zip(values) {
                *out = value as f32;
            }
        });
    }

    /// Adds the indicators' share of the sums between a member and a panel, which is a count.
    #[inline(always)]
    fn add_bits(
        &self,
        mut sums: [f64; LANES],
        panel: usize,
        member: usize,
        term: impl Fn(u32, u32) -> u32,
    ) -> [f64; LANES] {
        let lines = |panel: usize| &self.indicators[panel * self.words..][..self.words];
        let mut counts = [0; LANES];
        for (line, own) in lines(panel).iter().zip(lines(member / LANES)) {
            for (count, &word) in counts.iter_mut().zip(line) {
                *count += term(word, own[member % LANES]).count_ones() as i32;
            }
        }
        for (sum, count) in sums.iter_mut().zip(counts) {
            *sum += f64::from(count);
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::noise;

    #[test]
    fn indicators_give_the_kernel_of_plain_numbers() {
        // Of 70 columns, every `step`th holds numbers, or none does.
        for step in [1, 3, 50, 100] {
            let mut matrix = Array2::from_shape_vec((45, 70), noise(step, 45 * 70)).unwrap();
            for (_, value) in matrix.indexed_iter_mut().filter(|((_, at), _)| (at + 1) % step > 0) {
                *value = f64::from(*value > 0.1);
            }
            let row = |row| distance::row(matrix.view(), row);
            let members: Vec<_> = (5..45).rev().collect();
            for kind in [Kernel::Rbf, Kernel::Linear] {
                let naive = |a, b| match kind {
                    Kernel::Rbf => (-0.02 * distance::squared(row(a), row(b))).exp() as f32,
                    _ => distance::dot(row(a), row(b)) as f32,
                };
                let kernel = KernelFunction { kind, gamma: 0.02, degree: 1, coef0: 0.0 };
                let gram = Gram::new(kernel, matrix.view(), &members);
                assert_eq!(gram.numbers.width(), 70 / step);
                on_every_instruction_set(|| {
                    for (member, &a) in members.iter().enumerate() {
                        let mut found = [[0.0; LANES]; 2];
                        gram.fill(member, 0, &mut found, member % 2 == 0);
                        let expected: Vec<_> = members.iter().map(|&b| naive(a, b)).collect();
                        assert_eq!(found.as_flattened()[..40], expected);
                    }
                });
            }
        }
    }
}
