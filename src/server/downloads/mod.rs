//! The routes that give files: exports, and the catalog as `data.json`.

pub mod data_json;
pub mod export;
