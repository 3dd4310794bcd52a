//! The commands that fit and use models, through the real binary.
#![cfg(feature = "cli")]

mod auto;
mod awkward;
mod cases;
mod clustering;
mod decisions;
mod diagnostics;
mod explaining;
mod forecasting;
mod guards;
mod hosted;
mod judging;
mod kernel_models;
mod leaks;
mod linear;
mod parity;
mod predicting;
mod querying;
mod resaved;
mod streaming;
#[path = "../support/mod.rs"]
mod support;
mod training;
mod uncertainty;

use mlshop::random::RandomState;
use support::Sandbox;

/// A sandbox with this content as `t.csv`.
fn with_table(content: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", content);
    sandbox
}

fn number(value: &serde_json::Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// A header and `count` lines.
fn table(header: &str, count: usize, line: impl FnMut(usize) -> String) -> String {
    let lines: Vec<String> = (0..count).map(line).collect();
    format!("{header}\n{}\n", lines.join("\n"))
}

/// 120 flats. The rent is exactly 100 + 10 · area, and 200 more in Genève; it is dear above 900.
fn flats() -> String {
    let mut random = RandomState::new(1);
    table("area,town,lift,built,rent,level", 120, |row| {
        let area = 20.25 + random.below(160) as f64 / 2.0;
        let town = ["Genève", "Köln", "Málaga"][random.below(3)];
        let lift = ["true", "false", ""][random.below(3)];
        let built = format!("{}-{:02}-{:02}", 1950 + random.below(70), 1 + row % 12, 1 + row % 28);
        let rent = 100.0 + 10.0 * area + if town == "Genève" { 200.0 } else { 0.0 };
        format!(
            "{area},{town},{lift},{built},{rent},{}",
            if rent > 900.0 { "dear" } else { "fair" }
        )
    })
}
