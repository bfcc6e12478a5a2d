//! Random VHDL on `numeric_std`'s types, with the result worked out by the rules of IEEE 1076.

use super::churn::{Churn, mask, signed};
use crate::scene::random::Rng;

/// Two vectors as numbers, the width of the first, and a constant.
#[derive(Clone, Copy)]
struct Operands {
    a: i64,
    b: i64,
    width: u32,
    k: i64,
}

type Operation = fn(Operands) -> i64;

/// `A` and `B` are both signed or both unsigned, `B` is no wider than `A`, and `K` is an integer below 40. Each gives a
/// vector of `A`'s type and width.
const OPERATIONS: [(&str, Operation); 16] = [
    ("A + B", |o| o.a + o.b),
    ("B - A", |o| o.b - o.a),
    ("A + K", |o| o.a + o.k),
    ("resize(B, A'length) xor A", |o| o.a ^ o.b),
    ("shift_left(A, K mod 4)", |o| o.a << (o.k % 4)),
    ("shift_right(A, K mod 4)", |o| o.a >> (o.k % 4)),
    ("shift_right(A, to_integer(unsigned(B(1 downto 0))))", |o| o.a >> (o.b & 3)),
    ("rotate_left(A, 1)", |o| o.a << 1 | (o.a >> (o.width - 1) & 1)),
    ("A when A < B else not A", |o| if o.a < o.b { o.a } else { !o.a }),
    ("A when A >= K else not A", |o| if o.a >= o.k { o.a } else { !o.a }),
    ("A when B = K else not A", |o| if o.b == o.k { o.a } else { !o.a }),
    ("A when to_integer(B) > K mod 4 else not A", |o| if o.b > o.k % 4 { o.a } else { !o.a }),
    ("maximum(A, resize(B, A'length))", |o| o.a.max(o.b)),
    ("A / 3", |o| o.a / 3),
    ("A rem 3", |o| o.a % 3),
    ("A mod 3", |o| o.a.rem_euclid(3)),
];

pub fn design(seed: u64) -> Churn {
    let mut rng = Rng::new(seed, 3);
    let mut signals = String::new();
    let mut statements = String::new();
    let mut stages = Vec::new();
    for number in 0..1 + rng.below(3) {
        let (text, operation) = OPERATIONS[rng.below(OPERATIONS.len())];
        let is_signed = rng.below(2) == 0;
        let kind = if is_signed { "signed" } else { "unsigned" };
        let width = 4 + rng.below(9) as u32;
        let narrow = 2 + rng.below(width as usize - 1) as u32;
        let k = rng.below(40) as i64;
        signals += &format!(
            "signal a{number}, s{number} : {kind}({width} - 1 downto 0); signal b{number} : {kind}({narrow} - 1 downto 0);\n"
        );
        let value =
            text.replace('A', &format!("a{number}")).replace('B', &format!("b{number}")).replace('K', &k.to_string());
        statements += &format!(
            "a{number} <= {kind}(noise(31 downto 32 - {width})); b{number} <= {kind}(noise(7 + {narrow} downto 8)); s{number} <= {value};\n"
        );
        stages.push(move |noise: u64| {
            let number =
                |bits: u64, width: u32| if is_signed { signed(bits, width) } else { (bits & mask(width)) as i64 };
            let operands =
                Operands { a: number(noise >> (32 - width), width), b: number(noise >> 8, narrow), width, k };
            operation(operands) as u64 & mask(width)
        });
    }
    let all: String = (0..stages.len()).map(|number| format!(" xor resize(unsigned(s{number}), 24)")).collect();
    let text = format!(
        "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
         entity denise is port (clk, clk7_en, strhor : in std_logic; reg_address_in : in std_logic_vector(8 downto 1);
             data_in : in std_logic_vector(15 downto 0); data_out : out std_logic_vector(15 downto 0); rgb : out unsigned(23 downto 0)); end;
         architecture rtl of denise is
         signal noise : unsigned(31 downto 0) := x\"00000001\"; signal sum : unsigned(23 downto 0);\n{signals}
         begin rgb <= sum; data_out <= x\"0000\";\n{statements}
         process (clk) begin if rising_edge(clk) then
             noise <= rotate_left(noise, 7) xor shift_left(noise, 1) xor x\"9e3779b9\"; sum <= rotate_left(sum, 5){all};
         end if; end process; end;\n"
    );
    Churn::of(text, |noise| stages.iter().fold(0, |all, stage| all ^ stage(noise)))
}
