//! `beamlock mutate`.

use super::console::{self, Progress};
use super::options::{CoreArgs, SceneArgs, ShardArgs};
use crate::formats::{Detection, Grades, MutantResult};
use crate::gate;
use crate::output::{self, Kind};
use crate::report::files::write_scene;
use crate::report::{count, printable};
use crate::scene::Body;
use crate::search::mutate::{Grader, Population};
use hdl::error::{Error, Result};
use hdl::mutants::DELAYED;
use std::path::PathBuf;

/// Grade the scenes: break the core in small ways, and count how many they catch
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock mutate path/to/core --count 100
  beamlock mutate --file 'denise_ham.sv' --scene 'ham*' --count 5")]
pub struct Args {
    #[command(flatten)]
    core: CoreArgs,
    #[command(flatten)]
    scenes: SceneArgs,
    /// Files to mutate; may be repeated [default: every Verilog file of the chips]
    #[arg(long, value_name = "GLOB")]
    file: Vec<glob::Pattern>,
    /// How many mutants to sample
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    /// Picks the sample
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Try each survivor on this many random scenes, to see if it behaves differently at all
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(..=100_000))]
    random_scenes: u32,
    /// Then search this long for a scene that shows it
    #[arg(long, value_name = "SECONDS", default_value_t = 3, value_parser = clap::value_parser!(u64).range(..=86_400))]
    search: u64,
    /// Write a scene for each survivor that one can catch into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write every mutant's fate as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    shard: ShardArgs,
}

fn place(mutant: &MutantResult) -> String {
    let change = if mutant.to.is_empty() {
        format!("without `{}`", mutant.from)
    } else if mutant.to.starts_with(DELAYED) {
        format!("`{}` through one more register", mutant.from)
    } else if mutant.from.is_empty() {
        format!("with `{}`", mutant.to)
    } else {
        format!("`{}` to `{}`", mutant.from, mutant.to)
    };
    printable(
        &format!("{}:{}:{}: {change}", mutant.file, mutant.line, mutant.column)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
    )
}

pub fn run(args: &Args) -> Result<u8> {
    let scenes = args.scenes.select();
    let core = args.core.open();
    super::artifacts::claim_json(args.json.as_deref())?;
    let mut scenes = scenes?;
    let bench = args.core.bench(core?)?;
    for scene in &mut scenes {
        if let Body::Program(program) = &mut scene.body {
            **program = bench.fitted(program);
        }
    }
    let scenes = SceneArgs::written_out(&scenes)?;
    console::print(crate::report::header(&bench));
    let population = Population::of(&bench, &args.file)?;
    let shard = args.shard.shard;
    let grader = Grader {
        bench: &bench,
        seed: args.seed,
        count: args.count as usize,
        random_scenes: args.random_scenes as usize,
        search_time: std::time::Duration::from_secs(args.search),
        shard,
    };
    let progress = Progress::new(grader.count.min(population.len()).div_ceil(shard.map_or(1, |shard| shard.count)));
    let step = |mutant: &MutantResult| {
        progress.step(
            false,
            format!("{:17} {}", serde_json::json!(mutant.fate).as_str().unwrap_or_default(), place(mutant)),
        )
    };
    let grade = grader.run(&population, scenes, args.core.run.jobs(), &step)?;
    drop(progress);
    for path in args.json.iter() {
        output::write_json(path, Kind::Results, &grade)?;
    }
    for mutant in grade.mutants.iter().filter(|mutant| mutant.fate == Detection::Survived) {
        if let (Some(out), Some(name), Some(scene)) = (&args.out, &mutant.scene, &mutant.offered) {
            write_scene(out, name, scene)?;
        }
    }
    publish(&grade)
}

/// A grade is a measurement, not a verdict on the core, so the exit code is 0 if there is one.
pub fn publish(grade: &Grades) -> Result<u8> {
    let of = |fate: Detection| grade.mutants.iter().filter(move |mutant| mutant.fate == fate);
    let survivors = [
        (Detection::Survived, "survivors that a new scene catches, which are holes in the scenes; --out writes those"),
        (Detection::Tolerated, "survivors that change only disputed or waived behaviour, or repair a mismatch"),
        (
            Detection::Indistinguishable,
            "survivors that no scene tells from the original, and that are not proved equivalent",
        ),
    ];
    for (fate, title) in survivors.into_iter().filter(|&(fate, _)| of(fate).count() > 0) {
        console::print(format_args!("\n{title}:\n"));
        for mutant in of(fate) {
            let scene =
                mutant.scene.iter().map(|scene| format!(" (shows in {})", printable(scene))).collect::<String>();
            console::print(format_args!("  {}{scene}\n      {}\n", place(mutant), printable(&mutant.source)));
        }
    }
    let caught = of(Detection::Killed).count();
    let equivalent = of(Detection::Equivalent).count();
    let invalid = of(Detection::Invalid).count();
    if invalid == grade.mutants.len() && grade.stamp.shard.is_none() {
        return Err(Error::untestable("no mutant could be built, so the scenes get no grade"));
    }
    for (chip, &scenes) in &grade.scenes {
        console::print(format_args!("\n{} ran {}", chip.name(), count(scenes, "scene")));
    }
    let share = |total: usize| format!("{caught} of {total} ({:.1}%)", 100.0 * caught as f64 / total.max(1) as f64);
    let sampled = format!(
        "{} sampled from {}, of which {invalid} did not build and {equivalent} are proved equivalent",
        count(grade.mutants.len(), "mutant"),
        grade.possible
    );
    let changing = share(caught + of(Detection::Survived).count() + of(Detection::Tolerated).count());
    console::print(format_args!(
        "\n{sampled}\ncaught {}; of those seen to change behaviour, {changing}\n",
        share(grade.mutants.len() - invalid - equivalent)
    ));
    Ok(gate::EXIT_PASS)
}
