//! Takes apart the module that Yosys has written.

use crate::syntax::verilog::{Kind, Tokens};

/// Some Verilog, with the names in it.
pub struct Text<'a> {
    pub source: &'a str,
    pub names: Vec<Name<'a>>,
}

pub struct Name<'a> {
    pub text: &'a str,
    /// Its first byte in the source.
    pub start: usize,
    pub has_select: bool,
}

impl<'a> Text<'a> {
    fn of(source: &'a str) -> Self {
        let tokens = Tokens::of(source);
        let name = |at: usize| Name {
            text: tokens.text(at),
            start: tokens.list[at].start,
            has_select: tokens.text(at + 1) == "[",
        };
        Self { source, names: (0..tokens.len()).filter(|&at| tokens.is(at, Kind::Word)).map(name).collect() }
    }

    /// The source, with other text in the place of some names.
    pub fn respelt(&self, mut instead: impl FnMut(&str) -> Option<String>) -> String {
        let mut text = String::new();
        let mut at = 0;
        for (name, other) in self.names.iter().filter_map(|name| Some((name, instead(name.text)?))) {
            text.extend([&self.source[at..name.start], &other]);
            at = name.start + name.text.len();
        }
        text + &self.source[at..]
    }
}

pub enum Item<'a> {
    /// `wire [7:0] name;`, with the range as it is written.
    Wire {
        name: &'a str,
        range: &'a str,
        width: u32,
    },
    /// `assign name = value;`
    Assignment {
        name: &'a str,
        value: Text<'a>,
    },
    /// `always @(posedge clock) body`
    Process {
        clock: &'a str,
        body: Text<'a>,
    },
    Other(Text<'a>),
}

/// Yosys indents an item by two spaces, and its further lines by more, but for a last `end`.
fn item_texts(netlist: &str) -> Vec<&str> {
    let continues = |&start: &usize| ["   ", "  end"].iter().any(|prefix| netlist[start..].starts_with(prefix));
    let line_starts = netlist.match_indices('\n').map(|(at, _)| at + 1);
    let starts: Vec<usize> = [0].into_iter().chain(line_starts.filter(|start| !continues(start))).collect();
    let ends = starts.iter().skip(1).copied().chain([netlist.len()]);
    starts.iter().zip(ends).map(|(&start, end)| &netlist[start..end]).collect()
}

/// A wire that is declared with its value makes two items. `None` for what is not recognised.
fn recognised(text: &str) -> Option<Vec<Item<'_>>> {
    let tokens = Tokens::of(text);
    let words: Vec<&str> = (0..tokens.len()).map(|at| tokens.text(at)).collect();
    let between = |first: usize, last: usize| &text[tokens.list[first].end..tokens.list[last].start];
    let assignment =
        |at: usize| Item::Assignment { name: words[at], value: Text::of(between(at + 1, words.len() - 1)) };
    let (at, width) = match words[..] {
        ["endmodule"] => return Some(Vec::new()),
        ["assign", _, "=", .., ";"] => return Some(vec![assignment(1)]),
        ["always", "@", "(", "posedge", clock, ")", ..] if !words.contains(&"=") => {
            return Some(vec![Item::Process { clock, body: Text::of(&text[tokens.list[5].end..]) }]);
        }
        ["wire", _, ";"] | ["wire", _, "=", .., ";"] => (1, 1),
        ["wire", "[", left, ":", right, "]", _, ";"] | ["wire", "[", left, ":", right, "]", _, "=", .., ";"] => {
            (6, left.parse::<u32>().ok()?.abs_diff(right.parse().ok()?) + 1)
        }
        _ => return None,
    };
    let wire = Item::Wire { name: words[at], range: between(0, at), width };
    Some([wire].into_iter().chain((words[at + 1] == "=").then(|| assignment(at))).collect())
}

/// All but `endmodule`.
pub fn items(netlist: &str) -> Vec<Item<'_>> {
    let of_text = |text| recognised(text).unwrap_or_else(|| vec![Item::Other(Text::of(text))]);
    item_texts(netlist).into_iter().flat_map(of_text).collect()
}
