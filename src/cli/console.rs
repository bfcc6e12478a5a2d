//! Standard output and standard error. A closed pipe is no reason to stop, or to panic.

use crate::gate::Status;
use crate::report::printable;
use crate::report::terminal::styled;
use hdl::error::Error;
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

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

/// Shows the library's warnings. `BEAMLOCK_LOG=debug` adds each fallback and each choice of strategy.
pub fn start_log() {
    let settings = env_logger::Env::new().filter_or("BEAMLOCK_LOG", "beamlock=warn");
    let format = |out: &mut env_logger::fmt::Formatter, record: &log::Record| {
        let text = printable(&record.args().to_string());
        match record.level() {
            log::Level::Warn => writeln!(out, "warning: {text}"),
            level => writeln!(out, "{}: {}: {text}", level.as_str().to_lowercase(), record.target()),
        }
    };
    env_logger::Builder::from_env(settings).format(format).init();
}

pub fn error(error: &Error) {
    inform(format_args!("{}: {}", styled(Status::Error, "error"), printable(&error.to_string().replace('\t', " "))));
}

/// Without a terminal, a line of progress comes at most this often.
const QUIET: Duration = Duration::from_secs(60);

/// A bar on a terminal, and a line now and then elsewhere.
pub struct Progress {
    bar: ProgressBar,
    last_line: Mutex<Instant>,
}

impl Progress {
    pub fn new(steps: usize) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self { bar: ProgressBar::new(steps as u64).with_style(style), last_line: Mutex::new(Instant::now()) }
    }

    pub fn restart(&self, steps: usize) {
        self.bar.set_position(0);
        self.bar.set_length(steps as u64);
    }

    /// Counts a step without a line of its own.
    pub fn tick(&self) {
        self.bar.inc(1);
    }

    /// Says what is being done now.
    pub fn announce(&self, doing: &str) {
        if self.bar.is_hidden() { inform(printable(doing)) } else { self.bar.set_message(printable(doing)) }
    }

    /// Follows a program's frames. Without a terminal, a lone program gets a line for every 500.
    pub fn of_frames<'a>(&'a self, program: &'a str) -> impl Fn(i32) + Sync + 'a {
        move |frame| {
            let line = || format!("running  {}: frame {frame}", printable(program));
            if self.bar.is_hidden() && self.bar.length() == Some(1) && frame > 0 && frame % 500 == 0 && frame <= 3000 {
                inform(line());
            } else if frame % 25 == 0 {
                self.show(&line());
            }
        }
    }

    /// Prints a line that stays.
    pub fn say(&self, line: String) {
        self.bar.suspend(|| inform(line));
    }

    /// Counts a step. Its line stays only if it is `notable`.
    pub fn step(&self, notable: bool, line: String) {
        self.bar.inc(1);
        if notable { self.say(line) } else { self.show(&line) }
    }

    fn show(&self, line: &str) {
        let line = anstream::adapter::strip_str(line).to_string();
        let mut last_line = self.last_line.lock().unwrap_or_else(PoisonError::into_inner);
        if !self.bar.is_hidden() {
            self.bar.set_message(line);
        } else if last_line.elapsed() >= QUIET {
            *last_line = Instant::now();
            inform(format_args!("{}/{}  {line}", self.bar.position(), self.bar.length().unwrap_or(0)));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
