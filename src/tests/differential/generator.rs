//! Small random clocked designs with Denise's ports, in many spellings.
//!
//! A design is a chain of 8-bit stages, each made from a template. No template has a race that is
//! left in a netlist: what a derived clock or a latch samples changes on the other edge of the clock.
//!
//! Each design has a twin that a simulator runs as synthesis builds the design. `:=` is blocking in the design alone,
//! `«a|b»` is `a` in the design and `b` in the twin, and the twin's variables start at zero.

use crate::scene::random::Rng;
use hdl::syntax::verilog::{Edit, Kind, Tokens, edited};

/// The edge of the clock after which a signal changes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Rising,
    Falling,
    Either,
}

/// `Q` is the stage's output, and the prefix of its other names. `<e>` is any expression, `<c>` a
/// condition and `<g>` a guard that may involve the 7 MHz enable. `<r>` and `<f>` are signals that
/// change only after a rising or a falling edge. What follows `|||` goes outside the module.
const RISING: &[&str] = &[
    "reg [7:0] Q; always @(posedge clk) if (<g>) Q <= <e>;",
    "logic [7:0] Q = 8'h5a; always_ff @(posedge clk) if (<g>) Q <= Q + <e>; else if (<c>) Q <= <e>;",
    "reg [7:0] Q; always @(posedge clk) if (<g>) Q := <e>;",
    "reg [7:0] Q, Q_a; always @(posedge clk) Q_a := <e>; always @(posedge clk) if (<g>) Q := Q_a ^ Q;",
    "reg [7:0] Q, Q_t; always @(posedge clk) begin Q_t = <e>; if (<c>) Q_t = Q_t + 8'd3; if (<g>) Q <= Q_t; end",
    "reg [7:0] Q; always @(posedge clk) begin if (<g>) Q <= <e>; if (<c>) Q[3:0] <= ~Q[7:4]; end",
    "reg [7:0] Q, Q_t; task Q_put; input [7:0] x; Q <= Q_t - x; endtask
     always @(posedge clk) if (<g>) begin Q_t = <e>; Q_put(<e>); end",
    "reg [7:0] Q; function [7:0] Q_f(input [7:0] x); integer i; for (i = 0; i < 8; i = i + 1) Q_f[i] = x[7-i]; endfunction
     always @(posedge clk) if (<g>) Q <= Q_f(<e>);",
    "reg [7:0] Q; wire [7:0] Q_d = <e>; genvar Q_i;
     generate for (Q_i = 0; Q_i < 8; Q_i = Q_i + 1) begin : Q_bits always @(posedge clk) if (<g>) Q[Q_i] := Q_d[Q_i]; end endgenerate",
    "reg [7:0] Q; if (1) begin : Q_on always @(posedge clk) Q[7:0] <= <e>; end else begin : Q_off always @* Q[7:0] = <e>; end",
    "reg [7:0] Q; always @(`EDGE clk) if (<g>) Q <= «#1|» `MIX(<e>, Q);",
    "reg [7:0] Q; `REGISTER(Q, <e>) // not on the negedge",
    "reg [7:0] Q;\n`ifdef VERILATOR\n always @* Q = 0;\n`elsif SYNTHESIS\n always @(posedge clk) Q <= <e>;\n`endif",
    "reg [7:0] Q; always @(posedge clk) begin Q <= <e>;\n// synthesis translate_off\n «Q <= 0;|»\n// synthesis translate_on\n end",
    "wire [7:0] Q; Q_m Q_u (clk, <g>, <e>, Q); |||
     module Q_m (c, clk7_en, d, q); input c, clk7_en; input [7:0] d; output [7:0] q; reg [7:0] q;
     always @(posedge c) if (clk7_en) q := d; endmodule",
    "«logic|wire» [7:0] Q; logic [7:0] Q_d; always @(posedge clk) Q_d := <e>; Q_m #(.STEP(7)) Q_u (.clk, .clk7_en, .Q_d, .Q); |||
     module Q_m #(parameter STEP = 1) (input logic clk, clk7_en, input logic [7:0] Q_d, output logic [7:0] Q);
     always_ff @(posedge clk) if (clk7_en) Q <= Q_d + STEP; endmodule",
    "«logic|wire» [7:0] Q; logic [7:0] Q_d; always @(posedge clk) Q_d := <e>; Q_m Q_u (.*); defparam Q_u.FLIP = 8'h0f; |||
     module Q_m (input clk, input [7:0] Q_d, output reg [7:0] Q); parameter FLIP = 0;
     always @(posedge clk) Q <= Q_d ^ FLIP; endmodule",
    "reg [7:0] Q_mem[0:7], Q; «|initial foreach (Q_mem[i]) Q_mem[i] = 0;» wire [7:0] Q_w = <e>, Q_r = <e>;
     always @(posedge clk) begin if (<g>) Q_mem[Q_w[2:0]] <= <e>; Q <= Q_mem[Q_r[2:0]]; end",
    "reg [7:0] Q_mem[0:3]; wire [7:0] Q_w = <r>, Q_r = <r>, Q = Q_mem[Q_r[1:0]]; initial begin «|foreach (Q_mem[i]) Q_mem[i] = 0;» Q_mem[2] = 8'h81; end
     always @(posedge clk) if (clk7_en) begin Q_mem[Q_w[1:0]][3:0] <= <e>; if (<c>) Q_mem[Q_w[3:2]] <= <e>; end",
    "reg Q_seen; wire [7:0] Q = {8{Q_seen}}; always @(posedge clk) if (<g> && data_in[3:0] == 4'd9) Q_seen <= 1'b1;",
    "reg [7:0] Q; wire [7:0] Q_s = <r>;
     «always @(Q_s)|always_comb» casez (Q_s[2:0]) 3'b1?0: Q = <r>; 3'b011, 3'b101: Q = ~<r>; 3'b00?: Q = 8'd7; default: Q = Q_s; endcase",
    "reg [7:0] Q; wire signed [7:0] Q_a = <e>, Q_b = <e>; wire [15:0] Q_both = {Q_a, Q_b};
     always @(posedge clk) Q <= Q_a < Q_b ? Q_a >>> Q_b[1:0] : $signed(Q_both[Q_a[2:0]+:8]) * Q_b;",
    "reg [7:0] Q; always @(posedge clk) if (<g>) Q[7:1] <= Q[7:1] + <e>; «always @(cck)|always_comb» Q[0] = cck;",
    "wire [7:0] Q; wire [7:0] Q_s = <r>; assign Q = Q_s[0] ? <r> : 8'hzz; assign Q = !Q_s[0] ? ~<r> : 8'hzz;",
    "reg [7:0] Q; always @(posedge clk) begin Q <= <e>; if (Q != Q) $display(\"never\"); end",
];

/// Stages that notice more than the clock's rising edge. `started` hides the edges of power-on.
const UNUSUAL: &[(Phase, &str)] = &[
    (Phase::Falling, "reg [7:0] Q; always @(negedge clk) if (started) Q <= <e>;"),
    (Phase::Falling, "reg [7:0] Q; wire Q_clk = ~clk; always @(posedge Q_clk) if (started && <g>) Q := Q + <e>;"),
    (
        Phase::Falling,
        "wire [7:0] Q; Q_m Q_u (.clk(!clk), .clk7_en(started && <g>), .d(<e>), .q(Q)); |||
         module Q_m (input clk, clk7_en, input [7:0] d, output reg [7:0] q);
         always @(posedge clk) if (clk7_en) q <= d; endmodule",
    ),
    (
        Phase::Falling,
        "reg [7:0] Q; reg Q_half = 0; always @(negedge clk) if (started) Q_half <= !Q_half;
         always @(posedge Q_half) Q <= Q + <r>;",
    ),
    (
        Phase::Rising,
        "reg [7:0] Q; reg [1:0] Q_n; always @(posedge clk) Q_n <= Q_n + 1; always @(posedge Q_n[1]) Q <= Q + <f>;",
    ),
    (Phase::Rising, "reg [7:0] Q; always @(posedge cck) Q <= Q + <f>;"),
    (
        Phase::Rising,
        "reg [7:0] Q; reg Q_on = 0; always @(negedge clk) if (started) Q_on <= <c>; wire Q_clk = clk & Q_on;
         always @(posedge Q_clk) Q <= <e>;",
    ),
    (
        Phase::Rising,
        "reg [7:0] Q; reg Q_clear = 0; always @(posedge clk) Q_clear <= <c> && <c>;
         always @(posedge clk or posedge Q_clear) if (Q_clear) Q <= 8'h33; else if (<g>) Q <= Q + <e>;",
    ),
    (Phase::Either, "reg [7:0] Q; always @* if (cck) Q = <f>;"),
    (
        Phase::Either,
        "reg [7:0] Q; reg Q_open = 0; always @(negedge clk) if (started) Q_open <= <c>; always «@(Q_open)|@*» if (Q_open) Q <= <r>;",
    ),
    (
        Phase::Either,
        "reg [7:0] Q_up, Q_down; wire [7:0] Q_d = <e>, Q = Q_up ^ Q_down;
         always @(posedge clk) Q_up <= Q_d ^ Q_down; always @(negedge clk) if (started) Q_down <= ~Q_d;",
    ),
];

const EXPRESSIONS: &[&str] = &[
    "<s>",
    "(<s> + <s>)",
    "(<s> ^ <s>)",
    "(<s> - <s>)",
    "(<s> & ~<s>)",
    "(<s> >> 1)",
    "(<c> ? <s> : <s>)",
    "(<s> | <s> << 3)",
];
const CONDITIONS: &[&str] = &["(<s> > <s>)", "(^<s>)", "(<s> % 4 == 1)", "(<s> <= 8'h60)"];
const GUARDS: &[&str] = &[
    "clk7_en",
    "clk7_en",
    "(clk7_en && cck)",
    "(<c> & clk7_en)",
    "(clk7_en == 1'b1)",
    "(!(!clk7_en || <c>))",
    "(clk7_en || <c>)",
    "(!clk7_en)",
    "(<c> ? clk7_en : cck)",
    "(clk7_en ^ strhor)",
    "(!c1 && !c3)",
    "({cck, ~c1, ~(c1 ^ c3)} == 3'd7)",
    "(~c1 ^ c3)",
    "(<c> ? clk7n_en : !c1)",
    "1'b1",
];

const HEAD: &str = "`define EDGE posedge
`define MIX(a, b) ((a) + ((b) << 1))
`define REGISTER(q, d) always @(`EDGE clk) q <= d;
module denise (input clk, clk7_en, clk7n_en, c1, c3, cck, strhor, input [8:1] reg_address_in, input [15:0] data_in,
               output [15:0] data_out, output [7:0] red, green, blue);
wire [7:0] address = reg_address_in, low = data_in[7:0], high = data_in[15:8], one = 8'd1;
reg started = 0; always @(posedge clk) started <= 1;
";

struct Generator {
    rng: Rng,
    signals: Vec<(String, Phase)>,
}

impl Generator {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.below(choices.len())]
    }

    fn signal(&mut self, phase: Option<Phase>) -> String {
        let fitting = self.signals.iter().filter(|(_, own)| phase.is_none_or(|phase| phase == *own));
        let names: Vec<&String> = fitting.map(|(name, _)| name).collect();
        names[self.rng.below(names.len())].clone()
    }

    /// Fills in a template's blanks, and those of what fills them.
    fn filled(&mut self, template: &str) -> String {
        let mut text = template.to_string();
        let blanks = ["<e>", "<c>", "<g>", "<s>", "<r>", "<f>"];
        while let Some(blank) = blanks.into_iter().find(|blank| text.contains(blank)) {
            let filling = match blank {
                "<e>" => self.one_of(EXPRESSIONS).into(),
                "<c>" => self.one_of(CONDITIONS).into(),
                "<g>" => self.one_of(GUARDS).into(),
                "<r>" => self.signal(Some(Phase::Rising)),
                "<f>" => self.signal(Some(Phase::Falling)),
                _ => self.signal(None),
            };
            text = text.replacen(blank, &filling, 1);
        }
        text
    }
}

pub fn design(seed: u64) -> String {
    spelt(&marked(seed), 0).replace(":=", "=")
}

pub fn twin(seed: u64) -> String {
    let text =
        spelt(&marked(seed), 1).replace(":=", "<=").replace("output [7:0] q; reg [7:0] q;", "output reg [7:0] q;");
    let tokens = Tokens::of(&text);
    let mut edits = Vec::new();
    for keyword in
        (0..tokens.list.len()).filter(|&at| matches!(tokens.text(at), "reg" | "logic") && tokens.before(at) != "input")
    {
        let mut at = if tokens.text(keyword + 1) == "[" { tokens.past_brackets(keyword + 1) } else { keyword + 1 };
        while !matches!(tokens.text(at), ";" | ")" | "=") {
            if tokens.is(at, Kind::Word) && matches!(tokens.text(at + 1), "," | ";" | ")") {
                edits.push(Edit::insert(tokens.list[at].end, " = 0"));
            }
            at = tokens.past_brackets(at);
        }
    }
    edited(&text, edits)
}

fn spelt(text: &str, side: usize) -> String {
    let parts = text.split(['«', '»']).enumerate();
    parts.map(|(number, part)| if number % 2 == 0 { part } else { part.split('|').nth(side).unwrap() }).collect()
}

/// Even seeds keep to the clock's rising edge, on which the most shortcuts apply.
fn marked(seed: u64) -> String {
    let inputs = [("address", Phase::Rising), ("low", Phase::Rising), ("high", Phase::Rising), ("one", Phase::Falling)];
    let signals = inputs.map(|(name, phase)| (name.to_string(), phase)).into();
    let mut generator = Generator { rng: Rng::new(seed, 0), signals };
    let mut inside = HEAD.to_string();
    let mut outside = String::new();
    let mut guns = ["low", "high", "address"].map(String::from);
    for number in 0..6 + generator.rng.below(7) {
        let is_unusual = seed % 2 == 1 && generator.rng.below(3) == 0;
        let (phase, template) =
            if is_unusual { generator.one_of(UNUSUAL) } else { (Phase::Rising, generator.one_of(RISING)) };
        let name = format!("s{number}");
        let stage = generator.filled(&template.replace('Q', &name));
        let (items, modules) = stage.split_once("|||").unwrap_or((&stage, ""));
        inside += &format!("{items}\n");
        outside += &format!("{modules}\n");
        guns[number % 3] += &format!(" + {name}");
        generator.signals.push((name, phase));
    }
    let [red, green, blue] = guns;
    inside += &generator.filled("assign data_out = {<e>, <e>};\n");
    format!("{inside}assign red = {red}, green = {green}, blue = {blue};\nendmodule\n{}\n", outside.trim())
}
