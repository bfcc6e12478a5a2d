//! One check, from a request to its results. The command line and the Rust API both come here.

mod agenda;
mod answers;
mod api;
mod evidence;
mod logic;
mod prepare;
mod request;
mod run;
mod session;

pub use agenda::Agenda;
pub use api::{Report, check};
pub use prepare::{reference, whole_bench};
pub use request::{HeldAgainst, Request, SEARCH_SECONDS, Setup};
pub use run::{Finished, run};
pub use session::reproduce;

use crate::gate::Status;

/// Is told how a check goes, from several threads. Nothing that it does can change a result.
pub trait Monitor: Sync {
    /// Lines that belong above the report.
    fn header(&self, _text: &str) {}

    /// A remark that is no part of the report.
    fn note(&self, _text: &str) {}

    /// A pass over this many scenes begins.
    fn begin(&self, _scenes: usize) {}

    /// A program has reached this frame.
    fn frame(&self, _scene: &str, _frame: i32) {}

    /// The core has differed from the model in a program, which runs on.
    fn difference(&self, _scene: &str, _place_and_cause: &str) {}

    /// A scene is done, with its name and status if this pass gives one.
    fn scene_done(&self, _verdict: Option<(&str, Status)>) {}

    /// The pass is over.
    fn end(&self) {}
}

impl Monitor for () {}
