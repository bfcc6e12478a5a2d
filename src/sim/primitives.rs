//! Stand-ins for vendor primitives, used where a core has no module of that name.

use super::verilog::{Edit, Stream};

pub struct Primitive {
    pub name: &'static str,
    pub text: &'static str,
    /// The vendor's simulation library. Its model relies on event order and does not work under
    /// Verilator, so a copy of it in the core is passed over.
    pub library: &'static str,
    /// Inputs that default to all ones. Verilator would make them zero.
    high_inputs: &'static [&'static str],
}

pub const PRIMITIVES: [Primitive; 1] = [Primitive {
    name: "altsyncram",
    text: include_str!("../../rtl/primitives/altsyncram.sv"),
    library: "altera_mf",
    high_inputs: &["clocken0", "clocken1", "rden_a", "rden_b", "byteena_a", "byteena_b"],
}];

impl Primitive {
    /// Edits that connect the inputs which this primitive's instances leave open.
    pub fn default_edits(&self, stream: &Stream) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut insert = |before: usize, text: String| {
            edits.extend(stream.tokens.get(before).map(|&(file, token)| Edit {
                file,
                start: token.start,
                end: token.start,
                text,
            }));
        };
        for at in (0..stream.len()).filter(|&at| stream.text(at) == self.name) {
            let open = if stream.text(at + 1) == "#" { stream.past_brackets(at + 2) } else { at + 1 } + 1;
            if (stream.text(open), stream.text(open + 1)) != ("(", ".") {
                continue;
            }
            for &port in self.high_inputs {
                match (open..stream.past_brackets(open))
                    .find(|&dot| stream.text(dot) == "." && stream.text(dot + 1) == port)
                {
                    None => insert(open + 1, format!(".{port}('1), ")),
                    Some(dot) if stream.text(dot + 3) == ")" => insert(dot + 3, "'1".into()),
                    Some(_) => {}
                }
            }
        }
        edits
    }
}
