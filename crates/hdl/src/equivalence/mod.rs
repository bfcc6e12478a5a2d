//! Whether two versions of a chip do the same, for every input from power-on under the bench's clocks.
//!
//! Both netlists become one and-inverter graph, and ABC does all the solving. Matching by names settles most edits at
//! once, and says where the logic has changed. A rename or a new encoding needs a proof over time.

mod aig;
mod operators;
mod pair;
mod pins;
mod side;
mod storage;
mod trigger;

pub use trigger::Trigger;

use crate::cache::Key;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::netlist::Wiring;
use crate::tools::{Tools, abc};
use aig::{Lit, State};
use model::Chipset;
use pair::{Matching, NEW, Obstacle, Pair};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use side::Side;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// Logic is built by following it back, net by net.
const STACK_BYTES: usize = 1 << 29;

const TIME_FOR_NAMES: Duration = Duration::from_secs(10);

/// A trigger is sought for so many of the places that have changed.
const MOST_TRIGGERS: usize = 4;

/// Which ports count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pins {
    /// Every output that both have, with every input free that the board or the configuration does not tie.
    All,
    /// Those that the bench drives and reads.
    Bench,
}

/// A net or register whose own logic is not proved to be as it was.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Changed {
    /// Relative to the core.
    pub file: String,
    pub line: usize,
    pub name: String,
}

#[derive(Clone, Copy)]
pub struct Versions<'a> {
    pub tools: &'a Tools,
    pub old: &'a Design,
    pub new: &'a Design,
    pub pins: Pins,
}

impl Versions<'_> {
    /// What has changed. If that is nothing, they are proved the same. The inner error is why they cannot be compared.
    pub fn changed(self) -> Result<Result<Vec<Changed>, String>> {
        if self.old.fingerprint() == self.new.fingerprint() {
            return Ok(Ok(Vec::new()));
        }
        self.cached("names", Matching::Names, |mut pair| {
            let places = self.failing(&mut pair)?.into_keys();
            Ok(BTreeSet::from_iter(places.map(|(name, place)| self.in_the_core(name, &place))).into_iter().collect())
        })
    }

    /// Whether they can be proved the same from power-on in about this time, whatever their registers are called.
    pub fn are_proved_alike(self, seconds: u64) -> Result<bool> {
        let proof = self.cached(&format!("outputs {seconds}"), Matching::Outputs, |mut pair| {
            let differs = pair.aig.any(&Vec::from_iter(pair.checks.iter().map(|check| check.differs)));
            // The first edge after power-on ends a tick 3.
            let [low, high] = pair.phase;
            let counter = [(low, !low), (high, pair.aig.xor(low, high))];
            pair.states.extend(counter.map(|(variable, next)| State { variable, next, starts_high: true }));
            let aiger = pair.aig.cone(&[differs], &pair.states).aiger(&[differs]);
            let commands = format!("&scl; &lcorr; &scorr; &put; dprove -T {seconds}");
            let answer = || abc::run(self.tools, &aiger, &commands, Duration::from_secs(seconds));
            // It says the second if no flip-flop is left.
            let is_proof =
                |line: &str| line.starts_with("Networks are equivalent") || line.starts_with("UNSATISFIABLE");
            Ok(differs == Lit::FALSE || answer()?.printed.lines().any(is_proof))
        });
        Ok(proof?.unwrap_or(false))
    }

    /// Accesses that make the changed logic act otherwise, as far as they are found in about this time.
    pub fn triggers(self, chipsets: &[Chipset], time: Duration) -> Result<Vec<Trigger>> {
        let found = self.cached(&format!("triggers {chipsets:?} {time:?}"), Matching::Names, |mut pair| {
            let targets = Vec::from_iter(self.failing(&mut pair)?.into_values().take(MOST_TRIGGERS));
            let share = time / targets.len().max(1) as u32;
            let each = targets
                .into_iter()
                .map(|differs| trigger::find(self.tools, &mut pair, differs, chipsets, Instant::now() + share));
            each.filter_map(Result::transpose).collect()
        });
        Ok(found?.unwrap_or_default())
    }

    fn obstacle(self) -> Option<Obstacle> {
        let both = [self.old, self.new];
        let wiring = |design: &Design| (design.board.side.clone(), design.board.wiring.as_ref().map(Wiring::identity));
        if both.iter().any(|design| design.netlist().is_none()) {
            Some("a proof needs a netlist of both".into())
        } else if both.iter().any(|design| design.netlist().is_some_and(|netlist| netlist.has_system_tasks)) {
            Some("it calls system tasks, which no netlist has".into())
        } else if wiring(self.old) != wiring(self.new) {
            Some("the board's wiring from Agnus to Denise has changed".into())
        } else {
            abc::find(self.tools).err().map(|cause| format!("a proof needs ABC, which comes with Yosys: {cause}"))
        }
    }

    /// What `work` makes of both netlists in one graph.
    fn cached<T: Serialize + DeserializeOwned + Send>(
        self,
        question: &str,
        matching: Matching,
        work: impl FnOnce(Pair) -> Result<T> + Send,
    ) -> Result<Result<T, Obstacle>> {
        if let Some(obstacle) = self.obstacle() {
            return Ok(Err(obstacle));
        }
        let build = || {
            let (Some(old), Some(new)) = (side::graph_of(self.old)?, side::graph_of(self.new)?) else {
                return Ok(Err(Obstacle::new()));
            };
            let mut sides = [Side::new(self.old, &old), Side::new(self.new, &new)];
            sides[NEW].guess_renames(&old);
            match Pair::new(sides, matching, self.pins) {
                Ok(pair) => work(pair).map(Ok),
                Err(obstacle) => Ok(Err(self.old.with_real_names(&self.new.with_real_names(&obstacle)))),
            }
        };
        let make = || {
            std::thread::scope(|scope| {
                let thread = std::thread::Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, build)
                    .map_err(Error::of_tool)?;
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        };
        let graphs = [self.old, self.new].map(|design| design.netlist().map_or("", |netlist| &netlist.graph));
        let settings = format!("{question} {:?} {} {}", self.pins, self.old.fingerprint(), self.new.fingerprint());
        self.tools.cache.value(&Key::of(graphs.into_iter().chain([settings.as_str()])), make, |_| true)
    }

    /// The checks that the solver does not prove, one for each name and place.
    fn failing(self, pair: &mut Pair) -> Result<BTreeMap<(String, String), Lit>> {
        let mut checks: BTreeMap<(String, String), Lit> = BTreeMap::new();
        for check in &pair.checks {
            let differs = checks.entry((check.name.clone(), check.place.clone())).or_insert(Lit::FALSE);
            *differs = pair.aig.or(*differs, check.differs);
        }
        if !checks.is_empty() {
            let outputs = Vec::from_iter(checks.values().copied());
            let aiger = pair.aig.cone(&outputs, &[]).aiger(&outputs);
            let answer =
                abc::run(self.tools, &aiger, "ifraig -C 1000; ifraig -C 20000 -p; write_aiger out", TIME_FOR_NAMES)?;
            let proved =
                answer.out.and_then(|aiger| aig::zero_outputs(&aiger)).filter(|proved| proved.len() == outputs.len());
            let mut proved = proved.unwrap_or_default().into_iter();
            checks.retain(|_, _| proved.next() != Some(true));
        }
        Ok(checks)
    }

    fn in_the_core(self, name: String, place: &str) -> Changed {
        let (copy, line) = place.trim_end_matches(": ").rsplit_once(':').unwrap_or_default();
        let source = self.new.sources.iter().find(|source| source.copy == copy && !source.path.is_empty());
        let (file, line) = source.map_or((&self.new.top_path, 1), |source| (&source.path, line.parse().unwrap_or(1)));
        Changed { file: file.clone(), line, name: side::plain(&name) }
    }
}
