//! Honest splits, verdicts and advice.

use mlshop::random::RandomState;
use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{flats, table, with_table};

/// 600 rows, of which about one in ten is `yes`: a few more where `x` is high, but never most.
fn rare() -> Sandbox {
    let mut random = RandomState::new(2);
    with_table(table("x,y", 600, |_| {
        let x = random.unit();
        format!("{x},{}", if random.unit() < 0.3 * x * x { "yes" } else { "no" })
    }))
}

fn noise() -> Sandbox {
    let mut random = RandomState::new(3);
    with_table(table("a,b,y", 400, |_| {
        format!("{},{},{}", random.unit(), random.unit(), ["p", "q"][random.below(2)])
    }))
}

/// Ten shops on each of 30 days, latest first. Sales rise by the day.
fn days() -> Sandbox {
    with_table(table("day,shop,sales", 300, |row| {
        format!("2024-01-{:02},s{},{}.5", 30 - row / 10, row % 10, 30 - row / 10)
    }))
}

fn verdicts(printed: &Value) -> String {
    printed["verdicts"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect()
}

#[test]
fn time_tests_on_the_latest_rows_and_keeps_a_day_whole() {
    let (sandbox, call) = (days(), "t.csv --target sales --model tree --json");
    sandbox.run(&format!("train {call}")).fails(0, "--time \"day\" tests on the latest rows");
    let timed = sandbox.run(&format!("train {call} --time day --test-size 0.21")).ok();
    assert!(!timed.stderr.contains("time series"));
    // The tree answers day 24's sales for the days 25 to 30.
    assert_eq!(timed.json()["rows"], json!({ "train": 240, "test": 60 }));
    assert_eq!(timed.json()["test"]["mae"], 3.5);
    let folds = sandbox.run(&format!("compare {call} --time day --score mae")).ok().json();
    assert_eq!(folds["results"][0]["scores"], json!([-3.0; 5].to_vec()));
    sandbox.run(&format!("compare {call} --time day --folds 30")).fails(1, "different times");
}

#[test]
fn groups_are_no_feature_and_exclude_other_splits() {
    let (sandbox, call) = (days(), "t.csv --target sales --model tree --group shop");
    let printed = sandbox.run(&format!("train {call} --json")).ok().json();
    assert_eq!((&printed["features"], &printed["rows"]["test"]), (&json!(["day"]), &json!(60)));
    sandbox.run(&format!("compare {call} --folds 11")).fails(1, "as many groups, but there are 10");
    sandbox.run(&format!("train {call} --time day")).fails(2, "--time and --group each decide");
}

#[test]
fn repeated_rows_get_a_note() {
    let once = flats();
    let thrice = once.clone() + &once.split_once('\n').unwrap().1.repeat(2);
    let train = |content| with_table(content).run("train t.csv --target rent --model tree").ok();
    assert!(train(thrice).stderr.contains("of the test rows repeat a training row"));
    assert!(!train(once).stderr.contains("repeat"));
}

#[test]
fn refit_keeps_the_scores_and_saves_a_model_of_all_rows() {
    let sandbox = with_table(flats());
    let train = |flags: &str| {
        sandbox.run(&format!("train t.csv --target level --model tree --json {flags}")).ok().json()
    };
    let (plain, refitted) = (train(""), train("--refit --save refitted"));
    assert_eq!((&refitted["test"], &refitted["rows"]), (&plain["test"], &plain["rows"]));
    train("--test-size 0 --save all");
    let predict = |model| sandbox.run(&format!("predict {model} t.csv --proba")).ok().stdout;
    assert_eq!(predict("refitted"), predict("all"));
    sandbox.run("inspect refitted").ok().prints("It was fitted on 120 rows");
}

#[test]
fn a_forest_overfits_only_if_its_training_score_is_all_that_it_has() {
    let forest = "--set n_estimators=30 --json";
    let wine = Sandbox::new().run(&format!("train @red-wine --target quality {forest}")).json();
    assert!(wine["train"]["accuracy"].as_f64() > Some(0.99));
    assert!(wine["test"]["accuracy"].as_f64().unwrap() < 0.8);
    assert!(!verdicts(&wine).contains("overfits"));
    let noise = noise().run(&format!("train t.csv --target y {forest}")).json();
    assert!(verdicts(&noise).contains("overfits") && verdicts(&noise).contains("min_samples_leaf"));
}

#[test]
fn a_rare_class_is_the_positive_one_and_is_judged_by_auc() {
    let sandbox = rare();
    let trained =
        sandbox.run("train t.csv --target y --model logistic --test-size 0.5 --save m --json");
    assert_eq!(trained.json()["test"]["positive"], "yes");
    assert!(verdicts(&trained.json()).contains("--score roc_auc"));
    assert!(verdicts(&trained.json()).contains("finds only 0% of the \"yes\" rows"));

    let evaluated = sandbox.run("evaluate m t.csv --positive no --json").ok().json();
    let share = evaluated["per_class"][0]["support"].as_f64().unwrap() / 600.0;
    assert!((evaluated["baseline"]["average_precision"].as_f64().unwrap() - share).abs() < 1e-12);
    sandbox.run("evaluate m t.csv --positive maybe").fails(2, "one of \"no\", \"yes\"");
    sandbox.run("train @car --target class --positive acc").fails(2, "two classes");

    let compared = sandbox.run("compare t.csv --target y --model logistic,tree --json").ok().json();
    assert!(verdicts(&compared).contains("Rank them by AUC"));
    assert_eq!(compared["recommended"], "logistic");
}

#[test]
fn nothing_is_recommended_if_nothing_was_learned() {
    let compared = noise().run("compare t.csv --target y --model logistic,tree,knn").ok();
    assert!(!compared.prints("None of them").stdout.contains("--model"));
}

#[test]
fn a_score_must_suit_the_target() {
    let sandbox = Sandbox::new();
    sandbox.run("compare @car --target class --score r2").fails(2, "does not suit the task");
    sandbox.run("compare @car --target class --score f1").fails(2, "needs two classes");
    sandbox.run("compare @boston --target MEDV --score f1").fails(2, "does not suit the task");
    sandbox.run("compare @car --target class --score best").fails(2, "balanced_accuracy");
    let without = "compare @car --target class --model svm --score neg_log_loss --folds 2";
    sandbox.run(without).fails(1, "for want of probabilities");
}

#[test]
fn compare_tells_each_result_and_keeps_one_however_short_the_time() {
    let (sandbox, call) = (with_table(flats()), "compare t.csv --target level --model tree,knn");
    sandbox.run(call).fails(0, "done: tree: accuracy ").fails(0, "done: knn: accuracy ");
    let printed = sandbox.run(&format!("{call} --time-limit 1e-9 --json")).ok().json();
    assert_eq!(printed["results"].as_array().unwrap().len(), 1);
    assert_eq!(printed["skipped"][0]["reason"], "the time ran out; raise --time-limit");
}

#[test]
fn every_single_model_has_a_default_grid_of_valid_values() {
    use mlshop::pipeline::{Recipe, Selection, Task, models};

    let rows = table("x,class,amount", 60, |row| format!("{row}.5,c{},{}.5", row / 30, row + 1));
    let sheet = mlshop::table::Reader::new().parse(rows).unwrap();
    for (task, target, other) in
        [(Task::Classification, "class", "amount"), (Task::Regression, "amount", "class")]
    {
        let examples = Selection::target(target).drop(other).read(&sheet).unwrap();
        for model in models(task).into_iter().filter(|&model| model != "auto") {
            let recipe = Recipe::new().model(model).folds(2);
            let recipe = if model == "mlp" { recipe.set("max_iter", 2) } else { recipe };
            let ranking = recipe.tune(&examples, &recipe.default_grid(task).unwrap()).unwrap();
            assert!(ranking.results.len() > 4 && ranking.skipped.is_empty(), "{model}");
        }
    }
    let call = "tune @car --target class --model tree --set min_samples_leaf=2 --json";
    let printed = Sandbox::new().run(call).ok().json();
    assert_eq!(printed["results"].as_array().unwrap().len(), 4);
    assert_eq!(printed["best"]["min_samples_leaf"], 2);
}

#[test]
fn a_saved_report_stands_alone() {
    let sandbox =
        with_table(flats() + "50,<i>Bonn,true,2000-01-01,1,\n50,Ulm,true,2000-01-01,1,fair\n");
    sandbox.run("train t.csv --target level --drop rent --model tree --save m --out out").ok();
    let page = sandbox.read("out/report.html");
    for part in ["File: t.csv", "Columns left out: &quot;rent&quot;", "left out 1 row with no"] {
        assert!(page.contains(part), "{part}");
    }
    for curve in ["roc.svg", "precision-recall.svg", "calibration.svg"] {
        assert!(sandbox.files("out").contains(&curve.to_owned()), "{curve}");
    }
    sandbox.write("new.csv", flats().replace("Köln", "<b>Bern"));
    sandbox.run("evaluate m new.csv --out new").fails(0, "warning: ");
    let page = sandbox.read("new/report.html");
    assert!(page.contains("Warning: ") && page.contains("&lt;b&gt;Bern") && !page.contains("<b>"));
    sandbox.run("cluster t.csv --set n_clusters=2 --output - --out piped").ok();
    assert!(sandbox.read("piped/report.html").contains("File: t.csv"));
}

#[test]
fn clusters_show_their_labels_and_a_count_at_the_edge() {
    let label = |row: usize| if row < 10 { "b" } else { "a" };
    let sandbox =
        with_table(table("x,kind", 40, |row| format!("{}.{row},{}", row / 20 * 100, label(row))));
    let printed = sandbox.run("cluster t.csv --labels kind --json").ok().json();
    let first = printed["labels"][0].as_u64().unwrap() as usize;
    assert_eq!(printed["label_shares"][first], json!({ "a": 0.5, "b": 0.5 }));
    assert_eq!(printed["label_shares"][1 - first], json!({ "a": 1.0, "b": 0.0 }));
    sandbox.run("cluster t.csv --labels kind").prints("75%").prints("edge of the search");
}
