//! The feature transforms of the members of `auto`.

use super::graph::Value;
use super::proto::DataType;
use crate::auto::transform::{FeatureTransform, Term};

pub fn transform<'g>(features: Value<'g>, transform: &FeatureTransform) -> Value<'g> {
    let terms = transform.0.iter().map(|(feature, it)| term(features, *feature, it));
    features.graph.concat(&terms.collect::<Vec<_>>())
}

fn term<'g>(features: Value<'g>, feature: usize, term: &Term) -> Value<'g> {
    let value = features.columns([feature]);
    let finite = |it: Value<'g>| it.unary("IsInf").select(f64::NAN, it);
    let clamp =
        |value: Value<'g>, low: f64, high: f64| value.binary("Max", low).binary("Min", high);
    let is_missing = || value.unary("IsNaN");
    let present = match *term {
        Term::Same => return value,
        Term::Plus { other, factor } => return finite(value + features.columns([other]) * factor),
        Term::Over(other) => return finite(value / features.columns([other])),
        Term::IsMissing => return is_missing().cast(DataType::Double),
        Term::Is(code) => return value.is("Equal", code),
        Term::TargetEncoding(ref values) => {
            let beyond = values.len() as f64;
            let places = is_missing().select(beyond, value).binary("Min", beyond);
            return places.cast(DataType::Int64).look_up(&[&values[..], &[0.0]].concat()[..]);
        }
        Term::Score { mean, deviation } => {
            let score = clamp((value - mean) / deviation, -1e6, 1e6);
            score / (score * score / 9.0 + 1.0).unary("Sqrt")
        }
        Term::Ramp { low, high, mean } => clamp((value - low) / (high - low), 0.0, 1.0) - mean,
    };
    is_missing().select(0.0, present)
}
