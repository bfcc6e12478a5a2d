//! ABC, the solver that comes with Yosys.

use super::Tools;
use super::process::{self, Scratch};
use crate::error::{Error, Result};
use std::path::PathBuf;
use std::time::Duration;

/// `ABC` overrides what is on the `PATH`, or beside Yosys. The error says why there is none.
pub fn find(tools: &Tools) -> Result<PathBuf, String> {
    let beside =
        tools.yosys.as_ref().ok().and_then(|yosys| process::on_path(&yosys.program.with_file_name("yosys-abc")));
    process::find("ABC", &["yosys-abc", "berkeley-abc"]).or_else(|cause| beside.ok_or(cause))
}

/// What ABC has printed, and the file `out` if it wrote one.
pub struct Answer {
    pub printed: String,
    pub out: Option<Vec<u8>>,
}

/// Runs commands on a binary AIGER file. If the time runs out, the answer is empty.
pub fn run(tools: &Tools, aiger: &[u8], commands: &str, limit: Duration) -> Result<Answer> {
    let program = find(tools).map_err(Error::untestable)?;
    let scratch = Scratch::new()?;
    process::write(&scratch.folder().join("in.aig"), aiger)?;
    let ended = process::run_within(
        scratch.command(&program).args(["-s", "-c", &format!("&r in.aig; &st; &put; {commands}")]),
        limit,
    )?;
    log::debug!("ABC, on {} bytes: {commands}\n{}", aiger.len(), ended.out);
    if !ended.is_success() {
        return Ok(Answer { printed: String::new(), out: None });
    }
    Ok(Answer { printed: ended.out, out: std::fs::read(scratch.folder().join("out")).ok() })
}
