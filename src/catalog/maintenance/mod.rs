//! What an operator does to a whole catalog: back it up, restore it, upgrade it, and check or repair it.

mod backup;
mod check;
mod upgrade;

pub use backup::{Backup, back_up, is_backup, restore};
pub use check::check;
pub use upgrade::upgrade;
