//! Monotonic constraints by the names of columns, as in `monotonic_cst={area:1,age:-1}`.

use mlshop_estimators::estimator::Value;
use mlshop_estimators::estimator::settings::same_name;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use mlshop_tables::names;

use super::prepare::Preparation;
use super::recipe::Recipe;
use crate::registry::Configured;

pub(super) const MONOTONIC: &str = "monotonic_cst";

impl Recipe {
    pub(super) fn named_constraints(&self) -> Option<Vec<(String, Value)>> {
        let (_, text) = self.settings.iter().rfind(|(name, _)| same_name(name, MONOTONIC))?;
        if let Value::Map(signs) = Value::parse(text) { Some(signs) } else { None }
    }

    /// The model with a sign for each feature, if there are constraints by name.
    pub(super) fn constrained(
        &self,
        model: &Configured,
        preparation: &Preparation,
    ) -> Result<Option<Configured>> {
        let Some(named) = self.named_constraints() else { return Ok(None) };
        let known: Vec<&str> = preparation.columns.iter().map(|column| &*column.name).collect();
        let mut signs = vec![Value::Count(0); preparation.width()];
        for (name, sign) in named {
            let at = names::find(&known, &name).map_err(|error| error.context(MONOTONIC))?;
            if preparation.columns[at].is_categorical() {
                return Err(Error::parameter(MONOTONIC, quoted(&name), "a column of numbers"));
            }
            // A column's first feature is its own value.
            signs[preparation.owners().take_while(|&owner| owner < at).count()] = sign;
        }
        self.clone().set(MONOTONIC, Value::List(signs)).configure(model.tags.task).map(Some)
    }
}
