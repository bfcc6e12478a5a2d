//! A WinUAE or FS-UAE savestate as a program that runs on, from the start of a frame.
//!
//! The offsets are those of the chunks that WinUAE writes.

pub mod display;

use super::chunks::{Chunk, Chunks};
use crate::host::board::Board;
use crate::host::cia::{Cia, Timer};
use crate::host::computer::{KIB, MAX_FAST_BYTES, MAX_SLOW_BYTES};
use crate::host::interrupts::Request;
use crate::host::memory::{FAST_START, SLOW_START};
use crate::host::{Computer, Processor, audio};
use display::Registers;
use m68k::CpuCore;
use model::{CHIP_RAM_BYTES, Chipset, Reg};

const CHUNKS: [&str; 11] = ["CPU", "CPUT", "CIAA", "CIAB", "BRAM", "FRAM", "BLIT", "AUD0", "AUD1", "AUD2", "AUD3"];

/// Zorro III RAM, and that of an A3000 or A4000.
const WIDE_RAM: [&str; 6] = ["ZRAM", "ZRA2", "ZCRM", "A3K1", "A3K2", "ZRA3"];

/// In the CPU chunk. D0 to A6 come first.
const CPU_REGISTERS: usize = 8;
const CPU_PC: usize = 68;
const CPU_USP: usize = 76;
const CPU_ISP: usize = 80;
const CPU_SR: usize = 84;
const CPU_STOPPED: usize = 86;
const CPU_VBR: usize = 98;

/// The CPUT chunk is there if the CPU was inside an instruction, and has D0 to A7 as that began.
const TRACE_REGISTERS: usize = 6;
const TRACE_PC: usize = 70;
const TRACE_STATE: usize = 92;
const IN_INSTRUCTION: u16 = 1;

/// In the BLIT chunk's flags. WinUAE 4 sets the second for a blit under way, and later versions clear the first.
const BLIT_DONE: u32 = 1;
const BLIT_UNDER_WAY: u32 = 2;

/// In an AUDn chunk.
const AUDIO_LENGTH: usize = 4;
const AUDIO_PERIOD: usize = 8;

pub struct Savestate {
    pub computer: Computer,
    chunks: Chunks,
    registers: Registers,
    writes: Vec<(Reg, u16)>,
    cpu: Chunk,
    has_32_bit_ram: bool,
}

impl Savestate {
    pub fn parse(file: &[u8]) -> Result<Self, String> {
        let chunks = Chunks::parse(file, &[display::CHUNKS, CHUNKS].concat())?;
        let registers = Registers::of(&chunks)?;
        let writes = display::writes(&chunks, &registers)?;
        let chip_bytes = chunks.need("CRAM", 2)?.0.len() as u32;
        let cpu = chunks.need("CPU", CPU_STOPPED)?.clone();
        let processor = match cpu.long(0) {
            68000 => Processor::M68000,
            68010 => Processor::M68010,
            68020..=68060 => Processor::M68020,
            other => return Err(format!("chunk `CPU` names the processor {other}, which is no 680x0")),
        };
        if chip_bytes > CHIP_RAM_BYTES {
            return Err(format!(
                "the savestate has {} MiB of chip RAM, and no Agnus has more than 2",
                chip_bytes >> 20
            ));
        }
        let size = |name: &str, most: u32| chunks.get(name).map_or(0, |ram| ram.0.len() as u32).min(most);
        let mut computer = Computer {
            chips: registers.chips(),
            processor,
            chip_bytes: chip_bytes.next_power_of_two().max(256 * KIB),
            slow_bytes: size("BRAM", MAX_SLOW_BYTES),
            fast_bytes: size("FRAM", MAX_FAST_BYTES),
        };
        // The emulator lets an OCS Agnus reach all chip RAM. A real one needs to be ECS for that.
        if computer.chip_bytes > 512 * KIB {
            computer.chips.agnus = computer.chips.agnus.max(Chipset::Ecs);
        }
        let has_32_bit_ram = WIDE_RAM.iter().any(|name| chunks.has_data(name));
        Ok(Self { computer, chunks, registers, writes, cpu, has_32_bit_ram })
    }

    pub(in crate::host) fn restore(&self, cpu: &mut CpuCore) -> Board {
        let blitter = (Reg::BLTCON0.0..Reg::BLTSIZE.0).chain(Reg::BLTCMOD.0..=Reg::BLTADAT.0).step_by(2).map(Reg);
        let mut setup = self.writes.clone();
        setup.extend(blitter.chain([Reg::BLTSIZV]).map(|reg| (reg, self.registers.get(reg))));
        setup.push((Reg::DMACON, 0x8000 | self.registers.get(Reg::DMACON)));
        let mut board = Board::new(self.computer, setup);
        let rams = [
            ("CRAM", 0, self.computer.chip_bytes),
            ("BRAM", SLOW_START, self.computer.slow_bytes),
            ("FRAM", FAST_START, self.computer.fast_bytes),
        ];
        for (name, start, bytes) in rams {
            let ram = self.chunks.get(name).map_or(&[][..], |ram| &ram.0);
            board.memory.load(start, &ram[..ram.len().min(bytes as usize)]);
        }
        for (cia, name) in board.cias.iter_mut().zip(["CIAA", "CIAB"]) {
            *cia = self.chunks.get(name).map(restored_cia).unwrap_or_default();
        }
        self.restore_registers(&mut board);
        self.restore_cpu(cpu);
        if self.has_32_bit_ram {
            board.give_up("has RAM beyond 24 address bits, which the host lacks; save it from a machine without that");
        }
        board
    }

    fn restore_registers(&self, board: &mut Board) {
        for channel in 0..4 {
            let Some(saved) = self.chunks.get(&format!("AUD{channel}")) else { continue };
            let first = audio::REGISTERS.start.0 + 16 * channel;
            board.write_register(Reg(first + audio::LENGTH), saved.word(AUDIO_LENGTH));
            board.write_register(Reg(first + audio::PERIOD), saved.word(AUDIO_PERIOD));
        }
        for reg in [Reg::DMACON, Reg::ADKCON, Reg::INTENA, Reg::INTREQ] {
            board.write_register(reg, 0x8000 | self.registers.get(reg));
        }
        board.interrupts.raise(Request::VERTICAL_BLANK, 0);
        // The rest of a blit that was under way is lost, but not its interrupt.
        if self.chunks.get("BLIT").is_some_and(|blit| blit.long(0) & (BLIT_DONE | BLIT_UNDER_WAY) != BLIT_DONE) {
            board.interrupts.raise(Request::BLITTER, 0);
        }
    }

    fn restore_cpu(&self, cpu: &mut CpuCore) {
        let saved = &self.cpu;
        cpu.set_sr(0x2700);
        cpu.set_sp(saved.long(CPU_ISP));
        cpu.set_usp(saved.long(CPU_USP));
        cpu.set_sr(saved.word(CPU_SR));
        for n in 0..15 {
            cpu.dar[n] = saved.long(CPU_REGISTERS + 4 * n);
        }
        cpu.jump(saved.long(CPU_PC));
        if self.computer.processor != Processor::M68000 {
            cpu.vbr = saved.long(CPU_VBR);
        }
        if saved.long(CPU_STOPPED) & 1 != 0 {
            cpu.stop(saved.word(CPU_SR));
        } else if let Some(trace) = self.chunks.get("CPUT").filter(|trace| trace.word(TRACE_STATE) == IN_INSTRUCTION) {
            for n in 0..16 {
                cpu.dar[n] = trace.long(TRACE_REGISTERS + 4 * n);
            }
            cpu.jump(trace.long(TRACE_PC));
        }
    }
}

/// A CIA's chunk has its sixteen registers, the interrupt mask, the timers' latches, the latched
/// event count, the alarm, and flags.
fn restored_cia(saved: &Chunk) -> Cia {
    let low_byte_first =
        |at: usize, bytes: usize| (0..bytes).fold(0, |all, n| all | u32::from(saved.byte(at + n)) << (8 * n));
    let timer = |n: usize| Timer {
        count: saved.word(4 + 2 * n),
        latch: low_byte_first(17 + 2 * n, 2) as u16,
        control: saved.byte(14 + n),
    };
    Cia {
        ports: [saved.byte(0), saved.byte(1)],
        directions: [saved.byte(2), saved.byte(3)],
        timers: [timer(0), timer(1)],
        events: low_byte_first(8, 3),
        serial: saved.byte(12),
        flags: saved.byte(13) & 0x1f,
        mask: saved.byte(16) & 0x1f,
        latched_events: (saved.byte(27) & 1 != 0).then(|| low_byte_first(21, 3)),
        alarm: low_byte_first(24, 3),
        events_stand: saved.byte(27) & 2 == 0,
    }
}
