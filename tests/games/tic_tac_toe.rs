use std::collections::HashSet;

use mlshop::games::{Game, Player, Policy, Search, Status, TicTacToe, Value};

use crate::{after, generations, message};

#[test]
fn has_5478_positions_of_which_958_are_final() {
    let positions: Vec<TicTacToe> = generations().flatten().collect();
    assert_eq!(positions.len(), 5478);
    let endings = [Status::Won(Player::First), Status::Won(Player::Second), Status::Draw];
    let counts = endings.map(|end| positions.iter().filter(|p| p.status() == end).count());
    assert_eq!(counts, [626, 316, 16]);
}

#[test]
fn every_opening_is_a_draw() {
    let analysis = Search::to_depth(9).analyse(&TicTacToe::new()).unwrap();
    assert_eq!(analysis.moves(), (1..=9).map(|cell| (cell, Value::Draw)).collect::<Vec<_>>());
}

#[test]
fn of_all_diagrams_exactly_the_reachable_ones_parse() {
    let diagram = |code: usize| (0..9).map(move |i| ['.', 'X', 'O'][code / 3usize.pow(i) % 3]);
    let parsed: HashSet<TicTacToe> = (0..3usize.pow(9))
        .filter_map(|code| String::from_iter(diagram(code)).parse().ok())
        .collect();
    assert_eq!(parsed, generations().flatten().collect());
    for position in parsed {
        assert_eq!(position.to_string().parse::<TicTacToe>().unwrap(), position);
    }
}

#[test]
fn a_bad_diagram_is_explained() {
    for (text, reason) in [
        ("", "the board needs 3 rows, but has 0"),
        ("X../..../..", "row 3 has 1 of its 3 cells"),
        ("X../.?./...", "a cell is X, O or a dot, but the board has '?'"),
        ("O../.../...", "the board has 0 X and 1 O, but X starts and the players take turns"),
        ("XXX/OO./O..", "no order of legal moves leads to this board"),
    ] {
        assert_eq!(message(text.parse::<TicTacToe>()), reason);
    }
}

#[test]
fn an_illegal_move_is_explained_and_changes_nothing() {
    let mut board = after::<TicTacToe>("5");
    assert_eq!(message(board.play(5)), "cell 5 is taken");
    assert_eq!(message(board.play(0)), "there is no cell 0; the cells are 1 to 9");
    assert_eq!(board, after("5"));
    assert_eq!(message(after::<TicTacToe>("1,4,2,5,3").play(9)), "the game is over");
}

#[test]
fn tells_its_cells() {
    let board = after::<TicTacToe>("3,1,5,2,7");
    assert_eq!(Vec::from_iter(board.empty_cells()), [4, 6, 8, 9]);
    assert_eq!(Vec::from_iter(board.winning_cells()), [3, 5, 7]);
    assert_eq!(
        [0, 1, 4, 10].map(|cell| board.owner(cell)),
        [None, Some(Player::Second), None, None]
    );
    assert_eq!(board.legal_moves().count(), 0);
}

#[test]
fn counts_the_games_of_each_policy() {
    for (policy, expected) in [
        (Policy::Random, [131_184, 77_904, 46_080]),
        (Policy::Defending, [24_512, 1_216, 16_320]),
        (Policy::Unbeaten, [140, 0, 48]),
    ] {
        let tally = policy.count_games(Player::First);
        assert_eq!([tally.first_player_wins, tally.second_player_wins, tally.draws], expected);
    }
}

/// Whether any line of play beats `player`, who keeps to `policy`.
fn can_lose(policy: Policy, player: Player, board: TicTacToe) -> bool {
    let allowed = if board.turn() == player { policy } else { Policy::Random }.moves(&board);
    assert_eq!(allowed.is_empty(), board.status().is_over());
    let mut followers = board.successors().filter(|(cell, _)| allowed.contains(cell));
    board.status() == Status::Won(player.other())
        || followers.any(|(_, next)| can_lose(policy, player, next))
}

#[test]
fn the_unbeaten_and_perfect_players_lose_no_game() {
    assert!(!can_lose(Policy::Unbeaten, Player::First, TicTacToe::new()));
    assert!(!can_lose(Policy::Perfect, Player::First, TicTacToe::new()));
    assert!(!can_lose(Policy::Perfect, Player::Second, TicTacToe::new()));
    assert!(can_lose(Policy::Defending, Player::First, TicTacToe::new()));
}

#[test]
fn the_defending_player_wins_and_blocks_on_either_side() {
    for (moves, cell) in [("1,4,2,5", 3), ("1,4,9,5", 6), ("1,4,2,5,9", 6), ("1,5,2", 3)] {
        assert_eq!(Policy::Defending.moves(&after(moves)), [cell], "after {moves}");
    }
}

#[test]
fn the_unbeaten_player_only_defends_a_game_that_it_did_not_open() {
    assert_eq!(Policy::Unbeaten.moves(&after("5,9")), [1, 2, 3, 4, 6, 7, 8]);
}
