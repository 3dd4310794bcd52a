//! The `FILE` argument and the flags on how to read it, for every command that takes a table.
