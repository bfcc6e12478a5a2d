//! VHDL text: its words, and what a file declares and uses.

mod lex;
mod prescan;

pub use lex::Words;
pub use prescan::prescan;
