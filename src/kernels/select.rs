//! Picking values out of a list.

/// The index of the first of the largest, or 0 if there are none.
pub(crate) fn first_largest<T: PartialOrd>(values: &[T]) -> usize {
    (1..values.len()).fold(0, |best, at| if values[at] > values[best] { at } else { best })
}

/// The median of one or more values, which it reorders.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    let count = values.len();
    let (below, &mut middle, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    match count % 2 {
        0 => below.iter().copied().fold(f64::MIN, f64::max).midpoint(middle),
        _ => middle,
    }
}
