use mlshop::games::{ConnectFour, History, TicTacToe};
use mlshop::random::RandomState;
use serde_json::json;

use crate::{message, random_game};

#[test]
fn undo_walks_back_through_every_position() {
    let whole = random_game(ConnectFour::new(), 42, &mut RandomState::new(8));
    let mut game = whole.clone();
    for (ply, &column) in whole.moves().iter().enumerate().rev() {
        assert_eq!(game.undo(), Some(column));
        assert_eq!(
            game,
            History::replay(ConnectFour::new(), whole.moves()[..ply].to_vec()).unwrap()
        );
    }
    assert_eq!((game.undo(), *game.position()), (None, ConnectFour::new()));
}

#[test]
fn reads_moves_between_commas_or_spaces() {
    assert_eq!(" 4, 4\t3,\n".parse::<History<ConnectFour>>().unwrap().to_string(), "4,4,3");
    assert_eq!("".parse::<History<ConnectFour>>().unwrap(), History::default());
}

#[test]
fn names_the_move_at_fault() {
    for (moves, reason) in [
        ("5,1,5", "move 3: cell 5 is taken"),
        ("5,\u{1b}x", r#"move 2: "\u{1b}x" is not a move"#),
        ("1,4,2,5,3,6", "move 6: the game is over"),
    ] {
        assert_eq!(message(moves.parse::<History<TicTacToe>>()), reason);
    }
}

#[test]
fn serde_keeps_the_start_and_checks_the_moves() {
    let game = History::replay("X../.../...".parse::<TicTacToe>().unwrap(), [5, 9]).unwrap();
    let saved = json!({"start": "X../.../...", "moves": [5, 9]});
    assert_eq!(serde_json::to_value(&game).unwrap(), saved);
    assert_eq!(serde_json::from_value::<History<TicTacToe>>(saved).unwrap(), game);

    let altered = json!({"start": "X../.../...", "moves": [5, 1]});
    let refusal = serde_json::from_value::<History<TicTacToe>>(altered).unwrap_err();
    assert_eq!(refusal.to_string(), "move 2: cell 1 is taken");
}
