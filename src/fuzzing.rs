//! Entry points for fuzzing the parsers that this crate wrote. Each must return, whatever it gets.

use crate::cores::Core;
use crate::cores::config::Config;
use crate::input::decode;
use crate::scene::asm::{Dialect, Listing, SourceLine, assemble};
use crate::scene::draft::Draft;
use crate::scene::script::Script;
use crate::scene::{self, savestate};
use cosim::golden::first_unsupported;
use cosim::host::load::ofs::Writer;
use cosim::host::load::rom::Rom;
use cosim::host::load::{Image, Kind, Launch, disk};
use cosim::host::{Clips, Computer, Frames};
use hdl::frontend::{Source, source_text};
use hdl::mutants::Catalogue;
use hdl::project::tree::Tree;
use hdl::syntax::verilog::{Unit, pragmas};
use model::{Chipset, Video};

/// A scene that parses must also run, and read back the same once it is written out.
pub fn scene(bytes: &[u8]) {
    if let Some(scene) = scene::parse("fuzz", &decode(bytes), None).ok().filter(|scene| scene.stimulus.frames == 1) {
        cosim::picture::render(&scene.stimulus, model::Quirks::NONE);
        let again = scene::parse("again", &Draft::of(&scene.stimulus, scene.staged_writes).to_json("again", ""), None)
            .expect("a written scene parses");
        assert_eq!(
            (again.stimulus.memory.stretches(), &again.stimulus.setup),
            (scene.stimulus.memory.stretches(), &scene.stimulus.setup)
        );
    }
}

/// Any text as a listing.
pub fn listing(bytes: &[u8]) {
    if let Ok(lines) = SourceLine::split("fuzz", &decode(bytes)) {
        let listings = [Listing { origin: 0x1000, lines, folders: Vec::new() }];
        let _ = [Dialect::Scene, Dialect::Source].map(|dialect| assemble(&listings, dialect));
    }
}

/// Any text as a `beamlock.toml`.
pub fn config(bytes: &[u8]) {
    let _ = Config::parse("fuzz", &decode(bytes));
}

/// The text is read as Verilog and VHDL, as a file that this includes, and as each kind of project.
pub fn rtl(bytes: &[u8]) {
    let text = decode(bytes);
    let files = ["denise.v", "agnus.vhd", "defines.vh", "a.f", "a.qip", "a.ldf", "a.xpr", "a.xise", "a.gprj"]
        .map(|name| (name.to_string(), text.clone()));
    let core = Core::of(Tree::in_memory("fuzz", files.into()), Config::default());
    let _ = core.sources().map(|sources| model::Chip::ALL.map(|chip| sources.top(chip)));
    let units = [Unit::verbatim("denise.v", &text)];
    source_text::text(&units, &Default::default(), &Default::default());
    source_text::first_hazard(&units);
    pragmas::cut_regions(&text, 0, &Default::default());
    let path = "denise.v".into();
    let shown = "denise.v".into();
    let copy = "denise.v".into();
    let sources = [Source { path, shown, copy, text: text.as_str().into() }];
    let catalogue = Catalogue::of_text(&units, &sources, "denise", false);
    let mutants = catalogue.mutants(&Vec::from_iter(catalogue.sites().take(20)), |_, _| true);
    catalogue.schema(&Vec::from_iter(&mutants));
    for mutant in mutants.iter().take(50) {
        drop(catalogue.patch(mutant));
    }
}

/// A savestate that imports must also run.
pub fn savestate(bytes: &[u8]) {
    if let Ok((draft, _)) = savestate::import(bytes) {
        first_unsupported(&draft.stimulus());
    }
    run(Kind::Savestate, bytes);
}

/// Runs two frames of a program, and the model on their clip.
fn run(kind: Kind, bytes: &[u8]) {
    let Ok(image) = kind.parse(bytes) else { return };
    let computer = match &image {
        Image::Savestate(savestate) => savestate.computer,
        _ => Computer::usual(Chipset::ALL[usize::from(bytes[bytes.len() / 2]) % 3], Video::Pal),
    };
    run_launch(image.into(), computer);
}

fn run_launch(launch: Launch, computer: Computer) {
    for clip in Clips::start(launch, computer, &Frames::These(0..2), &|_| {}).into_iter().flatten().flatten() {
        first_unsupported(&clip);
    }
}

/// Any bytes as an executable, and as a script.
pub fn executable(bytes: &[u8]) {
    run(Kind::Executable, bytes);
    let _ = Script::parse("fuzz", &decode(bytes));
}

/// Any bytes as the code of a boot block. Its exceptions lead back into it, so that it runs on.
pub fn disk(bytes: &[u8]) {
    // lea 8.w,a0; lea next(pc),a2; moveq #61,d0; fill: move.l a2,(a0)+; dbra d0,fill; bra.s code
    // next: addq.l #2,2(sp); rte; code: lea $dff000,a5
    const START: [u16; 15] = [
        0x41f8, 0x0008, 0x45fa, 0x000c, 0x703d, 0x20ca, 0x51c8, 0xfffc, 0x6006, 0x54af, 0x0002, 0x4e73, 0x4bf9, 0x00df,
        0xf000,
    ];
    run(Kind::Disk, bytes);
    run(Kind::Disk, &disk::bootable(&[START.map(u16::to_be_bytes).as_flattened(), bytes].concat()));
}

/// Any bytes as a startup-sequence, as the blocks of a file system from its root on, and as a ROM.
pub fn system(bytes: &[u8]) {
    const ROOT: usize = 880 * disk::SECTOR_BYTES;
    let mut writer = Writer::new("Fuzz");
    let scripts = writer.directory(Writer::ROOT, "s");
    writer.file(scripts, "startup-sequence", bytes);
    writer.file(Writer::ROOT, "a", bytes);
    let Some(mut image) = writer.finish() else { return };
    run(Kind::Disk, &image);
    // Each block's checksum is kept right, or nothing would read it.
    for &[block, long, byte, value] in bytes.as_chunks().0.iter().take(8) {
        let (longs, _) = image[ROOT + usize::from(block % 8) * disk::SECTOR_BYTES..].as_chunks_mut::<4>();
        let old = u32::from_be_bytes(longs[usize::from(long % 128)]);
        longs[usize::from(long % 128)][usize::from(byte % 4)] = value;
        let change = u32::from_be_bytes(longs[usize::from(long % 128)]).wrapping_sub(old);
        longs[5] = u32::from_be_bytes(longs[5]).wrapping_sub(change).to_be_bytes();
    }
    run(Kind::Disk, &image);
    let mut rom = [&[0x11, 0x11, 0x4e, 0xf9, 0, 0xf8, 0, 8], bytes].concat();
    rom.resize(256 << 10, 0);
    for file in [bytes, &rom] {
        if let (Ok(rom), Ok(image)) = (Rom::split(file, Some(bytes)).and_then(Rom::of), Kind::Disk.parse(&image)) {
            run_launch(Launch { rom: Some(rom), ..image.into() }, Computer::usual(Chipset::Ocs, Video::Pal));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    /// A valid sample with a few stretches cut out, repeated or overwritten.
    fn damaged(sample: &'static [u8]) -> impl Strategy<Value = Vec<u8>> {
        let edit =
            (0..sample.len(), 0..12usize, 0..3, prop::sample::select(&b"\0\n\t \"'()[]{},;:*\\`$#=-09afz\xff\xc3"[..]));
        prop::collection::vec(edit, 1..6).prop_map(move |edits| {
            edits.into_iter().fold(sample.to_vec(), |bytes, (at, length, kind, byte)| {
                let (at, end) = (at.min(bytes.len()), (at + length).min(bytes.len()));
                let middle = [Vec::new(), bytes[at..end].repeat(2), vec![byte]];
                [&bytes[..at], &middle[kind as usize], &bytes[end..]].concat()
            })
        })
    }

    proptest! {
        // A case is read in nine ways, and mutated.
        #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn rtl_never_panics(bytes in damaged(include_bytes!("../rtl/core/denise.sv"))) {
            super::rtl(&bytes);
        }
    }

    proptest! {
        #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn scenes_never_panic(bytes in damaged(include_bytes!("../vectors/manual-by-cpu.json")), more in damaged(include_bytes!("../vectors/timing-data-sweep.json"))) {
            super::scene(&bytes);
            super::scene(&more);
        }

        #[test]
        fn listings_never_panic(bytes in damaged(include_bytes!("../tests/listings/ship.s"))) {
            super::listing(&bytes);
        }

        #[test]
        fn configurations_never_panic(bytes in damaged(b"format = 1\nsources = [\"a\"]\ndefines = { A = 1 }\n[denise]\ntop = \"x\"\n[denise.ports]\nred = \"r\"\n[agnus.tie]\nx = 1\n")) {
            super::config(&bytes);
        }

        #[test]
        fn executables_and_scripts_never_panic(bytes in damaged(include_bytes!("../benches/ratios/program.exe")), script in damaged(b"regression setup A500_OCS_1MB rom\nmem set slow_ram 512\nregression run a.adf\nwait 9 seconds\nscreenshot set cutout x1=196 y1=36 x2=908 y2=314\n")) {
            super::executable(&bytes);
            super::executable(&script);
        }

        #[test]
        fn random_code_never_panics(code in prop::collection::vec(any::<u8>(), 980), writes in prop::collection::vec((any::<u16>(), 0..0x100u16), 160)) {
            super::disk(&code);
            // move.w #value,register(a5)
            let moves = writes.into_iter().flat_map(|(value, register)| [0x3b7c, value, 2 * register]);
            super::disk(&moves.chain([0x60fe]).flat_map(u16::to_be_bytes).collect::<Vec<u8>>());
        }

        #[test]
        fn file_systems_and_roms_never_panic(script in damaged(b"cd s\nexecute /a\nrun >nil: \"df0:a\" b ; c\n"), bytes in prop::collection::vec(any::<u8>(), 0..1500)) {
            super::system(&script);
            super::system(&bytes);
        }

        #[test]
        fn savestates_never_panic(bytes in damaged(include_bytes!("../tests/savestates/ocs.uss"))) {
            super::savestate(&bytes);
        }
    }
}
