//! Finds the degree of a curve by cross-validation, and reads off its coefficients.
//!
//! `cargo run --example choose_degree --no-default-features`

use mlshop::linear::PolynomialRegression;
use mlshop::metrics::rmse;
use mlshop::model_selection::{KFold, Split, grid_search};
use mlshop::ndarray::Array2;
use mlshop::prelude::*;
use mlshop::random::RandomState;

fn main() -> mlshop::Result<()> {
    // Noisy points on y = 1 - 2x + x³.
    let mut random = RandomState::new(0);
    let x = Array2::from_shape_simple_fn((80, 1), || 4.0 * random.unit() - 2.0);
    let y = x.column(0).mapv(|x| 1.0 - 2.0 * x + x.powi(3) + random.unit() - 0.5);
    let (train, test) = Split::test_share(0.25).apply(&Dataset::new(x, y))?;

    // The search sees only the training rows, so the test rows can still judge its choice.
    let of_degree = |&degree: &usize| PolynomialRegression::params().degree(degree);
    let (search, model) = grid_search(1..=10, of_degree, &train, KFold::new(5))?;
    println!("degree  R² on the held-out folds");
    for (degree, scores) in search.results() {
        let mark = if degree == search.best() { "  best" } else { "" };
        println!("{degree:>6}  {:>6.3} ± {:.3}{mark}", scores.mean(), scores.std());
    }

    print!("\ny = {:.2}", model.intercept());
    for (term, coefficient) in
        model.terms().feature_names_out(&["x"])?.iter().zip(model.coefficients())
    {
        print!(" {coefficient:+.2} {term}");
    }
    let error = rmse(&test.targets, &model.try_predict(&test.records)?)?;
    println!("\nRMSE on the {} test rows: {error:.3}", test.targets.len());
    Ok(())
}
