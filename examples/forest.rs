//! Fits a forest, judges it on rows that it has not seen, and keeps it in a file.
//!
//! `cargo run --example forest --no-default-features`

use mlshop::ensemble::RandomForestClassifier;
use mlshop::metrics::classification_report;
use mlshop::model_selection::Split;
use mlshop::ndarray::{Array2, Axis, array};
use mlshop::prelude::*;
use mlshop::random::RandomState;
use mlshop::tree::MaxFeatures;

fn main() -> mlshop::Result<()> {
    // Darts on a square board. Where one lands decides its label; the third column is noise.
    let mut random = RandomState::new(0);
    let darts = Array2::from_shape_simple_fn((1_000, 3), || 2.0 * random.unit() - 1.0);
    let labels = darts.map_axis(Axis(1), |dart| match dart[0].hypot(dart[1]) {
        ..0.4 => "bull",
        ..0.9 => "ring",
        _ => "miss",
    });
    let data = Dataset::new(darts, labels.mapv(String::from));
    let data = data.with_feature_names(vec!["across", "up", "noise"]);
    let (train, test) = Split::test_share(0.2).apply_stratified(&data)?;

    let forest =
        RandomForestClassifier::params().max_features(MaxFeatures::Count(2)).fit(&train)?;
    println!("{}", classification_report(&test.targets, &forest.try_predict(&test.records)?)?);
    for (name, importance) in train.feature_names().iter().zip(forest.feature_importances()) {
        println!("importance of {name}: {importance:.2}");
    }

    let path = std::env::temp_dir().join(format!("darts-{}.mlshop", std::process::id()));
    forest.save(&path)?;
    let forest = RandomForestClassifier::<String>::load(&path)?;
    std::fs::remove_file(&path)?;
    let label = &forest.try_predict(&array![[0.1, -0.2, 0.0]])?[0];
    println!("\nthe reloaded forest calls a dart at (0.1, -0.2) a {label}");
    Ok(())
}
