//! The checks, one function each.

use mlshop::Error;
use mlshop::metrics::{accuracy, adjusted_rand, r2};
use mlshop::ndarray::{Array1, Array2, ShapeBuilder, s};
use serde_json::Value;

use super::{Input, Kind, Subject, Table};
use crate::common::{assert_all_close, assert_error, on_threads};

/// All that can be seen of a fit: the saved model, and its output on the training rows.
fn outcome(subject: &Subject, input: Input<'_, f64>) -> (Value, Vec<f64>) {
    let rows = input.records;
    let model = (subject.fit)(input).unwrap();
    (model.json(), model.output(rows).unwrap())
}

/// It finds plain structure, and a row's result does not depend on the rows that come with it.
pub fn learns(subject: &Subject) {
    let table = Table::small();
    let model = subject.fitted(&table);
    let output = Array1::from(model.output(table.records.view()).unwrap());
    let groups = output.mapv(|label| label as usize);
    let (score, least) = match subject.options.kind {
        Kind::Classifier => (accuracy(&table.labels, &groups).unwrap(), 0.9),
        Kind::Regressor => (r2(&table.values, &output).unwrap(), 0.8),
        Kind::Transformer => (output.std(0.0), 0.01),
        _ => (adjusted_rand(&table.labels, &groups).unwrap(), 0.5),
    };
    assert!(score >= least, "it scores {score} on its own training rows");
    if subject.takes_new_rows() {
        let alone = |row| model.output(table.records.slice(s![row..=row, ..])).unwrap();
        assert_all_close((0..60).flat_map(alone), &output, 1e-5, "row by row");
    }
}

pub fn takes_f32(subject: &Subject) {
    let table = Table::small();
    let (records, values) = (table.records.mapv(|x| x as f32), table.values.mapv(|y| y as f32));
    let Input { labels, weights, .. } = table.input();
    let input = Input { records: records.view(), labels, values: values.view(), weights };
    let output = (subject.output_from_f32)(input, records.view()).unwrap();
    assert_all_close(output, outcome(subject, table.input()).1, 1e-6, "f32 against f64");
}

pub fn takes_any_layout(subject: &Subject) {
    let table = Table::small();
    let expected = outcome(subject, table.input());

    let mut by_column = Array2::zeros((60, 4).f());
    by_column.assign(&table.records);
    let mut padded = Array2::from_elem((120, 12), f64::NAN);
    padded.slice_mut(s![..;2, 1..;3]).assign(&table.records);
    let backwards = Array2::from_shape_fn((60, 4), |(i, j)| table.records[[59 - i, 3 - j]]);
    let labels = Array1::from_shape_fn(60, |row| table.labels[59 - row]);
    let values = Array1::from_shape_fn(120, |at| table.values[at / 2]);
    let (labels, values) = (labels.slice(s![..;-1]), values.slice(s![..;2]));

    for (layout, records) in [
        ("column-major", by_column.view()),
        ("strided", padded.slice(s![..;2, 1..;3])),
        ("reversed", backwards.slice(s![..;-1, ..;-1])),
    ] {
        let input = Input { records, labels, values, weights: Array1::zeros(0) };
        assert!(outcome(subject, input) == expected, "{layout} input gives another result");
    }
}

pub fn refuses_empty_input(subject: &Subject) {
    let table = Table::small();
    assert_error((subject.fit)(table.rows(&[]).input()), &["no rows"]);
    let no_columns = Table { records: Array2::zeros((60, 0)), ..table.clone() };
    assert_error((subject.fit)(no_columns.input()), &["no columns"]);
    if subject.takes_new_rows() {
        assert_error(subject.fitted(&table).output(Array2::zeros((0, 4)).view()), &["no rows"]);
    }
}

pub fn refuses_values_that_are_not_finite(subject: &Subject) {
    let model = subject.fitted(&Table::small());
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        if bad.is_nan() && subject.options.nan_is_missing {
            continue;
        }
        for (row, column) in [(0, 0), (17, 2), (59, 3)] {
            let (mut table, place) = (Table::small(), format!("row {row}, column {column}"));
            table.records[[row, column]] = bad;
            let error = assert_error((subject.fit)(table.input()), &[&place, &bad.to_string()]);
            assert_eq!(error.column(), Some(column));
            if subject.takes_new_rows() {
                assert_error(model.output(table.records.view()), &[&place]);
            }
        }
        if subject.options.kind == Kind::Regressor {
            let mut table = Table::small();
            table.values[23] = bad;
            assert_error((subject.fit)(table.input()), &["targets", "row 23"]);
        }
    }
}

pub fn refuses_mismatched_shapes(subject: &Subject) {
    let table = Table::small();
    if subject.is_supervised() {
        for rows in [59, 61] {
            let uneven = Table { records: table.records.clone(), ..Table::blobs(rows, 1) };
            assert_error((subject.fit)(uneven.input()), &["60", &rows.to_string()]);
        }
    }
    if subject.takes_new_rows() {
        let model = subject.fitted(&table);
        for width in [0, 3, 5] {
            let rows = Array2::zeros((2, width));
            assert_error(model.output(rows.view()), &[&format!("{width} columns"), "4"]);
        }
    }
}

/// Sample weights are never ignored, and bad ones are named.
pub fn uses_or_refuses_weights(subject: &Subject) {
    let table = Table::small();
    let fit = |weights| (subject.fit)(Input { weights, ..table.input() });
    let weights = table.labels.mapv(|label| [0.01, 1.0, 2.5][label]);
    let Ok(weighted) = fit(weights.clone()) else {
        assert_error(fit(weights), &["weights", "not supported"]);
        return;
    };
    assert!(weighted.json() != fit(Array1::ones(60)).unwrap().json(), "the weights are ignored");
    for bad in [-1.0, f32::NAN, f32::INFINITY] {
        let mut weights = weights.clone();
        weights[23] = bad;
        assert_error(fit(weights), &["weights", "row 23"]);
    }
    assert_error(fit(Array1::zeros(60)), &["weights", "all 0"]);
    assert_error(fit(Array1::ones(59)), &["59 weights", "60"]);
}

/// One row, one column or one class is fitted sensibly, or refused with the reason.
pub fn copes_with_the_smallest_inputs(subject: &Subject) {
    let table = Table::small();
    let first_column = table.records.slice(s![.., ..1]).to_owned();
    let one_class: Vec<usize> = (0..60).step_by(3).collect();
    let constant = Array2::from_elem((60, 4), 0.1);
    for (case, table, excuses) in [
        ("one row", table.rows(&[0]), &["row", "class"][..]),
        ("one class", table.rows(&one_class), &["class"]),
        ("one column", Table { records: first_column, ..table.clone() }, &["columns, 1"]),
        ("equal rows", Table { records: constant, ..table.clone() }, &[]),
    ] {
        let model = match (subject.fit)(table.input()) {
            Ok(model) => model,
            Err(error) if excuses.iter().any(|word| error.to_string().contains(word)) => continue,
            Err(error) => panic!("{case}: {error}"),
        };
        let output = model.output(table.records.view()).unwrap();
        assert!(!output.is_empty() && output.iter().all(|value| value.is_finite()), "{case}");
        if subject.options.kind == Kind::Classifier {
            let seen = |&label: &f64| table.labels.iter().any(|&class| class as f64 == label);
            assert!(output.iter().all(seen), "{case}: it predicts a class that it never saw");
        }
        assert!(model.load_json(model.json()).is_ok(), "{case}: the model does not load");
    }
}

/// Features in any everyday unit are fitted. Near the ends of `f64` there is a sound model, or an
/// error that blames the size of the values; never a panic or a NaN.
pub fn copes_with_extreme_values(subject: &Subject) {
    const CAUSES: [&str; 5] = ["overflow", "too large", "±1e", "f32", "f64"];
    let plain = Table::small();
    let plain_model = subject.fitted(&plain);
    for unit in [1e-310, 1e-200, 1e-6, 1e6, 1e200, 7e307] {
        let table = Table { records: &plain.records * unit, ..plain.clone() };
        let excuse = |error: Error| {
            let names_cause = CAUSES.iter().any(|cause| error.to_string().contains(cause));
            let is_extreme = !(1e-6..=1e6).contains(&unit);
            assert!(is_extreme && names_cause, "unit {unit:e}: {error}");
        };
        let fitted = (subject.fit)(table.input()).map_err(excuse).ok();
        for model in fitted.iter().chain([&plain_model]) {
            assert!(model.load_json(model.json()).is_ok(), "unit {unit:e}: it does not load");
            if let Ok(output) = model.output(table.records.view()).map_err(excuse) {
                let is_sound = output.len() >= 60 && output.iter().all(|value| value.is_finite());
                assert!(is_sound, "unit {unit:e}: {output:?}");
            }
        }
    }
}

pub fn refits_alike(subject: &Subject) {
    let (table, other) = (Table::small(), Table::blobs(45, 2));
    let first = outcome(subject, table.input());
    assert!(outcome(subject, other.input()) != first, "other rows give the same result");
    assert!(outcome(subject, table.input()) == first, "the second fit differs from the first");
}

pub fn ignores_the_number_of_threads(subject: &Subject) {
    let table = Table::blobs(subject.options.thread_rows, 3);
    let [one, several] = [1, 5].map(|count| on_threads(count, || outcome(subject, table.input())));
    assert!(one == several, "five threads give another result than one");
}

pub fn saves_and_loads(subject: &Subject) {
    let (table, folder) = (Table::small(), tempfile::tempdir().unwrap());
    let model = subject.fitted(&table);
    let from_file = model.through_file(&folder.path().join("model")).unwrap();
    let from_text = serde_json::from_str(&model.json().to_string()).unwrap();
    for copy in [from_file, model.load_json(from_text).unwrap()] {
        assert!(copy.json() == model.json(), "the model changes on its way through a file");
        let rows = table.records.view();
        assert_eq!(copy.output(rows).unwrap(), model.output(rows).unwrap());
    }
}
