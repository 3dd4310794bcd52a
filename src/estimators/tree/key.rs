//! Feature values as integers, which are quicker to sort and to compare.

/// An integer that sorts as `value` does, with the two zeros equal.
#[inline(always)]
pub(super) fn key_of(value: f32) -> u32 {
    let bits = (value + 0.0).to_bits();
    bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)
}

/// The inverse of [`key_of`].
#[inline(always)]
pub(super) fn value_of(key: u32) -> f32 {
    f32::from_bits(key ^ ((!key as i32 >> 31) as u32 | 1 << 31))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_sort_like_values_and_give_them_back() {
        let values = [f32::MIN, -1.5, -1e-45, 0.0, 1e-45, 1.0, 1.0000001, f32::MAX];
        assert!(values.map(key_of).is_sorted_by(|a, b| a < b));
        assert_eq!(values.map(key_of).map(value_of), values);
        assert_eq!(key_of(-0.0), key_of(0.0));
    }
}
