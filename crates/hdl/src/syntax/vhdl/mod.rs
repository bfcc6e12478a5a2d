//! VHDL text: its words, and what a file declares and uses.

mod lex;
mod sketch;

pub use lex::Words;
pub use sketch::sketch;
