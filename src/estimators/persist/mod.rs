//! Saving fitted models, and loading them back with every check that a stray file deserves.

pub mod atomic;
pub mod envelope;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// A fitted model that can be kept in a file.
///
/// The file has a signature, a format version and a checksum; `docs/model-file.md` describes it.
/// Every model also implements serde's traits for any other format. Either way, loading checks
/// that the model is consistent, so that damage is an error there and never a panic later.
pub trait Persist: Serialize + DeserializeOwned {
    /// The name under which the model is saved, so that one kind is never opened as another.
    const KIND: &'static str;

    /// Writes the model to `path`. If that fails or is interrupted, an older file stays whole.
    ///
    /// # Errors
    /// If the file cannot be written.
    fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.to_bytes()?;
        atomic::write(path.as_ref(), |file| Ok(file.write_all(&bytes)?))
    }

    /// Reads a model that [`save`](Persist::save) wrote.
    ///
    /// # Errors
    /// If the file cannot be read, is no model, is cut off or altered, is of a later format
    /// version, or holds another kind of model. The message says which.
    fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let opened = File::open(path).and_then(|mut file| Self::read_from(&mut file));
        let model = opened.map_err(|cause| Error::io("read", path, cause))?;
        model.map_err(|error| error.context(path.display()))
    }

    /// The bytes that [`save`](Persist::save) writes.
    ///
    /// # Errors
    /// If the model's label type refuses to be serialised.
    fn to_bytes(&self) -> Result<Vec<u8>> {
        envelope::seal(Self::KIND, self.format_version(), self)
    }

    /// The earliest format version whose readers apply this model rightly.
    #[doc(hidden)]
    fn format_version(&self) -> u32 {
        1
    }

    /// Reads the bytes of a model file.
    ///
    /// # Errors
    /// As [`load`](Persist::load).
    fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read_from(&mut &*bytes)?
    }

    /// The outer error is the source's.
    #[doc(hidden)]
    fn read_from(source: &mut dyn Read) -> io::Result<Result<Self>> {
        envelope::open(Self::KIND, source)
    }
}

/// The outcome of a consistency check: what is wrong, if anything.
pub type Consistency = std::result::Result<(), &'static str>;

pub fn ensure(holds: bool, fault: &'static str) -> Consistency {
    if holds { Ok(()) } else { Err(fault) }
}

pub fn ensure_finite<'a>(values: impl IntoIterator<Item = &'a f64>) -> Consistency {
    ensure(
        values.into_iter().all(|value| value.is_finite()),
        "it holds a number that is not finite",
    )
}

pub fn ensure_classes<L: Ord>(classes: &[L]) -> Consistency {
    ensure(!classes.is_empty(), "it has no classes")?;
    ensure(classes.is_sorted_by(|a, b| a < b), "its classes are out of order")
}

/// Implements `Deserialize` for a struct with these fields, so that it ends in the struct's
/// `check(&self) -> Consistency`. With `as "kind"`, it also implements [`Persist`], and `, since 2`
/// gives the format version that brought the kind. A field that older files lack takes
/// `#[serde(default)]` here.
///
/// serde's `remote = "Self"` would need no list of fields, but gives the struct a public
/// `deserialize` that skips the check.
#[macro_export]
#[doc(hidden)]
macro_rules! checked_serde {
    ($model:ident $(<$label:ident: $bound:path>)? { $($fields:tt)+ } as $kind:literal $(, since $version:literal)?) => {
        $crate::persist::checked_serde!($model $(<$label: $bound>)? { $($fields)+ });

        impl $(<$label: $bound + serde::Serialize + serde::de::DeserializeOwned>)?
            $crate::Persist for $model $(<$label>)?
        {
            const KIND: &'static str = $kind;

            $(fn format_version(&self) -> u32 {
                $version
            })?
        }
    };
    ($model:ident $(<$label:ident: $bound:path>)? { $($(#[$rule:meta])* $field:ident),+ $(,)? }) => {
        #[allow(non_camel_case_types, reason = "the twin's type parameters are named as its fields")]
        impl<'de $(, $label: $bound + serde::Deserialize<'de>)?> serde::Deserialize<'de>
            for $model $(<$label>)?
        {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
                // An unchecked twin of the same name, whose field types are inferred.
                #[derive(serde::Deserialize)]
                struct $model<$($field),+> { $($(#[$rule])* $field: $field),+ }

                let $model { $($field),+ } = serde::Deserialize::deserialize(from)?;
                let model = Self { $($field),+ };
                model.check().map_err(serde::de::Error::custom)?;
                Ok(model)
            }
        }
    };
}

pub use checked_serde;
