//! The last merges of a hierarchical clustering, and the cut that gives its clusters.

use std::collections::BTreeSet;

use mlshop_estimators::wording::grouped;
use mlshop_estimators::{Error, Result};

use crate::plot::digits::brief;
use crate::plot::frame::{Axis, Frame, Titles, USUAL_HEIGHT};
use crate::plot::scale::Scale;
use crate::plot::scene::{Key, Point, Scene};
use crate::plot::style::{self, Colour};

const MAX_BRANCHES: usize = 20;

/// The first child, the second child and the height.
pub type Merge = (usize, usize, f64);

/// A row, or the cluster that a merge makes.
struct Node {
    rows: usize,
    /// The label that all its rows share, if they do.
    label: Option<usize>,
    merge: Option<Merge>,
}

pub fn draw(scene: &mut Scene, titles: &Titles, merges: &[Merge], labels: &[usize]) -> Result<()> {
    let mut nodes = nodes(merges, labels)?;
    let root = nodes.len() - 1;
    // Below the last merges, each node is drawn as one branch.
    let shown = merges.len().min(MAX_BRANCHES - 1);
    nodes.iter_mut().rev().skip(shown).for_each(|node| node.merge = None);
    if shown < merges.len() {
        scene.note(format!("Showing the last {shown} of {} merges.", grouped(merges.len())));
    }

    let clusters = labels.iter().collect::<BTreeSet<_>>().len();
    if clusters <= style::COLOURS && labels.iter().all(|&label| label < clusters) {
        scene.legend((0..clusters).map(|label| (label, format!("cluster {label}"))), Key::Swatch);
    }
    let mut names = Vec::new();
    name_branches(&nodes, root, &mut names);
    if names.iter().any(|name| name.starts_with('#')) {
        scene.note("A branch of one row has that row's number, counted from #0.");
    }
    let heights = Scale::from_zero(merges.iter().map(|merge| merge.2), 0.04);
    let frame =
        Frame::draw(scene, titles, Axis::Names(&names), Axis::Numbers(heights), USUAL_HEIGHT);
    frame.edges(scene);
    draw_node(scene, &frame, &nodes, root, &mut 0);

    if (2..=merges.len()).contains(&clusters) {
        let first_undone = merges.len() + 1 - clusters;
        let cut = merges[first_undone - 1].2.midpoint(merges[first_undone].2);
        let level = frame.y(cut);
        scene.dashed_line((frame.area.left, level), (frame.area.right, level), style::INK);
        scene.note(format!("The dashed cut at {} leaves {clusters} clusters.", brief(cut)));
    }
    Ok(())
}

fn nodes(merges: &[Merge], labels: &[usize]) -> Result<Vec<Node>> {
    let rows = merges.len() + 1;
    if !labels.is_empty() && labels.len() != rows {
        return Err(Error::data(format!("there are {} labels for {rows} rows", labels.len())));
    }
    let leaf = |row: usize| Node { rows: 1, label: labels.get(row).copied(), merge: None };
    let mut nodes: Vec<Node> = (0..rows).map(leaf).collect();
    let mut merged = vec![false; 2 * rows];
    for (index, &(first, second, height)) in merges.iter().enumerate() {
        let mut take =
            |child: usize| child < nodes.len() && !std::mem::replace(&mut merged[child], true);
        if !(take(first) && take(second) && height.is_finite()) {
            return Err(Error::data(format!(
                "merge {index} must join two earlier nodes that are still apart, at a finite height"
            )));
        }
        let (a, b) = (&nodes[first], &nodes[second]);
        let label = a.label.filter(|_| a.label == b.label);
        nodes.push(Node { rows: a.rows + b.rows, label, merge: Some((first, second, height)) });
    }
    Ok(nodes)
}

fn name_branches(nodes: &[Node], node: usize, names: &mut Vec<String>) {
    match nodes[node] {
        Node { merge: Some((first, second, _)), .. } => {
            name_branches(nodes, first, names);
            name_branches(nodes, second, names);
        }
        Node { rows: 1, .. } => names.push(format!("#{node}")),
        Node { rows, .. } => names.push(rows.to_string()),
    }
}

/// Draws all below the node, taking slots from the left, and returns where the node is.
fn draw_node(
    scene: &mut Scene,
    frame: &Frame,
    nodes: &[Node],
    node: usize,
    slots: &mut u32,
) -> Point {
    let Some((first, second, height)) = nodes[node].merge else {
        *slots += 1;
        return frame.place((f64::from(*slots) - 0.5, 0.0));
    };
    let level = frame.y(height);
    let [left, right] = [first, second].map(|child| {
        let (x, y) = draw_node(scene, frame, nodes, child, slots);
        scene.line([(x, y), (x, level)], 2.0, colour(&nodes[child]));
        x
    });
    scene.line([(left - 1.0, level), (right + 1.0, level)], 2.0, colour(&nodes[node]));
    (left.midpoint(right), level)
}

fn colour(node: &Node) -> Colour {
    node.label.map_or(style::RULE, style::colour)
}
