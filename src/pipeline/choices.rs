//! The choices that a recipe offers, each with the word by which users know it.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::table::names::quoted;
use crate::{Error, Result};

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident as $noun:literal { $($(#[$about:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* #[serde(rename = $word)] $variant,)*
        }

        impl Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $word,)* })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self> {
                match word {
                    $($word => Ok(Self::$variant),)*
                    _ => {
                        let allowed = format!("one of {}", [$($word),*].join(", "));
                        Err(Error::parameter($noun, quoted(word), allowed))
                    }
                }
            }
        }
    };
}

choice! {
    /// What a model is for.
    Task as "task" {
        /// Predicting one of some classes.
        Classification = "classification",
        /// Predicting a number.
        Regression = "regression",
        /// Grouping rows, with no target.
        Clustering = "clustering",
    }
}

choice! {
    /// How features are brought to a common scale.
    Scaling as "scale" {
        /// Standardises columns of numbers and dates if the model needs it, and leaves the 0/1
        /// features that stand for text and booleans.
        Auto = "auto",
        /// Leaves every feature as it is.
        None = "none",
        /// Brings every feature to mean 0 and standard deviation 1.
        Standard = "standard",
        /// Brings every feature into the range from 0 to 1.
        MinMax = "minmax",
    }
}

choice! {
    /// Whose estimators do the fitting.
    Engine as "engine" {
        /// Ours, and linfa's for the models that we do not write.
        Mlshop = "mlshop",
        /// Those of the linfa crates alone.
        Linfa = "linfa",
    }
}
