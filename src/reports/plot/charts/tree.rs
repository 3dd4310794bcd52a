//! The top levels of a decision tree. It grows to the right, to leave room for long names.

use mlshop_estimators::tree::{Node, Tree};
use mlshop_estimators::wording::counted;

use crate::plot::digits::{brief, threshold};
use crate::plot::font::{Font, SMALL, STRONG};
use crate::plot::scene::{Anchor, Area, INNER_WIDTH, MARGIN, Scene};
use crate::plot::{strings, style};

const MAX_LEVELS: usize = 4;
const MAX_LINES: usize = 4;
const PADDING: f64 = 6.0;
const COLUMN_GAP: f64 = 36.0;
const ROW_GAP: f64 = 10.0;
const MAX_BOX_WIDTH: f64 = 240.0;

/// A box in the picture of a decision tree, with all that follows from it.
#[derive(Clone, Debug)]
pub struct TreeNode {
    lines: Vec<String>,
    class: Option<usize>,
    children: Option<Box<[TreeNode; 2]>>,
}

impl TreeNode {
    /// A box with up to four lines of text, of which the first stands out.
    pub fn new(lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { lines: strings(lines.into_iter().take(MAX_LINES)), class: None, children: None }
    }

    /// The top of a fitted tree. Features and classes that the lists do not name are numbered.
    pub fn of(tree: &Tree, features: &[String], classes: &[String]) -> Self {
        // One more level than is drawn, so that the picture knows where the tree goes on.
        Self::of_node(tree.root(), features, classes, MAX_LEVELS)
    }

    fn of_node(
        node: Node<'_>,
        features: &[String],
        classes: &[String],
        levels_below: usize,
    ) -> Self {
        let name = |names: &[String], kind: &str, index: usize| {
            names.get(index).cloned().unwrap_or_else(|| format!("{kind} {index}"))
        };
        let value = node.value();
        let outcome = match node.class() {
            Some(class) => {
                format!("{:.0}% {}", 100.0 * value[class], name(classes, "class", class))
            }
            None => format!("mean {}", brief(value[0])),
        };
        let rows = counted(node.n_samples(), "row");
        let Some(split) = node.split().filter(|_| levels_below > 0) else {
            return Self { class: node.class(), ..Self::new([outcome, rows]) };
        };
        let test = format!(
            "{} ≤ {}",
            name(features, "feature", split.feature),
            threshold(split.threshold)
        );
        let child = |child| Self::of_node(child, features, classes, levels_below - 1);
        Self { class: node.class(), ..Self::new([test, rows, outcome]) }
            .children(child(split.left), child(split.right))
    }

    /// Tints the box in the colour of the class with this index.
    #[must_use]
    pub fn class(self, index: usize) -> Self {
        Self { class: Some(index), ..self }
    }

    /// Adds the boxes for the rows that pass this one's test, and for those that fail it.
    #[must_use]
    pub fn children(self, yes: Self, no: Self) -> Self {
        Self { children: Some(Box::new([yes, no])), ..self }
    }

    /// Its lines with their fonts. A test that is too wide takes two, so that its number stays whole.
    fn lines_within(&self, room: f64) -> Vec<(&str, Font)> {
        let Some((first, rest)) = self.lines.split_first() else { return Vec::new() };
        let cut = first
            .rfind(" ≤ ")
            .or(first.find(" is "))
            .filter(|_| STRONG.room_for(&[first], f64::MAX) > room);
        let heads = cut.map_or(vec![&**first], |at| vec![&first[..at], &first[at + 1..]]);
        let heads = heads.into_iter().map(|line| (line, STRONG));
        heads.chain(rest.iter().map(|line| (&**line, SMALL))).collect()
    }
}

pub fn draw(scene: &mut Scene, root: &TreeNode) {
    let (mut levels, mut shown, mut level) = (0, Vec::new(), vec![root]);
    while !level.is_empty() && levels < MAX_LEVELS {
        levels += 1;
        shown.extend(level.iter().copied());
        level = level.iter().filter_map(|node| node.children.as_deref()).flatten().collect();
    }
    if !level.is_empty() {
        scene.note(format!("Showing the top {MAX_LEVELS} levels. The tree goes on at the dots."));
    }
    let room = (INNER_WIDTH - COLUMN_GAP / 2.0 + COLUMN_GAP) / levels as f64;
    let width = (room - COLUMN_GAP).min(MAX_BOX_WIDTH);
    let lines =
        shown.iter().map(|node| node.lines_within(width - PADDING).len()).fold(1, usize::max);
    let height = lines as f64 * SMALL.leading() + 2.0 * PADDING;
    Layout { levels, width, height }.draw_node(scene, root, 0);
}

struct Layout {
    levels: usize,
    width: f64,
    height: f64,
}

impl Layout {
    /// Draws the node and all to its right, and returns the height of its middle.
    fn draw_node(&self, scene: &mut Scene, node: &TreeNode, level: usize) -> f64 {
        let left = MARGIN + level as f64 * (self.width + COLUMN_GAP);
        let right = left + self.width;
        let middle = match node.children.as_deref() {
            Some(children) if level + 1 < self.levels => {
                let [yes, no] =
                    children.each_ref().map(|child| self.draw_node(scene, child, level + 1));
                let (fork, end) = (right + 10.0, right + COLUMN_GAP);
                let middle = yes.midpoint(no);
                scene.line([(right, middle), (fork, middle)], 1.0, style::RULE);
                scene.line([(end, yes), (fork, yes), (fork, no), (end, no)], 1.0, style::RULE);
                for (answer, y) in [("yes", yes - 9.0), ("no", no + 8.0)] {
                    scene.text(answer.into(), (fork, y), Anchor::Start, SMALL).colour =
                        style::MUTED;
                }
                middle
            }
            hidden => {
                let middle = scene.strip(self.height + ROW_GAP);
                if hidden.is_some() {
                    scene.text("…".into(), (right + 4.0, middle - 3.0), Anchor::Start, STRONG);
                }
                middle
            }
        };
        self.draw_box(
            scene,
            node,
            Area::at((left, middle - self.height / 2.0), self.width, self.height),
        );
        middle
    }

    fn draw_box(&self, scene: &mut Scene, node: &TreeNode, area: Area) {
        let colour = node.class.map_or(style::RULE, style::colour);
        scene.block(area, style::tint(colour, 0.14));
        scene.outline(area, colour);
        let (x, middle) = area.centre();
        let lines = node.lines_within(self.width - PADDING);
        for (index, &(line, font)) in lines.iter().enumerate() {
            let y = middle + (index as f64 + 0.5 - lines.len() as f64 / 2.0) * SMALL.leading();
            scene.text(font.shortened(line, self.width - PADDING), (x, y), Anchor::Middle, font);
        }
    }
}
