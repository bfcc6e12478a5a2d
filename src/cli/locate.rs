//! `beamlock locate`.

use super::check::{RunArgs, Terminal};
use super::console::{self, Progress};
use crate::bench::{Bench, Designs};
use crate::check::{self, Agenda, Finished, Request, Setup};
use crate::formats::{Located, Results, Stamp};
use crate::gate::{self, Extent, Plan, Reference, Status};
use crate::interrupt;
use crate::output::{self, Kind};
use crate::reference::Source;
use crate::report::{suspects, terminal};
use crate::search::locate::{Goal, Locator, Step};
use cosim::Target;
use hdl::error::{Error, ErrorKind, Result};
use hdl::simulator::Builder;
use model::{Chip, Quirk, Quirks};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// Name the line of RTL that a failure comes from, and try to find the fix
#[derive(clap::Args)]
#[group(id = "locate")]
#[command(
    about = "Name the line of RTL that a failure comes from, and try to find the fix",
    after_help = "It runs `check` first, and exits as that does. Ctrl-C ends the search and shows what it has.

Examples:
  beamlock locate path/to/core --against HEAD --patch fix.patch
  beamlock locate path/to/core --cause even-attach
  beamlock locate --fault attach-order"
)]
pub struct Args {
    #[command(flatten)]
    check: RunArgs,
    /// Look for this named cause, for `unexplained`, or for a group such as `unexplained: sprite pixels` [default: all that fails]
    #[arg(long, value_name = "CAUSE", value_parser = cause)]
    cause: Option<String>,
    /// Give up after this many edits
    #[arg(long, value_name = "N", default_value_t = 1750)]
    trials: usize,
    /// Write the patch here, if one is found, for `git apply` in the core's folder
    #[arg(long, value_name = "FILE")]
    patch: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "patch")]
    force: bool,
    /// Write the suspects as SARIF
    #[arg(long, value_name = "FILE")]
    sarif: Option<PathBuf>,
}

fn cause(name: &str) -> Result<String, String> {
    if name.starts_with("unexplained") { Ok(name.into()) } else { Ok(super::options::quirk(name)?.name().into()) }
}

pub fn run(args: &Args) -> Result<u8> {
    let mut outputs = Vec::from_iter(args.sarif.clone().map(|path| (path, Kind::Sarif)));
    if let Some(path) = &args.patch {
        output::claim_new(path, args.force)?;
        if output::is_free(path, Kind::Patch) {
            outputs.push((path.clone(), Kind::Patch));
        }
    }
    let request = args.check.request(false, outputs)?;
    let terminal = Terminal::new(args.check.report.verbose, false);
    let (mut run, goal) = match check::run(&request, &Agenda::default(), &terminal) {
        Ok(run) => goal_of(args, &run).map(|goal| (run, goal))?,
        Err(cause) if cause.kind() == ErrorKind::Untestable => failing_the_probe(&request, &terminal, cause)?,
        Err(cause) => return Err(cause),
    };
    let located = match goal {
        Some(goal) => search(args, &request, &run, &goal)?,
        None => {
            Located { remarks: vec!["no scene mismatches, so there is nothing to locate".into()], ..Located::default() }
        }
    };
    let patch = located.suspects.iter().find_map(|suspect| suspect.patch.clone());
    run.results.located = Some(located);
    let report = &args.check.report;
    let code = match (&args.cause, &run.results.located) {
        (Some(cause), Some(located)) if !report.verbose => {
            let group = run.results.causes.iter().find(|group| group.cause.starts_with(cause.as_str()));
            let example = group.and_then(|group| run.results.example(group)).map(terminal::block).unwrap_or_default();
            console::print(format_args!("\n{example}{}\n", suspects::text(located, false)));
            report.write(&run.results, &run.figures)?
        }
        _ => report.publish(&run.results, &run.figures, &[])?,
    };
    for path in args.sarif.iter() {
        output::write_json(path, Kind::Sarif, &suspects::sarif(&run.results))?;
    }
    match (&args.patch, patch) {
        (Some(path), Some(patch)) => output::write_new(path, &patch, args.force)?,
        (Some(path), None) => {
            console::inform(format_args!("note: no patch was found, so none is in {}", path.display()))
        }
        (None, _) => {}
    }
    Ok(code)
}

fn goal_of(args: &Args, run: &Finished) -> Result<Option<Goal>> {
    let failing = run.results.failing().filter(|group| group.status == Status::Mismatch);
    let ranked: Vec<&str> = failing.map(|group| group.cause.as_str()).collect();
    let is_vetted = run.source.is_some() || !run.bench.core.config.accept.anywhere().is_empty();
    Goal::choose(&run.results.results, &ranked, args.cause.as_deref(), is_vetted)
}

/// A run without verdicts, if `cause` is that a chip builds and fails the probe. Otherwise that error.
fn failing_the_probe(request: &Request, terminal: &Terminal, cause: Error) -> Result<(Finished, Option<Goal>)> {
    let Setup { core, options, .. } = &request.setup;
    let builder = Builder::new()?;
    let bench = Bench::built(core, &builder, options, &Designs::new(core, &builder, &options.targets)?);
    let fails = |&chip: &Chip| bench.build(chip).is_some() && bench.with_choice(0, &[Target::alone(chip)]).is_err();
    let Some(chip) = Chip::ALL.into_iter().find(fails) else { return Err(cause) };
    console::print(crate::report::header(&bench));
    let source = check::reference(&request.against, &bench, &[], terminal)?;
    let plan = Plan { extent: Extent { has_unchecked_chip: true, ..Extent::default() }, ..Plan::default() };
    let decision = gate::decide(&plan, &BTreeMap::new(), &Reference::new(), &bench.policy());
    let mut results = Results::new(Stamp::of("check", &bench, &[], None), Vec::new(), &decision);
    results.unchecked.insert(chip, cause.to_string());
    let goal = Goal { target: Target::alone(chip), chip, scenes: BTreeSet::new(), others: Quirks::NONE, only: None };
    Ok((Finished { results, figures: Default::default(), bench, source }, Some(goal)))
}

fn search(args: &Args, request: &Request, run: &Finished, goal: &Goal) -> Result<Located> {
    interrupt::catch();
    let progress = Progress::new(args.trials);
    let baseline = run.source.as_ref().and_then(Source::baseline);
    let locator = Locator {
        bench: &run.bench,
        earlier: run.source.as_ref().and_then(Source::bench),
        recorded: &|scene, target| baseline?.digest(scene, target),
        recorded_quirks: &|scene, target| baseline?.quirks(scene, target),
        recorded_alignment: baseline.and_then(|baseline| baseline.alignment(goal.target)),
        scenes: &request.scenes,
        outcomes: &run.results.results,
        jobs: request.jobs,
        trials: args.trials,
        is_stopped: &interrupt::has_come,
        step: &|step| match step {
            Step::Doing(doing) => progress.announce(doing),
            Step::Planned(variants) => progress.restart(variants),
            Step::Tried => progress.tick(),
        },
    };
    let mut located = locator.run(goal)?;
    if let Some(only) = goal.only.as_ref()
        && args.cause.is_none()
    {
        let what = if Quirk::named(only).is_some() { format!("`{only}`") } else { "what is unexplained".into() };
        located
            .remarks
            .push(format!("the core has many causes, and the search was for {what}; --cause chooses another"));
    }
    Ok(located)
}
