//! The CPU on its board: instructions, exceptions and interrupts.

use super::board::Board;
use super::load::volume::Volume;
use super::load::{Image, Launch};
use super::memory::{ADDRESS_MASK, Bank, Place, missing_rom, scramble};
use super::os::{self, Os, Turn};
use super::settle::Impression;
use super::{Computer, Processor};
use m68k::{CpuCore, CpuType, StepResult};

/// Why the host cannot run a program on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Halt(pub String);

/// A stopped or waiting CPU looks at its interrupt pins this often, and takes as long again to wake.
const POLL_CLOCKS: u32 = 2;

pub struct Host {
    cpu: CpuCore,
    pub board: Board,
    /// `None` if there is a ROM.
    os: Option<Os>,
    /// The last instruction outside the OS stubs.
    last_pc: u32,
}

impl Host {
    pub fn boot(launch: &Launch, computer: Computer) -> Result<Self, Halt> {
        let mut cpu = CpuCore::new();
        cpu.set_cpu_type(match computer.processor {
            Processor::M68000 => CpuType::M68000,
            Processor::M68010 => CpuType::M68010,
            Processor::M68020 => CpuType::M68EC020,
        });
        cpu.fpu_present = false;
        let (mut board, os) = match (&launch.image, &launch.rom) {
            (Image::Savestate(savestate), _) => {
                let mut board = savestate.restore(&mut cpu);
                let os = Os::beside_saved_system(&mut board);
                (board, Some(os))
            }
            (Image::Disk(_), Some(rom)) => {
                let mut board = Board::new(computer, Vec::new());
                board.memory.insert(rom.clone());
                board.memory.reset();
                cpu.set_sr(0x2700);
                cpu.set_sp(board.memory.long(0));
                cpu.jump(board.memory.long(4));
                (board, None)
            }
            (Image::Disk(disk), None) => {
                let (mut board, mut os) = os::start(computer, Some(Volume::Disk(disk.clone())), &mut cpu);
                os.boot_disk(disk, &mut board, &mut cpu).map_err(Halt)?;
                (board, Some(os))
            }
            (Image::Executable(executable), _) => {
                let (mut board, mut os) = os::start(computer, launch.folder.clone().map(Volume::Folder), &mut cpu);
                os.run_executable(executable, "", &mut board, &mut cpu).map_err(Halt)?;
                (board, Some(os))
            }
        };
        if let Image::Disk(disk) = &launch.image {
            board.floppy.drives[0].disk = Some(disk.clone());
            board.floppy.drives[1].disk = launch.second_disk.clone();
        }
        board.input.presses = launch.presses.clone();
        board.follow_presses();
        cpu.invalidate_prefetch();
        Ok(Self { last_pc: cpu.pc, cpu, board, os })
    }

    /// Where the CPU is, for a message.
    pub fn place(&self) -> String {
        let row = self.board.agnus.beam.row;
        format!("{row}, PC ${:06x}", self.last_pc & ADDRESS_MASK)
    }

    pub fn has_ended(&self) -> bool {
        self.os.as_ref().is_some_and(|os| os.has_ended)
    }

    /// Runs until a frame has ended, and describes it. It stops early if the board has missed its Denise.
    pub fn run_frame(&mut self) -> Result<Impression, Halt> {
        loop {
            if let Some(trouble) = &self.board.trouble {
                return Err(Halt(format!("the program {trouble} ({})", self.place())));
            }
            if let Some(mut impression) = self.board.impressions.pop_front() {
                let registers = self.cpu.dar.into_iter().chain([self.cpu.pc]).map(u64::from);
                impression.state = registers.fold(impression.state, |state, register| scramble(state ^ register));
                return Ok(impression);
            }
            if self.board.has_missed_denise {
                return Ok(Impression::default());
            }
            self.step();
        }
    }

    #[inline]
    fn step(&mut self) {
        let clocks = match self.turn() {
            Turn::Execute => self.execute(),
            Turn::Wait => {
                self.board.sample_level();
                POLL_CLOCKS
            }
        };
        self.end_instruction(clocks);
        // A higher interrupt can come before the first instruction of a lower one's handler.
        while u32::from(self.board.port.sampled_level) > self.cpu.int_mask >> 8 && self.board.trouble.is_none() {
            let level = self.board.port.sampled_level.into();
            if self.cpu.is_stopped() {
                self.end_instruction(POLL_CLOCKS);
            }
            // Given no time, the crate only enters the interrupt.
            self.cpu.int_level = level;
            self.cpu.execute(&mut self.board, 0);
            self.end_instruction(self.cpu.cycles_remaining.unsigned_abs());
        }
    }

    /// The OS stubs have their turn first, wherever the CPU is inside them.
    #[inline]
    fn turn(&mut self) -> Turn {
        let pc = self.cpu.pc & ADDRESS_MASK;
        match (self.board.memory.place(pc), &mut self.os) {
            (Place::Ram(Bank::System, _), Some(os)) => return os.serve(&mut self.cpu, &mut self.board),
            (Place::Chip(_) | Place::Ram(..), Some(os))
                if os.is_saved && os.take_call(&mut self.cpu, &mut self.board) =>
            {
                return Turn::Wait;
            }
            (place @ (Place::Chip(_) | Place::Ram(..)), _) | (place @ Place::Rom(_), None) => {
                self.last_pc = pc;
                self.board.is_in_rom = matches!(place, Place::Rom(_));
            }
            (Place::Rom(_), Some(_)) => self.board.give_up(missing_rom(pc)),
            _ => self.board.give_up(format!("crashed: it jumped to ${pc:06x}, where there is no RAM")),
        }
        Turn::Execute
    }

    /// Runs one instruction, and returns its clocks.
    #[inline]
    fn execute(&mut self) -> u32 {
        let cpu = &mut self.cpu;
        let board = &mut self.board;
        let clocks = match cpu.step(board) {
            StepResult::Ok { cycles } => cycles,
            StepResult::AlineTrap { .. } => cpu.take_aline_exception(board),
            StepResult::FlineTrap { .. } => cpu.take_fline_exception(board),
            StepResult::TrapInstruction { trap_num } => cpu.take_trap_exception(board, trap_num),
            StepResult::Breakpoint { .. } => cpu.take_bkpt_exception(board),
            StepResult::IllegalInstruction { .. } => cpu.take_illegal_exception(board),
            StepResult::Stopped => {
                if cpu.is_halted() {
                    board.give_up("crashed: the CPU halted on a fault during another");
                }
                return POLL_CLOCKS;
            }
        };
        clocks.unsigned_abs()
    }

    /// The crate's count of clocks includes those that it has not yet told the bus of.
    #[inline]
    fn end_instruction(&mut self, clocks: u32) {
        self.cpu.pending_sync_clocks = 0;
        self.board.end_instruction(clocks);
    }
}
