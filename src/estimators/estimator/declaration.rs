//! The one place where an estimator's parameters are declared: name, type, default, range and help.
//!
//! The builder, its checks, setting by name and the manual's tables all follow from [`params!`].

use super::{ParamType, Range, Value};
use crate::Result;

/// A model's parameter, as its declaration describes it.
#[derive(Clone)]
pub struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) default: Value,
    /// What its type takes, as the end of "must be ...".
    pub(crate) allowed: String,
    /// A rare parameter is listed with a result only if it was set.
    pub(crate) is_rare: bool,
    pub(crate) range: Range,
    help: &'static str,
}

impl Parameter {
    #[doc(hidden)]
    pub fn new<T: ParamType>(
        name: &'static str,
        default: &T,
        range: Range,
        help: &'static str,
        is_rare: bool,
    ) -> Self {
        let default = match default.to_value() {
            Value::None => Value::parse(range.unset[0]),
            value => value,
        };
        Self { name, default, allowed: T::allowed(range.unset), is_rare, range, help }
    }

    /// Its name, which is scikit-learn's where that has one.
    pub fn name(&self) -> &str {
        self.name
    }

    /// Its default, spelled as it would be set.
    pub fn default(&self) -> String {
        self.default.to_string()
    }

    /// The values that it takes, in words.
    pub fn allowed(&self) -> String {
        let kind = self.allowed.trim_end_matches(", and not negative");
        match self.range.describe(&Value::None) {
            range if range.is_empty() => kind.to_owned(),
            range if self.range.admits_infinity() => format!("{kind}; {range}, or inf"),
            range => format!("{kind}; {range}"),
        }
    }

    /// What it does, in a sentence or two.
    pub fn help(&self) -> &str {
        self.help.trim()
    }

    /// Turns this parameter's spellings of `None` and of infinity into those values.
    pub(crate) fn interpret(&self, value: &Value) -> Value {
        let spells = |word: &&str| value.is(word) || *value == Value::parse(word);
        match value {
            _ if self.range.unset.iter().any(spells) => Value::None,
            Value::None => Value::word("none"),
            _ if value.is("inf") && self.range.admits_infinity() => Value::Number(f64::INFINITY),
            _ => value.clone(),
        }
    }
}

/// Parameters that [`params!`] declared.
pub trait Declared {
    /// Each parameter, with its present value as the default.
    fn parameters(&self) -> Vec<Parameter>;

    /// `None` if there is no such parameter, or the value is not of its type.
    fn set(&mut self, name: &str, value: &Value) -> Option<()>;

    /// Checks each range, and then the rules that tie parameters together.
    fn validate(&self) -> Result<()>;
}

pub fn check<T: ParamType>(name: &str, value: &T, range: Range) -> Result<()> {
    value.check(name)?;
    range.check(name, &value.to_value())
}

/// Declares an estimator's parameters.
///
/// ```text
/// params! {
///     Svc: SvcParams => SvcValidParams {
///         /// The help, which is also the setter's documentation.
///         c("C"): f64 = 1.0, above(0.0);
///         /// A setter takes the field's type, or what follows `as`. `Into` means anything that
///         /// converts to it, and `ByName` leaves the setter out.
///         max_iter: Option<usize> as Into = None, 1..;
///     }
///     rare {
///         /// Results list these only if they were set.
///         class_weight: Option<ClassWeight> as Into = None;
///     }
///     check: SvcValidParams::check_together
/// }
/// ```
///
/// `Svc::params()` gives the builder `SvcParams`, which linfa's `ParamGuard` checks into
/// `SvcValidParams`. Without `Svc: SvcParams =>` there is only the last. With
/// `SvcValidParams(Settings = base)`, the values are kept in a struct that several estimators
/// share, whose other fields come from `base`.
#[macro_export]
#[doc(hidden)]
macro_rules! params {
    ($model:ident: $builder:ident => $valid:ident $(($($shared:tt)+))? { $($usual:tt)* }
     $(rare { $($rare:tt)* })? $(check: $check:expr)?) => {
        $crate::estimator::params!(@declare pub $valid [$($($shared)+)?] [$($check)?]
            [false { $($usual)* } true { $($($rare)*)? }]);

        #[doc = concat!("The parameters of [`", stringify!($model), "`], which `fit` checks.")]
        #[derive(Clone, Debug, Default, PartialEq)]
        #[must_use]
        pub struct $builder($valid);

        impl $model {
            /// The default parameters, to be changed and then fitted.
            pub fn params() -> $builder {
                $builder::default()
            }
        }

        $crate::estimator::params!(@setters $builder $($usual)* $($($rare)*)?);

        impl linfa::ParamGuard for $builder {
            type Checked = $valid;
            type Error = $crate::Error;

            fn check_ref(&self) -> $crate::Result<&$valid> {
                $crate::estimator::Declared::validate(&self.0).map(|()| &self.0)
            }

            fn check(self) -> $crate::Result<$valid> {
                $crate::estimator::Declared::validate(&self.0).map(|()| self.0)
            }
        }
    };
    ($valid:ident { $($usual:tt)* } $(rare { $($rare:tt)* })? $(check: $check:expr)?) => {
        $crate::estimator::params!(@declare pub $valid [] [$($check)?]
            [false { $($usual)* } true { $($($rare)*)? }]);
    };

    (@declare $vis:vis $valid:ident $shared:tt [$($check:expr)?] [$($is_rare:literal {$(
        $(#[doc = $help:literal])+
        $field:ident $(($name:literal))?: $type:ty $(as $_arg:ident)? = $default:expr $(, $range:expr)?;
    )*})+]) => {
        $crate::estimator::params!(@struct $vis $valid $shared $($($field: $type = $default,)*)+);

        #[allow(unused_variables, reason = "an estimator may have no parameters")]
        impl $crate::estimator::Declared for $valid {
            fn parameters(&self) -> Vec<$crate::estimator::Parameter> {
                vec![$($($crate::estimator::Parameter::new(
                    [$($name,)? stringify!($field)][0],
                    &self.fields().$field,
                    [$($crate::estimator::Range::from($range),)? $crate::estimator::Range::FINITE][0],
                    concat!($($help),+),
                    $is_rare,
                ),)*)+]
            }

            fn set(&mut self, name: &str, value: &$crate::estimator::Value) -> Option<()> {
                $($(if name == [$($name,)? stringify!($field)][0] {
                    self.fields_mut().$field = $crate::estimator::ParamType::from_value(value)?;
                    return Some(());
                })*)+
                None
            }

            fn validate(&self) -> $crate::Result<()> {
                $($($crate::estimator::declaration::check::<$type>(
                    [$($name,)? stringify!($field)][0],
                    &self.fields().$field,
                    [$($crate::estimator::Range::from($range),)? $crate::estimator::Range::FINITE][0],
                )?;)*)+
                $($check(self.fields())?;)?
                Ok(())
            }
        }
    };

    (@struct $vis:vis $valid:ident [] $($field:ident: $type:ty = $default:expr,)*) => {
        /// Parameters that have passed their checks.
        #[derive(Clone, Debug, PartialEq)]
        $vis struct $valid { $(pub(crate) $field: $type,)* }

        $crate::estimator::params!(@fields $valid, Self, [], Self { $($field: $default,)* });
    };
    (@struct $vis:vis $valid:ident [$shared:ident = $base:expr] $($field:ident: $type:ty = $default:expr,)*) => {
        /// Parameters that have passed their checks.
        #[derive(Clone, Debug, PartialEq)]
        $vis struct $valid(pub(crate) $shared);

        $crate::estimator::params!(@fields $valid, $shared, [.0], Self($shared { $($field: $default,)* ..$base }));
    };
    (@fields $valid:ident, $fields:ty, [$($path:tt)*], $defaults:expr) => {
        #[allow(clippy::derivable_impls, clippy::needless_update)]
        impl Default for $valid {
            fn default() -> Self {
                $defaults
            }
        }

        impl $valid {
            #[doc(hidden)]
            pub fn fields(&self) -> &$fields {
                &(*self)$($path)*
            }

            fn fields_mut(&mut self) -> &mut $fields {
                &mut (*self)$($path)*
            }
        }
    };

    (@setters $builder:ident $(
        $(#[doc = $help:literal])+
        $field:ident $(($_name:literal))?: $type:ty $(as $arg:ident)? = $default:expr $(, $_range:expr)?;
    )*) => {
        impl $builder {$(
            $crate::estimator::params!(@setter $field [$($arg)?] $type,
                concat!($($help, "\n",)+ "\n Default: `", stringify!($default), "`."));
        )*}
    };
    (@setter $field:ident [ByName] $type:ty, $doc:expr) => {};
    (@setter $field:ident [Into] $type:ty, $doc:expr) => {
        $crate::estimator::params!(@setter $field [] impl Into<$type>, $doc);
    };
    (@setter $field:ident [$arg:ident] $type:ty, $doc:expr) => {
        $crate::estimator::params!(@setter $field [] $arg, $doc);
    };
    (@setter $field:ident [] $arg:ty, $doc:expr) => {
        #[doc = $doc]
        pub fn $field(mut self, $field: $arg) -> Self {
            self.0.fields_mut().$field = $field.into();
            self
        }
    };
}

pub use params;
