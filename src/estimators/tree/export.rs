//! A tree as indented text and as a Graphviz graph.

use std::fmt::Display;

use super::leaves::{NodeStats, Task};
use super::structure::round_down;
use super::{Criterion, Node, Split, Tree};
use crate::Result;
use crate::estimator::input::require_same_length;
use crate::wording::{counted, printable};

/// Deeper lines state their depth instead, which keeps the text linear in the number of nodes.
const MAX_INDENT: usize = 24;
/// Light fills for the leaves of a graph, by class.
const FILLS: [&str; 8] =
    ["#cfe3f5", "#fbdcb8", "#c9ebd9", "#f3d1e3", "#f8f3b9", "#dcd6f0", "#f5c9bd", "#e0e0e0"];

/// Writes a [`Tree`] out. Names stay text: control characters are shown as escapes, and nothing in
/// a name has a meaning to Graphviz. The output is linear in the number of nodes.
///
/// ```
/// use mlshop::ndarray::array;
/// use mlshop::prelude::*;
/// use mlshop::tree::DecisionTreeClassifier;
///
/// let train = Dataset::new(array![[1.0], [2.0], [4.0]], array!["low", "low", "high"]);
/// let model = DecisionTreeClassifier::params().fit(&train)?;
/// let export = model.export().feature_names(["size"]);
///
/// assert_eq!(export.to_text()?, "\
/// |--- size <= 3
/// |   |--- class: low (2 samples)
/// |--- size >  3
/// |   |--- class: high (1 sample)
/// ");
/// assert!(export.to_dot()?.starts_with("digraph"));
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Export<'a> {
    tree: &'a Tree,
    feature_names: Option<Vec<String>>,
    class_names: Option<Vec<String>>,
    max_depth: usize,
}

impl<'a> Export<'a> {
    pub(super) fn new(tree: &'a Tree) -> Self {
        Self { tree, feature_names: None, class_names: None, max_depth: usize::MAX }
    }

    /// One name per column, in place of `x[0]`, `x[1]` and so on.
    pub fn feature_names(mut self, names: impl IntoIterator<Item: Display>) -> Self {
        self.feature_names = Some(names.into_iter().map(as_text).collect());
        self
    }

    /// One name per class, in the order of the model's classes. A regressor has no use for them.
    pub fn class_names(mut self, names: impl IntoIterator<Item: Display>) -> Self {
        self.class_names = Some(names.into_iter().map(as_text).collect());
        self
    }

    /// Shows only this many levels of splits, and sums up what lies below. All by default.
    pub fn max_depth(mut self, depth: usize) -> Self {
        self.max_depth = depth;
        self
    }

    /// The tree as rules, one line for each side of a split and one for each leaf.
    ///
    /// # Errors
    /// If the number of names is not that of the features or of the classes.
    pub fn to_text(&self) -> Result<String> {
        self.check_names()?;
        let mut text = String::new();
        // Each node comes with the test that leads to it.
        let mut stack = vec![(self.tree.root(), None)];
        while let Some((node, test)) = stack.pop() {
            if let Some(test) = test {
                text += &format!("{}{test}\n", indent(node.depth() - 1));
            }
            if let Some(split) = self.shown_split(node) {
                stack.push((split.right, Some(self.test(split, "> "))));
                stack.push((split.left, Some(self.test(split, "<="))));
            } else {
                let summary = node.summary();
                let (indent, prediction) = (indent(node.depth()), self.prediction(&summary));
                let more = if node.split().is_some() { ", split further" } else { "" };
                text +=
                    &format!("{indent}{prediction} ({}{more})\n", counted(summary.rows, "sample"));
            }
        }
        Ok(text)
    }

    /// The tree in Graphviz's DOT language; `dot -Tsvg` draws it. Nodes are numbered by
    /// [`Node::index`], and a dashed one is split further than is shown.
    ///
    /// # Errors
    /// If the number of names is not that of the features or of the classes.
    pub fn to_dot(&self) -> Result<String> {
        self.check_names()?;
        let nodes: Vec<_> = self.tree.nodes_down_to(self.max_depth).collect();
        // Backwards, children come before their parent, whose summary is theirs merged.
        let (mut statements, mut summaries) = (Vec::new(), Vec::<NodeStats>::new());
        for &node in nodes.iter().rev() {
            let summary = match self.shown_split(node) {
                Some(_) => summaries.drain(summaries.len() - 2..).reduce(NodeStats::merge),
                None => None,
            };
            let summary = summary.unwrap_or_else(|| node.summary());
            statements.push(self.dot_statements(node, &summary));
            summaries.push(summary);
        }
        let body: String = statements.into_iter().rev().collect();
        let style = r#"shape=box, style="rounded,filled", fillcolor=white, fontname=Helvetica"#;
        Ok(format!("digraph tree {{\n  node [{style}];\n  edge [fontname=Helvetica];\n{body}}}\n"))
    }

    fn dot_statements(&self, node: Node<'_>, summary: &NodeStats) -> String {
        let measure = match self.tree.task {
            Task::Classification { criterion: Criterion::Gini, .. } => "gini",
            Task::Classification { criterion: Criterion::Entropy, .. } => "entropy",
            Task::Regression => "squared error",
        };
        let impurity = format!("{measure}: {}", rounded(summary.impurity(self.tree.task), 3));
        let (index, split) = (node.index(), self.shown_split(node));
        let lines = split.map(|split| self.test(split, "<=")).into_iter();
        let lines =
            lines.chain([impurity, counted(summary.rows, "sample"), self.prediction(summary)]);
        let label = lines.map(|line| dot_escaped(&line)).collect::<Vec<_>>().join("\\n");

        if let Some(Split { left, right, .. }) = split {
            let (left, right) = (left.index(), right.index());
            let edges = format!("{index} -> {left} [label=yes]; {index} -> {right} [label=no];");
            return format!("  {index} [label=\"{label}\"];\n  {edges}\n");
        }
        let fill = FILLS[summary.class().unwrap_or(0) % FILLS.len()];
        let dashed = if node.split().is_some() { r#", style="rounded,filled,dashed""# } else { "" };
        format!("  {index} [label=\"{label}\", fillcolor=\"{fill}\"{dashed}];\n")
    }

    fn check_names(&self) -> Result<()> {
        if let Some(names) = &self.feature_names {
            require_same_length(("features", self.tree.n_features), ("names", names.len()))?;
        }
        if let (Some(names), Task::Classification { classes, .. }) =
            (&self.class_names, self.tree.task)
        {
            require_same_length(("classes", classes), ("names", names.len()))?;
        }
        Ok(())
    }

    fn shown_split(&self, node: Node<'a>) -> Option<Split<'a>> {
        node.split().filter(|_| node.depth() < self.max_depth)
    }

    fn test(&self, split: Split<'_>, comparison: &str) -> String {
        let threshold = threshold_text(split.threshold);
        match &self.feature_names {
            Some(names) => format!("{} {comparison} {threshold}", names[split.feature]),
            None => format!("x[{}] {comparison} {threshold}", split.feature),
        }
    }

    fn prediction(&self, summary: &NodeStats) -> String {
        match (summary.class(), &self.class_names) {
            (Some(class), Some(names)) => format!("class: {}", names[class]),
            (Some(class), None) => format!("class: {class}"),
            (None, _) => format!("value: {}", rounded(summary.mean, 12)),
        }
    }
}

fn indent(depth: usize) -> String {
    let bars = "|   ".repeat(depth.min(MAX_INDENT));
    if depth > MAX_INDENT { format!("{bars}|--- [depth {depth}] ") } else { bars + "|--- " }
}

/// The shortest digits that give `value` back, with an exponent only if it is huge or tiny.
fn shortest(value: impl std::fmt::Debug) -> String {
    format!("{value:?}").trim_end_matches(".0").to_owned()
}

fn rounded(value: f64, digits: usize) -> String {
    shortest(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// A threshold to the precision of the features. Midway between neighbouring `f32` values it is
/// shown as the lower, since the upper goes right.
fn threshold_text(threshold: f64) -> String {
    if threshold.is_infinite() {
        return "inf".into();
    }
    let below = round_down(threshold);
    let is_nearer_above = f64::from(below.next_up()) - threshold < threshold - f64::from(below);
    shortest(if is_nearer_above { below.next_up() } else { below })
}

fn as_text(name: impl Display) -> String {
    printable(&name.to_string()).into_owned()
}

/// Graphviz reads backslash sequences and HTML entities even in quoted strings.
fn dot_escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
