//! From a table to a saved model, and from that to predictions.
//!
//! Run it with `cargo run --example csv_pipeline`. For a file of your own, use
//! `Reader::new().open("houses.csv")`.

use mlshop::pipeline::{Pipeline, Recipe, Selection};
use mlshop::table::Reader;
use mlshop::{Persist, datasets, polars::df};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cars = Reader::new().frame(&datasets::car()?)?;
    let examples = Selection::target("class").read(&cars)?;

    // Choose a depth on five folds, then fit to 80% of the rows and test on the rest.
    let ranking = Recipe::new().model("tree").tune(&examples, &[("max_depth", vec![4, 8, 12])])?;
    let trained = ranking.results[0].recipe.train(&examples)?;
    if let Some(test) = &trained.test {
        println!("{}", trained.pipeline.params());
        println!("accuracy on {} held-out rows: {:.3}", test.n_rows, test.scores.main().value);
    }

    let folder = tempfile::tempdir()?;
    let file = folder.path().join("cars.model");
    trained.pipeline.save(&file)?;

    // New rows can come from a data frame too. Columns go by name, and gaps are filled.
    let new = df!(
        "safety" => ["high", "low"],
        "buying" => ["low", "vhigh"],
        "maintenance" => [Some("low"), None],
        "doors" => ["4", "2"],
        "persons" => ["4", "2"],
        "luggage_boot" => ["big", "small"],
    )?;
    let predictions = Pipeline::load(&file)?.predict(&Reader::new().frame(&new)?)?;
    println!("predicted: {} and {}", predictions.text(0), predictions.text(1));
    Ok(())
}
