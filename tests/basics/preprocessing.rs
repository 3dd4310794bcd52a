//! The transformers against scikit-learn, and on hard cases.

use mlshop::ErrorKind;
use mlshop::ndarray::{Array1, Array2, Axis, array, s};
use mlshop::prelude::*;
use mlshop::preprocessing::*;
use mlshop::random::RandomState;
use serde::Deserialize;

use crate::common::data::{Recipe, Texture, bell, uniform};
use crate::common::{assert_all_close, assert_error, fixture};

/// The outputs are those of the last row.
#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    standard: [Vec<f64>; 3],
    min_max: [Vec<f64>; 2],
    imputed: [Vec<f64>; 3],
    terms: [Vec<f64>; 2],
    term_names: String,
    hot: Vec<usize>,
    projected: Vec<f64>,
    variances: Vec<f64>,
}

fn cases() -> impl Iterator<Item = (Array2<f64>, Case)> {
    fixture::<Vec<Case>>("preprocessing")
        .into_iter()
        .map(|case| (case.recipe.make().features, case))
}

fn last(rows: &Array2<f64>) -> Vec<f64> {
    rows.row(rows.nrows() - 1).to_vec()
}

fn column(values: impl IntoIterator<Item = f64>) -> Array2<f64> {
    Array1::from_iter(values).insert_axis(Axis(1))
}

#[test]
fn scalers_match_scikit_learn_and_undo_themselves() {
    for (x, case) in cases() {
        let settings = [(true, true), (false, true), (true, false)];
        for ((mean, std), expected) in settings.into_iter().zip(case.standard) {
            let scaler = StandardScaler::params().with_mean(mean).with_std(std).fit(&x).unwrap();
            let scaled = scaler.transform(&x);
            assert_all_close(last(&scaled), expected, 1e-11, case.recipe);
            assert_all_close(
                last(&scaler.inverse_transform(scaled).unwrap()),
                last(&x),
                1e-14,
                "back",
            );
        }
        for ((low, high), expected) in [(0.0, 1.0), (-3.0, 2.0)].into_iter().zip(case.min_max) {
            let scaler = MinMaxScaler::params().feature_range(low, high).fit(&x).unwrap();
            let scaled = scaler.transform(&x);
            assert_eq!(last(&scaled), expected, "{:?}: even the last bit is the same", case.recipe);
            assert_all_close(
                last(&scaler.inverse_transform(scaled).unwrap()),
                last(&x),
                1e-14,
                "back",
            );
        }
    }
}

#[test]
fn imputed_values_match_scikit_learn() {
    use ImputeStrategy::{Mean, Median, MostFrequent};
    for (mut x, case) in cases() {
        let mut draws = uniform(&mut RandomState::new(case.recipe.seed), x.nrows(), x.ncols());
        draws.row_mut(0).fill(1.0);
        draws.row_mut(x.nrows() - 1).fill(0.0);
        x.zip_mut_with(&draws, |value, &draw| *value = if draw < 0.3 { f64::NAN } else { *value });
        for (strategy, expected) in [Mean, Median, MostFrequent].into_iter().zip(case.imputed) {
            let filled = SimpleImputer::params().strategy(strategy).fit_transform(&x).unwrap();
            assert_all_close(last(&filled), expected, 1e-12, (case.recipe, strategy));
            assert_eq!(filled.row(0), x.row(0));
        }
    }
}

#[test]
fn terms_and_categories_match_scikit_learn() {
    for (x, case) in cases() {
        let params = PolynomialFeatures::params;
        let cubic = params().degree(3).interaction_only(x.ncols() > 3).fit(&x).unwrap();
        let pairs = params().interaction_only(true).include_bias(false).fit(&x).unwrap();
        assert_eq!([&cubic, &pairs].map(|terms| last(&terms.transform(&x))), case.terms);
        let names: Vec<String> = (0..x.ncols()).map(|column| format!("x{column}")).collect();
        assert_eq!(cubic.feature_names_out(&names).unwrap().join(","), case.term_names);

        let hot = last(&OneHotEncoder::params().fit_transform(x.mapv(f64::floor)).unwrap());
        assert_eq!((0..hot.len()).filter(|&at| hot[at] == 1.0).collect::<Vec<_>>(), case.hot);
    }
}

#[test]
fn principal_components_match_scikit_learn_in_sign_too() {
    for (x, case) in cases() {
        let pca = Pca::params().n_components(x.ncols().min(2)).fit(&x).unwrap();
        let variances =
            [pca.explained_variance().to_vec(), pca.explained_variance_ratio().to_vec()];
        assert_all_close(variances.concat(), case.variances, 1e-10, case.recipe);
        assert_all_close(last(&pca.transform(&x)), case.projected, 1e-9, case.recipe);

        let all = Pca::params().fit(&x).unwrap();
        let restored = all.inverse_transform(all.transform(&x)).unwrap();
        assert_all_close(last(&restored), last(&x), 1e-12, case.recipe);
    }
}

#[test]
fn a_constant_column_scales_to_zero() {
    for value in [0.1, 0.0, -1e300, 1e-300] {
        let x = column([value; 1000]);
        assert_eq!(StandardScaler::params().fit_transform(&x).unwrap(), column([0.0; 1000]));
        assert_eq!(MinMaxScaler::params().fit_transform(&x).unwrap(), column([0.0; 1000]));
    }
    let rounded = column([0.3, 0.1 + 0.2]);
    assert_all_close(StandardScaler::params().fit_transform(&rounded).unwrap(), [0.0; 2], 1e-15, 1);
    assert_all_close(MinMaxScaler::params().fit_transform(&rounded).unwrap(), [0.0; 2], 1e-15, 2);
}

#[test]
fn scaling_holds_at_any_magnitude_and_far_from_the_origin() {
    for (unit, origin) in [(1e-12, 0.0), (1.0, 1e9), (3.0, -1e15), (1e-200, 0.0), (5e307, 0.0)] {
        let x = column([1.0, 2.0, 3.0]) * unit + origin;
        let (standard, end) = (StandardScaler::params().fit_transform(&x).unwrap(), 1.5_f64.sqrt());
        assert_all_close(standard, [-end, 0.0, end], 1e-14, (unit, origin));
        let min_max = MinMaxScaler::params().fit_transform(&x).unwrap();
        assert_all_close(min_max, [0.0, 0.5, 1.0], 1e-14, (unit, origin));
    }
}

#[test]
fn owned_rows_are_changed_in_place() {
    let rows = bell(&mut RandomState::new(0), 50, 3);
    let address = rows.as_ptr();
    let rows = SimpleImputer::params().fit_transform(rows).unwrap();
    let rows = StandardScaler::params().fit_transform(rows).unwrap();
    let data = MinMaxScaler::params().fit_transform(Dataset::new(rows, Array1::<f64>::ones(50)));
    assert_eq!(data.unwrap().records.as_ptr(), address);
}

#[test]
fn the_first_bad_value_of_a_long_table_is_named() {
    let recipe = Recipe { seed: 0, rows: 150_000, columns: 2, classes: 1, texture: Texture::Whole };
    let mut x = recipe.make().features;
    let scaler = StandardScaler::params().fit(&x).unwrap();
    (x[[70_000, 1]], x[[140_000, 0]]) = (f64::NAN, f64::INFINITY);
    assert_error(scaler.try_transform(&x), &["NaN at row 70000, column 1"]);
    assert_error(StandardScaler::params().fit(&x), &["NaN at row 70000, column 1"]);
}

#[test]
fn a_result_beyond_the_float_is_an_error() {
    let scaler = StandardScaler::params().fit(array![[0.0], [1e-30]]).unwrap();
    assert_error(scaler.try_transform(array![[0.0_f32], [1e30]]), &["row 1", "too large"]);
    assert_error(PolynomialFeatures::params().fit_transform(array![[1e200]]), &["row 0"]);
    assert_error(MinMaxScaler::params().fit(array![[-1e308], [1e308]]), &["column 0", "apart"]);
}

#[test]
fn too_many_terms_are_refused_with_their_number() {
    let (params, row) = (PolynomialFeatures::params, Array2::<f64>::ones((1, 100)));
    let error = assert_error(params().degree(10).fit(&row), &["46,897,636,623,981", "100,000"]);
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_error(params().degree(usize::MAX).fit(&row), &["over 10^18"]);
    let tall = row.broadcast((1_000_000, 100)).unwrap();
    assert_error(params().fit(&row).unwrap().try_transform(tall), &["5,151", "250,000,000"]);

    let subsets = params().degree(usize::MAX).interaction_only(true);
    assert_eq!(subsets.fit_transform(row.slice(s![.., ..5])).unwrap().ncols(), 32);
    assert_eq!(params().degree(0).fit_transform(array![[5.0, 7.0]]).unwrap(), array![[1.0]]);
}

#[test]
fn a_column_with_no_known_value_is_dropped_unless_kept() {
    let data = Dataset::new(array![[f64::NAN, 4.0], [f64::NAN, f64::NAN]], array![0, 1]);
    let data = data.with_feature_names(vec!["empty", "size"]);
    let dropped = SimpleImputer::params().fit_transform(&data).unwrap();
    assert_eq!(dropped.records, array![[4.0], [4.0]]);
    assert_eq!(dropped.feature_names(), ["size"]);
    let keep = SimpleImputer::params().keep_empty_features(true);
    assert_eq!(keep.fit_transform(&data.records).unwrap(), array![[0.0, 4.0], [0.0, 4.0]]);
    let constant = keep.strategy(ImputeStrategy::Constant(-1.0)).fit_transform(&data.records);
    assert_eq!(constant.unwrap(), array![[-1.0, 4.0], [-1.0, -1.0]]);
    assert_error(SimpleImputer::params().fit(array![[f64::NAN]]), &["missing"]);
}

#[test]
fn text_is_encoded_with_names_and_decoded_again() {
    let cars = array![["red", "4"], ["blue", "5more"], ["red", "2"]].mapv(String::from);
    let cars = Dataset::new(cars, array![0, 1, 0]).with_feature_names(vec!["colour", "doors"]);
    let encoder = OneHotEncoder::params().fit(&cars).unwrap();
    let encoder = OneHotEncoder::<String>::from_bytes(&encoder.to_bytes().unwrap()).unwrap();
    let encoded = encoder.transform(&cars);
    let names = ["colour_blue", "colour_red", "doors_2", "doors_4", "doors_5more"];
    assert_eq!(encoded.feature_names(), names);
    assert_eq!(encoded.records.row(1), array![1.0, 0.0, 0.0, 0.0, 1.0]);
    assert_eq!(encoder.inverse_transform(encoded).unwrap(), cars);

    let green = array![["green", "2"]].mapv(String::from);
    assert_error(encoder.try_transform(&green), &["\"green\" at row 0, column 0"]);
    let lenient = OneHotEncoder::params().handle_unknown(HandleUnknown::Ignore).fit(&cars).unwrap();
    assert_eq!(lenient.transform(&green), array![[0.0, 0.0, 1.0, 0.0, 0.0]]);
    assert_error(lenient.inverse_transform(lenient.transform(&green)), &["row 0", "feature 0"]);
}

#[test]
fn too_many_categories_are_refused() {
    let ids = Array2::from_shape_fn((20_000, 2), |(row, column)| row * column);
    assert_error(OneHotEncoder::params().fit(ids), &["column 1", "10,000"]);
}

#[test]
fn the_label_encoder_names_what_it_does_not_know() {
    let encoder = LabelEncoder::fit(&array![7, -2, 7]).unwrap();
    assert_eq!(encoder.transform(&array![7, -2]), array![1, 0]);
    assert_eq!(LabelEncoder::fit_transform(&array![true, false]).unwrap(), array![1, 0]);
    assert_eq!(LabelEncoder::from_bytes(&encoder.to_bytes().unwrap()).unwrap(), encoder);
    assert_error(encoder.try_transform(&array![7, 3]), &["3 at row 1"]);
    assert_error(encoder.inverse_transform(&array![2]), &["code 2", "2 classes"]);
    assert_error(LabelEncoder::fit(&Array1::<u8>::zeros(0)), &["no labels"]);
    assert!(serde_json::from_str::<LabelEncoder<i32>>(r#"{"classes": [7, -2]}"#).is_err());
}

#[test]
fn parameters_are_checked() {
    let x = array![[1.0, 2.0], [3.0, 5.0], [4.0, 4.0]];
    for (low, high) in [(1.0, 1.0), (2.0, 1.0), (f64::NAN, 1.0), (0.0, f64::INFINITY)] {
        assert_error(MinMaxScaler::params().feature_range(low, high).fit(&x), &["`feature_range`"]);
    }
    let no_number = ImputeStrategy::Constant(f64::NAN);
    assert_error(SimpleImputer::params().strategy(no_number).fit(&x), &["NaN"]);
    assert_error(PolynomialFeatures::params().degree(0).include_bias(false).fit(&x), &["`degree`"]);
    assert_error(Pca::params().n_components(0).fit(&x), &["`n_components` is 0"]);
    assert_error(Pca::params().n_components(3).fit(&x), &["is 3", "columns, 2"]);
}
