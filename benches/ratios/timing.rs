//! Taking and printing measurements.

use std::error::Error;
use std::time::Instant;

pub type Result<T, E = Box<dyn Error>> = std::result::Result<T, E>;

/// Each pair is measured this often, one side right after the other.
const ROUNDS: usize = 5;

/// The seconds that `work` takes.
pub fn timed<T, E: Into<Box<dyn Error>>>(work: impl FnOnce() -> Result<T, E>) -> Result<f64> {
    let start = Instant::now();
    std::hint::black_box(work().map_err(Into::into)?);
    Ok(start.elapsed().as_secs_f64())
}

/// The round whose ratio is the median.
pub fn median(mut round: impl FnMut() -> Result<(f64, f64)>) -> Result<(f64, f64)> {
    let mut rounds = (0..ROUNDS).map(|_| round()).collect::<Result<Vec<_>>>()?;
    rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    Ok(rounds[ROUNDS / 2])
}

pub fn row(what: &str, (own, other): (f64, f64), unit: &str) {
    println!("{what:58} {:6.3}   ({own:.2} against {other:.2} {unit})", own / other);
}
