//! The commands as a program runs them, with no terminal.

use std::fmt::Debug;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use mlshop::commands::*;
use mlshop::pipeline::{Pipeline, Recipe, Selection};
use mlshop::table::Reader;
use mlshop::{Error, ErrorKind, Result};
use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{flats, with_table};

/// Keeps to one folder, holds a table and a model in memory, and may cancel in a given stage.
#[derive(Clone, Default)]
struct Folder {
    root: PathBuf,
    model: Arc<OnceLock<Arc<Pipeline>>>,
    cancel_in: &'static str,
    cancelled: Arc<AtomicBool>,
}

impl Folder {
    fn of(sandbox: &Sandbox) -> Self {
        Self { root: sandbox.path(""), ..Self::default() }
    }
}

impl Host for Folder {
    fn resolve(&self, path: &Path, _: Access) -> Result<PathBuf> {
        match path.starts_with("private") {
            true => Err(Error::new(ErrorKind::Parameter, "that is private")),
            false => Ok(self.root.join(path)),
        }
    }

    fn table(&self, name: &Path) -> Option<Source> {
        let stream = || Source::Stream(Box::new(io::Cursor::new(flats())), "the flats".into());
        (name == "held").then(stream)
    }

    fn model(&self, name: &Path) -> Option<Arc<Pipeline>> {
        self.model.get().filter(|_| name == "held").cloned()
    }

    fn on_event(&self, event: Event<'_>) {
        if matches!(event, Event::Started(stage) if stage == self.cancel_in) {
            self.cancelled.store(true, Relaxed);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}

#[test]
fn train_gives_the_commands_json_and_model() {
    let sandbox = with_table(flats());
    let call = json!({
        "file": "t.csv", "target": "level", "model": "tree", "drop": ["rent"], "seed": 3,
        "set": { "max_depth": 2, "max_features": null }, "type": { "lift": "text" },
        "test_size": 0.25, "save": "t.model",
    });
    let bytes = || std::fs::read(sandbox.path("t.model")).unwrap();
    let outcome = Train::from_json(call).unwrap().run(&Folder::of(&sandbox)).unwrap();
    let hosted = bytes();
    sandbox.write("t.model", "");
    let printed = sandbox.run(
        "train t.csv --target level --model tree --drop rent --seed 3 --type lift=text \
         --set max_depth=2,max_features=none --test-size 0.25 --save t.model --json",
    );
    assert_eq!(json!(outcome), printed.json());
    assert_eq!(json!(outcome)["rows"], json!({ "train": 90, "test": 30 }));
    assert_eq!(hosted, bytes());
    assert_eq!(outcome.notes.last().unwrap(), "saved the model as t.model");
}

#[test]
fn a_host_can_hold_the_table_and_the_model() {
    let host = Folder::default();
    let call = json!({ "file": "held", "target": "rent", "model": "linear", "drop": "level" });
    let model = Train::from_json(call).unwrap().run(&host).unwrap().model.unwrap();
    host.model.set(model.into()).unwrap();
    let call = json!({ "model": "held", "file": "held", "keep": "rent,town" });
    let result = json!(Predict::from_json(call).unwrap().run(&host).unwrap());
    let rent: f64 = result["kept"]["rent"][7].as_str().unwrap().parse().unwrap();
    assert!((result["predictions"][7].as_f64().unwrap() - rent).abs() < 1e-6);
}

#[test]
fn every_path_passes_through_the_host() {
    let sandbox = with_table(flats());
    let host = Folder::of(&sandbox);
    for key in ["file", "save", "out", "output"] {
        let mut call = json!({ "file": "t.csv", "set": { "n_clusters": 2 } });
        call[key] = "private/x".into();
        let refusal = Cluster::from_json(call).unwrap().run(&host).unwrap_err();
        assert_eq!(refusal.to_string(), "that is private", "{key}");
    }
    let inspect = Inspect::from_json(json!({ "model": "private/x" })).unwrap();
    assert_eq!(inspect.run(&host).unwrap_err().to_string(), "that is private");
    let over_input = Cluster::from_json(json!({ "file": "t.csv", "output": "t.csv" })).unwrap();
    assert!(over_input.run(&host).unwrap_err().to_string().contains("an input of this command"));
    assert_eq!(sandbox.files(""), ["t.csv"]);
}

#[test]
fn a_cancelled_command_writes_nothing() {
    let sandbox = with_table(flats());
    let host = Folder { cancel_in: "Training", ..Folder::of(&sandbox) };
    let call = json!({ "file": "t.csv", "target": "level", "save": "m", "out": "report" });
    let error = Train::from_json(call).unwrap().run(&host).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::Interrupted));
    assert_eq!(sandbox.files(""), ["t.csv"]);
}

#[test]
fn a_search_stops_when_it_is_first_told_to() {
    let sheet = Reader::new().parse(flats()).unwrap();
    let cancelled_once = || {
        let is_first = AtomicBool::new(true);
        Recipe::new().cancel_if(move || is_first.swap(false, Relaxed))
    };
    let rents = Selection::target("rent").read(&sheet).unwrap();
    let unlabelled = Selection::unlabelled().read(&sheet).unwrap();
    for error in [
        cancelled_once().model("auto").fit(&rents).unwrap_err(),
        cancelled_once().cluster(&unlabelled).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::Interrupted));
    }
}

#[test]
fn a_wrong_keyword_is_named() {
    let fault = |key: &str, value: Value| {
        let mut call = json!({ "file": "t.csv", "target": "y", "stratify": true });
        call[key] = value;
        Train::from_json(call).unwrap_err().to_string()
    };
    assert!(fault("sed", json!(1)).starts_with("there is no option \"sed\"; the options are "));
    assert!(fault("seed", json!(-1)).starts_with("`seed`: "));
    assert!(fault("target", json!([])).starts_with("`target`: "));
    assert!(fault("type", json!({ "a": "money" })).starts_with("`type`: "));
    let missing = Train::from_json(json!({ "file": "t.csv" })).unwrap_err();
    assert_eq!(missing.to_string(), "missing field `target`");
    let both = Describe::from_json(json!({ "file": "held", "header": true, "no_header": true }));
    let conflict = both.unwrap().run(&Folder::default()).unwrap_err();
    assert_eq!(conflict.to_string(), "--header cannot be used with --no-header");
}

#[test]
fn a_check_of_nothing_does_not_pass() {
    let check = Check::from_json(json!({ "ids": [] })).unwrap();
    assert_eq!(check.run(&Silent).unwrap_err().kind(), ErrorKind::Parameter);
}

/// The keywords are the flags, and have their defaults.
fn agrees<R>(flags: &str, keywords: Value)
where
    R: Request + Debug + serde::de::DeserializeOwned + schemars::JsonSchema,
{
    let json = clap::Arg::new("json").long("json").action(clap::ArgAction::SetTrue);
    let command = R::augment_args(clap::Command::new("").no_binary_name(true));
    let name = |arg: &clap::Arg| arg.get_long().unwrap_or(arg.get_id().as_str()).replace('-', "_");
    let mut names: Vec<String> = command.get_arguments().map(name).collect();
    let schema = R::schema();
    let mut keys: Vec<String> = schema["properties"].as_object().unwrap().keys().cloned().collect();
    names.sort();
    keys.sort();
    assert_eq!((keys, &schema["additionalProperties"]), (names, &json!(false)));

    let matches = command.arg(json).get_matches_from(flags.split_whitespace());
    let (parsed, built) = (R::from_arg_matches(&matches).unwrap(), R::from_json(keywords).unwrap());
    assert_eq!(format!("{built:?}"), format!("{parsed:?}"));
}

#[test]
fn keywords_and_flags_agree() {
    let (table, saved) =
        (json!({ "file": "f", "target": "y" }), json!({ "model": "m", "file": "f" }));
    agrees::<Describe>("f", json!({ "file": "f" }));
    agrees::<Cluster>("f", json!({ "file": "f" }));
    agrees::<Train>("f --target y", table.clone());
    agrees::<Compare>("f --target y", table.clone());
    agrees::<Tune>("f --target y", table);
    agrees::<Predict>("m f", saved.clone());
    agrees::<Predict>("m f --positive 1", json!({ "model": "m", "file": "f", "positive": 1 }));
    agrees::<Explain>("m f", saved.clone());
    agrees::<Evaluate>("m f", saved);
    agrees::<Query>("f", json!({ "file": "f" }));
    agrees::<Export>("m --onnx o", json!({ "model": "m", "onnx": "o" }));
    agrees::<Inspect>("m", json!({ "model": "m" }));
    agrees::<Run>("3.01", json!({ "ids": "3.01" }));
    agrees::<Check>("", json!({}));
}

#[test]
fn remedies_are_found_outside_users_text() {
    let message = r#""a \" --no \\" in my--file is bad (--test-size helps), or --drop."#;
    let reworded = r#""a \" --no \\" in my--file is bad (`test_size` helps), or `drop`."#;
    assert_eq!(in_keywords(message), reworded);
}

#[test]
fn a_repeated_flag_takes_a_list_unless_a_column_has_that_name() {
    let sandbox = with_table("a,b,\"a,b\",c,y\n1,2,3,4,p\n5,6,7,9,q\n2,1,1,1,p\n");
    let features = |drop: &str| {
        let call = format!("train t.csv --target y --test-size 0 --json --drop {drop}");
        sandbox.run(&call).ok().json()["features"].clone()
    };
    assert_eq!(features("a,b"), json!(["a", "b", "c"]));
    assert_eq!(features("a,c"), json!(["b", "a,b"]));
    sandbox.run("train t.csv --target y --drop a,z").fails(2, "there is no column \"z\"");
    let call = "tune @car --target class --model tree --grid max_depth=1,2,criterion=gini,entropy";
    let results = &sandbox.run(&format!("{call} --json")).ok().json()["results"];
    assert_eq!(results.as_array().unwrap().len(), 4);
}
