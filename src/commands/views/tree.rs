//! A decision tree in the user's own columns, categories and units.

use mlshop_estimators::tree::Node;
use mlshop_estimators::wording::counted;
use mlshop_pipeline::Pipeline;
use mlshop_reports::Cell;
use mlshop_reports::plot::{Picture, TreeNode};
use mlshop_tables::ColumnType;

use super::short;

/// One more than the picture draws, so that it knows where the tree goes on.
const LEVELS: usize = 5;

struct View<'a> {
    pipeline: &'a Pipeline,
    /// The classes that the tree has met.
    classes: Vec<String>,
}

pub fn picture(pipeline: &Pipeline) -> Option<Picture> {
    let (tree, _, classes) = pipeline.tree()?;
    Some(Picture::tree(
        "The top of the tree",
        View { pipeline, classes }.boxes(tree.root(), LEVELS),
    ))
}

/// A line for each branch, down to this depth.
pub fn lines(pipeline: &Pipeline, depth: usize) -> Option<Vec<String>> {
    let (tree, _, classes) = pipeline.tree()?;
    let (view, mut lines) = (View { pipeline, classes }, Vec::new());
    let mut pending = vec![(tree.root(), "all".to_owned(), 0)];
    while let Some((node, condition, level)) = pending.pop() {
        let rest = if node.split().is_some() && level == depth { " …" } else { "" };
        let (indent, rows) = ("|  ".repeat(level), counted(node.n_samples(), "row"));
        lines.push(format!("{indent}{condition}: {} of {rows}{rest}", view.outcome(node)));
        if let Some(split) = node.split().filter(|_| level < depth) {
            let [yes, no] = pipeline.conditions(split.feature, split.threshold);
            pending.extend([(split.right, no, level + 1), (split.left, yes, level + 1)]);
        }
    }
    Some(lines)
}

impl View<'_> {
    fn outcome(&self, node: Node<'_>) -> String {
        let value = node.value();
        match node.class() {
            Some(class) => format!("{:.0}% {}", 100.0 * value[class], short(&self.classes[class])),
            None if self.pipeline.target_type() == Some(ColumnType::Date) => {
                format!("mean {}", self.pipeline.format_prediction(value[0]))
            }
            None => format!("mean {}", Cell::from(value[0])),
        }
    }

    fn boxes(&self, node: Node<'_>, levels: usize) -> TreeNode {
        let (outcome, rows) = (self.outcome(node), counted(node.n_samples(), "row"));
        let whole = match node.split().filter(|_| levels > 1) {
            Some(split) => {
                let [test, _] = self.pipeline.conditions(split.feature, split.threshold);
                let [yes, no] =
                    [split.left, split.right].map(|child| self.boxes(child, levels - 1));
                TreeNode::new([test, rows, outcome]).children(yes, no)
            }
            None => TreeNode::new([outcome, rows]),
        };
        let place =
            |class: usize| self.pipeline.classes().iter().position(|it| *it == self.classes[class]);
        node.class().and_then(place).into_iter().fold(whole, TreeNode::class)
    }
}
