//! A design that needs no stimulus: it works on a stream of noise, and folds each result into its colour.

use super::SLOTS;

pub struct Churn {
    pub text: String,
    /// The colour of each tick.
    pub expected: Vec<String>,
}

impl Churn {
    pub fn of(text: String, result: impl Fn(u64) -> u64) -> Self {
        let mut noise = 1_u32;
        let mut sum = 0;
        let tick = |_| {
            sum = (sum << 5 | sum >> 19) & mask(24) ^ result(noise.into());
            noise = noise.rotate_left(7) ^ noise << 1 ^ 0x9e37_79b9;
            format!("{sum:06x}")
        };
        Self { text, expected: (0..8 * SLOTS).map(tick).collect() }
    }
}

pub fn mask(width: u32) -> u64 {
    (1 << width) - 1
}

/// The low bits of `value` as a signed number.
pub fn signed(value: u64, width: u32) -> i64 {
    (value << (64 - width)) as i64 >> (64 - width)
}

pub fn apply(operator: &str, a: u64, b: u64) -> u64 {
    match operator {
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "&" => a & b,
        "|" => a | b,
        _ => a ^ b,
    }
}
