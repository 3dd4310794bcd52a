//! `cluster`.

use serde_json::json;

use crate::support::Sandbox;
use crate::{table, with_table};

/// Three tight groups of 20 rows, whose mean `x` is 2, 102 and 202.
fn groups() -> Sandbox {
    with_table(table("x,y,kind", 60, |row| {
        let group = row % 3;
        format!(
            "{},{},{}",
            100 * group + row % 5,
            50 * (group % 2) + row % 4,
            ["a", "b", "c"][group]
        )
    }))
}

#[test]
fn every_model_finds_plain_groups() {
    let sandbox = groups();
    for model in [
        "kmeans",
        "kmeans --engine linfa",
        "agglomerative",
        "gmm",
        "dbscan",
        "hdbscan",
        "mean-shift --set bandwidth=1",
    ] {
        let call = format!("cluster t.csv --labels kind --model {model} --json");
        let outcome = sandbox.run(&call).ok();
        assert_eq!(outcome.stdout, sandbox.run(&format!("{call} --threads 1")).stdout, "{model}");
        let printed = outcome.json();
        assert_eq!(
            (&printed["clusters"], &printed["sizes"]),
            (&json!(3), &json!([20, 20, 20])),
            "{model}"
        );
        assert_eq!(
            (&printed["scores"]["adjusted_rand"], &printed["features"]),
            (&json!(1.0), &json!(["x", "y"]))
        );
    }
}

#[test]
fn the_choice_is_explained_and_the_clusters_are_in_their_own_units() {
    let sandbox = groups();
    sandbox.run("cluster t.csv").ok().prints("2 to 10 were tried. 3 was taken").prints("b (100%)");
    let printed = sandbox.run("cluster t.csv --json --no-scores").ok().json();
    let second = printed["labels"][1].as_u64().unwrap() as usize;
    assert_eq!(printed["profiles"][second], json!({ "x": 102.0, "y": 51.5, "kind": "b" }));
    assert_eq!((&printed["scores"], &printed["params"]["n_clusters"]), (&json!({}), &json!(3)));
}

#[test]
fn a_saved_clustering_labels_rows_as_the_output_does() {
    let sandbox = groups();
    for model in ["kmeans", "kmeans --engine linfa", "gmm", "mean-shift"] {
        sandbox.run(&format!("cluster t.csv --model {model} --save m --output o.csv")).ok();
        let output = sandbox.read("o.csv");
        assert!(output.starts_with("x,y,kind,cluster\n0,0,a,"), "{output}");
        let predicted = sandbox.run("predict m t.csv --keep x --keep y --keep kind").ok().stdout;
        assert_eq!(predicted.replace("prediction", "cluster"), output, "{model}");
    }
    sandbox.run("cluster o.csv --output -").ok().prints("x,y,kind,input_cluster,cluster\n");
    sandbox.run("evaluate m t.csv").fails(2, "no target");
    sandbox.run("cluster t.csv --save same --output same").fails(2, "the same file");
    for model in ["agglomerative", "dbscan"] {
        sandbox
            .run(&format!("cluster t.csv --model {model} --save n"))
            .fails(2, "cannot label new rows");
    }
}

#[test]
fn degenerate_rows_get_a_warning_or_a_message() {
    let sandbox = with_table("x\n1\n1\n2\n2\n");
    let outcome = sandbox.run("cluster t.csv --set n_clusters=3 --json");
    assert_eq!(outcome.fails(0, "only 2 distinct rows").json()["inertia"], 0.0);
    sandbox.run("cluster t.csv --set n_clusters=5").fails(2, "the number of rows, 4");
    let noise =
        sandbox.run("cluster t.csv --model dbscan --json").fails(0, "every row is noise").json();
    assert_eq!(
        (&noise["labels"], &noise["scores"]["silhouette"]),
        (&json!([-1, -1, -1, -1]), &json!(null))
    );
    with_table("x\n5\n5\n5\n5\n").run("cluster t.csv").fails(1, "too few different rows");
}
