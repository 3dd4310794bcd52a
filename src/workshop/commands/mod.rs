//! The commands of the workshop.

mod check;
mod data;
mod list;
mod play;
mod run;

pub use check::Check;
pub use data::Data;
pub use list::List;
pub use play::Play;
pub use run::Run;
