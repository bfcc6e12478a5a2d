//! Which of a core's files are in use, in what order and with which macros.

pub mod config;
pub mod formats;
pub(crate) mod index;
pub(crate) mod order;
pub(crate) mod scope;
mod sources;
pub mod tree;
