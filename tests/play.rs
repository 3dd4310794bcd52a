//! `mlshop play` and the activities of chapter 1, through the real binaries.
#![cfg(feature = "cli")]

mod support;

use std::process::Stdio;

use mlshop::games::{ConnectFour, Game, History};
use serde_json::{Value, json};
use support::{Outcome, Sandbox};

fn play(arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
    Sandbox::new().pipe(&format!("play {arguments}"), input).ok()
}

/// The moves of both sides, when the person answers with `input`.
fn moves(arguments: &str, input: impl AsRef<[u8]>) -> Vec<u64> {
    serde_json::from_value(play(&format!("{arguments} --json"), input).json()["moves"].take())
        .unwrap()
}

fn analyse(arguments: &str) -> Value {
    play(&format!("{arguments} --analyse --json"), "").json()
}

#[test]
fn a_game_ends_in_a_win_a_loss_or_a_draw() {
    play("connect-four --moves 4,4,3,3", "5\n2\n6\n").prints("You win!");
    play("tic-tac-toe --moves 1,4,2,5", "9\n")
        .prints("The computer wins. The moves were 1,4,2,5,9,6");
    play("tic-tac-toe --moves 1,5,9,2", "8\n3\n4\n").prints("It is a draw.");
}

#[test]
fn the_board_marks_the_last_move_and_the_winning_line() {
    let game = play("connect-four --moves 4,4,3,3,5,5", "6\n");
    let bottom = "│ .  .  X  X  X  .  . │\n  │ .  . (O)(O)(O)[O] . │\n  └─────────────────────┘\n    1  2  3";
    assert!(!game.prints(bottom).prints("X  X [X] .").stdout.contains('\u{1b}'));
    play("tic-tac-toe --moves 5,1", "").prints("[O]│ 2 │ 3 \n  ───┼───┼───\n   4 │ X │ 6");
}

#[test]
fn a_bad_answer_is_explained_and_asked_again() {
    play("connect-four --moves 1,1,1,1,1,1", b"1\n8\nleft one\n-1\n\xff\x1b[2J\n\n4\n")
        .prints("column 1 is full")
        .prints("there is no column 8; the columns are 1 to 7")
        .prints("\"left one\" is not a column")
        .prints("\"-1\" is not a column")
        .prints("[2J\" is not a column")
        .prints("The moves were 1,1,1,1,1,1,4,");
    play("tic-tac-toe --moves 5", "5\n1\n").prints("cell 5 is taken").prints("moves were 5,1,");
}

#[test]
fn moves_may_come_in_any_ordinary_layout() {
    let expected = moves("connect-four --depth 2", "1\n7\n2\n");
    assert_eq!([expected[0], expected[2], expected[4]], [1, 7, 2]);
    for input in ["1,7,2", "1 7\t2\n", "\u{feff}1\r\n 7 \r\n\r\n2\r\n", "1\r7\r2\r"] {
        assert_eq!(moves("connect-four --depth 2", input), expected, "{input:?}");
    }
}

#[test]
fn an_endless_line_is_refused() {
    Sandbox::new().pipe("play tic-tac-toe", "x".repeat(70_000)).fails(1, "one move a line");
}

#[test]
fn a_hint_names_the_best_move_and_plays_nothing() {
    play("connect-four --moves 4,4,3,3 --opponent workshop", "hint\n")
        .prints("Try column 5: it wins in 3 moves.")
        .prints("The moves were 4,4,3,3\n");
    play("tic-tac-toe --moves 1", "H\n").prints("Try cell 5: it draws.");
}

#[test]
fn undo_takes_back_a_move_of_each_side() {
    assert_eq!(
        moves("connect-four --depth 2", "1\n7\nundo\n2\n"),
        moves("connect-four --depth 2", "1\n2\n")
    );
    play("tic-tac-toe --opponent unbeaten", "5\nundo\nundo\n")
        .prints("You take back cell 5.")
        .prints("You have no move to take back.")
        .prints("The moves were 1\n");
}

#[test]
fn quit_and_the_end_of_input_stop_the_game() {
    assert_eq!(moves("tic-tac-toe", "1\nquit\n9\n"), [1, 5]);
    let stopped = play("tic-tac-toe --json", "1").result();
    assert_eq!(stopped, json!({"status": "ongoing", "moves": [1, 5], "board": "X../.O./..."}));
    play("connect-four", "").prints("Game stopped.");
}

#[test]
fn the_person_starts_unless_told_otherwise() {
    assert_eq!(moves("connect-four", "").len(), 0);
    assert_eq!(moves("connect-four --second", "").len(), 1);
    assert_eq!(moves("tic-tac-toe --moves 1", ""), [1]);
    assert_eq!(moves("tic-tac-toe --moves 1 --second", ""), [1, 5]);
    assert_eq!(moves("tic-tac-toe --opponent unbeaten", "9\n"), [1, 9, 5]);
    assert_eq!(moves("tic-tac-toe --opponent defending --moves 1,5", "2\n"), [1, 5, 2, 3]);
}

#[test]
fn the_seed_decides_among_equal_moves() {
    // numpy.random.RandomState(seed).randint(9) is 5 for seed 0 and 8 for seed 2.
    for opponent in ["random", "defending", "perfect"] {
        let opening =
            |seed| moves(&format!("tic-tac-toe --second --opponent {opponent} {seed}"), "");
        assert_eq!([opening(""), opening("--seed 2")], [[6], [9]]);
    }
}

#[test]
fn a_bad_call_is_explained() {
    for (arguments, message) in [
        ("connect-four --moves 4,8", "--moves: move 2: there is no column 8"),
        ("connect-four --moves 1,1,1,1,1,1,1 --analyse", "move 7: column 1 is full"),
        ("tic-tac-toe --moves 1,x", "move 2: \"x\" is not a move"),
        ("tic-tac-toe --moves 1,4,2,5,3,6", "move 6: the game is over"),
        ("tic-tac-toe --opponent strong", "random, defending, unbeaten and perfect"),
        ("connect-four --opponent random", "workshop and strong"),
        ("connect-four --depth 0", "--depth"),
        ("connect-four --seconds nan", "above 0"),
    ] {
        let outcome = Sandbox::new().run(&format!("play {arguments}")).fails(2, message);
        assert_eq!(outcome.stdout, "");
    }
}

#[test]
fn analysis_gives_exact_outcomes_and_plies() {
    // X has 1 and 2, O has 4 and 5. Cell 6 blocks, but then O blocks at 3 and X at 7.
    let found = analyse("tic-tac-toe --moves 1,4,2,5");
    let loss = json!({"outcome": "loss", "plies": 2});
    let expected = json!({
        "3": {"outcome": "win", "plies": 1},
        "6": {"outcome": "draw", "plies": 5},
        "7": loss, "8": loss, "9": loss,
    });
    assert_eq!((&found["status"], &found["best"]), (&json!("ongoing"), &json!(3)));
    assert_eq!(found["moves"], expected);

    let found = analyse("connect-four --moves 4,4,3,3 --depth 4");
    for column in ["2", "5"] {
        assert_eq!(found["moves"][column], json!({"outcome": "win", "plies": 3}));
    }
    assert_eq!(found["moves"]["7"]["outcome"], "unknown");
    assert_eq!(found["moves"]["7"]["plies"], Value::Null);
    play("connect-four --moves 4,4,3,3,5 --analyse", "").prints("column 7  loses in 2 moves");
}

#[test]
fn analysis_of_a_finished_game_has_no_moves() {
    for (arguments, status) in [
        ("connect-four --moves 1,2,1,2,1,2,1", "first_player_won"),
        ("tic-tac-toe --moves 1,4,2,5,9,6", "second_player_won"),
        ("tic-tac-toe --moves 1,5,9,2,8,7,3,6,4", "draw"),
    ] {
        let found = analyse(arguments);
        assert_eq!(
            json!([found["status"], found["moves"], found["best"]]),
            json!([status, {}, null])
        );
    }
}

#[test]
fn an_absurd_depth_ends_with_the_game_or_says_how_far_it_got() {
    assert_eq!(analyse("tic-tac-toe --depth 4000000000")["depth"], 9);
    play("connect-four --analyse --depth 1000 --seconds 0.05", "")
        .fails(0, "of 1000: the time ran out");
}

#[test]
#[ignore = "searches fifty million positions"]
fn an_absurd_depth_stops_at_the_position_limit() {
    play("connect-four --analyse --depth 1000", "").fails(0, "stops at 50,000,000 positions");
}

#[test]
fn the_counting_activities_print_both_counts() {
    for (id, draws) in [("1.01", [91_150, 46_080]), ("1.02", [20_243, 16_320]), ("1.03", [60, 48])]
    {
        let figures = &Sandbox::new().run(&format!("run {id} --json")).ok().json()["figures"];
        assert_eq!([&figures["draws"], &figures["exact.draws"]], draws, "{id}");
    }
    Sandbox::new().run("run 1.01").ok().prints("266,073  255,168").prints("X . .   . X .   . . X");
}

#[test]
fn activity_1_04_plays_the_moves_piped_in() {
    let game = Sandbox::new().pipe("run 1.04", "1\nwhat\n1\n1\n1\n1\n1\n").ok();
    game.prints("69 lines").prints("\"what\" is not a column").prints("The moves were 1,");
}

#[test]
fn activity_1_04_reports_a_whole_game_of_its_own_as_json() {
    let found = Sandbox::new().pipe("run 1.04 --json", "1\n").ok().json();
    let moves: Vec<usize> = serde_json::from_value(found["moves"].clone()).unwrap();
    let game = History::replay(ConnectFour::new(), moves).unwrap();
    assert!(game.position().status().is_over());
    assert_eq!(found["board"], json!(game.position()));
}

#[test]
fn activity_1_04_plays_itself_without_input() {
    let sandbox = Sandbox::new();
    let alone = sandbox.run("run 1.04").ok().prints("it takes both sides").stdout;
    assert_eq!(sandbox.pipe("run 1.04", " \n").ok().stdout, alone);

    let mut command = sandbox.command("activity-1-04");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _open_and_silent = child.stdin.take();
    let outcome = Outcome::from(child.wait_with_output().unwrap()).fails(0, "no move came");
    assert_eq!(outcome.stdout, alone);
}
