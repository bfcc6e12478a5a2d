//! Limits on input, far above real use. `docs/limits.md` lists them.

/// A scene, listing or configuration file.
pub const TEXT_BYTES: usize = 32 << 20;
/// Values in one JSON or TOML document.
pub const DOCUMENT_VALUES: usize = 1_000_000;
/// Lines of a scene's listings, with macros, `rept` and `include` expanded.
pub const LISTING_LINES: usize = 2_000_000;
/// Bytes that a scene's listings go through or emit, counted in the same way.
pub const LISTING_BYTES: usize = 64 << 20;
/// Nesting of brackets, macros, `rept` and `include`.
pub const DEPTH: usize = 64;
pub const FRAMES: i64 = 100_000;
/// Timed reads and writes in one scene.
pub const TIMED_ACCESSES: usize = 100_000;
/// Timed changes of memory in one scene.
pub const STORES: usize = 150_000;
/// A disk image or an executable.
pub const PROGRAM_BYTES: usize = 16 << 20;
/// Frames of a program that `vectors` and `mutate` take, since they hold them all at once.
pub const WRITTEN_OUT_FRAMES: usize = 150;
/// A savestate file.
pub const SAVESTATE_BYTES: usize = 256 << 20;
/// One Verilog source file.
pub const RTL_BYTES: usize = 16 << 20;
/// A results or baseline file.
pub const RESULT_BYTES: usize = 256 << 20;
