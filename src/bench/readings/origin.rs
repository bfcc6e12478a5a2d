//! Follows a difference between two readings of a chip back from its outputs, to the signal at which it starts.

use cosim::waves::ChipWaves;
use hdl::design::Design;
use hdl::mutants::Catalogue;
use hdl::syntax::verilog::Direction;
use std::collections::BTreeSet;

struct Trail<'a> {
    catalogue: Catalogue<'a>,
    one: &'a ChipWaves,
    /// Those of the source text, which have all its names.
    other: &'a ChipWaves,
    passed: BTreeSet<String>,
}

/// The signal and its place, in words.
pub fn find(design: &Design, one: &ChipWaves, other: &ChipWaves) -> String {
    let outputs = design.binding.bound.iter().filter(|bound| bound.role.direction != Direction::Input);
    let outputs = outputs.map(|bound| &bound.port).chain(&design.binding.to_board);
    let differing = outputs.filter_map(|port| Some((one.differing_spans(other, port)?.first()?.start, port.clone())));
    let mut waiting = Vec::from_iter(differing);
    let mut trail = Trail { catalogue: Catalogue::with_translated_vhdl(design), one, other, passed: BTreeSet::new() };
    // An x in the text comes first. Otherwise it is the earliest signal that reads none which differs.
    let mut ends = Vec::new();
    while let Some((time, signal)) = waiting.pop() {
        if trail.passed.contains(&signal) {
            continue;
        }
        let causes = trail.causes(&signal, time);
        for name in other.aliases(&signal) {
            if let Some((rank, file, line)) = trail.catalogue.place_of(&name) {
                ends.push(((rank > 0, !causes.is_empty(), time, rank), format!("`{name}` ({file}:{line})")));
            }
        }
        waiting.extend(causes);
    }
    ends.into_iter()
        .min()
        .map_or_else(|| format!("an output of `{}` in {}", design.top, design.top_path), |(_, words)| words)
}

impl Trail<'_> {
    /// The signals that `signal` reads and that differ by `time`, each with the time at which it last began to.
    fn causes(&mut self, signal: &str, time: u64) -> Vec<(u64, String)> {
        let mut waiting = vec![(signal.to_string(), time.saturating_sub(1))];
        let mut own = BTreeSet::new();
        let mut causes = Vec::new();
        while let Some((name, since)) = waiting.pop() {
            let aliases = self.other.aliases(&name);
            own.extend(aliases.iter().cloned());
            let sites =
                aliases.iter().flat_map(|alias| [self.catalogue.drivers(alias), self.catalogue.connections(alias)]);
            let reads = BTreeSet::from_iter(sites.flatten().flat_map(|(_, reads)| reads));
            for read in reads.into_iter().filter(|read| !own.contains(read)) {
                match self.one.differing_spans(self.other, &read) {
                    // A memory has no waves, so what was written into it at any time counts in its place.
                    None => waiting.push((read, 0)),
                    Some(spans) => {
                        let last = spans.into_iter().rfind(|span| span.start <= time && span.end > since);
                        causes.extend(last.map(|span| (span.start, read)));
                    }
                }
            }
        }
        self.passed.extend(self.other.aliases(signal));
        causes
    }
}
