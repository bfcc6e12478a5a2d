//! Entry points for fuzzing the parsers that this crate wrote. Each must return, whatever it gets.

use crate::design::Core;
use crate::design::config::Config;
use crate::design::tree::Tree;
use crate::design::unproven;
use crate::design::verilog::{Unit, pragmas};
use crate::input::decode;
use crate::model::lack_in;
use crate::scene::asm::{Listing, SourceLine, assemble};
use crate::scene::draft::Draft;
use crate::scene::{self, savestate};

/// A scene that parses must also run, and read back the same once it is written out.
pub fn scene(bytes: &[u8]) {
    if let Some(scene) = scene::parse("fuzz", &decode(bytes), None).ok().filter(|scene| scene.program.frames == 1) {
        crate::report::picture::render(&scene.program, crate::model::Quirks::NONE);
        let again = scene::parse("again", &Draft::of(&scene.program, scene.staged_writes).to_json("again", ""), None)
            .expect("a written scene parses");
        assert_eq!(
            (again.program.memory.stretches(), &again.program.setup),
            (scene.program.memory.stretches(), &scene.program.setup)
        );
    }
}

/// Any text as a listing.
pub fn listing(bytes: &[u8]) {
    if let Ok(lines) = SourceLine::split("fuzz", &decode(bytes)) {
        let _ = assemble(&[Listing { origin: 0x1000, lines, folder: None }]);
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
    let _ = Core::of(Tree::in_memory("fuzz", files.into()), Config::default()).nominees();
    let units = [Unit::verbatim("denise.v", &text)];
    unproven::text(&units, &Default::default());
    pragmas::cut_regions(&text, 0, &Default::default());
    crate::search::mutants::mutations(&text, &(0..1000).collect());
}

/// A savestate that imports must also run.
pub fn savestate(bytes: &[u8]) {
    if let Ok((draft, _)) = savestate::import(bytes) {
        lack_in(&draft.program());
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
        fn rtl_never_panics(bytes in damaged(include_bytes!("../rtl/core/denise.sv"))) {
            super::rtl(&bytes);
        }

        #[test]
        fn savestates_never_panic(bytes in damaged(include_bytes!("../tests/savestates/ocs.uss"))) {
            super::savestate(&bytes);
        }
    }
}
