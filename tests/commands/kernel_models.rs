//! Support vector machines, neighbours, clusterings and linfa's engine on tables that trouble them.

use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{flats, table, with_table};

fn case(name: &str) -> Sandbox {
    let path = format!("{}/tests/fixtures/cases/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    with_table(std::fs::read(path).unwrap())
}

fn printed(sandbox: &Sandbox, call: &str) -> Value {
    sandbox.run(&format!("{call} --json")).ok().json()
}

#[test]
fn a_large_c_on_small_targets_scores_as_in_scikit_learn() {
    let printed = printed(&case("svr_refused"), "train t.csv --target y --model svm --set C=1000");
    let r2 = printed["test"]["r2"].as_f64().unwrap();
    assert!((r2 - 0.955266).abs() < 1e-4, "{r2}");
}

#[test]
fn mixtures_take_wide_tables_and_any_stopping_rule() {
    let call = "cluster t.csv --model gmm --set n_components=2";
    let mut sizes: Vec<usize> =
        serde_json::from_value(printed(&case("gmm_wide"), call)["sizes"].take()).unwrap();
    sizes.sort();
    assert_eq!(sizes, [223, 377]);
    for setting in ["tol=0", "max_iter=1"] {
        let call = format!("{call} --set covariance_type=diag --set {setting}");
        case("gmm_few_distinct").run(&call).fails(0, "before it converged");
    }
}

#[test]
fn an_infinite_p_is_saved_and_used() {
    // From the origin, the first row is the nearer by any p up to 2.
    let sandbox = with_table("a,b,y\n0,4,edge\n3,3,corner\n");
    sandbox.write("new.csv", "a,b\n0,0\n");
    let model = "--model knn --set n_neighbors=1 --set p=inf --scale none --test-size 0";
    sandbox.run(&format!("train t.csv --target y {model} --save m.model")).ok();
    assert_eq!(printed(&sandbox, "predict m.model new.csv")["predictions"], json!(["corner"]));
}

#[test]
fn linfas_tree_splits_tiny_values() {
    let line = |row| format!("{:e},{}", row as f64 * 1e-6, if row < 40 { "low" } else { "high" });
    let sandbox = with_table(table("x,y", 100, line));
    sandbox.write("new.csv", "x\n0.0000394\n0.0000396\n");
    let model = "--model tree --engine linfa --test-size 0";
    sandbox.run(&format!("train t.csv --target y {model} --save m.model")).ok();
    assert_eq!(printed(&sandbox, "predict m.model new.csv")["predictions"], json!(["low", "high"]));
}

#[test]
fn linfas_svc_warns_only_if_it_misses_the_optimum() {
    let sandbox = with_table(flats());
    for kernel in ["rbf", "linear", "poly"] {
        let model = format!("--model svm --engine linfa --set kernel={kernel} --set C=20");
        let outcome = sandbox.run(&format!("train t.csv --target level {model}")).ok();
        assert!(!outcome.stderr.contains("linfa"), "{kernel}: {}", outcome.stderr);
        outcome.prints("svm, on linfa");
    }
}

#[test]
fn the_linfa_engine_runs_our_own_models_with_a_note() {
    let (sandbox, note) = (with_table(flats()), "does not run on linfa, so mlshop's own is used");
    for (call, key) in [
        ("train t.csv --target rent --model svm", "test"),
        ("train t.csv --target rent --model glm", "test"),
        ("train t.csv --target level --model logistic", "test"),
        ("tune t.csv --target rent --model svm --grid C=1,10", "results"),
        ("cluster t.csv --model dbscan --set eps=1.2", "labels"),
        ("cluster t.csv --model gmm --set n_components=2", "labels"),
    ] {
        let ours = sandbox.run(&format!("{call} --json")).ok();
        let asked = sandbox.run(&format!("{call} --json --engine linfa")).ok();
        assert_eq!([&ours, &asked].map(|it| it.stderr.matches(note).count()), [0, 1], "{call}");
        assert!(!ours.json()[key].is_null() && ours.json()[key] == asked.json()[key], "{call}");
    }
}
