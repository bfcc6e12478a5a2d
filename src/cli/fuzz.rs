//! `beamlock fuzz`.

use super::console::{self, Progress};
use super::options::{CoreArgs, ShardArgs};
use crate::formats::{Campaign, Outcome, Reach};
use crate::output::{self, Kind};
use crate::report::{self, count, printable, terminal};
use crate::search::fuzz::{counted_scenes, fuzz, stream_for};
use hdl::error::{Error, Result};
use model::{Chips, Chipset, Video};
use std::path::{Path, PathBuf};

/// Run seeded random scenes, and save each kind of failure shrunk
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock fuzz path/to/core --seed 7 --count 1000
  beamlock fuzz --fault datb-arms")]
pub struct Args {
    #[command(flatten)]
    core: CoreArgs,
    /// The same seed gives the same scenes and the same findings
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many scenes to run
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    count: u32,
    /// The folder for the shrunk scenes
    #[arg(long, value_name = "DIR", default_value = "beamlock-out")]
    out: PathBuf,
    /// Write the findings as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    shard: ShardArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let core = args.core.open();
    super::artifacts::claim_json(args.json.as_deref())?;
    let bench = args.core.bench(core?)?;
    console::print(crate::report::header(&bench));
    let stream = stream_for(&bench, args.seed);
    let scenes = args.count as usize;
    for chips in Chipset::ALL.into_iter().flat_map(|chipset| Video::ALL.map(|video| Chips::new(chipset, video))) {
        if let Some(doubt) = bench.targets.keys().find_map(|&target| bench.doubt(target, chips)) {
            return Err(Error::untestable(doubt));
        }
    }
    if stream.chipsets.is_empty() {
        return Err(Error::untestable("Agnus and Denise claim no chipset in common"));
    }
    let progress = Progress::new(scenes.div_ceil(args.shard.shard.map_or(1, |shard| shard.count)));
    let step = |outcome: &Outcome| {
        if outcome.status.is_failure() {
            progress
                .step(false, format!("{} {}", terminal::styled(outcome.status, outcome.status.name()), outcome.scene))
        } else {
            progress.tick()
        }
    };
    let campaign = fuzz(&bench, &stream, scenes, (args.core.run.jobs(), args.shard.shard), &step);
    drop(progress);
    for path in args.json.iter() {
        output::write_json(path, Kind::Results, &campaign)?;
    }
    publish(&campaign, &args.out, |path, outcome| {
        Some(crate::check::reproduce(&bench, &path.to_string_lossy(), Vec::new(), outcome.target))
    })
}

/// Saves the shrunk scenes and prints the findings. A file with other contents is never replaced.
pub fn publish(campaign: &Campaign, out: &Path, reproduce: impl Fn(&Path, &Outcome) -> Option<String>) -> Result<u8> {
    let mut summary = String::new();
    for finding in &campaign.findings {
        let stem = output::file_stem(&finding.outcome.scene);
        let names =
            (1..).map(|n: u32| out.join(if n == 1 { format!("{stem}.json") } else { format!("{stem}-{n}.json") }));
        let path = names
            .into_iter()
            .find(|path| std::fs::read(path).map_or(true, |old| old == finding.scene.as_bytes()))
            .unwrap_or_default();
        output::write_new(&path, &finding.scene, false)?;
        console::print(format_args!(
            "\n{}",
            terminal::block(&Outcome { reproduce: reproduce(&path, &finding.outcome), ..finding.outcome.clone() })
        ));
        let size = format!("{} and {}", count(finding.sprites, "sprite"), count(finding.writes, "write"));
        summary += &format!(
            "  {} ({}), shrunk to {size}: {}\n",
            printable(&finding.cause),
            count(finding.scenes, "scene"),
            path.display()
        );
    }
    let counted = count(counted_scenes(campaign.summary.values().sum()), "scene");
    for (chip, Reach { branches, missed }) in &campaign.reach {
        let places =
            Vec::from_iter(missed.iter().map(|branch| format!("{}:{} ({})", branch.file, branch.line, branch.kind)));
        let rest =
            if places.is_empty() { String::new() } else { format!("; not {}", report::summary::some_of(&places, 3)) };
        let first = if campaign.stamp.shard.is_some() { "this shard".into() } else { format!("the first {counted}") };
        summary += &printable(&format!(
            "{first} ran {} of {branches} branches of {}{rest}\n",
            branches - missed.len(),
            chip.name()
        ));
    }
    let counts: Vec<String> = campaign.summary.iter().map(|(status, n)| format!("{n} {}", status.name())).collect();
    let (word, status) = report::summary::in_a_word(campaign.exit_code());
    let verdict = terminal::styled(status, word);
    let compared = report::compared(campaign.compared);
    let total = count(campaign.summary.values().sum::<usize>(), "random scene");
    console::print(format_args!(
        "\n{summary}{compared}\n{verdict}: {total} of seed {}: {}\n",
        campaign.seed,
        counts.join(", ")
    ));
    Ok(campaign.exit_code())
}
