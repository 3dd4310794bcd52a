//! Initial centres, by k-means++ or at random, drawn as scikit-learn draws them.

use ndarray::{Array2, ArrayView2};

use super::{Init, KMeansValidParams};
use crate::Result;
use crate::estimator::require;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::term::SquaredDifference;
use crate::kernels::{cumulative_sum, distance, parallel, vectorised};
use crate::random::RandomState;

/// Panels in one task, and in one partial sum.
const BLOCK: usize = 64;

/// The centres of each start. One generator serves them all in turn.
pub(super) fn starts(
    params: &KMeansValidParams,
    rows: ArrayView2<'_, f64>,
    weights: Option<&[f64]>,
    random: &mut RandomState,
) -> Result<Vec<Array2<f64>>> {
    let (clusters, (count, width)) = (params.n_clusters, rows.dim());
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
            let weighted = weights.map_or(count, |all| all.iter().filter(|&&it| it > 0.0).count());
            let allowed = format_args!("at most the number of rows with weight, {weighted}");
            require::that(clusters <= weighted, "n_clusters", clusters, allowed)?;
            let start = |_| centres(choose(count, weights, clusters, random));
            (0..params.n_starts()).map(start).collect()
        }
        Init::KMeansPlusPlus | Init::LegacyKMeansPlusPlus => {
            let panels = Panels::new(rows);
            let start = |_| {
                let first = match params.init {
                    Init::LegacyKMeansPlusPlus if weights.is_none() => random.below(count),
                    _ => choose(count, weights, 1, random)[0],
                };
                centres(plus_plus(rows, &panels, weights, first, clusters, random))
            };
            (0..params.n_starts()).map(start).collect()
        }
    })
}

/// NumPy's `choice` without replacement, in proportion to the weights: rounds of draws among the
/// rows not yet taken, each keeping the first of any repeats.
pub(super) fn choose(
    rows: usize,
    weights: Option<&[f64]>,
    wanted: usize,
    random: &mut RandomState,
) -> Vec<usize> {
    let mut chosen = Vec::new();
    let mut taken: Vec<bool> =
        (0..rows).map(|row| weights.is_some_and(|it| it[row] == 0.0)).collect();
    while chosen.len() < wanted {
        let free: Vec<usize> = (0..rows).filter(|&row| !taken[row]).collect();
        let cumulative = weights.map(|all| cumulative_sum(free.iter().map(|&row| all[row])));
        for _ in chosen.len()..wanted {
            let unit = random.unit();
            let row = free[match cumulative.as_deref() {
                Some([sums @ .., total]) => sums.partition_point(|sum| sum / total <= unit),
                _ => (unit * free.len() as f64) as usize,
            }];
            if !std::mem::replace(&mut taken[row], true) {
                chosen.push(row);
            }
        }
    }
    chosen
}

/// Greedy k-means++: each next centre is the best of a few rows, drawn in proportion to their
/// potential: the weight times the squared distance from the nearest centre so far.
pub(super) fn plus_plus(
    rows: ArrayView2<'_, f64>,
    panels: &Panels,
    weights: Option<&[f64]>,
    first: usize,
    clusters: usize,
    random: &mut RandomState,
) -> Vec<usize> {
    let trials = 2 + (clusters as f64).ln() as usize;
    // The padding starts at 0, and so never adds to a total.
    let mut potentials = vec![[0.0; LANES]; panels.count()];
    potentials.as_flattened_mut()[..rows.nrows()].fill(f64::INFINITY);
    let (mut chosen, mut candidates) = (Vec::new(), vec![first]);
    let mut trial_potentials = Vec::new();
    let weights = weights.map(|weights| Panels::from_fn(weights.len(), 1, |row, _| weights[row]));
    loop {
        let queries = distance::gather(rows, candidates.iter().copied());
        let totals =
            try_centres(panels, weights.as_ref(), &queries, &potentials, &mut trial_potentials);
        let best = (0..totals.len()).min_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
        chosen.push(candidates[best]);
        if chosen.len() == clusters {
            return chosen;
        }
        for (potentials, trials) in potentials.iter_mut().zip(trial_potentials.chunks(totals.len()))
        {
            *potentials = trials[best];
        }
        let running = cumulative_sum(potentials.as_flattened()[..rows.nrows()].iter().copied());
        let draw = |_| {
            let target = random.unit() * running[running.len() - 1];
            running.partition_point(|&sum| sum < target)
        };
        candidates = (0..trials).map(draw).collect();
    }
}

/// Writes, panel by panel, what `potentials` would be with each candidate as a further centre, and
/// returns each candidate's total.
fn try_centres(
    panels: &Panels,
    weights: Option<&Panels>,
    candidates: &[f64],
    potentials: &[[f64; LANES]],
    trial_potentials: &mut Vec<[f64; LANES]>,
) -> Vec<f64> {
    let trials = candidates.len() / panels.width();
    trial_potentials.resize(potentials.len() * trials, [0.0; LANES]);
    let cost = panels.rows() * (candidates.len() + 16);
    let blocks = parallel::fill_blocks(trial_potentials, BLOCK * trials, cost, &|first, out| {
        let mut totals = vec![[0.0; LANES]; trials];
        vectorised!(|simd| for (out, panel) in out.chunks_mut(trials).zip(first / trials..) {
            panels.measure(
                simd,
                SquaredDifference,
                panel,
                candidates,
                #[inline(always)]
                |trial, sums| {
                    let (mut sums, mut least, mut total) =
                        (*sums, potentials[panel], totals[trial]);
                    if let Some(weights) = weights {
                        let weights = &weights.columns(panel)[0].0;
                        for lane in 0..LANES {
                            sums[lane] *= weights[lane];
                        }
                    }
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
