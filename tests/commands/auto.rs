//! `--model auto`.

use mlshop::random::RandomState;

use super::{flats, table, with_table};

const AUTO: &str = "train t.csv --model auto --json --target";

#[test]
fn it_learns_a_rule_saves_it_and_shows_its_members() {
    let sandbox = with_table(flats());
    let trained = sandbox.run(&format!("{AUTO} rent --drop level --save m")).ok().json();
    assert!(trained["test"]["r2"].as_f64().unwrap() > 0.97, "{}", trained["test"]);
    let inspected = sandbox.run("inspect m --json").ok().json();
    let weights = inspected["members"].as_array().unwrap().iter().map(|it| &it["weight"]);
    assert!((weights.map(|it| it.as_f64().unwrap()).sum::<f64>() - 1.0).abs() < 1e-12);
    let scored = sandbox.run("evaluate m t.csv --json").ok().json();
    assert!(scored["r2"].as_f64().unwrap() > 0.97);
}

/// Without the ratio as a feature, trees need many steps to follow the border.
#[test]
fn it_finds_a_ratio_that_divides_by_zero_in_places() {
    let mut random = RandomState::new(2);
    let sandbox = with_table(table("debt,income,risk", 600, |_| {
        let [debt, income] = [(); 2].map(|()| random.below(100));
        format!("{debt},{income},{}", ["low", "high"][usize::from(5 * debt > 4 * income)])
    }));
    let trained = sandbox.run(&format!("{AUTO} risk --test-size 0.5")).ok().json();
    assert!(trained["test"]["accuracy"].as_f64().unwrap() > 0.99, "{}", trained["test"]);
}

#[test]
fn a_seed_gives_one_model_on_any_number_of_threads() {
    let sandbox = with_table(flats());
    let saved = |options: &str| {
        sandbox.run(&format!("{AUTO} level --save m {options}")).ok();
        std::fs::read(sandbox.path("m")).unwrap()
    };
    assert!(saved("--threads 1") == saved("--threads 3"));
    assert!(saved("--seed 1") != saved("--seed 2"));
}

/// Near-unique categories and words are what an encoding that saw the test rows would learn.
#[test]
fn a_shuffled_target_scores_as_the_baseline_does() {
    let mut random = RandomState::new(3);
    let sandbox = with_table(table("shop,note,size,amount,kind", 1500, |_| {
        let [shop, a, b, c, size, amount] = [(); 6].map(|()| random.below(500));
        format!("s{shop},w{a} w{b} w{c},{size},{amount}.5,{}", ["a", "b"][random.below(2)])
    }));
    let regression = sandbox.run(&format!("{AUTO} amount --test-size 0.4")).ok().json();
    let r2 = regression["test"]["r2"].as_f64().unwrap();
    assert!((-0.05..0.02).contains(&r2), "{r2}");
    let classification = sandbox.run(&format!("{AUTO} kind --test-size 0.4")).ok().json();
    // Three standard errors of an AUC of one half on 600 rows.
    let auc = classification["test"]["roc_auc"].as_f64().unwrap();
    assert!((auc - 0.5).abs() < 0.07, "{auc}");
}

#[test]
fn it_takes_twenty_rows_a_class_of_one_row_and_more_columns_than_rows() {
    let mut random = RandomState::new(5);
    let header: String = (0..300).map(|column| format!("x{column},")).collect();
    let sandbox = with_table(table(&format!("{header}kind"), 20, |row| {
        let cells: String = (0..300).map(|_| format!("{}.5,", random.below(9))).collect();
        format!("{cells}{}", if row == 7 { "rare" } else { ["a", "b"][row % 2] })
    }));
    sandbox.run(&format!("{AUTO} kind --test-size 0 --save m")).ok();
    let predicted = sandbox.run("predict m t.csv --proba --json").ok().json();
    assert_eq!(predicted["classes"], serde_json::json!(["a", "b", "rare"]));
    for row in predicted["probabilities"].as_array().unwrap() {
        let sum: f64 = row.as_array().unwrap().iter().map(|it| it.as_f64().unwrap()).sum();
        assert!((sum - 1.0).abs() < 1e-5, "{row}");
    }
}

#[test]
fn its_intervals_need_no_held_out_rows_and_cover_new_ones() {
    let mut random = RandomState::new(7);
    let mut draw = |rows| {
        let mut truth = Vec::new();
        let text = table("x,y", rows, |_| {
            let x = random.below(100) as f64;
            truth.push(50.0 + x + random.below(4000) as f64 / 100.0);
            format!("{x},{}", truth.last().unwrap())
        });
        (text, truth)
    };
    let (sandbox, (new, truth)) = (with_table(draw(1000).0), draw(2000));
    sandbox.write("new.csv", new);
    for options in ["", "--log-target"] {
        sandbox.run(&format!("{AUTO} y --test-size 0 --save m {options}")).ok();
        let predicted = sandbox.run("predict m new.csv --interval 0.9 --json").ok().json();
        let bounds: Vec<(f64, f64)> =
            serde_json::from_value(predicted["intervals"].clone()).unwrap();
        let covered = bounds.iter().zip(&truth).filter(|((low, high), y)| (low..=high).contains(y));
        assert!((1730..=1870).contains(&covered.count()), "{options}");
    }
}

#[test]
fn a_time_limit_leaves_a_model_and_a_warning() {
    let sandbox = with_table(flats());
    sandbox.run(&format!("{AUTO} rent --time-limit 0.000001 --save m")).fails(0, "time limit");
    assert_eq!(sandbox.run("predict m t.csv --json").ok().json()["rows"], 120);
}

#[test]
fn a_plain_train_mentions_it() {
    let sandbox = with_table(flats());
    sandbox.run("train t.csv --target rent --drop town").ok().prints("accurate");
    let chosen = sandbox.run("train t.csv --target rent --drop town --model tree").ok();
    assert!(!chosen.stdout.contains("accurate"));
}

#[test]
fn effort_sets_the_size_of_the_model() {
    let sandbox = with_table(flats());
    let size = |effort: &str| {
        let call =
            format!("train t.csv --target rent --model auto --effort {effort} --save m --json");
        assert!(crate::number(&sandbox.run(&call).ok().json()["test"]["r2"]) > 0.9);
        std::fs::metadata(sandbox.path("m")).unwrap().len()
    };
    assert!(size("low") < size("medium"));
    sandbox.run("train t.csv --target rent --effort low").fails(2, "needs --model auto");
}
