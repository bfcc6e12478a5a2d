//! The OS stub for trackdisk.device. A request is done by the time its call returns.

use super::Call;
use m68k::AddressBus;

/// Fields of an IOStdReq.
const IO_UNIT: u32 = 24;
pub const IO_COMMAND: u32 = 28;
const IO_ERROR: u32 = 31;
const IO_ACTUAL: u32 = 32;
const IO_LENGTH: u32 = 36;
const IO_DATA: u32 = 40;
const IO_OFFSET: u32 = 44;

const BAD_UNIT: u8 = 32;

pub const READ: u16 = 2;
const UPDATE: u16 = 4;
const CLEAR: u16 = 5;
const MOTOR: u16 = 9;
const SEEK: u16 = 10;
const CHANGE_NUMBER: u16 = 13;
const CHANGE_STATE: u16 = 14;
/// With this bit a command also checks that the disk has not been changed.
const EXTENDED: u16 = 1 << 15;

impl Call<'_> {
    pub(super) fn open_device(&mut self, name: u32, unit: u32, request: u32) -> u32 {
        let name = self.text_at(name);
        if name != "trackdisk.device" {
            self.give_up(format!("opens {name}, which has no stub; --rom boots a whole system"));
        }
        let is_there = unit == 0 || (unit == 1 && self.board.floppy.drives[1].disk.is_some());
        let error = if is_there { 0 } else { BAD_UNIT };
        self.board.write_long(request.wrapping_add(IO_UNIT), unit);
        self.board.write_byte(request.wrapping_add(IO_ERROR), error);
        error.into()
    }

    pub(super) fn do_io(&mut self, request: u32) -> u32 {
        let actual = match self.board.read_word(request.wrapping_add(IO_COMMAND)) & !EXTENDED {
            READ => self.read_disk(request),
            UPDATE | CLEAR | MOTOR | SEEK | CHANGE_NUMBER | CHANGE_STATE => 0,
            other => {
                self.give_up(format!("gives trackdisk.device the command {other}, which has no stub"));
                0
            }
        };
        self.board.write_byte(request.wrapping_add(IO_ERROR), 0);
        self.board.write_long(request.wrapping_add(IO_ACTUAL), actual);
        0
    }

    fn read_disk(&mut self, request: u32) -> u32 {
        let [offset, length, to] = [IO_OFFSET, IO_LENGTH, IO_DATA].map(|field| self.field(request, field));
        let unit = usize::from(self.field(request, IO_UNIT) == 1);
        let disk = self.board.floppy.drives[unit].disk.clone();
        match disk.as_ref().map(|disk| disk.bytes(offset as usize, length as usize)) {
            Some(Some(bytes)) => self.write_bytes(to, bytes),
            Some(None) => self.board.give_up(format!("reads {length} bytes at offset {offset}, past the disk's end")),
            None => self.board.give_up("reads a floppy disk, and has none"),
        }
        length
    }
}
