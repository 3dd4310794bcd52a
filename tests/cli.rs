//! What holds for every command.
#![cfg(feature = "cli")]

mod support;

use support::Sandbox;

#[test]
fn an_unknown_activity_is_a_wrong_call() {
    Sandbox::new().run("run 7.01").fails(2, "there is no activity `7.01`");
}
