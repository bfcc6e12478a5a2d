//! Verilog text. Verilator's preprocessor expands it and Yosys says what it means. What is read
//! here only finds things in it: modules, ports, processes and pragmas. It never rejects a file.

mod instances;
mod lex;
mod outline;
pub mod pragmas;
mod prescan;
mod processes;
mod unit;

pub use instances::{Instance, instances};
pub use lex::{Kind, Tokens, lex};
pub use outline::{Direction, Module, Outline, Port, outline};
pub use prescan::{Generic, Prescan, includes, without_directives};
pub use processes::{Process, Trigger, processes};
pub use unit::{Edit, Place, Unit, edited};

/// A module item that does nothing. Unlike no text at all, it can be the body of a generate `if`.
pub const NO_ITEM: &str = "initial begin end";

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
