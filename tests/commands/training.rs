//! `train`, `compare` and `tune` on ordinary tables.

use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{flats, table, with_table};

#[test]
fn every_embedded_set_needs_only_a_target() {
    for (set, target, task) in [
        ("car", "class", "classification"),
        ("boston", "MEDV", "regression"),
        ("german-credit", "default", "classification"),
        ("red-wine", "quality", "classification"),
        ("sp500", "close", "regression"),
    ] {
        let call = format!("train @{set} --target {target} --json");
        let printed = Sandbox::new().run(&call).fails(0, &format!("the task is {task}")).json();
        let score = if task == "regression" { "r2" } else { "accuracy" };
        assert_eq!(printed["model"], "forest");
        let score_of = |part: &str| printed[part][score].as_f64().unwrap();
        assert!(score_of("test") > score_of("baseline"), "{set}");
    }
}

#[test]
fn every_model_learns_and_is_the_same_on_any_threads() {
    let sandbox = with_table(flats());
    let classes = "--target level --drop rent --model";
    let values = "--target rent --drop level --model";
    let mlp = "mlp --set learning_rate_init=0.02 --set hidden_layer_sizes=(8,4)";
    let both = ["knn", "svm --set C=1000", "tree", "forest", "extra-trees", mlp];
    let mut calls: Vec<_> = both.iter().flat_map(|it| [(classes, *it), (values, *it)]).collect();
    calls.extend([(classes, "logistic"), (classes, "svm --engine linfa")]);
    calls
        .extend(["linear", "linear --set degree=2", "glm --set alpha=0.01"].map(|it| (values, it)));
    calls.push((values, "linear --engine linfa --drop town"));
    for (goal, model) in calls {
        let run = |threads| {
            sandbox.run(&format!("train t.csv {goal} {model} --json --threads {threads}"))
        };
        let (one, three) = (run(1).ok(), run(3).ok());
        assert_eq!(one.stdout, three.stdout, "{goal} {model}");
        let score = &one.json()["test"][if goal == values { "r2" } else { "accuracy" }];
        assert!(score.as_f64() > Some(0.6), "{goal} {model}: {score}");
    }
}

#[test]
fn coefficients_are_in_the_columns_own_units_however_they_are_scaled() {
    let sandbox = with_table(table("a,b,y", 30, |row| {
        let (a, b) = (row as f64 * 10.0, (row * row % 7) as f64);
        format!("{a},{b},{}", 5.0 + 0.25 * a - 3.0 * b)
    }));
    for scale in ["none", "standard", "minmax"] {
        let call = format!("train t.csv --target y --model linear --scale {scale} --json");
        let printed = sandbox.run(&call).ok().json();
        for (at, expected) in
            [("/intercept", 5.0), ("/coefficients/a", 0.25), ("/coefficients/b", -3.0)]
        {
            assert!(
                (printed.pointer(at).unwrap().as_f64().unwrap() - expected).abs() < 1e-9,
                "{at}"
            );
        }
    }
}

#[test]
fn the_page_explains_its_scores() {
    let sandbox = with_table(table("x,y", 200, |row| format!("{row},{}", row % 2)));
    (sandbox.run("train t.csv --target y --model tree").ok())
        .prints("Scores on 40 test rows")
        .prints("95% interval")
        .prints("True \\ predicted")
        .prints("overfits")
        .prints("does not beat the baseline");
    let good = sandbox.run("train @car --target class --model tree").ok().stdout;
    assert!(!good.contains("overfits") && !good.contains("does not beat"), "{good}");

    let all = sandbox.run("train t.csv --target y --test-size 0 --json --timings").ok().json();
    assert_eq!((&all["rows"], &all["test"]), (&json!({ "train": 200, "test": 0 }), &Value::Null));
    let phases = Vec::from_iter(all["seconds"].as_object().unwrap().keys());
    assert_eq!(phases, ["read", "fit", "predict", "score", "prepare", "explain", "other"]);
}

#[test]
fn wrong_calls_say_what_would_be_right() {
    let sandbox = with_table(flats());
    for (flags, message) in [
        ("--target rant", "did you mean \"rent\""),
        (
            "--target level --model bush",
            "logistic, knn, svm, tree, forest, extra-trees, boosting, mlp",
        ),
        ("--target level --model linear", "linear is for regression"),
        ("--target level --model knn --engine linfa", "choose among logistic, svm, tree"),
        ("--target level --model knn --set k=3", "it has n_neighbors, weights, p"),
        ("--target level --model knn --set n_neighbors=2.5", "a whole number"),
        ("--target level --model knn --set n_neighbors=500", "at most the number of rows, 96"),
        ("--target level --model svm --set kernel=cubic", "rbf, linear, poly, sigmoid"),
        ("--target level --model svm --set C=nan", "finite"),
        ("--target level --model logistic --set C=0", "`C` is 0"),
        ("--target level --set max_depth", "NAME=VALUE"),
        ("--target level --task regression", "holds text"),
        ("--target level --drop level", "both used and dropped"),
        ("--target rent --stratify", "needs classes"),
        ("--target rent --test-size 1", "below 1"),
        ("--target rent --save t.csv", "it is an input"),
    ] {
        sandbox.run(&format!("train t.csv {flags}")).fails(2, message);
    }
    assert_eq!((sandbox.read("t.csv"), sandbox.files("").len()), (flats(), 1));
}

#[test]
fn models_that_compare_takes_only_by_name_work_in_every_command() {
    let sandbox = with_table(flats());
    let for_classes = [
        "gaussian-nb",
        "multinomial-nb --scale minmax",
        "bernoulli-nb",
        "linear-svm",
        "gradient-boosting",
    ];
    let for_values = ["linear-svm", "gradient-boosting", "gradient-boosting --log-target"];
    for (goal, models) in
        [("level --drop rent", &for_classes[..]), ("rent --drop level", &for_values)]
    {
        let compared = sandbox.run(&format!("compare t.csv --target {goal} --folds 2 --json")).ok();
        for model in models {
            assert!(!compared.stdout.contains(model.split(' ').next().unwrap()), "{model}");
            sandbox.run(&format!("train t.csv --target {goal} --model {model} --save m")).ok();
            let inspected = sandbox.run("inspect m --json").ok().json();
            assert_eq!(inspected["format_version"], 2, "{model}");
            for call in
                ["explain m t.csv", "explain m t.csv --rows --limit 2", "export m --onnx m.onnx"]
            {
                sandbox.run(call).ok();
            }
        }
    }
    sandbox
        .run("train t.csv --target level --model multinomial-nb")
        .fails(1, "\"built\" gives some");
}

#[test]
fn compare_ranks_all_suitable_models() {
    let sandbox = with_table(flats());
    let printed =
        sandbox.run("compare t.csv --target rent --drop level --folds 3 --json").ok().json();
    let results = printed["results"].as_array().unwrap();
    assert_eq!((results.len(), &results[0]["model"]), (11, &json!("linear")));
    assert!(results.is_sorted_by(|a, b| a["mean"].as_f64() >= b["mean"].as_f64()));
    sandbox.run("compare t.csv --target rent --folds 1").fails(2, "at least 2");
    sandbox.run("compare t.csv --target rent --folds 61").fails(1, "two rows each");
}

#[test]
fn tune_passes_over_a_failing_point_and_saves_the_best() {
    let sandbox = with_table(flats());
    let tune = |flags: &str| sandbox.run(&format!("tune t.csv --target level {flags}"));
    let printed =
        tune("--model knn --grid n_neighbors=500,3 --save m --json").fails(0, "no score").json();
    assert_eq!(printed["results"].as_array().unwrap().len(), 1);
    assert_eq!(printed["skipped"][0]["params"]["n_neighbors"], 500);
    let saved = sandbox.run("inspect m --json").ok().json();
    assert_eq!((&saved["params"]["n_neighbors"], &saved["rows"]), (&json!(3), &json!(120)));

    tune("--model knn --grid n_neighbors=500").fails(2, "nothing could be fitted");
    tune("--model knn --grid k=1,2").fails(2, "it has n_neighbors");
    tune("--model knn --grid p=1 --grid p=2").fails(2, "twice");
    tune("--model mlp --set max_iter=2 --grid hidden_layer_sizes=3,(4,2)").ok().prints("=(4,2)");
}

#[test]
fn out_saves_a_report_with_its_pictures() {
    let sandbox = with_table(flats());
    for (at, (call, pictures)) in [
        (
            "train t.csv --target level --model tree --save m",
            "confusion importances tree roc precision-recall calibration",
        ),
        ("train t.csv --target rent --model linear", "importances misses predictions"),
        ("evaluate m t.csv", "confusion roc precision-recall calibration"),
        ("inspect m", "importances tree"),
        ("compare t.csv --target level --model knn,tree", "ranking"),
        ("tune t.csv --target level --model tree --grid max_depth=1,2", "ranking"),
        ("cluster t.csv --model agglomerative", "choice clusters dendrogram sizes"),
    ]
    .into_iter()
    .enumerate()
    {
        sandbox.run(&format!("{call} --out {at}")).ok();
        let mut files: Vec<_> = pictures.split(' ').map(|name| format!("{name}.svg")).collect();
        files.push("report.html".into());
        files.sort();
        assert_eq!(sandbox.files(&at.to_string()), files, "{call}");
    }
}
