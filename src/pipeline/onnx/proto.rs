//! The messages of `onnx.proto` that an export needs, with only the fields that it sets.

use prost::Message;

/// `TensorProto.DataType`.
#[derive(Clone, Copy)]
pub enum DataType {
    Int64 = 7,
    String = 8,
    Double = 11,
}

/// `AttributeProto.AttributeType`.
pub enum AttributeType {
    Int = 2,
    Tensor = 4,
    Graph = 5,
    Ints = 7,
    Strings = 8,
}

#[derive(Message)]
pub struct Model {
    #[prost(int64, tag = "1")]
    pub ir_version: i64,
    #[prost(string, tag = "2")]
    pub producer_name: String,
    #[prost(string, tag = "3")]
    pub producer_version: String,
    #[prost(message, required, tag = "7")]
    pub graph: Graph,
    #[prost(message, repeated, tag = "8")]
    pub opset_import: Vec<OperatorSet>,
    #[prost(message, repeated, tag = "14")]
    pub metadata_props: Vec<Entry>,
}

#[derive(Message)]
pub struct OperatorSet {
    #[prost(string, required, tag = "1")]
    pub domain: String,
    #[prost(int64, tag = "2")]
    pub version: i64,
}

#[derive(Message)]
pub struct Entry {
    #[prost(string, tag = "1")]
    pub key: String,
    #[prost(string, tag = "2")]
    pub value: String,
}

#[derive(Message)]
pub struct Graph {
    #[prost(message, repeated, tag = "1")]
    pub node: Vec<Node>,
    #[prost(string, tag = "2")]
    pub name: String,
    #[prost(message, repeated, tag = "5")]
    pub initializer: Vec<Tensor>,
    #[prost(message, repeated, tag = "11")]
    pub input: Vec<ValueInfo>,
    #[prost(message, repeated, tag = "12")]
    pub output: Vec<ValueInfo>,
}

#[derive(Message)]
pub struct Node {
    #[prost(string, repeated, tag = "1")]
    pub input: Vec<String>,
    #[prost(string, repeated, tag = "2")]
    pub output: Vec<String>,
    /// Some runtimes refuse a graph in which two nodes have the same, even an empty one.
    #[prost(string, tag = "3")]
    pub name: String,
    #[prost(string, tag = "4")]
    pub op_type: String,
    #[prost(message, repeated, tag = "5")]
    pub attribute: Vec<Attribute>,
    #[prost(string, tag = "7")]
    pub domain: String,
}

#[derive(Message)]
pub struct Attribute {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(int64, optional, tag = "3")]
    pub i: Option<i64>,
    #[prost(message, optional, tag = "5")]
    pub t: Option<Tensor>,
    #[prost(message, optional, tag = "6")]
    pub g: Option<Graph>,
    #[prost(int64, repeated, tag = "8")]
    pub ints: Vec<i64>,
    #[prost(string, repeated, tag = "9")]
    pub strings: Vec<String>,
    #[prost(int32, tag = "20")]
    pub attribute_type: i32,
}

#[derive(Message)]
pub struct Tensor {
    #[prost(int64, repeated, tag = "1")]
    pub dims: Vec<i64>,
    #[prost(int32, tag = "2")]
    pub data_type: i32,
    #[prost(string, repeated, tag = "6")]
    pub string_data: Vec<String>,
    #[prost(int64, repeated, tag = "7")]
    pub int64_data: Vec<i64>,
    #[prost(string, tag = "8")]
    pub name: String,
    #[prost(double, repeated, tag = "10")]
    pub double_data: Vec<f64>,
}

#[derive(Message)]
pub struct ValueInfo {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, optional, tag = "2")]
    pub value_type: Option<Type>,
}

#[derive(Message)]
pub struct Type {
    #[prost(message, required, tag = "1")]
    pub tensor_type: TensorType,
}

#[derive(Message)]
pub struct TensorType {
    #[prost(int32, tag = "1")]
    pub elem_type: i32,
    #[prost(message, required, tag = "2")]
    pub shape: Shape,
}

#[derive(Message)]
pub struct Shape {
    #[prost(message, repeated, tag = "1")]
    pub dim: Vec<Dimension>,
}

/// It has one field or the other.
#[derive(Message)]
pub struct Dimension {
    #[prost(int64, optional, tag = "1")]
    pub dim_value: Option<i64>,
    #[prost(string, optional, tag = "2")]
    pub dim_param: Option<String>,
}

impl Attribute {
    fn new(name: &str, attribute_type: AttributeType) -> Self {
        Self { name: name.into(), attribute_type: attribute_type as i32, ..Self::default() }
    }

    pub fn int(name: &str, value: i64) -> Self {
        Self { i: Some(value), ..Self::new(name, AttributeType::Int) }
    }

    pub fn ints(name: &str, ints: impl IntoIterator<Item = usize>) -> Self {
        let ints = ints.into_iter().map(|int| int as i64).collect();
        Self { ints, ..Self::new(name, AttributeType::Ints) }
    }

    pub fn strings(name: &str, strings: Vec<String>) -> Self {
        Self { strings, ..Self::new(name, AttributeType::Strings) }
    }

    pub fn doubles(name: &str, double_data: Vec<f64>) -> Self {
        let tensor = Tensor::new(DataType::Double, &[double_data.len()]);
        Self { t: Some(Tensor { double_data, ..tensor }), ..Self::new(name, AttributeType::Tensor) }
    }

    pub fn graph(name: &str, graph: Graph) -> Self {
        Self { g: Some(graph), ..Self::new(name, AttributeType::Graph) }
    }
}

impl Tensor {
    /// It has yet to be given its data.
    pub fn new(data_type: DataType, shape: &[usize]) -> Self {
        let dims = shape.iter().map(|&length| length as i64).collect();
        Self { dims, data_type: data_type as i32, ..Self::default() }
    }
}

impl ValueInfo {
    /// A tensor of any number of rows, with this many columns or with no second axis.
    pub fn rows(name: &str, data_type: DataType, columns: Option<usize>) -> Self {
        let rows = Dimension { dim_value: None, dim_param: Some("N".into()) };
        let columns = columns.map(|it| Dimension { dim_value: Some(it as i64), dim_param: None });
        let shape = Shape { dim: [rows].into_iter().chain(columns).collect() };
        let tensor_type = TensorType { elem_type: data_type as i32, shape };
        Self { name: name.into(), value_type: Some(Type { tensor_type }) }
    }
}
