//! Random SystemVerilog in which widths, signs and types decide the result, with that result worked out by the rules
//! of IEEE 1800, clause 11.

use super::churn::{self, Churn, mask, signed};
use crate::scene::random::Rng;

#[derive(Clone, Copy)]
struct Type {
    width: u32,
    is_signed: bool,
}

enum Expression {
    /// Some bits of the noise, from this one up.
    Noise(u32, Type),
    Literal(u64, Type),
    Ones,
    Not(Box<Self>),
    Negated(Box<Self>),
    Binary(&'static str, Box<[Self; 2]>),
    Shifted(&'static str, Box<Self>, u32),
    Less(Box<[Self; 2]>),
    Choice(u32, Box<[Self; 2]>),
    Joined(Box<[Self; 2]>),
    Cast(bool, Box<Self>),
}

use Expression::*;

fn any_type(rng: &mut Rng) -> Type {
    Type { width: 2 + rng.below(9) as u32, is_signed: rng.below(2) == 0 }
}

impl Expression {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        let two = |rng: &mut Rng| Box::new([Self::random(rng, depth - 1), Self::random(rng, depth - 1)]);
        match if depth == 0 { rng.below(4) } else { 3 + rng.below(11) } {
            0 => Literal(rng.below(1024) as u64, any_type(rng)),
            1..=3 => Noise(rng.below(22) as u32, any_type(rng)),
            4 => Not(Self::random(rng, depth - 1).into()),
            5 => Negated(Self::random(rng, depth - 1).into()),
            6 | 7 => Binary(["+", "-", "*", "&", "|", "^"][rng.below(6)], two(rng)),
            8 => {
                Shifted(["<<", ">>", ">>>"][rng.below(3)], Self::random(rng, depth - 1).into(), 1 + rng.below(4) as u32)
            }
            9 => Less(two(rng)),
            10 => Choice(rng.below(32) as u32, two(rng)),
            11 => Joined(two(rng)),
            12 => Binary(["+", "^"][rng.below(2)], Box::new([Self::random(rng, depth - 1), Ones])),
            _ => Cast(rng.below(2) == 0, Self::random(rng, depth - 1).into()),
        }
    }

    fn text(&self) -> String {
        let cast = |is_signed: bool, text: String| format!("${}signed({text})", if is_signed { "" } else { "un" });
        match self {
            Noise(low, own) if own.is_signed => cast(true, format!("noise[{low}+:{}]", own.width)),
            Noise(low, own) => format!("noise[{}:{low}]", low + own.width - 1),
            Literal(value, own) => {
                format!("{}'{}h{:x}", own.width, if own.is_signed { "s" } else { "" }, value & mask(own.width))
            }
            Ones => "'1".into(),
            Not(inner) => format!("(~{})", inner.text()),
            Negated(inner) => format!("(-{})", inner.text()),
            Binary(operator, both) => format!("({} {operator} {})", both[0].text(), both[1].text()),
            Shifted(operator, inner, places) => format!("({} {operator} {places})", inner.text()),
            Less(both) => format!("({} < {})", both[0].text(), both[1].text()),
            Choice(bit, both) => format!("(noise[{bit}] ? {} : {})", both[0].text(), both[1].text()),
            Joined(both) => format!("{{{}, {}}}", both[0].text(), both[1].text()),
            Cast(is_signed, inner) => cast(*is_signed, inner.text()),
        }
    }

    /// The type that it has by itself.
    fn own_type(&self) -> Type {
        match self {
            Noise(_, own) | Literal(_, own) => *own,
            Ones | Less(_) => Type { width: 1, is_signed: false },
            Not(inner) | Negated(inner) | Shifted(_, inner, _) => inner.own_type(),
            Binary(_, both) | Choice(_, both) => common_type(both),
            Joined(both) => Type { width: both[0].own_type().width + both[1].own_type().width, is_signed: false },
            Cast(is_signed, inner) => Type { is_signed: *is_signed, ..inner.own_type() },
        }
    }

    fn alone(&self, noise: u64) -> u64 {
        self.value(noise, self.own_type())
    }

    /// Its value where the whole expression has the type `context`.
    fn value(&self, noise: u64, context: Type) -> u64 {
        let of = |inner: &Self| inner.value(noise, context);
        let width = self.own_type().width;
        let widened = |value: u64| if context.is_signed { signed(value, width) as u64 } else { value & mask(width) };
        mask(context.width)
            & match self {
                Noise(low, _) => widened(noise >> low),
                Literal(value, _) => widened(*value),
                Ones => u64::MAX,
                Not(inner) => !of(inner),
                Negated(inner) => of(inner).wrapping_neg(),
                Binary(operator, both) => churn::apply(operator, of(&both[0]), of(&both[1])),
                Shifted("<<", inner, places) => of(inner) << places,
                Shifted(">>>", inner, places) if context.is_signed => {
                    (signed(of(inner), context.width) >> places) as u64
                }
                Shifted(_, inner, places) => of(inner) >> places,
                Less(both) => {
                    let common = common_type(both);
                    let [a, b] = both.each_ref().map(|side| side.value(noise, common));
                    u64::from(if common.is_signed { signed(a, common.width) < signed(b, common.width) } else { a < b })
                }
                Choice(bit, both) => of(&both[usize::from(noise >> bit & 1 == 0)]),
                Joined(both) => both[0].alone(noise) << both[1].own_type().width | both[1].alone(noise),
                Cast(_, inner) => widened(inner.alone(noise)),
            }
    }
}

fn common_type(both: &[Expression; 2]) -> Type {
    let [a, b] = both.each_ref().map(Expression::own_type);
    Type { width: a.width.max(b.width), is_signed: a.is_signed && b.is_signed }
}

/// Ways of giving the variable `Q`, of `<w>` bits, the value `<e>`. What follows `|||` goes outside the module.
const SPELLINGS: [&str; 9] = [
    "assign Q = <e>;",
    "always_comb Q = <e>;",
    "function automatic logic [<w>-1:0] Q_f(input logic [31:0] noise); Q_f = <e>; endfunction assign Q = Q_f(noise);",
    "function logic [<w>-1:0] Q_f(input logic [<w>:1] given); Q_f = given[<w>:1]; endfunction assign Q = Q_f(<e>);",
    "Q_m Q_u (.d(<e>), .q(Q)); ||| module Q_m (input [<w>-1:0] d, output [<w>-1:0] q); assign q = d; endmodule",
    "localparam logic [<w>-1:0] Q_ALL = '1; logic [<w>-1:0] Q_t; assign Q_t = <e>, Q = Q_t & Q_ALL;",
    "typedef struct packed { logic [<w>+2:3] value; logic [1:0] tag; } Q_t; Q_t Q_s;
     assign Q_s.value = <e>, Q_s.tag = 2'd1; assign Q = {Q_s.value[<w>+2:4], Q_s.value[3]};",
    "typedef logic [<w>-1:0] Q_t; Q_t [1:0] Q_a; Q_t Q_v; assign Q_v = <e>;
     assign Q_a = noise[0] ? {Q_v, ~Q_v} : {~Q_v, Q_v}; assign Q = Q_a[noise[0]];",
    "logic [<w>-1:0] Q_a [2]; always_comb for (int i = 0; i < 2; i++) Q_a[i] = <e>; assign Q = Q_a[noise[3]];",
];

pub fn design(seed: u64) -> Churn {
    let mut rng = Rng::new(seed, 2);
    let mut inside = String::new();
    let mut outside = String::new();
    let mut stages = Vec::new();
    for number in 0..1 + rng.below(3) {
        let expression = Expression::random(&mut rng, 2);
        let width = 3 + rng.below(14) as u32;
        let spelling = SPELLINGS[rng.below(SPELLINGS.len())].replace('Q', &format!("s{number}"));
        let text = spelling.replace("<w>", &width.to_string()).replace("<e>", &expression.text());
        let (items, modules) = text.split_once("|||").unwrap_or((&text, ""));
        inside += &format!("logic [{width}-1:0] s{number};\n{items}\n");
        outside += modules;
        stages.push((expression, width));
    }
    let all: String = (0..stages.len()).map(|number| format!(" ^ s{number}")).collect();
    let text = format!(
        "module denise (input clk, clk7_en, strhor, input [8:1] reg_address_in, input [15:0] data_in,
                        output [15:0] data_out, output [7:0] red, green, blue);
         logic [31:0] noise = 32'd1; logic [23:0] sum = 0; assign {{red, green, blue}} = sum, data_out = 0;\n{inside}
         always_ff @(posedge clk) begin noise <= {{noise[24:0], noise[31:25]}} ^ noise << 1 ^ 32'h9e3779b9; sum <= {{sum[18:0], sum[23:19]}}{all}; end
         endmodule\n{outside}\n"
    );
    Churn::of(text, |noise| {
        let assigned = |(expression, width): &(Expression, u32)| {
            let own = expression.own_type();
            expression.value(noise, Type { width: own.width.max(*width), ..own }) & mask(*width)
        };
        stages.iter().map(assigned).fold(0, |all, value| all ^ value)
    })
}
