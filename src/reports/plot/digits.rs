//! How fractional numbers are written in pictures and reports.

const UNDEFINED: &str = "n/a";

/// From here on, digits are harder to read than an exponent.
const HUGE: f64 = 1e12;

/// A number with that many decimals.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() || value.abs() >= HUGE {
        return brief(value);
    }
    let text = format!("{value:.*}", decimals.min(20));
    let is_zero = text.bytes().all(|byte| matches!(byte, b'-' | b'0' | b'.'));
    if is_zero { text.replace('-', "") } else { text }
}

/// A number to about five significant digits, with no trailing zeros.
pub fn brief(value: f64) -> String {
    significant(value, 5, 0)
}

/// As [`brief`], but with enough digits that one halfway between whole numbers stays there.
pub fn threshold(value: f64) -> String {
    significant(value, 6, 1)
}

fn significant(value: f64, digits: u8, least_decimals: usize) -> String {
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    if value.is_nan() {
        UNDEFINED.into()
    } else if value == 0.0 {
        "0".into()
    } else if (1e-4..HUGE).contains(&value.abs()) {
        let decimals = (f64::from(digits - 1) - value.abs().log10().floor()) as usize;
        trimmed(&format!("{value:.*}", decimals.max(least_decimals)))
    } else {
        let text = format!("{value:.3e}");
        let Some((digits, exponent)) = text.split_once('e') else { return text };
        format!("{}e{exponent}", trimmed(digits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_any_size_are_short() {
        let values = [1200.0, 0.123456, -0.0, 1234567.8, 2.5e-9, -1e300, f64::NAN, f64::INFINITY];
        let expected = ["1200", "0.12346", "0", "1234568", "2.5e-9", "-1e300", "n/a", "inf"];
        assert_eq!(values.map(brief), expected);
        assert_eq!([1234567.5, 2.4499999284, 3.0].map(threshold), ["1234567.5", "2.45", "3"]);
        assert_eq!([fixed(-1e-9, 2), fixed(-0.5, 2), fixed(1e300, 2)], ["0.00", "-0.50", "1e300"]);
    }
}
