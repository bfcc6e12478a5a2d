//! Whether a conditional block is assembled.

use super::SourceLine;
use super::files::unquoted;
use super::pass::Pass;
use super::statement::Statement;

impl Pass<'_> {
    pub(super) fn holds(&mut self, line: &SourceLine, statement: &Statement) -> bool {
        let [first, second] = [0, 1].map(|n| statement.operands.get(n).copied().unwrap_or(""));
        match statement.directive.as_str() {
            "ifd" | "ifdef" => self.is_defined(first),
            "ifnd" | "ifndef" => !self.is_defined(first),
            "ifmacrod" => self.is_macro(first),
            "ifmacrond" => !self.is_macro(first),
            "ifc" => unquoted(first) == unquoted(second),
            "ifnc" => unquoted(first) != unquoted(second),
            "ifb" => first.is_empty(),
            "ifnb" => !first.is_empty(),
            "ifeq" => self.value(line, first) == 0,
            "ifgt" => self.value(line, first) > 0,
            "ifge" | "ifpl" => self.value(line, first) >= 0,
            "iflt" | "ifmi" => self.value(line, first) < 0,
            "ifle" => self.value(line, first) <= 0,
            _ => self.value(line, first) != 0,
        }
    }
}
