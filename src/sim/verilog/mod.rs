//! Just enough Verilog to find modules, their ports and their races. Verilator does the parsing
//! that counts; this reader never rejects a file.

mod enables;
mod lex;
mod races;
mod scan;
mod stream;

pub use enables::{direct_modules, enable_edits};
pub use lex::{Kind, Token, tokens};
pub use races::{Edit, synthesis_edits};
pub use scan::{Direction, Module, Outline, Port, outline};
pub use stream::Stream;
