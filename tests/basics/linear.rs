//! The linear models against scikit-learn, the workshop and their own optimality conditions.

use mlshop::linear::{LinearRegression, PolynomialRegression, Ridge};
use mlshop::model_selection::{KFold, Split, grid, grid_search};
use mlshop::ndarray::{Array1, Array2, Axis, s};
use mlshop::prelude::*;
use mlshop::preprocessing::{PolynomialFeatures, StandardScaler};
use mlshop::random::RandomState;
use serde::Deserialize;
use serde_json::json;

use crate::common::data::{Recipe, Texture, bell};
use crate::common::{assert_all_close, assert_close, assert_error, fixture, on_threads};

#[derive(Deserialize)]
struct Oracle {
    planes: Vec<Case>,
    polynomials: Vec<Case>,
    powers: Vec<Powers>,
    searches: Vec<Search>,
}

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    #[serde(default)]
    degree: usize,
    #[serde(default)]
    interaction_only: bool,
    fits: Vec<Answer>,
}

#[derive(Deserialize)]
struct Answer {
    alpha: f64,
    fit_intercept: bool,
    coefficients: Vec<f64>,
    intercept: f64,
    rank: Option<usize>,
}

#[derive(Deserialize)]
struct Powers {
    rows: usize,
    degree: usize,
    rank: usize,
}

#[derive(Deserialize)]
struct Search {
    recipe: Recipe,
    alphas: Vec<f64>,
    means: Vec<f64>,
    deviations: Vec<f64>,
    best: usize,
    coefficients: Vec<f64>,
}

#[test]
fn planes_match_scikit_learn() {
    for case in fixture::<Oracle>("linear").planes {
        let data = case.recipe.make().valued();
        for Answer { alpha, fit_intercept, coefficients, intercept, rank } in case.fits {
            let name = (case.recipe, alpha, fit_intercept);
            // Under so slight a penalty, scikit-learn's own rounding noise shows.
            let tolerance = if alpha == 1e-9 { 1e-3 } else { 1e-9 };
            let ridge = Ridge::params().alpha(alpha).fit_intercept(fit_intercept);
            let ridge = ridge.fit(&data).unwrap();
            assert_all_close(ridge.coefficients(), &coefficients, tolerance, name);
            assert_close(ridge.intercept(), intercept, tolerance, name);
            if let Some(rank) = rank {
                let plain = LinearRegression::params().fit_intercept(fit_intercept);
                let plain = plain.fit(&data).unwrap();
                assert_eq!(plain.coefficients(), ridge.coefficients());
                assert_eq!(
                    (plain.intercept(), plain.rank()),
                    (ridge.intercept(), rank),
                    "{name:?}"
                );
            }
        }
    }
}

#[test]
fn polynomials_match_scikit_learn() {
    for case in fixture::<Oracle>("linear").polynomials {
        let data = case.recipe.make().valued();
        let params = PolynomialRegression::params().degree(case.degree);
        let params = params.interaction_only(case.interaction_only);
        for answer in case.fits {
            let name = (case.recipe, answer.alpha);
            let model = params.clone().alpha(answer.alpha).fit(&data).unwrap();
            assert_all_close(model.coefficients(), &answer.coefficients, 1e-8, name);
            assert_eq!(model.rank(), answer.rank, "{name:?}");
            let terms = model.terms().transform(&data.records);
            let expected = terms.dot(&Array1::from(answer.coefficients)) + answer.intercept;
            assert_all_close(model.predict(&data), expected, 1e-8, name);
        }
    }
}

#[test]
fn nearly_dependent_columns_have_the_rank_that_their_singular_values_give() {
    for Powers { rows, degree, rank } in fixture::<Oracle>("linear").powers {
        let x = Array2::from_shape_fn((rows, 1), |(row, _)| row as f64 / rows as f64);
        let data = Dataset::new(x.clone(), x.column(0).mapv(f64::exp));
        let model = PolynomialRegression::params().degree(degree).fit(&data).unwrap();
        assert_eq!(model.rank(), Some(rank), "degree {degree} on {rows} rows");
        assert_all_close(model.predict(&data), &data.targets, 1e-9, (rows, degree));
    }
}

#[test]
fn grid_search_matches_scikit_learn() {
    for case in fixture::<Oracle>("linear").searches {
        let (search, model) = grid_search(
            grid(case.alphas, [true, false]),
            |&(alpha, intercept)| Ridge::params().alpha(alpha).fit_intercept(intercept),
            &case.recipe.make().valued(),
            KFold::new(4).shuffle(true).random_state(case.recipe.seed),
        )
        .unwrap();
        let scores = || search.results().iter().map(|(_, scores)| scores);
        assert_all_close(scores().map(|scores| scores.mean()), case.means, 1e-9, case.recipe);
        assert_all_close(scores().map(|scores| scores.std()), case.deviations, 1e-9, case.recipe);
        assert_eq!(search.best_index(), case.best);
        assert_all_close(model.coefficients(), case.coefficients, 1e-9, case.recipe);
    }
}

#[test]
fn boston_gives_the_workshops_ranks_and_scores() {
    let lines = include_str!("../../datasets/boston.csv").lines().skip(1);
    let cells = lines.flat_map(|line| line.split(',')).map(|cell| cell.parse().unwrap());
    let table = Array2::from_shape_vec((506, 13), cells.collect::<Vec<f64>>()).unwrap();
    let scaled = StandardScaler::params().fit_transform(table.slice(s![.., ..12])).unwrap();
    for (degree, rank, train_r2, test_r2, tolerance) in [
        (1, 12, 0.7406006443486721, 0.6772229017901507, 1e-9),
        (2, 89, 0.9251239992133371, 0.82587284351974, 1e-8),
        (3, 387, 0.9910498071894897, -8430.781888645262, 1e-6),
    ] {
        let terms = PolynomialFeatures::params().degree(degree).fit_transform(&scaled).unwrap();
        let houses = Dataset::new(terms, table.column(12).to_owned());
        let (train, test) = Split::test_share(0.1).random_state(8).apply(&houses).unwrap();
        let model = LinearRegression::params().fit(&train).unwrap();
        assert_eq!(model.rank(), rank);
        assert_close(model.score(&train).unwrap(), train_r2, 1e-9, degree);
        assert_close(model.score(&test).unwrap(), test_r2, tolerance, degree);
    }
}

/// At the optimum each column's dot product with the residuals is `alpha` times its coefficient.
#[test]
fn every_method_reaches_the_optimum_in_any_units() {
    let mut random = RandomState::new(5);
    for seed in 0..300 {
        let (rows, columns) = (2 + random.below(40), 1 + random.below(25));
        let texture = [Texture::Smooth, Texture::Whole, Texture::Awkward][random.below(3)];
        let recipe = Recipe { seed, rows, columns, classes: 2, texture };
        let mut data = recipe.make().valued();
        let spread = [1, 4, 12][random.below(3)];
        for mut column in data.records.columns_mut() {
            column *= 10_f64.powi(random.below(spread) as i32);
        }
        let alpha = [0.0, 1e-12, 0.5][random.below(3)];
        let model = Ridge::params().alpha(alpha).fit(&data).unwrap();
        let residuals = &data.targets - &model.predict(&data);
        let size = data.targets.dot(&data.targets).sqrt();
        assert_close(residuals.sum() / size, 0.0, 1e-8, (recipe, alpha));
        for (column, coefficient) in data.records.columns().into_iter().zip(model.coefficients()) {
            let slope = column.dot(&residuals) - alpha * coefficient;
            let length = column.dot(&column).sqrt().max(1.0);
            assert_close(slope / length / size, 0.0, 1e-8, (recipe, alpha, spread));
        }
    }
}

/// From well conditioned, through the range that needs refinement, to that of the decomposition.
#[test]
fn similar_columns_lose_only_the_digits_that_they_must() {
    let truth = Array1::from(vec![1.0, -2.0, 3.0, 0.5]);
    for digits in 0..=10 {
        let gap = 0.1_f64.powi(digits);
        let mut x = bell(&mut RandomState::new(1), 500, 4);
        let near = &x.column(0) + &(&x.column(1) * gap);
        x.column_mut(1).assign(&near);
        let model =
            LinearRegression::params().fit(&Dataset::new(x.clone(), x.dot(&truth))).unwrap();
        assert_eq!(model.rank(), 4);
        assert_all_close(model.coefficients(), &truth, 1e-12 + 1e-14 / gap, digits);
    }
}

#[test]
fn dependent_columns_give_one_answer_on_any_number_of_threads() {
    let recipe =
        Recipe { seed: 1, rows: 90_000, columns: 5, classes: 3, texture: Texture::Awkward };
    let data = recipe.make().valued();
    let fit = |threads| on_threads(threads, || LinearRegression::params().fit(&data).unwrap());
    assert_eq!(fit(1), fit(4));
    assert_eq!(fit(1).rank(), 3);
}

#[test]
fn parameters_are_checked() {
    let data = Dataset::new(Array1::linspace(0.0, 1.0, 5).insert_axis(Axis(1)), Array1::ones(5));
    for alpha in [-1.0, f64::NAN, f64::INFINITY] {
        assert_error(Ridge::params().alpha(alpha).fit(&data), &["`alpha`", &alpha.to_string()]);
        assert_error(PolynomialRegression::params().alpha(alpha).fit(&data), &["`alpha`"]);
    }
    assert_error(PolynomialRegression::params().degree(0).fit(&data), &["`degree` is 0"]);
    assert_error(PolynomialRegression::params().degree(usize::MAX).fit(&data), &["limit"]);
    let wide = Dataset::new(Array2::<f64>::ones((2, 100)), Array1::ones(2));
    assert_error(PolynomialRegression::params().degree(10).fit(&wide), &["46,897,636,623,981"]);
}

/// By the type's own name, where a derived method could hide the trait's.
#[test]
fn deserialising_always_ends_in_the_check() {
    let saved = |rank| json!({"plane": {"coefficients": [2.0], "intercept": 0.0}, "rank": rank});
    assert_eq!(LinearRegression::deserialize(saved(1)).unwrap().rank(), 1);
    assert!(LinearRegression::deserialize(saved(2)).unwrap_err().to_string().contains("rank"));
}
