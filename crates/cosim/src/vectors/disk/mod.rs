//! A scene as a floppy disk, which shows its last frame again and again on a real machine.

mod moves;
mod reset;
mod script;

pub use script::Script;

use crate::golden::{Expected, LineTrace, ModelRun, Part, Stimulus};
use crate::host::load::Image;
use crate::host::load::disk::Disk;
use crate::host::{Clips, Computer, Frames, Halt};
use crate::picture::{COLUMNS, Picture, render};
use model::{Quirks, Reg, Source};
use moves::Rounding;
use reset::{Moment, Reset};

/// Every Amiga from the A500 on has this much chip RAM.
pub const BANK_BYTES: u32 = 512 << 10;
const PAGE_BYTES: u32 = 0x1000;
/// More would not be free while the system runs.
const MOST_LOADED: u32 = 256 << 10;

const SLOTS_A_FRAME: usize = 262 * 227;

pub struct SceneDisk {
    pub image: Vec<u8>,
    pub picture: Picture,
    pub chip_bytes: u32,
    /// Its timed writes have become Copper moves.
    pub has_moves: bool,
}

/// For each page of chip RAM, whether a frame holds data there or has DMA use it.
struct Pages(Vec<bool>);

impl Pages {
    fn of(frame: &Stimulus) -> Self {
        let mut used = vec![false; (model::CHIP_RAM_BYTES / PAGE_BYTES) as usize];
        let page = |address: u32| (address / PAGE_BYTES) as usize;
        for (address, words) in frame.memory.stretches() {
            used[page(address)..=page(address + 2 * words.len() as u32 - 2)].fill(true);
        }
        let whole = Stimulus { lines: None, ..frame.clone() };
        let mut model = ModelRun::bus_only(&whole);
        let mut line = LineTrace::default();
        while model.run_line(&mut line) {
            for transfer in line.bus.iter().filter(|one| one.is_dma() && one.source != Source::Refresh) {
                used[page(transfer.address)] = true;
            }
        }
        Self(used)
    }

    fn chip_bytes(&self) -> u32 {
        let last = self.0.iter().rposition(|&is_used| is_used).unwrap_or(0) as u32;
        ((last + 1) * PAGE_BYTES).next_power_of_two().max(BANK_BYTES)
    }

    /// The highest place in the first bank that has so much room.
    fn take(&mut self, bytes: u32) -> Result<u32, String> {
        let count = bytes.div_ceil(PAGE_BYTES) as usize;
        let bank = &self.0[..(BANK_BYTES / PAGE_BYTES) as usize];
        let first = bank.windows(count).rposition(|pages| !pages.contains(&true));
        let first = first.filter(|&first| first > 0 && bytes <= MOST_LOADED).ok_or_else(|| {
            format!(
                "it leaves no room for the {} KiB that must be loaded; `shrink` keeps only what a failure needs",
                bytes >> 10
            )
        })?;
        self.0[first..first + count].fill(true);
        Ok(first as u32 * PAGE_BYTES)
    }
}

/// The error says why a real machine cannot show the scene.
pub fn of_scene(scene: &Stimulus) -> Result<SceneDisk, String> {
    if scene.parts.has(Part::Beam) {
        return Err("a disk cannot start a programmed beam in step".into());
    } else if let Some(reg) = scene.unwritten.first() {
        return Err(format!("it needs {reg} as a reset leaves it, and Kickstart has written that"));
    }
    let picture = render(scene, Quirks::NONE).picture;
    let mut frame = scene.excerpt(scene.last_frame());
    if !frame.chips.agnus.has_ecs() {
        frame.memory.truncate(BANK_BYTES);
    }
    let has_moves = frame.timed.iter().any(|timed| timed.request.access.value.is_some());
    let roundings: &[Option<Rounding>] =
        if has_moves { &[Some(Rounding::Later), Some(Rounding::Sooner)] } else { &[None] };
    for &rounding in roundings {
        for moment in [Moment::EndOfField, Moment::StartOfField] {
            let (image, chip_bytes, frames) = build(&frame, rounding, moment)?;
            if shows(&image, frames, scene, &picture) {
                return Ok(SceneDisk { image, picture, chip_bytes, has_moves });
            }
        }
    }
    Err(if !frame.stores.is_empty() {
        "its picture depends on the slots in which chip RAM changes".into()
    } else if has_moves {
        "its picture depends on the exact slots of CPU writes that the Copper cannot make".into()
    } else {
        "its picture depends on a state that cannot be set up again between two fields".into()
    })
}

/// Also gives the chip RAM that the disk needs, and a frame by which it shows its picture.
fn build(frame: &Stimulus, rounding: Option<Rounding>, moment: Moment) -> Result<(Vec<u8>, u32, i32), String> {
    const DANGER: u16 = 2;
    const COPPER_ON: u16 = 0x8280;
    let mut pages = Pages::of(frame);
    let mut played = Stimulus { timed: Vec::new(), stores: Vec::new(), paula: Vec::new(), ..frame.clone() };
    if let Some(rounding) = rounding {
        let list = moves::copper_list(frame, rounding);
        let address = pages.take(2 * list.len() as u32)?;
        played.memory.store(address, &list);
        played.setup.extend(Reg::COP1LCH.pointer_writes(address));
        played.setup.extend([(Reg::COPCON, DANGER), (Reg::DMACON, COPPER_ON)]);
    }
    let reset = Reset::of(&played);
    let chip_bytes = pages.chip_bytes();
    let script_for = |home: u32, bytes: u32| {
        let mut script = Script::default();
        script.fill(0..home, 0);
        script.fill(home + bytes..chip_bytes, 0);
        script.load(&played.memory);
        reset.begin(&mut script);
        let each_frame = script.here();
        reset.repeat(moment, &mut script);
        script.jump(each_frame);
        script
    };
    // The fills around the script make it a little longer or shorter.
    let bytes = script_for(PAGE_BYTES, 0).bytes() + PAGE_BYTES;
    let home = pages.take(bytes)?;
    let script = script_for(home, bytes);
    let frames = (script.slots + 30 * bytes as usize) / SLOTS_A_FRAME + 4;
    Ok((script.disk(home), chip_bytes, frames as i32))
}

/// The pictures of a disk in frames `first + 2` and `first + 5`, which are of both fields.
pub fn pictures(image: &[u8], computer: Computer, first: i32) -> Result<Vec<Picture>, Halt> {
    let launch = Image::Disk(Disk::parse(image).map_err(Halt)?).into();
    let clips = Clips::start(launch, computer, &Frames::These(first..first + 6), &|_| {})?;
    clips.map(|clip| Ok(render(&clip?, Quirks::NONE).picture)).collect()
}

/// Vertical blanking does not count.
fn shows(image: &[u8], frame: i32, scene: &Stimulus, wanted: &Picture) -> bool {
    let computer = Computer { chips: scene.chips, ..Computer::usual(scene.chips.agnus, scene.chips.video) };
    let first = COLUMNS * usize::from(scene.chips.video.reset_line().0 + 1);
    let is_right =
        |picture: &Picture| picture.pixels.iter().zip(&wanted.pixels).skip(first).all(|(one, other)| one == other);
    pictures(image, computer, frame).is_ok_and(|all| all.iter().all(is_right))
}
