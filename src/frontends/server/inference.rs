//! The Open Inference Protocol, with binary tensors, and the inputs and outputs of the ONNX export.

use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result};
use mlshop_pipeline::{Input, Predictions};
use mlshop_tables::{Cells, ColumnType, Reader, standard_json};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::http::{Reply, Request, header, json, respond, with_warnings};
use super::limits::check_rows;
use super::models::{Model, Models};

/// Where a body's JSON ends and its binary tensors begin.
pub const HEADER_LENGTH: &str = "inference-header-content-length";
const PREDICTION: &str = "prediction";
const PROBABILITIES: &str = "probabilities";

#[derive(Deserialize)]
struct InferenceRequest {
    id: Option<String>,
    #[serde(default)]
    parameters: Map<String, Value>,
    inputs: Vec<Tensor>,
    #[serde(default)]
    outputs: Vec<RequestedOutput>,
}

#[derive(Deserialize)]
struct Tensor {
    name: String,
    shape: Vec<usize>,
    datatype: String,
    #[serde(default)]
    parameters: Map<String, Value>,
    #[serde(default)]
    data: Vec<Value>,
}

#[derive(Deserialize)]
struct RequestedOutput {
    name: String,
    #[serde(default)]
    parameters: Map<String, Value>,
}

enum Data {
    Numbers(Vec<f64>),
    Strings(Vec<String>),
}

pub fn server(_: &Models, _: &Request) -> Reply {
    let (version, extensions) = (env!("CARGO_PKG_VERSION"), ["binary_tensor_data"]);
    Ok(json(&json!({ "name": "mlshop", "version": version, "extensions": extensions })))
}

pub fn ready(model: &Model, _: &Request) -> Reply {
    Ok(json(&json!({ "name": model.name, "ready": true })))
}

pub fn metadata(model: &Model, _: &Request) -> Reply {
    let Model { name, pipeline, inputs, has_probabilities, .. } = model;
    let inputs = inputs.iter().map(|it| tensor(&it.name, is_text(it), json!([-1, 1])));
    let mut outputs = vec![tensor(PREDICTION, !pipeline.classes().is_empty(), json!([-1]))];
    if *has_probabilities {
        outputs.push(tensor(PROBABILITIES, false, json!([-1, pipeline.classes().len()])));
    }
    Ok(json(&json!({
        "name": name, "versions": ["1"], "platform": "mlshop",
        "inputs": Value::from_iter(inputs), "outputs": outputs,
    })))
}

fn tensor(name: &str, is_text: bool, shape: Value) -> Value {
    json!({ "name": name, "datatype": if is_text { "BYTES" } else { "FP64" }, "shape": shape })
}

fn is_text(input: &Input) -> bool {
    matches!(input.column_type, ColumnType::Text | ColumnType::Words)
}

pub fn infer(model: &Model, request: &Request, max_rows: usize) -> Reply {
    let (body, length) = (request.body(), header(request.headers(), HEADER_LENGTH));
    let length = length.map_or(Some(body.len()), |it| it.parse().ok());
    let parts = length.and_then(|length| body.split_at_checked(length));
    let (head, mut binary) =
        parts.ok_or_else(|| Error::usage(format!("{HEADER_LENGTH} does not fit the body")))?;
    let malformed =
        |cause: String| Error::usage(format!("the body is no inference request: {cause}"));
    // Python's clients write a missing value as `NaN`.
    let head = standard_json(str::from_utf8(head).map_err(|cause| malformed(cause.to_string()))?);
    let InferenceRequest { id, parameters, inputs, mut outputs } =
        serde_json::from_str(&head).map_err(|cause| malformed(cause.to_string()))?;

    let mut columns: Vec<(String, Cells)> = Vec::new();
    for tensor in inputs {
        check_rows(tensor.shape.first().copied().unwrap_or(0), max_rows)?;
        let name = tensor.name.clone();
        let cells = match model.inputs.iter().find(|input| input.name == name) {
            _ if columns.iter().any(|it| it.0 == name) => Err(Error::usage("it is given twice")),
            Some(input) => tensor.decode(&mut binary).and_then(|data| data.cells(input)),
            None => {
                let known = list(model.inputs.iter().map(|input| &input.name), 20);
                Err(Error::usage(format!("there is no such input; the model takes {known}")))
            }
        };
        let cells =
            cells.map_err(|error| error.context(format_args!("input {}", quoted(&name))))?;
        columns.push((name, cells));
    }
    if !binary.is_empty() {
        return Err(Error::usage(format!("{} bytes belong to no input", binary.len())).into());
    }
    if outputs.is_empty() {
        let names =
            [PREDICTION].into_iter().chain(model.has_probabilities.then_some(PROBABILITIES));
        outputs.extend(
            names.map(|name| RequestedOutput { name: name.into(), parameters: Map::new() }),
        );
    } else if outputs.len() > 2 {
        return Err(Error::usage("ask for each output once at most").into());
    }

    let sheet = Reader::new().keep_empty_rows(true).columns(columns)?;
    let predictions = match outputs.iter().any(|output| output.name == PROBABILITIES) {
        true => model.pipeline.predict_proba(&sheet)?,
        false => model.pipeline.predict(&sheet)?,
    };
    let (mut tensors, mut bytes) = (Vec::new(), Vec::new());
    for RequestedOutput { name, parameters: own } in &outputs {
        let is_binary = own.get("binary_data").or(parameters.get("binary_data_output"));
        let sink = (is_binary == Some(&Value::Bool(true))).then_some(&mut bytes);
        tensors.push(output(name, &predictions, sink)?);
    }
    let mut head = json!({ "model_name": model.name, "model_version": "1" });
    // The macro would copy them.
    head["outputs"] = tensors.into();
    if let Some(id) = id {
        head["id"] = id.into();
    }
    let response = if bytes.is_empty() {
        json(&head)
    } else {
        let head = head.to_string();
        let mut response = respond("application/octet-stream", [head.as_bytes(), &bytes].concat());
        response.headers_mut().insert(HEADER_LENGTH, head.len().into());
        response
    };
    Ok(with_warnings(response, &predictions.log().diagnostics))
}

/// An output's tensor, whose data goes to `binary` if that is given.
fn output(name: &str, predictions: &Predictions, binary: Option<&mut Vec<u8>>) -> Result<Value> {
    let rows = predictions.n_rows();
    let (data, shape) = match (name, predictions.values(), predictions.probabilities()) {
        (PREDICTION, Some(values), _) => (Data::Numbers(values.to_vec()), json!([rows])),
        (PREDICTION, None, _) => (
            Data::Strings((0..rows).map(|row| predictions.text(row).into()).collect()),
            json!([rows]),
        ),
        (PROBABILITIES, _, Some(all)) => {
            (Data::Numbers(all.iter().copied().collect()), json!(all.shape()))
        }
        _ => return Err(Error::usage(format!("there is no output {}", quoted(name)))),
    };
    let mut tensor = tensor(name, matches!(data, Data::Strings(_)), shape);
    match (binary, data) {
        (None, Data::Numbers(numbers)) => tensor["data"] = numbers.into(),
        (None, Data::Strings(strings)) => tensor["data"] = strings.into(),
        (Some(bytes), data) => {
            let start = bytes.len();
            data.encode(bytes);
            tensor["parameters"] = json!({ "binary_data_size": bytes.len() - start });
        }
    }
    Ok(tensor)
}

impl Tensor {
    /// Its values, which it takes from the front of `binary` if it has no `data`.
    fn decode(self, binary: &mut &[u8]) -> Result<Data> {
        let (&[rows] | &[rows, 1]) = &self.shape[..] else {
            return Err(Error::usage("the shape must be [N, 1]"));
        };
        let data = match self.parameters.get("binary_data_size") {
            Some(size) => {
                let bytes =
                    size.as_u64().and_then(|it| binary.split_off(..usize::try_from(it).ok()?));
                let bytes =
                    bytes.ok_or_else(|| Error::usage("binary_data_size does not fit the body"))?;
                Data::of_bytes(&self.datatype, bytes)?
            }
            None => Data::of_json(&self.datatype, &self.data)?,
        };
        let count = match &data {
            Data::Numbers(numbers) => numbers.len(),
            Data::Strings(strings) => strings.len(),
        };
        match count == rows {
            true => Ok(data),
            false => {
                Err(Error::usage(format!("the shape has {rows} rows, but the data has {count}")))
            }
        }
    }
}

impl Data {
    fn of_bytes(datatype: &str, mut bytes: &[u8]) -> Result<Self> {
        fn numbers<const N: usize>(bytes: &[u8], read: fn([u8; N]) -> f64) -> Result<Data> {
            match bytes.as_chunks() {
                (values, []) => Ok(Data::Numbers(values.iter().copied().map(read).collect())),
                _ => Err(Error::usage("the data ends inside a value")),
            }
        }
        match datatype {
            "FP64" => numbers(bytes, f64::from_le_bytes),
            "FP32" => numbers(bytes, |it| f32::from_le_bytes(it).into()),
            "INT64" => numbers(bytes, |it| i64::from_le_bytes(it) as f64),
            "INT32" => numbers(bytes, |it| i32::from_le_bytes(it).into()),
            "BOOL" => numbers(bytes, |[it]| it.into()),
            "BYTES" => {
                let mut strings = Vec::new();
                while !bytes.is_empty() {
                    let text = bytes.split_first_chunk().and_then(|(length, rest)| {
                        bytes = rest;
                        str::from_utf8(bytes.split_off(..u32::from_le_bytes(*length) as usize)?)
                            .ok()
                    });
                    strings.push(
                        text.ok_or_else(|| Error::usage("a string is cut off, or not UTF-8"))?
                            .into(),
                    );
                }
                Ok(Self::Strings(strings))
            }
            _ => Err(Error::usage("the datatype must be BYTES, FP64, FP32, INT64, INT32 or BOOL")),
        }
    }

    /// The values may be flat or in rows of one. `null` is a missing value.
    fn of_json(datatype: &str, values: &[Value]) -> Result<Self> {
        let mut data = Self::of_bytes(datatype, &[])?;
        for (row, value) in values.iter().enumerate() {
            let value =
                if let Some([only]) = value.as_array().map(Vec::as_slice) { only } else { value };
            match (&mut data, value) {
                (Self::Strings(strings), Value::String(text)) => strings.push(text.clone()),
                (Self::Strings(strings), Value::Null) => strings.push(String::new()),
                (Self::Numbers(numbers), Value::Bool(is)) => numbers.push(u8::from(*is).into()),
                (Self::Numbers(numbers), Value::Number(_) | Value::Null) => {
                    numbers.push(value.as_f64().unwrap_or(f64::NAN));
                }
                _ => {
                    let value =
                        quoted(&value.as_str().map_or_else(|| value.to_string(), String::from));
                    return Err(Error::data(format!("row {row}: {value} is no {datatype}")));
                }
            }
        }
        Ok(data)
    }

    fn cells(self, input: &Input) -> Result<Cells> {
        match (self, input.column_type) {
            (Self::Strings(strings), _) => Ok(Cells::strings(strings.into_iter().map(Some))),
            _ if is_text(input) => Err(Error::usage("it is text, so its datatype must be BYTES")),
            (Self::Numbers(days), ColumnType::Date) => Ok(Cells::dates(days)),
            (Self::Numbers(numbers), _) => Ok(Cells::numbers(numbers)),
        }
    }

    fn encode(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::Numbers(numbers) => bytes.extend(numbers.iter().flat_map(|it| it.to_le_bytes())),
            Self::Strings(strings) => {
                for text in strings {
                    bytes.extend((text.len() as u32).to_le_bytes());
                    bytes.extend(text.as_bytes());
                }
            }
        }
    }
}
