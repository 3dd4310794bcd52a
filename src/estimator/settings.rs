//! Setting declared parameters by name, from text, and keeping what they came to.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::value::pairs;
use super::{Estimator, Parameter, Value};
use crate::wording::quoted;
use crate::{Error, ErrorKind, Result};

/// A model's parameters with their values, under scikit-learn's names.
///
/// It prints as `name=value` pairs that a recipe's `set` would take, and serialises as a map.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Params(#[serde(with = "pairs")] pub(crate) Vec<(String, Value)>);

impl Params {
    /// The value of a parameter, spelled as it would be set.
    pub fn get(&self, name: &str) -> Option<String> {
        self.0.iter().find(|(known, _)| same_name(name, known)).map(|(_, value)| value.to_string())
    }
}

impl Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> = self.0.iter().map(|(name, value)| format!("{name}={value}")).collect();
        f.write_str(&pairs.join(" "))
    }
}

pub(crate) fn same_name(given: &str, name: &str) -> bool {
    given.trim().replace('-', "_").eq_ignore_ascii_case(name)
}

/// An estimator's parameters with the defaults that they have for a table: its presets, the seed of
/// the whole run, and no number of clusters.
pub(crate) fn table_parameters<E: Estimator>(seed: u32) -> Vec<Parameter> {
    let mut parameters = E::parameters();
    for parameter in &mut parameters {
        if let Some((_, preset)) = E::TAGS.presets.iter().find(|(name, _)| *name == parameter.name)
        {
            parameter.default = Value::parse(preset);
        } else if parameter.name == "random_state" {
            parameter.default = Value::Count(seed as usize);
        } else if E::TAGS.cluster_count == Some(parameter.name) {
            (parameter.default, parameter.allowed) = (Value::None, "a whole number or none".into());
        }
    }
    parameters
}

/// The checked estimator with these settings, and the record of its parameters. Of two settings for
/// one name the later wins, so that a grid overrules what was set before it.
pub(crate) fn configure<E: Estimator>(
    model: &str,
    settings: &[(String, String)],
    seed: u32,
) -> Result<(E, Params)> {
    let given = |name: &str| settings.iter().rfind(|(given, _)| same_name(given, name));
    let is_count = |parameter: &Parameter| E::TAGS.cluster_count == Some(parameter.name);
    // Every clustering answers to this name, whatever scikit-learn calls the number.
    let name_of = |parameter: &Parameter| match given("n_clusters") {
        Some(_) if is_count(parameter) => "n_clusters",
        _ => parameter.name,
    };
    let parameters = table_parameters::<E>(seed);
    let is_known = |given: &str| parameters.iter().any(|it| same_name(given, name_of(it)));
    if let Some((unknown, _)) = settings.iter().find(|(given, _)| !is_known(given)) {
        let names: Vec<&str> = parameters.iter().filter(|it| !it.is_rare).map(name_of).collect();
        let (unknown, names) = (quoted(unknown), names.join(", "));
        let message = format!("{model} has no parameter {unknown}; it has {names}");
        return Err(Error::new(ErrorKind::Parameter, message));
    }

    let (mut estimator, mut record) = (E::default(), Params::default());
    for parameter in &parameters {
        let name = name_of(parameter);
        let text = given(name).map(|(_, text)| text.as_str());
        let value = text.map_or_else(|| parameter.default.clone(), Value::parse);
        let is_open = is_count(parameter) && value == Value::None;
        if !is_open && estimator.set(parameter.name, &parameter.interpret(&value)).is_none() {
            let text = quoted(text.expect("a default is a valid value"));
            return Err(Error::parameter(name, text, &parameter.allowed));
        }
        if text.is_some() || !parameter.is_rare {
            // Words are choices, which may be typed in any case.
            let value = if let Value::Word(word) = value {
                Value::Word(word.to_lowercase())
            } else {
                value
            };
            record.0.push((name.into(), value));
        }
    }
    estimator.validate()?;
    Ok((estimator, record))
}
