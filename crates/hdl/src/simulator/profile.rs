//! The kinds of build.

/// What a build is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profile {
    #[default]
    Fast,
    /// No shortcuts: little optimisation, and both clock edges evaluated.
    Plain,
    /// Plain, and able to record waves.
    Traced,
    /// Plain, and counting the branches that it takes. It is for a chip's source text.
    Counting,
}
