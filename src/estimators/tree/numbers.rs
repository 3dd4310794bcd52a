//! Lists of counts and weights in the narrowest type that holds them, as they are in a model file.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum NumberList {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
    F64(Vec<f64>),
}

/// Evaluates `$body` on the list, whatever its type.
macro_rules! any_width {
    ($numbers:expr, |$list:ident| $body:expr) => {
        match $numbers {
            NumberList::U8($list) => $body,
            NumberList::U16($list) => $body,
            NumberList::U32($list) => $body,
            NumberList::F64($list) => $body,
        }
    };
}

#[allow(clippy::unnecessary_cast, reason = "one body serves every width")]
impl NumberList {
    pub(super) fn len(&self) -> usize {
        any_width!(self, |list| list.len())
    }

    #[inline(always)]
    pub(super) fn get(&self, at: usize) -> f64 {
        any_width!(self, |list| list[at] as f64)
    }

    #[inline(always)]
    pub(super) fn index(&self, at: usize) -> usize {
        any_width!(self, |list| list[at] as usize)
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        (0..self.len()).map(|at| self.get(at))
    }

    pub(super) fn are_counts(&self) -> bool {
        !matches!(self, Self::F64(_))
    }

    pub(super) fn new(numbers: impl Iterator<Item = f64> + Clone) -> Self {
        let widest = |widest: Option<u32>, number| Some(widest?.max(as_count(number)?));
        match numbers.clone().fold(Some(0), widest) {
            Some(..=0xff) => Self::U8(numbers.map(|number| number as u8).collect()),
            Some(..=0xffff) => Self::U16(numbers.map(|number| number as u16).collect()),
            Some(_) => Self::U32(numbers.map(|number| number as u32).collect()),
            None => Self::F64(numbers.collect()),
        }
    }
}

fn as_count(number: f64) -> Option<u32> {
    Some(number as u32).filter(|&count| f64::from(count) == number)
}

/// Is saved as an integer if it is a count.
struct Number(f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match as_count(self.0) {
            Some(count) => to.serialize_u32(count),
            None => to.serialize_f64(self.0),
        }
    }
}

impl Serialize for NumberList {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.iter().map(Number))
    }
}

impl<'de> Deserialize<'de> for NumberList {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Ok(Self::new(Vec::<f64>::deserialize(from)?.iter().copied()))
    }
}

/// A list of (class, weight) pairs.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "Vec<(u32, f64)>")]
pub(crate) struct ClassWeights {
    pub(super) classes: NumberList,
    pub(super) weights: NumberList,
}

impl From<Vec<(u32, f64)>> for ClassWeights {
    fn from(pairs: Vec<(u32, f64)>) -> Self {
        Self {
            classes: NumberList::new(pairs.iter().map(|pair| pair.0.into())),
            weights: NumberList::new(pairs.iter().map(|pair| pair.1)),
        }
    }
}

impl Serialize for ClassWeights {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.classes.iter().map(Number).zip(self.weights.iter().map(Number)))
    }
}
