//! `beamlock replay`.

use super::artifacts::ReportArgs;
use super::console;
use super::options::ChipsetName;
use crate::cores::config::Config;
use crate::diagnose::{Checked, Depth, conclude, judge_capture};
use crate::formats::{Calibration, CoreStamp, Results, Stamp};
use crate::gate::{self, Cut, Gap, Plan, Reference};
use crate::input;
use crate::policy::Policy;
use crate::report::{self, count, printable};
use crate::scene::asm::Symbols;
use crate::scene::import::register_writes;
use crate::vectors::capture::{self, Settings};
use cosim::dut::Dut;
use cosim::replay::Replay;
use cosim::{Crash, Target};
use hdl::error::{Error, Result};
use model::Chip;
use std::path::PathBuf;

/// Check a VCD or FST of Denise's pins from any simulator; needs no Verilator
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock replay pins.vcd
  beamlock replay system.fst --scope minimig.DENISE1 --set BPLCON1=0 --out report")]
pub struct Args {
    /// The VCD or FST file
    waveform: PathBuf,
    /// The scope with Denise's pins, or the end of its path [default: the one that has them]
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// The chipset, if no `ecs` or `aga` pin gives it
    #[arg(long, ignore_case = true)]
    chipset: Option<ChipsetName>,
    /// The output latency in ticks [default: measured on the lines without sprites]
    #[arg(long, value_name = "TICKS", value_parser = clap::value_parser!(u16).range(..64))]
    latency: Option<u16>,
    /// The slot of the strobe pin [default: measured likewise]
    #[arg(long, value_name = "SLOT", allow_negative_numbers = true, value_parser = clap::value_parser!(i16).range(-113..=113))]
    strobe_slot: Option<i16>,
    /// A register's value from before the capture; may be repeated
    #[arg(long, value_name = "REG=VALUE")]
    set: Vec<String>,
    /// A beamlock.toml with port roles and accepted quirks
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Fail for a side of a disputed case too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    report: ReportArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let path = &args.waveform;
    let name = args.waveform.display().to_string();
    let waveform = input::open(path);
    let config = args.config.as_deref().map(Config::load).transpose();
    args.report.files().claim(Vec::new())?;
    args.report.files().remove_evidence()?;
    let config = waveform.and(config)?.unwrap_or_default();
    let given = args.set.iter().map(|set| {
        register_writes(set, &Symbols::default()).map_err(|cause| Error::input(format!("--set {set}: {cause}")))
    });
    let given = given.collect::<Result<Vec<_>>>()?.concat();
    let (scope, capture) = capture::read(
        path,
        &Settings {
            scope: args.scope.as_deref(),
            ports: config.rtl.chip(Chip::Denise),
            chipset: args.chipset.map(Into::into),
        },
    )?;

    let replay = Replay { capture: &capture, given: &given, latency: 0, strobe: 0, start: Default::default() };
    let survey = replay.survey();
    if survey.compared_lines == 0 {
        let missing: Vec<String> = survey.missing.iter().map(ToString::to_string).collect();
        let cause = if missing.is_empty() {
            "it has no visible line with a known strobe and known colours".into()
        } else {
            format!("it never shows {}", missing.join(", "))
        };
        return Err(Error::untestable(format!(
            "{name}: nothing can be compared: {cause}\nhelp: capture from earlier on, or give the values with --set"
        )));
    }
    let replay = replay.calibrated(args.latency.or(capture.about.latency), args.strobe_slot).ok_or_else(|| {
        Error::untestable(format!("{name}: the lines without sprites do not show the output latency\nhelp: give it with --latency; `check` and the generated bench print it"))
    })?;
    console::print(printable(&format!(
        "replaying {name}, scope {scope}\n  denise  output latency {} ticks, strobe in slot {}\n",
        replay.latency, replay.strobe
    )));

    let crashed = |Crash(cause)| Error::untestable(cause);
    let policy = Policy { waivers: config.accept, strict: args.strict };
    let verdict = judge_capture(&replay, policy.for_chips(replay.chips())).map_err(crashed)?;
    let scene = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut checked = conclude(&scene, &replay, Depth::Full(None), &verdict, &policy).map_err(crashed)?;
    // The lines are cut at the strobe, whose slot was not known before.
    let survey = replay.survey();
    if let Some(cause) = capture.failure() {
        return Err(Error::untestable(format!("{name}: cannot read its slots back from a temporary file: {cause}")));
    }
    if let Some(flaw) = survey.flaw {
        checked = checked.cut_short(Cut::Gap(Gap::Untestable), flaw, &policy);
    }
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned()).collect();
    checked.outcome.reproduce = Some(report::command(arguments.iter().map(String::as_str)));
    let pictures = args.report.files().pictures(&replay, &checked.outcome, verdict.reference)?;
    let figures = pictures.map(|(_, figure)| (checked.outcome.key(), figure));

    let plan = Plan { duties: [(checked.outcome.key(), checked.duty)].into(), ..Plan::default() };
    let checked = vec![checked];
    let decision = gate::decide(&plan, &Checked::observations(&checked), &Reference::new(), &policy);
    let stamp = Stamp::new("replay", CoreStamp { name, ..CoreStamp::default() }, vec![Target::Denise], scope);
    let mut results = Results::new(stamp, checked, &decision);
    results.plan.scenes = vec![scene];
    results.calibration.insert(
        Target::Denise,
        Calibration {
            latency_ticks: replay.latency,
            strobe_slot: replay.strobe,
            early_blanking_ticks: Default::default(),
        },
    );
    results.notes.insert(format!(
        "{} of {} compared, leaving out {} resting on state that the capture does not show",
        survey.compared_lines,
        count(survey.lines, "visible line"),
        count(survey.unknown_samples, "sample")
    ));
    args.report.publish(&results, &figures.into_iter().collect(), &[])
}
