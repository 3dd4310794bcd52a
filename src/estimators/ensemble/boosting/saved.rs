//! A tree in the model file: lists of small numbers, which take about 15 bytes a leaf.

use serde::{Deserialize, Serialize};

use super::tree::{BinSet, Rule, Split, Tree};
use crate::persist::ensure;

#[derive(Serialize, Deserialize)]
pub(super) struct SavedTree {
    /// For each split, the leaf that it divides.
    leaves: Vec<u32>,
    features: Vec<u32>,
    /// A split's last bin on the left, negated if missing values go left too; or 0 if it takes the
    /// next of `sets`.
    bins: Vec<i16>,
    sets: Vec<Vec<u8>>,
    values: Vec<f64>,
    counts: Vec<u32>,
}

impl From<Tree> for SavedTree {
    fn from(Tree { splits, values, counts, .. }: Tree) -> Self {
        let mut sets = Vec::new();
        let bin = |split: &Split| match split.rule {
            Rule::Threshold { bin, missing_left: true } => -i16::from(bin),
            Rule::Threshold { bin, missing_left: false } => i16::from(bin),
            Rule::Categories(ref set) => {
                let mut members = Vec::new();
                set.for_each(|bin| members.push(bin));
                sets.push(members);
                0
            }
        };
        let bins = splits.iter().map(bin).collect();
        let (leaves, features) = splits.iter().map(|split| (split.leaf, split.feature)).unzip();
        Self { leaves, features, bins, sets, values, counts }
    }
}

impl TryFrom<SavedTree> for Tree {
    type Error = &'static str;

    fn try_from(saved: SavedTree) -> Result<Self, Self::Error> {
        const UNEVEN: &str = "a tree's lists differ in length";
        let SavedTree { leaves, features, bins, sets, values, counts } = saved;
        let lengths = [leaves.len() + 1, features.len() + 1, bins.len() + 1, counts.len()];
        ensure(lengths == [values.len(); 4], UNEVEN)?;
        ensure(leaves.is_empty() || !counts.contains(&0), "a leaf has no rows")?;
        let (mut sets, mut splits) = (sets.into_iter(), Vec::with_capacity(leaves.len()));
        for ((leaf, feature), bin) in leaves.into_iter().zip(features).zip(bins) {
            ensure(leaf as usize <= splits.len(), "a split divides a leaf that does not exist")?;
            let rule = match u8::try_from(bin.unsigned_abs()) {
                Ok(0) => {
                    let mut set = BinSet::default();
                    sets.next().ok_or(UNEVEN)?.into_iter().for_each(|bin| set.insert(bin));
                    Rule::Categories(Box::new(set))
                }
                Ok(last) => Rule::Threshold { bin: last, missing_left: bin < 0 },
                Err(_) => return Err("a split is at a bin that does not exist"),
            };
            splits.push(Split { leaf, feature, rule });
        }
        ensure(sets.next().is_none(), UNEVEN)?;
        Ok(Self::new(splits, values, counts))
    }
}
