//! Seeds, engines and saved reports.

use serde_json::Value;

use crate::support::{Sandbox, finish, has_data};

fn figures(line: &str) -> Value {
    Sandbox::new().run(&format!("run {line} --json")).ok().json()["figures"].take()
}

#[test]
fn other_seeds_give_scikit_learns_figures() {
    let oracle: Value = serde_json::from_str(include_str!("../fixtures/activities.json")).unwrap();
    for case in oracle.as_array().unwrap() {
        let call = format!("{} --seed {}", case["activity"].as_str().unwrap(), case["seed"]);
        let got = figures(&call);
        for (name, expected) in case["figures"].as_object().unwrap() {
            let miss = got[name].as_f64().unwrap() - expected.as_f64().unwrap();
            assert!(miss.abs() < 1e-12, "{call}: {name} is off by {miss}");
        }
    }
}

#[test]
fn an_activitys_binary_prints_what_run_prints_and_writes_nothing() {
    let sandbox = Sandbox::new();
    let own = finish(sandbox.command("activity-4-01").args(["--seed", "3"])).ok();
    assert_eq!(own.stdout, sandbox.run("run 4.01 --seed 3").ok().stdout);
    assert_eq!((own.stderr.as_str(), sandbox.files("").len()), ("", 0));
}

#[test]
fn the_page_shows_the_books_figures() {
    let page = Sandbox::new().run("run 4").ok();
    assert!(page.stdout.lines().all(|line| line.chars().count() <= 80), "{}", page.stdout);
    page.prints("0.953757").prints("2 unacc").prints("0.12676384");
}

#[test]
fn what_stock_linfa_cannot_do_is_left_empty() {
    let machines = figures("3.02 --engine linfa");
    assert!(machines.as_object().unwrap()["sigmoid.test_accuracy"].is_null());
    assert_eq!(machines["poly_c1_gamma0.25.train_accuracy"], 0.84625);
    assert_eq!(machines["rbf_c1_gamma0.35.train_accuracy"], 0.78125);

    let regression = figures("2.01 --engine linfa");
    assert!((regression["degree1.test_r2"].as_f64().unwrap() - 0.6772229017901507).abs() < 1e-9);
    assert!(regression["degree3.train_r2"].as_f64().unwrap() < 0.9);
}

#[test]
fn stock_linfa_clusters_every_product() {
    if has_data("sales") {
        let clusters = figures("5.01 --engine linfa");
        let products = |label| clusters[format!("cluster{label}.products")].as_u64().unwrap();
        assert_eq!((0..8).map(products).sum::<u64>(), 811);
        assert_ne!(clusters["inertia"], figures("5.01")["inertia"]);
    }
}

#[test]
fn an_activity_with_no_linfa_form_is_an_error_alone_and_a_skip_in_a_group() {
    let sandbox = Sandbox::new();
    sandbox.run("run 4.02 --engine linfa").fails(2, "no form on stock linfa");
    let group = sandbox.run("run 4 --engine linfa --json").fails(0, "skipped 4.02");
    assert_eq!(group.json()["activity"], "4.01");
}

#[test]
fn a_group_gets_folders_and_an_index() {
    let sandbox = Sandbox::new();
    sandbox.run("run 4 --out new/pages").ok();
    assert_eq!(sandbox.files("new/pages"), ["4.01", "4.02", "index.html"]);
    assert_eq!(sandbox.files("new/pages/4.01"), ["report.html", "tree.svg"]);
    assert!(sandbox.read("new/pages/index.html").contains(r#"href="./4.02/report.html""#));

    let page = sandbox.read("new/pages/4.02/report.html");
    assert!(page.contains(&sandbox.read("new/pages/4.02/importances.svg")));
    for outside in ["<script", "<link", "src=", "href=", "url("] {
        assert!(!page.contains(outside), "{outside}");
    }
}
