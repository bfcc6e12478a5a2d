//! Scene format 1. `docs/scenes.md` describes it.

use super::asm::{self, Dialect, Listing, SourceLine, Symbols};
use super::{Written, stage};
use crate::input::{self, Document, Node, Table, limits};
use cosim::golden::{ClxdatReads, MAX_SETUP_WRITES, Part, RESETTABLE, Request, Stimulus, Store, Timed};
use hdl::error::{Result, excerpt, suggestion};
use model::agnus::{DiskDma, PaulaRequests};
use model::regs::NAMES;
use model::{Access, CHIP_RAM_BYTES, ChipRam, Chips, Chipset, Line, Reg, Row, Slot, Video};
use std::ops::RangeInclusive;
use std::path::Path;

const KEYS: [&str; 18] = [
    "format",
    "name",
    "description",
    "chipset",
    "agnus",
    "denise",
    "video",
    "frames",
    "lines",
    "defaults",
    "clxdat",
    "unwritten",
    "memory",
    "writes",
    "reads",
    "stores",
    "paula",
    "judge",
];

const LAST_SLOT: i64 = 226;

const CLXDAT_READS: [(&str, ClxdatReads); 3] =
    [("frame", ClxdatReads::EachFrame), ("line", ClxdatReads::EachLine), ("never", ClxdatReads::Never)];

/// Reads a scene. `file` names it in errors, and files that it refers to are looked for in `folder`.
pub fn parse(file: &str, text: &str, folder: Option<&Path>) -> Result<Written> {
    let document = Document::json(file, text)?;
    document.root().check_format("scene", 1)?;
    let root = document.root().table(&KEYS)?;
    root.need("format")?;
    let chips = chips(&root)?;
    let (memory, symbols) = memory(&root.list("memory")?, folder)?;
    let number = |key: &str, range: RangeInclusive<i64>| root.read(key, |node| number(node, &symbols, range));
    let staged = root.read("defaults", |node| node.choice(&[("reset", false), ("stage", true)]))?.unwrap_or(false);
    let names = RESETTABLE.map(|reg| reg.to_string());
    let resettable = Vec::from_iter(names.iter().map(String::as_str).zip(RESETTABLE));
    let mut stimulus = Stimulus {
        memory,
        setup: if staged { stage::writes(chips) } else { Vec::new() },
        frames: number("frames", 1..=limits::FRAMES)?.unwrap_or(1) as i32,
        // Blanking alone would compare no pixel.
        lines: number("lines", i64::from(chips.video.reset_line().0) + 2..=chips.video.lines().into())?
            .map(|n| n as u16),
        clxdat: root.read("clxdat", |node| node.choice(&CLXDAT_READS))?.unwrap_or(ClxdatReads::EachFrame),
        unwritten: root.list("unwritten")?.into_iter().map(|node| node.choice(&resettable)).collect::<Result<_>>()?,
        parts: root.list("judge")?.into_iter().map(|node| node.choice(&Part::NAMED)).collect::<Result<_>>()?,
        ..Stimulus::new(chips)
    };
    let staged_writes = stimulus.setup.len();
    for (key, is_write) in [("writes", true), ("reads", false)] {
        for node in root.list(key)? {
            add_access(&mut stimulus, node, is_write, &symbols)?;
            if stimulus.setup.len() > MAX_SETUP_WRITES || stimulus.timed.len() > limits::TIMED_ACCESSES {
                let timed = limits::TIMED_ACCESSES;
                return Err(node.error(format!(
                    "more than the limit of {MAX_SETUP_WRITES} set-up writes or {timed} timed accesses"
                )));
            }
        }
    }
    stimulus.timed.sort_by_key(|timed| timed.line);
    for node in root.list("stores")? {
        add_store(&mut stimulus, node, &symbols)?;
    }
    stimulus.stores.sort_by_key(|store| (store.row, store.slot));
    for node in root.list("paula")? {
        add_paula(&mut stimulus, node, &symbols)?;
    }
    let stem =
        || Path::new(file).file_stem().map_or_else(|| "scene".into(), |stem| stem.to_string_lossy().into_owned());
    Ok(Written {
        name: root.read("name", Node::text)?.filter(|name| !name.trim().is_empty()).map_or_else(stem, String::from),
        description: root.read("description", Node::text)?.unwrap_or("").into(),
        staged_writes,
        stimulus: stimulus.with_used_parts().into(),
    })
}

fn chips(root: &Table) -> Result<Chips> {
    let chipsets = Chipset::ALL.map(|chipset| (chipset.name(), chipset));
    let chip = |key: &str| root.get(key).map_or_else(|| root.need("chipset"), Ok);
    root.read("chipset", |node| node.choice(&chipsets))?;
    let denises = [
        ("a1000", (Chipset::Ocs, true)),
        ("ocs", (Chipset::Ocs, false)),
        ("ecs", (Chipset::Ecs, false)),
        ("aga", (Chipset::Aga, false)),
    ];
    let agnus = chip("agnus")?.choice(&chipsets)?;
    let (denise, a1000) = chip("denise")?.choice(&denises)?;
    if agnus.is_aga() != denise.is_aga() {
        return Err(chip("denise")?.error("the AGA chips work only with each other; OCS and ECS can be mixed"));
    }
    let video = root.read("video", |node| node.choice(&Video::ALL.map(|video| (video.name(), video))))?;
    Ok(Chips { agnus, denise, a1000, video: video.unwrap_or(Video::Pal) })
}

/// A JSON number, or a string with an expression.
fn number(node: Node, symbols: &Symbols, range: RangeInclusive<i64>) -> Result<i64> {
    let value = match node.as_text() {
        Some(text) => symbols.evaluate(text).map_err(|cause| node.error(format!("`{}`: {cause}", node.key())))?,
        None => node.integer()?,
    };
    if !range.contains(&value) {
        return Err(node.error(format!(
            "`{}` is {value}, outside its range of {} to {}",
            node.key(),
            range.start(),
            range.end()
        )));
    }
    Ok(value)
}

/// The registers that a name stands for: one, or the two halves of a pointer such as `SPR0PT`.
pub fn registers(name: &str) -> Result<Vec<Reg>, String> {
    let name = name.trim();
    if let Some(high) =
        Reg::named(&format!("{name}H")).filter(|high| Reg::named(&format!("{name}L")) == Some(high.plus(1)))
    {
        return Ok(vec![high, high.plus(1)]);
    }
    match Symbols::default().evaluate(name) {
        Ok(at @ (0..0x200 | 0xdf_f000..0xdf_f200)) if at % 2 == 0 => Ok(vec![Reg(at as u16 & 0x1fe)]),
        _ => Err(format!(
            "unknown register `{}`{}",
            excerpt(name),
            suggestion(name, NAMES.iter().map(|(name, _)| name.as_str()))
        )),
    }
}

/// The values that fit `count` registers.
pub fn value_range(count: usize) -> RangeInclusive<i64> {
    if count == 2 { 0..=u32::MAX.into() } else { -0x8000..=0xffff }
}

fn add_access(stimulus: &mut Stimulus, node: Node, is_write: bool, symbols: &Symbols) -> Result<()> {
    let entry = node.table(
        &[&["reg", "frame", "line", "slot"][..], if is_write { &["value"][..] } else { &["held", "times", "every"] }]
            .concat(),
    )?;
    let name = entry.need("reg")?;
    let regs = registers(name.text()?).map_err(|cause| name.error(cause))?;
    let accesses: Vec<Access> = if is_write {
        if regs[0] < Reg::DSKPTH || regs[0] == Reg::DENISEID {
            return Err(name.error(format!("{} can only be read", regs[0])));
        }
        let value = number(entry.need("value")?, symbols, value_range(regs.len()))?;
        regs.iter()
            .zip((0..regs.len()).rev())
            .map(|(&reg, word)| Access::write(reg, (value >> (16 * word)) as u16))
            .collect()
    } else if regs[0] < Reg::DSKPTH || regs[0].is_read_from_denise() || regs[0] == Reg::NOOP {
        vec![Access { held: entry.read("held", Node::boolean)?.unwrap_or(false), ..Access::read(regs[0]) }]
    } else {
        return Err(name.error(format!("{} can only be written", regs[0])));
    };
    if is_write && ["frame", "line", "slot"].iter().all(|key| entry.get(key).is_none()) {
        stimulus.setup.extend(accesses.iter().filter_map(|access| Some((access.reg, access.value?))));
        return Ok(());
    }
    let (frame, line, slot) = place(stimulus, &entry, symbols)?;
    let count = |key: &str| {
        entry.read(key, |node| number(node, symbols, 1..=LAST_SLOT + 1)).map(|count| count.unwrap_or(1) as usize)
    };
    let times = count("times")?;
    let slots = Vec::from_iter((slot.0..=LAST_SLOT as u16).step_by(count("every")?).take(times));
    if slots.len() < times {
        return Err(node.error(format!("only {} of its {times} reads begin within the line", slots.len())));
    }
    for slot in slots.into_iter().map(Slot) {
        stimulus.timed.extend(accesses.iter().map(|&access| Timed { frame, line, request: Request { slot, access } }));
    }
    Ok(())
}

fn add_paula(stimulus: &mut Stimulus, node: Node, symbols: &Symbols) -> Result<()> {
    let entry = node.table(&["line", "audio", "restart", "disk"])?;
    let (_, line, _) = place(stimulus, &entry, symbols)?;
    let channels =
        |key: &str| entry.read(key, |node| number(node, symbols, 0..=15)).map(|bits| bits.unwrap_or(0) as u8);
    let disk = entry.read("disk", |node| node.choice(&[("read", DiskDma::Read), ("write", DiskDma::Write)]))?;
    if stimulus.paula.iter().any(|(known, _)| *known == line) {
        return Err(node.error(format!("{line} already has its requests")));
    }
    stimulus.paula.push((line, PaulaRequests { audio: channels("audio")?, restart: channels("restart")?, disk }));
    Ok(())
}

fn add_store(stimulus: &mut Stimulus, node: Node, symbols: &Symbols) -> Result<()> {
    let entry = node.table(&["at", "value", "frame", "line", "slot"])?;
    let address = even_address(entry.need("at")?, symbols)?;
    let word = number(entry.need("value")?, symbols, value_range(1))? as u16;
    let (frame, line, slot) = place(stimulus, &entry, symbols)?;
    let frames = frame.map_or(0..stimulus.frames, |frame| frame..frame + 1);
    stimulus.stores.extend(frames.map(|frame| Store { row: Row { frame, line }, slot, address, word }));
    if stimulus.stores.len() > limits::STORES {
        return Err(node.error(format!("more than the limit of {} stores, counted in every frame", limits::STORES)));
    }
    Ok(())
}

fn even_address(node: Node, symbols: &Symbols) -> Result<u32> {
    let at = number(node, symbols, 0..=i64::from(CHIP_RAM_BYTES) - 2)? as u32;
    if at % 2 == 1 {
        return Err(node.error(format!("`at` is ${at:x}, and must be even")));
    }
    Ok(at)
}

/// When a timed entry happens. Without a frame, that is in every one.
fn place(stimulus: &Stimulus, entry: &Table, symbols: &Symbols) -> Result<(Option<i32>, Line, Slot)> {
    let frame = entry
        .read("frame", |node| number(node, symbols, 0..=i64::from(stimulus.frames) - 1))?
        .map(|frame| frame as i32);
    let only_last = frame.map_or(stimulus.frames == 1, |frame| frame == stimulus.frames - 1);
    let lines = stimulus.lines.filter(|_| only_last).unwrap_or(stimulus.chips.video.lines());
    let line = Line(number(entry.need("line")?, symbols, 0..=i64::from(lines) - 1)? as u16);
    let slot = Slot(entry.read("slot", |node| number(node, symbols, 0..=LAST_SLOT))?.unwrap_or(0) as u16);
    Ok((frame, line, slot))
}

/// Chip RAM, and the labels of its listings. Where entries overlap, the later one wins.
fn memory(entries: &[Node], folder: Option<&Path>) -> Result<(ChipRam, Symbols)> {
    const KINDS: [&str; 4] = ["words", "file", "listing", "listing_file"];
    let mut listings = Vec::new();
    let mut parts = Vec::new();
    let mut stored = 0;
    for &node in entries {
        let entry = node.table(&["at", "words", "file", "listing", "listing_file"])?;
        let at = even_address(entry.need("at")?, &Symbols::default())?;
        let given: Vec<_> = KINDS.iter().filter_map(|&kind| Some((kind, entry.get(kind)?))).collect();
        let [(kind, content)] = given[..] else {
            return Err(node.error("a memory entry takes exactly one of `words`, `file`, `listing` and `listing_file`"));
        };
        let path = || {
            Ok(folder
                .ok_or_else(|| content.error("this scene has no folder to read files from"))?
                .join(content.text()?))
        };
        let bytes = match kind {
            "words" => words(content)?,
            "file" => input::read_bytes(&path()?, CHIP_RAM_BYTES as usize).map_err(|cause| content.error(cause))?,
            _ => {
                let (lines, folder) = if kind == "listing" {
                    (inline_lines(content)?, folder.map(Path::to_path_buf))
                } else {
                    let path = path()?;
                    let text = input::read_text(&path).map_err(|cause| content.error(cause))?;
                    (SourceLine::split(&path.display().to_string(), &text)?, path.parent().map(Path::to_path_buf))
                };
                stored += lines.iter().map(|line| line.text.len() + 32).sum::<usize>();
                listings.push(Listing { origin: at, lines, folders: Vec::from_iter(folder) });
                Vec::new()
            }
        };
        stored += bytes.len();
        if at as usize + bytes.len() > CHIP_RAM_BYTES as usize {
            return Err(content.error(format!("{} bytes at ${at:x} run past the 2 MiB of chip RAM", bytes.len())));
        } else if stored > 2 * limits::LISTING_BYTES {
            return Err(content.error(format!(
                "the memory entries add up to more than the limit of {} MiB",
                limits::LISTING_BYTES >> 19
            )));
        }
        parts.push((!kind.starts_with("listing")).then_some((at, bytes)));
    }
    let assembly = asm::assemble(&listings, Dialect::Scene)?;
    let mut assembled = assembly.segments.into_iter();
    let mut memory = ChipRam::default();
    for part in parts {
        for (at, bytes) in part.map_or_else(|| assembled.next().unwrap_or_default(), |segment| vec![segment]) {
            memory.store_bytes(at, &bytes);
        }
    }
    Ok((memory, assembly.symbols))
}

fn inline_lines(content: Node) -> Result<Vec<SourceLine>> {
    let mut lines = Vec::new();
    for node in content.strings()? {
        lines.extend(
            SourceLine::split(node.file(), node.text()?)?
                .into_iter()
                .map(|line| SourceLine { number: node.line(), ..line }),
        );
    }
    Ok(lines)
}

fn words(content: Node) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for node in content.strings()? {
        for word in node.text()?.split([' ', '\t', '\n', '\r', ',']).filter(|word| !word.is_empty()) {
            let digits = ["$", "0x", "0X"].iter().find_map(|prefix| word.strip_prefix(prefix)).unwrap_or(word);
            let value = u16::from_str_radix(digits, 16).ok().filter(|_| digits.len() <= 4);
            bytes.extend(
                value
                    .ok_or_else(|| node.error(format!("`{}` is not a 16-bit hexadecimal word", excerpt(word))))?
                    .to_be_bytes(),
            );
        }
    }
    Ok(bytes)
}
