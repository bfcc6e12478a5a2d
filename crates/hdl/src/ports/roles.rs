//! The roles that a chip's ports can play, with their usual names and widths.

use crate::syntax::verilog::Direction;
use Direction::{Inout, Input, Output};
use model::Chip;

/// How transfers reach the chip. `docs/cores.md` has the timing of both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// The Minimig family's: address and data together, and the strobe on a pin.
    Minimig,
    /// The real chip's: RGA a slot ahead of the data, and strobes as addresses.
    Pins,
}

/// The generated wrapper has a signal with each role's name.
#[derive(Debug, PartialEq, Eq)]
pub struct Role {
    pub name: &'static str,
    pub direction: Direction,
    /// Port names that play this role, best first, without case or underscores.
    pub(super) aliases: &'static [&'static str],
    /// A port with another name plays it if it has one of these widths and one of these words. With
    /// no words, the width is enough.
    pub(super) widths: &'static [u32],
    pub(super) words: &'static [&'static str],
    /// Roles that do its job, so that no port is sought for it by width.
    pub(super) replaced_by: &'static [&'static str],
}

const fn role(name: &'static str, direction: Direction, aliases: &'static [&'static str]) -> Role {
    Role { name, direction, aliases, widths: &[], words: &[], replaced_by: &[] }
}

impl Role {
    const fn or_shaped(self, widths: &'static [u32], words: &'static [&'static str]) -> Self {
        Self { widths, words, ..self }
    }

    const fn unless(self, replaced_by: &'static [&'static str]) -> Self {
        Self { replaced_by, ..self }
    }
}

const GUN: &[u32] = &[4, 5, 6, 8, 10];
const DATA_WORDS: &[&str] = &["data", "db", "drd", "d", "din", "dout"];

const COMMON: &[Role] = &[
    role("clock", Input, &["clk28m", "clk28", "clock28", "c28m", "clk28mhz"]),
    role("clock7", Input, &["clk7m", "clk7", "c7m", "clock7", "clk7mhz", "7m", "m7"]),
    role("clock14", Input, &["clk14m", "clk14", "c14m", "clock14", "clk14mhz"]),
    role("clk7_en", Input, &["clk7en", "ce7m", "ce7", "cdacr"]),
    role("clk7n_en", Input, &["clk7nen", "cdacf"]),
    role("c1", Input, &["c1"]),
    role("c3", Input, &["c3"]),
    role("cck", Input, &["cck", "cckin", "clkcck", "amigacck"]),
    role("reset", Input, &["reset", "rst"]),
    role("a1k", Input, &["a1k", "cfga1k", "a1000"]),
    role("ecs", Input, &["ecs", "cfgecs", "ecsena"]),
    role("aga", Input, &["aga", "cfgaga"]),
    role("ntsc", Input, &["ntsc", "cfgntsc"]),
    role("data_in", Input, &["datain", "dbin", "din", "db", "data", "drdin", "drd"])
        .or_shaped(&[16], DATA_WORDS)
        .unless(&["data_bus"]),
];

const DENISE: &[Role] = &[
    role("register", Input, &["regaddressin", "regaddress", "regaddrin", "regaddr", "rga"])
        .or_shaped(&[8, 9], &["rga"]),
    role("strobe", Input, &["strhor", "strhordenise", "strobe"]),
    role("blank", Input, &["blank"]),
    role("hblank", Input, &["hblank"]),
    role("vblank", Input, &["vblank"]),
    role("cdac", Input, &["cdac"]),
    role("wide_data", Input, &["chip48"]),
    role("display_fetch", Input, &["displayfetch"]),
    role("fetch_word", Input, &["fetchword"]),
    role("data_out", Output, &["dataout", "dbout", "dout", "db", "data", "drdout", "drd"])
        .or_shaped(&[16], DATA_WORDS)
        .unless(&["data_bus"]),
    role("data_bus", Inout, &["db", "drd", "data", "d"]).or_shaped(&[16], &[]).unless(&["data_in"]),
    role("red", Output, &["red", "r"]).or_shaped(GUN, &["r", "red"]).unless(&["rgb"]),
    role("green", Output, &["green", "grn", "g"]).or_shaped(GUN, &["g", "grn", "green"]).unless(&["rgb"]),
    role("blue", Output, &["blue", "blu", "b"]).or_shaped(GUN, &["b", "blu", "blue"]).unless(&["rgb"]),
    role("rgb", Output, &["rgb"]).or_shaped(&[12, 24], &["rgb"]).unless(&["red"]),
];

const AGNUS: &[Role] = &[
    role("cpu_select", Input, &["aen"]),
    role("cpu_read", Input, &["rd"]),
    role("cpu_write_high", Input, &["hwr", "wr"]),
    role("cpu_write_low", Input, &["lwr"]),
    role("cpu_register", Input, &["addressin"]),
    role("cpu_waits", Input, &["bls"]),
    role("audio_request", Input, &["audiodmal"]),
    role("audio_restart", Input, &["audiodmas"]),
    role("disk_request", Input, &["diskdmal"]),
    role("disk_write", Input, &["diskdmas"]),
    role("data_out", Output, &["dataout"]),
    role("dma_write", Output, &["dbwe"]),
    role("blitter_interrupt", Output, &["int3"]),
    role("hsync", Output, &["hsync"]),
    role("vsync", Output, &["vsync"]),
    role("csync", Output, &["csync"]),
    role("own_cck", Output, &["cck"]),
    role("register", Output, &["regaddressout", "regaddress", "regaddrout", "regaddr"]),
    role("address", Output, &["addressout"]),
    role("dma", Output, &["dbr"]),
    role("strobe", Output, &["strhordenise", "strhor"]),
    role("display_fetch", Output, &["displayfetch"]),
];

/// Names of a clock that do not say how fast it is.
pub(super) const OPEN_CLOCKS: [&str; 5] = ["clk", "clock", "sysclk", "clksys", "mclk"];

/// An `n` before or after one of these makes it active low, even without an underscore.
const OFTEN_LOW: [&str; 10] = ["reset", "rst", "cdac", "csync", "hsync", "vsync", "blank", "hblank", "vblank", "cck"];

/// A port's name as the aliases spell it, and whether it is active low.
pub(super) fn plain_name(port: &str) -> (String, bool) {
    let name = port.to_lowercase();
    let name = ["i_", "o_", "io_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(&name);
    let name = ["_i", "_o", "_io"].iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name);
    let low = name.strip_prefix('_').or(name.strip_prefix("n_")).or(name.strip_suffix("_n"));
    let unmarked = [name.strip_prefix('n'), name.strip_suffix('n')].into_iter().flatten();
    let low = low.or(unmarked.into_iter().find(|rest| OFTEN_LOW.contains(rest)));
    (low.unwrap_or(name).replace('_', ""), low.is_some())
}

/// True if a module or file with this name is probably this chip.
pub fn is_name_of(chip: Chip, name: &str) -> bool {
    let names = match chip {
        Chip::Denise => ["denise", "lisa"],
        Chip::Agnus => ["agnus", "alice"],
    };
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

pub fn of(chip: Chip) -> impl Iterator<Item = &'static Role> + Clone {
    COMMON.iter().chain(match chip {
        Chip::Denise => DENISE,
        Chip::Agnus => AGNUS,
    })
}

/// One role of each group must be bound.
pub(super) fn required(chip: Chip, convention: Convention) -> Vec<&'static [&'static str]> {
    let mut groups: Vec<&[&str]> = vec![&["clock", "clock7", "clock14"], &["register"], &["data_in", "data_bus"]];
    match chip {
        Chip::Agnus => groups.extend([&["address"][..], &["cpu_register"], &["cpu_select", "cpu_write_high"]]),
        Chip::Denise => {
            groups.extend([&["red", "rgb"][..], &["green", "rgb"], &["blue", "rgb"], &["data_out", "data_bus"]])
        }
    }
    if chip == Chip::Denise && convention == Convention::Minimig {
        groups.push(&["strobe"]);
    }
    groups
}
