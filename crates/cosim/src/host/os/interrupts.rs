//! The system's exception handlers. An interrupt is acknowledged and passed on to the handlers that
//! the program has added. Any other exception is a crash.

use super::{CUSTOM, Call, DISPLAY_LIST, EXEC_BASE, NEXT_HANDLER, RETURN_FROM_EXCEPTION, Turn};
use crate::host::cia::ICR;
use crate::host::interrupts::{LEVELS, Request};
use m68k::AddressBus;
use model::Reg;
use model::regs::bit;

/// The vector of the interrupt of level n is this plus n.
const AUTOVECTORS: u32 = 24;

/// The registers that a handler need not keep: D0, D1, A0, A1, A5 and A6.
const SCRATCH: [usize; 6] = [0, 1, 8, 9, 13, 14];

const EXIT_INTERRUPT: u32 = EXEC_BASE - 36;

/// Fields of an Interrupt structure.
const IS_DATA: u32 = 14;
const IS_CODE: u32 = 18;

const MAX_HANDLERS: usize = 16;

fn exception_name(vector: u32) -> String {
    let name = match vector {
        2 => "a bus error",
        3 => "an address error",
        4 => "an illegal instruction",
        5 => "a division by zero",
        6 => "a CHK instruction",
        7 => "a TRAPV instruction",
        8 => "a privilege violation",
        9 => "a trace exception",
        10 => "an instruction of line A",
        11 => "an instruction of line F",
        32..48 => return format!("TRAP #{}", vector - 32),
        _ => return format!("exception {vector}"),
    };
    name.into()
}

impl Call<'_> {
    pub(super) fn exception(&mut self, vector: u32) -> Turn {
        match vector.checked_sub(AUTOVECTORS) {
            Some(level @ 1..=6) => self.interrupt(level as u8),
            _ => self.give_up(format!("crashed on {}, for which it has no handler", exception_name(vector))),
        }
    }

    fn interrupt(&mut self, level: u8) -> Turn {
        for register in SCRATCH.into_iter().rev() {
            self.push(self.cpu.dar[register]);
        }
        self.push(EXIT_INTERRUPT);
        let of_level = (0..).zip(LEVELS).filter(|&(_, own)| own == level).fold(0, |all, (n, _)| all | 1 << n);
        self.serve_requests(self.board.interrupts.active() & of_level)
    }

    /// Exec's ExitIntr. Programs that copy the system's handler end with it too.
    pub(super) fn exit_interrupt(&mut self) -> Turn {
        for register in SCRATCH {
            self.cpu.dar[register] = self.pop();
        }
        self.go_to(RETURN_FROM_EXCEPTION)
    }

    /// Acknowledges these bits of INTREQ, calls their handlers, and returns.
    pub(super) fn serve_requests(&mut self, requests: u16) -> Turn {
        for (cia, request) in [Request::CIA_A, Request::CIA_B].into_iter().enumerate() {
            if requests & request.mask() != 0 {
                self.board.cias[cia].read(ICR, 0xff);
                self.board.follow_cias();
            }
        }
        if requests & Request::VERTICAL_BLANK.mask() != 0 {
            // Many programs install their Copper list by way of GfxBase.
            let list = self.board.read_long(DISPLAY_LIST);
            self.board.write_long(CUSTOM + u32::from(Reg::COP2LCH.0), list);
        }
        self.board.write_word(CUSTOM + u32::from(Reg::INTREQ.0), requests);
        // The stack keeps the requests, and above them how many of their handlers have been called.
        self.push(requests.into());
        self.go_to(NEXT_HANDLER)
    }

    pub(super) fn next_handler(&mut self) -> Turn {
        let progress = self.pop();
        let called = progress >> 16;
        let requests = progress as u16;
        let lists = (0..).zip(&self.os.handlers).filter(|&(n, _)| bit(requests, n));
        let Some(&handler) = lists.flat_map(|(_, list)| list).nth(called as usize) else {
            return Turn::Execute;
        };
        self.push(progress + (1 << 16));
        self.push(NEXT_HANDLER);
        let [data, code] = [IS_DATA, IS_CODE].map(|field| self.field(handler, field));
        self.cpu.set_d(1, requests.into());
        for (n, value) in [(0, CUSTOM), (1, data), (5, code), (6, EXEC_BASE)] {
            self.cpu.set_a(n, value);
        }
        self.go_to(code)
    }

    fn handlers_of(&mut self, request: u32) -> &mut Vec<u32> {
        &mut self.os.handlers[(request & 0xff) as usize % LEVELS.len()]
    }

    /// Returns the handler that was there.
    pub(super) fn set_handler(&mut self, request: u32, handler: u32) -> u32 {
        let list = Vec::from_iter((handler != 0).then_some(handler));
        std::mem::replace(self.handlers_of(request), list).first().copied().unwrap_or(0)
    }

    /// This also enables the interrupt.
    pub(super) fn add_handler(&mut self, request: u32, handler: u32) -> u32 {
        let list = self.handlers_of(request);
        list.truncate(MAX_HANDLERS - 1);
        list.push(handler);
        self.board.write_word(CUSTOM + u32::from(Reg::INTENA.0), 0x8000 | 1 << (request % 16));
        0
    }

    pub(super) fn remove_handler(&mut self, request: u32, handler: u32) -> u32 {
        self.handlers_of(request).retain(|&added| added != handler);
        0
    }
}
