//! The GHDL program.

use super::process;
use std::path::PathBuf;
use std::process::Command;

#[derive(Clone, Debug)]
pub struct Ghdl {
    pub program: PathBuf,
    /// Such as "2.0.0".
    pub version: String,
}

impl std::fmt::Display for Ghdl {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "GHDL {}", self.version)
    }
}

impl Ghdl {
    /// `GHDL` overrides what is on the `PATH`. The error says why there is none to use.
    pub fn find() -> Result<Self, String> {
        let program = process::find("GHDL", &["ghdl"])?;
        let banner = process::run(Command::new(&program).arg("--version")).unwrap_or_default();
        let version = banner.strip_prefix("GHDL ").and_then(|rest| rest.split_whitespace().next());
        match version.ok_or_else(|| format!("{} does not run as GHDL", program.display()))? {
            old if old.starts_with("0.") || old.starts_with("1.") => {
                Err(format!("{} is GHDL {old}, and 2.0 or later is needed", program.display()))
            }
            version => Ok(Self { version: version.into(), program }),
        }
    }
}
