//! Functions on plain JSON: pointers, hashes, sizes, and tolerant access to values.

mod digest;
mod pointer;
mod shape;
pub mod stand_in;
mod value;

pub use digest::{digest, fingerprint, sha256, sha256_of_pieces};
pub use pointer::{child_pointer, pointer_below, pointer_keys};
pub use shape::JsonShape;
pub use value::{as_list, as_list_mut, text_at, text_of};
