//! What the activities of a chapter share.

pub mod cars;
pub mod credit;
pub mod tic_tac_toe;
pub mod training;
