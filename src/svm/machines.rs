//! One machine for each pair of classes, over a shared set of support vectors.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, Axis};
use serde::{Deserialize, Serialize};

use super::SvcValidParams;
use super::cache::KernelCache;
use super::kernel::KernelFunction;
use super::smo::{self, Solution};
use crate::estimator::input::{self, flat};
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::{parallel, vectorised};
use crate::persist::{Consistency, ensure, ensure_finite};
use crate::{Error, Result};

/// There is a machine for each pair, so half a million at this many classes.
const MAX_CLASSES: usize = 1000;

/// Queries that share one pass over the support vectors.
const BLOCK: usize = 16;

/// Writes one query's answer from the decision value of each pair.
pub(super) type Answer<'a, T> = &'a (dyn Fn(&[f64], &mut [T]) + Sync);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Machines {
    pub(super) kernel: KernelFunction,
    /// Grouped by class.
    pub(super) support_vectors: Array2<f64>,
    /// The training row of each support vector.
    pub(super) support: Vec<usize>,
    /// The size of each class's group.
    pub(super) n_support: Vec<usize>,
    /// A column per support vector: its weight against each other class, in order.
    weights: Array2<f64>,
    /// These hold a value for each of the [`pairs`].
    offsets: Vec<f64>,
    pub(super) steps: Vec<usize>,
    /// The step limit, if a pair reached it.
    pub(super) stopped_at: Option<usize>,
}

/// (0, 1), (0, 2), ..., (1, 2), ... A positive decision value speaks for the first of a pair.
pub(super) fn pairs(classes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..classes).flat_map(move |first| (first + 1..classes).map(move |second| (first, second)))
}

/// The place of `other` among the classes that are not `own`.
fn rival(own: usize, other: usize) -> usize {
    other - usize::from(other > own)
}

impl Machines {
    pub(super) fn fit(
        params: &SvcValidParams,
        rows: ArrayView2<'_, f64>,
        labels: &[u32],
        classes: usize,
    ) -> Result<Self> {
        if classes < 2 {
            return Err(Error::data(
                "an SVC needs at least two classes, but the targets hold only one class",
            ));
        }
        if classes > MAX_CLASSES {
            return Err(Error::limit(format!(
                "there are {classes} classes, but an SVC takes at most {MAX_CLASSES}"
            )));
        }
        input::require_squarable(rows)?;
        let kernel = params.kernel_for(rows);
        kernel.require_in_range(rows)?;
        let mut groups = vec![Vec::new(); classes];
        labels.iter().enumerate().for_each(|(row, &label)| groups[label as usize].push(row));
        let solutions = solve_pairs(params, kernel, rows, &groups);

        let mut weights = Array2::zeros((classes - 1, rows.nrows()));
        for ((first, second), solution) in pairs(classes).zip(&solutions) {
            let mut solved = solution.weights.iter();
            for (own, other) in [(first, second), (second, first)] {
                for (&row, &weight) in groups[own].iter().zip(&mut solved) {
                    weights[(rival(own, other), row)] = weight;
                }
            }
        }
        for group in &mut groups {
            group.retain(|&row| weights.column(row).iter().any(|&weight| weight != 0.0));
        }
        let support = groups.concat();
        let machines = Self {
            kernel,
            support_vectors: rows.select(Axis(0), &support),
            n_support: groups.iter().map(Vec::len).collect(),
            weights: Array2::from_shape_fn((classes - 1, support.len()), |(rival, vector)| {
                weights[(rival, support[vector])]
            }),
            support,
            offsets: solutions.iter().map(|solution| solution.offset).collect(),
            steps: solutions.iter().map(|solution| solution.steps).collect(),
            stopped_at: solutions.iter().find(|one| !one.converged).map(|one| one.steps),
        };
        let overflowed =
            |_| Error::data("the solution overflows; scale the features, or lower `C`");
        machines.check(classes).map_err(overflowed)?;
        Ok(machines)
    }

    /// A row of `outputs` values for each query, which start at their default.
    pub(super) fn answer<T: Copy + Default + Send>(
        &self,
        queries: ArrayView2<'_, f64>,
        outputs: usize,
        answer: Answer<'_, T>,
    ) -> Result<Array2<T>> {
        input::require_squarable(queries)?;
        let (count, width) = queries.dim();
        let vectors = Panels::new(self.support_vectors.view());
        let cost = count * (vectors.rows() * (width + 16) + self.offsets.len());
        let blocks = parallel::map_blocks(count, 8 * BLOCK, cost, &|block| {
            let mut answers = vec![T::default(); block.len() * outputs];
            let mut slots = answers.chunks_mut(outputs);
            let mut finite = true;
            self.decide(
                &vectors,
                &flat(queries)[block.start * width..block.end * width],
                &mut |values| {
                    finite &= values.iter().all(|value| value.is_finite());
                    answer(values, slots.next().expect("there is a slot for each query"));
                },
            );
            finite.then_some(answers)
        });
        let blocks: Option<Vec<Vec<T>>> = blocks.into_iter().collect();
        let answers =
            blocks.ok_or_else(|| Error::data("the kernel's values overflow on these features"))?;
        Ok(Array2::from_shape_vec((count, outputs), answers.concat()).expect("sized above"))
    }

    /// Reports the decision values of each query in turn.
    fn decide(&self, vectors: &Panels, queries: &[f64], report: &mut dyn FnMut(&[f64])) {
        let (width, panels) = (vectors.width(), vectors.count());
        let groups = self.groups();
        let mut likeness = vec![[0.0; LANES]; BLOCK.min(queries.len() / width) * panels];
        let mut values = self.offsets.clone();
        vectorised!(|simd| for block in queries.chunks(BLOCK * width) {
            for panel in 0..panels {
                self.kernel.evaluate(
                    simd,
                    vectors,
                    panel,
                    block,
                    #[inline(always)]
                    |query, values| {
                        likeness[query * panels + panel] = *values;
                    },
                );
            }
            for query in 0..block.len() / width {
                let likeness = likeness[query * panels..][..panels].as_flattened();
                for (pair, (first, second)) in pairs(groups.len()).enumerate() {
                    values[pair] = self.offsets[pair];
                    for (own, other) in [(first, second), (second, first)] {
                        let weights =
                            &flat(self.weights.view())[rival(own, other) * vectors.rows()..];
                        values[pair] +=
                            dot(&weights[groups[own].clone()], &likeness[groups[own].clone()]);
                    }
                }
                report(&values);
            }
        });
    }

    /// Where each class's support vectors lie.
    fn groups(&self) -> Vec<Range<usize>> {
        let mut end = 0;
        let group = |&count: &usize| {
            end += count;
            end - count..end
        };
        self.n_support.iter().map(group).collect()
    }

    pub(super) fn check(&self, classes: usize) -> Consistency {
        let (vectors, width) = self.support_vectors.dim();
        let grouped = self.n_support.iter().try_fold(0usize, |sum, &count| sum.checked_add(count));
        ensure((2..=MAX_CLASSES).contains(&classes), "its number of classes is out of range")?;
        ensure(width > 0, "it has no features")?;
        ensure(
            self.n_support.len() == classes
                && grouped == Some(vectors)
                && self.support.len() == vectors,
            "its support vectors are miscounted",
        )?;
        ensure(self.weights.dim() == (classes - 1, vectors), "its weights have the wrong shape")?;
        let machines = classes * (classes - 1) / 2;
        ensure(
            self.offsets.len() == machines && self.steps.len() == machines,
            "a machine is missing",
        )?;
        ensure(self.kernel.gamma >= 0.0, "its gamma is negative")?;
        ensure_finite([&self.kernel.gamma, &self.kernel.coef0])?;
        ensure_finite(self.support_vectors.iter().chain(&self.weights).chain(&self.offsets))
    }
}

/// With several pairs each thread solves its own; a single pair shares out its kernel rows.
fn solve_pairs(
    params: &SvcValidParams,
    kernel: KernelFunction,
    rows: ArrayView2<'_, f64>,
    groups: &[Vec<usize>],
) -> Vec<Solution> {
    let pairs: Vec<_> = pairs(groups.len()).collect();
    let cost = rows.nrows().saturating_mul(rows.len());
    let threaded = parallel::worth_threads(cost);
    let at_once = if threaded { pairs.len().min(rayon::current_num_threads()) } else { 1 };
    let megabytes = params.cache_size / at_once as f64;
    let solve_all = || {
        parallel::map_blocks(pairs.len(), 1, cost, &|pair| {
            let (first, second) = pairs[pair.start];
            let members = [&groups[first][..], &groups[second]].concat();
            let mut cache =
                KernelCache::new(kernel, rows.view(), &members, megabytes, pairs.len() == 1);
            let step_limit = params.step_limit(members.len());
            smo::solve(&mut cache, groups[first].len(), params.c, params.tol, step_limit)
        })
    };
    // From inside the pool, handing out a kernel row does not put the solver to sleep.
    if threaded { rayon::scope(|_| solve_all()) } else { solve_all() }
}

/// Sums in a fixed number of strands, which vectorises and is the same on every processor.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut strands = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..16 {
            strands[lane] += a[lane] * b[lane];
        }
    }
    strands.iter().sum::<f64>() + crate::kernels::distance::dot(a_rest, b_rest)
}
