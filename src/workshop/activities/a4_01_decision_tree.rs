//! Activity 4.01: Rating cars with a decision tree.

use std::collections::BTreeSet;

use mlshop::Result;
use mlshop::metrics::classification_report;
use mlshop::pipeline::Engine;
use mlshop::plot::{Picture, TreeNode};
use mlshop::prelude::*;
use mlshop::report::Report;
use mlshop::tree::DecisionTreeClassifier;

use super::common::cars::Cars;
use super::{Activity, Options, Phase};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("4.01", "Rating cars with a decision tree", run).with_linfa_form();

/// The workshop gave its tree no seed. On its split, this one grows the tree that it printed.
const TREE_SEED: u32 = 8;
const OTHER_SEEDS: u32 = 100;

const PICTURE_TITLE: &str = "The tree's first questions, on the coded values";

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let cars = Cars::prepare(options, report)?;
    report.heading("Decision tree");
    report.paragraph(
        "A decision tree asks a yes-or-no question about one feature at a time, each chosen to \
         part the classes as cleanly as it can, and answers with the commonest class of the leaf \
         where a car ends up. In the scores, see how the rare classes fare beside the common one.",
    );
    match options.engine() {
        Engine::Linfa => with_linfa(options, report, &cars),
        _ => with_mlshop(options, report, &cars),
    }
}

fn with_mlshop(options: &Options, report: &mut Report, cars: &Cars) -> Result<()> {
    let grow = |seed| DecisionTreeClassifier::params().random_state(seed).fit(&cars.train);
    let seed = options.seed_or(TREE_SEED);
    let model = options.time(Phase::Fit, || grow(seed))?;
    let predicted = options.time(Phase::Predict, || model.predict(&cars.test));
    report.fact("Leaves", model.tree().n_leaves()).fact("Depth", model.tree().depth());
    cars.show_scores(report, "", &classification_report(&cars.test.targets, &predicted)?);

    let accuracy = |seed| Ok(format!("{:.3}", grow(seed)?.score(&cars.test)?));
    let accuracies = (0..OTHER_SEEDS).map(accuracy).collect::<Result<BTreeSet<_>>>()?;
    report.paragraph(format!(
        "The tree's seed, here {seed}, settles ties between equally good splits. On these rows, \
         {OTHER_SEEDS} seeds give the accuracies {}. The workshop set no seed for its tree; on its \
         rows, seed {TREE_SEED} gives the tree that it printed.",
        Vec::from_iter(accuracies).join(", ")
    ));

    let top = TreeNode::of(model.tree(), &cars.features, &cars.classes);
    report.picture("tree", Picture::tree(PICTURE_TITLE, top));
    Ok(())
}

fn with_linfa(options: &Options, report: &mut Report, cars: &Cars) -> Result<()> {
    report.paragraph(
        "Engine: linfa-trees. It takes no seed, and settles ties in an order that may change from \
         run to run.",
    );
    let model =
        options.time(Phase::Fit, || linfa_trees::DecisionTree::params().fit(&cars.train))?;
    let predicted = options.time(Phase::Predict, || model.predict(&cars.test));
    report.fact("Leaves", model.num_leaves()).fact("Depth", model.max_depth());
    cars.show_scores(report, "", &classification_report(&cars.test.targets, &predicted)?);

    let top = linfa_node(model.root_node(), cars);
    report.picture("tree", Picture::tree(PICTURE_TITLE, top));
    Ok(())
}

fn linfa_node(node: &linfa_trees::TreeNode<f64, usize>, cars: &Cars) -> TreeNode {
    match (node.prediction(), node.children().as_slice()) {
        (Some(class), _) => TreeNode::new([&cars.classes[class]]).class(class),
        (None, [Some(yes), Some(no)]) => {
            let (feature, threshold, _) = node.split();
            TreeNode::new([format!("{} < {threshold}", cars.features[feature])])
                .children(linfa_node(yes, cars), linfa_node(no, cars))
        }
        (None, _) => TreeNode::new(["no answer"]),
    }
}
