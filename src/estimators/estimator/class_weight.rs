//! Weights for classes.

use super::training::label_name;
use super::{Label, ParamType, Training, Value, require};
use crate::wording::{list, quoted};
use crate::{Error, Result};

/// How much a row of each class counts in a fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClassWeight {
    /// In inverse proportion to the class's rows, so that every class counts the same in all.
    Balanced,
    /// As `Balanced`, but a forest counts the rows that each tree drew.
    BalancedSubsample,
    /// A weight for some classes, and 1 for the others. See [`ClassWeight::of`].
    #[non_exhaustive]
    Given(Vec<(String, f64)>),
}

impl ClassWeight {
    /// These weights for these labels, and 1 for any other: `ClassWeight::of([("spam", 5.0)])`.
    pub fn of<L: Label>(weights: impl IntoIterator<Item = (L, f64)>) -> Self {
        Self::Given(
            weights.into_iter().map(|(label, weight)| (label_name(&label), weight)).collect(),
        )
    }

    /// A weight for each of `data.classes`. Balancing counts each row by its weight in `data`.
    pub(crate) fn per_class(&self, data: Training<'_>) -> Result<Vec<f64>> {
        let Self::Given(given) = self else {
            let totals = data.class_totals();
            let (all, classes) = (totals.iter().sum::<f64>(), totals.len() as f64);
            let weight = |&total: &f64| if total > 0.0 { all / (classes * total) } else { 0.0 };
            return Ok(totals.iter().map(weight).collect());
        };
        if let Some((name, _)) = given.iter().find(|(name, _)| !data.class_names.contains(name)) {
            let found = format!("given for {}", quoted(name));
            let allowed = format!("for some of {}", list(data.class_names, 12));
            return Err(Error::parameter("class_weight", found, allowed));
        }
        let weight = |&class: &usize| {
            let named = given.iter().rfind(|(name, _)| *name == data.class_names[class]);
            named.map_or(1.0, |&(_, weight)| weight)
        };
        Ok(data.classes.iter().map(weight).collect())
    }
}

impl ParamType for ClassWeight {
    fn describe() -> String {
        "balanced, a map such as {yes:5,no:1}".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        let weight = |(name, value): &(String, Value)| Some((name.clone(), value.as_number()?));
        match value {
            Value::Map(pairs) => pairs.iter().map(weight).collect::<Option<_>>().map(Self::Given),
            _ if value.is("balanced") => Some(Self::Balanced),
            _ => value.is("balanced_subsample").then_some(Self::BalancedSubsample),
        }
    }

    fn to_value(&self) -> Value {
        let pair = |(name, weight): &(String, f64)| (name.clone(), Value::Number(*weight));
        match self {
            Self::Balanced => Value::word("balanced"),
            Self::BalancedSubsample => Value::word("balanced_subsample"),
            Self::Given(given) => Value::Map(given.iter().map(pair).collect()),
        }
    }

    fn check(&self, name: &str) -> Result<()> {
        let Self::Given(given) = self else { return Ok(()) };
        given.iter().try_for_each(|(_, weight)| require::non_negative(name, *weight))
    }
}
