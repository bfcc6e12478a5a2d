//! The OS stubs for graphics.library and intuition.library, whose functions' names all differ.

use super::boot::EMPTY_LIST;
use super::heap::CHIP;
use super::{ACTIVE_VIEW, AWAIT_FRAME, Call, DISPLAY_LIST, EMPTY_VIEW, Turn};
use m68k::AddressBus;

impl Call<'_> {
    /// `None` if the function has no OS stub.
    pub(super) fn other_library(&mut self, function: &str) -> Option<Turn> {
        let [d0, d1, a0, a1] = [self.cpu.d(0), self.cpu.d(1), self.cpu.a(0), self.cpu.a(1)];
        let raster_bytes = 2 * (d0 & 0xffff).div_ceil(16) * (d1 & 0xffff);
        let result = match function {
            // A view of the program's own would need the rest of graphics.library.
            "LoadView" if a1 == 0 || a1 == EMPTY_VIEW => {
                self.board.write_long(ACTIVE_VIEW, a1);
                self.board.write_long(DISPLAY_LIST, EMPTY_LIST);
                0
            }
            "WaitTOF" => return Some(self.wait_frames(1)),
            "WaitBlit" if self.board.agnus.is_blitting() => return Some(Turn::Wait),
            "WaitBlit" | "OwnBlitter" | "DisownBlitter" | "RethinkDisplay" | "RemakeDisplay" => {
                return Some(Turn::Execute);
            }
            "VBeamPos" => self.board.agnus.beam.row.line.0.into(),
            "AllocRaster" => self.alloc_mem(raster_bytes, CHIP),
            "FreeRaster" => self.free_mem(a0, raster_bytes),
            "CloseWorkBench" | "OpenWorkBench" => 1,
            "ViewAddress" => EMPTY_VIEW,
            _ => return None,
        };
        Some(self.returning(result))
    }

    /// D1, which any call may change, holds the frame that ends the wait.
    pub(super) fn wait_frames(&mut self, frames: u32) -> Turn {
        self.cpu.set_d(1, frames.saturating_add(self.board.frame() as u32));
        self.go_to(AWAIT_FRAME)
    }
}
