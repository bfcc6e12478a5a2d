//! How much of a chip's source some scenes run, by Verilator's line coverage.

use crate::bench::{Bench, Worker};
use crate::formats::{Branch, Reach};
use crate::pool;
use cosim::dut::Dut;
use cosim::golden::Stimulus;
use cosim::{Crash, Target};
use hdl::design::Design;
use hdl::error::{Error, Result};
use model::Quirks;
use std::collections::{BTreeMap, BTreeSet};

impl Reach {
    pub fn of(bench: &Bench, design: &Design, scenes: &[Stimulus], jobs: usize) -> Result<Self> {
        let counting = bench.counting(design)?;
        let target = Target::alone(design.chip);
        let run = |(worker, timer): &mut (Worker, Worker), stimulus: &Stimulus| {
            let timing = timer.run_uncalibrated(target, stimulus).timing;
            worker.run_timed(target, stimulus, timing).repeat(Quirks::NONE, &mut |_, _| true)?;
            Ok(Vec::from_iter(worker.counts(design.chip)?.lines().filter_map(|line| branch(design, line))))
        };
        let mut all = BTreeSet::new();
        let mut taken = BTreeSet::new();
        for counts in pool::map(jobs, scenes, || (counting.worker(), bench.worker()), run) {
            for (branch, is_taken) in counts.map_err(|Crash(cause)| Error::untestable(cause))? {
                taken.extend(is_taken.then(|| branch.clone()));
                all.insert(branch);
            }
        }
        Ok(Self { branches: all.len(), missed: &all - &taken })
    }

    /// Adds what other scenes have run.
    pub fn extend(&mut self, more: &Self) {
        self.missed.retain(|branch| more.missed.contains(branch));
    }
}

/// One line of Verilator's coverage data, if it is about the user's Verilog, and whether that has run.
fn branch(design: &Design, line: &str) -> Option<(Branch, bool)> {
    let (fields, count) = line.strip_prefix("C '")?.rsplit_once("' ")?;
    let fields: BTreeMap<&str, &str> = fields.split('\u{1}').filter_map(|field| field.split_once('\u{2}')).collect();
    let source = design.sources.iter().find(|source| fields.get("f") == Some(&source.copy.as_str()))?;
    let number = |key: &str| fields.get(key)?.parse().ok();
    let branch = Branch {
        file: source.path.clone(),
        line: number("l")?,
        column: number("n")?,
        kind: fields.get("o")?.to_string(),
    };
    (!source.path.is_empty() && !source.is_vhdl()).then_some((branch, count != "0"))
}
