//! A shortcut: blocks that only act on the 7 MHz enable get a clock of their own.
//!
//! `always @(posedge clk) if (clk7_en) …` does the same on a clock that rises only with the enable
//! high. Verilator then skips such a block, and all the logic that it feeds, on three ticks of
//! four. This holds only if the two names are the bench's own signals, so it is done only in
//! modules that get both straight from the top, in every instance. Anything in doubt is left alone.

use super::races::statement_end;
use super::{Direction, Edit, Kind, Module, Stream};
use std::collections::BTreeMap;

/// What a module calls the clock and the enable.
pub type Names = [String; 2];

/// The port of `child` that an instance connects to `signal`. `open` is the instance's bracket.
fn port_for(s: &Stream, open: usize, child: &Module, signal: &str) -> Option<String> {
    let is_connection = |&at: &usize| s.text(at) == "." && matches!(s.text(at - 1), "(" | ",");
    let connections: Vec<usize> = (open..s.past_brackets(open)).filter(is_connection).map(|at| at + 1).collect();
    let carries = |&&at: &&usize| {
        if s.text(at + 1) == "(" { (s.text(at + 2), s.text(at + 3)) == (signal, ")") } else { s.text(at) == signal }
    };
    let by_wildcard =
        connections.iter().any(|&at| s.text(at) == "*") && connections.iter().all(|&at| s.text(at) != signal);
    let port = connections.iter().find(carries).map(|&at| s.text(at)).or(by_wildcard.then_some(signal))?;
    child.ports.iter().any(|own| own.name == port && own.direction == Direction::Input).then(|| port.into())
}

/// True if `name` is only ever the module's input: neither declared again nor assigned.
fn is_only_read(s: &Stream, module: &Module, name: &str) -> bool {
    let uses = module.span.clone().filter(|&at| s.text(at) == name && s.text(at - 1) != ".");
    let is_operand = |&at: &usize| {
        matches!(s.text(at - 1), "posedge" | "(" | "!" | "~" | "&&" | "||" | "&" | "|" | "^" | "?" | ":" | "=" | "<=")
    };
    let is_input = |&at: &usize| {
        (module.span.start..at)
            .rev()
            .map(|before| s.text(before))
            .find(|&word| matches!(word, "input" | ";"))
            .is_none_or(|word| word == "input")
    };
    uses.clone().all(|at| s.text(at + 1) != "=")
        && uses.filter(|at| !is_operand(at)).all(|at| is_input(&at))
        && !has_subroutine_argument(s, module, name)
}

fn has_subroutine_argument(s: &Stream, module: &Module, name: &str) -> bool {
    let subroutines = module.span.clone().filter(|&at| matches!(s.text(at), "function" | "task"));
    subroutines.into_iter().any(|at| (at..s.find(at, &format!("end{}", s.text(at)))).any(|inner| s.text(inner) == name))
}

/// The modules that get the clock and the enable straight from `top`, with their names for them.
pub fn direct_modules(modules: &[(&Stream, &Module)], top: &str, names: Names) -> BTreeMap<String, Names> {
    // A macro could hide an instance.
    let macro_lines: Vec<&str> = modules
        .iter()
        .flat_map(|(s, _)| &s.files)
        .flat_map(|(_, text)| text.lines())
        .filter(|line| line.contains("`define") || line.ends_with('\\'))
        .collect();
    let mut direct: BTreeMap<String, Names> = BTreeMap::new();
    let passed_to = |child: &Module, direct: &BTreeMap<String, Names>| {
        let mentions = modules.iter().flat_map(|&(s, parent)| {
            (parent.span.start + 2..parent.span.end)
                .filter(move |&at| s.text(at) == child.name)
                .map(move |at| (s, parent, at))
        });
        let mut passed = mentions.map(|(s, parent, at)| {
            let open = if s.text(at + 1) == "#" { s.past_brackets(at + 2) } else { at + 1 } + 1;
            let is_plain = s.is(open - 1, Kind::Word) && s.text(open) == "(" && s.text(s.past_brackets(open)) == ";";
            let [clock, enable] = direct.get(&parent.name).filter(|_| is_plain)?;
            Some([port_for(s, open, child, clock)?, port_for(s, open, child, enable)?])
        });
        let first = if child.name == top { Some(names.clone()) } else { passed.next()? };
        passed.all(|other| other == first).then_some(first)?
    };
    loop {
        let is_single = |module: &Module| {
            modules.iter().filter(|(_, other)| other.name == module.name).count() == 1
                && !macro_lines.iter().any(|line| line.contains(&module.name))
        };
        let open = modules.iter().filter(|(_, module)| !direct.contains_key(&module.name) && is_single(module));
        let found = open.filter_map(|&(s, module)| {
            Some((
                module.name.clone(),
                passed_to(module, &direct).filter(|names| names.iter().all(|name| is_only_read(s, module, name)))?,
            ))
        });
        let found: Vec<(String, Names)> = found.collect();
        if found.is_empty() {
            return direct;
        }
        direct.extend(found);
    }
}

/// The edits for the blocks of one direct module. They count only where `BEAMLOCK_FAST` is defined.
pub fn enable_edits(s: &Stream, module: &Module, [clock, enable]: &Names) -> Vec<Edit> {
    let is_enabled_block = |&at: &usize| {
        let is_clocked = matches!(s.text(at), "always" | "always_ff")
            && ["@", "(", "posedge", clock, ")"].iter().zip(at + 1..).all(|(word, at)| s.text(at) == *word);
        let has_begin = s.text(at + 6) == "begin";
        let guard = at + 6 + usize::from(has_begin);
        if !is_clocked || [s.text(guard), s.text(guard + 1), s.text(guard + 2)] != ["if", "(", enable] {
            return false;
        }
        let body = s.past_brackets(guard + 1);
        let needs_enable = matches!(s.text(guard + 3), ")" | "&&")
            && (guard + 3..body).all(|at| !matches!(s.text(at), "||" | "?") && !s.is(at, Kind::Directive));
        let end = statement_end(s, body);
        needs_enable
            && end <= module.span.end
            && (body..end).all(|at| !s.is(at, Kind::Directive))
            && if has_begin { s.text(end) == "end" } else { s.text(end) != "else" }
    };
    let edit = |at: usize| {
        let (file, token) = s.tokens[at + 4];
        Edit {
            file,
            start: token.start,
            end: token.end,
            text: format!("`ifdef BEAMLOCK_FAST beamlock.enabled_clock `else {clock} `endif "),
        }
    };
    module.span.clone().filter(is_enabled_block).map(edit).collect()
}
