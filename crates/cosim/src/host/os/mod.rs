//! OS stubs for what programs that drive the hardware need of Kickstart. There is no ROM.
//!
//! Library bases, jump tables and exception handlers lie in an area of their own. Whenever the CPU
//! is about to run a word of it, an OS stub does the work. The word itself is an RTS.

mod boot;
mod dos;
mod exec;
mod heap;
mod interrupts;
mod libraries;
mod loader;
mod names;
mod saved;
mod shell;
mod trackdisk;

pub use boot::start;

use super::board::Board;
use super::memory::{ADDRESS_MASK, Memory, SYSTEM_BYTES, SYSTEM_START};
use heap::Heap;
use m68k::{AddressBus, CpuCore};
use std::collections::VecDeque;

/// Exception vector n leads to the n-th word here.
const EXCEPTIONS: u32 = SYSTEM_START;
const ROUTINES: u32 = SYSTEM_START + 0x200;

/// Routines that are no library's.
const BOOT_BLOCK_RETURNS: u32 = ROUTINES;
const PROGRAM_ENDS: u32 = ROUTINES + 2;
const AWAIT_FRAME: u32 = ROUTINES + 4;
const NEXT_HANDLER: u32 = ROUTINES + 6;
const START_DOS: u32 = ROUTINES + 8;
/// The n-th word here serves bit n of INTREQ.
const SERVERS: u32 = ROUTINES + 10;
/// The one word that is an RTE.
const RETURN_FROM_EXCEPTION: u32 = SERVERS + 2 * 14;

/// Structures that programs are given.
const IO_REQUEST: u32 = SYSTEM_START + 0x400;
const PROCESS: u32 = SYSTEM_START + 0x500;
const EMPTY_VIEW: u32 = SYSTEM_START + 0x700;
const COMMAND_LINE: u32 = SYSTEM_START + 0x780;
const DOS_RESIDENT: u32 = SYSTEM_START + 0x880;

/// Each library has a page, with its base in the middle and its jump table below.
const PAGE_BYTES: u32 = 0x1000;
const LIBRARIES: u32 = SYSTEM_START + PAGE_BYTES;
const MAX_LIBRARIES: usize = (SYSTEM_BYTES / PAGE_BYTES) as usize - 1;

const fn library_base(index: usize) -> u32 {
    LIBRARIES + index as u32 * PAGE_BYTES + PAGE_BYTES / 2
}

const EXEC_BASE: u32 = library_base(0);
const GRAPHICS_BASE: u32 = library_base(1);

/// In GfxBase: the view on display, and the Copper list that the first one jumps to.
const ACTIVE_VIEW: u32 = GRAPHICS_BASE + 34;
const DISPLAY_LIST: u32 = GRAPHICS_BASE + 50;

const CUSTOM: u32 = 0xdf_f000;

const RTS: [u8; 2] = [0x4e, 0x75];
const RTE: [u8; 2] = [0x4e, 0x73];

/// What the CPU does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Execute,
    /// It stays where it is, and may take an interrupt.
    Wait,
}

pub struct Os {
    /// Those that have been opened. Any can be, and only a call can be missing.
    libraries: Vec<String>,
    heap: Heap,
    files: dos::Files,
    /// The commands of the startup-sequence that are still to come.
    commands: VecDeque<String>,
    /// The top of the program's stack, once it has one.
    stack: Option<u32>,
    /// For each bit of INTREQ, the Interrupt structures of its handlers.
    handlers: [Vec<u32>; 14],
    /// How many Disable calls have had no Enable.
    disabled: u32,
    /// The program has returned to the system.
    pub has_ended: bool,
    /// The program comes from a savestate, whose RAM holds a system of its own.
    pub is_saved: bool,
}

/// An OS stub at work. Its accesses take their time on the bus, as the CPU's own do.
struct Call<'a> {
    os: &'a mut Os,
    cpu: &'a mut CpuCore,
    board: &'a mut Board,
}

impl Os {
    fn new(heap: Heap, memory: &mut Memory) -> Self {
        let tables = (0..MAX_LIBRARIES).map(|index| library_base(index) - PAGE_BYTES / 2..library_base(index));
        for code in tables.chain(std::iter::once(EXCEPTIONS..RETURN_FROM_EXCEPTION)) {
            for address in code.step_by(2) {
                memory.load(address, &RTS);
            }
        }
        memory.load(RETURN_FROM_EXCEPTION, &RTE);
        let libraries = vec!["exec.library".into(), "graphics.library".into()];
        Self {
            libraries,
            heap,
            files: dos::Files::default(),
            commands: VecDeque::new(),
            stack: None,
            handlers: Default::default(),
            disabled: 0,
            has_ended: false,
            is_saved: false,
        }
    }

    /// Does what the word under the program counter stands for.
    pub fn serve(&mut self, cpu: &mut CpuCore, board: &mut Board) -> Turn {
        let pc = cpu.pc & ADDRESS_MASK;
        let mut call = Call { os: self, cpu, board };
        match pc {
            EXCEPTIONS..ROUTINES => call.exception((pc - EXCEPTIONS) / 2),
            BOOT_BLOCK_RETURNS if call.cpu.d(0) == 0 && call.cpu.a(0) != 0 => {
                call.push(PROGRAM_ENDS);
                call.go_to(call.cpu.a(0))
            }
            START_DOS => call.start_dos(),
            BOOT_BLOCK_RETURNS | PROGRAM_ENDS => call.next_command(),
            AWAIT_FRAME if (call.board.frame() as u32) < call.cpu.d(1) => {
                call.board.survey.awaits_time = true;
                Turn::Wait
            }
            AWAIT_FRAME | RETURN_FROM_EXCEPTION => Turn::Execute,
            SERVERS..RETURN_FROM_EXCEPTION => call.serve_requests(1 << ((pc - SERVERS) / 2)),
            NEXT_HANDLER => call.next_handler(),
            _ => call.library_function(pc),
        }
    }
}

impl Call<'_> {
    fn library_function(&mut self, pc: u32) -> Turn {
        let index = (pc.wrapping_sub(LIBRARIES) / PAGE_BYTES) as usize;
        let Some(library) = self.os.libraries.get(index).filter(|_| pc < library_base(index)).cloned() else {
            return self.give_up(format!("crashed: it jumped to ${pc:06x}, where there is no code"));
        };
        let offset = library_base(index) - pc;
        let name = names::function(&library, offset);
        let served = match library.as_str() {
            "exec.library" => name.and_then(|name| self.exec(name)),
            "dos.library" => name.and_then(|name| self.dos(name)),
            _ => name.and_then(|name| self.other_library(name)),
        };
        served.unwrap_or_else(|| {
            let function = name.map_or_else(|| format!("function -{offset}"), |name| format!("{name} (-{offset})"));
            self.give_up(format!("calls {function} of {library}, which has no stub; --rom boots a whole system"))
        })
    }

    fn give_up(&mut self, trouble: String) -> Turn {
        self.board.give_up(trouble);
        Turn::Wait
    }

    fn returning(&mut self, result: u32) -> Turn {
        self.cpu.set_d(0, result);
        // Some programs test the flags and not D0.
        self.cpu.set_ccr(if result == 0 { 4 } else { 0 });
        Turn::Execute
    }

    fn go_to(&mut self, address: u32) -> Turn {
        self.cpu.jump(address);
        self.cpu.invalidate_prefetch();
        Turn::Wait
    }

    fn push(&mut self, value: u32) {
        self.cpu.set_sp(self.cpu.sp().wrapping_sub(4));
        self.board.write_long(self.cpu.sp(), value);
    }

    fn pop(&mut self) -> u32 {
        self.cpu.set_sp(self.cpu.sp().wrapping_add(4));
        self.board.read_long(self.cpu.sp().wrapping_sub(4))
    }

    /// A long word of a structure.
    fn field(&mut self, structure: u32, offset: u32) -> u32 {
        self.board.read_long(structure.wrapping_add(offset))
    }

    fn text_at(&mut self, address: u32) -> String {
        let bytes = (0..255).map(|n| self.board.read_byte(address.wrapping_add(n))).take_while(|&byte| byte != 0);
        bytes.map(|byte| if char::from(byte).is_control() { '?' } else { char::from(byte) }).collect()
    }

    fn write_bytes(&mut self, address: u32, bytes: &[u8]) {
        for (n, pair) in (0..).step_by(2).zip(bytes.chunks(2)) {
            match *pair {
                [high, low] => self.board.write_word(address.wrapping_add(n), u16::from_be_bytes([high, low])),
                _ => self.board.write_byte(address.wrapping_add(n), pair[0]),
            }
        }
    }
}
