//! A vAmigaTS test script (.retrosh, formerly .ini): the machine, the disk, and when the screenshot is taken.

use crate::input::limits;
use cosim::host::{Computer, Control, KIB, MAX_FAST_BYTES, MAX_SLOW_BYTES, Press, Processor};
use hdl::error::excerpt;
use model::{Chipset, Video};
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Script {
    pub computer: Computer,
    /// The disk, as the script spells it.
    pub disk: String,
    /// How many frames it waits in all, if it does.
    pub frames: Option<i32>,
    pub presses: Vec<Press>,
    /// The columns and lines that the screenshot shows. A column is a hires pixel.
    pub cutout: Option<[Range<u16>; 2]>,
    /// The name that the screenshot is saved under.
    pub screenshot: Option<String>,
    /// The first thing that it asks for and the host lacks, with its line.
    pub unsupported: Option<String>,
}

/// Why a command cannot be followed.
enum Fault {
    Wrong(String),
    Lacking,
}

/// The machines that `regression setup` names.
fn machine(name: &str) -> Option<Computer> {
    let (agnus, denise, chip_kib, slow_kib) = match name {
        "a1000_ocs_1mb" | "a500_ocs_1mb" => (Chipset::Ocs, Chipset::Ocs, 512, 512),
        "a500_ecs_1mb" => (Chipset::Ecs, Chipset::Ocs, 512, 512),
        "a500_plus_1mb" => (Chipset::Ecs, Chipset::Ecs, 512, 512),
        "a1200_2mb" => (Chipset::Aga, Chipset::Aga, 2048, 0),
        _ => return None,
    };
    let mut computer = Computer::usual(agnus, Video::Pal);
    computer.chips.denise = denise;
    Some(Computer { chip_bytes: chip_kib * KIB, slow_bytes: slow_kib * KIB, fast_bytes: 0, ..computer })
}

fn number(digits: &str, most: u32) -> Result<u32, Fault> {
    let value = digits.parse().ok().filter(|&value| value <= most);
    value.ok_or_else(|| Fault::Wrong(format!("`{}` is not a number from 0 to {most}", excerpt(digits))))
}

/// The columns and lines of a cutout. Its bounds have names, as in `x1=196`, or else stand in the usual order.
fn cutout(words: [&str; 4]) -> Result<[Range<u16>; 2], Fault> {
    let bound = |name: &str, usual_place: usize| {
        let named = words.iter().find_map(|word| word.strip_prefix(name)?.strip_prefix('='));
        number(named.unwrap_or(words[usual_place]), 9999).map(|bound| bound as u16)
    };
    Ok([bound("x1", 0)?..bound("x2", 2)?, bound("y1", 1)?..bound("y2", 3)?])
}

/// Follows `COMPONENT set OPTION VALUE`.
fn set(computer: &mut Computer, component: &str, option: &str, value: &str) -> Result<(), Fault> {
    let is_aga = computer.chips.agnus.is_aga();
    match (component, option, value) {
        ("cpu", "revision", "68000") => computer.processor = Processor::M68000,
        ("cpu", "revision", "68010") => computer.processor = Processor::M68010,
        ("cpu", "revision", "68ec020" | "68020") => computer.processor = Processor::M68020,
        ("agnus", "revision", "ocs" | "ocs_old") if !is_aga => computer.chips.agnus = Chipset::Ocs,
        ("agnus", "revision", "ecs_1mb" | "ecs_2mb") if !is_aga => computer.chips.agnus = Chipset::Ecs,
        ("denise", "revision", "ocs") if !is_aga => computer.chips.denise = Chipset::Ocs,
        ("denise", "revision", "ecs") if !is_aga => computer.chips.denise = Chipset::Ecs,
        ("amiga", "video_format" | "type", "pal") => computer.chips.video = Video::Pal,
        ("amiga", "video_format" | "type", "ntsc") => computer.chips.video = Video::Ntsc,
        ("mem" | "memory", "chip_ram" | "chip", "256" | "512" | "1024" | "2048") => {
            computer.chip_bytes = number(value, 2048)? * KIB
        }
        ("mem" | "memory", "slow_ram" | "slow", _) => computer.slow_bytes = number(value, MAX_SLOW_BYTES / KIB)? * KIB,
        ("mem" | "memory", "fast_ram" | "fast", _) => computer.fast_bytes = number(value, MAX_FAST_BYTES / KIB)? * KIB,
        // These only make the emulator as exact as the hardware always is, or change nothing that is seen.
        ("denise", _, _) if option.starts_with("clx") => {}
        ("blitter", "accuracy", _) | ("cpu", "reset_val" | "overclocking", _) | ("amiga", "warp_mode", _) => {}
        _ => return Err(Fault::Lacking),
    }
    Ok(())
}

/// What the lines so far have said.
#[derive(Default)]
struct Reading {
    computer: Option<Computer>,
    disk: Option<String>,
    seconds: u32,
    frames: u32,
    presses: Vec<Press>,
    cutout: Option<[Range<u16>; 2]>,
    screenshot: Option<String>,
}

impl Reading {
    fn frames_waited(&self) -> i32 {
        let rate = if self.computer.is_some_and(|computer| computer.chips.video == Video::Ntsc) { 60 } else { 50 };
        self.seconds.saturating_mul(rate).saturating_add(self.frames).min(limits::FRAMES as u32) as i32
    }

    fn follow(&mut self, line: &str) -> Result<(), Fault> {
        let lower = line.to_lowercase();
        let words: Vec<&str> = lower.split_whitespace().collect();
        // A name keeps its letter case and its spaces.
        let name =
            || line.split_whitespace().skip(2).collect::<Vec<_>>().join(" ").trim_matches(['"', '\'']).to_string();
        let most_frames = limits::FRAMES as u32;
        match words[..] {
            [] | ["amiga", "reset"] | ["screenshot", "set", "filename", ..] => {}
            ["regression", "setup", model, ..] => {
                self.computer = Some(machine(model).unwrap_or(Computer::usual(Chipset::Ocs, Video::Pal)));
                machine(model).ok_or(Fault::Lacking)?;
            }
            ["regression", "run", _, ..] => self.disk = Some(name()),
            ["wait", count] | ["wait", count, "second" | "seconds" | "sec"] => {
                self.seconds = self.seconds.saturating_add(number(count, most_frames / 60)?)
            }
            ["wait", count, "frame" | "frames"] => {
                self.frames = self.frames.saturating_add(number(count, most_frames)?)
            }
            ["keyboard", "press", code] => self
                .presses
                .push(Press { control: Control::Key(number(code, 0x7f)? as u8), frame: self.frames_waited() }),
            ["screenshot", "set", "cutout", a, b, c, d] => self.cutout = Some(cutout([a, b, c, d])?),
            ["screenshot", "save", _, ..] => self.screenshot = Some(name()),
            ["regression" | "wait" | "screenshot", ..] => {
                return Err(Fault::Wrong(format!("`{}` has the wrong words after `{}`", excerpt(line), words[0])));
            }
            [component, "set", option, value] => match &mut self.computer {
                Some(computer) => set(computer, component, option, value)?,
                None => return Err(Fault::Wrong("`regression setup` must come first".into())),
            },
            _ => return Err(Fault::Lacking),
        }
        Ok(())
    }
}

impl Script {
    /// `file` names the script in errors.
    pub fn parse(file: &str, text: &str) -> Result<Self, String> {
        let mut reading = Reading::default();
        let mut unsupported = None;
        for (number, line) in (1..).zip(text.lines()) {
            let line = line.split('#').next().unwrap_or_default().trim();
            match reading.follow(line) {
                Ok(()) => {}
                Err(Fault::Wrong(cause)) => return Err(format!("{file}:{number}: {cause}")),
                Err(Fault::Lacking) => {
                    unsupported.get_or_insert(format!(
                        "the script needs `{}`, which the host lacks ({file}:{number})",
                        excerpt(line)
                    ));
                }
            }
        }
        let computer = reading.computer.ok_or_else(|| format!("{file}: the script has no `regression setup` line"))?;
        let frames = Some(reading.frames_waited()).filter(|&frames| frames > 0);
        let Reading { disk, presses, cutout, screenshot, .. } = reading;
        let disk = disk.ok_or_else(|| format!("{file}: the script has no `regression run` line"))?;
        Ok(Self { computer, disk, frames, presses, cutout, screenshot, unsupported })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cutouts_bounds_are_taken_by_name_or_by_place() {
        let read = |bounds: &str| {
            let text = format!("regression setup A500_OCS_1MB\nregression run a.adf\nscreenshot set cutout {bounds}");
            Script::parse("a.retrosh", &text).map(|script| script.cutout.unwrap())
        };
        for bounds in ["1 2 3 4", "x1=1 y1=2 x2=3 y2=4", "X2=3 x1=1 y2=4 y1=2"] {
            assert_eq!(read(bounds), Ok([1..3, 2..4]), "{bounds}");
        }
        assert!(read("x1=1 y1=2 x1=3 y2=4").unwrap_err().contains("a.retrosh:3: `x1=3` is not a number"));
    }
}
