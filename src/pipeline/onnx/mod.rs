//! A supervised pipeline as an ONNX model, preparation included.
//!
//! The graph computes in doubles. Values that are compared with a threshold are computed by the
//! pipeline's own operations in the same order, so that they fall on the same side of it.

mod distances;
pub(crate) mod estimators;
mod features;
pub(crate) mod graph;
mod proto;
mod terms;
mod trees;

use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, OutputKind, Result};
use prost::Message;

use self::estimators::Output;
use self::graph::{Graph, ML};
use self::proto::{Attribute, DataType, Entry, OperatorSet, ValueInfo};
use crate::Pipeline;
use crate::threshold::Threshold;

const OUTPUTS: [&str; 2] = ["prediction", "probabilities"];
/// The versions of ONNX 1.13.
const IR_VERSION: i64 = 8;
const OPERATOR_SETS: [(&str, i64); 2] = [("", 18), (ML, 3)];

/// The content of an ONNX file.
pub struct Exported {
    /// The serialised model.
    pub bytes: Vec<u8>,
    /// The names of the graph's outputs.
    pub outputs: Vec<String>,
}

/// The whole pipeline, from its columns to its predictions, as one graph.
pub fn export(pipeline: &Pipeline) -> Result<Exported> {
    let names: Vec<&str> = pipeline.preparation.columns.iter().map(|it| &*it.name).collect();
    if let Some(name) = names.iter().find(|name| OUTPUTS.contains(name)) {
        let message = format!(
            "column {} has the name of an ONNX output; rename it, and train again",
            quoted(name)
        );
        return Err(Error::usage(message));
    }
    let graph = Graph::new(pipeline.model(), &names);
    build(&graph, pipeline)?;

    let classes = Some(pipeline.classes()).filter(|classes| !classes.is_empty());
    let classes =
        classes.map(|it| Entry { key: "classes".into(), value: serde_json::json!(it).to_string() });
    let model = proto::Model {
        ir_version: IR_VERSION,
        producer_name: "mlshop".into(),
        producer_version: env!("CARGO_PKG_VERSION").into(),
        graph: graph.into_proto(),
        opset_import: OPERATOR_SETS
            .map(|(domain, version)| OperatorSet { domain: domain.into(), version })
            .into(),
        metadata_props: classes.into_iter().collect(),
    };
    if i32::try_from(model.encoded_len()).is_err() {
        return Err(Error::limit("the model needs more than the 2 GB that an ONNX file can hold"));
    }
    let outputs = model.graph.output.iter().map(|output| output.name.clone()).collect();
    Ok(Exported { bytes: model.encode_to_vec(), outputs })
}

fn build(graph: &Graph, pipeline: &Pipeline) -> Result<()> {
    let Some(target) = &pipeline.target else {
        let message = format!(
            "{} is for {}, and only supervised models are exported",
            pipeline.model(),
            pipeline.estimator.task()
        );
        return Err(Error::usage(message));
    };
    let inputs: Vec<_> =
        pipeline.preparation.columns.iter().map(|it| features::input(graph, it)).collect();
    let rows = features::prepare(&inputs, &pipeline.preparation)?;
    let [prediction, probabilities] = OUTPUTS;
    let Output { mut scores, are_probabilities } = pipeline.estimator.to_onnx(rows)?;
    let OutputKind::Classes(met) = pipeline.estimator.output_kind() else {
        if target.is_whole_days() {
            scores = features::round(scores);
        }
        graph.output(
            scores.binary("Squeeze", graph.integers([1])),
            ValueInfo::rows(prediction, DataType::Double, None),
        );
        return Ok(());
    };
    let classes = target.classes();
    let names = graph.strings(met.iter().map(|&class| classes[class].clone()).collect());
    let best = match pipeline.threshold() {
        Some(Threshold { positive, probability, .. }) => {
            let is_positive = scores.columns([positive]).is("GreaterOrEqual", probability);
            let class = if positive == 1 { is_positive } else { is_positive.is("Equal", 0.0) };
            class.binary("Squeeze", graph.integers([1])).cast(DataType::Int64)
        }
        None => {
            let attributes = vec![Attribute::int("axis", 1), Attribute::int("keepdims", 0)];
            scores.apply("ArgMax", &[], attributes)
        }
    };
    graph.output(best.look_up(names), ValueInfo::rows(prediction, DataType::String, None));
    if are_probabilities {
        // A class that training did not meet has the probability 0.
        let places = (0..classes.len()).map(|class| met.binary_search(&class).unwrap_or(met.len()));
        let all = graph.concat(&[scores, scores.filled(0.0)]).columns(places);
        graph.output(all, ValueInfo::rows(probabilities, DataType::Double, Some(classes.len())));
    }
    Ok(())
}
