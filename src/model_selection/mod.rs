//! Splits, folds and searches.
