//! The OS stubs for exec.library. There is one task, so most of its calls have nothing to do.

use super::heap::{PUBLIC, kind_of};
use super::{CUSTOM, Call, DOS_RESIDENT, MAX_LIBRARIES, PROCESS, Turn, library_base};
use crate::host::Processor;
use crate::host::memory::{ADDRESS_MASK, Bank, Place};
use m68k::AddressBus;
use model::Reg;

/// Flags of AllocMem and AvailMem.
const CLEAR: u32 = 1 << 16;
const LARGEST: u32 = 1 << 17;

/// No machine has more RAM in one piece.
const LONGEST_COPY: u32 = 8 << 20;

const SUPERVISOR: u16 = 0x2000;

impl Call<'_> {
    /// `None` if the function has no OS stub.
    pub(super) fn exec(&mut self, function: &str) -> Option<Turn> {
        let [d0, d1, a0, a1] = [self.cpu.d(0), self.cpu.d(1), self.cpu.a(0), self.cpu.a(1)];
        let result = match function {
            "Forbid" | "Permit" | "CloseLibrary" | "CloseDevice" | "AddPort" | "RemPort" | "FreeSignal"
            | "CacheClearU" | "CacheClearE" => return Some(Turn::Execute),
            "Disable" | "Enable" => return Some(self.nest_disable(function == "Disable")),
            "Supervisor" => return Some(self.supervisor()),
            "ExitIntr" => return Some(self.exit_interrupt()),
            "SuperState" => self.super_state(),
            "UserState" => self.user_state(d0),
            "SetSR" => self.set_sr(d0 as u16, d1 as u16),
            "SetTaskPri" | "SetSignal" | "CacheControl" | "WaitIO" | "AbortIO" => 0,
            "AllocSignal" => 16,
            "FindTask" if a1 == 0 => PROCESS,
            "FindResident" if self.text_at(a1) == "dos.library" => DOS_RESIDENT,
            "OpenLibrary" | "OldOpenLibrary" => self.open_library(a1),
            "AllocMem" => self.alloc_mem(d0, d1),
            "AllocAbs" => self.os.heap.allocate_at(a1, d0).unwrap_or(0),
            "AllocVec" => self.alloc_vec(d0, d1),
            "FreeMem" => self.free_mem(a1, d0),
            "FreeVec" if a1 == 0 => 0,
            "FreeVec" => {
                let block = a1.wrapping_sub(4);
                let bytes = self.field(block, 0);
                self.free_mem(block, bytes)
            }
            "AvailMem" => {
                let sizes = self.os.heap.pieces(d1).map(|piece| piece.len() as u32);
                if d1 & LARGEST != 0 { sizes.max().unwrap_or(0) } else { sizes.sum() }
            }
            "TypeOfMem" => self.type_of_mem(a1),
            "CopyMem" | "CopyMemQuick" => self.copy_mem(a0, a1, d0),
            "OpenDevice" => self.open_device(a0, d0, a1),
            "DoIO" | "SendIO" => self.do_io(a1),
            "CheckIO" => a1,
            "SetIntVector" => self.set_handler(d0, a1),
            "AddIntServer" => self.add_handler(d0, a1),
            "RemIntServer" => self.remove_handler(d0, a1),
            _ => return None,
        };
        Some(self.returning(result))
    }

    fn nest_disable(&mut self, disables: bool) -> Turn {
        self.os.disabled = self.os.disabled.saturating_add_signed(if disables { 1 } else { -1 });
        self.board.write_word(CUSTOM + u32::from(Reg::INTENA.0), if self.os.disabled > 0 { 0x4000 } else { 0xc000 });
        Turn::Execute
    }

    /// Calls A5 as an exception handler, whose RTE returns to the caller.
    fn supervisor(&mut self) -> Turn {
        let caller = self.pop();
        let sr = self.cpu.get_sr();
        self.cpu.set_sr(sr | SUPERVISOR);
        let format: &[u8] = if self.board.computer.processor == Processor::M68000 { &[] } else { &[0, 0x20] };
        let frame = [&sr.to_be_bytes()[..], &caller.to_be_bytes(), format].concat();
        self.cpu.set_sp(self.cpu.sp().wrapping_sub(frame.len() as u32));
        self.write_bytes(self.cpu.sp(), &frame);
        self.go_to(self.cpu.a(5))
    }

    /// Stays on the caller's stack, and returns the supervisor's.
    fn super_state(&mut self) -> u32 {
        if self.cpu.is_supervisor() {
            return 0;
        }
        let user_stack = self.cpu.sp();
        self.cpu.set_sr(self.cpu.get_sr() | SUPERVISOR);
        let supervisor_stack = self.cpu.sp();
        self.cpu.set_sp(user_stack);
        supervisor_stack
    }

    fn user_state(&mut self, supervisor_stack: u32) -> u32 {
        let stack = self.cpu.sp();
        self.cpu.set_sp(supervisor_stack);
        self.cpu.set_sr(self.cpu.get_sr() & !SUPERVISOR);
        self.cpu.set_sp(stack);
        0
    }

    /// The mode stays as it is, so that the return address is found.
    fn set_sr(&mut self, value: u16, mask: u16) -> u32 {
        let old = self.cpu.get_sr();
        let mask = mask & !SUPERVISOR;
        self.cpu.set_sr(old & !mask | value & mask);
        old.into()
    }

    /// Programs look for RAM with it, so a repeat of chip RAM is none.
    fn type_of_mem(&self, address: u32) -> u32 {
        match self.board.memory.place(address) {
            Place::Chip(_) if address < self.board.computer.chip_bytes => PUBLIC | kind_of(address),
            Place::Ram(Bank::Slow | Bank::Fast, _) if address <= ADDRESS_MASK => PUBLIC | kind_of(address),
            _ => 0,
        }
    }

    fn open_library(&mut self, name: u32) -> u32 {
        let name = self.text_at(name);
        let libraries = &mut self.os.libraries;
        if !libraries.contains(&name) && libraries.len() < MAX_LIBRARIES {
            libraries.push(name.clone());
        }
        libraries.iter().position(|open| *open == name).map_or(0, library_base)
    }

    pub(super) fn alloc_mem(&mut self, bytes: u32, flags: u32) -> u32 {
        let Some(address) = self.os.heap.allocate(bytes, flags) else { return 0 };
        if flags & CLEAR != 0 {
            self.write_bytes(address, &vec![0; bytes as usize]);
        }
        address
    }

    /// The block remembers its size.
    fn alloc_vec(&mut self, bytes: u32, flags: u32) -> u32 {
        let whole = bytes.saturating_add(4);
        match self.alloc_mem(whole, flags) {
            0 => 0,
            block => {
                self.board.write_long(block, whole);
                block + 4
            }
        }
    }

    pub(super) fn free_mem(&mut self, address: u32, bytes: u32) -> u32 {
        self.os.heap.free(address, bytes);
        0
    }

    fn copy_mem(&mut self, from: u32, to: u32, bytes: u32) -> u32 {
        if bytes > LONGEST_COPY {
            self.give_up(format!("crashed: it asks CopyMem for {bytes} bytes"));
            return 0;
        }
        let words = (0..bytes).step_by(2).map(|offset| self.board.read_word(from.wrapping_add(offset)));
        let copied: Vec<u8> = words.flat_map(u16::to_be_bytes).take(bytes as usize).collect();
        self.write_bytes(to, &copied);
        0
    }
}
