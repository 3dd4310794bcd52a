use mlshop::games::{ConnectFour, Game, History, Player, Search, Status};
use mlshop::random::RandomState;

use crate::{after, generations, message, random_game};

#[test]
fn has_the_known_numbers_of_positions() {
    let counts: Vec<usize> = generations::<ConnectFour>().take(7).map(|g| g.len()).collect();
    assert_eq!(counts, [1, 7, 49, 238, 1120, 4263, 16_422]);
}

/// Every four cells in a row, found by walking the board.
fn lines() -> Vec<Vec<(usize, usize)>> {
    let mut lines = Vec::new();
    for (column, row) in (1..=7).flat_map(|column| (1..=6).map(move |row| (column, row))) {
        for (right, up) in [(0, 1), (1, 0), (1, 1), (1, -1)] {
            if column + 3 * right <= 7 && (1..=6).contains(&(row + 3 * up)) {
                let cell = |i: i32| ((column + i * right) as usize, (row + i * up) as usize);
                lines.push((0..4).map(cell).collect());
            }
        }
    }
    lines.sort();
    lines
}

#[test]
fn has_69_lines() {
    let mut found = Vec::from_iter(ConnectFour::lines());
    found.sort();
    assert_eq!((found.len(), found), (69, lines()));
}

#[test]
fn bitboards_agree_with_stacks_of_discs() {
    let (mut random, lines) = (RandomState::new(4), lines());
    for _ in 0..1000 {
        let game = random_game(ConnectFour::new(), 42, &mut random);
        let mut stacks: [Vec<Player>; 7] = Default::default();
        for (ply, (&column, position)) in
            game.moves().iter().zip(&game.positions()[1..]).enumerate()
        {
            let mover = [Player::First, Player::Second][ply % 2];
            stacks[column - 1].push(mover);
            let owns =
                |&(column, row): &(usize, usize)| stacks[column - 1].get(row - 1) == Some(&mover);
            let mut won: Vec<_> =
                lines.iter().filter(|line| line.iter().all(owns)).flatten().copied().collect();
            won.sort();
            won.dedup();
            let status = match ply {
                _ if !won.is_empty() => Status::Won(mover),
                41 => Status::Draw,
                _ => Status::Ongoing,
            };
            assert_eq!((position.status(), position.turn()), (status, mover.other()), "{game}");
            assert_eq!(Vec::from_iter(position.winning_cells()), won);
            assert_eq!(position.owner(column, stacks[column - 1].len()), Some(mover));
            assert_eq!(position.empty_cells().count(), 41 - ply);
        }
    }
}

#[test]
fn an_illegal_move_is_explained_and_changes_nothing() {
    let mut board = after::<ConnectFour>("2,2,2,2,2,2");
    assert_eq!(message(board.play(2)), "column 2 is full");
    assert_eq!(message(board.play(8)), "there is no column 8; the columns are 1 to 7");
    assert_eq!(board, after("2,2,2,2,2,2"));
    assert_eq!([board.owner(0, 1), board.owner(1, 9), board.owner(usize::MAX, 0)], [None; 3]);
}

#[test]
fn text_and_serde_give_the_position_back() {
    let mut random = RandomState::new(5);
    for plies in (0..=42).cycle().take(200) {
        let position = *random_game(ConnectFour::new(), plies, &mut random).position();
        let as_saved = position.to_string().to_lowercase().replace('\n', "\r\n");
        assert_eq!(as_saved.parse::<ConnectFour>().unwrap(), position);
        let json = serde_json::to_string(&position).unwrap();
        assert_eq!(serde_json::from_str::<ConnectFour>(&json).unwrap(), position);
    }
}

#[test]
fn a_board_that_cannot_arise_is_refused() {
    let unreachable = "no order of legal moves leads to this board";
    for (bottom_rows, reason) in [
        ("..O..../.......", "column 3 has a disc above an empty cell"),
        // The first disc of the game is buried under the second.
        ("O....../X......", unreachable),
        // X has moved after O's win.
        ("XXX..../OOOO..X", unreachable),
    ] {
        let text = "......./".repeat(4) + bottom_rows;
        assert_eq!(message(text.parse::<ConnectFour>()), reason);
    }
}

#[test]
fn the_evaluation_is_the_same_in_a_mirror() {
    let mut random = RandomState::new(6);
    for _ in 0..100 {
        let game = random_game(ConnectFour::new(), 42, &mut random);
        let mirrored = History::replay(ConnectFour::new(), game.moves().iter().map(|c| 8 - c));
        for (left, right) in game.positions().iter().zip(mirrored.unwrap().positions()) {
            assert_eq!(left.evaluate(), right.evaluate(), "{left:?}");
        }
    }
}

#[test]
fn the_evaluation_beats_the_workshop_scoring_at_equal_depth() {
    let (strong, workshop) = (Search::to_depth(4), Search::to_depth(4).evaluation(|_| 0));
    let mut random = RandomState::new(7);
    let (mut won, mut lost) = (0, 0);
    for side in [Player::First, Player::Second].repeat(30) {
        let mut board = *random_game(ConnectFour::new(), 4, &mut random).position();
        while !board.status().is_over() {
            let search = if board.turn() == side { &strong } else { &workshop };
            board.play(search.best_move(&board).unwrap().choice).unwrap();
        }
        won += usize::from(board.status() == Status::Won(side));
        lost += usize::from(board.status() == Status::Won(side.other()));
    }
    assert!(won > 2 * lost, "won {won}, lost {lost}");
}
