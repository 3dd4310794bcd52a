//! Classical machine learning with scikit-learn's answers, seed for seed.
//!
//! The estimators work on [`ndarray`] arrays, behind [`linfa`]'s traits. Each is built the same way:
//! `params()`, setters with scikit-learn's names, and `fit`.
//!
//! ```
//! use mlshop::{ensemble::RandomForestClassifier, ndarray::array, prelude::*};
//!
//! let pets = Dataset::new(array![[4.0], [5.0], [25.0], [30.0]], array!["cat", "cat", "dog", "dog"]);
//! let forest = RandomForestClassifier::params().n_estimators(20).random_state(7).fit(&pets)?;
//! assert_eq!(forest.try_predict(&array![[28.0]])?, array!["dog"]);
//! # Ok::<(), mlshop::Error>(())
//! ```
//!
//! Features may be `f32` or `f64` in any memory layout, and labels of any ordered type. A fit uses
//! all of rayon's threads and gives the same result on any number. Bad input is an [`Error`] that
//! names the place, and every fitted model can be [saved](Persist).
//!
//! | To | See |
//! |---|---|
//! | Predict a class or a number | [`linear`], [`naive_bayes`], [`neighbors`], [`svm`], [`tree`], [`ensemble`], [`neural`] |
//! | Find groups, or map the rows in a plane | [`cluster`], [`manifold`] |
//! | Continue a series | [`forecast`] |
//! | Prepare, split and judge | [`preprocessing`], [`text`], [`model_selection`], [`metrics`] |
//! | See what a model has learned | [`inspection`] |
//! | Search a two-player game | [`games`] |
//!
//! # Features
//!
//! All are on by default. With `default-features = false` there is just the above, which builds far
//! sooner.
//!
//! | Feature | Adds |
//! |---|---|
//! | `table` | `table` for CSV files and polars frames, `datasets`, and `pipeline` from a table to a saved model |
//! | `plot` | `plot` for SVG and PNG pictures, and `report` |
//! | `cli` | `commands` for any program to run, the binaries, and both of the above |

#[doc(inline)]
pub use mlshop_estimators::{
    ClassWeight, Error, ErrorKind, Fitted, Float, Label, OutputKind, Persist, Result, Score,
    Targets, TryPredict, Warning, cluster, ensemble, forecast, inspection, linear, manifold,
    metrics, model_selection, naive_bayes, neighbors, neural, prelude, preprocessing, random, svm,
    text, tree,
};
// The versions that our signatures use, so that callers need not match them by hand.
pub use mlshop_estimators::{linfa, ndarray, sprs};
#[cfg(feature = "plot")]
#[doc(inline)]
pub use mlshop_reports::plot;
#[cfg(feature = "table")]
#[doc(inline)]
pub use mlshop_tables::datasets;
#[cfg(feature = "table")]
pub use mlshop_tables::polars;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use mlshop_workshop::activities;
#[doc(inline)]
pub use mlshop_workshop::games;

#[cfg(feature = "table")]
pub mod table {
    //! Tables, read from files as people save them.
    //!
    //! Reading has two steps. A [`Reader`] finds the format, encoding, separator and header, and
    //! gives a [`Sheet`]: named columns of cells as they were written. A sheet gives a [`Table`], whose
    //! columns are numbers, text, booleans or dates. Whatever a step guessed or left out is in its
    //! [`Note`]s, and what cannot be guessed safely is an error. `docs/input-files.md` has the rules.
    //!
    //! ```
    //! use mlshop::table::Reader;
    //!
    //! let sheet = Reader::new().parse("Homes\n\ntown;price\nKöln;1.250,5 €\nBonn;n/a\n")?;
    //! let table = sheet.table()?;
    //! let price = table.column("Price")?;
    //! assert_eq!(price.numbers().unwrap()[0], 1250.5);
    //! assert_eq!(price.n_missing(), 1);
    //!
    //! // Later rows are read as the first ones were: here the point separates thousands.
    //! let later = Reader::new().parse("price;floor\n2.000;3\n")?;
    //! let later = later.table_as([("price", price.kind())])?;
    //! assert_eq!(later.columns()[0].numbers().unwrap(), [2000.0]);
    //! # Ok::<(), mlshop::Error>(())
    //! ```

    pub use mlshop_tables::{
        Batches, Categories, Cells, Column, ColumnKind, ColumnType, CsvWriter, DateOrder, Note,
        Reader, Sheet, Table, ToDataset, Unusable,
    };
}

#[cfg(feature = "table")]
pub mod pipeline {
    //! From a table to a saved model: the logic of `mlshop train` and its sister commands.
    //!
    //! A [`Selection`] picks the target and the features of a [`Sheet`](crate::table::Sheet), which
    //! comes from a file or a data frame. A [`Recipe`] names a model, and trains, compares, tunes or
    //! clusters with it. The resulting [`Pipeline`] fills missing values, codes text and scales new rows as it
    //! did the training rows, and is saved as one file.
    //!
    //! ```
    //! use mlshop::Persist;
    //! use mlshop::pipeline::{Pipeline, Recipe, Selection};
    //! use mlshop::table::Reader;
    //!
    //! let pets = Reader::new().parse("kg,coat,kind\n30,fur,dog\n0.1,down,bird\n,fur,dog\n2,down,bird")?;
    //! let examples = Selection::target("kind").read(&pets)?;
    //! let pipeline = Recipe::new().model("tree").set("max_depth", 3).fit(&examples)?;
    //! let file = pipeline.to_bytes()?;
    //!
    //! let new = Reader::new().parse("coat,kg\nfur,25")?;
    //! assert_eq!(Pipeline::from_bytes(&file)?.predict(&new)?.text(0), "dog");
    //! # Ok::<(), mlshop::Error>(())
    //! ```
    //!
    //! [`models`] and [`parameters`] list what can be named and set. Messages name the setters by
    //! their flags in the `mlshop` command, such as `--task`.

    pub use mlshop_pipeline::{
        Clustering, Dependence, Engine, Evaluation, Event, Examples, Explanation, FeatureSet,
        Input, Log, Measure, Parameter, Params, PermutationImportance,
        PermutationImportance as Reliance, Pipeline, Predictions, Ranking, Recipe, RowShapValues,
        RowShapValues as Reason, Scaling, Scores, Scoring, Selection, ShapValues,
        ShapValues as Reasons, Skipped, Task, Trained, Trial, Typical, models, parameters,
    };
}

#[cfg(feature = "plot")]
pub mod report {
    //! A result built once, as data, with text, JSON and HTML as views of it.
    //!
    //! Whatever a name or a label holds, it stays text in each view: markup is escaped in HTML, and
    //! control characters are spelled out before they reach a terminal.
    //!
    //! ```
    //! use mlshop::report::{Cell, Report, Table};
    //!
    //! let mut scores = Table::new(["Model", "Accuracy"]);
    //! scores.row(["forest".into(), Cell::fixed(0.875, 2)]);
    //!
    //! let mut report = Report::new("Cars");
    //! report.table(scores).figure("forest.accuracy", 0.875);
    //! assert!(report.to_text().contains("forest      0.88"));
    //! assert_eq!(report.to_json(), r#"{"figures":{"forest.accuracy":0.875}}"#);
    //! ```

    pub use mlshop_reports::{Cell, Report, Table};
}

#[cfg(feature = "cli")]
pub mod commands {
    //! The commands of `mlshop`, for any program to run.
    //!
    //! Each is a [`Request`], made from command-line flags or from JSON whose keys are the flags' names.
    //! It runs against a [`Host`], and gives an [`Outcome`] that serialises to what `--json` prints.
    //!
    //! ```
    //! use mlshop::commands::{Request, Silent, Train};
    //! use serde_json::json;
    //!
    //! let call = json!({ "file": "@car", "target": "class", "model": "tree", "set": { "max_depth": 8 } });
    //! let outcome = Train::from_json(call)?.run(&Silent)?;
    //! assert!(json!(outcome)["test"]["accuracy"].as_f64().unwrap() > 0.9);
    //! # Ok::<(), mlshop::Error>(())
    //! ```

    pub use mlshop_commands::{
        Access, Cluster, Compare, Describe, Drift, Evaluate, Event, Explain, Export, Extra,
        Forecast, Host, Inspect, Outcome, Outliers, Phase, Predict, Query, Request, Silent, Source,
        Train, Tune, in_keywords,
    };
    pub use mlshop_workshop::commands::{Check, Run};
}

#[cfg(feature = "cli")]
pub mod cli {
    //! The command line.

    use std::ffi::OsString;

    #[doc(hidden)]
    pub use mlshop_terminal::run_activity;

    macro_rules! pages {
        ($($name:literal)*) => {
            &[$((concat!($name, ".md"), include_str!(concat!("../docs/", $name, ".md")))),*]
        };
    }

    /// Every page under `docs/`, for the MCP server. Only this package holds them.
    const MANUAL: &[(&str, &str)] = pages![
        "activities" "architecture" "assistant" "auto" "command-line" "forecasting" "games" "groups"
        "input-files" "judging" "model-file" "neural-networks" "onnx" "parameters" "performance"
        "predicting" "preparing" "python" "scikit-learn" "serving" "trust"
    ];

    /// Runs `mlshop` with these arguments, of which the first is the program's name. It returns the
    /// exit status: 0 for success, 1 for a failure and 2 for a wrong call.
    ///
    /// `--threads` sizes rayon's global pool, so it works only if that has not been used yet.
    pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
        mlshop_terminal::run(args.into_iter().map(Into::into).collect(), MANUAL)
    }
}

/// Runs the code in the README and the manual.
#[cfg(all(doctest, feature = "table"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[doc = include_str!("../docs/scikit-learn.md")]
    struct ScikitLearn;

    #[doc = include_str!("../docs/games.md")]
    struct Games;

    #[doc = include_str!("../docs/neural-networks.md")]
    struct NeuralNetworks;
}
