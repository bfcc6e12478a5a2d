//! `beamlock shrink`.

use super::console;
use super::options::CoreArgs;
use crate::error::{Error, Result};
use crate::lockstep::{Outcome, Target};
use crate::output;
use crate::report::{count, terminal};
use crate::scene::{self, draft::Draft};
use crate::search::shrink::shrink;
use std::path::PathBuf;

/// Reduce a failing scene to a minimal one with the same mismatch
#[derive(clap::Args)]
#[command(after_help = "Example:\n  beamlock shrink --fault attach-order --scene attach-pairs --out small.json")]
pub struct Args {
    #[command(flatten)]
    core: CoreArgs,
    /// A scene file or a built-in name
    #[arg(long, value_name = "S")]
    scene: String,
    /// The scene file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<u8> {
    let scene = scene::select_one(&args.scene)?;
    output::must_be_apart([args.out.as_path()], scene.path.as_deref().into_iter().chain(args.core.core.as_deref()))?;
    let bench = args.core.bench()?;
    console::print(crate::report::header(&bench));
    let worker = bench.brief_worker();
    let outcomes: Vec<Outcome> = worker.check(&scene).into_iter().map(|(outcome, _)| outcome).collect();
    let Some(failure) = outcomes
        .iter()
        .filter(|outcome| outcome.status.is_failure())
        .min_by_key(|outcome| outcome.target == Target::Chipset)
    else {
        let status = crate::report::results::worst(&outcomes).name();
        return Err(Error::input(format!(
            "{}: the scene does not fail on this core ({status}), so there is nothing to shrink",
            args.scene
        )));
    };
    let (small, outcome) = shrink(&worker, Draft::of(&scene), failure, failure.groups());
    let (name, description) = (
        format!("{}-shrunk", scene.name),
        format!("The least of {} that shows: {}.", scene.name, outcome.groups().join(", ")),
    );
    output::write_new(&args.out, &small.to_json(&name, &description), args.force)?;
    let (mut outcome, _) =
        bench.worker().check_target(&small.scene(&name, ""), outcome.target, outcome.causes.iter().copied().collect());
    outcome.reproduce = Some(super::check::reproduce(&bench, &args.out.to_string_lossy(), outcome.target));
    let size =
        format!("{} and {} beyond the defaults", count(small.sprites(), "sprite"), count(small.write_count(), "write"));
    console::print(format_args!("\n{}\nwrote {}: {size}\n", terminal::block(&outcome), args.out.display()));
    Ok(0)
}
