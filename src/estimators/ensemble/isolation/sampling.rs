//! Drawing a tree's rows and features.

use std::collections::HashSet;

use crate::random::RandomState;

/// `count` different numbers below `population`. The method decides which they are, so it depends
/// on their share as in scikit-learn.
pub(super) fn without_replacement(
    population: usize,
    count: usize,
    random: &mut RandomState,
) -> Vec<usize> {
    let share = count as f64 / population as f64;
    if share <= 0.01 {
        let mut seen = HashSet::new();
        let draws = std::iter::repeat_with(|| random.below(population));
        return draws.filter(|&draw| seen.insert(draw)).take(count).collect();
    }
    if share < 0.99 {
        return random.permutation(population)[..count].to_vec();
    }
    let mut reservoir = Vec::from_iter(0..count);
    for next in count..population {
        if let Some(place) = reservoir.get_mut(random.below(next + 1)) {
            *place = next;
        }
    }
    reservoir
}
