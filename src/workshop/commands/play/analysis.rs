//! The page of `play --analyse`.

use std::collections::BTreeMap;

use mlshop_reports::{Cell, Report, Table};
use serde_json::json;

use crate::dialogue::{Board, in_words, plain_board, status_name};
use crate::games::{Analysis, History, Status, Value};

pub fn report<G: Board>(game: &History<G>, analysis: &Analysis<usize>) -> Report {
    let position = game.position();
    let values: BTreeMap<usize, Value> = analysis.moves().iter().copied().collect();
    let best = analysis.best_moves();
    let depth = analysis.effort().depth;

    let mut report = Report::new("Analysis");
    let moves = values.iter().map(|(choice, &value)| (choice, as_json(value, position)));
    report.field("status", status_name(position.status()));
    report.field("moves", moves.collect::<BTreeMap<_, _>>());
    report.field("best", best.first()).field("depth", depth).field("board", position);

    report.preformatted(plain_board(game));
    match position.status() {
        Status::Draw => report.paragraph("The game is a draw."),
        Status::Won(winner) => report.paragraph(format!("{} has won.", G::letter(winner))),
        Status::Ongoing => {
            let mover = G::letter(position.turn());
            let mut table = Table::new(["Move", "Value", "Best"]).caption(format!(
                "{mover} to play, at depth {depth}. Counts include both sides' moves."
            ));
            for (choice, value) in values {
                let remark = if best.contains(&choice) { "yes" } else { "" };
                let name = format!("{} {choice}", G::MOVE);
                table.row([name.into(), in_words(value).into(), Cell::from(remark).strong(true)]);
            }
            report.table(table)
        }
    };
    report
}

fn as_json(value: Value, position: &impl Board) -> serde_json::Value {
    match value {
        Value::Win { plies } => json!({"outcome": "win", "plies": plies}),
        Value::Loss { plies } => json!({"outcome": "loss", "plies": plies}),
        // Both games are drawn only when the board is full.
        Value::Draw => json!({"outcome": "draw", "plies": position.moves_left()}),
        Value::Unknown { estimate } => {
            json!({"outcome": "unknown", "plies": null, "estimate": estimate})
        }
    }
}
