//! The workshop's data sets.
