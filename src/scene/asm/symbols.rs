//! Labels, constants and the register names that every listing knows.

use super::Dialect;
use super::sections::SectionEnds;
use hdl::error::{excerpt, suggestion};
use model::regs::NAMES;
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
pub struct Symbols {
    dialect: Dialect,
    /// In a scene's listing the names are in upper case.
    values: HashMap<String, i64>,
    /// For each name of a source in upper case, its first spelling.
    spellings: HashMap<String, String>,
    /// In the order of the text.
    pub labels: Vec<(String, u32)>,
    pub(super) section_ends: SectionEnds,
}

impl Symbols {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { dialect, ..Self::default() }
    }

    fn key(&self, name: &str) -> String {
        if self.dialect == Dialect::Scene { name.to_uppercase() } else { name.into() }
    }

    /// The listing's own symbol of this name.
    pub(super) fn exact(&self, name: &str) -> Option<i64> {
        self.values.get(&self.key(name)).copied()
    }

    /// A listing's own symbols hide the built-in ones. Some assemblers ignore letter case, so
    /// another spelling will do if there is nothing else.
    pub fn get(&self, name: &str) -> Option<i64> {
        let in_other_case = || self.exact(self.spellings.get(&name.to_uppercase())?);
        self.exact(name).or_else(|| BUILT_IN.get(&name.to_uppercase()).copied()).or_else(in_other_case)
    }

    /// Returns the value that the name had.
    pub(super) fn set(&mut self, name: &str, value: i64) -> Option<i64> {
        if self.dialect == Dialect::Source {
            self.spellings.entry(name.to_uppercase()).or_insert_with(|| name.into());
        }
        self.values.insert(self.key(name), value)
    }

    /// Returns false if the name is taken.
    pub(super) fn add_label(&mut self, name: &str, address: u32) -> bool {
        self.labels.push((name.into(), address));
        self.set(name, address.into()).is_none()
    }

    pub(super) fn unknown(&self, name: &str) -> String {
        let mut known: Vec<&str> = self.values.keys().map(String::as_str).collect();
        known.sort_unstable();
        known.extend(NAMES.iter().map(|(name, _)| name.as_str()));
        format!("`{}` is not a label, a constant or a register{}", excerpt(name), suggestion(name, known))
    }

    /// Evaluates an expression over these symbols.
    pub fn evaluate(&self, text: &str) -> Result<i64, String> {
        super::expr::evaluate(text, &mut |name| self.get(name).ok_or_else(|| self.unknown(name)))
    }
}
