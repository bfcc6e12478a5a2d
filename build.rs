//! The suite and the bundled core are embedded, so adding or changing one of their files rebuilds.

fn main() {
    println!("cargo::rerun-if-changed=vectors");
    println!("cargo::rerun-if-changed=rtl");
}
