//! A running chip: the process that `bench/server.cpp` serves it from.

use super::request::Request;
use crate::{BusCycle, Crash, Pinout};
use model::{Chip, ChipRam, Chips, Video};
use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

const HEADER_BYTES: usize = 16;

/// A built chip. Its process answers the requests of `request.rs` on its standard input and output.
pub trait Executable: Send + Sync {
    fn pinout(&self) -> Pinout;

    fn path(&self) -> PathBuf;

    /// A new folder for one process, with the files that the RTL reads.
    fn work_folder(&self) -> Result<WorkFolder, Crash>;

    /// A message of the RTL's, with the user's file names in place of the copies'.
    fn with_real_names(&self, message: &str) -> String;
}

/// It is removed when it is dropped.
pub type WorkFolder = Box<dyn AsRef<Path> + Send>;

pub struct Simulator {
    executable: Arc<dyn Executable>,
    pub(super) pinout: Pinout,
    /// Which mutant a mutant schema is from the next power-on.
    pub choice: u16,
    /// From the next power-on, Agnus gets an access of the CPU in the slot that grants it, not in the next.
    pub has_cpu_in_slot: bool,
    child: Child,
    /// Its working folder, which has the files that the RTL reads, and takes those that it writes.
    folder: WorkFolder,
    log: std::fs::File,
    request: Vec<u8>,
    reply: Vec<u8>,
}

impl Simulator {
    pub fn start(executable: Arc<dyn Executable>) -> Result<Self, Crash> {
        let folder = executable.work_folder()?;
        let path = executable.path();
        let start = || -> io::Result<Self> {
            let log = tempfile::tempfile()?;
            let child = Command::new(&path)
                // Ctrl-C is for beamlock, which may still want to finish its report. The simulator ends with its input.
                .process_group(0)
                .current_dir(&*folder)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(log.try_clone()?)
                .spawn()?;
            let request = Vec::new();
            let reply = Vec::new();
            Ok(Self {
                pinout: executable.pinout(),
                executable,
                choice: 0,
                has_cpu_in_slot: false,
                child,
                folder,
                log,
                request,
                reply,
            })
        };
        start().map_err(|cause| Crash(format!("cannot start {}: {cause}", path.display())))
    }

    /// Makes a new chip. With a seed its registers start from random values, otherwise from zero.
    pub fn power_on(&mut self, chips: Chips, seed: Option<u32>) -> Result<(), Crash> {
        let chipset = if self.pinout.chip == Chip::Agnus { chips.agnus } else { chips.denise };
        let a1000 = chips.a1000 && self.pinout.chip == Chip::Denise;
        let straps = [a1000, chipset.has_ecs(), chipset.is_aga(), chips.video == Video::Ntsc];
        let straps = (0..).zip(straps).fold(0, |all, (bit, on)| all | u32::from(on) << bit);
        // Verilator takes a positive 32-bit seed.
        self.call(
            Request::PowerOn,
            [straps, seed.map_or(0, |seed| seed % 0x7fff_fffe + 1)],
            std::iter::empty::<[u8; 0]>(),
        )
        .map(drop)
    }

    pub fn load(&mut self, memory: &ChipRam) -> Result<(), Crash> {
        for (address, words) in memory.stretches() {
            self.call(Request::Load, [address, 0], words.iter().map(|word| word.to_le_bytes()))?;
        }
        Ok(())
    }

    /// Runs Agnus, and adds what it did in each slot to `seen`.
    pub fn run_agnus(&mut self, slots: &[BusCycle], seen: &mut Vec<BusCycle>) -> Result<(), Crash> {
        let reply = self.call(Request::Run, [0; 2], slots.iter().map(|slot| slot.to_bytes()))?;
        seen.extend(reply.as_chunks().0.iter().map(|&bytes| BusCycle::from_agnus(bytes)[0]));
        Ok(())
    }

    /// After [`run_agnus`](Self::run_agnus): its slots as Denise gets them. It goes on past the last with no meaning.
    pub(super) fn slots_for_denise(&self) -> impl Iterator<Item = BusCycle> {
        self.reply.as_chunks().0.iter().map(|&bytes| BusCycle::from_agnus(bytes)[1])
    }

    /// The folder that the RTL writes its files into.
    pub fn folder(&self) -> &Path {
        (*self.folder).as_ref()
    }

    /// Runs Denise, and adds its eight colours a slot to `colors` and the words read to `reads`.
    pub fn run_denise(
        &mut self,
        slots: &[BusCycle],
        colors: &mut Vec<u32>,
        reads: &mut VecDeque<u16>,
    ) -> Result<(), Crash> {
        let has_fetch_pins = self.pinout.has_fetch_pins;
        let reply =
            self.call(Request::Run, [0; 2], slots.iter().map(|slot| slot.at_denise(has_fetch_pins).to_bytes()))?;
        let (drawn, read) = reply.as_chunks().0.split_at(8 * slots.len());
        colors.extend(drawn.iter().map(|&bytes| u32::from_le_bytes(bytes) & 0xff_ffff));
        reads.extend(read.iter().map(|&bytes| u32::from_le_bytes(bytes) as u16));
        Ok(())
    }

    /// After [`run_denise`](Self::run_denise): what it drove onto the read bus as each of its slots ended. It goes on
    /// past the last of them with words of no meaning.
    pub fn driven_words(&self) -> impl Iterator<Item = u16> {
        self.reply.as_chunks::<32>().0.iter().map(|slot| u16::from_be_bytes([slot[27], slot[31]]))
    }

    /// The last word that Denise would give in these slots. Its state stays as it is.
    pub fn try_read(&mut self, slots: &[BusCycle]) -> Result<Option<u16>, Crash> {
        let reply = self.call(Request::Try, [0; 2], slots.iter().map(|slot| slot.to_bytes()))?;
        Ok(reply.as_chunks().0[8 * slots.len()..].last().map(|&bytes| u32::from_le_bytes(bytes) as u16))
    }

    /// Starts or stops recording waves, in a traced build. Returns the file that they go to.
    pub(super) fn trace(&mut self, on: bool) -> Result<PathBuf, Crash> {
        self.call(Request::Trace, [on.into(), 0], std::iter::empty::<[u8; 0]>())?;
        Ok(self.folder().join("trace.vcd"))
    }

    /// Verilator's coverage data since power-on, in a counting build.
    pub fn counts(&mut self) -> Result<String, Crash> {
        self.call(Request::Count, [0; 2], std::iter::empty::<[u8; 0]>())?;
        std::fs::read_to_string(self.folder().join("counts.dat"))
            .map_err(|cause| Crash(format!("cannot read the counts: {cause}")))
    }

    fn call<const N: usize>(
        &mut self,
        request: Request,
        arguments: [u32; 2],
        payload: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> Result<&[u8], Crash> {
        self.request.resize(HEADER_BYTES + N * payload.len(), 0);
        let places = self.request[HEADER_BYTES..].chunks_exact_mut(N.max(1));
        for (place, bytes) in places.zip(payload) {
            place.copy_from_slice(&bytes);
        }
        self.send(request, arguments)
    }

    /// Sends the payload that stands in `self.request` after the header.
    fn send(&mut self, request: Request, arguments: [u32; 2]) -> Result<&[u8], Crash> {
        // The choice and the CPU's timing go with the straps.
        let choice = if matches!(request, Request::PowerOn) {
            u32::from(self.choice) << 4 | u32::from(self.has_cpu_in_slot) << 20
        } else {
            0
        };
        let header = [request as u32, arguments[0] | choice, arguments[1], (self.request.len() - HEADER_BYTES) as u32];
        self.request[..HEADER_BYTES].copy_from_slice(header.map(u32::to_le_bytes).as_flattened());
        match self.exchange() {
            Ok((false, size)) => Ok(&self.reply[..size]),
            Ok((true, size)) => Err(self.crash(String::from_utf8_lossy(&self.reply[..size]).into_owned())),
            Err(_) => {
                let status = self.stop().map_or_else(|cause| cause.to_string(), |status| status.to_string());
                Err(self.crash(format!("the RTL crashed: its simulator ended with {status}")))
            }
        }
    }

    /// Sends the request. Returns whether the reply is a failure, and its size.
    fn exchange(&mut self) -> io::Result<(bool, usize)> {
        let (Some(input), Some(output)) = (&mut self.child.stdin, &mut self.child.stdout) else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        input.write_all(&self.request)?;
        let mut header = [[0; 4]; 2];
        output.read_exact(header.as_flattened_mut())?;
        let [failed, size] = header.map(|bytes| u32::from_le_bytes(bytes) as usize);
        if self.reply.len() < size {
            self.reply.resize(size, 0);
        }
        output.read_exact(&mut self.reply[..size])?;
        Ok((failed != 0, size))
    }

    /// The cause, with the last thing that the RTL printed.
    fn crash(&self, cause: String) -> Crash {
        let mut log = &self.log;
        let mut tail = Vec::new();
        let start = log.metadata().map_or(0, |meta| meta.len().saturating_sub(400));
        let _ = log.seek(SeekFrom::Start(start)).and_then(|_| log.read_to_end(&mut tail));
        let tail = String::from_utf8_lossy(&tail);
        let last = tail.lines().rev().find(|line| !line.trim().is_empty()).filter(|_| !cause.contains("floods"));
        Crash(self.executable.with_real_names(
            &last.map_or(cause.clone(), |line| format!("{cause}; its last output was: {}", line.trim())),
        ))
    }

    /// Closing its pipes makes the server leave, with any process that the RTL started.
    fn stop(&mut self) -> io::Result<std::process::ExitStatus> {
        drop((self.child.stdin.take(), self.child.stdout.take()));
        self.child.wait()
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}
