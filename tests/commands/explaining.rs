//! `explain`, the ranking in `train`'s report, and `describe --target`.

use mlshop::Persist;
use mlshop::pipeline::{FeatureSet, Pipeline, Recipe, Selection};
use mlshop::random::RandomState;
use mlshop::table::Reader;
use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{flats, number, table, with_table};

fn trained(flags: &str) -> Sandbox {
    let sandbox = with_table(flats());
    sandbox.run(&format!("train t.csv {flags} --save m")).ok();
    sandbox
}

fn total(reason: &Value) -> f64 {
    number(&reason["base"])
        + reason["contributions"].as_object().unwrap().values().map(number).sum::<f64>()
}

#[test]
fn a_pipeline_explains_itself_to_a_rust_program() {
    let sandbox = trained("--target rent --drop level --model linear");
    let pipeline = Pipeline::load(sandbox.path("m")).unwrap();
    let sheet = Reader::new().parse(flats()).unwrap();
    assert_eq!(pipeline.explain(&sheet, 0).unwrap().reliance.increases[0].0, "area");
    let rents = sheet.table().unwrap();
    let reasons = pipeline.reasons(&sheet, 5, 0).unwrap().rows;
    assert_eq!(reasons.len(), 5);
    for (row, reason) in reasons.iter().enumerate() {
        let rent: f64 = rents.column("rent").unwrap().text(row).unwrap().parse().unwrap();
        assert!((reason.base + reason.contributions.iter().sum::<f64>() - rent).abs() < 1e-6);
    }
}

#[test]
fn a_known_formula_is_recovered_by_input_column() {
    let sandbox = trained("--target rent --drop level --model linear");
    let found = sandbox.run("explain m t.csv --rows --json --out why").ok().json();
    let importance = |column: &str| number(&found["importances"][column]);
    assert!(importance("area") > importance("town") && importance("town") > 100.0, "{found}");
    assert!(importance("lift").abs().max(importance("built").abs()) < 1e-6);

    let curve = &found["partial_dependence"]["area"];
    let rise = |key: &str| number(&curve[key][5]) - number(&curve[key][0]);
    assert!((rise("means") - 10.0 * rise("values")).abs() < 1e-6, "{curve}");
    assert!(sandbox.files("why").iter().any(|name| name.starts_with("dependence-town")));

    sandbox
        .write("two.csv", "area,town,lift,built\n50,Köln,true,1990-01-01\n53,Genève,,1990-01-01\n");
    let two = sandbox.run("explain m two.csv --rows --json").ok().json();
    let change = |column: &str| {
        let of = |row: usize| number(&two["reasons"][row]["contributions"][column]);
        of(1) - of(0)
    };
    assert!((change("area") - 30.0).abs().max((change("town") - 200.0).abs()) < 1e-6, "{two}");
    assert!((total(&two["reasons"][0]) - 600.0).abs() < 1e-6 && two["exact"] == true);
}

#[test]
fn contributions_add_up_to_the_prediction_of_every_kind_of_model() {
    let models = [("forest", true), ("boosting", true), ("knn", false)];
    for (model, is_exact) in models {
        for target in ["rent --drop level", "level --drop rent", "town"] {
            let sandbox = trained(&format!("--model {model} --target {target}"));
            let found = sandbox.run("explain m t.csv --rows --limit 9 --json").ok().json();
            let proba = if target.starts_with("rent") { "" } else { "--proba" };
            let predicted = sandbox.run(&format!("predict m t.csv --json {proba}")).ok().json();
            let reasons = found["reasons"].as_array().unwrap();
            assert_eq!((reasons.len(), &found["exact"]), (9, &json!(is_exact)));
            for (row, reason) in reasons.iter().enumerate() {
                let expected =
                    predicted["classes"].as_array().map_or(&predicted["predictions"][row], |all| {
                        &predicted["probabilities"][row]
                            [all.iter().position(|it| *it == reason["class"]).unwrap()]
                    });
                let mut error = total(reason) - number(expected);
                // Of more classes, one score alone does not give a probability.
                if found["contribution_scale"] == "softmax_score" {
                    assert_eq!(target, "town");
                    continue;
                } else if found["contribution_scale"] == "log_odds" {
                    error = 1.0 / (1.0 + (-total(reason)).exp()) - number(expected);
                }
                assert!(error.abs() < 1e-9, "{model}, {target}: {reason}");
            }
        }
    }
}

#[test]
fn a_log_target_is_explained_on_its_own_scale() {
    let sandbox = with_table(flats());
    let examples = Selection::target("rent").read(&Reader::new().parse(flats()).unwrap()).unwrap();
    let recipe = Recipe::new().model("tree").features(FeatureSet::Rich).log_target(true);
    recipe.fit(&examples).unwrap().save(sandbox.path("m")).unwrap();
    let found = sandbox.run("explain m t.csv --rows --limit 1 --json").ok().json();
    let predicted = sandbox.run("predict m t.csv --json").ok().json();
    assert_eq!(found["contribution_scale"], "log");
    assert!(
        (total(&found["reasons"][0]) - number(&predicted["predictions"][0]).ln_1p()).abs() < 1e-9
    );
}

#[test]
fn a_rows_reasons_do_not_depend_on_the_rest_of_its_file() {
    let sandbox = trained("--target rent --drop level --model knn");
    let all = sandbox.run("explain m t.csv --rows --output -").ok().stdout;
    assert_eq!(all.lines().next(), Some("area,town,lift,built,prediction,base"));
    let text = flats();
    let lines: Vec<&str> = text.lines().collect();
    sandbox.write("one.csv", [lines[0], lines[120]].join("\n"));
    let one = sandbox.run("explain m one.csv --rows --output -").ok().stdout;
    assert_eq!(one.lines().nth(1), all.lines().nth(120));
}

#[test]
fn it_works_without_the_target_and_on_clusters() {
    let sandbox = trained("--target rent --drop level");
    sandbox.write("new.csv", flats().replacen("rent", "other", 1));
    let found = sandbox.run("explain m new.csv --json").fails(0, "own predictions").json();
    assert_eq!(found["baseline_loss"], 0.0);
    assert_eq!(found["importances"].as_object().unwrap().keys().next().unwrap(), "area");
    sandbox.run("cluster t.csv --set n_clusters=3 --save c").ok();
    sandbox
        .run("explain c t.csv --rows --limit 2")
        .ok()
        .prints("Rise in error rate")
        .prints("Row 2");
    sandbox.run("explain m t.csv --limit 2").fails(2, "need --rows");
    sandbox.run("explain m t.csv --rows --limit 0").fails(2, "at least 1");
    sandbox.run("explain m t.csv --rows --output t.csv").fails(2, "it is an input");
}

#[test]
fn train_ranks_by_permutation_and_keeps_its_json() {
    let mut random = RandomState::new(2);
    // The flag is right four times in five, and a forest spends most splits on the noise.
    let sandbox = with_table(table("noise,flag,y", 1000, |_| {
        let flag = random.below(2);
        format!("{},{flag},{}", random.unit(), flag ^ usize::from(random.below(5) == 0))
    }));
    let found = sandbox.run("train t.csv --target y --json").ok().json();
    assert!(number(&found["importances"]["noise"]) > 0.5);
    let ranking = found["permutation_importances"].as_object().unwrap();
    assert_eq!(ranking.keys().collect::<Vec<_>>(), ["flag", "noise"]);
    sandbox.run("train t.csv --target y").ok().prints("Rise in log loss");
}

#[test]
fn a_wide_table_is_screened_for_its_strongest_columns() {
    let mut random = RandomState::new(3);
    let header: Vec<String> = (0..200).map(|at| format!("x{at}")).chain(["y".into()]).collect();
    let sandbox = with_table(table(&header.join(","), 400, |_| {
        let mut row: Vec<f64> = (0..200).map(|_| random.unit()).collect();
        row.push(2.0 * row[170] + random.unit());
        row.iter().map(|it| format!("{it:.3}")).collect::<Vec<_>>().join(",")
    }));
    let found = sandbox.run("train t.csv --target y --set n_estimators=5 --json").ok().json();
    let ranking = found["permutation_importances"].as_object().unwrap();
    assert_eq!((ranking.len(), ranking.keys().next().unwrap().as_str()), (60, "x170"));
}

#[test]
fn describe_relates_each_column_to_the_target() {
    let sandbox = with_table("g,x,y\na,1,1.5\na,2,3.5\nb,1,5.5\nb,2,7.5\n,1,9.5\n,2,11.5\n");
    let found = sandbox.run("describe t.csv --target y --json").ok().json();
    let strongest = &found["relations"][0];
    assert_eq!(strongest["groups"], json!(["a", "b", "(missing)"]));
    assert_eq!(strongest["means"], json!([2.5, 6.5, 10.5]));
    // The squares are 6 within the groups, with 3 degrees of freedom, and 70 in all, with 5.
    assert!((number(&strongest["strength"]) - (1.0 - 2.0 / 14.0)).abs() < 1e-12);
    assert_eq!(found["relations"][1]["strength"], 0.0);
    sandbox
        .run("describe t.csv --target g --out pictures")
        .ok()
        .prints("How each column relates to g");
    sandbox.run("describe t.csv --target z").fails(2, "there is no column \"z\"");
}
