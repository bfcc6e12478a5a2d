//! Gives this build of beamlock an identity, which is part of every cache key.
//!
//! The suite and the bundled core are embedded, so adding or changing one of their files rebuilds too.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=vectors");
    let mut hasher = blake3::Hasher::new();
    for folder in ["src", "rtl"] {
        println!("cargo::rerun-if-changed={folder}");
        for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
            let entry = entry?;
            if entry.file_type().is_file() {
                hasher.update(entry.path().as_os_str().as_encoded_bytes());
                hasher.update(blake3::hash(&std::fs::read(entry.path())?).as_bytes());
            }
        }
    }
    println!("cargo::rustc-env=BEAMLOCK_BUILD={}", hasher.finalize());
    Ok(())
}
