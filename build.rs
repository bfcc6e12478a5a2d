//! Gives this build of beamlock an identity, so that `merge` can refuse the shards of another.
//!
//! The suite and the bundled core are embedded, so adding or changing one of their files rebuilds too.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut hasher = DefaultHasher::new();
    // A published package has no `crates`, and pins their versions instead.
    for folder in ["src", "crates", "rtl", "vectors"].into_iter().filter(|folder| Path::new(folder).exists()) {
        println!("cargo::rerun-if-changed={folder}");
        for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
            let entry = entry?;
            if entry.file_type().is_file() {
                std::fs::read(entry.path())?.hash(&mut hasher);
            }
        }
    }
    println!("cargo::rustc-env=BEAMLOCK_BUILD={:016x}", hasher.finish());
    Ok(())
}
