//! Labels, constants and the register names that every listing knows. Letter case is ignored.

use crate::input::{excerpt, suggestion};
use crate::model::regs::NAMES;
use std::collections::HashMap;
use std::sync::LazyLock;

/// Names from Commodore's include files for the starts of register arrays and their fields.
const INCLUDE_FILE_NAMES: [(&str, i64); 13] = [
    ("CUSTOM", 0xdf_f000),
    ("BPLPT", 0xe0),
    ("BPLDAT", 0x110),
    ("SPRPT", 0x120),
    ("SPR", 0x140),
    ("COLOR", 0x180),
    ("SD_POS", 0),
    ("SD_CTL", 2),
    ("SD_DATAA", 4),
    ("SD_DATAB", 6),
    ("SD_SIZEOF", 8),
    ("NOP", 0x1fe),
    ("NULL", 0x1fe),
];

static BUILT_IN: LazyLock<HashMap<String, i64>> = LazyLock::new(|| {
    let mut all: HashMap<String, i64> = INCLUDE_FILE_NAMES.iter().map(|&(name, value)| (name.into(), value)).collect();
    for (name, reg) in NAMES.iter() {
        // SPR0PT for SPR0PTH, COP1LC for COP1LCH, COLOR1 for COLOR01.
        let pointer =
            name.strip_suffix('H').filter(|stem| stem.ends_with("PT") || stem.ends_with("LC")).map(String::from);
        let color = name.strip_prefix("COLOR0").map(|digit| format!("COLOR{digit}"));
        all.extend([Some(name.clone()), pointer, color].into_iter().flatten().map(|name| (name, reg.0.into())));
    }
    all
});

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Symbols(HashMap<String, i64>);

impl Symbols {
    pub fn own(&self, name: &str) -> Option<i64> {
        self.0.get(&name.to_uppercase()).copied()
    }

    /// A listing's own symbols hide the built-in ones.
    pub fn get(&self, name: &str) -> Option<i64> {
        self.own(name).or_else(|| BUILT_IN.get(&name.to_uppercase()).copied())
    }

    /// Returns the value that the name had.
    pub fn set(&mut self, name: &str, value: i64) -> Option<i64> {
        self.0.insert(name.to_uppercase(), value)
    }

    pub fn unknown(&self, name: &str) -> String {
        let mut known: Vec<&str> = self.0.keys().map(String::as_str).collect();
        known.sort_unstable();
        known.extend(NAMES.iter().map(|(name, _)| name.as_str()));
        format!("`{}` is not a label, a constant or a register{}", excerpt(name), suggestion(name, known))
    }

    /// Evaluates an expression over these symbols.
    pub fn evaluate(&self, text: &str) -> Result<i64, String> {
        super::expr::evaluate(text, &mut |name| self.get(name).ok_or_else(|| self.unknown(name)))
    }
}
