//! The OS stubs for dos.library. Files can only be read.

use super::{Call, PROGRAM_ENDS, Turn};
use crate::host::load::hunks::Executable;
use crate::host::load::volume::{Entry, Volume, resolve};
use m68k::AddressBus;

const TRUE: u32 = u32::MAX;
const NEW_FILE: u32 = 1006;
const NOT_FOUND: u32 = 205;

/// Handles and locks count from here. The first is the shell's, which gives nothing and drops what it is given.
const SHELL: u32 = 0x3c_0300;
const MAX_OPEN: usize = 64;

/// Fields of a FileInfoBlock.
const ENTRY_TYPE: u32 = 4;
const NAME: u32 = 8;
const SIZE: u32 = 124;

enum Open {
    File { bytes: Vec<u8>, position: usize },
    Lock(Vec<String>),
}

#[derive(Default)]
pub struct Files {
    pub volume: Option<Volume>,
    pub directory: Vec<String>,
    /// The segment list of the command that runs.
    pub running: u32,
    open: Vec<Option<Open>>,
}

impl Files {
    /// Zero if too much is open.
    fn add(&mut self, open: Open) -> u32 {
        self.open.resize_with(MAX_OPEN, || None);
        let Some(index) = self.open.iter().position(Option::is_none) else { return 0 };
        self.open[index] = Some(open);
        SHELL + 1 + index as u32
    }

    pub fn open(&mut self, bytes: Vec<u8>, position: usize) -> u32 {
        self.add(Open::File { bytes, position })
    }

    fn slot(&mut self, handle: u32) -> Option<&mut Option<Open>> {
        self.open.get_mut(handle.wrapping_sub(SHELL + 1) as usize)
    }

    fn file(&mut self, handle: u32) -> Option<(&[u8], &mut usize)> {
        let Some(Open::File { bytes, position }) = self.slot(handle)? else { return None };
        Some((bytes, position))
    }

    /// No lock stands for the root.
    fn path(&mut self, lock: u32) -> Vec<String> {
        if let Some(Some(Open::Lock(path))) = self.slot(lock) { path.clone() } else { Vec::new() }
    }

    fn read(&mut self, handle: u32, length: u32) -> Option<Vec<u8>> {
        let (bytes, position) = self.file(handle)?;
        let rest = &bytes[*position..];
        let taken = &rest[..rest.len().min(length as usize)];
        *position += taken.len();
        Some(taken.to_vec())
    }

    /// Returns the position before.
    fn seek(&mut self, handle: u32, offset: i32, mode: i32) -> Option<u32> {
        let (bytes, position) = self.file(handle)?;
        let from = [0, *position, bytes.len()][(mode.signum() + 1) as usize];
        let new = from.checked_add_signed(offset as isize).filter(|&new| new <= bytes.len())?;
        Some(std::mem::replace(position, new) as u32)
    }
}

impl Call<'_> {
    /// The run ends at a file that is there and cannot be read, since the program would show less than it should.
    fn entry(&mut self, path: &[String]) -> Option<Entry> {
        self.os.files.volume.as_ref()?.find(path).unwrap_or_else(|cause| {
            self.give_up(format!("needs `{}`, and {cause}", path.join("/")));
            None
        })
    }

    pub(super) fn find(&mut self, name: &str) -> Option<(Vec<String>, Entry)> {
        let path = resolve(&self.os.files.directory, name)?;
        let entry = self.entry(&path)?;
        Some((path, entry))
    }

    /// `None` if the function has no OS stub.
    pub(super) fn dos(&mut self, function: &str) -> Option<Turn> {
        let [d1, d2, d3] = [1, 2, 3].map(|register| self.cpu.d(register));
        let files = &mut self.os.files;
        let result = match function {
            "Delay" => return Some(self.wait_frames(d1)),
            "Exit" => return Some(self.go_to(PROGRAM_ENDS)),
            "Input" | "Output" => SHELL,
            "IoErr" => NOT_FOUND,
            "Open" => self.open_file(d1, d2),
            "Close" | "UnLock" => {
                files.slot(d1).map(Option::take);
                TRUE
            }
            "Read" if d1 == SHELL => 0,
            "Read" => files.read(d1, d3).map_or(u32::MAX, |bytes| {
                self.write_bytes(d2, &bytes);
                bytes.len() as u32
            }),
            "Write" if d1 == SHELL => d3,
            "Write" => u32::MAX,
            "Seek" => files.seek(d1, d2 as i32, d3 as i32).unwrap_or(u32::MAX),
            "Lock" => {
                let name = self.text_at(d1);
                self.find(&name).map_or(0, |(path, _)| self.os.files.add(Open::Lock(path)))
            }
            "DupLock" => {
                let path = files.path(d1);
                files.add(Open::Lock(path))
            }
            "CurrentDir" => {
                let path = files.path(d1);
                let before = std::mem::replace(&mut files.directory, path);
                if before.is_empty() { 0 } else { files.add(Open::Lock(before)) }
            }
            "Examine" => self.examine(d1, d2),
            "LoadSeg" => self.load_segments(d1, d2, d3).unwrap_or(0),
            "UnLoadSeg" => {
                self.os.unload(d1, &self.board.memory);
                TRUE
            }
            _ => return None,
        };
        // BCPL's results come in D1 too, and overlay managers look there.
        self.cpu.set_d(1, result);
        Some(self.returning(result))
    }

    fn open_file(&mut self, name: u32, mode: u32) -> u32 {
        let name = self.text_at(name).to_lowercase();
        if ["*", "con:", "raw:", "nil:"].iter().any(|device| name.starts_with(device)) {
            return SHELL;
        }
        match self.find(&name) {
            Some((_, Entry::File(bytes))) if mode != NEW_FILE => self.os.files.open(bytes, 0),
            _ => 0,
        }
    }

    fn examine(&mut self, lock: u32, block: u32) -> u32 {
        let path = self.os.files.path(lock);
        let (kind, size) = match self.entry(&path) {
            Some(Entry::File(bytes)) => (-3, bytes.len()),
            Some(Entry::Directory) => (2, 0),
            None => return 0,
        };
        let name = Vec::from_iter(path.last().into_iter().flat_map(|name| name.bytes().take(30)).chain([0]));
        self.board.write_long(block.wrapping_add(ENTRY_TYPE), kind as u32);
        self.write_bytes(block.wrapping_add(NAME), &name);
        self.board.write_long(block.wrapping_add(SIZE), size as u32);
        TRUE
    }

    /// Without a name, it loads the overlay at which `file` stands.
    fn load_segments(&mut self, name: u32, hunk_table: u32, file: u32) -> Option<u32> {
        if name == 0 {
            let (bytes, position) = self.os.files.file(file)?;
            let node = Executable::parse_from(bytes, *position).ok()?;
            *position = node.end;
            return self.os.load(&node, Some(hunk_table.wrapping_mul(4)), &mut self.board.memory).ok();
        }
        let name = self.text_at(name);
        let (_, Entry::File(bytes)) = self.find(&name)? else { return None };
        self.os.load_program(&Executable::parse(&bytes).ok()?, &mut self.board.memory).ok()
    }
}
