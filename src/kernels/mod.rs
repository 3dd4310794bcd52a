//! Vectorised inner loops.
