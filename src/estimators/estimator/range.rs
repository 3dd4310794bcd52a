//! The numbers that a parameter may take. NaN is in no range.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::{self, RangeBounds};

use super::Value;
use crate::{Error, Result};

/// Declarations write one as a Rust range, such as `1..` or `0.0..1.0`, or with [`above`]. An open
/// end admits only finite numbers; `..=f64::INFINITY` admits infinity too.
#[derive(Clone, Copy)]
pub struct Range {
    low: Bound<f64>,
    high: Bound<f64>,
    /// The spellings of `None`, the usual one first.
    pub(super) unset: &'static [&'static str],
}

/// The finite numbers above `low`.
pub fn above(low: f64) -> Range {
    Range { low: Excluded(low), ..Range::FINITE }
}

impl Range {
    pub const FINITE: Self = Self { low: Unbounded, high: Unbounded, unset: &["none"] };

    pub fn below(self, high: f64) -> Self {
        Self { high: Excluded(high), ..self }
    }

    pub fn at_most(self, high: f64) -> Self {
        Self { high: Included(high), ..self }
    }

    /// For an optional parameter whose `None` has other names than `none`, such as `auto`.
    pub fn or_unset(range: impl Into<Self>, unset: &'static [&'static str]) -> Self {
        Self { unset, ..range.into() }
    }

    pub(super) fn admits_infinity(&self) -> bool {
        self.high == Included(f64::INFINITY)
    }

    /// Checks a number, or each of a list. Any other value passes.
    pub(super) fn check(&self, name: &str, value: &Value) -> Result<()> {
        let contains = |value: &Value| {
            value.as_number().is_none_or(|number| {
                (number.is_finite() || self.admits_infinity())
                    && (self.low, self.high).contains(&number)
            })
        };
        match value {
            Value::List(items) if !items.iter().all(contains) => {
                let listed: Vec<_> = items.iter().map(Value::to_string).collect();
                let allowed = format!("{} throughout", self.describe(&items[0]));
                Err(Error::parameter(name, format!("[{}]", listed.join(", ")), allowed))
            }
            _ if contains(value) => Ok(()),
            Value::Number(number) => Err(Error::parameter(name, number, self.describe(value))),
            _ => Err(Error::parameter(name, value, self.describe(value))),
        }
    }

    /// For example "finite and above 0" or "from 1 to 100", for numbers of the kind of `example`.
    pub(super) fn describe(&self, example: &Value) -> String {
        let high = match self.high {
            Included(f64::INFINITY) | Unbounded => None,
            Included(high) => Some(format!("at most {high}")),
            Excluded(high) => Some(format!("below {high}")),
        };
        let low = match (self.low, self.high) {
            (Included(low), Included(high)) if high.is_finite() => {
                return format!("from {low} to {high}");
            }
            (Included(low), _) => Some(format!("at least {low}")),
            (Excluded(low), _) => Some(format!("above {low}")),
            (Unbounded, _) => None,
        };
        let finite = self.high == Unbounded && matches!(example, Value::Number(_));
        let parts = [finite.then(|| "finite".into()), low, high];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" and ")
    }
}

macro_rules! from_rust_ranges {
    ($($form:ident),*) => {$(
        impl<T: Copy + Into<f64>> From<ops::$form<T>> for Range {
            fn from(range: ops::$form<T>) -> Self {
                let [low, high] = [range.start_bound(), range.end_bound()]
                    .map(|bound| bound.map(|&number| number.into()));
                Self { low, high, ..Self::FINITE }
            }
        }
    )*};
}

from_rust_ranges!(Range, RangeFrom, RangeInclusive);
