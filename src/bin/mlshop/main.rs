//! The `mlshop` command.

fn main() {}
