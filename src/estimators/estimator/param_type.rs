//! The types that parameters have, and how each is read from and shown as a [`Value`].

use super::Value;
use crate::Result;

pub trait ParamType: Sized {
    /// What it takes, as the end of "must be ...".
    fn describe() -> String;

    /// The same, for a parameter whose `None` has these spellings.
    fn allowed(_unset: &[&str]) -> String {
        Self::describe()
    }

    fn from_value(value: &Value) -> Option<Self>;

    fn to_value(&self) -> Value;

    /// What a range cannot say.
    fn check(&self, _name: &str) -> Result<()> {
        Ok(())
    }
}

impl ParamType for bool {
    fn describe() -> String {
        "true or false".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        match *value {
            Value::Flag(flag) => Some(flag),
            Value::Count(count @ (0 | 1)) => Some(count == 1),
            _ => None,
        }
    }

    fn to_value(&self) -> Value {
        Value::Flag(*self)
    }
}

impl ParamType for f64 {
    fn describe() -> String {
        "a finite number".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        value.as_number()
    }

    fn to_value(&self) -> Value {
        Value::Number(*self)
    }
}

macro_rules! whole_numbers {
    ($($type:ty: $limits:literal),*) => {$(
        impl ParamType for $type {
            fn describe() -> String {
                "a whole number".into()
            }

            fn allowed(_: &[&str]) -> String {
                Self::describe() + $limits
            }

            fn from_value(value: &Value) -> Option<Self> {
                value.as_count()?.try_into().ok()
            }

            fn to_value(&self) -> Value {
                Value::Count(*self as _)
            }
        }
    )*};
}

whole_numbers!(usize: ", and not negative", u64: ", and not negative", u32: " from 0 to 4294967295");

impl<T: ParamType> ParamType for Option<T> {
    fn describe() -> String {
        T::describe()
    }

    fn allowed(unset: &[&str]) -> String {
        let (last, others) = unset.split_last().expect("`None` has a spelling");
        let others: String = others.iter().map(|word| format!(", {word}")).collect();
        format!("{}{others} or {last}", T::describe())
    }

    fn from_value(value: &Value) -> Option<Self> {
        if *value == Value::None { Some(None) } else { T::from_value(value).map(Some) }
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::None, T::to_value)
    }

    fn check(&self, name: &str) -> Result<()> {
        self.as_ref().map_or(Ok(()), |value| value.check(name))
    }
}

impl<T: ParamType> ParamType for Vec<T> {
    fn describe() -> String {
        format!("a list such as (1,1), each {}", T::describe())
    }

    /// A lone value is a list of one.
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::List(items) => items.iter().map(T::from_value).collect(),
            lone => Some(vec![T::from_value(lone)?]),
        }
    }

    fn to_value(&self) -> Value {
        Value::List(self.iter().map(T::to_value).collect())
    }

    fn check(&self, name: &str) -> Result<()> {
        self.iter().try_for_each(|item| item.check(name))
    }
}

impl ParamType for (usize, usize) {
    fn describe() -> String {
        "two whole numbers, such as (1,2)".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        <[usize; 2]>::try_from(Vec::<usize>::from_value(value)?).ok().map(Self::from)
    }

    fn to_value(&self) -> Value {
        vec![self.0, self.1].to_value()
    }
}

impl ParamType for String {
    fn describe() -> String {
        "a word".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Word(word) = value { Some(word.clone()) } else { None }
    }

    fn to_value(&self) -> Value {
        Value::word(self)
    }
}

/// Makes an enum a [`ParamType`], from the words for its variants. The first word for a variant is
/// the one that is shown.
#[macro_export]
#[doc(hidden)]
macro_rules! choices {
    ($type:ty { $($word:literal => $variant:ident),+ $(,)? }) => {
        impl $crate::estimator::ParamType for $type {
            fn describe() -> String {
                match [$($word),+].as_slice() {
                    [only] => (*only).into(),
                    words => format!("one of {}", words.join(", ")),
                }
            }

            fn from_value(value: &$crate::estimator::Value) -> Option<Self> {
                $(if value.is($word) { return Some(Self::$variant); })+
                None
            }

            fn to_value(&self) -> $crate::estimator::Value {
                $(if *self == Self::$variant { return $crate::estimator::Value::word($word); })+
                $crate::estimator::Value::None
            }
        }
    };
}

pub use choices;
