//! The commands that a report offers after a failure.

use super::Args;
use crate::bench::Bench;
use crate::formats::Results;
use crate::gate::Status;
use crate::report;

/// This command line with another verb, and without the flags that only `check` acts on.
fn own_command(verb: &str, more: &[&str]) -> String {
    let own: Vec<String> = std::env::args_os().skip(2).map(|word| word.to_string_lossy().into_owned()).collect();
    let kept =
        own.iter().map(String::as_str).filter(|word| !["--accept", "--update-baseline", "--coverage"].contains(word));
    report::command([verb].into_iter().chain(kept).chain(more.iter().copied()))
}

/// What to run after a failure, each with what it is for. The last is the likeliest to be wanted.
pub fn next_commands(args: &Args, bench: &Bench, results: &Results) -> Vec<(String, &'static str)> {
    let first = results.failing().next().filter(|group| group.status == Status::Mismatch);
    let Some(first) = first.filter(|_| !args.watch && args.shard.shard.is_none()) else { return Vec::new() };
    let is_adoption =
        bench.core.tree.folder.is_some() && args.run.against.is_none() && args.run.baseline.is_none() && !args.accept;
    let locate = (own_command("locate", &[]), "To find the line that this comes from:");
    if is_adoption && results.failing().all(|group| group.quirk().is_some()) {
        let cause = if args.cause.is_some() { &[][..] } else { &["--cause", &first.cause] };
        let of_first = (own_command("locate", cause), "To find the line of the first cause:");
        if args.cause.is_some() {
            return vec![of_first];
        }
        let accept = (own_command("check", &["--accept"]), "To live with today's causes, and fail only for new ones:");
        return vec![of_first, accept];
    }
    vec![locate]
}
