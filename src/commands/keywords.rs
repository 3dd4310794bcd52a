//! Requests from JSON, whose values are spelled as programs spell them.

use std::fmt::Display;

use mlshop_estimators::Error;
use mlshop_estimators::wording::quoted;
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

/// The type of a keyword such as `set`, for its schema.
pub type Object = Map<String, Value>;

/// Marks, in a schema, a keyword that names a file or a folder to be written.
pub const WRITES: &str = "x-writes";

/// The JSON Schema of a request's keywords.
pub fn schema<R: JsonSchema>() -> Value {
    let settings = SchemaSettings::default().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<R>().into()
}

/// The request with these keywords. An error names the keyword at fault.
pub fn parse<R: DeserializeOwned + JsonSchema>(keywords: &Value) -> mlshop_estimators::Result<R> {
    let given = keywords.as_object().ok_or_else(|| Error::usage("a request must be an object"))?;
    let cause = match R::deserialize(keywords) {
        Ok(request) => return Ok(request),
        Err(cause) => cause.to_string(),
    };
    let schema = schema::<R>();
    let known: Vec<&str> =
        schema["properties"].as_object().into_iter().flat_map(Map::keys).map(|it| &**it).collect();
    if let Some(unknown) = given.keys().find(|key| !known.contains(&key.as_str())) {
        let (unknown, known) = (quoted(unknown), known.join(", "));
        return Err(Error::usage(format!("there is no option {unknown}; the options are {known}")));
    }
    // serde does not name the key whose value it refused. Find the key whose removal ends the error.
    let is_at_fault = |key: &&String| {
        let mut others = given.clone();
        others.shift_remove(*key);
        R::deserialize(others).err().is_none_or(|other| other.to_string() != cause)
    };
    let culprit = given.keys().rfind(is_at_fault).filter(|_| !cause.starts_with("missing field"));
    Err(Error::usage(culprit.map_or_else(|| cause.clone(), |key| format!("`{key}`: {cause}"))))
}

/// A value as it would be written after a flag.
pub fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn texts(value: &Value) -> Vec<String> {
    value.as_array().map_or_else(|| vec![text(value)], |items| items.iter().map(text).collect())
}

/// A list, or one value that stands for a list of one.
pub fn list<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<String>, D::Error> {
    Ok(Option::deserialize(from)?.as_ref().map(texts).unwrap_or_default())
}

/// An object, each of whose values is converted.
pub fn object<'de, D: Deserializer<'de>, T, E: Display>(
    from: D,
    convert: impl Fn(&Value) -> Result<T, E>,
) -> Result<Vec<(String, T)>, D::Error> {
    let entries = Option::<Object>::deserialize(from)?.into_iter().flatten();
    entries.map(|(name, value)| Ok((name, convert(&value).map_err(D::Error::custom)?))).collect()
}

/// An object such as `{"max_depth": 5}`.
pub fn settings<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<(String, String)>, D::Error> {
    object(from, |value| mlshop_estimators::Result::<_>::Ok(text(value)))
}

/// An object such as `{"max_depth": [4, 8, null]}`.
pub fn grid<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<(String, Vec<String>)>, D::Error> {
    object(from, |values| mlshop_estimators::Result::<_>::Ok(texts(values)))
}

/// An optional value that its flag's parser reads.
pub fn parsed<'de, D: Deserializer<'de>, T, E: Display>(
    from: D,
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<Option<T>, D::Error> {
    let value = Option::<Value>::deserialize(from)?;
    value.map(|value| parse(&text(&value)).map_err(D::Error::custom)).transpose()
}

/// An optional word, such as a class, that may be given as a number or a boolean.
pub fn word<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    Ok(Option::deserialize(from)?.as_ref().map(text))
}
