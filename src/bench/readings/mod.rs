//! No verdict rests on one reading of the RTL. A chip's netlist is held against a simulation of its source, on the
//! scenes of the run and on random ones. `docs/synthesis.md` has the rules by which one reading is then chosen.

mod origin;
mod traffic;

use super::{Bench, Designs, Options};
use crate::cores::Core;
use crate::scene::Scene;
use cosim::Target;
use hdl::cache::Key;
use hdl::design::Design;
use hdl::error::{Error, Result};
use hdl::netlist::Reader;
use hdl::simulator::{Builder, Profile};
use model::Chip;
use serde::{Deserialize, Serialize};
use traffic::{Parting, Traffic};

/// The reading that is to run.
#[derive(Serialize, Deserialize)]
enum Choice {
    First,
    /// The netlist of `read_verilog`, in place of that of `read_slang`.
    OtherNetlist,
    Source {
        reason: String,
    },
    None {
        cause: String,
    },
}

#[derive(Serialize, Deserialize)]
struct Finding {
    choice: Choice,
    x_at_output: Option<String>,
}

struct Readings<'a> {
    core: &'a Core,
    builder: &'a Builder,
    /// The reading that runs unless it is found wrong.
    design: &'a Design,
}

/// The designs with each chip under the reading to trust, or `None` if all stand as they are.
pub fn confirm(core: &Core, builder: &Builder, designs: &Designs, scenes: &[Scene]) -> Option<Designs> {
    let confirm_chip = |(): &mut (), &chip: &Chip| match &designs.by_chip[chip] {
        Some(Ok(design)) => Readings { core, builder, design }.replacement(scenes).transpose(),
        _ => None,
    };
    let replacements = crate::pool::map(2, &Chip::ALL, || (), confirm_chip);
    let mut changed = None;
    for (chip, replacement) in Chip::ALL.into_iter().zip(replacements).filter(|(_, new)| new.is_some()) {
        changed.get_or_insert_with(|| designs.clone()).by_chip[chip] = replacement;
    }
    changed
}

impl Readings<'_> {
    fn replacement(&self, scenes: &[Scene]) -> Result<Option<Design>> {
        let Self { core, builder, design } = *self;
        let traffic = Traffic::new(core, design, scenes)?;
        let netlist = design.netlist().map_or("", |netlist| &netlist.fast);
        let settings =
            format!("{} {:?} {}", env!("CARGO_PKG_VERSION"), builder.tools.yosys, builder.toolchain.identity());
        let key = Key::of([netlist, &design.fingerprint(), &traffic.identity(), &settings]);
        let is_lasting = |finding: &Finding| !matches!(finding.choice, Choice::None { .. });
        let Finding { choice, x_at_output } = builder.tools.cache.value(&key, || self.compare(&traffic), is_lasting)?;
        let chosen = match choice {
            Choice::First if x_at_output.is_none() => return Ok(None),
            Choice::First => design.clone(),
            Choice::OtherNetlist => design.clone().read_by(Reader::ReadVerilog, &builder.tools)?,
            Choice::Source { reason } => design.trusted_as_source(&reason)?,
            Choice::None { cause } => return Err(Error::untestable(cause)),
        };
        Ok(Some(Design { x_at_output, ..chosen }))
    }

    fn bench(&self, design: &Design, profile: Profile) -> Result<Bench> {
        let options = Options { profile, ..Options::default() };
        let designs = Designs::of([design], vec![Target::alone(design.chip)]);
        Bench::built(self.core, self.builder, &options, &designs).without_problems()
    }

    fn compare(&self, traffic: &Traffic) -> Result<Finding> {
        let first = self.bench(self.design, Profile::Fast)?;
        let source = self.design.as_source("");
        let with_x = Design { is_second_reading: true, ..source.clone() };
        let second = match self.bench(&with_x, Profile::Fast) {
            Err(cause) if cause.is_a_tools_failure() => return Err(cause),
            Err(cause) => {
                return Ok(Finding { choice: self.without_source(&first, traffic, &cause)?, x_at_output: None });
            }
            Ok(second) => second,
        };
        traffic.replay_vhdl(&first, &second)?;
        if traffic.parting(&first, &second).is_none() {
            return Ok(Finding { choice: Choice::First, x_at_output: None });
        }
        // They differ in how they read the text, in what they take an x for, or in both.
        let with_zeros = self.bench(&source, Profile::Fast)?;
        let x_at_output =
            traffic.parting_like(&first, &with_zeros, &second).map(|parting| self.about_x(&source, &with_x, &parting));
        let choice = match traffic.parting(&first, &with_zeros) {
            Some(parting) => self.choose(traffic, &first, &with_zeros, &parting)?,
            None => Choice::First,
        };
        Ok(Finding { choice, x_at_output })
    }

    /// Between a netlist and a source that differ.
    fn choose(&self, traffic: &Traffic, first: &Bench, source: &Bench, parting: &Parting) -> Result<Choice> {
        let design = self.design;
        let reader = design.netlist().map_or(Reader::ReadVerilog, |netlist| netlist.reader);
        let reason = format!(
            "{} is not the same in the netlist of Yosys's `{}` as in Verilator's reading, in {}",
            self.origin(design, &design.as_source(""), parting),
            reader.command(),
            parting.traffic
        );
        if reader == Reader::ReadVerilog {
            return Ok(Choice::Source { reason });
        }
        Ok(match self.other_netlist()? {
            Some(other) if traffic.parting(&other, source).is_none() => Choice::OtherNetlist,
            // Two readers outvote a simulator only where it is known that one may go wrong.
            Some(other) if design.hazard().is_some() && traffic.parting(&other, first).is_none() => Choice::First,
            _ => Choice::None {
                cause: format!(
                    "{} has no reading that can be trusted: {reason}{}\nhelp: spell that in another way",
                    design.chip.name(),
                    design.hazard().map(|hazard| format!("\n{hazard}")).unwrap_or_default()
                ),
            },
        })
    }

    /// If Verilator cannot read the source, Yosys's two readers must agree.
    fn without_source(&self, first: &Bench, traffic: &Traffic, cause: &Error) -> Result<Choice> {
        let other = self.other_netlist()?.filter(|_| self.design.entities.is_empty());
        Ok(if other.is_some_and(|other| traffic.parting(first, &other).is_none()) {
            Choice::First
        } else {
            Choice::None { cause: format!("{cause}\nnote: nothing else confirms what Yosys makes of it") }
        })
    }

    /// The chip as `read_verilog` reads it, if the first reading is that of `read_slang`.
    fn other_netlist(&self) -> Result<Option<Bench>> {
        if self.design.netlist().is_none_or(|netlist| netlist.reader == Reader::ReadVerilog) {
            return Ok(None);
        }
        let other = self.design.clone().read_by(Reader::ReadVerilog, &self.builder.tools);
        match other.and_then(|other| self.bench(&other, Profile::Fast)) {
            Err(cause) if cause.is_a_tools_failure() => Err(cause),
            other => Ok(other.inspect_err(|cause| log::info!("read_verilog gives no netlist: {cause}")).ok()),
        }
    }

    fn about_x(&self, with_zeros: &Design, with_x: &Design, parting: &Parting) -> String {
        let vhdl = if self.design.entities.is_empty() { "" } else { "; in VHDL, GHDL also makes an x of a latch" };
        format!(
            "an x reaches a compared output of {}, and synthesis may choose either value for it: it comes from {}, in {}\n\
             help: give that a value in every case, and keep each index within its range{vhdl}",
            self.design.chip.name(),
            self.origin(with_zeros, with_x, parting),
            parting.traffic
        )
    }

    /// The signal at which two readings part, with its place.
    fn origin(&self, one: &Design, other: &Design, parting: &Parting) -> String {
        let traced = crate::pool::map(
            2,
            &[one, other],
            || (),
            |(), design| parting.waves(&self.bench(design, Profile::Traced)?),
        );
        match traced.into_iter().collect::<Result<Vec<_>>>() {
            Ok(waves) => origin::find(self.design, &waves[0], &waves[1]),
            Err(cause) => {
                log::info!("no waves of the two readings: {cause}");
                format!("an output of `{}` in {}", self.design.top, self.design.top_path)
            }
        }
    }
}
