//! Builds an ONNX graph from expressions such as `(x - mean) / scale`.

use std::cell::{Cell, RefCell};
use std::ops::{Add, Div, Mul, Sub};

use ndarray::{Array2, ArrayBase, ArrayView1, Data, Dimension};

use super::proto::{self, Attribute, DataType, Node, Tensor, ValueInfo};

/// The domain of the operators for classical machine learning.
pub const ML: &str = "ai.onnx.ml";

pub struct Graph {
    proto: RefCell<proto::Graph>,
    /// The prefix of intermediate values' names. No input's name starts with it.
    prefix: String,
    count: Cell<usize>,
}

/// A tensor in a [`Graph`]. Unless it is said otherwise, it holds doubles and has a row per input row.
#[derive(Clone, Copy)]
pub struct Value<'g> {
    pub graph: &'g Graph,
    id: usize,
}

impl Graph {
    /// A graph that is going to have inputs of these names.
    pub fn new(name: &str, inputs: &[&str]) -> Self {
        let mut prefix = "v".to_owned();
        while inputs.iter().any(|input| input.starts_with(&prefix)) {
            prefix.push('_');
        }
        let proto = proto::Graph { name: name.into(), ..Default::default() };
        Self { proto: proto.into(), prefix, count: Cell::new(0) }
    }

    pub fn into_proto(self) -> proto::Graph {
        self.proto.into_inner()
    }

    /// An input of one column.
    pub fn input(&self, name: &str, data_type: DataType) -> Value<'_> {
        self.proto.borrow_mut().input.push(ValueInfo::rows(name, data_type, Some(1)));
        let value = self.fresh();
        self.rename(name.into(), value.name());
        value
    }

    pub fn output(&self, value: Value<'_>, info: ValueInfo) {
        self.rename(value.name(), info.name.clone());
        self.proto.borrow_mut().output.push(info);
    }

    /// Adds a node with `N` outputs. An operator of another domain is written `domain.Name`.
    pub fn node<const N: usize>(
        &self,
        operator: &str,
        inputs: &[Value<'_>],
        attribute: Vec<Attribute>,
    ) -> [Value<'_>; N] {
        let (domain, op_type) = operator.rsplit_once('.').unwrap_or(("", operator));
        let outputs = std::array::from_fn(|_| self.fresh());
        let [input, output] =
            [inputs, &outputs].map(|values| values.iter().map(Value::name).collect());
        let name = self.fresh().name();
        let node =
            Node { name, input, output, op_type: op_type.into(), attribute, domain: domain.into() };
        self.proto.borrow_mut().node.push(node);
        outputs
    }

    /// Matrices side by side.
    pub fn concat(&self, parts: &[Value<'_>]) -> Value<'_> {
        let [joined] = self.node("Concat", parts, vec![Attribute::int("axis", 1)]);
        joined
    }

    /// A vector of 64-bit integers.
    pub fn integers(&self, values: impl IntoIterator<Item = usize>) -> Value<'_> {
        let int64_data: Vec<i64> = values.into_iter().map(|value| value as i64).collect();
        let tensor = Tensor::new(DataType::Int64, &[int64_data.len()]);
        self.constant(Tensor { int64_data, ..tensor })
    }

    pub fn strings(&self, string_data: Vec<String>) -> Value<'_> {
        let tensor = Tensor::new(DataType::String, &[string_data.len()]);
        self.constant(Tensor { string_data, ..tensor })
    }

    fn constant(&self, tensor: Tensor) -> Value<'_> {
        let value = self.fresh();
        self.proto.borrow_mut().initializer.push(Tensor { name: value.name(), ..tensor });
        value
    }

    fn fresh(&self) -> Value<'_> {
        Value { graph: self, id: self.count.replace(self.count.get() + 1) }
    }

    fn rename(&self, from: String, to: String) {
        let (input, output, op_type) = (vec![from], vec![to], "Identity".into());
        let name = self.fresh().name();
        self.proto.borrow_mut().node.push(Node { name, input, output, op_type, ..Node::default() });
    }
}

/// A [`Value`], or numbers that become a constant.
pub trait Operand<'g> {
    fn within(self, graph: &'g Graph) -> Value<'g>;
}

impl<'g> Operand<'g> for Value<'g> {
    fn within(self, _: &'g Graph) -> Value<'g> {
        self
    }
}

impl<'g, S: Data<Elem = f64>, D: Dimension> Operand<'g> for ArrayBase<S, D> {
    fn within(self, graph: &'g Graph) -> Value<'g> {
        let double_data = self.iter().copied().collect();
        graph.constant(Tensor { double_data, ..Tensor::new(DataType::Double, self.shape()) })
    }
}

impl<'g> Operand<'g> for &[f64] {
    fn within(self, graph: &'g Graph) -> Value<'g> {
        ArrayView1::from(self).within(graph)
    }
}

impl<'g> Operand<'g> for f64 {
    fn within(self, graph: &'g Graph) -> Value<'g> {
        ndarray::arr0(self).within(graph)
    }
}

impl<'g> Value<'g> {
    fn name(&self) -> String {
        format!("{}{}", self.graph.prefix, self.id)
    }

    /// The result of an operator on this value and the `others`.
    pub fn apply(self, operator: &str, others: &[Self], attributes: Vec<Attribute>) -> Self {
        let [result] = self.graph.node(operator, &[&[self], others].concat(), attributes);
        result
    }

    pub fn unary(self, operator: &str) -> Self {
        self.apply(operator, &[], Vec::new())
    }

    pub fn binary(self, operator: &str, other: impl Operand<'g>) -> Self {
        self.apply(operator, &[other.within(self.graph)], Vec::new())
    }

    pub fn cast(self, to: DataType) -> Self {
        self.apply("Cast", &[], vec![Attribute::int("to", to as i64)])
    }

    /// 1 where a comparison such as `Greater` holds, and otherwise 0.
    pub fn is(self, comparison: &str, other: impl Operand<'g>) -> Self {
        self.binary(comparison, other).cast(DataType::Double)
    }

    /// Of booleans: `then` where they are true.
    pub fn select(self, then: impl Operand<'g>, otherwise: impl Operand<'g>) -> Self {
        self.apply("Where", &[then.within(self.graph), otherwise.within(self.graph)], Vec::new())
    }

    /// A reduction such as `ReduceSum` along one axis, which goes or stays with the length 1.
    pub fn reduce(self, operator: &str, axis: usize, keep_axis: bool) -> Self {
        let keep = Attribute::int("keepdims", keep_axis.into());
        self.apply(operator, &[self.graph.integers([axis])], vec![keep])
    }

    /// Each row's sum, as a column.
    pub fn row_sums(self) -> Self {
        self.reduce("ReduceSum", 1, true)
    }

    pub fn columns(self, indices: impl IntoIterator<Item = usize>) -> Self {
        self.apply("Gather", &[self.graph.integers(indices)], vec![Attribute::int("axis", 1)])
    }

    /// A column of this number, with as many rows as this matrix.
    pub fn filled(self, number: f64) -> Self {
        self.columns([0]).unary("IsNaN").select(number, number)
    }

    /// Of integers: the entries of `table` at these places.
    pub fn look_up(self, table: impl Operand<'g>) -> Self {
        table.within(self.graph).binary("Gather", self)
    }

    /// The matrix product `self · rowsᵀ`.
    pub fn dot_rows(self, rows: Array2<f64>) -> Self {
        self.binary("MatMul", rows.reversed_axes())
    }

    /// Applies `body` to one row at a time, and stacks its results.
    pub fn map_rows<const N: usize>(self, body: impl FnOnce(Self) -> [Self; N]) -> [Self; N] {
        let (graph, row) = (self.graph, self.graph.fresh());
        let first = graph.proto.borrow().node.len();
        let results = body(row);
        let node = graph.proto.borrow_mut().node.split_off(first);
        let info = |value: &Self| ValueInfo { name: value.name(), value_type: None };
        let (input, output) = (vec![info(&row)], results.iter().map(info).collect());
        let body = proto::Graph { node, name: row.name(), input, output, initializer: Vec::new() };
        let attributes = vec![Attribute::graph("body", body), Attribute::int("num_scan_inputs", 1)];
        // A scan of no rows fails, so it gets one more, whose results are cut off.
        let padded = self.binary("Pad", graph.integers([0, 0, 1, 0]));
        let (start, end) =
            (graph.integers([0]), self.apply("Shape", &[], vec![Attribute::int("end", 1)]));
        graph
            .node("Scan", &[padded], attributes)
            .map(|all| all.apply("Slice", &[start, end], Vec::new()))
    }
}

macro_rules! arithmetic {
    ($($operator:ident::$method:ident),+) => {$(
        impl<'g, T: Operand<'g>> $operator<T> for Value<'g> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(stringify!($operator), other)
            }
        }
    )+};
}

arithmetic!(Add::add, Sub::sub, Mul::mul, Div::div);
