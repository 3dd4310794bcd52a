//! The centres that k-means starts from, drawn as scikit-learn draws them.

use ndarray::{Array2, ArrayView2};

use super::{Init, KMeansValidParams};
use crate::Result;
use crate::estimator::require;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::term::SquaredDifference;
use crate::kernels::{distance, parallel, vectorised};
use crate::random::RandomState;

/// Panels in one task, and in one partial sum.
const BLOCK: usize = 64;

/// The centres of each start. One generator serves them all in turn.
pub(super) fn starts(
    params: &KMeansValidParams,
    rows: ArrayView2<'_, f64>,
) -> Result<Vec<Array2<f64>>> {
    let (clusters, (count, width)) = (params.n_clusters, rows.dim());
    let mut random = RandomState::new(params.random_state);
    let centres = |chosen: Vec<usize>| {
        Array2::from_shape_fn((clusters, width), |(centre, column)| rows[(chosen[centre], column)])
    };
    Ok(match &params.init {
        Init::Centers(given) => {
            let (found, wanted) = (
                format_args!("{} wide", given.ncols()),
                format_args!("as wide as the features, {width}"),
            );
            require::that(given.ncols() == width, "init", found, wanted)?;
            vec![given.as_standard_layout().into_owned()]
        }
        Init::Random => {
            let start = |_| centres(without_replacement(count, clusters, &mut random));
            (0..params.n_starts()).map(start).collect()
        }
        Init::KMeansPlusPlus | Init::LegacyKMeansPlusPlus => {
            let panels = Panels::new(rows);
            let start = |_| {
                let first = match params.init {
                    Init::LegacyKMeansPlusPlus => random.below(count),
                    _ => (random.unit() * count as f64) as usize,
                };
                centres(spread_out(rows, &panels, first, clusters, &mut random))
            };
            (0..params.n_starts()).map(start).collect()
        }
    })
}

/// NumPy's `choice` with equal probabilities: rounds of draws among the rows not yet taken, each
/// keeping the first of any repeats.
fn without_replacement(rows: usize, wanted: usize, random: &mut RandomState) -> Vec<usize> {
    let (mut chosen, mut taken) = (Vec::new(), vec![false; rows]);
    while chosen.len() < wanted {
        let free: Vec<usize> = (0..rows).filter(|&row| !taken[row]).collect();
        for _ in chosen.len()..wanted {
            let row = free[(random.unit() * free.len() as f64) as usize];
            if !std::mem::replace(&mut taken[row], true) {
                chosen.push(row);
            }
        }
    }
    chosen
}

/// Greedy k-means++: each next centre is the best of a few rows, drawn in proportion to their
/// squared distance from the centres so far.
fn spread_out(
    rows: ArrayView2<'_, f64>,
    panels: &Panels,
    first: usize,
    clusters: usize,
    random: &mut RandomState,
) -> Vec<usize> {
    let trials = 2 + (clusters as f64).ln() as usize;
    // The padding starts at 0, and so never adds to a total.
    let mut gaps = vec![[0.0; LANES]; panels.count()];
    gaps.as_flattened_mut()[..rows.nrows()].fill(f64::INFINITY);
    let (mut chosen, mut candidates) = (Vec::new(), vec![first]);
    let (mut trial_gaps, mut running) = (Vec::new(), Vec::new());
    loop {
        let queries = distance::gather(rows, candidates.iter().copied());
        let totals = try_centres(panels, &queries, &gaps, &mut trial_gaps);
        let best = (0..totals.len()).min_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
        chosen.push(candidates[best]);
        if chosen.len() == clusters {
            return chosen;
        }
        for (gaps, trials) in gaps.iter_mut().zip(trial_gaps.chunks(totals.len())) {
            *gaps = trials[best];
        }
        let mut total = 0.0;
        running.clear();
        running.extend(gaps.as_flattened()[..rows.nrows()].iter().map(|gap| {
            total += gap;
            total
        }));
        let draw = |_| {
            let target = random.unit() * total;
            running.partition_point(|&sum| sum < target)
        };
        candidates = (0..trials).map(draw).collect();
    }
}

/// Writes, panel by panel, what `gaps` would be with each candidate as a further centre, and
/// returns each candidate's total.
fn try_centres(
    panels: &Panels,
    candidates: &[f64],
    gaps: &[[f64; LANES]],
    trial_gaps: &mut Vec<[f64; LANES]>,
) -> Vec<f64> {
    let trials = candidates.len() / panels.width();
    trial_gaps.resize(gaps.len() * trials, [0.0; LANES]);
    let cost = panels.rows() * (candidates.len() + 16);
    let blocks = parallel::fill_blocks(trial_gaps, BLOCK * trials, cost, &|first, out| {
        let mut totals = vec![[0.0; LANES]; trials];
        vectorised!(|simd| for (out, panel) in out.chunks_mut(trials).zip(first / trials..) {
            panels.measure(
                simd,
                SquaredDifference,
                panel,
                candidates,
                #[inline(always)]
                |trial, sums| {
                    let (mut least, mut total) = (gaps[panel], totals[trial]);
                    for lane in 0..LANES {
                        least[lane] =
                            if sums[lane] < least[lane] { sums[lane] } else { least[lane] };
                        total[lane] += least[lane];
                    }
                    (out[trial], totals[trial]) = (least, total);
                },
            );
        });
        totals
    });
    (0..trials).map(|trial| blocks.iter().flat_map(|totals| totals[trial]).sum()).collect()
}
