//! Ctrl-C, for work that can end early and still give a report. A second one ends the process.

use std::sync::atomic::{AtomicBool, Ordering};

static HAS_COME: AtomicBool = AtomicBool::new(false);

/// Why a program has no verdict.
pub const CAUSE: &str = "the run was interrupted";

const EXIT_CODE: i32 = 130;

/// Without the handler, the first Ctrl-C ends the process.
pub fn catch() {
    let handler = || {
        if HAS_COME.swap(true, Ordering::Relaxed) {
            std::process::exit(EXIT_CODE);
        }
    };
    if let Err(cause) = ctrlc::set_handler(handler) {
        log::debug!("Ctrl-C is not caught: {cause}");
    }
}

pub fn has_come() -> bool {
    HAS_COME.load(Ordering::Relaxed)
}
