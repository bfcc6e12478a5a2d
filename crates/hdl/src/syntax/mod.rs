//! Source text, read only far enough to find things in it. Nothing here rejects a file or runs a tool.

pub mod verilog;
pub mod vhdl;

fn has_extension(path: &str, extensions: &[&str]) -> bool {
    path.rsplit_once('.').is_some_and(|(_, own)| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

pub fn is_verilog(path: &str) -> bool {
    has_extension(path, &["v", "sv", "vh", "svh"])
}

pub fn is_vhdl(path: &str) -> bool {
    has_extension(path, &["vhd", "vhdl"])
}

pub fn is_source(path: &str) -> bool {
    is_verilog(path) || is_vhdl(path)
}
