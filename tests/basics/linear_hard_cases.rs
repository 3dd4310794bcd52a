//! Least squares on dependent columns, on far-apart units and far from the origin.

use mlshop::linear::{LinearRegression, Ridge};
use mlshop::ndarray::{Array1, Array2, Axis, array, stack};
use mlshop::prelude::*;
use mlshop::random::RandomState;

use crate::common::data::{bell, codes};
use crate::common::{assert_all_close, assert_close, assert_error};

fn fit(x: Array2<f64>, y: Array1<f64>) -> LinearRegression {
    LinearRegression::params().fit(&Dataset::new(x, y)).unwrap()
}

#[test]
fn equal_columns_share_their_coefficient() {
    let x = array![[1.0, 1.0], [2.0, 2.0], [3.0, 3.0], [4.0, 4.0]];
    let model = fit(x, array![2.0, 4.0, 6.0, 8.0]);
    assert_all_close(model.coefficients(), [1.0, 1.0], 1e-14, "coefficients");
    assert_eq!(model.rank(), 1);
}

#[test]
fn two_rows_of_three_columns_take_the_least_norm() {
    let model = fit(array![[1.0, 0.0, 2.0], [3.0, 2.0, 2.0]], array![1.0, 5.0]);
    assert_all_close(model.coefficients(), [1.0, 1.0, 0.0], 1e-14, "coefficients");
    assert_close(model.intercept(), 0.0, 1e-14, "intercept");
}

#[test]
fn a_small_column_survives_beside_a_large_one() {
    let x = array![[1e9, 0.1], [2e9, 0.4], [3e9, 0.2], [4e9, 0.9], [5e9, 0.5]];
    let truth = array![1e-9, 3.0];
    let model = fit(x.clone(), x.dot(&truth));
    assert_all_close(&model.coefficients() / &truth, [1.0, 1.0], 1e-12, "ratios");
}

#[test]
fn one_hot_columns_survive_beside_a_timestamp() {
    let rows = 200_000;
    let groups = codes(&mut RandomState::new(0), rows, 3);
    let x = Array2::from_shape_fn((rows, 4), |(row, column)| match column {
        0 => 1.7e12 + 1e5 * row as f64,
        _ => f64::from(groups[row] == column - 1),
    });
    let model = fit(x.clone(), x.dot(&array![1e-9, 1.0, 2.0, 6.0]));
    // The mean of the groups' levels moves into the intercept.
    let ratios = &model.coefficients() / &array![1e-9, -2.0, -1.0, 3.0];
    assert_all_close(ratios, [1.0; 4], 1e-9, "ratios");
    assert_close(model.intercept(), 3.0, 1e-8, "intercept");
    assert_eq!(model.rank(), 3);
}

/// Columns `a·u` and `2a·u` share 5a as 1/u and 2/u, whatever stands beside them.
#[test]
fn each_group_of_dependent_columns_takes_the_least_norm_in_its_own_unit() {
    for rows in [4, 5, 300] {
        let base = bell(&mut RandomState::new(2), rows, 3);
        let (a, b, c) = (base.column(0), base.column(1), base.column(2));
        let y = &a * 5.0 + &b * 10.0 + &c * 7.0;
        for [u, v, w] in [[1.0; 3], [1e9, 1.0, 1e-9], [1e-200, 1e200, 1.0], [1e200, 1.0, 1e-200]] {
            let x = stack![Axis(1), &a * u, &b * v, &c * w, &a * (2.0 * u), &b * (-3.0 * v)];
            let expected = array![1.0 / u, 1.0 / v, 7.0 / w, 2.0 / u, -3.0 / v];
            let model = fit(x, y.clone());
            assert_all_close(&model.coefficients() / &expected, [1.0; 5], 1e-10, (rows, u, v, w));
            assert_eq!(model.rank(), 3);
        }
    }
}

#[test]
fn a_ridge_splits_equal_columns_evenly_however_large_they_are() {
    let base = bell(&mut RandomState::new(3), 50, 3);
    let (a, b) = (base.column(0), base.column(1));
    let y = base.sum_axis(Axis(1));
    let twice = stack![Axis(1), &a * 1e9, &a * 1e9, b];
    let once = stack![Axis(1), &a * (1e9 * 2_f64.sqrt()), b];
    let [twice, once] = [twice, once].map(|x| {
        Ridge::params().fit(&Dataset::new(x, y.clone())).unwrap().coefficients().to_owned()
    });
    let expected = array![once[0] / 2_f64.sqrt(), once[0] / 2_f64.sqrt(), once[1]];
    assert_all_close(twice / expected, [1.0; 3], 1e-10, "ratios");
}

#[test]
fn dependence_is_found_far_from_the_origin() {
    let x = Array2::from_shape_fn((7, 2), |(row, column)| {
        [1e12, -3e13][column] + (row * row * (column + 1)) as f64
    });
    let model = fit(x, (0..7).map(|row| f64::from(5 * row * row)).collect());
    assert_eq!(model.rank(), 1);
    assert_all_close(model.coefficients(), [1.0, 2.0], 1e-12, "coefficients");
}

#[test]
fn the_unit_of_the_whole_problem_is_free() {
    for (rows, columns) in [(30, 4), (4, 30)] {
        let mut random = RandomState::new(4);
        let x = bell(&mut random, rows, columns);
        let y = bell(&mut random, rows, 1).remove_axis(Axis(1));
        let plain = fit(x.clone(), y.clone());
        for (x_unit, y_unit) in [(1e200, 1e200), (1e-200, 1e-200), (1e200, 1.0), (1.0, 1e-200)] {
            let model = fit(&x * x_unit, &y * y_unit);
            let coefficients = &model.coefficients() * (x_unit / y_unit);
            assert_all_close(coefficients, plain.coefficients(), 1e-11, (x_unit, y_unit));
            assert_close(model.intercept() / y_unit, plain.intercept(), 1e-11, (x_unit, y_unit));
        }
    }
}

#[test]
fn what_f64_cannot_hold_is_an_error() {
    let (x, y) = (array![[1.0], [2.0], [4.0]], array![1.0, 2.0, 3.0]);
    for unit in [1e200, 1e-200] {
        let data = Dataset::new(&x * unit, &y / unit);
        assert_error(LinearRegression::params().fit(&data), &["column 0", "beyond f64"]);
    }
    assert_error(fit(x, y * 1e300).try_predict(&array![[1.0], [1e300]]), &["row 1"]);
}

#[test]
fn constant_columns_and_targets_give_zeros() {
    let model = fit(array![[0.3, 1.0], [0.1 + 0.2, 2.0], [0.3, 4.0]], array![1.0, 5.0, 2.0]);
    assert_eq!((model.coefficients()[0], model.rank()), (0.0, 1));
    let flat = fit(array![[1.0], [2.0], [4.0]], Array1::from_elem(3, 0.1));
    assert_eq!((flat.coefficients()[0], flat.intercept(), flat.rank()), (0.0, 0.1, 1));
}

#[test]
fn a_column_plus_a_constant_depends_on_it_in_spite_of_rounding() {
    for (rows, offset) in [(3, 273.15), (10, 273.15), (10, 1.7e9), (500, 1e6), (20_000, 1.7e9)] {
        let degrees = bell(&mut RandomState::new(1), rows, 1).remove_axis(Axis(1)) * 5.0;
        let noise = bell(&mut RandomState::new(2), rows, 1).remove_axis(Axis(1));
        let y = &degrees * 2.0 + noise;
        let centred = &degrees - degrees.mean().unwrap();
        let slope = centred.dot(&y) / centred.dot(&centred);
        let model = fit(stack![Axis(1), degrees, &degrees + offset], y);
        assert_eq!(model.rank(), 1, "{rows} rows, {offset}");
        assert_all_close(model.coefficients(), [slope / 2.0; 2], 1e-6, (rows, offset));
    }
}
