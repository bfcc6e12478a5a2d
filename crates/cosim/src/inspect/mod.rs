//! A closer look at a run that has failed: what the model drew and why, and what the differences have in common.

mod comparison;
mod detail;
pub mod shape;
mod words;

pub use comparison::{Comparison, Layers, Moment};
pub use detail::Detail;
pub use words::{color, drawing, entry_name};
