//! Enums that are named by a word.

/// Declares a public enum that prints, parses and serialises as one word per variant.
#[macro_export]
#[doc(hidden)]
macro_rules! keyword_enum {
    ($(#[$doc:meta])* $name:ident as $noun:literal { $($(#[$about:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* #[serde(rename = $word)] $variant,)*
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $word,)* })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(word: &str) -> $crate::Result<Self> {
                match word {
                    $($word => Ok(Self::$variant),)*
                    _ => {
                        let allowed = format!("one of {}", [$($word),*].join(", "));
                        Err($crate::Error::parameter($noun, $crate::wording::quoted(word), allowed))
                    }
                }
            }
        }
    };
}

pub use keyword_enum;
