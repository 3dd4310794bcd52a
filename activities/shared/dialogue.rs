//! A game at the terminal, for Activity 1.04 and `mlshop play`.
