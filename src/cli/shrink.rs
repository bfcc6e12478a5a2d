//! `beamlock shrink`.

use super::console::{self, Progress};
use super::options::{CoreArgs, ProgramArgs};
use crate::diagnose::{Checked, Event};
use crate::formats::Outcome;
use crate::output;
use crate::report::{count, terminal};
use crate::scene::Body;
use crate::scene::draft::Draft;
use crate::search::cut::failing_frames;
use crate::search::shrink::shrink;
use cosim::Target;
use hdl::error::Result;
use std::path::PathBuf;

/// Reduce a failing scene to a minimal one with the same mismatch
#[derive(clap::Args)]
#[command(after_help = "Example:\n  beamlock shrink --fault attach-order --scene attach-pairs --out small.json")]
pub struct Args {
    #[command(flatten)]
    core: CoreArgs,
    /// A scene file, a program or a built-in name
    #[arg(long, value_name = "S")]
    scene: String,
    /// The scene file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    program: ProgramArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let scene = args.program.select_one(&args.scene)?;
    let bench = args.core.bench(args.core.open()?)?;
    console::print(crate::report::header(&bench));
    let worker = bench.brief_worker();
    let progress = Progress::new(1);
    let all = worker.check_watched(&scene, &bench.targets.keys().copied().collect(), &|event| {
        if let Event::Frame(frame) = event {
            progress.of_frames(&scene.name)(frame);
        }
    });
    drop(progress);
    let failures = all.iter().filter(|checked| checked.outcome.status.is_failure());
    let Some(checked) = failures.min_by_key(|checked| checked.outcome.target == Target::Chipset) else {
        let outcomes: Vec<Outcome> = all.into_iter().map(|checked| checked.outcome).collect();
        let status = crate::gate::worst(outcomes.iter().map(Outcome::status)).name();
        let cause = outcomes.iter().find_map(|outcome| outcome.message.as_ref()).map(|cause| format!(": {cause}"));
        let cause = cause.filter(|_| status == "unsupported").unwrap_or_default();
        return Err(scene
            .error(format!("the scene does not fail on this core ({status}{cause}), so there is nothing to shrink")));
    };
    let (draft, failure) = match &scene.body {
        Body::Written(written) => (Draft::of(&written.stimulus, written.staged_writes), checked.outcome.clone()),
        Body::Program(program) => failing_frames(&worker, program, &checked.outcome)
            .ok_or_else(|| scene.error("the failure does not show once the program's code is taken out of memory"))?,
    };
    let (small, outcome) = shrink(&worker, draft, &failure, failure.groups());
    let name = format!("{}-shrunk", scene.name);
    let description = format!("The least of {} that shows: {}.", scene.name, outcome.groups().join(", "));
    output::write_new(&args.out, &small.to_json(&name, &description), args.force)?;
    let Checked { mut outcome, .. } =
        bench.worker().check_target(&small.scene(&name), outcome.target, outcome.causes.iter().copied().collect());
    outcome.reproduce = Some(crate::check::reproduce(&bench, &args.out.to_string_lossy(), Vec::new(), outcome.target));
    let size =
        format!("{} and {} beyond the defaults", count(small.sprites(), "sprite"), count(small.write_count(), "write"));
    console::print(format_args!("\n{}\nwrote {}: {size}\n", terminal::block(&outcome), args.out.display()));
    Ok(0)
}
