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
    let Some((mut time, mut signal)) = differing.min() else {
        return format!("an output of `{}` in {}", design.top, design.top_path);
    };
    let mut trail = Trail { catalogue: Catalogue::with_translated_vhdl(design), one, other, passed: BTreeSet::new() };
    while let Some(earlier) = trail.cause(&signal, time) {
        (time, signal) = earlier;
    }
    let names = other.aliases(&signal);
    let places = names.iter().filter_map(|name| Some((trail.catalogue.place_of(name)?, name)));
    match places.min_by_key(|((rank, ..), _)| *rank) {
        Some(((_, file, line), name)) => format!("`{name}` ({file}:{line})"),
        None => format!("`{signal}`"),
    }
}

impl Trail<'_> {
    /// A signal that `signal` reads and that differs by `time`, with the time at which it began to.
    fn cause(&mut self, signal: &str, time: u64) -> Option<(u64, String)> {
        let mut waiting = vec![signal.to_string()];
        let mut causes = Vec::new();
        while let Some(name) = waiting.pop() {
            for alias in self.other.aliases(&name) {
                self.passed.insert(alias.clone());
                for read in self.catalogue.drivers(&alias).into_iter().flat_map(|(_, reads)| reads) {
                    match self.one.differing_spans(self.other, &read) {
                        _ if self.passed.contains(&read) => {}
                        // A memory has no waves, so what is written into it counts in its place.
                        None => waiting.push(read),
                        Some(spans) => {
                            causes.extend(spans.into_iter().rfind(|span| span.start <= time).map(|span| (span, read)))
                        }
                    }
                }
            }
        }
        let (span, name) = causes.into_iter().max_by_key(|(span, _)| span.end.min(time))?;
        Some((span.start, name))
    }
}
