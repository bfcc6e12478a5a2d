//! `beamlock bisect`.

use super::console;
use super::options::{SceneArgs, TargetArgs};
use crate::cores::config::{self, Config};
use crate::cores::git::{Commit, Repository};
use crate::formats::bisect::Label;
use crate::output::{self, Kind};
use crate::reference::History;
use crate::report::summary::some_of;
use crate::report::{count, printable};
use crate::search::bisect::{Bisection, Bisector, Change, Direction, Effect, Memory, delta};
use hdl::error::{Error, Result};
use hdl::simulator::Builder;
use model::Quirk;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// Lines of a diff that are printed. The JSON file has them all.
const DIFF_LINES: usize = 120;
/// What a commit does to a cause that it takes from some scenes, and not from all.
const PARTLY: &str = "partly mends";

/// Find the commits at which scenes change their verdict, for better or worse
#[derive(clap::Args)]
#[command(after_help = "Sources are read from git's objects. The work tree and HEAD are not touched.

Examples:
  beamlock bisect path/to/repo --from v1 --to HEAD --scene timing-data-sweep
  beamlock bisect path/to/repo --from v1 --to HEAD")]
pub struct Args {
    /// A git repository, or the core's folder in one
    #[arg(value_name = "REPO")]
    repository: PathBuf,
    /// One end of the range
    #[arg(long, value_name = "REV")]
    from: String,
    /// The other end
    #[arg(long, value_name = "REV")]
    to: String,
    #[command(flatten)]
    scenes: SceneArgs,
    #[command(flatten)]
    run: TargetArgs,
    /// A beamlock.toml for revisions that have none [default: the work tree's]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Visit every revision whose RTL differs, to see changes that are undone within the range too
    #[arg(long)]
    every: bool,
    /// Write the changes as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<u8> {
    let scenes = args.scenes.select();
    let file =
        args.config.clone().or_else(|| Some(args.repository.join(config::FILE_NAME)).filter(|file| file.exists()));
    let config = file.as_deref().map(Config::load).transpose();
    super::artifacts::claim_json(args.json.as_deref())?;
    let scenes = scenes?;
    let config = config?.unwrap_or_default();
    let repository = Repository::open(&args.repository)?;
    let from = repository.commit(&args.from)?;
    let to = repository.commit(&args.to)?;
    let line = repository.line(&from, &to)?.or(repository.line(&to, &from)?).filter(|line| line.len() > 1);
    let line = line.ok_or_else(|| {
        Error::input(format!("{} and {} span no range: one must be an ancestor of the other", from.short(), to.short()))
    })?;

    let step = |commit: &Commit, problem: Option<&Error>| match problem {
        None => console::inform(format_args!("testing  {}", commit.short())),
        Some(cause) => console::inform(format_args!(
            "skipping {}: {}",
            commit.short(),
            printable(&cause.to_string().lines().take(2).collect::<Vec<_>>().join(" "))
        )),
    };
    let builder = Builder::new()?;
    let mut memory = Memory::default();
    let bisector = Bisector {
        history: History {
            repository: &repository,
            builder: &builder,
            config,
            config_name: config::FILE_NAME,
            project: args.run.project.clone(),
        },
        scenes: &scenes,
        options: args.run.options(),
        jobs: args.run.jobs(),
        every: args.every,
        step: &step,
    };
    let bisection = bisector.run(&mut memory, &line)?;
    if let Some(path) = &args.json {
        output::write_json(path, Kind::Results, &bisection.stored(&line, &builder.toolchain.version))?;
    }
    let Bisection { changes, scenes: compared, targets } = bisection;
    let names: Vec<&str> = targets.iter().map(|target| target.name()).collect();
    let extent = format!("{} on {}", count(compared, "scene"), names.join(", "));
    if changes.is_empty() {
        return Err(Error::input(format!(
            "the scenes behave the same at {} and at {} ({extent}), so there is nothing to bisect{}",
            from.short(),
            to.short(),
            if args.every { "" } else { "; --every finds changes that are undone in between" }
        )));
    }
    for change in changes.iter() {
        console::print(printable(&details(change).replace('\t', "    ")));
    }
    console::print(format_args!(
        "\ncompared {extent}\n{} in {}, found with {}:\n",
        count(changes.len(), "change"),
        count(line.len() - 1, "commit"),
        count(memory.builds(), "build")
    ));
    for change in changes.iter() {
        console::print(printable(&format!("  {}\n    {}\n", title(change), verdict(change))));
    }
    Ok(0)
}

fn title(change: &Change) -> String {
    let commit = &change.commit;
    match change.untestable.len() {
        0 => format!("{} {} {}", commit.short(), commit.date, commit.subject),
        n => format!(
            "one of {} commits in the range {}..{}; those before its end cannot be tested",
            n + 1,
            change.parent.short(),
            commit.short()
        ),
    }
}

fn verdict(change: &Change) -> String {
    let label = match change.label {
        Label::Fix => "a fix",
        Label::Regression => "a regression",
        Label::Both => "both a fix and a regression",
        Label::Change => "neither a fix nor a regression",
    };
    let scenes = |wanted: fn(&Effect) -> bool| {
        change.effects.iter().filter(|effect| wanted(effect)).map(|effect| &effect.scene).collect::<BTreeSet<_>>().len()
    };
    let counts = [
        (change.better, "better"),
        (change.worse, "worse"),
        (scenes(|effect| !effect.before.runs), "run for the first time"),
        (scenes(|effect| !effect.after.runs), "no longer run"),
        (
            scenes(|effect| takes_sides(effect) && !effect.after.allowed.is_subset(&effect.before.allowed)),
            "now disputed or waived",
        ),
    ];
    let counts = counts.into_iter().filter(|&(n, _)| n > 0).map(|(n, what)| format!("{} {what}", count(n, "scene")));
    let moved = (!change.moved.is_empty()).then(|| format!("{} moved", count(change.moved.len(), "constant")));
    let is_undone = moved.is_none() && change.effects.iter().all(|effect| effect.undone);
    let undone = is_undone.then(|| "undone or replaced later".to_string());
    [label.into()].into_iter().chain(counts).chain(moved).chain(undone).collect::<Vec<String>>().join("; ")
}

/// True if the scene fails neither before nor after, so that only its disputed and waived quirks change.
fn takes_sides(effect: &Effect) -> bool {
    [&effect.before, &effect.after].iter().all(|behaviour| behaviour.runs && behaviour.causes.is_empty())
}

/// What an effect does to which cause.
fn deeds<'a>(change: &Change, effect: &'a Effect) -> Vec<(String, &'a str)> {
    let with = |verb: &str, cause: &'a String| (verb.to_string(), cause.as_str());
    if !effect.before.runs || !effect.after.runs {
        return effect.after.causes.iter().map(|cause| with("first runs scenes that show", cause)).collect();
    }
    if takes_sides(effect) {
        let before = &effect.before.allowed;
        let after = &effect.after.allowed;
        let taken = after.difference(before).map(|quirk| with("brings in the disputed or waived", quirk));
        return taken
            .chain(before.difference(after).map(|quirk| with("removes the disputed or waived", quirk)))
            .collect();
    }
    let (mut gone, mut come) = delta(&effect.before, &effect.after);
    let Direction { is_better, is_worse } = effect.direction();
    // A cause that an opaque failure covers or uncovers is not known to have changed.
    gone.retain(|cause| is_better && (!effect.after.is_opaque() || Quirk::named(cause).is_none()));
    let is_seen_to_come = |cause: &&String| !effect.before.is_opaque() || Quirk::named(cause).is_none();
    let is_lesser = is_better && !gone.is_empty() && !effect.before.is_opaque();
    come.retain(|cause| (is_worse || is_lesser) && is_seen_to_come(cause));
    let arrival = if is_worse { "introduces" } else { "leaves the lesser" };
    let fixed = gone.iter().map(|&cause| match change.remaining.get(cause) {
        Some(0) => with("fixes", cause),
        _ => with(PARTLY, cause),
    });
    let verb = if is_worse {
        "worsens"
    } else if is_better {
        "lessens"
    } else {
        "changes"
    };
    let same = effect.after.causes.iter().filter(|_| gone.is_empty() && come.is_empty()).map(|cause| with(verb, cause));
    fixed.chain(come.iter().map(|&cause| with(arrival, cause))).chain(same).collect()
}

fn details(change: &Change) -> String {
    let mut text = format!("\ncommit {}\n  {}\n", title(change), verdict(change));
    if !change.untestable.is_empty() {
        for commit in change.untestable.iter().chain([&change.commit]) {
            text += &format!("  candidate {} {}\n", commit.short(), commit.subject);
        }
    }
    let mut behaviours: BTreeMap<(String, &str), BTreeSet<String>> = BTreeMap::new();
    for effect in &change.effects {
        let verdict = match (effect.before.causes.is_empty(), effect.after.causes.is_empty()) {
            (true, true) => "",
            (true, _) if effect.before.runs => " now fails",
            (_, true) => " now passes",
            _ => "",
        };
        for deed in deeds(change, effect) {
            behaviours.entry(deed).or_default().insert(format!("{}{verdict}", effect.scene));
        }
    }
    for ((verb, cause), scenes) in behaviours {
        let about = Quirk::named(cause).map_or_else(String::new, |quirk| format!(": {}", quirk.summary()));
        text += &format!("  {verb} {cause}{about}\n    {}\n", some_of(&Vec::from_iter(scenes), 4));
        if let Some(&left) = change.remaining.get(cause)
            && verb == PARTLY
        {
            text += &format!("    it is still seen, or may be hidden, in {}\n", count(left, "scene"));
        }
    }
    text.extend(change.moved.iter().map(|change| format!("  {change}\n")));
    text += "\n";
    text.extend(change.diff.lines().take(DIFF_LINES).map(|line| format!("{}\n", line.trim_end())));
    if change.diff.lines().count() > DIFF_LINES {
        text += &format!("… the rest is in: git diff {} {}\n", change.parent.short(), change.commit.short());
    }
    text
}
