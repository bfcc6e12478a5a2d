//! Standard output and standard error. A closed pipe is no reason to stop, or to panic.

use crate::error::Error;
use crate::lockstep::Status;
use crate::report::printable;
use crate::report::terminal::styled;
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::Write;

/// Prints results.
pub fn print(text: impl Display) {
    let _ = write!(anstream::stdout().lock(), "{text}");
}

/// Prints a line that is not a result.
pub fn inform(text: impl Display) {
    let _ = writeln!(anstream::stderr().lock(), "{text}");
}

pub fn warn(text: impl Display) {
    inform(format_args!("{}: {}", styled(Status::Disputed, "warning"), printable(&text.to_string())));
}

pub fn error(error: &Error) {
    inform(format_args!("{}: {}", styled(Status::Error, "error"), printable(&error.to_string().replace('\t', " "))));
}

/// A bar on a terminal, and plain lines elsewhere.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(steps: usize) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::new(steps as u64).with_style(style))
    }

    /// Counts a step without a line of its own.
    pub fn tick(&self) {
        self.0.inc(1);
    }

    /// Follows a program's frames. Without a terminal, a line comes for every ten seconds of it.
    pub fn of_frames<'a>(&'a self, program: &'a str) -> impl Fn(i32) + Sync + 'a {
        move |frame| {
            let line = || format!("running  {}: frame {frame}", printable(program));
            if !self.0.is_hidden() && frame % 25 == 0 {
                self.0.set_message(line());
            } else if self.0.is_hidden() && frame > 0 && frame % 500 == 0 {
                inform(line());
            }
        }
    }

    /// Counts a step. On a terminal its line stays only if it is `notable`.
    pub fn step(&self, notable: bool, line: String) {
        self.0.inc(1);
        if notable || self.0.is_hidden() {
            self.0.suspend(|| inform(line));
        } else {
            self.0.set_message(anstream::adapter::strip_str(&line).to_string());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
