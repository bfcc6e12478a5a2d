//! Which of a module's ports plays which role on the bench.

pub mod binding;
mod config;
pub mod roles;

pub use binding::{Binding, Held};
pub use config::ChipConfig;
pub use roles::Convention;
