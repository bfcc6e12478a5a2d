//! From "something is wrong somewhere" to a small scene and a commit.

mod batch;
pub mod bisect;
pub mod cut;
pub mod fuzz;
pub mod hunt;
pub mod locate;
pub mod mutate;
mod reach;
pub mod shrink;
pub mod stream;
