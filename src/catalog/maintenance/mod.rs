//! What an operator does to a whole catalog: back it up, restore it, and check or repair it.

mod backup;
mod check;

pub use backup::{Backup, back_up, is_backup, restore};
pub use check::check;
