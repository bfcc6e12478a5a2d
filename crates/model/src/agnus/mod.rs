//! Agnus and Alice: who gets each slot.

mod beam;
mod beam_mode;
mod blitter;
mod copper;
mod idle;
mod intake;
mod paula;
mod planes;
mod readback;
mod sequencer;
mod sprites;
mod sync;

pub use beam::{Beam, LongLines};
pub use beam_mode::BeamMode;
pub use blitter::REGISTERS as BLITTER_REGISTERS;
pub use copper::Step as CopperStep;
pub use intake::set_or_clear;
pub use paula::{DiskDma, PaulaRequests};
pub use sprites::{Channel, ChannelState, owner};
pub use sync::Sync;

use crate::fields::Fmode;
use crate::regs::bit;
use crate::rules::{AgnusRules, Rules, Stealing};
use crate::unsupported::{FETCH_IN_REFRESH, unsupported_write};
use crate::{Access, ChipRam, Chips, Line, Quirks, Reg, Row, Slot, Source, SpriteReg, Transfer};
use blitter::Blitter;
use copper::Copper;
use intake::{Effect, Intake};
use paula::PaulaDma;
use planes::{PlaneDma, PlaneFetch};
use sprites::SpriteDma;

/// Agnus or Alice: the beam, the Copper, the blitter and all DMA.
#[derive(Clone, Debug)]
pub struct Agnus {
    chips: Chips,
    rules: AgnusRules,
    intake: Intake,
    #[doc(hidden)]
    pub beam: Beam,
    planes: PlaneDma,
    #[doc(hidden)]
    pub sprites: SpriteDma,
    #[doc(hidden)]
    pub copper: Copper,
    copper_enabled: bool,
    blitter: Blitter,
    blitter_enabled: bool,
    /// The sources leave open what the last write to the blitter does.
    #[doc(hidden)]
    pub doubts_blitter_write: bool,
    /// Slots in a row that the CPU has wanted and lost.
    cpu_has_lost: u16,
    paula: PaulaDma,
    /// The first thing that the model could not follow.
    lack: Option<&'static str>,
}

impl Agnus {
    /// The chip at power-on, with the beam at line 0 of frame 0 and all DMA off.
    pub fn new(chips: Chips) -> Self {
        Self::with_quirks(chips, Quirks::NONE)
    }

    /// A chip that departs from the hardware in these ways.
    pub fn with_quirks(chips: Chips, quirks: Quirks) -> Self {
        Self::starting_at(Row::default(), chips, quirks, LongLines::default())
    }

    #[doc(hidden)]
    pub fn starting_at(row: Row, chips: Chips, quirks: Quirks, long_lines: LongLines) -> Self {
        let rules = Rules::of(chips, quirks).agnus;
        Self {
            chips,
            rules,
            intake: Intake::default(),
            beam: Beam::new(chips.video, rules.long_lines.then_some(long_lines), row),
            planes: PlaneDma::default(),
            sprites: SpriteDma::default(),
            copper: Copper::new(&rules),
            copper_enabled: false,
            blitter: Blitter::default(),
            blitter_enabled: false,
            doubts_blitter_write: false,
            cpu_has_lost: 0,
            paula: PaulaDma::default(),
            lack: None,
        }
    }

    /// The line and the slot that have just run.
    pub fn position(&self) -> (Row, Slot) {
        (self.beam.row, Slot(self.beam.slot.0.saturating_sub(1)))
    }

    /// Sprite channel `number`, from 0 to 7.
    pub fn sprite(&self, number: usize) -> &Channel {
        &self.sprites.channels[number]
    }

    /// The hardware that the model would need to follow `transfer`, the last that it gave, if it lacks any. From then
    /// on it may differ from a real chip.
    #[inline]
    pub fn unsupported(&self, transfer: &Transfer) -> Option<&'static str> {
        if transfer.is_write()
            && !transfer.is_display_fetch()
            && let Some(what) = unsupported_write(transfer.reg, transfer.value(), self.chips)
        {
            return Some(what);
        }
        self.lack
    }

    /// DMACON, as it has been written.
    pub fn dmacon(&self) -> u16 {
        self.intake.dmacon
    }

    /// True until a blit has made its last write.
    #[inline]
    pub fn is_blitting(&self) -> bool {
        self.blitter.is_busy()
    }

    /// BBUSY. The blitter's interrupt follows its fall.
    pub fn shows_blitter_busy(&self) -> bool {
        self.blitter.shows_busy()
    }

    /// The sync signals in the slot that has just run.
    pub fn sync(&self) -> Sync {
        self.beam.sync(self.position().1, &self.rules)
    }

    /// The last line of vertical blanking, which BEAMCON0 can move.
    pub fn last_blanked_line(&self) -> Line {
        self.beam.last_blanked_line(&self.rules)
    }

    /// Sets what Paula asks for from now on.
    pub fn set_paula_requests(&mut self, requests: PaulaRequests) {
        let needed = requests.channels();
        if needed != 0 && !self.intake.dmacon & (needed | 1 << 9) != 0 {
            self.note_lack(Some("a request of Paula's that DMACON does not allow"));
        }
        self.paula.requests = requests;
    }

    fn note_lack(&mut self, lack: Option<&'static str>) {
        self.lack = self.lack.or(lack);
    }

    /// BPL1PT to BPL8PT.
    pub fn plane_pointers(&self) -> [u32; 8] {
        self.planes.pointers
    }

    /// Runs one colour clock. `cpu` is made only if no DMA takes the slot, which [`Transfer::is_cpu`] tells. Until then,
    /// give it again in each slot. The caller makes the blitter's [`Transfer::store`].
    #[inline]
    pub fn step(&mut self, memory: &ChipRam, cpu: Option<Access>) -> Transfer {
        if self.beam.slot.0 == self.beam.slots() {
            self.beam.next_line();
        }
        while let Some(effect) = self.intake.pending.take_due() {
            self.apply(effect);
        }
        if self.beam.slot == Slot(0) {
            self.begin_line();
        }
        let mut dma = self.dma(memory);
        if self.blitter.is_busy() {
            dma = self.blit(dma, cpu.is_some(), memory);
        }
        self.cpu_has_lost = if dma.is_some() && cpu.is_some() { self.cpu_has_lost.saturating_add(1) } else { 0 };
        let transfer = dma.or_else(|| cpu.map(|access| self.grant(access))).unwrap_or(Transfer::IDLE);
        if transfer.is_write() {
            if !transfer.is_display_fetch() {
                self.write_at_once(transfer.reg, transfer.value());
            }
            self.intake.accept(&transfer, &self.rules);
        }
        self.intake.pending.advance(1);
        self.beam.slot.0 += 1;
        transfer
    }

    /// Unless BLTPRI is set, the blitter stands still for a CPU that has lost some slots in a row.
    fn blit(&mut self, dma: Option<Transfer>, cpu_waits: bool, memory: &ChipRam) -> Option<Transfer> {
        let gives_way = cpu_waits && self.cpu_has_lost >= self.rules.cpu_patience && !bit(self.intake.dmacon, 10);
        let own = self.blitter.step(self.blitter_enabled && dma.is_none() && !gives_way, memory, &self.rules);
        self.copper.blitter_is_busy = self.blitter.holds_copper();
        if self.copper.waits_only_for_blitter(&self.beam) {
            self.note_lack(Some("a WAIT or SKIP that a blit holds up"));
        }
        dma.or(own)
    }

    fn grant(&self, access: Access) -> Transfer {
        let transfer = Transfer::cpu(access);
        if access.value.is_some() || !access.reg.is_read_from_agnus() {
            return transfer;
        }
        let (word, defined) = self.read(access.reg);
        Transfer::word(transfer.source, access.reg, defined.into(), word)
    }

    /// The registers that count from the next slot on.
    fn write_at_once(&mut self, reg: Reg, value: u16) {
        let mut lack = None;
        match reg {
            Reg::BPLCON0 => self.beam.lace = bit(value, 2),
            Reg::VPOSW => lack = self.beam.choose_field(value),
            // Only one source says what that does to the first visible line.
            Reg(0x110) if self.chips.denise.has_ecs() && self.beam.row.line <= self.rules.reset_line => {
                lack = Some("a write to BPL1DAT in vertical blanking");
            }
            _ if BLITTER_REGISTERS.contains(&reg) => {
                lack = self.blitter.doubt(reg, value, &self.rules);
                self.doubts_blitter_write = lack.is_some();
                self.blitter.write(reg, value, &self.rules);
                self.copper.blitter_is_busy = self.blitter.holds_copper();
            }
            _ if BeamMode::has_register(reg) && self.chips.agnus.has_ecs() => lack = self.beam.program(reg, value),
            _ => self.paula.write(reg, value),
        }
        self.note_lack(lack);
    }

    fn begin_line(&mut self) {
        self.planes.begin_line(&self.beam, &self.rules);
        self.sprites.begin_line(&self.beam, &self.rules);
        if self.beam.row.line == Line(0) {
            self.copper.restart();
        }
    }

    /// Refresh and Paula beat bitplanes, bitplanes beat sprites, and all of them beat the Copper.
    #[inline]
    fn dma(&mut self, memory: &ChipRam) -> Option<Transfer> {
        let plane = self.planes.step(&self.beam, &self.rules);
        let run_goes_on = self.planes.sequencer.holds_bus();
        let is_fetching = self.planes.is_fetching();
        self.planes.decide(&self.beam, &self.rules);
        if let Some(reg) = self.beam.refresh(&self.rules) {
            self.note_lack((is_fetching || plane.is_some()).then_some(FETCH_IN_REFRESH));
            return Some(Transfer::empty(Source::Refresh, reg));
        }
        if self.paula.requests.channels() != 0
            && let Some(transfer) = self.paula.step(self.beam.slot, memory, &self.rules)
        {
            self.note_lack(is_fetching.then_some("bitplane fetches that run into Paula's slots"));
            return Some(transfer);
        }
        if let Some((sprite, turn)) = owner(self.beam.slot)
            && let Some(reg) = self.sprites.take_turn(sprite, turn, self.beam.row.line, &self.rules)
            && !self.is_stolen(run_goes_on, plane.is_some())
        {
            return Some(self.fetch_sprite(sprite, reg, plane, memory));
        }
        if let Some(fetch) = plane {
            return Some(self.fetch_plane(fetch, memory));
        }
        let transfer = self.copper_enabled.then(|| self.copper.step(&self.beam, memory, &self.rules))??;
        // The instruction after a jump is fetched, and thrown away.
        let is_wasted = transfer.reg == Reg::COPINS && self.intake.has_jump();
        Some(if is_wasted { Transfer::empty(Source::CopperSpare, Reg::NOOP) } else { transfer })
    }

    /// Whether a sprite loses this slot. A run lets go just as it makes its last fetch.
    fn is_stolen(&self, run_goes_on: bool, plane_fetches: bool) -> bool {
        let by_run = match self.rules.stealing {
            Stealing::Fetches => return plane_fetches,
            Stealing::Run => run_goes_on,
            Stealing::RunAndSlotBefore => run_goes_on || self.planes.sequencer.is_running(),
        };
        by_run || (plane_fetches && !self.rules.shares_last_fetch)
    }

    /// A sprite that shares its slot with a plane fetch has the register addresses ANDed and the
    /// pointers ORed (WinUAE).
    fn fetch_sprite(&mut self, sprite: usize, reg: SpriteReg, plane: Option<PlaneFetch>, memory: &ChipRam) -> Transfer {
        let mut reg = Reg::sprite(sprite, reg);
        let mut address = self.sprites.channels[sprite].pointer;
        if let Some(fetch) = plane {
            self.planes.pointers[fetch.plane] |= address;
            let shared = self.fetch_plane(fetch, memory);
            reg = Reg(reg.0 & shared.reg.0);
            address = shared.address;
        }
        self.sprites.channels[sprite].pointer = self.sprites.pointer_after(address, &self.rules) & self.rules.reach;
        self.intake.lose_pointer_write(Reg::sprite_pointer(sprite));
        Transfer { source: Source::Sprite(sprite as u8), reg, address, burst: memory.burst(address) }
    }

    #[inline]
    fn fetch_plane(&mut self, fetch: PlaneFetch, memory: &ChipRam) -> Transfer {
        let address = self.planes.pointers[fetch.plane];
        self.planes.pointers[fetch.plane] =
            self.planes.pointer_after(fetch, self.beam.row.line, &self.rules) & self.rules.reach;
        self.intake.lose_pointer_write(Reg::plane_pointer(fetch.plane));
        Transfer {
            source: Source::Plane(fetch.plane as u8),
            reg: Reg::plane_data(fetch.plane),
            address,
            burst: memory.burst(address),
        }
    }

    fn apply(&mut self, effect: Effect) {
        match effect {
            Effect::Copper(reg, value) => {
                let is_contested = !self.copper_enabled && self.copper.has_other_jump(reg);
                self.note_lack(is_contested.then_some("both COPJMP strobes while the Copper's DMA is off"));
                self.copper.write(reg, value, &self.rules);
            }
            Effect::CopperEnable(on) => {
                if on && !self.copper_enabled && !self.rules.jump_waits_for_dma {
                    self.copper.load_pending_jump();
                }
                self.copper_enabled = on;
            }
            Effect::BlitterEnable(on) => self.blitter_enabled = on,
            Effect::Planes(reg, value) => self.planes.write(reg, value, &self.beam, &self.rules),
            Effect::FetchEnable(on) => self.planes.fetches_enabled = on,
            Effect::RunEnable(on) => self.planes.runs_enabled = on,
            Effect::DdfstrtLost => self.planes.ddfstrt = None,
            Effect::Pointer(reg, value) => {
                let index = usize::from(reg.0 / 4 % 8);
                let pointer = match reg.as_sprite_pointer() {
                    Some(_) => &mut self.sprites.channels[index].pointer,
                    None => &mut self.planes.pointers[index],
                };
                *pointer = reg.half().write(*pointer, value) & self.rules.reach;
            }
            Effect::Sprite(sprite, reg, value) => self.sprites.write(sprite, reg, value, &self.beam, &self.rules),
            Effect::SpriteEnable(on) => self.sprites.enabled = on,
            Effect::SpriteFmode(value) => self.sprites.fmode = Fmode::decode(value),
        }
    }
}
