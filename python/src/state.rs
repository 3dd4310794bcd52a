//! What a model file holds, as dicts, lists and NumPy arrays.

use std::fmt;

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

pub enum State {
    None,
    Flag(bool),
    Integer(i64),
    Float(f64),
    Text(String),
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    List(Vec<State>),
    Map(Vec<(String, State)>),
}

impl State {
    /// Adds to a sequence, which stays an array while its items are numbers of one kind.
    fn push(self, item: Self) -> Self {
        fn with<T>(mut items: Vec<T>, item: T) -> Vec<T> {
            items.push(item);
            items
        }
        match (self, item) {
            // scikit-learn's label for noise.
            (all, Self::None) => all.push(Self::Integer(-1)),
            (Self::Integers(all), Self::Integer(item)) => Self::Integers(with(all, item)),
            (Self::Floats(all), Self::Float(item)) => Self::Floats(with(all, item)),
            (Self::List(all), item) => Self::List(with(all, item)),
            (Self::Floats(all), Self::Integer(item)) if all.is_empty() => {
                Self::Integers(vec![item])
            }
            (Self::Integers(all), item) => {
                Self::List(all.into_iter().map(Self::Integer).chain([item]).collect())
            }
            (Self::Floats(all), item) => {
                Self::List(all.into_iter().map(Self::Float).chain([item]).collect())
            }
            _ => unreachable!("only a sequence is added to"),
        }
    }

    pub fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::None => Ok(py.None().into_bound(py)),
            Self::Flag(flag) => flag.into_bound_py_any(py),
            Self::Integer(integer) => integer.into_bound_py_any(py),
            Self::Float(float) => float.into_bound_py_any(py),
            Self::Text(text) => text.into_bound_py_any(py),
            Self::Integers(all) => Ok(PyArray1::from_vec(py, all).into_any()),
            Self::Floats(all) => Ok(PyArray1::from_vec(py, all).into_any()),
            Self::List(items) => {
                let items = items.into_iter().map(|item| item.into_python(py));
                items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
            }
            Self::Map(fields) => {
                let dict = PyDict::new(py);
                for (name, value) in fields {
                    dict.set_item(name, value.into_python(py)?)?;
                }
                // This is how ndarray saves an array.
                match (dict.get_item("dim")?, dict.get_item("data")?) {
                    (Some(shape), Some(values)) if !values.is_instance_of::<PyList>() => {
                        values.call_method1("reshape", (shape,))
                    }
                    (Some(_), Some(values)) => Ok(values),
                    _ => Ok(dict.into_any()),
                }
            }
        }
    }
}

impl<'de> Deserialize<'de> for State {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(Reader)
    }
}

struct Reader;

impl<'de> Visitor<'de> for Reader {
    type Value = State;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a part of a model")
    }

    fn visit_unit<E>(self) -> Result<State, E> {
        Ok(State::None)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<State, E> {
        Ok(State::Flag(flag))
    }

    fn visit_i64<E>(self, integer: i64) -> Result<State, E> {
        Ok(State::Integer(integer))
    }

    fn visit_u64<E>(self, integer: u64) -> Result<State, E> {
        Ok(State::Integer(integer.cast_signed()))
    }

    fn visit_f64<E>(self, float: f64) -> Result<State, E> {
        Ok(State::Float(float))
    }

    fn visit_str<E>(self, text: &str) -> Result<State, E> {
        Ok(State::Text(text.into()))
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<State, E> {
        Ok(State::Integers(bytes.iter().copied().map(i64::from).collect()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<State, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .try_fold(State::Floats(Vec::new()), |all, item| Ok(all.push(item?)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<State, A::Error> {
        let fields = std::iter::from_fn(|| fields.next_entry().transpose());
        fields.collect::<Result<_, _>>().map(State::Map)
    }
}
