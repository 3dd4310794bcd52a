//! Setting declared parameters by name, from text, and keeping what they came to.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::value::pairs;
use super::{Declared, Parameter, Tags, Value};
use crate::wording::quoted;
use crate::{Error, ErrorKind, Result};

/// A model's parameters with their values, under scikit-learn's names.
///
/// It prints as `name=value` pairs that a recipe's `set` would take, and serialises as a map.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Params(#[serde(with = "pairs")] pub Vec<(String, Value)>);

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

pub fn same_name(given: &str, name: &str) -> bool {
    given.trim().replace('-', "_").eq_ignore_ascii_case(name)
}

/// Gives parameters the defaults that they have for a table: the estimator's presets, the seed of
/// the whole run, and no number of clusters.
pub fn apply_presets(parameters: &mut [Parameter], tags: &Tags, seed: u32) {
    for parameter in parameters {
        if let Some((_, preset)) = tags.presets.iter().find(|(name, _)| *name == parameter.name) {
            parameter.default = Value::parse(preset);
        } else if parameter.name == "random_state" {
            parameter.default = Value::Count(seed as usize);
        } else if tags.cluster_count == Some(parameter.name) {
            (parameter.default, parameter.allowed) = (Value::None, "a whole number or none".into());
        }
    }
}

/// Sets each of `parameters` to its setting or else its default, checks the estimator, and gives the
/// record of the values. The parameter `cluster_count` may be left open. Of two settings for one
/// name the later wins, so that a grid overrules what was set before it.
pub fn configure(
    estimator: &mut dyn Declared,
    model: &str,
    parameters: &[Parameter],
    cluster_count: Option<&str>,
    settings: &[(String, Value)],
) -> Result<Params> {
    let given = |name: &str| settings.iter().rfind(|(given, _)| same_name(given, name));
    let is_count = |parameter: &Parameter| cluster_count == Some(parameter.name);
    // Every clustering answers to this name, whatever scikit-learn calls the number.
    let name_of = |parameter: &Parameter| match given("n_clusters") {
        Some(_) if is_count(parameter) => "n_clusters",
        _ => parameter.name,
    };
    let is_known = |given: &str| parameters.iter().any(|it| same_name(given, name_of(it)));
    if let Some((unknown, _)) = settings.iter().find(|(given, _)| !is_known(given)) {
        let names: Vec<&str> = parameters.iter().filter(|it| !it.is_rare).map(name_of).collect();
        let (unknown, names) = (quoted(unknown), names.join(", "));
        let message = format!("{model} has no parameter {unknown}; it has {names}");
        return Err(Error::new(ErrorKind::Parameter, message));
    }

    let mut record = Params::default();
    for parameter in parameters {
        let name = name_of(parameter);
        let setting = given(name).map(|(_, value)| value);
        let value = setting.unwrap_or(&parameter.default).clone();
        let is_open = is_count(parameter) && value == Value::None;
        if !is_open && estimator.set(parameter.name, &parameter.interpret(&value)).is_none() {
            return Err(Error::parameter(name, quoted(&value.to_string()), &parameter.allowed));
        }
        if setting.is_some() || !parameter.is_rare {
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
    Ok(record)
}
